//! `manifest.json`: what a key folder is for, and how inputs reach its circuit.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use zksc_base::json::Json;
use zksc_base::{ClassId, EnumId, Schema, Type, layout};

use crate::relation::Signal;

/// Raise this for any change that an earlier release could misread, and keep reading every earlier one.
pub const FORMAT: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u64,
    pub predicate: String,
    pub fingerprint: String,
    /// The `-O` level that the circuit was compiled at.
    pub level: u8,
    pub inputs: Vec<StoredSignal>,
    /// The SHA-256 of each binary file.
    pub checksums: BTreeMap<String, String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct StoredSignal {
    name: String,
    circom: String,
    /// The type without its array lengths, as the source names it.
    element: String,
    /// Outermost first.
    lengths: Vec<usize>,
}

impl Manifest {
    pub fn from_json(json: &Json) -> Result<Self, String> {
        match json.get("format").and_then(Json::as_u64) {
            Some(FORMAT) => Self::deserialize(json).map_err(|error| error.to_string()),
            Some(later) if later > FORMAT => {
                Err(format!("it has format {later}, which needs a later release of zksc"))
            }
            _ => Err("it has no valid `format`".into()),
        }
    }
}

impl StoredSignal {
    pub fn of(schema: &Schema, signal: &Signal) -> Self {
        let (mut element, mut lengths) = (&signal.ty, Vec::new());
        while let Type::Array(inner, length) = element {
            lengths.push(*length);
            element = inner;
        }
        let name = schema.type_name(element);
        // A program's own class or enum may be called `u128`.
        let element = match element.unsigned_bits() {
            Some(bits) if named_type(schema, &name).is_some() => format!("uint<{bits}>"),
            _ => name,
        };
        Self { name: signal.name.clone(), circom: signal.circom.clone(), element, lengths }
    }

    pub fn resolve(&self, schema: &Schema) -> Result<Signal, String> {
        let unknown = || format!("input `{}` has a type that the program lacks", self.name.escape_debug());
        let element = match self.element.strip_prefix("uint<").and_then(|rest| rest.strip_suffix('>')) {
            Some(bits) => Type::number_named(&format!("u{bits}")),
            None => named_type(schema, &self.element).or_else(|| Type::number_named(&self.element)),
        };
        let element = element.ok_or_else(unknown)?;
        let ty = self.lengths.iter().rev().fold(element, |element, length| Type::array(element, *length));
        let width = layout::width(schema, &ty).ok_or_else(unknown)?;
        Ok(Signal { name: self.name.clone(), circom: self.circom.clone(), ty, width })
    }
}

/// Any type but an array, a `uN` and a `mod<M>`.
fn named_type(schema: &Schema, name: &str) -> Option<Type> {
    [Type::Void, Type::Bool, Type::INT, Type::Field, Type::Proof(None)]
        .into_iter()
        .chain((0..schema.enums.len()).map(|index| Type::Enum(EnumId::new(index))))
        .chain((0..schema.classes.len()).map(|index| Type::Class(ClassId::new(index))))
        .chain(schema.predicate_ids().map(|id| Type::Proof(Some(id))))
        .find(|ty| schema.type_name(ty) == name)
}

#[cfg(test)]
mod tests {
    use zksc_base::Modulus;
    use zksc_base::schema::Enum;

    use super::*;

    #[test]
    fn every_number_type_is_read_back_beside_an_enum_of_the_same_name() {
        let enums = vec![Enum { name: "u128".into(), variants: vec!["A".into()] }];
        let schema = Schema { enums, ..Schema::default() };
        let others = [Type::INT, Type::Mod(Modulus::new(7u8.into())), Type::Enum(EnumId(0))];
        for element in [1, 8, 24, 128, 8192].map(Type::unsigned).into_iter().chain(others) {
            let ty = Type::array(element, 2);
            let width = layout::width(&schema, &ty).unwrap();
            let signal = Signal { name: "x".into(), circom: "x".into(), ty, width };
            assert_eq!(StoredSignal::of(&schema, &signal).resolve(&schema), Ok(signal));
        }
    }
}
