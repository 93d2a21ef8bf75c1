//! The passes on the circuit graph, in the order in which they run after unrolling.
//!
//! Each keeps the set of accepted inputs, and the results of `main` on those. Which node fails first may change, so
//! a false predicate is explained from the graph as it was unrolled.

pub(crate) mod inline_calls;
mod literal;
mod merge;
mod saturate;
mod specialise_calls;
mod split_assertions;
mod sweep;

pub use saturate::{rules, with_rules};
use zksc_ir::circuit::{Circuit, Graph, Library, POSEIDON};

/// The real number of constraints of a circuit, or `None` if that is past the given number or the user's limit.
pub type Cost<'a> = &'a dyn Fn(&Circuit, usize) -> Option<usize>;

pub struct Pass {
    pub name: &'static str,
    /// The lowest `-O` level that runs it.
    pub level: u8,
    pub run: fn(Circuit, Cost<'_>) -> Circuit,
}

/// Released names of passes that are now part of `saturate`. They are still accepted for it.
pub const ALIASES: &[&str] = &["factor-checked"];

/// `saturate` runs twice: merging hides the shapes that its first half looks for, and makes work for its second.
pub const PASSES: &[Pass] = &[
    Pass { name: "merge-calls", level: 1, run: merge::calls },
    Pass { name: "inline-calls", level: 1, run: inline_calls::run },
    Pass { name: "split-assertions", level: 1, run: split_assertions::run },
    Pass { name: "merge-inner-calls", level: 1, run: merge::calls },
    Pass { name: "saturate", level: 2, run: saturate::implementations },
    Pass { name: "merge-arithmetic", level: 2, run: merge::arithmetic },
    Pass { name: "saturate", level: 2, run: saturate::algebra },
    Pass { name: "specialise-calls", level: 1, run: specialise_calls::run },
    Pass { name: "sweep", level: 1, run: sweep::run },
];

pub fn names() -> impl Iterator<Item = &'static str> {
    let is_last = |&at: &usize| PASSES[at + 1..].iter().all(|later| later.name != PASSES[at].name);
    (0..PASSES.len()).filter(is_last).map(|at| PASSES[at].name)
}

/// The name that a pass has now.
pub fn current_name(name: &str) -> &str {
    if ALIASES.contains(&name) { "saturate" } else { name }
}

/// The circuit with each graph that has a plan rebuilt by it, or `None` if none has, which is the common and cheap case.
fn rewrite<Plan>(
    circuit: &Circuit,
    mut plan: impl FnMut(&Graph) -> Option<Plan>,
    build: impl Fn(Plan, &mut Library, &Graph) -> Graph,
) -> Option<Circuit> {
    // The built-in hash is made in its final form.
    let templates =
        circuit.templates.iter().map(|template| (template.name != POSEIDON).then_some(&template.graph));
    let plans: Vec<Option<Plan>> = templates.chain([Some(&circuit.main)]).map(|graph| plan(graph?)).collect();
    if plans.iter().all(Option::is_none) {
        return None;
    }
    let mut plans = plans.into_iter();
    Some(circuit.clone().rebuild(|library, graph| match plans.next().flatten() {
        Some(plan) => build(plan, library, graph),
        None => graph.clone(),
    }))
}

/// The candidate, if there is one and it has no more constraints than the circuit.
fn cheaper(circuit: Circuit, candidate: Option<Circuit>, cost: Cost<'_>) -> Circuit {
    let Some(candidate) = candidate else { return circuit };
    // The circuit may be far larger, so it is counted only as far as the candidate goes.
    match cost(&candidate, usize::MAX)
        .unwrap_or(usize::MAX)
        .checked_sub(1)
        .and_then(|fewer| cost(&circuit, fewer))
    {
        Some(_) => circuit,
        None => candidate,
    }
}
