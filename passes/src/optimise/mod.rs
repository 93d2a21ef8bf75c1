//! The passes on the circuit graph, in the order in which they run after unrolling.

use zksc_ir::circuit::Circuit;

/// The real number of constraints of a circuit, or `None` if that is past the limit.
pub type Cost<'a> = &'a dyn Fn(&Circuit) -> Option<usize>;

pub struct Pass {
    pub name: &'static str,
    /// The lowest `-O` level that runs it.
    pub level: u8,
    pub run: fn(Circuit, Cost<'_>) -> Circuit,
}

pub const PASSES: &[Pass] = &[];
