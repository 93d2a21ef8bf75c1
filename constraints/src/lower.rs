//! Lowers one graph, node by node, to the gadgets.
//!
//! Every value is of its type in every satisfying assignment, on paths that are not taken too.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{BinaryOp, IntType, UnaryOp};
use zksc_ir::circuit::{Graph, NodeId, Op, Scalar};

use super::bits::{Bit, Flag};
use super::builder::Builder;
use super::cases::Ladder;
use super::demand::{Claim, Demand, integer};
use super::facts::{Checked, FactId};
use super::lookup::Tables;
use super::memory::Log;
use super::num::Num;
use super::range::Range;
use super::steps::Step;
use super::unit::{Call, Unit};
use super::wide::{Memo, Wide};
use super::word::Word;
use zksc_witness::program::WordOp;

#[derive(Clone, Default)]
pub enum Value {
    #[default]
    None,
    Flag(Flag),
    Word(Box<Word>),
    Field(Box<Num>),
    Wide(Box<Wide>),
    Parts(Vec<Value>),
}

impl From<Word> for Value {
    fn from(word: Word) -> Self {
        Self::Word(Box::new(word))
    }
}

/// Whether two values are equal, or else a number that is zero just if they are.
enum Comparison {
    Done(Flag),
    Difference(Num),
}

pub struct Lowerer<'a> {
    pub builder: Builder<'a>,
    pub graph: &'a Graph,
    /// The units so far, and the one for each template.
    pub units: (&'a [Unit], &'a FxHashMap<usize, usize>),
    pub demands: Vec<Demand>,
    pub values: Vec<Value>,
    /// The range check that is new with each node. Reading the node relies on it.
    pub promises: Vec<Option<FactId>>,
    pub calls: Vec<Call>,
    pub enforced: FxHashSet<(Claim, Bit)>,
    pub divisions: FxHashMap<(NodeId, NodeId, Bit), [Num; 2]>,
    pub wide: Memo,
    pub tables: Tables,
    pub logs: BTreeMap<NodeId, Log>,
    /// For each node that is compared with constants, the least and the greatest of those.
    pub compared: FxHashMap<NodeId, Range>,
    pub ladders: FxHashMap<NodeId, Rc<Ladder>>,
}

impl Lowerer<'_> {
    pub fn node(&mut self, id: NodeId) {
        let (graph, demand) = (self.graph, self.demands[id.index()]);
        let node = &graph[id];
        if !demand.computed || demand.absorbed {
            return;
        }
        self.builder.origin = node.origin;
        let guard = match node.guard {
            Some(guard) => self.flag(guard),
            None => self.builder.flag(true),
        };
        let mut value = match node.op {
            Op::Param(_) => unreachable!("parameters come first, and are lowered with the unit's interface"),
            ref op if graph.is_wide(op, node.ty) => self.wide_node(id, guard),
            Op::Big(_) | Op::Concat(_) | Op::Slice(..) | Op::MulMod(_) | Op::InvMod(..) => {
                unreachable!("these are wide")
            }
            Op::Const(constant) => {
                let num = self.builder.constant(constant);
                self.typed(num, node.ty)
            }
            Op::Unary(UnaryOp::Not, operand) => self.not(id, operand),
            Op::Unary(UnaryOp::Neg, operand) => {
                let operand = self.num(operand);
                let negated = self.builder.subtract_from(0, operand);
                self.checked(id, negated, guard)
            }
            Op::Binary(op, left, right) => self.binary(id, op, left, right, guard),
            Op::Quotient(left, right) => {
                let (dividend, divisor) = (self.num(left), self.num(right));
                Value::Field(Box::new(self.builder.hinted_field_quotient(dividend, divisor, guard)))
            }
            Op::Cast(operand) => self.cast(id, operand, guard),
            Op::Select(condition, then, otherwise) => self.select(id, condition, then, otherwise),
            Op::Below(operand, limit) => {
                let operand = self.num(operand);
                let checked = self.builder.require(operand, Range::new(0, i128::from(limit) - 1), guard);
                self.promised(id, checked)
            }
            Op::Table(_) => return,
            Op::Lookup(index, table) => self.lookup(index, table, node.ty),
            Op::Memory(ref tables) => return self.memory(id, tables),
            Op::Load([memory, _, index]) => self.load(memory, index),
            Op::Store([memory, _], ref row) => return self.store(memory, row),
            Op::Assert(condition, _) => return self.enforce((condition, true), guard),
            Op::ToBits(operand, count) => {
                self.lend_digits(operand);
                let operand = self.num(operand);
                let flags = self.builder.field_bits(operand, count as usize, guard);
                Value::Parts(flags.into_iter().map(Value::Flag).collect())
            }
            Op::FromBits(ref bits) => {
                let flags: Vec<_> = bits.iter().map(|&bit| self.flag(bit)).collect();
                Value::Field(Box::new(self.builder.field_of_bits(&flags, guard)))
            }
            Op::Call(template, ref arguments) => self.call(template, arguments),
            Op::Part(whole, index) => match &self.values[whole.index()] {
                Value::Parts(parts) => parts[index as usize].clone(),
                _ => unreachable!("a verified `Part` reads a call, a row or a decomposition"),
            },
        };
        if !self.builder.steps.has(Step::Ranges) && !matches!(node.op, Op::Below(..)) {
            self.forget_range(&mut value);
        }
        if let (Value::Field(num), 2..) = (&value, demand.uses) {
            self.builder.shorten(**num);
        }
        self.values[id.index()] = value;
    }

    fn forget_range(&mut self, value: &mut Value) {
        match value {
            Value::Word(word) if word.range.as_point().is_none() => word.range = word.ty.into(),
            Value::Field(num) if self.builder.as_constant(**num).is_none() => {
                **num = self.builder.bounded(**num, None);
            }
            _ => {}
        }
    }

    /// A number that is known to be of the type.
    pub fn typed(&mut self, num: Num, ty: Scalar) -> Value {
        match ty {
            Scalar::Bool => Value::Flag(self.builder.num_flag(num)),
            Scalar::Int(int) => Word::of(num, int).into(),
            Scalar::Field => Value::Field(Box::new(num)),
            Scalar::Wide(_) | Scalar::Mod(_) => unreachable!("a wide number is more than one `Num`"),
        }
    }

    pub fn promised(&mut self, id: NodeId, (num, promise): Checked) -> Value {
        self.promises[id.index()] = promise;
        self.typed(num, self.graph[id].ty)
    }

    /// The node's value, which fails unless it is of the node's type.
    fn checked(&mut self, id: NodeId, num: Num, guard: Flag) -> Value {
        let checked = match self.graph[id].ty.bounds() {
            Some((low, high)) => self.builder.require(num, Range::new(low, high), guard),
            None => (num, None),
        };
        self.promised(id, checked)
    }

    fn rely_on(&mut self, id: NodeId) {
        if let Some(promise) = self.promises[id.index()] {
            self.builder.facts.rely_on(promise);
        }
    }

    pub fn flag(&mut self, id: NodeId) -> Flag {
        self.rely_on(id);
        let Value::Flag(flag) = self.values[id.index()] else {
            unreachable!("a verified condition is a `bool`")
        };
        flag
    }

    /// Runs a gadget on a word, which keeps any form that the gadget gives it.
    pub fn with_word<T>(&mut self, id: NodeId, gadget: impl FnOnce(&mut Builder, &mut Word) -> T) -> T {
        self.rely_on(id);
        let Value::Word(word) = &mut self.values[id.index()] else {
            unreachable!("the operand is an integer")
        };
        gadget(&mut self.builder, word)
    }

    fn with_words<T>(
        &mut self,
        [left, right]: [NodeId; 2],
        gadget: impl FnOnce(&mut Builder, &mut Word, &mut Word) -> T,
    ) -> T {
        let mut first = self.with_word(left, |_, word| word.clone());
        let result = self.with_word(right, |builder, second| gadget(builder, &mut first, second));
        self.values[left.index()] = first.into();
        result
    }

    pub fn num(&mut self, id: NodeId) -> Num {
        self.rely_on(id);
        match &mut self.values[id.index()] {
            Value::Flag(flag) => self.builder.flag_num(*flag),
            Value::Word(word) => self.builder.exact(word),
            Value::Field(num) => **num,
            Value::None | Value::Wide(_) | Value::Parts(_) => {
                unreachable!("an operand is computed, and is one word")
            }
        }
    }

    fn not(&mut self, id: NodeId, operand: NodeId) -> Value {
        if self.graph[id].ty == Scalar::Bool {
            let flag = self.flag(operand);
            return Value::Flag(self.builder.not(flag));
        }
        let as_bits = self.demands[id.index()].bits;
        self.with_word(operand, |builder, word| {
            if as_bits {
                builder.bits_of(word);
            }
            builder.complement(word).into()
        })
    }

    fn binary(&mut self, id: NodeId, op: BinaryOp, left: NodeId, right: NodeId, guard: Flag) -> Value {
        use BinaryOp::*;
        match (op, self.graph[left].ty) {
            (And, _) => self.bitwise(WordOp::And, left, right),
            (Or, _) => self.bitwise(WordOp::Or, left, right),
            (Xor, _) | (Ne, Scalar::Bool) => self.bitwise(WordOp::Xor, left, right),
            (Eq, _) => Value::Flag(self.equal(left, right)),
            (Ne, _) => {
                let equal = self.equal(left, right);
                Value::Flag(self.builder.not(equal))
            }
            (Lt | Le | Gt | Ge, _) => {
                let less =
                    if matches!(op, Lt | Ge) { self.less(left, right) } else { self.less(right, left) };
                Value::Flag(if matches!(op, Lt | Gt) { less } else { self.builder.not(less) })
            }
            (WrappingAdd | WrappingSub | WrappingMul, _) => self.wrapping(id, op, [left, right]).into(),
            (Shl | Shr | Rotl | Rotr, _) => {
                let count = self.num(right);
                self.with_word(left, |builder, word| {
                    let (count, _) = builder.require(count, Range::new(0, word.width() as i128 - 1), guard);
                    builder.shift(op, word, count).into()
                })
            }
            (Div | Rem, Scalar::Int(int)) => {
                Word::of(self.divide(left, right, int, guard)[usize::from(op == Rem)], int).into()
            }
            (Add | Sub | Mul | Div | Rem, _) => {
                let (a, b) = (self.num(left), self.num(right));
                let result = match op {
                    Add => self.builder.add(a, b),
                    Sub => self.builder.sub(a, b),
                    Mul => self.builder.mul(a, b),
                    _ => self.builder.field_quotient(a, b, guard),
                };
                self.checked(id, result, guard)
            }
        }
    }

    fn bitwise(&mut self, op: WordOp, left: NodeId, right: NodeId) -> Value {
        if self.graph[left].ty != Scalar::Bool {
            return self.with_words([left, right], |builder, a, b| builder.bitwise(op, a, b)).into();
        }
        let (mut flags, mut differences, mut pending) = (vec![], vec![], vec![right, left]);
        while let Some(next) = pending.pop() {
            match self.graph[next].op {
                Op::Binary(BinaryOp::Eq, a, b) if self.demands[next.index()].absorbed => {
                    match self.compare(a, b) {
                        Comparison::Done(flag) => flags.push(flag),
                        Comparison::Difference(difference) => differences.push(difference),
                    }
                }
                Op::Binary(_, a, b) if self.demands[next.index()].absorbed => pending.extend([b, a]),
                _ => flags.push(self.flag(next)),
            }
        }
        flags.extend(self.builder.zero_tests(&differences));
        Value::Flag(self.builder.connect_all(op, &flags))
    }

    fn less(&mut self, left: NodeId, right: NodeId) -> Flag {
        let (a, b) = (self.num(left), self.num(right));
        if let Some((value, ladder)) = self.against_constant(right, b, left) {
            return self.builder.is_above(&ladder, value);
        }
        let Some((value, ladder)) = self.against_constant(left, a, right) else {
            return self.builder.less(a, b);
        };
        let at_least = self.builder.is_above(&ladder, value - 1);
        self.builder.not(at_least)
    }

    /// The value of `other` if that is a constant, and the ladder of the node that it is compared with.
    fn against_constant(&mut self, id: NodeId, num: Num, other: NodeId) -> Option<(i128, Rc<Ladder>)> {
        Some((integer(self.graph, other)?, self.ladder(id, num)?))
    }

    fn equal(&mut self, left: NodeId, right: NodeId) -> Flag {
        match self.compare(left, right) {
            Comparison::Done(flag) => flag,
            Comparison::Difference(difference) => self.builder.is_zero(difference),
        }
    }

    fn compare(&mut self, left: NodeId, right: NodeId) -> Comparison {
        if self.graph[left].ty.is_big() {
            return Comparison::Done(self.wide_equal(left, right));
        }
        if self.graph[left].ty == Scalar::Bool {
            let (a, b) = (self.flag(left), self.flag(right));
            let differ = self.builder.connect(WordOp::Xor, a, b);
            return Comparison::Done(self.builder.not(differ));
        }
        let (a, b) = (self.num(left), self.num(right));
        for (node, index, other, other_node) in [(left, a, b, right), (right, b, a, left)] {
            if let Some((value, ladder)) = self.against_constant(node, index, other_node) {
                return Comparison::Done(self.builder.is_at(&ladder, value));
            }
            if let Some(case) =
                other.range.and_then(Range::as_point).filter(|_| self.uses_selectors(node, index))
            {
                let (range, selectors) = self.builder.selectors(index);
                let selector = range.contains(case).then(|| selectors[(case - range.low) as usize]);
                return Comparison::Done(selector.unwrap_or(self.builder.flag(false)));
            }
        }
        Comparison::Difference(self.builder.sub(a, b))
    }

    /// A selector for every value costs half as much as a test against one.
    pub fn uses_selectors(&self, id: NodeId, num: Num) -> bool {
        let cases = i128::from(self.demands[id.index()].cases);
        self.builder.steps.has(Step::Selectors)
            && num.range.is_some_and(|range| (2..=2 * cases).contains(&(range.high - range.low)))
    }

    fn wrapping(&mut self, id: NodeId, op: BinaryOp, operands: [NodeId; 2]) -> Word {
        let reduce_now = self.demands[id.index()].exact || !self.builder.steps.has(Step::LazySums);
        let is_shared = operands.map(|operand| self.demands[operand.index()].uses > 1);
        self.with_words(operands, |builder, a, b| {
            let mut word = builder.wrapping(op, a, b);
            if !reduce_now || !word.is_unreduced() {
                return word;
            }
            builder.bits_of(&mut word);
            // With `word = a + b` reduced, `word - b` may be a shorter way for other sums to spell `a`.
            match (op, is_shared) {
                (BinaryOp::WrappingAdd, [true, _]) if a.is_unreduced() => builder.respell(a, &mut word, b),
                (BinaryOp::WrappingAdd, [_, true]) if b.is_unreduced() => builder.respell(b, &mut word, a),
                _ => {}
            }
            word
        })
    }

    fn divide(&mut self, left: NodeId, right: NodeId, ty: IntType, guard: Flag) -> [Num; 2] {
        let key = (left, right, guard.bit);
        if let Some(&both) = self.divisions.get(&key).filter(|_| self.builder.steps.has(Step::Share)) {
            return both;
        }
        let (dividend, divisor) = (self.num(left), self.num(right));
        let both = self.builder.divide(dividend, divisor, ty, guard);
        self.divisions.insert(key, both);
        both
    }

    fn cast(&mut self, id: NodeId, operand: NodeId, guard: Flag) -> Value {
        if let (Scalar::Int(_), Scalar::Int(to)) = (self.graph[operand].ty, self.graph[id].ty) {
            let as_bits = self.demands[id.index()].bits;
            let fitting = self.with_word(operand, |builder, word| {
                Range::from(to).covers(word.range).then(|| {
                    if as_bits || word.is_unreduced() {
                        builder.bits_of(word);
                    }
                    word.retyped(to)
                })
            });
            if let Some(word) = fitting {
                return word.into();
            }
        }
        let num = self.num(operand);
        self.checked(id, num, guard)
    }

    fn select(&mut self, id: NodeId, condition: NodeId, then: NodeId, otherwise: NodeId) -> Value {
        let condition = self.flag(condition);
        let has_bits = |id: NodeId| match &self.values[id.index()] {
            Value::Word(word) => word.bits.is_some() || word.range.as_point().is_some(),
            _ => false,
        };
        if self.graph[id].ty == Scalar::Bool {
            let (then, otherwise) = (self.flag(then), self.flag(otherwise));
            Value::Flag(self.builder.select_flag(condition, then, otherwise))
        } else if self.demands[id.index()].bits && has_bits(then) && has_bits(otherwise) {
            self.with_words([then, otherwise], |builder, a, b| builder.select_bits(condition, a, b)).into()
        } else {
            let (then, otherwise) = (self.num(then), self.num(otherwise));
            let chosen = self.builder.select(condition, then, otherwise);
            self.typed(chosen, self.graph[id].ty)
        }
    }
}
