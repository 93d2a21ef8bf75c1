//! Single bits, and bitwise logic.
//!
//! An operation on bits makes no constraint. It makes a truth table over at most three earlier bits, and only a
//! function that arithmetic reads, or that would outgrow three inputs, gets a wire. Constants and negations are free.
//! `fuse` writes the constraints for those wires once the unit is complete.

use std::ops::Not;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use zksc_ir::circuit::OriginId;

use super::builder::{Builder, Hint};
use super::linear::{Lc, Wire, power_of_two};
use super::num::Num;
use super::range::Range;
use super::steps::Step;
use super::table::Table;
use zksc_witness::program::{Reg, WordOp};

/// An entry of [`Bits`] or its negation. Its value is 0 or 1 in every satisfying assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bit(u32);

impl Bit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.0 < 2).then_some(self == Self::TRUE)
    }

    fn entry(self) -> usize {
        self.0 as usize / 2
    }

    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    fn positive(self) -> Self {
        Self(self.0 & !1)
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// A `bool`: a bit, and the witness's 0 or 1 for it.
#[derive(Clone, Copy, Debug)]
pub struct Flag {
    pub bit: Bit,
    pub reg: Reg,
}

/// A function of bits that have linear combinations. They are positive and ascend, and spare ones are false.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cut {
    pub table: Table,
    pub inputs: [Bit; 3],
}

impl Cut {
    pub fn support(&self) -> &[Bit] {
        &self.inputs[..self.inputs.iter().take_while(|&&input| input != Bit::FALSE).count()]
    }

    /// `table` of the operands, if they have at most three inputs between them.
    fn merge(table: Table, operands: &[Cut; 3]) -> Option<Cut> {
        let mut support: SmallVec<[Bit; 9]> = operands.iter().flat_map(Cut::support).copied().collect();
        support.sort_unstable();
        support.dedup();
        if support.len() > 3 {
            return None;
        }
        let table = table.of(operands.map(|operand| operand.over(&support)));
        let mut merged = Cut { table, inputs: [Bit::FALSE; 3] };
        merged.inputs[..support.len()].copy_from_slice(&support);
        if (0..support.len()).all(|input| table.depends_on(input)) {
            return Some(merged);
        }
        let needed: SmallVec<[Bit; 3]> =
            (0..support.len()).filter(|&input| table.depends_on(input)).map(|input| support[input]).collect();
        let inputs = std::array::from_fn(|input| needed.get(input).copied().unwrap_or(Bit::FALSE));
        Some(Cut { table: merged.over(&needed), inputs })
    }

    /// Its table over other inputs. Those of its own that are not among them are taken as false.
    pub fn over(&self, inputs: &[Bit]) -> Table {
        let column =
            |own| inputs.iter().position(|&input| input == own).map_or(Table(0), |at| Table::INPUTS[at]);
        self.table.of(self.inputs.map(column))
    }
}

#[derive(Clone, Copy)]
pub struct Function {
    pub cut: Cut,
    /// The bit of the witness program that has its value.
    pub source: (Reg, u8),
    pub origin: OriginId,
    /// The last operation that made it.
    made_by: (Table, [Bit; 3]),
    pub wire: Option<Wire>,
}

enum Entry {
    Wire(Wire),
    Linear(Lc),
    Function(Function),
}

pub struct Bits {
    entries: Vec<Entry>,
    /// Keyed by the one of a function and its negation that is false at zero.
    functions: FxHashMap<Cut, Bit>,
    /// How many functions have a wire.
    pub wired: usize,
    /// How many of those got it as an input of another, and so will not share a constraint.
    pub inner: usize,
}

impl Default for Bits {
    fn default() -> Self {
        Self {
            entries: vec![Entry::Linear(Lc::default())],
            functions: FxHashMap::default(),
            wired: 0,
            inner: 0,
        }
    }
}

impl Bits {
    fn push(&mut self, entry: Entry) -> Bit {
        self.entries.push(entry);
        Bit(2 * (self.entries.len() as u32 - 1))
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// A linear combination that the caller knows to be 0 or 1.
    pub fn known(&mut self, lc: Lc) -> Bit {
        match (lc.as_constant().and_then(Range::of), lc.terms()) {
            (Some(value), _) if Range::BIT.covers(value) => Bit::constant(value.low == 1),
            (None, &[(wire, _)]) if lc == Lc::wire(wire) => self.push(Entry::Wire(wire)),
            _ => self.push(Entry::Linear(lc)),
        }
    }

    /// The functions that have wires, each after its inputs.
    pub fn wired_functions(&self) -> impl DoubleEndedIterator<Item = (Wire, &Function)> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Function(function) => Some((function.wire?, function)),
            _ => None,
        })
    }

    /// The linear combination of a bit that has one.
    pub fn lc(&self, bit: Bit) -> Lc {
        let positive = match &self.entries[bit.entry()] {
            Entry::Wire(wire) => Lc::wire(*wire),
            Entry::Linear(lc) => lc.clone(),
            Entry::Function(function) => Lc::wire(function.wire.expect("the function was given a wire")),
        };
        if bit.is_negated() { Lc::one().minus(&positive) } else { positive }
    }

    fn unwired(&self, bit: Bit) -> Option<&Function> {
        match &self.entries[bit.entry()] {
            Entry::Function(function) if function.wire.is_none() => Some(function),
            _ => None,
        }
    }

    fn cut(&self, bit: Bit) -> Cut {
        let itself = if bit.entry() == 0 { Table(0) } else { Table::INPUTS[0] };
        let plain = Cut { table: itself, inputs: [bit.positive(), Bit::FALSE, Bit::FALSE] };
        let cut = self.unwired(bit).map_or(plain, |function| function.cut);
        if bit.is_negated() { Cut { table: Table(!cut.table.0), ..cut } } else { cut }
    }
}

impl Builder<'_> {
    /// `table` of three bits. `source` is where the witness program has the result.
    pub fn logic(&mut self, table: Table, operands: [Bit; 3], source: (Reg, u8)) -> Bit {
        if !self.steps.has(Step::BitFunctions) {
            operands.into_iter().for_each(|operand| self.give_wire(operand));
        }
        let cut = loop {
            let cuts = operands.map(|operand| self.bits.cut(operand));
            if let Some(cut) = Cut::merge(table, &cuts) {
                break cut;
            }
            let widest = (0..3).rev().max_by_key(|&operand| cuts[operand].support().len()).unwrap_or(0);
            self.give_wire(operands[widest]);
            self.bits.inner += 1;
        };
        let negated = cut.table.at(0);
        if cut.support().len() < 2 {
            return cut.inputs[0].negated_if(negated);
        }
        let key = Cut { table: if negated { Table(!cut.table.0) } else { cut.table }, ..cut };
        if let Some(bit) = self.bits.functions.get(&key) {
            return bit.negated_if(negated);
        }
        let function = Function { cut, source, origin: self.origin, made_by: (table, operands), wire: None };
        let bit = self.bits.push(Entry::Function(function));
        self.bits.functions.insert(key, bit.negated_if(negated));
        bit
    }

    fn give_wire(&mut self, bit: Bit) {
        let Some(&(mut function)) = self.bits.unwired(bit) else { return };
        if function.cut.table.needs_two() {
            // It takes two constraints, so it goes back to being one operation on its operands.
            let (table, operands) = function.made_by;
            operands.into_iter().for_each(|operand| self.give_wire(operand));
            let cuts = operands.map(|operand| self.bits.cut(operand));
            function.cut = Cut::merge(table, &cuts).expect("three wires are three inputs");
        }
        function.wire = Some(self.wire(Hint::Bit(function.source.0, function.source.1)));
        self.bits.entries[bit.entry()] = Entry::Function(function);
        self.bits.wired += 1;
    }

    pub fn bit_lc(&mut self, bit: Bit) -> Lc {
        self.give_wire(bit);
        self.bits.lc(bit)
    }

    /// The number with these bits, lowest first. If it is signed, the last one counts negatively.
    pub fn bits_lc(&mut self, bits: &[Bit], signed: bool) -> Lc {
        let mut terms = Vec::with_capacity(bits.len());
        for (position, &bit) in bits.iter().enumerate().filter(|&(_, &bit)| bit != Bit::FALSE) {
            let weight = power_of_two(position);
            terms.extend(self.bit_lc(bit).scaled(if signed && position == bits.len() - 1 {
                -weight
            } else {
                weight
            }));
        }
        terms.into_iter().collect()
    }

    pub fn flag(&mut self, value: bool) -> Flag {
        Flag { bit: Bit::constant(value), reg: self.program.int(value.into()) }
    }

    /// The flags for some bits of `value`, lowest first.
    pub fn flags(&mut self, bits: &[Bit], value: Reg) -> Vec<Flag> {
        let flag = |(position, &bit): (usize, &Bit)| match bit.as_constant() {
            Some(constant) => self.flag(constant),
            None => Flag { bit, reg: self.program.extract(value, position, 1, false) },
        };
        bits.iter().enumerate().map(flag).collect()
    }

    pub fn flag_num(&mut self, flag: Flag) -> Num {
        let lc = self.bit_lc(flag.bit);
        self.num(
            lc,
            flag.reg,
            Some(flag.bit.as_constant().map_or(Range::BIT, |value| Range::point(value.into()))),
        )
    }

    /// A number that is known to be 0 or 1.
    pub fn num_flag(&mut self, num: Num) -> Flag {
        let lc = self.operand(num);
        Flag { bit: self.bits.known(lc), reg: num.reg }
    }

    pub fn not(&mut self, flag: Flag) -> Flag {
        let one = self.program.int(1);
        Flag { bit: !flag.bit, reg: self.program.word(WordOp::Xor, flag.reg, one) }
    }

    pub fn connect(&mut self, op: WordOp, a: Flag, b: Flag) -> Flag {
        let reg = self.program.word(op, a.reg, b.reg);
        Flag { bit: self.logic(table_of(op), [a.bit, b.bit, Bit::FALSE], (reg, 0)), reg }
    }

    pub fn select_flag(&mut self, condition: Flag, then: Flag, otherwise: Flag) -> Flag {
        let reg = self.program.select(condition.reg, then.reg, otherwise.reg);
        Flag { bit: self.logic(Table::SELECT, [condition.bit, then.bit, otherwise.bit], (reg, 0)), reg }
    }

    /// How many of the flags hold.
    pub fn count(&mut self, flags: impl IntoIterator<Item = Flag>) -> Num {
        let none = self.int(0);
        flags.into_iter().fold(none, |total, flag| {
            let one = self.flag_num(flag);
            self.add(total, one)
        })
    }

    /// The `&&` or the `||` of one or more flags. Many are counted, and the count is tested.
    pub fn connect_all(&mut self, op: WordOp, flags: &[Flag]) -> Flag {
        let inputs = flags.iter().flat_map(|flag| self.bits.cut(flag.bit).inputs);
        if flags.len() < 4 || inputs.filter(|&input| input != Bit::FALSE).collect::<FxHashSet<_>>().len() <= 3
        {
            return flags[1..].iter().fold(flags[0], |all, &flag| self.connect(op, all, flag));
        }
        let holding = self.count(flags.iter().copied());
        if op == WordOp::And {
            let missing = self.subtract_from(flags.len() as i128, holding);
            return self.is_zero(missing);
        }
        let none = self.is_zero(holding);
        self.not(none)
    }
}

pub fn table_of(op: WordOp) -> Table {
    match op {
        WordOp::And => Table::AND,
        WordOp::Or => Table::OR,
        WordOp::Xor => Table::XOR,
        _ => unreachable!("{op:?} is not bitwise"),
    }
}
