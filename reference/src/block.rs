//! Proofs: their bodies, the two sides in them, witnesses and `verify`.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use zksc_base::host::ProofRequest;
use zksc_base::value::Evidence;
use zksc_base::{Failure, FailureKind, Label, PredicateId, Proof, Span, Value};
use zksc_frontend::tree::{Expr, FunctionId, LocalId, ProofBlock};

use crate::alone::holds;
use crate::explain::explain;
use crate::inputs::ComputedInput;
use crate::machine::{CallPath, Machine, Outcome};
use crate::value::Val;

/// A proof whose body is running.
#[derive(Clone)]
pub struct Block<'a> {
    pub predicate: PredicateId,
    /// How many calls were under way when it began.
    pub outer_calls: usize,
    pub inputs: Vec<ComputedInput<'a>>,
    pub witnesses: Vec<(String, Value)>,
    /// In a rehearsal, what its witnesses take in place of the values that are supplied.
    stated_witnesses: FxHashMap<String, Value>,
    /// The first failure of the prove side alone. That side does nothing after it.
    falsified: Option<Box<Failure>>,
}

impl<'a> Block<'a> {
    pub fn new(predicate: PredicateId, outer_calls: usize, inputs: Vec<ComputedInput<'a>>) -> Self {
        Self {
            predicate,
            outer_calls,
            inputs,
            witnesses: vec![],
            stated_witnesses: FxHashMap::default(),
            falsified: None,
        }
    }
}

impl<'a> Machine<'a> {
    /// Runs `work` on other sides than the current ones. Gives `None` if none of them is running: the prove side
    /// has failed, now or before, or there is no compute side.
    pub fn on_side<T>(
        &mut self,
        side: Label,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        if self.stated.is_some() {
            return side.covers(Label::P).then(|| work(self)).transpose();
        }
        if side == Label::P && self.block().falsified.is_some() {
            return Ok(None);
        }
        let outer = std::mem::replace(&mut self.side, side);
        let result = work(self);
        self.side = outer;
        match result {
            Err(failure) if side == Label::P => {
                self.block().falsified = Some(failure);
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    fn block(&mut self) -> &mut Block<'a> {
        self.blocks.last_mut().expect("only a proof has a prove side")
    }

    #[inline(never)]
    pub fn prove(&mut self, proof: &'a ProofBlock, at: Span) -> Outcome<Val> {
        self.refuse_in_constant("make a proof", at)?;
        for input in &proof.inputs {
            if let Some(value) = &input.value {
                *self.local(input.local) = self.eval(value)?;
            }
        }
        self.offer_rehearsals(proof, at);
        let mut request = self.perform(proof, None, at)?;
        if self.is_rehearsing() {
            request.inputs.truncate(self.program.schema.predicate(proof.predicate).public_inputs().len());
            return Ok(Val::Proof(Arc::new(Proof::new(proof.predicate, request.inputs, Evidence::Symbolic))));
        }
        self.ask_host("make a proof", at, |host| host.prove(request, at)).map(Val::Proof)
    }

    /// Runs the body, once the `with` inputs have their values. A rehearsal may state others.
    pub fn perform(
        &mut self,
        proof: &'a ProofBlock,
        stated: Option<&ProofRequest>,
        at: Span,
    ) -> Outcome<ProofRequest> {
        self.open(proof, stated);
        let outer = self.frame.dual.replace(CallPath::default());
        let flow = self.run_all(&proof.body);
        self.frame.dual = outer;
        let block = self.blocks.pop().expect("the block is still open");
        flow?;
        self.close(proof, block, at)
    }

    fn open(&mut self, proof: &'a ProofBlock, stated: Option<&ProofRequest>) {
        let mut block = Block::new(proof.predicate, self.calls.len(), vec![]);
        let declarations = &self.program.schema.predicate(proof.predicate).inputs;
        for (index, (input, declared)) in proof.inputs.iter().zip(declarations).enumerate() {
            let stated = stated.map(|request| self.import(&declared.ty, &request.inputs[index]));
            if input.value.is_none() {
                let mut computed = ComputedInput::new(input.local, declared);
                computed.stated = stated;
                block.inputs.push(computed);
                if let Some(tracer) = self.tracer() {
                    tracer.alloc_input(&declared.name);
                }
            } else if let Some(stated) = stated {
                *self.local(input.local) = stated;
            }
        }
        block.stated_witnesses.extend(stated.into_iter().flat_map(|request| request.witnesses.clone()));
        self.blocks.push(block);
    }

    fn close(&mut self, proof: &ProofBlock, block: Block, at: Span) -> Outcome<ProofRequest> {
        for input in &block.inputs {
            *self.local(input.local) = self.located(input.read(&[]), input.declared.span)?;
        }
        let values: Vec<Val> = proof.inputs.iter().map(|input| self.local(input.local).clone()).collect();
        let inputs = self.export_all(&values, at)?;
        let request = ProofRequest { predicate: proof.predicate, inputs, witnesses: block.witnesses };
        match block.falsified {
            None => Ok(request),
            // A circuit is given its inputs whole, so the prove side alone cannot read one too early: it only had to wait.
            Some(failure) if matches!(failure.kind, FailureKind::Unassigned(_)) => {
                holds(self.program, &request)?;
                Ok(request)
            }
            Some(mut failure) => {
                explain(self.program, &request, &mut failure);
                Err(failure)
            }
        }
    }

    /// The blocks of the running function are the innermost ones, so no other function's local can match first.
    pub fn computed_input(&mut self, local: LocalId) -> &mut ComputedInput<'a> {
        let mut inputs = self.blocks.iter_mut().rev().flat_map(|block| &mut block.inputs);
        inputs.find(|input| input.local == local).expect("a computed input is used within its block")
    }

    #[inline(never)]
    pub fn witness(&mut self, local: LocalId, site: &str, value: &'a Expr) -> Outcome<()> {
        let name = self.path_to(site);
        let witness = match self.stated {
            Some(request) => self.stated_witness(request, &name, value)?,
            None => {
                let supplied = self.eval(value);
                let stated = self.block().stated_witnesses.remove(&name);
                stated.map_or(supplied, |stated| Ok(self.import(&value.ty, &stated)))?
            }
        };
        let exported = self.export(&witness, value.span)?;
        if let Some(tracer) = self.tracer() {
            tracer.set_input(&name, &[], &exported);
        }
        self.block().witnesses.push((name, exported));
        *self.local(local) = witness;
        Ok(())
    }

    #[inline(never)]
    pub fn call_dual(
        &mut self,
        function: FunctionId,
        site: &str,
        args: &'a [Expr],
        at: Span,
    ) -> Outcome<Val> {
        self.refuse_in_constant("call a dual function", at)?;
        let arguments = self.eval_all(args)?;
        let path = CallPath { prefix: self.path_to(site) + ".", iterations: vec![] };
        self.call(function, arguments, Some(path), at)
    }

    fn path_to(&self, site: &str) -> String {
        let path = self.frame.dual.as_ref().expect("sites are in blocks and dual functions");
        path.iterations.iter().fold(format!("{}{site}", path.prefix), |mut name, iteration| {
            let _ = write!(name, "[{iteration}]");
            name
        })
    }

    #[inline(never)]
    pub fn verify(
        &mut self,
        proof: &'a Expr,
        predicate: PredicateId,
        public: &'a [Expr],
        at: Span,
    ) -> Outcome<bool> {
        let proof = if let Val::Proof(proof) = self.eval(proof)? { Some(proof) } else { None };
        let public = self.eval_all(public)?;
        let public = self.export_all(&public, at)?;
        if self.side == Label::P {
            return Ok(proof.is_some_and(|proof| proof.predicate == predicate && proof.public == public));
        }
        self.ask_host("verify a proof", at, |host| host.verify(proof.as_deref(), predicate, &public, at))
    }

    /// `pf.x`
    #[inline(never)]
    pub fn claim(&mut self, proof: &'a Expr, index: usize, whole: &Expr) -> Outcome<Val> {
        match self.eval(proof)? {
            Val::Proof(proof) => Ok(self.import(&whole.ty, &proof.public[index])),
            _ => Err(self.failure(FailureKind::Null, whole.span)),
        }
    }
}
