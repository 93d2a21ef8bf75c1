//! What an audit has to say.

use std::collections::HashSet;

use zksc_base::{Diagnostic, PredicateId, Span};

/// Of one proof. The text names the values in question.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// With its `with` and `free` inputs, the R1CS has no solution in which a computed input differs.
    Determined,
    Finding(String),
    Undecided(String),
}

#[derive(Default)]
pub struct Report {
    /// For each predicate, one for each of its proofs.
    pub verdicts: Vec<Vec<Verdict>>,
    pub findings: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// For the undecided proofs, which are a fault only to a strict audit.
    pub doubts: Vec<Diagnostic>,
    /// In how many proofs a search reached its budget.
    pub cut_short: usize,
}

/// The places that diagnostics of one kind have shown. Each proof of a predicate is likely to have the same faults.
#[derive(Default)]
pub struct Shown(HashSet<(PredicateId, Span)>);

impl Shown {
    pub fn has(&self, predicate: PredicateId, span: Span) -> bool {
        self.0.contains(&(predicate, span))
    }

    /// Says whether any is new.
    pub fn add(&mut self, predicate: PredicateId, spans: impl IntoIterator<Item = Span>) -> bool {
        let before = self.0.len();
        self.0.extend(spans.into_iter().map(|span| (predicate, span)));
        self.0.len() > before
    }
}

/// What the searches have found in the proof at hand.
#[derive(Default)]
pub struct Found {
    /// The scalars that a finding has moved.
    pub scalars: Vec<usize>,
    pub cut_short: bool,
}
