//! Numbers and operators.

use ark_ff::PrimeField;
use num_bigint::BigUint;
use zksc_base::{BinaryOp, Field, IntType, Span, Type, UnaryOp, Value};

use super::body::{Body, literal, node, read};
use super::types::{is_integer, is_numeric};
use crate::errors::error;
use crate::foreign;
use crate::syntax::ast::{self, Prefix};
use crate::tree::{Expr, ExprKind, Root};

fn number_of_type(magnitude: &BigUint, negative: bool, ty: &Type) -> Option<Value> {
    let negative = negative && *magnitude != BigUint::ZERO;
    match ty {
        Type::Int(int) => {
            let value = i128::try_from(magnitude).ok()? * if negative { -1 } else { 1 };
            int.contains(value).then_some(Value::Int(value))
        }
        Type::Wide(bits) => {
            (!negative && magnitude.bits() <= (*bits).into()).then(|| Value::Big(magnitude.clone()))
        }
        Type::Mod(modulus) => (magnitude < modulus.value())
            .then(|| Value::Big(if negative { modulus.value() - magnitude } else { magnitude.clone() })),
        _ => {
            let value = (*magnitude < Field::MODULUS.into()).then(|| Field::from(magnitude.clone()))?;
            Some(Value::Field(if negative { -value } else { value }))
        }
    }
}

/// Whether the literals of a cast's operand take the cast's type.
///
/// A lone literal does if it fits. Otherwise the operand is computed as an `int`, so that `(field) (7 / 2)` is 3,
/// unless it has a literal that is too large for that.
pub fn adopts_cast_type(operand: &ast::Expr, ty: &Type) -> bool {
    match &operand.kind {
        ast::ExprKind::Number(magnitude) if number_of_type(magnitude, false, ty).is_some() => true,
        _ => operand.flexible && exceeds_int(operand),
    }
}

pub fn exceeds_int(expr: &ast::Expr) -> bool {
    use ast::ExprKind::*;
    match &expr.kind {
        Number(magnitude) => magnitude.bits() >= IntType::INT.bits.into(),
        Prefix(_, a) => exceeds_int(a),
        Binary(_, a, b) | Conditional(_, a, b) => exceeds_int(a) || exceeds_int(b),
        Call(call) => call.args.iter().any(exceeds_int),
        _ => false,
    }
}

pub fn takes_count(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Rotl | BinaryOp::Rotr)
}

fn compares(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Eq | Ne | Lt | Le | Gt | Ge)
}

fn symbol(op: BinaryOp) -> &'static str {
    use BinaryOp::*;
    match op {
        Add => "+",
        Sub => "-",
        Mul => "*",
        Div => "/",
        Rem => "%",
        WrappingAdd => "wrapping_add",
        WrappingSub => "wrapping_sub",
        WrappingMul => "wrapping_mul",
        And => "&",
        Or => "|",
        Xor => "^",
        Shl => "<<",
        Shr => ">>",
        Rotl => "rotl",
        Rotr => "rotr",
        Eq => "==",
        Ne => "!=",
        Lt => "<",
        Le => "<=",
        Gt => ">",
        Ge => ">=",
    }
}

impl Body<'_, '_> {
    pub fn number(
        &mut self,
        magnitude: &BigUint,
        negative: bool,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let ty = hint.filter(|ty| is_numeric(ty)).cloned().unwrap_or(Type::INT);
        if let Some(value) = number_of_type(magnitude, negative, &ty) {
            return Some(literal(value, ty, span));
        }
        let range = match ty {
            Type::Int(int) => format!("its range is {} to {}", int.lowest(), int.highest()),
            Type::Wide(bits) => format!("its range is 0 to 2^{bits} - 1"),
            Type::Mod(_) => "a literal must be below the modulus".into(),
            _ => format!("its modulus is {}", Field::MODULUS),
        };
        let diagnostic = error(format!("this number does not fit {}", self.show(&ty)), span).note(range);
        if hint.is_some() {
            self.reject(diagnostic)
        } else {
            self.needs_context(diagnostic.help("give it a type, as in `(u256) 1`"))
        }
    }

    pub fn prefix(
        &mut self,
        prefix: Prefix,
        operand: &ast::Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        if let (Prefix::Minus, ast::ExprKind::Number(magnitude)) = (prefix, &operand.kind) {
            return self.number(magnitude, true, hint, span);
        }
        let operand = self.value(operand, hint.filter(|_| prefix != Prefix::Star))?;
        let op = match (prefix, operand.ty.clone()) {
            (Prefix::Star, Type::Ref(target)) => {
                return Some(read(Root::Deref(operand), (*target).clone(), span));
            }
            (Prefix::Plus, ty) if is_numeric(&ty) => return Some(operand),
            (Prefix::Minus, ty) if is_numeric(&ty) => UnaryOp::Neg,
            (Prefix::Bang, Type::Bool) | (Prefix::Tilde, Type::Int(_) | Type::Wide(_)) => UnaryOp::Not,
            (Prefix::Plus, ty) => return self.inapplicable("+", &ty, span),
            (Prefix::Minus, ty) => return self.inapplicable("-", &ty, span),
            (Prefix::Bang, ty) => return self.inapplicable("!", &ty, span),
            (Prefix::Tilde, ty) => return self.inapplicable("~", &ty, span),
            (Prefix::Star, _)
                if self.checker.sources.text(span.file)[..span.start as usize].ends_with('*')
                    && is_numeric(&operand.ty) =>
            {
                let operator = Span { start: span.start - 1, end: span.start + 1, ..span };
                return self.reject(error("there is no `**`", operator).help(foreign::POWER));
            }
            (Prefix::Star, ty) => return self.inapplicable("*", &ty, span),
        };
        let ty = operand.ty.clone();
        Some(node(ExprKind::Unary(op, Box::new(operand)), ty, span))
    }

    fn inapplicable<T>(&mut self, symbol: &str, ty: &Type, span: Span) -> Option<T> {
        let diagnostic = error(format!("`{symbol}` cannot be applied to {}", self.show(ty)), span);
        self.reject(match (symbol, ty) {
            ("*", _) => diagnostic,
            ("!", _) if is_numeric(ty) => {
                diagnostic.help("compare it, `x == 0`; `~` flips the bits of an integer")
            }
            ("^", Type::Field | Type::Mod(_)) => {
                diagnostic.help("`^` is exclusive or; a power is `pow(x, e)`")
            }
            (_, Type::Field | Type::Mod(_)) => {
                let bits = ty.big_bits().unwrap_or(256);
                diagnostic.help(format!(
                    "a field element has no order and no bits: cast it to an integer, as in `(u{bits}) x`"
                ))
            }
            ("+", Type::Array(..)) => diagnostic.help("join two arrays with `concat(a, b)`"),
            ("+", Type::String) => diagnostic.help("`log(\"x is\", x);` writes several values on one line"),
            (_, Type::Bool | Type::Enum(_)) => diagnostic.help("cast it to a number, as in `(int) x`"),
            _ => diagnostic,
        })
    }

    /// Checks that the operator is defined on operands of this type.
    pub fn applicable(&mut self, op: BinaryOp, ty: &Type, span: Span) -> Option<()> {
        use BinaryOp::*;
        match (op, ty) {
            _ if is_integer(ty) => Some(()),
            (Eq | Ne, _)
            | (Add | Sub | Mul | Div, Type::Field | Type::Mod(_))
            | (And | Or | Xor, Type::Bool) => Some(()),
            _ => self.inapplicable(symbol(op), ty, span),
        }
    }

    pub fn binary(
        &mut self,
        op: BinaryOp,
        left: &ast::Expr,
        right: &ast::Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let [left, right] = if takes_count(op) {
            let (left, right) = (self.value(left, hint), self.integer(right, "a shift count"));
            [left?, right?]
        } else {
            let operands = self.alike(&[left, right], hint.filter(|_| !compares(op)))?;
            self.of_one_type(op, operands, span)?
        };
        self.applicable(op, &left.ty, span)?;
        let ty = if compares(op) { Type::Bool } else { left.ty.clone() };
        Some(node(ExprKind::Binary(op, Box::new(left), Box::new(right)), ty, span))
    }

    fn of_one_type(&mut self, op: BinaryOp, operands: Vec<Expr>, span: Span) -> Option<[Expr; 2]> {
        let (a, b) = (&operands[0].ty, &operands[1].ty);
        if self.join(a, b).is_some() {
            return self.unify(operands, None)?.0.try_into().ok();
        }
        let title = format!(
            "the operands of `{}` have different types, {} and {}",
            symbol(op),
            self.show(a),
            self.show(b)
        );
        let mut diagnostic = error(title, span);
        match (a, b) {
            _ if is_numeric(a) && is_numeric(b) => {
                diagnostic = diagnostic.help("numbers never convert implicitly: cast one of them");
            }
            (Type::Array(..), Type::Array(..)) if op == BinaryOp::Add => {
                diagnostic = diagnostic.help("join two arrays with `concat(a, b)`");
            }
            (Type::String, _) | (_, Type::String) if op == BinaryOp::Add => {
                diagnostic = diagnostic.help("`log(\"x is\", x);` writes several values on one line");
            }
            (Type::String, _) | (_, Type::String) => {
                diagnostic = diagnostic.help("write a byte as 'A', and the bytes of a text as b\"abc\"");
            }
            _ => {}
        }
        self.reject(diagnostic)
    }

    /// `&&` or `||`.
    pub fn lazy(
        &mut self,
        kind: fn(Box<Expr>, Box<Expr>) -> ExprKind,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Option<Expr> {
        let (left, right) = (self.check(left, &Type::Bool), self.check(right, &Type::Bool));
        Some(node(kind(Box::new(left?), Box::new(right?)), Type::Bool, span))
    }
}
