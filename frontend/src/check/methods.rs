//! Methods, each with its overrides.

use std::rc::Rc;

use zksc_base::{ClassId, Diagnostic, Span};

use super::Checker;
use super::functions::{DeclarationId, Key};
use super::generics::{Arg, Origin};
use crate::errors::error;
use crate::syntax::ast;
use crate::tree::{FunctionId, Method, MethodId};

/// What each override of a method is instantiated for.
pub struct Group {
    name: String,
    args: Vec<Arg>,
    origin: Origin,
    /// The topmost declaration, and its instance.
    declaration: DeclarationId,
    first: FunctionId,
}

impl Checker<'_> {
    /// The declarations of a method that a class has or inherits, nearest first.
    pub(super) fn method_declarations(&self, class: ClassId, name: &str) -> Vec<(ClassId, DeclarationId)> {
        let declared = |class: ClassId| Some((class, *self.template_of(class).methods.get(name)?));
        self.lineage(class).filter_map(declared).collect()
    }

    /// The group of overrides to which a class's method belongs.
    pub(super) fn method(
        &mut self,
        class: ClassId,
        name: &str,
        args: &[Arg],
        origin: Origin,
    ) -> Option<MethodId> {
        let (top, declaration) = *self.method_declarations(class, name).last()?;
        let key = Key::method(top, declaration, args);
        if let Some(id) = self.tables.method_ids.get(&key) {
            return Some(*id);
        }
        let first = self.instance(key.clone(), origin)?;
        let group = Group { name: name.into(), args: args.to_vec(), origin, declaration, first };
        let targets =
            self.program.schema.family(top).map(|member| self.overriding(member, &group).unwrap_or(first));
        let method = Method { class: top, targets: targets.collect(), name: self.instance_name(name, args) };
        let id = MethodId::new(self.program.methods.len());
        self.program.methods.push(method);
        self.tables.method_ids.insert(key, id);
        self.tables.groups.entry(top).or_default().push(Rc::new(group));
        Some(id)
    }

    /// Classes that have joined a family in this round are in no method's table, but their overrides may lead to more.
    pub(super) fn instantiate_late_overrides(&mut self) {
        for class in self.class_ids().filter(|_| self.reordered).collect::<Vec<_>>() {
            let groups = self.lineage(class).skip(1).filter_map(|ancestor| self.tables.groups.get(&ancestor));
            for group in groups.flatten().cloned().collect::<Vec<_>>() {
                self.overriding(class, &group);
            }
        }
    }

    fn overriding(&mut self, member: ClassId, group: &Group) -> Option<FunctionId> {
        let (class, declaration) = self.method_declarations(member, &group.name)[0];
        self.overrides_with_like_generics(declaration, group.declaration)?;
        let depth = group.origin.depth.max(self.tables.classes[class.index()].origin.depth);
        let id =
            self.instance(Key::method(class, declaration, &group.args), Origin { depth, ..group.origin })?;
        let (ours, theirs) = (self.signature(id)?, self.signature(group.first)?);
        if ours.params[1..] == theirs.params[1..] && ours.result == theirs.result {
            return Some(id);
        }
        let name = &self.tables.declarations[declaration.index()].syntax.name;
        self.reject(bad_override(name, self.program.functions[group.first.index()].span))
    }

    pub(super) fn overrides_with_like_generics(
        &mut self,
        method: DeclarationId,
        top: DeclarationId,
    ) -> Option<()> {
        let [ours, theirs] = [method, top].map(|id| &self.tables.declarations[id.index()].syntax);
        let kind = |generic: &ast::Generic| generic.is_type;
        if ours.generics.iter().map(kind).eq(theirs.generics.iter().map(kind)) {
            return Some(());
        }
        self.reject(bad_override(&ours.name, theirs.name.span))
    }
}

fn bad_override(name: &ast::Name, overridden: Span) -> Diagnostic {
    let title = format!("this override of `{}` has different parameters or a different result", name.text);
    error(title, name.span).also(overridden, "the method that it overrides")
}
