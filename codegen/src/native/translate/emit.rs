//! The pieces that operations are made of: constants, checks, helper calls and allocation.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, BlockArg, InstBuilder, InstructionData, MemFlagsData, Opcode, StackSlotData, StackSlotKind, Value,
};
use smallvec::smallvec;
use zksc_base::{FailureKind, Type};
use zksc_ir::view::{GlobalId, ValueId};
use zksc_runtime::heap::{CELL_BYTES, Run, WORD, size_class};
use zksc_runtime::native::layout::{BUFFER_STRIDE, Shape, is_pointer};
use zksc_runtime::native::{Cause, Helper, RUNS_OFFSET, SCRATCH_OFFSET, STATICS_OFFSET, Site};

use super::{Place, Translator, Words, offset, word_count};
use crate::native::unit::Symbol;

/// How many of the latest null checks are remembered.
const NULL_CHECKS_KEPT: usize = 32;

pub fn block_args(words: &[Value]) -> Vec<BlockArg> {
    words.iter().map(|&word| word.into()).collect()
}

impl Translator<'_, '_, '_> {
    pub fn int(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(I64, value)
    }

    pub fn number(&mut self, value: usize) -> Value {
        self.int(value as i64)
    }

    pub fn type_number(&mut self, ty: &Type) -> Value {
        let number = self.unit.type_number(ty);
        self.number(number)
    }

    /// The word's value, if it is a constant.
    pub fn known(&self, word: Value) -> Option<i64> {
        let graph = &self.builder.func.dfg;
        match graph.insts[graph.value_def(word).inst()?] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    pub fn compare(&mut self, condition: IntCC, left: Value, right: Value) -> Value {
        self.builder.ins().icmp(condition, left, right)
    }

    pub fn compare_with(&mut self, condition: IntCC, left: Value, right: i64) -> Value {
        let right = self.int(right);
        self.compare(condition, left, right)
    }

    /// A comparison's result as a `bool` of the language.
    pub fn widen(&mut self, flag: Value) -> Value {
        self.builder.ins().uextend(I64, flag)
    }

    pub fn constant(&mut self, ty: &Type, value: &zksc_base::Value) -> Words {
        use zksc_base::Value::*;
        match value {
            Void => Words::new(),
            Null => smallvec![self.int(0)],
            Bool(value) => smallvec![self.int((*value).into())],
            Int(value) => smallvec![self.int(*value as i64)],
            Enum(position) => smallvec![self.int((*position).into())],
            Field(value) => value.0.0.iter().map(|limb| self.int(limb.cast_signed())).collect(),
            Big(_) | Array(_) | Object(..) | String(_) | Proof(_) => {
                let number = self.unit.constant(ty, value);
                smallvec![self.load_static(number)]
            }
        }
    }

    pub fn global(&mut self, id: GlobalId) -> Words {
        let global = &self.unit.view.globals[id.index()];
        if !is_pointer(&global.ty) {
            return self.constant(&global.ty, &global.value);
        }
        let number = self.unit.global(id);
        smallvec![self.load_static(number)]
    }

    /// A word that stays the same all through a run, so that Cranelift may hoist and merge its loads.
    fn load_fixed(&mut self, base: Value, bytes: usize) -> Value {
        self.builder.ins().load(
            I64,
            MemFlagsData::trusted().with_readonly().with_can_move(),
            base,
            offset(bytes),
        )
    }

    pub fn statics(&mut self) -> Value {
        self.load_fixed(self.machine, STATICS_OFFSET)
    }

    fn load_static(&mut self, number: usize) -> Value {
        let statics = self.statics();
        self.load_fixed(statics, number * WORD)
    }

    pub fn block_with(&mut self, words: usize) -> ir::Block {
        let block = self.builder.create_block();
        (0..words).for_each(|_| _ = self.builder.append_block_param(block, I64));
        block
    }

    pub fn cold_block(&mut self) -> ir::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub fn jump(&mut self, target: ir::Block, words: &[Value]) {
        self.builder.ins().jump(target, &block_args(words));
    }

    /// Goes on in the block, and gives its parameters.
    pub fn enter(&mut self, block: ir::Block) -> Words {
        self.builder.switch_to_block(block);
        Words::from_slice(self.builder.block_params(block))
    }

    fn site(&mut self, cause: Cause) -> usize {
        let inlined = self.inlined.iter().rev().map(|&(_, call)| call).collect();
        self.unit.image.sites.push(Site { cause, span: self.span, inlined });
        self.unit.image.sites.len() - 1
    }

    /// A block that leaves the function with a failure at the operation in hand.
    pub fn exit(&mut self, cause: Cause) -> ir::Block {
        let (block, site) = (self.cold_block(), self.site(cause));
        self.exits.push((block, site));
        block
    }

    pub fn exit_if(&mut self, condition: Value, cause: Cause) {
        let (exit, next) = (self.exit(cause), self.builder.create_block());
        self.builder.ins().brif(condition, exit, &[], next, &[]);
        self.enter(next);
    }

    fn exit_unless(&mut self, condition: Value, cause: Cause) {
        let (exit, next) = (self.exit(cause), self.builder.create_block());
        self.builder.ins().brif(condition, next, &[], exit, &[]);
        self.enter(next);
    }

    pub fn fail_if(&mut self, condition: Value, kind: FailureKind) {
        self.exit_if(condition, Cause::Check(kind));
    }

    pub fn require(&mut self, condition: Value, kind: FailureKind) {
        self.exit_unless(condition, Cause::Check(kind));
    }

    pub fn require_not_null(&mut self, pointer: Value) {
        if !self.not_null.iter().rev().take(NULL_CHECKS_KEPT).any(|&known| known == pointer) {
            self.require(pointer, FailureKind::Null);
            self.not_null.push(pointer);
        }
    }

    /// Fills in the exits, if there are any. They all lead to one block: goes on there, and gives the site.
    pub fn join_exits(&mut self) -> Option<Value> {
        if self.exits.is_empty() {
            return None;
        }
        // The site goes through memory: a block parameter with thousands of sources is slow to allocate.
        let (unwind, scratch) = (self.cold_block(), Place::new(self.machine, SCRATCH_OFFSET));
        for (exit, site) in std::mem::take(&mut self.exits) {
            self.enter(exit);
            let site = self.number(site);
            scratch.store_word(self.builder, site);
            self.jump(unwind, &[]);
        }
        self.enter(unwind);
        Some(scratch.load_word(self.builder))
    }

    /// Makes the exits record their site and return the failing status.
    pub fn finish_exits(&mut self) {
        let Some(site) = self.join_exits() else { return };
        // The call preserves the registers, so that a function need save none for its sake.
        self.call_symbol(Symbol::Slow(Helper::Unwind), &[site]);
        let status = self.int(1);
        self.builder.ins().return_(&vec![status; 1 + word_count(&self.frame.function.result)]);
    }

    pub fn call_symbol(&mut self, symbol: Symbol, arguments: &[Value]) -> ir::Inst {
        let callee =
            *self.imports.entry(symbol).or_insert_with(|| self.unit.import(self.builder.func, symbol));
        self.builder.ins().call(callee, &[&[self.machine], arguments].concat())
    }

    /// Calls a helper that cannot fail.
    pub fn helper(&mut self, helper: Helper, arguments: &[Value]) -> Value {
        let call = self.call_symbol(Symbol::Helper(helper), arguments);
        self.builder.inst_results(call)[0]
    }

    pub fn try_helper(&mut self, helper: Helper, arguments: &[Value]) -> Value {
        let result = self.helper(helper, arguments);
        self.exit_unless(result, Cause::Helper);
        result
    }

    /// Calls a helper whose last parameter is the site, which it needs to tell the host where it is.
    pub fn try_host(&mut self, helper: Helper, arguments: &[Value]) -> Value {
        let site = self.site(Cause::Helper);
        let site = self.number(site);
        self.try_helper(helper, &[arguments, &[site]].concat())
    }

    /// Ends a cold block: calls a helper, and goes on to `next`, which takes the result if it has a parameter.
    pub fn slow_path(&mut self, helper: Helper, arguments: &[Value], next: ir::Block) {
        self.call_symbol(Symbol::Slow(helper), arguments);
        let result = Place::new(self.machine, SCRATCH_OFFSET).load_word(self.builder);
        let exit = self.exit(Cause::Helper);
        let passed = block_args(&[result][..self.builder.block_params(next).len()]);
        self.builder.ins().brif(result, next, &passed, exit, &[]);
    }

    pub fn stack_slot(&mut self, bytes: usize) -> ir::StackSlot {
        let (bytes, alignment) = (offset(bytes).cast_unsigned(), WORD.ilog2() as u8);
        self.builder.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            bytes,
            alignment,
        ))
    }

    pub fn slot_place(&mut self, slot: ir::StackSlot) -> Place {
        Place::new(self.builder.ins().stack_addr(I64, slot, 0), 0)
    }

    /// Puts values in the function's buffer, and gives its address. There is always room for one.
    pub fn buffer(&mut self, values: &[Words]) -> Value {
        let slot = self.buffer.unwrap_or_else(|| self.stack_slot(BUFFER_STRIDE));
        self.buffer = Some(slot);
        let size = &mut self.builder.func.sized_stack_slots[slot].size;
        *size = offset(values.len() * BUFFER_STRIDE).cast_unsigned().max(*size);
        let buffer = self.slot_place(slot).base;
        for (index, words) in values.iter().enumerate() {
            Place::new(buffer, index * BUFFER_STRIDE).store_words(self.builder, words);
        }
        buffer
    }

    pub fn buffer_of<'a>(&mut self, values: impl IntoIterator<Item = &'a ValueId>) -> Value {
        let values: Vec<Words> = values.into_iter().map(|&value| self.words(value)).collect();
        self.buffer(&values)
    }

    pub fn field_in(&mut self, buffer: Value) -> Words {
        Place::new(buffer, 0).load(self.builder, &Type::Field)
    }

    /// An object with its header. Its pointers must be stored before anything else allocates.
    pub fn allocate(&mut self, shape: Shape) -> Value {
        let object = match size_class(shape.bytes) {
            Some(class) => self.allocate_small(class),
            None => {
                let bytes = self.number(shape.bytes);
                self.try_helper(Helper::Allocate, &[bytes])
            }
        };
        let header = self.int(shape.header.to_bits().cast_signed());
        Place::new(object, 0).store_word(self.builder, header);
        self.not_null.push(object);
        object
    }

    fn allocate_small(&mut self, class: usize) -> Value {
        let run = RUNS_OFFSET + class * size_of::<Run>();
        let cursor = Place::new(self.machine, run + std::mem::offset_of!(Run, cursor));
        let limit = Place::new(self.machine, run + std::mem::offset_of!(Run, limit));
        let (fast, slow, done) = (self.builder.create_block(), self.cold_block(), self.block_with(1));
        let (object, limit) = (cursor.load_word(self.builder), limit.load_word(self.builder));
        let exhausted = self.compare(IntCC::Equal, object, limit);
        self.builder.ins().brif(exhausted, slow, &[], fast, &[]);

        self.enter(fast);
        let next = Place::new(object, CELL_BYTES[class]).address(self.builder);
        cursor.store_word(self.builder, next);
        self.jump(done, &[object]);

        self.enter(slow);
        let bytes = self.number(CELL_BYTES[class]);
        self.slow_path(Helper::Allocate, &[bytes], done);
        self.enter(done)[0]
    }
}
