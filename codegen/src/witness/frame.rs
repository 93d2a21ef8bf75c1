//! Where a function's values live.
//!
//! A frame holds the parameters, the results, then a slot for each field, each limb, and each integer that outlives its
//! piece. A callee's frame follows its caller's.

use zksc_witness::program::{Function, Instr, Kind};
use zksc_witness::validate::Shape;

/// A function is compiled in pieces of this many instructions, which keeps the time linear in its length.
pub const PIECE: usize = 400;

pub(super) struct Frame {
    pub slots: Vec<Option<usize>>,
    /// Whether the high 64 bits of each integer are ever looked at. Mostly they are not, and are never computed.
    pub wide: Vec<bool>,
    pub size: usize,
    /// With the frames of its callees.
    pub total: usize,
}

pub(super) fn slots_of(kind: Option<Kind>) -> usize {
    if let Some(Kind::Limbs(length)) = kind { length as usize } else { 1 }
}

impl Frame {
    pub fn new(function: &Function, shape: &Shape, earlier: &[Frame]) -> Self {
        let mut stored = vec![false; function.body.len()];
        let mut below = 0;
        for (position, instr) in function.body.iter().enumerate() {
            for operand in instr.operands() {
                stored[operand.index()] |= operand.index() / PIECE != position / PIECE;
            }
            stored[position] = match *instr {
                Instr::Call { function, .. } => {
                    below = below.max(earlier[function as usize].total);
                    false
                }
                Instr::Int(_) | Instr::Field(_) => false,
                Instr::ToInt(_) | Instr::Half(..) => true,
                Instr::IsZero(value) => shape.kinds[value.index()] == Some(Kind::Field),
                _ => matches!(shape.kinds[position], Some(Kind::Field | Kind::Limbs(_))),
            };
        }
        function.results.iter().for_each(|result| stored[result.index()] = true);

        let mut size = function.params.len() + function.results.len();
        let slots =
            function.body.iter().zip(stored).zip(&shape.kinds).map(|((instr, stored), kind)| match *instr {
                Instr::Param(index) => Some(index as usize),
                Instr::Int(_) | Instr::Field(_) => None,
                _ => stored.then(|| {
                    let first = size;
                    size += slots_of(*kind);
                    first
                }),
            });
        let slots = slots.collect();
        Self { slots, wide: widths(function), size, total: size + below }
    }
}

fn widths(function: &Function) -> Vec<bool> {
    let mut wide = vec![false; function.body.len()];
    function.results.iter().for_each(|result| wide[result.index()] = true);
    for (position, instr) in function.body.iter().enumerate().rev() {
        let (looks_high, skipped) = match *instr {
            Instr::Arith(..) => (wide[position], 0),
            Instr::Select(..) => (wide[position], 1),
            Instr::Extract { from, bits, .. } => (from + bits > 64, 0),
            Instr::StoreBits { mask, .. } => (mask >> 64 != 0, 0),
            Instr::IsZero(_) | Instr::ToField(_) | Instr::Call { .. } => (true, 0),
            _ => (false, 0),
        };
        for operand in instr.operands().into_iter().skip(skipped) {
            wide[operand.index()] |= looks_high;
        }
    }
    wide
}
