//! Groth16 on BN254, in snarkjs's formats.
//!
//! This API is internal to zksc and may change in any release.

// WebAssembly only proves and verifies, and leaving out the rest shortens its build.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

#[cfg(not(target_family = "wasm"))]
mod adopt;
#[cfg(not(target_family = "wasm"))]
mod ceremony;
mod error;
#[cfg(not(target_family = "wasm"))]
mod evidence;
#[cfg(not(target_family = "wasm"))]
mod hash;
mod json;
mod kernel;
mod points;
mod progress;
mod prove;
#[cfg(not(target_family = "wasm"))]
mod setup;
#[cfg(not(target_family = "wasm"))]
mod solidity;
pub mod split;
#[cfg(test)]
mod tests;
mod verify;
mod zkey;

#[cfg(not(target_family = "wasm"))]
pub use adopt::{Adoption, check_key_matches};
#[cfg(not(target_family = "wasm"))]
pub use ceremony::{Contribution, PowersOfTau, check_ceremony, check_secrets, share_secrets};
pub use error::{Document, Error};
#[cfg(not(target_family = "wasm"))]
pub use evidence::evidence;
#[cfg(not(target_family = "wasm"))]
pub use hash::circuit_hash;
pub use json::{public_from_json, public_to_json, verify_json};
pub use progress::Progress;
pub use prove::prove;
#[cfg(not(target_family = "wasm"))]
pub use setup::setup;
#[cfg(not(target_family = "wasm"))]
pub use solidity::{ContractName, MAX_DEPLOYABLE_SIGNALS, calldata, solidity};
pub use verify::{Proof, VerifyingKey, verify};
pub use zkey::ProvingKey;
