//! The syntax tree: a file as it is written, with no name resolved.

use std::borrow::Cow;
use std::rc::Rc;

use num_bigint::BigUint;
use zksc_base::{BinaryOp, Label, Span};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A label that the source writes out.
#[derive(Clone, Copy, Debug)]
pub struct Stated {
    pub label: Label,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct File {
    pub imports: Vec<Import>,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub struct Import {
    /// A path, or the name of a library module.
    pub name: Name,
    pub is_library: bool,
    /// The name after `as`.
    pub alias: Option<Name>,
}

#[derive(Clone, Debug)]
pub enum Item {
    Constant(Rc<Constant>),
    Alias(Rc<Alias>),
    Enum {
        name: Name,
        variants: Vec<Name>,
    },
    Class(Rc<Class>),
    Function(Rc<Function>),
    /// The function has the test's name.
    Test {
        must_fail: bool,
        function: Rc<Function>,
    },
}

#[derive(Clone, Debug)]
pub struct Constant {
    pub ty: Type,
    pub name: Name,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Alias {
    pub name: Name,
    pub generics: Vec<Generic>,
    pub ty: Type,
}

/// `N`, or `type T`.
#[derive(Clone, Debug)]
pub struct Generic {
    pub name: Name,
    pub is_type: bool,
}

/// What stands between `<` and `>`. One with the shape of a type, such as `N` or `SIZES[0]`, may still be a length.
#[derive(Clone, Debug)]
pub enum Argument {
    Type(Type),
    Value(Expr),
}

#[derive(Clone, Debug)]
pub struct Class {
    pub label: Option<Stated>,
    pub name: Name,
    pub generics: Vec<Generic>,
    pub parent: Option<Type>,
    pub fields: Vec<Field>,
    pub methods: Vec<Rc<Function>>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub mutable: bool,
    pub ty: Type,
    pub name: Name,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub exported: bool,
    pub label: Option<Stated>,
    pub dual: bool,
    pub result: Type,
    pub name: Name,
    pub generics: Vec<Generic>,
    pub params: Vec<Param>,
    pub body: Vec<Stmt>,
    /// The closing brace.
    pub end: Span,
    /// The names of the proofs in the body, at any depth.
    pub predicates: Vec<Name>,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub label: Option<Stated>,
    pub ty: Type,
    pub name: Name,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Void,
    Named(Box<Path>),
    ProofOf(Name),
    Array(Box<Type>, Box<Expr>),
    List(Box<Type>),
    Ref(Box<Type>),
}

/// `Point`, or `curves.Point<Fq>`.
#[derive(Clone, Debug)]
pub struct Path {
    pub module: Option<Name>,
    pub name: Name,
    pub args: Vec<Argument>,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// Of a branch or a loop, only the heading.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// `var` has no type.
    Declare {
        label: Option<Stated>,
        ty: Option<Type>,
        variables: Vec<(Name, Expr)>,
    },
    Assign {
        target: Expr,
        op: Option<BinaryOp>,
        value: Expr,
    },
    Supply {
        target: Expr,
        value: Expr,
    },
    /// `<==`
    Tie {
        target: Expr,
        value: Expr,
    },
    Witness {
        input: Computed,
        value: Expr,
    },
    Expr(Option<Stated>, Expr),
    Block(Vec<Stmt>),
    If {
        condition: Expr,
        then: Box<Stmt>,
        otherwise: Option<Box<Stmt>>,
    },
    /// `for` or `while`.
    Loop {
        init: Vec<Stmt>,
        condition: Option<Expr>,
        step: Vec<Stmt>,
        body: Box<Stmt>,
    },
    ForEach(Box<ForEach>),
    DoWhile {
        body: Box<Stmt>,
        condition: Expr,
    },
    Switch {
        scrutinee: Expr,
        arms: Vec<Arm>,
    },
    Break,
    Continue,
    Return(Option<Expr>),
    Assert {
        condition: Expr,
        message: Option<Expr>,
    },
    Fail(Expr),
}

#[derive(Clone, Debug)]
pub struct ForEach {
    pub label: Option<Stated>,
    /// `var` has none.
    pub ty: Option<Type>,
    pub name: Name,
    pub collection: Expr,
    pub body: Stmt,
}

#[derive(Clone, Debug)]
pub struct Arm {
    /// Empty for `default`.
    pub values: Vec<Expr>,
    pub body: Vec<Stmt>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// Whether only its context can decide its type, as for `1 + 2` or `[null]`.
    pub flexible: bool,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(BigUint),
    Bool(bool),
    String(String),
    Byte(u8),
    Bytes(Vec<u8>),
    Null,
    /// A variable, a field of `this`, a constant, a generic length, or `this`.
    Name(String),
    Super,
    Prefix(Prefix, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Cast(Box<Type>, Box<Expr>),
    InstanceOf(Box<Expr>, Box<Type>),
    Array(Vec<Expr>),
    Repeat(Box<Expr>, Box<Expr>),
    Index(Box<Expr>, Box<Expr>),
    /// `a[i..j]`, where either bound may be left out.
    Slice(Box<Expr>, [Option<Box<Expr>>; 2]),
    Member(Box<Expr>, Name),
    New(Box<Type>, Vec<Expr>),
    /// The type of the elements, and how many there are.
    NewList(Box<Type>, Box<Expr>),
    Call(Box<Call>),
    Proof(Box<Proof>),
    Verify {
        proof: Box<Expr>,
        predicate: Name,
        public: Vec<Expr>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Plus,
    Minus,
    Bang,
    Tilde,
    Star,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub receiver: Option<Expr>,
    pub name: Name,
    pub generics: Vec<Argument>,
    pub args: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Proof {
    /// False for `prove`.
    pub computes: bool,
    pub name: Name,
    pub computed: Inputs<Computed>,
    pub given: Inputs<Given>,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Inputs<T> {
    pub public: Vec<T>,
    pub secret: Vec<T>,
}

impl<T> Default for Inputs<T> {
    fn default() -> Self {
        Self { public: vec![], secret: vec![] }
    }
}

#[derive(Clone, Debug)]
pub struct Computed {
    pub free: bool,
    pub ty: Type,
    pub name: Name,
}

/// A `with` entry.
#[derive(Clone, Debug)]
pub struct Given {
    pub name: Name,
    pub value: Option<Expr>,
}

impl Argument {
    pub fn span(&self) -> Span {
        match self {
            Argument::Type(ty) => ty.span,
            Argument::Value(value) => value.span,
        }
    }

    /// The same text as an expression, if it can be one.
    pub fn as_value(&self) -> Option<Cow<'_, Expr>> {
        let mut ty = match self {
            Argument::Type(ty) => ty,
            Argument::Value(value) => return Some(Cow::Borrowed(value)),
        };
        let (whole, mut indices) = (ty.span, vec![]);
        while let TypeKind::Array(element, index) = &ty.kind {
            indices.push(index.clone());
            ty = element;
        }
        let TypeKind::Named(path) = &ty.kind else { return None };
        let named = |name: &Name| Expr::new(ExprKind::Name(name.text.clone()), name.span);
        let base = match &path.module {
            _ if !path.args.is_empty() => return None,
            Some(base) => Expr::new(ExprKind::Member(Box::new(named(base)), path.name.clone()), ty.span),
            None => named(&path.name),
        };
        let element = |base, index| Expr::new(ExprKind::Index(Box::new(base), index), whole);
        Some(Cow::Owned(indices.into_iter().fold(base, element)))
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        use BinaryOp::*;
        let flexible = match &kind {
            ExprKind::Number(_) | ExprKind::Null => true,
            ExprKind::Prefix(Prefix::Plus | Prefix::Minus | Prefix::Tilde, first)
            | ExprKind::Binary(Shl | Shr, first, _)
            | ExprKind::Repeat(first, _) => first.flexible,
            ExprKind::Binary(Add | Sub | Mul | Div | Rem | And | Or | Xor, a, b)
            | ExprKind::Conditional(_, a, b) => a.flexible && b.flexible,
            ExprKind::Array(elements) => elements.iter().all(|element| element.flexible),
            // Should a user's function have one of these names, it is merely checked later than it might be.
            ExprKind::Call(call) => match call.name.text.as_str() {
                "rotl" | "rotr" | "ref" => call.args.first().is_some_and(|arg| arg.flexible),
                name => name.starts_with("wrapping_") && call.args.iter().all(|arg| arg.flexible),
            },
            _ => false,
        };
        Self { kind, span, flexible }
    }
}
