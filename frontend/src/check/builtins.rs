//! The functions that need no import.

use std::sync::Arc;

use zksc_base::poseidon::MAX_INPUTS;
use zksc_base::{BinaryOp, Span, Type};

use super::body::{Body, node};
use super::types::ANY_LENGTH;
use crate::errors::error;
use crate::library::byte_hash;
use crate::syntax::ast::Call;
use crate::tree::{Builtin, Expr, ExprKind};

impl Body<'_, '_> {
    pub fn builtin(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<Expr> {
        let name = call.name.text.as_str();
        let (builtin, (args, ty)) = match name {
            "print" => (Builtin::Print, (self.any_values(call, 1, span)?, Type::Void)),
            "save" => (Builtin::Save, (self.save(call, span)?, Type::Void)),
            "load" => (Builtin::Load, self.load(call, hint, span)?),
            "random_field" => (Builtin::RandomField, (self.any_values(call, 0, span)?, Type::Field)),
            "poseidon" => (Builtin::Poseidon, (self.poseidon(call, span)?, Type::Field)),
            "to_bits" => (Builtin::ToBits, self.bits_of_field(call, hint, span)?),
            "from_bits" => (Builtin::FromBits, (self.field_of_bits(call, span)?, Type::Field)),
            "wrapping_add" => return self.operator(BinaryOp::WrappingAdd, call, hint, span),
            "wrapping_sub" => return self.operator(BinaryOp::WrappingSub, call, hint, span),
            "wrapping_mul" => return self.operator(BinaryOp::WrappingMul, call, hint, span),
            "rotl" => return self.operator(BinaryOp::Rotl, call, hint, span),
            "rotr" => return self.operator(BinaryOp::Rotr, call, hint, span),
            "ref" => return self.new_reference(call, hint, span),
            _ => return self.library_hash(call, hint, span),
        };
        Some(node(ExprKind::Builtin(builtin, args), ty, span))
    }

    /// Checks that the call has this many arguments, and no lengths.
    fn plain(&mut self, call: &Call, arity: usize, span: Span) -> Option<()> {
        self.written_lengths(call, 0)?;
        self.arity(&call.name.text, &call.args, arity, span)
    }

    fn any_values(&mut self, call: &Call, arity: usize, span: Span) -> Option<Vec<Expr>> {
        self.plain(call, arity, span)?;
        super::all(call.args.iter().map(|arg| self.value(arg, None)))
    }

    fn save(&mut self, call: &Call, span: Span) -> Option<Vec<Expr>> {
        self.plain(call, 2, span)?;
        super::all([self.check(&call.args[0], &Type::String), self.value(&call.args[1], None)])
    }

    fn load(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<(Vec<Expr>, Type)> {
        let args = self.arguments("load", &call.args, &[Type::String], span);
        let ty = match (&call.ty, hint) {
            (Some(ty), _) => self.value_type(ty)?,
            (None, Some(hint)) if call.lengths.is_empty() => self.within_limits(hint.clone(), span)?,
            _ => {
                return self
                    .needs_context(error("`load` needs a type, as in `load<int>(path)`", call.name.span));
            }
        };
        Some((args?, ty))
    }

    fn poseidon(&mut self, call: &Call, span: Span) -> Option<Vec<Expr>> {
        self.written_lengths(call, 0)?;
        let given = call.args.len();
        if !(1..=MAX_INPUTS).contains(&given) {
            let title = format!("`poseidon` takes 1 to {MAX_INPUTS} arguments, but is given {given}");
            return self.reject(error(title, span));
        }
        self.arguments("poseidon", &call.args, &vec![Type::Field; given], span)
    }

    fn bits_of_field(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<(Vec<Expr>, Type)> {
        let args = self.arguments("to_bits", &call.args, &[Type::Field], span);
        let length = match (self.written_lengths(call, 1)?.pop(), hint) {
            (Some(length), _) => length,
            (None, Some(Type::Array(_, length))) if *length != ANY_LENGTH => *length,
            _ => return self.uninferred("N", &call.name),
        };
        Some((args?, self.within_limits(Type::array(Type::Bool, length), span)?))
    }

    fn field_of_bits(&mut self, call: &Call, span: Span) -> Option<Vec<Expr>> {
        self.arity("from_bits", &call.args, 1, span)?;
        if let Some(length) = self.written_lengths(call, 1)?.pop() {
            return self.arguments("from_bits", &call.args, &[Type::array(Type::Bool, length)], span);
        }
        let bits = self.value(&call.args[0], Some(&Type::array(Type::Bool, ANY_LENGTH)))?;
        if !matches!(&bits.ty, Type::Array(element, _) if **element == Type::Bool) {
            return self.reject(error(
                format!("expected an array of `bool`, found {}", self.show(&bits.ty)),
                bits.span,
            ));
        }
        Some(vec![bits])
    }

    fn operator(&mut self, op: BinaryOp, call: &Call, hint: Option<&Type>, span: Span) -> Option<Expr> {
        self.plain(call, 2, span)?;
        self.binary(op, &call.args[0], &call.args[1], hint, span)
    }

    fn new_reference(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<Expr> {
        self.plain(call, 1, span)?;
        let value = self.element(&call.args[0], hint)?;
        let ty = self.within_limits(Type::Ref(Arc::new(value.ty.clone())), span)?;
        Some(node(ExprKind::NewRef(Box::new(value)), ty, span))
    }

    fn library_hash(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<Expr> {
        let name = &call.name.text;
        let Some((hash, source)) = byte_hash(name) else {
            let mut diagnostic = error(format!("unknown function `{name}`"), call.name.span);
            if let Some(Type::Class(_)) = self.checker.find_type(self.home, name) {
                diagnostic = diagnostic.help(format!("make an object with `new {name}(...)`"));
            }
            self.report(diagnostic);
            return self.skim_all(&call.args);
        };
        let module = self.checker.hidden_module(source);
        let declaration = self.checker.find(module, |names| &names.functions, name);
        let expr = self.call_function(declaration.expect("a hash's module defines it"), call, hint, span)?;
        if let ExprKind::Call(function, _) = expr.kind {
            self.checker.program.functions[function.index()].native = Some(hash);
        }
        Some(expr)
    }
}
