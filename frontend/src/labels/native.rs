//! Finds the checks that only the compute side makes, and warns of those that inference has moved off the prove side.
//!
//! It walks each block once, in order, and follows what the proof *could* see, whatever the labels have become:
//!
//! ```text
//! u64 rest = balance - amount;    both are inputs, so the proof could check this: a warning
//! rest += fee;                    `fee` is native, so it could not, and from here on `rest` is hidden too
//! ```
//!
//! A function that only the compute side runs is walked the same way, once for each pattern of its arguments.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{BinaryOp, Diagnostic, FailureKind, Label, PredicateId, Span, Type, Value};

use super::explain::Explainer;
use super::failures::{self, Range, range_of_type};
use super::functions::Functions;
use super::marks::{NativeValues, is_marked, is_native_variable, names_native, says_native};
use super::reason::feature;
use super::view::{Region, View, destination};
use crate::annotations::{Annotations, FunctionNotes, Role};
use crate::tree::{Expr, ExprKind, Function, FunctionId, LocalId, Place, Program, Root, Stmt, StmtKind};

/// A way in which a block can fail on the compute side alone.
#[derive(Clone, Debug)]
pub struct NativeCheck {
    pub predicate: PredicateId,
    pub kind: FailureKind,
    /// Where a run reports the failure.
    pub span: Span,
    /// The same, or the call that leads there from the block or from a dual function.
    pub site: Span,
    /// False if the prove side could have made the check, and inference has moved it off that side.
    pub marked: bool,
}

/// What the compute side alone does in each body, with the functions that it calls for that.
#[derive(Clone, Debug, Default)]
pub struct NativeWork {
    summaries: Vec<Summary>,
    blocks: Vec<(PredicateId, usize)>,
    duals: FxHashMap<FunctionId, usize>,
}

#[derive(Clone, Debug, Default)]
struct Summary {
    result: Sight,
    /// Each with whether it is marked.
    checks: Vec<(Span, FailureKind, bool)>,
    calls: Vec<(Span, usize, bool)>,
    duals: Vec<FunctionId>,
    /// The first check that is not marked, here or in a callee.
    lost: Option<(Span, FailureKind)>,
}

/// Every such check of every block, in the order of the source. One that is reached by several sites is listed for each.
pub fn native_checks(program: &Program) -> Vec<NativeCheck> {
    let work = &program.native_work;
    let mut all = vec![];
    for &(predicate, block) in &work.blocks {
        let (mut bodies, mut seen) = (vec![block], FxHashSet::default());
        while let Some(body) = bodies.pop() {
            let body = &work.summaries[body];
            bodies.extend(body.duals.iter().filter(|dual| seen.insert(**dual)).map(|dual| work.duals[dual]));
            let mut add = |site, (span, kind, marked): &(Span, FailureKind, bool), outer: bool| {
                all.push(NativeCheck {
                    predicate,
                    kind: kind.clone(),
                    span: *span,
                    site,
                    marked: *marked || outer,
                });
            };
            body.checks.iter().for_each(|check| add(check.0, check, false));
            for &(site, callee, marked) in &body.calls {
                let (mut pending, mut seen) = (vec![(callee, marked)], FxHashSet::default());
                while let Some((callee, marked)) = pending.pop() {
                    if seen.insert((callee, marked)) {
                        let callee = &work.summaries[callee];
                        callee.checks.iter().for_each(|check| add(site, check, marked));
                        pending.extend(callee.calls.iter().map(|call| (call.1, marked || call.2)));
                    }
                }
            }
        }
    }
    all.sort_by_key(|check| (check.predicate, check.site, check.span, check.marked));
    all.dedup_by(|a, b| (a.predicate, a.site, a.span, &a.kind) == (b.predicate, b.site, b.span, &b.kind));
    all
}

/// What the prove side could know of a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Sight {
    /// It is the same in every proof.
    #[default]
    Known,
    Input,
    Hidden,
}

/// How many patterns of arguments one function is walked for. After that, what is not hidden counts as an input.
const PATTERNS: usize = 16;

pub struct Survey<'a> {
    program: &'a Program,
    annotations: &'a Annotations,
    functions: &'a Functions,
    work: NativeWork,
    walked: FxHashMap<FunctionId, Vec<(Vec<Sight>, usize)>>,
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
            warnings: vec![],
        }
    }

    pub fn finish(self) -> (NativeWork, Vec<Diagnostic>) {
        (self.work, self.warnings)
    }

    /// The body of a block or of a dual function.
    pub fn body(&mut self, view: &View<'a>, region: Region, body: &[Stmt]) {
        let mut walk = Walk::new(self, view.id, Some(Explainer { view, region }));
        walk.statements(body);
        let summary = walk.summary;
        match region.proof {
            Some(predicate) => self.work.blocks.push((predicate, self.work.summaries.len())),
            None => _ = self.work.duals.insert(view.id, self.work.summaries.len()),
        }
        self.work.summaries.push(summary);
    }

    fn function(&mut self, id: FunctionId, mut arguments: Vec<Sight>) -> usize {
        let walked = self.walked.entry(id).or_default();
        if walked.len() >= PATTERNS && walked.iter().all(|(pattern, _)| *pattern != arguments) {
            let sight = if arguments.iter().all(|sight| *sight == Sight::Hidden) {
                Sight::Hidden
            } else {
                Sight::Input
            };
            arguments.fill(sight);
        }
        if let Some((_, known)) = walked.iter().find(|(pattern, _)| *pattern == arguments) {
            return *known;
        }
        // A call back into the function finds this until its walk has ended.
        let (index, function) = (self.work.summaries.len(), &self.program.functions[id.index()]);
        let result = arguments.iter().copied().max().unwrap_or_default();
        self.work.summaries.push(Summary { result, ..Summary::default() });
        walked.push((arguments.clone(), index));
        if function.native.is_none() && !self.annotations.functions[id.index()].is_form {
            let mut walk = Walk::new(self, id, None);
            walk.variables
                .extend(function.params.iter().copied().zip(arguments.into_iter().map(|sight| (sight, 0))));
            walk.statements(&function.body);
            self.work.summaries[index] = walk.summary;
        }
        index
    }
}

struct Walk<'s, 'v, 'a> {
    survey: &'s mut Survey<'a>,
    function: &'a Function,
    notes: &'a FunctionNotes,
    /// Set in a block or a dual function, where only what is labelled C is native.
    body: Option<Explainer<'v, 'a>>,
    native_values: NativeValues,
    /// Each with the depth of its declaration.
    variables: FxHashMap<LocalId, (Sight, usize)>,
    depth: usize,
    /// The depth inside the innermost branch on an input.
    input_branch: usize,
    /// Whether the proof could not tell that this point is reached.
    hidden: bool,
    /// Whether the innermost loop, or the function, has been left at such a point.
    left_loop: bool,
    left_function: bool,
    /// The first lost check of the current statement: its site, the expression there, and the check.
    lost: Option<(Span, Option<Expr>, (Span, FailureKind))>,
    summary: Summary,
}

impl<'s, 'v, 'a> Walk<'s, 'v, 'a> {
    fn new(survey: &'s mut Survey<'a>, id: FunctionId, body: Option<Explainer<'v, 'a>>) -> Self {
        Self {
            function: &survey.program.functions[id.index()],
            notes: &survey.annotations.functions[id.index()],
            survey,
            body,
            native_values: NativeValues::default(),
            variables: FxHashMap::default(),
            depth: 0,
            input_branch: 0,
            hidden: false,
            left_loop: false,
            left_function: false,
            lost: None,
            summary: Summary::default(),
        }
    }

    fn proof(&self) -> Option<PredicateId> {
        self.body.and_then(|body| body.region.proof)
    }

    fn is_native(&self, label: Label) -> bool {
        self.body.is_none() || label == Label::C
    }

    fn is_hidden(&self) -> bool {
        self.hidden || self.left_loop || self.left_function
    }

    fn variable(&self, local: LocalId) -> Sight {
        let is_native_parameter = self.body.is_some()
            && self.notes.locals[local.index()].role == Role::Parameter
            && self.function.locals[local.index()].label == Label::C;
        if is_native_parameter || is_native_variable(self.notes, self.proof(), local) {
            return Sight::Hidden;
        }
        self.variables.get(&local).map_or(Sight::Input, |variable| variable.0)
    }

    fn statements(&mut self, body: &[Stmt]) {
        for stmt in body.iter().filter(|stmt| !self.notes.ties.contains(&stmt.span)) {
            let sight = self.own_part(stmt);
            self.warn(stmt);
            if !stmt.bodies().is_empty() {
                self.compound(stmt, sight);
            }
        }
    }

    fn compound(&mut self, stmt: &Stmt, condition: Sight) {
        let (outer, left_loop) = ((self.hidden, self.input_branch), self.left_loop);
        let is_loop = matches!(stmt.kind, StmtKind::Loop { .. });
        self.depth += 1;
        self.hidden |= condition == Sight::Hidden;
        if condition == Sight::Input && !is_loop {
            self.input_branch = self.depth;
        }
        stmt.bodies().into_iter().for_each(|body| self.statements(body));
        self.depth -= 1;
        (self.hidden, self.input_branch) = outer;
        if is_loop {
            self.left_loop = left_loop;
        }
    }

    /// All of the statement but its bodies.
    fn own_part(&mut self, stmt: &Stmt) -> Sight {
        let (notes, proof) = (self.notes, self.proof());
        let parts = stmt.expressions().into_iter();
        let parts: Vec<_> =
            parts.map(|part| self.expression(part, is_marked(notes, proof, stmt, part))).collect();
        let mut sight = parts.iter().map(|part| part.0).max().unwrap_or_default();
        let ranges: Vec<_> = parts.iter().map(|part| part.1).collect();
        let (is_native, marked) = (self.is_native(stmt.label), says_native(notes, proof, stmt));
        let text = |message: &Expr| match &message.kind {
            ExprKind::Literal(Value::String(text)) => Some(text.clone()),
            _ => None,
        };
        match &stmt.kind {
            StmtKind::Let(local, value) => {
                self.variables.insert(*local, (sight, self.depth));
                self.body
                    .into_iter()
                    .for_each(|body| self.native_values.declare(body.view, body.region, *local, value));
            }
            StmtKind::Assign { place, op, value } => {
                let (old, depth) = destination(stmt).map_or((Sight::Hidden, 0), |local| {
                    (self.variable(local), self.variables.get(&local).map_or(0, |variable| variable.1))
                });
                if depth < self.input_branch {
                    sight = sight.max(Sight::Input);
                }
                if is_native {
                    let indices = &parts[..parts.len() - 1];
                    self.place(
                        place,
                        indices,
                        old.max(indices.iter().map(|part| part.0).max().unwrap_or_default()),
                        marked,
                    );
                    let failure = op.and_then(|op| {
                        let ty = element_type(place);
                        let right = ranges[ranges.len() - 1];
                        let divides = matches!(op, BinaryOp::Div | BinaryOp::Rem);
                        let right = if divides { failures::of_divisor(value, right) } else { right };
                        failures::of_operator(op, ty, range_of_type(ty), right).1
                    });
                    failure
                        .into_iter()
                        .for_each(|kind| self.check(stmt.span, kind, sight.max(old), marked, Some(value)));
                }
                let replaces = op.is_none()
                    && depth == self.depth
                    && place.indices.is_empty()
                    && matches!(place.root, Root::Local(_));
                let new = if self.is_hidden() {
                    Sight::Hidden
                } else if replaces {
                    sight
                } else {
                    sight.max(old)
                };
                self.variables.extend(destination(stmt).map(|local| (local, (new, depth))));
            }
            StmtKind::Supply { place, .. } => self.place(place, &parts[..parts.len() - 1], sight, true),
            StmtKind::Return(_) => {
                self.summary.result = self.summary.result.max(if self.is_hidden() {
                    Sight::Hidden
                } else if self.input_branch > 0 {
                    sight.max(Sight::Input)
                } else {
                    sight
                });
                self.left_function |= self.is_hidden();
            }
            StmtKind::Break | StmtKind::Continue => self.left_loop |= self.is_hidden(),
            // One that is not marked has been refused.
            StmtKind::Assert { message, .. } if is_native => {
                self.check(
                    stmt.span,
                    FailureKind::Assertion(message.as_ref().and_then(text)),
                    sight,
                    true,
                    None,
                );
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
        sight
    }

    fn place(&mut self, place: &Place, operands: &[(Sight, Range)], sight: Sight, marked: bool) {
        let ranges: Vec<_> = operands.iter().map(|operand| operand.1).collect();
        let first_index = operands.len() - place.indices.len();
        for (span, kind) in failures::of_place(&self.survey.program.schema, place, &ranges) {
            // Whether an index is in range depends on that index alone, and the proof has no null object.
            let index = place.indices.iter().position(|index| index.span == span);
            let own = index.map_or(Sight::Hidden, |index| operands[first_index + index].0);
            self.check(span, kind, if sight == Sight::Hidden { sight } else { own }, marked, None);
        }
    }

    fn expression(&mut self, expr: &Expr, marked: bool) -> (Sight, Range) {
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

        let (hidden, mut operands) = (self.hidden, vec![]);
        let is_lazy = matches!(expr.kind, ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Conditional(..));
        for operand in expr.operands() {
            let is_native_argument =
                matches!(expr.kind, ExprKind::DualCall { .. }) && operand.label == Label::C;
            operands.push(self.expression(operand, marked || is_native_argument));
            self.hidden |= is_lazy && operands[0].0 == Sight::Hidden;
        }
        self.hidden = hidden;
        let mut sight = operands.iter().map(|operand| operand.0).max().unwrap_or_default();
        let ranges: Vec<_> = operands.iter().map(|operand| operand.1).collect();
        let (range, failure) = failures::of_expression(&program.schema, expr, &ranges);
        let is_native = self.is_native(expr.label);
        if let Some(kind) = failure.filter(|_| is_native) {
            let marked = marked || kind == FailureKind::Null;
            self.check(expr.span, kind, sight, marked, Some(expr));
        }
        match &expr.kind {
            ExprKind::Read(place) => {
                sight = sight.max(place.local().map_or(Sight::Known, |local| self.variable(local)));
                if is_native {
                    self.place(place, &operands, sight, marked);
                }
            }
            ExprKind::DualCall { function, .. } => {
                self.summary.duals.push(*function);
                sight = Sight::Input;
            }
            ExprKind::Call(..) | ExprKind::Dispatch(..) if is_native => {
                sight = self.call(expr, operands.iter().map(|operand| operand.0).collect(), marked);
            }
            _ => {}
        }
        (if is_feature || is_native_call { Sight::Hidden } else { sight }, range)
    }

    /// An override that is native or hides its result says nothing about the others, so the result is the most visible.
    fn call(&mut self, call: &Expr, arguments: Vec<Sight>, marked: bool) -> Sight {
        let mut result = Sight::Hidden;
        for target in self.survey.functions.receivers.targets(self.survey.program, call) {
            let is_native = self.survey.annotations.is_declared_native(target);
            let marked = marked || is_native || self.is_hidden();
            let pattern = if is_native { vec![Sight::Hidden; arguments.len()] } else { arguments.clone() };
            let callee = self.survey.function(target, pattern);
            self.summary.calls.push((call.span, callee, marked));
            let callee = &self.survey.work.summaries[callee];
            result = result.min(if is_native { Sight::Hidden } else { callee.result });
            if let Some(check) = callee.lost.clone().filter(|_| !marked) {
                self.lose(call.span, Some(call), check);
            }
        }
        result
    }

    fn check(&mut self, span: Span, kind: FailureKind, sight: Sight, marked: bool, expr: Option<&Expr>) {
        let marked = marked || sight != Sight::Input || self.is_hidden();
        self.summary.checks.push((span, kind.clone(), marked));
        if !marked {
            self.lose(span, expr, (span, kind));
        }
    }

    fn lose(&mut self, site: Span, expr: Option<&Expr>, check: (Span, FailureKind)) {
        self.summary.lost.get_or_insert_with(|| check.clone());
        if self.body.is_some() && self.lost.is_none() {
            self.lost = Some((site, expr.cloned(), check));
        }
    }

    fn warn(&mut self, stmt: &Stmt) {
        let (Some(body), Some((site, expr, (span, kind)))) = (self.body, self.lost.take()) else { return };
        let mut warning =
            Diagnostic::warning(format!("the proof leaves out a check for {}", kind.checked_for()))
                .at(site, "only the compute side runs this");
        if span != site {
            warning = warning.also(span, "so this is checked natively, and not proved");
        }
        let help = match stmt.kind {
            StmtKind::Expr(_) => "if a native check is meant, write `C` before the statement",
            StmtKind::Let(..) | StmtKind::Assign { .. } => {
                "to prove it, give it a `CP` variable of its own; if a native check is meant, declare this variable `C`"
            }
            _ => "to prove it, first put it in a `CP` variable; if a native check is meant, in a `C` one",
        };
        self.survey.warnings.push(body.explain_native(warning, expr.as_ref(), stmt).help(help));
    }
}

fn element_type(place: &Place) -> &Type {
    place.indices.iter().fold(&place.root_ty, |ty, _| ty.element().expect("only arrays are indexed"))
}
