//! Adds to a diagnostic the chain of reasons by which something came to have its label.

use zksc_base::{Diagnostic, Label, Span};

use super::reason::{Cause, Link, OF_AWARE_CLASS, Reason, side_name};
use super::view::{Region, View, destination};
use crate::annotations::Role;
use crate::tree::{Expr, FunctionId, LocalId, Stmt};

/// How many links of a chain of reasons are shown before it skips to the last.
const LINKS_SHOWN: usize = 6;

/// Something with a label, whose reason can be told.
#[derive(Clone, Copy)]
pub enum Subject {
    Local(LocalId),
    Function(FunctionId),
}

#[derive(Clone, Copy)]
pub struct Explainer<'v, 'a> {
    pub view: &'v View<'a>,
    pub region: Region,
}

impl<'v> Explainer<'v, '_> {
    pub fn subject(&self, subject: Subject) -> (&'v str, Option<Reason>) {
        match subject {
            Subject::Local(local) => (self.view.name(local), self.view.reasons[local.index()]),
            Subject::Function(id) => {
                (self.view.program.functions[id.index()].source_name(), self.view.functions.reason(id))
            }
        }
    }

    /// Says why the code here runs where it does.
    pub fn explain_place(&self, diagnostic: Diagnostic, destination: Option<LocalId>) -> Diagnostic {
        match (self.region, destination) {
            (Region { proof: None, uniform: Some(_) }, _) => {
                self.explain(diagnostic, Subject::Function(self.view.id))
            }
            (Region { uniform: Some(_), .. }, _) => {
                diagnostic.note("all of a `prove` body runs on the prove side")
            }
            (_, Some(local)) => self.explain_local(diagnostic, local),
            _ => diagnostic,
        }
    }

    /// Says why only the compute side runs `expr`, which is part of `stmt`.
    pub fn explain_native(&self, diagnostic: Diagnostic, expr: Option<&Expr>, stmt: &Stmt) -> Diagnostic {
        let own = expr.and_then(|expr| self.view.first_restriction(expr, self.region));
        let other = || {
            self.view.first_among(stmt.expressions(), self.region).or(self
                .view
                .conditions
                .get(&stmt.span)
                .copied())
        };
        match (own, destination(stmt)) {
            (Some(reason), _) => self.explain_cause(diagnostic, reason),
            (None, Some(local)) => self.explain_local(diagnostic, local),
            (None, None) => other()
                .into_iter()
                .fold(diagnostic, |diagnostic, reason| self.explain_cause(diagnostic, reason)),
        }
    }

    pub fn explain_cause(&self, diagnostic: Diagnostic, reason: Reason) -> Diagnostic {
        match reason.cause {
            Cause::Local(local) => self.explain_local(diagnostic, local),
            Cause::Call(function) => self.explain(diagnostic, Subject::Function(function)),
            _ => diagnostic,
        }
    }

    fn explain_local(&self, diagnostic: Diagnostic, local: LocalId) -> Diagnostic {
        if self.view.is_outer(local, self.region) {
            let (span, words) = self.outside(local);
            return diagnostic.also(span, words);
        }
        self.explain(diagnostic, Subject::Local(local))
    }

    fn outside(&self, local: LocalId) -> (Span, String) {
        let local = &self.view.function.locals[local.index()];
        (
            local.span,
            format!("`{}` is declared outside the block, so it exists only on the compute side", local.name),
        )
    }

    /// Adds the chain of reasons that gave the subject its label.
    pub fn explain(&self, mut diagnostic: Diagnostic, subject: Subject) -> Diagnostic {
        let (mut links, mut next) = (vec![], Some(subject));
        while let Some(subject) = next.take() {
            let (name, Some(reason)) = self.subject(subject) else { break };
            if matches!(subject, Subject::Local(local) if self.view.local_notes(local).role == Role::Intermediate)
            {
                let words = "both sides run this, since a dual call or a reference here needs them in step";
                links.extend((reason.label == Label::CP).then(|| (reason.span, words.into())));
                break;
            }
            links.push((reason.span, self.link(name, reason)));
            match (subject, reason.cause) {
                (Subject::Local(own), Cause::Local(local))
                    if self.view.local_notes(own).proof != self.view.local_notes(local).proof =>
                {
                    links.push(self.outside(local));
                }
                (_, Cause::Local(local)) => next = Some(Subject::Local(local)),
                (_, Cause::Call(function)) => next = Some(Subject::Function(function)),
                (_, Cause::Class(class)) => {
                    let (notes, class) =
                        (self.view.annotations.classes[class.index()], self.view.program.schema.class(class));
                    let cause = notes.aware_because.filter(|_| !notes.openly_aware);
                    links.extend(
                        cause.map(|cause| (cause, format!("this makes `{}` context-aware", class.name))),
                    );
                }
                _ => {}
            }
        }
        if links.len() > LINKS_SHOWN + 1 {
            let skipped = links.drain(LINKS_SHOWN..links.len() - 1).len();
            diagnostic = diagnostic.note(format!("{skipped} more of these steps are not shown"));
        }
        diagnostic.secondary.extend(links);
        diagnostic
    }

    fn link(&self, name: &str, reason: Reason) -> String {
        let because = match reason.cause {
            Cause::Declared if reason.label == Label::CP => {
                return format!("`{name}` is declared to be on both sides");
            }
            Cause::Declared => {
                return format!("`{name}` exists only on the {} side", side_name(reason.label));
            }
            Cause::Local(local) => format!("reads `{}`", self.view.name(local)),
            Cause::Call(function) => format!("calls `{}`", self.subject(Subject::Function(function)).0),
            Cause::Feature(feature) => format!("uses {feature}"),
            Cause::Nature(nature) => nature.into(),
            Cause::Class(_) => OF_AWARE_CLASS.into(),
        };
        let what = if reason.link == Link::Value { "it" } else { "it is assigned under a condition that" };
        format!("`{name}` is `{}` because {what} {because}", reason.label)
    }
}
