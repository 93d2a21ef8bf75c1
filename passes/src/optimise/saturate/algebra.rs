//! Operations that cannot fail, saturated with the patterns in [`rules`](super::rules).
//!
//! A region is a node and the nodes that feed nothing else, up to a fixed number. Whatever else it uses is paid for
//! already, so the region's cost is what replacing it would save.

use std::time::Duration;

use egg::{Id, Rewrite, Runner, SimpleScheduler};
use rustc_hash::FxHashMap;
use zksc_base::BinaryOp;
use zksc_ir::circuit::{Graph, NodeId, Op, Scalar};

use super::analysis::{self, Knowledge};
use super::cost;
use super::region::{Choice, Region, Shape, Tracer};
use super::term::Term;

const MAX_NODES: usize = 40;
const MAX_ITERATIONS: usize = 10;
const MAX_TERMS: usize = 500;

/// How many levels of a shared condition's definition a region may look through.
const DEFINITION_DEPTH: usize = 2;

fn suits(graph: &Graph, id: NodeId) -> bool {
    use BinaryOp::*;
    let node = &graph[id];
    match node.op {
        // These are free or cannot fail because of a constant's value, which a shape does not record.
        Op::Binary(Div | Rem | Shl | Shr | Rotl | Rotr, ..) => false,
        Op::Binary(..) | Op::Unary(..) | Op::Select(..) => {
            node.guard.is_none() && !graph.is_wide(&node.op, node.ty) && !graph.can_fail(&node.op, node.ty)
        }
        _ => false,
    }
}

pub fn find(graph: &Graph, found: &mut dyn FnMut(Shape, Region)) {
    let (uses, mut claimed) = (graph.use_counts(), vec![false; graph.nodes.len()]);
    for root in graph.ids().rev() {
        if claimed[root.index()] || !suits(graph, root) {
            continue;
        }
        let inside = grow(graph, root, &uses);
        inside.iter().for_each(|id| claimed[id.index()] = true);
        if inside.len() == 1 && graph[root].ty != Scalar::Bool {
            continue;
        }
        let mut tracer = Tracer::new(graph, inside);
        tracer.trace(|tracer, id| outside(tracer, id, DEFINITION_DEPTH));
        let Tracer { shape, region, .. } = tracer;
        if (region.inside.len() > 1 || !shape.definitions.is_empty()) && cost::estimate(&shape.terms) > 0 {
            found(shape, region);
        }
    }
}

/// The root and the nearest nodes that suit, and whose every use is in the region, in order.
fn grow(graph: &Graph, root: NodeId, uses: &[u32]) -> Vec<NodeId> {
    let (mut inside, mut next) = (vec![root], 0);
    let mut seen: FxHashMap<NodeId, u32> = FxHashMap::default();
    while let Some(&user) = inside.get(next) {
        next += 1;
        for id in graph[user].op.operands() {
            let count = seen.entry(id).or_default();
            *count += 1;
            if *count == uses[id.index()] && inside.len() < MAX_NODES && suits(graph, id) {
                inside.push(id);
            }
        }
    }
    inside.sort();
    inside
}

fn outside(tracer: &mut Tracer<'_>, id: NodeId, depth: usize) -> Id {
    let node = &tracer.graph[id];
    if node.ty != Scalar::Bool {
        return tracer.leaf(id);
    }
    let leaf = tracer.constant_or_leaf(id);
    if matches!(node.op, Op::Unary(..) | Op::Binary(BinaryOp::And | BinaryOp::Or, ..)) && depth > 0 {
        let definition = tracer.term(id, &mut |tracer, id| outside(tracer, id, depth - 1));
        tracer.shape.definitions.extend(definition.map(|definition| (leaf, definition)));
    }
    leaf
}

pub fn choose(shape: &Shape, rewrites: &[Rewrite<Term, Knowledge>], spent: &mut usize) -> Option<Choice> {
    let (egraph, classes) = analysis::load(shape, Knowledge::Types);
    let Runner { egraph, .. } = Runner::<Term, Knowledge>::new(Knowledge::Types)
        .with_egraph(egraph)
        .with_scheduler(SimpleScheduler)
        .with_iter_limit(MAX_ITERATIONS)
        .with_node_limit(MAX_TERMS)
        .with_time_limit(Duration::MAX)
        .run(rewrites);
    *spent += egraph.total_size();
    let mut choice = Choice::extract(&egraph, shape, &classes, cost::Shared(&egraph))?;
    // A new term for an inner node may use leaves that come after that node.
    let root = choice.places.len() - 1;
    choice.places[..root].fill(None);
    (cost::estimate(&choice.terms) < cost::estimate(&shape.terms)).then_some(choice)
}
