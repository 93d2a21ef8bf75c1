//! Arrays, which are values: each is copied when it is about to change and may have another owner.

use cranelift_codegen::ir::{InstBuilder, Value};
use smallvec::smallvec;
use zksc_base::Type;
use zksc_ir::view::{Function, OpKind, ValueId};
use zksc_runtime::heap::{HEADER_BYTES, Header, WORD};
use zksc_runtime::native::Helper;
use zksc_runtime::native::layout::{Shape, stored_bytes};

use super::emit::block_args;
use super::{Place, Translator, Words};
use crate::native::calls::walk;

/// A literal of constants that is longer than this is built once, and shared.
const MAX_BUILT_LITERAL: usize = 8;

/// A `[e; N]` that is longer than this is filled by a helper.
const MAX_UNROLLED_REPEAT: usize = 8;

/// The elements of a literal that is longer than this wait on the stack.
const MAX_LITERAL_IN_REGISTERS: usize = 32;

pub fn long_literal_elements(function: &Function) -> Vec<ValueId> {
    let mut elements = vec![];
    walk(&function.body, &mut |op| {
        if op.kind == OpKind::Array && op.operands.len() > MAX_LITERAL_IN_REGISTERS {
            elements.extend(&op.operands);
        }
    });
    elements
}

pub fn parts(array: &Type) -> (&Type, usize) {
    let Type::Array(element, length) = array else { unreachable!("{array:?} is not an array") };
    (element, *length)
}

fn shared_flag(array: Value) -> Place {
    Place::new(array, std::mem::offset_of!(Header, shared))
}

impl Translator<'_, '_, '_> {
    pub fn share(&mut self, array: Value) {
        let set = self.int(1);
        shared_flag(array).store(self.builder, &Type::Bool, &[set]);
    }

    /// An operand, for a new owner. It must be a reference into the view.
    pub fn keep(&mut self, operand: &ValueId) -> Words {
        let words = self.words(*operand);
        self.keep_words(operand, &words);
        words
    }

    fn keep_words(&mut self, operand: &ValueId, words: &[Value]) {
        if matches!(self.ty(*operand), Type::Array(..)) && !self.frame.ownership.is_move(operand) {
            self.share(words[0]);
        }
    }

    /// The array itself, or a copy if it is shared. A copy is also stored in `home`.
    fn unshare(&mut self, array: Value, home: Option<Place>) -> Value {
        let (slow, copied, done) = (self.cold_block(), self.block_with(1), self.block_with(1));
        let shared = shared_flag(array).load(self.builder, &Type::Bool)[0];
        self.builder.ins().brif(shared, slow, &[], done, &block_args(&[array]));

        self.enter(slow);
        self.slow_path(Helper::CloneArray, &[array], copied);
        self.builder.set_cold_block(copied);
        let copy = self.enter(copied)[0];
        if let Some(home) = home {
            home.store_word(self.builder, copy);
        }
        self.jump(done, &[copy]);
        self.enter(done)[0]
    }

    /// The place `index` strides after `first`.
    pub fn indexed(&mut self, first: Place, index: Value, stride: usize) -> Place {
        let distance = self.builder.ins().imul_imm_s(index, stride as i64);
        Place::new(self.builder.ins().iadd(first.base, distance), first.offset)
    }

    pub fn element(&mut self, array: Value, element: &Type, index: Value) -> Place {
        self.indexed(Place::new(array, HEADER_BYTES), index, stored_bytes(element))
    }

    pub fn extract(&mut self, mut value: Words, mut ty: &Type, indices: &[ValueId]) -> Words {
        for &index in indices {
            ty = parts(ty).0;
            value = self.element(value[0], ty, self.word(index)).load(self.builder, ty);
        }
        value
    }

    /// Reads the part of a stored value that the indices select.
    pub fn read(&mut self, place: Place, ty: &Type, indices: &[ValueId]) -> Words {
        let whole = place.load(self.builder, ty);
        self.extract(whole, ty, indices)
    }

    /// Replaces the part of a stored value that the indices select. `operands` are the new part, then the indices.
    pub fn write(&mut self, place: Place, ty: &Type, operands: &[ValueId]) {
        if let Some((value, indices)) = operands.split_first() {
            let value = self.keep(value);
            self.write_words(place, ty, indices, &value);
        }
    }

    fn write_words(&mut self, mut place: Place, mut ty: &Type, indices: &[ValueId], value: &[Value]) {
        for &index in indices {
            let array = place.load_word(self.builder);
            let array = self.unshare(array, Some(place));
            ty = parts(ty).0;
            place = self.element(array, ty, self.word(index));
        }
        place.store(self.builder, ty, value);
    }

    pub fn insert(&mut self, operands: &[ValueId]) -> Words {
        let value = self.keep(&operands[1]);
        let Some((&first, rest)) = operands[2..].split_first() else { return value };
        let array = match self.frame.ownership.is_move(&operands[0]) {
            true => self.unshare(self.word(operands[0]), None),
            false => self.try_helper(Helper::CloneArray, &[self.word(operands[0])]),
        };
        let element = parts(self.ty(operands[0])).0;
        let place = self.element(array, element, self.word(first));
        self.write_words(place, element, rest, &value);
        smallvec![array]
    }

    pub fn new_array(&mut self, ty: &Type) -> Value {
        let (element, length) = parts(ty);
        self.allocate(Shape::array(element, length))
    }

    pub fn array(&mut self, ty: &Type, operands: &[ValueId]) -> Value {
        let constants = operands.iter().map(|item| self.frame.constants.get(item).copied().cloned());
        if operands.len() > MAX_BUILT_LITERAL
            && let Some(items) = constants.collect()
        {
            return self.constant(ty, &zksc_base::Value::Array(items))[0];
        }
        let (array, element) = (self.new_array(ty), parts(ty).0);
        for (index, operand) in operands.iter().enumerate() {
            let item = self.unpark(*operand);
            self.keep_words(operand, &item);
            let place = Place::new(array, HEADER_BYTES + index * stored_bytes(element));
            place.store(self.builder, element, &item);
        }
        array
    }

    /// Puts an element of a long literal on the stack: register allocation is quadratic in the values that are live.
    pub fn park(&mut self, value: ValueId) {
        if self.frame.parked.contains_key(&value) && !self.frame.constants.contains_key(&value) {
            let words = self.words(value);
            let slot = self.stack_slot(words.len() * WORD);
            self.slot_place(slot).store_words(self.builder, &words);
            self.frame.parked.insert(value, Some(slot));
        }
    }

    fn unpark(&mut self, value: ValueId) -> Words {
        match self.frame.parked.get(&value) {
            Some(&Some(slot)) => self.slot_place(slot).load(self.builder, self.ty(value)),
            _ => self.words(value),
        }
    }

    /// An array that starts with these items.
    fn array_of(&mut self, ty: &Type, items: &[Words]) -> Value {
        let (array, element) = (self.new_array(ty), parts(ty).0);
        for (index, item) in items.iter().enumerate() {
            Place::new(array, HEADER_BYTES + index * stored_bytes(element)).store(
                self.builder,
                element,
                item,
            );
        }
        array
    }

    pub fn repeat(&mut self, ty: &Type, operands: &[ValueId]) -> Value {
        let (element, length) = parts(ty);
        let item = operands.first().map(|&item| self.words(item)).unwrap_or_default();
        if matches!(element, Type::Array(..)) {
            self.share(item[0]);
        }
        if length <= MAX_UNROLLED_REPEAT {
            return self.array_of(ty, &vec![item; length]);
        }
        let array = self.array_of(ty, &[item]);
        let first = Place::new(array, HEADER_BYTES).address(self.builder);
        let (stride, length) = (self.number(stored_bytes(element)), self.number(length));
        self.helper(Helper::Replicate, &[first, stride, length]);
        array
    }
}
