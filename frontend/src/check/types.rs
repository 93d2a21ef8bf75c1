//! Written types, subtyping, and conversions.

use std::rc::Rc;
use std::sync::Arc;

use num_bigint::BigInt;
use zksc_base::limits::{MAX_ARRAY_CELLS, MAX_TYPE_DEPTH};
use zksc_base::{ClassId, Diagnostic, Span, Type, Value};

use super::body::{Body, Purpose, node};
use super::generics::Arg;
use super::names::TypeName;
use super::unknown::Wanted;
use crate::errors::error;
use crate::syntax::ast::{self, Generic, Path, TypeKind};
use crate::tree::{Expr, ExprKind};

/// In a hint, the length of an array that may have any.
pub const ANY_LENGTH: usize = usize::MAX;

pub fn is_integer(ty: &Type) -> bool {
    matches!(ty, Type::Int(_) | Type::Wide(_))
}

pub fn is_numeric(ty: &Type) -> bool {
    is_integer(ty) || matches!(ty, Type::Field | Type::Mod(_))
}

/// What to do with a value of this type where an array is needed.
pub fn instead_of_array(found: &Type) -> Option<&'static str> {
    match found {
        Type::String => Some("write the bytes of a text as b\"abc\""),
        Type::List(_) => Some("a list has no fixed length: copy its elements into an array such as `[0; N]`"),
        _ if is_numeric(found) => {
            Some("`to_be_bytes(x)` gives the bytes of an unsigned integer, and `[x]` an array of one")
        }
        _ => None,
    }
}

/// An empty array counts as one cell, since an array of them still has to be stored.
fn cells(ty: &Type) -> usize {
    match ty {
        Type::Array(element, length) => cells(element).saturating_mul(*length).max(1),
        _ => 1,
    }
}

impl Body<'_, '_> {
    pub fn resolve(&mut self, ty: &ast::Type) -> Option<Type> {
        let resolved = self.deeper(ty.span, |body| match &ty.kind {
            TypeKind::Void => Some(Type::Void),
            TypeKind::Named(path) => body.named_type(path, ty.span),
            TypeKind::ProofOf(name) => Some(Type::Proof(Some(body.checker.predicate_id(name)?))),
            TypeKind::Array(element, length) => {
                let (length, element) = (body.length(length), body.value_type(element));
                Some(Type::array(element?, length?))
            }
            TypeKind::List(element) => Some(Type::List(Arc::new(body.value_type(element)?))),
            TypeKind::Ref(target) => Some(Type::Ref(Arc::new(body.value_type(target)?))),
        });
        self.within_limits(resolved?, ty.span)
    }

    fn named_type(&mut self, path: &Path, span: Span) -> Option<Type> {
        let Some(meaning) = self.checker.type_named(self.home, &self.generics, path) else {
            return self.unknown(Wanted::Type, path.module.as_ref(), &path.name);
        };
        match (meaning, &path.args[..]) {
            (TypeName::Type(ty), []) => Some(ty),
            (TypeName::Parameter(position), []) => self.generics.ty(position),
            (TypeName::Type(_) | TypeName::Parameter(_), args) => {
                self.wrong_count(&path.name, &[], args.len())
            }
            (TypeName::Uint, [bits]) => self.unsigned_type(bits),
            (TypeName::Uint, _) => {
                self.reject(error("`uint` takes one width", span).help("write `uint<256>`, or `u256`"))
            }
            (TypeName::Mod, [modulus]) => self.modular_type(modulus),
            (TypeName::Mod, _) => {
                self.reject(error("`mod` takes one modulus", span).help("write `mod<101>`"))
            }
            (TypeName::Class(template), _) => {
                let syntax = Rc::clone(&self.checker.tables.templates[template.index()].syntax);
                let args = self.all_args(path, &syntax.generics)?;
                self.checker.class(template, args, self.origin(span)).map(Type::Class)
            }
            (TypeName::Alias(alias), _) => {
                let syntax = Rc::clone(&self.checker.tables.aliases[alias].syntax);
                let args = self.all_args(path, &syntax.generics)?;
                self.checker.alias(alias, args, self.origin(span))
            }
        }
    }

    fn all_args(&mut self, path: &Path, generics: &[Generic]) -> Option<Vec<Arg>> {
        if path.args.len() != generics.len() {
            return self.wrong_count(&path.name, generics, path.args.len());
        }
        self.written_args(&path.name, generics, &path.args)
    }

    pub fn class_type(&mut self, ty: &ast::Type) -> Option<ClassId> {
        match self.resolve(ty)? {
            Type::Class(class) => Some(class),
            _ => {
                let text = &self.checker.sources.text(ty.span.file)[ty.span.range()];
                self.reject(error(format!("`{text}` is not a class"), ty.span))
            }
        }
    }

    /// Any type but `void`.
    pub fn value_type(&mut self, ty: &ast::Type) -> Option<Type> {
        match self.resolve(ty)? {
            Type::Void => self.reject(error("only a function's result can be `void`", ty.span)),
            resolved => Some(resolved),
        }
    }

    pub fn within_limits(&mut self, ty: Type, span: Span) -> Option<Type> {
        if std::iter::successors(ty.element(), |ty| ty.element()).nth(MAX_TYPE_DEPTH).is_some() {
            return self.reject(error(format!("this type is nested more than {MAX_TYPE_DEPTH} deep"), span));
        }
        if cells(&ty) > MAX_ARRAY_CELLS {
            let title = format!(
                "the array type {} has more than the limit of {MAX_ARRAY_CELLS} cells",
                self.show(&ty)
            );
            return self.reject(error(title, span).help("on the compute side, a list can be larger"));
        }
        Some(ty)
    }

    /// The length of an array or of a generic.
    pub fn length(&mut self, length: &ast::Expr) -> Option<usize> {
        let expr = self.compile_time(|body| body.any_integer(length, None, "a length"));
        let value = match self.checker.evaluate(expr?)? {
            Value::Int(value) => BigInt::from(value),
            Value::Big(value) => value.into(),
            _ => return None,
        };
        match i64::try_from(&value).ok().and_then(|value| usize::try_from(value).ok()) {
            Some(value) => Some(value),
            None => {
                let diagnostic = error(format!("{value} is not a valid length"), length.span);
                let may_be_modulus = value > i64::MAX.into() && value.bit(0);
                self.reject(if may_be_modulus {
                    diagnostic.help(super::wide::GENERIC_MODULUS)
                } else {
                    diagnostic
                })
            }
        }
    }

    pub fn is_subtype(&self, ty: &Type, of: &Type) -> bool {
        match (ty, of) {
            (Type::Class(class), Type::Class(ancestor)) => {
                self.checker.lineage(*class).any(|class| class == *ancestor)
            }
            (Type::Proof(_), Type::Proof(None)) => true,
            _ => ty == of,
        }
    }

    /// The least type of which both are subtypes.
    pub fn join(&self, a: &Type, b: &Type) -> Option<Type> {
        match (a, b) {
            _ if a == b => Some(a.clone()),
            (Type::Class(class), _) => {
                self.checker.lineage(*class).map(Type::Class).find(|ty| self.is_subtype(b, ty))
            }
            (Type::Proof(_), Type::Proof(_)) => Some(Type::Proof(None)),
            _ => None,
        }
    }

    pub fn is_nullable(&self, ty: &Type) -> bool {
        match ty {
            // The awareness of an instance that only unused code mentions is no more than a guess.
            Type::Class(class) => {
                self.checker.program.schema.class(*class).context_aware
                    || class.index() >= self.checker.tables.checked_classes && self.purpose == Purpose::Scout
            }
            _ => matches!(ty, Type::Proof(_)),
        }
    }

    pub fn coerce(&mut self, expr: Expr, ty: &Type) -> Option<Expr> {
        let span = expr.span;
        if expr.ty == *ty {
            return Some(expr);
        }
        if self.is_subtype(&expr.ty, ty) {
            return Some(node(ExprKind::Upcast(Box::new(expr)), ty.clone(), span));
        }
        let diagnostic = error(format!("expected {}, found {}", self.show(ty), self.show(&expr.ty)), span);
        let cast = format!("`({})`", self.checker.program.schema.type_name(ty));
        self.reject(match (ty, &expr.ty) {
            _ if is_numeric(ty) && is_numeric(&expr.ty) => {
                diagnostic.help(format!("numbers never convert implicitly: cast with {cast}"))
            }
            (Type::Class(_), _) if self.is_subtype(ty, &expr.ty) => {
                diagnostic.help(format!("downcast with {cast}"))
            }
            (Type::List(_), Type::Array(..)) => diagnostic.help("make a list with `new T[n]`, and fill it"),
            (Type::Array(..), found) => {
                instead_of_array(found).into_iter().fold(diagnostic, Diagnostic::help)
            }
            (Type::Bool, found) if is_numeric(found) => diagnostic.help("compare it: `x != 0`"),
            (_, Type::Bool | Type::Enum(_)) if is_numeric(ty) => diagnostic.help(format!("cast with {cast}")),
            (_, Type::String) if is_numeric(ty) => {
                diagnostic.help("write a number without quotes, and a byte as 'A'")
            }
            _ => diagnostic,
        })
    }

    pub fn cast(&mut self, ty: &ast::Type, operand: &ast::Expr, span: Span) -> Option<Expr> {
        let ty = self.value_type(ty);
        let hint =
            ty.as_ref().filter(|ty| !is_numeric(ty) || super::operators::adopts_cast_type(operand, ty));
        let (is_flexible, operand) = (operand.flexible, self.value(operand, hint));
        let (ty, operand) = (ty?, operand?);
        if self.is_subtype(&operand.ty, &ty) {
            return self.coerce(operand, &ty);
        }
        let kind = match &operand.ty {
            found
                if is_numeric(&ty) && (is_numeric(found) || matches!(found, Type::Bool | Type::Enum(_))) =>
            {
                if is_flexible {
                    self.warn_of_int_arithmetic(&operand, &ty);
                }
                ExprKind::Cast
            }
            Type::Class(_) if self.is_subtype(&ty, &operand.ty) => ExprKind::Downcast,
            found => {
                let diagnostic =
                    error(format!("cannot cast {} to {}", self.show(found), self.show(&ty)), span);
                let help = match (found, &ty) {
                    (_, Type::Bool) if is_numeric(found) => Some("compare it: `x != 0`"),
                    (Type::Array(..), _) if is_numeric(&ty) => {
                        Some("use `from_be_bytes`, `from_le_bytes` or `from_bits`")
                    }
                    (Type::Array(..), Type::Array(..)) => Some("cast each element, in a loop"),
                    (_, Type::Array(..)) => instead_of_array(found),
                    _ => None,
                };
                return self.reject(help.into_iter().fold(diagnostic, Diagnostic::help));
            }
        };
        Some(node(kind(Box::new(operand)), ty, span))
    }

    pub fn instance_of(&mut self, operand: &ast::Expr, class: &ast::Type, span: Span) -> Option<Expr> {
        let (operand, class) = (self.value(operand, None), self.class_type(class)?);
        let (mut operand, ty) = (operand?, Type::Class(class));
        if self.is_subtype(&operand.ty, &ty) {
            operand = self.coerce(operand, &ty)?;
        } else if !self.is_subtype(&ty, &operand.ty) {
            let title = format!(
                "a value of type {} is never an instance of {}",
                self.show(&operand.ty),
                self.show(&ty)
            );
            return self.reject(error(title, span));
        }
        Some(node(ExprKind::InstanceOf(Box::new(operand), class), Type::Bool, span))
    }
}
