//! The passes on MLIR, in the order in which they run after lowering.

use zksc_base::Diagnostic;
use zksc_ir::Module;

pub struct Pass {
    pub name: &'static str,
    pub run: fn(Module) -> Result<Module, Diagnostic>,
}

pub const PASSES: &[Pass] = &[Pass { name: "project", run: crate::project::project }];
