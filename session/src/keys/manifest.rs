//! `manifest.json`: what a key folder is for, and how inputs reach its circuit.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use zksc_base::json::Json;
use zksc_base::{ClassId, EnumId, IntType, Schema, Type, layout};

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
        Self {
            name: signal.name.clone(),
            circom: signal.circom.clone(),
            element: schema.type_name(element),
            lengths,
        }
    }

    pub fn resolve(&self, schema: &Schema) -> Result<Signal, String> {
        let unknown = || format!("input `{}` has a type that the program lacks", self.name.escape_debug());
        let element =
            element_types(schema).find(|ty| schema.type_name(ty) == self.element).ok_or_else(unknown)?;
        let ty = self.lengths.iter().rev().fold(element, |element, length| Type::array(element, *length));
        let width = layout::width(schema, &ty).ok_or_else(unknown)?;
        Ok(Signal { name: self.name.clone(), circom: self.circom.clone(), ty, width })
    }
}

fn element_types(schema: &Schema) -> impl Iterator<Item = Type> {
    let integers = [IntType::INT, IntType::U8, IntType::U16, IntType::U32, IntType::U64].map(Type::Int);
    [Type::Void, Type::Bool, Type::Field, Type::Proof(None)]
        .into_iter()
        .chain(integers)
        .chain((0..schema.enums.len()).map(|index| Type::Enum(EnumId::new(index))))
        .chain((0..schema.classes.len()).map(|index| Type::Class(ClassId::new(index))))
        .chain(schema.predicate_ids().map(|id| Type::Proof(Some(id))))
}
