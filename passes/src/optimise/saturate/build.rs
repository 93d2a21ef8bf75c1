//! Puts the chosen terms in the place of their regions.

use std::rc::Rc;

use egg::Id;
use rustc_hash::FxHashMap;
use zksc_base::FailureKind;
use zksc_ir::circuit::{Builder, Copier, Graph, Library, NodeId, Op};

use super::reads;
use super::region::{Choice, Region};
use super::term::Operator;

/// Each term is built at the node whose value it has, so that it keeps that node's origin, or else when it is needed.
pub fn graph(improved: Vec<(Region, Rc<Choice>)>, library: &mut Library, graph: &Graph) -> Graph {
    let mut owners = FxHashMap::default();
    for (owner, (region, _)) in improved.iter().enumerate() {
        owners.extend(region.inside.iter().enumerate().map(|(position, &id)| (id, (owner, position))));
    }
    let mut expansions: Vec<_> = improved.iter().map(|(_, choice)| Expansion::new(choice)).collect();
    let (mut copier, mut builder) = Copier::start(graph);
    for id in graph.ids() {
        let Some(&(owner, position)) = owners.get(&id) else {
            copier.copy(id, library, &mut builder);
            continue;
        };
        let ((region, choice), expansion) = (&improved[owner], &mut expansions[owner]);
        let (node, leaf) = (&graph[id], |position: usize| copier.get(region.leaves[position]));
        builder.origin = node.origin;
        let value = choice.places[position].map(|term| expansion.node(term, &leaf, &mut builder));
        if position + 1 == region.inside.len() {
            expansion.node(Id::from(choice.terms.len() - 1), &leaf, &mut builder);
        }
        match value {
            Some(value) => copier.replace(id, value),
            // Another region may look through it.
            None if !graph.can_fail(&node.op, node.ty)
                && node.uses().all(|used| copier.find(used).is_some()) =>
            {
                copier.copy(id, library, &mut builder)
            }
            None => {}
        }
    }
    builder.finish(copier.results())
}

/// The nodes of a choice's terms, as far as those have been built.
pub struct Expansion<'a> {
    choice: &'a Choice,
    nodes: Vec<Option<NodeId>>,
    /// The cells of each `Shift`, and the latest step of each `Memory`.
    extras: FxHashMap<Id, Vec<NodeId>>,
}

impl<'a> Expansion<'a> {
    pub fn new(choice: &'a Choice) -> Self {
        Self { choice, nodes: vec![None; choice.terms.len()], extras: FxHashMap::default() }
    }

    pub fn node(&mut self, id: Id, leaf: &dyn Fn(usize) -> NodeId, builder: &mut Builder) -> NodeId {
        if let Some(node) = self.nodes[usize::from(id)] {
            return node;
        }
        let term = &self.choice.terms[usize::from(id)];
        let operands: Vec<_> =
            term.operands().iter().map(|&operand| self.node(operand, leaf, builder)).collect();
        builder.guard = term.guard().map(|guard| self.node(guard, leaf, builder));
        let node = match (&term.operator, &operands[..]) {
            (&Operator::Leaf(position, _), _) => leaf(position),
            (Operator::Variable(..), _) => leaf(0),
            (&Operator::Const(value, ty), _) => builder.add(Op::Const(value), ty),
            (&Operator::Constants(ref cells, ty), _) => builder.constants(cells.iter().copied(), ty),
            (&Operator::Unary(op), &[operand]) => builder.unary(op, operand),
            (&Operator::Binary(op), &[left, right]) => builder.binary(op, left, right),
            (Operator::Select, &[condition, then, otherwise]) => builder.select(condition, then, otherwise),
            (&Operator::Cast(ty), &[operand]) => builder.cast(operand, ty),
            (&Operator::Below(limit, ty), &[operand]) => builder.add(Op::Below(operand, limit), ty),
            (Operator::Lookup, &[index, table]) => builder.lookup(index, table),
            (Operator::Assert, &[condition]) => {
                builder.assert(condition, FailureKind::Assertion(None));
                condition
            }
            (Operator::Results | Operator::Checks, _) => builder.bool(true),
            (Operator::Tabulated(table), &[index]) => table.build(index, builder),
            (Operator::Linear(constant, weights), _) => {
                reads::build_linear(*constant, weights, &operands, builder)
            }
            (Operator::Bounds(ranges), &[number, ref guards @ ..]) => {
                reads::build_bounds(ranges, number, guards, builder)
            }
            (Operator::Shift(shift), &[table, amount]) => {
                self.extras.insert(id, shift.build(table, amount, builder));
                table
            }
            (&Operator::Shifted(position), _) => self.extras[&term.operands()[0]][position],
            (Operator::Memory(_), &[table]) => builder.memory(&[table]),
            (Operator::Load, &[memory, index]) => {
                let latest = self.extras.entry(term.operands()[0]).or_insert_with(|| vec![memory]);
                let (step, row) = builder.load(memory, latest[0], index);
                latest[0] = step;
                row[0]
            }
            _ => unreachable!("each operator has its own number of operands"),
        };
        *self.nodes[usize::from(id)].insert(node)
    }
}
