//! Lanes for WebAssembly, which has neither a 128-bit product nor a carry flag.
//!
//! A value is nine limbs of 29 bits. A column of a product and of its reduction then has at most 18 terms of 58 bits,
//! which fit one word, so carries are taken once for each column and not once for each term. Each row holds one limb of
//! all the lanes, so that sums become vector instructions. Values stay below twice the modulus, and are fully reduced
//! only when stored.

use std::array::from_fn;
use std::hint::black_box;
use std::marker::PhantomData;
use std::mem::{MaybeUninit, transmute};

use ark_ff::{BigInt, MontConfig};

use super::lanes::{Backend, Element, Lanes, WIDTH};

const BITS: usize = 29;
const COUNT: usize = 9;
const MASK: u64 = (1 << BITS) - 1;
/// Montgomery's form divides by 2^256, so the last round of a reduction clears only this many bits.
const LAST_BITS: usize = 256 - BITS * (COUNT - 1);

type Limbs = [u64; COUNT];
type Rows = [[i32; WIDTH]; COUNT];

/// Repeats a statement for each limb. The optimiser would leave loops of this size rolled.
macro_rules! each_limb {
    ($index:ident => $body:expr) => {
        each_limb!($index => $body; 0 1 2 3 4 5 6 7 8)
    };
    ($index:ident => $body:expr; $($value:literal)*) => {
        $({
            let $index: usize = $value;
            $body;
        })*
    };
}

pub struct Narrow;

impl Backend for Narrow {
    type Prime<M: MontConfig<4>> = Sliced<M>;
}

pub struct Sliced<M>(Rows, PhantomData<M>);

impl<M: MontConfig<4>> Sliced<M> {
    const MODULUS: Limbs = cut(M::MODULUS.0);

    #[inline(always)]
    fn from_lanes(limbs_of: impl Fn(usize) -> Limbs) -> Self {
        // Zeros would be written by `memory.fill`, which costs more than a sum.
        let mut rows = [[MaybeUninit::uninit(); WIDTH]; COUNT];
        #[expect(clippy::needless_range_loop, reason = "`lane` indexes each row, not the rows")]
        for lane in 0..WIDTH {
            let limbs = limbs_of(lane);
            each_limb!(i => rows[i][lane] = MaybeUninit::new(limbs[i] as i32));
        }
        // SAFETY: the loop has written every limb of every lane.
        Sliced(unsafe { transmute::<[[MaybeUninit<i32>; WIDTH]; COUNT], Rows>(rows) }, PhantomData)
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> Limbs {
        // This keeps the optimiser from using vectors of 64-bit products, which engines emulate slowly.
        let lane = black_box(lane) % WIDTH;
        from_fn(|i| u64::from(self.0[i][lane] as u32))
    }

    /// Takes each limb of each lane of a number that is at least `-multiple` times the modulus, and adds that much if
    /// it is negative.
    #[inline(always)]
    fn raised(multiple: i32, limb: impl Fn(usize, usize) -> i32) -> Self {
        Self::from_lanes(|lane| {
            let mut carry = 0;
            each_limb!(i => carry = (limb(i, lane) + carry) >> BITS);
            // The last carry is all ones for a negative number, and otherwise zero.
            let (mut limbs, mut sum) = ([0; COUNT], 0);
            each_limb!(i => {
                sum = limb(i, lane) + (carry & Self::modulus(multiple, i)) + (sum >> BITS);
                limbs[i] = sum as u64 & MASK;
            });
            limbs
        })
    }

    #[inline(always)]
    fn modulus(multiple: i32, limb: usize) -> i32 {
        multiple * Self::MODULUS[limb] as i32
    }

    /// A product over 2^256, from its term for each pair of limbs. The result is below `4p^2 / 2^256 + p`, and so
    /// below `2p`.
    #[inline(always)]
    fn reduced(term: impl Fn(usize, usize) -> u64) -> Limbs {
        let (mut factors, mut limbs, mut column) = ([0; COUNT], [0; COUNT], 0_u64);
        each_limb!(k => {
            column >>= BITS;
            each_limb!(i => if i <= k { column += term(i, k.wrapping_sub(i)) });
            each_limb!(i => if i < k { column += factors[i] * Self::MODULUS[k.wrapping_sub(i) % COUNT] });
            let mask = if k == COUNT - 1 { (1 << LAST_BITS) - 1 } else { MASK };
            factors[k] = column.wrapping_mul(M::INV & MASK) & mask;
            column += factors[k] * Self::MODULUS[0];
        });
        each_limb!(k => {
            let low = (column & MASK) >> LAST_BITS;
            column >>= BITS;
            each_limb!(i => if i > k {
                let j = (COUNT + k - i) % COUNT;
                column += term(i, j) + factors[i] * Self::MODULUS[j];
            });
            limbs[k] = (low | column << (BITS - LAST_BITS)) & MASK;
        });
        limbs
    }
}

impl<M: MontConfig<4>> Lanes for Sliced<M> {
    type Element = Element<M>;

    #[inline(never)]
    fn load(elements: [&Element<M>; WIDTH]) -> Self {
        Self::from_lanes(|lane| cut(elements[lane].0.0))
    }

    #[inline(never)]
    fn store(&self) -> [Element<M>; WIDTH] {
        let least = Self::raised(1, |i, lane| self.0[i][lane] - Self::modulus(1, i));
        from_fn(|lane| Element::new_unchecked(BigInt(join(least.lane(lane)))))
    }

    #[inline(never)]
    fn add(&self, other: &Self) -> Self {
        Self::raised(2, |i, lane| self.0[i][lane] + other.0[i][lane] - Self::modulus(2, i))
    }

    #[inline(never)]
    fn sub(&self, other: &Self) -> Self {
        Self::raised(2, |i, lane| self.0[i][lane] - other.0[i][lane])
    }

    #[inline(never)]
    fn mul(&self, other: &Self) -> Self {
        Self::from_lanes(|lane| {
            let (left, right) = (self.lane(lane), other.lane(lane));
            Self::reduced(|i, j| left[i] * right[j])
        })
    }

    #[inline(never)]
    fn square(&self) -> Self {
        Self::from_lanes(|lane| {
            let limbs = self.lane(lane);
            Self::reduced(|i, j| if i > j { 0 } else { (limbs[i] << u32::from(i < j)) * limbs[j] })
        })
    }
}

#[inline(always)]
const fn cut(words: [u64; 4]) -> Limbs {
    let mut limbs = [0; COUNT];
    each_limb!(i => {
        let (word, offset) = (BITS * i / 64, BITS * i % 64);
        let above = if offset + BITS > 64 && word < 3 { words[word + 1] << (64 - offset) } else { 0 };
        limbs[i] = (words[word] >> offset | above) & MASK;
    });
    limbs
}

/// Takes a number below 2^256.
#[inline(always)]
fn join(limbs: Limbs) -> [u64; 4] {
    let mut words = [0; 4];
    each_limb!(i => {
        let (word, offset) = (BITS * i / 64, BITS * i % 64);
        words[word] |= limbs[i] << offset;
        if offset + BITS > 64 && word < 3 {
            words[word + 1] |= limbs[i] >> (64 - offset);
        }
    });
    words
}
