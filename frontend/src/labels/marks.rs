//! Where the source says that code is native. Only such code may keep an assertion out of the proof.
//!
//! Each mark is in the statement itself, or on something that it names. So no other declaration can add one.

use rustc_hash::FxHashSet;
use zksc_base::{Label, PredicateId, Type};

use super::receivers::{receiver, static_class};
use super::view::{Region, View, destination};
use crate::annotations::{Annotations, FunctionNotes, Role};
use crate::tree::{Expr, ExprKind, FunctionId, LocalId, Program, Stmt, StmtKind};
use crate::visit::{Node, Proofs};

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

/// The variables with no label of their own that start from a native one.
#[derive(Default)]
pub struct NativeValues(FxHashSet<LocalId>);

impl NativeValues {
    pub fn declare(&mut self, view: &View, region: Region, local: LocalId, value: &Expr) {
        if region.uniform.is_none() && self.feed(view, region, value) {
            self.0.insert(local);
        }
    }

    /// Whether the call is of a context-aware class's method, on an object that the source says is native.
    pub fn is_receiver(&self, view: &View, region: Region, call: &Expr) -> bool {
        openly_aware_receiver(view.program, view.annotations, call)
            .is_some_and(|this| self.feed(view, region, this))
    }

    fn feed(&self, view: &View, region: Region, value: &Expr) -> bool {
        let mut found = false;
        Node::Expr(value).walk(Proofs::Skip, &mut |node| {
            found |= match (node, node.local_read()) {
                (_, Some(local)) => {
                    let is_native_parameter = view.local_notes(local).role == Role::Parameter
                        && view.reasons[local.index()].is_some();
                    self.0.contains(&local)
                        || is_native_parameter
                        || is_native_variable(view.notes, region.proof, local)
                }
                (Node::Expr(expr), None) => names_native(view.program, view.annotations, expr),
                (Node::Stmt(_), None) => false,
            };
        });
        found
    }
}
