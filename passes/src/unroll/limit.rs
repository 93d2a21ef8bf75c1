//! The limits on unrolling, which keep its time and memory proportional to `--max-constraints`.

use zksc_base::limits::MAX_VALUE_DEPTH;
use zksc_base::{Diagnostic, Span};

use super::bound::{HOW_TO_BOUND, Watch};
use super::{Flow, Stop, Unroller};

/// Each limit is this many, times the sum of the constraint limit and [`ALLOWANCE`].
const STEPS_PER_CONSTRAINT: usize = 16;
const NODES_PER_CONSTRAINT: usize = 2;
const STAMPED_NODES_PER_CONSTRAINT: usize = 64;

/// An input takes several times the memory of another node in the later stages, even if no constraint uses it.
const CONSTRAINTS_PER_INPUT: usize = 6;

/// Much work makes no constraint, so even a low limit allows some.
const ALLOWANCE: usize = 1 << 18;

/// How deeply calls, loops and branches may nest at once.
const MAX_DEPTH: usize = 40_000;

const MAX_TABLES: usize = 64;
const STEPS_PER_TABLE: usize = 1 << 19;

pub struct Budget {
    scale: usize,
    pub steps: usize,
    /// The scalars of all inputs and witnesses.
    inputs: usize,
    /// The nodes of every graph but the one being built.
    pub other_nodes: usize,
    /// The nodes that the template calls in the graph being built stand for.
    pub stamped: usize,
    /// The tables that the library has been allowed to work out.
    tables: usize,
    pub depth: usize,
    /// How deep in an object the work is.
    objects: usize,
}

impl Budget {
    /// The library's tables come on top of the limit, so that they never put a program past it.
    pub fn allow_table(&mut self) -> bool {
        let is_allowed = self.tables < MAX_TABLES;
        self.tables += usize::from(is_allowed);
        is_allowed
    }

    pub fn new(max_constraints: usize) -> Self {
        // Ids have 32 bits, and memory runs out long before they do.
        let scale = max_constraints.min(1 << 28) + ALLOWANCE;
        Self { scale, steps: 0, inputs: 0, other_nodes: 0, stamped: 0, tables: 0, depth: 0, objects: 0 }
    }
}

/// A limit that was passed, and the best place to blame.
pub struct Excess {
    what: &'static str,
    limit: usize,
    span: Span,
    /// The enclosing loop that had gone round most often: its place, its iterations and whether secrets can end it.
    longest: Option<(Span, usize, bool)>,
    recursing: bool,
}

impl Excess {
    pub fn inside(mut self: Box<Self>, watch: &Watch) -> Box<Self> {
        if watch.iterations > self.longest.map_or(0, |longest| longest.1) {
            self.longest = Some((watch.span, watch.iterations, watch.secret));
        }
        self
    }

    pub fn explain(&self, predicate: &str, max_constraints: usize) -> Diagnostic {
        let Self { what, limit, .. } = self;
        let diagnostic = Diagnostic::error(format!("predicate `{predicate}` is too large to unroll"))
            .note(format!("it passed {limit} {what}, the limit for {max_constraints} constraints"));
        let diagnostic = match self.longest {
            Some((span, iterations, secret)) => {
                let words = format!("this loop was still going after {iterations} iterations");
                let diagnostic = diagnostic.at(span, words);
                match secret {
                    true => diagnostic.help(format!("if the loop has no compile-time bound, {HOW_TO_BOUND}")),
                    false => diagnostic,
                }
            }
            None if self.recursing => diagnostic.at(self.span, "in a recursion").help(HOW_TO_BOUND_RECURSION),
            None => diagnostic.at(self.span, "the limit was passed here"),
        };
        diagnostic.help("if it is meant to be this large, raise `--max-constraints`")
    }
}

const HOW_TO_BOUND_RECURSION: &str =
    "bound the recursion with a parameter that starts at a constant, as in `if (depth == 0) return ...;`";

impl Unroller<'_> {
    /// Accounts for work that is about to be done. A step is about one operation, or 16 bytes kept.
    pub(super) fn spend(&mut self, steps: usize) -> Flow {
        let budget = &mut self.budget;
        budget.steps = budget.steps.saturating_add(steps);
        let own = self.scope.builder.graph().nodes.len();
        // An origin takes as much room as two nodes.
        let nodes = own + budget.other_nodes + 2 * self.library.origins.len();
        if budget.steps > budget.scale * STEPS_PER_CONSTRAINT + budget.tables * STEPS_PER_TABLE {
            return Err(self.exceeded("steps", self.budget.scale * STEPS_PER_CONSTRAINT));
        }
        if nodes > budget.scale * NODES_PER_CONSTRAINT {
            return Err(self.exceeded("operations", self.budget.scale * NODES_PER_CONSTRAINT));
        }
        if budget.stamped > budget.scale * STAMPED_NODES_PER_CONSTRAINT {
            return Err(self.exceeded(
                "operations, counting every call",
                self.budget.scale * STAMPED_NODES_PER_CONSTRAINT,
            ));
        }
        Ok(())
    }

    /// Checks that there is room for this many more nodes, before the time is spent on making them.
    pub(super) fn reserve(&mut self, nodes: usize) -> Flow {
        if nodes > self.budget.scale * NODES_PER_CONSTRAINT {
            return Err(self.exceeded("operations", self.budget.scale * NODES_PER_CONSTRAINT));
        }
        self.spend(nodes)
    }

    /// Checks that there is room for an input of this many scalars.
    pub(super) fn reserve_input(&mut self, width: usize) -> Flow {
        let limit = self.budget.scale / CONSTRAINTS_PER_INPUT;
        self.budget.inputs = self.budget.inputs.saturating_add(width);
        if self.budget.inputs > limit {
            return Err(self.exceeded("input scalars", limit));
        }
        self.spend(width)
    }

    #[cold]
    fn exceeded(&self, what: &'static str, limit: usize) -> Stop {
        let recursing = self.is_recursing();
        Stop::Exceeded(Box::new(Excess { what, limit, span: self.span, longest: None, recursing }))
    }

    /// Checks that the stack has room for a call.
    pub(super) fn check_depth(&self) -> Flow {
        if self.budget.depth <= MAX_DEPTH {
            return Ok(());
        }
        let diagnostic = match self.is_recursing() {
            true => Diagnostic::error("this recursion has no bound that is known at compile time"),
            false => Diagnostic::error("calls nest too deeply for the prove side"),
        };
        let diagnostic = diagnostic
            .at(self.span, format!("still going {} calls deep", self.active.iter().sum::<u32>()))
            .note(format!("every call is unrolled, to a depth of {MAX_DEPTH} calls, loops and branches"));
        let diagnostic =
            if self.is_recursing() { diagnostic.help(HOW_TO_BOUND_RECURSION) } else { diagnostic };
        Err(Stop::Refused(Box::new(diagnostic)))
    }

    fn is_recursing(&self) -> bool {
        self.active.iter().any(|&calls| calls > 1)
    }

    /// Runs `visit` on the inside of an object, if the stack has room.
    pub(super) fn inside_object<T>(&mut self, visit: impl FnOnce(&mut Self) -> Flow<T>) -> Flow<T> {
        if self.budget.objects == MAX_VALUE_DEPTH {
            return Err(self.refuse(&format!("this object nests more than {MAX_VALUE_DEPTH} deep")));
        }
        self.budget.objects += 1;
        let result = visit(self);
        self.budget.objects -= 1;
        result
    }
}
