//! An MLIR module as Rust reads it: operations decoded once, so that their consumers can match on them.
//!
//! The three dialects share these kinds of operation. In `compute` every label is C, and in `prove` every label is P.
//! A `void` expression has no value.

use zksc_base::{BinaryOp, ByteHash, ClassId, Label, PredicateId, Schema, Span, Type, UnaryOp, Value, id};

id!(FunctionId);
id!(MethodId);
id!(GlobalId);
id!(
    /// An SSA value: an index into [`Function::values`].
    ValueId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    Zk,
    Compute,
    Prove,
}

/// The functions of one dialect.
#[derive(Clone, Debug)]
pub struct View {
    pub dialect: Dialect,
    pub schema: Schema,
    pub globals: Vec<Global>,
    pub methods: Vec<Method>,
    pub functions: Vec<Function>,
}

#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub ty: Type,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub struct Method {
    pub class: ClassId,
    pub name: String,
    /// The function to run for each class of `class`'s family, in the order of their ids.
    pub targets: Vec<FunctionId>,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// The name in the typed tree. A predicate's function has a name that no source function can have.
    pub name: String,
    pub kind: FunctionKind,
    /// `main`, a test or a predicate: something outside the module calls it.
    pub entry: bool,
    pub label: Label,
    pub result: Type,
    pub values: Vec<ValueInfo>,
    /// Its parameters are the function's.
    pub body: Block,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionKind {
    Ordinary,
    /// Its first parameter is the call path. In a projection it keeps only that side's parameters.
    Dual,
    /// The circuit form of a byte hash. In `compute`, calls to it have become [`OpKind::Hash`].
    Hash(ByteHash),
    /// In `prove` only: its parameters are the predicate's inputs, in the schema's order.
    Predicate(PredicateId),
}

#[derive(Clone, Debug)]
pub struct ValueInfo {
    pub ty: Type,
    pub label: Label,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub params: Vec<ValueId>,
    pub ops: Vec<Op>,
    pub end: End,
}

/// How control leaves a block. An exit exists on every side on which its target does.
#[derive(Clone, Debug)]
pub enum End {
    /// To the enclosing operation: its results, or the next iteration's values.
    Yield(Vec<ValueId>),
    /// Ends the first region of a `While`: the values go to the body if the condition holds, else to the results.
    Condition(ValueId, Vec<ValueId>),
    /// Leaves an enclosing `While` or `Scope` with its results, skipping `depth` nearer ones.
    Break {
        depth: usize,
        values: Vec<ValueId>,
    },
    Return(Option<ValueId>),
    /// No path gets here: each has left or failed.
    Unreachable,
}

#[derive(Clone, Debug)]
pub struct Op {
    pub kind: OpKind,
    pub operands: Vec<ValueId>,
    pub results: Vec<ValueId>,
    pub regions: Vec<Block>,
    /// The sides on which it runs. For an operation with regions, the sides on which any part of it does.
    pub label: Label,
    pub span: Span,
}

/// Each kind lists its operands. `indices…` are zero or more results of `CheckIndex`, into nested arrays. An index, a
/// length and the count of a shift have at most 64 bits.
#[derive(Clone, Debug, PartialEq)]
pub enum OpKind {
    /// A scalar, a string or `null`.
    Constant(Value),
    Global(GlobalId),
    Unary(UnaryOp),
    /// `Eq` and `Ne` take any one type.
    Binary(BinaryOp),
    /// From a number, `bool` or enum to the result's type: an integer, a field or a modular number.
    Cast,
    Upcast,
    Downcast,
    InstanceOf(ClassId),

    /// `(index)` of any integer type. Fails unless it is below the length, and gives it as an `int`.
    CheckIndex(usize),
    /// `(elements…)`
    Array,
    /// `(element)`
    Repeat,
    /// `(array, indices…)`
    Extract,
    /// `(array, value, indices…)` gives the changed array, and may reuse the operand's storage. Lowering makes that
    /// safe: nothing reads the operand afterwards, except through a `Copy` made before.
    Insert,
    /// `(array)` gives the same value, for a second owner: it is needed where an array that a variable still holds is
    /// bound to another variable, or stays in use across an assignment to it. An argument is only borrowed, so a
    /// function copies a parameter that it assigns to. Every other operation that keeps or returns an array, or reads
    /// one from the heap, sees to its ownership itself. `Global`, `Extract`, `Bind`, `Witness` and an `If` only borrow.
    /// Two variables that are never assigned may share an array.
    ///
    /// In `zk` it also takes a `bool`, to hide a condition from one side. Projection drops those.
    Copy,

    /// `(fields…)`
    New(ClassId),
    /// `(object, indices…)`
    GetField(usize),
    /// `(object, value, indices…)`
    SetField(usize),
    /// `(value)`
    NewRef,
    /// `(reference, indices…)`
    Load,
    /// `(reference, value, indices…)`
    Store,
    /// `(length)` of any integer type.
    NewList,
    /// `(list, index, indices…)`. The list's own index is of any integer type, and is checked here.
    ListGet,
    /// `(list, index, value, indices…)`
    ListSet,
    /// `(list)`
    ListLength,
    /// `(list, value)`
    Push,
    /// `(list)`
    Pop,

    /// `(arguments…)`
    Call(FunctionId),
    /// `(receiver, arguments…)`
    Dispatch(MethodId),
    /// `(condition)`, with its literal message.
    Assert(Option<String>),
    /// `(message)`, a string that is a constant wherever the prove side runs it. With `assertion` it stands for an
    /// `assert` whose message is computed.
    Fail {
        assertion: bool,
    },

    /// `(fields…)`
    Poseidon,
    /// `(bytes)`
    Hash(ByteHash),
    /// `(field)`
    ToBits,
    /// `(bits)`
    FromBits,
    /// `(a, b, n)`, of one unsigned type.
    MulMod,
    /// `(a, n)`, of one unsigned type.
    InvMod,
    /// `(a, e, n)`. `a` and `n` have one unsigned type, and `e` any.
    PowMod,
    /// `(x, e)`: a field or a modular number, and an unsigned integer.
    Pow,
    /// `(bytes)`
    FromBytes {
        big_endian: bool,
    },
    /// `(integer)`
    ToBytes {
        big_endian: bool,
    },
    /// `(value)`
    Print,
    /// `(value)` gives the string that a `log` shows for it.
    Describe,
    /// `(strings…)`. It is C in any function, as are an `Attempt` and all that is in it.
    Log,
    /// `(string)` gives the list of its bytes.
    Utf8,
    RandomField,
    /// `(path)`
    LoadFile,
    /// `(path, value)`
    SaveFile {
        secret: bool,
    },

    /// In `zk` only. `(value)`: a `with` entry, by its index among the inputs, which makes a C value CP.
    Bind(usize),
    /// Allocates a computed input of type `T`. The result, a `ref T`, is used only by `Supply`, `ReadInput` and
    /// `Prove`. Absent from `prove`, where the input is a parameter.
    Declare(PredicateId, usize),
    /// `(input, value, indices…)`
    Supply,
    /// `(input, indices…)`
    ReadInput,
    /// `(path, iterations…)` gives a longer path: the site and `[k]` for each `int` iteration, after a dot unless
    /// `path` is empty. A path is a string, and a block starts with the empty one.
    Descend(String),
    /// `(path, value)` gives the value at CP; in `prove`, `(path)`. The path is the input's full name.
    Witness {
        free: bool,
    },
    /// Opens a block: the witnesses until the matching `Prove` belong to this predicate. Absent from `prove`.
    Begin(PredicateId),
    /// `(inputs…)`, each a `with` value or a `Declare`, ends the block and gives the proof.
    Prove(PredicateId),
    /// `(proof, public inputs…)`
    Verify(PredicateId),
    /// `(proof)` gives a public input, by its index.
    Claim(usize),

    /// `scf.if`: `(condition)`, and two regions.
    If,
    /// `scf.while`: `(initial values…)`, a region that ends in [`End::Condition`], and the body.
    While,
    /// `scf.execute_region`: one region, which a `Break` may leave.
    Scope,
    /// `scf.execute_region` round an argument of a `log`. It gives the string that it yields or, if anything in it
    /// fails, one that says so. No exit leaves it.
    Attempt,
    /// In `zk` only. `scf.execute_region` round a proof's body, from its `Begin` to its `Prove`. No exit leaves it.
    Proof(PredicateId),
}

impl Dialect {
    pub const ALL: [Dialect; 3] = [Dialect::Zk, Dialect::Compute, Dialect::Prove];

    pub fn name(self) -> &'static str {
        match self {
            Dialect::Zk => "zk",
            Dialect::Compute => "compute",
            Dialect::Prove => "prove",
        }
    }

    /// The label of everything in a projection.
    pub fn side(self) -> Option<Label> {
        match self {
            Dialect::Zk => None,
            Dialect::Compute => Some(Label::C),
            Dialect::Prove => Some(Label::P),
        }
    }
}

impl Block {
    /// Visits every operation, each before those in its regions.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Op)) {
        for op in &self.ops {
            visit(op);
            op.regions.iter().for_each(|region| region.walk(visit));
        }
    }
}
