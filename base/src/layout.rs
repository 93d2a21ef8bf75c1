//! How a proof input flattens to field elements.
//!
//! An array goes row by row, and a wide or modular number by its [`limb_bits`]. An object of a class with subclasses is
//! a tag, then [`slots`], with zeros for the fields that its own class lacks. Only types that have a [`width`] may be
//! given to the other functions.

use ark_ff::{AdditiveGroup, BigInteger, PrimeField};
use rustc_hash::FxHashMap;

use crate::schema::{ClassField, Input, Predicate};
use crate::{BigUint, ClassId, Field, IntType, Proof, Schema, Type, Value, big, claim};

/// The widest integer that is one scalar: every value of it is below the field's modulus.
const MAX_SCALAR_BITS: usize = 253;
const LIMB_BITS: usize = 128;

/// What one scalar of an input may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaf {
    Bool,
    Int(IntType),
    /// A limb of a wide or modular number, with this many bits.
    Bits(u8),
    Field,
    /// An enum or a class tag, with this many values.
    Below(u64),
    /// The digest of a claim, or zero for `null`.
    Proof,
}

/// A negative n is p + n.
pub fn field_of_int(value: i128) -> Field {
    Field::from(value)
}

/// The inverse of [`field_of_int`], for integers of up to 64 bits and a sign.
pub fn int_of_field(value: Field) -> Option<i128> {
    let small = |value: Field| {
        let number = value.into_bigint();
        (number.num_bits() <= 64).then(|| i128::from(number.0[0]))
    };
    small(value).or_else(|| small(-value).map(|magnitude| -magnitude))
}

/// The widths of the scalars that a wide or modular number of so many bits flattens to, least significant first.
pub fn limb_bits(bits: usize) -> Vec<usize> {
    if bits <= MAX_SCALAR_BITS {
        return vec![bits];
    }
    (0..bits).step_by(LIMB_BITS).map(|start| LIMB_BITS.min(bits - start)).collect()
}

fn limbs_of(ty: &Type) -> Vec<usize> {
    limb_bits(ty.big_bits().expect("a wide or modular type"))
}

/// The fields of an input of class `root`, in order, each with the class whose family has it.
pub fn slots(schema: &Schema, root: ClassId) -> impl Iterator<Item = (ClassId, &ClassField)> {
    schema.family(root).flat_map(move |class| {
        let fields = if class == root { &schema.class(root).fields } else { schema.own_fields(class) };
        fields.iter().map(move |field| (class, field))
    })
}

/// How many scalars the type flattens to, up to `usize::MAX`. `None` if it is context-aware or contains itself.
pub fn width(schema: &Schema, ty: &Type) -> Option<usize> {
    /// A class that is still being measured is `None` in `known`, which is also the answer if it is met again.
    fn measure(schema: &Schema, ty: &Type, known: &mut FxHashMap<ClassId, Option<usize>>) -> Option<usize> {
        match ty {
            Type::Void => Some(0),
            Type::Bool | Type::Int(_) | Type::Field | Type::Enum(_) | Type::Proof(_) => Some(1),
            Type::Wide(_) | Type::Mod(_) => Some(limbs_of(ty).len()),
            Type::Array(element, length) => Some(measure(schema, element, known)?.saturating_mul(*length)),
            Type::Class(id) if !schema.class(*id).context_aware => {
                if let Some(width) = known.get(id) {
                    return *width;
                }
                known.insert(*id, None);
                let mut width = usize::from(schema.class(*id).descendants > 0);
                for (_, field) in slots(schema, *id) {
                    width = width.saturating_add(measure(schema, &field.ty, known)?);
                }
                known.insert(*id, Some(width));
                Some(width)
            }
            Type::Class(_) | Type::List(_) | Type::Ref(_) | Type::String => None,
        }
    }
    measure(schema, ty, &mut FxHashMap::default())
}

fn fixed_width(schema: &Schema, ty: &Type) -> usize {
    width(schema, ty).expect("the type of a proof input")
}

/// How many public signals the predicate has.
pub fn public_width(schema: &Schema, predicate: &Predicate) -> usize {
    predicate.public_inputs().iter().map(|input| fixed_width(schema, &input.ty)).sum()
}

pub fn leaves(schema: &Schema, ty: &Type) -> Vec<Leaf> {
    match ty {
        Type::Void => vec![],
        Type::Bool => vec![Leaf::Bool],
        Type::Int(int) => vec![Leaf::Int(*int)],
        Type::Wide(_) | Type::Mod(_) => limbs_of(ty).into_iter().map(|bits| Leaf::Bits(bits as u8)).collect(),
        Type::Field => vec![Leaf::Field],
        Type::Enum(id) => vec![Leaf::Below(schema.enumeration(*id).variants.len() as u64)],
        Type::Proof(_) => vec![Leaf::Proof],
        Type::Array(element, length) => leaves(schema, element).repeat(*length),
        Type::Class(id) => {
            let descendants = u64::from(schema.class(*id).descendants);
            let tag = (descendants > 0).then_some(Leaf::Below(descendants + 1));
            tag.into_iter()
                .chain(slots(schema, *id).flat_map(|(_, field)| leaves(schema, &field.ty)))
                .collect()
        }
        Type::List(_) | Type::Ref(_) | Type::String => unreachable!("not the type of a proof input"),
    }
}

/// What the source knows a scalar as. A wide or modular number is one of these, however many limbs it has.
pub struct Part<'a> {
    /// What follows the value's own name: `.regs[2]`.
    pub path: String,
    /// `None` for a class tag.
    pub ty: Option<&'a Type>,
    /// The position of its first scalar.
    pub start: usize,
}

/// The part of a value that holds the scalar at `position`.
pub fn part<'a>(schema: &'a Schema, mut ty: &'a Type, position: usize) -> Part<'a> {
    let (mut path, mut start) = (String::new(), 0);
    loop {
        match ty {
            Type::Array(element, _) => {
                let width = fixed_width(schema, element);
                let index = (position - start) / width;
                (path, ty, start) = (format!("{path}[{index}]"), element, start + index * width);
            }
            Type::Class(id) => {
                if schema.class(*id).descendants > 0 {
                    if position == start {
                        return Part { path: path + ".$class", ty: None, start };
                    }
                    start += 1;
                }
                let holds = |(_, field): &(ClassId, &ClassField)| {
                    let end = start + fixed_width(schema, &field.ty);
                    start = if position < end { start } else { end };
                    position < end
                };
                let (_, field) = slots(schema, *id).find(holds).expect("the position is below the width");
                (path, ty) = (format!("{path}.{}", field.name), &field.ty);
            }
            _ => return Part { path, ty: Some(ty), start },
        }
    }
}

/// Appends the value's scalars to `out`.
pub fn flatten(schema: &Schema, ty: &Type, value: &Value, out: &mut Vec<Field>) {
    match (ty, value) {
        (_, Value::Void) => {}
        (_, Value::Bool(value)) => out.push(Field::from(*value)),
        (_, Value::Int(value)) => out.push(field_of_int(*value)),
        (_, Value::Big(value)) => {
            let limb = |(index, bits)| Field::from((value >> (index * LIMB_BITS)) & big::highest(bits));
            out.extend(limbs_of(ty).into_iter().enumerate().map(limb));
        }
        (_, Value::Field(value)) => out.push(*value),
        (_, Value::Enum(position)) => out.push(Field::from(*position)),
        (_, Value::Null) => out.push(Field::ZERO),
        (_, Value::Proof(proof)) => out.push(digest(schema, proof)),
        (Type::Array(element, _), Value::Array(items)) => {
            items.iter().for_each(|item| flatten(schema, element, item, out));
        }
        (Type::Class(root), Value::Object(class, fields)) => {
            if schema.class(*root).descendants > 0 {
                out.push(Field::from(class.0 - root.0));
            }
            let mut fields = fields.iter();
            for (owner, slot) in slots(schema, *root) {
                match schema.is_subclass(*class, owner).then(|| fields.next()).flatten() {
                    Some(field) => flatten(schema, &slot.ty, field, out),
                    None => out.resize(out.len() + fixed_width(schema, &slot.ty), Field::ZERO),
                }
            }
        }
        _ => unreachable!("not a value of a proof input's type"),
    }
}

pub fn flatten_inputs(schema: &Schema, inputs: &[Input], values: &[Value]) -> Vec<Field> {
    let mut scalars = Vec::new();
    inputs.iter().zip(values).for_each(|(input, value)| flatten(schema, &input.ty, value, &mut scalars));
    scalars
}

/// The proof's public signals.
pub fn public_scalars(schema: &Schema, proof: &Proof) -> Vec<Field> {
    flatten_inputs(schema, schema.predicate(proof.predicate).public_inputs(), &proof.public)
}

/// The scalar that stands for a proof.
pub fn digest(schema: &Schema, proof: &Proof) -> Field {
    let name = &schema.predicate(proof.predicate).name;
    *proof.digest.get_or_init(|| claim::digest(name, &public_scalars(schema, proof)))
}

/// Takes one value off the front of `scalars`. `None` if they run out, or are not what [`flatten`] would give.
///
/// A digest cannot be undone, so `proofs` says which proof a non-zero one stands for.
pub fn unflatten(
    schema: &Schema,
    ty: &Type,
    scalars: &mut &[Field],
    proofs: &dyn Fn(Field) -> Option<Value>,
) -> Option<Value> {
    let below = |scalar: Field, limit: usize| {
        u32::try_from(int_of_field(scalar)?).ok().filter(|n| (*n as usize) < limit)
    };
    Some(match ty {
        Type::Void => Value::Void,
        Type::Bool => Value::Bool(below(*scalars.split_off_first()?, 2)? == 1),
        Type::Int(int) => {
            Value::Int(int_of_field(*scalars.split_off_first()?).filter(|value| int.contains(*value))?)
        }
        Type::Wide(_) | Type::Mod(_) => {
            let mut value = BigUint::ZERO;
            for (index, bits) in limbs_of(ty).into_iter().enumerate() {
                let limb = BigUint::from(*scalars.split_off_first()?);
                value |= (limb.bits() <= bits as u64).then_some(limb)? << (index * LIMB_BITS);
            }
            if matches!(ty, Type::Mod(modulus) if value >= *modulus.value()) {
                return None;
            }
            Value::Big(value)
        }
        Type::Field => Value::Field(*scalars.split_off_first()?),
        Type::Enum(id) => {
            Value::Enum(below(*scalars.split_off_first()?, schema.enumeration(*id).variants.len())?)
        }
        Type::Proof(declared) => match *scalars.split_off_first()? {
            digest if digest == Field::ZERO => Value::Null,
            digest => proofs(digest).filter(|found| match (declared, found) {
                (Some(declared), Value::Proof(proof)) => proof.predicate == *declared,
                _ => true,
            })?,
        },
        Type::Array(element, length) => Value::Array(
            (0..*length).map(|_| unflatten(schema, element, scalars, proofs)).collect::<Option<_>>()?,
        ),
        Type::Class(root) => {
            let class = match schema.class(*root).descendants as usize {
                0 => *root,
                descendants => ClassId(root.0 + below(*scalars.split_off_first()?, descendants + 1)?),
            };
            let mut fields = Vec::new();
            for (owner, slot) in slots(schema, *root) {
                if schema.is_subclass(class, owner) {
                    fields.push(unflatten(schema, &slot.ty, scalars, proofs)?);
                } else if scalars
                    .split_off(..fixed_width(schema, &slot.ty))?
                    .iter()
                    .any(|x| *x != Field::ZERO)
                {
                    return None;
                }
            }
            Value::Object(class, fields)
        }
        Type::List(_) | Type::Ref(_) | Type::String => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schema::Class;

    /// `Shape { u8 id }`, extended by `Dot {}` and by `Line { int length }`.
    fn shapes(length: Type) -> Schema {
        let field = |name: &str, ty| ClassField { name: name.into(), ty, mutable: false };
        let id = field("id", Type::Int(IntType::U8));
        let class = |name: &str, parent, descendants, fields| Class {
            name: name.into(),
            parent,
            descendants,
            fields,
            context_aware: false,
        };
        let classes = vec![
            class("Shape", None, 2, vec![id.clone()]),
            class("Dot", Some(ClassId(0)), 0, vec![id.clone()]),
            class("Line", Some(ClassId(0)), 0, vec![id, field("length", length)]),
        ];
        Schema { classes, ..Schema::default() }
    }

    fn read(scalars: [i128; 3]) -> Option<Value> {
        unflatten(&shapes(Type::INT), &Type::Class(ClassId(0)), &mut &scalars.map(field_of_int)[..], &|_| {
            None
        })
    }

    #[test]
    fn an_object_is_its_tag_and_every_field_of_the_family() {
        let dot = Value::Object(ClassId(1), vec![Value::Int(7)]);
        let line = Value::Object(ClassId(2), vec![Value::Int(7), Value::Int(-3)]);
        for (value, expected) in [(dot, [1, 7, 0]), (line, [2, 7, -3])] {
            let mut scalars = Vec::new();
            flatten(&shapes(Type::INT), &Type::Class(ClassId(0)), &value, &mut scalars);
            assert_eq!(scalars, expected.map(field_of_int));
            assert_eq!(read(expected), Some(value));
        }
    }

    #[test]
    fn scalars_outside_the_type_have_no_value() {
        for forged in [[3, 7, 0], [-1, 7, 0], [1, 256, 0], [1, 7, 1], [2, 7, 1 << 63]] {
            assert_eq!(read(forged), None, "{forged:?}");
        }
    }

    #[test]
    fn a_wide_number_has_one_form_in_limbs() {
        assert_eq!([253, 254, 257].map(limb_bits), [vec![253], vec![128, 126], vec![128, 128, 1]]);
        let prime = big::highest(255) - 18u8;
        let (wide, modular) = (Type::Wide(255), Type::Mod(crate::Modulus::new(prime.clone())));
        let read = |ty, scalars: &[Field]| unflatten(&Schema::default(), ty, &mut &scalars[..], &|_| None);
        let mut limbs = vec![];
        flatten(&Schema::default(), &wide, &Value::Big(prime.clone()), &mut limbs);
        assert_eq!(limbs, [u128::MAX - 18, u128::MAX >> 1].map(Field::from));
        assert_eq!(read(&wide, &limbs), Some(Value::Big(prime.clone())));
        assert_eq!(read(&modular, &limbs), None);
        assert_eq!(read(&modular, &[limbs[0] - Field::from(1), limbs[1]]), Some(Value::Big(prime - 1u8)));
        assert_eq!(read(&wide, &[limbs[0] + Field::from(19), Field::ZERO]), None);
        assert_eq!(read(&wide, &[Field::ZERO, limbs[1] + Field::from(1)]), None);
    }

    #[test]
    fn a_class_that_contains_itself_has_no_width() {
        let schema = shapes(Type::array(Type::Class(ClassId(0)), 2));
        assert_eq!(width(&schema, &Type::Class(ClassId(0))), None);
        assert_eq!(width(&schema, &Type::Class(ClassId(1))), Some(1));
    }
}
