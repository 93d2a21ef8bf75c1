//! Types, values, locations and hashes that every stage shares.
//!
//! This API is internal to zksc and may change in any release.

#[cfg(unix)]
pub mod atomic;
pub mod big;
pub mod claim;
pub mod diagnostic;
pub mod digest;
pub mod failure;
pub mod host;
pub mod json;
pub mod label;
pub mod layout;
pub mod limits;
pub mod operator;
pub mod poseidon;
pub mod recursion;
pub mod schema;
pub mod show;
pub mod signal;
pub mod source;
pub mod text;
pub mod trace;
pub mod types;
pub mod value;

pub use big::{BigUint, Modulus};
pub use diagnostic::Diagnostic;
pub use failure::{Failure, FailureKind};
pub use host::Host;
pub use label::Label;
pub use operator::{BinaryOp, ByteHash, UnaryOp};
pub use recursion::Recursion;
pub use schema::{ClassId, EnumId, PredicateId, Schema};
pub use source::{FileId, SourceMap, Span};
pub use types::{IntType, Type};
pub use value::{Proof, Value};

/// An element of BN254's scalar field.
pub type Field = ark_bn254::Fr;

/// Declares a small typed index into a table.
#[macro_export]
macro_rules! id {
    ($(#[$meta:meta])* $name:ident) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(u32::try_from(index).expect("the size limits keep every table below 2^32 entries"))
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
