//! Why a folded proof could not be made, read or accepted.

use nova_snark::errors::NovaError;

use crate::MAX_REPLAY;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("folded proofs need a processor with the {0} instructions, and this one lacks them")]
    Processor(&'static str),
    /// A file, or a relation, that is not of the form expected.
    #[error("{0}")]
    Malformed(String),
    /// A well-formed proof that does not prove the claim.
    #[error("{0}")]
    Rejected(&'static str),
    #[error("the witness breaks constraint {0}")]
    Unsatisfied(usize),
    #[error("one of the step's proof inputs has no proof behind it")]
    Unproven,
    #[error(
        "joining these proofs would replay {0} steps, and the limit is {MAX_REPLAY}: only the longest history \
         among a predicate's proof inputs is extended, and each of the others is folded again at every use"
    )]
    Replay(u64),
    #[error("folding failed: {0}")]
    Nova(String),
}

impl Error {
    pub(crate) fn malformed(why: impl Into<String>) -> Self {
        Self::Malformed(why.into())
    }
}

impl From<NovaError> for Error {
    fn from(error: NovaError) -> Self {
        Self::Nova(error.to_string())
    }
}
