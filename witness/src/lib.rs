//! Witness programs: a portable, stored form that computes every wire of a circuit, and what it means.
//!
//! This API is internal to zksc and may change in any release.

mod interpret;
mod limbs;
mod network;
pub mod program;
pub mod validate;

use serde::{Deserialize, Serialize};

pub use network::Network;
use program::{Function, Instr};

const MAGIC: &[u8] = b"zksc-witness";
const LATEST_VERSION: u32 = 3;

/// A portable witness program.
///
/// The witness is the constant one, the inputs, then the kept ones among the wires that the last function writes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recipe {
    pub functions: Vec<Function>,
    /// One bit for each wire of the last function. The others were substituted away.
    pub kept: Vec<u64>,
}

impl Recipe {
    /// The versioned form that key folders store: the magic, the version in four little-endian bytes, then the recipe
    /// in bincode 2's standard encoding.
    pub fn to_bytes(&self) -> Vec<u8> {
        let body = bincode::serde::encode_to_vec(self, bincode::config::standard());
        [MAGIC, &self.version().to_le_bytes(), &body.expect("a recipe is plain data")].concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Recipe, String> {
        let header = bytes.strip_prefix(MAGIC).and_then(|rest| rest.split_first_chunk());
        let (&version, body) = header.ok_or("this is not a witness program")?;
        let version = u32::from_le_bytes(version);
        if !(1..=LATEST_VERSION).contains(&version) {
            return Err(format!(
                "the witness program is of version {version}, and this zksc reads up to {LATEST_VERSION}"
            ));
        }
        let damaged = |why: &str| format!("the witness program is damaged: {why}");
        let (recipe, length): (Recipe, _) =
            bincode::serde::decode_from_slice(body, bincode::config::standard())
                .map_err(|_| damaged("it is cut short or garbled"))?;
        if length != body.len() {
            return Err(damaged("bytes follow its end"));
        }
        if version != recipe.version() {
            return Err(damaged("its instructions are not of its version"));
        }
        validate::check(&recipe).map_err(damaged)?;
        Ok(recipe)
    }

    /// The earliest that has all its instructions, so that a circuit that needs no later one is stored as it always was.
    fn version(&self) -> u32 {
        self.functions.iter().flat_map(|function| &function.body).map(Instr::version).max().unwrap_or(1)
    }

    pub fn inputs(&self) -> usize {
        self.main().params.len()
    }

    pub fn wires(&self) -> usize {
        1 + self.inputs() + self.kept.iter().map(|word| word.count_ones() as usize).sum::<usize>()
    }

    pub fn main(&self) -> &Function {
        self.functions.last().expect("a recipe has a function")
    }
}
