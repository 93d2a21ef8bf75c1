//! Matches key folders to the predicates of a program.

use std::path::{Path, PathBuf};

use zksc_base::{Diagnostic, PredicateId};
use zksc_session::keys::{KeyFolder, Pinned};
use zksc_session::recursion::{self, Family};
use zksc_session::relation::Relation;
use zksc_session::timings::Phase;
use zksc_witness::Recipe;

use crate::error::{self, Error, Result};
use crate::pipeline::{Options, Projection, Source};
use crate::solver::Parts;
use zksc_frontend::fingerprint;

/// The folder of `--keys`, for one program.
pub struct KeyStore<'a> {
    pub root: &'a Path,
    pub source: &'a Source<'a>,
    pub projection: &'a Projection,
    pub options: &'a Options,
}

impl<'a> KeyStore<'a> {
    pub fn path(&self, predicate: PredicateId) -> PathBuf {
        self.root.join(&self.source.schema().predicate(predicate).name)
    }

    /// The predicate's folder, unless it is missing or was made for another predicate or another family.
    pub fn open(&self, id: PredicateId) -> Result<KeyFolder> {
        let folder = self.open_alone(id)?;
        match self.projection.families.of(id) {
            None if folder.is_folded() => Err(self.stale(id, "is no longer folded")),
            None => Ok(folder),
            Some(_) if !folder.is_folded() => Err(self.stale(id, "was not folded when they were made")),
            Some(members) if folder.is_of_family(&self.family(id, members)?)? => Ok(folder),
            Some(_) => Err(self.stale(id, "was folded with other predicates when they were made")),
        }
    }

    /// The pinned circuits of the predicates that are folded with `id`.
    pub fn family(&self, id: PredicateId, members: &[PredicateId]) -> Result<Family> {
        let schema = self.source.schema();
        let relation = |&member: &PredicateId| {
            let why = format!(
                "is folded with `{}`, whose keys are stale or missing",
                schema.predicate(member).name
            );
            let folder = self.open_alone(member).map_err(|_| self.stale(id, &why))?;
            Ok(folder.circuit(schema, member)?.r1cs)
        };
        Ok(recursion::keys::family(&members.iter().map(relation).collect::<Result<Vec<_>>>()?)?)
    }

    fn stale(&self, id: PredicateId, why: &str) -> Error {
        let predicate = self.source.schema().predicate(id);
        Diagnostic::error(format!("the keys in {} are stale", self.path(id).display()))
            .at(predicate.span, format!("`{}` {why}", predicate.name))
            .help("undo the change, or make new keys with `zksc setup FILE --keys DIR --force`")
            .into()
    }

    fn open_alone(&self, id: PredicateId) -> Result<KeyFolder> {
        let (predicate, path) = (self.source.schema().predicate(id), self.path(id));
        if !path.exists() {
            return Err(Diagnostic::error(format!(
                "there are no keys for `{}` in {}",
                predicate.name,
                self.root.display()
            ))
            .at(predicate.span, "")
            .help("make them with `zksc setup FILE --keys DIR`")
            .into());
        }
        let folder = KeyFolder::open(&path)?;
        if folder.fingerprint() != fingerprint(&self.source.program, self.source.sources, id)
            && !self.compiles_to(id, &folder)
        {
            return Err(self.stale(id, "has changed since they were made"));
        }
        Ok(folder)
    }

    /// A change that leaves the very same circuit, such as a loop that now serves only the compute side, is none.
    fn compiles_to(&self, id: PredicateId, folder: &KeyFolder) -> bool {
        let options = Options { level: folder.level(), ..self.options.clone() };
        let (Ok(pinned), Ok(fresh)) = (folder.circuit(self.source.schema(), id), self.compile(id, &options))
        else {
            return false;
        };
        pinned.signals == fresh.signals
            && pinned.witness_program == fresh.witness_program
            && zksc_groth16::circuit_hash(&pinned.r1cs) == zksc_groth16::circuit_hash(&fresh.r1cs)
    }

    pub fn compile(&self, id: PredicateId, options: &Options) -> Result<Pinned> {
        let Parts { r1cs, recipe, signals } = Parts::compile(self.projection, id, options)?;
        Ok(Pinned { r1cs, witness_program: recipe.to_bytes(), signals, level: options.level })
    }

    /// The relation and the folder of every predicate.
    pub fn relations(&self) -> Result<(Vec<Relation<'a>>, Vec<KeyFolder>)> {
        let each = self.source.schema().predicate_ids().map(|id| {
            let folder = self.open(id)?;
            Ok((
                self.parts(id, &folder)?.into_relation(
                    self.projection,
                    id,
                    self.options,
                    &self.source.timings,
                ),
                folder,
            ))
        });
        Ok(error::gather(each)?.into_iter().unzip())
    }

    pub fn parts(&self, id: PredicateId, folder: &KeyFolder) -> Result<Parts> {
        self.source.timings.measure(Phase::Keys, || {
            let damaged =
                |why: String| format!("the key folder {} is damaged: {why}", folder.path().display());
            let Pinned { r1cs, witness_program, signals, .. } = folder.circuit(self.source.schema(), id)?;
            let recipe = Recipe::from_bytes(&witness_program).map_err(damaged)?;
            let sealed = self.projection.families.of(id).map_or(0, |_| r1cs.public.max(1));
            let scalars = signals.iter().fold(sealed, |sum: usize, signal| sum.saturating_add(signal.width));
            if (recipe.inputs(), recipe.wires()) != (scalars, r1cs.wires)
                || (sealed > 0
                    && sealed != 1 + recursion::proof_positions(self.source.schema(), &signals).len())
            {
                return Err(damaged("its witness program is for another circuit".into()).into());
            }
            Ok(Parts { r1cs, recipe, signals })
        })
    }
}
