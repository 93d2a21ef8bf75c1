//! Branches, loops and exits, and which points of a function can be reached.

use std::slice;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use zksc_base::{Diagnostic, Span, Type, Value};

use super::body::{Body, literal, node, read};
use super::statements::statement;
use crate::annotations::Role;
use crate::errors::error;
use crate::fold::number;
use crate::syntax::ast::{self, Name};
use crate::tree::{Arm, Expr, ExprKind, Place, Root, Stmt, StmtKind};

pub struct Flow {
    pub reachable: bool,
    /// How many branches have been decided by a generic length.
    pub decided: usize,
    /// The open loops and switches of the innermost body, outermost first.
    targets: Vec<Target>,
}

impl Default for Flow {
    fn default() -> Self {
        Self { reachable: true, decided: 0, targets: vec![] }
    }
}

#[derive(Default)]
pub struct Target {
    is_loop: bool,
    broken: bool,
    continued: bool,
}

impl Body<'_, '_> {
    /// In a generic function, a condition that its lengths decide leaves only the arm that is taken.
    pub fn branch(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Stmt,
        otherwise: Option<&ast::Stmt>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Option<()> {
        let lengths_read = self.lengths_read;
        let condition = self.check(condition, &Type::Bool);
        let (then, otherwise) = (slice::from_ref(then), otherwise.map_or(&[][..], slice::from_ref));
        let by_length = !self.generics.slots.is_empty() && self.lengths_read > lengths_read;
        if let Some(taken) = condition.as_ref().filter(|_| by_length).and_then(|it| self.checker.fold(it)) {
            self.flow.decided += 1;
            self.scoped(|body| body.statements(if taken == 1 { then } else { otherwise }, out));
            return Some(());
        }
        let before = self.flow.reachable;
        let then = self.block(then);
        let after_then = std::mem::replace(&mut self.flow.reachable, before);
        let otherwise = self.block(otherwise);
        self.flow.reachable |= after_then;
        out.push(statement(StmtKind::If { condition: condition?, then, otherwise }, span));
        Some(())
    }

    pub fn within<T>(&mut self, is_loop: bool, check: impl FnOnce(&mut Self) -> T) -> (T, Target) {
        self.flow.targets.push(Target { is_loop, ..Target::default() });
        let result = check(self);
        (result, self.flow.targets.pop().expect("it was pushed above"))
    }

    /// Whether a loop's condition can be false. One with an error is given the benefit of the doubt.
    fn can_end(&self, condition: Option<&Expr>) -> bool {
        condition.is_some_and(|condition| self.checker.fold(condition) != Some(1))
    }

    pub fn repetition(
        &mut self,
        condition: Option<&ast::Expr>,
        step: &[ast::Stmt],
        body: &ast::Stmt,
        span: Span,
    ) -> Option<StmtKind> {
        let condition = match condition {
            Some(condition) => self.check(condition, &Type::Bool),
            None => Some(literal(Value::Bool(true), Type::Bool, span)),
        };
        let before = self.flow.reachable;
        let (body, target) = self.within(true, |checker| checker.block(slice::from_ref(body)));
        self.flow.reachable = before;
        let step = self.block(step);
        self.flow.reachable = target.broken || (before && self.can_end(condition.as_ref()));
        Some(StmtKind::Loop { condition: condition?, body, step })
    }

    /// `do s while (c);` is `bool first = true; while (first || c) { first = false; s }`.
    pub fn do_while(
        &mut self,
        body: &ast::Stmt,
        condition: &ast::Expr,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Option<StmtKind> {
        let (mut body, target) = self.within(true, |checker| checker.block(slice::from_ref(body)));
        let condition = self.check(condition, &Type::Bool);
        let tested = self.flow.reachable || target.continued;
        self.flow.reachable = target.broken || (tested && self.can_end(condition.as_ref()));

        // Later stages tell statements apart by their spans.
        let [set, cleared] = [1, 2].map(|length| Span { end: span.start + length, ..span });
        let first = self.add_local(&Name { text: "first".into(), span }, Type::Bool, None, Role::Variable);
        out.push(statement(StmtKind::Let(first, literal(Value::Bool(true), Type::Bool, span)), set));
        let place = Place { root: Root::Local(first), root_ty: Type::Bool, indices: vec![], span };
        let value = literal(Value::Bool(false), Type::Bool, span);
        body.insert(0, statement(StmtKind::Assign { place, op: None, value }, cleared));
        let condition = condition?;
        let (first, at) = (read(Root::Local(first), Type::Bool, span), condition.span);
        let condition = node(ExprKind::Or(Box::new(first), Box::new(condition)), Type::Bool, at);
        Some(StmtKind::Loop { condition, body, step: vec![] })
    }

    pub fn switch(&mut self, scrutinee: &ast::Expr, arms: &[ast::Arm]) -> Option<StmtKind> {
        let scrutinee = self.scrutinee(scrutinee);
        let ty = scrutinee.as_ref().map(|scrutinee| &scrutinee.ty);
        let (before, mut completes) = (self.flow.reachable, false);
        let (mut checked, mut default, mut seen) = (vec![], None, FxHashMap::default());
        for arm in arms {
            let values = super::all(arm.values.iter().map(|value| self.case(value, ty?, &mut seen)));
            self.flow.reachable = before;
            let (mut body, target) = self.within(false, |checker| checker.block(&arm.body));
            completes |= self.flow.reachable || target.broken;
            body.pop_if(|last| matches!(last.kind, StmtKind::Break));
            if !arm.values.is_empty() {
                checked.push(values.map(|values| Arm { values, body }));
            } else if let Some((_, first)) = default.replace((body, arm.span)) {
                self.report(error("this switch has two defaults", arm.span).also(first, "the first"));
            }
        }
        self.warn_of_empty_arms(arms);
        let checked: Option<Vec<_>> = checked.into_iter().collect();
        let exhaustive = match ty.filter(|_| checked.is_some()) {
            Some(Type::Enum(id)) => seen.len() == self.checker.program.schema.enumeration(*id).variants.len(),
            known => known.is_none(),
        };
        self.flow.reachable = completes || (before && !exhaustive && default.is_none());
        let mut arms = checked?;
        let default = match default {
            Some((body, _)) => body,
            None => arms.pop_if(|_| exhaustive).map(|last| last.body).unwrap_or_default(),
        };
        Some(StmtKind::Switch { scrutinee: self.narrowed_switch(scrutinee?, &mut arms)?, arms, default })
    }

    /// In Java, such an arm would share the code of the next.
    fn warn_of_empty_arms(&mut self, arms: &[ast::Arm]) {
        for arm in arms.iter().rev().skip(1).rev().filter(|arm| arm.body.is_empty()) {
            let warning = Diagnostic::warning("this arm does nothing, since arms do not fall through")
                .at(arm.span, "")
                .help("write `case A, B:` to share an arm, or `break;` to do nothing");
            self.checker.program.warn(warning);
        }
    }

    fn scrutinee(&mut self, scrutinee: &ast::Expr) -> Option<Expr> {
        let expr = self.infer(scrutinee, None)?;
        if !matches!(expr.ty, Type::Int(_) | Type::Wide(_) | Type::Enum(_)) {
            return self.reject(error(
                format!("a switch needs an integer or an enum, but this is {}", self.show(&expr.ty)),
                expr.span,
            ));
        }
        Some(expr)
    }

    fn case(&mut self, value: &ast::Expr, ty: &Type, seen: &mut FxHashMap<BigInt, Span>) -> Option<Value> {
        let span = value.span;
        let expr = match (&value.kind, ty) {
            (ast::ExprKind::Name(name), Type::Enum(id))
                if self.checker.program.schema.enumeration(*id).variants.contains(name)
                    || self.checker.find(self.home, |names| &names.constants, name).is_none() =>
            {
                self.enumerator(*id, &Name { text: name.clone(), span }, span)
            }
            _ => self.compile_time(|body| body.check(value, ty)),
        };
        let value = self.checker.evaluate(expr?)?;
        let key = if let Value::Big(value) = &value { value.clone().into() } else { number(&value)?.into() };
        match seen.insert(key, span) {
            Some(first) => {
                self.reject(error("this case is listed twice", span).also(first, "first listed here"))
            }
            None => Some(value),
        }
    }

    /// `break` or `continue`.
    pub fn leave(&mut self, exit: StmtKind, span: Span) -> Option<StmtKind> {
        let continues = matches!(exit, StmtKind::Continue);
        let Some(target) = self.flow.targets.iter_mut().rfind(|target| target.is_loop || !continues) else {
            let (word, place) =
                if continues { ("continue", "a loop") } else { ("break", "a loop or a switch") };
            let limit =
                if self.proofs.is_empty() { "" } else { " in this proof's body, which it cannot leave" };
            return self.reject(error(format!("`{word}` is not inside {place}{limit}"), span));
        };
        *(if continues { &mut target.continued } else { &mut target.broken }) |= self.flow.reachable;
        self.flow.reachable = false;
        Some(exit)
    }

    pub fn return_value(&mut self, value: Option<&ast::Expr>, span: Span) -> Option<StmtKind> {
        if !self.proofs.is_empty() {
            return self.reject(error("`return` cannot leave a proof's body", span));
        }
        let result = self.result.clone();
        let checked = match (value, result) {
            (None, Some(Type::Void) | None) => Some(None),
            (None, Some(ty)) => {
                self.reject(error(format!("this `return` needs a value of type {}", self.show(&ty)), span))
            }
            (Some(value), Some(Type::Void)) => {
                self.reject(error("a `void` function cannot return a value", value.span))
            }
            (Some(value), ty) => self.check_against(value, ty.as_ref()).map(Some),
        };
        self.flow.reachable = false;
        checked.map(StmtKind::Return)
    }
}
