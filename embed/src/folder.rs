//! The stored form of a built folder, which `zksc build` writes.
//!
//! The program is stored as source, since that is the form of it that every later release must go on reading.
//!
//! This module is internal to zksc and may change in any release.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use zksc_base::digest::checksum;
use zksc_base::json::{self, Json};
use zksc_base::signal::StoredSignal;

/// Raise this for any change that an earlier release could misread, and keep reading every earlier one.
const FORMAT: u64 = 1;

pub const MANIFEST: &str = "zksc.json";
pub const PROGRAM: &str = "program.json";

pub fn proving_key(predicate: &str) -> String {
    format!("{predicate}.zkey")
}

pub fn witness_program(predicate: &str) -> String {
    format!("{predicate}.witness")
}

pub fn verification_key(predicate: &str) -> String {
    format!("{predicate}.verification_key.json")
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u64,
    /// The SHA-256 of each other file that is loaded.
    pub checksums: BTreeMap<String, String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct StoredProgram {
    /// The main file is the first. The standard library is not among them.
    pub sources: Vec<StoredSource>,
    pub entries: Vec<String>,
    /// Those that the entry points prove or verify.
    pub predicates: BTreeMap<String, StoredPredicate>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct StoredSource {
    pub name: String,
    /// For each path that it imports, a position among the sources.
    pub imports: BTreeMap<String, usize>,
    pub text: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct StoredPredicate {
    pub fingerprint: String,
    /// The inputs of its pinned circuit. One that is only verified has none, and no proving key or witness program.
    pub inputs: Option<Vec<StoredSignal>>,
}

impl Manifest {
    pub fn of(files: &BTreeMap<String, Vec<u8>>) -> Self {
        Self {
            format: FORMAT,
            checksums: files.iter().map(|(name, bytes)| (name.clone(), checksum(bytes))).collect(),
        }
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, String> {
        let json = parse(bytes)?;
        match json.get("format").and_then(Json::as_u64) {
            Some(FORMAT) => Self::deserialize(&json).map_err(|error| error.to_string()),
            Some(later) if later > FORMAT => {
                Err(format!("it has format {later}, which needs a later release of zksc"))
            }
            _ => Err("it has no valid `format`".into()),
        }
    }
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Json, String> {
    json::parse(str::from_utf8(bytes).map_err(|error| error.to_string())?).map_err(|error| error.to_string())
}
