//! Specialises, unrolls and predicates one predicate of the `prove` dialect into a circuit graph.
//!
//! Before: structured code with loops, calls, arrays, objects and references. After: straight-line operations on
//! scalars, in the order in which the program would run them, where each one that can fail is guarded by its path.
//!
//! The code is run once. What is known at compile time is computed; what is not becomes a node. A branch on a secret
//! runs both arms, and their values meet in a `select`.
//!
//! ```text
//! for (int i = 0; i < 2; i++)            %0 = add %n, u8 1 : u8 if %hit[0]
//!   if (hit[i]) n += 1;                  %1 = select %hit[0], %0, %n : u8
//!                                        %2 = add %1, u8 1 : u8 if %hit[1]
//!                                        %3 = select %hit[1], %2, %1 : u8
//! ```

mod array;
mod bound;
mod call;
mod control;
mod input;
mod intrinsic;
mod join;
mod limit;
mod memory;
mod object;
mod operation;
mod pairing;
mod path;
mod place;
mod template;
mod value;
mod versions;
mod wide;

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{Diagnostic, PredicateId, Span};
use zksc_ir::circuit::{Builder, Circuit, Input, Library, NodeId, OriginId};
use zksc_ir::view::{Function, FunctionId, FunctionKind, View};

use self::bound::Bounds;
use self::call::Activation;
use self::control::{Exits, Values};
use self::limit::{Budget, Excess};
use self::memory::{Memories, Recent, Site};
use self::pairing::Ticket;
pub use self::pairing::{InnerKeys, is_verifier};
use self::path::{PathId, Paths};
use self::place::Tables;
use self::template::{Choices, Templates};
use self::value::Value;

/// `max_constraints` is the user's limit, to which the limits on unrolling are proportional.
///
/// With `inner_keys`, each `verify` checks a pairing. Without them it only compares digests, which proves nothing until
/// the circuit is sealed.
pub fn unroll(
    prove: &View,
    predicate: PredicateId,
    max_constraints: usize,
    inner_keys: Option<&InnerKeys>,
) -> Result<Circuit, Diagnostic> {
    let declared = prove.schema.predicate(predicate);
    let is_body = |function: &Function| function.kind == FunctionKind::Predicate(predicate);
    let Some(body) = prove.functions.iter().position(is_body).map(FunctionId::new) else {
        return Err(
            Diagnostic::error(format!("predicate `{}` has no body", declared.name)).at(declared.span, "")
        );
    };
    let run = |templated, allowed| {
        let mut unroller =
            Unroller { inner_keys, ..Unroller::new(prove, predicate, max_constraints, templated, allowed) };
        match unroller.predicate(body) {
            Ok(()) | Err(Stop::Left) => Ok(unroller),
            Err(Stop::Refused(diagnostic)) => Err((diagnostic, unroller.memories.is_used)),
            Err(Stop::Exceeded(excess)) => {
                Err((Box::new(excess.explain(&declared.name, max_constraints)), unroller.memories.is_used))
            }
        }
    };
    // Only running a function shows that it is large, and by then that call is inlined. So if there turn out to be
    // more calls, a second run makes templates from the start.
    let with_templates = |allowed: Option<FxHashSet<Site>>| {
        let mut unroller = run(None, allowed.clone())?;
        let repeated = std::mem::take(&mut unroller.templates.repeated);
        if repeated.is_empty() {
            return Ok(unroller);
        }
        drop(unroller);
        run(Some(repeated), allowed)
    };
    // Likewise for memories. A cell that selectors leave known is a secret in one, which can cost a loop its bound.
    let unroller = match with_templates(None).map(|unroller| (unroller.memories.worthwhile(), unroller)) {
        Ok((None, unroller)) => unroller,
        Ok((allowed, unroller)) => {
            drop(unroller);
            with_templates(allowed).map_err(|refusal| *refusal.0)?
        }
        Err((refusal, true)) => with_templates(Some(FxHashSet::default())).map_err(|_| *refusal)?,
        Err((refusal, false)) => return Err(*refusal),
    };
    let main = unroller.scope.builder.finish(vec![]);
    Ok(unroller.library.finish(declared.name.clone(), unroller.inputs, main))
}

/// Why the code after some point is not unrolled.
enum Stop {
    /// No path gets there: each has failed, or left for an outer target.
    Left,
    Refused(Box<Diagnostic>),
    Exceeded(Box<Excess>),
}

type Flow<T = ()> = Result<T, Stop>;

struct Unroller<'a> {
    view: &'a View,
    predicate: PredicateId,
    inner_keys: Option<&'a InnerKeys>,
    library: Library,
    inputs: Vec<Input>,
    globals: Vec<Option<Value>>,
    templates: Templates,
    memories: Memories,
    known_calls: FxHashMap<(FunctionId, Values), Values>,
    bounds: Bounds,
    budget: Budget,
    /// For each function, how many calls to it are in progress.
    active: Vec<u32>,
    /// The operation being unrolled.
    span: Span,
    scope: Scope<'a>,
}

/// What belongs to the graph being built: the predicate's, or a template's.
struct Scope<'a> {
    builder: Builder,
    paths: Paths,
    /// The path at the start of the graph, and the current one.
    root: PathId,
    path: PathId,
    heap: Value,
    allocated: usize,
    exits: Exits,
    tables: Tables,
    recent: Recent,
    calls: Vec<Activation<'a>>,
    /// A template has none, since no proof but `null` gets into one.
    tickets: Vec<Ticket>,
}

impl<'a> Scope<'a> {
    fn new(builder: Builder, guard: Option<NodeId>, function: &'a str) -> Self {
        let mut paths = Paths::default();
        let path = guard.map_or(PathId::ALWAYS, |guard| paths.extend(PathId::ALWAYS, guard));
        let calls = vec![Activation::outermost(function)];
        let (heap, exits) = (place::empty_heap(), Exits::default());
        Self {
            builder,
            paths,
            root: path,
            path,
            heap,
            allocated: 0,
            exits,
            tables: Tables::default(),
            recent: vec![],
            calls,
            tickets: vec![],
        }
    }

    fn is_in_branch(&self) -> bool {
        self.path != self.root
    }
}

impl<'a> Unroller<'a> {
    fn new(
        view: &'a View,
        predicate: PredicateId,
        max_constraints: usize,
        templated: Option<Choices>,
        allowed: Option<FxHashSet<Site>>,
    ) -> Self {
        let declared = view.schema.predicate(predicate);
        Self {
            view,
            predicate,
            inner_keys: None,
            library: Library::default(),
            inputs: vec![],
            globals: vec![None; view.globals.len()],
            templates: Templates::new(templated),
            memories: Memories { allowed, ..Memories::default() },
            known_calls: FxHashMap::default(),
            bounds: Bounds::new(view),
            budget: Budget::new(max_constraints),
            active: vec![0; view.functions.len()],
            span: declared.span,
            scope: Scope::new(Builder::new(OriginId(0)), None, &declared.name),
        }
    }

    fn predicate(&mut self, body: FunctionId) -> Flow {
        let declared = self.view.schema.predicate(self.predicate);
        let arguments = declared.inputs.iter().map(|input| self.declare(input)).collect::<Flow<_>>()?;
        self.run(body, arguments).map(drop)
    }

    /// The builder, set to the current operation's origin and guard.
    fn emit(&mut self) -> &mut Builder {
        self.scope.builder.origin = self.origin();
        let Scope { builder, paths, path, .. } = &mut self.scope;
        builder.guard = paths.condition(PathId::ALWAYS, *path, builder);
        builder
    }

    fn refuse(&self, title: &str) -> Stop {
        Stop::Refused(Box::new(Diagnostic::error(title).at(self.span, "")))
    }
}
