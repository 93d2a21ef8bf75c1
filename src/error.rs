//! Why a command did not succeed.

use zksc_base::Diagnostic;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug)]
pub struct Error {
    pub diagnostics: Vec<Diagnostic>,
    pub exit: Exit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// The program failed, a predicate was false, a proof was rejected, or a test or an audit found a fault.
    Fault = 1,
    /// Bad usage, source, input or file, or one past a limit.
    Refusal = 2,
}

impl Error {
    pub fn fault(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic], exit: Exit::Fault }
    }
}

impl From<Vec<Diagnostic>> for Error {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self { diagnostics, exit: Exit::Refusal }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        vec![diagnostic].into()
    }
}

impl From<String> for Error {
    fn from(title: String) -> Self {
        Diagnostic::error(title).into()
    }
}

/// Every result, or the diagnostics of all that failed, without repeats.
pub fn gather<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut diagnostics) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(mut error) => {
                error.diagnostics.retain(|diagnostic| !diagnostics.contains(diagnostic));
                diagnostics.append(&mut error.diagnostics);
            }
        }
    }
    if diagnostics.is_empty() { Ok(values) } else { Err(diagnostics.into()) }
}
