//! Values on their way to and from the host.

use std::sync::Arc;

use zksc_base::limits::MAX_VALUE_DEPTH;
use zksc_base::{BigUint, FailureKind, Field, Span, Type, Value};

use crate::machine::{Machine, Outcome};
use crate::value::{ITEM_BYTES, Node, Val};

impl Machine<'_> {
    /// Builds `value` as the expression for it would, allocating its cells operands first.
    pub fn import(&mut self, ty: &Type, value: &Value) -> Val {
        match (ty, value) {
            (Type::Ref(target), _) => {
                let held = self.import(target, value);
                self.allocate(target, held)
            }
            (_, Value::Array(items)) => {
                let element = ty.element().expect("the value has the type");
                let node = Node::new(items.iter().map(|item| self.import(element, item)).collect());
                if matches!(ty, Type::List(_)) { Val::List(node) } else { Val::Array(node) }
            }
            (_, Value::Object(class, fields)) => {
                let declared = self.program.schema.class(*class).fields.iter();
                let fields =
                    declared.zip(fields).map(|(field, value)| self.import(&field.ty, value)).collect();
                self.construct(*class, fields)
            }
            _ => import_scalar(value),
        }
    }

    pub fn export(&mut self, value: &Val, at: Span) -> Outcome<Value> {
        self.measure(value, 0, &mut 0, at)?;
        Ok(export_plain(value))
    }

    pub fn export_all(&mut self, values: &[Val], at: Span) -> Outcome<Vec<Value>> {
        values.iter().map(|value| self.export(value, at)).collect()
    }

    /// Checks that a tree-shaped copy exists and fits: sharing can make it far larger than the original.
    fn measure(&mut self, value: &Val, depth: usize, items: &mut usize, at: Span) -> Outcome<()> {
        if let Val::Big(big) = value {
            *items += big.bytes() / ITEM_BYTES;
            return self.check_room(*items, at);
        }
        let Some(node) = value.edges().into_iter().flatten().next() else { return Ok(()) };
        *items += node.len();
        self.spend(node.len(), at)?;
        self.check_room(*items, at)?;
        let depth = depth + usize::from(!matches!(value, Val::Ref(_)));
        if depth > MAX_VALUE_DEPTH {
            let why = format!("the value nests more deeply than the limit of {MAX_VALUE_DEPTH}");
            return Err(self.failure(FailureKind::Refused(why), at));
        }
        if node.exporting.replace(true) {
            return Err(self.failure(FailureKind::Cycle, at));
        }
        let result = node.items.borrow().iter().try_for_each(|item| self.measure(item, depth, items, at));
        node.exporting.set(false);
        result
    }
}

pub fn import_scalar(value: &Value) -> Val {
    match value {
        Value::Void => Val::Void,
        Value::Bool(value) => Val::Bool(*value),
        Value::Int(value) => Val::Int(*value),
        Value::Big(value) => Val::big(value.clone()),
        Value::Field(value) => Val::Field(*value),
        Value::Enum(position) => Val::Enum(*position),
        Value::Null => Val::Null,
        Value::String(text) => Val::String(text.as_str().into()),
        Value::Proof(proof) => Val::Proof(Arc::clone(proof)),
        Value::Array(_) | Value::Object(..) => unreachable!("arrays and objects are imported by their type"),
    }
}

/// Copies a value that has no cycle.
pub fn export_plain(value: &Val) -> Value {
    let items = |node: &Node| node.items.borrow().iter().map(export_plain).collect();
    match value {
        Val::Void => Value::Void,
        Val::Bool(value) => Value::Bool(*value),
        Val::Int(value) => Value::Int(*value),
        Val::Big(_) => Value::Big(value.natural()),
        Val::Field(value) => Value::Field(*value),
        Val::Enum(position) => Value::Enum(*position),
        Val::Null => Value::Null,
        Val::String(text) => Value::String(text.to_string()),
        Val::Proof(proof) => Value::Proof(Arc::clone(proof)),
        Val::Array(node) | Val::List(node) => Value::Array(items(node)),
        Val::Object(class, node) => Value::Object(*class, items(node)),
        Val::Ref(location) => export_plain(&location.either().items.borrow()[0]),
    }
}

/// What `new T[n]` fills its list with.
pub fn zero(ty: &Type) -> Val {
    match ty {
        Type::Void => Val::Void,
        Type::Bool => Val::Bool(false),
        Type::Int(_) => Val::Int(0),
        Type::Wide(_) | Type::Mod(_) => Val::big(BigUint::ZERO),
        Type::Field => Val::Field(Field::from(0u8)),
        Type::Enum(_) => Val::Enum(0),
        Type::String => Val::String("".into()),
        Type::Array(element, length) => Val::Array(Node::new(vec![zero(element); *length])),
        Type::Class(_) | Type::Proof(_) | Type::List(_) | Type::Ref(_) => Val::Null,
    }
}
