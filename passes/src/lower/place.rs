//! Reads and writes of variables, cells and the parts of their arrays.

use zksc_base::{BinaryOp, Label, Type, Value};
use zksc_frontend::tree::{ConstantId, Expr, Place, Root};
use zksc_ir::Site;
use zksc_ir::view::{GlobalId, OpKind, ValueId};

use super::expression::{Held, Owner};
use super::{Lowering, site_of};

/// A place whose operands and indices have been evaluated, but which has not been accessed.
struct Address<'p> {
    place: &'p Place,
    /// The reference, object, temporary, or list and its index.
    base: Vec<ValueId>,
    /// The owner of a temporary.
    owner: Owner,
    indices: Vec<ValueId>,
    /// The type after the indices.
    ty: &'p Type,
}

impl Lowering<'_, '_> {
    pub(super) fn read(&mut self, place: &Place, expr: &Expr) -> Held {
        let address = self.address(place);
        self.load(&address, expr.label)
    }

    pub(super) fn assign(&mut self, place: &Place, op: Option<BinaryOp>, value: &Expr, statement: Site) {
        let label = match &place.root {
            Root::Local(local) => self.variables.info((*local).into()).label,
            Root::Deref(base) | Root::Field(base, _) | Root::Element(base, _) => base.label,
            Root::Computed(_) | Root::Constant(_) | Root::Temporary(_) => Label::C,
        };
        let address = self.address(place);
        let held = match op {
            Some(op) => {
                let operands = [self.load(&address, label).0, self.value(value)];
                (
                    self.emit(OpKind::Binary(op), &operands, address.ty, Site { label, ..statement }),
                    Owner::Nobody,
                )
            }
            None => self.held(value),
        };
        self.store(&address, held, label);
    }

    fn address<'p>(&mut self, place: &'p Place) -> Address<'p> {
        let mut owner = Owner::Nobody;
        let base = match &place.root {
            Root::Local(_) | Root::Constant(_) => vec![],
            Root::Computed(input) => vec![self.variables.get((*input).into())],
            Root::Deref(base) | Root::Field(base, _) => vec![self.value(base)],
            Root::Element(list, index) => vec![self.value(list), self.value(index)],
            Root::Temporary(array) => {
                let held = self.held(array);
                owner = held.1;
                let at_risk = place.indices.iter().any(|index| self.can_assign(index));
                vec![if at_risk { self.snapshot(held, site_of(array)) } else { held.0 }]
            }
        };
        let (mut ty, mut indices) = (&place.root_ty, vec![]);
        for index in &place.indices {
            let Type::Array(element, length) = ty else { unreachable!("only arrays take indices") };
            let value = self.value(index);
            indices.push(self.emit(OpKind::CheckIndex(*length), &[value], &Type::INT, site_of(index)));
            ty = element;
        }
        Address { place, base, owner, indices, ty }
    }

    fn load(&mut self, address: &Address<'_>, label: Label) -> Held {
        let Address { place, base, indices, ty, .. } = address;
        let site = Site { label, span: place.span };
        let mut fetch = |kind| (self.emit(kind, &[&base[..], indices].concat(), ty, site), Owner::Nobody);
        let (whole, owner) = match &place.root {
            Root::Computed(_) => return fetch(OpKind::ReadInput),
            Root::Deref(_) => return fetch(OpKind::Load),
            Root::Field(_, field) => return fetch(OpKind::GetField(*field)),
            Root::Element(..) => return fetch(OpKind::ListGet),
            Root::Temporary(_) => (base[0], address.owner),
            Root::Constant(id) => (self.named_constant(*id, site), Owner::Steady),
            Root::Local(local) => {
                let changing = self.variables.is_assigned((*local).into());
                (self.variables.get((*local).into()), if changing { Owner::Changing } else { Owner::Steady })
            }
        };
        if indices.is_empty() {
            return (whole, owner);
        }
        // A row still lies in the storage of its array, even when that is a temporary.
        (self.emit(OpKind::Extract, &[&[whole], &indices[..]].concat(), ty, site), owner.max(Owner::Steady))
    }

    fn store(&mut self, address: &Address<'_>, held: Held, label: Label) {
        let Address { place, base, indices, .. } = address;
        let site = Site { label, span: place.span };
        let operands = |base: &[ValueId]| [base, &[held.0], indices].concat();
        let kind = match &place.root {
            Root::Local(local) if indices.is_empty() => return self.bind(*local, held, site),
            Root::Local(local) => {
                let operands = operands(&[self.variables.get((*local).into())]);
                let changed = self.emit(OpKind::Insert, &operands, &place.root_ty, site);
                return self.variables.set((*local).into(), changed);
            }
            Root::Computed(_) => OpKind::Supply,
            Root::Deref(_) => OpKind::Store,
            Root::Field(_, field) => OpKind::SetField(*field),
            Root::Element(..) => OpKind::ListSet,
            Root::Constant(_) | Root::Temporary(_) => {
                unreachable!("the front end refuses to assign to these")
            }
        };
        self.effect(kind, &operands(base), site);
    }

    /// A scalar is written where it is used. An array or an object is defined once, as a global.
    fn named_constant(&mut self, id: ConstantId, site: Site) -> ValueId {
        let constant = &self.program.constants[id.index()];
        if !matches!(constant.value, Value::Array(_) | Value::Object(..)) {
            return self.constant(constant.value.clone(), &constant.ty, site);
        }
        if self.globals.insert(id) {
            self.builder.define_global(GlobalId(id.0), &constant.ty, &constant.value);
        }
        self.emit(OpKind::Global(GlobalId(id.0)), &[], &constant.ty, site)
    }
}
