//! Written types, subtyping, and conversions.

use std::sync::Arc;

use zksc_base::limits::{MAX_ARRAY_CELLS, MAX_TYPE_DEPTH};
use zksc_base::{IntType, Span, Type, Value};

use super::body::{Body, node};
use crate::errors::error;
use crate::syntax::ast::{self, TypeKind};
use crate::tree::{Expr, ExprKind};

/// In a hint, the length of an array that may have any.
pub const ANY_LENGTH: usize = usize::MAX;

pub fn predeclared(name: &str) -> Option<Type> {
    Some(match name {
        "bool" => Type::Bool,
        "int" => Type::INT,
        "u8" => Type::Int(IntType::U8),
        "u16" => Type::Int(IntType::U16),
        "u32" => Type::Int(IntType::U32),
        "u64" => Type::Int(IntType::U64),
        "field" | "hash" => Type::Field,
        "proof" => Type::Proof(None),
        "string" => Type::String,
        _ => return None,
    })
}

pub fn is_numeric(ty: &Type) -> bool {
    matches!(ty, Type::Int(_) | Type::Field)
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
            TypeKind::Named(name) => (body.checker.find_type(body.home, &name.text))
                .or_else(|| body.reject(error(format!("unknown type `{}`", name.text), name.span))),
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
        let expr = self.compile_time(|body| body.integer(length, "a length"));
        let Value::Int(value) = self.checker.evaluate(expr?)? else { return None };
        match i64::try_from(value).ok().and_then(|value| usize::try_from(value).ok()) {
            Some(value) => Some(value),
            None => self.reject(error(format!("{value} is not a valid length"), length.span)),
        }
    }

    pub fn is_subtype(&self, ty: &Type, of: &Type) -> bool {
        match (ty, of) {
            (Type::Class(class), Type::Class(ancestor)) => {
                self.checker.program.schema.is_subclass(*class, *ancestor)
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
            Type::Class(class) => self.checker.program.schema.class(*class).context_aware,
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
            _ => diagnostic,
        })
    }

    pub fn cast(&mut self, ty: &ast::Type, operand: &ast::Expr, span: Span) -> Option<Expr> {
        let ty = self.value_type(ty);
        let hint =
            ty.as_ref().filter(|ty| !is_numeric(ty) || super::operators::adopts_cast_type(operand, ty));
        let operand = self.value(operand, hint);
        let (ty, operand) = (ty?, operand?);
        if self.is_subtype(&operand.ty, &ty) {
            return self.coerce(operand, &ty);
        }
        let kind = match &operand.ty {
            Type::Int(_) | Type::Field | Type::Bool | Type::Enum(_) if is_numeric(&ty) => ExprKind::Cast,
            Type::Class(_) if self.is_subtype(&ty, &operand.ty) => ExprKind::Downcast,
            found => {
                return self
                    .reject(error(format!("cannot cast {} to {}", self.show(found), self.show(&ty)), span));
            }
        };
        Some(node(kind(Box::new(operand)), ty, span))
    }

    pub fn instance_of(&mut self, operand: &ast::Expr, class: &ast::Name, span: Span) -> Option<Expr> {
        let (operand, class) = (self.value(operand, None), self.checker.class_named(self.home, class)?);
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
