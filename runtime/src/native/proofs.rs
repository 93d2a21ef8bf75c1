//! Blocks, their witnesses, and the proofs that they end in.

use std::fmt::Write;
use std::sync::Arc;

use zksc_base::host::ProofRequest;
use zksc_base::schema::Input;
use zksc_base::{Failure, FailureKind, PredicateId, Proof, Value};

use super::inputs::{indices, is_complete};
use super::layout::{BUFFER_STRIDE, CELL_VALUE, Shape};
use super::machine::{DONE, Machine, Stop};
use crate::heap::{Address, Kind, OutOfMemory, WORD};

impl Machine<'_> {
    fn proof(&self, handle: Address) -> Arc<Proof> {
        let Value::Proof(proof) = self.heap.handle(handle) else { unreachable!("the operand is a proof") };
        proof.clone()
    }

    /// `place` holds a `with` value, or the cell of a computed input.
    fn read_input(&self, input: &Input, place: Address) -> Result<Value, Stop> {
        if !input.computed {
            return Ok(self.read(&input.ty, place)?);
        }
        let cell: Address = place.get();
        if !is_complete(input, cell) {
            return Err(Failure::new(FailureKind::Unassigned(input.name.clone()), input.span).into());
        }
        Ok(self.read(&input.ty, cell.plus(CELL_VALUE))?)
    }

    /// An array with a cell for each public input.
    fn build_claims(&mut self, proof: &Proof) -> Result<Address, OutOfMemory> {
        let inputs = self.image.schema.predicate(proof.predicate).public_inputs();
        let claims = self.zeroed(Shape::with_payload(Kind::Pointers, inputs.len() * WORD))?;
        for (index, (input, value)) in inputs.iter().zip(&proof.public).enumerate() {
            claims.payload().plus(index * WORD).set(self.build_cell(&input.ty, value)?);
        }
        Ok(claims)
    }
}

pub(super) extern "C" fn begin(machine: &mut Machine) -> usize {
    machine.blocks.push(vec![]);
    DONE
}

/// The buffer has a path, a site's name, then `count` iterations.
pub(super) extern "C" fn descend(machine: &mut Machine, buffer: Address, count: usize) -> usize {
    machine.attempt(|machine| {
        let mut path = machine.string(buffer.get()).to_owned();
        if !path.is_empty() {
            path.push('.');
        }
        path += machine.string(buffer.plus(BUFFER_STRIDE).get());
        for iteration in indices(buffer.plus(2 * BUFFER_STRIDE), count) {
            let _ = write!(path, "[{iteration}]");
        }
        Ok(machine.new_string(&path)?.0)
    })
}

pub(super) extern "C" fn witness(machine: &mut Machine, path: Address, ty: usize, buffer: Address) -> usize {
    machine.attempt(|machine| {
        let (name, value) = (machine.string(path).to_owned(), machine.read(machine.ty(ty), buffer)?);
        if let Some(tracer) = machine.tracer() {
            tracer.set_input(&name, &[], &value);
        }
        machine.blocks.last_mut().expect("a witness is inside a block").push((name, value));
        Ok(DONE)
    })
}

/// The buffer has the predicate's inputs.
pub(super) extern "C" fn prove(
    machine: &mut Machine,
    predicate: usize,
    buffer: Address,
    site: usize,
) -> usize {
    machine.attempt(|machine| {
        let predicate = PredicateId::new(predicate);
        let inputs = machine.image.schema.predicate(predicate).inputs.iter().enumerate();
        let inputs =
            inputs.map(|(index, input)| machine.read_input(input, buffer.plus(index * BUFFER_STRIDE)));
        let inputs = inputs.collect::<Result<_, _>>()?;
        let witnesses = machine.blocks.pop().expect("a proof ends a block");
        let at = machine.span(site);
        let proof = machine.host.prove(ProofRequest { predicate, inputs, witnesses }, at)?;
        Ok(machine.allocating(|machine| machine.handle_of(Value::Proof(proof.clone())))?.0)
    })
}

/// The buffer has the proof, then the public inputs. Gives one more than the verdict.
pub(super) extern "C" fn verify(
    machine: &mut Machine,
    predicate: usize,
    buffer: Address,
    site: usize,
) -> usize {
    machine.attempt(|machine| {
        let (predicate, handle) = (PredicateId::new(predicate), buffer.get::<Address>());
        let proof = (!handle.is_null()).then(|| machine.proof(handle));
        let inputs = machine.image.schema.predicate(predicate).public_inputs().iter().zip(1..);
        let public = inputs.map(|(input, index)| machine.read(&input.ty, buffer.plus(index * BUFFER_STRIDE)));
        let public = public.collect::<Result<Vec<_>, _>>()?;
        let at = machine.span(site);
        Ok(1 + usize::from(machine.host.verify(proof.as_deref(), predicate, &public, at)?))
    })
}

/// Gives a cell that holds the public input. The handle keeps the cells, so that `pf.x[i]` in a loop copies `x` once.
pub(super) extern "C" fn claim(machine: &mut Machine, handle: Address, index: usize) -> usize {
    machine.attempt(|machine| {
        if handle.payload().get::<Address>().is_null() {
            let proof = machine.proof(handle);
            let claims = machine.allocating(|machine| machine.build_claims(&proof))?;
            handle.payload().set(claims);
        }
        Ok(handle.payload().get::<Address>().payload().plus(index * WORD).get())
    })
}
