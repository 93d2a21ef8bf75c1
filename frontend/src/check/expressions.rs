//! Expressions: the cases, and those that build values.
//!
//! A *hint* is the type that the context would like. Literals take it, and nothing has to have it.

use std::sync::Arc;

use zksc_base::{Span, Type, Value};

use super::all;
use super::arrays::BYTE;
use super::body::{Body, literal, node};
use super::types::is_integer;
use crate::errors::error;
use crate::syntax::ast;
use crate::tree::{Expr, ExprKind};

impl Body<'_, '_> {
    /// An expression that must have the type, or a subtype of it.
    pub fn check(&mut self, expr: &ast::Expr, ty: &Type) -> Option<Expr> {
        let expr = self.infer(expr, Some(ty))?;
        self.coerce(expr, ty)
    }

    /// As `check`, for a type that an earlier error may have left unknown.
    pub fn check_against(&mut self, expr: &ast::Expr, ty: Option<&Type>) -> Option<Expr> {
        match ty {
            Some(ty) => self.check(expr, ty),
            None => self.skim(expr),
        }
    }

    /// Reports the errors of an expression whose context is unknown.
    pub fn skim(&mut self, expr: &ast::Expr) -> Option<Expr> {
        if !expr.flexible {
            let unsure = std::mem::replace(&mut self.context_unknown, true);
            self.infer(expr, None);
            self.context_unknown = unsure;
        }
        None
    }

    /// An expression of any type but `void`.
    pub fn value(&mut self, expr: &ast::Expr, hint: Option<&Type>) -> Option<Expr> {
        let expr = self.infer(expr, hint)?;
        if expr.ty == Type::Void {
            return self.reject(error("this is `void`, but a value is needed", expr.span));
        }
        Some(expr)
    }

    /// An index, a length or a count, which may be of any integer type.
    pub fn integer(&mut self, expr: &ast::Expr, what: &str) -> Option<Expr> {
        let expr = self.any_integer(expr, None, what)?;
        self.narrowed(expr)
    }

    pub fn any_integer(&mut self, expr: &ast::Expr, hint: Option<&Type>, what: &str) -> Option<Expr> {
        let expr = self.infer(expr, hint)?;
        if is_integer(&expr.ty) {
            return Some(expr);
        }
        let diagnostic =
            error(format!("{what} must be an integer, but this is {}", self.show(&expr.ty)), expr.span);
        self.reject(match expr.ty {
            Type::Field | Type::Mod(_) => diagnostic.help("cast it, as in `(u32) x` or `(u256) x`"),
            _ => diagnostic,
        })
    }

    pub fn infer(&mut self, expr: &ast::Expr, hint: Option<&Type>) -> Option<Expr> {
        use ast::ExprKind as Syntax;
        let span = expr.span;
        let value = self.deeper(span, |body| match &expr.kind {
            Syntax::Number(magnitude) => body.number(magnitude, false, hint, span),
            Syntax::Bool(value) => Some(literal(Value::Bool(*value), Type::Bool, span)),
            Syntax::String(text) => Some(literal(Value::String(text.clone()), Type::String, span)),
            Syntax::Byte(byte) => Some(literal(Value::Int((*byte).into()), BYTE, span)),
            Syntax::Bytes(bytes) => body.bytes(bytes, span),
            Syntax::Null => body.null(hint, span),
            Syntax::Name(name) => body.name(name, span),
            Syntax::Super => body.reject(error("`super` can only be used to call a method", span)),
            Syntax::Prefix(prefix, operand) => body.prefix(*prefix, operand, hint, span),
            Syntax::Binary(op, left, right) => body.binary(*op, left, right, hint, span),
            Syntax::And(left, right) => body.lazy(ExprKind::And, left, right, span),
            Syntax::Or(left, right) => body.lazy(ExprKind::Or, left, right, span),
            Syntax::Conditional(condition, then, otherwise) => {
                body.conditional(condition, [then, otherwise], hint, span)
            }
            Syntax::Cast(ty, operand) => body.cast(ty, operand, span),
            Syntax::InstanceOf(operand, class) => body.instance_of(operand, class, span),
            Syntax::Array(elements) => body.array(elements, hint, span),
            Syntax::Repeat(element, length) => body.repeat(element, length, hint, span),
            Syntax::Index(base, index) => body.index(base, index, span),
            Syntax::Slice(base, bounds) => body.slice(base, bounds, hint, span),
            Syntax::Member(base, name) => body.member(base, name, span),
            Syntax::New(class, args) => body.new_object(class, args, hint, span),
            Syntax::NewList(element, length) => body.new_list(element, length, span),
            Syntax::Call(call) => body.call(call, hint, span),
            Syntax::Proof(proof) => body.proof(proof, span),
            Syntax::Verify { proof, predicate, public } => body.verify(proof, predicate, public, span),
        })?;
        if let Some(Type::List(_)) = hint { self.literal_as_list(expr, value) } else { Some(value) }
    }

    /// Reports what only a hint could have settled, unless an earlier error has hidden the hint.
    pub fn needs_context<T>(&mut self, diagnostic: zksc_base::Diagnostic) -> Option<T> {
        if self.context_unknown { None } else { self.reject(diagnostic) }
    }

    fn null(&mut self, hint: Option<&Type>, span: Span) -> Option<Expr> {
        match hint {
            Some(ty) if self.is_nullable(ty) => Some(literal(Value::Null, ty.clone(), span)),
            Some(ty) => self.reject(
                error(format!("{} cannot be `null`", self.show(ty)), span)
                    .note("only proofs and context-aware classes can"),
            ),
            None => self.needs_context(error("the type of this `null` is not known", span)),
        }
    }

    /// Checks expressions that must agree in type. Those that have a type of their own set it for the rest.
    pub fn alike(&mut self, exprs: &[&ast::Expr], hint: Option<&Type>) -> Option<Vec<Expr>> {
        let mut checked: Vec<Option<Expr>> = exprs.iter().map(|_| None).collect();
        let (mut leader, mut failed) = (None, false);
        for flexible in [false, true] {
            for (slot, expr) in checked.iter_mut().zip(exprs).filter(|(_, expr)| expr.flexible == flexible) {
                // A subtype of the hint would be a worse hint: `null` may suit the parent alone.
                let own = leader.as_ref().filter(|ty| !hint.is_some_and(|hint| self.is_subtype(ty, hint)));
                *slot =
                    if failed && leader.is_none() { self.skim(expr) } else { self.value(expr, own.or(hint)) };
                failed |= slot.is_none();
                leader = leader.or_else(|| Some(slot.as_ref()?.ty.clone()));
            }
        }
        checked.into_iter().collect()
    }

    /// Converts expressions to one type: the hint if it suits them all, or else their join.
    pub fn unify(&mut self, exprs: Vec<Expr>, hint: Option<&Type>) -> Option<(Vec<Expr>, Type)> {
        let ty = match hint.filter(|hint| exprs.iter().all(|expr| self.is_subtype(&expr.ty, hint))) {
            Some(hint) => hint.clone(),
            None => exprs
                .iter()
                .fold(exprs.first()?.ty.clone(), |ty, expr| self.join(&ty, &expr.ty).unwrap_or(ty)),
        };
        Some((all(exprs.into_iter().map(|expr| self.coerce(expr, &ty)))?, ty))
    }

    fn conditional(
        &mut self,
        condition: &ast::Expr,
        arms: [&ast::Expr; 2],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let (condition, arms) = (self.check(condition, &Type::Bool), self.alike(&arms, hint)?);
        let (mut arms, ty) = self.unify(arms, hint)?;
        let (otherwise, then) = (Box::new(arms.pop()?), Box::new(arms.pop()?));
        Some(node(ExprKind::Conditional(Box::new(condition?), then, otherwise), ty, span))
    }

    fn array(&mut self, elements: &[ast::Expr], hint: Option<&Type>, span: Span) -> Option<Expr> {
        if let ([], Some(list @ Type::List(_))) = (elements, hint) {
            let length = literal(Value::Int(0), Type::INT, span);
            return Some(node(ExprKind::NewList(Box::new(length)), list.clone(), span));
        }
        let hint = hint.and_then(Type::element);
        if elements.is_empty() && hint.is_none() {
            return self.needs_context(error("the type of this empty array is not known", span));
        }
        let elements = self.alike(&elements.iter().collect::<Vec<_>>(), hint)?;
        let (elements, element) = self.unify(elements, hint)?;
        let ty = self.within_limits(Type::array(element, elements.len()), span)?;
        Some(node(ExprKind::Array(elements), ty, span))
    }

    fn repeat(
        &mut self,
        element: &ast::Expr,
        length: &ast::Expr,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let (element, length) = (self.element(element, hint), self.length(length));
        let element = element?;
        let ty = self.within_limits(Type::array(element.ty.clone(), length?), span)?;
        Some(node(ExprKind::Repeat(Box::new(element)), ty, span))
    }

    /// What is to be held by an array or a reference, given the hint for the holder.
    pub fn element(&mut self, element: &ast::Expr, hint: Option<&Type>) -> Option<Expr> {
        let hint = hint.and_then(Type::element);
        let element = self.value(element, hint)?;
        self.unify(vec![element], hint)?.0.pop()
    }

    fn new_list(&mut self, element: &ast::Type, length: &ast::Expr, span: Span) -> Option<Expr> {
        let (element, length) = (self.value_type(element), self.integer(length, "a length")?);
        let element = element?;
        if !self.has_zero(&element) && self.checker.fold(&length) != Some(0) {
            let title = format!("{} has no zero value with which to fill a list", self.show(&element));
            return self
                .reject(error(title, span).help("make an empty list, with a length of 0, and `push` to it"));
        }
        let ty = self.within_limits(Type::List(Arc::new(element)), span)?;
        Some(node(ExprKind::NewList(Box::new(length)), ty, span))
    }

    fn has_zero(&self, ty: &Type) -> bool {
        match ty {
            Type::Array(element, _) => self.has_zero(element),
            Type::Class(_) => self.is_nullable(ty),
            _ => !matches!(ty, Type::List(_) | Type::Ref(_)),
        }
    }
}
