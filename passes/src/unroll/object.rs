//! Objects, whose class may be a secret, and equality.

use std::rc::Rc;

use zksc_base::{BinaryOp, ClassId, FailureKind};

use super::place::NULL;
use super::value::{Choice, Slot, Value};
use super::{Flow, Unroller};

impl Unroller<'_> {
    /// The field at this position in `class`.
    pub(super) fn slot(&self, mut class: ClassId, position: usize) -> Slot {
        let schema = &self.view.schema;
        while let Some(parent) =
            schema.class(class).parent.filter(|&id| position < schema.class(id).fields.len())
        {
            class = parent;
        }
        (class, position)
    }

    pub(super) fn construct(&mut self, class: ClassId, fields: &[Value]) -> Flow<Value> {
        self.spend(8 + 2 * fields.len())?;
        let entry = |(position, field): (usize, &Value)| (self.slot(class, position), field.clone());
        let object = Value::Object(Choice::only(class.0, fields.iter().enumerate().map(entry).collect()));
        if self.view.schema.class(class).context_aware { self.allocate(object) } else { Ok(object) }
    }

    /// The class that one of the value's cases has, unless that case is `null`.
    pub(super) fn class_of(&self, value: &Value, case: u32) -> Option<ClassId> {
        match (value, self.cell(case)) {
            (Value::Object(_), _) => Some(ClassId(case)),
            (_, Value::Object(contents)) => Some(ClassId(contents.cases[0].0)),
            _ => None,
        }
    }

    /// Whether the value is one of the cases that `accept` picks.
    pub(super) fn is_among(&mut self, value: &Value, accept: impl Fn(&Self, u32) -> bool) -> Flow<Value> {
        let cases = &value.choice().cases;
        self.spend(cases.len())?;
        let (picked, others): (Vec<_>, Vec<_>) = cases.iter().partition(|case| accept(self, case.0));
        let negated = others.len() < picked.len();
        let mut any = Value::Bool(false);
        for (_, holds) in if negated { others } else { picked } {
            any = self.binary(BinaryOp::Or, &any, holds)?;
        }
        if negated { self.not(&any) } else { Ok(any) }
    }

    fn extends(&self, value: &Value, case: u32, ancestor: ClassId) -> bool {
        self.class_of(value, case).is_some_and(|class| self.view.schema.is_subclass(class, ancestor))
    }

    pub(super) fn instance_of(&mut self, value: &Value, class: ClassId) -> Flow<Value> {
        self.is_among(value, |this, case| this.extends(value, case, class))
    }

    pub(super) fn downcast(&mut self, value: &Value, class: ClassId) -> Flow<Value> {
        let is_pointer = matches!(value, Value::Pointer(_));
        let passes = |this: &Self, case| is_pointer && case == NULL || this.extends(value, case, class);
        let passed = self.is_among(value, passes)?;
        self.require(&passed, FailureKind::Downcast)?;
        self.narrow(value, passes)
    }

    /// The value, on a path where it is known to be among these cases.
    pub(super) fn narrow(&mut self, value: &Value, keep: impl Fn(&Self, u32) -> bool) -> Flow<Value> {
        let mut choice = value.choice().clone();
        self.spend(4 + choice.size())?;
        choice.cases.retain(|case| keep(self, case.0));
        if let [(_, holds)] = choice.cases.as_mut_slice() {
            *holds = Value::Bool(true);
        }
        let choice = Rc::new(choice);
        Ok(if matches!(value, Value::Object(_)) { Value::Object(choice) } else { Value::Pointer(choice) })
    }

    /// A conjunction of comparisons of scalars, which an assertion can split.
    pub(super) fn equal(&mut self, left: &Value, right: &Value) -> Flow<Value> {
        self.spend(1)?;
        match (left, right) {
            _ if left.is(right) => Ok(Value::Bool(true)),
            (Value::Array(left), Value::Array(right)) => {
                left.branches.iter().zip(&right.branches).try_fold(Value::Bool(true), |all, (left, right)| {
                    let same = self.equal(left, right)?;
                    self.binary(BinaryOp::And, &all, &same)
                })
            }
            (Value::Pointer(left), Value::Pointer(right)) => self.same_case(left, right),
            (Value::Object(_), Value::Object(right)) => self.equal_objects(left, right),
            _ if left.is_scalar() && right.is_scalar() => self.binary(BinaryOp::Eq, left, right),
            _ => Ok(Value::Bool(false)),
        }
    }

    fn same_case(&mut self, left: &Choice, right: &Choice) -> Flow<Value> {
        self.spend(left.cases.len())?;
        left.cases.iter().try_fold(Value::Bool(false), |any, (case, holds)| {
            let both = self.binary(BinaryOp::And, holds, right.case(*case))?;
            self.binary(BinaryOp::Or, &any, &both)
        })
    }

    fn equal_objects(&mut self, left: &Value, right: &Choice) -> Flow<Value> {
        let mut all = self.same_case(left.choice(), right)?;
        for (slot, field) in &left.choice().fields {
            // Without the field on both sides, the classes differ whenever it matters.
            if matches!(field, Value::Absent) || matches!(right.field(*slot), Value::Absent) {
                continue;
            }
            let active = self.instance_of(left, slot.0)?;
            let (inactive, same) = (self.not(&active)?, self.equal(field, right.field(*slot))?);
            let agrees = self.binary(BinaryOp::Or, &inactive, &same)?;
            all = self.binary(BinaryOp::And, &all, &agrees)?;
        }
        Ok(all)
    }
}
