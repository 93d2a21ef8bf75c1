//! The instructions of a witness program.
//!
//! Key folders store these types as they are declared, so variants and fields may be added only at the end of an
//! enum, and never reordered or given another meaning.

use ark_ff::{BigInt, PrimeField};
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};
use zksc_base::Field;

/// The value of the instruction at this position in the function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Reg(pub u32);

impl Reg {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Kind {
    /// 128 bits in two's complement, which hold any sum of words before it is reduced.
    Int,
    Field,
    /// This many fields. No parameter, result or arithmetic has one.
    Limbs(u32),
}

/// A field element that is stored as its canonical limbs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "[u64; 4]", into = "[u64; 4]")]
pub struct Constant(pub Field);

impl TryFrom<[u64; 4]> for Constant {
    type Error = &'static str;

    fn try_from(limbs: [u64; 4]) -> Result<Self, Self::Error> {
        Field::from_bigint(BigInt(limbs)).map(Self).ok_or("a constant is not below p")
    }
}

impl From<Constant> for [u64; 4] {
    fn from(constant: Constant) -> Self {
        constant.0.into_bigint().0
    }
}

/// The meaning of [`Instr::ToInt`].
pub fn int_of(value: &Field) -> i128 {
    let low = |[low, high, ..]: [u64; 4]| i128::from(low) | i128::from(high) << 64;
    match value.into_bigint().0 {
        limbs @ [_, _, 0, 0] => low(limbs),
        _ => low((-*value).into_bigint().0).wrapping_neg(),
    }
}

/// On two fields, or on two integers modulo 2^128.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Arith {
    Add,
    Sub,
    Mul,
}

/// On the low 64 bits of two integers, unsigned. A count is taken modulo 64, and a divisor of 0 as 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum WordOp {
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Div,
    Rem,
}

/// The sum of one bit of each of two words, each with a weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Lane {
    pub positions: [u8; 2],
    pub weights: [Constant; 2],
}

/// Every instruction is total. Wires are counted from the first of the function's own.
///
/// There are several for each constraint, so the boxes keep one to 32 bytes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Instr {
    Param(u32),
    Int(i128),
    Field(Box<Constant>),
    Arith(Arith, Reg, Reg),
    Word(WordOp, Reg, Reg),
    /// From 1 to 64 bits of an integer, extended with zeros or with their sign.
    Extract {
        value: Reg,
        from: u8,
        bits: u8,
        signed: bool,
    },
    /// 1 or 0, of either kind of value.
    IsZero(Reg),
    /// The second operand unless the low 64 bits of the first are zero, and then the third.
    Select(Reg, Reg, Reg),
    /// A negative n gives p + n.
    ToField(Reg),
    /// Undoes `ToField`. Any other field element gives some integer.
    ToInt(Reg),
    /// The low 128 bits of a field element, or with `true` the rest.
    Half(Reg, bool),
    /// Zero gives zero.
    Inverse(Reg),
    /// The entry at the low 64 bits of the operand, or zero.
    Table(Reg, Box<[Constant]>),
    /// Runs an earlier function, whose wires start at `wire`.
    Call {
        function: u32,
        wire: u32,
        arguments: Box<[Reg]>,
    },
    /// A result of the latest `Call`.
    Result(u32),
    Store {
        wire: u32,
        value: Reg,
    },
    /// As `Inverse` and `Store`, but all of these share one inversion.
    StoreInverse {
        wire: u32,
        value: Reg,
    },
    /// The bits of an integer that `mask` names, lowest first, go to consecutive wires.
    StoreBits {
        wire: u32,
        value: Reg,
        mask: u128,
    },
    StoreLanes {
        wire: u32,
        words: [Reg; 2],
        lanes: Box<[Lane]>,
    },
    /// From version 2, as is `Limb`.
    Limbs(Box<LimbOp>, Box<[Reg]>),
    /// One entry of a list of limbs.
    Limb(Reg, u32),
    /// A list of so many zeros. From version 3, as are all that follow.
    Zeros(u32),
    /// The entry of a list at the low 64 bits of an integer, or zero.
    Get(Reg, Reg),
    /// Changes that entry, if there is one, to a field.
    Put(Reg, Reg, Reg),
    /// Consecutive entries of a list go to consecutive wires.
    StoreList {
        wire: u32,
        list: Reg,
        from: u32,
        count: u32,
    },
}

/// How to read and write a list of limbs as an integer: the sum of `limb[i] * 2^(width * i)`, where a limb above p / 2
/// is negative. A result has `count` limbs, each below 2^width, and drops what does not fit them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Radix {
    pub width: u8,
    pub count: u32,
}

/// Makes a list of limbs, which stands for a wide number.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum LimbOp {
    /// Of its operands, which are fields.
    Pack,
    Constants(Box<[Constant]>),
    /// As polynomials over the field.
    Arith(Arith),
    /// The first times a matrix, which the second lists row by row.
    Combine,
    /// `carry[i] = (limb[i] + carry[i - 1]) / 2^width`, in the field.
    Carries(u8),
    /// The same integer.
    Digits(Radix),
    /// Rounded down. A divisor below 1 counts as 1.
    Quotient(Radix),
    Remainder(Radix),
    /// Of the first modulo the second, or zero if there is none.
    Inverse(Radix),
    /// So many numbers: the positions of the entries that are not zero, and then those past the end. From version 3, as
    /// are all that follow.
    Occupied(u32),
    /// For each switch of a [`Network`](crate::Network) with so many inputs, 1 if it must cross. The list has each output's input.
    Route(u32),
    /// What each switch adds to its first position, in a network with so many outputs. It takes the settings and the inputs.
    Switch(u32),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Function {
    pub params: Vec<Kind>,
    pub body: Vec<Instr>,
    pub results: Vec<Reg>,
    /// How many wires it and its callees may write.
    pub wires: u32,
}

/// One body for both the shared and the mutable view of an instruction's operands.
macro_rules! operands {
    ($instr:expr) => {
        match $instr {
            Instr::Param(_) | Instr::Int(_) | Instr::Field(_) | Instr::Result(_) | Instr::Zeros(_) => {
                smallvec![]
            }
            Instr::Arith(_, a, b)
            | Instr::Word(_, a, b)
            | Instr::Get(a, b)
            | Instr::StoreLanes { words: [a, b], .. } => {
                smallvec![a, b]
            }
            Instr::Select(a, b, c) | Instr::Put(a, b, c) => smallvec![a, b, c],
            Instr::Call { arguments, .. } | Instr::Limbs(_, arguments) => arguments.into_iter().collect(),
            Instr::Extract { value, .. }
            | Instr::IsZero(value)
            | Instr::ToField(value)
            | Instr::ToInt(value)
            | Instr::Half(value, _)
            | Instr::Inverse(value)
            | Instr::Table(value, _)
            | Instr::Limb(value, _)
            | Instr::StoreList { list: value, .. }
            | Instr::Store { value, .. }
            | Instr::StoreInverse { value, .. }
            | Instr::StoreBits { value, .. } => smallvec![value],
        }
    };
}

impl Instr {
    pub fn operands(&self) -> SmallVec<[&Reg; 3]> {
        operands!(self)
    }

    pub fn operands_mut(&mut self) -> SmallVec<[&mut Reg; 3]> {
        operands!(self)
    }

    /// The first wire that a store writes, and how many.
    pub fn stores(&self) -> Option<(u32, usize)> {
        match self {
            Self::Store { wire, .. } | Self::StoreInverse { wire, .. } => Some((*wire, 1)),
            Self::StoreBits { wire, mask, .. } => Some((*wire, mask.count_ones() as usize)),
            Self::StoreLanes { wire, lanes, .. } => Some((*wire, lanes.len())),
            Self::StoreList { wire, count, .. } => Some((*wire, *count as usize)),
            _ => None,
        }
    }

    /// Whether it is run for the wires or the entry that it writes. No other instruction may name it.
    pub fn is_effect(&self) -> bool {
        self.stores().is_some() || matches!(self, Self::Call { .. } | Self::Put(..))
    }

    /// The first version of the format that has it.
    pub fn version(&self) -> u32 {
        match self {
            Self::Zeros(_) | Self::Get(..) | Self::Put(..) | Self::StoreList { .. } => 3,
            Self::Limbs(op, _)
                if matches!(**op, LimbOp::Occupied(_) | LimbOp::Route(_) | LimbOp::Switch(_)) =>
            {
                3
            }
            Self::Limbs(..) | Self::Limb(..) => 2,
            _ => 1,
        }
    }
}
