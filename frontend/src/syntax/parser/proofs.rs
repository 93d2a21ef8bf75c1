//! `prove`, `compute ... and_prove` and `verify`.

use super::expressions::SHIFT;
use super::names::Meaning;
use super::{Parsed, Parser};
use crate::errors::error;
use crate::syntax::ast::{Computed, ExprKind, Given, Inputs, Name, Proof};
use crate::syntax::lexer::Kind;

/// How many tokens or groups to look through for the `proves` after a `verify` that could be a name.
const VERIFY_LOOK_AHEAD: usize = 32;

impl Parser<'_> {
    pub(super) fn starts_proof(&self) -> bool {
        (self.at("prove") || self.at("compute")) && self.word_follows()
    }

    pub(super) fn starts_verify(&self) -> bool {
        if !self.at("verify") {
            return false;
        }
        let indices = std::iter::successors(Some(self.position + 1), |index| Some(self.after(*index)));
        let mut operand = indices.take(VERIFY_LOOK_AHEAD).take_while(|index| {
            matches!(self.kind_at(*index), Kind::Word | Kind::Keyword)
                || matches!(self.text_at(*index), "(" | "[" | "." | "*")
        });
        self.word_follows() || operand.any(|index| self.text_at(index) == "proves")
    }

    /// `proof = ("prove" | "compute" inputs(computed) "and_prove") name ["with" inputs(given)] block`
    pub(super) fn proof(&mut self) -> Parsed<ExprKind> {
        let computes = self.at("compute");
        self.advance();
        let mut computed = Inputs::default();
        if computes {
            computed = self.inputs(Self::computed)?;
            self.expect("and_prove")?;
        }
        let name = self.name()?;
        self.predicates.push(name.clone());
        let given = if self.eat("with") { self.inputs(Self::given)? } else { Inputs::default() };
        let body = self.scoped(|parser| {
            let computed = computed.public.iter().chain(&computed.secret).map(|input| &input.name);
            let given = given.public.iter().chain(&given.secret).map(|input| &input.name);
            computed.chain(given).for_each(|name| parser.declare(name, Meaning::Variable));
            parser.body(Self::block)
        })?;
        Ok(ExprKind::Proof(Box::new(Proof { computes, name, computed, given, body })))
    }

    /// `predicate = [module "."] name`. The name alone is unique in the program.
    pub(super) fn predicate(&mut self) -> Parsed<Name> {
        if self.scope.is_module(self.peek(0)) && self.peek(1) == "." {
            self.position += 2;
        }
        self.name()
    }

    /// `inputs(entry) = ["pub" "(" entry, ... ")"] ["priv" "(" entry, ... ")"]`
    fn inputs<T>(&mut self, entry: fn(&mut Self) -> Parsed<T>) -> Parsed<Inputs<T>> {
        let mut group = |word| if self.eat(word) { self.list("(", ")", entry) } else { Ok(vec![]) };
        let inputs = Inputs { public: group("pub")?, secret: group("priv")? };
        let title = match self.peek(0) {
            "pub" if inputs.public.is_empty() => "`pub` comes before `priv`",
            "pub" | "priv" => "the inputs have one `pub` list, and then one `priv` list",
            _ => return Ok(inputs),
        };
        Err(self.report(error(title, self.span()).help("write `pub (...) priv (...)`")))
    }

    /// `computed = ["free"] type name`
    pub(super) fn computed(&mut self) -> Parsed<Computed> {
        let free = self.at("free") && self.skip_declaration(self.position + 1).is_some() && self.eat("free");
        Ok(Computed { free, ty: self.ty()?, name: self.name()? })
    }

    /// `given = name ["=" expression]`
    fn given(&mut self) -> Parsed<Given> {
        let name = self.name()?;
        Ok(Given { name, value: if self.eat("=") { Some(self.expression()?) } else { None } })
    }

    /// `verify = "verify" unary "proves" predicate ["using" shift {"," shift}]`
    pub(super) fn verify(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let proof = Box::new(self.unary()?);
        self.expect("proves")?;
        let predicate = self.predicate()?;
        let mut public = vec![];
        let mut more = self.eat("using");
        while more {
            public.push(self.binary(SHIFT)?);
            more = self.eat_comma_before_input();
        }
        Ok(ExprKind::Verify { proof, predicate, public })
    }

    /// A comma before a message, another `verify`, `name =` or a closing bracket belongs to the enclosing list.
    fn eat_comma_before_input(&mut self) -> bool {
        if !self.eat(",") {
            return false;
        }
        let ends = matches!(self.kind(), Kind::String(_) | Kind::Close)
            || self.peek(1) == "="
            || self.starts_verify();
        self.position -= usize::from(ends);
        !ends
    }
}
