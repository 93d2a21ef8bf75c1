//! Values to and from JSON, in the forms that `docs/json.md` lists.

mod advice;
mod number;
mod parse;
mod read;
mod write;

use std::fmt;

pub use parse::{parse, screen};
pub use read::{read_record, read_signals, read_value};
pub use serde_json::Value as Json;
pub(crate) use write::write_claims;
pub use write::{signals, write_value};

const CLASS_KEY: &str = "$class";

/// The `protocol` of a proof that has no cryptography behind it.
const SYMBOLIC: &str = "symbolic";

/// Whether the `proof` key of a saved proof marks it as symbolic.
pub fn is_symbolic(proof: &Json) -> bool {
    proof.get("protocol").is_some_and(|protocol| protocol == SYMBOLIC)
}

/// Whether the `proof` key of a saved proof is from `save_secret`, and lets a later run extend it.
pub fn is_checkpoint(proof: &Json) -> bool {
    proof.get("checkpoint").is_some()
}

/// What stands for a checkpoint on a back end without cryptography.
pub fn symbolic_checkpoint() -> Json {
    serde_json::json!({ "protocol": SYMBOLIC, "checkpoint": true })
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
    use crate::{IntType, Modulus, Schema, Type, big};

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
        let (seven, widest) = (Type::Mod(Modulus::new(7u8.into())), format!("\"{}\"", big::highest(8192)));
        let forms = [
            (Type::Wide(65), "\"0x1f\"", "31"),
            (Type::Wide(65), "36893488147419103231", "\"36893488147419103231\""),
            (Type::Wide(8192), &widest, &widest),
            (seven.clone(), "-1", "\"6\""),
            (seven, "-0", "\"0\""),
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
        let (seven, endless) = (Type::Mod(Modulus::new(7u8.into())), "9".repeat(1 << 22));
        let refusals = [
            (&Type::Wide(65), "36893488147419103232", "expected `u65`, a whole number from 0 to 2^65 - 1"),
            (&Type::Wide(65), "-1", "found -1"),
            (&Type::Wide(8192), &endless, "expected `u8192`"),
            (&seven, "7", "expected `mod<7>`, a whole number smaller in size than the modulus"),
            (&seven, "-7", "found -7"),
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

    #[test]
    fn what_is_nearly_json_is_named() {
        let mistakes = [
            ("[1e+21]", "has an exponent"),
            ("[\"1.5E3\"]", "has an exponent"),
            ("[30.0]", "has a decimal point"),
            ("[\"1,000\"]", "without separators"),
            ("[\"5n\"]", "leave out the `n`"),
            ("[\"ff\", \"1f\"]", "a whole number"),
            ("[\"1f\"]", "starts with `0x`"),
            (" \n", "it is empty"),
            ("[1, // one\n2]", "line 1 column 5: JSON has no comments"),
            ("[1] # one", "JSON has no comments"),
            ("/* one */ [1]", "JSON has no comments"),
            ("```json\n[1]\n```", "code fence"),
            ("[1]\n```", "line 2 column 1: this is a Markdown code fence"),
            ("[NaN]", "found `NaN`, which is no number"),
            ("[nan]", "found `nan`, which is no number"),
            ("[-Infinity]", "found `-Infinity`, which is no number"),
            ("[True]", "in lower case"),
            ("[None]", "write `null`"),
            ("[0x1f]", "found `0x1f`; put a hexadecimal number in double quotes"),
            ("[5n]", "found `5n`; leave out the `n`"),
            ("[1_000]", "leave out the underscores"),
            ("[+1]", "leave out the `+`"),
            ("[007]", "leave out the leading zeros"),
            ("[1,]", "remove the comma"),
            ("['1']", "found '; JSON's only quote"),
            ("[“1”]", "found “; JSON's only quote"),
            ("[\u{a0}1]", "U+00A0"),
            ("{x: 1}", "as \"x\""),
            ("[\"1\" \"2\"]", "a comma is missing"),
            ("[1]\n[2]", "a second value"),
            ("Here it is: [1]", "found `Here`"),
            ("[1; 2]", "found `;`"),
            ("[\"C:\\dir\"]", "write a backslash as"),
            ("[\"1\n]", "close the string"),
            ("[1", "ends early"),
        ];
        for (given, said) in mistakes {
            let error = round_trip(&Type::List(Type::Field.into()), given).unwrap_err();
            assert!(error.contains(said), "{given}: {error}");
        }
    }

    #[test]
    fn fuzz_advice_is_given_anywhere_in_any_text() {
        use rand::prelude::*;
        let pieces: Vec<char> = "{}[]:,\"'\\/`#-+._ \n019enx“é\u{a0}𝔽".chars().collect();
        let mut random = StdRng::seed_from_u64(1);
        for _ in 0..20_000 {
            let text: String =
                (0..random.gen_range(0..9)).map(|_| pieces.choose(&mut random).unwrap()).collect();
            assert_eq!(parse(&text).is_ok(), serde_json::from_str::<Json>(&text).is_ok(), "{text}");
        }
    }
}
