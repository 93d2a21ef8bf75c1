//! The names that operations, labels and hashes have in MLIR.

use zksc_base::{BinaryOp, ByteHash, Label, UnaryOp};

use crate::view::OpKind;

pub const LABELS: [(&str, Label); 3] = [("C", Label::C), ("P", Label::P), ("CP", Label::CP)];

pub const HASHES: [(&str, ByteHash); 3] =
    [("sha256", ByteHash::Sha256), ("keccak256", ByteHash::Keccak256), ("sha3", ByteHash::Sha3)];

pub fn name_in<T: PartialEq>(table: &[(&'static str, T)], item: T) -> &'static str {
    table.iter().find(|entry| entry.1 == item).expect("the table names all that the language has").0
}

pub fn find_in<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

/// Makes both directions from one list. The kinds after the `;` need attributes to be read back.
macro_rules! operations {
    ($($plain:literal => [$($kind:tt)+],)+ ; $($name:literal => $pattern:pat,)+) => {
        /// The name within its dialect, or with it for `func` and `scf`.
        pub fn operation_name(kind: &OpKind) -> &'static str {
            use OpKind::*;
            match kind {
                $($($kind)+ => $plain,)+
                $($pattern => $name,)+
            }
        }

        /// The kind of an operation that its name alone describes.
        pub fn plain_operation(name: &str) -> Option<OpKind> {
            use OpKind::*;
            match name {
                $($plain => Some($($kind)+),)+
                _ => None,
            }
        }
    };
}

operations! {
    "neg" => [Unary(UnaryOp::Neg)],
    "not" => [Unary(UnaryOp::Not)],
    "add" => [Binary(BinaryOp::Add)],
    "sub" => [Binary(BinaryOp::Sub)],
    "mul" => [Binary(BinaryOp::Mul)],
    "div" => [Binary(BinaryOp::Div)],
    "rem" => [Binary(BinaryOp::Rem)],
    "wrapping_add" => [Binary(BinaryOp::WrappingAdd)],
    "wrapping_sub" => [Binary(BinaryOp::WrappingSub)],
    "wrapping_mul" => [Binary(BinaryOp::WrappingMul)],
    "and" => [Binary(BinaryOp::And)],
    "or" => [Binary(BinaryOp::Or)],
    "xor" => [Binary(BinaryOp::Xor)],
    "shl" => [Binary(BinaryOp::Shl)],
    "shr" => [Binary(BinaryOp::Shr)],
    "rotl" => [Binary(BinaryOp::Rotl)],
    "rotr" => [Binary(BinaryOp::Rotr)],
    "eq" => [Binary(BinaryOp::Eq)],
    "ne" => [Binary(BinaryOp::Ne)],
    "lt" => [Binary(BinaryOp::Lt)],
    "le" => [Binary(BinaryOp::Le)],
    "gt" => [Binary(BinaryOp::Gt)],
    "ge" => [Binary(BinaryOp::Ge)],
    "cast" => [Cast],
    "upcast" => [Upcast],
    "downcast" => [Downcast],
    "make_array" => [Array],
    "repeat" => [Repeat],
    "extract" => [Extract],
    "insert" => [Insert],
    "copy" => [Copy],
    "new_ref" => [NewRef],
    "load" => [Load],
    "store" => [Store],
    "new_list" => [NewList],
    "list_get" => [ListGet],
    "list_set" => [ListSet],
    "list_length" => [ListLength],
    "push" => [Push],
    "pop" => [Pop],
    "poseidon" => [Poseidon],
    "to_bits" => [ToBits],
    "from_bits" => [FromBits],
    "mul_mod" => [MulMod],
    "inv_mod" => [InvMod],
    "pow_mod" => [PowMod],
    "pow" => [Pow],
    "from_be_bytes" => [FromBytes { big_endian: true }],
    "from_le_bytes" => [FromBytes { big_endian: false }],
    "to_be_bytes" => [ToBytes { big_endian: true }],
    "to_le_bytes" => [ToBytes { big_endian: false }],
    "print" => [Print],
    "describe" => [Describe],
    "log" => [Log],
    "utf8" => [Utf8],
    "random_field" => [RandomField],
    "load_file" => [LoadFile],
    "save_file" => [SaveFile { secret: false }],
    "save_secret_file" => [SaveFile { secret: true }],
    "supply" => [Supply],
    "read_input" => [ReadInput],
    "scf.if" => [If],
    "scf.while" => [While],
    ;
    "constant" => Constant(_),
    "global" => Global(_),
    "instance_of" => InstanceOf(_),
    "check_index" => CheckIndex(_),
    "new" => New(_),
    "get_field" => GetField(_),
    "set_field" => SetField(_),
    "func.call" => Call(_),
    "dispatch" => Dispatch(_),
    "assert" => Assert(_),
    "fail" => Fail { .. },
    "hash" => Hash(_),
    "bind" => Bind(_),
    "declare" => Declare(..),
    "descend" => Descend(_),
    "witness" => Witness { .. },
    "begin" => Begin(_),
    "prove" => Prove(_),
    "verify" => Verify(_),
    "claim" => Claim(_),
    "scf.execute_region" => Scope | Attempt | Proof(_),
}

/// Whether its operands can differ in type, and so each goes through an `operand` operation.
pub fn wraps_operands(kind: &OpKind) -> bool {
    matches!(kind, OpKind::New(_) | OpKind::Dispatch(_) | OpKind::Prove(_) | OpKind::Verify(_))
}
