//! The errors for names that mean nothing, with what may have been meant.

use std::sync::LazyLock;

use zksc_base::{Diagnostic, FileId, Type};

use super::body::Body;
use super::builtins::BUILTINS;
use super::names::{Namespace, Table, TypeName};
use crate::errors::error;
use crate::foreign;
use crate::library::MODULES;
use crate::syntax::Draft;
use crate::syntax::ast::{Item, Name, Path};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Type,
    Function,
    Value,
}

/// The library's public names, each with its module.
static LIBRARY: LazyLock<Vec<(Wanted, String, &str)>> = LazyLock::new(|| {
    let names = MODULES.iter().flat_map(|module| {
        Draft::new(FileId(0), module.text).file.items.into_iter().filter_map(|item| {
            let (kind, name) = match &item {
                Item::Constant(constant) => (Wanted::Value, &constant.name),
                Item::Alias(alias) => (Wanted::Type, &alias.name),
                Item::Enum { name, .. } => (Wanted::Type, name),
                Item::Class(class) => (Wanted::Type, &class.name),
                Item::Function(function) => (Wanted::Function, &function.name),
                Item::Test { .. } => return None,
            };
            (!name.text.starts_with('_')).then(|| (kind, name.text.clone(), module.name))
        })
    });
    names.collect()
});

/// The name that one slip, or a change of case, would turn into this one.
pub fn near_miss<'n>(name: &str, candidates: impl IntoIterator<Item = &'n str>) -> Option<String> {
    let (lower, slips) = (name.to_lowercase(), usize::from((4..=64).contains(&name.len())));
    let is_near = |other: &&str| {
        other.len().abs_diff(name.len()) <= slips
            && (other.eq_ignore_ascii_case(name)
                || slips > 0 && strsim::osa_distance(&lower, &other.to_lowercase()) <= slips)
    };
    candidates
        .into_iter()
        .filter(|other| *other != name)
        .filter(is_near)
        .min()
        .map(|other| format!("did you mean `{other}`?"))
}

impl Body<'_, '_> {
    pub fn unknown<T>(&mut self, wanted: Wanted, module: Option<&Name>, name: &Name) -> Option<T> {
        if self.forgiving {
            return None;
        }
        let (noun, text) = (["type", "function", "name"][wanted as usize], &name.text);
        let (diagnostic, help) = match module {
            Some(module) if self.checker.module(module).is_none() => (
                error(format!("unknown import `{}`", module.text), module.span),
                Some(format!("in this file, write `import \"FILE.zks\" as {};`", module.text)),
            ),
            Some(module) => (
                error(format!("`{}` has no {noun} `{text}`", module.text), name.span),
                self.near(wanted, Some(module), text),
            ),
            None => (error(format!("unknown {noun} `{text}`"), name.span), self.advice(wanted, name)),
        };
        self.reject(help.into_iter().fold(diagnostic, Diagnostic::help))
    }

    fn advice(&self, wanted: Wanted, name: &Name) -> Option<String> {
        let (checker, text) = (&self.checker, name.text.as_str());
        let path = Path { module: None, name: name.clone(), args: vec![] };
        let foreign = match (wanted, checker.type_named(self.home, &self.generics, &path)) {
            (Wanted::Type, _) if self.generics.position(text, false).is_some() => {
                return Some(format!("`{text}` is a length here; declare a generic type as `<type {text}>`"));
            }
            (Wanted::Function, Some(TypeName::Class(_))) => {
                return Some(format!("make an object with `new {text}(...)`"));
            }
            (Wanted::Function, Some(_)) => Some(foreign::CAST),
            (Wanted::Value, Some(TypeName::Type(Type::Enum(_)))) => {
                return Some(format!("write `{text}.NAME` for an enumerator"));
            }
            (Wanted::Value, Some(_)) => Some("this is a type, and a value is needed here"),
            (Wanted::Value, None) if checker.module(name).is_some() => {
                return Some(format!("this is an import: write `{text}.NAME`"));
            }
            (Wanted::Type, _) => foreign::type_name(text),
            (Wanted::Function, None) => foreign::function(text),
            (Wanted::Value, None) => foreign::value(text),
        };
        let mut modules = checker.tables.modules.keys().filter(|(file, _)| *file == name.span.file);
        let module = modules.find_map(|(_, alias)| {
            let alias = Name { text: alias.clone(), span: name.span };
            self.candidates(wanted, Some(&alias)).contains(&text).then_some(alias.text)
        });
        let library = LIBRARY.iter().find(|(kind, known, _)| *kind == wanted && known == text);
        let mut enums = checker.program.schema.enums.iter().filter(|_| wanted == Wanted::Value);
        let owner =
            enums.find(|it| it.variants.iter().any(|variant| variant == text)).map(|it| it.name.clone());
        (module.or(owner).map(|owner| format!("write `{owner}.{text}`")))
            .or(library
                .map(|(.., module)| format!("it is in the standard library: write `import std.{module};`")))
            .or(foreign.map(String::from))
            .or_else(|| self.near(wanted, None, text))
    }

    fn near(&self, wanted: Wanted, module: Option<&Name>, name: &str) -> Option<String> {
        let mut candidates = self.candidates(wanted, module);
        match wanted {
            _ if module.is_some() => {}
            Wanted::Type => candidates.extend(["bool", "int", "field", "string", "proof"]),
            Wanted::Function => candidates.extend(BUILTINS),
            Wanted::Value => candidates.extend(self.variables()),
        }
        near_miss(name, candidates)
    }

    fn candidates(&self, wanted: Wanted, module: Option<&Name>) -> Vec<&str> {
        match wanted {
            Wanted::Type => self.names_in(module, |names| &names.types),
            Wanted::Function => self.names_in(module, |names| &names.functions),
            Wanted::Value => self.names_in(module, |names| &names.constants),
        }
    }

    fn names_in<T: Clone + 'static>(
        &self,
        module: Option<&Name>,
        table: fn(&Namespace) -> &Table<T>,
    ) -> Vec<&str> {
        // No more errors will be shown, and a program may have very many of both.
        let namespaces = self.checker.tables.namespaces.iter().filter(|_| !self.checker.errors.is_full());
        let all = namespaces.flat_map(|namespace| table(namespace).keys()).map(String::as_str);
        all.filter(|name| self.checker.find_in(self.home, module, table, name).is_some()).collect()
    }
}
