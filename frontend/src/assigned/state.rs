//! What is known at one point of a block.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zksc_base::Span;

use super::cells::Cells;
use crate::tree::LocalId;

#[derive(Clone)]
pub struct State {
    pub inputs: FxHashMap<LocalId, Cells>,
    /// The integer, `bool` and enum variables whose values are known.
    values: Rc<FxHashMap<LocalId, i128>>,
}

impl State {
    pub fn new(inputs: FxHashMap<LocalId, Cells>) -> Self {
        Self { inputs, values: Rc::default() }
    }

    pub fn value(&self, local: LocalId) -> Option<i128> {
        self.values.get(&local).copied()
    }

    pub fn set(&mut self, local: LocalId, value: Option<i128>, steps: &mut usize) {
        if self.value(local) == value {
            return;
        }
        if Rc::strong_count(&self.values) > 1 {
            *steps += self.values.len();
        }
        let values = Rc::make_mut(&mut self.values);
        match value {
            Some(value) => values.insert(local, value),
            None => values.remove(&local),
        };
    }

    /// Where two paths through `branch` meet. `None` is a point that no path reaches.
    pub fn join(a: Option<State>, b: Option<State>, branch: Span, steps: &mut usize) -> Option<State> {
        let (mut a, b) = match (a, b) {
            (Some(a), Some(b)) => (a, b),
            (a, b) => return a.or(b),
        };
        *steps += a.inputs.len();
        a.inputs.iter_mut().for_each(|(local, cells)| cells.join(&b.inputs[local], branch, steps));
        if !Rc::ptr_eq(&a.values, &b.values) {
            *steps += a.values.len();
            Rc::make_mut(&mut a.values).retain(|local, value| b.value(*local) == Some(*value));
        }
        Some(a)
    }
}
