//! Reads and writes: through indices, fields and references, any of which secrets may choose.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zksc_base::{BinaryOp, FailureKind, IntType, Type};

use super::array::{self, Array, BRANCHES};
use super::value::{Choice, Slot, Value};
use super::{Flow, Unroller};

/// The address of `null`, which no allocation has.
pub const NULL: u32 = 0;
const HEAP_CELLS: usize = 1 << 24;
const KEPT_TABLES: usize = 4096;

/// The heap is an array, so that it is joined like any other value.
pub fn empty_heap() -> Value {
    Array::repeat(&Value::Absent, HEAP_CELLS)
}

/// For an array and the known indices that follow a secret one: the array again, which keeps its address in use, and
/// what [`Unroller::tabulate`] made of it.
pub type Tables = FxHashMap<(*const Array, Vec<Value>), (Value, Value)>;

/// The way from a value to a part of it: a field, if any, and then checked indices.
#[derive(Clone, Copy)]
pub struct Route<'r> {
    pub field: Option<Slot>,
    /// Of what the indices start from.
    pub ty: &'r Type,
    pub indices: &'r [Value],
}

impl<'r> Route<'r> {
    pub const WHOLE: Self = Self::indices(&Type::Void, &[]);

    pub const fn indices(ty: &'r Type, indices: &'r [Value]) -> Self {
        Self { field: None, ty, indices }
    }

    /// The first index, and the way on from there.
    fn split(self) -> Option<(&'r Value, Self)> {
        let (index, rest) = self.indices.split_first()?;
        Some((index, Self::indices(self.ty.element()?, rest)))
    }
}

impl Unroller<'_> {
    pub(super) fn check_index(&mut self, index: &Value, len: usize) -> Flow<Value> {
        match (index, index.word().and_then(|(word, _)| word.to_int())) {
            (_, Some(index)) if (0..len as i128).contains(&index) => {
                Ok(Value::Int(IntType::INT, index as u64))
            }
            (&Value::Secret(index), _) if len > 0 => {
                let checked = self.emit().below(index, len as u64, IntType::INT);
                Ok(if len == 1 { Value::Int(IntType::INT, 0) } else { self.lift(checked) })
            }
            _ => Err(self.fail(FailureKind::Index)),
        }
    }

    pub(super) fn read(&mut self, whole: &Value, route: Route<'_>) -> Flow<Value> {
        let whole = match (whole, route.field) {
            (Value::Object(object), Some(slot)) => object.field(slot),
            _ => whole,
        };
        let (Value::Array(_) | Value::Memory(_), Some((index, rest))) = (whole, route.split()) else {
            return Ok(whole.clone());
        };
        let key = match (whole, index) {
            (Value::Array(array), &Value::Int(_, index)) => {
                return self.read(array.get(index as usize), rest);
            }
            (Value::Array(array), _) => (Rc::as_ptr(array), rest.indices.to_vec()),
            _ => (std::ptr::null(), vec![]),
        };
        let tables = match self.scope.tables.get(&key) {
            Some(known) => known.1.clone(),
            None => {
                if let Some(version) = self.as_memory(whole, route, false)? {
                    return self.read_memory(version, route.indices);
                }
                let array = whole.array();
                self.reserve(array.len)?;
                let parts =
                    array.iter().map(|element| self.read(element, rest)).collect::<Flow<Vec<Value>>>()?;
                let tables = self.tabulate(&parts.iter().collect::<Vec<_>>())?;
                if self.scope.tables.len() == KEPT_TABLES {
                    self.scope.tables.clear();
                }
                self.scope.tables.insert(key, (whole.clone(), tables.clone()));
                tables
            }
        };
        let index = self.node(index);
        self.substitute(&tables, &mut |this, node| match this.scope.builder.graph().cells(node) {
            [] => Value::Secret(node),
            _ => {
                let cell = this.emit().lookup(index, node);
                this.lift(cell)
            }
        })
    }

    /// `whole` with `new` at the end of the route, if `condition` holds.
    pub(super) fn write(
        &mut self,
        whole: &Value,
        route: Route<'_>,
        new: &Value,
        condition: &Value,
    ) -> Flow<Value> {
        if let Some(slot) = route.field {
            let mut object = whole.choice().clone();
            self.spend(4 + object.size())?;
            for (_, field) in object.fields.iter_mut().filter(|entry| entry.0 == slot) {
                *field = self.write(field, Route { field: None, ..route }, new, condition)?;
            }
            return Ok(Value::Object(Rc::new(object)));
        }
        let Some((index, rest)) = route.split() else { return self.choose(condition, new, whole) };
        if let Some(version) = self.as_memory(whole, route, true)? {
            return self.write_memory(version, route.indices, new, condition).map(Value::Memory);
        }
        let array = whole.array();
        if let Value::Int(_, index) = *index {
            let element = self.write(array.get(index as usize), rest, new, condition)?;
            return self.replace(array, index as usize, element);
        }
        self.reserve(array.len)?;
        let mut elements = Vec::with_capacity(array.len);
        for (position, element) in array.iter().enumerate() {
            self.spend(2)?;
            let here = self.binary(BinaryOp::Eq, index, &Value::Int(IntType::INT, position as u64))?;
            let both = self.binary(BinaryOp::And, condition, &here)?;
            elements.push(self.write(element, rest, new, &both)?);
        }
        Ok(Array::of(&elements))
    }

    fn replace(&mut self, array: &Array, index: usize, element: Value) -> Flow<Value> {
        self.spend((array::height(array.len) as usize + 1) * BRANCHES / 2)?;
        Ok(array.with(index, element))
    }

    pub(super) fn choose(&mut self, condition: &Value, then: &Value, otherwise: &Value) -> Flow<Value> {
        match *condition {
            Value::Secret(condition) => self.select(condition, then, otherwise),
            Value::Bool(true) => Ok(then.clone()),
            _ => Ok(otherwise.clone()),
        }
    }

    pub(super) fn allocate(&mut self, contents: Value) -> Flow<Value> {
        self.scope.allocated += 1;
        let (address, heap) = (self.scope.allocated, self.scope.heap.clone());
        if address == HEAP_CELLS {
            return Err(self.refuse(&format!("the prove side is limited to {HEAP_CELLS} allocations")));
        }
        self.scope.heap = self.replace(heap.array(), address, contents)?;
        Ok(Value::Pointer(Choice::only(address as u32, vec![])))
    }

    /// The contents of a cell, which are absent for `null`.
    pub(super) fn cell(&self, address: u32) -> Value {
        self.scope.heap.array().get(address as usize).clone()
    }

    pub(super) fn load(&mut self, pointer: &Value, route: Route<'_>) -> Flow<Value> {
        self.check_not_null(pointer)?;
        let mut loaded = Value::Absent;
        for (address, chosen) in pointer.choice().cases.iter().rev().filter(|case| case.0 != NULL) {
            self.spend(1)?;
            let part = self.read(&self.cell(*address), route)?;
            loaded =
                if matches!(loaded, Value::Absent) { part } else { self.choose(chosen, &part, &loaded)? };
        }
        Ok(loaded)
    }

    pub(super) fn store(&mut self, pointer: &Value, route: Route<'_>, new: &Value) -> Flow {
        self.check_not_null(pointer)?;
        for (address, chosen) in &pointer.choice().cases {
            let (old, heap) = (self.cell(*address), self.scope.heap.clone());
            if !matches!(old, Value::Absent) {
                let contents = self.write(&old, route, new, chosen)?;
                self.scope.heap = self.replace(heap.array(), *address as usize, contents)?;
            }
        }
        Ok(())
    }

    pub(super) fn check_not_null(&mut self, pointer: &Value) -> Flow {
        let choice = pointer.choice();
        let is_null =
            if matches!(choice.cases[..], [(NULL, _)]) { &Value::Bool(true) } else { choice.case(NULL) };
        let present = self.not(is_null)?;
        self.require(&present, FailureKind::Null)
    }
}
