//! The two ways in which a predicate can verify a proof, and the inputs that a pairing check adds to a circuit.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recursion {
    #[default]
    Fold,
    Pairing,
}

/// How many fields a circuit takes to check one proof. `std/groth16.zks` says what they are.
pub const EVIDENCE_WIDTH: usize = 29;

/// The input that holds those of one of the proofs in `input`, counted through its layout. Pinned keys record it. No
/// witness has such a name, since no site is a number.
pub fn evidence_name(input: &str, ordinal: usize) -> String {
    format!("verify.{input}.{ordinal}")
}
