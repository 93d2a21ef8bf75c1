//! Reading and writing places.

use zksc_base::{BinaryOp, FailureKind, Span, Type};
use zksc_frontend::tree::{ConstantId, Expr, Place, Root};

use crate::machine::{Machine, Outcome};
use crate::value::Val;

/// A place whose operands and indices have been evaluated, and whose root has not yet been accessed.
struct Resolved<'a> {
    place: &'a Place,
    /// The temporary, reference, object or list.
    operand: Val,
    list_index: i128,
    indices: Vec<usize>,
    /// The type of the part that the indices select.
    ty: &'a Type,
}

impl<'a> Machine<'a> {
    #[inline(never)]
    pub fn read(&mut self, place: &'a Place) -> Outcome<Val> {
        let resolved = self.resolve(place)?;
        self.fetch(&resolved)
    }

    #[inline(never)]
    pub fn assign(
        &mut self,
        place: &'a Place,
        op: Option<BinaryOp>,
        value: &'a Expr,
        at: Span,
    ) -> Outcome<()> {
        let resolved = self.resolve(place)?;
        let value = match op {
            Some(op) => {
                let (old, operand) = (self.fetch(&resolved)?, self.eval(value)?);
                self.operate(op, resolved.ty, &old, &operand, at)?
            }
            None => self.eval(value)?,
        };
        match self.write(&resolved, value)? {
            0 => Ok(()),
            copied => self.reserve(0, at).and_then(|()| self.spend(copied / 4, at)),
        }
    }

    /// `x[i] <- e`
    #[inline(never)]
    pub fn supply(&mut self, place: &'a Place, value: &'a Expr) -> Outcome<()> {
        let Root::Computed(local) = place.root else { unreachable!("only a computed input is supplied") };
        let indices = self.resolve(place)?.indices;
        let value = self.eval(value);
        let input = self.computed_input(local);
        let value = input.stated.as_ref().map_or(value, |stated| Ok(stated.part(&indices)))?;
        let (name, assigned) = (&input.declared.name, input.assign(&indices, value.clone()));
        self.located(assigned, place.span)?;
        if self.tracer().is_some() {
            let value = self.export(&value, place.span)?;
            self.tracer().expect("just checked").set_input(name, &indices, &value);
        }
        Ok(())
    }

    fn resolve(&mut self, place: &'a Place) -> Outcome<Resolved<'a>> {
        let (operand, list_index) = match &place.root {
            Root::Local(_) | Root::Computed(_) | Root::Constant(_) => (Val::Void, 0),
            Root::Temporary(operand) | Root::Deref(operand) | Root::Field(operand, _) => {
                (self.eval(operand)?, 0)
            }
            Root::Element(list, index) => (self.eval(list)?, self.eval(index)?.int()),
        };
        let (mut ty, mut indices) = (&place.root_ty, Vec::with_capacity(place.indices.len()));
        for index in &place.indices {
            let Type::Array(element, length) = ty else { unreachable!("only arrays are indexed") };
            let position = self.eval(index)?.int();
            let checked = self.check_index(position, *length, index.span);
            indices.push(
                checked.map_err(|failure| self.with_operands(failure, &[(index, Val::Int(position))]))?,
            );
            ty = element;
        }
        Ok(Resolved { place, operand, list_index, indices, ty })
    }

    fn check_index(&self, index: i128, length: usize, at: Span) -> Outcome<usize> {
        let position = usize::try_from(index).ok().filter(|position| *position < length);
        self.located(position.ok_or(FailureKind::Index), at)
    }

    fn fetch(&mut self, resolved: &Resolved) -> Outcome<Val> {
        let Resolved { place, operand, indices, .. } = resolved;
        Ok(match &place.root {
            Root::Local(local) => self.local(*local).part(indices),
            Root::Computed(local) => {
                let part = self.computed_input(*local).read(indices);
                self.located(part, place.span)?
            }
            Root::Constant(constant) => self.constant(*constant).part(indices),
            Root::Temporary(_) => operand.part(indices),
            Root::Deref(_) => self.load(operand.location(), indices),
            Root::Field(_, index) => match self.field(operand, *index, place.span)? {
                (field, true) => self.load(field.location(), indices),
                (field, false) => field.part(indices),
            },
            Root::Element(..) => {
                let item = self.check_index(resolved.list_index, operand.node().len(), place.span)?;
                operand.node().items.borrow()[item].part(indices)
            }
        })
    }

    /// Gives the number of items copied.
    fn write(&mut self, resolved: &Resolved, value: Val) -> Outcome<usize> {
        let Resolved { place, operand, indices, ty, .. } = resolved;
        Ok(match &place.root {
            Root::Local(local) => self.local(*local).set_part(indices, value),
            Root::Deref(_) => self.store(operand.location(), indices, ty, &value),
            Root::Field(_, index) => {
                let (field, _) = self.field(operand, *index, place.span)?;
                self.store(field.location(), indices, ty, &value)
            }
            Root::Element(..) => {
                let item = self.check_index(resolved.list_index, operand.node().len(), place.span)?;
                self.write_item(operand.node(), item, indices, value)
            }
            Root::Computed(_) | Root::Constant(_) | Root::Temporary(_) => {
                unreachable!("the place is not assignable")
            }
        })
    }

    /// A field as the object holds it, and whether it is `mut`.
    fn field(&self, object: &Val, index: usize, at: Span) -> Outcome<(Val, bool)> {
        let Val::Object(class, node) = object else { return Err(self.failure(FailureKind::Null, at)) };
        Ok((node.items.borrow()[index].clone(), self.program.schema.class(*class).fields[index].mutable))
    }

    fn constant(&mut self, id: ConstantId) -> &Val {
        if self.constants.len() <= id.index() {
            self.constants.resize(id.index() + 1, None);
        }
        let value = self.constants[id.index()].take().unwrap_or_else(|| {
            let constant = &self.program.constants[id.index()];
            self.import(&constant.ty, &constant.value)
        });
        self.constants[id.index()].insert(value)
    }
}
