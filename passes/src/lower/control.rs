//! Branches, loops and scopes. Each one's results are the outer variables that it assigns.

use std::collections::BTreeSet;

use zksc_base::{BinaryOp, Label, Type, Value};
use zksc_frontend::tree::{Arm, Expr, Stmt};
use zksc_ir::view::{End, OpKind, ValueId, ValueInfo};
use zksc_ir::{Region, Site};

use super::survey::{Survey, breaks, continues};
use super::variables::Variable;
use super::{Flow, Lowering, site_of};

/// MLIR verifies in time that is quadratic in depth, so a longer switch is a flat sequence of branches.
const MAX_NESTED_CASES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Break,
    Continue,
}

/// A `While` or `Scope`, and the statement that leaves it.
pub struct Target {
    exit: Exit,
    carried: Vec<Variable>,
    taken: bool,
}

impl<'c> Lowering<'_, 'c> {
    /// Lowers a condition, making sure that a side which the source hides it from cannot see it.
    pub(super) fn condition(&mut self, condition: &Expr, site: Site) -> ValueId {
        let value = self.value(condition);
        if !condition.label.covers(site.label) && self.builder.info(value).label != condition.label {
            return self.emit(OpKind::Copy, &[value], &Type::Bool, site_of(condition));
        }
        value
    }

    /// An `If`, whose arms `arm` lowers, each giving a value or none.
    pub(super) fn branch(
        &mut self,
        condition: ValueId,
        site: Site,
        mut arm: impl FnMut(&mut Self, bool) -> Flow<Option<ValueId>>,
    ) -> Flow<Option<ValueId>> {
        let arms = [true, false].map(|taken| {
            let mark = self.variables.mark();
            self.builder.open(&[], site.span);
            let flow = arm(self, taken);
            (self.builder.close(), flow, self.variables.undo(mark))
        });
        let joining = || arms.iter().filter(|arm| arm.1.is_ok());
        let joins = joining().next().is_some();
        let carried =
            Vec::from_iter(joining().flat_map(|arm| arm.2.keys().copied()).collect::<BTreeSet<_>>());
        let value = joining().find_map(|arm| arm.1.clone().ok()?);
        let mut results = self.variables.infos(&carried);
        results.extend(
            value.map(|value| ValueInfo { ty: self.builder.info(value).ty.clone(), label: site.label }),
        );

        let regions = arms.map(|(region, flow, changed)| {
            let latest =
                |variable| changed.get(variable).copied().unwrap_or_else(|| self.variables.get(*variable));
            (
                region,
                flow.map_or_else(
                    |end| end,
                    |value| End::Yield(carried.iter().map(latest).chain(value).collect()),
                ),
            )
        });
        let results = self.builder.structured(&OpKind::If, &[condition], &results, regions.into(), site);
        self.variables.set_all(&carried, &results);
        if joins { Ok(results.get(carried.len()).copied()) } else { Err(End::Unreachable) }
    }

    /// A region that ends by handing on `carried`. With `params`, it takes them too.
    fn carrying(
        &mut self,
        carried: &[Variable],
        params: bool,
        site: Site,
        body: impl FnOnce(&mut Self) -> Flow<Option<ValueId>>,
    ) -> (Region<'c>, End) {
        let mark = self.variables.mark();
        let params = self.builder.open(&self.variables.infos(if params { carried } else { &[] }), site.span);
        self.variables.set_all(carried, &params);
        let end = match body(self) {
            Ok(Some(condition)) => End::Condition(condition, self.variables.get_all(carried)),
            Ok(None) => End::Yield(self.variables.get_all(carried)),
            Err(end) => end,
        };
        self.variables.undo(mark);
        (self.builder.close(), end)
    }

    fn scope(
        &mut self,
        exit: Exit,
        survey: Survey,
        site: Site,
        body: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let carried = self.variables.in_scope(&survey.assigned);
        self.targets.push(Target { exit, carried: carried.clone(), taken: false });
        let region = self.carrying(&carried, false, site, |this| body(this).map(|()| None));
        let joins =
            self.targets.pop().is_some_and(|target| target.taken) || matches!(region.1, End::Yield(_));
        let results =
            self.builder.structured(&OpKind::Scope, &[], &self.variables.infos(&carried), vec![region], site);
        self.variables.set_all(&carried, &results);
        if joins { Ok(()) } else { Err(End::Unreachable) }
    }

    pub(super) fn leave(&mut self, exit: Exit) -> End {
        let found = self.targets.iter_mut().rev().enumerate().find(|(_, target)| target.exit == exit);
        let (depth, target) = found.expect("the front end gives every exit a target");
        target.taken = true;
        End::Break { depth, values: self.variables.get_all(&target.carried) }
    }

    pub(super) fn repeat(&mut self, condition: &Expr, body: &[Stmt], step: &[Stmt], site: Site) {
        let survey = Survey::default().expression(condition).statements(body).statements(step);
        let mut carried = self.variables.in_scope(&survey.assigned);
        let counter = survey.needs_path.then(|| self.start_counter(site));
        carried.extend(counter);
        let initial = self.variables.get_all(&carried);

        self.targets.push(Target { exit: Exit::Break, carried: carried.clone(), taken: false });
        let before = self.carrying(&carried, true, site, |this| Ok(Some(this.value(condition))));
        let after = self.carrying(&carried, true, site, |this| {
            let flow = if continues(body) {
                this.scope(Exit::Continue, Survey::default().statements(body), site, |this| {
                    this.statements(body)
                })
            } else {
                this.statements(body)
            };
            this.go_on_to(step, flow, site)?;
            this.statements(step)?;
            counter.into_iter().for_each(|counter| this.advance_counter(counter, site));
            Ok(None)
        });
        self.targets.pop();
        if let (Some(path), Some(_)) = (&mut self.path, counter) {
            path.counters.pop();
        }
        let infos = self.variables.infos(&carried);
        let results = self.builder.structured(&OpKind::While, &initial, &infos, vec![before, after], site);
        self.variables.set_all(&carried, &results);
    }

    fn start_counter(&mut self, site: Site) -> Variable {
        let counter = self.variables.add(ValueInfo { ty: Type::INT, label: Label::CP });
        let zero = self.constant(Value::Int(0), &Type::INT, site);
        self.variables.set(counter, zero);
        self.path.as_mut().expect("only proofs and dual functions have witnesses").counters.push(counter);
        counter
    }

    fn advance_counter(&mut self, counter: Variable, site: Site) {
        let operands = [self.variables.get(counter), self.constant(Value::Int(1), &Type::INT, site)];
        let next = self.emit(OpKind::Binary(BinaryOp::WrappingAdd), &operands, &Type::INT, site);
        self.variables.set(counter, next);
    }

    pub(super) fn switch(&mut self, scrutinee: &Expr, arms: &[Arm], default: &[Stmt], site: Site) -> Flow {
        let value = self.value(scrutinee);
        let bodies = || arms.iter().map(|arm| &arm.body[..]).chain([default]);
        let survey = || bodies().fold(Survey::default(), Survey::statements);
        // A side that cannot see the scrutinee needs every branch to have a whole case in each arm.
        if arms.len() > MAX_NESTED_CASES && scrutinee.label == site.label {
            return self.scope(Exit::Break, survey(), site, |this| {
                arms.iter().try_for_each(|arm| this.leaving_case((scrutinee, value), arm, site))?;
                this.statements(default)
            });
        }
        let chain = |this: &mut Self| this.cases((scrutinee, value), arms, default, site);
        if bodies().any(breaks) { self.scope(Exit::Break, survey(), site, chain) } else { chain(self) }
    }

    fn leaving_case(&mut self, scrutinee: (&Expr, ValueId), arm: &Arm, site: Site) -> Flow {
        let condition = self.is_one_of(scrutinee, &arm.values);
        self.branch(condition, site, |this, taken| {
            if taken {
                this.statements(&arm.body)?;
                return Err(this.leave(Exit::Break));
            }
            Ok(None)
        })?;
        Ok(())
    }

    fn cases(&mut self, scrutinee: (&Expr, ValueId), arms: &[Arm], default: &[Stmt], site: Site) -> Flow {
        let Some((arm, rest)) = arms.split_first() else {
            return self.statements(default);
        };
        let condition = self.is_one_of(scrutinee, &arm.values);
        self.branch(condition, site, |this, taken| {
            if taken {
                this.statements(&arm.body)?;
            } else {
                this.cases(scrutinee, rest, default, site)?;
            }
            Ok(None)
        })?;
        Ok(())
    }

    fn is_one_of(&mut self, (scrutinee, value): (&Expr, ValueId), cases: &[Value]) -> ValueId {
        let (site, mut any) = (site_of(scrutinee), None);
        for case in cases {
            let case = self.constant(case.clone(), &scrutinee.ty, site);
            let equal = self.emit(OpKind::Binary(BinaryOp::Eq), &[value, case], &Type::Bool, site);
            any = Some(any.map_or(equal, |any| {
                self.emit(OpKind::Binary(BinaryOp::Or), &[any, equal], &Type::Bool, site)
            }));
        }
        any.expect("a case names a value")
    }
}
