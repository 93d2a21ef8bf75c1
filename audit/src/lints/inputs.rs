//! Finds the computed inputs, and the parts of them, that no assertion depends on, and the proofs that are not verified.

use std::collections::HashSet;

use zksc_base::layout::{self, Leaf};
use zksc_base::{Diagnostic, FailureKind, PredicateId, Schema, Span};
use zksc_ir::circuit::{Circuit, Node, Op};

use super::flow::Flow;
use crate::{computed_inputs, some_of};

/// One warning for each declaration. `verifications` are where the program has a `verify`.
pub fn unchecked_inputs(
    schema: &Schema,
    predicate: PredicateId,
    circuit: &Circuit,
    verifications: &HashSet<Span>,
) -> Vec<Diagnostic> {
    let flow = Flow::new(circuit);
    let declarations: HashSet<_> = circuit.inputs.iter().map(|input| input.span).collect();
    let span = |node: &Node| circuit.origins[node.origin.index()].span;
    // An assertion that is located at a declaration only holds the input to its type.
    let asserted = flow.inputs_of(|node| {
        matches!(&node.op, Op::Assert(_, kind) if matches!(**kind, FailureKind::Assertion(_) | FailureKind::Fail(_)))
            && !declarations.contains(&span(node))
    });
    let verified = flow.inputs_of(|node| verifications.contains(&span(node)));
    [loose(schema, predicate, circuit, &asserted), unverified(schema, circuit, &(&asserted - &verified))]
        .concat()
}

fn unverified(schema: &Schema, circuit: &Circuit, merely_used: &HashSet<usize>) -> Vec<Diagnostic> {
    let (mut start, mut warned) = (0, HashSet::new());
    let warnings = circuit.inputs.iter().filter_map(|input| {
        start += input.width;
        let mut leaves = layout::leaves(schema, &input.ty).into_iter().zip(start - input.width..);
        let part =
            leaves.position(|(leaf, scalar)| matches!(leaf, Leaf::Proof) && merely_used.contains(&scalar))?;
        let name = format!("{}{}", input.name, layout::part(schema, &input.ty, part).path);
        warned.insert(input.span).then(|| {
            Diagnostic::warning(format!("`{}` uses the proof `{name}`, but never verifies it", circuit.name))
                .at(
                    input.span,
                    "until then it may be of any statement, of any predicate that is folded with this one",
                )
                .help(format!("write `assert verify {name} proves NAME using ...`"))
        })
    });
    warnings.collect()
}

fn loose(
    schema: &Schema,
    predicate: PredicateId,
    circuit: &Circuit,
    checked: &HashSet<usize>,
) -> Vec<Diagnostic> {
    let mut warned = HashSet::new();
    let warnings = computed_inputs(schema.predicate(predicate), circuit).into_iter().filter_map(|computed| {
        let loose: Vec<usize> = computed.scalars.clone().filter(|scalar| !checked.contains(scalar)).collect();
        if loose.is_empty() || !warned.insert(computed.input.span) {
            return None;
        }
        let names = if loose.len() == computed.scalars.len() {
            format!("`{}`", computed.input.name)
        } else {
            let mut names: Vec<_> = loose.iter().map(|&scalar| computed.name(schema, scalar)).collect();
            names.dedup();
            some_of(names.iter().map(|name| format!("`{name}`")))
        };
        let warning = Diagnostic::warning(format!("no assertion of `{}` depends on {names}", circuit.name))
            .at(computed.input.span, "a dishonest prover need not run the compute side")
            .help("assert what it must be; if any value will do, write `free` before its type");
        Some(warning)
    });
    warnings.collect()
}
