//! The unrolled prove side: a straight-line graph of word-level operations.
//!
//! A circuit accepts its inputs when each is of its scalar type and no node fails.

mod build;
mod evaluate;
mod fold;
mod library;
mod parse;
mod poseidon;
mod print;
mod query;
mod scan;
mod verify;
mod wide;

pub use build::Builder;
pub use evaluate::{Value, Values, Violation, evaluate, results};
pub use library::{Copier, Library};
pub use parse::parse;
pub use poseidon::POSEIDON;
pub use print::BINARY_NAMES;
pub use verify::verify;

use num_bigint::BigUint;
use zksc_base::{BinaryOp, FailureKind, Field, IntType, Modulus, Span, Type, UnaryOp, id};

id!(
    /// An index into [`Graph::nodes`]. A node's operands and guard come before it.
    NodeId
);
id!(
    /// An index into [`Circuit::templates`]. A template calls only those before it.
    TemplateId
);
id!(OriginId);

#[derive(Clone, Debug)]
pub struct Circuit {
    pub name: String,
    /// Public inputs, secret inputs, then witnesses. Their scalars, in order, are the parameters of `main`.
    pub inputs: Vec<Input>,
    pub templates: Vec<Template>,
    pub main: Graph,
    pub origins: Vec<Origin>,
}

#[derive(Clone, Debug)]
pub struct Input {
    /// The source name; for a witness, with its call path.
    pub name: String,
    pub ty: Type,
    /// How many scalars it flattens to.
    pub width: usize,
    pub role: Role,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Public,
    Secret,
    /// Secret, and declared by `witness`. With `free`, the source allows it several values.
    Witness {
        free: bool,
    },
}

/// A pure function, specialised to its constant arguments, that is optimised once and stamped out at each call.
///
/// Its arguments are known to be of their types. One that can fail on a path not taken has its guard as a parameter.
#[derive(Clone, Debug)]
pub struct Template {
    pub name: String,
    pub graph: Graph,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    /// Each has exactly one `Param` node.
    pub params: Vec<Scalar>,
    pub nodes: Vec<Node>,
    pub results: Vec<NodeId>,
}

/// Where a node came from. Inside a template the chain stops at the template, and the call's origin continues it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub span: Span,
    /// The function, or the predicate, that holds `span`.
    pub function: String,
    pub caller: Option<OriginId>,
}

/// Enums and class tags are unsigned integers, and a proof is the field element that is its digest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scalar {
    Bool,
    Int(IntType),
    Field,
    /// An unsigned integer of this many bits, which the circuit holds in limbs. No parameter or result is one, or a `Mod`.
    Wide(u16),
    Mod(Modulus),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub op: Op,
    /// Not meaningful for what gives no single value, but for a `Table`.
    pub ty: Scalar,
    /// The `bool` that says whether the path to an operation that can fail is taken; `None` if it always is.
    ///
    /// Under a false guard the operation cannot fail, and gives some value of its type (for `Below`, some value below
    /// the limit), on which the circuit's verdict does not depend. A node that can fail is never dead.
    pub guard: Option<NodeId>,
    pub origin: OriginId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Param(u32),
    /// A negative integer n is p + n.
    Const(Field),
    Unary(UnaryOp, NodeId),
    Binary(BinaryOp, NodeId, NodeId),
    /// To the node's type: keeps the value or fails.
    Cast(NodeId),
    /// The condition, the value if it holds, and the value if not.
    Select(NodeId, NodeId, NodeId),
    /// Fails unless the operand, of any scalar type, is in `0..limit`; gives it in the node's integer type. This checks
    /// indices, enums and tags. The limit is at least 1.
    Below(NodeId, u64),
    /// Cells of the node's type, which any number of `Lookup`s and `Memory`s may share.
    Table(Box<[NodeId]>),
    /// The cell of a `Table` at an index that is known to be in range, as a `Below` is.
    Lookup(NodeId, NodeId),
    /// Rows that can be written, which start as these `Table`s side by side. Each is a memory of its own, however alike.
    Memory(Box<[NodeId]>),
    /// A `Memory`, the step before this one, and an index that is known to be in range. The row there is read with `Part`.
    ///
    /// The steps of a memory are a chain: the `Memory` itself, then `Load`s and `Store`s, each the only one after the last.
    Load([NodeId; 3]),
    /// A `Memory` and the step before this one. It replaces the row that was loaded last.
    Store([NodeId; 2], Box<[NodeId]>),
    /// Fails, in the given way, unless the operand holds.
    Assert(NodeId, Box<FailureKind>),
    /// The given number of canonical bits of a field, least significant first, each read with `Part`.
    ToBits(NodeId, u32),
    /// Fails if the bits make p or more.
    FromBits(Box<[NodeId]>),
    /// Its results are read with `Part`. It has no guard of its own.
    Call(TemplateId, Box<[NodeId]>),
    Part(NodeId, u32),
    /// A constant of type `Wide` or `Mod`.
    Big(BigUint),
    /// Unsigned integers side by side, least significant first. Their widths add up to the node's.
    Concat(Box<[NodeId]>),
    /// As many bits of an unsigned integer as the node's type has, from this position up.
    Slice(NodeId, u32),
    /// The product of the first two modulo the third, all of one `Wide` type. Fails if that is zero.
    MulMod([NodeId; 3]),
    /// The inverse of the first modulo the second. Fails if there is none.
    InvMod(NodeId, NodeId),
    /// `/` on fields or modular numbers, whose divisor the library has shown to be other than zero on every path that
    /// is taken. That lets the constraints leave the check out: they would allow any value for 0 / 0.
    Quotient(NodeId, NodeId),
}
