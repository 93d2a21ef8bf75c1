//! A JSON tree to a value of a known type.

use std::sync::Arc;

use super::{CLASS_KEY, Json, JsonError, number};
use crate::value::Evidence;
use crate::{ClassId, Field, IntType, PredicateId, Proof, Schema, Type, Value, layout};

pub fn read_value(schema: &Schema, ty: &Type, json: &Json) -> Result<Value, JsonError> {
    let mismatch = |expected: &str| JsonError::mismatch(expected, json);
    match (ty, json) {
        (Type::Void, Json::Null) => Ok(Value::Void),
        (Type::Void, _) => Err(mismatch("`null`")),
        (Type::Bool, _) => boolean(json).map(Value::Bool).ok_or_else(|| mismatch("`true` or `false`")),
        (Type::Int(int), _) => number::integer(json, *int).map(Value::Int),
        (Type::Wide(bits), _) => number::wide(json, *bits).map(Value::Big),
        (Type::Mod(modulus), _) => number::modular(json, *modulus).map(Value::Big),
        (Type::Field, _) => number::field(json).map(Value::Field),
        (Type::Enum(id), _) => {
            let variants = &schema.enumeration(*id).variants;
            choose(variants.iter().map(String::as_str), json).map(|position| Value::Enum(position as u32))
        }
        (Type::Array(element, length), _) => elements(schema, element, Some(*length), json).map(Value::Array),
        (Type::List(element), _) => elements(schema, element, None, json).map(Value::Array),
        (Type::Ref(target), _) => read_value(schema, target, json),
        (Type::Class(id), Json::Null) if schema.class(*id).context_aware => Ok(Value::Null),
        (Type::Class(id), _) => object(schema, *id, json),
        (Type::Proof(_), Json::Null) => Ok(Value::Null),
        (Type::Proof(declared), _) => {
            proof(schema, *declared, json).map(|proof| Value::Proof(Arc::new(proof)))
        }
        (Type::String, Json::String(text)) => Ok(Value::String(text.clone())),
        (Type::String, _) => Err(mismatch("a string")),
    }
}

/// An object with exactly the given keys, in any order.
pub fn read_record(schema: &Schema, fields: &[(&str, &Type)], json: &Json) -> Result<Vec<Value>, JsonError> {
    record(schema, fields, &[], json)
}

/// An array of field elements, as in `public.json`.
pub fn read_signals(json: &Json) -> Result<Vec<Field>, JsonError> {
    each(json, number::field)
}

fn each<T>(json: &Json, read: impl Fn(&Json) -> Result<T, JsonError>) -> Result<Vec<T>, JsonError> {
    let items = json.as_array().ok_or_else(|| JsonError::mismatch("an array", json))?;
    items
        .iter()
        .enumerate()
        .map(|(index, item)| read(item).map_err(|error| error.in_element(index)))
        .collect()
}

fn boolean(json: &Json) -> Option<bool> {
    match json {
        Json::Bool(value) => Some(*value),
        Json::String(text) if text == "true" || text == "1" => Some(true),
        Json::String(text) if text == "false" || text == "0" => Some(false),
        _ => json.as_u64().filter(|bit| *bit < 2).map(|bit| bit == 1),
    }
}

/// The position of the name that `json` holds.
fn choose<'a>(names: impl Iterator<Item = &'a str> + Clone, json: &Json) -> Result<usize, JsonError> {
    names.clone().position(|name| json == name).ok_or_else(|| {
        let listed = names.map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(", ");
        JsonError::mismatch(format_args!("one of {listed}"), json)
    })
}

fn elements(
    schema: &Schema,
    element: &Type,
    length: Option<usize>,
    json: &Json,
) -> Result<Vec<Value>, JsonError> {
    let fits = |found: usize| length.is_none_or(|length| length == found);
    let of_length = length.map_or_else(String::new, |length| format!(" of length {length}"));
    match json {
        Json::Array(items) if fits(items.len()) => each(json, |item| read_value(schema, element, item)),
        Json::String(text) if *element == Type::Int(IntType::U8) => match number::bytes(text) {
            Some(bytes) if fits(bytes.len()) => {
                Ok(bytes.into_iter().map(|byte| Value::Int(byte.into())).collect())
            }
            Some(bytes) => {
                Err(JsonError::new(format!("expected an array{of_length}, found {} bytes", bytes.len())))
            }
            None => Err(JsonError::mismatch(
                format_args!("an array{of_length}, or 0x and two digits a byte"),
                json,
            )),
        },
        _ => Err(JsonError::mismatch(format_args!("an array{of_length}"), json)),
    }
}

fn object(schema: &Schema, declared: ClassId, json: &Json) -> Result<Value, JsonError> {
    let class = if json.get(CLASS_KEY).is_none() && schema.class(declared).descendants == 0 {
        declared
    } else {
        let names: Vec<&str> = schema.family(declared).map(|id| schema.class(id).name.as_str()).collect();
        let tag = entry(json, CLASS_KEY, "the name of a class", |name| choose(names.iter().copied(), name))?;
        ClassId::new(declared.index() + tag)
    };
    let fields: Vec<_> =
        schema.class(class).fields.iter().map(|field| (field.name.as_str(), &field.ty)).collect();
    Ok(Value::Object(class, record(schema, &fields, &[CLASS_KEY], json)?))
}

fn record(
    schema: &Schema,
    fields: &[(&str, &Type)],
    also: &[&str],
    json: &Json,
) -> Result<Vec<Value>, JsonError> {
    refuse_unknown_keys(json, &fields.iter().map(|(name, _)| *name).collect::<Vec<_>>(), also)?;
    let read = |(name, ty): &(&str, &Type)| match json.get(name) {
        Some(value) => read_value(schema, ty, value).map_err(|error| error.in_key(name)),
        None => Err(missing(name, &format!("`{}`", schema.type_name(ty)))),
    };
    fields.iter().map(read).collect()
}

fn refuse_unknown_keys(json: &Json, keys: &[&str], also: &[&str]) -> Result<(), JsonError> {
    let entries = json.as_object().ok_or_else(|| JsonError::mismatch("an object", json))?;
    match entries.keys().find(|key| !keys.contains(&key.as_str()) && !also.contains(&key.as_str())) {
        None => Ok(()),
        Some(key) if keys.is_empty() => Err(JsonError::new("unknown key; expected none").in_key(key)),
        Some(key) => {
            Err(JsonError::new(format!("unknown key; expected `{}`", keys.join("`, `"))).in_key(key))
        }
    }
}

fn missing(key: &str, expected: &str) -> JsonError {
    JsonError::new(format!("the key is missing; expected {expected}")).in_key(key)
}

fn entry<T>(
    json: &Json,
    key: &str,
    expected: &str,
    read: impl FnOnce(&Json) -> Result<T, JsonError>,
) -> Result<T, JsonError> {
    let entries = json.as_object().ok_or_else(|| JsonError::mismatch("an object", json))?;
    read(entries.get(key).ok_or_else(|| missing(key, expected))?).map_err(|error| error.in_key(key))
}

fn proof(schema: &Schema, declared: Option<PredicateId>, json: &Json) -> Result<Proof, JsonError> {
    refuse_unknown_keys(json, &["predicate", "public", "proof"], &["claims"])?;
    let allowed: Vec<_> =
        schema.predicate_ids().filter(|id| declared.is_none_or(|declared| declared == *id)).collect();
    let names = allowed.iter().map(|id| schema.predicate(*id).name.as_str());
    let predicate = allowed[entry(json, "predicate", "a predicate's name", |name| choose(names, name))?];

    let claims = match json.get("claims") {
        Some(claims) => {
            each(claims, |claim| proof(schema, None, claim)).map_err(|error| error.in_key("claims"))?
        }
        None => vec![],
    };
    let claims: Vec<_> =
        claims.into_iter().map(|claim| (layout::digest(schema, &claim), Arc::new(claim))).collect();
    let find = |digest| {
        claims.iter().find(|(known, _)| *known == digest).map(|(_, claim)| Value::Proof(claim.clone()))
    };

    let public = entry(json, "public", "the public signals", |signals| {
        let scalars = read_signals(signals)?;
        let inputs = schema.predicate(predicate).public_inputs();
        let width: usize = inputs.iter().filter_map(|input| layout::width(schema, &input.ty)).sum();
        if scalars.len() != width {
            return Err(JsonError::mismatch(format_args!("{width} public signals"), signals));
        }
        let mut rest = &scalars[..];
        let values = inputs.iter().map(|input| {
            layout::unflatten(schema, &input.ty, &mut rest, &find).ok_or_else(|| {
                JsonError::new(format!(
                    "the signals of `{}` are not of type `{}`",
                    input.name,
                    schema.type_name(&input.ty)
                ))
            })
        });
        values.collect()
    })?;
    let evidence = entry(json, "proof", "a proof", |proof| Ok(Evidence::Loaded(proof.clone())))?;
    Ok(Proof::new(predicate, public, evidence))
}
