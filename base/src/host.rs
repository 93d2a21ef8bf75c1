//! What an engine asks of the world outside the program.

use std::sync::Arc;

use crate::trace::Tracer;
use crate::{Failure, Field, PredicateId, Proof, Span, Type, Value};

/// What the compute side hands to the prove side at the end of a block.
#[derive(Clone, Debug)]
pub struct ProofRequest {
    pub predicate: PredicateId,
    /// One value for each of the predicate's inputs, in the schema's order.
    pub inputs: Vec<Value>,
    /// The `witness` declarations that were reached, by their names with call path and iteration.
    pub witnesses: Vec<(String, Value)>,
}

/// `at` is the expression that asks, for the location of a failure.
///
/// The host records the `gen` and `verif` events itself. The engine records the others.
pub trait Host {
    fn print(&mut self, ty: &Type, value: &Value, at: Span) -> Result<(), Failure>;

    /// The line of a `log`. A host with nobody to show it to drops it.
    fn log(&mut self, _line: &str) {}

    fn prove(&mut self, request: ProofRequest, at: Span) -> Result<Arc<Proof>, Failure>;

    /// Hands back the request that `prove` last refused, so that the failure can be explained.
    fn take_refused(&mut self) -> Option<ProofRequest> {
        None
    }

    /// A `verify` on the compute side. `proof` is `None` for the dummy proof.
    fn verify(
        &mut self,
        proof: Option<&Proof>,
        predicate: PredicateId,
        public: &[Value],
        at: Span,
    ) -> Result<bool, Failure>;

    fn load(&mut self, ty: &Type, path: &str, at: Span) -> Result<Value, Failure>;

    /// `secret` is for `save_secret`.
    fn save(&mut self, ty: &Type, value: &Value, path: &str, secret: bool, at: Span) -> Result<(), Failure>;

    fn random_field(&mut self) -> Field;

    fn tracer(&mut self) -> Option<&mut Tracer>;
}
