//! Groth16 on BN254, in snarkjs's formats.
//!
//! This API is internal to zksc and may change in any release.

mod adopt;
mod ceremony;
mod error;
mod hash;
mod json;
mod kernel;
mod points;
mod progress;
mod prove;
mod setup;
mod solidity;
#[cfg(test)]
mod tests;
mod verify;
mod zkey;

pub use adopt::{Adoption, check_key_matches};
pub use ceremony::{Contribution, PowersOfTau, check_ceremony, check_secrets, share_secrets};
pub use error::{Document, Error};
pub use hash::circuit_hash;
pub use json::{public_from_json, public_to_json, verify_json};
pub use progress::Progress;
pub use prove::prove;
pub use setup::setup;
pub use solidity::{ContractName, MAX_DEPLOYABLE_SIGNALS, calldata, solidity};
pub use verify::{Proof, VerifyingKey, verify};
pub use zkey::ProvingKey;
