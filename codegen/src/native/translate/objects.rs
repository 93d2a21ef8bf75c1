//! Objects, references and lists.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use zksc_base::{ClassId, FailureKind, Type};
use zksc_ir::view::ValueId;
use zksc_runtime::heap::Header;
use zksc_runtime::native::Helper;
use zksc_runtime::native::layout::{CELL_VALUE, LIST_CAPACITY, LIST_ITEMS, LIST_LENGTH, Shape, is_pointer};

use super::emit::block_args;
use super::{Place, Translator, Words, offset};

fn class_named(ty: &Type) -> ClassId {
    let Type::Class(class) = ty else { unreachable!("{ty:?} is not a class") };
    *class
}

fn held(ty: &Type) -> &Type {
    ty.element().expect("a list or a reference")
}

impl<'v> Translator<'_, 'v, '_> {
    pub fn class_of(&mut self, object: Value) -> Value {
        self.builder.ins().uload32(MemFlagsData::trusted(), object, offset(std::mem::offset_of!(Header, tag)))
    }

    /// Whether the object is of the class's family, whose ids are contiguous. Null gives `if_null`.
    fn test_class(&mut self, object: Value, class: ClassId, if_null: bool) -> Value {
        let (test, done) = (self.builder.create_block(), self.block_with(1));
        let if_null = self.int(if_null.into());
        self.builder.ins().brif(object, test, &[], done, &block_args(&[if_null]));
        self.enter(test);
        let actual = self.class_of(object);
        let position = self.builder.ins().iadd_imm_s(actual, -i64::from(class.0));
        let descendants = self.unit.view.schema.class(class).descendants;
        let inside = self.compare_with(IntCC::UnsignedLessThanOrEqual, position, descendants.into());
        let inside = self.widen(inside);
        self.jump(done, &[inside]);
        self.enter(done)[0]
    }

    pub fn instance_of(&mut self, object: ValueId, class: ClassId) -> Value {
        self.test_class(self.word(object), class, false)
    }

    pub fn downcast(&mut self, object: ValueId, target: &Type) -> Value {
        let nullable = self.unit.view.schema.is_context_aware(target);
        let fits = self.test_class(self.word(object), class_named(target), nullable);
        self.require(fits, FailureKind::Downcast);
        self.word(object)
    }

    pub fn new_object(&mut self, class: ClassId, operands: &[ValueId]) -> Value {
        let layout = self.unit.image.classes[class.index()].clone();
        let object = self.allocate(layout.shape);
        let places = layout.offsets.iter().map(|&offset| Place::new(object, offset));
        let fields = self.unit.view.schema.class(class).fields.iter().zip(places);
        for ((field, place), operand) in
            fields.clone().filter(|(field, _)| field.ty != Type::Void).zip(operands)
        {
            let value = self.keep(operand);
            place.store(self.builder, &field.ty, &value);
        }
        for (field, place) in fields.filter(|(field, _)| field.mutable) {
            self.trace_alloc(place, &field.ty);
        }
        object
    }

    fn field(&mut self, object: ValueId, field: usize) -> (Place, &'v Type) {
        let (class, object) = (class_named(self.ty(object)), self.word(object));
        self.require_not_null(object);
        let place = Place::new(object, self.unit.image.classes[class.index()].offsets[field]);
        (place, &self.unit.view.schema.class(class).fields[field].ty)
    }

    pub fn get_field(&mut self, field: usize, operands: &[ValueId]) -> Words {
        let (place, ty) = self.field(operands[0], field);
        self.read(place, ty, &operands[1..])
    }

    pub fn set_field(&mut self, field: usize, operands: &[ValueId]) {
        let (place, ty) = self.field(operands[0], field);
        self.write(place, ty, &operands[1..]);
        self.trace_set(place, &operands[1..]);
    }

    /// The value of a reference or a computed input.
    pub fn cell(&self, cell: ValueId) -> (Place, &'v Type) {
        (Place::new(self.word(cell), CELL_VALUE), held(self.ty(cell)))
    }

    pub fn new_ref(&mut self, ty: &Type, operands: &[ValueId]) -> Value {
        let place = Place::new(self.allocate(Shape::cell(held(ty))), CELL_VALUE);
        self.write(place, held(ty), operands);
        self.trace_alloc(place, held(ty));
        place.base
    }

    pub fn load_ref(&mut self, operands: &[ValueId]) -> Words {
        let (place, ty) = self.cell(operands[0]);
        self.read(place, ty, &operands[1..])
    }

    pub fn store_ref(&mut self, operands: &[ValueId]) {
        let (place, ty) = self.cell(operands[0]);
        self.write(place, ty, &operands[1..]);
        self.trace_set(place, &operands[1..]);
    }

    fn trace_alloc(&mut self, cell: Place, ty: &Type) {
        if self.unit.image.trace {
            let (ty, cell) = (self.type_number(ty), cell.address(self.builder));
            self.try_helper(Helper::TraceAlloc, &[ty, cell]);
        }
    }

    /// `operands` are the value, then the indices.
    fn trace_set(&mut self, cell: Place, operands: &[ValueId]) {
        if self.unit.image.trace {
            let (ty, cell) = (self.type_number(self.value_ty(operands, 0)), cell.address(self.builder));
            let (buffer, count) = self.buffer_assignment(operands);
            self.try_helper(Helper::TraceSet, &[ty, cell, buffer, count]);
        }
    }

    /// From a value and its indices, a buffer that has the indices first, and their count.
    pub fn buffer_assignment(&mut self, operands: &[ValueId]) -> (Value, Value) {
        let (value, indices) = operands.split_at(operands.len().min(1));
        (self.buffer_of(indices.iter().chain(value)), self.number(indices.len()))
    }

    pub fn new_list(&mut self, ty: &Type, length: ValueId) -> Value {
        if *self.ty(length) == Type::INT {
            let negative = self.compare_with(IntCC::SignedLessThan, self.word(length), 0);
            self.fail_if(negative, FailureKind::NegativeLength);
        }
        let element = self.type_number(held(ty));
        self.try_helper(Helper::NewList, &[element, self.word(length)])
    }

    pub fn list_length(&mut self, list: Value) -> Value {
        Place::new(list, LIST_LENGTH).load_word(self.builder)
    }

    fn list_element(&mut self, list: ValueId, index: Value) -> (Place, &'v Type) {
        let items = Place::new(self.word(list), LIST_ITEMS).load_word(self.builder);
        let element = held(self.ty(list));
        (self.element(items, element, index), element)
    }

    fn checked_list_element(&mut self, list: ValueId, index: ValueId) -> (Place, &'v Type) {
        let length = self.list_length(self.word(list));
        let inside = self.compare(IntCC::UnsignedLessThan, self.word(index), length);
        self.require(inside, FailureKind::Index);
        self.list_element(list, self.word(index))
    }

    pub fn list_get(&mut self, operands: &[ValueId]) -> Words {
        let (place, ty) = self.checked_list_element(operands[0], operands[1]);
        self.read(place, ty, &operands[2..])
    }

    pub fn list_set(&mut self, operands: &[ValueId]) {
        let (place, ty) = self.checked_list_element(operands[0], operands[1]);
        self.write(place, ty, &operands[2..]);
    }

    pub fn push(&mut self, operands: &[ValueId]) {
        let (list, grow, ready) = (self.word(operands[0]), self.cold_block(), self.builder.create_block());
        let (length, capacity) =
            (self.list_length(list), Place::new(list, LIST_CAPACITY).load_word(self.builder));
        let full = self.compare(IntCC::Equal, length, capacity);
        self.builder.ins().brif(full, grow, &[], ready, &[]);

        self.enter(grow);
        let element = self.type_number(held(self.ty(operands[0])));
        self.slow_path(Helper::GrowList, &[list, element], ready);

        self.enter(ready);
        let (place, ty) = self.list_element(operands[0], length);
        self.write(place, ty, &operands[1..]);
        let longer = self.builder.ins().iadd_imm_s(length, 1);
        Place::new(list, LIST_LENGTH).store_word(self.builder, longer);
    }

    pub fn pop(&mut self, list: ValueId) -> Words {
        let length = self.list_length(self.word(list));
        self.require(length, FailureKind::EmptyList);
        let last = self.builder.ins().iadd_imm_s(length, -1);
        Place::new(self.word(list), LIST_LENGTH).store_word(self.builder, last);
        let (place, ty) = self.list_element(list, last);
        let value = place.load(self.builder, ty);
        if is_pointer(ty) {
            // The collector follows the spare capacity too.
            let null = self.int(0);
            place.store_word(self.builder, null);
        }
        value
    }
}
