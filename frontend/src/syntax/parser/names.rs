//! What the parser has to know of names, since none is reserved: `(a) - b` is a cast only if `a` is a type, and `a<`
//! opens generic arguments only if `a` is generic.
//!
//! Variables are followed here, scope by scope. Global names may be declared later or in another file, so a file that
//! asks about them is parsed a second time, once all are known. In doubt, a name is a value.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::Type;

use super::{Parsed, Parser};
use crate::syntax::ast::Name;
use crate::syntax::lexer::Kind;

/// The global names of a file, or of many.
#[derive(Clone, Default)]
pub struct Names {
    /// Classes and aliases, each with whether it is generic.
    pub(super) types: FxHashMap<String, bool>,
    /// Methods too.
    pub(super) generic_functions: FxHashSet<String>,
    pub(super) constants: FxHashSet<String>,
    pub(super) fields: FxHashSet<String>,
}

impl Names {
    pub fn add(&mut self, other: &Names) {
        for (name, is_generic) in &other.types {
            *self.types.entry(name.clone()).or_default() |= is_generic;
        }
        self.generic_functions.extend(other.generic_functions.iter().cloned());
        self.constants.extend(other.constants.iter().cloned());
        self.fields.extend(other.fields.iter().cloned());
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Variable,
    Length,
    Type,
}

pub struct Scope<'a> {
    known: &'a Names,
    doubted: Cell<bool>,
    /// The first release's types and this file's classes, less any name that the file also gives to a variable.
    /// That release took these for types whatever other files declare.
    plain_types: FxHashSet<&'a str>,
    /// The names after `import ... as`.
    modules: FxHashSet<&'a str>,
    meanings: FxHashMap<&'a str, Vec<Meaning>>,
    declared: Vec<&'a str>,
}

impl<'a> Scope<'a> {
    pub fn new(known: &'a Names) -> Self {
        let plain_types = ["int", "u8", "u16", "u32", "u64", "field", "hash", "bool", "proofOf"];
        Self {
            known,
            doubted: Cell::new(false),
            plain_types: FxHashSet::from_iter(plain_types),
            modules: FxHashSet::default(),
            meanings: FxHashMap::default(),
            declared: vec![],
        }
    }

    pub fn declare(&mut self, name: &'a str, meaning: Meaning) {
        self.meanings.entry(name).or_default().push(meaning);
        self.declared.push(name);
    }

    pub fn is_module(&self, name: &str) -> bool {
        self.modules.contains(name) && !self.has(name, Meaning::Variable)
    }

    pub fn is_doubted(&self) -> bool {
        self.doubted.get()
    }

    fn known(&self) -> &Names {
        self.doubted.set(true);
        self.known
    }

    fn has(&self, name: &str, meaning: Meaning) -> bool {
        self.meanings.get(name).is_some_and(|meanings| meanings.contains(&meaning))
    }

    fn is_value(&self, name: &str) -> bool {
        self.has(name, Meaning::Variable)
            || self.has(name, Meaning::Length)
            || self.known().constants.contains(name)
            || self.has("this", Meaning::Variable) && self.known().fields.contains(name)
    }

    fn is_type(&self, name: &str) -> bool {
        let is_new = || {
            self.has(name, Meaning::Type)
                || self.known().types.contains_key(name)
                || Type::number_named(name).is_some()
                || matches!(name, "int" | "field" | "hash" | "bool")
        };
        !self.has(name, Meaning::Variable)
            && (self.plain_types.contains(name) || is_new() && !self.is_value(name))
    }
}

impl Parser<'_> {
    /// Finds what holds for the whole file.
    pub(super) fn survey(&mut self) {
        let words: Vec<_> =
            (1..self.tokens.len()).filter(|index| self.kind_at(*index) == Kind::Word).collect();
        for &index in &words {
            let name = self.text_at(index);
            match self.text_at(index - 1) {
                "class" => _ = self.scope.plain_types.insert(name),
                "as" if [3, 5].iter().any(|back| self.text_at(index.saturating_sub(*back)) == "import") => {
                    self.scope.modules.insert(name);
                }
                _ => {}
            }
        }
        for index in words {
            let (before, after) = (self.text_at(index - 1), self.text_at(index + 1));
            let follows_type = before == "]" || (self.kind_at(index - 1) == Kind::Word && before != "ref");
            if after == "=" || (follows_type && matches!(after, "," | ")" | ";")) {
                self.scope.plain_types.remove(self.text_at(index));
            }
        }
    }

    pub(super) fn declare(&mut self, name: &Name, meaning: Meaning) {
        self.scope.declare(&self.text[name.span.range()], meaning);
    }

    /// Reads the name of a variable, and brings it into scope.
    pub(super) fn variable(&mut self) -> Parsed<Name> {
        self.name().inspect(|name| self.declare(name, Meaning::Variable))
    }

    pub(super) fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.declared.len();
        let result = parse(self);
        for name in self.scope.declared.split_off(outer) {
            self.scope.meanings.get_mut(name).and_then(Vec::pop);
        }
        result
    }

    /// Whether the tokens from `index`, which have the shape of a type, are one.
    pub(super) fn is_type(&self, index: usize) -> bool {
        let (first, is_qualified) = (self.text_at(index), self.text_at(index + 1) == ".");
        let name = if is_qualified { index + 2 } else { index };
        self.text_at(name + 1) == "<"
            || match is_qualified {
                true => self.scope.known().types.contains_key(self.text_at(name)) && !self.may_be_value(name),
                false => self.scope.is_type(first),
            }
    }

    /// Whether the name at `index` may be a variable, a constant or a field.
    pub(super) fn may_be_value(&self, index: usize) -> bool {
        match self.text_at(index.saturating_sub(1)) {
            "." if self.scope.is_module(self.text_at(index.saturating_sub(2))) => {
                self.scope.known().constants.contains(self.text_at(index))
            }
            "." => true,
            _ => self.scope.is_value(self.text_at(index)),
        }
    }

    /// Whether something of the name at `index` takes generic arguments.
    pub(super) fn is_generic(&self, index: usize) -> bool {
        let (name, known) = (self.text_at(index), self.scope.known());
        matches!(name, "uint" | "mod" | "to_bits" | "from_bits")
            || known.types.get(name) == Some(&true)
            || known.generic_functions.contains(name)
    }
}
