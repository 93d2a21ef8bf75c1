//! Generic parameters and arguments, and the look-ahead that tells their brackets from comparisons.

use super::expressions::SHIFT;
use super::names::Meaning;
use super::{Parsed, Parser};
use crate::errors::error;
use crate::syntax::ast::{Argument, Generic};
use crate::syntax::lexer::Kind;

/// How many tokens or groups a list of generic arguments may take.
const LOOK_AHEAD: usize = 1024;

/// A list of generic arguments.
struct Extent {
    /// The index after its `>`.
    end: usize,
    has_several: bool,
}

/// Why some tokens are not such a list.
#[derive(PartialEq, Eq)]
enum Mismatch {
    Shape,
    TooLong,
}

impl Parser<'_> {
    /// `generics = "<" ["type"] name, ... ">"`
    pub(super) fn generics(&mut self) -> Parsed<Vec<Generic>> {
        if !self.at("<") {
            return Ok(vec![]);
        }
        self.list("<", ">", |parser| {
            let is_type = parser.word_follows() && parser.eat("type");
            let name = parser.name()?;
            parser.declare(&name, if is_type { Meaning::Type } else { Meaning::Length });
            Ok(Generic { name, is_type })
        })
    }

    /// `arguments = "<" (type | shift), ... ">"`
    pub(super) fn generic_arguments(&mut self) -> Parsed<Vec<Argument>> {
        if !self.at("<") {
            return Ok(vec![]);
        }
        self.angles += 1;
        let arguments = self.list("<", ">", |parser| {
            let is_last = |end| parser.angles > 1 || !parser.is_pair(end, ">", ">");
            let ends = |end| parser.text_at(end) == "," || parser.text_at(end) == ">" && is_last(end);
            if parser.skip_type(parser.position).is_some_and(ends) {
                parser.ty().map(Argument::Type)
            } else {
                parser.binary(SHIFT).map(Argument::Value)
            }
        });
        self.angles -= 1;
        arguments
    }

    /// The index after the generic arguments of a type that start at `index`, if the tokens there have that shape.
    pub(super) fn skip_generics(&self, index: usize) -> Option<usize> {
        self.extent(index, |_| true).ok().filter(|_| !self.is_pair(index, "<", "-")).map(|extent| extent.end)
    }

    /// `nests` says whether the name at an index can have arguments of its own. As in Rust, `>>` shifts only in the
    /// outermost list.
    fn extent(&self, mut index: usize, nests: impl Fn(usize) -> bool) -> Result<Extent, Mismatch> {
        if self.text_at(index) != "<" {
            return Err(Mismatch::Shape);
        }
        let (mut depth, mut has_several) = (1, false);
        for _ in 0..LOOK_AHEAD {
            index = self.after(index);
            match self.text_at(index) {
                ">" if depth + self.angles == 1 && self.is_pair(index, ">", ">") => index += 1,
                ">" if depth == 1 => return Ok(Extent { end: index + 1, has_several }),
                ">" => depth -= 1,
                "<" if self.kind_at(index - 1) == Kind::Word && nests(index - 1) => depth += 1,
                "," => has_several |= depth == 1,
                "(" | "[" | "." | "+" | "-" | "*" | "/" | "%" | "<<" | "void" | "this" => {}
                _ if matches!(self.kind_at(index), Kind::Word | Kind::Number) => {}
                _ => return Err(Mismatch::Shape),
            }
        }
        Err(Mismatch::TooLong)
    }

    /// Refuses a name that has just been read as a value only because its generic arguments are too long to see past.
    pub(super) fn check_look_ahead(&mut self) -> Parsed<()> {
        let name = self.position - 1;
        if self.at("<")
            && (self.angles > 0 || self.is_generic(name))
            && !self.may_be_value(name)
            && self.extent(self.position, |_| true).err() == Some(Mismatch::TooLong)
        {
            let title = format!("these generic arguments are longer than the limit of {LOOK_AHEAD} tokens");
            return Err(
                self.report(error(title, self.span()).help("name their parts with `type` or `const`"))
            );
        }
        Ok(())
    }

    /// Whether a call follows the name that has just been read.
    ///
    /// `a < b, c > (d)` may be two comparisons in a list. If `a` is both a value and something generic, spaces tell.
    pub(super) fn starts_arguments(&self) -> bool {
        let Ok(extent) = self.extent(self.position, |name| self.is_generic(name) && !self.may_be_value(name))
        else {
            return self.at("(");
        };
        let name = self.position - 1;
        let is_tight = self.touches_next(name) && self.touches_next(extent.end - 1);
        self.text_at(extent.end) == "("
            && (!extent.has_several
                || match self.is_generic(name) {
                    true => is_tight || !self.may_be_value(name),
                    false => is_tight && !self.may_be_value(name),
                })
    }
}
