//! Equations that cannot wrap round the field, and so hold over the integers.
//!
//! Take `b0 + 2 b1 + 16 w = 35`, with two bits and `w` in `0..=9`. The left is between 0 and 147, where only 35 has the
//! right residue. By size, `16 w` is at least 32 and at most 35, so `w` is 2. By parity, `b0` is the only odd term, so
//! it is 1, and then `b1` is too. Parity matters when higher terms stay unknown, as in two sums that share a row.

use ark_ff::Field as _;
use num_bigint::BigInt;
use num_integer::Integer;
use zksc_r1cs::Field;

use crate::NoSolution;
use crate::domain::{Domain, MODULUS, at_least, centred, residue};
use crate::scale;

/// A wider range says almost nothing, and is most likely an accident of weights that are not integers.
pub const RANGE_BITS: u64 = 240;

/// A weight, and the domain of what it multiplies.
pub type Term<'a> = (Field, &'a Domain);

/// How far a term can be from its value at the first element of its domain.
enum Offsets {
    /// Each with its position in the domain.
    Listed(Vec<(usize, BigInt)>),
    /// `step` times anything from `first` to `last`.
    Stepped { step: BigInt, first: BigInt, last: BigInt },
}

impl Offsets {
    fn bounds(&self) -> [BigInt; 2] {
        match self {
            Self::Listed(offsets) => {
                let all = || offsets.iter().map(|offset| &offset.1);
                [all().min(), all().max()].map(|end| end.cloned().unwrap_or_default())
            }
            Self::Stepped { step, first, last } => {
                let mut ends = [step * first, step * last];
                ends.sort();
                ends
            }
        }
    }

    fn any(&self) -> BigInt {
        match self {
            Self::Listed(offsets) => offsets[0].1.clone(),
            Self::Stepped { step, first, .. } => step * first,
        }
    }

    /// In how many low bits all the offsets agree. `None` if there is only one.
    fn agreeing_bits(&self) -> Option<u64> {
        match self {
            Self::Listed(offsets) => {
                offsets[1..].iter().filter_map(|other| (&other.1 - &offsets[0].1).trailing_zeros()).min()
            }
            Self::Stepped { step, first, last } => step.trailing_zeros().filter(|_| first != last),
        }
    }

    fn check(&self) -> Result<(), NoSolution> {
        match self {
            Self::Listed(offsets) if offsets.is_empty() => Err(NoSolution),
            Self::Stepped { first, last, .. } if first > last => Err(NoSolution),
            _ => Ok(()),
        }
    }

    fn keep_between(&mut self, low: &BigInt, high: &BigInt) -> Result<(), NoSolution> {
        match self {
            Self::Listed(offsets) => offsets.retain(|offset| (low..=high).contains(&&offset.1)),
            Self::Stepped { step, first, last } => {
                let (low, high) = if *step > BigInt::ZERO { (low, high) } else { (high, low) };
                *first = Integer::div_ceil(low, step).max(first.clone());
                *last = Integer::div_floor(high, step).min(last.clone());
            }
        }
        self.check()
    }

    /// Keeps those that equal `target` in their low `bits` bits, which are more than they all agree in.
    fn keep_congruent(&mut self, target: &BigInt, bits: u64) -> Result<(), NoSolution> {
        let is_multiple = |value: &BigInt, bits| value.trailing_zeros().is_none_or(|zeros| zeros >= bits);
        match self {
            Self::Listed(offsets) => offsets.retain(|offset| is_multiple(&(&offset.1 - target), bits)),
            Self::Stepped { step, first, last } => {
                let zeros = step.trailing_zeros().expect("a step is not zero");
                if !is_multiple(target, zeros) {
                    return Err(NoSolution);
                }
                let period = BigInt::from(1) << (bits - zeros);
                let inverse = (&*step >> zeros).modinv(&period).expect("an odd number has an inverse");
                let count = (target >> zeros) * inverse;
                *first += (&count - &*first).mod_floor(&period);
                *last -= (&*last - &count).mod_floor(&period);
            }
        }
        self.check()
    }

    /// What is left of the domain that they were made from, if that is less.
    fn narrowed(self, domain: &Domain) -> Option<Domain> {
        match (self, domain) {
            (Self::Listed(offsets), Domain::Few(values)) if offsets.len() < values.len() => {
                Domain::of(offsets.iter().map(|offset| values[offset.0]).collect())
            }
            (Self::Stepped { first, last, .. }, Domain::Range(low, _)) => {
                Domain::between(low + first, low + last)
            }
            _ => None,
        }
    }
}

/// A multiple of a linear combination, as `base` plus an offset for each term. The offsets span less than p.
pub struct Sum {
    base: Field,
    offsets: Vec<Offsets>,
    low: BigInt,
    high: BigInt,
}

impl Sum {
    /// `scale` must not be zero. `None` if the sum could wrap.
    pub fn lift(constant: Field, terms: &[Term<'_>], scale: Field) -> Option<Self> {
        let mut sum = Self { base: constant * scale, offsets: vec![], low: BigInt::ZERO, high: BigInt::ZERO };
        for &(weight, domain) in terms {
            let weight = weight * scale;
            let (start, offsets) = match domain {
                Domain::One(value) => (*value, Offsets::Listed(vec![(0, BigInt::ZERO)])),
                Domain::Few(values) => {
                    let offsets = values.iter().map(|value| centred(weight * (*value - values[0])));
                    (values[0], Offsets::Listed(offsets.enumerate().collect()))
                }
                Domain::Range(low, high) => (
                    residue(low),
                    Offsets::Stepped { step: centred(weight), first: BigInt::ZERO, last: high - low },
                ),
                Domain::Any => return None,
            };
            let [low, high] = offsets.bounds();
            sum.base += weight * start;
            sum.low += low;
            sum.high += high;
            if &sum.high - &sum.low >= *MODULUS {
                return None;
            }
            sum.offsets.push(offsets);
        }
        Some(sum)
    }

    /// Looks for a scale at which the sum cannot wrap. Any such is sound.
    pub fn lift_somehow(
        constant: Field,
        terms: &[Term<'_>],
        last_scale: Option<Field>,
        work: &mut usize,
    ) -> Option<(Field, Self)> {
        let lift = |scale| Some((scale, Self::lift(constant, terms, scale)?));
        last_scale.and_then(lift).or_else(|| {
            let steps = terms.iter().flat_map(|&(weight, domain)| match domain {
                Domain::Few(values) => {
                    values[1..].iter().map(|value| weight * (*value - values[0])).collect()
                }
                Domain::Range(..) => vec![weight],
                Domain::One(_) | Domain::Any => vec![],
            });
            let steps: Vec<Field> = steps.collect();
            let units = [0, steps.len() - 1, steps.len() / 2].into_iter().take(steps.len());
            units
                .map(|unit| scale::common_denominator(&steps, steps[unit], work))
                .chain([Field::ONE])
                .find_map(lift)
        })
    }

    /// Integers between which one lies that has the sum's residue.
    pub fn bounds(&self) -> [BigInt; 2] {
        let base = centred(self.base);
        [&base + &self.low, &base + &self.high]
    }

    /// Given that the sum is zero: for each of the terms that it was lifted from, a domain that may be narrower.
    pub fn solve(mut self, terms: &[Term<'_>]) -> Result<Vec<Option<Domain>>, NoSolution> {
        let target = at_least(&self.low, -self.base);
        if target > self.high {
            return Err(NoSolution);
        }
        self.narrow_by_size(&target)?;
        self.narrow_by_parity(target)?;
        Ok(self.offsets.into_iter().zip(terms).map(|(offsets, term)| offsets.narrowed(term.1)).collect())
    }

    /// A term must make up what the others cannot. The widest goes first, so one pass reads off a binary number.
    fn narrow_by_size(&mut self, target: &BigInt) -> Result<(), NoSolution> {
        let mut widest: Vec<_> = self.offsets.iter_mut().map(|offsets| (offsets.bounds(), offsets)).collect();
        widest.sort_by_cached_key(|([low, high], _)| low - high);
        for ([low, high], offsets) in widest {
            let (others_low, others_high) = (&self.low - low, &self.high - high);
            offsets.keep_between(&(target - &others_high), &(target - &others_low))?;
            let [low, high] = offsets.bounds();
            (self.low, self.high) = (others_low + low, others_high + high);
        }
        Ok(())
    }

    /// The only term that can change some low bits must get them right.
    fn narrow_by_parity(&mut self, target: BigInt) -> Result<(), NoSolution> {
        let mut missing = self.offsets.iter().fold(target, |missing, offsets| missing - offsets.any());
        let mut open: Vec<_> =
            self.offsets.iter_mut().filter_map(|offsets| Some((offsets.agreeing_bits()?, offsets))).collect();
        open.sort_by_key(|&(bits, _)| std::cmp::Reverse(bits));
        while let Some((own, offsets)) = open.pop() {
            if missing.trailing_zeros().is_some_and(|zeros| zeros < own) {
                return Err(NoSolution);
            }
            let Some(&(others, _)) = open.last().filter(|next| next.0 > own) else { break };
            missing += offsets.any();
            offsets.keep_congruent(&missing, others)?;
            missing -= offsets.any();
            if offsets.agreeing_bits().is_some() {
                break;
            }
        }
        Ok(())
    }
}
