//! Checks a labelled function against the rules, and explains each fault.

use rustc_hash::FxHashSet;
use zksc_base::{BinaryOp, Diagnostic, Label, Span};

use super::explain::{Explainer, Subject};
use super::functions::callee;
use super::marks::{NativeValues, is_marked};
use super::projection::{condition, difference};
use super::reason::{Cause, Link, Reason, labelled_expressions, other_side, side_name, type_feature};
use super::view::{Region, View, destination};
use crate::errors::{Errors, error};
use crate::tree::{Expr, ExprKind, LocalId, Stmt, StmtKind};
use crate::visit::Node;

/// `repeated` holds the indices on the left of `<-` that the prove side runs too.
pub fn check(view: &View, body: &[Stmt], repeated: &FxHashSet<Span>, errors: &mut Errors) {
    let mut reporter = Reporter {
        view,
        errors,
        region: view.region(None),
        one_sided: None,
        repeated,
        native_values: NativeValues::of(view, view.region(None), body),
    };
    view.function.params.iter().for_each(|param| reporter.declaration(*param));
    reporter.statements(body);
}

struct Reporter<'v, 'a> {
    view: &'v View<'a>,
    errors: &'v mut Errors,
    region: Region,
    /// The innermost enclosing condition that only one side sees.
    one_sided: Option<Span>,
    repeated: &'v FxHashSet<Span>,
    native_values: NativeValues,
}

/// How an expression is used.
#[derive(Clone, Copy)]
struct Use {
    /// Whether a reference that it gives is kept, passed on or written through, and not merely read through.
    escapes: bool,
    /// Whether the source says that it is compute-only.
    openly_compute: bool,
    /// Whether it is part of a `<-`.
    supplied: bool,
    /// The variable that decides where it runs.
    destination: Option<LocalId>,
}

impl<'v, 'a> Reporter<'v, 'a> {
    fn why(&self) -> Explainer<'v, 'a> {
        Explainer { view: self.view, region: self.region }
    }

    fn statements(&mut self, body: &[Stmt]) {
        for stmt in body {
            let fault = self.own_fault(stmt);
            self.errors.extend(fault);
            for expr in labelled_expressions(stmt) {
                let openly_compute = is_marked(self.view.notes, self.region.proof, stmt, expr)
                    || matches!(stmt.kind, StmtKind::Supply { .. }) && self.repeated.contains(&expr.span);
                let supplied = matches!(stmt.kind, StmtKind::Supply { .. });
                self.expression(
                    expr,
                    Use { escapes: true, openly_compute, supplied, destination: destination(stmt) },
                );
            }
            if let StmtKind::Let(local, _) = stmt.kind {
                self.declaration(local);
            }
            let outer = self.one_sided;
            self.one_sided = condition(stmt).filter(|it| it.label != Label::CP).map(|it| it.span).or(outer);
            stmt.bodies().into_iter().for_each(|body| self.statements(body));
            self.one_sided = outer;
        }
    }

    fn declaration(&mut self, local: LocalId) {
        let Some(stated) = self.view.local_notes(local).label else { return };
        let local = &self.view.function.locals[local.index()];
        let fault = self.misplaced(stated.label, stated.span, &format!("`{}`", local.name)).or_else(|| {
            let feature = type_feature(&local.ty)
                .filter(|_| self.region.uniform.is_none() && stated.label != Label::C)?;
            Some(error(
                format!(
                    "`{}` cannot be `{}`: {feature} exists only on the compute side",
                    local.name, stated.label
                ),
                stated.span,
            ))
        });
        self.errors.extend(fault);
    }

    /// Outside blocks and dual functions, a written label has to suit the whole body.
    fn misplaced(&self, stated: Label, span: Span, what: &str) -> Option<Diagnostic> {
        self.region.uniform.filter(|label| !stated.covers(*label))?;
        let title = format!(
            "{what} is declared `{stated}`, but this code runs on the {} side",
            side_name(other_side(stated))
        );
        Some(self.why().explain_place(error(title, span), None))
    }

    /// A fault of the statement itself, rather than of its expressions.
    fn own_fault(&self, stmt: &Stmt) -> Option<Diagnostic> {
        match &stmt.kind {
            StmtKind::Assign { place, .. } => self.outer_assignment(place.local()?, place.span),
            StmtKind::Witness { .. } => self.under_one_side("a witness", stmt.span),
            StmtKind::Expr(_) => {
                self.view.stated(stmt).and_then(|it| self.misplaced(it.label, it.span, "this call"))
            }
            _ => Some(self.unprojectable(stmt, difference(self.view, stmt)?)),
        }
    }

    fn outer_assignment(&self, local: LocalId, span: Span) -> Option<Diagnostic> {
        let in_block = self.view.is_in_block(local);
        let label = self.view.label(local);
        (in_block && self.view.is_outer(local, self.region) && label != Label::C).then(|| {
            let title =
                format!("an inner block cannot assign to `{}`, which is `{label}`", self.view.name(local));
            self.why()
                .explain(error(title, span), Subject::Local(local))
                .note("an inner block runs on the outer one's compute side alone")
        })
    }

    fn under_one_side(&self, what: &str, span: Span) -> Option<Diagnostic> {
        let condition = self.one_sided?;
        let diagnostic =
            error(format!("{what} cannot stand under a condition that only one side sees"), span);
        Some(diagnostic.also(condition, "only one side sees this"))
    }

    fn unprojectable(&self, stmt: &Stmt, difference: Span) -> Diagnostic {
        let reason = self.view.conditions[&stmt.span];
        let blind = side_name(other_side(reason.label));
        let (question, remedy) = match stmt.kind {
            StmtKind::Loop { .. } => ("how often this loop runs", "move that side's work out of the loop"),
            _ => ("which way this branch goes", "give that side the same code in every arm"),
        };
        let mut diagnostic = Diagnostic::error(format!("the {blind} side cannot tell {question}"))
            .at(if reason.link == Link::Exit { reason.span } else { stmt.span }, "")
            .also(difference, format!("but whether the {blind} side runs this depends on it"));
        if reason.link == Link::Exit {
            diagnostic = diagnostic.also(stmt.span, "this is left under that condition");
        }
        let source = if reason.label == Label::C {
            "make the condition an input of the proof"
        } else {
            "compute the condition on both sides"
        };
        self.why().explain_cause(diagnostic, reason).help(format!("{source}, or {remedy}"))
    }

    fn expression(&mut self, expr: &Expr, usage: Use) {
        if let Some(fault) = self.fault(expr, usage) {
            return self.errors.push(fault);
        }
        if let ExprKind::DualCall { function, args, .. } = &expr.kind {
            for (position, arg) in args.iter().enumerate() {
                let openly_compute = matches!(
                    self.view.parameter(*function, position),
                    Some(Reason { cause: Cause::Declared, .. })
                );
                self.expression(
                    arg,
                    Use { escapes: true, openly_compute, supplied: false, destination: None },
                );
            }
            return;
        }
        let escapes = match &expr.kind {
            ExprKind::Binary(BinaryOp::Eq | BinaryOp::Ne, ..)
            | ExprKind::InstanceOf(..)
            | ExprKind::Length(_) => false,
            ExprKind::Read(_) | ExprKind::Conditional(..) | ExprKind::Upcast(_) | ExprKind::Downcast(_) => {
                usage.escapes && self.view.program.schema.is_context_aware(&expr.ty)
            }
            _ => true,
        };
        expr.operands().into_iter().for_each(|operand| self.expression(operand, Use { escapes, ..usage }));
        if let ExprKind::Proof(block) = &expr.kind {
            let outer = (self.region, self.one_sided.take(), std::mem::take(&mut self.native_values));
            self.region = self.view.region(Some(block.predicate));
            self.native_values = NativeValues::of(self.view, self.region, &block.body);
            self.statements(&block.body);
            (self.region, self.one_sided, self.native_values) = outer;
        }
    }

    /// A fault of this very node.
    fn fault(&self, expr: &Expr, usage: Use) -> Option<Diagnostic> {
        if let Some(reason) =
            self.view.restriction(expr, self.region).filter(|reason| !reason.label.covers(expr.label))
        {
            return Some(self.why().explain_place(self.unavailable(reason), usage.destination));
        }
        if self.region.uniform.is_some() {
            return None;
        }
        if let Some(local) = Node::Expr(expr).local_read() {
            return self
                .outer_prove_value(local, expr.span)
                .or_else(|| self.desynchronised(local, expr, usage));
        }
        if let ExprKind::DualCall { .. } = expr.kind {
            if expr.label == Label::CP {
                return self.under_one_side("a dual call", expr.span);
            }
            let title = format!(
                "both sides must run a dual call, but only the {} side runs this one",
                side_name(expr.label)
            );
            return Some(
                self.why()
                    .explain_place(error(title, expr.span), usage.destination)
                    .help("first store its result in a `CP` variable"),
            );
        }
        self.lost_assertion(expr, usage)
    }

    fn unavailable(&self, reason: Reason) -> Diagnostic {
        let side = other_side(reason.label);
        let who = if side == Label::P { "the proof" } else { "the compute side" };
        let title = match reason.cause {
            Cause::Local(local) => format!("{who} cannot see `{}`", self.view.name(local)),
            Cause::Call(function) => {
                format!("{who} cannot call `{}`", self.why().subject(Subject::Function(function)).0)
            }
            Cause::Feature(feature) => format!("{who} cannot use {feature}"),
            Cause::Declared | Cause::Nature(_) | Cause::Class(_) => format!("{who} cannot run this"),
        };
        let diagnostic =
            Diagnostic::error(title).at(reason.span, format!("needed here by the {} side", side_name(side)));
        let diagnostic = self.why().explain_cause(diagnostic, reason);
        match reason.cause {
            Cause::Local(local) if side == Label::P && self.can_be_given(local) => {
                diagnostic.help("list it under `with pub` or `with priv`")
            }
            _ if side == Label::P && self.region.uniform.is_none() => diagnostic
                .help("declare a computed input or a `witness`, assign it with `<-`, and constrain it"),
            _ => diagnostic,
        }
    }

    fn can_be_given(&self, local: LocalId) -> bool {
        self.view.is_outer(local, self.region)
            && !self.view.program.schema.is_context_aware(&self.view.function.locals[local.index()].ty)
    }

    fn outer_prove_value(&self, local: LocalId, span: Span) -> Option<Diagnostic> {
        let in_block = self.view.is_in_block(local);
        (in_block && self.view.is_outer(local, self.region) && self.view.label(local) == Label::P).then(
            || {
                let diagnostic = error(
                    format!("an inner block cannot see `{}`, which is `P`", self.view.name(local)),
                    span,
                );
                self.why()
                    .explain(diagnostic, Subject::Local(local))
                    .note("an inner block runs on the outer one's compute side alone")
            },
        )
    }

    /// The paper's invariance of labels on context-aware types.
    fn desynchronised(&self, local: LocalId, expr: &Expr, usage: Use) -> Option<Diagnostic> {
        let in_block = self.view.is_in_block(local);
        let shared = in_block
            && self.view.label(local) == Label::CP
            && self.view.program.schema.is_context_aware(&expr.ty);
        (shared && usage.escapes && expr.label != Label::CP).then(|| {
            let (name, side) = (self.view.name(local), side_name(expr.label));
            let title = format!("the {side} side alone cannot keep, pass on or write through `{name}`");
            error(title, expr.span)
                .also(
                    self.view.function.locals[local.index()].span,
                    "each side has its own copy of what this refers to",
                )
                .note("a change on one side would leave the two copies different")
                .help(format!("read the value out of it, or declare it `{}`", expr.label))
        })
    }

    fn lost_assertion(&self, expr: &Expr, usage: Use) -> Option<Diagnostic> {
        let function =
            callee(self.view.program, expr).filter(|_| expr.label == Label::C && !usage.openly_compute)?;
        let assertion = self
            .view
            .unmarked_assertion(expr)
            .filter(|_| !self.native_values.is_receiver(self.view, self.region, expr))?;
        let name = self.why().subject(Subject::Function(function)).0;
        let diagnostic =
            Diagnostic::error(format!("this call of `{name}` would take an assertion out of the proof"))
                .at(expr.span, "only the compute side runs this")
                .also(assertion, "so this would be checked natively, and not proved");
        let diagnostic = match self.view.first_restriction(expr, self.region) {
            Some(reason) => self.why().explain_cause(diagnostic, reason),
            None => self.why().explain_place(diagnostic, usage.destination),
        };
        Some(if usage.supplied {
            diagnostic
                .note("only the right of `<-` is marked as native")
                .help("if a native check is meant, first put the index in a variable that is declared `C`")
        } else {
            diagnostic.help("make its arguments inputs of the proof; or, if a native check is meant, write `C` before the statement")
        })
    }
}
