//! The class table: numbering, context-awareness, fields and methods.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zksc_base::limits::MAX_TYPE_DEPTH;
use zksc_base::schema::{Class, ClassField};
use zksc_base::{ClassId, Diagnostic, Label, Span, Type};

use super::body::Body;
use super::functions::{DeclarationId, Kind, Origin, with_lengths};
use super::names::NamespaceId;
use super::{Checker, Progress, all, check_distinct, duplicate};
use crate::annotations::ClassNotes;
use crate::errors::error;
use crate::syntax::ast::{self, TypeKind};
use crate::tree::{FunctionId, Method, MethodId};

pub struct Entry {
    syntax: Rc<ast::Class>,
    home: NamespaceId,
    methods: FxHashMap<String, DeclarationId>,
    fields: Progress,
}

/// What is known of a class while context-awareness is inferred.
#[derive(Clone, Copy)]
enum Fact {
    /// One of its own or inherited fields is mutable or context-aware.
    Holds(ClassId),
    Aware(ClassId),
}

impl Checker<'_> {
    pub(super) fn declare_classes(&mut self, mut classes: Vec<(Rc<ast::Class>, NamespaceId)>) {
        classes.sort_by(|(a, _), (b, _)| a.name.text.cmp(&b.name.text));
        // Until the hierarchy is known, a class's id is its position by name.
        for (position, (class, home)) in classes.iter().enumerate() {
            let ty = Type::Class(ClassId::new(position));
            self.define(*home, |names| &mut names.types, "the type", &class.name, ty);
        }
        let mut parents: Vec<_> = classes.iter().map(|(class, home)| self.parent(class, *home)).collect();
        self.cut_long_chains(&classes, &mut parents);
        let ids = self.number(&classes, &parents);
        for (ty, _) in self.tables.namespaces.iter_mut().flat_map(|names| names.types.values_mut()) {
            if let Type::Class(id) = ty {
                *id = ids[id.index()];
            }
        }
        self.class_ids().for_each(|class| self.declare_members(class));
        self.infer_awareness();
    }

    fn class_ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.tables.classes.len()).map(ClassId::new)
    }

    fn parent(&mut self, class: &ast::Class, home: NamespaceId) -> Option<usize> {
        self.class_named(home, class.parent.as_ref()?).map(ClassId::index)
    }

    pub(super) fn class_named(&mut self, from: NamespaceId, name: &ast::Name) -> Option<ClassId> {
        match self.find_type(from, &name.text) {
            Some(Type::Class(id)) => Some(id),
            Some(_) => self.reject(error(format!("`{}` is not a class", name.text), name.span)),
            None => self.reject(error(format!("unknown class `{}`", name.text), name.span)),
        }
    }

    fn cut_long_chains(&mut self, classes: &[(Rc<ast::Class>, NamespaceId)], parents: &mut [Option<usize>]) {
        for cycles in [true, false] {
            for (position, (class, _)) in classes.iter().enumerate() {
                let mut ancestors = std::iter::successors(parents[position], |class| parents[*class]);
                let fault = if cycles {
                    ancestors
                        .take(MAX_TYPE_DEPTH)
                        .any(|class| class == position)
                        .then(|| "extends itself".into())
                } else {
                    ancestors.nth(MAX_TYPE_DEPTH).map(|_| format!("has more than {MAX_TYPE_DEPTH} ancestors"))
                };
                if let Some(fault) = fault {
                    self.errors
                        .push(error(format!("the class `{}` {fault}", class.name.text), class.name.span));
                    parents[position] = None;
                }
            }
        }
    }

    /// Adds the classes to the schema in preorder, and gives the id of each.
    fn number(
        &mut self,
        classes: &[(Rc<ast::Class>, NamespaceId)],
        parents: &[Option<usize>],
    ) -> Vec<ClassId> {
        let (mut children, mut stack) = (vec![vec![]; classes.len()], vec![]);
        for (position, parent) in parents.iter().enumerate().rev() {
            parent.map_or(&mut stack, |parent| &mut children[parent]).push(position);
        }
        let mut ids = vec![ClassId(0); classes.len()];
        let table = &mut self.program.schema.classes;
        while let Some(position) = stack.pop() {
            let (syntax, home) = classes[position].clone();
            ids[position] = ClassId::new(table.len());
            let (name, parent) = (syntax.name.text.clone(), parents[position].map(|parent| ids[parent]));
            table.push(Class { name, parent, descendants: 0, fields: vec![], context_aware: false });
            let methods = FxHashMap::default();
            self.tables.classes.push(Entry { syntax, home, methods, fields: Progress::Pending });
            stack.extend(&children[position]);
        }
        for index in (0..table.len()).rev() {
            if let Some(parent) = table[index].parent {
                table[parent.index()].descendants += 1 + table[index].descendants;
            }
        }
        ids
    }

    /// The class, then its parent, and so on.
    pub(super) fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |class| self.program.schema.class(*class).parent)
    }

    fn declare_members(&mut self, class: ClassId) {
        let Entry { syntax, home, .. } = &self.tables.classes[class.index()];
        let (syntax, home) = (Rc::clone(syntax), *home);
        check_distinct(self.errors, "the field", syntax.fields.iter().map(|field| &field.name));
        check_distinct(self.errors, "the method", syntax.methods.iter().map(|method| &method.name));
        if let Some(parent) = self.program.schema.class(class).parent {
            for field in &syntax.fields {
                if let Some(first) = self.field_declaration(parent, &field.name.text) {
                    self.errors.push(duplicate("the field", &field.name, first));
                }
            }
        }
        for method in &syntax.methods {
            if method.dual {
                let diagnostic = error("a method cannot be dual", method.name.span);
                self.errors.push(diagnostic.help("make it a dual function that takes the object"));
            }
            let id = self.declare_function(method, home, Kind::Method(class));
            self.tables.classes[class.index()].methods.entry(method.name.text.clone()).or_insert(id);
        }
    }

    /// Where the class or an ancestor declares a field of this name.
    pub(super) fn field_declaration(&self, class: ClassId, name: &str) -> Option<Span> {
        let mut fields =
            self.lineage(class).flat_map(|class| &self.tables.classes[class.index()].syntax.fields);
        fields.find(|field| field.name.text == name).map(|field| field.name.span)
    }

    /// This needs only the shapes of the fields' types, and not their lengths, so it comes before any constant.
    fn infer_awareness(&mut self) {
        let (causes, own) = (self.awareness(true), self.awareness(false));
        for (class, cause) in self.program.schema.classes.iter_mut().zip(&causes) {
            class.context_aware = cause.is_some();
        }
        let notes = causes.into_iter().zip(own);
        self.annotations.classes = notes
            .map(|(aware_because, own)| ClassNotes { aware_because, openly_aware: own.is_some() })
            .collect();
    }

    /// For each class, the field or label from which its context-awareness follows.
    fn awareness(&self, through_subclasses: bool) -> Vec<Option<Span>> {
        let mut users = vec![vec![]; self.tables.classes.len()];
        let mut facts = vec![];
        for (class, Entry { syntax, home, .. }) in self.class_ids().zip(&self.tables.classes) {
            if let Some(stated) = syntax.label.filter(|stated| stated.label == Label::C) {
                facts.push((Fact::Aware(class), stated.span));
            }
            for field in &syntax.fields {
                match self.innermost(&field.ty, *home).filter(|_| !field.mutable) {
                    Some(Type::Class(held)) => users[held.index()].push(class),
                    None | Some(Type::String) => facts.push((Fact::Holds(class), field.name.span)),
                    Some(_) => {}
                }
            }
        }
        facts.reverse();
        let schema = &self.program.schema;
        let (mut holds, mut causes) = (vec![false; users.len()], vec![None; users.len()]);
        while let Some((fact, cause)) = facts.pop() {
            match fact {
                Fact::Holds(class) if !holds[class.index()] => {
                    schema.family(class).for_each(|member| holds[member.index()] = true);
                    facts.extend(schema.family(class).map(|member| (Fact::Aware(member), cause)));
                }
                Fact::Aware(class) if causes[class.index()].is_none() => {
                    causes[class.index()] = Some(cause);
                    let parent = schema.class(class).parent.filter(|_| through_subclasses);
                    facts.extend(parent.map(|parent| (Fact::Aware(parent), cause)));
                    facts.extend(users[class.index()].iter().map(|user| (Fact::Holds(*user), cause)));
                }
                _ => {}
            }
        }
        causes
    }

    /// The type under any array lengths, unless it is a list or a reference.
    fn innermost(&self, ty: &ast::Type, home: NamespaceId) -> Option<Type> {
        match &ty.kind {
            TypeKind::Array(element, _) => self.innermost(element, home),
            TypeKind::List(_) | TypeKind::Ref(_) => None,
            TypeKind::Named(name) => Some(self.find_type(home, &name.text).unwrap_or(Type::Void)),
            TypeKind::ProofOf(_) => Some(Type::Proof(None)),
            TypeKind::Void => Some(Type::Void),
        }
    }

    pub(super) fn check_classes(&mut self) {
        for class in self.class_ids() {
            let syntax = &self.tables.classes[class.index()].syntax;
            let aware_because = self.annotations.classes[class.index()].aware_because;
            let span = syntax.name.span;
            match (syntax.label, aware_because) {
                (Some(stated), _) if stated.label == Label::P => {
                    self.errors.push(error("a class is `C` or `CP`, never `P`", stated.span));
                }
                (Some(stated), Some(cause)) if stated.label == Label::CP => {
                    let title =
                        format!("the class `{}` is declared `CP`, but it is context-aware", syntax.name.text);
                    self.errors.push(error(title, span).also(cause, "it or a subclass can reach this"));
                }
                _ => {}
            }
            self.complete_fields(class, span);
        }
    }

    /// Fills in the class's fields in the schema.
    pub(super) fn complete_fields(&mut self, class: ClassId, used_at: Span) -> Option<()> {
        let entry = &mut self.tables.classes[class.index()];
        match entry.fields {
            Progress::Done => return Some(()),
            Progress::Failed => return None,
            Progress::Running => {
                let title =
                    format!("the types of the fields of `{}` depend on themselves", entry.syntax.name.text);
                return self.reject(error(title, used_at));
            }
            Progress::Pending => entry.fields = Progress::Running,
        }
        let fields = self.demand(used_at, |checker| checker.resolve_fields(class, used_at));
        self.tables.classes[class.index()].fields = Progress::finished(fields.is_some());
        self.program.schema.classes[class.index()].fields = fields?;
        Some(())
    }

    fn resolve_fields(&mut self, class: ClassId, used_at: Span) -> Option<Vec<ClassField>> {
        let Entry { syntax, home, .. } = &self.tables.classes[class.index()];
        let (syntax, home) = (Rc::clone(syntax), *home);
        let mut body = Body::new(self, home);
        let own = all(syntax.fields.iter().map(|field| {
            Some(ClassField {
                name: field.name.text.clone(),
                ty: body.value_type(&field.ty)?,
                mutable: field.mutable,
            })
        }))?;
        let Some(parent) = self.program.schema.class(class).parent else { return Some(own) };
        self.complete_fields(parent, used_at)?;
        Some([&self.program.schema.class(parent).fields[..], &own].concat())
    }

    /// The declarations of a method that a class has or inherits, nearest first.
    pub(super) fn method_declarations(&self, class: ClassId, name: &str) -> Vec<(ClassId, DeclarationId)> {
        let declared = |class: ClassId| Some((class, *self.tables.classes[class.index()].methods.get(name)?));
        self.lineage(class).filter_map(declared).collect()
    }

    /// The group of overrides to which a class's method belongs.
    pub(super) fn method(
        &mut self,
        class: ClassId,
        name: &str,
        lengths: &[usize],
        origin: Origin,
    ) -> Option<MethodId> {
        let (top, declaration) = *self.method_declarations(class, name).last()?;
        let key = (top, declaration, lengths.to_vec());
        if let Some(id) = self.tables.method_ids.get(&key) {
            return Some(*id);
        }
        let first = self.instance(declaration, lengths, origin)?;
        let targets = self.program.schema.family(top).map(|member| {
            let (_, nearest) = self.method_declarations(member, name)[0];
            self.overriding(nearest, first, lengths, origin).unwrap_or(first)
        });
        let method =
            Method { class: top, name: with_lengths(name.into(), lengths), targets: targets.collect() };
        let id = MethodId::new(self.program.methods.len());
        self.program.methods.push(method);
        self.tables.method_ids.insert(key, id);
        Some(id)
    }

    fn overriding(
        &mut self,
        declaration: DeclarationId,
        first: FunctionId,
        lengths: &[usize],
        origin: Origin,
    ) -> Option<FunctionId> {
        let syntax = Rc::clone(&self.tables.declarations[declaration.index()].syntax);
        if syntax.generics.len() == lengths.len() {
            let id = self.instance(declaration, lengths, origin)?;
            let (ours, theirs) = (self.signature(id)?, self.signature(first)?);
            if ours.params[1..] == theirs.params[1..] && ours.result == theirs.result {
                return Some(id);
            }
        }
        self.reject(bad_override(&syntax.name, self.program.functions[first.index()].span))
    }
}

pub fn bad_override(name: &ast::Name, overridden: Span) -> Diagnostic {
    let title = format!("this override of `{}` has different parameters or a different result", name.text);
    error(title, name.span).also(overridden, "the method that it overrides")
}
