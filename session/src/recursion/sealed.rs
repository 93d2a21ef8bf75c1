//! Gives a folded predicate's step relation the public inputs that sealing added.

use zksc_base::layout::{self, Leaf};
use zksc_base::{Failure, Field, PredicateId, Schema, claim};

use crate::relation::{Relation, Signal, Solver};

struct Sealed<'a> {
    step: Box<dyn Solver + 'a>,
    predicate: String,
    /// How many of the predicate's scalars are public.
    public: usize,
    /// Which of them are proofs.
    proofs: Vec<usize>,
}

/// Which of a circuit's scalars are proofs.
pub fn proof_positions(schema: &Schema, signals: &[Signal]) -> Vec<usize> {
    let leaves = signals.iter().flat_map(|signal| layout::leaves(schema, &signal.ty));
    leaves.enumerate().filter(|(_, leaf)| *leaf == Leaf::Proof).map(|(at, _)| at).collect()
}

impl Relation<'_> {
    /// Marks a relation that was compiled from a sealed circuit. Its signals are still the predicate's own, and its
    /// solver then takes those alone.
    pub fn folded(self, schema: &Schema, predicate: PredicateId, family: &[PredicateId]) -> Self {
        let predicate = schema.predicate(predicate);
        let solver = Sealed {
            step: self.solver,
            predicate: predicate.name.clone(),
            public: layout::public_width(schema, predicate),
            proofs: proof_positions(schema, &self.signals),
        };
        Self { solver: Box::new(solver), family: Some(family.to_vec()), ..self }
    }
}

impl Solver for Sealed<'_> {
    fn witness(&self, scalars: &[Field]) -> Result<Vec<Field>, String> {
        let mut inputs = vec![claim::digest(&self.predicate, &scalars[..self.public])];
        inputs.extend(self.proofs.iter().map(|&at| scalars[at]));
        inputs.extend_from_slice(scalars);
        self.step.witness(&inputs)
    }

    fn explain(&self, scalars: &[Field]) -> Option<Failure> {
        self.step.explain(scalars)
    }
}
