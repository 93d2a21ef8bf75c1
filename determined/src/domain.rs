//! The values that a variable may still have.

use std::sync::LazyLock;

use ark_ff::{Field as _, PrimeField};
use num_bigint::{BigInt, BigUint, Sign};
use zksc_r1cs::Field;

pub static MODULUS: LazyLock<BigInt> = LazyLock::new(|| BigUint::from(Field::MODULUS).into());

/// How many values are listed one by one.
pub const FEW: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Domain {
    One(Field),
    /// Two or more, all different.
    Few(Vec<Field>),
    /// The residues of the integers from the first to the second, which is larger by less than p.
    Range(BigInt, BigInt),
    Any,
}

/// The integer nearest to zero that has this residue.
pub fn centred(value: Field) -> BigInt {
    if value.into_bigint() <= Field::MODULUS_MINUS_ONE_DIV_TWO {
        BigUint::from(value).into()
    } else {
        BigInt::from_biguint(Sign::Minus, (-value).into())
    }
}

pub fn residue(value: &BigInt) -> Field {
    let mut limbs = [0; 4];
    let size = if value.bits() < 254 {
        limbs.iter_mut().zip(value.iter_u64_digits()).for_each(|(limb, digit)| *limb = digit);
        Field::new(ark_ff::BigInt(limbs))
    } else {
        Field::from(value.magnitude().clone())
    };
    if value.sign() == Sign::Minus { -size } else { size }
}

/// The least integer from `low` that has this residue.
pub fn at_least(low: &BigInt, value: Field) -> BigInt {
    low + BigInt::from(BigUint::from(value - residue(low)))
}

impl Domain {
    /// `None` if there are no values.
    pub fn of(mut values: Vec<Field>) -> Option<Self> {
        values.sort_unstable_by_key(|value| value.0);
        values.dedup();
        match values[..] {
            [] => None,
            [only] => Some(Self::One(only)),
            _ => Some(Self::Few(values)),
        }
    }

    /// `None` if there are no values.
    pub fn between(low: BigInt, high: BigInt) -> Option<Self> {
        match low.cmp(&high) {
            std::cmp::Ordering::Greater => None,
            std::cmp::Ordering::Equal => Some(Self::One(residue(&low))),
            _ if &high - &low >= *MODULUS => Some(Self::Any),
            _ => Some(Self::Range(low, high)),
        }
    }

    pub fn known(&self) -> Option<Field> {
        if let Self::One(value) = self { Some(*value) } else { None }
    }

    pub fn contains(&self, value: Field) -> bool {
        match self {
            Self::One(only) => *only == value,
            Self::Few(values) => values.contains(&value),
            Self::Range(low, high) => at_least(low, value) <= *high,
            Self::Any => true,
        }
    }

    /// How many values it has, or `usize::MAX` if that is more.
    pub fn size(&self) -> usize {
        match self {
            Self::One(_) => 1,
            Self::Few(values) => values.len(),
            Self::Range(low, high) => usize::try_from(high - low + 1).unwrap_or(usize::MAX),
            Self::Any => usize::MAX,
        }
    }

    /// Only for a domain of a small [`size`](Self::size).
    pub fn values(&self) -> Vec<Field> {
        match self {
            Self::One(only) => vec![*only],
            Self::Few(values) => values.clone(),
            Self::Range(low, _) => {
                std::iter::successors(Some(residue(low)), |value| Some(*value + Field::ONE))
                    .take(self.size())
                    .collect()
            }
            Self::Any => unreachable!("the field is not listed"),
        }
    }

    /// Ways to cut it in two: a part that lacks `value`, and the rest.
    pub fn cuts_beside(&self, value: Field) -> Vec<[Self; 2]> {
        let cuts = match self {
            Self::One(_) | Self::Any => vec![],
            Self::Few(values) => (values.iter().filter(|other| **other != value))
                .map(|other| {
                    let rest = values.iter().copied().filter(|rest| rest != other).collect();
                    [Some(Self::One(*other)), Self::of(rest)]
                })
                .collect(),
            Self::Range(low, high) => {
                let at = at_least(low, value).min(high.clone());
                vec![
                    [Self::between(low.clone(), &at - 1), Self::between(at.clone(), high.clone())],
                    [Self::between(&at + 1, high.clone()), Self::between(low.clone(), at)],
                ]
            }
        };
        cuts.into_iter().filter_map(|[part, rest]| Some([part?, rest?])).collect()
    }
}
