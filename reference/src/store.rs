//! The compute store and the prove store. A cell belongs to one of them, and only the compute store is traced.

use std::rc::Rc;

use zksc_base::trace::{CellKey, Traced, Tracer};
use zksc_base::{ClassId, Label, Type};

use crate::convert::export_plain;
use crate::machine::Machine;
use crate::value::{Location, Node, Val};

impl Machine<'_> {
    /// Allocates a cell in the store of each current side.
    pub fn allocate(&mut self, ty: &Type, value: Val) -> Val {
        let cell_on = |side| self.side.covers(side).then(|| Node::new(vec![value.clone()]));
        let location = Location { compute: cell_on(Label::C), prove: cell_on(Label::P) };
        if let Some(cell) = &location.compute {
            self.trace(ty, &value, |tracer, value| tracer.alloc(key(cell), value));
        }
        Val::Ref(location)
    }

    pub fn construct(&mut self, class: ClassId, mut fields: Vec<Val>) -> Val {
        for (declared, field) in self.program.schema.class(class).fields.iter().zip(&mut fields) {
            if declared.mutable {
                *field = self.allocate(&declared.ty, std::mem::take(field));
            }
        }
        Val::Object(class, Node::new(fields))
    }

    pub fn load(&self, location: &Location, indices: &[usize]) -> Val {
        location.cell(self.side).items.borrow()[0].part(indices)
    }

    /// Writes a `ty` to the cell of each current side. Gives the number of items copied.
    pub fn store(&mut self, location: &Location, indices: &[usize], ty: &Type, value: &Val) -> usize {
        let mut copied = 0;
        if let Some(cell) = location.compute.as_ref().filter(|_| self.side.covers(Label::C)) {
            self.trace(ty, value, |tracer, value| tracer.set(key(cell), indices, value));
            copied += self.write_item(cell, 0, indices, value.clone());
        }
        if let Some(cell) = location.prove.as_ref().filter(|_| self.side.covers(Label::P)) {
            copied += self.write_item(cell, 0, indices, value.clone());
        }
        copied
    }

    /// Writes into a cell or a list. Gives the number of items copied.
    pub fn write_item(&mut self, node: &Rc<Node>, item: usize, indices: &[usize], value: Val) -> usize {
        self.remember(node);
        self.collector.note_write(node, &value);
        node.items.borrow_mut()[item].set_part(indices, value)
    }

    pub fn tracer(&mut self) -> Option<&mut Tracer> {
        self.host.as_mut()?.tracer()
    }

    fn trace(&mut self, ty: &Type, value: &Val, event: impl FnOnce(&mut Tracer, &Traced)) {
        if self.tracer().is_some() {
            let value = self.traced(ty, value);
            event(self.tracer().expect("just checked"), &value);
        }
    }

    fn traced(&self, ty: &Type, value: &Val) -> Traced {
        match (ty, value) {
            (Type::Array(element, _), _) => Traced::Array(
                value.node().items.borrow().iter().map(|item| self.traced(element, item)).collect(),
            ),
            (_, Val::Ref(location)) => Traced::Ref(key(location.cell(Label::C))),
            (_, Val::List(_)) => Traced::List,
            (_, Val::Object(class, _)) if self.program.schema.is_context_aware(ty) => Traced::Object(*class),
            _ => Traced::Plain(export_plain(value)),
        }
    }
}

fn key(cell: &Rc<Node>) -> CellKey {
    Rc::as_ptr(cell).addr()
}
