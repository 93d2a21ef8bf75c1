//! Matches key folders to the predicates of a program.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use zksc_base::digest::checksum;
use zksc_base::{Diagnostic, PredicateId, Schema};
use zksc_groth16::VerifyingKey;
use zksc_witness::Recipe;

use super::{InnerKeyHashes, KeyFolder, Pinned};
use crate::recursion::{self, Family};
use crate::relation::Parts;

type Result<T> = std::result::Result<T, Diagnostic>;

/// What pinning needs to know of a program.
pub trait Pinnable {
    fn schema(&self) -> &Schema;

    fn fingerprint(&self, id: PredicateId) -> String;

    /// The predicates that it is folded with, itself among them, if it is folded.
    fn family(&self, id: PredicateId) -> Option<&[PredicateId]>;

    /// Under pairing recursion, the predicates that it verifies.
    fn inner(&self, id: PredicateId) -> Option<Vec<PredicateId>>;

    fn imported_key(&self, id: PredicateId) -> Option<&VerifyingKey>;

    /// The circuit that the source gives now at that level, if it gives one.
    fn recompile(&self, id: PredicateId, level: u8) -> Option<Pinned>;
}

/// The folder of `--keys`, for one program.
pub struct KeyStore<'a, P> {
    pub root: &'a Path,
    pub program: P,
}

impl<P: Pinnable> KeyStore<'_, P> {
    pub fn path(&self, predicate: PredicateId) -> PathBuf {
        self.root.join(&self.program.schema().predicate(predicate).name)
    }

    /// The predicate's folder, unless it is missing or was made for another predicate, family or inner key.
    pub fn open(&self, id: PredicateId) -> Result<KeyFolder> {
        let folder = self.open_alone(id)?;
        let is_of = |members| folder.is_of_family(&self.family(id, members)?).map_err(Diagnostic::error);
        match self.program.family(id) {
            None if folder.is_folded() && self.program.inner(id).is_some() => {
                Err(self.stale(id, "was folded when they were made, which `--recursion=fold` does"))
            }
            None if folder.is_folded() => Err(self.stale(id, "is no longer folded")),
            None => self.check_inner_keys(id, folder),
            Some(_) if folder.manifest.pairing.is_some() => {
                Err(self.stale(id, "is folded here, and they were made with `--recursion=pairing`"))
            }
            Some(_) if !folder.is_folded() => Err(self.stale(id, "was not folded when they were made")),
            Some(members) if is_of(members)? => Ok(folder),
            Some(_) => Err(self.stale(id, "was folded with other predicates when they were made")),
        }
    }

    fn check_inner_keys(&self, id: PredicateId, folder: KeyFolder) -> Result<KeyFolder> {
        let (now, then) =
            (self.pairing(id)?.unwrap_or_default(), folder.manifest.pairing.clone().unwrap_or_default());
        match now.keys().chain(then.keys()).find(|name| now.get(*name) != then.get(*name)) {
            Some(name) => {
                Err(self.stale(id, &format!("has another key of `{}` built in", name.escape_debug())))
            }
            None => Ok(folder),
        }
    }

    /// Under pairing recursion, the key of each predicate that `id` verifies.
    fn inner_keys(&self, id: PredicateId) -> Result<BTreeMap<PredicateId, VerifyingKey>> {
        let schema = self.program.schema();
        let key = |inner: PredicateId| {
            if let Some(key) = self.program.imported_key(inner) {
                return Ok((inner, key.clone()));
            }
            let why = format!("verifies `{}`, whose keys are stale or missing", schema.predicate(inner).name);
            let folder = self
                .open(inner)
                .map_err(|own| if self.path(id).exists() { self.stale(id, &why) } else { own })?;
            Ok((inner, folder.key_to_build_in(schema, inner).map_err(Diagnostic::error)?))
        };
        self.program.inner(id).into_iter().flatten().map(key).collect()
    }

    /// Checks that those which are pinned are current, and belong to their proving keys.
    pub fn check_inner(&self, id: PredicateId) -> Result<()> {
        let mut pinned =
            self.inner_keys(id)?.into_keys().filter(|&inner| self.program.imported_key(inner).is_none());
        pinned.try_for_each(|inner| self.open(inner)?.groth16().map(drop).map_err(Diagnostic::error))
    }

    /// What a manifest records of the inner keys.
    pub fn pairing(&self, id: PredicateId) -> Result<Option<InnerKeyHashes>> {
        let hash = |(inner, key): (PredicateId, VerifyingKey)| {
            let numbers: Vec<_> = key.coordinates().iter().map(ToString::to_string).collect();
            (self.program.schema().predicate(inner).name.clone(), checksum(numbers.join(" ").as_bytes()))
        };
        self.program.inner(id).map(|_| Ok(self.inner_keys(id)?.into_iter().map(hash).collect())).transpose()
    }

    /// The pinned circuits of the predicates that are folded with `id`.
    pub fn family(&self, id: PredicateId, members: &[PredicateId]) -> Result<Family> {
        let schema = self.program.schema();
        let relation = |&member: &PredicateId| {
            let why = format!(
                "is folded with `{}`, whose keys are stale or missing",
                schema.predicate(member).name
            );
            let folder = self.open_alone(member).map_err(|_| self.stale(id, &why))?;
            Ok(folder.circuit(schema, member).map_err(Diagnostic::error)?.r1cs)
        };
        recursion::keys::family(&members.iter().map(relation).collect::<Result<Vec<_>>>()?)
            .map_err(Diagnostic::error)
    }

    fn stale(&self, id: PredicateId, why: &str) -> Diagnostic {
        let predicate = self.program.schema().predicate(id);
        Diagnostic::error(format!("the keys in {} are stale", self.path(id).display()))
            .at(predicate.span, format!("`{}` {why}", predicate.name))
            .help("undo the change, or make new keys with `zksc setup FILE --keys DIR --force`")
    }

    fn open_alone(&self, id: PredicateId) -> Result<KeyFolder> {
        let (predicate, path) = (self.program.schema().predicate(id), self.path(id));
        if !path.exists() {
            return Err(Diagnostic::error(format!(
                "there are no keys for `{}` in {}",
                predicate.name,
                self.root.display()
            ))
            .at(predicate.span, "")
            .help("make them with `zksc setup FILE --keys DIR`"));
        }
        let folder = KeyFolder::open(&path).map_err(Diagnostic::error)?;
        if folder.fingerprint() != self.program.fingerprint(id) && !self.compiles_to(id, &folder) {
            return Err(self.stale(id, "has changed since they were made"));
        }
        Ok(folder)
    }

    /// A change that leaves the very same circuit, such as a loop that now serves only the compute side, is none.
    fn compiles_to(&self, id: PredicateId, folder: &KeyFolder) -> bool {
        let (Ok(pinned), Some(fresh)) =
            (folder.circuit(self.program.schema(), id), self.program.recompile(id, folder.level()))
        else {
            return false;
        };
        pinned.signals == fresh.signals
            && pinned.witness_program == fresh.witness_program
            && zksc_groth16::circuit_hash(&pinned.r1cs) == zksc_groth16::circuit_hash(&fresh.r1cs)
    }

    /// The folder's circuit, once its parts are known to belong together.
    pub fn parts(&self, id: PredicateId, folder: &KeyFolder) -> Result<Parts> {
        let schema = self.program.schema();
        let damaged = |why: String| {
            Diagnostic::error(format!("the key folder {} is damaged: {why}", folder.path().display()))
        };
        let Pinned { r1cs, witness_program, signals, .. } =
            folder.circuit(schema, id).map_err(Diagnostic::error)?;
        let recipe = Recipe::from_bytes(&witness_program).map_err(damaged)?;
        let sealed = self.program.family(id).map_or(0, |_| r1cs.public.max(1));
        let scalars = signals.iter().fold(sealed, |sum: usize, signal| sum.saturating_add(signal.width));
        if (recipe.inputs(), recipe.wires()) != (scalars, r1cs.wires)
            || (sealed > 0 && sealed != 1 + recursion::proof_positions(schema, &signals).len())
        {
            return Err(damaged("its witness program is for another circuit".into()));
        }
        Ok(Parts { r1cs, recipe, signals })
    }
}
