//! The slow paths of allocation, copy-on-write and lists.

use zksc_base::{Type, Value};

use super::layout::{LIST_CAPACITY, LIST_ITEMS, LIST_LENGTH, Shape, stored_bytes};
use super::machine::{DONE, Machine};
use crate::heap::{Address, HEADER_BYTES, Kind, OutOfMemory, WORD};

const MIN_LIST_CAPACITY: usize = 4;

impl Machine<'_> {
    pub(super) fn zeroed(&mut self, shape: Shape) -> Result<Address, OutOfMemory> {
        self.heap.allocate_zeroed(shape.header, shape.bytes)
    }

    /// A list of the first `length` elements of `items`, which has room for no more.
    pub(super) fn list_of(&mut self, items: Address, length: usize) -> Result<Address, OutOfMemory> {
        let list = self.zeroed(Shape::list())?;
        list.plus(LIST_ITEMS).set(items);
        list.plus(LIST_LENGTH).set(length);
        list.plus(LIST_CAPACITY).set(length);
        Ok(list)
    }

    /// An object of this shape that starts with `length` zero values.
    pub(super) fn zero_values(
        &mut self,
        shape: Shape,
        ty: &Type,
        length: usize,
    ) -> Result<Address, OutOfMemory> {
        let object = self.zeroed(shape)?;
        let zero = match ty {
            _ if length == 0 => return Ok(object),
            Type::Array(element, length) => {
                self.zero_values(Shape::array(element, *length), element, *length)?
            }
            Type::Wide(_) | Type::Mod(_) => self.zeroed(Shape::number(ty))?,
            Type::String => self.handle_of(Value::String(String::new()))?,
            _ => return Ok(object),
        };
        if length > 1 {
            zero.share();
        }
        object.payload().set(zero);
        replicate(self, object.payload(), WORD, length);
        Ok(object)
    }
}

/// Room for an object, which the caller fills in at once.
pub(super) extern "C" fn allocate(machine: &mut Machine, bytes: usize) -> usize {
    machine.attempt(|machine| Ok(machine.allocating(|machine| machine.heap.allocate_raw(bytes))?.0))
}

/// An unshared copy. Its rows, if it has any, now have two owners.
pub(super) extern "C" fn clone_array(machine: &mut Machine, array: Address) -> usize {
    machine.attempt(|machine| {
        let words = array.header().tag as usize;
        let Shape { header, bytes } = Shape::with_payload(array.header().kind, words * WORD);
        let copy = machine.allocating(|machine| machine.heap.allocate(header, bytes))?;
        copy.payload().copy_from(array.payload(), bytes - HEADER_BYTES);
        if header.kind == Kind::Rows {
            copy.payload().slice::<Address>(words).iter().for_each(|row| row.share());
        }
        Ok(copy.0)
    })
}

/// Copies the first of `length` elements over the others.
pub(super) extern "C" fn replicate(_: &mut Machine, first: Address, stride: usize, length: usize) -> usize {
    // Doubling stops at a piece that stays in the cache. It is a multiple of every stride.
    const MAX_PIECE: usize = 8 << 10;
    let (mut filled, total) = (stride, stride * length);
    while filled < total {
        let piece = filled.min(total - filled).min(MAX_PIECE);
        first.plus(filled).copy_from(first, piece);
        filled += piece;
    }
    DONE
}

pub(super) extern "C" fn new_list(machine: &mut Machine, element: usize, length: usize) -> usize {
    machine.attempt(|machine| {
        let element = machine.ty(element);
        let list = machine.allocating(|machine| {
            let items = machine.zero_values(Shape::array(element, length), element, length)?;
            machine.list_of(items, length)
        })?;
        Ok(list.0)
    })
}

/// Doubles the capacity of a full list.
pub(super) extern "C" fn grow_list(machine: &mut Machine, list: Address, element: usize) -> usize {
    machine.attempt(|machine| {
        let element = machine.ty(element);
        let length: usize = list.plus(LIST_LENGTH).get();
        let capacity = length.saturating_mul(2).max(MIN_LIST_CAPACITY);
        let items = machine.allocating(|machine| machine.zeroed(Shape::array(element, capacity)))?;
        let old: Address = list.plus(LIST_ITEMS).get();
        items.payload().copy_from(old.payload(), length * stored_bytes(element));
        list.plus(LIST_ITEMS).set(items);
        list.plus(LIST_CAPACITY).set(capacity);
        Ok(DONE)
    })
}
