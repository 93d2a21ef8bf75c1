//! The label of each function, and whether it can reach an assertion.
//!
//! A method and its overrides form a group, which is known by its first target. Any other function is a group alone.

use std::collections::VecDeque;

use zksc_base::{Label, Span};

use super::marks::names_native;
use super::reason::{Cause, OF_AWARE_CLASS, Reason, feature, labelled_expressions, type_feature};
use super::receivers::Receivers;
use crate::annotations::{Annotations, FunctionNotes};
use crate::errors::{Errors, error};
use crate::tree::{Expr, ExprKind, Function, FunctionId, Program, Stmt, StmtKind};
use crate::visit::{Node, Proofs};

pub struct Functions {
    leaders: Vec<FunctionId>,
    /// By leader. A group with no reason is CP.
    groups: Vec<Group>,
    /// For each function, an `assert` or `fail` that it can reach, other than in a proof's body.
    assertions: Vec<Option<Span>>,
    pub receivers: Receivers,
}

#[derive(Clone, Default)]
struct Group {
    reason: Option<Reason>,
    /// An assertion that one of its members can reach.
    assertion: Option<Span>,
    callers: Vec<(FunctionId, Span)>,
}

impl Functions {
    pub fn infer(program: &Program, annotations: &Annotations, errors: &mut Errors) -> Self {
        let ids = (0..program.functions.len()).map(FunctionId::new);
        let mut functions = Self {
            leaders: ids.clone().collect(),
            groups: vec![Group::default(); ids.len()],
            assertions: vec![None; ids.len()],
            receivers: Receivers::new(program),
        };
        functions.fix_labels(program, annotations, errors);
        for (id, (function, notes)) in ids.zip(program.functions.iter().zip(&annotations.functions)) {
            if !function.dual {
                functions.scan_locals(id, function, notes);
                functions.scan(program, id, notes, &function.body);
            }
        }
        functions.spread(
            |group| group.reason.filter(|reason| reason.label != Label::CP),
            |caller, reason, callee, call| {
                caller.reason.is_none()
                    && caller.reason.replace(Reason::new(reason.label, call, Cause::Call(callee))).is_none()
            },
        );
        functions.spread(
            |group| group.assertion,
            |caller, assertion, _, _| {
                caller.assertion.is_none() && caller.assertion.replace(assertion).is_none()
            },
        );
        for group in &functions.groups {
            for (caller, _) in &group.callers {
                let reached = &mut functions.assertions[caller.index()];
                *reached = reached.or(group.assertion);
            }
        }
        functions
    }

    fn group(&self, id: FunctionId) -> &Group {
        &self.groups[self.leaders[id.index()].index()]
    }

    fn group_mut(&mut self, id: FunctionId) -> &mut Group {
        &mut self.groups[self.leaders[id.index()].index()]
    }

    pub fn reason(&self, id: FunctionId) -> Option<Reason> {
        self.group(id).reason
    }

    pub fn label(&self, id: FunctionId) -> Label {
        self.reason(id).map_or(Label::CP, |reason| reason.label)
    }

    /// An assertion that this very node can reach, if it is a call, unless what it calls is declared `C`.
    pub fn unmarked_assertion(
        &self,
        program: &Program,
        annotations: &Annotations,
        call: &Expr,
    ) -> Option<Span> {
        let callee = callee(program, call).filter(|_| !names_native(program, annotations, call))?;
        let targets = match call.kind {
            // A released circuit may hold a call, under a one-sided condition, only for another class's assertion.
            ExprKind::Dispatch(method, _) if self.label(callee) != Label::C => {
                program.methods[method.index()].targets.clone()
            }
            _ => self.receivers.targets(program, call),
        };
        let mut unmarked = targets.into_iter().filter(|target| !annotations.is_declared_native(*target));
        unmarked.find_map(|target| self.assertions[target.index()])
    }

    /// Sets the labels that do not depend on any body.
    fn fix_labels(&mut self, program: &Program, annotations: &Annotations, errors: &mut Errors) {
        let mut fix = |functions: &mut Self, id: FunctionId, reason: Reason| {
            let group = functions.group_mut(id);
            let first = *group.reason.get_or_insert(reason);
            if first.label != reason.label {
                let name = program.functions[id.index()].source_name();
                let why = match first.cause {
                    Cause::Nature(nature) => format!("it {nature}, so it is `{}`", first.label),
                    Cause::Class(_) => format!("it {OF_AWARE_CLASS}, so it is `{}`", first.label),
                    _ => format!("a method and its overrides share one label, and this is `{}`", first.label),
                };
                errors.push(
                    error(format!("`{name}` cannot be declared `{}`", reason.label), reason.span)
                        .also(first.span, why),
                );
            }
        };
        let by_nature = |id: FunctionId, nature| {
            Reason::new(Label::C, program.functions[id.index()].span, Cause::Nature(nature))
        };
        for (index, method) in program.methods.iter().enumerate() {
            let leader = method.targets[0];
            method.targets.iter().for_each(|target| self.leaders[target.index()] = leader);
            let is_copy = annotations.first_copied_method.is_some_and(|first| index >= first.index());
            if program.schema.class(method.class).context_aware && !is_copy {
                let span = program.functions[leader.index()].span;
                fix(self, leader, Reason::new(Label::C, span, Cause::Class(method.class)));
            }
        }
        for id in program.main.into_iter().chain(program.tests.iter().map(|test| test.function)) {
            fix(self, id, by_nature(id, "is an entry of the program"));
        }
        for (index, notes) in annotations.functions[..program.functions.len()].iter().enumerate() {
            if notes.is_twin {
                let id = FunctionId::new(index);
                fix(self, id, by_nature(id, "is called outside a block, where a dual function is native"));
            }
            if let Some(stated) = notes.label {
                fix(self, FunctionId::new(index), Reason::new(stated.label, stated.span, Cause::Declared));
            }
        }
    }

    fn narrow(&mut self, id: FunctionId, reason: Option<Reason>) {
        let group = self.group_mut(id);
        group.reason = group.reason.or(reason.filter(|reason| reason.label != Label::CP));
    }

    fn scan_locals(&mut self, id: FunctionId, function: &Function, notes: &FunctionNotes) {
        for (local, notes) in
            function.locals.iter().zip(&notes.locals).filter(|(_, notes)| notes.proof.is_none())
        {
            let stated = notes
                .label
                .map(|it| Reason::new(it.label, it.span, Cause::Nature("has a variable with this label")));
            self.narrow(id, stated);
            self.narrow(
                id,
                type_feature(&local.ty).map(|it| Reason::new(Label::C, local.span, Cause::Feature(it))),
            );
        }
        let result = type_feature(&function.result);
        self.narrow(id, result.map(|it| Reason::new(Label::C, function.span, Cause::Feature(it))));
    }

    fn scan(&mut self, program: &Program, id: FunctionId, notes: &FunctionNotes, body: &[Stmt]) {
        for stmt in body {
            if let StmtKind::Assert { .. } | StmtKind::Fail(_) = stmt.kind {
                self.group_mut(id).assertion.get_or_insert(stmt.span);
                self.assertions[id.index()].get_or_insert(stmt.span);
            }
            let stated = notes.statements.get(&stmt.span);
            self.narrow(
                id,
                stated.map(|it| Reason::new(it.label, it.span, Cause::Nature("has a call with this label"))),
            );
            for expr in labelled_expressions(stmt) {
                Node::Expr(expr).walk(Proofs::Skip, &mut |node| {
                    let Node::Expr(expr) = node else { return };
                    self.narrow(id, feature(expr));
                    if let Some(callee) = callee(program, expr) {
                        self.group_mut(callee).callers.push((id, expr.span));
                    }
                });
            }
            stmt.bodies().into_iter().for_each(|body| self.scan(program, id, notes, body));
        }
    }

    /// Passes a fact from callees to callers, breadth first so that explanations are short.
    /// `inherit` says whether the caller has newly taken it.
    fn spread<T: Copy>(
        &mut self,
        fact: impl Fn(&Group) -> Option<T>,
        inherit: impl Fn(&mut Group, T, FunctionId, Span) -> bool,
    ) {
        let mut queue: VecDeque<_> = (0..self.groups.len())
            .map(FunctionId::new)
            .filter(|id| fact(self.group(*id)).is_some())
            .collect();
        while let Some(callee) = queue.pop_front() {
            let Some(fact) = fact(self.group(callee)) else { continue };
            for (caller, call) in self.group(callee).callers.clone() {
                if inherit(self.group_mut(caller), fact, callee, call) {
                    queue.push_back(caller);
                }
            }
        }
    }
}

/// The function or the group that this very node calls, unless it is dual.
pub fn callee(program: &Program, expr: &Expr) -> Option<FunctionId> {
    match &expr.kind {
        ExprKind::Call(function, _) => Some(*function),
        ExprKind::Dispatch(method, _) => Some(program.methods[method.index()].targets[0]),
        _ => None,
    }
}
