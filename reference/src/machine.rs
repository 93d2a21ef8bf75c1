//! The interpreter's state, its calls, and its budgets.

use std::mem;

use zksc_base::host::ProofRequest;
use zksc_base::{Failure, FailureKind, Host, Label, Span, Value, limits};
use zksc_frontend::tree::{Expr, Function, FunctionId, LocalId, Program};

use crate::block::Block;
use crate::collect::Collector;
use crate::rehearse::{Director, Journal};
use crate::stmt::Flow;
use crate::value::{ITEM_BYTES, Val, live_bytes};

pub type Outcome<T> = Result<T, Box<Failure>>;

/// A step is one expression, or as much other work.
const CONSTANT_STEPS: u64 = 60_000_000;
const CONSTANT_BYTES: usize = 256 << 20;
const RUN_BYTES: usize = 1 << 30;

/// The rest of the stack is left to the caller and the host.
const STACK_BYTES: usize = limits::STACK_BYTES / 2;

pub struct Machine<'a> {
    pub program: &'a Program,
    /// A constant has none, and nor has a prove side that runs alone.
    pub host: Option<&'a mut dyn Host>,
    /// Set when the prove side runs alone, on these inputs.
    pub stated: Option<&'a ProofRequest>,
    /// The sides that evaluate the current expression.
    pub side: Label,
    pub frame: Frame<'a>,
    /// The proofs under way, innermost last.
    pub blocks: Vec<Block<'a>>,
    pub calls: Vec<Span>,
    /// The program's constants, each converted at its first use.
    pub constants: Vec<Option<Val>>,
    /// The last wide index or count, before it was narrowed, for the message if it fails.
    pub saturated: Val,
    pub collector: Collector,
    pub director: Option<&'a mut Director<'a>>,
    /// Set during a rehearsal.
    pub journal: Option<Journal>,
    pub locals: Vec<Val>,
    pub steps_left: u64,
    memory_limit: usize,
    stack_start: usize,
}

#[derive(Default)]
pub struct Frame<'a> {
    pub function: Option<&'a Function>,
    /// Where the function's locals start.
    pub base: usize,
    /// Set in a proof's body and in a dual function, where the tree's labels say which sides run. Any other code runs
    /// on the sides of its call.
    pub dual: Option<CallPath>,
}

/// The way from a proof's body to here, which names a witness.
#[derive(Default)]
pub struct CallPath {
    pub prefix: String,
    /// One count for each loop round the current statement.
    pub iterations: Vec<usize>,
}

impl<'a> Machine<'a> {
    pub fn for_run(program: &'a Program, host: &'a mut dyn Host) -> Self {
        Self::new(program, Some(host), u64::MAX, RUN_BYTES)
    }

    pub fn for_constant(program: &'a Program) -> Self {
        Self::new(program, None, CONSTANT_STEPS, CONSTANT_BYTES)
    }

    pub fn for_prove_side(program: &'a Program, request: &'a ProofRequest, function: &'a Function) -> Self {
        let mut machine = Self::new(program, None, u64::MAX, RUN_BYTES);
        machine.locals.resize_with(function.locals.len(), Val::default);
        machine.frame = Frame { function: Some(function), base: 0, dual: Some(CallPath::default()) };
        (machine.stated, machine.side) = (Some(request), Label::P);
        machine
    }

    fn is_constant(&self) -> bool {
        self.host.is_none() && self.stated.is_none()
    }

    fn new(program: &'a Program, host: Option<&'a mut dyn Host>, steps: u64, bytes: usize) -> Self {
        Self {
            program,
            host,
            stated: None,
            side: Label::C,
            frame: Frame::default(),
            blocks: vec![],
            calls: vec![],
            constants: vec![],
            saturated: Val::Void,
            collector: Collector::default(),
            director: None,
            journal: None,
            locals: vec![],
            steps_left: steps,
            memory_limit: bytes,
            stack_start: stack_position(),
        }
    }

    /// Runs the outermost function.
    pub fn enter(&mut self, id: FunctionId, arguments: &[Value]) -> Outcome<Val> {
        let function = &self.program.functions[id.index()];
        let types = function.params.iter().map(|param| &function.locals[param.index()].ty);
        let arguments = types.zip(arguments).map(|(ty, value)| self.import(ty, value)).collect();
        self.run_body(id, arguments, None)
    }

    pub fn result_of(mut self, id: FunctionId, arguments: &[Value]) -> Result<Value, Failure> {
        let at = self.program.functions[id.index()].span;
        self.enter(id, arguments).and_then(|result| self.export(&result, at)).map_err(|failure| *failure)
    }

    pub fn call(
        &mut self,
        id: FunctionId,
        arguments: Vec<Val>,
        dual: Option<CallPath>,
        at: Span,
    ) -> Outcome<Val> {
        let function = &self.program.functions[id.index()];
        if let Some(hash) = function.native {
            return self.hash_bytes(hash, &arguments[0], at);
        }
        self.check_stack(at)?;
        self.spend(function.locals.len() / 4, at)?;
        self.calls.push(at);
        let result = self.run_body(id, arguments, dual);
        self.calls.pop();
        result
    }

    fn run_body(&mut self, id: FunctionId, arguments: Vec<Val>, dual: Option<CallPath>) -> Outcome<Val> {
        let function = &self.program.functions[id.index()];
        let base = self.locals.len();
        self.locals.resize_with(base + function.locals.len(), Val::default);
        let caller = mem::replace(&mut self.frame, Frame { function: Some(function), base, dual });
        for (param, argument) in function.params.iter().zip(arguments) {
            *self.local(*param) = argument;
        }
        let flow = self.run_all(&function.body);
        self.frame = caller;
        self.locals.truncate(base);
        Ok(if let Flow::Return(result) = flow? { result } else { Val::Void })
    }

    pub fn local(&mut self, id: LocalId) -> &mut Val {
        &mut self.locals[self.frame.base + id.index()]
    }

    pub fn eval_all(&mut self, exprs: &'a [Expr]) -> Outcome<Vec<Val>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.eval(expr)?);
        }
        Ok(values)
    }

    /// A failure of the current sides, with the calls that led to it.
    #[cold]
    pub fn failure(&self, kind: FailureKind, at: Span) -> Box<Failure> {
        let block = self.blocks.last().filter(|_| self.side == Label::P);
        let calls = self.calls[block.map_or(0, |block| block.outer_calls)..].iter().rev().copied().collect();
        Box::new(Failure { calls, predicate: block.map(|block| block.predicate), ..Failure::new(kind, at) })
    }

    pub fn located<T>(&self, result: Result<T, FailureKind>, at: Span) -> Outcome<T> {
        result.map_err(|kind| self.failure(kind, at))
    }

    pub fn refuse_in_constant(&self, what: &str, at: Span) -> Outcome<()> {
        if self.is_constant() { Err(self.refusal(&format!("cannot {what}"), at)) } else { Ok(()) }
    }

    pub fn ask_host<T>(
        &mut self,
        what: &str,
        at: Span,
        request: impl FnOnce(&mut dyn Host) -> Result<T, Failure>,
    ) -> Outcome<T> {
        self.refuse_in_constant(what, at)?;
        let host = self.host.as_deref_mut().expect("only the compute side asks the host");
        request(host).map_err(|mut failure| {
            if failure.predicate.is_none() {
                failure.calls.extend(self.calls.iter().rev());
            }
            Box::new(failure)
        })
    }

    #[cold]
    fn refusal(&self, why: &str, at: Span) -> Box<Failure> {
        self.failure(FailureKind::Refused(format!("a constant {why}")), at)
    }

    #[inline]
    pub fn spend(&mut self, steps: usize, at: Span) -> Outcome<()> {
        let Some(left) = self.steps_left.checked_sub(steps as u64) else {
            return Err(self.refusal("must finish within the limit on steps, and this one does not", at));
        };
        self.steps_left = left;
        Ok(())
    }

    /// Accounts for `items` values that are about to be made.
    pub fn reserve(&mut self, items: usize, at: Span) -> Outcome<()> {
        if self.collector.is_due() {
            self.collector.collect();
        }
        self.check_room(items, at)?;
        self.spend(items, at)
    }

    pub fn check_room(&mut self, items: usize, at: Span) -> Outcome<()> {
        let needed = || live_bytes().saturating_add(items.saturating_mul(ITEM_BYTES));
        if needed() <= self.memory_limit {
            return Ok(());
        }
        self.collector.collect();
        // Without some slack, a nearly full heap would be collected at every allocation.
        if needed() <= self.memory_limit / 8 * 7 { Ok(()) } else { Err(self.out_of_memory(at)) }
    }

    pub fn out_of_memory(&self, at: Span) -> Box<Failure> {
        match self.is_constant() {
            false => self.failure(FailureKind::OutOfMemory, at),
            true => self.refusal("must stay within the limit on memory, and this one does not", at),
        }
    }

    fn check_stack(&self, at: Span) -> Outcome<()> {
        let used = self.stack_start.abs_diff(stack_position()) + self.locals.len() * ITEM_BYTES;
        match self.is_constant() {
            _ if used <= STACK_BYTES => Ok(()),
            false => Err(self.failure(FailureKind::StackOverflow, at)),
            true => Err(self.refusal("must stay within the limit on recursion, and this one does not", at)),
        }
    }
}

fn stack_position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}
