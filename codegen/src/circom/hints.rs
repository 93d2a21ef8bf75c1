//! A unit's witness program as Circom statements.
//!
//! An integer is held as its field element. With honest inputs none reaches 2^127, so that is exact. With others the
//! statements still run, and a constraint fails.

use rustc_hash::FxHashMap;
use zksc_base::Field;

use super::File;
use super::limbs::List;
use super::signals::number;
use super::template::Writer;
use zksc_witness::program::{Arith, Constant, Function, Instr, Reg, WordOp};

/// The definitions of the functions that the statements call.
pub fn helpers(File { bits, signed_bits, quotient, .. }: &File) -> String {
    format!(
        "// The n bits of an integer from `from` up, in two's complement.
function {bits}(x, from, n) {{
    return ((x + (1 << 128)) >> from) & ((1 << n) - 1);
}}

// The same, with the last of them counting negatively.
function {signed_bits}(x, from, n) {{
    return {bits}(x, from, n) - ({bits}(x, from + n - 1, 1) << n);
}}

// A divisor of zero counts as one, so that it is a constraint that fails.
function {quotient}(a, b) {{
    return b != 0 ? a \\ b : a;
}}
"
    )
}

impl Writer<'_> {
    pub fn hints(&mut self, function: &Function) {
        let (mut called, mut lists) = (0, FxHashMap::<Reg, List>::default());
        for (position, instr) in function.body.iter().enumerate() {
            match *instr {
                Instr::Int(_) | Instr::Field(_) => {}
                Instr::Call { wire, .. } => {
                    called = wire as usize;
                    self.call(called);
                }
                Instr::Limbs(ref op, ref operands) => {
                    let operands = operands.iter().map(|reg| {
                        lists.get(reg).cloned().unwrap_or_else(|| (self.value(function, *reg), 1))
                    });
                    let (value, length) = self.file.limbs(op, &operands.collect::<Vec<_>>());
                    let name = self.file.names.fresh("limbs");
                    self.lines.push(format!("var {name}[{length}] = {value};"));
                    lists.insert(Reg(position as u32), (name, length));
                }
                Instr::Limb(list, index) => {
                    self.lines
                        .push(format!("{}[{position}] = {}[{index}];", self.file.values, lists[&list].0));
                }
                _ if instr.is_effect() => self.store(function, instr),
                _ => {
                    let value = self.expression(function, instr, called);
                    self.lines.push(format!("{}[{position}] = {value};", self.file.values));
                }
            }
        }
    }

    fn value(&self, function: &Function, reg: Reg) -> String {
        match function.body[reg.index()] {
            Instr::Int(value) => number(Field::from(value)),
            Instr::Field(value) => number(value.0),
            _ => format!("{}[{}]", self.file.values, reg.0),
        }
    }

    fn expression(&mut self, function: &Function, instr: &Instr, called: usize) -> String {
        let operands: Vec<_> = instr.operands().into_iter().map(|&reg| self.value(function, reg)).collect();
        let bits = &self.file.bits;
        match (instr, &operands[..]) {
            (&Instr::Param(index), _) => self.sum(&self.unit.source.params[index as usize].lc),
            (&Instr::Result(index), _) => self.sum(&self.unit.source.calls[called].results[index as usize]),
            (Instr::Arith(Arith::Add, ..), [a, b]) => format!("{a} + {b}"),
            (Instr::Arith(Arith::Sub, ..), [a, b]) => format!("{a} - {b}"),
            (Instr::Arith(Arith::Mul, ..), [a, b]) => format!("{a} * {b}"),
            (&Instr::Word(op, ..), [a, b]) => word(op, self.file, a, b),
            (&Instr::Extract { from, bits: count, signed, .. }, [value]) => {
                format!("{}({value}, {from}, {count})", if signed { &self.file.signed_bits } else { bits })
            }
            (Instr::IsZero(_), [value]) => format!("{value} == 0 ? 1 : 0"),
            (Instr::Select(..), [condition, then, otherwise]) => {
                format!("{condition} != 0 ? {then} : {otherwise}")
            }
            (Instr::ToField(_) | Instr::ToInt(_), [value]) => value.clone(),
            (Instr::Half(_, false), [value]) => format!("{value} & ((1 << 128) - 1)"),
            (Instr::Half(_, true), [value]) => format!("{value} >> 128"),
            (Instr::Inverse(_), [value]) => inverse(value),
            (Instr::Table(_, entries), [index]) => format!("{}({index})", self.table(entries)),
            _ => unreachable!("{instr:?} is not an expression"),
        }
    }

    /// The name of a function that reads the table.
    fn table(&mut self, entries: &[Constant]) -> String {
        if let Some(name) = self.file.tables.get(entries) {
            return name.clone();
        }
        let name = self.file.names.fresh("table");
        let listed = entries.iter().map(|entry| number(entry.0)).collect::<Vec<_>>().join(", ");
        let length = entries.len();
        self.file.text += &format!(
            "\nfunction {name}(index) {{\n    var entries[{length}] = [{listed}];\n    return entries[index];\n}}\n"
        );
        self.file.tables.insert(entries.into(), name.clone());
        name
    }

    fn store(&mut self, function: &Function, instr: &Instr) {
        let operands: Vec<_> = instr.operands().into_iter().map(|&reg| self.value(function, reg)).collect();
        let (wires, bits, counter) = (&self.file.wires, &self.file.bits, &self.file.counter);
        match (instr, &operands[..]) {
            (Instr::Store { wire, .. }, [value]) => self.lines.push(format!("{wires}[{wire}] <-- {value};")),
            (Instr::StoreInverse { wire, .. }, [value]) => {
                self.lines.push(format!("{wires}[{wire}] <-- {};", inverse(value)));
            }
            (&Instr::StoreBits { mut wire, mut mask, .. }, [value]) => {
                while mask != 0 {
                    let from = mask.trailing_zeros();
                    let count = (mask >> from).trailing_ones();
                    self.lines.push(if count == 1 {
                        format!("{wires}[{wire}] <-- {bits}({value}, {from}, 1);")
                    } else {
                        format!(
                            "for (var {counter} = 0; {counter} < {count}; {counter}++) \
                             {wires}[{wire} + {counter}] <-- {bits}({value}, {from} + {counter}, 1);"
                        )
                    });
                    mask &= u128::MAX.checked_shl(from + count).unwrap_or(0);
                    wire += count;
                }
            }
            (Instr::StoreLanes { wire, lanes, .. }, words) => {
                for (lane, wire) in lanes.iter().zip(*wire..) {
                    let [first, second] = [0, 1].map(|side| {
                        format!(
                            "{} * {bits}({}, {}, 1)",
                            number(lane.weights[side].0),
                            words[side],
                            lane.positions[side]
                        )
                    });
                    self.lines.push(format!("{wires}[{wire}] <-- {first} + {second};"));
                }
            }
            _ => unreachable!("{instr:?} is not a store"),
        }
    }
}

fn inverse(value: &str) -> String {
    format!("{value} != 0 ? 1 / {value} : 0")
}

fn word(op: WordOp, File { bits, quotient, .. }: &File, a: &str, b: &str) -> String {
    let (a, count, b) =
        (format!("{bits}({a}, 0, 64)"), format!("{bits}({b}, 0, 6)"), format!("{bits}({b}, 0, 64)"));
    match op {
        WordOp::And => format!("{a} & {b}"),
        WordOp::Or => format!("{a} | {b}"),
        WordOp::Xor => format!("{a} ^ {b}"),
        WordOp::Shl => format!("{bits}({a} << {count}, 0, 64)"),
        WordOp::Shr => format!("{a} >> {count}"),
        WordOp::Div => format!("{quotient}({a}, {b})"),
        WordOp::Rem => format!("{a} - {quotient}({a}, {b}) * {b}"),
    }
}
