//! The inputs of a circuit: their values in a proof, and the form in which pinned keys record them.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::host::ProofRequest;
use crate::{ClassId, EnumId, Field, PredicateId, Schema, Type, Value, layout};

/// One input of a circuit.
#[derive(Clone, Debug, PartialEq)]
pub struct Signal {
    /// The source name; for a witness, with its call path.
    pub name: String,
    /// Its name in the emitted Circom.
    pub circom: String,
    pub ty: Type,
    pub width: usize,
}

impl Signal {
    /// The value of a witness that is not reached.
    pub fn zero(&self, schema: &Schema) -> Value {
        let zeros = vec![Field::from(0); self.width];
        layout::unflatten(schema, &self.ty, &mut &zeros[..], &|_| None)
            .expect("zeros are a value of every type")
    }
}

/// The circuit's inputs, flattened. A witness that was not reached is zero.
pub fn scalars(schema: &Schema, signals: &[Signal], request: &ProofRequest) -> Vec<Field> {
    let mut scalars =
        layout::flatten_inputs(schema, &schema.predicate(request.predicate).inputs, &request.inputs);
    let reached: FxHashMap<&str, _> =
        request.witnesses.iter().map(|(name, value)| (&**name, value)).collect();
    for signal in &signals[request.inputs.len()..] {
        match reached.get(&*signal.name) {
            Some(value) => layout::flatten(schema, &signal.ty, value, &mut scalars),
            None => scalars.resize(scalars.len() + signal.width, Field::from(0)),
        }
    }
    scalars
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

/// The signals of a predicate's pinned circuit, if they begin with its inputs.
pub fn resolve(
    schema: &Schema,
    predicate: PredicateId,
    stored: &[StoredSignal],
) -> Result<Vec<Signal>, String> {
    let signals = stored.iter().map(|stored| stored.resolve(schema)).collect::<Result<Vec<_>, _>>()?;
    let predicate = schema.predicate(predicate);
    let declared = predicate.inputs.iter().map(|input| &input.ty);
    if !signals.iter().take(predicate.inputs.len()).map(|signal| &signal.ty).eq(declared) {
        return Err(format!("its inputs are not those of `{}`", predicate.name));
    }
    Ok(signals)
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

    fn resolve(&self, schema: &Schema) -> Result<Signal, String> {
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
    use super::*;
    use crate::Modulus;
    use crate::schema::Enum;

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
