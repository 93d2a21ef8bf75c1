//! Under a condition that one side cannot see, finds the statements that the blind side cannot do without.
//!
//! The rest narrow to the condition's side. What stays must then be the same in every arm.

use rustc_hash::FxHashSet;
use zksc_base::{Label, Span};

use super::reason::other_side;
use super::view::{Region, View, destination};
use crate::tree::{LocalId, Stmt, StmtKind};
use crate::visit::{Node, Proofs};

/// The spans of those statements. `side` is the one that sees the condition of `guard`.
pub fn must_stay(view: &View, region: Region, guard: &Stmt, side: Label) -> FxHashSet<Span> {
    let mut search = Search {
        view,
        region,
        blind: other_side(side),
        staying: FxHashSet::default(),
        wanted: FxHashSet::default(),
    };
    loop {
        let known = search.staying.len();
        search.inside(guard);
        if search.staying.len() == known {
            return search.staying;
        }
    }
}

struct Search<'v, 'a> {
    view: &'v View<'a>,
    region: Region,
    blind: Label,
    staying: FxHashSet<Span>,
    /// The variables that the staying statements read.
    wanted: FxHashSet<LocalId>,
}

impl Search<'_, '_> {
    /// Says whether anything inside the statement stays. It goes backwards, from uses to definitions.
    fn inside(&mut self, outer: &Stmt) -> bool {
        let mut any = false;
        for stmt in outer.bodies().into_iter().flatten().rev() {
            let stays = self.inside(stmt) || self.insists(stmt);
            if stays && self.staying.insert(stmt.span) {
                for expr in stmt.expressions() {
                    Node::Expr(expr).walk(Proofs::Skip, &mut |node| self.wanted.extend(node.local_read()));
                }
            }
            any |= stays;
        }
        any
    }

    fn insists(&self, stmt: &Stmt) -> bool {
        if let Some(local) = destination(stmt) {
            let has_blind_side = self.view.label_within(local, self.region).covers(self.blind);
            return has_blind_side && (!self.view.can_narrow(local) || self.wanted.contains(&local));
        }
        match &stmt.kind {
            StmtKind::Assert { .. } | StmtKind::Fail(_) => self.blind == Label::P,
            StmtKind::Supply { .. } => self.blind == Label::C,
            StmtKind::Witness { .. } | StmtKind::Return(_) => true,
            _ => match self
                .view
                .stated(stmt)
                .or_else(|| self.view.first_among(stmt.expressions(), self.region))
            {
                Some(reason) => reason.label == self.blind,
                None => self.blind == Label::P && self.calls_assertion(stmt),
            },
        }
    }

    fn calls_assertion(&self, stmt: &Stmt) -> bool {
        let mut found = false;
        for expr in stmt.expressions() {
            Node::Expr(expr).walk(Proofs::Skip, &mut |node| {
                let Node::Expr(expr) = node else { return };
                found |= self.view.unmarked_assertion(expr).is_some();
            });
        }
        found
    }
}
