//! Functions, methods and tests, and their instances: one for each list of arguments that a generic is used with.

use std::rc::Rc;

use zksc_base::limits::NODES_OF_FUNCTION;
use zksc_base::{ClassId, Label, Recursion, Span, Type};

use super::body::{Body, Purpose};
use super::classes::TemplateId;
use super::generics::{Arg, Bindings, Origin};
use super::names::{NamespaceId, USER};
use super::{Checker, Progress, check_distinct};
use crate::annotations::{FunctionNotes, Role};
use crate::errors::error;
use crate::library::{FORMS, GROTH16, GROTH16_ENTRIES};
use crate::syntax::ast::{self, Name};
use crate::tree::{Function, FunctionId, LocalId, Program, Stmt, Test};

zksc_base::id!(DeclarationId);

#[derive(Clone)]
pub struct Declaration {
    pub syntax: Rc<ast::Function>,
    pub home: NamespaceId,
    pub kind: Kind,
    pub first_instance: Option<FunctionId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Function,
    Method(TemplateId),
    Test { must_fail: bool },
}

/// Which instance of which declaration.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    declaration: DeclarationId,
    /// The class that declares it, if it is a method.
    class: Option<ClassId>,
    args: Vec<Arg>,
    /// Whether it is a dual function's *twin*: the ordinary function that native code calls in its place, in which
    /// witnesses are variables and written labels are ignored. A `P` function that a twin calls has a twin too.
    pub is_twin: bool,
}

impl Key {
    pub fn function(declaration: DeclarationId, args: Vec<Arg>) -> Self {
        Self { declaration, class: None, args, is_twin: false }
    }

    pub fn method(class: ClassId, declaration: DeclarationId, args: &[Arg]) -> Self {
        Self { class: Some(class), ..Self::function(declaration, args.to_vec()) }
    }
}

pub struct Instance {
    key: Key,
    origin: Origin,
    heading: Progress,
    signature: Option<Rc<Signature>>,
    body: Progress,
    pub scouted: bool,
}

/// A method's first parameter is `this`.
pub struct Signature {
    pub params: Vec<Type>,
    pub result: Type,
}

impl Function {
    pub(crate) fn empty(name: String, span: Span) -> Self {
        Self {
            name,
            params: vec![],
            result: Type::Void,
            label: Label::CP,
            dual: false,
            native: None,
            locals: vec![],
            body: vec![],
            span,
        }
    }
}

impl<'c> Checker<'c> {
    pub(super) fn declare_function(
        &mut self,
        syntax: &Rc<ast::Function>,
        home: NamespaceId,
        kind: Kind,
    ) -> DeclarationId {
        let id = DeclarationId::new(self.tables.declarations.len());
        self.tables.declarations.push(Declaration {
            syntax: Rc::clone(syntax),
            home,
            kind,
            first_instance: None,
        });
        check_distinct(self.errors, "the generic", syntax.generics.iter().map(|generic| &generic.name));
        syntax.predicates.iter().for_each(|name| self.declare_predicate(name, id));
        id
    }

    /// Whether it has generics, or its class has.
    pub(super) fn is_generic(&self, id: DeclarationId) -> bool {
        let Declaration { syntax, kind, .. } = &self.tables.declarations[id.index()];
        !syntax.generics.is_empty()
            || matches!(kind, Kind::Method(template) if !self.tables.templates[template.index()].syntax.generics.is_empty())
    }

    /// The library's functions are checked only if they are used.
    pub(super) fn check_functions(&mut self) {
        self.instantiate_plain_functions();
        self.instantiate_exports();
        if self.sources.recursion == Recursion::Pairing {
            for name in GROTH16_ENTRIES {
                let entry = self.hidden_function(&GROTH16, name);
                self.plain_instance(entry);
            }
        }
        let mut next = 0;
        loop {
            while let Some(function) = self.program.functions.get(next) {
                let progress = self.complete_function(FunctionId::new(next), function.span);
                assert!(
                    progress == Progress::Done || !self.errors.is_empty() || self.reordered,
                    "only an error leaves a body incomplete"
                );
                next += 1;
            }
            self.check_classes();
            self.instantiate_late_overrides();
            if next == self.program.functions.len()
                && self.tables.checked_classes == self.tables.classes.len()
            {
                return self.find_entries();
            }
        }
    }

    pub(super) fn instantiate_plain_functions(&mut self) {
        for id in (0..self.tables.declarations.len()).map(DeclarationId::new) {
            if self.is_users(self.tables.declarations[id.index()].home) && !self.is_generic(id) {
                self.plain_instance(id);
            }
        }
    }

    pub(super) fn plain_instance(&mut self, id: DeclarationId) -> Option<FunctionId> {
        let Declaration { syntax, kind, .. } = self.tables.declarations[id.index()].clone();
        let origin = Origin { span: syntax.name.span, depth: 0 };
        let Kind::Method(template) = kind else { return self.instance(Key::function(id, vec![]), origin) };
        let class = self.tables.templates[template.index()].plain?;
        let (_, top) = *self.method_declarations(class, &syntax.name.text).last()?;
        self.overrides_with_like_generics(id, top)?;
        self.method(class, &syntax.name.text, &[], origin);
        self.instance(Key::method(class, id, &[]), origin)
    }

    fn find_entries(&mut self) {
        for Declaration { syntax, kind, first_instance, .. } in &self.tables.declarations {
            if let (Kind::Test { must_fail }, Some(function)) = (*kind, *first_instance) {
                self.program.tests.push(Test { name: syntax.name.text.clone(), must_fail, function });
            }
        }
        let Some((id, span)) = self.tables.namespaces[USER.index()].functions.get("main") else { return };
        let Declaration { syntax, first_instance, .. } = &self.tables.declarations[id.index()];
        if syntax.dual || !syntax.generics.is_empty() || !matches!(syntax.result.kind, ast::TypeKind::Void) {
            self.errors.push(error("`main` must return `void`, and be neither generic nor dual", *span));
        }
        self.program.main = *first_instance;
    }

    /// Its signature is resolved now, and its body later.
    pub(super) fn instance(&mut self, key: Key, origin: Origin) -> Option<FunctionId> {
        if let Some(&id) = self.tables.instance_ids.get(&key) {
            if self.tables.instances[id.index()].heading == Progress::Running {
                let name = self.program.functions[id.index()].source_name();
                return self
                    .reject(error(format!("the signature of `{name}` depends on itself"), origin.span));
            }
            return Some(id);
        }
        let (declaration, name) = (key.declaration, self.function_name(&key));
        self.admit_holder(&key, origin)?;
        if self.is_generic(declaration) {
            self.admit_instance(&name, origin)?;
        }
        let id = self.add_instance(key, name, origin);
        let signature =
            self.demand(origin.span, |checker| checker.body_of(id, Purpose::Check).heading(declaration));
        let instance = &mut self.tables.instances[id.index()];
        (instance.heading, instance.signature) =
            (Progress::finished(signature.is_some()), signature.map(Rc::new));
        Some(id)
    }

    /// A predicate has one body, so a function that holds one has one instance.
    fn admit_holder(&mut self, key: &Key, origin: Origin) -> Option<()> {
        let Declaration { syntax, first_instance, .. } = &self.tables.declarations[key.declaration.index()];
        let (name, Some(predicate)) = (&syntax.name.text, syntax.predicates.first()) else { return Some(()) };
        let diagnostic = match first_instance {
            _ if key.is_twin => {
                error(format!("`{name}` holds a proof, so native code cannot call it"), origin.span)
            }
            Some(first) => {
                error(format!("`{name}` holds a proof, so it can have only one instantiation"), origin.span)
                    .also(self.tables.instances[first.index()].origin.span, "first instantiated here")
            }
            None => return Some(()),
        };
        self.reject(diagnostic.also(predicate.span, "a predicate has one circuit"))
    }

    fn add_instance(&mut self, key: Key, name: String, origin: Origin) -> FunctionId {
        self.nodes += NODES_OF_FUNCTION;
        let id = FunctionId::new(self.program.functions.len());
        let Declaration { syntax, first_instance, .. } =
            &mut self.tables.declarations[key.declaration.index()];
        if !key.is_twin {
            first_instance.get_or_insert(id);
        }
        let dual = syntax.dual && !key.is_twin;
        self.program.functions.push(Function { dual, ..Function::empty(name, syntax.name.span) });
        self.annotations.functions.push(FunctionNotes::default());
        self.tables.instance_ids.insert(key.clone(), id);
        self.tables.instances.push(Instance {
            key,
            origin,
            heading: Progress::Running,
            signature: None,
            body: Progress::Pending,
            scouted: false,
        });
        id
    }

    fn function_name(&self, key: &Key) -> String {
        let Declaration { syntax, home, kind, .. } = &self.tables.declarations[key.declaration.index()];
        let name = match (key.class, kind) {
            (Some(class), _) => format!("{}.{}", self.program.schema.class(class).name, syntax.name.text),
            (None, Kind::Test { .. }) => format!("test.{}", key.declaration.0),
            (None, _) => self.unique_name(*home, |names| &names.functions, &syntax.name.text),
        };
        self.instance_name(&name, &key.args) + if key.is_twin { "#native" } else { "" }
    }

    pub(super) fn signature(&self, id: FunctionId) -> Option<Rc<Signature>> {
        self.tables.instances[id.index()].signature.clone()
    }

    fn body_of(&mut self, id: FunctionId, purpose: Purpose) -> Body<'_, 'c> {
        let Instance { key, origin, .. } = &self.tables.instances[id.index()];
        let Declaration { syntax, home, .. } = &self.tables.declarations[key.declaration.index()];
        let outer = key.class.map(|class| self.class_bindings(class)).unwrap_or_default();
        let generics = outer.with(&syntax.generics, &key.args);
        let name = || self.program.functions[id.index()].source_name().to_owned();
        let instance = (!generics.slots.is_empty()).then(|| (name(), *origin));
        let (home, class, is_twin) = (*home, key.class, key.is_twin);
        let is_form = self.tables.namespaces[home.index()].library == Some(FORMS.name);
        let mut body = Body::new(self, home);
        (body.generics, body.instance, body.purpose, body.class) = (generics, instance, purpose, class);
        (body.notes.is_twin, body.notes.is_form) = (is_twin, is_form);
        body
    }

    /// Checks the body, unless that has been begun already.
    pub(super) fn complete_function(&mut self, id: FunctionId, used_at: Span) -> Progress {
        let instance = &mut self.tables.instances[id.index()];
        if instance.body == Progress::Pending {
            instance.body = Progress::Running;
            let checked = self.demand(used_at, |checker| checker.check_body(id));
            self.tables.instances[id.index()].body = Progress::finished(checked.is_some());
        }
        self.tables.instances[id.index()].body
    }

    fn check_body(&mut self, id: FunctionId) -> Option<()> {
        let declaration = self.tables.instances[id.index()].key.declaration;
        let mut body = self.body_of(id, Purpose::Check);
        let (signature, mut statements) = body.function(declaration)?;
        let (locals, mut notes) = (body.locals, body.notes);
        notes.logs = crate::logs::take(&mut statements, self.program.functions[id.index()].span);
        self.annotations.functions[id.index()] = notes;
        let function = &mut self.program.functions[id.index()];
        function.params = (0..signature.params.len()).map(LocalId::new).collect();
        (function.result, function.locals, function.body) = (signature.result, locals, statements);
        Some(())
    }

    /// Runs through a body only to learn the inputs of its proofs, and which generics it calls.
    pub(super) fn scout(&mut self, id: FunctionId, used_at: Span) {
        let instance = &mut self.tables.instances[id.index()];
        let declaration = instance.key.declaration;
        if !std::mem::replace(&mut instance.scouted, true) {
            self.demand(used_at, |checker| checker.body_of(id, Purpose::Scout).function(declaration));
        }
    }

    /// Gives the program, after checking as much of each generic that is never used as needs no argument.
    pub(super) fn try_unused_generics(&mut self) -> Program {
        let declarations = self.tables.declarations.iter().cloned().enumerate();
        let unused: Vec<_> =
            declarations.filter(|(_, it)| self.is_users(it.home) && it.first_instance.is_none()).collect();
        let has_types =
            !self.tables.aliases.is_empty() || self.tables.templates.iter().any(|it| it.plain.is_none());
        if unused.is_empty() && !has_types {
            return std::mem::take(&mut self.program);
        }
        let program = self.program.clone();
        self.try_unused_classes();
        self.try_unused_aliases();
        for (index, Declaration { syntax, home, kind, .. }) in unused {
            let template =
                if let Kind::Method(id) = kind { Some(&self.tables.templates[id.index()]) } else { None };
            let outer = template.map(|it| Bindings::new(&it.syntax.generics, &[])).unwrap_or_default();
            let class = template.and_then(|template| template.plain);
            let mut body = Body::new(self, home);
            (body.generics, body.class, body.purpose) =
                (outer.with(&syntax.generics, &[]), class, Purpose::Scout);
            body.function(DeclarationId::new(index));
        }
        program
    }
}

impl Body<'_, '_> {
    /// Declares the parameters, and notes the type of the result.
    fn heading(&mut self, declaration: DeclarationId) -> Option<Signature> {
        let Declaration { syntax, kind, .. } = self.checker.tables.declarations[declaration.index()].clone();
        let mut params = vec![];
        if let Kind::Method(template) = kind {
            let this = Name { text: "this".into(), span: syntax.name.span };
            self.declare(&this, self.class.map(Type::Class), None, Role::This);
            self.unknown_class = self.class.is_none().then_some(template);
            params.push(self.class.map(Type::Class));
        }
        for param in &syntax.params {
            let ty = self.value_type(&param.ty);
            self.declare(&param.name, ty.clone(), param.label, Role::Parameter);
            params.push(ty);
        }
        self.result = self.resolve(&syntax.result);
        Some(Signature { params: params.into_iter().collect::<Option<_>>()?, result: self.result.clone()? })
    }

    fn function(&mut self, declaration: DeclarationId) -> Option<(Signature, Vec<Stmt>)> {
        let syntax = Rc::clone(&self.checker.tables.declarations[declaration.index()].syntax);
        let signature = self.heading(declaration);
        (self.dual, self.notes.label, self.allows_proofs) =
            (syntax.dual && !self.notes.is_twin, self.stated(syntax.label), true);
        let statements = self.block(&syntax.body);
        let is_mistyped = self.result.is_none() && self.purpose == Purpose::Check;
        if self.flow.reachable && !is_mistyped && !matches!(syntax.result.kind, ast::TypeKind::Void) {
            let title = format!("`{}` can reach its end without returning a value", syntax.name.text);
            let mut diagnostic = error(title, syntax.end).also(syntax.result.span, "it must return this");
            if syntax.dual {
                diagnostic = diagnostic.note("in a dual function the compute side carries on past `fail`");
            }
            return self.reject(diagnostic);
        }
        Some((signature?, statements)).filter(|_| !self.incomplete)
    }
}
