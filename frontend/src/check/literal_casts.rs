//! Warns of `(u256) (1 << 70)`, whose arithmetic is done as `int` and so never gives the number that is meant.

use zksc_base::{BinaryOp, Diagnostic, Span, Type};

use super::body::Body;
use crate::fold::{Folder, binary};
use crate::tree::{Expr, ExprKind};

impl Body<'_, '_> {
    /// `operand` takes its type from its context, and is cast to `ty`.
    pub fn warn_of_int_arithmetic(&mut self, operand: &Expr, ty: &Type) {
        let folder = Folder { constants: &self.checker.program.constants, known: &|_| None };
        let Err(span) = value(&folder, operand) else { return };
        let name = self.checker.program.schema.type_name(ty);
        let help = match ty {
            Type::Field | Type::Mod(_) => {
                "cast the first number instead, and write a power of two with `pow`".into()
            }
            _ => format!("cast the first number instead, as in `({name}) 1 << n`"),
        };
        let warning =
            Diagnostic::warning("this is worked out as an `int` before the cast, and does not fit one");
        self.checker.program.warn(warning.at(span, "").help(help));
    }
}

/// The value if it is known, or else the first operation on known `int`s whose true result is not an `int`.
fn value(folder: &Folder, expr: &Expr) -> Result<Option<i128>, Span> {
    let (ExprKind::Binary(op, left, right), true) = (&expr.kind, expr.ty == Type::INT) else {
        return Ok(folder.fold(expr));
    };
    let (Some(left), Some(right)) = (value(folder, left)?, value(folder, right)?) else { return Ok(None) };
    let result = binary(*op, left, right, &expr.ty);
    let is_lost = match op {
        BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => result.is_none(),
        BinaryOp::Shl => right >= 0 && result.is_none_or(|result| result >> right != left),
        _ => false,
    };
    if is_lost { Err(expr.span) } else { Ok(result) }
}
