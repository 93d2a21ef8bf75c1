//! Removes dead code: the nodes that nothing depends on, and the templates that nothing calls.
//!
//! Afterwards every node is a parameter, can fail, or feeds a result or a node that can fail. A failure happens even
//! when its result is unused, so a checked operation always stays.
//!
//! ```text
//! %0 = xor %a, %b : u8           %0 = add %a, %b : u8
//! %1 = add %a, %b : u8
//! ```

use zksc_ir::circuit::Circuit;

use super::Cost;

pub fn run(mut circuit: Circuit, _: Cost<'_>) -> Circuit {
    circuit.sweep();
    circuit
}
