//! Wide and modular numbers: their types, their built-in functions, and their use where the tree has only narrow ones.

use ark_ff::PrimeField;
use num_bigint::BigUint;
use zksc_base::limits::MAX_WIDE_BITS;
use zksc_base::{IntType, Modulus, Span, Type, Value};

use super::arrays::BYTE;
use super::body::{Body, literal, node};
use super::generics::Arg;
use super::operators::exceeds_int;
use super::types::is_integer;
use crate::errors::error;
use crate::syntax::ast::{self, Argument, Call, TypeKind};
use crate::tree::{Arm, Builtin, Expr, ExprKind};

/// How many bits the distinct moduli of a program may have together, since each is tested for being prime.
const MAX_MODULUS_BITS: u64 = 1 << 18;

const U64: Type = Type::Int(IntType::U64);

pub const GENERIC_MODULUS: &str =
    "a generic length is only an `int`; for any modulus, take the whole type: `T square<type T>(T a)`";

/// Whether `mod<generic>` is a part of the type.
pub fn has_modulus(ty: &ast::Type, generic: &str) -> bool {
    match &ty.kind {
        TypeKind::Array(inner, _) | TypeKind::List(inner) | TypeKind::Ref(inner) => {
            has_modulus(inner, generic)
        }
        TypeKind::Named(path) => path.args.iter().any(|arg| {
            let is_generic =
                |value: &ast::Expr| matches!(&value.kind, ast::ExprKind::Name(name) if name == generic);
            path.name.text == "mod" && arg.as_value().is_some_and(|value| is_generic(&value))
                || matches!(arg, Argument::Type(inner) if has_modulus(inner, generic))
        }),
        TypeKind::Void | TypeKind::ProofOf(_) => false,
    }
}

/// The calls that stand for a wide integer have its own span, which no written call has.
impl Expr {
    /// The wide index, length or count that this stands for.
    pub fn saturated(&self) -> Option<&Expr> {
        let ExprKind::Call(_, args) = &self.kind else { return None };
        args.first().filter(|wide| args.len() == 1 && self.stands_for(wide))
    }

    /// The scrutinee and the cases of the wide switch that this stands for.
    pub(crate) fn switched(&self) -> Option<(&Expr, &[Expr])> {
        let ExprKind::Call(_, args) = &self.kind else { return None };
        let [wide, Expr { kind: ExprKind::Array(cases), .. }] = &args[..] else { return None };
        self.stands_for(wide).then_some((wide, cases))
    }

    fn stands_for(&self, wide: &Expr) -> bool {
        wide.span == self.span && matches!(wide.ty, Type::Wide(_))
    }
}

impl Body<'_, '_> {
    /// `uint<bits>`
    pub fn unsigned_type(&mut self, bits: &Argument) -> Option<Type> {
        match self.length_argument(bits)? {
            width @ 1..=MAX_WIDE_BITS => Some(Type::unsigned(width)),
            width => self.reject(error(
                format!("a width is from 1 to {MAX_WIDE_BITS}, but this is {width}"),
                bits.span(),
            )),
        }
    }

    /// `mod<modulus>`
    pub fn modular_type(&mut self, modulus: &Argument) -> Option<Type> {
        let span = modulus.span();
        let Some(syntax) = modulus.as_value() else {
            return self.reject(error("expected a modulus, found a type", span));
        };
        let hint = syntax.flexible.then(|| Type::unsigned(MAX_WIDE_BITS));
        let expr = self.compile_time(|body| body.value(&syntax, hint.as_ref()))?;
        if !is_integer(&expr.ty) && expr.ty != Type::Field {
            return self.reject(error(
                format!("a modulus must be an integer, but this is {}", self.show(&expr.ty)),
                span,
            ));
        }
        let value = match self.checker.evaluate(expr)? {
            Value::Int(value) => BigUint::try_from(value).unwrap_or_default(),
            Value::Field(value) => value.into_bigint().into(),
            Value::Big(value) => value,
            _ => return None,
        };
        let moduli = &mut self.checker.tables.moduli;
        if !moduli.contains_key(&value)
            && moduli.keys().chain([&value]).map(BigUint::bits).sum::<u64>() > MAX_MODULUS_BITS
        {
            return self.reject(error(
                format!("the program's moduli have more than {MAX_MODULUS_BITS} bits in all"),
                span,
            ));
        }
        let modulus = *moduli.entry(value).or_insert_with_key(|value| Modulus::checked(value.clone()));
        modulus.map(Type::Mod).or_else(|| {
            let help =
                "for any other modulus, use unsigned integers with `%`, `mul_mod`, `pow_mod` and `inv_mod`";
            self.reject(error("a modulus must be an odd prime", span).help(help))
        })
    }

    /// An index, a length or a count as the tree has it. Past the range of `u64`, it fails as the highest `u64` does.
    pub fn narrowed(&mut self, expr: Expr) -> Option<Expr> {
        let span = expr.span;
        match (&expr.kind, &expr.ty) {
            (ExprKind::Literal(Value::Big(value)), _) => {
                Some(literal(Value::Int(u64::try_from(value).unwrap_or(u64::MAX).into()), U64, span))
            }
            (_, Type::Wide(bits)) => {
                self.form("_saturate", vec![Arg::Length((*bits).into())], vec![expr], span)
            }
            _ => Some(expr),
        }
    }

    /// Makes a switch on a wide integer one on the position of its value among the cases.
    pub fn narrowed_switch(&mut self, scrutinee: Expr, arms: &mut [Arm]) -> Option<Expr> {
        let (Type::Wide(bits), span) = (scrutinee.ty.clone(), scrutinee.span) else { return Some(scrutinee) };
        let cases = arms.iter_mut().flat_map(|arm| &mut arm.values).zip(0..).map(|(value, position)| {
            literal(std::mem::replace(value, Value::Int(position)), Type::Wide(bits), span)
        });
        let cases: Vec<_> = cases.collect();
        let generics = vec![Arg::Length(bits.into()), Arg::Length(cases.len())];
        let ty = Type::array(Type::Wide(bits), cases.len());
        self.form("_position", generics, vec![scrutinee, node(ExprKind::Array(cases), ty, span)], span)
    }

    /// `mul_mod`, `pow_mod` or `inv_mod`.
    pub fn modular_call(
        &mut self,
        builtin: Builtin,
        call: &Call,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<(Vec<Expr>, Type)> {
        self.plain(call, if builtin == Builtin::InvMod { 2 } else { 3 }, span)?;
        let mut alike: Vec<_> = call.args.iter().collect();
        let exponent = (builtin == Builtin::PowMod).then(|| alike.remove(1));
        let hint = hint.filter(|hint| hint.unsigned_bits().is_some()).unwrap_or(&U64);
        let (args, exponent) =
            (self.alike(&alike, Some(hint)), exponent.map(|exponent| self.exponent(exponent)));
        let mut args = args?;
        let (name, ty) = (&call.name.text, args[0].ty.clone());
        if let Some(arg) = args.iter().find(|arg| arg.ty.unsigned_bits().is_none()) {
            let diagnostic = error(
                format!("`{name}` takes unsigned integers, but this is {}", self.show(&arg.ty)),
                arg.span,
            );
            return self.reject(match arg.ty {
                Type::Field | Type::Mod(_) => {
                    diagnostic.help("it has its modulus already: write `a * b`, `pow(a, e)` or `1 / a`")
                }
                Type::Int(_) => diagnostic.help("cast it with `(u64)`"),
                _ => diagnostic,
            });
        }
        if let Some(arg) = args.iter().find(|arg| arg.ty != ty) {
            let title = format!(
                "the operands of `{name}` have different types, {} and {}",
                self.show(&ty),
                self.show(&arg.ty)
            );
            return self
                .reject(error(title, span).help("numbers never convert implicitly: cast the narrower one"));
        }
        if let Some(exponent) = exponent {
            args.insert(1, exponent?);
        }
        Some((args, ty))
    }

    pub fn power(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<(Vec<Expr>, Type)> {
        self.plain(call, 2, span)?;
        let hint = hint.filter(|hint| matches!(hint, Type::Mod(_))).unwrap_or(&Type::Field);
        let (base, exponent) = (self.value(&call.args[0], Some(hint)), self.exponent(&call.args[1]));
        let base = base?;
        if !matches!(base.ty, Type::Field | Type::Mod(_)) {
            let title = format!("`pow` raises a `field` or a `mod`, but this is {}", self.show(&base.ty));
            return self.reject(
                error(title, base.span).help("for integers, write `x * x`, `1 << n` or `pow_mod(x, e, n)`"),
            );
        }
        let ty = base.ty.clone();
        Some((vec![base, exponent?], ty))
    }

    /// An integer of any type, made unsigned, so that a negative one fails.
    fn exponent(&mut self, syntax: &ast::Expr) -> Option<Expr> {
        let hint = match &syntax.kind {
            ast::ExprKind::Number(value) => Some(Type::unsigned((value.bits() as usize).max(64))),
            _ => (syntax.flexible && exceeds_int(syntax)).then(|| Type::unsigned(MAX_WIDE_BITS)),
        };
        let exponent = self.any_integer(syntax, hint.as_ref(), "an exponent")?;
        Some(if exponent.ty == Type::INT {
            node(ExprKind::Cast(Box::new(exponent)), U64, syntax.span)
        } else {
            exponent
        })
    }

    pub fn number_of_bytes(&mut self, call: &Call, span: Span) -> Option<(Vec<Expr>, Type)> {
        self.plain(call, 1, span)?;
        let (bytes, _, length) = self.array_operand(&call.args[0], Some(&BYTE))?;
        if !(1..=MAX_WIDE_BITS / 8).contains(&length) {
            let title =
                format!("`{}` takes 1 to {} bytes, but is given {length}", call.name.text, MAX_WIDE_BITS / 8);
            return self.reject(error(title, bytes.span));
        }
        Some((vec![self.coerce(bytes, &Type::array(BYTE, length))?], Type::unsigned(8 * length)))
    }

    pub fn bytes_of_number(
        &mut self,
        call: &Call,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<(Vec<Expr>, Type)> {
        self.plain(call, 1, span)?;
        let hint = match hint {
            Some(Type::Array(_, length)) if (1..=MAX_WIDE_BITS / 8).contains(length) => {
                Some(Type::unsigned(8 * length))
            }
            _ => None,
        };
        let value = self.value(&call.args[0], hint.as_ref())?;
        let bits = value.ty.unsigned_bits();
        if let Some(bits) = bits.filter(|bits| bits % 8 == 0) {
            return Some((vec![value], Type::array(BYTE, bits / 8)));
        }
        let title = format!(
            "`{}` takes an unsigned integer of whole bytes, but this is {}",
            call.name.text,
            self.show(&value.ty)
        );
        let enough = bits.or(value.ty.big_bits()).unwrap_or(if value.ty == Type::Field { 256 } else { 64 });
        self.reject(
            error(title, value.span).help(format!("cast a number with `(u{})`", enough.next_multiple_of(8))),
        )
    }
}
