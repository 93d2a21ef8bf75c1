//! Guesses what an equation was divided by. A wrong guess costs only a deduction, since `integers` checks the sizes.

use ark_ff::Field as _;
use num_bigint::BigInt;
use zksc_r1cs::Field;

use crate::domain::{MODULUS, centred, residue};

/// A fraction is believed if its two parts together are this many bits shorter than p. Few residues are by chance.
const MARGIN_BITS: u64 = 24;

/// A step may show its denominator only once others have shown theirs.
const PASSES: usize = 3;

/// A factor that makes integers of all those steps that are simple fractions of `unit`. It is never zero.
pub fn common_denominator(steps: &[Field], unit: Field, work: &mut usize) -> Field {
    let mut scale = unit.inverse().expect("a step is not zero");
    *work += 100;
    for _ in 0..PASSES {
        let before = scale;
        for step in steps {
            scale *= denominator(*step * scale, work).unwrap_or(Field::ONE);
        }
        if scale == before {
            break;
        }
    }
    scale
}

/// Each remainder of Euclid's algorithm on p and the value is a numerator for it. This takes the shortest fraction.
fn denominator(value: Field, work: &mut usize) -> Option<Field> {
    let size = BigInt::from(centred(value).magnitude().clone());
    *work += 2;
    if size.bits() < MODULUS.bits() / 2 {
        return None;
    }
    let (mut previous, mut current) = ((MODULUS.clone(), BigInt::ZERO), (size, BigInt::from(1)));
    let (mut shortest, mut best) = (MODULUS.bits() - MARGIN_BITS, None);
    while current.0 != BigInt::ZERO && current.1.bits() < shortest {
        *work += 2;
        let bits = current.0.bits() + current.1.bits();
        if bits < shortest {
            (shortest, best) = (bits, Some(current.1.clone()));
        }
        let quotient = &previous.0 / &current.0;
        let next = (previous.0 - &quotient * &current.0, previous.1 + &quotient * &current.1);
        previous = std::mem::replace(&mut current, next);
    }
    best.as_ref().map(residue)
}
