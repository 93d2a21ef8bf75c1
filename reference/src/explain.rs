//! Why a predicate is false: the values that decided it, and how far each loop round them had got.
//!
//! Only a prove side that runs alone gathers these, as its failure unwinds. So every engine and back end says the same.

use zksc_base::host::ProofRequest;
use zksc_base::{Failure, UnaryOp, show};
use zksc_frontend::tree::{Expr, ExprKind, LocalId, Program, Stmt, StmtKind};
use zksc_frontend::visit::{Node, Proofs, walk};

use crate::alone::holds;
use crate::convert::export_plain;
use crate::machine::{Machine, Outcome};
use crate::stmt::Flow;
use crate::value::Val;

/// A long chain of `||`, or deep recursion, would otherwise bury the error.
const MOST_SHOWN: usize = 8;

/// Adds its details to the failure that made the request's predicate false.
pub fn explain(program: &Program, request: &ProofRequest, failure: &mut Failure) {
    if failure.predicate == Some(request.predicate)
        && let Err(found) = holds(program, request)
        && (&found.kind, found.span) == (&failure.kind, failure.span)
    {
        failure.details = found.details;
    }
}

type Operand<'a> = (&'a Expr, Val);

impl<'a> Machine<'a> {
    /// Evaluates a condition, and adds to `operands` those of the comparisons and calls that decide it.
    pub fn decide(&mut self, condition: &'a Expr, operands: &mut Vec<Operand<'a>>) -> Outcome<bool> {
        if self.stated.is_none() {
            return Ok(self.eval(condition)?.bool());
        }
        match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, inner) => Ok(!self.decide(inner, operands)?),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let (decisive, first) = (matches!(condition.kind, ExprKind::Or(..)), operands.len());
                if self.decide(left, operands)? == decisive {
                    return Ok(decisive);
                }
                let second = operands.len();
                let outcome = self.decide(right, operands)?;
                if outcome == decisive {
                    operands.drain(first..second);
                }
                Ok(outcome)
            }
            ExprKind::Conditional(choice, then, otherwise) => {
                let arm = if self.decide(choice, operands)? { then } else { otherwise };
                self.decide(arm, operands)
            }
            ExprKind::Binary(op, left, right) => {
                let (a, b) = (self.eval(left)?, self.eval(right)?);
                let outcome = self.operate(*op, &left.ty, &a, &b, condition.span)?;
                operands.extend([(&**left, a), (&**right, b)]);
                Ok(outcome.bool())
            }
            ExprKind::Call(function, args) => {
                let arguments = self.eval_all(args)?;
                operands.extend(args.iter().zip(arguments.iter().cloned()));
                Ok(self.call(*function, arguments, None, condition.span)?.bool())
            }
            _ => Ok(self.eval(condition)?.bool()),
        }
    }

    /// An `if`. Its condition is what decides a `fail` that stands directly in it.
    #[inline(never)]
    pub fn branch_alone(
        &mut self,
        condition: &'a Expr,
        then: &'a [Stmt],
        otherwise: &'a [Stmt],
    ) -> Outcome<Flow> {
        let mut operands = vec![];
        // A condition of the compute side has no value here, and both arms do the same.
        let holds = self.on_side(condition.label, |machine| machine.decide(condition, &mut operands))?;
        let arm = if holds == Some(false) { otherwise } else { then };
        // An array that is still held here would be copied at each write to it.
        operands.retain(|_| arm.iter().any(|stmt| matches!(stmt.kind, StmtKind::Fail(_))));
        self.run_all(arm).map_err(|failure| {
            let direct =
                arm.iter().any(|stmt| matches!(stmt.kind, StmtKind::Fail(_)) && stmt.span == failure.span);
            if direct { self.with_operands(failure, &operands) } else { failure }
        })
    }

    #[cold]
    pub fn with_operands(&mut self, mut failure: Box<Failure>, operands: &[Operand]) -> Box<Failure> {
        if self.stated.is_none() || failure.details.is_some() {
            return failure;
        }
        let unwritten = operands.iter().filter(|(expr, _)| !matches!(expr.kind, ExprKind::Literal(_)));
        for (expr, value) in unwritten.take(MOST_SHOWN) {
            let wide = expr.saturated().map(|wide| (wide, self.saturated.clone()));
            let (expr, value) = wide.unwrap_or((expr, value.clone()));
            if let Ok(text) = self.describe(expr, &value) {
                failure.details.get_or_insert_default().operands.push((expr.span, show::brief(&text)));
            }
        }
        failure
    }

    #[cold]
    pub fn with_loop(&mut self, mut failure: Box<Failure>, whole: &Stmt, finished: usize) -> Box<Failure> {
        let Some(locals) = self.stated.map(|_| &self.frame.function.expect("a function is running").locals)
        else {
            return failure;
        };
        let mut shown = vec![];
        for counter in counters(whole) {
            let (local, value) = (&locals[counter.index()], self.local(counter).clone());
            // The front end's own variables have names that no source can write.
            let is_written = local.name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
            if is_written && matches!(value, Val::Int(_) | Val::Big(_) | Val::Field(_)) {
                let value = show::value(&self.program.schema, &local.ty, &export_plain(&value));
                shown.push(format!("`{}` is {}", local.name, show::brief(&value)));
            }
        }
        if shown.is_empty() {
            shown.push(format!("this is iteration {finished}, counting from 0,"));
        }
        let loops = &mut failure.details.get_or_insert_default().loops;
        if loops.len() < MOST_SHOWN {
            loops.push((whole.span, shown.join(" and ")));
        }
        failure
    }
}

/// The variables that a loop's step assigns, and those of its condition that its body assigns.
fn counters(whole: &Stmt) -> Vec<LocalId> {
    let StmtKind::Loop { condition, body, step } = &whole.kind else { unreachable!("it is a loop") };
    let mut tested = vec![];
    Node::Expr(condition).walk(Proofs::Skip, &mut |node| tested.extend(node.local_read()));
    let mut counters = vec![];
    for (statements, wanted) in [(step, None), (body, Some(&tested))] {
        walk(statements, Proofs::Skip, &mut |node| {
            if let Node::Stmt(Stmt { kind: StmtKind::Assign { place, .. }, .. }) = node {
                let new = |local: &LocalId| {
                    !counters.contains(local) && wanted.is_none_or(|all| all.contains(local))
                };
                counters.extend(place.local().filter(new));
            }
        });
    }
    counters
}
