//! Integers of any size, read exactly.

use std::fmt;

use ark_ff::PrimeField;

use super::{Json, JsonError, advice, shorten};
use crate::limits::MAX_WIDE_BITS;
use crate::{BigUint, Field, IntType, Modulus};

/// More digits than any value has, and few enough to convert at once.
const MAX_DIGITS: usize = MAX_WIDE_BITS / 3;

/// The largest integer that every JSON reader holds exactly.
pub const MAX_SAFE: u128 = (1 << 53) - 1;

pub fn integer(json: &Json, ty: IntType) -> Result<i128, JsonError> {
    let value = signed(json).and_then(|(negative, magnitude)| {
        let magnitude = i128::try_from(magnitude).ok()?;
        Some(if negative { -magnitude } else { magnitude })
    });
    value.filter(|value| ty.contains(*value)).ok_or_else(|| {
        refusal(format_args!("`{ty}`, a whole number from {} to {}", ty.lowest(), ty.highest()), json)
    })
}

pub fn field(json: &Json) -> Result<Field, JsonError> {
    let value = signed(json).and_then(|(negative, magnitude)| {
        let magnitude = Field::from_bigint(magnitude.try_into().ok()?)?;
        Some(if negative { -magnitude } else { magnitude })
    });
    value.ok_or_else(|| refusal("`field`, a whole number smaller in size than the modulus", json))
}

pub fn wide(json: &Json, bits: u16) -> Result<BigUint, JsonError> {
    match signed(json) {
        Some((false, value)) if value.bits() <= bits.into() => Ok(value),
        _ => Err(refusal(format_args!("`u{bits}`, a whole number from 0 to 2^{bits} - 1"), json)),
    }
}

pub fn modular(json: &Json, modulus: Modulus) -> Result<BigUint, JsonError> {
    match signed(json).filter(|(_, magnitude)| magnitude < modulus.value()) {
        Some((true, magnitude)) => Ok(modulus.value() - magnitude),
        Some((false, value)) => Ok(value),
        None => {
            let modulus = shorten(&modulus.to_string());
            Err(refusal(
                format_args!("`mod<{modulus}>`, a whole number smaller in size than the modulus"),
                json,
            ))
        }
    }
}

fn refusal(expected: impl fmt::Display, found: &Json) -> JsonError {
    let mut error = JsonError::mismatch(expected, found);
    if let Some(advice) = text_of(found).and_then(advice::on_number) {
        error.problem += &format!(": {advice}");
    }
    error
}

fn text_of(json: &Json) -> Option<&str> {
    match json {
        Json::Number(number) => Some(number.as_str()),
        Json::String(text) => Some(text.trim()),
        _ => None,
    }
}

/// Whether it is below zero, and the magnitude. A number with a point or an exponent is refused even where it is
/// whole, since the program that wrote it as a float may have rounded it.
fn signed(json: &Json) -> Option<(bool, BigUint)> {
    let text = text_of(json)?;
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, radix) = strip_hex_prefix(unsigned).map_or((unsigned, 10), |digits| (digits, 16));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return None;
    }
    let magnitude = match digits.trim_start_matches('0') {
        "" => BigUint::ZERO,
        digits if digits.len() > MAX_DIGITS => return None,
        digits => BigUint::parse_bytes(digits.as_bytes(), radix)?,
    };
    Some((text.starts_with('-') && magnitude != BigUint::ZERO, magnitude))
}

fn strip_hex_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

/// The bytes of a `0x` string with two digits for each.
pub fn bytes(text: &str) -> Option<Vec<u8>> {
    let (pairs, []) = strip_hex_prefix(text.trim())?.as_bytes().as_chunks::<2>() else { return None };
    let digit = |byte: u8| char::from(byte).to_digit(16);
    pairs.iter().map(|[high, low]| Some((digit(*high)? * 16 + digit(*low)?) as u8)).collect()
}
