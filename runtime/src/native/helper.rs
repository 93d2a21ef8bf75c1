//! The list of the functions that generated code calls.

use zksc_base::{BinaryOp, ByteHash};

use super::{arithmetic, equal, inputs, io, machine, memory, proofs, trace, wide};

/// Generated code names a hash by its position here.
pub const BYTE_HASHES: [ByteHash; 3] = [ByteHash::Sha256, ByteHash::Keccak256, ByteHash::Sha3];

/// Likewise for the operators that give a wide or modular number.
pub const WIDE_OPERATORS: [BinaryOp; 15] = {
    use BinaryOp::*;
    [Add, Sub, Mul, Div, Rem, WrappingAdd, WrappingSub, WrappingMul, And, Or, Xor, Shl, Shr, Rotl, Rotr]
};

macro_rules! helpers {
    ($($name:ident = $module:ident::$function:ident($($parameter:tt),*),)*) => {
        /// A helper takes the machine and some words, and returns a word. If it can fail, zero says that it has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Helper {
            $($name,)*
        }

        impl Helper {
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($function),)*
                }
            }

            /// How many words follow the machine.
            pub fn arity(self) -> usize {
                match self {
                    $(Self::$name => <[&str]>::len(&[$(stringify!($parameter)),*]),)*
                }
            }

            pub fn address(self) -> *const u8 {
                match self {
                    $(Self::$name => $module::$function as extern "C" fn(_, $($parameter),*) -> usize as *const u8,)*
                }
            }
        }
    };
}

helpers! {
    Unwind = machine::unwind(_),
    Recover = machine::recover(_),
    Allocate = memory::allocate(_),
    CloneArray = memory::clone_array(_),
    Replicate = memory::replicate(_, _, _),
    NewList = memory::new_list(_, _),
    GrowList = memory::grow_list(_, _),
    Equal = equal::equal(_, _, _),
    FieldAdd = arithmetic::field_add(_),
    FieldSub = arithmetic::field_sub(_),
    FieldMul = arithmetic::field_mul(_),
    FieldDiv = arithmetic::field_div(_),
    FieldOfInt = arithmetic::field_of_int(_, _, _),
    IntOfField = arithmetic::int_of_field(_, _),
    ToBits = arithmetic::to_bits(_, _, _),
    FromBits = arithmetic::from_bits(_, _, _),
    Poseidon = arithmetic::poseidon(_, _),
    HashBytes = arithmetic::hash_bytes(_, _, _, _),
    WideOperate = wide::wide_operate(_, _, _, _, _),
    WideCompare = wide::wide_compare(_, _, _),
    WideCast = wide::wide_cast(_, _, _, _),
    MulMod = wide::mul_mod(_, _, _),
    InvMod = wide::inv_mod(_, _, _),
    PowMod = wide::pow_mod(_, _, _, _),
    Pow = wide::pow(_, _, _, _),
    FromBytes = wide::from_bytes(_, _, _, _),
    ToBytes = wide::to_bytes(_, _, _, _),
    Describe = io::describe(_, _),
    Log = io::log(_, _),
    Fail = io::fail(_, _),
    Print = io::print(_, _, _),
    Utf8 = io::utf8(_, _),
    RandomField = io::random_field(_),
    LoadFile = io::load_file(_, _, _),
    SaveFile = io::save_file(_, _, _, _, _),
    Declare = inputs::declare(_, _),
    Supply = inputs::supply(_, _, _, _, _),
    CheckAssigned = inputs::check_assigned(_, _, _, _, _),
    Begin = proofs::begin(),
    Descend = proofs::descend(_, _),
    Witness = proofs::witness(_, _, _),
    Prove = proofs::prove(_, _, _),
    Verify = proofs::verify(_, _, _),
    Claim = proofs::claim(_, _),
    TraceAlloc = trace::trace_alloc(_, _),
    TraceSet = trace::trace_set(_, _, _, _),
}
