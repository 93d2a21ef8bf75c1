//! The names of the language's operators. What they compute is defined by the stages that run them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum UnaryOp {
    /// `-` on an integer (checked), a field or a modular number.
    Neg,
    /// `!` on a `bool`, `~` on an integer.
    Not,
}

/// Both operands have one type, except that the count of a shift or rotation may be of any integer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    WrappingAdd,
    WrappingSub,
    WrappingMul,
    /// `And`, `Or` and `Xor` take integers or `bool`s, and evaluate both operands.
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Rotl,
    Rotr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// A built-in function from `u8[N]` to `u8[32]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ByteHash {
    Sha256,
    Keccak256,
    Sha3,
}
