//! The language's types.

use std::fmt;
use std::sync::Arc;

use crate::{ClassId, EnumId, PredicateId};

/// An integer type. The language has five; tests of circuits also use narrower ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntType {
    pub bits: u8,
    pub signed: bool,
}

impl IntType {
    pub const INT: Self = Self { bits: 64, signed: true };
    pub const U8: Self = Self::unsigned(8);
    pub const U16: Self = Self::unsigned(16);
    pub const U32: Self = Self::unsigned(32);
    pub const U64: Self = Self::unsigned(64);

    pub const fn unsigned(bits: u8) -> Self {
        Self { bits, signed: false }
    }

    pub fn lowest(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn highest(self) -> i128 {
        self.lowest() + (1 << self.bits) - 1
    }

    pub fn contains(self, value: i128) -> bool {
        (self.lowest()..=self.highest()).contains(&value)
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::INT => f.write_str("int"),
            Self { bits, signed: true } => write!(f, "i{bits}"),
            Self { bits, signed: false } => write!(f, "u{bits}"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Void,
    Bool,
    Int(IntType),
    Field,
    Enum(EnumId),
    /// `T[A][B]` is `Array(Array(T, B), A)`.
    Array(Arc<Type>, usize),
    List(Arc<Type>),
    Ref(Arc<Type>),
    Class(ClassId),
    /// `proofOf[name]`, or `proof` without a predicate.
    Proof(Option<PredicateId>),
    String,
}

impl Type {
    pub const INT: Type = Type::Int(IntType::INT);

    pub fn array(element: Type, length: usize) -> Type {
        Type::Array(Arc::new(element), length)
    }

    /// What an array, a list or a reference holds.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Type::Array(element, _) | Type::List(element) | Type::Ref(element) => Some(element),
            _ => None,
        }
    }
}
