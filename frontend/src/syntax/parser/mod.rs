//! A recursive-descent parser that reports an error, skips to the next statement or item, and carries on.
//!
//! Each grammar function has its production above it.

mod advice;
mod expressions;
mod generics;
mod items;
mod names;
mod proofs;
mod statements;
mod types;

use zksc_base::limits::{MAX_BODY_NESTING, MAX_NESTING};
use zksc_base::{Diagnostic, FileId, Span};

use super::ast::{File, Name, Stated};
use super::lexer::{self, Kind, Token};
use super::literals;
use crate::errors::{Errors, error};
pub use names::Names;
use names::Scope;

/// A file that is parsed as far as it can be without the names of the rest of the program.
pub struct Draft {
    pub file: File,
    /// What it declares.
    pub names: Names,
    id: FileId,
    errors: Errors,
    /// Whether those names could change it.
    doubted: bool,
}

impl Draft {
    pub fn new(id: FileId, text: &str) -> Self {
        Self::parse(id, text, &Names::default())
    }

    /// The result is complete only if nothing was added to `errors`.
    pub fn finish(self, text: &str, known: &Names, errors: &mut Errors) -> File {
        let draft = if self.doubted { Self::parse(self.id, text, known) } else { self };
        errors.append(draft.errors);
        draft.file
    }

    fn parse(id: FileId, text: &str, known: &Names) -> Self {
        let mut errors = Errors::default();
        let tokens = lexer::tokenise(id, text, &mut errors);
        let mut parser = Parser {
            file: id,
            text,
            tokens,
            position: 0,
            errors: &mut errors,
            scope: Scope::new(known),
            declared: Names::default(),
            predicates: vec![],
            construct: 0,
            statements: 0,
            angles: 0,
            depth: 0,
            bodies: 0,
            peak: 0,
            abandoned: false,
        };
        parser.survey();
        let file = parser.file();
        let (names, doubted) = (parser.declared, parser.scope.is_doubted());
        Self { file, names, id, errors, doubted }
    }
}

/// An error has been reported, and the current construct is given up.
struct Stop;

type Parsed<T> = Result<T, Stop>;

struct Parser<'a> {
    file: FileId,
    text: &'a str,
    tokens: Vec<Token>,
    position: usize,
    errors: &'a mut Errors,
    scope: Scope<'a>,
    declared: Names,
    /// The proofs met so far in the current function.
    predicates: Vec<Name>,
    /// The first token of the innermost statement or item.
    construct: usize,
    /// How many statements are open.
    statements: usize,
    /// How many lists of generic arguments are open, inside the innermost brackets.
    angles: usize,
    depth: usize,
    /// How many branches, loops and proofs are open.
    bodies: usize,
    /// The depth of the deepest node so far in the current chain of operators.
    peak: usize,
    /// Set once the rest of the file has been skipped.
    abandoned: bool,
}

impl<'a> Parser<'a> {
    fn token_at(&self, index: usize) -> Token {
        self.tokens[index.min(self.tokens.len() - 1)]
    }

    fn kind_at(&self, index: usize) -> Kind {
        self.token_at(index).kind
    }

    fn span_at(&self, index: usize) -> Span {
        let Token { start, end, .. } = self.token_at(index);
        Span { file: self.file, start, end }
    }

    fn text_at(&self, index: usize) -> &'a str {
        &self.text[self.span_at(index).range()]
    }

    /// The index after the token at `index`, or after the whole group if it is an opening bracket.
    fn after(&self, index: usize) -> usize {
        self.token_at(index).partner as usize + 1
    }

    /// Whether nothing stands between the token at `index` and the next.
    fn touches_next(&self, index: usize) -> bool {
        self.token_at(index).end == self.token_at(index + 1).start
    }

    /// Whether the token at `index` is `first`, with `second` straight after it.
    fn is_pair(&self, index: usize, first: &str, second: &str) -> bool {
        self.text_at(index) == first && self.text_at(index + 1) == second && self.touches_next(index)
    }

    fn kind(&self) -> Kind {
        self.kind_at(self.position)
    }

    fn span(&self) -> Span {
        self.span_at(self.position)
    }

    fn peek(&self, ahead: usize) -> &'a str {
        self.text_at(self.position + ahead)
    }

    fn word_follows(&self) -> bool {
        self.kind_at(self.position + 1) == Kind::Word
    }

    fn at(&self, text: &str) -> bool {
        self.peek(0) == text
    }

    fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        Span { end: self.span_at(self.position.saturating_sub(1)).end.max(start.end), ..start }
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Stop {
        if !self.abandoned {
            self.errors.push(diagnostic);
        }
        Stop
    }

    fn expected(&mut self, what: &str) -> Stop {
        let found = match self.kind() {
            Kind::Invalid => return Stop,
            Kind::End => "the end of the file".into(),
            Kind::String(_) => "a string".into(),
            Kind::Number => "a number".into(),
            Kind::Byte(_) => "a byte".into(),
            Kind::Keyword | Kind::Label(_) => format!("the reserved word `{}`", self.peek(0)),
            _ => format!("`{}`", self.peek(0)),
        };
        let plain = error(format!("expected {what}, found {found}"), self.span());
        self.report(self.advice().unwrap_or(plain))
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// A `;` that is missing at the end of a line is reported there, and costs nothing that follows.
    fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(";") {
            return Ok(());
        }
        let last = self.span_at(self.position.saturating_sub(1));
        let gap = self.text.get(last.end as usize..self.span().start as usize).unwrap_or_default();
        if self.at("}") || gap.contains('\n') {
            let missing = Diagnostic::error("missing `;`").at(last, "expected after this");
            self.report(self.advice_on_last_line(missing));
            return Ok(());
        }
        self.expect(";")
    }

    fn name(&mut self) -> Parsed<Name> {
        if self.kind() != Kind::Word {
            return Err(self.expected("a name"));
        }
        Ok(Name { text: self.peek(0).into(), span: self.advance() })
    }

    fn string(&mut self) -> Parsed<Name> {
        if !matches!(self.kind(), Kind::String(_)) {
            return Err(self.expected("a string"));
        }
        let text = literals::string(self.peek(0), self.span()).map_err(|fault| self.report(fault))?;
        Ok(Name { text, span: self.advance() })
    }

    /// `label = "C" | "P" | "CP"`
    fn label(&mut self) -> Option<Stated> {
        let Kind::Label(label) = self.kind() else { return None };
        Some(Stated { label, span: self.advance() })
    }

    /// `open [element {"," element} [","]] close`
    fn list<T>(
        &mut self,
        open: &str,
        close: &str,
        element: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.expect(open)?;
        self.rest_of_list(close, vec![], element)
    }

    fn rest_of_list<T>(
        &mut self,
        close: &str,
        mut elements: Vec<T>,
        element: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        while !self.eat(close) {
            if !elements.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            if !self.at(close) {
                elements.push(element(self)?);
            }
        }
        Ok(elements)
    }

    /// Parses something one level further down the tree.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        self.peak = self.peak.max(self.depth);
        let result = self.check_depth().and_then(|()| parse(self));
        self.depth -= 1;
        result
    }

    /// Parses a chain such as `a + b + c`, whose tree deepens with each [`Self::link`] though the parser does not.
    fn chain<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.peak, self.depth);
        let result = parse(self);
        self.peak = self.peak.max(outer);
        result
    }

    fn link(&mut self) -> Parsed<()> {
        self.peak += 1;
        self.check_depth()
    }

    fn check_depth(&mut self) -> Parsed<()> {
        if self.peak <= MAX_NESTING {
            return Ok(());
        }
        let title = format!("this is nested more than {MAX_NESTING} levels deep");
        let note = "each operator or `else if` of a chain counts as a level";
        Err(self.abandon(error(title, self.span()).note(note)))
    }

    /// Parses the body of a branch, a loop or a proof.
    fn body<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.bodies == MAX_BODY_NESTING {
            let title =
                format!("branches, loops and proofs are nested more than {MAX_BODY_NESTING} levels deep");
            return Err(self.abandon(error(title, self.span())));
        }
        self.bodies += 1;
        let result = parse(self);
        self.bodies -= 1;
        result
    }

    /// Reports an error, and skips the rest of the file.
    fn abandon(&mut self, diagnostic: Diagnostic) -> Stop {
        let stop = self.report(diagnostic);
        (self.position, self.abandoned) = (self.tokens.len() - 1, true);
        stop
    }

    /// Parses a statement or an item. After an error it skips what is left of that one.
    fn recovering<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.position;
        let outer = std::mem::replace(&mut self.construct, start);
        let result = parse(self).ok();
        self.construct = outer;
        if result.is_none() && !self.abandoned {
            self.position = self.end_of_construct(start).min(self.tokens.len() - 1);
        }
        result
    }

    fn end_of_construct(&self, start: usize) -> usize {
        let mut index = start;
        loop {
            let (text, next) = (self.text_at(index), self.after(index));
            if self.kind_at(index) == Kind::End || (text == "}" && index > start && index >= self.position) {
                return index;
            }
            let ends = match text {
                ";" | "}" => self.text_at(next) != "else",
                "{" => !matches!(self.text_at(next), "else" | ";"),
                _ => false,
            };
            if ends && next > self.position {
                return next;
            }
            index = next;
        }
    }

    /// `"{" {element} "}"`, skipping the elements that do not parse.
    fn braced<T>(&mut self, mut element: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let open = self.span();
        self.expect("{")?;
        let mut elements = vec![];
        while !self.eat("}") {
            if self.kind() == Kind::End {
                return Err(self.abandon(error("this `{` is never closed", open)));
            }
            elements.extend(self.recovering(&mut element));
        }
        Ok(elements)
    }
}
