//! The warnings of `zksc check` that need a circuit. Each takes it unoptimised, so that its checks are the source's.

mod costly;
mod flow;
mod impossible;
mod inputs;

use zksc_base::Span;
use zksc_ir::circuit::{Circuit, OriginId};
use zksc_r1cs::R1cs;

pub use costly::costly_hint;
pub use impossible::impossible;
pub use inputs::unchecked_inputs;

/// The rest of the pipeline, for a changed circuit. `None` is past the limit.
pub type Compile<'a> = &'a dyn Fn(Circuit) -> Option<R1cs>;

/// Where a node is, then each call that leads there.
fn spans(circuit: &Circuit, origin: OriginId) -> impl Iterator<Item = Span> {
    let origins = std::iter::successors(Some(origin), |origin| circuit.origins[origin.index()].caller);
    origins.map(|origin| circuit.origins[origin.index()].span)
}
