//! Turns one piece of a witness function into Cranelift IR.
//!
//! Integers stay in machine registers. Fields stay in the frame, and Rust does their arithmetic.

use std::ops::Range;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I64};
use cranelift_codegen::ir::{FuncRef, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::FunctionBuilder;
use cranelift_module::{FuncId, Module};
use rustc_hash::FxHashMap;

use super::frame::{Frame, slots_of};
use super::support::{Data, LimbSource, LimbStep, SLOT_BYTES, Support, halves};
use crate::jit::Jit;
use zksc_witness::program::{Arith, Function, Instr, Kind, Reg, WordOp};
use zksc_witness::validate::Shape;

/// The low half, and the high one where it is needed.
type Int = (Value, Option<Value>);

/// A pointer and a number of slots beyond it.
type Place = (Value, usize);

/// What the pieces of all functions share.
pub(super) struct Linker {
    pub jit: Jit,
    pub support: Vec<FuncId>,
    /// The entry of each function so far, and how many parameters it has.
    pub entries: Vec<(FuncId, usize)>,
    pub data: Data,
    /// Where the results of the latest call start in the callee's frame.
    pub results: usize,
}

pub(super) struct Piece<'a, 'b> {
    linker: &'a mut Linker,
    builder: &'a mut FunctionBuilder<'b>,
    function: &'a Function,
    shape: &'a Shape,
    frame: &'a Frame,
    state: Value,
    slots: Value,
    wires: Value,
    constants: Value,
    ints: FxHashMap<Reg, Int>,
    imports: FxHashMap<FuncId, FuncRef>,
}

fn flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

impl<'a, 'b> Piece<'a, 'b> {
    pub fn new(
        linker: &'a mut Linker,
        builder: &'a mut FunctionBuilder<'b>,
        [state, slots, wires, constants]: [Value; 4],
        (function, shape, frame): (&'a Function, &'a Shape, &'a Frame),
    ) -> Self {
        let (ints, imports) = Default::default();
        Self { linker, builder, function, shape, frame, state, slots, wires, constants, ints, imports }
    }

    pub fn translate(mut self, positions: Range<usize>) {
        let is_last = positions.end == self.function.body.len();
        for position in positions {
            self.instr(Reg(position as u32));
        }
        if is_last {
            for (index, &result) in self.function.results.iter().enumerate() {
                self.pass(result, (self.slots, self.function.params.len() + index));
            }
        }
    }

    fn instr(&mut self, reg: Reg) {
        let function = self.function;
        let is_field = self.is_field(reg);
        match function.body[reg.index()] {
            // These are read where they are used.
            Instr::Param(_) | Instr::Int(_) | Instr::Field(_) => {}
            Instr::Arith(op, a, b) if is_field => {
                let operands = [self.field(a), self.field(b)];
                let support = match op {
                    Arith::Add => Support::Add,
                    Arith::Sub => Support::Sub,
                    Arith::Mul => Support::Mul,
                };
                self.compute(support, reg, &operands);
            }
            Instr::Select(condition, a, b) if is_field => {
                let (condition, a, b) = (self.low(condition), self.field(a), self.field(b));
                let chosen = self.builder.ins().select(condition, a, b);
                self.copy((chosen, 0), self.place(reg));
            }
            Instr::IsZero(value) if self.is_field(value) => self.compute_from(Support::IsZero, reg, value),
            Instr::ToInt(value) => self.compute_from(Support::ToInt, reg, value),
            Instr::Inverse(value) => self.compute_from(Support::Inverse, reg, value),
            Instr::Half(value, upper) => {
                let operands = [self.field(value), self.number(upper.into())];
                self.compute(Support::Half, reg, &operands);
            }
            Instr::ToField(value) => {
                let operands = self.both(value);
                self.compute(Support::ToField, reg, &operands);
            }
            Instr::Table(index, ref entries) => {
                let operands =
                    [self.state, self.number(self.linker.data.tables.len() as u64), self.low(index)];
                self.linker.data.tables.push(entries.clone());
                self.compute(Support::Table, reg, &operands);
            }
            Instr::Limb(list, index) => {
                self.copy((self.slots, self.place(list).1 + index as usize), self.place(reg))
            }
            Instr::Limbs(ref op, ref operands) => {
                let source = |&operand: &Reg| match function.body[operand.index()] {
                    Instr::Field(ref constant) => LimbSource::Constant(constant.0),
                    _ => LimbSource::Slots(
                        self.place(operand).1
                            ..self.place(operand).1 + slots_of(self.shape.kinds[operand.index()]),
                    ),
                };
                let step = LimbStep {
                    op: (**op).clone(),
                    operands: operands.iter().map(source).collect(),
                    result: self.place(reg).1,
                };
                let arguments =
                    [self.slots, self.state, self.number(self.linker.data.limb_steps.len() as u64)];
                self.linker.data.limb_steps.push(step);
                self.support(Support::Limbs, &arguments);
            }
            Instr::Zeros(_) => {
                let list = self.list(reg);
                self.support(Support::Zeros, &list);
            }
            Instr::Get(list, index) => {
                let ([list, length], index) = (self.list(list), self.low(index));
                self.compute(Support::Get, reg, &[list, length, index]);
            }
            Instr::Result(index) if is_field => self.copy(self.result(index), self.place(reg)),
            ref instr if instr.is_effect() => self.effect(instr),
            ref instr => {
                let value = self.integer(instr, self.frame.wide[reg.index()]);
                if self.frame.slots[reg.index()].is_some() {
                    self.store(value, self.place(reg));
                }
                self.ints.insert(reg, value);
            }
        }
    }

    fn integer(&mut self, instr: &Instr, wide: bool) -> Int {
        match *instr {
            Instr::Arith(op, a, b) if wide => {
                let ([a_low, a_high], [b_low, b_high]) = (self.both(a), self.both(b));
                let (a, b) =
                    (self.builder.ins().iconcat(a_low, a_high), self.builder.ins().iconcat(b_low, b_high));
                let whole = self.arith(op, a, b);
                let (low, high) = self.builder.ins().isplit(whole);
                (low, Some(high))
            }
            Instr::Arith(op, a, b) => {
                let (a, b) = (self.low(a), self.low(b));
                (self.arith(op, a, b), None)
            }
            Instr::Word(op, a, b) => (self.word(op, a, b), wide.then(|| self.number(0))),
            Instr::Extract { value, from, bits, signed } => {
                let low = self.extract(value, from, bits, signed);
                let sign = wide.then(|| self.number(if signed { 63 } else { 0 }));
                (low, sign.map(|sign| if signed { self.builder.ins().sshr(low, sign) } else { sign }))
            }
            Instr::IsZero(value) => {
                let ([low, high], zero) = (self.both(value), self.number(0));
                let any = self.builder.ins().bor(low, high);
                let none = self.builder.ins().icmp(IntCC::Equal, any, zero);
                (self.builder.ins().uextend(I64, none), wide.then_some(zero))
            }
            Instr::Select(condition, a, b) => {
                let (condition, a_low, b_low) = (self.low(condition), self.low(a), self.low(b));
                let high = wide.then(|| (self.both(a)[1], self.both(b)[1]));
                let low = self.builder.ins().select(condition, a_low, b_low);
                (low, high.map(|(a, b)| self.builder.ins().select(condition, a, b)))
            }
            Instr::Result(index) => self.load(self.result(index), wide),
            _ => unreachable!("`instr` translates everything else"),
        }
    }

    fn arith(&mut self, op: Arith, a: Value, b: Value) -> Value {
        match op {
            Arith::Add => self.builder.ins().iadd(a, b),
            Arith::Sub => self.builder.ins().isub(a, b),
            Arith::Mul => self.builder.ins().imul(a, b),
        }
    }

    fn word(&mut self, op: WordOp, a: Reg, b: Reg) -> Value {
        let (a, mut b) = (self.low(a), self.low(b));
        if matches!(op, WordOp::Div | WordOp::Rem) {
            let one = self.number(1);
            b = self.builder.ins().umax(b, one);
        }
        let next = self.builder.ins();
        match op {
            WordOp::And => next.band(a, b),
            WordOp::Or => next.bor(a, b),
            WordOp::Xor => next.bxor(a, b),
            WordOp::Shl => next.ishl(a, b),
            WordOp::Shr => next.ushr(a, b),
            WordOp::Div => next.udiv(a, b),
            WordOp::Rem => next.urem(a, b),
        }
    }

    fn extract(&mut self, value: Reg, from: u8, bits: u8, signed: bool) -> Value {
        let (word, from) = if from + bits <= 64 {
            (self.low(value), from)
        } else {
            let ([low, high], count) = (self.both(value), self.number(from.into()));
            let whole = self.builder.ins().iconcat(low, high);
            let shifted = self.builder.ins().ushr(whole, count);
            (self.builder.ins().isplit(shifted).0, 0)
        };
        if bits == 64 {
            return word;
        }
        let (up, down) = (self.number((64 - from - bits).into()), self.number((64 - bits).into()));
        let raised = self.builder.ins().ishl(word, up);
        if signed { self.builder.ins().sshr(raised, down) } else { self.builder.ins().ushr(raised, down) }
    }

    fn effect(&mut self, instr: &Instr) {
        match *instr {
            Instr::Call { function, wire, ref arguments } => {
                for (index, &argument) in arguments.iter().enumerate() {
                    self.pass(argument, (self.slots, self.frame.size + index));
                }
                let (entry, params) = self.linker.entries[function as usize];
                self.linker.results = params;
                let (slots, wires) = (self.address((self.slots, self.frame.size)), self.wire(wire));
                self.call(entry, &[self.state, slots, wires, self.constants]);
            }
            Instr::Store { wire, value } => self.pass(value, (self.wires, wire as usize)),
            Instr::StoreInverse { wire, value } => {
                let arguments = [self.wire(wire), self.state, self.field(value)];
                self.support(Support::StoreInverse, &arguments);
            }
            Instr::StoreBits { mut wire, value, mask } => {
                for (half, mask) in halves(mask).into_iter().enumerate().filter(|&(_, mask)| mask != 0) {
                    let word = if half == 0 { self.low(value) } else { self.both(value)[1] };
                    let arguments = [self.wire(wire), word, self.number(mask)];
                    self.support(Support::StoreBits, &arguments);
                    wire += mask.count_ones();
                }
            }
            Instr::StoreLanes { wire, words: [first, second], ref lanes } => {
                let index = self.number(self.linker.data.lanes.len() as u64);
                self.linker.data.lanes.push(lanes.clone());
                let arguments = [self.wire(wire), self.state, index, self.low(first), self.low(second)];
                self.support(Support::StoreLanes, &arguments);
            }
            Instr::Put(list, index, value) => {
                let ([list, length], index, value) = (self.list(list), self.low(index), self.field(value));
                self.support(Support::Put, &[value, list, length, index]);
            }
            Instr::StoreList { wire, list, from, count } => {
                let entries = self.address((self.slots, self.place(list).1 + from as usize));
                let arguments = [self.wire(wire), entries, self.number(count.into())];
                self.support(Support::StoreList, &arguments);
            }
            _ => unreachable!("nothing else is an effect"),
        }
    }

    /// Its address and its length.
    fn list(&mut self, reg: Reg) -> [Value; 2] {
        [self.address(self.place(reg)), self.number(slots_of(self.shape.kinds[reg.index()]) as u64)]
    }

    fn is_field(&self, reg: Reg) -> bool {
        self.shape.kinds[reg.index()] == Some(Kind::Field)
    }

    fn place(&self, reg: Reg) -> Place {
        (self.slots, self.frame.slots[reg.index()].expect("the frame has a slot for each value in memory"))
    }

    fn result(&self, index: u32) -> Place {
        (self.slots, self.frame.size + self.linker.results + index as usize)
    }

    fn number(&mut self, value: u64) -> Value {
        self.builder.ins().iconst(I64, value as i64)
    }

    fn address(&mut self, (base, slots): Place) -> Value {
        let offset = self.number((slots * SLOT_BYTES) as u64);
        self.builder.ins().iadd(base, offset)
    }

    /// A pointer and a displacement, which leaves room for the slot's own bytes.
    fn near(&mut self, place: Place) -> (Value, i32) {
        match i32::try_from((place.1 + 1) * SLOT_BYTES) {
            Ok(end) => (place.0, end - SLOT_BYTES as i32),
            Err(_) => (self.address(place), 0),
        }
    }

    fn wire(&mut self, wire: u32) -> Value {
        self.address((self.wires, wire as usize))
    }

    fn field_place(&mut self, reg: Reg) -> Place {
        let Instr::Field(ref constant) = self.function.body[reg.index()] else { return self.place(reg) };
        self.linker.data.fields.push(constant.0);
        (self.constants, self.linker.data.fields.len() - 1)
    }

    fn field(&mut self, reg: Reg) -> Value {
        let place = self.field_place(reg);
        self.address(place)
    }

    fn int(&mut self, reg: Reg, wide: bool) -> Int {
        if let Instr::Int(value) = self.function.body[reg.index()] {
            let [low, high] = halves(value as u128);
            return (self.number(low), wide.then(|| self.number(high)));
        }
        self.ints.get(&reg).copied().unwrap_or_else(|| self.load(self.place(reg), wide))
    }

    fn low(&mut self, reg: Reg) -> Value {
        self.int(reg, false).0
    }

    fn both(&mut self, reg: Reg) -> [Value; 2] {
        let (low, high) = self.int(reg, true);
        [low, high.expect("the frame marks each integer whose high half is read")]
    }

    fn load(&mut self, place: Place, wide: bool) -> Int {
        let (base, offset) = self.near(place);
        let low = self.builder.ins().load(I64, flags(), base, offset);
        (low, wide.then(|| self.builder.ins().load(I64, flags(), base, offset + 8)))
    }

    fn store(&mut self, (low, high): Int, place: Place) {
        let (base, offset) = self.near(place);
        self.builder.ins().store(flags(), low, base, offset);
        if let Some(high) = high {
            self.builder.ins().store(flags(), high, base, offset + 8);
        }
    }

    fn copy(&mut self, from: Place, to: Place) {
        let ((from, from_offset), (to, to_offset)) = (self.near(from), self.near(to));
        for half in [0, 16] {
            let bytes = self.builder.ins().load(I8X16, flags(), from, from_offset + half);
            self.builder.ins().store(flags(), bytes, to, to_offset + half);
        }
    }

    /// Writes the whole of a value of either kind.
    fn pass(&mut self, reg: Reg, to: Place) {
        if self.is_field(reg) {
            let from = self.field_place(reg);
            self.copy(from, to);
        } else {
            let value = self.int(reg, true);
            self.store(value, to);
        }
    }

    fn compute(&mut self, support: Support, result: Reg, operands: &[Value]) {
        let result = self.address(self.place(result));
        self.support(support, &[&[result], operands].concat());
    }

    fn compute_from(&mut self, support: Support, result: Reg, field: Reg) {
        let field = self.field(field);
        self.compute(support, result, &[field]);
    }

    fn support(&mut self, support: Support, arguments: &[Value]) {
        self.call(self.linker.support[support as usize], arguments);
    }

    fn call(&mut self, callee: FuncId, arguments: &[Value]) {
        let import = || self.linker.jit.declare_func_in_func(callee, self.builder.func);
        let callee = *self.imports.entry(callee).or_insert_with(import);
        self.builder.ins().call(callee, arguments);
    }
}
