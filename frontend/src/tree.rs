//! The typed, labelled tree: what the front end hands to lowering and to the reference interpreter.
//!
//! Names are resolved, generic functions instantiated, and every conversion is explicit. A tree that reaches a later
//! stage obeys every typing, label and projection rule.
//!
//! An index, a length, the count of a shift and the scrutinee of a `switch` are never of a [`Type::Wide`].
//!
//! Labels differ from one another only in a proof's body and in a dual function. In any other function everything
//! carries the function's own label, and runs on the sides on which the call does.

use std::collections::BTreeMap;

use zksc_base::limits::MAX_ERRORS;
use zksc_base::{
    BinaryOp, ByteHash, ClassId, Diagnostic, FileId, Label, PredicateId, Schema, Span, Type, UnaryOp, Value,
    id,
};

use crate::labels::NativeWork;

id!(FunctionId);
id!(MethodId);
id!(ConstantId);
id!(
    /// An index into [`Function::locals`]. A proof's body shares the table of the function that holds it.
    LocalId
);

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub schema: Schema,
    pub functions: Vec<Function>,
    pub methods: Vec<Method>,
    pub constants: Vec<Constant>,
    pub main: Option<FunctionId>,
    /// The functions marked `export`, apart from `main`.
    pub exports: Vec<FunctionId>,
    pub tests: Vec<Test>,
    /// The verification key of each imported predicate, whose points have not been checked.
    pub imported_keys: BTreeMap<PredicateId, FileId>,
    /// What is legal but probably a mistake.
    pub warnings: Vec<Diagnostic>,
    pub native_work: NativeWork,
    /// The statements and conditions that the prove side runs only because their results go on to `<-`.
    pub hint_work: Vec<Span>,
}

impl Program {
    pub(crate) fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < MAX_ERRORS
            && !self.warnings.iter().any(|known| known.primary == warning.primary)
        {
            self.warnings.push(warning);
        }
    }
}

#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    pub must_fail: bool,
    pub function: FunctionId,
}

/// An array or an object, whose type is not context-aware. Other constants are literals where they are used.
#[derive(Clone, Debug)]
pub struct Constant {
    /// Unique in the program, as are the names of classes and enums.
    pub name: String,
    pub ty: Type,
    pub value: Value,
}

/// A method and its overrides, which share their parameters, result and label.
///
/// A call that can reach only some of them may have a copy of its own, so that the rest do not narrow it.
#[derive(Clone, Debug)]
pub struct Method {
    /// The topmost class that declares it.
    pub class: ClassId,
    pub name: String,
    /// The function to run for each class of `class`'s family, in the order of their ids.
    pub targets: Vec<FunctionId>,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Unique in the program: `f`, `Class.m`, `sum<3>`, or `Class.m#7` for a copy.
    pub name: String,
    /// A method's first parameter is `this`, of the class that declares the body.
    pub params: Vec<LocalId>,
    pub result: Type,
    pub label: Label,
    /// A dual function is CP, and so is its result.
    pub dual: bool,
    /// Set on the circuit form of a byte hash. The compute side may use a native one in place of the body.
    pub native: Option<ByteHash>,
    pub locals: Vec<Local>,
    pub body: Vec<Stmt>,
    /// The name, where it is declared.
    pub span: Span,
}

impl Function {
    /// Its name without the number of a copy.
    pub fn source_name(&self) -> &str {
        self.name.split_once('#').map_or(&self.name, |(name, _)| name)
    }
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub ty: Type,
    pub label: Label,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// The sides on which any part of it runs.
    pub label: Label,
    pub span: Span,
}

/// Scopes are gone: each local has one `Let`, and is used only later in the same list of statements.
#[derive(Clone, Debug)]
pub enum StmtKind {
    Let(LocalId, Expr),
    /// The place's operands and indices, the old value if there is an `op`, the value, then the write.
    /// A failure of `op` is located at the statement.
    Assign {
        place: Place,
        op: Option<BinaryOp>,
        value: Expr,
    },
    /// `x[i] <- e`. The root is a [`Root::Computed`]. All of it runs at C, in the order of `Assign`.
    Supply {
        place: Place,
        value: Expr,
    },
    /// `witness T y <- e`. The value runs at C, and the local is CP and immutable.
    /// `site` is the local's name, with `#2`, `#3` and so on where the function has used that name before.
    Witness {
        local: LocalId,
        site: String,
        free: bool,
        value: Expr,
    },
    Expr(Expr),
    /// A side that the statement has and the condition lacks has the same projection in both arms.
    If {
        condition: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    /// The condition has the statement's label. `continue` goes to `step`.
    Loop {
        condition: Expr,
        body: Vec<Stmt>,
        step: Vec<Stmt>,
    },
    /// As for `If`, with the scrutinee as the condition. The last arm of an exhaustive switch is its default.
    Switch {
        scrutinee: Expr,
        arms: Vec<Arm>,
        default: Vec<Stmt>,
    },
    /// Leaves the innermost loop or switch, and has its label.
    Break,
    Continue,
    Return(Option<Expr>),
    /// The message is evaluated only on failure. Where the prove side can run it, it is a literal.
    Assert {
        condition: Expr,
        message: Option<Expr>,
    },
    /// At P in a block or a dual function, the compute side carries on past it.
    Fail(Expr),
    /// `log(a, b)`. Everything else is labelled as if it were not there, and the prove side's meaning leaves it out.
    ///
    /// Its label is the sides that get to it and can see every condition on the way, and it is no part of the label of
    /// a statement round it. An argument has no effect, proof or dual call, and is not `void`. Its own label, in any
    /// function, is the sides that can evaluate it, and the labels inside it are ignored. Its failure is only shown.
    Log(Vec<Expr>),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub values: Vec<Value>,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// The sides that evaluate it. Operands have the same label, except for the arguments of a dual call, which have
    /// their parameters' labels, and a proof's body.
    pub label: Label,
    pub span: Span,
}

/// Operands are evaluated left to right, and a failure is located at the expression unless said otherwise.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A scalar, a string or `null`.
    Literal(Value),
    Read(Box<Place>),
    Unary(UnaryOp, Box<Expr>),
    /// `Eq` and `Ne` take two operands of any one type.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `&&`
    And(Box<Expr>, Box<Expr>),
    /// `||`
    Or(Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    /// From a number, `bool` or enum to a number: an integer, a field or a modular number.
    Cast(Box<Expr>),
    /// To a superclass, or from `proofOf[name]` to `proof`. Arrays, lists and references are invariant.
    Upcast(Box<Expr>),
    /// To a subclass. `null` passes if that class is context-aware, which a subclass of such a class need not be.
    Downcast(Box<Expr>),
    /// False for `null`.
    InstanceOf(Box<Expr>, ClassId),
    Array(Vec<Expr>),
    /// `[e; N]`. The element is evaluated once.
    Repeat(Box<Expr>),
    New(ClassId, Vec<Expr>),
    NewRef(Box<Expr>),
    /// `new T[n]`. Unless `n` is 0, `T` has a zero value:
    /// a number, `bool`, enum, string, nullable type, or an array of such.
    NewList(Box<Expr>),
    /// Of a list or an array, as an `int`.
    Length(Box<Expr>),
    Push(Box<Expr>, Box<Expr>),
    Pop(Box<Expr>),
    /// A function or `super.m()`.
    Call(FunctionId, Vec<Expr>),
    /// `site` is the callee's name in the source, numbered like the site of a witness.
    ///
    /// A witness's full name is the sites of the dual calls that lead to it and then its own, joined by dots. Each
    /// site is followed by `[k]` for every loop round it in its function or block, outermost first, where `k` counts
    /// iterations from 0: `sumOfRoots.floorSqrt[2].root`.
    DualCall {
        function: FunctionId,
        site: String,
        args: Vec<Expr>,
    },
    /// The first argument is the receiver, as a [`Method::class`]. It is checked for null after all the arguments.
    Dispatch(MethodId, Vec<Expr>),
    Builtin(Builtin, Vec<Expr>),
    /// Either form of proof. It runs at C; a `prove` has no computed inputs, and a body that is wholly P.
    Proof(Box<ProofBlock>),
    Verify {
        proof: Box<Expr>,
        predicate: PredicateId,
        public: Vec<Expr>,
    },
    /// `pf.x`, by the index of the public input. Fails on `null`.
    Claim(Box<Expr>, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Print,
    Poseidon,
    ToBits,
    FromBits,
    RandomField,
    Load,
    Save {
        secret: bool,
    },
    /// `(a, b, n)`, of one unsigned type.
    MulMod,
    /// `(a, n)`, of one unsigned type.
    InvMod,
    /// `(a, e, n)`. `a` and `n` have one unsigned type, and `e` any.
    PowMod,
    /// `(x, e)`: a field or a modular number, and an unsigned integer.
    Pow,
    /// From a `u8[N]` to a `uint<8 * N>`.
    FromBytes {
        big_endian: bool,
    },
    ToBytes {
        big_endian: bool,
    },
    /// A string's bytes, as a `u8[]`. Only the library can name it.
    Utf8,
}

/// Something that is read or written: the root's operands are evaluated, then each index, and only then is the root
/// accessed. An index is checked as soon as it is known, and its failure is located at it.
#[derive(Clone, Debug)]
pub struct Place {
    pub root: Root,
    /// The type of the root, before any index.
    pub root_ty: Type,
    /// Into nested arrays, outermost first, each of any integer type.
    pub indices: Vec<Expr>,
    /// The location of a null object, a bad list index, or an input that is unassigned or assigned twice.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Root {
    Local(LocalId),
    /// A computed input of an enclosing block. Only the part that is accessed has to be assigned, or unassigned.
    Computed(LocalId),
    Constant(ConstantId),
    /// An array that some other expression gives.
    Temporary(Expr),
    Deref(Expr),
    /// An index into the fields of the expression's class.
    Field(Expr, usize),
    /// A list, and an index of any integer type.
    Element(Expr, Expr),
}

#[derive(Clone, Debug)]
pub struct ProofBlock {
    pub predicate: PredicateId,
    /// One for each of the predicate's inputs, in the schema's order. Every `with` value is evaluated before the
    /// first computed input is allocated. One left unassigned is a failure located at its declaration.
    pub inputs: Vec<ProofInput>,
    pub body: Vec<Stmt>,
    /// From its first word to the end of its body.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ProofInput {
    /// The body's own CP local for it.
    pub local: LocalId,
    /// The value of a `with` entry, at C. A computed input has none.
    pub value: Option<Expr>,
}
