//! Cuts a graph into the regions that are saturated one at a time.

use egg::Id;
use rustc_hash::FxHashMap;
use zksc_base::BinaryOp;
use zksc_ir::arith::Word;
use zksc_ir::circuit::{Graph, NodeId, Op, Scalar};

use super::cost;
use super::term::{Info, Operator, Term};

const MAX_NODES: usize = 40;

/// How many levels of a shared condition's definition a region may look through.
const DEFINITION_DEPTH: usize = 2;

/// Which operations regions are made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Those that cannot fail.
    Total,
    /// Checked sums and products of unsigned integers.
    Checked,
}

pub struct Region {
    pub root: NodeId,
    /// The root, and nodes that only the region uses.
    pub inside: Vec<NodeId>,
    pub leaves: Vec<NodeId>,
}

/// A region without its place in the graph.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The root comes last.
    pub terms: Vec<Term>,
    /// What some leaves are made of. It helps rules to match, and costs nothing to use.
    pub definitions: Vec<(Id, Term)>,
}

/// The regions that might be made cheaper.
pub fn find(graph: &Graph, scope: Scope) -> impl Iterator<Item = (Shape, Region)> {
    let uses = graph.use_counts();
    let mut claimed = vec![false; graph.nodes.len()];
    graph.ids().rev().filter_map(move |root| {
        if claimed[root.index()] || operator(graph, root, scope).is_none() {
            return None;
        }
        let inside = grow(graph, root, scope, &uses);
        inside.iter().for_each(|id| claimed[id.index()] = true);
        if inside.len() == 1 && graph[root].ty != Scalar::Bool {
            return None;
        }
        let region = Region { root, inside, leaves: vec![] };
        let (shape, region) =
            Tracer { graph, scope, region, shape: Shape::default(), ids: FxHashMap::default() }.trace();
        let worthwhile =
            cost::estimate(&shape.terms) > 0 && (region.inside.len() > 1 || !shape.definitions.is_empty());
        worthwhile.then_some((shape, region))
    })
}

fn operator(graph: &Graph, id: NodeId, scope: Scope) -> Option<Operator> {
    use BinaryOp::*;
    let node = &graph[id];
    match (scope, &node.op, node.ty) {
        (Scope::Checked, &Op::Binary(op @ (Add | Mul), ..), Scalar::Int(int)) if !int.signed => {
            Some(Operator::Binary(op))
        }
        (Scope::Checked, ..) => None,
        _ if graph.is_wide(&node.op, node.ty) => None,
        _ if node.guard.is_some() || graph.can_fail(&node.op, node.ty) => None,
        // These are free or cannot fail because of a constant's value, which a shape does not record.
        (_, Op::Binary(Div | Rem | Shl | Shr | Rotl | Rotr, ..), _) => None,
        (_, &Op::Binary(op, ..), _) => Some(Operator::Binary(op)),
        (_, &Op::Unary(op, _), _) => Some(Operator::Unary(op)),
        (_, Op::Select(..), _) => Some(Operator::Select),
        _ => None,
    }
}

/// The root and the nearest nodes whose every use is in the region, in order.
fn grow(graph: &Graph, root: NodeId, scope: Scope, uses: &[u32]) -> Vec<NodeId> {
    let (mut inside, mut next) = (vec![root], 0);
    let mut seen: FxHashMap<NodeId, u32> = FxHashMap::default();
    while let Some(&user) = inside.get(next) {
        next += 1;
        for id in graph[user].op.operands() {
            let count = seen.entry(id).or_default();
            *count += 1;
            let suits = graph[id].guard == graph[root].guard && operator(graph, id, scope).is_some();
            if suits && *count == uses[id.index()] && inside.len() < MAX_NODES {
                inside.push(id);
            }
        }
    }
    inside.sort();
    inside
}

struct Tracer<'a> {
    graph: &'a Graph,
    scope: Scope,
    region: Region,
    shape: Shape,
    ids: FxHashMap<NodeId, Id>,
}

impl Tracer<'_> {
    fn trace(mut self) -> (Shape, Region) {
        for id in self.region.inside.clone() {
            let term = self.term(id, DEFINITION_DEPTH).expect("it was let into the region");
            self.push(id, term);
        }
        (self.shape, self.region)
    }

    fn term(&mut self, id: NodeId, depth: usize) -> Option<Term> {
        let operator = operator(self.graph, id, self.scope)?;
        let operands = self.graph[id].op.operands();
        let children: Vec<Id> = operands.into_iter().map(|operand| self.operand(operand, depth)).collect();
        Some(Term::new(operator, &children))
    }

    fn operand(&mut self, id: NodeId, depth: usize) -> Id {
        if let Some(&known) = self.ids.get(&id) {
            return known;
        }
        let (node, constant) = (&self.graph[id], self.graph.constant(id));
        if let Some(Word::Bool(value)) = constant {
            return self.push(id, Term::new(Operator::Bool(value), &[]));
        }
        let info = Info { ty: node.ty, constant: constant.is_some() };
        let leaf = self.push(id, Term::new(Operator::Leaf(self.region.leaves.len(), info), &[]));
        self.region.leaves.push(id);
        let is_logic = matches!(node.op, Op::Unary(..) | Op::Binary(BinaryOp::And | BinaryOp::Or, ..));
        if is_logic && node.ty == Scalar::Bool && depth > 0 {
            let definition = self.term(id, depth - 1);
            self.shape.definitions.extend(definition.map(|definition| (leaf, definition)));
        }
        leaf
    }

    fn push(&mut self, id: NodeId, term: Term) -> Id {
        let position = Id::from(self.shape.terms.len());
        self.shape.terms.push(term);
        self.ids.insert(id, position);
        position
    }
}
