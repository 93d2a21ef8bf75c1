//! Source files, and positions in them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use codespan_reporting::files::{Files, SimpleFiles};

use crate::Recursion;

crate::id!(FileId);

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self { end: last.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// Every file of one compilation.
#[derive(Clone, Debug)]
pub struct SourceMap {
    pub(crate) files: SimpleFiles<String, String>,
    /// Where to look, in order, for an import that is not beside the file that names it.
    pub import_folders: Vec<PathBuf>,
    /// Set where the map already has all the files of a program, so that none is read.
    pub stored_imports: Option<Imports>,
    /// What the front end found for each import.
    pub found_imports: Imports,
    /// Pairings bring a library module of their own into the program.
    pub recursion: Recursion,
}

/// The file that a path stands for, in the file that imports it.
pub type Imports = BTreeMap<(FileId, String), FileId>;

impl Default for SourceMap {
    fn default() -> Self {
        Self {
            files: SimpleFiles::new(),
            import_folders: vec![],
            stored_imports: None,
            found_imports: Imports::new(),
            recursion: Recursion::Fold,
        }
    }
}

const OWN_ID: &str = "a span points into the map that made its file";

impl SourceMap {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        FileId::new(self.files.add(name.into(), text.into()))
    }

    pub fn name(&self, file: FileId) -> &str {
        self.files.get(file.index()).expect(OWN_ID).name()
    }

    pub fn text(&self, file: FileId) -> &str {
        self.files.get(file.index()).expect(OWN_ID).source()
    }

    pub fn position(&self, span: Span) -> Position {
        let location = self.files.location(span.file.index(), span.start as usize).expect(OWN_ID);
        Position { line: location.line_number, column: location.column_number }
    }

    /// The start of `span`, as `path:line:column`.
    pub fn locate(&self, span: Span) -> String {
        let Position { line, column } = self.position(span);
        format!("{}:{line}:{column}", self.name(span.file))
    }
}
