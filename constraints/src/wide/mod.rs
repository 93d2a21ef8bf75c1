//! Wide integers and modular numbers, which are too large for one wire.
//!
//! Such a number is a polynomial at `2^width`. Its *limbs* are linear combinations, each with an interval that is worked
//! out from the operands' and holds whatever the prover does. Sums are free, and a product takes one constraint for each
//! of its limbs. Limbs then outgrow their width, or go negative, and nothing is done about that until it must be.
//!
//! The one thing that relates such polynomials is an equation over the integers, `carries::require_sum_zero`. Everything
//! else is a hint of so many bits, and one of those equations:
//!
//! | For | The hints | The equation |
//! |---|---|---|
//! | `x` fits `n` bits, or `x >= 0` | `r` of `n` bits | `x = r` |
//! | `x / d`, `x % d` | `q`, `r`, and `s` for `r < d` | `x = q d + r`, `d - 1 - r = s` |
//! | `x` is 0 modulo `M` | `q` | `x = q M` |
//! | a smaller number that is `x` modulo `M` | `q`, `r` | `x = q M + r` |
//! | `1 / x` modulo `M` | `i`, `q` | `x i - 1 = q M` |
//! | `x / y` modulo `M`, where `y` is known not to be 0 | `r`, `q` | `y r - x = q M` |
//!
//! Under a guard, the left side is multiplied by it, so that a path that is not taken has zeros and cannot fail.
//!
//! | Module | Job |
//! |---|---|
//! | `interval`, `limbs` | the polynomials, and their sums and products |
//! | `digits` | numbers as bits |
//! | `carries` | the equation, and the hints that go with it |
//! | `modular` | arithmetic modulo a constant |
//! | `integer`, `cast`, `lower` | a gadget for each node |

mod carries;
mod cast;
mod digits;
mod integer;
mod interval;
mod limbs;
mod lower;
mod modular;

use std::rc::Rc;

use num_bigint::{BigInt, BigUint};
use zksc_ir::circuit::NodeId;

use crate::builder::Builder;
use crate::steps::Step;
use digits::Digits;
use limbs::Limbs;
pub use lower::Memo;

/// A wide or modular value in at least one of its two forms. The other is made when it is first needed.
#[derive(Clone)]
pub struct Wide {
    /// Of its limbs, which follows from its type.
    width: usize,
    digits: Option<Digits>,
    limbs: Option<Limbs>,
    standing: Standing,
    /// The node that is larger, if the prover is honest. That bounds quotients, and so no check rests on it.
    below: Option<NodeId>,
}

/// How the number that the circuit holds relates to the value.
#[derive(Clone)]
enum Standing {
    Exact,
    /// A remainder by this number. It is the value once it is shown to be below that, and until then only congruent.
    Remainder(Rc<Limbs>),
    /// Any integer that is congruent modulo its type's modulus.
    Congruent,
}

impl Wide {
    fn of_digits(digits: Digits, width: usize) -> Self {
        Self { width, digits: Some(digits), limbs: None, standing: Standing::Exact, below: None }
    }

    fn of_limbs(limbs: Limbs) -> Self {
        Self { width: limbs.width, digits: None, limbs: Some(limbs), standing: Standing::Exact, below: None }
    }

    fn congruent(limbs: Limbs) -> Self {
        Self { standing: Standing::Congruent, ..Self::of_limbs(limbs) }
    }
}

impl Builder<'_> {
    /// Narrow limbs leave room to carry many at once, and wide ones keep a product's constraints short.
    fn limb_width(&self, bits: usize) -> usize {
        match bits {
            _ if !self.steps.has(Step::WideLimbs) => (bits / 16).next_power_of_two().clamp(2, 32),
            ..=640 => 16,
            641..=4096 => 32,
            _ => 64,
        }
    }

    fn wide_constant(&mut self, value: &BigUint, width: usize) -> Wide {
        let limbs = self.constant_limbs(&BigInt::from(value.clone()), width);
        Wide { digits: Some(self.constant_digits(value)), ..Wide::of_limbs(limbs) }
    }

    /// The number that the circuit holds, whatever its standing.
    fn limbs_of(&mut self, wide: &mut Wide) -> Limbs {
        if wide.limbs.is_none() {
            wide.limbs =
                Some(self.limbs_of_digits(wide.digits.as_ref().expect("a value has a form"), wide.width));
        }
        wide.limbs.clone().expect("it was just made")
    }

    /// The same as bits. The number must not be `Congruent`, since that may be negative.
    fn digits_of(&mut self, wide: &mut Wide) -> Digits {
        if wide.digits.is_none() {
            let (limbs, always) = (self.limbs_of(wide), self.flag(true));
            let split = self.split(&limbs, limbs.range.bits(), always);
            (wide.digits, wide.limbs) = (split.digits, split.limbs.map(|proper| proper.within(&limbs.range)));
        }
        wide.digits.clone().expect("they were just made")
    }

    /// Limbs that are each within their width, as equal numbers then have equal ones.
    fn proper_limbs(&mut self, wide: &mut Wide) -> Limbs {
        if !self.limbs_of(wide).is_proper() {
            wide.limbs = wide.limbs.take().filter(|_| wide.digits.is_none());
            self.digits_of(wide);
        }
        self.limbs_of(wide)
    }
}
