//! Each operation's operands and results have the types that its kind asks for.

use rustc_hash::FxHashMap;
use zksc_base::poseidon::MAX_INPUTS;
use zksc_base::{BinaryOp, Schema, Type, UnaryOp, Value};

use super::{Checked, is_bytes, name, param_types, require};
use crate::view::{Block, Dialect, Function, Op, OpKind, ValueId, View};

pub fn check(view: &View, function: &Function) -> Checked {
    Checker { view, schema: &view.schema, function, checked: FxHashMap::default() }.block(&function.body)
}

struct Checker<'a> {
    view: &'a View,
    schema: &'a Schema,
    function: &'a Function,
    /// The length that each result of a `CheckIndex` is below.
    checked: FxHashMap<ValueId, usize>,
}

impl<'a> Checker<'a> {
    fn types(&self, values: &[ValueId]) -> Vec<&'a Type> {
        values.iter().map(|value| &self.function.values[value.index()].ty).collect()
    }

    fn block(&mut self, block: &Block) -> Checked {
        for op in &block.ops {
            let (operands, results) = (self.types(&op.operands), self.types(&op.results));
            require(self.accepts(op, &operands, &results), op.span, || {
                let list = |types: &[&Type]| {
                    types.iter().map(|ty| self.schema.type_name(ty)).collect::<Vec<_>>().join(", ")
                };
                format!(
                    "{} cannot take ({}) and give ({})",
                    name(self.view, op),
                    list(&operands),
                    list(&results)
                )
            })?;
            self.check_indices(op, &operands)?;
            if let OpKind::CheckIndex(length) = op.kind {
                self.checked.insert(op.results[0], length);
            }
            op.regions.iter().try_for_each(|region| self.block(region))?;
        }
        Ok(())
    }

    /// For an operation that reads or writes a place: the type at its root, and where its indices start.
    fn place(&self, kind: &OpKind, operands: &[&'a Type]) -> Option<(&'a Type, usize)> {
        let field = |class, index: &usize| self.schema.class(class).fields.get(*index);
        Some(match (kind, operands) {
            (OpKind::Extract, [array, ..]) => (*array, 1),
            (OpKind::Insert, [array, _, ..]) => (*array, 2),
            (OpKind::Load | OpKind::ReadInput, [Type::Ref(target), ..]) => (&**target, 1),
            (OpKind::Store | OpKind::Supply, [Type::Ref(target), _, ..]) => (&**target, 2),
            (OpKind::GetField(index), [Type::Class(class), ..]) => (&field(*class, index)?.ty, 1),
            (OpKind::SetField(index), [Type::Class(class), _, ..]) => {
                (&field(*class, index).filter(|field| field.mutable)?.ty, 2)
            }
            (OpKind::ListGet, [Type::List(element), Type::Int(_), ..]) => (&**element, 2),
            (OpKind::ListSet, [Type::List(element), Type::Int(_), _, ..]) => (&**element, 3),
            _ => return None,
        })
    }

    fn check_indices(&self, op: &Op, operands: &[&'a Type]) -> Checked {
        let Some((mut ty, first)) = self.place(&op.kind, operands) else { return Ok(()) };
        for index in &op.operands[first..] {
            let Type::Array(element, length) = ty else { break };
            require(self.checked.get(index) == Some(length), op.span, || {
                format!(
                    "an index of {} is not the result of a `check_index` for length {length}",
                    name(self.view, op)
                )
            })?;
            ty = element;
        }
        Ok(())
    }

    fn accepts(&self, op: &Op, operands: &[&'a Type], results: &[&'a Type]) -> bool {
        use OpKind::*;
        if let Some((root, first)) = self.place(&op.kind, operands) {
            let step =
                |ty: &'a Type, _| if let Type::Array(element, _) = ty { Some(&**element) } else { None };
            let Some(part) = operands[first..].iter().try_fold(root, step) else { return false };
            return match op.kind {
                Insert | Store | Supply | SetField(_) | ListSet => operands[first - 1] == part,
                _ => results == [part],
            };
        }
        match &op.kind {
            // MLIR checks these against their regions and callees, and `structure` checks their exits.
            If | Scope | Proof(_) | Call(_) => true,
            While => operands == results,
            Attempt => results == [&Type::String],
            Dispatch(id) => {
                let method = &self.view.methods[id.index()];
                let target = &self.view.functions[method.targets[0].index()];
                operands.first() == Some(&&Type::Class(method.class))
                    && operands[1..] == param_types(target)[1..]
                    && results.first().copied().unwrap_or(&Type::Void) == &target.result
            }
            kind => match results {
                [] => accepts_effect(kind, operands),
                [result] => self.accepts_value(kind, operands, result),
                _ => false,
            },
        }
    }

    fn accepts_value(&self, kind: &OpKind, operands: &[&'a Type], result: &Type) -> bool {
        use OpKind::*;
        let schema = self.schema;
        let is_number = |ty: &Type| matches!(ty, Type::Int(_) | Type::Wide(_) | Type::Mod(_) | Type::Field);
        let is_unsigned = |ty: &Type| ty.unsigned_bits().is_some();
        let is_bits = |ty: &Type| matches!(ty, Type::Array(bit, _) if **bit == Type::Bool);
        match (kind, operands, result) {
            (Constant(value), [], _) => !matches!(value, Value::Array(_) | Value::Object(..)),
            (Global(id), [], _) => self.view.globals[id.index()].ty == *result,
            (Unary(UnaryOp::Neg), [_], _) => is_number(result),
            (Unary(UnaryOp::Not), [_], Type::Int(_) | Type::Wide(_) | Type::Bool) => true,
            (Binary(op), [left, right], _) => accepts_binary(*op, left, right),
            (Cast, [from], _) => {
                (is_number(from) || matches!(from, Type::Bool | Type::Enum(_))) && is_number(result)
            }
            (Upcast, [from], _) => self.is_subtype(from, result),
            (Downcast, [from], _) => self.is_subtype(result, from),
            (InstanceOf(_), [Type::Class(_)], _) | (CheckIndex(_), [Type::Int(_)], _) => true,
            (Array, _, Type::Array(element, length)) => {
                operands.len() == *length && operands.iter().all(|ty| *ty == &**element)
            }
            (Repeat | NewRef, [element], _) => result.element() == Some(*element),
            (Copy, [_], Type::Array(..)) => true,
            (Copy, [_], Type::Bool) => self.view.dialect == Dialect::Zk,
            (New(id), _, Type::Class(class)) => {
                id == class
                    && schema.class(*id).fields.iter().map(|field| &field.ty).eq(operands.iter().copied())
            }
            (NewList, [Type::Int(_)], _) | (ListLength | Descend(_) | RandomField | LoadFile, _, _) => true,
            (Pop, [list], _) => list.element() == Some(result),
            (Poseidon, _, _) => (1..=MAX_INPUTS).contains(&operands.len()),
            (Hash(_), [bytes], _) => is_bytes(bytes, None) && is_bytes(result, Some(32)),
            (ToBits, _, bits) | (FromBits, &[bits], _) => is_bits(bits),
            (MulMod | InvMod | PowMod, _, _) => operands.iter().copied().all(is_unsigned),
            (Pow, [_, exponent], Type::Field | Type::Mod(_)) => is_unsigned(exponent),
            (FromBytes { .. }, &[bytes], number) | (ToBytes { .. }, &[number], bytes) => {
                number.unsigned_bits().is_some_and(|bits| bits % 8 == 0 && is_bytes(bytes, Some(bits / 8)))
            }
            (Describe, _, _) => true,
            (Utf8, _, Type::List(element)) => element.unsigned_bits() == Some(8),
            (Witness { .. }, _, _) => !schema.is_context_aware(result),
            // `structure` matches these with their predicate's inputs.
            (Bind(_) | Declare(..), _, _) => true,
            (Prove(id), _, _) => *result == Type::Proof(Some(*id)),
            (Verify(id), [Type::Proof(_), public @ ..], _) => {
                schema.predicate(*id).public_inputs().iter().map(|input| &input.ty).eq(public.iter().copied())
            }
            (Claim(index), [Type::Proof(Some(id))], _) => {
                schema.predicate(*id).public_inputs().get(*index).is_some_and(|input| input.ty == *result)
            }
            _ => false,
        }
    }

    fn is_subtype(&self, narrow: &Type, wide: &Type) -> bool {
        match (narrow, wide) {
            (Type::Class(class), Type::Class(ancestor)) => self.schema.is_subclass(*class, *ancestor),
            (Type::Proof(narrow), Type::Proof(wide)) => wide.is_none() || narrow == wide,
            _ => false,
        }
    }
}

fn accepts_effect(kind: &OpKind, operands: &[&Type]) -> bool {
    match (kind, operands) {
        (OpKind::Push, [list, value]) => list.element() == Some(*value),
        (
            OpKind::Assert(_)
            | OpKind::Fail { .. }
            | OpKind::Print
            | OpKind::Log
            | OpKind::SaveFile { .. }
            | OpKind::Begin(_),
            _,
        ) => true,
        _ => false,
    }
}

/// IRDL has tied the result's type to the operands'.
fn accepts_binary(op: BinaryOp, left: &Type, right: &Type) -> bool {
    use BinaryOp::*;
    if matches!(op, Shl | Shr | Rotl | Rotr) {
        return matches!((left, right), (Type::Int(_) | Type::Wide(_), Type::Int(_)));
    }
    matches!(
        (op, left, right),
        (_, Type::Int(_) | Type::Wide(_), _)
            | (Eq | Ne, _, _)
            | (Add | Sub | Mul | Div, Type::Field | Type::Mod(_), _)
            | (And | Or | Xor, Type::Bool, _)
    )
}
