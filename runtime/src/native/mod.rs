//! What the compute projection's machine code runs against. `docs/native.md` describes the whole.

mod arithmetic;
mod convert;
mod equal;
mod helper;
mod inputs;
mod io;
pub mod layout;
mod limbs;
mod machine;
mod memory;
mod proofs;
mod trace;
mod wide;

use zksc_base::{ClassId, FailureKind, Schema, Span, Type, Value};

pub use helper::{BYTE_HASHES, Helper, WIDE_OPERATORS};
use layout::ClassLayout;
pub use machine::{RUNS_OFFSET, SCRATCH_OFFSET, STACK_LIMIT_OFFSET, STATICS_OFFSET, run};

/// The tables that go with a program's machine code, which names their entries by index.
#[derive(Debug)]
pub struct Image {
    pub schema: Schema,
    pub classes: Vec<ClassLayout>,
    pub types: Vec<Type>,
    pub sites: Vec<Site>,
    pub statics: Vec<Static>,
    /// Whether the helpers report events, as the code does.
    pub trace: bool,
}

impl Image {
    pub fn new(schema: Schema, trace: bool) -> Self {
        let classes =
            (0..schema.classes.len()).map(|id| ClassLayout::new(&schema, ClassId::new(id))).collect();
        Self { schema, classes, types: vec![], sites: vec![], statics: vec![], trace }
    }

    /// Each field's type, offset and whether it is mutable.
    fn fields(&self, class: ClassId) -> impl Iterator<Item = (&Type, usize, bool)> {
        let offsets = &self.classes[class.index()].offsets;
        let fields = self.schema.class(class).fields.iter().zip(offsets);
        fields.map(|(field, &offset)| (&field.ty, offset, field.mutable))
    }
}

/// A place at which a function can stop.
#[derive(Clone, Debug)]
pub struct Site {
    pub cause: Cause,
    pub span: Span,
    /// The calls that were inlined on the way here, innermost first.
    pub inlined: Vec<Span>,
}

#[derive(Clone, Debug)]
pub enum Cause {
    Check(FailureKind),
    /// A helper has failed, and has said why.
    Helper,
    /// A function has failed.
    Call,
    /// The function has no stack to start on. The failure is located at the call to it.
    NoStack,
}

/// One word of the table that each run starts by filling.
#[derive(Clone, Debug)]
pub enum Static {
    /// A pointer to this value, which is of a pointer type.
    Constant(Type, Value),
    /// The address of a function, for dispatch.
    Code(usize),
}
