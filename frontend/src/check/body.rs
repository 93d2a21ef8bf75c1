//! The state of checking one function, constant or class: its variables, and what is in scope.

use rustc_hash::FxHashMap;
use zksc_base::limits::MAX_TREE_NODES;
use zksc_base::{ClassId, Diagnostic, Label, PredicateId, Span, Type, Value};

use super::classes::TemplateId;
use super::control::Flow;
use super::generics::{Bindings, Origin};
use super::names::NamespaceId;
use super::{Checker, duplicate};
use crate::annotations::{FunctionNotes, LocalNotes, Role};
use crate::errors::error;
use crate::syntax::ast::{Name, Stated};
use crate::tree::{Expr, ExprKind, Local, LocalId, Place, Root};

pub struct Body<'a, 'c> {
    pub(super) checker: &'a mut Checker<'c>,
    pub home: NamespaceId,
    pub purpose: Purpose,
    pub generics: Bindings,
    /// Set in an instance of a generic, with its name.
    pub instance: Option<(String, Origin)>,
    /// How often a generic length or an array's `length` has been read.
    pub lengths_read: usize,
    pub class: Option<ClassId>,
    /// Set in a method of a generic class, while it is checked without arguments.
    pub unknown_class: Option<TemplateId>,
    /// Whether only a hint is sought, so that an unknown name is no error.
    pub forgiving: bool,
    pub dual: bool,
    /// Set where the source says that an expression of a block or a dual function is native.
    pub is_native: bool,
    pub allows_proofs: bool,
    pub result: Option<Type>,
    pub locals: Vec<Local>,
    pub notes: FunctionNotes,
    /// The proofs whose bodies are open, outermost first.
    pub proofs: Vec<OpenProof>,
    pub flow: Flow,
    /// Whether a statement was dropped because of an error.
    pub incomplete: bool,
    /// Set within an expression whose hint an error has hidden.
    pub context_unknown: bool,
    /// For each name, its declarations in scope, innermost last.
    bindings: FxHashMap<String, Vec<Binding>>,
    /// The names in scope, in the order of their declarations.
    declared: Vec<String>,
    /// How often each name has been the site of a witness or a dual call.
    sites: FxHashMap<String, usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Check,
    /// The result is thrown away, so what cannot be known yet is not an error.
    Scout,
}

#[derive(Clone, Copy)]
pub struct OpenProof {
    pub predicate: PredicateId,
    /// False for `prove`.
    pub computes: bool,
}

#[derive(Clone, Copy)]
pub struct Binding {
    /// Absent if its type is unknown.
    pub local: Option<LocalId>,
    pub span: Span,
    /// How many proofs were open at its declaration.
    pub proofs: usize,
}

impl<'a, 'c> Body<'a, 'c> {
    pub(super) fn new(checker: &'a mut Checker<'c>, home: NamespaceId) -> Self {
        Self {
            checker,
            home,
            purpose: Purpose::Check,
            generics: Bindings::default(),
            instance: None,
            lengths_read: 0,
            class: None,
            unknown_class: None,
            forgiving: false,
            dual: false,
            is_native: false,
            allows_proofs: false,
            result: None,
            locals: vec![],
            notes: FunctionNotes::default(),
            proofs: vec![],
            flow: Flow::default(),
            incomplete: false,
            context_unknown: false,
            bindings: FxHashMap::default(),
            declared: vec![],
            sites: FxHashMap::default(),
        }
    }

    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        if let Some((name, origin)) = &self.instance {
            diagnostic = diagnostic.also(origin.span, format!("in `{name}`, which is instantiated here"));
        }
        self.incomplete = true;
        self.checker.errors.push(diagnostic);
    }

    pub fn reject<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    pub fn show(&self, ty: &Type) -> String {
        self.checker.show(ty)
    }

    pub fn origin(&self, span: Span) -> Origin {
        Origin { span, depth: self.instance.as_ref().map_or(0, |(_, origin)| origin.depth + 1) }
    }

    pub fn lookup(&self, name: &str) -> Option<Binding> {
        self.bindings.get(name)?.last().copied()
    }

    /// As in Java, a variable may hide a global or a field, but not another variable. A proof's body starts afresh.
    pub fn declare(
        &mut self,
        name: &Name,
        ty: Option<Type>,
        label: Option<Stated>,
        role: Role,
    ) -> Option<LocalId> {
        if let Some(first) = self.lookup(&name.text).filter(|first| first.proofs == self.proofs.len()) {
            self.report(duplicate("the variable", name, first.span));
        }
        let local = ty.map(|ty| self.add_local(name, ty, label, role));
        let binding = Binding { local, span: name.span, proofs: self.proofs.len() };
        self.bindings.entry(name.text.clone()).or_default().push(binding);
        self.declared.push(name.text.clone());
        local
    }

    /// Adds a local without bringing its name into scope.
    pub fn add_local(&mut self, name: &Name, ty: Type, label: Option<Stated>, role: Role) -> LocalId {
        self.locals.push(Local { name: name.text.clone(), ty, label: Label::CP, span: name.span });
        self.notes.locals.push(LocalNotes { label: self.stated(label), proof: self.current_proof(), role });
        LocalId::new(self.locals.len() - 1)
    }

    /// A written label, where it counts.
    pub fn stated(&self, label: Option<Stated>) -> Option<Stated> {
        label.filter(|_| !self.notes.is_twin)
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.declared.iter().map(String::as_str)
    }

    pub fn current_proof(&self) -> Option<PredicateId> {
        self.proofs.last().map(|proof| proof.predicate)
    }

    /// Whether this is directly in a compute-and-prove block or a dual function.
    pub fn has_both_sides(&self) -> bool {
        self.proofs.last().map_or(self.dual, |proof| proof.computes)
    }

    pub fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.declared.len();
        let result = check(self);
        for name in self.declared.split_off(outer) {
            self.bindings.get_mut(&name).and_then(Vec::pop);
        }
        result
    }

    /// Counts a node of the syntax, and a level of the checker's recursion.
    pub fn deeper<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.count_nodes(1, span)?;
        self.checker.depth += 1;
        let result = check(self);
        self.checker.depth -= 1;
        result
    }

    pub fn count_nodes(&mut self, count: usize, span: Span) -> Option<()> {
        self.checker.nodes += if self.allows_proofs { count } else { 0 };
        if self.checker.nodes > MAX_TREE_NODES {
            let title =
                format!("the program has more than the limit of {MAX_TREE_NODES} statements and expressions");
            let help = "each instantiation of a generic counts, but a table in a `const` does not";
            self.checker.errors.push_last(error(title, span).help(help));
            return None;
        }
        Some(())
    }

    pub fn natively<T>(&mut self, is_native: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_native, is_native);
        let result = check(self);
        self.is_native = outer;
        result
    }

    /// Checks an expression that is to be evaluated at compile time.
    pub fn compile_time<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let allows_proofs = std::mem::replace(&mut self.allows_proofs, false);
        let result = check(self);
        self.allows_proofs = allows_proofs;
        result
    }

    pub fn site(&mut self, name: &str) -> String {
        let uses = self.sites.entry(name.into()).or_default();
        *uses += 1;
        if *uses == 1 { name.into() } else { format!("{name}#{uses}") }
    }
}

pub fn node(kind: ExprKind, ty: Type, span: Span) -> Expr {
    Expr { kind, ty, label: Label::CP, span }
}

pub fn literal(value: Value, ty: Type, span: Span) -> Expr {
    node(ExprKind::Literal(value), ty, span)
}

pub fn read(root: Root, ty: Type, span: Span) -> Expr {
    node(ExprKind::Read(Box::new(Place { root, root_ty: ty.clone(), indices: vec![], span })), ty, span)
}
