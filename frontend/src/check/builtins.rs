//! The functions that need no import.

use std::sync::Arc;

use zksc_base::poseidon::MAX_INPUTS;
use zksc_base::{BinaryOp, Span, Type};

use super::arrays::BYTE;
use super::body::{Body, node};
use super::types::ANY_LENGTH;
use super::unknown::Wanted;
use crate::errors::error;
use crate::library::byte_hash;
use crate::syntax::ast::{Argument, Call};
use crate::tree::{Builtin, Expr, ExprKind};

/// For suggestions.
pub const BUILTINS: [&str; 27] = [
    "print",
    "log",
    "save",
    "save_secret",
    "load",
    "random_field",
    "poseidon",
    "sha256",
    "keccak256",
    "sha3",
    "to_bits",
    "from_bits",
    "wrapping_add",
    "wrapping_sub",
    "wrapping_mul",
    "rotl",
    "rotr",
    "ref",
    "concat",
    "mul_mod",
    "pow_mod",
    "inv_mod",
    "pow",
    "from_be_bytes",
    "from_le_bytes",
    "to_be_bytes",
    "to_le_bytes",
];

impl Body<'_, '_> {
    pub fn builtin(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<Expr> {
        let name = call.name.text.as_str();
        let (builtin, (args, ty)) = match name {
            "print" => (Builtin::Print, (self.any_values(call, 1, span)?, Type::Void)),
            "save" | "save_secret" => {
                (Builtin::Save { secret: name != "save" }, (self.save(call, span)?, Type::Void))
            }
            "load" => (Builtin::Load, self.load(call, hint, span)?),
            "random_field" => (Builtin::RandomField, (self.any_values(call, 0, span)?, Type::Field)),
            "poseidon" => (Builtin::Poseidon, (self.poseidon(call, span)?, Type::Field)),
            "to_bits" => (Builtin::ToBits, self.bits_of_field(call, hint, span)?),
            "from_bits" => (Builtin::FromBits, (self.field_of_bits(call, span)?, Type::Field)),
            "mul_mod" => (Builtin::MulMod, self.modular_call(Builtin::MulMod, call, hint, span)?),
            "pow_mod" => (Builtin::PowMod, self.modular_call(Builtin::PowMod, call, hint, span)?),
            "inv_mod" => (Builtin::InvMod, self.modular_call(Builtin::InvMod, call, hint, span)?),
            "pow" => (Builtin::Pow, self.power(call, hint, span)?),
            "from_be_bytes" | "from_le_bytes" => (
                Builtin::FromBytes { big_endian: name == "from_be_bytes" },
                self.number_of_bytes(call, span)?,
            ),
            "to_be_bytes" | "to_le_bytes" => (
                Builtin::ToBytes { big_endian: name == "to_be_bytes" },
                self.bytes_of_number(call, hint, span)?,
            ),
            "_utf8" if !self.checker.is_users(self.home) => {
                let args = self.arguments(name, &call.args, &[Type::String], span)?;
                (Builtin::Utf8, (args, Type::List(Arc::new(BYTE))))
            }
            "concat" => return self.concat(call, hint, span),
            "log" => {
                let diagnostic = error("`log` is a statement, and has no value", span);
                return self.reject(diagnostic.note("it writes its arguments to standard error"));
            }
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

    /// Checks that the call has this many arguments, and no generic ones.
    pub fn plain(&mut self, call: &Call, arity: usize, span: Span) -> Option<()> {
        self.written_args(&call.name, &[], &call.generics)?;
        self.arity(&call.name.text, &call.args, arity, span)
    }

    /// The one length between `<` and `>`, if it is there.
    fn written_length(&mut self, call: &Call) -> Option<Option<usize>> {
        match &call.generics[..] {
            [] => Some(None),
            [length] => self.length_argument(length).map(Some),
            all => {
                let title = format!("`{}` takes 1 length, but is given {}", call.name.text, all.len());
                self.reject(error(title, call.name.span))
            }
        }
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
        let ty = match (&call.generics[..], hint) {
            ([Argument::Type(ty)], _) => self.value_type(ty)?,
            ([], Some(hint)) => self.within_limits(hint.clone(), span)?,
            _ => {
                return self
                    .needs_context(error("`load` needs a type, as in `load<int>(path)`", call.name.span));
            }
        };
        Some((args?, ty))
    }

    fn poseidon(&mut self, call: &Call, span: Span) -> Option<Vec<Expr>> {
        let given = call.args.len();
        self.plain(call, given, span)?;
        if !(1..=MAX_INPUTS).contains(&given) {
            let title = format!("`poseidon` takes 1 to {MAX_INPUTS} arguments, but is given {given}");
            return self
                .reject(error(title, span).help("for more, hash in steps: `poseidon(poseidon(a, b), c)`"));
        }
        super::all(call.args.iter().map(|arg| {
            let arg = self.value(arg, Some(&Type::Field))?;
            let help = match &arg.ty {
                Type::Field => return Some(arg),
                Type::Array(element, _) if **element == BYTE => {
                    "bytes have `sha256`; up to 31 make one field, `(field) from_be_bytes(xs)`"
                }
                Type::Array(..) | Type::List(_) => {
                    "pass the elements one by one, `poseidon(xs[0], xs[1])`, or hash them in a loop"
                }
                Type::Class(_) => "pass its fields one by one: `poseidon(p.x, p.y)`",
                Type::String => {
                    "make a field of up to 31 bytes of text with `(field) from_be_bytes(b\"abc\")`"
                }
                _ => "cast a number, a `bool` or an enum with `(field)`",
            };
            let title = format!("`poseidon` takes fields, but this is {}", self.show(&arg.ty));
            self.reject(error(title, arg.span).help(help))
        }))
    }

    fn bits_of_field(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<(Vec<Expr>, Type)> {
        let args = self.arguments("to_bits", &call.args, &[Type::Field], span);
        let length = match (self.written_length(call)?, hint) {
            (Some(length), _) => length,
            (None, Some(Type::Array(_, length))) if *length != ANY_LENGTH => *length,
            _ => return self.uninferred("N", false, &call.name),
        };
        Some((args?, self.within_limits(Type::array(Type::Bool, length), span)?))
    }

    fn field_of_bits(&mut self, call: &Call, span: Span) -> Option<Vec<Expr>> {
        self.arity("from_bits", &call.args, 1, span)?;
        if let Some(length) = self.written_length(call)? {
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
            return self.unknown(Wanted::Function, None, &call.name).or_else(|| self.skim_all(&call.args));
        };
        let declaration = self.checker.hidden_function(source, name);
        let expr = self.call_function(declaration, call, hint, span)?;
        if let ExprKind::Call(function, _) = expr.kind {
            self.checker.program.functions[function.index()].native = Some(hash);
        }
        Some(expr)
    }
}
