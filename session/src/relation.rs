//! A predicate as the back ends see it: constraints, and a way to satisfy them.

use std::collections::BTreeMap;

use zksc_base::host::ProofRequest;
use zksc_base::json::{self, Json};
pub use zksc_base::signal::Signal;
use zksc_base::{Failure, Field, PredicateId, Schema, Span, Type, signal};
use zksc_groth16::VerifyingKey;
use zksc_r1cs::R1cs;
use zksc_witness::Recipe;

use crate::recursion::pairing;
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
    /// The keys that its pairing checks have built in.
    pub inner_keys: BTreeMap<PredicateId, VerifyingKey>,
    /// If the predicate is imported, its key, which is all that is known of it.
    pub imported: Option<VerifyingKey>,
}

struct Unknown;

impl Solver for Unknown {
    fn witness(&self, _: &[Field]) -> Result<Vec<Field>, String> {
        Err("an imported predicate has no circuit".into())
    }

    fn explain(&self, _: &[Field]) -> Option<Failure> {
        None
    }
}

impl<'a> Relation<'a> {
    pub fn new(r1cs: R1cs, signals: Vec<Signal>, solver: Box<dyn Solver + 'a>) -> Self {
        Self { r1cs, signals, solver, family: None, inner_keys: BTreeMap::new(), imported: None }
    }

    pub fn imported(key: VerifyingKey) -> Self {
        Self { imported: Some(key), ..Self::new(R1cs::default(), vec![], Box::new(Unknown)) }
    }

    pub fn scalars(&self, schema: &Schema, request: &ProofRequest) -> Vec<Field> {
        if self.inner_keys.is_empty() {
            return signal::scalars(schema, &self.signals, request);
        }
        // Evidence that the request has already comes later, and so is kept.
        let mut witnesses = pairing::evidence(schema, &self.signals, &self.inner_keys, request);
        witnesses.extend_from_slice(&request.witnesses);
        signal::scalars(schema, &self.signals, &ProofRequest { witnesses, ..request.clone() })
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
