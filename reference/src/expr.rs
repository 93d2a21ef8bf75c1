//! Expressions.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use zksc_base::{BinaryOp, FailureKind, Span, Type, UnaryOp};
use zksc_frontend::tree::{Expr, ExprKind, MethodId, Place, Root};

use crate::arith;
use crate::convert::{import_scalar, zero};
use crate::inputs::elements;
use crate::machine::{Machine, Outcome};
use crate::value::{Node, Val};

/// What an inversion costs, in steps.
const FIELD_DIVISION_STEPS: usize = 200;

impl<'a> Machine<'a> {
    pub fn eval(&mut self, expr: &'a Expr) -> Outcome<Val> {
        if self.frame.dual.is_some() && expr.label != self.side {
            return Ok(self.on_side(expr.label, |machine| machine.eval_here(expr))?.unwrap_or_default());
        }
        self.eval_here(expr)
    }

    /// Evaluates `expr` on the current sides.
    pub fn eval_here(&mut self, expr: &'a Expr) -> Outcome<Val> {
        let at = expr.span;
        self.spend(1, at)?;
        match &expr.kind {
            ExprKind::Literal(value) => Ok(import_scalar(value)),
            ExprKind::Read(place) => match &**place {
                Place { root: Root::Local(local), indices, .. } if indices.is_empty() => {
                    Ok(self.local(*local).clone())
                }
                place => self.read(place),
            },
            ExprKind::Unary(op, operand) => self.unary(*op, operand, at),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, at),
            ExprKind::And(left, right) => self.short_circuit(left, right, false),
            ExprKind::Or(left, right) => self.short_circuit(left, right, true),
            ExprKind::Conditional(condition, then, otherwise) => {
                let holds = self.eval(condition)?.bool();
                self.eval(if holds { then } else { otherwise })
            }
            ExprKind::Cast(operand) => self.cast(operand, &expr.ty, at),
            ExprKind::Upcast(operand) => self.eval(operand),
            ExprKind::Downcast(operand) => self.downcast(operand, expr),
            ExprKind::InstanceOf(operand, class) => {
                let value = self.eval(operand)?;
                Ok(Val::Bool(self.has_type(&value, &Type::Class(*class))))
            }
            ExprKind::Array(items) => self.gather(items, at).map(|items| Val::Array(Node::new(items))),
            ExprKind::Repeat(element) => self.repeat(element, expr),
            ExprKind::New(class, fields) => {
                self.gather(fields, at).map(|fields| self.construct(*class, fields))
            }
            ExprKind::NewRef(value) => self.new_ref(value, expr),
            ExprKind::NewList(length) => self.new_list(length, expr),
            ExprKind::Length(operand) => {
                self.map(operand, at, |value| Ok(Val::Int(value.node().len() as i128)))
            }
            ExprKind::Push(list, item) => self.push(list, item, at),
            ExprKind::Pop(list) => self.pop(list, at),
            ExprKind::Call(function, args) => {
                let arguments = self.eval_all(args)?;
                if expr.saturated().is_some() {
                    self.saturated = arguments[0].clone();
                }
                self.call(*function, arguments, None, at)
            }
            ExprKind::DualCall { function, site, args } => self.call_dual(*function, site, args, at),
            ExprKind::Dispatch(method, args) => self.dispatch(*method, args, at),
            ExprKind::Builtin(builtin, args) => self.builtin(*builtin, args, expr),
            ExprKind::Proof(proof) => self.prove(proof, at),
            ExprKind::Verify { proof, predicate, public } => {
                self.verify(proof, *predicate, public, at).map(Val::Bool)
            }
            ExprKind::Claim(proof, index) => self.claim(proof, *index, expr),
        }
    }

    #[inline(never)]
    fn map(
        &mut self,
        operand: &'a Expr,
        at: Span,
        operation: impl FnOnce(Val) -> Result<Val, FailureKind>,
    ) -> Outcome<Val> {
        let value = self.eval(operand)?;
        self.located(operation(value), at)
    }

    #[inline(never)]
    fn short_circuit(&mut self, left: &'a Expr, right: &'a Expr, decisive: bool) -> Outcome<Val> {
        if self.eval(left)?.bool() == decisive { Ok(Val::Bool(decisive)) } else { self.eval(right) }
    }

    #[inline(never)]
    fn unary(&mut self, op: UnaryOp, operand: &'a Expr, at: Span) -> Outcome<Val> {
        match self.eval(operand)? {
            value @ Val::Big(_) => self.wide_unary(op, &operand.ty, &value, at),
            value => self.located(arith::unary(op, &operand.ty, &value), at),
        }
    }

    #[inline(never)]
    fn cast(&mut self, operand: &'a Expr, target: &Type, at: Span) -> Outcome<Val> {
        let value = self.eval(operand)?;
        let result = match operand.ty.big_bits().or(target.big_bits()) {
            Some(_) => self.wide_cast(&value, &operand.ty, target, at),
            None => self.located(arith::cast(&value, target), at),
        };
        result.map_err(|failure| self.with_operands(failure, &[(operand, value)]))
    }

    #[inline(never)]
    fn binary(&mut self, op: BinaryOp, left: &'a Expr, right: &'a Expr, at: Span) -> Outcome<Val> {
        let (a, b) = (self.eval(left)?, self.eval(right)?);
        let result = self.operate(op, &left.ty, &a, &b, at);
        result.map_err(|failure| self.with_operands(failure, &[(left, a), (right, b)]))
    }

    /// `ty` is the left operand's.
    pub fn operate(&mut self, op: BinaryOp, ty: &Type, a: &Val, b: &Val, at: Span) -> Outcome<Val> {
        match (op, ty) {
            (BinaryOp::Eq, _) => return self.equal(a, b, at).map(Val::Bool),
            (BinaryOp::Ne, _) => return self.equal(a, b, at).map(|equal| Val::Bool(!equal)),
            (_, Type::Wide(_) | Type::Mod(_)) => return self.wide_binary(op, ty, a, b, at),
            (BinaryOp::Div, Type::Field) => self.spend(FIELD_DIVISION_STEPS, at)?,
            _ => {}
        }
        self.located(arith::binary(op, ty, a, b), at)
    }

    /// Compares in a loop, since objects can nest deeper than the stack, and each pair once, since they can share.
    fn equal(&mut self, a: &Val, b: &Val, at: Span) -> Outcome<bool> {
        let (mut pending, mut seen) = (vec![], FxHashSet::default());
        let mut equal = self.equal_at_top(a, b, &mut pending);
        while let (true, Some([a, b])) = (equal, pending.pop()) {
            if seen.insert((Rc::as_ptr(&a), Rc::as_ptr(&b))) {
                self.spend(a.len(), at)?;
                let (a, b) = (a.items.borrow(), b.items.borrow());
                equal = a.iter().zip(b.iter()).all(|(a, b)| self.equal_at_top(a, b, &mut pending));
            }
        }
        Ok(equal)
    }

    /// Adds to `pending` the arrays and objects whose items remain to be compared.
    fn equal_at_top(&self, a: &Val, b: &Val, pending: &mut Vec<[Rc<Node>; 2]>) -> bool {
        match (a, b) {
            (Val::Void, Val::Void) | (Val::Null, Val::Null) => true,
            (Val::Bool(a), Val::Bool(b)) => a == b,
            (Val::Int(a), Val::Int(b)) => a == b,
            (Val::Big(a), Val::Big(b)) => a == b,
            (Val::Field(a), Val::Field(b)) => a == b,
            (Val::Enum(a), Val::Enum(b)) => a == b,
            (Val::String(a), Val::String(b)) => a == b,
            (Val::Proof(a), Val::Proof(b)) => a == b,
            (Val::Ref(a), Val::Ref(b)) => Rc::ptr_eq(a.cell(self.side), b.cell(self.side)),
            (Val::Null, _) | (_, Val::Null) => false,
            _ if Rc::ptr_eq(a.node(), b.node()) => true,
            (Val::List(_), _) => false,
            (Val::Object(left, _), Val::Object(right, _))
                if left != right || self.program.schema.class(*left).context_aware =>
            {
                false
            }
            _ => {
                pending.push([a, b].map(|value| Rc::clone(value.node())));
                true
            }
        }
    }

    fn has_type(&self, value: &Val, ty: &Type) -> bool {
        match (value, ty) {
            (Val::Object(class, _), Type::Class(ancestor)) => {
                self.program.schema.is_subclass(*class, *ancestor)
            }
            (Val::Proof(proof), Type::Proof(predicate)) => predicate.is_none_or(|id| id == proof.predicate),
            _ => false,
        }
    }

    #[inline(never)]
    fn downcast(&mut self, operand: &'a Expr, whole: &Expr) -> Outcome<Val> {
        let value = self.eval(operand)?;
        let nullable = matches!(whole.ty, Type::Proof(_)) || self.program.schema.is_context_aware(&whole.ty);
        let passes = (nullable && matches!(value, Val::Null)) || self.has_type(&value, &whole.ty);
        if passes { Ok(value) } else { Err(self.failure(FailureKind::Downcast, whole.span)) }
    }

    /// The items of a new array or object.
    fn gather(&mut self, items: &'a [Expr], at: Span) -> Outcome<Vec<Val>> {
        let items = self.eval_all(items)?;
        self.reserve(items.len(), at)?;
        Ok(items)
    }

    #[inline(never)]
    fn repeat(&mut self, element: &'a Expr, whole: &Expr) -> Outcome<Val> {
        let Type::Array(_, length) = whole.ty else { unreachable!("a repetition is an array") };
        let element = self.eval(element)?;
        self.filled(element, length, whole.span).map(Val::Array)
    }

    #[inline(never)]
    fn new_ref(&mut self, value: &'a Expr, whole: &Expr) -> Outcome<Val> {
        let held = self.eval(value)?;
        self.reserve(1, whole.span)?;
        Ok(self.allocate(whole.ty.element().expect("a reference has a target type"), held))
    }

    #[inline(never)]
    fn new_list(&mut self, length: &'a Expr, whole: &Expr) -> Outcome<Val> {
        let length = usize::try_from(self.eval(length)?.int()).map_err(|_| FailureKind::NegativeLength);
        let length = self.located(length, whole.span)?;
        let element = whole.ty.element().expect("a list has an element type");
        self.reserve(elements(element), whole.span)?;
        self.filled(zero(element), length, whole.span).map(Val::List)
    }

    fn filled(&mut self, item: Val, length: usize, at: Span) -> Outcome<Rc<Node>> {
        self.reserve(length, at)?;
        let mut items = vec![];
        items.try_reserve_exact(length).map_err(|_| self.out_of_memory(at))?;
        items.resize(length, item);
        Ok(Node::new(items))
    }

    #[inline(never)]
    fn push(&mut self, list: &'a Expr, item: &'a Expr, at: Span) -> Outcome<Val> {
        let (list, item) = (self.eval(list)?, self.eval(item)?);
        self.reserve(1, at)?;
        self.remember(list.node());
        self.collector.note_write(list.node(), &item);
        list.node().push(item).map(|()| Val::Void).ok_or_else(|| self.out_of_memory(at))
    }

    #[inline(never)]
    fn pop(&mut self, list: &'a Expr, at: Span) -> Outcome<Val> {
        let list = self.eval(list)?;
        self.remember(list.node());
        self.located(list.node().pop().ok_or(FailureKind::EmptyList), at)
    }

    #[inline(never)]
    fn dispatch(&mut self, method: MethodId, args: &'a [Expr], at: Span) -> Outcome<Val> {
        let arguments = self.eval_all(args)?;
        let Val::Object(class, _) = arguments[0] else { return Err(self.failure(FailureKind::Null, at)) };
        let method = &self.program.methods[method.index()];
        self.call(method.targets[class.index() - method.class.index()], arguments, None, at)
    }
}
