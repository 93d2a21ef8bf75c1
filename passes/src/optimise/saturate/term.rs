//! The language that egg rewrites, and the types of its terms.

use egg::{Analysis, DidMerge, EGraph, FromOp, Id, Language};
use zksc_base::{BinaryOp, UnaryOp};
use zksc_ir::circuit::{BINARY_NAMES, Builder, NodeId, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operator {
    /// A node outside the region, by its position among those. A constant's value is left out, so that more regions
    /// have one shape.
    Leaf(usize, Info),
    Bool(bool),
    Unary(UnaryOp),
    Binary(BinaryOp),
    Select,
    /// A cast to `field`.
    Widen,
    /// A cast of the first operand to the type of the second.
    Narrow,
}

impl Operator {
    fn arity(self) -> usize {
        match self {
            Self::Leaf(..) | Self::Bool(_) => 0,
            Self::Unary(_) | Self::Widen => 1,
            Self::Binary(_) | Self::Narrow => 2,
            Self::Select => 3,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub operator: Operator,
    operands: [Id; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Info {
    pub ty: Scalar,
    pub constant: bool,
}

impl Term {
    pub fn new(operator: Operator, children: &[Id]) -> Self {
        let mut operands = [Id::from(0); 3];
        operands[..children.len()].copy_from_slice(children);
        Self { operator, operands }
    }

    pub fn renamed(&self, ids: &[Id]) -> Self {
        self.clone().map_children(|child| ids[usize::from(child)])
    }

    pub fn info(&self, of: impl Fn(Id) -> Info) -> Info {
        use BinaryOp::*;
        let ty = match self.operator {
            Operator::Leaf(_, info) => return info,
            Operator::Bool(_) | Operator::Binary(Eq | Ne | Lt | Le | Gt | Ge) => Scalar::Bool,
            Operator::Widen => Scalar::Field,
            Operator::Unary(_) | Operator::Binary(_) => of(self.operands[0]).ty,
            Operator::Select | Operator::Narrow => of(self.operands[1]).ty,
        };
        Info { ty, constant: self.all(|child| of(child).constant) }
    }
}

impl Language for Term {
    type Discriminant = Operator;

    fn discriminant(&self) -> Operator {
        self.operator
    }

    fn matches(&self, other: &Self) -> bool {
        self.operator == other.operator
    }

    fn children(&self) -> &[Id] {
        &self.operands[..self.operator.arity()]
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.operands[..self.operator.arity()]
    }
}

impl FromOp for Term {
    type Error = String;

    fn from_op(name: &str, children: Vec<Id>) -> Result<Self, String> {
        let operator = match name {
            "true" | "false" => Some(Operator::Bool(name == "true")),
            "neg" => Some(Operator::Unary(UnaryOp::Neg)),
            "not" => Some(Operator::Unary(UnaryOp::Not)),
            "select" => Some(Operator::Select),
            "widen" => Some(Operator::Widen),
            "narrow" => Some(Operator::Narrow),
            _ => BINARY_NAMES.iter().find(|entry| entry.1 == name).map(|entry| Operator::Binary(entry.0)),
        };
        let operator = operator.filter(|operator| operator.arity() == children.len());
        operator
            .map(|operator| Self::new(operator, &children))
            .ok_or_else(|| format!("bad operator `{name}`"))
    }
}

#[derive(Clone, Copy, Default)]
pub struct Typing;

impl Analysis<Term> for Typing {
    type Data = Info;

    fn make(egraph: &mut EGraph<Term, Self>, term: &Term, _: Id) -> Info {
        term.info(|child| egraph[child].data)
    }

    fn merge(&mut self, into: &mut Info, from: Info) -> DidMerge {
        debug_assert_eq!(into.ty, from.ty, "a rule keeps the type");
        egg::merge_max(into, from)
    }
}

/// Adds an expression, whose root comes last, to a graph.
pub fn build(terms: &[Term], leaves: &[NodeId], builder: &mut Builder) -> NodeId {
    let mut nodes: Vec<NodeId> = vec![];
    for term in terms {
        let operand = |position: usize| nodes[usize::from(term.operands[position])];
        nodes.push(match term.operator {
            Operator::Leaf(position, _) => leaves[position],
            Operator::Bool(value) => builder.bool(value),
            Operator::Unary(op) => builder.unary(op, operand(0)),
            Operator::Binary(op) => builder.binary(op, operand(0), operand(1)),
            Operator::Select => builder.select(operand(0), operand(1), operand(2)),
            Operator::Widen => builder.cast(operand(0), Scalar::Field),
            Operator::Narrow => builder.cast(operand(0), builder.ty(operand(1))),
        });
    }
    nodes[nodes.len() - 1]
}
