//! The parts of each node of the tree, in the order in which they run.

use zksc_base::PredicateId;

use crate::tree::{Expr, ExprKind, Function, LocalId, Place, Program, ProofBlock, Root, Stmt, StmtKind};

macro_rules! parts {
    ($operands:ident, $expressions:ident, $bodies:ident, $iter:ident $(, $mut:tt)?) => {
        impl Place {
            /// The root's operands, then the indices.
            pub fn $operands(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                let mut operands = match &$($mut)? self.root {
                    Root::Local(_) | Root::Computed(_) | Root::Constant(_) => vec![],
                    Root::Temporary(a) | Root::Deref(a) | Root::Field(a, _) => vec![a],
                    Root::Element(a, b) => vec![a, b],
                };
                operands.extend(self.indices.$iter());
                operands
            }
        }

        impl Expr {
            /// Of a proof, these are its `with` values and not its body.
            pub fn $operands(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                use ExprKind::*;
                match &$($mut)? self.kind {
                    Literal(_) => vec![],
                    Read(place) => place.$operands(),
                    Unary(_, a) | Cast(a) | Upcast(a) | Downcast(a) | InstanceOf(a, _) | Repeat(a) | NewRef(a)
                    | NewList(a) | Length(a) | Pop(a) | Claim(a, _) => vec![&$($mut)? **a],
                    Binary(_, a, b) | And(a, b) | Or(a, b) | Push(a, b) => vec![&$($mut)? **a, &$($mut)? **b],
                    Conditional(a, b, c) => vec![&$($mut)? **a, &$($mut)? **b, &$($mut)? **c],
                    Array(args) | New(_, args) | Call(_, args) | DualCall { args, .. } | Dispatch(_, args)
                    | Builtin(_, args) => args.$iter().collect(),
                    Proof(block) => block.inputs.$iter().flat_map(|input| &$($mut)? input.value).collect(),
                    Verify { proof, public, .. } => std::iter::once(&$($mut)? **proof).chain(public).collect(),
                }
            }
        }

        impl Stmt {
            /// Its own expressions, and not those of the statements inside it.
            pub fn $expressions(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                use StmtKind::*;
                match &$($mut)? self.kind {
                    Assign { place, value, .. } | Supply { place, value } => {
                        place.$operands().into_iter().chain([value]).collect()
                    }
                    Let(_, a) | Witness { value: a, .. } | Expr(a) | Fail(a) | If { condition: a, .. }
                    | Loop { condition: a, .. } | Switch { scrutinee: a, .. } => vec![a],
                    Return(value) => value.$iter().collect(),
                    Assert { condition, message } => std::iter::once(condition).chain(message).collect(),
                    Log(args) => args.$iter().collect(),
                    Break | Continue => vec![],
                }
            }

            /// The arms of a branch, or the body and step of a loop.
            pub fn $bodies(&$($mut)? self) -> Vec<&$($mut)? Vec<Stmt>> {
                match &$($mut)? self.kind {
                    StmtKind::If { then, otherwise, .. } => vec![then, otherwise],
                    StmtKind::Loop { body, step, .. } => vec![body, step],
                    StmtKind::Switch { arms, default, .. } => {
                        arms.$iter().map(|arm| &$($mut)? arm.body).chain([default]).collect()
                    }
                    _ => vec![],
                }
            }
        }
    };
}

parts!(operands, expressions, bodies, iter);
parts!(operands_mut, expressions_mut, bodies_mut, iter_mut, mut);

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
}

/// Whether a walk goes into the bodies of proofs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proofs {
    Enter,
    Skip,
}

impl<'a> Node<'a> {
    /// Visits this node, then everything inside it.
    pub fn walk(self, proofs: Proofs, visit: &mut impl FnMut(Node<'a>)) {
        visit(self);
        match self {
            Node::Stmt(stmt) => {
                stmt.expressions().into_iter().for_each(|expr| Node::Expr(expr).walk(proofs, visit));
                stmt.bodies().into_iter().for_each(|body| walk(body, proofs, visit));
            }
            Node::Expr(expr) => {
                expr.operands().into_iter().for_each(|operand| Node::Expr(operand).walk(proofs, visit));
                if let (ExprKind::Proof(block), Proofs::Enter) = (&expr.kind, proofs) {
                    walk(&block.body, proofs, visit);
                }
            }
        }
    }

    /// The variable or computed input that this very node reads.
    pub fn local_read(self) -> Option<LocalId> {
        match self {
            Node::Expr(Expr { kind: ExprKind::Read(place), .. }) => place.local(),
            _ => None,
        }
    }
}

pub fn walk<'a>(body: &'a [Stmt], proofs: Proofs, visit: &mut impl FnMut(Node<'a>)) {
    body.iter().for_each(|stmt| Node::Stmt(stmt).walk(proofs, visit));
}

/// Every proof in `body`, outer ones first.
pub fn blocks(body: &[Stmt]) -> Vec<&ProofBlock> {
    let mut blocks = vec![];
    walk(body, Proofs::Enter, &mut |node| {
        if let Node::Expr(Expr { kind: ExprKind::Proof(block), .. }) = node {
            blocks.push(&**block);
        }
    });
    blocks
}

/// Visits each expression, before its operands. `visit` is told whether it is inside a proof's body.
pub(crate) fn change_expressions(body: &mut [Stmt], in_proof: bool, visit: &mut impl FnMut(&mut Expr, bool)) {
    fn change(expr: &mut Expr, in_proof: bool, visit: &mut impl FnMut(&mut Expr, bool)) {
        visit(expr, in_proof);
        expr.operands_mut().into_iter().for_each(|operand| change(operand, in_proof, visit));
        if let ExprKind::Proof(block) = &mut expr.kind {
            change_expressions(&mut block.body, true, visit);
        }
    }
    for stmt in body {
        stmt.expressions_mut().into_iter().for_each(|expr| change(expr, in_proof, visit));
        stmt.bodies_mut().into_iter().for_each(|inner| change_expressions(inner, in_proof, visit));
    }
}

impl Program {
    /// A predicate's body, and the function that holds it.
    pub fn block(&self, predicate: PredicateId) -> (&Function, &ProofBlock) {
        let found = self.functions.iter().find_map(|function| {
            Some((function, blocks(&function.body).into_iter().find(|block| block.predicate == predicate)?))
        });
        found.expect("only an imported predicate has no body")
    }
}

impl Expr {
    /// Whether this very node reads a computed input.
    pub fn is_input_read(&self) -> bool {
        matches!(&self.kind, ExprKind::Read(place) if matches!(place.root, Root::Computed(_)))
    }
}

impl Place {
    /// The root, if it is a variable or a computed input.
    pub fn local(&self) -> Option<LocalId> {
        match self.root {
            Root::Local(local) | Root::Computed(local) => Some(local),
            _ => None,
        }
    }
}
