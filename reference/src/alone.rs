//! The prove side alone: what a predicate says of inputs that no compute side has made.

use zksc_base::host::ProofRequest;
use zksc_base::{Failure, FailureKind};
use zksc_frontend::tree::{Expr, Program, ProofBlock};

use crate::block::Block;
use crate::inputs::ComputedInput;
use crate::machine::{Machine, Outcome};
use crate::value::Val;

/// Runs the prove side of a proof's body on the request's values, computed ones included. Gives the names of the
/// witnesses that it reached, or the first failure.
///
/// This is what the circuit must mean, since a dishonest prover chooses every input.
pub fn holds(program: &Program, request: &ProofRequest) -> Result<Vec<String>, Failure> {
    let (function, proof) = program.block(request.predicate);
    Machine::for_prove_side(program, request, function).judge(proof, request).map_err(|failure| *failure)
}

impl<'a> Machine<'a> {
    fn judge(&mut self, proof: &'a ProofBlock, request: &ProofRequest) -> Outcome<Vec<String>> {
        self.blocks.push(Block::new(proof.predicate, 0, vec![]));
        let declarations = &self.program.schema.predicate(proof.predicate).inputs;
        for ((input, declared), value) in proof.inputs.iter().zip(declarations).zip(&request.inputs) {
            if declared.constant.as_ref().is_some_and(|constant| constant != value) {
                return Err(self.failure(FailureKind::Assertion(None), declared.span));
            }
            let value = self.import(&declared.ty, value);
            *self.local(input.local) = value.clone();
            if declared.computed {
                let mut computed = ComputedInput::new(input.local, declared);
                computed.assign(&[], value).expect("a new input is unassigned");
                self.blocks[0].inputs.push(computed);
            }
        }
        self.run_all(&proof.body)?;
        Ok(self.blocks[0].witnesses.iter().map(|(name, _)| name.clone()).collect())
    }

    pub fn stated_witness(&mut self, request: &ProofRequest, name: &str, value: &Expr) -> Outcome<Val> {
        match request.witnesses.iter().find(|(stated, _)| stated == name) {
            Some((_, stated)) => Ok(self.import(&value.ty, stated)),
            None => Err(self.failure(FailureKind::Unassigned(name.into()), value.span)),
        }
    }
}
