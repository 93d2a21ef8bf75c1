//! snarkjs's `verification_key.json`, `proof.json` and `public.json`.
//!
//! JSON of the wrong shape is [`Error::Malformed`]. A proof or a signal of the right shape that holds an impossible
//! number or point is [`Error::Rejected`], like any other forgery. Nothing is ever reduced.

use ark_bn254::{Bn254, Fq, Fq2, Fq6, Fr};
use ark_ec::pairing::Pairing;
use ark_ec::short_weierstrass::Affine;
use ark_ff::{BigInt, Field, One, PrimeField, Zero};
use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::kernel::Curve;
use crate::points::fault;
use crate::{Document, Error, Proof, VerifyingKey, verify};

/// Checks a proof as `snarkjs groth16 verify` does. A malformed document is reported before any rejection.
pub fn verify_json(key: &Value, public: &Value, proof: &Value) -> Result<(), Error> {
    let key = VerifyingKey::from_json(key)?;
    let (public, proof) = both(public_from_json(public), Proof::from_json(proof))?;
    verify(&key, &public, &proof)
}

/// Combines two results. Of two errors, one that is not a rejection wins.
fn both<A, B>(first: Result<A, Error>, second: Result<B, Error>) -> Result<(A, B), Error> {
    match (first, second) {
        (Err(Error::Rejected(_)), Err(error @ Error::Malformed { .. })) => Err(error),
        (first, second) => Ok((first?, second?)),
    }
}

pub fn public_to_json(public: &[Fr]) -> Value {
    public.iter().map(ToString::to_string).collect()
}

pub fn public_from_json(json: &Value) -> Result<Vec<Fr>, Error> {
    let signals = Node::root(Document::Public, json).items()?;
    let numbers: Vec<_> = signals.iter().map(Node::number).collect::<Result<_, _>>()?;
    let in_range = |(index, number): (usize, Option<Fr>)| {
        number.ok_or_else(|| Error::Rejected(format!("public signal {index} is not below the field's prime")))
    };
    numbers.into_iter().enumerate().map(in_range).collect()
}

impl Proof {
    pub fn to_json(&self) -> Value {
        let Proof { a, b, c } = self;
        json!({
            "pi_a": point_to_json(a),
            "pi_b": point_to_json(b),
            "pi_c": point_to_json(c),
            "protocol": "groth16",
            "curve": "bn128",
        })
    }

    pub fn from_json(json: &Value) -> Result<Proof, Error> {
        let root = Node::root(Document::Proof, json);
        root.check_scheme()?;
        let (a, b, c) = (root.field("pi_a")?, root.field("pi_b")?, root.field("pi_c")?);
        let ((a, b), c) = both(both(a.point(), b.point()), c.point())?;
        Ok(Proof { a, b, c })
    }
}

impl VerifyingKey {
    pub fn to_json(&self) -> Value {
        let alpha_beta = Bn254::pairing(self.alpha_g1, self.beta_g2).0;
        let half = |half: Fq6| [half.c0, half.c1, half.c2].map(coordinate_to_json::<Fq2>);
        json!({
            "protocol": "groth16",
            "curve": "bn128",
            "nPublic": self.public(),
            "vk_alpha_1": point_to_json(&self.alpha_g1),
            "vk_beta_2": point_to_json(&self.beta_g2),
            "vk_gamma_2": point_to_json(&self.gamma_g2),
            "vk_delta_2": point_to_json(&self.delta_g2),
            "vk_alphabeta_12": [half(alpha_beta.c0), half(alpha_beta.c1)],
            "IC": self.gamma_abc_g1.iter().map(point_to_json).collect::<Value>(),
        })
    }

    /// Like snarkjs, this ignores `vk_alphabeta_12`, which follows from the rest.
    pub fn from_json(json: &Value) -> Result<VerifyingKey, Error> {
        let root = Node::root(Document::Key, json);
        root.check_scheme()?;
        let (count, points) = (root.field("nPublic")?, root.field("IC")?.items()?);
        if points.is_empty()
            || count.number().map(|count| count != Some(Fr::from(points.len() as u64 - 1)))?
        {
            return Err(
                count.malformed(&format!("must be one less than the length of `IC`, {}", points.len()))
            );
        }
        Ok(VerifyingKey {
            alpha_g1: root.field("vk_alpha_1")?.point()?,
            beta_g2: root.field("vk_beta_2")?.point()?,
            gamma_g2: root.field("vk_gamma_2")?.point()?,
            delta_g2: root.field("vk_delta_2")?.point()?,
            gamma_abc_g1: points.iter().map(Node::point).collect::<Result<_, _>>()?,
        })
    }
}

fn coordinate_to_json<F: Field>(coordinate: F) -> Value {
    let mut parts: Vec<Value> =
        coordinate.to_base_prime_field_elements().map(|part| part.to_string().into()).collect();
    if parts.len() == 1 { parts.remove(0) } else { parts.into() }
}

fn point_to_json<C: Curve>(point: &Affine<C>) -> Value {
    [point.x, point.y, C::BaseField::one()].into_iter().map(coordinate_to_json).collect()
}

/// A part of a document, which knows its path.
struct Node<'a> {
    document: Document,
    path: String,
    value: &'a Value,
}

impl<'a> Node<'a> {
    fn root(document: Document, value: &'a Value) -> Self {
        Node { document, path: String::new(), value }
    }

    fn describe(&self, fault: &str) -> String {
        if self.path.is_empty() { format!("it {fault}") } else { format!("`{}` {fault}", self.path) }
    }

    fn malformed(&self, fault: &str) -> Error {
        Error::Malformed { document: self.document, reason: self.describe(fault) }
    }

    /// The error for a value that has the right shape and cannot be right.
    fn impossible(&self, fault: &str) -> Error {
        match self.document {
            Document::Key => self.malformed(fault),
            Document::Public | Document::Proof => Error::Rejected(self.describe(fault)),
        }
    }

    fn field(&self, name: &str) -> Result<Node<'a>, Error> {
        let object = self.value.as_object().ok_or_else(|| self.malformed("must be an object"))?;
        let value = object.get(name).ok_or_else(|| self.malformed(&format!("has no `{name}`")))?;
        Ok(Node { document: self.document, path: name.to_owned(), value })
    }

    fn items(&self) -> Result<Vec<Node<'a>>, Error> {
        let items = self.value.as_array().ok_or_else(|| self.malformed("must be an array"))?;
        let item =
            |(index, value)| Node { document: self.document, path: format!("{}[{index}]", self.path), value };
        Ok(items.iter().enumerate().map(item).collect())
    }

    fn exactly(&self, count: usize) -> Result<Vec<Node<'a>>, Error> {
        let items = self.items()?;
        if items.len() != count {
            return Err(self.malformed(&format!("must have {count} items, not {}", items.len())));
        }
        Ok(items)
    }

    /// Both labels are optional: rapidsnark writes no curve.
    fn check_scheme(&self) -> Result<(), Error> {
        for (name, accepted) in [("protocol", &["groth16"][..]), ("curve", &["bn128", "bn254", "alt_bn128"])]
        {
            let Ok(label) = self.field(name) else { continue };
            let text = label.value.as_str().unwrap_or_default();
            if !accepted.iter().any(|known| known.eq_ignore_ascii_case(text)) {
                return Err(label.malformed(&format!("must be \"{}\"", accepted[0])));
            }
        }
        Ok(())
    }

    /// A whole number, or nothing if it is not below the prime.
    fn number<F: PrimeField<BigInt = BigInt<4>>>(&self) -> Result<Option<F>, Error> {
        let text = match self.value {
            Value::String(text) => text.as_str(),
            Value::Number(number) => number.as_str(),
            _ => "",
        };
        let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return Err(self.malformed("must be a whole number, in decimal or after `0x`, with no sign"));
        }
        // Parsing is quadratic, and neither prime has more than 77 digits.
        Ok(match digits.trim_start_matches('0') {
            "" => Some(F::zero()),
            digits if digits.len() > 77 => None,
            digits => BigUint::parse_bytes(digits.as_bytes(), radix)
                .and_then(|number| F::from_bigint(number.try_into().ok()?)),
        })
    }

    fn point<C: Curve>(&self) -> Result<Affine<C>, Error> {
        let mut parts: Vec<Option<Fq>> = Vec::new();
        for coordinate in self.exactly(3)? {
            for part in if C::DEGREE == 1 { vec![coordinate] } else { coordinate.exactly(C::DEGREE)? } {
                parts.push(part.number()?);
            }
        }
        let Some(parts) = parts.into_iter().collect::<Option<Vec<_>>>() else {
            return Err(self.impossible("has a coordinate that is not below the prime"));
        };
        let [x, y, z] = [0, 1, 2].map(|index| C::coordinate(|part| parts[index * C::DEGREE + part]));
        if !z.is_zero() && !z.is_one() {
            return Err(self.impossible("has a third coordinate that is not 1"));
        }
        let point = if z.is_zero() { Affine::identity() } else { Affine::new_unchecked(x, y) };
        fault(&point).map_or(Ok(point), |fault| Err(self.impossible(fault)))
    }
}
