//! Turns a predicate into the relation that the back ends work on.

use std::cell::OnceCell;
use std::path::Path;

use zksc_base::{Failure, Field, PredicateId, Schema};
use zksc_codegen::circom;
use zksc_codegen::witness::Generator;
use zksc_groth16::VerifyingKey;
use zksc_ir::circuit::{self, Circuit, Role};
use zksc_session::keys::{self, KeyFolder, Pinnable, Pinned};
use zksc_session::relation::{Parts, Relation, Signal, Solver};
use zksc_session::timings::Phase;
use zksc_witness::Recipe;

use crate::error::{self, Error, Result};
use crate::pipeline::{Options, Projection, Source};

pub type KeyStore<'a> = keys::KeyStore<'a, Predicates<'a>>;

/// A program's predicates, and how they are to be compiled.
#[derive(Clone, Copy)]
pub struct Predicates<'a> {
    pub source: &'a Source<'a>,
    pub projection: &'a Projection,
    pub options: &'a Options,
}

impl<'a> Predicates<'a> {
    fn compile(&self, predicate: PredicateId) -> Result<Parts> {
        let (circuit, compiled) = self.projection.compile(predicate, self.options)?;
        let mut signals = signals(&circuit);
        if self.family(predicate).is_some() {
            // A step relation's public inputs follow from the predicate's own.
            signals.drain(..circuit.inputs.partition_point(|input| input.role == Role::Public));
        }
        Ok(Parts { signals, r1cs: compiled.r1cs, recipe: compiled.recipe })
    }

    /// Every predicate, in a later layer than any whose key it has built in.
    pub fn layers(&self) -> Vec<Vec<PredicateId>> {
        match &self.projection.pairing {
            Some(pairing) => pairing.layers.clone(),
            None => vec![self.schema().predicate_ids().collect()],
        }
    }

    pub fn pin(&self, predicate: PredicateId) -> Result<Pinned> {
        let Parts { r1cs, recipe, signals } = self.compile(predicate)?;
        Ok(Pinned { r1cs, witness_program: recipe.to_bytes(), signals, level: self.options.level })
    }

    /// From the predicate's folder among `keys`, which comes with it, or else from the source.
    pub fn relation(
        self,
        predicate: PredicateId,
        keys: Option<&Path>,
    ) -> Result<(Relation<'a>, Option<KeyFolder>)> {
        if let Some(key) = self.imported_key(predicate) {
            return Ok((Relation::imported(key.clone()), None));
        }
        let (timings, store) =
            (&self.source.timings, keys.map(|root| keys::KeyStore { root, program: self }));
        let folder = store.as_ref().map(|store| store.open(predicate)).transpose()?;
        let Parts { r1cs, recipe, signals } = match store.zip(folder.as_ref()) {
            Some((store, folder)) => {
                timings.measure(Phase::Keys, || store.parts(predicate, folder).map_err(Error::from))?
            }
            None => timings.measure(Phase::Circuit, || self.compile(predicate))?,
        };
        let solver =
            Native { recipe, generator: OnceCell::new(), signals: signals.clone(), program: self, predicate };
        let mut relation = Relation::new(r1cs, signals, Box::new(solver));
        if let Some(pairing) = &self.projection.pairing {
            relation.inner_keys = pairing.inner_keys(self.projection, predicate, self.options)?;
            if keys.is_none() && pairing.nesting.is_inner(predicate) {
                timings.measure(Phase::Keys, || pairing.develop(self.schema(), predicate, &relation.r1cs))?;
            }
        }
        let relation = match self.family(predicate) {
            Some(family) => relation.folded(&self.projection.prove.schema, predicate, family),
            None => relation,
        };
        Ok((relation, folder))
    }

    /// The same for every predicate. Imported ones have no folder.
    pub fn relations(self, keys: Option<&Path>) -> Result<(Vec<Relation<'a>>, Vec<KeyFolder>)> {
        let in_order = self.layers().into_iter().flatten();
        let mut each = error::gather(in_order.map(|id| Ok((id, self.relation(id, keys)?))))?;
        each.sort_by_key(|(id, _)| *id);
        let (relations, folders): (Vec<_>, Vec<_>) = each.into_iter().map(|(_, both)| both).unzip();
        Ok((relations, folders.into_iter().flatten().collect()))
    }
}

impl Pinnable for Predicates<'_> {
    fn schema(&self) -> &Schema {
        self.source.schema()
    }

    fn fingerprint(&self, id: PredicateId) -> String {
        zksc_frontend::fingerprint(&self.source.program, self.source.sources, id)
    }

    fn family(&self, id: PredicateId) -> Option<&[PredicateId]> {
        self.projection.families.of(id)
    }

    fn inner(&self, id: PredicateId) -> Option<Vec<PredicateId>> {
        Some(self.projection.pairing.as_ref()?.nesting.inner(id).map(|(inner, _)| inner).collect())
    }

    fn imported_key(&self, id: PredicateId) -> Option<&VerifyingKey> {
        self.source.imported.get(&id)
    }

    fn recompile(&self, id: PredicateId, level: u8) -> Option<Pinned> {
        Predicates { options: &Options { level, ..self.options.clone() }, ..*self }.pin(id).ok()
    }
}

fn signals(circuit: &Circuit) -> Vec<Signal> {
    let named = circuit.inputs.iter().zip(circom::signal_names(circuit));
    named
        .map(|(input, circom)| Signal {
            name: input.name.clone(),
            circom,
            ty: input.ty.clone(),
            width: input.width,
        })
        .collect()
}

struct Native<'a> {
    recipe: Recipe,
    /// Compiled at the first proof, which a run may never reach.
    generator: OnceCell<std::result::Result<Generator, String>>,
    signals: Vec<Signal>,
    program: Predicates<'a>,
    predicate: PredicateId,
}

impl Solver for Native<'_> {
    fn witness(&self, scalars: &[Field]) -> std::result::Result<Vec<Field>, String> {
        let compile = || self.program.source.timings.measure(Phase::Jit, || Generator::compile(&self.recipe));
        Ok(self.generator.get_or_init(compile).as_ref()?.run(scalars))
    }

    /// Optimisation merges and moves checks, so the plain graph is asked which one the source reaches first.
    fn explain(&self, mut scalars: &[Field]) -> Option<Failure> {
        let plain = self.program.projection.unroll(self.predicate, self.program.options).ok()?;
        // A pinned circuit may list other unreached witnesses than this one does, so inputs are matched by name.
        let given: std::collections::HashMap<_, _> =
            self.signals.iter().map(|signal| (&signal.name, scalars.split_off(..signal.width))).collect();
        let mut inputs = Vec::new();
        for input in &plain.inputs {
            let end = inputs.len() + input.width;
            inputs.extend(given.get(&input.name).copied().flatten().unwrap_or_default());
            inputs.resize(end, Field::from(0));
        }
        let violation = circuit::evaluate(&plain, &inputs).err()?;
        Some(Failure {
            kind: violation.kind,
            span: violation.span,
            calls: violation.calls,
            predicate: Some(self.predicate),
            details: None,
        })
    }
}
