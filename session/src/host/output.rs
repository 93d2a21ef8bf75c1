//! The folder of `--out`.

use std::path::{Path, PathBuf};

use zksc_base::Field;
use zksc_base::json::{self, Json};
use zksc_r1cs::wtns;

use crate::files::{self, Access};

#[derive(Clone, Debug)]
pub struct Output {
    pub folder: PathBuf,
    pub keep_witness: bool,
}

impl Output {
    fn of_proof(&self, predicate: &str, ordinal: usize) -> PathBuf {
        self.folder.join(predicate).join(ordinal.to_string())
    }

    pub fn write_key(&self, predicate: &str, key: &Json) -> Result<(), String> {
        files::write_json(&self.folder.join(predicate).join("verification_key.json"), Access::Usual, key)
    }

    /// The proof goes last, so that one that is there has the rest beside it.
    pub fn write_proof(
        &self,
        predicate: &str,
        ordinal: usize,
        public: &[Field],
        proof: &Json,
    ) -> Result<(), String> {
        let folder = self.of_proof(predicate, ordinal);
        files::write_json(&folder.join("public.json"), Access::Usual, &json::signals(public))?;
        files::write_json(&folder.join("proof.json"), Access::Usual, proof)
    }

    pub fn write_witness(
        &self,
        predicate: &str,
        ordinal: usize,
        witness: &[Field],
        input: &Json,
    ) -> Result<(), String> {
        let folder = self.of_proof(predicate, ordinal);
        write_witness(&folder.join("witness.wtns"), witness)?;
        files::write_json(&folder.join("input.json"), Access::Secret, input)
    }
}

pub fn write_witness(path: &Path, witness: &[Field]) -> Result<(), String> {
    files::write(path, Access::Secret, |file| wtns::write(witness, file))
}
