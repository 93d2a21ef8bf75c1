//! The ways in which a running program stops early.

use std::fmt;

use crate::{Diagnostic, PredicateId, Schema, Span, show};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum FailureKind {
    /// A false `assert`, with its message.
    Assertion(Option<String>),
    /// A `fail` statement, with its message.
    Fail(String),
    Overflow,
    DivisionByZero,
    ShiftCount,
    /// A cast, `to_bits` or `from_bits` whose value does not fit.
    DoesNotFit,
    Downcast,
    Index,
    NegativeLength,
    EmptyList,
    Null,
    /// A computed input that is read, or left at the block's end, without a value.
    Unassigned(String),
    AssignedTwice(String),
    /// A value that contains itself has no JSON form.
    Cycle,
    StackOverflow,
    OutOfMemory,
    /// Not the program's fault but a bad file or a stated limit, so it has the exit code of bad input.
    Refused(String),
}

impl FailureKind {
    /// What ends the words "a check for".
    pub fn checked_for(&self) -> &'static str {
        match self {
            Self::Assertion(_) | Self::Fail(_) => "a false assertion",
            Self::Overflow => "overflow",
            Self::DivisionByZero => "division by zero",
            Self::ShiftCount => "a shift count out of range",
            Self::DoesNotFit => "a value that does not fit",
            Self::Downcast => "an object of the wrong class",
            Self::Index => "an index out of range",
            Self::NegativeLength => "a negative length",
            Self::EmptyList => "an empty list",
            Self::Null => "null",
            _ => "a failure",
        }
    }
}

impl fmt::Display for FailureKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assertion(None) => f.write_str("assertion failed"),
            Self::Assertion(Some(message)) => write!(f, "assertion failed: {message}"),
            Self::Fail(message) => write!(f, "failed: {message}"),
            Self::Overflow => f.write_str("integer overflow"),
            Self::DivisionByZero => f.write_str("division by zero"),
            Self::ShiftCount => f.write_str("the shift count is negative, or not below the width"),
            Self::DoesNotFit => f.write_str("the value does not fit the target type"),
            Self::Downcast => f.write_str("bad cast: the value is not of that type"),
            Self::Index => f.write_str("index out of range"),
            Self::NegativeLength => f.write_str("a list cannot have a negative length"),
            Self::EmptyList => f.write_str("pop from an empty list"),
            Self::Null => f.write_str("use of a null value"),
            Self::Unassigned(name) => write!(f, "computed input `{name}` is not fully assigned"),
            Self::AssignedTwice(name) => write!(f, "computed input `{name}` is assigned twice"),
            Self::Cycle => f.write_str("the value contains a cycle, so it has no JSON form"),
            Self::StackOverflow => f.write_str("stack overflow: the recursion is too deep"),
            Self::OutOfMemory => f.write_str("out of memory"),
            Self::Refused(why) => f.write_str(why),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub kind: FailureKind,
    pub span: Span,
    /// The calls that led here, innermost first. On the prove side they stop at the proof's body.
    pub calls: Vec<Span>,
    /// The predicate that this makes false, if it happened on the prove side.
    pub predicate: Option<PredicateId>,
    pub details: Option<Box<Details>>,
}

/// What the prove side held when it failed. These are secrets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Details {
    /// The expressions that decided it, each with its value.
    pub operands: Vec<(Span, String)>,
    /// The loops round it, innermost first, each with how far it had got.
    pub loops: Vec<(Span, String)>,
}

/// Deep recursion would otherwise bury the error.
const CALLS_SHOWN: usize = 8;

impl Failure {
    pub fn new(kind: FailureKind, span: Span) -> Self {
        Self { kind, span, calls: vec![], predicate: None, details: None }
    }

    pub fn refused(why: impl Into<String>, span: Span) -> Self {
        Self::new(FailureKind::Refused(why.into()), span)
    }

    pub fn to_diagnostic(&self, schema: &Schema, sources: &crate::SourceMap) -> Diagnostic {
        let title = match self.predicate {
            Some(id) => format!("predicate `{}` is false: {}", schema.predicate(id).name, self.kind),
            None => self.kind.to_string(),
        };
        let mut diagnostic = Diagnostic::error(title).at(self.span, "");
        if let Some(details) = &self.details {
            for (operand, value) in &details.operands {
                let words: Vec<_> = sources.text(operand.file)[operand.range()].split_whitespace().collect();
                diagnostic = diagnostic.note(format!("`{}` is {value}", show::brief(&words.join(" "))));
            }
            for (span, progress) in &details.loops {
                diagnostic = diagnostic.note(format!("{progress} in the loop at {}", sources.locate(*span)));
            }
        }
        for call in self.calls.iter().take(CALLS_SHOWN) {
            diagnostic = diagnostic.note(format!("called from {}", sources.locate(*call)));
        }
        if self.calls.len() > CALLS_SHOWN {
            diagnostic = diagnostic.note("further calls are not shown");
        }
        diagnostic
    }
}
