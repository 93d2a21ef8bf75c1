//! Computed inputs: cells that know which of their scalars have been assigned.
//!
//! An object counts as one scalar here, since it is assigned whole. Generated code reads and writes the value itself.

use zksc_base::schema::Input;
use zksc_base::{FailureKind, Type};

use super::layout::{BUFFER_STRIDE, Shape};
use super::machine::{DONE, Machine};
use crate::heap::{Address, WORD};

fn scalars(ty: &Type) -> usize {
    match ty {
        Type::Array(element, length) => scalars(element).saturating_mul(*length),
        _ => 1,
    }
}

/// Where the cell counts its unassigned scalars. The flags follow.
fn missing(input: &Input, cell: Address) -> Address {
    cell.plus(Shape::cell(&input.ty).bytes)
}

pub(super) fn is_complete(input: &Input, cell: Address) -> bool {
    missing(input, cell).get::<usize>() == 0
}

/// The part of an input that some indices select.
struct Part<'a> {
    ty: &'a Type,
    flags: Address,
    scalars: usize,
}

impl<'a> Part<'a> {
    fn select(input: &'a Input, cell: Address, indices: impl Iterator<Item = usize>) -> Self {
        let (mut ty, mut flags) = (&input.ty, missing(input, cell).plus(WORD));
        for index in indices {
            ty = ty.element().expect("only an array is indexed");
            flags = flags.plus(index * scalars(ty));
        }
        Self { ty, flags, scalars: scalars(ty) }
    }

    fn has_any(&self, assigned: bool) -> bool {
        self.flags.slice::<u8>(self.scalars).contains(&assigned.into())
    }
}

/// The first `count` values of a buffer, which are indices.
pub(super) fn indices(buffer: Address, count: usize) -> impl Iterator<Item = usize> {
    (0..count).map(move |position| buffer.plus(position * BUFFER_STRIDE).get())
}

pub(super) extern "C" fn declare(machine: &mut Machine, predicate: usize, index: usize) -> usize {
    machine.attempt(|machine| {
        let input = &machine.image.schema.predicates[predicate].inputs[index];
        let shape = Shape::input(&input.ty, scalars(&input.ty));
        let cell = machine.allocating(|machine| machine.zero_values(shape, &input.ty, 1))?;
        missing(input, cell).set(scalars(&input.ty));
        if let Some(tracer) = machine.tracer() {
            tracer.alloc_input(&input.name);
        }
        Ok(cell.0)
    })
}

/// Notes an assignment. The buffer has `count` indices, then the value.
pub(super) extern "C" fn supply(
    machine: &mut Machine,
    predicate: usize,
    index: usize,
    cell: Address,
    buffer: Address,
    count: usize,
) -> usize {
    machine.attempt(|machine| {
        let input = &machine.image.schema.predicates[predicate].inputs[index];
        let part = Part::select(input, cell, indices(buffer, count));
        if part.has_any(true) {
            return Err(FailureKind::AssignedTwice(input.name.clone()).into());
        }
        part.flags.fill(1, part.scalars);
        let missing = missing(input, cell);
        missing.set(missing.get::<usize>() - part.scalars);
        if machine.image.trace {
            let value = machine.read(part.ty, buffer.plus(count * BUFFER_STRIDE))?;
            if let Some(tracer) = machine.tracer() {
                tracer.set_input(&input.name, &indices(buffer, count).collect::<Vec<_>>(), &value);
            }
        }
        Ok(DONE)
    })
}

/// The buffer has `count` indices.
pub(super) extern "C" fn check_assigned(
    machine: &mut Machine,
    predicate: usize,
    index: usize,
    cell: Address,
    buffer: Address,
    count: usize,
) -> usize {
    machine.attempt(|machine| {
        let input = &machine.image.schema.predicates[predicate].inputs[index];
        if !is_complete(input, cell) && Part::select(input, cell, indices(buffer, count)).has_any(false) {
            return Err(FailureKind::Unassigned(input.name.clone()).into());
        }
        Ok(DONE)
    })
}
