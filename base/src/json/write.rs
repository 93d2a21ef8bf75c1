//! A value to a JSON tree.

use serde_json::{Map, json};

use super::{CLASS_KEY, Json, SYMBOLIC, number};
use crate::value::Evidence;
use crate::{Field, Proof, Schema, Type, Value, layout};

/// Fails only where a back end cannot write one of its proofs.
pub fn write_value(schema: &Schema, ty: &Type, value: &Value) -> Result<Json, String> {
    write(schema, ty, value, Proofs::Whole)
}

/// As [`write_value`], without what backs each proof.
pub(crate) fn write_claims(schema: &Schema, ty: &Type, value: &Value) -> Json {
    write(schema, ty, value, Proofs::Claims).expect("only a proof's evidence can fail")
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Proofs {
    Whole,
    Claims,
}

fn write(schema: &Schema, ty: &Type, value: &Value, proofs: Proofs) -> Result<Json, String> {
    Ok(match (ty, value) {
        (Type::Ref(target), _) => write(schema, target, value, proofs)?,
        (_, Value::Void | Value::Null) => Json::Null,
        (_, Value::Bool(value)) => Json::Bool(*value),
        (_, Value::Int(value)) if value.unsigned_abs() <= number::MAX_SAFE => Json::from(*value as i64),
        (_, Value::Int(value)) => Json::String(value.to_string()),
        (Type::Wide(_), Value::Big(value)) => match u128::try_from(value) {
            Ok(small @ ..=number::MAX_SAFE) => Json::from(small as u64),
            _ => Json::String(value.to_string()),
        },
        (_, Value::Big(value)) => Json::String(value.to_string()),
        (_, Value::Field(value)) => Json::String(value.to_string()),
        (_, Value::String(text)) => Json::String(text.clone()),
        (_, Value::Proof(value)) if proofs == Proofs::Claims => claim(schema, value),
        (_, Value::Proof(value)) => proof(schema, value)?,
        (Type::Enum(id), Value::Enum(position)) => {
            Json::from(&*schema.enumeration(*id).variants[*position as usize])
        }
        (Type::Array(element, _) | Type::List(element), Value::Array(items)) => {
            items.iter().map(|item| write(schema, element, item, proofs)).collect::<Result<_, _>>()?
        }
        (Type::Class(declared), Value::Object(class, values)) => {
            let mut entries = Map::new();
            if schema.class(*declared).descendants > 0 {
                entries.insert(CLASS_KEY.into(), Json::from(&*schema.class(*class).name));
            }
            for (field, value) in schema.class(*class).fields.iter().zip(values) {
                entries.insert(field.name.clone(), write(schema, &field.ty, value, proofs)?);
            }
            Json::Object(entries)
        }
        _ => unreachable!("an engine gives values of the stated type"),
    })
}

/// Field elements as `public.json` has them.
pub fn signals(scalars: &[Field]) -> Json {
    scalars.iter().map(Field::to_string).collect()
}

fn claim(schema: &Schema, value: &Proof) -> Json {
    json!({
        "predicate": schema.predicate(value.predicate).name,
        "public": signals(&layout::public_scalars(schema, value)),
    })
}

fn proof(schema: &Schema, value: &Proof) -> Result<Json, String> {
    let evidence = match &value.evidence {
        Evidence::Symbolic => json!({ "protocol": SYMBOLIC }),
        Evidence::Made(certificate) => certificate.to_json()?,
        Evidence::Loaded(evidence) => evidence.clone(),
    };
    let mut written = claim(schema, value);
    written["proof"] = evidence;
    // A proof among the public inputs is only a digest there, so it is written out beside them.
    let inner = value.public.iter().flat_map(Value::proofs).map(|inner| proof(schema, inner));
    let claims = inner.collect::<Result<Vec<_>, _>>()?;
    if !claims.is_empty() {
        written["claims"] = Json::Array(claims);
    }
    Ok(written)
}
