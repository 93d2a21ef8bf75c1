//! Statements about one `bool` node.

use std::ops::Not;

use zksc_base::{BinaryOp, UnaryOp};
use zksc_ir::circuit::{Builder, Graph, NodeId, Op};

/// "This node has this value". The node is never a `not`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub node: NodeId,
    pub value: bool,
}

impl Literal {
    pub fn new(graph: &Graph, mut node: NodeId, mut value: bool) -> Self {
        while let Op::Unary(UnaryOp::Not, inner) = graph[node].op {
            (node, value) = (inner, !value);
        }
        Self { node, value }
    }

    /// The two literals that together say the same, if it is a true `and` or a false `or`.
    pub fn conjuncts(self, graph: &Graph) -> Option<[Self; 2]> {
        match (&graph[self.node].op, self.value) {
            (&Op::Binary(BinaryOp::And, left, right), true)
            | (&Op::Binary(BinaryOp::Or, left, right), false) => {
                Some([left, right].map(|part| Self::new(graph, part, self.value)))
            }
            _ => None,
        }
    }

    /// Whether it holds, given the copy of its node.
    pub fn test(self, copy: NodeId, builder: &mut Builder) -> NodeId {
        if self.value { copy } else { builder.not(copy) }
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self { value: !self.value, ..self }
    }
}
