//! What lowering must know about some code before it gets there.

use std::collections::BTreeSet;

use zksc_frontend::tree::{Expr, ExprKind, LocalId, Place, Root, Stmt, StmtKind};

#[derive(Default)]
pub struct Survey {
    /// The locals that it assigns to, in the bodies of its proofs too.
    pub assigned: BTreeSet<LocalId>,
    pub proof: bool,
    /// It has a witness or a dual call, other than in a proof of its own.
    pub needs_path: bool,
}

impl Survey {
    pub fn statements(mut self, statements: &[Stmt]) -> Self {
        self.visit_all(statements);
        self
    }

    pub fn expression(mut self, expr: &Expr) -> Self {
        self.visit(expr);
        self
    }

    fn visit_all(&mut self, statements: &[Stmt]) {
        statements.iter().for_each(|statement| self.visit_statement(statement));
    }

    fn visit_statement(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Let(_, value) | StmtKind::Expr(value) | StmtKind::Fail(value) => self.visit(value),
            StmtKind::Assign { place, value, .. } | StmtKind::Supply { place, value } => {
                if let Root::Local(local) = place.root {
                    self.assigned.insert(local);
                }
                self.visit_place(place);
                self.visit(value);
            }
            StmtKind::Witness { value, .. } => {
                self.needs_path = true;
                self.visit(value);
            }
            StmtKind::If { condition, then: first, otherwise: second }
            | StmtKind::Loop { condition, body: first, step: second } => {
                self.visit(condition);
                self.visit_all(first);
                self.visit_all(second);
            }
            StmtKind::Switch { scrutinee, arms, default } => {
                self.visit(scrutinee);
                arms.iter().for_each(|arm| self.visit_all(&arm.body));
                self.visit_all(default);
            }
            StmtKind::Return(value) => value.iter().for_each(|value| self.visit(value)),
            StmtKind::Assert { condition, message } => {
                [condition].into_iter().chain(message).for_each(|x| self.visit(x))
            }
            StmtKind::Break | StmtKind::Continue | StmtKind::Log(_) => {}
        }
    }

    fn visit_place(&mut self, place: &Place) {
        match &place.root {
            Root::Local(_) | Root::Computed(_) | Root::Constant(_) => {}
            Root::Temporary(operand) | Root::Deref(operand) | Root::Field(operand, _) => self.visit(operand),
            Root::Element(list, index) => [list, index].into_iter().for_each(|operand| self.visit(operand)),
        }
        place.indices.iter().for_each(|index| self.visit(index));
    }

    fn visit(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Read(place) => self.visit_place(place),
            ExprKind::DualCall { .. } => self.needs_path = true,
            ExprKind::Proof(block) => {
                let needs_path = self.needs_path;
                self.visit_all(&block.body);
                (self.needs_path, self.proof) = (needs_path, true);
            }
            _ => {}
        }
        operands(expr).into_iter().for_each(|operand| self.visit(operand));
    }
}

/// The expressions directly in `expr`, in order, other than those in a place or a proof's body.
pub fn operands(expr: &Expr) -> Vec<&Expr> {
    use ExprKind::*;
    match &expr.kind {
        Literal(_) | Read(_) => vec![],
        Unary(_, a) | Cast(a) | Upcast(a) | Downcast(a) | InstanceOf(a, _) | Repeat(a) => vec![a],
        NewRef(a) | NewList(a) | Length(a) | Pop(a) | Claim(a, _) => vec![a],
        Binary(_, a, b) | And(a, b) | Or(a, b) | Push(a, b) => vec![a, b],
        Conditional(a, b, c) => vec![a, b, c],
        Array(args)
        | New(_, args)
        | Call(_, args)
        | Dispatch(_, args)
        | Builtin(_, args)
        | DualCall { args, .. } => args.iter().collect(),
        Proof(block) => block.inputs.iter().filter_map(|input| input.value.as_ref()).collect(),
        Verify { proof, public, .. } => [&**proof].into_iter().chain(public).collect(),
    }
}

/// Whether a `break` among `statements` leaves the loop or switch that holds them.
pub fn breaks(statements: &[Stmt]) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        StmtKind::Break => true,
        StmtKind::If { then, otherwise, .. } => breaks(then) || breaks(otherwise),
        _ => false,
    })
}

/// Whether a `continue` among `statements` goes on with the loop that holds them.
pub fn continues(statements: &[Stmt]) -> bool {
    statements.iter().any(|statement| match &statement.kind {
        StmtKind::Continue => true,
        StmtKind::If { then, otherwise, .. } => continues(then) || continues(otherwise),
        StmtKind::Switch { arms, default, .. } => {
            arms.iter().any(|arm| continues(&arm.body)) || continues(default)
        }
        _ => false,
    })
}
