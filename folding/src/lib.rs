//! Recursive proofs by folding.
//!
//! A [`Family`] of relations makes one step circuit, whose state is a stack of proven digests. A [`Prover`] folds its
//! steps with Nova, and compresses a [`Proof`] that is to be published, or makes a checkpoint of it. `docs/folding.md` gives the arguments
//! for soundness and for secrecy.
//!
//! This API is internal to zksc and may change in any release.

mod compressed;
mod error;
mod family;
mod inner_product;
pub mod inspect;
mod key;
mod nova;
mod parameters;
mod prover;
pub mod stack;
mod step;

pub use compressed::CompressedProof;
pub use error::Error;
pub use family::{Family, MAX_OPERANDS};
pub use key::{VerificationKey, is_folded};
pub use nova::check_features;
pub use parameters::Parameters;
pub use prover::{Generator, Linking, MAX_REPLAY, Proof, Prover};
pub use step::Advice;
