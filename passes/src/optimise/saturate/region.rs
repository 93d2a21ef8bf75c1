//! Regions of a graph, their shapes, and what is chosen in their place.

use egg::{CostFunction, Extractor, Id, Language};
use rustc_hash::{FxHashMap, FxHashSet};
use zksc_ir::circuit::{Graph, NodeId, Op};

use super::analysis::{EGraph, Knowledge};
use super::term::{Info, Operator, Term};

pub struct Region {
    /// In order.
    pub inside: Vec<NodeId>,
    pub leaves: Vec<NodeId>,
}

/// A region without its place in the graph.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The root comes last.
    pub terms: Vec<Term>,
    /// The term of each node that is inside.
    pub places: Vec<Id>,
    /// What some leaves are made of. It helps rules to match, and costs nothing to use.
    pub definitions: Vec<(Id, Term)>,
    /// The results whose bits are needed outside.
    pub as_bits: Vec<Id>,
}

/// The terms that stand in for a region.
#[derive(PartialEq, Eq)]
pub struct Choice {
    /// The root comes last.
    pub terms: Vec<Term>,
    /// For each node that was inside, the term that has its value, if any does.
    pub places: Vec<Option<Id>>,
}

impl Choice {
    pub fn unchanged(shape: &Shape) -> Self {
        Self { terms: shape.terms.clone(), places: shape.places.iter().copied().map(Some).collect() }
    }

    /// The cheapest terms for the root. `classes` has that of each of the shape's terms.
    ///
    /// A shared price can make a term cheaper than its operands. There is no choice if that closes a cycle.
    pub fn extract(
        egraph: &EGraph,
        shape: &Shape,
        classes: &[Id],
        cost: impl CostFunction<Term>,
    ) -> Option<Self> {
        let extractor = Extractor::<_, _, Knowledge>::new(egraph, cost);
        let (mut terms, mut chosen) = (vec![], FxHashMap::<Id, Id>::default());
        let mut pending = vec![(egraph.find(classes[classes.len() - 1]), false)];
        let mut entered = FxHashSet::default();
        while let Some((class, is_ready)) = pending.pop() {
            let best = extractor.find_best_node(class);
            if is_ready && matches!(best.operator, Operator::StandIn(_)) {
                chosen.insert(class, chosen[&egraph.find(best.children()[0])]);
            } else if is_ready {
                chosen.insert(class, terms.len().into());
                terms.push(best.clone().map_children(|child| chosen[&egraph.find(child)]));
            } else if !chosen.contains_key(&class) {
                entered.insert(class).then_some(())?;
                pending.push((class, true));
                pending.extend(best.children().iter().rev().map(|&child| (egraph.find(child), false)));
            }
        }
        let place = |&term: &Id| chosen.get(&egraph.find(classes[usize::from(term)])).copied();
        Some(Self { places: shape.places.iter().map(place).collect(), terms })
    }

    /// The places of the shape whose terms it no longer has.
    pub fn dropped<'a>(&'a self, shape: &'a Shape) -> impl Iterator<Item = Id> {
        shape.places.iter().zip(&self.places).filter(|pair| pair.1.is_none()).map(|pair| *pair.0)
    }
}

pub fn operator(graph: &Graph, id: NodeId) -> Option<Operator> {
    let node = &graph[id];
    Some(match node.op {
        Op::Lookup(..) => Operator::Lookup,
        _ if graph.is_wide(&node.op, node.ty) => return None,
        Op::Unary(op, _) => Operator::Unary(op),
        Op::Binary(op, ..) => Operator::Binary(op),
        Op::Select(..) => Operator::Select,
        Op::Cast(_) => Operator::Cast(node.ty),
        Op::Below(_, limit) => Operator::Below(limit, node.ty),
        Op::Assert(..) => Operator::Assert,
        _ => return None,
    })
}

/// Writes a region as a shape.
pub struct Tracer<'a> {
    pub graph: &'a Graph,
    pub region: Region,
    pub shape: Shape,
    pub ids: FxHashMap<NodeId, Id>,
}

impl<'a> Tracer<'a> {
    pub fn new(graph: &'a Graph, inside: Vec<NodeId>) -> Self {
        Self {
            graph,
            region: Region { inside, leaves: vec![] },
            shape: Shape::default(),
            ids: FxHashMap::default(),
        }
    }

    /// Adds the nodes that are inside. `outside` gives the term for any other when it is first met.
    pub fn trace(&mut self, mut outside: impl FnMut(&mut Self, NodeId) -> Id) {
        for id in self.region.inside.clone() {
            let term = self.term(id, &mut outside).expect("it was let into the region");
            let place = self.push(id, term);
            self.shape.places.push(place);
        }
    }

    pub fn term(&mut self, id: NodeId, outside: &mut impl FnMut(&mut Self, NodeId) -> Id) -> Option<Term> {
        let (node, operator) = (&self.graph[id], operator(self.graph, id)?);
        let mut child = |id| self.ids.get(&id).copied().unwrap_or_else(|| outside(self, id));
        let operands: Vec<Id> = node.op.operands().into_iter().map(&mut child).collect();
        Some(Term::new(operator, &operands).under(node.guard.map(child)))
    }

    pub fn push(&mut self, id: NodeId, term: Term) -> Id {
        let position = self.add(term);
        self.ids.insert(id, position);
        position
    }

    pub fn add(&mut self, term: Term) -> Id {
        self.shape.terms.push(term);
        Id::from(self.shape.terms.len() - 1)
    }

    /// A leaf, which leaves out the value of a constant, so that more regions have one shape.
    pub fn leaf(&mut self, id: NodeId) -> Id {
        let (graph, cells) = (self.graph, self.graph.cells(id));
        let is_constant = |id: &NodeId| matches!(graph[*id].op, Op::Const(_) | Op::Big(_));
        let constant = if cells.is_empty() { is_constant(&id) } else { cells.iter().all(is_constant) };
        let operator =
            Operator::Leaf(self.region.leaves.len(), Info { ty: graph[id].ty, constant, cells: cells.len() });
        self.region.leaves.push(id);
        self.push(id, Term::new(operator, &[]))
    }

    pub fn constant_or_leaf(&mut self, id: NodeId) -> Id {
        match self.graph[id].op {
            Op::Const(value) => self.push(id, Term::new(Operator::Const(value, self.graph[id].ty), &[])),
            _ => self.leaf(id),
        }
    }

    /// The nodes inside that something outside uses, given how often each node of the graph is used.
    pub fn outputs(&self, uses: &[u32]) -> Vec<NodeId> {
        let mut within = FxHashMap::<NodeId, u32>::default();
        let inside = &self.region.inside;
        inside
            .iter()
            .flat_map(|&id| self.graph[id].uses())
            .for_each(|id| *within.entry(id).or_default() += 1);
        inside.iter().copied().filter(|id| uses[id.index()] > within.get(id).copied().unwrap_or(0)).collect()
    }

    /// The nodes inside that can fail.
    pub fn checks(&self) -> Vec<NodeId> {
        let can_fail = |id: &NodeId| self.graph.can_fail(&self.graph[*id].op, self.graph[*id].ty);
        self.region.inside.iter().copied().filter(can_fail).collect()
    }

    /// Ends the shape with its `Results`: the outputs, and a `Checks` for each group.
    pub fn finish(mut self, outputs: &[NodeId], groups: &[Vec<NodeId>]) -> (Shape, Region) {
        debug_assert_eq!(
            groups.concat().into_iter().collect::<FxHashSet<_>>(),
            self.checks().into_iter().collect()
        );
        let terms = |ids: &[NodeId]| ids.iter().map(|id| self.ids[id]).collect::<Vec<_>>();
        let (mut results, groups): (_, Vec<_>) =
            (terms(outputs), groups.iter().map(|group| terms(group)).collect());
        results.extend(groups.iter().map(|group| self.add(Term::new(Operator::Checks, group))));
        self.add(Term::new(Operator::Results, &results));
        (self.shape, self.region)
    }
}
