//! Rewrites small regions of the graph into their cheapest equal form, by equality saturation with egg.
//!
//! A region is a node and the nodes that feed nothing else, up to a fixed number. Whatever else it uses is paid for
//! already, so the region's cost is what replacing it would save. Regions of one shape are saturated once. Every budget
//! counts nodes or iterations, never time, so the result is the same on every machine.
//!
//! ```text
//! %0 = mul %a, %x : field                %0 = add %a, %b : field
//! %1 = mul %b, %x : field                %1 = mul %x, %0 : field
//! %2 = add %0, %1 : field
//! ```

mod cost;
mod region;
pub mod rules;
mod term;

use std::cell::LazyCell;
use std::time::Duration;

use egg::{EGraph, Extractor, Id, RecExpr, Rewrite, Runner, SimpleScheduler};
use rustc_hash::FxHashMap;
use zksc_ir::circuit::{Circuit, Copier, Graph, Library, NodeId};

use self::region::{Region, Scope, Shape};
use self::rules::Rule;
use self::term::{Term, Typing};
use super::{Cost, cheaper, rewrite};

const MAX_ITERATIONS: usize = 10;
const MAX_TERMS: usize = 500;

/// The terms that one pass may make over all its regions. After that it keeps to the shapes that it knows.
const TERM_BUDGET: usize = 100_000;

/// A sum that spans several regions shrinks a little more each round.
const MAX_ROUNDS: usize = 12;

/// Applies [`rules::ALGEBRA`] to operations that cannot fail.
pub fn algebra(circuit: Circuit, cost: Cost<'_>) -> Circuit {
    saturate(circuit, cost, Scope::Total, rules::ALGEBRA)
}

/// Applies [`rules::CHECKED`] to checked sums and products that have one guard.
pub fn checked(circuit: Circuit, cost: Cost<'_>) -> Circuit {
    saturate(circuit, cost, Scope::Checked, rules::CHECKED)
}

fn saturate(circuit: Circuit, cost: Cost<'_>, scope: Scope, rules: &[Rule]) -> Circuit {
    let rewrites = LazyCell::new(|| rules.iter().map(Rule::compile).collect::<Vec<_>>());
    let mut known: FxHashMap<Shape, Option<RecExpr<Term>>> = FxHashMap::default();
    let mut spent = 0;
    let mut plan = |graph: &Graph| {
        let mut improved = FxHashMap::default();
        for (shape, region) in region::find(graph, scope) {
            if spent < TERM_BUDGET && !known.contains_key(&shape) {
                known.insert(shape.clone(), improve(&shape, &rewrites, &mut spent));
            }
            if let Some(Some(better)) = known.get(&shape) {
                improved.insert(region.root, (region, better.clone()));
            }
        }
        (!improved.is_empty()).then_some(improved)
    };
    let mut candidate = None;
    for _ in 0..MAX_ROUNDS {
        let Some(next) = rewrite(candidate.as_ref().unwrap_or(&circuit), &mut plan, build) else { break };
        candidate = Some(next);
    }
    cheaper(circuit, candidate, cost)
}

/// An equal expression that is estimated to cost less, if saturation finds one.
fn improve(shape: &Shape, rewrites: &[Rewrite<Term, Typing>], spent: &mut usize) -> Option<RecExpr<Term>> {
    let mut egraph = EGraph::new(Typing);
    let mut classes: Vec<Id> = vec![];
    for term in &shape.terms {
        classes.push(egraph.add(term.renamed(&classes)));
    }
    for (leaf, definition) in &shape.definitions {
        let defined = egraph.add(definition.renamed(&classes));
        egraph.union(classes[usize::from(*leaf)], defined);
    }
    let runner = Runner::<Term, Typing>::new(Typing)
        .with_egraph(egraph)
        .with_scheduler(SimpleScheduler)
        .with_iter_limit(MAX_ITERATIONS)
        .with_node_limit(MAX_TERMS)
        .with_time_limit(Duration::MAX)
        .run(rewrites);
    *spent += runner.egraph.total_size();
    let extractor = Extractor::new(&runner.egraph, cost::Shared(&runner.egraph));
    let (_, best) = extractor.find_best(classes[classes.len() - 1]);
    (cost::estimate(best.as_ref()) < cost::estimate(&shape.terms)).then_some(best)
}

fn build(
    improved: FxHashMap<NodeId, (Region, RecExpr<Term>)>,
    library: &mut Library,
    graph: &Graph,
) -> Graph {
    // A sweep would keep the checked operations that a region's new form stands in for.
    let mut replaced = vec![false; graph.nodes.len()];
    for &id in improved.values().flat_map(|(region, _)| &region.inside) {
        replaced[id.index()] = graph.can_fail(&graph[id].op, graph[id].ty);
    }
    let (mut copier, mut builder) = Copier::start(graph);
    for id in graph.ids() {
        if let Some((region, better)) = improved.get(&id) {
            copier.enter(id, library, &mut builder);
            let leaves: Vec<NodeId> = region.leaves.iter().map(|&leaf| copier.get(leaf)).collect();
            copier.replace(id, term::build(better.as_ref(), &leaves, &mut builder));
        } else if !replaced[id.index()] {
            copier.copy(id, library, &mut builder);
        }
    }
    builder.finish(copier.results())
}
