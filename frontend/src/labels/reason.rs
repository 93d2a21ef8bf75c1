//! Why something exists on one side only.

use zksc_base::{ClassId, Label, Span, Type, Value};

use crate::tree::{Builtin, Expr, ExprKind, FunctionId, LocalId, Stmt, StmtKind};

#[derive(Clone, Copy)]
pub struct Reason {
    pub label: Label,
    pub span: Span,
    pub cause: Cause,
    pub link: Link,
}

#[derive(Clone, Copy)]
pub enum Cause {
    /// It reads a variable of the same function.
    Local(LocalId),
    Call(FunctionId),
    /// It uses something that only the compute side has, as in "uses `print`".
    Feature(&'static str),
    /// The source writes the label.
    Declared,
    /// A predicate of the thing itself, as in "is the program's entry".
    Nature(&'static str),
    /// It is a method of this context-aware class.
    Class(ClassId),
}

pub const OF_AWARE_CLASS: &str = "is a method of a context-aware class";

/// How the cause bears on the thing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Link {
    Value,
    /// The cause is in a condition under which it is assigned or run.
    Condition,
    /// The cause is in a condition under which this loop or switch is left.
    Exit,
}

impl Reason {
    pub fn new(label: Label, span: Span, cause: Cause) -> Self {
        Self { label, span, cause, link: Link::Value }
    }

    pub fn through(self, link: Link) -> Self {
        Self { link, ..self }
    }
}

pub fn other_side(side: Label) -> Label {
    if side == Label::C { Label::P } else { Label::C }
}

pub fn side_name(side: Label) -> &'static str {
    if side == Label::C { "compute" } else { "prove" }
}

/// Why values of the type exist only on the compute side, if they do.
pub fn type_feature(ty: &Type) -> Option<&'static str> {
    match ty {
        Type::List(_) => Some("a list"),
        Type::String => Some("a string"),
        _ => type_feature(ty.element()?),
    }
}

/// Why this very node is compute-only, whatever it reads or calls.
pub fn feature(expr: &Expr) -> Option<Reason> {
    let feature = match &expr.kind {
        ExprKind::Builtin(Builtin::Print, _) => "`print`",
        ExprKind::Builtin(Builtin::RandomField, _) => "`random_field`",
        ExprKind::Builtin(Builtin::Load, _) => "`load`",
        ExprKind::Builtin(Builtin::Save { secret: false }, _) => "`save`",
        ExprKind::Builtin(Builtin::Save { secret: true }, _) => "`save_secret`",
        ExprKind::Proof(_) => "proof creation",
        ExprKind::Claim(..) => "a proof's unverified claim",
        ExprKind::Literal(Value::Null) if matches!(expr.ty, Type::Class(_)) => "a null object",
        _ => type_feature(&expr.ty)?,
    };
    Some(Reason::new(Label::C, expr.span, Cause::Feature(feature)))
}

/// The expressions of a statement that bear on its label. A literal message does not.
pub fn labelled_expressions(stmt: &Stmt) -> Vec<&Expr> {
    let mut expressions = stmt.expressions();
    if let StmtKind::Assert { message: Some(message), .. } | StmtKind::Fail(message) = &stmt.kind
        && matches!(message.kind, ExprKind::Literal(_))
    {
        expressions.pop();
    }
    expressions
}
