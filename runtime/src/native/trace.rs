//! The `alloc` and `set` events of cells. A cell's key is the address of its value.

use zksc_base::trace::{Traced, Tracer};
use zksc_base::{ClassId, FailureKind, Type};

use super::inputs::indices;
use super::layout::{BUFFER_STRIDE, CELL_VALUE, stored_bytes};
use super::machine::{DONE, Machine};
use crate::heap::Address;

impl Machine<'_> {
    pub(super) fn tracer(&mut self) -> Option<&mut Tracer> {
        if self.image.trace { self.host.tracer() } else { None }
    }

    /// For a cell that was just built from a tree, which is within every limit on reading it back.
    pub(super) fn report_alloc(&mut self, ty: &Type, cell: Address) {
        if self.image.trace {
            self.try_report_alloc(ty, cell).expect("a tree can be read back");
        }
    }

    fn try_report_alloc(&mut self, ty: &Type, cell: Address) -> Result<(), FailureKind> {
        let value = self.traced(ty, cell)?;
        if let Some(tracer) = self.tracer() {
            tracer.alloc(cell.0, &value);
        }
        Ok(())
    }

    fn traced(&self, ty: &Type, place: Address) -> Result<Traced, FailureKind> {
        let object = || place.get::<Address>();
        Ok(match ty {
            Type::List(_) => Traced::List,
            Type::Ref(_) => Traced::Ref(object().plus(CELL_VALUE).0),
            Type::Class(_) if self.image.schema.is_context_aware(ty) && !object().is_null() => {
                Traced::Object(ClassId(object().header().tag))
            }
            Type::Array(element, length) if self.image.schema.is_context_aware(ty) => {
                let places = (0..*length).map(|index| object().payload().plus(index * stored_bytes(element)));
                Traced::Array(places.map(|place| self.traced(element, place)).collect::<Result<_, _>>()?)
            }
            _ => Traced::Plain(self.read(ty, place)?),
        })
    }
}

pub(super) extern "C" fn trace_alloc(machine: &mut Machine, ty: usize, cell: Address) -> usize {
    machine.attempt(|machine| {
        machine.try_report_alloc(machine.ty(ty), cell)?;
        Ok(DONE)
    })
}

/// The buffer has `count` indices, then the value, which is of type `ty`.
pub(super) extern "C" fn trace_set(
    machine: &mut Machine,
    ty: usize,
    cell: Address,
    buffer: Address,
    count: usize,
) -> usize {
    machine.attempt(|machine| {
        let value = machine.traced(machine.ty(ty), buffer.plus(count * BUFFER_STRIDE))?;
        if let Some(tracer) = machine.tracer() {
            tracer.set(cell.0, &indices(buffer, count).collect::<Vec<_>>(), &value);
        }
        Ok(DONE)
    })
}
