use zksc_ir::circuit::Circuit;

use crate::constraints::Compiled;

pub fn emit(_circuit: &Circuit, _compiled: &Compiled) -> String {
    todo!()
}

/// The signal name of each of the circuit's inputs.
pub fn signal_names(_circuit: &Circuit) -> Vec<String> {
    todo!()
}
