//! The ranges of the variables that are never assigned, and of the counters of loops.
//!
//! They show that neither `i++` nor `xs[i]` can fail in `for (int i = 0; i < xs.length; i++)`, whatever decides if it runs.

use rustc_hash::FxHashMap;
use zksc_base::BinaryOp;

use super::failures::Range;
use crate::fold::number;
use crate::tree::{Expr, ExprKind, LocalId, Root, Stmt, StmtKind};
use crate::visit::{Node, Proofs, walk};

pub struct Counters {
    /// How many statements assign each variable.
    writes: FxHashMap<LocalId, usize>,
    initial: FxHashMap<LocalId, (i128, i128)>,
    /// The counters of the open loops.
    bounded: FxHashMap<LocalId, (i128, i128)>,
}

/// A variable that only a loop's step assigns, and always in one direction.
#[derive(Clone, Copy)]
pub struct Counter {
    local: LocalId,
    rises: bool,
}

impl Counters {
    pub fn new(body: &[Stmt]) -> Self {
        let mut writes = FxHashMap::default();
        walk(body, Proofs::Enter, &mut |node| {
            if let Node::Stmt(Stmt { kind: StmtKind::Assign { place, .. }, .. }) = node
                && let Root::Local(local) = place.root
            {
                *writes.entry(local).or_default() += 1;
            }
        });
        Self { writes, initial: FxHashMap::default(), bounded: FxHashMap::default() }
    }

    pub fn declare(&mut self, local: LocalId, value: Range) {
        self.initial.extend(value.map(|range| (local, range)));
    }

    pub fn range(&self, local: LocalId) -> Range {
        let known = if self.writes.contains_key(&local) { &self.bounded } else { &self.initial };
        known.get(&local).copied()
    }

    pub fn counter(&self, step: &[Stmt]) -> Option<Counter> {
        let [Stmt { kind: StmtKind::Assign { place, op: Some(op), value }, .. }] = step else { return None };
        let (Root::Local(local), ExprKind::Literal(stride)) = (&place.root, &value.kind) else { return None };
        (matches!(op, BinaryOp::Add | BinaryOp::Sub) && number(stride)? >= 0 && self.writes[local] == 1)
            .then_some(Counter { local: *local, rises: *op == BinaryOp::Add })
    }

    /// Narrows the counter by a part of its loop's condition that has held. `right` is the range of its right operand.
    pub fn assume(&mut self, Counter { local, rises }: Counter, test: &Expr, right: Range) -> Option<()> {
        let ExprKind::Binary(op, left, _) = &test.kind else { return None };
        Node::Expr(left).local_read().filter(|read| *read == local)?;
        let (start, limit) = (*self.initial.get(&local)?, right?);
        let (low, high) = match (op, rises) {
            (BinaryOp::Lt, true) => (start.0, limit.1.saturating_sub(1)),
            (BinaryOp::Le, true) => (start.0, limit.1),
            (BinaryOp::Gt, false) => (limit.0.saturating_add(1), start.1),
            (BinaryOp::Ge, false) => (limit.0, start.1),
            _ => return None,
        };
        let known = self.bounded.entry(local).or_insert((low, high));
        *known = (known.0.max(low), known.1.min(high));
        Some(())
    }

    pub fn release(&mut self, counter: Counter) {
        self.bounded.remove(&counter.local);
    }
}

/// The `a`, `b` and `c` of `a && b && c`.
pub fn conjuncts(mut condition: &Expr) -> Vec<&Expr> {
    let mut parts = vec![];
    while let ExprKind::And(left, right) = &condition.kind {
        parts.push(&**right);
        condition = left;
    }
    parts.push(condition);
    parts.reverse();
    parts
}
