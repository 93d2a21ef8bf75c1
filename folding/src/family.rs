//! The relations that share one step circuit, and their stored form.

use std::sync::Arc;

use ark_ff::{BigInt, PrimeField};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use zksc_r1cs::{Field, Matrix, R1cs, Term};

use crate::Error;
use crate::nova::check_processor;

/// The most proofs that one step may take. Each costs a hash in every step of the family.
pub const MAX_OPERANDS: usize = 1024;

/// A relation's first public wire is the digest that it proves. Each of the others is a digest that it assumes, or
/// zero.
#[derive(Clone, Debug)]
pub struct Family {
    pub(crate) relations: Arc<[Relation]>,
}

#[derive(Debug)]
pub(crate) struct Relation {
    pub r1cs: Arc<R1cs>,
    /// The constant, the public wires and the others that some constraint names, ascending. Only these enter the step
    /// circuit, so the work that a key can ask for is bounded by its size.
    pub wires: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
struct StoredRelation {
    public: u32,
    coefficients: Vec<[u64; 4]>,
    /// Each constraint's three sides, as wires with the indices of their coefficients.
    constraints: Vec<[Vec<(u32, u32)>; 3]>,
}

impl Family {
    pub fn new(relations: Vec<Arc<R1cs>>) -> Result<Self, Error> {
        check_processor()?;
        if relations.is_empty() {
            return Err(Error::malformed("there is no relation to fold"));
        }
        Ok(Self { relations: relations.into_iter().map(Relation::new).collect::<Result<_, _>>()? })
    }

    /// How many digests each step pops: as many as the relation that assumes most.
    pub fn slots(&self) -> usize {
        self.relations.iter().map(|relation| relation.r1cs.public - 1).max().unwrap_or(0)
    }

    /// A hash of the relations, to name their parameters by.
    pub fn fingerprint(&self) -> [u8; 32] {
        Sha256::digest(self.to_bytes()).into()
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let stored: Vec<_> =
            self.relations.iter().map(|relation| StoredRelation::new(&relation.r1cs)).collect();
        bincode::serde::encode_to_vec(stored, bincode::config::standard()).expect("vectors of numbers encode")
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let stored: Vec<StoredRelation> =
            match bincode::serde::decode_from_slice(bytes, bincode::config::standard()) {
                Ok((stored, length)) if length == bytes.len() => stored,
                _ => return Err(Error::malformed("the relations are cut short or damaged")),
            };
        Self::new(
            stored.into_iter().map(|stored| stored.into_r1cs().map(Arc::new)).collect::<Result<_, _>>()?,
        )
    }
}

impl Relation {
    fn new(r1cs: Arc<R1cs>) -> Result<Self, Error> {
        if !(1..=MAX_OPERANDS + 1).contains(&r1cs.public) || r1cs.public > r1cs.non_zeros() {
            return Err(Error::malformed(format!("a relation cannot have {} public wires", r1cs.public)));
        }
        let named =
            [&r1cs.a, &r1cs.b, &r1cs.c].into_iter().flat_map(|side| &side.terms).map(|term| term.wire);
        let mut wires: Vec<u32> = (0..=r1cs.public as u32).chain(named).collect();
        wires.sort_unstable();
        wires.dedup();
        wires.shrink_to_fit();
        Ok(Self { r1cs, wires })
    }
}

impl StoredRelation {
    /// Coefficients are numbered by first use, so the bytes depend on the constraints alone.
    fn new(r1cs: &R1cs) -> Self {
        let mut coefficients = vec![];
        let mut by_value = std::collections::HashMap::new();
        let mut renumbered = vec![None; r1cs.coefficients.len()];
        let mut store = |term: &Term| {
            let index = *renumbered[term.coefficient as usize].get_or_insert_with(|| {
                let value = r1cs.coefficients[term.coefficient as usize];
                *by_value.entry(value).or_insert_with(|| {
                    coefficients.push(value.into_bigint().0);
                    coefficients.len() as u32 - 1
                })
            });
            (term.wire, index)
        };
        let constraints = (0..r1cs.constraints())
            .map(|row| [&r1cs.a, &r1cs.b, &r1cs.c].map(|side| side.row(row).iter().map(&mut store).collect()))
            .collect();
        Self { public: r1cs.public as u32, coefficients, constraints }
    }

    fn into_r1cs(self) -> Result<R1cs, Error> {
        let coefficients: Option<Vec<Field>> =
            self.coefficients.into_iter().map(|limbs| Field::from_bigint(BigInt(limbs))).collect();
        let coefficients =
            coefficients.ok_or_else(|| Error::malformed("a coefficient is not in the field"))?;
        let mut sides: [Matrix; 3] = Default::default();
        let mut last_wire = self.public;
        for (side, row) in self.constraints.iter().flat_map(|constraint| constraint.iter().enumerate()) {
            if !row.is_sorted_by(|left, right| left.0 < right.0)
                || row.iter().any(|&(_, coefficient)| coefficient as usize >= coefficients.len())
            {
                return Err(Error::malformed("a constraint is damaged"));
            }
            last_wire = row.last().map_or(last_wire, |&(wire, _)| wire.max(last_wire));
            sides[side].push_row(row.iter().map(|&(wire, coefficient)| Term { wire, coefficient }));
        }
        let [a, b, c] = sides;
        let (wires, public) = (last_wire as usize + 1, self.public as usize);
        Ok(R1cs { wires, public, secret_inputs: 0, coefficients, a, b, c })
    }
}
