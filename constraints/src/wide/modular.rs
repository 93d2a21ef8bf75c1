//! Arithmetic modulo a constant. A value is any integer of its class, and is reduced only when its limbs grow too many
//! or too large, or when its canonical value is asked for.
//!
//! A reduction first *folds* the high limbs into the low ones, which is linear and so free. Modulo 13 with limbs of 2 bits,
//! 16 is 4 - 1 and 64 is -1, so `[a, b, c, d]` becomes `[a - c - d, b + c]`. That leaves a quotient about as large as one limb,
//! where it would have been as large as the modulus.

use std::rc::Rc;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use zksc_witness::program::{Arith, LimbOp};

use super::carries::radix;
use super::interval::Interval;
use super::limbs::{Limb, Limbs, field_of};
use super::{Standing, Wide};
use crate::bits::Flag;
use crate::builder::Builder;

/// A sum is reduced once a limb has more bits. Folding adds at most 64 + 11, which still leaves it a row of its own.
pub const SUM_BITS: usize = 160;
/// An operand is reduced first if the product's limbs would have more bits, since they make the later carries costly.
pub const PRODUCT_BITS: usize = 120;
/// The same if it would have more limbs than this many numbers do, or than `PRODUCT_LIMBS`: its constraints are dense.
const DEGREE: usize = 4;
const PRODUCT_LIMBS: usize = 100;

/// The weight of each of `length` limbs. Past the modulus's own `count`, it is the congruent number that is nearest zero.
fn weights(modulus: &BigUint, width: usize, count: usize, length: usize) -> Vec<BigInt> {
    let modulus = BigInt::from(modulus.clone());
    let half: BigInt = &modulus >> 1;
    let mut weights = vec![BigInt::from(1)];
    while weights.len() < length {
        let next: BigInt = &weights[weights.len() - 1] << width;
        weights.push(if weights.len() < count { next } else { (next + &half).mod_floor(&modulus) - &half });
    }
    weights
}

/// `count` digits of either sign that are each as small as can be. The last takes what is left.
fn balanced_digits(value: &BigInt, width: usize, count: usize) -> Vec<BigInt> {
    let (mut rest, half) = (value.clone(), BigInt::from(1) << (width - 1));
    let mut digits = Vec::with_capacity(count);
    for _ in 1..count {
        let higher = (&rest + &half) >> width;
        digits.push(rest - (&higher << width));
        rest = higher;
    }
    digits.push(rest);
    digits
}

impl Builder<'_> {
    /// A congruent number with no more limbs than the modulus, unless that would not be smaller.
    fn folded(&mut self, number: &Limbs, modulus: &BigUint) -> Limbs {
        let (width, count) = (number.width, (modulus.bits() as usize).div_ceil(number.width));
        let weights = weights(modulus, width, count, number.len());
        let terms = number
            .parts
            .iter()
            .zip(&weights)
            .map(|(limb, weight)| limb.range.times(&Interval::point(weight.clone())));
        let range = terms.fold(Interval::default(), |sum, term| sum.plus(&term));
        if range.size() >= number.range.size() {
            return number.clone();
        }
        let rows: Vec<_> = weights.iter().map(|weight| balanced_digits(weight, width, count)).collect();
        let limb =
            |column: usize| Limb::weighted(number.parts.iter().zip(rows.iter().map(|row| &row[column])));
        let matrix = self.program.constants(rows.iter().flatten().map(field_of));
        let reg = self.program.limbs(LimbOp::Combine, &[number.reg, matrix]);
        Limbs::new(width, (0..count).map(limb).collect(), reg).within(&range)
    }

    /// A congruent number that is not negative, and is as small as folding makes it.
    fn natural(&mut self, number: &Limbs, modulus: &BigUint) -> Limbs {
        let (number, modulus) = (self.folded(number, modulus), BigInt::from(modulus.clone()));
        self.limbs_plus(&number, &(-number.range.low.div_floor(&modulus).min(BigInt::ZERO) * modulus))
    }

    /// Folds a factor if its limbs grow by less than their width, as they do for a modulus that is nearly a power of two.
    /// Its products then take fewer constraints, and shorter ones.
    pub fn fold_if_cheap(&mut self, wide: &mut Wide, modulus: &BigUint) {
        let limbs = self.limbs_of(wide);
        if matches!(wide.standing, Standing::Congruent)
            && limbs.len() * limbs.width >= modulus.bits() as usize + limbs.width
        {
            let folded = self.folded(&limbs, modulus);
            if folded.limb_size() < limbs.limb_size() + limbs.width {
                *wide = self.modular(folded, modulus);
            }
        }
    }

    /// The remainder of `guard * number`, of so many bits. With none, the number must be a multiple.
    fn remainder(&mut self, number: &Limbs, modulus: &BigUint, bits: usize, guard: Flag) -> Wide {
        let (number, divisor) =
            (self.natural(number, modulus), self.constant_limbs(&modulus.clone().into(), number.width));
        let quotients = Interval::point(&number.range.high / &divisor.range.low);
        let [_, remainder] = self.long_division(&number, &divisor, [quotients.bits(), bits], guard);
        Wide { standing: Standing::Remainder(Rc::new(divisor)), ..remainder }
    }

    pub fn reduced(&mut self, number: &Limbs, modulus: &BigUint) -> Wide {
        if let Some(value) = number.as_constant() {
            return self.wide_constant(value.mod_floor(&modulus.clone().into()).magnitude(), number.width);
        }
        let always = self.flag(true);
        self.remainder(number, modulus, (modulus - 1_u8).bits() as usize, always)
    }

    pub fn require_multiple(&mut self, number: &Limbs, modulus: &BigUint, guard: Flag) {
        self.remainder(number, modulus, 0, guard);
    }

    /// Makes the number that the circuit holds the value itself. Only a `Congruent` one needs its modulus.
    pub fn settle(&mut self, wide: &mut Wide, modulus: Option<&BigUint>) {
        if let Standing::Congruent = wide.standing {
            let limbs = self.limbs_of(wide);
            *wide = self.reduced(&limbs, modulus.expect("only a modular number is merely congruent"));
        }
        if let Standing::Remainder(divisor) = std::mem::replace(&mut wide.standing, Standing::Exact) {
            let always = self.flag(true);
            self.require_at_most(wide, 1, &divisor, always);
            let below = Interval { low: BigInt::ZERO, high: &divisor.range.high - 1 };
            wide.limbs = wide.limbs.take().map(|limbs| limbs.within(&below));
        }
    }

    /// The result of a sum or a product, which goes on into others.
    pub fn modular(&mut self, number: Limbs, modulus: &BigUint) -> Wide {
        if number.limb_size() > SUM_BITS {
            self.reduced(&number, modulus)
        } else {
            Wide::congruent(self.tidied(number))
        }
    }

    /// Which of two factors to reduce before they are multiplied, if either.
    pub fn oversized(&mut self, factors: [&mut Wide; 2], modulus: &BigUint) -> Option<usize> {
        let limbs = factors.map(|factor| self.limbs_of(factor));
        let [a, b] = &limbs;
        let count = (modulus.bits() as usize).div_ceil(a.width);
        let most = (DEGREE * count).min(PRODUCT_LIMBS).max(2 * count);
        let is_small = |limbs: &Limbs| limbs.len() <= count && limbs.limb_size() <= limbs.width + 8;
        let fits = a.len() + b.len() - 1 <= most && a.limb_size() + b.limb_size() <= PRODUCT_BITS;
        let candidates = (0..2).filter(|&side| !fits && !is_small(&limbs[side]));
        candidates.max_by_key(|&side| (limbs[side].len(), limbs[side].limb_size()))
    }

    /// The inverse where the guard holds, which requires that there is one, and else zero.
    pub fn modular_inverse(&mut self, number: &Limbs, modulus: &BigUint, guard: Flag) -> Wide {
        let (natural, divisor) =
            (self.natural(number, modulus), self.constant_limbs(&modulus.clone().into(), number.width));
        let mut inverse = self.hinted_inverse(&natural, &divisor, modulus.bits() as usize, guard);
        let limbs = self.limbs_of(&mut inverse);
        let product = self.limb_product(number, &limbs);
        let one = self.constant_limbs(&1.into(), number.width);
        let excess = self.limb_sum(Arith::Sub, &product, &one);
        self.require_multiple(&excess, modulus, guard);
        Wide { standing: Standing::Remainder(Rc::new(divisor)), ..inverse }
    }

    /// `dividend / divisor` where the guard holds, and else zero. The caller answers for the divisor not being zero.
    pub fn modular_quotient(
        &mut self,
        dividend: &Limbs,
        divisor: &Limbs,
        modulus: &BigUint,
        guard: Flag,
    ) -> Wide {
        let (width, bits) = (divisor.width, modulus.bits() as usize);
        let [top, bottom] = [dividend, divisor].map(|number| self.natural(number, modulus).reg);
        let (top, whole) = (self.gated_list(top, guard), self.constant_limbs(&modulus.clone().into(), width));
        let top = self.program.limbs(LimbOp::Remainder(radix(width, bits)), &[top, whole.reg]);
        let inverse = self.program.limbs(LimbOp::Inverse(radix(width, bits)), &[bottom, whole.reg]);
        let unreduced = self.program.limbs(LimbOp::Arith(Arith::Mul), &[top, inverse]);
        let mut quotient = self.hinted(LimbOp::Remainder, &[unreduced, whole.reg], bits, width);
        self.require_zero_if_skipped(&mut quotient, guard);

        let limbs = self.limbs_of(&mut quotient);
        let product = self.limb_product(divisor, &limbs);
        let excess = self.limb_sum(Arith::Sub, &product, dividend);
        self.require_multiple(&excess, modulus, guard);
        Wide { standing: Standing::Remainder(Rc::new(whole)), ..quotient }
    }
}
