//! The verification key of a folded predicate, and the header that it shares with a proof.
//!
//! The key holds the family's relations and not the parameters, which take over ten megabytes. The verifier
//! derives those itself, so it need not trust anyone's generators.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;
use zksc_r1cs::Field;

use crate::{Error, Family, Parameters};

const PROTOCOL: &str = "zksc-nova";
const VERSION: u64 = 1;

#[derive(Clone, Debug)]
pub struct VerificationKey {
    pub predicate: String,
    /// What the digest of each claim about the predicate starts from.
    pub identity: Field,
    /// How many field elements the predicate's public inputs make.
    pub public: usize,
    /// [`Parameters::digest`].
    pub parameters: Field,
    pub family: Family,
}

impl VerificationKey {
    pub fn to_json(&self) -> Value {
        with_header([
            ("predicate", self.predicate.as_str().into()),
            ("identity", self.identity.to_string().into()),
            ("nPublic", self.public.into()),
            ("parameters", self.parameters.to_string().into()),
            ("relations", BASE64_STANDARD.encode(self.family.to_bytes()).into()),
        ])
    }

    pub fn from_json(json: &Value) -> Result<Self, Error> {
        let object = Object::open(json, "key")?;
        let relations =
            object.read("relations", "base64", |value| BASE64_STANDARD.decode(value.as_str()?).ok())?;
        Ok(Self {
            predicate: object.read("predicate", "a name", Value::as_str)?.to_owned(),
            identity: object.field("identity")?,
            public: object.count("nPublic")?,
            parameters: object.field("parameters")?,
            family: Family::from_bytes(&relations)?,
        })
    }

    pub fn derive_parameters(&self) -> Result<Parameters, Error> {
        let parameters = Parameters::derive(self.family.clone())?;
        if parameters.digest() != self.parameters {
            return Err(Error::malformed("the key is damaged: its relations do not give its parameters"));
        }
        Ok(parameters)
    }
}

/// Whether a key or a proof says that it is a folded one.
pub fn is_folded(json: &Value) -> bool {
    json["protocol"] == PROTOCOL
}

pub(crate) fn with_header(entries: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    [("protocol", PROTOCOL.into()), ("version", VERSION.into())].into_iter().chain(entries).collect()
}

/// A key or a proof whose header has been checked.
pub(crate) struct Object<'a> {
    json: &'a Value,
    what: &'static str,
}

impl<'a> Object<'a> {
    pub fn open(json: &'a Value, what: &'static str) -> Result<Self, Error> {
        let object = Self { json, what };
        object.read("protocol", &format!("\"{PROTOCOL}\""), |value| (value == PROTOCOL).then_some(()))?;
        match object.read("version", "a whole number", Value::as_u64)? {
            VERSION => Ok(object),
            other => Err(Error::malformed(format!(
                "the folded {what} is in version {other} of the format, and this zksc reads version {VERSION}"
            ))),
        }
    }

    pub fn read<T>(
        &self,
        name: &str,
        expected: &str,
        parse: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<T, Error> {
        let wrong = || Error::malformed(format!("`{name}` of a folded {} must be {expected}", self.what));
        self.json.get(name).and_then(parse).ok_or_else(wrong)
    }

    pub fn count(&self, name: &str) -> Result<usize, Error> {
        self.read(name, "a whole number", |value| value.as_u64()?.try_into().ok())
    }

    pub fn field(&self, name: &str) -> Result<Field, Error> {
        const DIGITS_OF_P: usize = 77;
        self.read(name, "a field element, as a decimal string", |value| {
            let digits = value.as_str().filter(|digits| digits.len() <= DIGITS_OF_P)?;
            // Parsing reduces modulo p, and printing the result shows whether it did.
            digits.parse::<Field>().ok().filter(|element| element.to_string() == digits)
        })
    }
}
