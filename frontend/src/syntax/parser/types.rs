//! Types, and the look-ahead that tells them from expressions.

use super::{Parsed, Parser};
use crate::syntax::ast::{Path, Type, TypeKind};
use crate::syntax::lexer::Kind;

impl Parser<'_> {
    /// `type = "ref" type | base_type {suffix}`
    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            if !parser.starts_reference(parser.position) {
                let base = parser.base_type()?;
                return parser.suffixes(base);
            }
            let start = parser.advance();
            Ok(Type { kind: TypeKind::Ref(Box::new(parser.ty()?)), span: parser.since(start) })
        })
    }

    /// `base_type = "void" | "proofOf" "[" name "]" | "(" type ")" | path`
    pub(super) fn base_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        let kind = if self.eat("void") {
            TypeKind::Void
        } else if self.eat("proofOf") {
            self.expect("[")?;
            let name = self.predicate()?;
            self.expect("]")?;
            TypeKind::ProofOf(name)
        } else if self.eat("(") {
            let inner = self.ty()?;
            self.expect(")")?;
            inner.kind
        } else if self.kind() == Kind::Word {
            return self.path();
        } else {
            return Err(self.expected("a type"));
        };
        Ok(Type { kind, span: self.since(start) })
    }

    /// `path = [name "."] name [arguments]`
    pub(super) fn path(&mut self) -> Parsed<Type> {
        let first = self.name()?;
        let start = first.span;
        let (module, name) = if self.eat(".") { (Some(first), self.name()?) } else { (None, first) };
        let path = Path { module, name, args: self.generic_arguments()? };
        Ok(Type { kind: TypeKind::Named(Box::new(path)), span: self.since(start) })
    }

    /// `suffix = "[" [expression] "]"`. The first is the outermost.
    pub(super) fn suffixes(&mut self, base: Type) -> Parsed<Type> {
        if !self.eat("[") {
            return Ok(base);
        }
        let start = base.span;
        let length = if self.at("]") { None } else { Some(self.expression()?) };
        self.expect("]")?;
        let element = Box::new(self.nested(|parser| parser.suffixes(base))?);
        let kind = match length {
            Some(length) => TypeKind::Array(element, Box::new(length)),
            None => TypeKind::List(element),
        };
        Ok(Type { kind, span: self.since(start) })
    }

    fn starts_reference(&self, index: usize) -> bool {
        self.text_at(index) == "ref"
            && (self.kind_at(index + 1) == Kind::Word || self.starts_bracketed_type(index + 1))
    }

    /// Brackets are needed only round a reference, as in `(ref int)[2]`.
    fn starts_bracketed_type(&self, index: usize) -> bool {
        self.text_at(index) == "("
            && self.text_at(index + 1) == "ref"
            && self.text_at(self.after(index)) == "["
            && (self.kind_at(index + 2) == Kind::Word || self.text_at(index + 3) == "ref")
    }

    /// The index after the type that starts at `index`, if the tokens there have the shape of one.
    pub(super) fn skip_type(&self, mut index: usize) -> Option<usize> {
        while self.starts_reference(index) {
            index += 1;
        }
        if self.kind_at(index) != Kind::Word
            && self.text_at(index) != "void"
            && !self.starts_bracketed_type(index)
        {
            return None;
        }
        index = self.after(index);
        if self.text_at(index) == "." && self.kind_at(index + 1) == Kind::Word {
            index += 2;
        }
        index = self.skip_generics(index).unwrap_or(index);
        while self.text_at(index) == "[" {
            index = self.after(index);
        }
        Some(index)
    }

    /// The index after a type and a name. A reserved name counts, so that it is reported as one.
    pub(super) fn skip_declaration(&self, index: usize) -> Option<usize> {
        let name = self.skip_type(index)?;
        let reserved =
            matches!(self.kind_at(name), Kind::Label(_) | Kind::Keyword) && self.text_at(name + 1) == "=";
        (self.kind_at(name) == Kind::Word || reserved).then_some(name + 1)
    }
}
