//! What the ways of reading and writing at secret indices take, in constraints. `tests/graph/prices.rs` holds these
//! to the real counts.

use zksc_ir::circuit::Scalar;

pub fn bit_length(value: usize) -> usize {
    (usize::BITS - value.leading_zeros()) as usize
}

/// How many constraints it takes to choose between two values.
pub fn selection(ty: Scalar) -> usize {
    if ty.is_big() { ty.bits().div_ceil(16) } else { 1 }
}

/// One read of a table by itself, given the bits of the index.
pub fn tree(cells: usize, ty: Scalar, is_constant: bool) -> usize {
    let low = bit_length(cells - 1).div_ceil(2);
    if is_constant {
        (1 << low) - low - 1 + ((cells - 1) >> low) * selection(ty)
    } else {
        (cells - 1) * selection(ty)
    }
}

/// All the accesses to a memory. With `is_uniform`, its rows start alike.
pub fn memory(rows: usize, is_uniform: bool, accesses: usize, lanes: &[Scalar]) -> usize {
    let levels = bit_length(accesses.saturating_sub(1));
    let (fields, checked): (Vec<Scalar>, Vec<_>) = lanes.iter().partition(|&&ty| ty == Scalar::Field);
    let width = |ty: &Scalar| if let Scalar::Int(int) = ty { usize::from(int.bits) } else { 1 };
    let bits: usize = checked.iter().map(width).sum();
    let words = fields.len() + (bits + 80).div_ceil(250);
    let network = |initial: usize| {
        let inputs = initial + accesses;
        ((inputs + accesses) * levels / 2 + inputs.saturating_sub(1 << levels))
            * if words > 1 { words + 1 } else { 1 }
    };
    let listed = if is_uniform { network(accesses) + accesses * bit_length(rows) } else { usize::MAX };
    listed.min(network(rows)) + accesses * (levels.saturating_sub(1) + bits)
}
