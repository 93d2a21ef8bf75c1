//! The world of one run: its output, its files, and the back end that makes and checks its proofs.

pub mod output;
mod stored;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use ark_ff::UniformRand;
use rand::rngs::OsRng;
use zksc_base::host::ProofRequest;
use zksc_base::trace::Tracer;
use zksc_base::value::Evidence;
use zksc_base::{Failure, Field, Host, PredicateId, Proof, Recursion, Schema, Span, Type, Value, layout};

use crate::real::Prover;
use crate::recursion;
use crate::relation::Relation;
use crate::timings::Timings;
use output::Output;

/// Relations are indexed by predicate.
#[derive(Clone, Copy)]
pub enum Backend<'a> {
    /// Predicates are not evaluated here.
    None,
    Mock(&'a [Relation<'a>]),
    /// It is the mock back end for any predicate that the prover does not handle.
    Real(&'a [Relation<'a>], &'a Prover<'a>),
}

pub struct Session<'a> {
    schema: &'a Schema,
    backend: Backend<'a>,
    stdout: &'a mut dyn Write,
    timings: &'a Timings,
    pub recursion: Recursion,
    pub output: Option<Output>,
    pub tracer: Option<Tracer>,
    /// How many proofs of each predicate have been made.
    made: Vec<usize>,
    /// The folded proofs that are bound for `output` unless a later step consumes them, with their ordinals.
    unwritten: Vec<(usize, Arc<Proof>)>,
    refused: Option<ProofRequest>,
}

impl<'a> Session<'a> {
    pub fn new(
        schema: &'a Schema,
        backend: Backend<'a>,
        stdout: &'a mut dyn Write,
        timings: &'a Timings,
    ) -> Self {
        Self {
            schema,
            backend,
            stdout,
            timings,
            recursion: Recursion::Fold,
            output: None,
            tracer: None,
            made: vec![0; schema.predicates.len()],
            unwritten: vec![],
            refused: None,
        }
    }

    /// Ends the run, however the program ended.
    pub fn finish(&mut self) -> Result<(), String> {
        let flushed = self.stdout.flush().map_err(closed_output);
        self.write_folded().and(flushed)
    }

    fn write_folded(&mut self) -> Result<(), String> {
        let (Backend::Real(_, prover), Some(output)) = (self.backend, &self.output) else { return Ok(()) };
        let mut keyed = BTreeSet::new();
        for (ordinal, proof) in std::mem::take(&mut self.unwritten) {
            let name = &self.schema.predicate(proof.predicate).name;
            if keyed.insert(proof.predicate) {
                output.write_key(name, &prover.folding.verification_key(proof.predicate)?)?;
            }
            let public = layout::public_scalars(self.schema, &proof);
            output.write_proof(
                name,
                ordinal,
                &public,
                &prover.folding.compress(&proof)?.expect("a folded proof"),
            )?;
        }
        Ok(())
    }

    /// Notes a proof that has just been made.
    fn record(&mut self, proof: &Arc<Proof>) {
        let made = &mut self.made[proof.predicate.index()];
        if self.output.is_some()
            && matches!(self.backend, Backend::Real(_, prover) if prover.folds(proof.predicate))
        {
            self.unwritten.retain(|(_, earlier)| !recursion::is_consumed(earlier));
            self.unwritten.push((*made, proof.clone()));
        }
        *made += 1;
    }

    fn evidence(&mut self, request: &ProofRequest, at: Span) -> Result<Evidence, Failure> {
        let (relations, prover) = match self.backend {
            Backend::None => return Ok(Evidence::Symbolic),
            Backend::Mock(relations) => (relations, None),
            Backend::Real(relations, prover) => (relations, Some(prover)),
        };
        let refused = |why| Failure::refused(why, at);
        let id = request.predicate;
        let (name, relation, ordinal) =
            (&self.schema.predicate(id).name, &relations[id.index()], self.made[id.index()]);
        if let Some(prover) = prover {
            // The circuit only finds a wrong proof false, and this says why.
            let mut inner = recursion::operands(request)
                .filter(|proof| relation.inner_keys.contains_key(&proof.predicate));
            inner.try_for_each(|proof| prover.verify(proof).map(drop)).map_err(refused)?;
        }
        let scalars = relation.scalars(self.schema, request);
        let witness = relation.satisfy(&scalars, at, self.timings)?;
        if let Some(output) = self.output.as_ref().filter(|output| output.keep_witness) {
            output
                .write_witness(name, ordinal, &witness, &relation.circom_input(&scalars))
                .map_err(refused)?;
        }
        let Some(prover) = prover.filter(|prover| prover.handles(id)) else { return Ok(Evidence::Symbolic) };

        // Proving takes long enough for a user to miss what was printed before it.
        self.stdout.flush().map_err(|error| refused(closed_output(error)))?;
        if prover.folds(id) {
            return prover.folding.prove(request, &scalars, &witness).map(Evidence::Made).map_err(refused);
        }
        let certificate = prover.prove(id, &witness).map_err(refused)?;
        if let Some(output) = &self.output {
            if ordinal == 0 {
                output.write_key(name, &prover.verification_key(id).map_err(refused)?).map_err(refused)?;
            }
            let proof = certificate.to_json().map_err(refused)?;
            output.write_proof(name, ordinal, &witness[1..=relation.r1cs.public], &proof).map_err(refused)?;
        }
        Ok(Evidence::Made(certificate))
    }
}

fn closed_output(error: std::io::Error) -> String {
    format!("cannot write to standard output: {error}")
}

impl Host for Session<'_> {
    fn print(&mut self, ty: &Type, value: &Value, at: Span) -> Result<(), Failure> {
        let written = match (ty, value) {
            (Type::String, Value::String(text)) => writeln!(self.stdout, "{text}"),
            _ => {
                let json = self.to_json(ty, value, false).map_err(|why| Failure::refused(why, at))?;
                writeln!(self.stdout, "{json}")
            }
        };
        written.map_err(|error| Failure::refused(closed_output(error), at))
    }

    fn log(&mut self, line: &str) {
        // The two streams stay in order on a terminal. A closed one is no reason to stop the program here.
        let _ = self.stdout.flush();
        let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
    }

    fn prove(&mut self, request: ProofRequest, at: Span) -> Result<Arc<Proof>, Failure> {
        recursion::check_operands(self.schema, &request, self.recursion)
            .map_err(|why| Failure::refused(why, at))?;
        let evidence = self.evidence(&request, at).inspect_err(|_| self.refused = Some(request.clone()))?;
        let predicate = self.schema.predicate(request.predicate);
        let mut public = request.inputs;
        let secret = public.split_off(predicate.public_inputs().len());
        if let Some(tracer) = &mut self.tracer {
            tracer.generate(&predicate.name, &public, &secret);
        }
        let proof = Arc::new(Proof::new(request.predicate, public, evidence));
        self.record(&proof);
        Ok(proof)
    }

    fn take_refused(&mut self) -> Option<ProofRequest> {
        self.refused.take()
    }

    fn verify(
        &mut self,
        proof: Option<&Proof>,
        predicate: PredicateId,
        public: &[Value],
        at: Span,
    ) -> Result<bool, Failure> {
        let claimed = proof.filter(|proof| proof.predicate == predicate && proof.public == public);
        let accepted = match (claimed, &self.backend) {
            (None, _) => false,
            (Some(proof), Backend::Real(_, prover)) if prover.handles(predicate) => {
                prover.verify(proof).map_err(|why| Failure::refused(why, at))?
            }
            (Some(_), _) => true,
        };
        if let Some(tracer) = &mut self.tracer {
            tracer.verify(&self.schema.predicate(predicate).name, public, accepted);
        }
        Ok(accepted)
    }

    fn load(&mut self, ty: &Type, path: &str, at: Span) -> Result<Value, Failure> {
        self.read(ty, Path::new(path)).map_err(|why| Failure::refused(why, at))
    }

    fn save(&mut self, ty: &Type, value: &Value, path: &str, secret: bool, at: Span) -> Result<(), Failure> {
        self.write(ty, value, Path::new(path), secret).map_err(|why| Failure::refused(why, at))
    }

    fn random_field(&mut self) -> Field {
        Field::rand(&mut OsRng)
    }

    fn tracer(&mut self) -> Option<&mut Tracer> {
        self.tracer.as_mut()
    }
}
