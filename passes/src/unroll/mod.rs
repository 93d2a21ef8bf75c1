use zksc_base::{Diagnostic, PredicateId};
use zksc_ir::circuit::Circuit;
use zksc_ir::view::View;

/// `max_constraints` is the user's limit, to which the limits on unrolling are proportional.
pub fn unroll(
    _prove: &View,
    _predicate: PredicateId,
    _max_constraints: usize,
) -> Result<Circuit, Diagnostic> {
    todo!()
}
