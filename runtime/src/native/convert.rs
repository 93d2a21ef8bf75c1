//! Between values in memory and the trees that the host takes and gives.

use rustc_hash::FxHashSet;
use zksc_base::limits::MAX_VALUE_DEPTH;
use zksc_base::value::Evidence;
use zksc_base::{ClassId, FailureKind, IntType, Type, Value};

use super::layout::{CELL_VALUE, LIST_ITEMS, LIST_LENGTH, Shape, limb_count, stored_bytes};
use super::machine::Machine;
use super::wide;
use crate::heap::{Address, OutOfMemory};

/// Shared parts are repeated in a tree, so a small heap can stand for one of any size.
const MAX_VALUE_PARTS: usize = 1 << 25;

/// What a proof counts for towards the next collection. A real one may hold a whole folding accumulator.
const SYMBOLIC_PROOF_WEIGHT: usize = 4 << 10;
const REAL_PROOF_WEIGHT: usize = 4 << 20;

impl Machine<'_> {
    /// A copy of the value that is stored at `place`.
    pub(super) fn read(&self, ty: &Type, place: Address) -> Result<Value, FailureKind> {
        Reader { machine: self, path: FxHashSet::default(), parts: 0 }.read(ty, place, 0)
    }

    pub(super) fn string(&self, handle: Address) -> &str {
        let Value::String(text) = self.heap.handle(handle) else { unreachable!("the operand is a string") };
        text
    }

    pub(super) fn handle_of(&mut self, value: Value) -> Result<Address, OutOfMemory> {
        let weight = match &value {
            Value::String(text) => text.len(),
            Value::Proof(proof) if matches!(proof.evidence, Evidence::Symbolic) => SYMBOLIC_PROOF_WEIGHT,
            _ => REAL_PROOF_WEIGHT,
        };
        self.heap.allocate_handle(value, weight)
    }

    pub(super) fn new_string(&mut self, text: &str) -> Result<Address, OutOfMemory> {
        self.allocating(|machine| machine.handle_of(Value::String(text.into())))
    }

    /// Stores a fresh copy of the value at `place`.
    pub(super) fn write(&mut self, ty: &Type, value: &Value, place: Address) -> Result<(), OutOfMemory> {
        match (ty, value) {
            (Type::Void, _) => {}
            (Type::Bool, Value::Bool(value)) => place.set(*value),
            (Type::Enum(_), Value::Enum(position)) => place.set(*position),
            (Type::Field, Value::Field(value)) => place.set(*value),
            (Type::Int(_), Value::Int(value)) => match stored_bytes(ty) {
                1 => place.set(*value as u8),
                2 => place.set(*value as u16),
                4 => place.set(*value as u32),
                _ => place.set(*value as u64),
            },
            _ => place.set(self.build(ty, value)?),
        }
        Ok(())
    }

    pub(super) fn build_constant(&mut self, ty: &Type, value: &Value) -> Result<Address, OutOfMemory> {
        let object = self.build(ty, value)?;
        if !object.is_null() {
            object.share();
        }
        Ok(object)
    }

    /// A cell that holds a fresh copy of the value, and that the trace does not know of.
    pub(super) fn build_cell(&mut self, ty: &Type, value: &Value) -> Result<Address, OutOfMemory> {
        let cell = self.zeroed(Shape::cell(ty))?;
        self.write(ty, value, cell.plus(CELL_VALUE))?;
        Ok(cell)
    }

    fn build(&mut self, ty: &Type, value: &Value) -> Result<Address, OutOfMemory> {
        match (ty, value) {
            (Type::Ref(target), _) => {
                let cell = self.build_cell(target, value)?;
                self.report_alloc(target, cell.plus(CELL_VALUE));
                Ok(cell)
            }
            (Type::Class(_) | Type::Proof(_), Value::Null) => Ok(Address::NULL),
            (_, Value::Big(value)) => {
                let number = self.zeroed(Shape::number(ty))?;
                wide::store(ty, number, value.iter_u64_digits());
                Ok(number)
            }
            (Type::Array(element, _), Value::Array(items)) => self.build_array(element, items),
            (Type::List(element), Value::Array(items)) => {
                let array = self.build_array(element, items)?;
                self.list_of(array, items.len())
            }
            (Type::Class(_), Value::Object(class, fields)) => self.build_object(*class, fields),
            (Type::String, Value::String(_)) | (Type::Proof(_), Value::Proof(_)) => {
                self.handle_of(value.clone())
            }
            _ => unreachable!("{value:?} is not of type {ty:?}"),
        }
    }

    fn build_array(&mut self, element: &Type, items: &[Value]) -> Result<Address, OutOfMemory> {
        let array = self.zeroed(Shape::array(element, items.len()))?;
        let stride = stored_bytes(element);
        for (index, item) in items.iter().enumerate() {
            self.write(element, item, array.payload().plus(index * stride))?;
        }
        Ok(array)
    }

    fn build_object(&mut self, class: ClassId, values: &[Value]) -> Result<Address, OutOfMemory> {
        let image = self.image;
        let object = self.zeroed(image.classes[class.index()].shape)?;
        for ((ty, offset, _), value) in image.fields(class).zip(values) {
            self.write(ty, value, object.plus(offset))?;
        }
        for (ty, offset, _) in image.fields(class).filter(|&(.., mutable)| mutable) {
            self.report_alloc(ty, object.plus(offset));
        }
        Ok(object)
    }
}

struct Reader<'m, 'a> {
    machine: &'m Machine<'a>,
    /// The objects that enclose the current value. Types are finite, so every cycle goes through an object.
    path: FxHashSet<Address>,
    parts: usize,
}

impl Reader<'_, '_> {
    fn read(&mut self, ty: &Type, place: Address, depth: usize) -> Result<Value, FailureKind> {
        Ok(match ty {
            Type::Void => Value::Void,
            Type::Bool => Value::Bool(place.get()),
            Type::Enum(_) => Value::Enum(place.get()),
            Type::Field => Value::Field(place.get()),
            Type::Int(IntType::INT) => Value::Int(place.get::<i64>().into()),
            Type::Int(_) => Value::Int(match stored_bytes(ty) {
                1 => place.get::<u8>().into(),
                2 => place.get::<u16>().into(),
                4 => place.get::<u32>().into(),
                _ => place.get::<u64>().into(),
            }),
            _ if place.get::<Address>().is_null() => Value::Null,
            Type::Wide(_) | Type::Mod(_) => {
                self.count(limb_count(ty) / 4)?;
                Value::Big(wide::load(ty, place.get()))
            }
            Type::String | Type::Proof(_) => self.machine.heap.handle(place.get()).clone(),
            Type::Ref(target) => self.read(target, place.get::<Address>().plus(CELL_VALUE), depth)?,
            Type::Array(element, length) => self.read_array(element, place.get(), *length, depth + 1)?,
            Type::List(element) => {
                let list: Address = place.get();
                self.read_array(
                    element,
                    list.plus(LIST_ITEMS).get(),
                    list.plus(LIST_LENGTH).get(),
                    depth + 1,
                )?
            }
            Type::Class(_) => self.read_object(place.get(), depth + 1)?,
        })
    }

    fn read_array(
        &mut self,
        element: &Type,
        array: Address,
        length: usize,
        depth: usize,
    ) -> Result<Value, FailureKind> {
        let mut items = self.reserve(length, depth)?;
        let stride = stored_bytes(element);
        for index in 0..length {
            items.push(self.read(element, array.payload().plus(index * stride), depth)?);
        }
        Ok(Value::Array(items))
    }

    fn read_object(&mut self, object: Address, depth: usize) -> Result<Value, FailureKind> {
        if !self.path.insert(object) {
            return Err(FailureKind::Cycle);
        }
        let (image, class) = (self.machine.image, ClassId(object.header().tag));
        let mut fields = self.reserve(image.schema.class(class).fields.len(), depth)?;
        for (ty, offset, _) in image.fields(class) {
            fields.push(self.read(ty, object.plus(offset), depth)?);
        }
        self.path.remove(&object);
        Ok(Value::Object(class, fields))
    }

    fn reserve(&mut self, parts: usize, depth: usize) -> Result<Vec<Value>, FailureKind> {
        if depth > MAX_VALUE_DEPTH {
            let why = format!("the value nests more deeply than the limit of {MAX_VALUE_DEPTH}");
            return Err(FailureKind::Refused(why));
        }
        self.count(parts)?;
        let mut values = Vec::new();
        values.try_reserve_exact(parts).map_err(|_| FailureKind::OutOfMemory)?;
        Ok(values)
    }

    fn count(&mut self, parts: usize) -> Result<(), FailureKind> {
        self.parts = self.parts.saturating_add(parts);
        if self.parts > MAX_VALUE_PARTS { Err(FailureKind::OutOfMemory) } else { Ok(()) }
    }
}
