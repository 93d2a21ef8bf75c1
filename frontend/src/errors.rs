//! The errors of one run.

use rustc_hash::FxHashSet;
use zksc_base::limits::MAX_ERRORS;
use zksc_base::{Diagnostic, Span};

pub fn error(title: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::error(title).at(span, "")
}

/// `1 argument`, `2 arguments`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Keeps one error for each place, since the text of a generic function is checked many times.
#[derive(Default)]
pub struct Errors {
    list: Vec<Diagnostic>,
    places: FxHashSet<Span>,
    overflowed: bool,
    closed: bool,
}

impl Errors {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if self.closed || diagnostic.primary.as_ref().is_some_and(|(span, _)| !self.places.insert(*span)) {
            return;
        }
        if self.list.len() < MAX_ERRORS {
            self.list.push(diagnostic);
        } else {
            self.overflowed = true;
        }
    }

    /// An error after which the work is cut short, so that any later ones would mislead.
    pub fn push_last(&mut self, diagnostic: Diagnostic) {
        self.push(diagnostic);
        self.closed = true;
    }

    pub fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }

    pub fn append(&mut self, other: Errors) {
        self.extend(other.list);
        self.overflowed |= other.overflowed;
        self.closed |= other.closed;
    }

    /// Whether no more will be shown.
    pub fn is_full(&self) -> bool {
        self.closed || self.overflowed
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Ends a stage: the errors so far, in the order of the source, if there are any.
    pub fn checkpoint(&mut self) -> Result<(), Vec<Diagnostic>> {
        if self.is_empty() {
            return Ok(());
        }
        let mut list = std::mem::take(&mut self.list);
        list.sort_by_key(|diagnostic| diagnostic.primary.as_ref().map(|(span, _)| *span));
        if self.overflowed {
            list.push(Diagnostic::error(format!("too many errors: only {MAX_ERRORS} are shown")));
        }
        Err(list)
    }
}
