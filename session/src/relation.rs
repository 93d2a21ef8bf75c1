//! A predicate as the back ends see it: constraints, and a way to satisfy them.

use zksc_base::host::ProofRequest;
use zksc_base::json::{self, Json};
pub use zksc_base::signal::Signal;
use zksc_base::{Failure, Field, PredicateId, Schema, Span, Type, signal};
use zksc_r1cs::R1cs;
use zksc_witness::Recipe;

use crate::timings::{Phase, Timings};

/// All that proving needs of a predicate, freshly compiled or from a key folder.
pub struct Parts {
    pub r1cs: R1cs,
    pub recipe: Recipe,
    pub signals: Vec<Signal>,
}

/// The parts of a relation that only the compiler can supply.
pub trait Solver {
    /// Every wire's value, whether or not the predicate holds.
    fn witness(&self, scalars: &[Field]) -> Result<Vec<Field>, String>;

    /// The first thing to fail on these inputs, if the predicate is false.
    fn explain(&self, scalars: &[Field]) -> Option<Failure>;
}

pub struct Relation<'a> {
    pub r1cs: R1cs,
    /// The predicate's inputs in the schema's order, then its witnesses.
    pub signals: Vec<Signal>,
    pub solver: Box<dyn Solver + 'a>,
    /// If the predicate is folded, the predicates that share its step circuit. `r1cs` is then its step relation.
    pub family: Option<Vec<PredicateId>>,
}

impl Relation<'_> {
    pub fn scalars(&self, schema: &Schema, request: &ProofRequest) -> Vec<Field> {
        signal::scalars(schema, &self.signals, request)
    }

    /// A witness that satisfies every constraint, or what makes the predicate false.
    pub fn satisfy(&self, scalars: &[Field], at: Span, timings: &Timings) -> Result<Vec<Field>, Failure> {
        let witness = timings.measure(Phase::Witness, || self.solver.witness(scalars));
        let witness = witness.map_err(|why| Failure::refused(why, at))?;
        // Checking every constraint is the first step of a proof, and all of a mock one.
        let Some(row) = timings.measure(Phase::Prove, || self.r1cs.first_violation(&witness)) else {
            return Ok(witness);
        };
        Err(self.solver.explain(scalars).unwrap_or_else(|| {
            Failure::refused(
                format!("a bug in zksc: the predicate holds, but its constraint {row} does not"),
                at,
            )
        }))
    }

    /// The `input.json` of the emitted Circom.
    pub fn circom_input(&self, mut scalars: &[Field]) -> Json {
        let entries = self.signals.iter().filter(|signal| signal.width > 0).map(|signal| {
            let own = scalars.split_off(..signal.width).expect("a scalar for each part of each signal");
            let flat = signal.width > 1 || matches!(signal.ty, Type::Array(..) | Type::Class(_));
            (signal.circom.clone(), if flat { json::signals(own) } else { Json::from(own[0].to_string()) })
        });
        entries.collect()
    }
}
