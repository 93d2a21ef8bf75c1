//! Finds a predicate that no input satisfies, where its constraints plainly contradict one another.

use ark_ff::{Field as _, Zero};
use zksc_base::{Diagnostic, Field};
use zksc_ir::circuit::{Circuit, NodeId, Op};
use zksc_r1cs::{R1cs, Term};

use super::{Compile, spans};

/// Each pass over the constraints follows a chain of any length forwards, and one step backwards.
const PASSES: usize = 4;

/// `system` is what the circuit compiles to.
pub fn impossible(circuit: &Circuit, system: &R1cs, compile: Compile<'_>) -> Option<Diagnostic> {
    if !is_contradictory(system) {
        return None;
    }
    let fallible = circuit.fallible_templates();
    let checks: Vec<NodeId> =
        circuit.main.ids().filter(|&id| circuit.main.is_effect(id, &fallible)).collect();
    let can_hold_up_to = |last: &NodeId| {
        let mut prefix = circuit.clone();
        prefix.main.keep(|graph, id| id <= *last && graph.is_effect(id, &fallible));
        compile(prefix).is_none_or(|system| !is_contradictory(&system))
    };
    // Unrolling ends at a failure that is certain, so the last check is the likeliest.
    let before_last = checks.len().checked_sub(2);
    let culprit = match before_last {
        Some(position) if !can_hold_up_to(&checks[position]) => {
            checks[..position].partition_point(can_hold_up_to)
        }
        _ => checks.len().checked_sub(1)?,
    };
    let node = &circuit.main[checks[culprit]];
    let places: Vec<_> = spans(circuit, node.origin).collect();
    let why = match &node.op {
        Op::Assert(_, kind) => format!("no input gets past this: {kind}"),
        _ => "no input gets past this".into(),
    };
    let warning = Diagnostic::warning(format!("predicate `{}` can never hold", circuit.name))
        .at(places[places.len() - 1], why);
    Some(if places.len() > 1 { warning.also(places[0], "it fails here") } else { warning })
}

/// Solves each constraint that has one wire left and is linear in it, until one cannot hold.
fn is_contradictory(system: &R1cs) -> bool {
    let mut values = vec![None; system.wires];
    values[0] = Some(Field::ONE);
    for _ in 0..PASSES {
        let mut changed = false;
        for row in 0..system.constraints() {
            let [a, b, c] =
                [&system.a, &system.b, &system.c].map(|side| partial(system, side.row(row), &values));
            let product = match (a, b) {
                (Some((zero, None)), _) | (_, Some((zero, None))) if zero.is_zero() => (zero, None),
                (Some((factor, None)), Some((known, open))) | (Some((known, open)), Some((factor, None))) => {
                    (factor * known, open.map(|(wire, weight)| (wire, factor * weight)))
                }
                _ => continue,
            };
            let Some(c) = c else { continue };
            let open = match (product.1, c.1) {
                (Some((a, _)), Some((b, _))) if a != b => continue,
                (Some((wire, left)), Some((_, right))) => Some((wire, left - right)),
                (left, right) => left.or(right.map(|(wire, weight)| (wire, -weight))),
            };
            match open.filter(|(_, weight)| !weight.is_zero()) {
                Some((wire, weight)) => (values[wire], changed) = (Some((c.0 - product.0) / weight), true),
                None if product.0 != c.0 => return true,
                None => {}
            }
        }
        if !changed {
            break;
        }
    }
    false
}

/// The sum of the known terms, and the one other wire with its weight. `None` if there are more.
fn partial(
    system: &R1cs,
    terms: &[Term],
    values: &[Option<Field>],
) -> Option<(Field, Option<(usize, Field)>)> {
    let (mut known, mut open) = (Field::zero(), None);
    for term in terms {
        let (wire, weight) = (term.wire as usize, system.coefficients[term.coefficient as usize]);
        match values[wire] {
            Some(value) => known += value * weight,
            None if open.is_some() => return None,
            None => open = Some((wire, weight)),
        }
    }
    Some((known, open))
}
