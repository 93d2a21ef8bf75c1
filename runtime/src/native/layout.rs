//! How values lie in memory. Generated code and the helpers both follow this file.
//!
//! An integer of up to 64 bits, a `bool` or an enum is stored in place, and a field as four words in Montgomery form.
//! Anything else is a pointer.

use zksc_base::{ClassId, Field, Schema, Type};

use crate::heap::{HEADER_BYTES, Header, Kind, WORD};

/// A list is a header, then the array that holds its elements, its length, and that array's capacity.
pub const LIST_ITEMS: usize = HEADER_BYTES;
pub const LIST_LENGTH: usize = LIST_ITEMS + WORD;
pub const LIST_CAPACITY: usize = LIST_LENGTH + WORD;

/// A `ref` is a header and its value. A computed input is the same, with its [`Shape::input`] flags after the value.
pub const CELL_VALUE: usize = HEADER_BYTES;

/// The distance between the values in a buffer that generated code passes to a helper.
pub const BUFFER_STRIDE: usize = size_of::<Field>();

pub fn is_pointer(ty: &Type) -> bool {
    !matches!(ty, Type::Void | Type::Bool | Type::Int(_) | Type::Field | Type::Enum(_))
}

/// The bytes that a value takes in an array or an object.
pub fn stored_bytes(ty: &Type) -> usize {
    match ty {
        Type::Void => 0,
        Type::Bool => 1,
        Type::Int(int) => usize::from(int.bits).div_ceil(8).next_power_of_two(),
        Type::Enum(_) => 4,
        Type::Field => size_of::<Field>(),
        _ => WORD,
    }
}

/// A wide or modular number is a header and this many words, least significant first. It never changes.
pub fn limb_count(ty: &Type) -> usize {
    ty.big_bits().expect("a wide or modular type").div_ceil(64)
}

/// Whether `==` is the equality of the stored bytes: for a pointer, identity.
pub fn compares_by_bytes(schema: &Schema, ty: &Type) -> bool {
    match ty {
        Type::Wide(_) | Type::Mod(_) | Type::Array(..) | Type::String | Type::Proof(_) => false,
        // An object of a subclass that is not context-aware has no identity.
        Type::Class(class) => schema.family(*class).all(|member| schema.class(member).context_aware),
        _ => true,
    }
}

/// What to allocate.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub header: Header,
    pub bytes: usize,
}

impl Shape {
    fn new(kind: Kind, tag: usize, bytes: usize) -> Self {
        // A tag that is cut short is never used, since the heap refuses such a size.
        Self { header: Header::new(kind, tag as u32, bytes), bytes }
    }

    pub(super) fn with_payload(kind: Kind, bytes: usize) -> Self {
        let words = bytes.div_ceil(WORD);
        Self::new(kind, words, words.saturating_mul(WORD).saturating_add(HEADER_BYTES))
    }

    pub fn array(element: &Type, length: usize) -> Self {
        let kind = match element {
            Type::Array(..) => Kind::Rows,
            _ if is_pointer(element) => Kind::Pointers,
            _ => Kind::Plain,
        };
        Self::with_payload(kind, stored_bytes(element).saturating_mul(length))
    }

    pub fn number(ty: &Type) -> Self {
        Self::with_payload(Kind::Plain, limb_count(ty) * WORD)
    }

    pub fn cell(value: &Type) -> Self {
        Self::array(value, 1)
    }

    pub(super) fn list() -> Self {
        Self::new(Kind::Pointers, 1, LIST_CAPACITY + WORD)
    }

    /// A cell, the number of its scalars that have no value yet, and a byte for each that says if it has.
    pub(super) fn input(value: &Type, scalars: usize) -> Self {
        let Self { header, bytes } = Self::cell(value);
        Self::new(header.kind, header.tag as usize, scalars.saturating_add(bytes + WORD))
    }
}

#[derive(Clone, Debug)]
pub struct ClassLayout {
    pub shape: Shape,
    /// Of each field. A class's own follow its parent's, so an upcast changes nothing.
    pub offsets: Vec<usize>,
}

impl ClassLayout {
    pub fn new(schema: &Schema, class: ClassId) -> Self {
        let mut end = HEADER_BYTES;
        let mut offsets = vec![];
        for field in &schema.class(class).fields {
            let bytes = stored_bytes(&field.ty);
            let offset = end.next_multiple_of(bytes.clamp(1, WORD));
            offsets.push(offset);
            end = offset + bytes;
        }
        Self { shape: Shape::new(Kind::Instance, class.index(), end), offsets }
    }
}
