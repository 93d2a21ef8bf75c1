//! Tells early that a loop has no bound known at compile time.
//!
//! A bounded loop that goes on under a secret condition must keep testing something known that can end it. One that
//! does not is refused after a few iterations. One that does, but never ends, runs into the limits instead.

use zksc_base::{Diagnostic, Span, Type};
use zksc_ir::view::{Block, End, Function, FunctionId, Op, OpKind, ValueId, View};

use super::value::Value;
use super::{Flow, Stop};

/// How many iterations in a row may pass without a test, for loops that end when a flag or an array runs out.
const PATIENCE: usize = 16;

pub const HOW_TO_BOUND: &str = "bound it with a constant, as in `for (int i = 0; i < N && condition; i++)`, \
                                or use a counted loop with `break`";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Other,
    Literal,
    /// A `bool` that may have a say in leaving a loop, other than as that loop's own condition.
    Test,
}

pub struct Bounds {
    /// By function and value.
    uses: Vec<Vec<Use>>,
    /// Whether a test has come out known since the innermost loop's iteration began.
    tested: bool,
    /// How many operations, other than `assert` and `fail`, have been certain to fail.
    pub failures: usize,
}

impl Bounds {
    pub fn new(view: &View) -> Self {
        let classify = |function: &Function| {
            let mut uses = vec![Use::Other; function.values.len()];
            mark(function, &function.body, &mut uses);
            uses
        };
        Self { uses: view.functions.iter().map(classify).collect(), tested: false, failures: 0 }
    }

    pub fn observe(&mut self, function: FunctionId, ids: &[ValueId], values: &[Value]) {
        if let ([id], [Value::Bool(_)]) = (ids, values) {
            self.tested |= self.uses[function.index()][id.index()] == Use::Test;
        }
    }
}

/// Classifies the block's values, and says whether it can leave or fail on purpose.
fn mark(function: &Function, block: &Block, uses: &mut [Use]) -> bool {
    let test = |ids: &[ValueId], uses: &mut [Use]| {
        for id in ids {
            if uses[id.index()] == Use::Other {
                uses[id.index()] = Use::Test;
            }
        }
    };
    let mut leaves = !matches!(block.end, End::Yield(_) | End::Condition(..));
    for op in &block.ops {
        let inner = op.regions.iter().fold(false, |any, region| mark(function, region, uses) | any);
        let gives_bool = op.results.iter().any(|id| function.values[id.index()].ty == Type::Bool);
        leaves |= inner || matches!(op.kind, OpKind::Assert(_) | OpKind::Fail { .. });
        match op.kind {
            OpKind::Constant(_) => op.results.iter().for_each(|id| uses[id.index()] = Use::Literal),
            OpKind::If if !inner && !gives_bool => {}
            _ => test(&op.operands, uses),
        }
    }
    match &block.end {
        End::Yield(values) | End::Break { values, .. } => test(values, uses),
        End::Return(value) => test(value.as_slice(), uses),
        End::Condition(..) | End::Unreachable => {}
    }
    leaves
}

/// One run of one loop.
pub struct Watch {
    pub span: Span,
    pub iterations: usize,
    /// Whether some iteration went on only under a secret condition.
    pub secret: bool,
    /// How many certain failures there had been when this iteration began.
    failures: usize,
    literal_condition: bool,
    /// Whether this iteration's own condition was known, and so a test.
    own_test: bool,
    untested: usize,
    /// The enclosing loop's flag, with the tests of this loop's finished iterations.
    outer: bool,
}

impl Watch {
    pub fn new(op: &Op, function: FunctionId, bounds: &Bounds) -> Self {
        let is_literal = |id: ValueId| bounds.uses[function.index()][id.index()] == Use::Literal;
        Self {
            span: op.span,
            iterations: 0,
            secret: false,
            failures: 0,
            literal_condition: matches!(op.regions[0].end, End::Condition(id, _) if is_literal(id)),
            own_test: false,
            untested: 0,
            outer: false,
        }
    }

    pub fn begin(&mut self, bounds: &mut Bounds) {
        self.outer |= std::mem::take(&mut bounds.tested);
        self.own_test = false;
        self.failures = bounds.failures;
    }

    pub fn tested(&mut self) {
        self.own_test = !self.literal_condition;
    }

    pub fn end(&mut self, secret: bool, bounds: &Bounds) -> Flow {
        self.iterations += 1;
        self.secret |= secret;
        self.untested = if self.own_test || bounds.tested { 0 } else { self.untested + usize::from(secret) };
        if self.untested > PATIENCE { Err(self.unbounded()) } else { Ok(()) }
    }

    /// Running off the end of an array, or overflowing, is not a bound.
    pub fn ended_by_accident(&self, bounds: &Bounds) -> bool {
        bounds.failures > self.failures && self.untested > 0 && !self.own_test && !bounds.tested
    }

    pub fn close(self, bounds: &mut Bounds) {
        bounds.tested |= self.outer;
    }

    pub fn unbounded(&self) -> Stop {
        let diagnostic = Diagnostic::error("this loop has no bound that is known at compile time")
            .at(self.span, "whether it goes on depends only on the proof's inputs")
            .note("a circuit has a fixed size, so every loop on the prove side is unrolled")
            .help(HOW_TO_BOUND)
            .help("if only the compute side needs the loop, declare its variables `C`");
        Stop::Refused(Box::new(diagnostic))
    }
}
