//! The state of one run, and how a failure leaves it.

use std::any::Any;
use std::mem::offset_of;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use zksc_base::{Failure, FailureKind, Host, Span, Type, Value, show};

use super::layout::BUFFER_STRIDE;
use super::wide::Operands;
use super::{Cause, Image, Static};
use crate::heap::{self, Address, Heap, OutOfMemory, WORD, stack};

/// The most stack that a program takes: a million calls of an ordinary function, and quick to run out of.
const MAX_STACK_BYTES: usize = 128 << 20;

/// A failure keeps this many of the innermost calls.
const MAX_CALLS: usize = 1 << 16;

pub const STACK_LIMIT_OFFSET: usize = offset_of!(Machine, stack_limit);
pub const STATICS_OFFSET: usize = offset_of!(Machine, statics_start);
pub const SCRATCH_OFFSET: usize = offset_of!(Machine, scratch);
pub const RUNS_OFFSET: usize = offset_of!(Machine, heap.runs);

/// Every generated function and every helper takes a pointer to this.
#[repr(C)]
pub(super) struct Machine<'a> {
    stack_limit: usize,
    statics_start: *const Address,
    /// For generated code: a failure's site, or the result of a slow path, which preserves every register.
    scratch: usize,
    pub heap: Heap,
    pub image: &'a Image,
    pub host: &'a mut dyn Host,
    /// For each open block, the witnesses that it has reached.
    pub blocks: Vec<Vec<(String, Value)>>,
    pub operands: Operands,
    statics: Vec<Address>,
    stack_top: usize,
    stop: Option<Stop>,
}

/// Why the run is ending.
pub(super) enum Stop {
    /// It takes its location from the next site.
    Unlocated(FailureKind),
    Located(Failure),
    /// A panic cannot unwind through generated code, so it is carried past it.
    Panic(Box<dyn Any + Send>),
}

impl From<FailureKind> for Stop {
    fn from(kind: FailureKind) -> Self {
        Self::Unlocated(kind)
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Located(failure)
    }
}

impl From<OutOfMemory> for Stop {
    fn from(_: OutOfMemory) -> Self {
        FailureKind::OutOfMemory.into()
    }
}

/// What a helper returns when it has succeeded and has no other result.
pub(super) const DONE: usize = 1;

/// Runs a function to its end. A failure that comes before its first operation is located at `span`.
///
/// # Safety
///
/// `entry` is the entry stub of a function that was generated with `image`, and `arguments` are of its parameters' types.
pub unsafe fn run(
    image: &Image,
    entry: *const u8,
    arguments: &[(&Type, &Value)],
    span: Span,
    host: &mut dyn Host,
) -> Result<(), Failure> {
    let stack_top = stack::here();
    let lowest = stack::lowest_address().ok_or(Failure::refused("cannot find the stack's bounds", span))?;
    let mut machine = Machine {
        // The other half is for the helpers and the host.
        stack_limit: stack_top - MAX_STACK_BYTES.min(stack_top.saturating_sub(lowest) / 2),
        statics_start: std::ptr::null(),
        scratch: 0,
        heap: Heap::new(class_pointers(image), heap::default_limit()),
        image,
        host,
        blocks: vec![],
        operands: Operands::default(),
        statics: vec![],
        stack_top,
        stop: None,
    };
    // SAFETY: the caller vouches for the stub, and this is the type of every stub.
    let entry = unsafe { std::mem::transmute::<*const u8, Entry>(entry) };
    match machine.start(entry, arguments).err().or(machine.stop.take()) {
        None => Ok(()),
        Some(Stop::Unlocated(kind)) => Err(Failure::new(kind, span)),
        Some(Stop::Located(failure)) => Err(failure),
        Some(Stop::Panic(payload)) => resume_unwind(payload),
    }
}

type Entry = extern "C" fn(&mut Machine, Address);

fn class_pointers(image: &Image) -> Vec<Vec<usize>> {
    let pointers = |class| {
        let fields = image.fields(zksc_base::ClassId::new(class));
        fields.filter(|(ty, ..)| super::layout::is_pointer(ty)).map(|(_, offset, _)| offset).collect()
    };
    (0..image.classes.len()).map(pointers).collect()
}

impl<'a> Machine<'a> {
    /// Out of line, so that every frame that holds a pointer is below `stack_top`.
    #[inline(never)]
    fn start(&mut self, entry: Entry, arguments: &[(&Type, &Value)]) -> Result<(), Stop> {
        for item in &self.image.statics {
            let word = match item {
                Static::Constant(ty, value) => self.build_constant(ty, value)?,
                Static::Code(address) => Address(*address),
            };
            self.statics.push(word);
        }
        self.statics_start = self.statics.as_ptr();

        // The stub reads the buffer before anything can collect, so it need not be a root.
        let mut words = vec![0usize; arguments.len() * BUFFER_STRIDE / WORD];
        let buffer = Address(words.as_mut_ptr().expose_provenance());
        for (index, (ty, value)) in arguments.iter().enumerate() {
            self.write(ty, value, buffer.plus(index * BUFFER_STRIDE))?;
        }
        entry(self, buffer);
        Ok(())
    }

    pub fn ty(&self, index: usize) -> &'a Type {
        &self.image.types[index]
    }

    pub fn span(&self, site: usize) -> Span {
        self.image.sites[site].span
    }

    /// Runs the body of a helper that can fail.
    #[inline(always)]
    pub fn attempt(&mut self, body: impl FnOnce(&mut Self) -> Result<usize, Stop>) -> usize {
        let result = catch_unwind(AssertUnwindSafe(|| body(self)));
        result.unwrap_or_else(|payload| Err(Stop::Panic(payload))).unwrap_or_else(|stop| {
            self.stop = Some(stop);
            0
        })
    }

    /// Builds something on the heap. Collections happen only here, and never while `build` is at work.
    #[inline(always)]
    pub fn allocating(
        &mut self,
        mut build: impl FnMut(&mut Self) -> Result<Address, OutOfMemory>,
    ) -> Result<Address, OutOfMemory> {
        if self.heap.is_collection_due() {
            self.collect();
        }
        build(self).or_else(|OutOfMemory| {
            self.collect();
            build(self)
        })
    }

    fn collect(&mut self) {
        self.heap.collect(&self.statics, self.stack_top);
    }
}

/// Each function calls this on its way out of a failure: first where it happened, then at every call that led there.
pub(super) extern "C" fn unwind(machine: &mut Machine, site: usize) -> usize {
    let site = &machine.image.sites[site];
    let mut failure = match (&site.cause, machine.stop.take()) {
        (Cause::NoStack, _) => {
            machine.stop = Some(FailureKind::StackOverflow.into());
            return DONE;
        }
        (Cause::Check(kind), _) => Failure::new(kind.clone(), site.span),
        (_, Some(Stop::Unlocated(kind))) => Failure::new(kind, site.span),
        (cause, Some(Stop::Located(mut failure))) => {
            if matches!(cause, Cause::Call) {
                add_calls(&mut failure, &[site.span]);
            }
            failure
        }
        (_, stop) => {
            machine.stop = stop;
            return DONE;
        }
    };
    add_calls(&mut failure, &site.inlined);
    machine.stop = Some(failure.into());
    DONE
}

/// Ends a failure in an argument of a `log`, and gives the string that stands for it.
pub(super) extern "C" fn recover(machine: &mut Machine, site: usize) -> usize {
    unwind(machine, site);
    machine.attempt(|machine| {
        let kind = match machine.stop.take().expect("unwinding leaves a cause") {
            Stop::Unlocated(kind) | Stop::Located(Failure { kind, .. }) => kind,
            panic => return Err(panic),
        };
        Ok(machine.new_string(&show::failed(&kind))?.0)
    })
}

fn add_calls(failure: &mut Failure, calls: &[Span]) {
    if failure.predicate.is_none() && failure.calls.len() < MAX_CALLS {
        failure.calls.extend_from_slice(calls);
    }
}
