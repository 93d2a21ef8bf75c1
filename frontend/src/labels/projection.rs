//! The side condition of the paper's projection of `if`: a side that cannot see a condition must have the same code
//! whichever way it goes. Here that is sameness up to the names of the variables that the arms declare.

use std::mem::discriminant;

use rustc_hash::FxHashMap;
use zksc_base::{Label, Span};

use super::reason::other_side;
use super::view::View;
use crate::tree::{Expr, ExprKind, LocalId, Place, Root, Stmt, StmtKind};

/// If the statement is a branch or loop that one side cannot project, the first statement that shows it.
pub fn difference(view: &View, stmt: &Stmt) -> Option<Span> {
    let seen_by = condition(stmt)?.label;
    if seen_by == stmt.label {
        return None;
    }
    let side = other_side(seen_by);
    let arms = stmt.bodies();
    if matches!(stmt.kind, StmtKind::Loop { .. }) {
        return arms.into_iter().flatten().find(|inner| inner.label.covers(side)).map(|inner| inner.span);
    }
    let compare = |arm: &&Vec<Stmt>| {
        Comparison { view, side, renamed: FxHashMap::default() }.bodies(arms[0], arm).err()
    };
    arms[1..].iter().find_map(compare)
}

pub fn condition(stmt: &Stmt) -> Option<&Expr> {
    match &stmt.kind {
        StmtKind::If { condition, .. } | StmtKind::Loop { condition, .. } => Some(condition),
        StmtKind::Switch { scrutinee, .. } => Some(scrutinee),
        _ => None,
    }
}

struct Comparison<'v, 'a> {
    view: &'v View<'a>,
    side: Label,
    /// From the variables of the first arm to those of the second.
    renamed: FxHashMap<LocalId, LocalId>,
}

impl Comparison<'_, '_> {
    /// The statements that the side runs. An inner branch that it cannot see is checked by itself, so any arm will do.
    fn project<'s>(&self, body: &'s [Stmt], out: &mut Vec<&'s Stmt>) {
        for stmt in body.iter().filter(|stmt| stmt.label.covers(self.side)) {
            let blind = condition(stmt).is_some_and(|condition| !condition.label.covers(self.side));
            match &stmt.kind {
                StmtKind::If { then, .. } if blind => self.project(then, out),
                StmtKind::Switch { default, .. } if blind && !breaks(default) => self.project(default, out),
                _ => out.push(stmt),
            }
        }
    }

    fn bodies(&mut self, a: &[Stmt], b: &[Stmt]) -> Result<(), Span> {
        let (mut left, mut right) = (vec![], vec![]);
        self.project(a, &mut left);
        self.project(b, &mut right);
        left.iter().zip(&right).try_for_each(|(a, b)| self.statements(a, b))?;
        left.get(right.len()).or(right.get(left.len())).map_or(Ok(()), |extra| Err(extra.span))
    }

    fn statements(&mut self, a: &Stmt, b: &Stmt) -> Result<(), Span> {
        let same_head = match (&a.kind, &b.kind) {
            (StmtKind::Let(x, _), StmtKind::Let(y, _)) => {
                self.renamed.insert(*x, *y);
                let locals = &self.view.function.locals;
                locals[x.index()].ty == locals[y.index()].ty
            }
            (StmtKind::Assign { place: x, op: f, .. }, StmtKind::Assign { place: y, op: g, .. }) => {
                f == g && self.roots(x, y)
            }
            (StmtKind::Supply { place: x, .. }, StmtKind::Supply { place: y, .. }) => self.roots(x, y),
            (StmtKind::Switch { arms: x, .. }, StmtKind::Switch { arms: y, .. }) => {
                x.iter().map(|arm| &arm.values).eq(y.iter().map(|arm| &arm.values))
            }
            (x, y) => discriminant(x) == discriminant(y),
        };
        let blind = |stmt| condition(stmt).is_some_and(|condition| !condition.label.covers(self.side));
        if !same_head || blind(a) != blind(b) || !(blind(a) || self.all(a.expressions(), b.expressions())) {
            return Err(a.span);
        }
        a.bodies().into_iter().zip(b.bodies()).try_for_each(|(a, b)| self.bodies(a, b))
    }

    fn all(&self, a: Vec<&Expr>, b: Vec<&Expr>) -> bool {
        a.len() == b.len() && a.into_iter().zip(b).all(|(a, b)| self.expressions(a, b))
    }

    fn expressions(&self, a: &Expr, b: &Expr) -> bool {
        use ExprKind::*;
        let same_head = match (&a.kind, &b.kind) {
            (Literal(x), Literal(y)) => x == y,
            (Read(x), Read(y)) => self.roots(x, y),
            (Unary(x, _), Unary(y, _)) => x == y,
            (Binary(x, ..), Binary(y, ..)) => x == y,
            (InstanceOf(_, x), InstanceOf(_, y)) | (New(x, _), New(y, _)) => x == y,
            (Call(x, _), Call(y, _)) | (DualCall { function: x, .. }, DualCall { function: y, .. }) => x == y,
            (Dispatch(x, _), Dispatch(y, _)) => x == y,
            (Builtin(x, _), Builtin(y, _)) => x == y,
            (Proof(x), Proof(y)) => x.predicate == y.predicate,
            (Verify { predicate: x, .. }, Verify { predicate: y, .. }) => x == y,
            (Claim(_, x), Claim(_, y)) => x == y,
            // These are listed so that a new kind of node, which may hold more than operands, has to be thought about.
            (
                Literal(_)
                | Read(_)
                | Unary(..)
                | Binary(..)
                | And(..)
                | Or(..)
                | Conditional(..)
                | Cast(_)
                | Upcast(_)
                | Downcast(_)
                | InstanceOf(..)
                | Array(_)
                | Repeat(_)
                | New(..)
                | NewRef(_)
                | NewList(_)
                | Length(_)
                | Push(..)
                | Pop(_)
                | Call(..)
                | DualCall { .. }
                | Dispatch(..)
                | Builtin(..)
                | Proof(_)
                | Verify { .. }
                | Claim(..),
                other,
            ) => discriminant(&a.kind) == discriminant(other),
        };
        same_head && a.ty == b.ty && self.all(a.operands(), b.operands())
    }

    /// Compares all of two places but their operands.
    fn roots(&self, a: &Place, b: &Place) -> bool {
        match (&a.root, &b.root) {
            (Root::Local(x), Root::Local(y)) | (Root::Computed(x), Root::Computed(y)) => {
                self.renamed.get(x).unwrap_or(x) == y
            }
            (Root::Constant(x), Root::Constant(y)) => x == y,
            (Root::Field(_, x), Root::Field(_, y)) => x == y,
            (x, y) => discriminant(x) == discriminant(y),
        }
    }
}

/// Whether an arm has a `break` that leaves its own switch.
fn breaks(arm: &[Stmt]) -> bool {
    arm.iter().any(|stmt| match &stmt.kind {
        StmtKind::If { then, otherwise, .. } => breaks(then) || breaks(otherwise),
        kind => matches!(kind, StmtKind::Break),
    })
}
