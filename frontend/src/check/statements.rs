//! Lists of statements, and the statements that hold no others.

use zksc_base::{BinaryOp, Diagnostic, Label, Span, Type};

use super::body::Body;
use super::operators::takes_count;
use crate::annotations::Role;
use crate::errors::error;
use crate::syntax::ast::{self, Name, Stated};
use crate::tree::{Stmt, StmtKind};

pub fn statement(kind: StmtKind, span: Span) -> Stmt {
    Stmt { kind, label: Label::CP, span }
}

pub fn is_native(label: Option<Stated>) -> bool {
    label.is_some_and(|stated| stated.label == Label::C)
}

impl Body<'_, '_> {
    pub fn block(&mut self, statements: &[ast::Stmt]) -> Vec<Stmt> {
        let mut checked = vec![];
        self.scoped(|body| body.statements(statements, &mut checked));
        checked
    }

    pub fn statements(&mut self, statements: &[ast::Stmt], out: &mut Vec<Stmt>) {
        let decided = self.flow.decided;
        for stmt in statements {
            // What follows `if (N == 0) return;` need not make sense for a length of 0.
            if self.flow.decided > decided && !self.flow.reachable {
                break;
            }
            let checked = self.deeper(stmt.span, |body| body.statement(stmt, out));
            self.incomplete |= checked.is_none();
        }
    }

    fn statement(&mut self, stmt: &ast::Stmt, out: &mut Vec<Stmt>) -> Option<()> {
        use ast::StmtKind as Syntax;
        let span = stmt.span;
        let kind = match &stmt.kind {
            Syntax::Declare { label, ty, variables } => {
                return self.declaration(*label, ty.as_ref(), variables, span, out);
            }
            Syntax::Block(statements) => {
                self.scoped(|body| body.statements(statements, out));
                return Some(());
            }
            Syntax::If { condition, then, otherwise } => {
                return self.branch(condition, then, otherwise.as_deref(), span, out);
            }
            Syntax::Loop { init, condition, step, body } => self.scoped(|checker| {
                checker.statements(init, out);
                checker.repetition(condition.as_ref(), step, body, span)
            }),
            Syntax::ForEach(syntax) => self.for_each(syntax, span, out),
            Syntax::DoWhile { body, condition } => self.do_while(body, condition, span, out),
            Syntax::Switch { scrutinee, arms } => self.switch(scrutinee, arms),
            Syntax::Break => self.leave(StmtKind::Break, span),
            Syntax::Continue => self.leave(StmtKind::Continue, span),
            Syntax::Return(value) => self.return_value(value.as_ref(), span),
            Syntax::Assign { target, op, value } => self.assignment(target, *op, value, span),
            Syntax::Supply { target, value } => self.supply(target, value),
            Syntax::Tie { target, value } => self.tie(target, value, span, out),
            Syntax::Witness { input, value } => self.witness(input, value, span),
            Syntax::Expr(label, expr) => self.effect(*label, expr, span),
            Syntax::Assert { condition, message } => self.assertion(condition, message.as_ref(), span, out),
            Syntax::Fail(message) => {
                self.flow.reachable &= self.has_both_sides();
                self.check(message, &Type::String).map(StmtKind::Fail)
            }
        };
        out.push(statement(kind?, span));
        Some(())
    }

    fn declaration(
        &mut self,
        label: Option<Stated>,
        written: Option<&ast::Type>,
        variables: &[(Name, ast::Expr)],
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Option<()> {
        let written = written.map(|ty| self.value_type(ty));
        let declared = super::all(variables.iter().map(|(name, syntax)| {
            let value = self.natively(is_native(label), |body| match &written {
                Some(ty) => body.check_against(syntax, ty.as_ref()),
                None => body.value(syntax, None),
            });
            let ty = written.clone().unwrap_or_else(|| Some(value.as_ref()?.ty.clone()));
            let local = self.declare(name, ty, label, Role::Variable)?;
            let span = if variables.len() == 1 { span } else { name.span.to(syntax.span) };
            Some(statement(StmtKind::Let(local, value?), span))
        }));
        out.extend(declared?);
        Some(())
    }

    fn assignment(
        &mut self,
        target: &ast::Expr,
        op: Option<BinaryOp>,
        value: &ast::Expr,
        span: Span,
    ) -> Option<StmtKind> {
        let (place, ty) = self.assignable(target).unzip();
        if let (Some(op), Some(ty)) = (op, &ty) {
            self.applicable(op, ty, span)?;
        }
        let value = match op {
            Some(op) if takes_count(op) => self.integer(value, "a shift count"),
            _ => self.check_against(value, ty.as_ref()),
        };
        Some(StmtKind::Assign { place: place?, op, value: value? })
    }

    fn supply(&mut self, target: &ast::Expr, value: &ast::Expr) -> Option<StmtKind> {
        let (place, ty) = self.suppliable(target, "<-").unzip();
        let value = self.natively(true, |body| body.check_against(value, ty.as_ref()))?;
        Some(StmtKind::Supply { place: place?, value })
    }

    fn witness(&mut self, input: &ast::Computed, value: &ast::Expr, span: Span) -> Option<StmtKind> {
        if !self.has_both_sides() && !self.notes.is_twin {
            let diagnostic = error("a witness cannot be declared here", span);
            self.report(diagnostic.note("only a compute-and-prove block or a dual function has witnesses"));
        }
        let ty = self.value_type(&input.ty);
        let value = self.natively(true, |body| body.check_against(value, ty.as_ref()));
        let local = self.declare(&input.name, ty.clone(), None, Role::Witness)?;
        if self.notes.is_twin {
            return Some(StmtKind::Let(local, value?));
        }
        self.checker.tables.inputs.push((input.name.clone(), ty?));
        Some(StmtKind::Witness { local, site: self.site(&input.name.text), free: input.free, value: value? })
    }

    fn effect(&mut self, label: Option<Stated>, syntax: &ast::Expr, span: Span) -> Option<StmtKind> {
        if let ast::ExprKind::Call(call) = &syntax.kind
            && self.calls_builtin(call, "log")
        {
            self.plain(call, call.args.len(), span)?;
            let args =
                self.natively(true, |body| super::all(call.args.iter().map(|arg| body.value(arg, None))));
            return args.map(StmtKind::Log);
        }
        let expr = self.natively(is_native(label), |body| body.infer(syntax, None))?;
        if !matches!(syntax.kind, ast::ExprKind::Call(_) | ast::ExprKind::New(..) | ast::ExprKind::Proof(_)) {
            let diagnostic = error("this expression is not a statement, and its value would be lost", span);
            return self.reject(if expr.ty == Type::Bool {
                diagnostic.help("to require it, write `assert` in front")
            } else {
                diagnostic
            });
        }
        let stated = self.stated(label);
        self.notes.statements.extend(stated.map(|label| (span, label)));
        Some(StmtKind::Expr(expr))
    }

    fn assertion(
        &mut self,
        condition: &ast::Expr,
        message: Option<&ast::Expr>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Option<StmtKind> {
        if self.checker.sources.text(span.file)[span.range()].starts_with("assert!(") {
            let warning =
                Diagnostic::warning("this asserts that the condition is false").at(span, "`!` negates it");
            self.checker
                .program
                .warn(warning.help("write `assert c;`, or `assert !(c);` with a space if that is meant"));
        }
        let mut condition = self.check(condition, &Type::Bool);
        out.extend(condition.iter_mut().flat_map(|condition| self.hoist_dual_calls(condition)));
        let message = match message {
            Some(message) => Some(self.check(message, &Type::String)?),
            None => None,
        };
        Some(StmtKind::Assert { condition: condition?, message })
    }
}
