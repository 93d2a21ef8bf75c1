//! Where the source says that code is native. Only such code may keep an assertion out of the proof.
//!
//! Each mark is in the statement itself, or on something that it names. So no other declaration can add one.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{Label, PredicateId, Type, Value};

use super::receivers::{receiver, static_class};
use super::view::{Region, View, container, destination};
use crate::annotations::{Annotations, FunctionNotes, Role};
use crate::tree::{Expr, ExprKind, FunctionId, LocalId, Program, Stmt, StmtKind};
use crate::visit::{Node, Proofs, walk};

/// Whether the local is declared `C`, or outside the body of `proof`.
pub fn is_native_variable(notes: &FunctionNotes, proof: Option<PredicateId>, local: LocalId) -> bool {
    let notes = notes.locals[local.index()];
    notes.proof != proof || notes.label.is_some_and(|stated| stated.label == Label::C)
}

/// Whether the statement says that one of its own expressions is native.
pub fn is_marked(notes: &FunctionNotes, proof: Option<PredicateId>, stmt: &Stmt, part: &Expr) -> bool {
    match &stmt.kind {
        StmtKind::Supply { value, .. } | StmtKind::Witness { value, .. } => std::ptr::eq(value, part),
        _ => says_native(notes, proof, stmt),
    }
}

/// Whether all of the statement is marked.
pub fn says_native(notes: &FunctionNotes, proof: Option<PredicateId>, stmt: &Stmt) -> bool {
    destination(stmt).is_some_and(|local| is_native_variable(notes, proof, local))
        || notes.statements.get(&stmt.span).is_some_and(|stated| stated.label == Label::C)
}

/// The declaration that a call names: for a method, the nearest to its receiver's type.
fn named(program: &Program, call: &Expr) -> Option<FunctionId> {
    match &call.kind {
        ExprKind::Call(function, _) => Some(*function),
        ExprKind::Dispatch(method, args) => {
            let method = &program.methods[method.index()];
            Some(method.targets[static_class(&args[0]).index() - method.class.index()])
        }
        _ => None,
    }
}

/// Whether this very node calls something that is declared `C`.
pub fn names_native(program: &Program, annotations: &Annotations, call: &Expr) -> bool {
    named(program, call).is_some_and(|function| annotations.is_declared_native(function))
}

/// The receiver, if this very node calls a method of a class that is context-aware by its own declaration.
pub fn openly_aware_receiver<'e>(
    program: &Program,
    annotations: &Annotations,
    call: &'e Expr,
) -> Option<&'e Expr> {
    let function = named(program, call)?;
    annotations.functions[function.index()].locals.first().filter(|first| first.role == Role::This)?;
    let this = *call.operands().first()?;
    let is_aware =
        |ty: &Type| matches!(ty, Type::Class(class) if annotations.classes[class.index()].openly_aware);
    (is_aware(&program.functions[function.index()].locals[0].ty) || is_aware(&receiver(this).ty))
        .then_some(this)
}

/// The variables with no label of their own that only ever hold what comes from a native one.
#[derive(Default)]
pub struct NativeValues(FxHashSet<LocalId>);

impl NativeValues {
    pub fn of(view: &View, region: Region, body: &[Stmt]) -> Self {
        if region.uniform.is_some() {
            return Self::default();
        }
        let (mut native, mut writes) = (FxHashSet::default(), vec![]);
        walk(body, Proofs::Enter, &mut |node| match node {
            Node::Stmt(Stmt { kind: StmtKind::Let(local, value), .. }) => {
                native.insert(*local);
                writes.push((*local, value));
            }
            Node::Stmt(Stmt { kind: StmtKind::Assign { place, value, .. }, .. }) => {
                writes.extend(place.local().map(|local| (local, value)));
            }
            _ => {}
        });
        let (mut others, mut copies) = (vec![], FxHashMap::<_, Vec<_>>::default());
        for (local, value) in writes {
            let mut copy_of = |source| {
                copies.entry(source).or_default().push(local);
                native.contains(&source)
            };
            if !has_native_root(view, region, value, &mut copy_of) {
                others.push(local);
            }
        }
        while let Some(local) = others.pop() {
            native.remove(&local);
            others.extend(copies.remove(&local).into_iter().flatten());
        }
        Self(native)
    }

    /// Whether the call is of a context-aware class's method, on an object that the source says is native.
    pub fn is_receiver(&self, view: &View, region: Region, call: &Expr) -> bool {
        openly_aware_receiver(view.program, view.annotations, call)
            .is_some_and(|this| has_native_root(view, region, this, &mut |local| self.0.contains(&local)))
    }
}

/// Whether the value is reached from something native by fields, elements and native methods. Indices and arguments do
/// not count. `unlabelled` decides for a variable that is not native by its declaration.
fn has_native_root(
    view: &View,
    region: Region,
    value: &Expr,
    unlabelled: &mut impl FnMut(LocalId) -> bool,
) -> bool {
    if let Some(local) = Node::Expr(value).local_read() {
        let is_native_parameter = view.local_notes(local).role == Role::Parameter
            && view.reasons[local.index()].is_some_and(|reason| reason.label == Label::C);
        return is_native_parameter
            || is_native_variable(view.notes, region.proof, local)
            || unlabelled(local);
    }
    let mut is_native = |inner| has_native_root(view, region, inner, unlabelled);
    match &value.kind {
        ExprKind::Literal(Value::Null) => true,
        ExprKind::Read(place) => container(place).is_some_and(is_native),
        ExprKind::Upcast(inner) | ExprKind::Downcast(inner) | ExprKind::Pop(inner) => is_native(inner),
        ExprKind::Conditional(_, then, otherwise) => is_native(then) && is_native(otherwise),
        _ => {
            names_native(view.program, view.annotations, value)
                || openly_aware_receiver(view.program, view.annotations, value).is_some_and(is_native)
        }
    }
}
