//! Turns a predicate into the relation that the back ends work on.

use std::cell::OnceCell;

use zksc_base::{Failure, Field, PredicateId};
use zksc_codegen::circom;
use zksc_codegen::witness::Generator;
use zksc_ir::circuit::{self, Circuit, Role};
use zksc_r1cs::R1cs;
use zksc_session::relation::{Relation, Signal, Solver};
use zksc_session::timings::{Phase, Timings};
use zksc_witness::Recipe;

use crate::error::Result;
use crate::pipeline::{Options, Projection};

/// All that proving needs of a predicate, freshly compiled or from a key folder.
pub struct Parts {
    pub r1cs: R1cs,
    pub recipe: Recipe,
    pub signals: Vec<Signal>,
}

impl Parts {
    pub fn compile(projection: &Projection, predicate: PredicateId, options: &Options) -> Result<Self> {
        let (circuit, compiled) = projection.compile(predicate, options)?;
        let mut signals = signals(&circuit);
        if projection.families.of(predicate).is_some() {
            // A step relation's public inputs follow from the predicate's own.
            signals.drain(..circuit.inputs.partition_point(|input| input.role == Role::Public));
        }
        Ok(Self { signals, r1cs: compiled.r1cs, recipe: compiled.recipe })
    }

    pub fn into_relation<'a>(
        self,
        projection: &'a Projection,
        predicate: PredicateId,
        options: &'a Options,
        timings: &'a Timings,
    ) -> Relation<'a> {
        let Self { r1cs, recipe, signals } = self;
        let solver = Native {
            recipe,
            generator: OnceCell::new(),
            signals: signals.clone(),
            projection,
            predicate,
            options,
            timings,
        };
        let relation = Relation { r1cs, signals, solver: Box::new(solver), family: None };
        match projection.families.of(predicate) {
            Some(family) => relation.folded(&projection.prove.schema, predicate, family),
            None => relation,
        }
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
    projection: &'a Projection,
    predicate: PredicateId,
    options: &'a Options,
    timings: &'a Timings,
}

impl Solver for Native<'_> {
    fn witness(&self, scalars: &[Field]) -> std::result::Result<Vec<Field>, String> {
        let compile = || self.timings.measure(Phase::Jit, || Generator::compile(&self.recipe));
        Ok(self.generator.get_or_init(compile).as_ref()?.run(scalars))
    }

    /// Optimisation merges and moves checks, so the plain graph is asked which one the source reaches first.
    fn explain(&self, mut scalars: &[Field]) -> Option<Failure> {
        let plain = self.projection.unroll(self.predicate, self.options).ok()?;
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
