//! Random values, most of them small or at an edge of their type.

use ark_ff::{Field as _, UniformRand};
use rand::Rng;
use rand::rngs::StdRng;
use zksc_base::{BigUint, ClassId, Field, IntType, Schema, Type, Value, big};

pub fn int(rng: &mut StdRng, ty: IntType) -> i128 {
    let power = 1i128 << rng.gen_range(0..ty.bits);
    let value = match rng.gen_range(0..20) {
        0..=8 => rng.gen_range(0..8),
        9..=10 => rng.gen_range(0..70),
        11 => rng.gen_range(-3..0),
        12..=13 => ty.highest() - rng.gen_range(0..2),
        14 => ty.lowest() + rng.gen_range(0..2),
        15..=16 => power + rng.gen_range(-1..=1),
        17 => rng.gen_range(-power..power),
        _ => rng.gen_range(ty.lowest()..=ty.highest()),
    };
    if ty.contains(value) { value } else { value & ty.highest() }
}

pub fn field(rng: &mut StdRng) -> Field {
    match rng.gen_range(0..10) {
        0..=5 => Field::from(int(rng, IntType::INT)),
        6..=7 => {
            let power = [8, 32, 63, 64, 128, 252, 253][rng.gen_range(0..7)];
            let edge = Field::from(2).pow([power]) + Field::from(rng.gen_range(-1..=1));
            if rng.gen_bool(0.2) { -edge } else { edge }
        }
        _ => Field::rand(rng),
    }
}

/// The highest value of a type of numbers.
pub fn highest(ty: &Type) -> BigUint {
    match ty {
        Type::Mod(modulus) => modulus.value() - 1u8,
        Type::Field => (-Field::ONE).into(),
        _ => big::highest(ty.unsigned_bits().unwrap_or(63)),
    }
}

/// A value of a wide or modular type.
pub fn big(rng: &mut StdRng, ty: &Type) -> BigUint {
    let (most, small) = (highest(ty), rng.gen_range(0..3u8));
    let bits = rng.gen_range(0..=most.bits());
    let noise: Vec<u8> = (0..most.bits() / 8 + 8).map(|_| rng.r#gen()).collect();
    let size = &most + 1u8;
    let value = match rng.gen_range(0..20) {
        0..=6 => rng.gen_range(0..8u8).into(),
        7 => rng.gen_range(0..300u16).into(),
        8..=10 => most + &size - small,
        11..=12 => (BigUint::ONE << bits) + small - 1u8,
        13 => (BigUint::ONE << (bits / 32 * 32)) + small - 1u8,
        14 => BigUint::from(-Field::ONE) + small,
        15..=17 => BigUint::from_bytes_le(&noise) & big::highest(bits as usize),
        _ => BigUint::from_bytes_le(&noise),
    };
    value % size
}

/// A proof is always the dummy one.
pub fn any(rng: &mut StdRng, schema: &Schema, ty: &Type) -> Value {
    match ty {
        Type::Void => Value::Void,
        Type::Bool => Value::Bool(rng.r#gen()),
        Type::Int(ty) => Value::Int(int(rng, *ty)),
        Type::Wide(_) | Type::Mod(_) => Value::Big(big(rng, ty)),
        Type::Field => Value::Field(field(rng)),
        Type::Enum(id) => Value::Enum(rng.gen_range(0..schema.enumeration(*id).variants.len() as u32)),
        Type::Array(element, length) => {
            Value::Array((0..*length).map(|_| any(rng, schema, element)).collect())
        }
        Type::List(element) => Value::Array((0..2).map(|_| any(rng, schema, element)).collect()),
        Type::Ref(target) => any(rng, schema, target),
        Type::Class(root) => {
            let class = ClassId(root.0 + rng.gen_range(0..=schema.class(*root).descendants));
            let fields = schema.class(class).fields.iter().map(|field| any(rng, schema, &field.ty));
            Value::Object(class, fields.collect())
        }
        Type::Proof(_) => Value::Null,
        Type::String => Value::String("text".into()),
    }
}

/// Changes one part of `value`, often by just one, and keeps it of its type.
pub fn perturb(rng: &mut StdRng, schema: &Schema, ty: &Type, value: &mut Value) {
    let step = if rng.r#gen() { 1 } else { -1 };
    match (ty, value) {
        (_, Value::Bool(value)) => *value = !*value,
        (Type::Int(int), Value::Int(value)) if rng.r#gen() && int.contains(*value + step) => *value += step,
        (_, Value::Big(value)) if rng.r#gen() => {
            let size = highest(ty) + 1u8;
            *value = if step > 0 { &*value + 1u8 } else { &*value + &size - 1u8 } % size;
        }
        (_, Value::Field(value)) if rng.r#gen() => *value += Field::from(step),
        (Type::Array(element, length), Value::Array(items)) if *length > 0 => {
            let item = &mut items[rng.gen_range(0..*length)];
            perturb(rng, schema, element, item);
        }
        (_, Value::Object(class, fields)) if !fields.is_empty() && rng.r#gen() => {
            let index = rng.gen_range(0..fields.len());
            perturb(rng, schema, &schema.class(*class).fields[index].ty, &mut fields[index]);
        }
        (_, value) => *value = any(rng, schema, ty),
    }
}
