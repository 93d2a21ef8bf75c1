//! Objects, whose class may be a secret, and equality.

use std::rc::Rc;

use zksc_base::{BinaryOp, ClassId, FailureKind, Type};

use super::place::{NULL, Route};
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

    /// A context-aware class may have subclasses that are not. As one of the former, such an object is a pointer too,
    /// to a cell for each class that it may have.
    pub(super) fn enclose(&mut self, object: &Choice) -> Flow<Value> {
        let mut cases = vec![];
        for (class, holds) in &object.cases {
            self.spend(4 + object.size())?;
            let cell = self.allocate(Value::Object(Choice::only(*class, object.fields.clone())))?;
            cases.push((cell.choice().cases[0].0, holds.clone()));
        }
        Ok(Value::Pointer(Rc::new(Choice { cases, fields: vec![] })))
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
        let nullable = self.view.schema.class(class).context_aware;
        let passes = |this: &Self, case| nullable && case == NULL || this.extends(value, case, class);
        let passed = self.is_among(value, passes)?;
        self.require(&passed, FailureKind::Downcast)?;
        match self.narrow(value, passes)? {
            pointer @ Value::Pointer(_) if !nullable => self.load(&pointer, Route::WHOLE),
            narrowed => Ok(narrowed),
        }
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

    /// Enclosed objects have no identity, and only the type tells a pointer to one from a reference.
    pub(super) fn equal_as(&mut self, ty: &Type, left: &Value, right: &Value) -> Flow<Value> {
        match (ty, left, right) {
            _ if !self.view.schema.is_context_aware(ty) => self.equal(ty, left, right),
            (Type::Array(element, _), Value::Array(left), Value::Array(right)) => {
                left.iter().zip(right.iter()).try_fold(Value::Bool(true), |all, (left, right)| {
                    let same = self.equal_as(element, left, right)?;
                    self.binary(BinaryOp::And, &all, &same)
                })
            }
            (Type::Class(_), ..) => {
                let (mut any, others) = (self.equal(ty, left, right)?, self.enclosed(right));
                for (left, left_holds) in self.enclosed(left) {
                    for (right, right_holds) in &others {
                        let both = self.binary(BinaryOp::And, &left_holds, right_holds)?;
                        let same = self.equal(ty, &left, right)?;
                        let both = self.binary(BinaryOp::And, &both, &same)?;
                        any = self.binary(BinaryOp::Or, &any, &both)?;
                    }
                }
                Ok(any)
            }
            _ => self.equal(ty, left, right),
        }
    }

    /// The enclosed objects that a pointer may be, each with the `bool` that says whether it is.
    fn enclosed(&self, pointer: &Value) -> Vec<(Value, Value)> {
        let is_value = |class: ClassId| !self.view.schema.class(class).context_aware;
        let cases = pointer.choice().cases.iter();
        let cases = cases.filter(|(case, _)| self.class_of(pointer, *case).is_some_and(is_value));
        cases.map(|(case, holds)| (self.cell(*case), holds.clone())).collect()
    }

    /// A conjunction of comparisons of scalars, which an assertion can split. `ty` is that of the values, or of
    /// an array that they are parts of.
    fn equal(&mut self, ty: &Type, left: &Value, right: &Value) -> Flow<Value> {
        self.spend(1)?;
        match (left, right) {
            _ if left.is(right) => Ok(Value::Bool(true)),
            (Value::Memory(_), _) | (_, Value::Memory(_)) => {
                let (left, right) = (self.settle(left)?, self.settle(right)?);
                self.equal(ty, &left, &right)
            }
            (Value::Array(left), Value::Array(right)) => {
                left.branches.iter().zip(&right.branches).try_fold(Value::Bool(true), |all, (left, right)| {
                    let same = self.equal(ty, left, right)?;
                    self.binary(BinaryOp::And, &all, &same)
                })
            }
            (Value::Pointer(left), Value::Pointer(right)) => self.same_case(left, right),
            (Value::Object(_), Value::Object(right)) => {
                self.inside_object(|this| this.equal_objects(left, right))
            }
            _ if !left.is_scalar() || !right.is_scalar() => Ok(Value::Bool(false)),
            _ if matches!(ty.innermost(), Type::Proof(_)) => {
                let (left, right) = (self.digest_of(left)?, self.digest_of(right)?);
                self.binary(BinaryOp::Eq, &left, &right)
            }
            _ => self.binary(BinaryOp::Eq, left, right),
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
            let ty = &self.view.schema.class(slot.0).fields[slot.1].ty;
            let (inactive, same) = (self.not(&active)?, self.equal(ty, field, right.field(*slot))?);
            let agrees = self.binary(BinaryOp::Or, &inactive, &same)?;
            all = self.binary(BinaryOp::And, &all, &agrees)?;
        }
        Ok(all)
    }
}
