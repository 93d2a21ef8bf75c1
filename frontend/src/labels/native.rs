//! Finds the checks that only the compute side makes, and warns of those that inference has moved off the prove side.
//!
//! It walks each block in order, and follows what the proof *could* see, whatever the labels have become:
//!
//! ```text
//! u64 rest = balance - amount;    both are inputs, so the proof could check this: a warning
//! rest += fee;                    `fee` is native, so it could not, and from here on `rest` is hidden too
//! ```
//!
//! A check is lost if its operands and its path may together depend on an input and on nothing native. Every doubt counts
//! that way. An array or an object is as visible as its most visible part. Writes through references are not followed:
//! a cell that the walk has seen made may hold anything that the body can see.
//!
//! A function that only the compute side runs is walked the same way, once for each pattern of its path and arguments.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{BinaryOp, Diagnostic, FailureKind, Label, PredicateId, Span, Type, Value};

use super::counters::{Counters, conjuncts};
use super::explain::Explainer;
use super::failures::{self, Range, range_of_type};
use super::flow::Flow;
use super::functions::Functions;
use super::marks::{NativeValues, is_marked, is_native_variable, names_native, says_native};
use super::reason::feature;
use super::sight::Sight;
use super::view::{Region, View};
use super::work::{NativeWork, Summary};
use crate::annotations::{Annotations, FunctionNotes, Role};
use crate::tree::{Expr, ExprKind, Function, FunctionId, LocalId, Place, Program, Root, Stmt, StmtKind};

/// How many patterns one function is walked for. After that, all of a pattern counts as its most visible part.
const PATTERNS: usize = 16;

/// The sight of a call's path, and then of each argument.
type Pattern = Vec<Sight>;

type Operand = (Sight, Range);

pub struct Survey<'a> {
    program: &'a Program,
    annotations: &'a Annotations,
    functions: &'a Functions,
    work: NativeWork,
    walked: FxHashMap<FunctionId, Vec<(Pattern, usize)>>,
    /// The summaries that are known to lose no check.
    harmless: FxHashSet<usize>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Survey<'a> {
    pub fn new(program: &'a Program, annotations: &'a Annotations, functions: &'a Functions) -> Self {
        Self {
            program,
            annotations,
            functions,
            work: NativeWork::default(),
            walked: FxHashMap::default(),
            harmless: FxHashSet::default(),
            warnings: vec![],
        }
    }

    pub fn finish(self) -> (NativeWork, Vec<Diagnostic>) {
        (self.work, self.warnings)
    }

    /// The body of a block or of a dual function.
    pub fn body(&mut self, view: &View<'a>, region: Region, body: &'a [Stmt]) {
        // What decides whether a dual function is called is not followed.
        let path = if region.proof.is_some() { Sight::Known } else { Sight::Input };
        let summary =
            Walk::new(self, view.id, body, Some(Explainer { view, region }), Sight::Input).run(&[path]);
        match region.proof {
            Some(predicate) => self.work.blocks.push((predicate, self.work.summaries.len())),
            None => _ = self.work.duals.insert(view.id, self.work.summaries.len()),
        }
        self.work.summaries.push(summary);
    }

    fn function(&mut self, id: FunctionId, mut pattern: Pattern) -> usize {
        let walked = self.walked.entry(id).or_default();
        let most = pattern.iter().copied().max().unwrap_or_default();
        if walked.len() >= PATTERNS && walked.iter().all(|(known, _)| *known != pattern) {
            pattern.fill(most);
        }
        if let Some((_, known)) = walked.iter().find(|(known, _)| *known == pattern) {
            return *known;
        }
        // A call back into the function finds this until its walk has ended.
        let (index, function) = (self.work.summaries.len(), &self.program.functions[id.index()]);
        let result =
            if pattern[1..].contains(&Sight::Input) { Sight::Input } else { Sight::all(pattern.clone()) };
        self.work.summaries.push(Summary { result, ..Summary::default() });
        walked.push((pattern.clone(), index));
        if function.native.is_none() && !self.annotations.functions[id.index()].is_form {
            self.work.summaries[index] = Walk::new(self, id, &function.body, None, most).run(&pattern);
        }
        index
    }
}

struct Walk<'s, 'v, 'a> {
    survey: &'s mut Survey<'a>,
    function: &'a Function,
    notes: &'a FunctionNotes,
    statements: &'a [Stmt],
    /// Set in a block or a dual function, where only what is labelled C is native.
    body: Option<Explainer<'v, 'a>>,
    /// The most that anything here can be, and so what a cell may hold.
    ceiling: Sight,
    native_values: NativeValues,
    flow: Flow,
    counters: Counters,
    /// The first lost check of the current statement.
    lost: Option<Lost<'a>>,
    losses: Vec<(&'a Stmt, Lost<'a>)>,
    summary: Summary,
}

struct Lost<'a> {
    site: Span,
    /// The expression there.
    expr: Option<&'a Expr>,
    check: (Span, FailureKind),
}

impl<'s, 'v, 'a> Walk<'s, 'v, 'a> {
    fn new(
        survey: &'s mut Survey<'a>,
        id: FunctionId,
        statements: &'a [Stmt],
        body: Option<Explainer<'v, 'a>>,
        ceiling: Sight,
    ) -> Self {
        Self {
            function: &survey.program.functions[id.index()],
            notes: &survey.annotations.functions[id.index()],
            survey,
            statements,
            body,
            ceiling,
            native_values: body
                .map(|body| NativeValues::of(body.view, body.region, statements))
                .unwrap_or_default(),
            flow: Flow::default(),
            counters: Counters::new(statements),
            lost: None,
            losses: vec![],
            summary: Summary::default(),
        }
    }

    fn run(mut self, pattern: &[Sight]) -> Summary {
        let parameters = self.function.params.iter().copied().zip(pattern[1..].iter().copied());
        while self.flow.start(pattern[0], parameters.clone()) {
            (self.summary, self.losses) = Default::default();
            self.statements(self.statements);
        }
        if let Some(body) = self.body {
            self.survey.warnings.extend(self.losses.iter().map(|(stmt, lost)| warning(body, stmt, lost)));
        }
        self.summary
    }

    fn proof(&self) -> Option<PredicateId> {
        self.body.and_then(|body| body.region.proof)
    }

    fn is_native(&self, label: Label) -> bool {
        self.body.is_none() || label == Label::C
    }

    fn variable(&self, local: LocalId) -> Sight {
        let is_native_parameter = self.body.is_some()
            && self.notes.locals[local.index()].role == Role::Parameter
            && self.function.locals[local.index()].label == Label::C;
        if is_native_parameter || is_native_variable(self.notes, self.proof(), local) {
            return Sight::Hidden;
        }
        self.flow.variable(local)
    }

    fn statements(&mut self, body: &'a [Stmt]) {
        for stmt in body.iter().filter(|stmt| !self.notes.ties.contains(&stmt.span)) {
            if stmt.bodies().is_empty() {
                self.simple(stmt);
                self.losses.extend(self.lost.take().map(|lost| (stmt, lost)));
            } else {
                self.compound(stmt);
            }
        }
    }

    fn compound(&mut self, stmt: &'a Stmt) {
        self.flow.enter(stmt);
        let counter =
            if let StmtKind::Loop { step, .. } = &stmt.kind { self.counters.counter(step) } else { None };
        let (marked, mut condition) = (says_native(self.notes, self.proof(), stmt), Sight::Known);
        for test in conjuncts(stmt.expressions()[0]) {
            let ((sight, _), operands) = self.with_operands(test, marked);
            (condition, self.flow.path) = (condition.and(sight), self.flow.path.and(sight));
            if let (Some(counter), [_, right]) = (counter, &operands[..]) {
                self.counters.assume(counter, test, right.1);
            }
        }
        self.losses.extend(self.lost.take().map(|lost| (stmt, lost)));
        let path = self.flow.path;
        for body in stmt.bodies() {
            self.flow.path = path;
            self.statements(body);
            self.flow.end_body(body);
        }
        counter.into_iter().for_each(|counter| self.counters.release(counter));
        self.flow.leave(stmt, condition);
    }

    fn simple(&mut self, stmt: &'a Stmt) {
        let (notes, proof) = (self.notes, self.proof());
        let parts = stmt.expressions().into_iter();
        let parts: Vec<_> =
            parts.map(|part| self.expression(part, is_marked(notes, proof, stmt, part))).collect();
        let sight = Sight::all(parts.iter().map(|part| part.0));
        let (is_native, marked) = (self.is_native(stmt.label), says_native(notes, proof, stmt));
        let text = |message: &Expr| match &message.kind {
            ExprKind::Literal(Value::String(text)) => Some(text.clone()),
            _ => None,
        };
        match &stmt.kind {
            StmtKind::Let(local, _) => {
                self.flow.declare(*local, sight);
                self.counters.declare(*local, parts[0].1);
            }
            StmtKind::Assign { place, op, value } => {
                let (right, operands) = parts.split_last().expect("the value is the last part");
                let old = self.place(place, operands, is_native, marked);
                let sight = if op.is_some() { sight.and(old.0) } else { sight };
                if let Some(op) = op.filter(|_| is_native) {
                    let divides = matches!(op, BinaryOp::Div | BinaryOp::Rem);
                    let right = if divides { failures::of_divisor(value, right.1) } else { right.1 };
                    let failure = failures::of_operator(op, element_type(place), old.1, right).1;
                    failure
                        .into_iter()
                        .for_each(|kind| self.check(stmt.span, kind, sight, marked, Some(value)));
                }
                if let Root::Local(local) = place.root {
                    self.flow.assign(local, sight, place.indices.is_empty());
                }
            }
            StmtKind::Supply { place, .. } => _ = self.place(place, &parts[..parts.len() - 1], true, false),
            StmtKind::Return(_) => {
                self.summary.result = self.summary.result.max(sight.and(self.flow.path));
                self.flow.exit(stmt);
            }
            StmtKind::Break | StmtKind::Continue => self.flow.exit(stmt),
            // One that is not marked has been refused.
            StmtKind::Assert { message, .. } if is_native => {
                let kind = FailureKind::Assertion(message.as_ref().and_then(text));
                self.check(stmt.span, kind, sight, true, None);
            }
            StmtKind::Fail(message) if is_native => {
                self.check(
                    stmt.span,
                    FailureKind::Fail(text(message).unwrap_or_default()),
                    sight,
                    true,
                    None,
                );
            }
            _ => {}
        }
    }

    /// Notes the checks of the place if it is native, and gives what it holds.
    fn place(&mut self, place: &Place, operands: &[Operand], is_native: bool, marked: bool) -> Operand {
        let (roots, indices) = operands.split_at(operands.len() - place.indices.len());
        let root =
            place.local().map_or(Sight::all(roots.iter().map(|root| root.0)), |local| self.variable(local));
        if is_native {
            let ranges: Vec<_> = operands.iter().map(|operand| operand.1).collect();
            for (span, kind) in failures::of_place(&self.survey.program.schema, place, &ranges) {
                // Whether an index is in range depends on that index alone, and the proof has no null object.
                let index = place.indices.iter().position(|index| index.span == span);
                let own =
                    index.filter(|_| root != Sight::Hidden).map_or(Sight::Hidden, |index| indices[index].0);
                self.check(span, kind, own, marked, None);
            }
        }
        let range = place.local().and_then(|local| self.counters.range(local));
        (
            root.and(Sight::all(indices.iter().map(|index| index.0))),
            range.or(range_of_type(element_type(place))),
        )
    }

    fn expression(&mut self, expr: &'a Expr, marked: bool) -> Operand {
        self.with_operands(expr, marked).0
    }

    fn with_operands(&mut self, expr: &'a Expr, marked: bool) -> (Operand, Vec<Operand>) {
        let Survey { program, annotations, .. } = *self.survey;
        let is_feature = feature(expr).is_some() && !matches!(expr.kind, ExprKind::Literal(Value::String(_)));
        let takes_list = expr.operands().first().is_some_and(|first| {
            matches!(first.ty, Type::List(_))
                && !matches!(expr.kind, ExprKind::Call(..) | ExprKind::DualCall { .. })
        });
        let is_native_call = names_native(program, annotations, expr)
            || self.body.is_some_and(|body| self.native_values.is_receiver(body.view, body.region, expr));
        let marked = marked
            || is_native_call
            || takes_list
            || is_feature && !matches!(expr.kind, ExprKind::Call(..) | ExprKind::Dispatch(..));

        let (path, mut operands) = (self.flow.path, vec![]);
        for operand in expr.operands() {
            let is_native_argument =
                matches!(expr.kind, ExprKind::DualCall { .. }) && operand.label == Label::C;
            operands.push(self.expression(operand, marked || is_native_argument));
            if matches!(expr.kind, ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Conditional(..)) {
                self.flow.path = path.and(operands[0].0);
            }
        }
        self.flow.path = path;
        let (sights, ranges): (Vec<_>, Vec<_>) = operands.iter().copied().unzip();
        let (all, any) = (Sight::all(sights.clone()), sights.iter().copied().max().unwrap_or(Sight::Known));
        let (mut range, failure) = failures::of_expression(&program.schema, expr, &ranges);
        let is_native = self.is_native(expr.label);
        if let Some(kind) = failure.filter(|_| is_native) {
            let marked = marked || kind == FailureKind::Null;
            self.check(expr.span, kind, all, marked, Some(expr));
        }
        let sight = match &expr.kind {
            ExprKind::Read(place) => {
                let held = self.place(place, &operands, is_native, marked);
                range = held.1;
                held.0
            }
            ExprKind::DualCall { function, .. } => {
                self.summary.duals.push(*function);
                Sight::Input
            }
            ExprKind::Call(..) | ExprKind::Dispatch(..) if is_native => self.call(expr, &sights, marked),
            ExprKind::Conditional(..) => sights[0].and(sights[1].max(sights[2])),
            ExprKind::NewRef(_) => self.ceiling,
            ExprKind::New(class, _)
                if program.schema.class(*class).fields.iter().any(|field| field.mutable) =>
            {
                self.ceiling
            }
            ExprKind::New(..) | ExprKind::Array(_) => any,
            _ => all,
        };
        let sight = match sight {
            _ if is_feature || is_native_call => Sight::Hidden,
            // A callee that saw no input may have made the cell.
            Sight::Known if expr.ty != Type::String && program.schema.is_context_aware(&expr.ty) => {
                self.ceiling
            }
            _ => sight,
        };
        ((sight, range), operands)
    }

    /// An override that is native or hides its result says nothing about the others, so the result is the most visible.
    fn call(&mut self, call: &'a Expr, arguments: &[Sight], marked: bool) -> Sight {
        let targets = self.survey.functions.receivers.targets(self.survey.program, call);
        let choice = if targets.len() > 1 { arguments[0].max(Sight::Known) } else { Sight::Known };
        let (path, mut result) = (self.flow.path.and(choice), Sight::Hidden);
        for target in targets {
            let is_hidden = self.survey.annotations.is_declared_native(target) || path == Sight::Hidden;
            let pattern = if is_hidden {
                vec![Sight::Hidden; 1 + arguments.len()]
            } else {
                [&[path], arguments].concat()
            };
            let callee = self.survey.function(target, pattern);
            self.summary.calls.push((call.span, callee, marked || is_hidden));
            result = result.max(self.survey.work.summaries[callee].result);
            // Only here has every walk of a callee ended.
            if self.body.is_some() && !marked && self.lost.is_none() {
                let check = self.survey.work.lost(callee, &mut self.survey.harmless);
                self.lost = check.map(|check| Lost { site: call.span, expr: Some(call), check });
            }
        }
        result
    }

    fn check(&mut self, span: Span, kind: FailureKind, sight: Sight, marked: bool, expr: Option<&'a Expr>) {
        let marked = marked || sight.and(self.flow.path) != Sight::Input;
        self.summary.checks.push((span, kind.clone(), marked));
        if !marked {
            self.lost.get_or_insert(Lost { site: span, expr, check: (span, kind) });
        }
    }
}

fn warning(body: Explainer, stmt: &Stmt, &Lost { site, expr, check: (span, ref kind) }: &Lost) -> Diagnostic {
    let mut warning = Diagnostic::warning(format!("the proof leaves out a check for {}", kind.checked_for()))
        .at(site, "only the compute side runs this");
    if span != site {
        warning = warning.also(span, "so this is checked natively, and not proved");
    }
    let help = match stmt.kind {
        StmtKind::Expr(_) => "if a native check is meant, write `C` before the statement",
        StmtKind::Let(..) | StmtKind::Assign { .. } => {
            "to prove it, give it a `CP` variable of its own; if a native check is meant, declare this variable `C`"
        }
        StmtKind::Supply { .. } => {
            "to prove it, write `<==`; or assert what the proof needs, and first put the index in a `C` variable"
        }
        _ => "to prove it, first put it in a `CP` variable; if a native check is meant, in a `C` one",
    };
    body.explain_native(warning, expr, stmt).help(help)
}

fn element_type(place: &Place) -> &Type {
    place.indices.iter().fold(&place.root_ty, |ty, _| ty.element().expect("only arrays are indexed"))
}
