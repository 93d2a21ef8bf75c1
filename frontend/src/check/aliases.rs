//! `type Name = T;`, which leaves nothing in the tree.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zksc_base::Type;

use super::body::{Body, Purpose};
use super::generics::{Arg, Bindings, Origin};
use super::names::NamespaceId;
use super::{Checker, Progress, check_distinct};
use crate::errors::error;
use crate::syntax::ast;

pub struct Entry {
    pub syntax: Rc<ast::Alias>,
    pub home: NamespaceId,
    instances: FxHashMap<Vec<Arg>, (Progress, Option<Type>)>,
}

impl Checker<'_> {
    pub(super) fn declare_alias(&mut self, syntax: &Rc<ast::Alias>, home: NamespaceId) -> usize {
        check_distinct(self.errors, "the generic", syntax.generics.iter().map(|generic| &generic.name));
        self.tables.aliases.push(Entry { syntax: Rc::clone(syntax), home, instances: FxHashMap::default() });
        self.tables.aliases.len() - 1
    }

    /// The library's aliases are resolved only if they are used.
    pub(super) fn check_aliases(&mut self) {
        for index in 0..self.tables.aliases.len() {
            let Entry { syntax, home, .. } = &self.tables.aliases[index];
            if self.is_users(*home) && syntax.generics.is_empty() {
                self.alias(index, vec![], Origin { span: syntax.name.span, depth: 0 });
            }
        }
    }

    pub(super) fn try_unused_aliases(&mut self) {
        for index in 0..self.tables.aliases.len() {
            let Entry { syntax, home, instances } = &self.tables.aliases[index];
            if self.is_users(*home) && instances.is_empty() {
                let (syntax, home) = (Rc::clone(syntax), *home);
                let mut body = Body::new(self, home);
                (body.generics, body.purpose) = (Bindings::new(&syntax.generics, &[]), Purpose::Scout);
                body.value_type(&syntax.ty);
            }
        }
    }

    pub(super) fn alias(&mut self, index: usize, args: Vec<Arg>, origin: Origin) -> Option<Type> {
        let Entry { syntax, home, instances } = &self.tables.aliases[index];
        let (syntax, home) = (Rc::clone(syntax), *home);
        match instances.get(&args) {
            Some((Progress::Running, _)) => {
                let diagnostic =
                    error(format!("the type `{}` depends on itself", syntax.name.text), origin.span);
                return self.reject(diagnostic.help("only a class can refer to itself"));
            }
            Some((_, known)) => return known.clone(),
            None => {}
        }
        let name = self.instance_name(&syntax.name.text, &args);
        if !args.is_empty() {
            self.admit_instance(&name, origin)?;
        }
        self.tables.aliases[index].instances.insert(args.clone(), (Progress::Running, None));
        let ty = self.demand(origin.span, |checker| {
            let mut body = Body::new(checker, home);
            body.generics = Bindings::new(&syntax.generics, &args);
            body.instance = (!args.is_empty()).then_some((name, origin));
            body.value_type(&syntax.ty)
        });
        self.tables.aliases[index].instances.insert(args, (Progress::finished(ty.is_some()), ty.clone()));
        ty
    }
}
