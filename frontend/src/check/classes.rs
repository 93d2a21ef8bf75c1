//! Classes and their fields. A declaration is a *template*: a plain one gives one class, and a generic one gives a class
//! for each list of arguments.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::limits::MAX_TYPE_DEPTH;
use zksc_base::schema::{Class, ClassField};
use zksc_base::{ClassId, Label, Span, Type};

use super::body::{Body, Purpose};
use super::functions::{DeclarationId, Kind};
use super::generics::{Arg, Bindings, Origin};
use super::inference::Unknowns;
use super::names::{NamespaceId, TypeName};
use super::{Checker, Progress, all, check_distinct, duplicate};
use crate::annotations::ClassNotes;
use crate::errors::error;
use crate::syntax::ast::{self, TypeKind};

zksc_base::id!(TemplateId);

pub struct Template {
    pub syntax: Rc<ast::Class>,
    pub home: NamespaceId,
    /// Its one class, unless it is generic.
    pub plain: Option<ClassId>,
    pub methods: FxHashMap<String, DeclarationId>,
    /// The generic classes that name it after `extends`.
    heirs: Vec<TemplateId>,
}

pub struct Entry {
    pub template: TemplateId,
    pub args: Vec<Arg>,
    pub origin: Origin,
    /// Of finding its parent.
    pub link: Progress,
    pub fields: Progress,
}

impl<'c> Checker<'c> {
    pub(super) fn declare_template(&mut self, syntax: &Rc<ast::Class>, home: NamespaceId) -> TemplateId {
        let (syntax, methods) = (Rc::clone(syntax), FxHashMap::default());
        self.tables.templates.push(Template { syntax, home, plain: None, methods, heirs: vec![] });
        TemplateId::new(self.tables.templates.len() - 1)
    }

    pub(super) fn template_name(&self, id: TemplateId) -> String {
        let Template { syntax, home, .. } = &self.tables.templates[id.index()];
        self.unique_name(*home, |names| &names.types, &syntax.name.text)
    }

    pub(super) fn template_of(&self, class: ClassId) -> &Template {
        &self.tables.templates[self.tables.classes[class.index()].template.index()]
    }

    pub(super) fn class_bindings(&self, class: ClassId) -> Bindings {
        Bindings::new(&self.template_of(class).syntax.generics, &self.tables.classes[class.index()].args)
    }

    pub(super) fn class_ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.tables.classes.len()).map(ClassId::new)
    }

    /// The class, then its parent, and so on.
    pub(super) fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |class| self.program.schema.class(*class).parent)
    }

    /// The template that stands after `extends`, if that is its own name.
    fn parent_template(&self, id: TemplateId) -> Option<TemplateId> {
        let Template { syntax, home, .. } = &self.tables.templates[id.index()];
        let TypeKind::Named(path) = &syntax.parent.as_ref()?.kind else { return None };
        match self.type_named(*home, &Bindings::new(&syntax.generics, &[]), path)? {
            TypeName::Class(parent) => Some(parent),
            _ => None,
        }
    }

    /// Declares the methods of the plain classes, in this order, and then those of the generic ones.
    pub(super) fn declare_members(&mut self, mut order: Vec<TemplateId>) {
        for id in (0..self.tables.templates.len()).map(TemplateId::new) {
            if !self.tables.templates[id.index()].syntax.generics.is_empty() {
                order.push(id);
                if let Some(parent) = self.parent_template(id) {
                    self.tables.templates[parent.index()].heirs.push(id);
                }
            }
        }
        for id in order {
            let Template { syntax, home, .. } = &self.tables.templates[id.index()];
            let (syntax, home) = (Rc::clone(syntax), *home);
            check_distinct(self.errors, "the generic", syntax.generics.iter().map(|generic| &generic.name));
            check_distinct(self.errors, "the field", syntax.fields.iter().map(|field| &field.name));
            check_distinct(self.errors, "the method", syntax.methods.iter().map(|method| &method.name));
            if let Some(stated) = syntax.label.filter(|stated| stated.label == Label::P) {
                self.errors.push(error("a class is `C` or `CP`, never `P`", stated.span));
            }
            for method in &syntax.methods {
                if method.dual {
                    let diagnostic = error("a method cannot be dual", method.name.span);
                    self.errors.push(diagnostic.help("make it a dual function that takes the object"));
                }
                let declaration = self.declare_function(method, home, Kind::Method(id));
                self.tables.templates[id.index()]
                    .methods
                    .entry(method.name.text.clone())
                    .or_insert(declaration);
            }
        }
    }

    pub(super) fn add_class(
        &mut self,
        template: TemplateId,
        args: Vec<Arg>,
        name: String,
        origin: Origin,
    ) -> ClassId {
        let id = ClassId::new(self.tables.classes.len());
        if args.is_empty() {
            self.tables.templates[template.index()].plain = Some(id);
        }
        self.tables.class_ids.insert((template, args.clone()), id);
        self.tables.classes.push(Entry {
            template,
            args,
            origin,
            link: Progress::Pending,
            fields: Progress::Pending,
        });
        let class = Class { name, parent: None, descendants: 0, fields: vec![], context_aware: false };
        self.program.schema.classes.push(class);
        self.annotations.classes.push(ClassNotes { aware_because: None, openly_aware: false });
        id
    }

    pub(super) fn class(&mut self, template: TemplateId, args: Vec<Arg>, origin: Origin) -> Option<ClassId> {
        let key = (template, args);
        if let Some(id) = self.tables.class_ids.get(&key) {
            return Some(*id);
        }
        let name = self.instance_name(&self.template_name(template), &key.1);
        self.admit_instance(&name, origin)?;
        let id = self.add_class(template, key.1, name, origin);
        self.link(id);
        self.guess_awareness(id);
        Some(id)
    }

    fn body_in_class(&mut self, class: ClassId) -> Body<'_, 'c> {
        let (home, generics) = (self.template_of(class).home, self.class_bindings(class));
        let instance =
            (self.program.schema.class(class).name.clone(), self.tables.classes[class.index()].origin);
        let mut body = Body::new(self, home);
        body.instance = (!generics.slots.is_empty()).then_some(instance);
        body.generics = generics;
        body
    }

    /// Finds a parent that the outline lacks.
    fn link(&mut self, class: ClassId) {
        if self.tables.classes[class.index()].link != Progress::Pending {
            return;
        }
        self.tables.classes[class.index()].link = Progress::Running;
        let syntax = Rc::clone(&self.template_of(class).syntax);
        let linked = syntax.parent.as_ref().map_or(Some(()), |written| {
            let parent =
                self.demand(written.span, |checker| checker.body_in_class(class).class_type(written))?;
            if self.lineage(parent).any(|ancestor| ancestor == class) {
                let title = format!("the class `{}` extends itself", syntax.name.text);
                return self.reject(error(title, syntax.name.span));
            }
            (self.program.schema.classes[class.index()].parent, self.reordered) = (Some(parent), true);
            Some(())
        });
        self.tables.classes[class.index()].link = Progress::finished(linked.is_some());
    }

    /// Checks the classes that are new since the last call.
    pub(super) fn check_classes(&mut self) {
        (self.tables.checked_classes..self.tables.classes.len())
            .for_each(|index| self.link(ClassId::new(index)));
        while self.tables.checked_classes < self.tables.classes.len() {
            let class = ClassId::new(self.tables.checked_classes);
            self.tables.checked_classes += 1;
            let syntax = Rc::clone(&self.template_of(class).syntax);
            if let Some(cause) = self.annotations.classes[class.index()].aware_because
                && syntax.label.is_some_and(|stated| stated.label == Label::CP)
            {
                let title =
                    format!("the class `{}` is declared `CP`, but it is context-aware", syntax.name.text);
                let diagnostic =
                    error(title, syntax.name.span).also(cause, "it or a subclass can reach this");
                self.body_in_class(class).report(diagnostic);
            }
            self.complete_fields(class, syntax.name.span);
            for heir in self.template_of(class).heirs.clone() {
                self.instantiate_heir(class, heir);
            }
        }
    }

    /// `Option<int>` brings `Some<int>` with it, so that its family does not hang on what the program mentions.
    fn instantiate_heir(&mut self, parent: ClassId, heir: TemplateId) -> Option<ClassId> {
        let Template { syntax, home, .. } = &self.tables.templates[heir.index()];
        let (syntax, home) = (Rc::clone(syntax), *home);
        let (own, Entry { args, origin, .. }) =
            (Rc::clone(&self.template_of(parent).syntax), &self.tables.classes[parent.index()]);
        let (wanted, origin, written) =
            (args.clone(), Origin { depth: origin.depth + 1, ..*origin }, syntax.parent.as_ref()?);
        let TypeKind::Named(path) = &written.kind else { return None };

        let mut body = Body::new(self, home);
        let mut found = Unknowns { home, bindings: Bindings::new(&syntax.generics, &[]), given: 0 };
        body.learn(&mut found, written, &Type::Class(parent));
        let args: Vec<_> =
            found.bindings.slots.iter().map(|slot| slot.value.clone()).collect::<Option<_>>()?;
        body.generics = found.bindings;
        (body.written_args(&path.name, &own.generics, &path.args)? == wanted)
            .then(|| self.class(heir, args, origin))?
    }

    /// Checks as much of each generic class that is never used as needs no argument.
    pub(super) fn try_unused_classes(&mut self) {
        let used: FxHashSet<_> = self.tables.classes.iter().map(|class| class.template).collect();
        for id in (0..self.tables.templates.len()).map(TemplateId::new).filter(|id| !used.contains(id)) {
            let Template { syntax, home, .. } = &self.tables.templates[id.index()];
            let (syntax, home) = (Rc::clone(syntax), *home);
            if self.is_users(home) {
                let mut body = Body::new(self, home);
                (body.generics, body.purpose) = (Bindings::new(&syntax.generics, &[]), Purpose::Scout);
                syntax.parent.iter().for_each(|parent| _ = body.class_type(parent));
                syntax.fields.iter().for_each(|field| _ = body.value_type(&field.ty));
            }
        }
    }

    /// Where the class or an ancestor declares a field of this name.
    pub(super) fn field_declaration(&self, class: ClassId, name: &str) -> Option<Span> {
        let mut fields = self.lineage(class).flat_map(|class| &self.template_of(class).syntax.fields);
        fields.find(|field| field.name.text == name).map(|field| field.name.span)
    }

    /// Whether some class of the template could have a field or a method of this name.
    pub(super) fn may_have_member(&self, template: TemplateId, name: &str) -> bool {
        std::iter::successors(Some(template), |id| self.parent_template(*id)).take(MAX_TYPE_DEPTH).any(|id| {
            let Template { syntax, methods, .. } = &self.tables.templates[id.index()];
            methods.contains_key(name)
                || syntax.fields.iter().any(|field| field.name.text == name)
                || syntax.parent.is_some() && self.parent_template(id).is_none()
        })
    }

    /// Fills in the class's fields in the schema.
    pub(super) fn complete_fields(&mut self, class: ClassId, used_at: Span) -> Option<()> {
        self.link(class);
        let entry = &mut self.tables.classes[class.index()];
        match (entry.fields, entry.link) {
            (Progress::Done, _) => return Some(()),
            (Progress::Failed, _) => return None,
            (Progress::Running, _) | (_, Progress::Running) => {
                let name = &self.template_of(class).syntax.name.text;
                return self.reject(error(
                    format!("the types of the fields of `{name}` depend on themselves"),
                    used_at,
                ));
            }
            (Progress::Pending, _) => entry.fields = Progress::Running,
        }
        let fields = self.demand(used_at, |checker| checker.resolve_fields(class, used_at));
        self.tables.classes[class.index()].fields = Progress::finished(fields.is_some());
        self.program.schema.classes[class.index()].fields = fields?;
        Some(())
    }

    fn resolve_fields(&mut self, class: ClassId, used_at: Span) -> Option<Vec<ClassField>> {
        let (syntax, parent) =
            (Rc::clone(&self.template_of(class).syntax), self.program.schema.class(class).parent);
        let mut body = self.body_in_class(class);
        let own = all(syntax.fields.iter().map(|field| {
            if let Some(first) =
                parent.and_then(|parent| body.checker.field_declaration(parent, &field.name.text))
            {
                body.report(duplicate("the field", &field.name, first));
            }
            Some(ClassField {
                name: field.name.text.clone(),
                ty: body.value_type(&field.ty)?,
                mutable: field.mutable,
            })
        }))?;
        let Some(parent) = parent else { return Some(own) };
        self.complete_fields(parent, used_at)?;
        Some([&self.program.schema.class(parent).fields[..], &own].concat())
    }
}
