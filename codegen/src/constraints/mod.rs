use zksc_base::Diagnostic;
use zksc_ir::circuit::{Circuit, OriginId};
use zksc_r1cs::R1cs;

use crate::witness::Recipe;

#[derive(Clone, Debug)]
pub struct Options {
    /// The `-O` level.
    pub level: u8,
    pub max_constraints: usize,
    /// Names from [`STEPS`] to leave out, for measuring what each saves.
    pub skip: Vec<String>,
}

/// The optimisations of constraint generation.
pub const STEPS: &[&str] = &[];

pub struct Compiled {
    pub r1cs: R1cs,
    pub recipe: Recipe,
}

impl Compiled {
    /// The contents of circom's `.sym` file.
    pub fn symbols(&self, _circuit: &Circuit) -> String {
        todo!()
    }

    /// Where the constraints come from, adding up to their number: the origins of the template calls, outermost
    /// first, then the node's own; and how many. A parameter's origin is its input's declaration.
    pub fn attribution(&self) -> Vec<(Vec<OriginId>, usize)> {
        todo!()
    }
}

pub fn compile(_circuit: &Circuit, _options: &Options) -> Result<Compiled, Diagnostic> {
    todo!()
}

/// How many constraints `compile` gives, without stamping out templates.
pub fn count(_circuit: &Circuit, _options: &Options) -> Option<usize> {
    todo!()
}
