//! Values to and from JSON, in the forms that `docs/json.md` lists.

mod number;
mod parse;
mod read;
mod write;

use std::fmt;

pub use parse::{parse, screen};
pub use read::{read_record, read_signals, read_value};
pub use serde_json::Value as Json;
pub use write::{signals, write_value};

const CLASS_KEY: &str = "$class";

/// The `protocol` of a proof that has no cryptography behind it.
const SYMBOLIC: &str = "symbolic";

/// Whether the `proof` key of a saved proof marks it as symbolic.
pub fn is_symbolic(proof: &Json) -> bool {
    proof.get("protocol").is_some_and(|protocol| protocol == SYMBOLIC)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JsonError {
    /// The steps to the fault, innermost first, each written as `.key` or `[index]`.
    steps: Vec<String>,
    problem: String,
}

impl JsonError {
    fn new(problem: impl Into<String>) -> Self {
        Self { steps: vec![], problem: problem.into() }
    }

    fn mismatch(expected: impl fmt::Display, found: &Json) -> Self {
        let found = match found {
            Json::Array(items) => format!("an array of length {}", items.len()),
            Json::Object(_) => "an object".into(),
            scalar => shorten(&scalar.to_string()),
        };
        Self::new(format!("expected {expected}, found {found}"))
    }

    pub fn in_key(mut self, key: &str) -> Self {
        self.steps.push(format!(".{}", shorten(key).escape_debug()));
        self
    }

    fn in_element(mut self, index: usize) -> Self {
        self.steps.push(format!("[{index}]"));
        self
    }
}

fn shorten(text: &str) -> String {
    text.char_indices().nth(100).map_or_else(|| text.into(), |(end, _)| format!("{}...", &text[..end]))
}

impl fmt::Display for JsonError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path: String = self.steps.iter().rev().map(String::as_str).collect();
        match path.strip_prefix('.').unwrap_or(&path) {
            "" => f.write_str(&self.problem),
            path => write!(f, "at `{}`: {}", shorten(path), self.problem),
        }
    }
}

impl std::error::Error for JsonError {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{IntType, Schema, Type};

    const P: &str = "21888242871839275222246405745257275088548364400416034343698204186575808495617";
    const U8: Type = Type::Int(IntType::U8);

    fn round_trip(ty: &Type, text: &str) -> Result<String, String> {
        let schema = Schema::default();
        let value =
            parse(text).and_then(|json| read_value(&schema, ty, &json)).map_err(|error| error.to_string())?;
        Ok(write_value(&schema, ty, &value)?.to_string())
    }

    #[test]
    fn numbers_are_read_exactly_in_every_form() {
        let padded = format!("\"{}7\"", "0".repeat(500));
        let forms = [
            (Type::INT, "9007199254740991", "9007199254740991"),
            (Type::INT, "-9007199254740993", "\"-9007199254740993\""),
            (Type::INT, "\"-0X1f\"", "-31"),
            (Type::INT, "-0", "0"),
            (U8, &padded, "7"),
            (Type::Field, "123456789012345678901234567890", "\"123456789012345678901234567890\""),
            (Type::Field, "-1", &format!("\"{}6\"", &P[..P.len() - 1])),
            (Type::Bool, "\"1\"", "true"),
            (Type::array(U8, 2), "\"0x0aFF\"", "[10,255]"),
        ];
        for (ty, given, printed) in forms {
            assert_eq!(round_trip(&ty, given).as_deref(), Ok(printed));
        }
    }

    #[test]
    fn a_refusal_gives_the_path_and_both_sides() {
        let grid = Type::array(Type::array(U8, 2), 1);
        let refusals = [
            (&grid, "[[1, 256]]", "at `[0][1]`: expected `u8`, a whole number from 0 to 255, found 256"),
            (&grid, "[[1]]", "at `[0]`: expected an array of length 2, found an array of length 1"),
            (&grid, "[\"0x01\"]", "at `[0]`: expected an array of length 2, found 1 bytes"),
            (&grid, "[\"0x012\"]", "two digits a byte"),
            (&grid, r#"{"a": [0, {"b": 1, "b": 2}]}"#, "at `a[1].b`: the key is repeated at line 1"),
            (&grid, "[[1, 2]] x", "trailing characters at line 1 column 10"),
            (&Type::Field, P, "smaller in size than the modulus"),
            (&Type::Field, "1e3", "a whole number"),
            (&Type::Field, "\"1_0\"", "a whole number"),
            (&Type::Bool, "2", "expected `true` or `false`, found 2"),
        ];
        for (ty, given, said) in refusals {
            let error = round_trip(ty, given).unwrap_err();
            assert!(error.contains(said), "{error}");
        }
    }
}
