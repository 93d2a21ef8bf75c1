//! Splits asserted conjunctions, and lets the rest of the graph assume what is asserted.
//!
//! In `assert a == b && x + y < z` the first comparison guards the addition, so it would need a bit of its own. But
//! an accepted input makes that bit true. Afterwards an asserted comparison feeds nothing but its assertion.
//!
//! ```text
//! assert (a & b) if g  =  assert a if g; assert b if g
//! assert a; … a …      =  assert a; … true …
//! assert a if g; g & a =  assert a if g; g
//!
//! %0 = eq %a, %b : bool                  %0 = eq %a, %b : bool
//! %1 = add %x, %y : u8 if %0             %1 = add %x, %y : u8
//! %2 = lt %1, %z : bool                  %2 = lt %1, %z : bool
//! %3 = and %0, %2 : bool                 assert %0
//! assert %3                              assert %2
//! ```
//!
//! No assumption rests on itself. A node is simplified only by facts about itself or earlier nodes, under earlier
//! guards, and the assertion of a fact reads its node as it was before that. So by induction along the graph, every
//! node has its old value whenever the new assertions hold.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use zksc_base::BinaryOp;
use zksc_ir::circuit::{Builder, Circuit, Copier, Graph, Library, NodeId, Op, Scalar};

use super::literal::Literal;
use super::{Cost, rewrite};

/// A conjunction that is asserted under many guards would otherwise be split in quadratic time.
const SPLITS_PER_NODE: usize = 2;

/// How many guards are remembered for each fact.
const GUARDS_KEPT: usize = 4;

pub fn run(circuit: Circuit, _: Cost<'_>) -> Circuit {
    rewrite(&circuit, gather, split).unwrap_or(circuit)
}

#[derive(Default)]
struct Facts {
    /// What each assertion comes down to, less what earlier ones have covered.
    leaves: FxHashMap<NodeId, Vec<Literal>>,
    always: FxHashMap<NodeId, bool>,
    guarded: FxHashMap<Literal, SmallVec<[NodeId; GUARDS_KEPT]>>,
}

fn gather(graph: &Graph) -> Option<Facts> {
    let (mut facts, mut seen) = (Facts::default(), FxHashSet::default());
    let (uses, mut useful) = (graph.use_counts(), false);
    for id in graph.ids() {
        let (Op::Assert(condition, _), guard) = (&graph[id].op, graph[id].guard) else { continue };
        let (mut pending, mut leaves) = (vec![Literal::new(graph, *condition, true)], vec![]);
        while let Some(literal) = pending.pop() {
            if !seen.insert((literal, guard)) {
                continue;
            }
            facts.record(literal, guard);
            useful |= uses[literal.node.index()] > 1 || uses[condition.index()] > 1;
            match literal.conjuncts(graph).filter(|_| seen.len() <= SPLITS_PER_NODE * graph.nodes.len()) {
                Some([left, right]) => pending.extend([right, left]),
                None => leaves.push(literal),
            }
        }
        useful |= leaves.len() > 1;
        facts.leaves.insert(id, leaves);
    }
    useful.then_some(facts)
}

impl Facts {
    fn record(&mut self, literal: Literal, guard: Option<NodeId>) {
        match guard {
            None => drop(self.always.insert(literal.node, literal.value)),
            Some(guard) => {
                let guards = self.guarded.entry(literal).or_default();
                guards.extend((guards.len() < GUARDS_KEPT).then_some(guard));
            }
        }
    }

    /// The value of `path & condition`, if an assertion on that path decides the condition.
    fn decide(
        &self,
        path: NodeId,
        condition: NodeId,
        copier: &Copier<'_>,
        builder: &mut Builder,
    ) -> Option<NodeId> {
        let (literal, path) = (Literal::new(copier.source, condition, true), copier.get(path));
        let asserted = |literal| {
            self.guarded
                .get(&literal)
                .is_some_and(|guards| guards.iter().any(|&guard| copier.find(guard) == Some(path)))
        };
        if asserted(literal) { Some(path) } else { asserted(!literal).then(|| builder.bool(false)) }
    }
}

fn split(facts: Facts, library: &mut Library, graph: &Graph) -> Graph {
    let (mut copier, mut builder) = Copier::start(graph);
    // The real value of each node that everything else takes for granted.
    let mut assumed: FxHashMap<NodeId, NodeId> = FxHashMap::default();
    for id in graph.ids() {
        copier.enter(id, library, &mut builder);
        match graph[id].op {
            Op::Assert(_, ref kind) => {
                for leaf in &facts.leaves[&id] {
                    let real = assumed.get(&leaf.node).filter(|_| graph[id].guard.is_none());
                    let holds =
                        leaf.test(real.copied().unwrap_or_else(|| copier.get(leaf.node)), &mut builder);
                    builder.assert(holds, (**kind).clone());
                }
            }
            Op::Binary(BinaryOp::And, a, b) if graph[id].ty == Scalar::Bool => {
                let decided =
                    [(a, b), (b, a)].into_iter().find_map(|(a, b)| facts.decide(a, b, &copier, &mut builder));
                match decided {
                    Some(value) => copier.replace(id, value),
                    None => copier.copy(id, library, &mut builder),
                }
            }
            _ => copier.copy(id, library, &mut builder),
        }
        if let Some(&value) = facts.always.get(&id) {
            assumed.insert(id, copier.get(id));
            copier.replace(id, builder.bool(value));
        }
    }
    builder.finish(copier.results())
}
