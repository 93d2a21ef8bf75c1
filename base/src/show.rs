//! Values for a person to read, in a `log` or a message.

use crate::json::{self, Json};
use crate::{FailureKind, Schema, Type, Value};

/// What native code logs in place of an argument that the compute side cannot see.
pub const PROVE_SIDE_ONLY: &str = "<prove side only>";

/// How much of each end of a long text is kept. A field element is never cut.
const KEPT_CHARACTERS: usize = 40;

/// The JSON form, without quotes round the whole of it, and with only the claim of a proof.
pub fn value(schema: &Schema, ty: &Type, value: &Value) -> String {
    match json::write_claims(schema, ty, value) {
        Json::String(text) => text,
        json => json.to_string(),
    }
}

/// What stands in place of a value that could not be computed.
pub fn failed(kind: &FailureKind) -> String {
    match kind {
        FailureKind::Fail(_) => format!("<{kind}>"),
        _ => format!("<failed: {kind}>"),
    }
}

/// The text, without its middle if it is long.
pub fn brief(text: &str) -> String {
    let start = text.char_indices().nth(KEPT_CHARACTERS);
    match start.zip(text.char_indices().nth_back(KEPT_CHARACTERS - 1)) {
        Some(((cut, _), (resumed, _))) if cut + KEPT_CHARACTERS / 2 < resumed => {
            format!("{} ... {}", &text[..cut], &text[resumed..])
        }
        _ => text.into(),
    }
}
