//! Functions, methods and tests, and their instances: one for each list of lengths that a generic is called with.

use std::rc::Rc;

use zksc_base::limits::{MAX_INSTANTIATION_DEPTH, MAX_INSTANTIATIONS, NODES_OF_FUNCTION};
use zksc_base::{ClassId, Label, Span, Type};

use super::body::{Body, Purpose};
use super::names::{NamespaceId, USER};
use super::{Checker, Progress, check_distinct};
use crate::annotations::{FunctionNotes, Role};
use crate::errors::error;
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
    Method(ClassId),
    Test { must_fail: bool },
}

pub struct Instance {
    declaration: DeclarationId,
    lengths: Vec<usize>,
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

/// The call that first asks for an instance.
#[derive(Clone, Copy)]
pub struct Origin {
    pub span: Span,
    /// How many generic instances lead to the call.
    pub depth: usize,
}

/// `sum<3>`
pub fn with_lengths(name: String, lengths: &[usize]) -> String {
    let lengths: Vec<_> = lengths.iter().map(usize::to_string).collect();
    if lengths.is_empty() { name } else { format!("{name}<{}>", lengths.join(",")) }
}

impl Function {
    pub(super) fn empty(name: String, span: Span) -> Self {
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
        check_distinct(self.errors, "the length", &syntax.generics);
        syntax.predicates.iter().for_each(|name| self.declare_predicate(name, id));
        id
    }

    /// The library's functions are checked only if they are used.
    pub(super) fn check_functions(&mut self) {
        self.instantiate_plain_functions();
        let mut next = 0;
        while let Some(function) = self.program.functions.get(next) {
            let progress = self.complete_function(FunctionId::new(next), function.span);
            assert!(
                progress == Progress::Done || !self.errors.is_empty(),
                "only an error leaves a body incomplete"
            );
            next += 1;
        }
        self.find_entries();
    }

    pub(super) fn instantiate_plain_functions(&mut self) {
        for id in (0..self.tables.declarations.len()).map(DeclarationId::new) {
            let Declaration { syntax, home, .. } = &self.tables.declarations[id.index()];
            if *home == USER && syntax.generics.is_empty() {
                self.plain_instance(id);
            }
        }
    }

    pub(super) fn plain_instance(&mut self, id: DeclarationId) -> Option<FunctionId> {
        let Declaration { syntax, kind, .. } = self.tables.declarations[id.index()].clone();
        let origin = Origin { span: syntax.name.span, depth: 0 };
        if let Kind::Method(class) = kind {
            let (_, top) = *self.method_declarations(class, &syntax.name.text).last()?;
            self.overrides_with_as_many_lengths(id, top)?;
            self.method(class, &syntax.name.text, &[], origin);
        }
        self.instance(id, &[], origin)
    }

    fn overrides_with_as_many_lengths(&mut self, method: DeclarationId, top: DeclarationId) -> Option<()> {
        let [ours, theirs] = [method, top].map(|id| &self.tables.declarations[id.index()].syntax);
        if ours.generics.len() == theirs.generics.len() {
            return Some(());
        }
        self.reject(super::classes::bad_override(&ours.name, theirs.name.span))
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

    /// The instance with these lengths. Its signature is resolved now, and its body later.
    pub(super) fn instance(
        &mut self,
        declaration: DeclarationId,
        lengths: &[usize],
        origin: Origin,
    ) -> Option<FunctionId> {
        let key = (declaration, lengths.to_vec());
        if let Some(&id) = self.tables.instance_ids.get(&key) {
            if self.tables.instances[id.index()].heading == Progress::Running {
                let title = format!(
                    "the signature of `{}` depends on itself",
                    self.program.functions[id.index()].name
                );
                return self.reject(error(title, origin.span));
            }
            return Some(id);
        }
        if !lengths.is_empty() {
            self.admit_instantiation(declaration, origin)?;
        }
        let id = self.add_instance(declaration, lengths, origin);
        self.tables.instance_ids.insert(key, id);
        let signature =
            self.demand(origin.span, |checker| checker.body_of(id, Purpose::Check).heading(declaration));
        let instance = &mut self.tables.instances[id.index()];
        (instance.heading, instance.signature) =
            (Progress::finished(signature.is_some()), signature.map(Rc::new));
        Some(id)
    }

    fn admit_instantiation(&mut self, declaration: DeclarationId, origin: Origin) -> Option<()> {
        let Declaration { syntax, first_instance, .. } = &self.tables.declarations[declaration.index()];
        let name = &syntax.name.text;
        let diagnostic = if let (Some(predicate), Some(first)) = (syntax.predicates.first(), first_instance) {
            error(format!("`{name}` holds a proof, so it can have only one instantiation"), origin.span)
                .also(self.tables.instances[first.index()].origin.span, "first instantiated here")
                .also(predicate.span, "a predicate has one circuit")
        } else if origin.depth >= MAX_INSTANTIATION_DEPTH {
            error(
                format!("generic functions instantiate one another more than {MAX_INSTANTIATION_DEPTH} deep"),
                origin.span,
            )
            .help("end the recursion with an `if` on the length")
        } else if self.tables.instantiations >= MAX_INSTANTIATIONS {
            error(
                format!("the program has more than {MAX_INSTANTIATIONS} generic instantiations"),
                origin.span,
            )
        } else {
            self.tables.instantiations += 1;
            return Some(());
        };
        self.reject(diagnostic)
    }

    fn add_instance(&mut self, declaration: DeclarationId, lengths: &[usize], origin: Origin) -> FunctionId {
        self.nodes += NODES_OF_FUNCTION;
        let id = FunctionId::new(self.program.functions.len());
        let name = with_lengths(self.function_name(declaration), lengths);
        let Declaration { syntax, first_instance, .. } = &mut self.tables.declarations[declaration.index()];
        first_instance.get_or_insert(id);
        self.program
            .functions
            .push(Function { dual: syntax.dual, ..Function::empty(name, syntax.name.span) });
        self.annotations.functions.push(FunctionNotes::default());
        self.tables.instances.push(Instance {
            declaration,
            lengths: lengths.to_vec(),
            origin,
            heading: Progress::Running,
            signature: None,
            body: Progress::Pending,
            scouted: false,
        });
        id
    }

    fn function_name(&self, declaration: DeclarationId) -> String {
        let Declaration { syntax, home, kind, .. } = &self.tables.declarations[declaration.index()];
        match kind {
            Kind::Function => self.unique_name(*home, |names| &names.functions, &syntax.name.text),
            Kind::Method(class) => format!("{}.{}", self.program.schema.class(*class).name, syntax.name.text),
            Kind::Test { .. } => format!("test.{}", declaration.0),
        }
    }

    pub(super) fn signature(&self, id: FunctionId) -> Option<Rc<Signature>> {
        self.tables.instances[id.index()].signature.clone()
    }

    fn body_of(&mut self, id: FunctionId, purpose: Purpose) -> Body<'_, 'c> {
        let Instance { declaration, lengths, origin, .. } = &self.tables.instances[id.index()];
        let Declaration { syntax, home, .. } = &self.tables.declarations[declaration.index()];
        let names = syntax.generics.iter().map(|name| name.text.clone());
        let generics = names.zip(lengths.iter().copied().map(Some)).collect();
        let instance = (!lengths.is_empty()).then_some((id, *origin));
        let home = *home;
        let mut body = Body::new(self, home);
        (body.generics, body.instance, body.purpose) = (generics, instance, purpose);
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
        let declaration = self.tables.instances[id.index()].declaration;
        let mut body = self.body_of(id, Purpose::Check);
        let (signature, statements) = body.function(declaration)?;
        let (locals, notes) = (body.locals, body.notes);
        self.annotations.functions[id.index()] = notes;
        let function = &mut self.program.functions[id.index()];
        function.params = (0..signature.params.len()).map(LocalId::new).collect();
        (function.result, function.locals, function.body) = (signature.result, locals, statements);
        Some(())
    }

    /// Runs through a body only to learn the inputs of its proofs, and which generics it calls.
    pub(super) fn scout(&mut self, id: FunctionId, used_at: Span) {
        let instance = &mut self.tables.instances[id.index()];
        let declaration = instance.declaration;
        if !std::mem::replace(&mut instance.scouted, true) {
            self.demand(used_at, |checker| checker.body_of(id, Purpose::Scout).function(declaration));
        }
    }

    /// Gives the program, after checking as much of each generic that is never called as needs no length.
    pub(super) fn try_unused_generics(&mut self) -> Program {
        let declarations = self.tables.declarations.iter().cloned().enumerate();
        let unused: Vec<_> =
            declarations.filter(|(_, it)| it.home == USER && it.first_instance.is_none()).collect();
        if unused.is_empty() {
            return std::mem::take(&mut self.program);
        }
        let program = self.program.clone();
        for (index, Declaration { syntax, .. }) in unused {
            let mut body = Body::new(self, USER);
            body.generics = syntax.generics.iter().map(|name| (name.text.clone(), None)).collect();
            body.purpose = Purpose::Scout;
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
        if let Kind::Method(class) = kind {
            let this = Name { text: "this".into(), span: syntax.name.span };
            self.declare(&this, Some(Type::Class(class)), None, Role::This);
            self.class = Some(class);
            params.push(Some(Type::Class(class)));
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
        (self.dual, self.notes.label, self.allows_proofs) = (syntax.dual, syntax.label, true);
        let statements = self.block(&syntax.body);
        if self.flow.reachable && !matches!(syntax.result.kind, ast::TypeKind::Void) {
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
