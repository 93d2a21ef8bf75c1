//! Checks that each element of a computed input is assigned exactly once on every path, before it is read.
//!
//! A block is run abstractly: loops are unrolled for as long as their conditions are known, and both arms of any other
//! branch are followed and joined. An element that an unknown index may have reached, and all of a block that uses up
//! its budget, is left to the checks that both engines make at run time.

mod cells;
mod faults;
mod state;
mod unwatched;
mod watch;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{Diagnostic, Span, Type};

use crate::errors::Errors;
use crate::fold::{self, Folder};
use crate::tree::{Arm, Expr, ExprKind, Function, LocalId, Program, ProofBlock, Root, Stmt, StmtKind};
use crate::visit::{Node, Proofs, walk};
use cells::{Cell, Cells, MIXED, UNSET};
use state::State;

/// The steps that one block may take. Filling and reading 100,000 elements takes about a quarter of this.
const BLOCK_BUDGET: usize = 12_000_000;

/// The steps that all blocks together may take, after which each has only [`SMALL_BUDGET`].
const PROGRAM_BUDGET: usize = 3 * BLOCK_BUDGET;
const SMALL_BUDGET: usize = 10_000;

/// How many iterations in a row may assign nothing, in a loop that may already have been left.
const IDLE_ITERATIONS: usize = 1024;

pub fn check(program: &mut Program, errors: &mut Errors) {
    let unsettled = analyse(program, errors);
    if !unsettled.is_empty() {
        watch::insert_probes(program, &unsettled);
        unwatched::warnings(program, &unsettled).into_iter().for_each(|warning| program.warn(warning));
    }
}

/// Gives the locations of the reads that are left to run time.
fn analyse(program: &Program, errors: &mut Errors) -> FxHashSet<Span> {
    let (mut spent, mut unsettled) = (0, FxHashSet::default());
    for function in &program.functions {
        walk(&function.body, Proofs::Enter, &mut |node| {
            let Node::Expr(Expr { kind: ExprKind::Proof(block), .. }) = node else { return };
            let budget = if spent < PROGRAM_BUDGET { BLOCK_BUDGET } else { SMALL_BUDGET };
            let mut run = Run {
                program,
                function,
                state: None,
                targets: vec![],
                loops: FxHashMap::default(),
                steps: 0,
                budget,
                supplies: 0,
                unsettled: &mut unsettled,
            };
            match run.block(block) {
                Ok(()) => {}
                Err(Stop::Fault(diagnostic)) => errors.push(*diagnostic),
                Err(Stop::OutOfBudget) => walk(&block.body, Proofs::Skip, &mut |node| {
                    if let Node::Expr(expr) = node {
                        run.unsettled.extend(expr.is_input_read().then_some(expr.span));
                    }
                }),
            }
            spent += run.steps;
        });
    }
    unsettled
}

enum Stop {
    Fault(Box<Diagnostic>),
    OutOfBudget,
}

type Step = Result<(), Stop>;

struct Run<'a> {
    program: &'a Program,
    function: &'a Function,
    /// Absent where no path reaches.
    state: Option<State>,
    /// The open loops and switches, outermost first.
    targets: Vec<Target>,
    loops: FxHashMap<Span, Rc<Effects>>,
    steps: usize,
    budget: usize,
    /// How many times `<-` has been run.
    supplies: usize,
    unsettled: &'a mut FxHashSet<Span>,
}

struct Target {
    span: Span,
    is_loop: bool,
    broken: Option<State>,
    continued: Option<State>,
}

/// What a loop may do.
#[derive(Default)]
struct Effects {
    mentions_input: bool,
    assigned: Vec<LocalId>,
    /// The inputs that it assigns by element.
    filled: Vec<LocalId>,
}

fn cell_count(ty: &Type) -> usize {
    if let Type::Array(element, length) = ty { cell_count(element) * length } else { 1 }
}

impl Run<'_> {
    fn block(&mut self, block: &ProofBlock) -> Step {
        let computed: Vec<_> =
            block.inputs.iter().filter(|input| input.value.is_none()).map(|input| input.local).collect();
        if computed.is_empty() {
            return Ok(());
        }
        let unset =
            |local: &LocalId| (*local, Cells::unset(cell_count(&self.function.locals[local.index()].ty)));
        self.state = Some(State::new(computed.iter().map(unset).collect()));
        self.statements(&block.body)?;
        computed.into_iter().try_for_each(|local| self.finish(local))
    }

    fn fold(&self, expr: &Expr) -> Option<i128> {
        let state = self.state.as_ref()?;
        let known = |expr: &Expr| match &expr.kind {
            ExprKind::Length(array) => {
                if let Type::Array(_, length) = array.ty {
                    Some(length as i128)
                } else {
                    None
                }
            }
            _ => state.value(Node::Expr(expr).local_read()?),
        };
        Folder { constants: &self.program.constants, known: &known }.fold(expr)
    }

    fn set(&mut self, local: LocalId, value: Option<i128>) {
        if let Some(state) = &mut self.state {
            state.set(local, value, &mut self.steps);
        }
    }

    fn spend(&mut self) -> Step {
        self.steps += 1;
        if self.steps > self.budget { Err(Stop::OutOfBudget) } else { Ok(()) }
    }

    fn statements(&mut self, body: &[Stmt]) -> Step {
        body.iter().try_for_each(|stmt| if self.state.is_some() { self.statement(stmt) } else { Ok(()) })
    }

    fn statement(&mut self, stmt: &Stmt) -> Step {
        self.spend()?;
        if let StmtKind::Loop { condition, body, step } = &stmt.kind {
            return self.repeat(stmt, condition, [body, step]);
        }
        stmt.expressions().into_iter().try_for_each(|expr| self.expression(expr))?;
        match &stmt.kind {
            StmtKind::Let(local, value) => self.set(*local, self.fold(value)),
            StmtKind::Assign { place, op, value } => {
                if let (Root::Local(local), []) = (&place.root, &place.indices[..]) {
                    let old = self.state.as_ref().and_then(|state| state.value(*local));
                    let value = self.fold(value).and_then(|new| {
                        op.map_or(Some(new), |op| fold::binary(op, old?, new, &place.root_ty))
                    });
                    self.set(*local, value);
                }
            }
            StmtKind::Supply { place, .. } => self.supply(place, stmt.span)?,
            StmtKind::If { condition, then, otherwise } => match self.fold(condition) {
                Some(taken) => self.statements(if taken == 1 { then } else { otherwise })?,
                None => self.either(&[then, otherwise], stmt.span)?,
            },
            StmtKind::Switch { scrutinee, arms, default } => {
                self.switch(scrutinee, arms, default, stmt.span)?
            }
            StmtKind::Break | StmtKind::Continue => self.leave(matches!(stmt.kind, StmtKind::Break)),
            _ => {}
        }
        Ok(())
    }

    fn expression(&mut self, expr: &Expr) -> Step {
        if matches!(expr.kind, ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Conditional(..)) {
            return self.choice(expr).map(drop);
        }
        self.spend()?;
        expr.operands().into_iter().try_for_each(|operand| self.expression(operand))?;
        match &expr.kind {
            ExprKind::Read(place) => self.read(place, expr.span),
            ExprKind::Proof(inner) => self.inner_block(inner),
            _ => Ok(()),
        }
    }

    /// Runs only the operands that a known condition leaves, and gives the value if that is known.
    fn choice(&mut self, expr: &Expr) -> Result<Option<i128>, Stop> {
        let (condition, arms) = match &expr.kind {
            ExprKind::And(a, b) => (a, [None, Some(b)]),
            ExprKind::Or(a, b) => (a, [Some(b), None]),
            ExprKind::Conditional(condition, then, otherwise) => (condition, [Some(otherwise), Some(then)]),
            _ => return self.expression(expr).map(|()| self.fold(expr)),
        };
        self.spend()?;
        match self.choice(condition)? {
            Some(taken) => arms[usize::from(taken == 1)].map_or(Ok(Some(taken)), |arm| self.choice(arm)),
            None => arms.into_iter().rev().flatten().try_for_each(|arm| self.expression(arm)).map(|()| None),
        }
    }

    /// An inner block may read our inputs and assign our variables, though it may also be skipped by `&&` or `?:`.
    fn inner_block(&mut self, inner: &ProofBlock) -> Step {
        let before = self.state.clone();
        self.statements(&inner.body)?;
        let span = self.program.schema.predicate(inner.predicate).span;
        self.join(before, span);
        Ok(())
    }

    fn join(&mut self, other: Option<State>, branch: Span) {
        self.state = State::join(other, self.state.take(), branch, &mut self.steps);
    }

    /// Follows every arm, and joins them.
    fn either(&mut self, arms: &[&[Stmt]], branch: Span) -> Step {
        let before = self.state.take();
        for arm in arms {
            self.spend()?;
            let others = std::mem::replace(&mut self.state, before.clone());
            self.statements(arm)?;
            self.join(others, branch);
        }
        Ok(())
    }

    fn switch(&mut self, scrutinee: &Expr, arms: &[Arm], default: &[Stmt], span: Span) -> Step {
        self.steps += arms.len();
        let reached = if let Some(value) = self.fold(scrutinee) {
            let taken =
                arms.iter().find(|arm| arm.values.iter().any(|case| fold::number(case) == Some(value)));
            vec![taken.map_or(default, |arm| &arm.body)]
        } else {
            let named: usize = arms.iter().map(|arm| arm.values.len()).sum();
            let exhaustive = matches!(scrutinee.ty, Type::Enum(id) if self.program.schema.enumeration(id).variants.len() == named);
            arms.iter().map(|arm| &arm.body[..]).chain((!exhaustive).then_some(default)).collect()
        };
        self.within(span, false, |run| run.either(&reached, span))
    }

    /// Runs a loop or switch, and then joins the paths that left it by `break`.
    fn within(&mut self, span: Span, is_loop: bool, run: impl FnOnce(&mut Self) -> Step) -> Step {
        self.targets.push(Target { span, is_loop, broken: None, continued: None });
        run(self)?;
        let broken = self.targets.pop().and_then(|target| target.broken);
        self.join(broken, span);
        Ok(())
    }

    fn leave(&mut self, breaks: bool) {
        let target = self.targets.iter_mut().rfind(|target| breaks || target.is_loop);
        let target = target.expect("the checker found its loop or switch");
        let paths = if breaks { &mut target.broken } else { &mut target.continued };
        *paths = State::join(paths.take(), self.state.take(), target.span, &mut self.steps);
    }

    fn repeat(&mut self, stmt: &Stmt, condition: &Expr, parts: [&[Stmt]; 2]) -> Step {
        let effects = self.effects(stmt);
        self.steps += effects.assigned.len();
        if !effects.mentions_input {
            effects.assigned.iter().for_each(|local| self.set(*local, None));
            return Ok(());
        }
        self.within(stmt.span, true, |run| {
            let mut idle = 0;
            while run.state.is_some() {
                run.expression(condition)?;
                match run.fold(condition) {
                    Some(0) => break,
                    Some(_) if idle < IDLE_ITERATIONS => {}
                    _ => return run.repeat_blindly(&effects, condition, parts, stmt.span),
                }
                let supplies = run.supplies;
                run.iteration(parts, stmt.span)?;
                let may_have_left = run.targets.last().is_some_and(|target| target.broken.is_some());
                idle = if may_have_left && run.supplies == supplies { idle + 1 } else { 0 };
            }
            Ok(())
        })
    }

    fn iteration(&mut self, [body, step]: [&[Stmt]; 2], span: Span) -> Step {
        self.statements(body)?;
        let continued = self.targets.last_mut().and_then(|target| target.continued.take());
        self.join(continued, span);
        self.statements(step)
    }

    /// One iteration that stands for any number of them.
    fn repeat_blindly(
        &mut self,
        effects: &Effects,
        condition: &Expr,
        parts: [&[Stmt]; 2],
        span: Span,
    ) -> Step {
        effects.assigned.iter().for_each(|local| self.set(*local, None));
        for local in &effects.filled {
            if let Some(cells) = self.state.as_mut().and_then(|state| state.inputs.get_mut(local)) {
                cells.replace(&cells.all(), UNSET | MIXED, Cell::Unknown, &mut self.steps);
            }
        }
        let (skipped, endless) = (self.state.clone(), self.fold(condition) == Some(1));
        self.iteration(parts, span)?;
        self.join(skipped, span);
        if endless {
            self.state = None;
        }
        Ok(())
    }

    fn effects(&mut self, stmt: &Stmt) -> Rc<Effects> {
        let effects = self.loops.entry(stmt.span).or_insert_with(|| {
            let mut effects = Effects::default();
            Node::Stmt(stmt).walk(Proofs::Enter, &mut |node| {
                self.steps += 1;
                match node {
                    Node::Stmt(Stmt { kind: StmtKind::Assign { place, .. }, .. }) => {
                        effects.assigned.extend(place.local())
                    }
                    Node::Stmt(Stmt { kind: StmtKind::Supply { place, .. }, .. }) => {
                        effects.mentions_input = true;
                        effects.filled.extend(place.local().filter(|_| !place.indices.is_empty()));
                    }
                    Node::Expr(expr) => effects.mentions_input |= expr.is_input_read(),
                    _ => {}
                }
            });
            Rc::new(effects)
        });
        Rc::clone(effects)
    }
}
