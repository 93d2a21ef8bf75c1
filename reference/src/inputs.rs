//! The store of computed inputs: each part is written once, and only then read.

use std::ops::Range;

use zksc_base::schema::Input;
use zksc_base::{FailureKind, Type};
use zksc_frontend::tree::LocalId;

use crate::value::{Node, Val};

#[derive(Clone)]
pub struct ComputedInput<'a> {
    pub local: LocalId,
    pub declared: &'a Input,
    /// In a rehearsal, what it takes in place of the values that are supplied.
    pub stated: Option<Val>,
    value: Val,
    /// One flag for each element that is not itself an array, row by row.
    assigned: Vec<bool>,
    missing: usize,
}

impl<'a> ComputedInput<'a> {
    pub fn new(local: LocalId, declared: &'a Input) -> Self {
        let missing = elements(&declared.ty);
        Self {
            local,
            declared,
            stated: None,
            value: blank(&declared.ty),
            assigned: vec![false; missing],
            missing,
        }
    }

    pub fn read(&self, indices: &[usize]) -> Result<Val, FailureKind> {
        if self.missing > 0 && self.assigned[self.extent(indices)].contains(&false) {
            return Err(FailureKind::Unassigned(self.declared.name.clone()));
        }
        Ok(self.value.part(indices))
    }

    pub fn assign(&mut self, indices: &[usize], value: Val) -> Result<(), FailureKind> {
        let extent = self.extent(indices);
        let flags = &mut self.assigned[extent];
        if flags.contains(&true) {
            return Err(FailureKind::AssignedTwice(self.declared.name.clone()));
        }
        flags.fill(true);
        self.missing -= flags.len();
        self.value.set_part(indices, value);
        Ok(())
    }

    /// The flags of the part that `indices` select.
    fn extent(&self, indices: &[usize]) -> Range<usize> {
        let (mut ty, mut start) = (&self.declared.ty, 0);
        for index in indices {
            ty = ty.element().expect("only arrays are indexed");
            start += index * elements(ty);
        }
        start..start + elements(ty)
    }
}

/// How many values of a type that is not an array make up a `ty`.
pub fn elements(ty: &Type) -> usize {
    if let Type::Array(element, length) = ty { elements(element).saturating_mul(*length) } else { 1 }
}

fn blank(ty: &Type) -> Val {
    match ty {
        Type::Array(element, length) => Val::Array(Node::new(vec![blank(element); *length])),
        _ => Val::Void,
    }
}
