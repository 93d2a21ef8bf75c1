//! `<==`, and dual calls in assertions: the statements of a block in which something must run on both sides.
//!
//! ```text
//! out <== e;               becomes    out <- e; assert out == e;
//! out <== half(x);                    CP t = half(x); out <- t; assert out == t;
//! assert half(x) == p;                CP t = half(x); assert t == p;
//! assert c && half(x) > 0;            CP d = c; P r = d; if (d) { CP t = half(x); r = t > 0; } assert r;
//! ```
//!
//! The first is exactly what the user could have written, and so has the same fingerprint. Each new variable has a
//! written label, so no check in it can narrow to the compute side.

use zksc_base::{BinaryOp, Label, Span, Type};

use super::body::{Body, node, read};
use super::statements::statement;
use crate::annotations::Role;
use crate::syntax::ast::{self, Name, Stated};
use crate::tree::{Expr, ExprKind, LocalId, Place, Root, Stmt, StmtKind};

/// Whether the test holds of the expression or of anything in it.
fn contains(expr: &Expr, test: &impl Fn(&Expr) -> bool) -> bool {
    test(expr) || expr.operands().into_iter().any(|operand| contains(operand, test))
}

fn has_dual_call(expr: &Expr) -> bool {
    contains(expr, &|part| matches!(part.kind, ExprKind::DualCall { .. }))
}

impl Body<'_, '_> {
    pub fn tie(
        &mut self,
        target: &ast::Expr,
        value: &ast::Expr,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Option<StmtKind> {
        let (place, ty) = self.suppliable(target, "<==").unzip();
        let (mut value, mut place) = (self.check_against(value, ty.as_ref())?, place?);
        if place.indices.iter().chain([&value]).any(|part| self.needs_both_at_once(part)) {
            for part in place.indices.iter_mut().chain([&mut value]) {
                if !matches!(part.kind, ExprKind::Literal(_)) {
                    out.push(self.set_aside(part, Label::CP).1);
                }
            }
        }
        self.notes.ties.insert(span);
        out.push(statement(StmtKind::Supply { place: place.clone(), value: value.clone() }, span));
        let input = node(ExprKind::Read(Box::new(place)), ty?, target.span);
        let condition =
            node(ExprKind::Binary(BinaryOp::Eq, Box::new(input), Box::new(value)), Type::Bool, span);
        Some(StmtKind::Assert { condition, message: None })
    }

    /// Whether it has a dual call, or hands on something that the two sides must change in step.
    fn needs_both_at_once(&self, expr: &Expr) -> bool {
        let is_aware = |expr: &Expr| self.checker.program.schema.is_context_aware(&expr.ty);
        let is_held = |expr: &Expr| is_aware(expr) && matches!(expr.kind, ExprKind::Read(_));
        contains(expr, &|part| match &part.kind {
            ExprKind::DualCall { .. } | ExprKind::Proof(_) => true,
            ExprKind::Call(_, args) | ExprKind::Dispatch(_, args) | ExprKind::New(_, args) => {
                args.iter().any(|arg| is_aware(arg) && contains(arg, &is_held))
            }
            _ => false,
        })
    }

    /// Replaces the expression by a new variable, and gives that with its declaration.
    fn set_aside(&mut self, expr: &mut Expr, label: Label) -> (LocalId, Stmt) {
        let (ty, span) = (expr.ty.clone(), expr.span);
        let name = Name { text: "this value".into(), span };
        let local = self.add_local(&name, ty.clone(), Some(Stated { label, span }), Role::Intermediate);
        let value = std::mem::replace(expr, read(Root::Local(local), ty, span));
        (local, statement(StmtKind::Let(local, value), span))
    }

    /// Takes the dual calls out of an assertion's condition, and gives the statements that must come before it.
    pub fn hoist_dual_calls(&mut self, condition: &mut Expr) -> Vec<Stmt> {
        if has_dual_call(condition) { self.hoist(condition) } else { vec![] }
    }

    fn hoist(&mut self, expr: &mut Expr) -> Vec<Stmt> {
        let (span, if_true) = (expr.span, matches!(expr.kind, ExprKind::And(..)));
        match &mut expr.kind {
            ExprKind::DualCall { .. } => vec![self.set_aside(expr, Label::CP).1],
            ExprKind::Conditional(_, a, b) if has_dual_call(a) || has_dual_call(b) => {
                vec![self.set_aside(expr, Label::CP).1]
            }
            ExprKind::Conditional(condition, ..) => self.hoist(condition),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let mut arm = self.hoist(right);
                if arm.is_empty() {
                    return self.hoist(left);
                }
                let decision = self.set_aside(left, Label::CP).1;
                let (condition, value) = ((**left).clone(), (**right).clone());
                *expr = Expr { span, ..condition.clone() };
                let (result, declaration) = self.set_aside(expr, Label::P);
                let place = Place { root: Root::Local(result), root_ty: Type::Bool, indices: vec![], span };
                let [branch, set] = [0, 1].map(|length| Span { start: span.end - length, ..span });
                arm.push(statement(StmtKind::Assign { place, op: None, value }, set));
                let (then, otherwise) = if if_true { (arm, vec![]) } else { (vec![], arm) };
                vec![decision, declaration, statement(StmtKind::If { condition, then, otherwise }, branch)]
            }
            _ => self.hoist_in_order(expr.operands_mut()),
        }
    }

    /// A dual call may write through a reference, so an earlier operand that reads through one must stay before it.
    fn hoist_in_order(&mut self, operands: Vec<&mut Expr>) -> Vec<Stmt> {
        let (mut before, mut earlier) = (vec![], Vec::<&mut Expr>::new());
        for operand in operands {
            let own = self.hoist(operand);
            for part in earlier.drain(..if own.is_empty() { 0 } else { earlier.len() }) {
                let is_aware = |expr: &Expr| self.checker.program.schema.is_context_aware(&expr.ty);
                if part.operands().into_iter().any(|inner| contains(inner, &is_aware)) {
                    let label = if is_aware(part) { Label::CP } else { Label::P };
                    before.push(self.set_aside(part, label).1);
                }
            }
            before.extend(own);
            earlier.push(operand);
        }
        before
    }
}
