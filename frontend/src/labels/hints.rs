//! Finds the work that the prove side does only because nothing narrowed it, on its way to a `<-`.
//!
//! ```text
//! u32 guess = isqrt(x);    this: no assertion needs it, and it has no written label
//! root <- guess;
//! ```

use rustc_hash::FxHashMap;
use zksc_base::{Label, Span};

use super::projection::condition;
use super::view::{View, destination};
use crate::tree::{ExprKind, LocalId, Stmt, StmtKind};
use crate::visit::{Node, Proofs};

/// The spans of those statements of a block or a dual function, or of their conditions.
pub fn only_feeding(view: &View, body: &[Stmt]) -> Vec<Span> {
    let mut graph = Graph::default();
    graph.add(body, None, &mut vec![]);
    let needed = graph.reach(Label::P, |stmt| stmt.label.covers(Label::P) && is_for_the_proof(view, stmt));
    let feeding =
        graph.reach(Label::C, |stmt| matches!(stmt.kind, StmtKind::Supply { .. } | StmtKind::Witness { .. }));
    let found = graph.entries.iter().enumerate().filter(|(index, entry)| {
        feeding[*index]
            && !needed[*index]
            && entry.stmt.expressions().iter().any(|expr| expr.label == Label::CP)
    });
    found
        .map(|(_, entry)| condition(entry.stmt).map_or(entry.stmt.span, |condition| condition.span))
        .collect()
}

fn is_for_the_proof(view: &View, stmt: &Stmt) -> bool {
    let mut asserts = false;
    for expr in stmt.expressions().into_iter().filter(|expr| expr.label.covers(Label::P)) {
        Node::Expr(expr).walk(Proofs::Skip, &mut |node| {
            let Node::Expr(expr) = node else { return };
            asserts |=
                matches!(expr.kind, ExprKind::DualCall { .. }) || view.unmarked_assertion(expr).is_some();
        });
    }
    asserts
        || match stmt.kind {
            StmtKind::Let(..) | StmtKind::Assign { .. } => destination(stmt).is_none_or(|local| {
                view.reasons[local.index()].is_some()
                    || view.program.schema.is_context_aware(&view.function.locals[local.index()].ty)
            }),
            StmtKind::Break | StmtKind::Continue => false,
            _ => condition(stmt).is_none(),
        }
}

#[derive(Default)]
struct Graph<'t> {
    entries: Vec<Entry<'t>>,
    writers: FxHashMap<LocalId, Vec<usize>>,
}

struct Entry<'t> {
    stmt: &'t Stmt,
    parent: Option<usize>,
    /// The `break`s and `continue`s inside it, if it is a loop or a switch.
    exits: Vec<usize>,
}

impl<'t> Graph<'t> {
    fn add(&mut self, body: &'t [Stmt], parent: Option<usize>, targets: &mut Vec<usize>) {
        for stmt in body {
            let (index, outer) = (self.entries.len(), targets.len());
            self.entries.push(Entry { stmt, parent, exits: vec![] });
            destination(stmt)
                .into_iter()
                .for_each(|local| self.writers.entry(local).or_default().push(index));
            match stmt.kind {
                StmtKind::Loop { .. } | StmtKind::Switch { .. } => targets.push(index),
                StmtKind::Break | StmtKind::Continue => {
                    let is_target = |target: &&usize| {
                        matches!(stmt.kind, StmtKind::Break)
                            || matches!(self.entries[**target].stmt.kind, StmtKind::Loop { .. })
                    };
                    let target =
                        *targets.iter().rfind(is_target).expect("the checker found its loop or switch");
                    self.entries[target].exits.push(index);
                }
                _ => {}
            }
            stmt.bodies().into_iter().for_each(|inner| self.add(inner, Some(index), targets));
            targets.truncate(outer);
        }
    }

    /// The statements that the roots depend on, through what they read on one side.
    fn reach(&self, side: Label, is_root: impl Fn(&Stmt) -> bool) -> Vec<bool> {
        let mut pending: Vec<_> =
            (0..self.entries.len()).filter(|&index| is_root(self.entries[index].stmt)).collect();
        let (mut reached, mut writers) = (vec![false; self.entries.len()], self.writers.clone());
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut reached[index], true) {
                continue;
            }
            let Entry { stmt, parent, exits } = &self.entries[index];
            pending.extend(parent.iter().chain(exits));
            for expr in stmt.expressions() {
                Node::Expr(expr).walk(Proofs::Skip, &mut |node| {
                    if let (Node::Expr(expr), Some(local)) = (node, node.local_read())
                        && expr.label.covers(side)
                    {
                        pending.extend(writers.remove(&local).into_iter().flatten());
                    }
                });
            }
        }
        reached
    }
}
