//! Looks for what a predicate leaves open: inputs that a dishonest prover could choose differently.
//!
//! This API is internal to zksc and may change in any release.

mod auditor;
mod choices;
mod invert;
pub mod lints;
mod native;
mod report;
mod roots;
mod search;
mod subject;
mod trial;
mod untied;
mod wide;

use std::ops::Range;

use zksc_base::schema::Predicate;
use zksc_base::{Schema, layout};
use zksc_ir::circuit::{Circuit, Input, Role};

pub use auditor::Audit;
pub use report::{Report, Verdict};
pub use subject::Constraints;

/// An input that the compute side supplies, and that the source does not mark `free`.
struct Computed<'a> {
    input: &'a Input,
    /// Its place among the circuit's scalars.
    scalars: Range<usize>,
}

fn computed_inputs<'a>(predicate: &Predicate, circuit: &'a Circuit) -> Vec<Computed<'a>> {
    let mut end = 0;
    let each = circuit.inputs.iter().enumerate().filter_map(|(index, input)| {
        end += input.width;
        let pinned_down = match input.role {
            Role::Witness { free } => !free,
            Role::Public | Role::Secret => predicate.inputs[index].computed && !predicate.inputs[index].free,
        };
        pinned_down.then_some(Computed { input, scalars: end - input.width..end })
    });
    each.collect()
}

impl Computed<'_> {
    /// The source's name for one of its scalars.
    fn name(&self, schema: &Schema, scalar: usize) -> String {
        format!(
            "{}{}",
            self.input.name,
            layout::part(schema, &self.input.ty, scalar - self.scalars.start).path
        )
    }
}

/// The first few items, and how many more there are.
fn some_of(items: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 6;
    let more = items.len().saturating_sub(SHOWN);
    let shown = items.take(SHOWN).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}
