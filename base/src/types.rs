//! The language's types.

use std::fmt;
use std::sync::Arc;

use crate::limits::MAX_WIDE_BITS;
use crate::{ClassId, EnumId, Modulus, PredicateId, big};

/// `int`, or `uN` of up to 64 bits. Tests of circuits also use narrower signed ones.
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
    /// `uN` of more than 64 bits.
    Wide(u16),
    /// `mod<M>`
    Mod(Modulus),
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

    /// `uN`, for N from 1 to [`MAX_WIDE_BITS`].
    pub fn unsigned(bits: usize) -> Type {
        assert!((1..=MAX_WIDE_BITS).contains(&bits), "there is no `u{bits}`");
        if bits <= 64 { Type::Int(IntType::unsigned(bits as u8)) } else { Type::Wide(bits as u16) }
    }

    /// The N of `uN`.
    pub fn unsigned_bits(&self) -> Option<usize> {
        match self {
            Type::Int(IntType { bits, signed: false }) => Some((*bits).into()),
            Type::Wide(bits) => Some((*bits).into()),
            _ => None,
        }
    }

    /// What is left once every [`Self::element`] has been taken.
    pub fn innermost(&self) -> &Type {
        self.element().map_or(self, Type::innermost)
    }

    /// For a type whose values are [`crate::Value::Big`], the most bits that one has.
    #[inline]
    pub fn big_bits(&self) -> Option<usize> {
        match self {
            Type::Wide(bits) => Some((*bits).into()),
            Type::Mod(modulus) => Some(modulus.bits()),
            _ => None,
        }
    }

    /// The `uN` or `mod<M>` that [`crate::Schema::type_name`] gives this name.
    pub fn number_named(name: &str) -> Option<Type> {
        if let Some(modulus) = name.strip_prefix("mod<") {
            return Modulus::checked(big::from_decimal(modulus.strip_suffix('>')?)?).map(Type::Mod);
        }
        let bits = usize::try_from(big::from_decimal(name.strip_prefix('u')?)?).ok()?;
        (1..=MAX_WIDE_BITS).contains(&bits).then(|| Type::unsigned(bits))
    }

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Schema;

    #[test]
    fn a_number_type_is_found_by_its_name() {
        for name in ["u1", "u64", "u65", "u8192", "mod<3>", "mod<170141183460469231731687303715884105727>"] {
            assert_eq!(Schema::default().type_name(&Type::number_named(name).unwrap()), name);
        }
        for name in ["u", "u0", "u08", "u8193", "mod<1>", "mod<2>", "mod<91>", "mod<7", "mod<07>"] {
            assert_eq!(Type::number_named(name), None, "{name}");
        }
    }
}
