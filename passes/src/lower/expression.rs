//! Expressions, and when an array has to be copied.

use zksc_base::{Type, UnaryOp, Value};
use zksc_frontend::tree::{Builtin, Expr, ExprKind, LocalId};
use zksc_ir::Site;
use zksc_ir::view::{FunctionId, MethodId, OpKind, ValueId};

use super::survey::{Survey, operands};
use super::{Lowering, site_of};

/// An array that is written out with this many numbers is made once, as a constant is, and not each time it is reached.
const LARGE_LITERAL: usize = 32;

/// Who else holds the storage of an array that an expression gives.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Nobody,
    /// A constant, the caller, or a variable that is never assigned.
    Steady,
    /// A variable that may change it in place.
    Changing,
}

pub type Held = (ValueId, Owner);

impl Lowering<'_, '_> {
    pub(super) fn value(&mut self, expr: &Expr) -> ValueId {
        self.held(expr).0
    }

    pub(super) fn held(&mut self, expr: &Expr) -> Held {
        self.expression(expr).expect("the front end uses no `void` expression as a value")
    }

    /// Gives `local` a value, which it shares only if neither owner can change it.
    pub(super) fn bind(&mut self, local: LocalId, (value, owner): Held, site: Site) {
        let shared = owner == Owner::Steady && self.variables.is_assigned(local.into());
        let value = if shared { self.copy(value, site) } else { self.snapshot((value, owner), site) };
        self.variables.set(local.into(), value);
    }

    /// The value as it is now, whatever is assigned later.
    pub(super) fn snapshot(&mut self, (value, owner): Held, site: Site) -> ValueId {
        if owner == Owner::Changing { self.copy(value, site) } else { value }
    }

    fn copy(&mut self, value: ValueId, site: Site) -> ValueId {
        match self.builder.info(value).ty.clone() {
            ty @ Type::Array(..) => self.emit(OpKind::Copy, &[value], &ty, site),
            _ => value,
        }
    }

    /// Only a proof's body can assign to a variable in the middle of an expression.
    pub(super) fn can_assign(&self, expr: &Expr) -> bool {
        self.holds_proof && Survey::default().expression(expr).proof
    }

    fn values(&mut self, operands: &[&Expr]) -> Vec<ValueId> {
        let borrows = operands.iter().any(|operand| matches!(operand.ty, Type::Array(..)));
        let last_to_assign = operands.iter().rposition(|operand| borrows && self.can_assign(operand));
        let value = |(index, operand): (usize, &&Expr)| {
            let held = self.held(operand);
            if Some(index) < last_to_assign { self.snapshot(held, site_of(operand)) } else { held.0 }
        };
        operands.iter().enumerate().map(value).collect()
    }

    /// Gives nothing for a `void` expression.
    pub(super) fn expression(&mut self, expr: &Expr) -> Option<Held> {
        let site = site_of(expr);
        let value = match &expr.kind {
            ExprKind::Read(place) => return Some(self.read(place, expr)),
            ExprKind::Conditional(condition, then, otherwise) => {
                return self.choose(condition, [Some(then), Some(otherwise)], site);
            }
            ExprKind::And(left, right) => return self.choose(left, [Some(right), None], site),
            ExprKind::Or(left, right) => return self.choose(left, [None, Some(right)], site),
            ExprKind::Proof(block) => self.proof(block, expr),
            ExprKind::Length(operand) if let Type::Array(_, length) = operand.ty => {
                self.value(operand);
                self.constant(Value::Int(length as i128), &expr.ty, site)
            }
            ExprKind::Array(_)
                if let Some(table) = literal(expr).filter(|value| scalars(value) >= LARGE_LITERAL) =>
            {
                let global = self.builder.add_global(&expr.ty, &table);
                return Some((self.emit(OpKind::Global(global), &[], &expr.ty, site), Owner::Steady));
            }
            kind => {
                let mut operands = self.values(&operands(expr));
                if let ExprKind::DualCall { site: name, .. } = kind {
                    operands.insert(0, self.descend(name, site));
                }
                self.builder.op(&operation(kind), &operands, &expr.ty, site)?
            }
        };
        Some((value, Owner::Nobody))
    }

    /// An absent arm gives what the condition was.
    fn choose(&mut self, condition: &Expr, arms: [Option<&Expr>; 2], site: Site) -> Option<Held> {
        let condition = self.condition(condition, site);
        let mut owner = Owner::Nobody;
        let value = self.branch(condition, site, |this, taken| {
            Ok(match arms[usize::from(!taken)] {
                Some(arm) => {
                    this.expression(arm).inspect(|held| owner = owner.max(held.1)).map(|held| held.0)
                }
                None => Some(this.constant(Value::Bool(taken), &Type::Bool, site)),
            })
        });
        Some((value.expect("no exit leaves an expression")?, owner))
    }
}

/// The value of numbers that are written out, or of arrays of them.
fn literal(expr: &Expr) -> Option<Value> {
    match &expr.kind {
        ExprKind::Literal(Value::Null | Value::String(_)) => None,
        ExprKind::Literal(value) => Some(value.clone()),
        ExprKind::Unary(UnaryOp::Neg, operand) => match &operand.kind {
            ExprKind::Literal(Value::Int(value @ 0..)) if expr.ty == Type::INT => Some(Value::Int(-value)),
            ExprKind::Literal(Value::Field(value)) => Some(Value::Field(-*value)),
            _ => None,
        },
        ExprKind::Array(elements) => elements.iter().map(literal).collect::<Option<_>>().map(Value::Array),
        _ => None,
    }
}

fn scalars(value: &Value) -> usize {
    if let Value::Array(elements) = value { elements.iter().map(scalars).sum() } else { 1 }
}

/// The one operation that takes an expression's operands and gives its value.
fn operation(kind: &ExprKind) -> OpKind {
    match kind {
        ExprKind::Literal(value) => OpKind::Constant(value.clone()),
        ExprKind::Unary(op, _) => OpKind::Unary(*op),
        ExprKind::Binary(op, ..) => OpKind::Binary(*op),
        ExprKind::Cast(_) => OpKind::Cast,
        ExprKind::Upcast(_) => OpKind::Upcast,
        ExprKind::Downcast(_) => OpKind::Downcast,
        ExprKind::InstanceOf(_, class) => OpKind::InstanceOf(*class),
        ExprKind::Array(_) => OpKind::Array,
        ExprKind::Repeat(_) => OpKind::Repeat,
        ExprKind::New(class, _) => OpKind::New(*class),
        ExprKind::NewRef(_) => OpKind::NewRef,
        ExprKind::NewList(_) => OpKind::NewList,
        ExprKind::Length(_) => OpKind::ListLength,
        ExprKind::Push(..) => OpKind::Push,
        ExprKind::Pop(_) => OpKind::Pop,
        ExprKind::Call(function, _) | ExprKind::DualCall { function, .. } => {
            OpKind::Call(FunctionId(function.0))
        }
        ExprKind::Dispatch(method, _) => OpKind::Dispatch(MethodId(method.0)),
        ExprKind::Builtin(Builtin::Print, _) => OpKind::Print,
        ExprKind::Builtin(Builtin::Poseidon, _) => OpKind::Poseidon,
        ExprKind::Builtin(Builtin::ToBits, _) => OpKind::ToBits,
        ExprKind::Builtin(Builtin::FromBits, _) => OpKind::FromBits,
        ExprKind::Builtin(Builtin::MulMod, _) => OpKind::MulMod,
        ExprKind::Builtin(Builtin::InvMod, _) => OpKind::InvMod,
        ExprKind::Builtin(Builtin::PowMod, _) => OpKind::PowMod,
        ExprKind::Builtin(Builtin::Pow, _) => OpKind::Pow,
        &ExprKind::Builtin(Builtin::FromBytes { big_endian }, _) => OpKind::FromBytes { big_endian },
        &ExprKind::Builtin(Builtin::ToBytes { big_endian }, _) => OpKind::ToBytes { big_endian },
        ExprKind::Builtin(Builtin::Utf8, _) => OpKind::Utf8,
        ExprKind::Builtin(Builtin::RandomField, _) => OpKind::RandomField,
        ExprKind::Builtin(Builtin::Load, _) => OpKind::LoadFile,
        ExprKind::Builtin(Builtin::Save { secret }, _) => OpKind::SaveFile { secret: *secret },
        ExprKind::Verify { predicate, .. } => OpKind::Verify(*predicate),
        ExprKind::Claim(_, input) => OpKind::Claim(*input),
        ExprKind::Read(_)
        | ExprKind::And(..)
        | ExprKind::Or(..)
        | ExprKind::Conditional(..)
        | ExprKind::Proof(_) => {
            unreachable!("these are more than one operation")
        }
    }
}
