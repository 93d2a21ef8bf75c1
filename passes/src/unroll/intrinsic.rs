//! The functions of `std/intrinsics.zks`, which only the library can call. Other stages just run their bodies.

use num_bigint::BigUint;
use zksc_base::IntType;
use zksc_ir::circuit::{Op, Scalar};
use zksc_ir::view::FunctionId;

use super::value::Value;
use super::{Flow, Unroller};

/// No program can give a function such a name.
const PREFIX: &str = "std.intrinsics.";

impl Unroller<'_> {
    /// The result of a call, if it is of an intrinsic and differs from what the body would give.
    pub(super) fn intrinsic(&mut self, id: FunctionId, arguments: &[Value]) -> Flow<Option<Value>> {
        let Some(name) = self.view.functions[id.index()].name.strip_prefix(PREFIX) else { return Ok(None) };
        let bits = |count: u64| Value::Int(IntType::INT, count);
        Ok(match (name.split('<').next(), arguments) {
            (Some("_is_constant"), [Value::Secret(_)]) => Some(Value::Bool(false)),
            (Some("_allow_table"), []) => Some(Value::Bool(self.budget.allow_table())),
            (Some("_known_bits"), [Value::Field(value)]) => Some(bits(BigUint::from(**value).bits())),
            (Some("_known_bits"), &[Value::Secret(node)]) => match self.scope.builder.graph()[node].op {
                Op::Cast(from) => {
                    let ty = self.scope.builder.ty(from);
                    let width = ty.unsigned_bits().or((ty == Scalar::Bool).then_some(1));
                    width.map(|width| bits(width.min(Scalar::Field.bits()) as u64))
                }
                _ => None,
            },
            // Dividing by one takes a hint of the modulus's width, which is all that a reduction is.
            (Some("_short"), [number @ Value::Secret(_)]) => {
                let ty = self.type_of(number);
                Some(self.wide(ty, &[number, &Value::big(1_u8.into(), ty)], |nodes| {
                    Op::Quotient(nodes[0], nodes[1])
                })?)
            }
            (Some("_quotient"), [dividend, divisor @ Value::Secret(_)]) => {
                let ty = self.type_of(divisor);
                Some(self.wide(ty, &[dividend, divisor], |nodes| Op::Quotient(nodes[0], nodes[1]))?)
            }
            _ => None,
        })
    }
}
