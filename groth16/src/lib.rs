//! Groth16 on BN254, in snarkjs's formats.
//!
//! This API is internal to zksc and may change in any release.
