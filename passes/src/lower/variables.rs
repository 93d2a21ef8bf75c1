//! The SSA value that each variable has at the point being lowered.

use std::collections::{BTreeMap, BTreeSet};

use zksc_frontend::tree::{Local, LocalId};
use zksc_ir::view::{ValueId, ValueInfo};

zksc_base::id!(
    /// A local, or a loop's iteration counter.
    Variable
);

impl From<LocalId> for Variable {
    fn from(local: LocalId) -> Self {
        Variable(local.0)
    }
}

struct Slot {
    info: ValueInfo,
    /// Absent out of scope.
    value: Option<ValueId>,
    assigned: bool,
}

pub struct Variables {
    slots: Vec<Slot>,
    /// Each change, with the value before it. Undoing a region's changes costs no more than making them did.
    log: Vec<(Variable, Option<ValueId>)>,
}

/// A point to go back to.
pub struct Mark(usize);

impl Variables {
    pub fn new(locals: &[Local], assigned: &BTreeSet<LocalId>) -> Self {
        let slot = |(index, local): (usize, &Local)| Slot {
            info: ValueInfo { ty: local.ty.clone(), label: local.label },
            value: None,
            assigned: assigned.contains(&LocalId::new(index)),
        };
        Self { slots: locals.iter().enumerate().map(slot).collect(), log: vec![] }
    }

    pub fn add(&mut self, info: ValueInfo) -> Variable {
        self.slots.push(Slot { info, value: None, assigned: true });
        Variable::new(self.slots.len() - 1)
    }

    pub fn info(&self, variable: Variable) -> &ValueInfo {
        &self.slots[variable.index()].info
    }

    pub fn infos(&self, variables: &[Variable]) -> Vec<ValueInfo> {
        variables.iter().map(|variable| self.info(*variable).clone()).collect()
    }

    /// Whether the function assigns to it anywhere, after its declaration.
    pub fn is_assigned(&self, variable: Variable) -> bool {
        self.slots[variable.index()].assigned
    }

    pub fn in_scope(&self, locals: &BTreeSet<LocalId>) -> Vec<Variable> {
        locals
            .iter()
            .filter(|local| self.slots[local.index()].value.is_some())
            .map(|local| (*local).into())
            .collect()
    }

    pub fn get(&self, variable: Variable) -> ValueId {
        self.slots[variable.index()].value.expect("a local is declared before it is used")
    }

    pub fn get_all(&self, variables: &[Variable]) -> Vec<ValueId> {
        variables.iter().map(|variable| self.get(*variable)).collect()
    }

    pub fn set(&mut self, variable: Variable, value: ValueId) {
        self.log.push((variable, self.slots[variable.index()].value.replace(value)));
    }

    pub fn set_all(&mut self, variables: &[Variable], values: &[ValueId]) {
        variables.iter().zip(values).for_each(|(variable, value)| self.set(*variable, *value));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.log.len())
    }

    /// Goes back to `mark`, and gives the latest value of each variable that was in scope there and has been set since.
    pub fn undo(&mut self, mark: Mark) -> BTreeMap<Variable, ValueId> {
        let mut latest = BTreeMap::new();
        for (variable, before) in self.log.drain(mark.0..).rev() {
            if let Some(value) = std::mem::replace(&mut self.slots[variable.index()].value, before) {
                latest.entry(variable).or_insert(value);
            }
        }
        latest.retain(|variable, _| self.slots[variable.index()].value.is_some());
        latest
    }
}
