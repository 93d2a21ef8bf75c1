//! The one wrapper round melior.
//!
//! A [`Module`] never changes. A pass reads one through its [`View`], and makes the next with a [`Builder`].

mod builder;
mod decode;
mod encode;
mod locate;
mod raw;
mod spelling;

use std::cell::OnceCell;

use zksc_base::{Diagnostic, FileId, Schema, SourceMap, Span};

pub use self::builder::{Builder, Header, Names, Region, Site};
use self::encode::Encoder;
use self::locate::{Origin, Sources};
use self::raw::{Context, Loc, Tree};
pub(crate) use self::spelling::operation_name;
use crate::view::{Dialect, View};

/// MLIR's parser recurses on brackets, and has no limit of its own.
const MAX_TEXT_NESTING: usize = 10_000;

/// An MLIR module, with the context that it lives in.
pub struct Module {
    tree: Tree,
    origin: Option<Origin>,
    views: OnceCell<Result<Vec<View>, Diagnostic>>,
}

impl Module {
    /// Makes a module whose spans point into `sources`.
    pub fn build(sources: &SourceMap, schema: &Schema, fill: impl FnOnce(&mut Builder<'_>)) -> Module {
        let context = Context::new();
        let encoder = Encoder::new(&context, schema, Some(Sources::new(sources)));
        Module::new(Tree::new(&context, Builder::run(encoder, fill)), None)
    }

    /// Makes a module with the spans of this one.
    pub fn rebuild(&self, schema: &Schema, fill: impl FnOnce(&mut Builder<'_>)) -> Module {
        let context = self.tree.context();
        Module::new(Tree::new(context, Builder::run(Encoder::new(context, schema, None), fill)), None)
    }

    /// Reads and verifies the MLIR text in `file`. Locations print as they were written, and spans point into `file`.
    pub fn parse(sources: &mut SourceMap, file: FileId) -> Result<Module, Diagnostic> {
        let (context, origin) = (Context::new(), Origin::new(sources, file));
        check_nesting(sources.text(file), file)?;
        let Some(tree) = Tree::parse(&context, sources.name(file), sources.text(file)) else {
            let (message, location) = context.take_complaint();
            return Err(Diagnostic::error(message).at(origin.span(location), ""));
        };
        let module = Module::new(tree, Some(origin));
        module.verify()?;
        Ok(module)
    }

    fn new(tree: Tree, origin: Option<Origin>) -> Module {
        Module { tree, origin, views: OnceCell::new() }
    }

    pub fn to_text(&self) -> String {
        let mut text = self.tree.to_text();
        text.truncate(text.trim_end().len());
        text + "\n"
    }

    /// Checks MLIR's own rules, and the type and label rules.
    pub fn verify(&self) -> Result<(), Diagnostic> {
        self.views()?.iter().try_for_each(crate::verify::verify)
    }

    /// A copy of what [`Module::read`] lends.
    pub fn view(&self, dialect: Dialect) -> Result<View, Diagnostic> {
        self.read(dialect).cloned()
    }

    pub fn read(&self, dialect: Dialect) -> Result<&View, Diagnostic> {
        let view = self.views()?.iter().find(|view| view.dialect == dialect);
        view.ok_or_else(|| {
            self.error(format!("the module has no `{}` part", dialect.name()), self.tree.root().location())
        })
    }

    /// Decoding relies on the shapes that MLIR checks, so nothing is read from an unverified tree.
    fn views(&self) -> Result<&[View], Diagnostic> {
        let views = self.views.get_or_init(|| {
            if self.tree.verify() {
                return decode::decode(self);
            }
            let (message, location) = self.tree.context().take_complaint();
            Err(self.error(message, location))
        });
        views.as_deref().map_err(Diagnostic::clone)
    }

    fn span(&self, location: Loc<'_>) -> Option<Span> {
        let context = self.tree.context();
        context.span_of(location).or_else(|| {
            let span = self.origin.as_ref()?.span(location);
            context.pair(span, location);
            Some(span)
        })
    }

    fn error(&self, message: impl Into<String>, location: Loc<'_>) -> Diagnostic {
        Diagnostic {
            primary: self.span(location).map(|span| (span, String::new())),
            ..Diagnostic::error(message)
        }
    }
}

fn check_nesting(text: &str, file: FileId) -> Result<(), Diagnostic> {
    let (mut depth, mut bytes) = (0usize, text.bytes().enumerate());
    let mut previous = 0;
    while let Some((offset, byte)) = bytes.next() {
        match byte {
            b'(' | b'[' | b'{' | b'<' => depth += 1,
            b'>' if previous == b'-' => {}
            b')' | b']' | b'}' | b'>' => depth = depth.saturating_sub(1),
            b'/' if previous == b'/' => _ = bytes.find(|next| next.1 == b'\n'),
            b'"' => {
                while let Some((_, b'\\')) = bytes.find(|next| matches!(next.1, b'"' | b'\\')) {
                    bytes.next();
                }
            }
            _ => {}
        }
        if depth > MAX_TEXT_NESTING {
            let error =
                Diagnostic::error(format!("the text nests deeper than the limit of {MAX_TEXT_NESTING}"));
            return Err(error.at(Span::new(file, offset..offset + 1), ""));
        }
        previous = byte;
    }
    Ok(())
}
