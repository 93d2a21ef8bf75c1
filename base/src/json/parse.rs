//! JSON text to a tree, refusing what would otherwise be lost or overflow the stack.

use std::cell::{Cell, RefCell};
use std::fmt;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::{Json, JsonError, advice};
use crate::limits::{MAX_JSON_VALUES, MAX_VALUE_DEPTH};

pub fn parse(text: &str) -> Result<Json, JsonError> {
    screen(text)?;
    Json::deserialize(&mut reader(text)).map_err(|error| JsonError::new(error.to_string()))
}

/// Whether [`parse`] will take the text, without building the tree.
pub fn screen(text: &str) -> Result<(), JsonError> {
    let (mut reader, path, values) = (reader(text), RefCell::new(JsonError::new("")), Cell::new(0));
    let screened = Screen { depth: 0, path: &path, values: &values }
        .deserialize(&mut reader)
        .and_then(|()| reader.end());
    screened.map_err(|error| JsonError { problem: advice::on_syntax(text, &error), ..path.into_inner() })
}

fn reader(text: &str) -> serde_json::Deserializer<serde_json::de::StrRead<'_>> {
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    reader
}

/// Looks for repeated keys, of which a tree would keep only the last, and for size past the limits.
#[derive(Clone, Copy)]
struct Screen<'a> {
    depth: usize,
    /// Gathers the steps to a fault as it unwinds.
    path: &'a RefCell<JsonError>,
    values: &'a Cell<usize>,
}

impl Screen<'_> {
    fn deeper(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    fn record(self, step: impl FnOnce(JsonError) -> JsonError) {
        self.path.replace(step(self.path.replace(JsonError::new(""))));
    }
}

impl<'de> DeserializeSeed<'de> for Screen<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        // The slack is for what a proof adds below the deepest value that can be saved.
        if self.depth > MAX_VALUE_DEPTH + 16 {
            return Err(de::Error::custom(format!("nesting is past the limit of {MAX_VALUE_DEPTH} levels")));
        }
        if self.values.replace(self.values.get() + 1) > MAX_JSON_VALUES {
            return Err(de::Error::custom(format!(
                "there are more values than the limit of {MAX_JSON_VALUES}"
            )));
        }
        deserializer.deserialize_any(self)
    }
}

macro_rules! accept {
    ($($method:ident($($scalar:ty)?)),*) => {
        $(fn $method<E>(self $(, _: $scalar)?) -> Result<(), E> {
            Ok(())
        })*
    };
}

impl<'de> Visitor<'de> for Screen<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    accept!(visit_unit(), visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str));
    accept!(visit_i128(i128), visit_u128(u128));

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let mut index = 0;
        while items
            .next_element_seed(self.deeper())
            .inspect_err(|_| self.record(|at| at.in_element(index)))?
            .is_some()
        {
            index += 1;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let mut seen = FxHashSet::default();
        while let Some(key) = entries.next_key::<String>()? {
            let repeated = seen.contains(&key).then(|| de::Error::custom("the key is repeated"));
            repeated
                .map_or_else(|| entries.next_value_seed(self.deeper()), Err)
                .inspect_err(|_| self.record(|at| at.in_key(&key)))?;
            seen.insert(key);
        }
        Ok(())
    }
}
