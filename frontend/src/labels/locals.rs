//! Gives each variable, statement and expression of a function the widest label that it can have.
//!
//! Two steps alternate until neither changes anything. The first labels the tree, narrowing variables to what flows
//! into them. The second finds the branches whose arms differ to a side that cannot see the condition. Those become
//! *guards*, under which the next round narrows all that it can to the condition's side.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{Label, Span};

use super::guards::must_stay;
use super::projection::difference;
use super::reason::{Cause, Link, Reason};
use super::view::{Region, View, container, destination};
use crate::tree::{Expr, ExprKind, LocalId, Stmt, StmtKind};
use crate::visit::{Node, Proofs, walk};

pub fn infer(view: &mut View, body: &mut [Stmt]) {
    let mut labeller = Labeller {
        region: view.region(None),
        view,
        guard: None,
        targets: vec![],
        guards: FxHashSet::default(),
        exits: FxHashMap::default(),
        changed: true,
    };
    while std::mem::take(&mut labeller.changed) {
        labeller.statements(body);
        if !labeller.changed {
            labeller.find_guards(body);
        }
    }
}

struct Labeller<'v, 'a> {
    view: &'v mut View<'a>,
    region: Region,
    guard: Option<Guard>,
    /// The open loops and switches, outermost first.
    targets: Vec<Target>,
    /// The branches that are guards, by their spans.
    guards: FxHashSet<Span>,
    /// The loops and switches that are left under a guard, and so narrow with it.
    exits: FxHashMap<Span, Reason>,
    changed: bool,
}

#[derive(Clone)]
struct Guard {
    reason: Reason,
    /// How many targets are open outside its arms.
    targets: usize,
    /// The statements under it that do not narrow.
    staying: Rc<FxHashSet<Span>>,
}

#[derive(Clone, Copy)]
struct Target {
    span: Span,
    label: Label,
    is_loop: bool,
}

fn label_of(reason: Option<Reason>) -> Label {
    reason.map_or(Label::CP, |reason| reason.label)
}

impl Labeller<'_, '_> {
    fn find_guards(&mut self, body: &[Stmt]) {
        walk(body, Proofs::Enter, &mut |node| {
            if let Node::Stmt(stmt) = node
                && !matches!(stmt.kind, StmtKind::Loop { .. })
                && difference(self.view, stmt).is_some()
            {
                self.changed |= self.guards.insert(stmt.span);
            }
        });
    }

    fn statements(&mut self, body: &mut [Stmt]) {
        for stmt in body {
            let label = self.region.uniform.unwrap_or_else(|| self.own_label(stmt));
            stmt.expressions_mut().into_iter().for_each(|expr| self.paint(expr, label));
            stmt.label = if matches!(stmt.kind, StmtKind::Witness { .. }) { Label::CP } else { label };
            if matches!(stmt.kind, StmtKind::If { .. } | StmtKind::Loop { .. } | StmtKind::Switch { .. }) {
                self.compound(stmt);
            }
        }
    }

    fn paint(&mut self, expr: &mut Expr, label: Label) {
        expr.label = label;
        if let ExprKind::DualCall { function, args, .. } = &mut expr.kind {
            for (position, arg) in args.iter_mut().enumerate() {
                self.paint(arg, label_of(self.view.parameter(*function, position)));
            }
            return;
        }
        expr.operands_mut().into_iter().for_each(|operand| self.paint(operand, label));
        if let ExprKind::Proof(block) = &mut expr.kind {
            let outer = (self.region, self.guard.take(), std::mem::take(&mut self.targets));
            self.region = self.view.region(Some(block.predicate));
            self.statements(&mut block.body);
            (self.region, self.guard, self.targets) = outer;
        }
    }

    /// The guard's reason, if it narrows this statement.
    fn pressure(&self, stmt: &Stmt) -> Option<Reason> {
        let guard = self.guard.as_ref().filter(|guard| !guard.staying.contains(&stmt.span))?;
        Some(guard.reason.through(Link::Condition))
    }

    /// Where the statement's own expressions run, in a block or a dual function.
    fn own_label(&mut self, stmt: &Stmt) -> Label {
        let restriction = |view: &View, region| view.first_among(stmt.expressions(), region);
        match &stmt.kind {
            StmtKind::Let(..) | StmtKind::Assign { .. } => self.assignment(stmt),
            StmtKind::Supply { .. } | StmtKind::Witness { .. } => Label::C,
            StmtKind::Assert { .. } | StmtKind::Fail(_) => Label::P,
            StmtKind::Return(_) | StmtKind::Log(_) => Label::CP,
            StmtKind::Break | StmtKind::Continue => self.exit(stmt),
            StmtKind::Expr(_) => label_of(
                self.view
                    .stated(stmt)
                    .or_else(|| restriction(self.view, self.region))
                    .or(self.pressure(stmt)),
            ),
            StmtKind::If { .. } | StmtKind::Loop { .. } | StmtKind::Switch { .. } => {
                let exit = self.exits.get(&stmt.span).copied();
                let reason = restriction(self.view, self.region).or(exit).or(self.pressure(stmt));
                match reason {
                    Some(reason) => self.view.conditions.insert(stmt.span, reason),
                    None => self.view.conditions.remove(&stmt.span),
                };
                label_of(reason)
            }
        }
    }

    fn assignment(&mut self, stmt: &Stmt) -> Label {
        let through = if let StmtKind::Assign { place, .. } = &stmt.kind { container(place) } else { None };
        let local = destination(stmt);
        if let Some(local) = local.filter(|local| self.view.can_narrow(*local)) {
            self.narrow(local, stmt);
        }
        match (through, local) {
            (None, Some(local)) => self.view.label_within(local, self.region),
            _ => label_of(through.and_then(|container| self.view.first_restriction(container, self.region))),
        }
    }

    fn narrow(&mut self, local: LocalId, stmt: &Stmt) {
        let reason = if self.view.is_outer(local, self.region) {
            Some(Reason::new(Label::C, stmt.span, Cause::Nature("is assigned in an inner block")))
        } else {
            self.view.first_among(stmt.expressions(), self.region).or(self.pressure(stmt))
        };
        self.changed |= reason.is_some();
        self.view.reasons[local.index()] = reason;
    }

    fn exit(&mut self, stmt: &Stmt) -> Label {
        let breaks = matches!(stmt.kind, StmtKind::Break);
        let position = self.targets.iter().rposition(|target| breaks || target.is_loop);
        let position = position.expect("the checker found its loop or switch");
        let target = self.targets[position];
        if let Some(guard) =
            self.guard.as_ref().filter(|guard| position < guard.targets && target.label == Label::CP)
        {
            self.changed |= self.exits.insert(target.span, guard.reason.through(Link::Exit)).is_none();
        }
        target.label
    }

    /// Labels what is inside a branch or loop, whose label is so far that of its condition.
    fn compound(&mut self, stmt: &mut Stmt) {
        let (outer_guard, outer_targets) = (self.guard.clone(), self.targets.len());
        let is_loop = matches!(stmt.kind, StmtKind::Loop { .. });
        if !matches!(stmt.kind, StmtKind::If { .. }) {
            self.targets.push(Target { span: stmt.span, label: stmt.label, is_loop });
        }
        // With an empty arm, the blind side can have nothing in any other, so there is no need to compare them first.
        let has_empty_arm = stmt.bodies().iter().any(|arm| arm.is_empty());
        if let Some(&reason) = self.view.conditions.get(&stmt.span)
            && (is_loop || has_empty_arm || self.guards.contains(&stmt.span))
        {
            let staying = match &outer_guard {
                Some(outer) if outer.reason.label == reason.label => Rc::clone(&outer.staying),
                _ => Rc::new(must_stay(self.view, self.region, stmt, reason.label)),
            };
            self.guard = Some(Guard { reason, targets: self.targets.len(), staying });
        }
        stmt.bodies_mut().into_iter().for_each(|body| self.statements(body));
        self.guard = outer_guard;
        self.targets.truncate(outer_targets);

        let condition = stmt.label;
        stmt.label =
            stmt.bodies().into_iter().flatten().fold(condition, |label, inner| label.join(inner.label));
        if stmt.label != condition && matches!(stmt.kind, StmtKind::Switch { .. }) {
            widen_breaks(stmt);
        }
    }
}

/// Gives the `break`s of a switch both sides, as the switch has turned out to have. Says whether there were any.
fn widen_breaks(stmt: &mut Stmt) -> bool {
    let mut found = false;
    for inner in stmt.bodies_mut().into_iter().flatten() {
        if matches!(inner.kind, StmtKind::Break)
            || (matches!(inner.kind, StmtKind::If { .. }) && widen_breaks(inner))
        {
            (inner.label, found) = (Label::CP, true);
        }
    }
    found
}
