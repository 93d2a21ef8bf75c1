//! Statements.

use zksc_base::{FailureKind, Label, Span};
use zksc_frontend::tree::{Arm, Expr, Stmt, StmtKind};

use crate::convert::export_plain;
use crate::machine::{Machine, Outcome};
use crate::value::Val;

/// Where control goes after a statement.
pub enum Flow {
    Next,
    Break,
    Continue,
    Return(Val),
}

impl<'a> Machine<'a> {
    pub fn run_all(&mut self, statements: &'a [Stmt]) -> Outcome<Flow> {
        for statement in statements {
            let flow = if self.frame.dual.is_some() && statement.label != self.side {
                self.on_side(statement.label, |machine| machine.run(statement))?.unwrap_or(Flow::Next)
            } else {
                self.run(statement)?
            };
            if !matches!(flow, Flow::Next) {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn run(&mut self, statement: &'a Stmt) -> Outcome<Flow> {
        let at = statement.span;
        match &statement.kind {
            StmtKind::Let(local, value) => *self.local(*local) = self.eval(value)?,
            StmtKind::Assign { place, op, value } => self.assign(place, *op, value, at)?,
            StmtKind::Supply { place, value } => {
                self.on_side(Label::C, |machine| machine.supply(place, value))?;
            }
            StmtKind::Witness { local, site, value, .. } => self.witness(*local, site, value)?,
            StmtKind::Expr(expr) => drop(self.eval(expr)?),
            StmtKind::If { condition, then, otherwise } if self.stated.is_some() => {
                return self.branch_alone(condition, then, otherwise);
            }
            StmtKind::If { condition, then, otherwise } => {
                // Once the prove side has failed its conditions have no value, but then both arms do the same.
                let holds = !matches!(self.eval(condition)?, Val::Bool(false));
                return self.run_all(if holds { then } else { otherwise });
            }
            StmtKind::Loop { condition, body, step } => {
                return self.run_loop(statement, condition, body, step);
            }
            StmtKind::Switch { scrutinee, arms, default } => {
                return self.run_switch(scrutinee, arms, default);
            }
            StmtKind::Break => return Ok(Flow::Break),
            StmtKind::Continue => return Ok(Flow::Continue),
            StmtKind::Return(None) => return Ok(Flow::Return(Val::Void)),
            StmtKind::Return(Some(value)) => return self.eval(value).map(Flow::Return),
            StmtKind::Assert { condition, message } => self.assert(condition, message.as_ref(), at)?,
            StmtKind::Log(args) => self.log(args),
            StmtKind::Fail(message) => {
                let message = self.message(message)?;
                return Err(self.failure(FailureKind::Fail(message), at));
            }
        }
        Ok(Flow::Next)
    }

    #[inline(never)]
    fn run_loop(
        &mut self,
        whole: &'a Stmt,
        condition: &'a Expr,
        body: &'a [Stmt],
        step: &'a [Stmt],
    ) -> Outcome<Flow> {
        if let Some(path) = &mut self.frame.dual {
            path.iterations.push(0);
        }
        let mut finished = 0;
        let flow = self.iterate(condition, body, step, &mut finished);
        if let Some(path) = &mut self.frame.dual {
            path.iterations.pop();
        }
        flow.map_err(|failure| self.with_loop(failure, whole, finished))
    }

    fn iterate(
        &mut self,
        condition: &'a Expr,
        body: &'a [Stmt],
        step: &'a [Stmt],
        finished: &mut usize,
    ) -> Outcome<Flow> {
        while self.eval(condition)?.bool() {
            match self.run_all(body)? {
                Flow::Break => break,
                Flow::Next | Flow::Continue => self.run_all(step)?,
                flow @ Flow::Return(_) => return Ok(flow),
            };
            *finished += 1;
            if let Some(iteration) = self.frame.dual.as_mut().and_then(|path| path.iterations.last_mut()) {
                *iteration = *finished;
            }
        }
        Ok(Flow::Next)
    }

    #[inline(never)]
    fn run_switch(&mut self, scrutinee: &'a Expr, arms: &'a [Arm], default: &'a [Stmt]) -> Outcome<Flow> {
        let value = export_plain(&self.eval(scrutinee)?);
        self.spend(arms.len() / 4, scrutinee.span)?;
        let body = arms.iter().find(|arm| arm.values.contains(&value)).map_or(default, |arm| &arm.body);
        Ok(match self.run_all(body)? {
            Flow::Break => Flow::Next,
            flow => flow,
        })
    }

    #[inline(never)]
    fn assert(&mut self, condition: &'a Expr, message: Option<&'a Expr>, at: Span) -> Outcome<()> {
        let mut operands = vec![];
        if self.decide(condition, &mut operands)? {
            return Ok(());
        }
        let message = message.map(|message| self.message(message)).transpose()?;
        let failure = self.failure(FailureKind::Assertion(message), at);
        Err(self.with_operands(failure, &operands))
    }

    /// A message is evaluated where its statement is, whatever its own label: the prove side sees literals too.
    fn message(&mut self, message: &'a Expr) -> Outcome<String> {
        Ok(self.eval_here(message)?.text().to_owned())
    }
}
