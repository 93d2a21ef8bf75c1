//! A unit's witness program as Circom statements.
//!
//! An integer is held as its field element. With honest inputs none reaches 2^127, so that is exact. With others the
//! statements still run, and a constraint fails.

use std::ops::Range;

use zksc_base::Field;
use zksc_witness::program::{Arith, Function, Instr, Reg, WordOp};

use super::File;
use super::signals::number;
use super::template::Writer;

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
    /// Writes some of the function's instructions. Any value from before them must be in `given` or `lists`.
    pub fn hints(&mut self, function: &Function, positions: Range<usize>) {
        let mut called = 0;
        for (reg, instr) in (positions.start as u32..).map(Reg).zip(&function.body[positions]) {
            match *instr {
                Instr::Int(_) | Instr::Field(_) => {}
                Instr::Call { wire, .. } => {
                    called = wire as usize;
                    self.call(called);
                }
                Instr::Limbs(..) | Instr::Zeros(_) => self.list(function, reg),
                Instr::Put(list, index, value) => {
                    let (entry, exists) = self.entry(function, list, index);
                    self.lines.push(format!("if ({exists}) {entry} = {};", self.value(function, value)));
                }
                _ if instr.is_effect() => self.store(function, instr),
                _ => {
                    let value = self.expression(function, instr, called);
                    self.lines.push(format!("{} = {value};", self.value(function, reg)));
                }
            }
        }
    }

    pub fn list(&mut self, function: &Function, reg: Reg) {
        let name = self.file.names.fresh("list");
        let (start, length) = match function.body[reg.index()] {
            Instr::Limbs(ref op, ref operands) => {
                let operand =
                    |reg| self.lists.get(reg).cloned().unwrap_or_else(|| (self.value(function, *reg), 1));
                let operands: Vec<_> = operands.iter().map(operand).collect();
                let (value, length) = self.file.limbs(op, &operands);
                (format!(" = {value}"), length)
            }
            Instr::Zeros(length) => (String::new(), length as usize),
            _ => unreachable!("nothing else makes a list"),
        };
        self.lines.push(format!("var {name}[{length}]{start};"));
        self.lists.insert(reg, (name, length));
    }

    /// The entry of a list at an index, and whether there is one.
    fn entry(&self, function: &Function, list: Reg, index: Reg) -> (String, String) {
        let ((name, length), index) = (&self.lists[&list], self.value(function, index));
        (format!("{name}[{index}]"), format!("{index} >= 0 && {index} < {length}"))
    }

    pub fn value(&self, function: &Function, reg: Reg) -> String {
        match function.body[reg.index()] {
            Instr::Int(value) => number(Field::from(value)),
            Instr::Field(ref value) => number(value.0),
            _ if let Some(given) = self.given.get(&reg) => given.clone(),
            _ => format!("{}[{}]", self.file.values, reg.0 - self.first_value),
        }
    }

    /// A list is given by its name.
    fn operands(&self, function: &Function, instr: &Instr) -> Vec<String> {
        let operand =
            |reg| self.lists.get(reg).map_or_else(|| self.value(function, *reg), |list| list.0.clone());
        instr.operands().into_iter().map(operand).collect()
    }

    fn expression(&mut self, function: &Function, instr: &Instr, called: usize) -> String {
        let operands = self.operands(function, instr);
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
            (Instr::Limb(_, index), [list]) => format!("{list}[{index}]"),
            (&Instr::Get(list, index), _) => {
                let (entry, exists) = self.entry(function, list, index);
                format!("{exists} ? {entry} : 0")
            }
            _ => unreachable!("{instr:?} is not an expression"),
        }
    }

    fn store(&mut self, function: &Function, instr: &Instr) {
        let operands = self.operands(function, instr);
        let (wires, bits, counter) = (&self.file.wires, &self.file.bits, &self.file.counter);
        let mut wire = instr.stores().expect("it is a store").0 - self.first_slot;
        match (instr, &operands[..]) {
            (Instr::StoreList { from, count: 1, .. }, [list]) => self.lines.push(format!("{wires}[{wire}] <-- {list}[{from}];")),
            (Instr::StoreList { from, count, .. }, [list]) => self.lines.push(format!(
                "for (var {counter} = 0; {counter} < {count}; {counter}++) {wires}[{wire} + {counter}] <-- {list}[{from} + {counter}];"
            )),
            (Instr::Store { .. }, [value]) => self.lines.push(format!("{wires}[{wire}] <-- {value};")),
            (Instr::StoreInverse { .. }, [value]) => {
                self.lines.push(format!("{wires}[{wire}] <-- {};", inverse(value)));
            }
            (&Instr::StoreBits { mut mask, .. }, [value]) => {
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
            (Instr::StoreLanes { lanes, .. }, words) => {
                for (lane, wire) in lanes.iter().zip(wire..) {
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
