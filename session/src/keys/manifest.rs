//! `manifest.json`: what a key folder is for, and how inputs reach its circuit.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use zksc_base::json::Json;
use zksc_base::signal::StoredSignal;

/// Raise this for any change that an earlier release could misread, and keep reading every earlier one.
pub const FORMAT: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u64,
    pub predicate: String,
    pub fingerprint: String,
    /// The `-O` level that the circuit was compiled at.
    pub level: u8,
    pub inputs: Vec<StoredSignal>,
    /// The SHA-256 of each binary file.
    pub checksums: BTreeMap<String, String>,
    /// There under `--recursion=pairing` alone. An earlier release finds such a folder stale if that matters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pairing: Option<InnerKeyHashes>,
}

/// For each predicate that a circuit verifies, the SHA-256 of the verification key that it has built in.
pub type InnerKeyHashes = BTreeMap<String, String>;

impl Manifest {
    pub fn from_json(json: &Json) -> Result<Self, String> {
        match json.get("format").and_then(Json::as_u64) {
            Some(FORMAT) => Self::deserialize(json).map_err(|error| error.to_string()),
            Some(later) if later > FORMAT => {
                Err(format!("it has format {later}, which needs a later release of zksc"))
            }
            _ => Err("it has no valid `format`".into()),
        }
    }
}
