//! Why a folder did not load, or a call gave no result.

use std::fmt;

use zksc_base::{Diagnostic, SourceMap};

/// Why a folder did not load, or a call gave no result.
///
/// It displays as the `zksc` command would report it, with the source line. The report of a false predicate gives the
/// values that made it so, which may be secrets.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The folder is missing, damaged or stale, or is from a later release.
    Folder,
    /// There is no such entry point, the input does not fit its parameters, or a value is past a limit.
    Input,
    /// The program failed, or a predicate was false.
    Failure,
}

/// A place in the program's source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, relative to the program's main file.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
}

impl Error {
    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The place in the source that it concerns, if there is one.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), location: None }
    }

    pub(crate) fn in_file(name: &str, why: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Folder, format!("cannot load the built folder's {name}: {why}"))
    }

    pub(crate) fn located(kind: ErrorKind, diagnostic: &Diagnostic, sources: &SourceMap) -> Self {
        let report = diagnostic.render(sources, false);
        let location = diagnostic.primary.as_ref().map(|&(span, _)| {
            let position = sources.position(span);
            Location { file: sources.name(span.file).into(), line: position.line, column: position.column }
        });
        Self { location, ..Self::new(kind, report.strip_prefix("error: ").unwrap_or(&report).trim_end()) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
