//! Statements.

use zksc_base::{Type, Value};
use zksc_frontend::tree::{Expr, ExprKind, Stmt, StmtKind};
use zksc_ir::Site;
use zksc_ir::view::{End, OpKind};

use super::control::Exit;
use super::survey::Survey;
use super::{Flow, Lowering, site_of};

impl Lowering<'_, '_> {
    pub(super) fn statements(&mut self, statements: &[Stmt]) -> Flow {
        for (index, statement) in statements.iter().enumerate() {
            let site = Site { label: statement.label, span: statement.span };
            let flow = self.statement(&statement.kind, site);
            self.go_on_to(&statements[index + 1..], flow, site)?;
        }
        Ok(())
    }

    /// Code after an exit is dropped, unless it defines a predicate: then the exit goes under `if (true)`.
    pub(super) fn go_on_to(&mut self, rest: &[Stmt], flow: Flow, site: Site) -> Flow {
        match flow {
            Err(end) if self.holds_proof && Survey::default().statements(rest).proof => {
                let always = self.constant(Value::Bool(true), &Type::Bool, site);
                self.branch(always, site, |_, taken| if taken { Err(end.clone()) } else { Ok(None) })
                    .map(drop)
            }
            flow => flow,
        }
    }

    fn statement(&mut self, kind: &StmtKind, site: Site) -> Flow {
        match kind {
            StmtKind::Let(local, value) => {
                let held = self.held(value);
                self.bind(*local, held, site_of(value));
            }
            StmtKind::Assign { place, op, value } => self.assign(place, *op, value, site),
            StmtKind::Supply { place, value } => self.assign(place, None, value, site),
            StmtKind::Witness { local, site: name, free, value } => self.witness(*local, name, *free, value),
            StmtKind::Expr(expr) => _ = self.expression(expr),
            StmtKind::If { condition, then, otherwise } => {
                let condition = self.condition(condition, site);
                self.branch(condition, site, |this, taken| {
                    this.statements(if taken { then } else { otherwise }).map(|()| None)
                })?;
            }
            StmtKind::Loop { condition, body, step } => self.repeat(condition, body, step, site),
            StmtKind::Switch { scrutinee, arms, default } => self.switch(scrutinee, arms, default, site)?,
            StmtKind::Break => return Err(self.leave(Exit::Break)),
            StmtKind::Continue => return Err(self.leave(Exit::Continue)),
            StmtKind::Return(value) => {
                return Err(End::Return(value.as_ref().and_then(|value| Some(self.expression(value)?.0))));
            }
            StmtKind::Assert { condition, message } => self.assert(condition, message.as_ref(), site)?,
            StmtKind::Fail(message) => self.fail(message, false, site)?,
            StmtKind::Log(args) => self.log(args, site),
        }
        Ok(())
    }

    fn assert(&mut self, condition: &Expr, message: Option<&Expr>, site: Site) -> Flow {
        let condition = self.value(condition);
        let literal = match message {
            None => None,
            Some(Expr { kind: ExprKind::Literal(Value::String(text)), .. }) => Some(text.clone()),
            Some(message) => {
                let check = |this: &mut Self, holds| {
                    if holds { Ok(None) } else { this.fail(message, true, site).map(|()| None) }
                };
                return self.branch(condition, site, check).map(drop);
            }
        };
        self.effect(OpKind::Assert(literal), &[condition], site);
        Ok(())
    }

    fn fail(&mut self, message: &Expr, assertion: bool, site: Site) -> Flow {
        let message = self.value(message);
        self.effect(OpKind::Fail { assertion }, &[message], site);
        // In a proof or a dual function it is the prove side that fails, and the compute side carries on.
        if self.path.is_some() { Ok(()) } else { Err(End::Unreachable) }
    }
}
