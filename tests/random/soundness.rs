//! Plays a prover who does not run the compute side, and gives each circuit inputs of its own choosing.
//!
//! The reference interpreter runs the prove side alone on them. Where it finds the predicate false, the witness must
//! break the R1CS itself, at every level; where it finds it true, the witness must satisfy it. Witnesses that lie
//! about a gadget's inner wires are the business of the tests beside the gadgets.

use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use zksc::pipeline::Source;
use zksc_base::host::ProofRequest;
use zksc_base::layout::{self, Leaf};
use zksc_base::{BigUint, Failure, Field, Schema};
use zksc_session::relation::{Relation, Signal};

use crate::compare::{Counts, Disagreement, describe};
use crate::values;

const MOST_HONEST_REQUESTS: usize = 4;
const PERTURBATIONS: usize = 2;
const INVENTED_REQUESTS: usize = 2;

pub fn check(
    source: &Source,
    levels: &[Vec<Relation>],
    mut requests: Vec<ProofRequest>,
    rng: &mut StdRng,
    counts: &mut Counts,
) -> Result<(), Disagreement> {
    let schema = source.schema();
    requests.shuffle(rng);
    requests.truncate(MOST_HONEST_REQUESTS);
    for predicate in schema.predicate_ids() {
        requests.extend((0..INVENTED_REQUESTS).map(|_| {
            let inputs = schema.predicate(predicate).inputs.iter();
            let inputs = inputs
                .map(|input| input.constant.clone().unwrap_or_else(|| values::any(rng, schema, &input.ty)));
            ProofRequest { predicate, inputs: inputs.collect(), witnesses: vec![] }
        }));
    }
    for mut request in requests {
        let relations: Vec<&Relation> =
            levels.iter().map(|level| &level[request.predicate.index()]).collect();
        let signals = &relations[0].signals;
        add_unreached_witnesses(schema, signals, &mut request);
        if judge(source, &relations, &request, counts)? {
            leave_a_type(schema, &relations, &request, rng)?;
        }
        for _ in 0..PERTURBATIONS {
            judge(source, &relations, &perturbed(schema, signals, &request, rng), counts)?;
        }
    }
    Ok(())
}

/// Gives the request one witness for each of the circuit's, in the circuit's order.
fn add_unreached_witnesses(schema: &Schema, signals: &[Signal], request: &mut ProofRequest) {
    let value = |signal: &Signal| match request.witnesses.iter().find(|(name, _)| *name == signal.name) {
        Some((_, value)) => value.clone(),
        None => signal.zero(schema),
    };
    let witnesses = signals[request.inputs.len()..].iter().map(|signal| (signal.name.clone(), value(signal)));
    request.witnesses = witnesses.collect();
}

/// Why the predicate is false, if it is.
fn verdict(source: &Source, signals: &[Signal], request: &ProofRequest) -> Option<Failure> {
    let reached = match zksc_reference::holds(&source.program, request) {
        Ok(reached) => reached,
        Err(failure) => return Some(failure),
    };
    let mut witnesses = request.witnesses.iter().zip(&signals[request.inputs.len()..]);
    let stray = witnesses
        .find(|((name, value), signal)| !reached.contains(name) && *value != signal.zero(source.schema()));
    let at = source.schema().predicate(request.predicate).span;
    stray.map(|((name, _), _)| Failure::refused(format!("`{name}` is neither reached nor zero"), at))
}

fn perturbed(schema: &Schema, signals: &[Signal], request: &ProofRequest, rng: &mut StdRng) -> ProofRequest {
    let mut request = request.clone();
    let values = request.inputs.iter_mut().chain(request.witnesses.iter_mut().map(|(_, value)| value));
    let mut inputs: Vec<_> = signals.iter().zip(values).collect();
    let count = rng.gen_range(1..=2);
    for (signal, value) in inputs.partial_shuffle(rng, count).0 {
        values::perturb(rng, schema, &signal.ty, value);
    }
    request
}

fn satisfied(relation: &Relation, scalars: &[Field]) -> bool {
    let witness = relation.solver.witness(scalars).expect("the witness program runs");
    relation.r1cs.first_violation(&witness).is_none()
}

/// Gives whether the predicate holds, once every circuit has agreed.
fn judge(
    source: &Source,
    relations: &[&Relation],
    request: &ProofRequest,
    counts: &mut Counts,
) -> Result<bool, Disagreement> {
    let failure = verdict(source, &relations[0].signals, request);
    let holds = failure.is_none();
    *if holds { &mut counts.true_statements } else { &mut counts.false_statements } += 1;
    for (level, relation) in relations.iter().enumerate() {
        let scalars = relation.scalars(source.schema(), request);
        if satisfied(relation, &scalars) != holds {
            let what = if holds { "a true statement is rejected" } else { "a false statement is accepted" };
            let (reference, graph) =
                (describe(source, &failure), describe(source, &relation.solver.explain(&scalars)));
            let details = format!("{request:?}\nreference: {reference}\ncircuit graph: {graph}");
            return Err(Disagreement::new(format!("{what} at -O{level}"), details));
        }
    }
    Ok(holds)
}

/// Moves one scalar of a true statement just outside its type.
fn leave_a_type(
    schema: &Schema,
    relations: &[&Relation],
    request: &ProofRequest,
    rng: &mut StdRng,
) -> Result<(), Disagreement> {
    let leaves = relations[0].signals.iter().flat_map(|signal| layout::leaves(schema, &signal.ty));
    let outsides = leaves.enumerate().flat_map(|(position, leaf)| {
        let outside = match leaf {
            Leaf::Bool => Some((-1, Field::from(2))),
            Leaf::Int(int) => Some((int.lowest() - 1, Field::from(int.highest() + 1))),
            Leaf::Bits(bits) => Some((-1, Field::from(BigUint::ONE << bits))),
            Leaf::Below(limit) => Some((-1, Field::from(limit))),
            Leaf::Field | Leaf::Proof => None,
        };
        outside
            .into_iter()
            .flat_map(|(below, above)| [Field::from(below), above])
            .map(move |value| (position, value))
    });
    let Some(&(position, value)) = outsides.collect::<Vec<_>>().choose(rng) else { return Ok(()) };
    for (level, relation) in relations.iter().enumerate() {
        let mut scalars = relation.scalars(schema, request);
        scalars[position] = value;
        if satisfied(relation, &scalars) {
            let details = format!("{request:?}\nwith {value} as scalar {position}");
            return Err(Disagreement::new(
                format!("an input outside its type is accepted at -O{level}"),
                details,
            ));
        }
    }
    Ok(())
}
