//! What is known of the labels in one function, and what each side can see from each body in it.

use rustc_hash::FxHashMap;
use zksc_base::{Label, PredicateId, Span};

use super::functions::{Functions, callee};
use super::reason::{Cause, Reason, feature, type_feature};
use crate::annotations::{Annotations, FunctionNotes, LocalNotes, Role};
use crate::tree::{Expr, ExprKind, Function, FunctionId, LocalId, Place, Program, Root, Stmt, StmtKind};
use crate::visit::{Node, blocks};

pub struct View<'a> {
    pub program: &'a Program,
    pub annotations: &'a Annotations,
    pub functions: &'a Functions,
    pub id: FunctionId,
    pub function: &'a Function,
    pub notes: &'a FunctionNotes,
    /// For each local of a block or dual function, why it has its label. With no reason it is CP.
    pub reasons: Vec<Option<Reason>>,
    /// Why each one-sided branch or loop is so, by its span.
    pub conditions: FxHashMap<Span, Reason>,
}

/// The function's own body, or a proof's.
#[derive(Clone, Copy)]
pub struct Region {
    pub proof: Option<PredicateId>,
    /// The one label of everything in it, unless it is a block or a dual function.
    pub uniform: Option<Label>,
}

/// The label that a local has by its declaration alone.
fn declared(function: &Function, notes: &FunctionNotes, local: LocalId) -> Option<Reason> {
    let (stated, local) = (notes.locals[local.index()].label, &function.locals[local.index()]);
    match stated {
        Some(stated) => Some(Reason::new(stated.label, stated.span, Cause::Declared)),
        None => Some(Reason::new(Label::C, local.span, Cause::Feature(type_feature(&local.ty)?))),
    }
}

impl<'a> View<'a> {
    pub fn new(
        program: &'a Program,
        annotations: &'a Annotations,
        functions: &'a Functions,
        id: FunctionId,
    ) -> Self {
        let (function, notes) = (&program.functions[id.index()], &annotations.functions[id.index()]);
        let reasons =
            (0..function.locals.len()).map(|index| declared(function, notes, LocalId::new(index))).collect();
        Self {
            program,
            annotations,
            functions,
            id,
            function,
            notes,
            reasons,
            conditions: FxHashMap::default(),
        }
    }

    pub fn region(&self, proof: Option<PredicateId>) -> Region {
        let uniform = match proof {
            Some(predicate) => self.annotations.wholly_prove.contains(&predicate).then_some(Label::P),
            None => (!self.function.dual).then(|| self.functions.label(self.id)),
        };
        Region { proof, uniform }
    }

    /// The function's own body if it is dual, and those of its blocks.
    pub fn two_sided_bodies(&self) -> impl Iterator<Item = (Region, &'a [Stmt])> {
        let blocks =
            blocks(&self.function.body).into_iter().map(|block| (Some(block.predicate), &block.body[..]));
        let all = [(None, &self.function.body[..])].into_iter().chain(blocks);
        all.map(|(proof, body)| (self.region(proof), body)).filter(|(region, _)| region.uniform.is_none())
    }

    pub fn unmarked_assertion(&self, call: &Expr) -> Option<Span> {
        self.functions.unmarked_assertion(self.program, self.annotations, call)
    }

    pub fn local_notes(&self, local: LocalId) -> LocalNotes {
        self.notes.locals[local.index()]
    }

    pub fn name(&self, local: LocalId) -> &str {
        &self.function.locals[local.index()].name
    }

    pub fn label(&self, local: LocalId) -> Label {
        let notes = self.local_notes(local);
        match self.region(notes.proof).uniform {
            _ if notes.role == Role::Given => Label::CP,
            Some(label) => label,
            None => self.reasons[local.index()].map_or(Label::CP, |reason| reason.label),
        }
    }

    pub fn local_labels(&self) -> Vec<Label> {
        (0..self.reasons.len()).map(|index| self.label(LocalId::new(index))).collect()
    }

    /// Whether the local belongs to a block or a dual function, and so has a label of its own.
    pub fn is_in_block(&self, local: LocalId) -> bool {
        self.region(self.local_notes(local).proof).uniform.is_none()
    }

    /// Whether the local is CP only for want of a reason to be narrower.
    pub fn can_narrow(&self, local: LocalId) -> bool {
        self.local_notes(local).role == Role::Variable
            && self.reasons[local.index()].is_none()
            && self.is_in_block(local)
    }

    pub fn is_outer(&self, local: LocalId, region: Region) -> bool {
        self.local_notes(local).proof != region.proof
    }

    /// The sides of a region that have a local. An inner block is part of the outer one's compute side.
    pub fn label_within(&self, local: LocalId, region: Region) -> Label {
        if self.is_outer(local, region) { Label::C } else { self.label(local) }
    }

    /// Why an argument of a dual call runs on one side, or is declared to run on both.
    pub fn parameter(&self, function: FunctionId, position: usize) -> Option<Reason> {
        let (function, notes) =
            (&self.program.functions[function.index()], &self.annotations.functions[function.index()]);
        declared(function, notes, function.params[position])
    }

    /// Why this very node can run on one side only.
    pub fn restriction(&self, expr: &Expr, region: Region) -> Option<Reason> {
        let (label, cause) = match (Node::Expr(expr).local_read(), callee(self.program, expr)) {
            (Some(local), _) if region.uniform.is_none() => {
                (self.label_within(local, region), Cause::Local(local))
            }
            (_, Some(function)) if !self.annotations.functions[function.index()].is_form => {
                (self.functions.label(function), Cause::Call(function))
            }
            _ => return feature(expr),
        };
        if label == Label::CP { feature(expr) } else { Some(Reason::new(label, expr.span, cause)) }
    }

    /// The first thing in the expression that can run on one side only.
    pub fn first_restriction(&self, expr: &Expr, region: Region) -> Option<Reason> {
        self.restriction(expr, region).or_else(|| match expr.kind {
            ExprKind::DualCall { .. } => None,
            _ => self.first_among(expr.operands(), region),
        })
    }

    pub fn first_among(&self, exprs: Vec<&Expr>, region: Region) -> Option<Reason> {
        exprs.into_iter().find_map(|expr| self.first_restriction(expr, region))
    }

    /// The label written on a statement such as `C f(x);`.
    pub fn stated(&self, stmt: &Stmt) -> Option<Reason> {
        self.notes
            .statements
            .get(&stmt.span)
            .map(|stated| Reason::new(stated.label, stated.span, Cause::Declared))
    }
}

/// The reference, object or list through which a place is reached.
pub fn container(place: &Place) -> Option<&Expr> {
    match &place.root {
        Root::Temporary(expr) | Root::Deref(expr) | Root::Field(expr, _) | Root::Element(expr, _) => {
            Some(expr)
        }
        Root::Local(_) | Root::Computed(_) | Root::Constant(_) => None,
    }
}

/// The variable from which a path of fields, elements and references starts.
fn holder(expr: &Expr) -> Option<LocalId> {
    match &expr.kind {
        ExprKind::Read(place) => place.local().or_else(|| holder(container(place)?)),
        ExprKind::Upcast(inner) | ExprKind::Downcast(inner) => holder(inner),
        _ => None,
    }
}

/// The variable that a statement assigns, or writes through.
pub fn destination(stmt: &Stmt) -> Option<LocalId> {
    match &stmt.kind {
        StmtKind::Let(local, _) => Some(*local),
        StmtKind::Assign { place, .. } => place.local().or_else(|| holder(container(place)?)),
        StmtKind::Expr(Expr { kind: ExprKind::Push(list, _), .. }) => holder(list),
        _ => None,
    }
}
