//! What can go wrong.

use std::{fmt, io};

use zksc_r1cs::FormatError;
use zksc_r1cs::container::Format;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Io(#[from] io::Error),
    /// A `.zkey` or a `.ptau` is damaged, or is something else.
    #[error(transparent)]
    Format(#[from] FormatError),
    /// Some JSON does not have the shape of snarkjs's, or is a key that nothing should be checked against.
    #[error("not a valid {document}: {reason}")]
    Malformed { document: Document, reason: String },
    /// The files are well formed, and do not prove the statement.
    #[error("the proof is rejected: {0}")]
    Rejected(String),
    #[error("the witness is for another circuit: it has {found} values, and the key has {expected} wires")]
    WitnessLength { expected: usize, found: usize },
    /// The proof came out invalid. A key lacks the matrix C, so the two causes cannot be told apart.
    #[error("the witness does not satisfy the key's circuit, or the key is damaged")]
    Unprovable,
    #[error("the key is for another circuit: {0}")]
    OtherCircuit(String),
    /// Someone knows, or may have kept, a secret of the key.
    #[error("{0}")]
    Forgeable(String),
    /// The key is not what its ceremony would have made.
    #[error("{0}")]
    Ceremony(String),
    #[error("the circuit is too large for a .zkey file: {0}")]
    TooLarge(String),
}

impl Error {
    /// For a read within the length that a file had when it was opened.
    pub(crate) fn of_reading(format: Format, error: io::Error) -> Error {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => format.error("it was cut short while it was being read").into(),
            _ => error.into(),
        }
    }

    /// Whether this is a verdict on the statement (exit code 1), and not a fault in a file (exit code 2).
    pub fn is_rejection(&self) -> bool {
        matches!(self, Error::Rejected(_) | Error::Unprovable)
    }
}

/// One of a verifier's three inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Document {
    Key,
    Public,
    Proof,
}

impl fmt::Display for Document {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Document::Key => "verification key",
            Document::Public => "list of public signals",
            Document::Proof => "proof",
        })
    }
}
