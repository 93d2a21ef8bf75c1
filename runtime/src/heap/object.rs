//! What every object starts with, and raw access to the rest of it.

use super::block::MAX_SMALL_BYTES;

pub const WORD: usize = 8;
pub const HEADER_BYTES: usize = size_of::<Header>();

/// The largest size that a header can describe.
pub const MAX_OBJECT_BYTES: usize = u32::MAX as usize * WORD;

/// Where an object keeps its pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// It has none.
    Plain,
    /// The first `tag` words are pointers or null.
    Pointers,
    /// As `Pointers`, and each points to an array.
    Rows,
    /// `tag` is a class, whose layout says.
    Instance,
}

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Header {
    /// An instance's class, or an array's size in words.
    pub tag: u32,
    pub kind: Kind,
    /// Set once an array may have two owners, and never cleared: whoever writes to it copies it first.
    pub shared: bool,
    /// A large object lives outside the blocks, so it carries its own mark.
    pub(super) large: bool,
    pub(super) marked: bool,
}

impl Header {
    pub fn new(kind: Kind, tag: u32, bytes: usize) -> Self {
        Self { tag, kind, shared: false, large: bytes > MAX_SMALL_BYTES, marked: false }
    }

    /// The header as generated code stores it.
    pub fn to_bits(self) -> u64 {
        // SAFETY: the sizes agree, so there is no padding, and any bytes are a `u64`.
        unsafe { std::mem::transmute(self) }
    }
}

/// An object, a place in one, or a buffer on the native stack.
///
/// Its accessors are raw. They rest on the program being well typed: every address comes from the allocator or from
/// generated code, with the layout of its static type, and is on the stack or in a live object while it is in use.
/// That is why the type stays inside this crate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Address(pub usize);

impl Address {
    pub const NULL: Self = Self(0);

    pub fn is_null(self) -> bool {
        self == Self::NULL
    }

    pub fn plus(self, bytes: usize) -> Self {
        Self(self.0 + bytes)
    }

    pub fn payload(self) -> Self {
        self.plus(HEADER_BYTES)
    }

    pub fn pointer<T>(self) -> *mut T {
        std::ptr::with_exposed_provenance_mut(self.0)
    }

    pub fn get<T: Copy>(self) -> T {
        // SAFETY: see the type.
        unsafe { *self.pointer() }
    }

    pub fn set<T: Copy>(self, value: T) {
        // SAFETY: see the type.
        unsafe { *self.pointer() = value }
    }

    pub fn header(self) -> Header {
        self.get()
    }

    pub fn share(self) {
        self.plus(std::mem::offset_of!(Header, shared)).set(true);
    }

    /// The slice must not outlive the helper that takes it.
    pub fn slice<'a, T>(self, length: usize) -> &'a [T] {
        // SAFETY: see the type.
        unsafe { std::slice::from_raw_parts(self.pointer(), length) }
    }

    /// As `slice`. No other slice of these bytes may be in use.
    pub fn slice_mut<'a, T>(self, length: usize) -> &'a mut [T] {
        // SAFETY: see the type.
        unsafe { std::slice::from_raw_parts_mut(self.pointer(), length) }
    }

    pub fn fill(self, byte: u8, bytes: usize) {
        // SAFETY: see the type.
        unsafe { self.pointer::<u8>().write_bytes(byte, bytes) }
    }

    pub fn copy_from(self, source: Address, bytes: usize) {
        // SAFETY: see the type.
        unsafe { self.pointer::<u8>().copy_from(source.pointer(), bytes) }
    }
}
