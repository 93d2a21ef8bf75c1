//! Finds, for each node, conditions that hold whenever its value or its failure can affect the circuit.
//!
//! Whenever a node is needed, so are the nodes of its conditions. So those are right even after every node that is not
//! needed has been given other operands.

use std::rc::Rc;

use zksc_base::BinaryOp;
use zksc_ir::arith::Word;
use zksc_ir::circuit::{Circuit, Graph, NodeId, Op, Scalar};

use crate::optimise::literal::Literal;

/// Forgetting a condition is safe, so only the latest ones are kept.
const MAX_CONDITIONS: usize = 48;

/// In order, without repeats.
pub type Demand = Rc<[Literal]>;

/// What a caller has to know about each template.
pub struct Callees {
    fallible: Vec<bool>,
    /// Whether it can fail, but only when its last parameter is true.
    guarded: Vec<bool>,
}

impl Callees {
    pub fn new(circuit: &Circuit) -> Self {
        let mut callees = Self { fallible: circuit.fallible_templates(), guarded: vec![] };
        for (position, template) in circuit.templates.iter().enumerate() {
            callees.guarded.push(callees.fallible[position] && callees.obeys_last_parameter(&template.graph));
        }
        callees
    }

    /// The argument without which a call cannot fail.
    pub fn guard(&self, op: &Op) -> Option<NodeId> {
        match op {
            Op::Call(template, arguments) if self.guarded[template.index()] => arguments.last().copied(),
            _ => None,
        }
    }

    fn obeys_last_parameter(&self, graph: &Graph) -> bool {
        let mut implies: Vec<bool> = Vec::with_capacity(graph.nodes.len());
        graph.ids().all(|id| {
            let (node, at) = (&graph[id], |id: NodeId| implies[id.index()]);
            let obeys =
                !graph.is_effect(id, &self.fallible) || node.guard.or(self.guard(&node.op)).is_some_and(at);
            let implied = match node.op {
                Op::Param(index) => index as usize + 1 == graph.params.len(),
                Op::Binary(BinaryOp::And, a, b) => at(a) || at(b),
                Op::Binary(BinaryOp::Or, a, b) | Op::Select(_, a, b) => at(a) && at(b),
                _ => graph.constant(id) == Some(Word::Bool(false)),
            };
            implies.push(implied && node.ty == Scalar::Bool);
            obeys
        })
    }
}

/// The nodes that `pick` accepts and that are needed only under some condition, in order.
pub fn find<K>(
    graph: &Graph,
    callees: &Callees,
    pick: impl Fn(NodeId) -> Option<K>,
) -> Vec<(NodeId, K, Demand)> {
    let always: Demand = Rc::new([]);
    // `None` until something needs the node.
    let mut demands: Vec<Option<Demand>> = vec![None; graph.nodes.len()];
    graph.results.iter().for_each(|result| demands[result.index()] = Some(always.clone()));
    let mut found = vec![];
    for id in graph.ids().rev() {
        let (node, mut own) = (&graph[id], demands[id.index()].take());
        if let Some(guard) = node.guard.or(callees.guard(&node.op)) {
            let taken = narrowed(graph, &always, guard, true);
            // Under a false guard a node's value means nothing, but a call's results may.
            if node.guard.is_some() {
                own = None;
            }
            widen(&mut own, &taken);
            widen(&mut demands[guard.index()], &always);
        } else if graph.is_effect(id, &callees.fallible) {
            own = Some(always.clone());
        }
        let Some(own) = own else { continue };
        for (position, operand) in node.op.operands().into_iter().enumerate() {
            let demand = match (&node.op, node.ty, position) {
                (&Op::Select(condition, ..), _, 1 | 2) => narrowed(graph, &own, condition, position == 1),
                (&Op::Binary(BinaryOp::And, left, _), Scalar::Bool, 1) => narrowed(graph, &own, left, true),
                (&Op::Binary(BinaryOp::Or, left, _), Scalar::Bool, 1) => narrowed(graph, &own, left, false),
                // An index must be in range on every path.
                (Op::Load(_), _, 2) | (Op::Lookup(..), _, 0) => always.clone(),
                _ => own.clone(),
            };
            widen(&mut demands[operand.index()], &demand);
        }
        found.extend(pick(id).filter(|_| !own.is_empty()).map(|kind| (id, kind, own)));
    }
    found.reverse();
    found
}

/// The demand of a use that matters only if `condition` has `value`.
fn narrowed(graph: &Graph, demand: &Demand, condition: NodeId, value: bool) -> Demand {
    let (mut literals, mut pending) = (vec![], vec![Literal::new(graph, condition, value)]);
    while let Some(literal) = pending.pop().filter(|_| literals.len() < MAX_CONDITIONS) {
        literals.push(literal);
        pending.extend(literal.conjuncts(graph).into_iter().flatten());
    }
    literals.extend_from_slice(demand);
    literals.sort();
    literals.dedup();
    literals[literals.len().saturating_sub(MAX_CONDITIONS)..].into()
}

/// Adds a use: only the conditions common to all uses remain.
fn widen(so_far: &mut Option<Demand>, added: &Demand) {
    *so_far = Some(match so_far.take() {
        None => added.clone(),
        Some(old) if old.is_empty() || Rc::ptr_eq(&old, added) => old,
        Some(old) => old.iter().filter(|literal| added.binary_search(literal).is_ok()).copied().collect(),
    });
}
