//! Values on their way to and from JSON, where the back end has a say in the form of each proof.

use std::path::Path;

use zksc_base::json::{self, Json};
use zksc_base::text::{MAX_JSON_BYTES, TextError};
use zksc_base::value::Evidence;
use zksc_base::{Proof, Recursion, Type, Value};

use super::{Backend, Session};
use crate::files::{self, Access};

impl Session<'_> {
    /// With `secret`, folded proofs are checkpoints. Otherwise they are compressed.
    pub(super) fn to_json(&self, ty: &Type, value: &Value, secret: bool) -> Result<Json, String> {
        if value.proofs().is_empty() {
            return json::write_value(self.schema, ty, value);
        }
        let mut value = value.clone();
        value.change_evidence(&mut |proof| {
            let written = match (self.backend, &proof.evidence) {
                (_, Evidence::Symbolic) if secret && self.recursion == Recursion::Fold => {
                    Some(json::symbolic_checkpoint())
                }
                (Backend::Real(_, prover), _) if secret => prover.folding.checkpoint(proof)?,
                (Backend::Real(_, prover), _) => prover.folding.compress(proof)?,
                _ => None,
            };
            Ok::<_, String>(written.map(Evidence::Loaded))
        })?;
        json::write_value(self.schema, ty, &value)
    }

    /// Resumes each checkpoint in a value that was read from JSON. None stays as it was read, so that writing the
    /// proof again cannot copy its secrets.
    pub fn resume_within(&self, value: &mut Value) -> Result<(), String> {
        value.change_evidence(&mut |proof| match &proof.evidence {
            Evidence::Loaded(evidence) if json::is_checkpoint(evidence) => {
                let name = &self.schema.predicate(proof.predicate).name;
                let resumed = self.resume(proof, evidence);
                resumed.map(Some).map_err(|why| format!("the checkpoint of `{name}` is refused: {why}"))
            }
            _ => Ok(None),
        })
    }

    fn resume(&self, proof: &Proof, checkpoint: &Json) -> Result<Evidence, String> {
        let folding = match self.backend {
            Backend::Real(_, prover) if prover.folds(proof.predicate) => Some(&prover.folding),
            _ => None,
        };
        let why = match (json::is_symbolic(checkpoint), folding, self.backend) {
            (false, Some(folding), _) => return folding.resume(proof, checkpoint).map(Evidence::Made),
            (true, None, _) => return Ok(Evidence::Symbolic),
            (true, Some(_), _) => {
                "it is symbolic; only the real back end saves one that the real back end can extend"
            }
            _ if self.recursion == Recursion::Pairing => {
                "it is a folded proof, which needs `--recursion=fold`"
            }
            (.., Backend::Real(..)) => "it is a folded proof, and this program does not fold that predicate",
            // Saving it again would replace the whole chain with a symbolic proof.
            _ => "it is real, and only the real back end can verify and extend it",
        };
        Err(why.into())
    }

    pub(super) fn read(&self, ty: &Type, path: &Path) -> Result<Value, String> {
        let json = files::read_json(path)?;
        let mut value =
            json::read_value(self.schema, ty, &json).map_err(|error| files::unreadable(path, error))?;
        self.resume_within(&mut value).map_err(|why| files::unreadable(path, why))?;
        Ok(value)
    }

    pub(super) fn write(&self, ty: &Type, value: &Value, path: &Path, secret: bool) -> Result<(), String> {
        let text = format!("{}\n", self.to_json(ty, value, secret)?);
        // What is saved must load again.
        if text.len() as u64 > MAX_JSON_BYTES {
            return Err(files::unwritable(path, TextError::TooLarge(MAX_JSON_BYTES)));
        }
        json::screen(&text).map_err(|why| files::unwritable(path, why))?;
        files::write_bytes(path, if secret { Access::Secret } else { Access::Usual }, text.as_bytes())
    }
}
