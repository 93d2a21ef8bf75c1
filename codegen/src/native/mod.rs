use zksc_base::{Diagnostic, Failure, Host, Value};
use zksc_ir::view::View;

/// The compute projection as machine code.
pub struct Executable;

impl Executable {
    /// With `trace`, the code reports its events to the host's tracer.
    pub fn compile(_compute: &View, _trace: bool) -> Result<Executable, Diagnostic> {
        todo!()
    }

    pub fn run(&self, _function: &str, _arguments: &[Value], _host: &mut dyn Host) -> Result<(), Failure> {
        todo!()
    }
}

pub fn clif(_compute: &View) -> Result<String, Diagnostic> {
    todo!()
}
