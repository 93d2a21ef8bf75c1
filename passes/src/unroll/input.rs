//! Where values cross into the circuit: inputs, witnesses and constants. The layout is [`zksc_base::layout`]'s.

use std::rc::Rc;

use ark_ff::AdditiveGroup;
use zksc_base::layout::Leaf;
use zksc_base::{BinaryOp, ClassId, FailureKind, Field, PredicateId, Type, layout, schema};
use zksc_ir::arith::Word;
use zksc_ir::circuit::{Builder, Input, NodeId, Role, Scalar};

use super::array::Array;
use super::place::NULL;
use super::value::{Choice, ORDINAL, Slot, Value, scalar};
use super::{Flow, Unroller};

/// The scalars that a value is made of: new parameters, or else nodes that are given.
pub struct Scalars {
    given: std::vec::IntoIter<NodeId>,
    /// Whether the prover chooses them, so that those which an object does not use must be held to zero.
    are_free: bool,
    taken: Vec<NodeId>,
    /// How many of those are proofs.
    proofs: usize,
}

impl Scalars {
    pub fn given(nodes: Vec<NodeId>) -> Self {
        Self { given: nodes.into_iter(), are_free: false, taken: vec![], proofs: 0 }
    }

    fn free() -> Self {
        Self { are_free: true, ..Self::given(vec![]) }
    }

    pub fn next(&mut self, builder: &mut Builder, ty: Scalar) -> NodeId {
        let node = self.given.next().unwrap_or_else(|| builder.param(ty));
        self.taken.push(node);
        node
    }
}

impl Unroller<'_> {
    pub(super) fn declare(&mut self, input: &schema::Input) -> Flow<Value> {
        self.span = input.span;
        let role = if input.public { Role::Public } else { Role::Secret };
        let (value, params) = self.input(&input.name, &input.ty, role)?;
        let Some(constant) = &input.constant else { return Ok(value) };
        let mut expected = vec![];
        layout::flatten(&self.view.schema, &input.ty, constant, &mut expected);
        let kind =
            FailureKind::Assertion(Some(format!("`{}` must equal the constant of that name", input.name)));
        for (param, expected) in params.into_iter().zip(expected) {
            self.pin(param, expected, None, &kind)?;
        }
        self.constant(constant, &input.ty)
    }

    pub(super) fn witness(&mut self, path: &str, ty: &Type, free: bool) -> Flow<Value> {
        self.spend(8 + path.len() / 16)?;
        let (value, params) = self.input(path, ty, Role::Witness { free })?;
        if let Some(reached) = self.emit().guard {
            let skipped = self.emit().not(reached);
            let kind = FailureKind::Assertion(Some("a witness that is not reached must be zero".into()));
            params.into_iter().try_for_each(|param| self.pin(param, Field::ZERO, Some(skipped), &kind))?;
        }
        Ok(value)
    }

    /// Asserts that a parameter has this value, under `guard` and whatever the current path.
    fn pin(&mut self, param: NodeId, value: Field, guard: Option<NodeId>, kind: &FailureKind) -> Flow {
        let builder = self.emit();
        builder.guard = guard;
        let ty = builder.ty(param);
        let expected = builder.constant(Word::from_field(value, ty).expect("it is of the input's type"), ty);
        let same = builder.binary(BinaryOp::Eq, param, expected);
        builder.assert(same, kind.clone());
        self.spend(4)
    }

    pub(super) fn input(&mut self, name: &str, ty: &Type, role: Role) -> Flow<(Value, Vec<NodeId>)> {
        let width = layout::width(&self.view.schema, ty);
        let width = width.ok_or_else(|| self.refuse("the type of a proof input must have a fixed size"))?;
        self.reserve_input(width)?;
        self.inputs.push(Input { name: name.to_owned(), ty: ty.clone(), width, role, span: self.span });
        let mut params = Scalars::free();
        Ok((self.take(ty, &mut params)?, params.taken))
    }

    /// Makes one value of the next scalars, and constrains them to its type on every path.
    pub(super) fn take(&mut self, ty: &Type, params: &mut Scalars) -> Flow<Value> {
        self.spend(1)?;
        Ok(match ty {
            Type::Void => Value::Absent,
            Type::Enum(id) => self.take_ordinal(self.view.schema.enumeration(*id).variants.len(), params),
            Type::Array(element, len) => {
                Array::of(&(0..*len).map(|_| self.take(element, params)).collect::<Flow<Vec<_>>>()?)
            }
            Type::Class(root) => self.take_object(*root, params)?,
            Type::Wide(_) | Type::Mod(_) => self.take_limbs(scalar(ty), params)?,
            Type::Proof(of) if params.are_free && self.inner_keys.is_some() => {
                let digest = params.next(self.emit(), Scalar::Field);
                params.proofs += 1;
                self.issue_ticket(self.lift(digest), *of, params.proofs - 1)
            }
            _ => {
                let node = params.next(self.emit(), scalar(ty));
                self.lift(node)
            }
        })
    }

    fn take_ordinal(&mut self, count: usize, params: &mut Scalars) -> Value {
        let builder = self.emit();
        builder.guard = None;
        let param = params.next(builder, Scalar::Field);
        let ordinal = builder.below(param, count.max(1) as u64, ORDINAL);
        self.lift(ordinal)
    }

    fn take_object(&mut self, root: ClassId, params: &mut Scalars) -> Flow<Value> {
        let family: Vec<ClassId> = self.view.schema.family(root).collect();
        let tag =
            if family.len() > 1 { self.take_ordinal(family.len(), params) } else { Value::Int(ORDINAL, 0) };
        let mut object = Choice::default();
        for (position, class) in family.iter().enumerate() {
            object
                .cases
                .push((class.0, self.binary(BinaryOp::Eq, &tag, &Value::Int(ORDINAL, position as u64))?));
        }
        let classes = Value::Object(Rc::new(object.clone()));
        for (slot, ty) in self.slots(root) {
            let first = params.taken.len();
            object.fields.push((slot, self.take(&ty, params)?));
            let active = self.instance_of(&classes, slot.0)?;
            if params.are_free
                && let Value::Secret(inactive) = self.not(&active)?
            {
                for &param in &params.taken[first..] {
                    self.pin(param, Field::ZERO, Some(inactive), &FailureKind::DoesNotFit)?;
                }
            }
        }
        Ok(Value::Object(Rc::new(object)))
    }

    /// The fields of [`layout::slots`], which come in the order of their slots.
    fn slots(&self, root: ClassId) -> Vec<(Slot, Type)> {
        let schema = &self.view.schema;
        let own = |class: ClassId| {
            let fields = &schema.class(class).fields;
            let inherited = if class == root { 0 } else { fields.len() - schema.own_fields(class).len() };
            (inherited..fields.len())
                .map(move |position| (self.slot(class, position), fields[position].ty.clone()))
        };
        schema.family(root).flat_map(own).collect()
    }

    pub(super) fn constant(&mut self, constant: &zksc_base::Value, ty: &Type) -> Flow<Value> {
        use zksc_base::Value as Plain;
        self.spend(1)?;
        Ok(match (constant, ty) {
            (Plain::Void, _) => Value::Absent,
            (Plain::Bool(value), _) => Value::Bool(*value),
            (Plain::Int(value), _) => Value::known(Word::Int(*value), scalar(ty)),
            (Plain::Field(value), _) => Value::Field(Rc::new(*value)),
            (Plain::Big(value), _) => Value::big(value.clone(), scalar(ty)),
            (Plain::Enum(position), _) => Value::Int(ORDINAL, (*position).into()),
            (Plain::String(text), _) => Value::Text(Rc::new(text.clone())),
            (Plain::Null, Type::Proof(_)) => Value::Field(Rc::new(Field::ZERO)),
            (Plain::Null, _) => Value::Pointer(Choice::only(NULL, vec![])),
            (Plain::Array(items), Type::Array(element, _)) => {
                Array::of(&items.iter().map(|item| self.constant(item, element)).collect::<Flow<Vec<_>>>()?)
            }
            (Plain::Object(class, fields), _) if !self.view.schema.class(*class).context_aware => {
                let typed = fields.iter().zip(&self.view.schema.class(*class).fields);
                let fields = typed.map(|(field, declared)| self.constant(field, &declared.ty));
                let fields = fields.collect::<Flow<Vec<_>>>()?;
                self.construct(*class, &fields)?
            }
            _ => return Err(self.refuse("this constant cannot be used on the prove side")),
        })
    }

    /// Whether `proof` has the digest of the claim that `predicate` holds of `public`, and passes any pairing check.
    pub(super) fn verify(&mut self, predicate: PredicateId, proof: &Value, public: &[Value]) -> Flow<Value> {
        let claimed = self.view.schema.predicate(predicate);
        let mut scalars = vec![];
        for (input, value) in claimed.public_inputs().iter().zip(public) {
            self.flatten(value, &input.ty, &Value::Bool(true), &mut scalars)?;
        }
        let leaves =
            claimed.public_inputs().iter().flat_map(|input| layout::leaves(&self.view.schema, &input.ty));
        for (scalar, _) in scalars.iter_mut().zip(leaves).filter(|(_, leaf)| *leaf == Leaf::Proof) {
            let digest = self.digest_of(&self.lift(*scalar))?;
            *scalar = self.node(&digest);
        }
        self.emit();
        let digest =
            self.with_templates(|library, builder| library.digest(builder, &claimed.name, &scalars))?;
        let given = self.digest_of(proof)?;
        let has_claim = self.binary(BinaryOp::Eq, &given, &self.lift(digest))?;
        match self.inner_keys {
            Some(keys) => self.check_pairing(&keys[&predicate], (proof, predicate), has_claim, &scalars),
            None => Ok(has_claim),
        }
    }

    /// Appends the value's scalars as fields, or zeros unless `active` holds.
    pub(super) fn flatten(
        &mut self,
        value: &Value,
        ty: &Type,
        active: &Value,
        out: &mut Vec<NodeId>,
    ) -> Flow {
        self.spend(16)?;
        match (&self.settle(value)?, ty) {
            (Value::Absent, _) => {
                let width = layout::width(&self.view.schema, ty).expect("the type of a proof input");
                self.reserve(width)?;
                out.extend(std::iter::repeat_n(self.emit().field(Field::ZERO), width));
            }
            (Value::Array(array), Type::Array(element, _)) => {
                array.iter().try_for_each(|item| self.flatten(item, element, active, out))?;
            }
            (Value::Object(object), Type::Class(root)) => {
                if self.view.schema.class(*root).descendants > 0 {
                    let tag = self.tag(object, *root);
                    self.flatten(&tag, &Type::Field, active, out)?;
                }
                for (slot, ty) in self.slots(*root) {
                    let has_field = self.instance_of(value, slot.0)?;
                    let active = self.binary(BinaryOp::And, active, &has_field)?;
                    self.flatten(object.field(slot), &ty, &active, out)?;
                }
            }
            _ => {
                for field in self.signals(value)? {
                    let field = self.choose(active, &field, &Value::Field(Rc::new(Field::ZERO)))?;
                    out.push(self.node(&field));
                }
            }
        }
        Ok(())
    }

    fn tag(&mut self, object: &Choice, root: ClassId) -> Value {
        let mut tag = self.emit().field(Field::ZERO);
        for (class, holds) in &object.cases {
            let holds = self.node(holds);
            let holds = self.emit().cast(holds, Scalar::Field);
            tag = self.emit().add_multiple(tag, Field::from(*class) - Field::from(root.0), holds);
        }
        self.lift(tag)
    }
}
