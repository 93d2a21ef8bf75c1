//! Chooses between equal forms of regions of the graph, with egg.
//!
//! Each region goes into an e-graph, rules add other ways to the same values, and the cheapest are extracted.
//!
//! | Region | Other ways | Chosen by |
//! |---|---|---|
//! | `reads`: a table's reads, and the arithmetic of their indices | one shift for all at `start + i`; a memory; one check of their bounds | prices |
//! | `tables`: all that depends on one small number | a table of the results, in two forms | real counts of the region |
//! | `sums`: a checked sum | one check of the whole | prices |
//! | `algebra`: operations that cannot fail | the patterns in `rules` | prices |
//!
//! ```text
//! %0 = mul %a, %x : field                %0 = add %a, %b : field
//! %1 = mul %b, %x : field                %1 = mul %x, %0 : field
//! %2 = add %0, %1 : field
//! ```
//!
//! A class holds a node's own term, and others that have its value wherever that matters: where the circuit accepts, and
//! the node was not made from one with a false guard. That is not symmetric, so only the exact patterns of `rules` may join
//! the classes of two nodes. A new term fails only where the region did, so using one is safe. What must not be lost is a `Checks` term, which holds the
//! region's checks, and which a rule may equate only with terms that fail just where it does. While it is used, the classes
//! of those checks must have no other terms.
//!
//! Regions of one shape are worked on once. Every budget counts terms or iterations, never time, so the result is the
//! same on every machine. The new circuit is kept only if it really has no more constraints.

mod algebra;
mod analysis;
mod build;
mod cost;
mod reads;
mod region;
pub mod rules;
mod shift;
mod sums;
mod tables;
mod tabulated;
mod term;

use std::cell::LazyCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use zksc_ir::circuit::{Circuit, Graph};

use self::region::{Choice, Region, Shape};
use self::rules::Rule;
use super::{Cost, cheaper, merge, rewrite};

/// The terms that one kind of region may make in all. After that it keeps to the shapes that it knows.
const TERM_BUDGET: usize = 100_000;

/// A sum that spans several regions shrinks a little more each round.
const MAX_ROUNDS: usize = 12;

/// A circuit with its old reads takes far more room for each constraint than the new one. So if both have more than
/// this many, the choice in each region stands without a count.
const MAX_COUNTED: usize = 1 << 18;

pub fn implementations(circuit: Circuit, cost: Cost<'_>) -> Circuit {
    // A new form may hide from the next pass what that would have merged, so each circuit is also counted as merged.
    let at_best = |circuit: &Circuit, limit: usize| {
        let limit = limit.min(MAX_COUNTED);
        let own = cost(circuit, limit);
        merge::of_arithmetic(circuit).and_then(|merged| cost(&merged, own.unwrap_or(limit))).or(own)
    };
    let candidate = improve(&circuit, 1, reads::find, |shape, _| reads::choose(shape));
    let circuit = cheaper(circuit, candidate, &at_best);
    let candidate = improve(&circuit, 1, tables::find, |shape, spent| tables::choose(shape, cost, spent));
    cheaper(circuit, candidate, &at_best)
}

pub fn algebra(circuit: Circuit, cost: Cost<'_>) -> Circuit {
    // A sum's one check stands for its last, so this cannot cost more, and nothing needs counting.
    let checked_once = improve(&circuit, 1, sums::find, |shape, _| sums::choose(shape));
    with_rules(checked_once.unwrap_or(circuit), rules::ALGEBRA, cost)
}

pub fn with_rules(circuit: Circuit, rules: &[Rule], cost: Cost<'_>) -> Circuit {
    let rewrites = LazyCell::new(|| rules.iter().map(Rule::compile).collect::<Vec<_>>());
    let candidate =
        improve(&circuit, MAX_ROUNDS, algebra::find, |shape, spent| algebra::choose(shape, &rewrites, spent));
    cheaper(circuit, candidate, cost)
}

/// The circuit with each region that `choose` can improve replaced, if there is any.
fn improve(
    circuit: &Circuit,
    rounds: usize,
    find: impl Fn(&Graph, &mut dyn FnMut(Shape, Region)),
    choose: impl Fn(&Shape, &mut usize) -> Option<Choice>,
) -> Option<Circuit> {
    let (mut known, mut spent) = (FxHashMap::<Shape, Option<Rc<Choice>>>::default(), 0);
    // egg times its work, and calibrating its clock takes longer than compiling a small circuit does.
    let (stopped, _) = quanta::Clock::mock();
    let mut plan = |graph: &Graph| {
        let mut improved = vec![];
        find(graph, &mut |shape, region| {
            let choice = match known.get(&shape) {
                Some(choice) => choice.clone(),
                None if spent < TERM_BUDGET => known
                    .entry(shape)
                    .or_insert_with_key(|shape| {
                        quanta::with_clock(&stopped, || choose(shape, &mut spent)).map(Rc::new)
                    })
                    .clone(),
                None => None,
            };
            improved.extend(choice.map(|choice| (region, choice)));
        });
        (!improved.is_empty()).then_some(improved)
    };
    let mut candidate = None;
    for _ in 0..rounds {
        let Some(next) = rewrite(candidate.as_ref().unwrap_or(circuit), &mut plan, build::graph) else {
            break;
        };
        candidate = Some(next);
    }
    candidate
}
