//! Keeps in the proof the assertions that an index on the left of `<-` reaches, by running the index there too.
//!
//! ```text
//! y[slot(i)] <- 1;      becomes      P slot(i);
//!                                    y[slot(i)] <- 1;
//! ```
//!
//! One side alone cannot write to what both have, so the second run changes nothing. An index that the prove side cannot
//! run is left for `report` to refuse.

use rustc_hash::FxHashSet;
use zksc_base::{Label, Span};

use super::projection::condition;
use super::view::{Region, View};
use crate::tree::{Expr, ExprKind, Stmt, StmtKind};
use crate::visit::{Node, Proofs, change_expressions};

/// Gives the indices that it has repeated. `body` is labelled already.
pub fn repeat_in_proof(view: &View, body: &mut [Stmt]) -> FxHashSet<Span> {
    let mut repeated = FxHashSet::default();
    change_expressions(body, false, &mut |expr, _| {
        if let ExprKind::Proof(block) = &mut expr.kind {
            statements(view, view.region(Some(block.predicate)), &mut block.body, &mut repeated);
        }
    });
    repeated
}

fn statements(view: &View, region: Region, body: &mut Vec<Stmt>, repeated: &mut FxHashSet<Span>) {
    for mut stmt in std::mem::take(body) {
        if let StmtKind::Supply { place, .. } = &stmt.kind {
            for index in place.indices.iter().filter(|index| can_be_kept(view, region, index)) {
                let mut copy =
                    [Stmt { kind: StmtKind::Expr(index.clone()), label: Label::P, span: index.span }];
                change_expressions(&mut copy, true, &mut |expr, _| expr.label = Label::P);
                body.extend(copy);
                repeated.insert(index.span);
            }
        }
        if condition(&stmt).is_some_and(|condition| condition.label == Label::CP) {
            stmt.bodies_mut().into_iter().for_each(|inner| statements(view, region, inner, repeated));
        }
        body.push(stmt);
    }
}

fn can_be_kept(view: &View, region: Region, index: &Expr) -> bool {
    let (mut asserts, mut is_dual) = (false, false);
    Node::Expr(index).walk(Proofs::Skip, &mut |node| {
        let Node::Expr(expr) = node else { return };
        asserts |= view.unmarked_assertion(expr).is_some();
        is_dual |= matches!(expr.kind, ExprKind::DualCall { .. });
    });
    asserts && !is_dual && view.first_restriction(index, region).is_none()
}
