//! Located errors and warnings.

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Chars, Config};

use crate::{SourceMap, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub title: String,
    /// Where the fault is, and the words under it. Absent for faults outside the source, such as a missing file.
    pub primary: Option<(Span, String)>,
    pub secondary: Vec<(Span, String)>,
    pub notes: Vec<String>,
}

impl Diagnostic {
    pub fn error(title: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            title: title.into(),
            primary: None,
            secondary: vec![],
            notes: vec![],
        }
    }

    pub fn warning(title: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(title) }
    }

    pub fn at(mut self, span: Span, words: impl Into<String>) -> Self {
        self.primary = Some((span, words.into()));
        self
    }

    pub fn also(mut self, span: Span, words: impl Into<String>) -> Self {
        self.secondary.push((span, words.into()));
        self
    }

    pub fn note(mut self, note: impl AsRef<str>) -> Self {
        self.notes.push(format!("note: {}", note.as_ref()));
        self
    }

    pub fn help(mut self, help: impl AsRef<str>) -> Self {
        self.notes.push(format!("help: {}", help.as_ref()));
        self
    }

    pub fn render(&self, sources: &SourceMap, colour: bool) -> String {
        let label = |style, (span, words): &(Span, String)| {
            codespan::Label::new(style, span.file.index(), span.range()).with_message(words)
        };
        let primary = self.primary.iter().map(|mark| label(codespan::LabelStyle::Primary, mark));
        let secondary = self.secondary.iter().map(|mark| label(codespan::LabelStyle::Secondary, mark));
        let severity = match self.severity {
            Severity::Error => codespan::Severity::Error,
            Severity::Warning => codespan::Severity::Warning,
        };
        let diagnostic = codespan::Diagnostic::new(severity)
            .with_message(&self.title)
            .with_labels(primary.chain(secondary).collect())
            .with_notes(self.notes.clone());
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        let config = Config { chars: Chars::ascii(), ..Config::default() };
        match term::emit_to_write_style(&mut buffer, &config, &sources.files, &diagnostic) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("error: {}\n", self.title),
        }
    }
}
