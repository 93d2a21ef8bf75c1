//! The built-in functions.

use zksc_base::{ByteHash, Field, Span, Type, digest, poseidon};
use zksc_frontend::tree::{Builtin, Expr};

use crate::arith;
use crate::machine::{Machine, Outcome};
use crate::value::{Node, Val};

/// What hashing costs for each element of Poseidon's state, in steps.
const POSEIDON_STEPS: usize = 400;

impl<'a> Machine<'a> {
    #[inline(never)]
    pub fn builtin(&mut self, builtin: Builtin, args: &'a [Expr], whole: &Expr) -> Outcome<Val> {
        let (values, at) = (self.eval_all(args)?, whole.span);
        match builtin {
            Builtin::Print | Builtin::Save { .. } if self.is_rehearsing() => Ok(Val::Void),
            Builtin::Print => {
                let value = self.export(&values[0], at)?;
                self.ask_host("print", at, |host| host.print(&args[0].ty, &value, at)).map(|()| Val::Void)
            }
            Builtin::Poseidon => {
                self.spend((values.len() + 1) * POSEIDON_STEPS, at)?;
                let inputs: Vec<Field> = values.iter().map(Val::field).collect();
                Ok(Val::Field(poseidon::hash(&inputs)))
            }
            Builtin::ToBits => {
                let Type::Array(_, length) = whole.ty else { unreachable!("bits come as an array") };
                self.reserve(length, at)?;
                let bits = self.located(arith::to_bits(values[0].field(), length), at)?;
                Ok(Val::Array(Node::new(bits)))
            }
            Builtin::FromBits => {
                self.spend(values[0].node().len(), at)?;
                self.located(arith::from_bits(&values[0].node().items.borrow()), at).map(Val::Field)
            }
            Builtin::MulMod | Builtin::InvMod | Builtin::PowMod | Builtin::Pow => {
                self.modulo(builtin, &values, &whole.ty, at)
            }
            Builtin::FromBytes { big_endian } => self.join_bytes(&values[0], big_endian, &whole.ty, at),
            Builtin::ToBytes { big_endian } => self.split_bytes(&values[0], big_endian, &whole.ty, at),
            Builtin::Utf8 => {
                self.reserve(values[0].text().len(), at)?;
                Ok(Val::List(Node::new(values[0].text().bytes().map(|byte| Val::Int(byte.into())).collect())))
            }
            Builtin::RandomField => {
                self.ask_host("be random", at, |host| Ok(host.random_field())).map(Val::Field)
            }
            Builtin::Load => {
                let value =
                    self.ask_host("load a file", at, |host| host.load(&whole.ty, values[0].text(), at))?;
                Ok(self.import(&whole.ty, &value))
            }
            Builtin::Save { secret } => {
                let (path, value) = (values[0].text(), self.export(&values[1], at)?);
                self.ask_host("save a file", at, |host| host.save(&args[1].ty, &value, path, secret, at))?;
                Ok(Val::Void)
            }
        }
    }

    #[inline(never)]
    pub fn hash_bytes(&mut self, hash: ByteHash, message: &Val, at: Span) -> Outcome<Val> {
        let message: Vec<u8> = message.node().items.borrow().iter().map(|byte| byte.int() as u8).collect();
        self.spend(message.len(), at)?;
        let digest = digest::bytes(hash, &message).map(|byte| Val::Int(byte.into()));
        self.reserve(digest.len(), at)?;
        Ok(Val::Array(Node::new(digest.into())))
    }
}
