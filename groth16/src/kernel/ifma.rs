//! Lanes in AVX-512 registers, multiplied with IFMA's 52-bit instructions.
//!
//! A value is five limbs of 52 bits, each register holding one limb of all eight lanes. Values stay below twice
//! the modulus, and are fully reduced only when stored.

use std::arch::x86_64::*;
use std::array::from_fn;
use std::marker::PhantomData;
use std::mem::transmute;

use ark_ff::{BigInt, MontConfig};

use super::lanes::{Backend, Element, Kernel, Lanes, WIDTH};

type Limbs = [__m512i; 5];
const MASK: u64 = (1 << 52) - 1;

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma")
}

/// The only way to reach [`Ifma`] and [`Vector`].
#[target_feature(enable = "avx512f,avx512ifma")]
pub fn run(kernel: impl Kernel) {
    kernel.run::<Ifma>();
}

struct Ifma;

impl Backend for Ifma {
    type Prime<M: MontConfig<4>> = Vector<M>;
}

struct Vector<M>(Limbs, PhantomData<M>);

impl<M: MontConfig<4>> Vector<M> {
    const MODULUS: [u64; 5] = split(M::MODULUS.0, 1);
    const TWICE_MODULUS: [u64; 5] = split(M::MODULUS.0, 2);
}

impl<M: MontConfig<4>> Lanes for Vector<M> {
    type Element = Element<M>;

    #[inline(always)]
    fn load(elements: [&Element<M>; WIDTH]) -> Self {
        // SAFETY: only `run` names this type, so the instructions exist.
        Vector(unsafe { load(from_fn(|lane| &elements[lane].0.0)) }, PhantomData)
    }

    #[inline(always)]
    fn store(&self) -> [Element<M>; WIDTH] {
        // SAFETY: as in `load`.
        let words = unsafe { store(reduce(self.0, &Self::MODULUS)) };
        from_fn(|lane| Element::new_unchecked(BigInt(words[lane % 4][lane / 4])))
    }

    #[inline(always)]
    fn add(&self, other: &Self) -> Self {
        // SAFETY: as in `load`.
        Vector(unsafe { add(&self.0, &other.0, &Self::TWICE_MODULUS) }, PhantomData)
    }

    #[inline(always)]
    fn sub(&self, other: &Self) -> Self {
        // SAFETY: as in `load`.
        Vector(unsafe { sub(&self.0, &other.0, &Self::TWICE_MODULUS) }, PhantomData)
    }

    #[inline(always)]
    fn mul(&self, other: &Self) -> Self {
        // SAFETY: as in `load`.
        Vector(unsafe { mul::<M>(&self.0, &other.0) }, PhantomData)
    }
}

/// The limbs of `factor` times a number. They may exceed 52 bits, which sums allow and products do not.
const fn split([a, b, c, d]: [u64; 4], factor: u64) -> [u64; 5] {
    [
        factor * (a & MASK),
        factor * ((a >> 52 | b << 12) & MASK),
        factor * ((b >> 40 | c << 24) & MASK),
        factor * ((c >> 28 | d << 36) & MASK),
        factor * (d >> 16),
    ]
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(value: u64) -> __m512i {
    _mm512_set1_epi64(value as i64)
}

/// Transposes the 4 by 4 matrix in the low halves, and the one in the high halves.
#[inline]
#[target_feature(enable = "avx512f")]
fn transpose([a, b, c, d]: [__m512i; 4]) -> [__m512i; 4] {
    let (even_ab, odd_ab) = (_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b));
    let (even_cd, odd_cd) = (_mm512_unpacklo_epi64(c, d), _mm512_unpackhi_epi64(c, d));
    let first = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    let second = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    [
        _mm512_permutex2var_epi64(even_ab, first, even_cd),
        _mm512_permutex2var_epi64(odd_ab, first, odd_cd),
        _mm512_permutex2var_epi64(even_ab, second, even_cd),
        _mm512_permutex2var_epi64(odd_ab, second, odd_cd),
    ]
}

#[inline]
#[target_feature(enable = "avx512f")]
fn join(low: &[u64; 4], high: &[u64; 4]) -> __m512i {
    // SAFETY: each reference covers the 32 bytes that are read, and these loads need no alignment.
    let (low, high) =
        unsafe { (_mm256_loadu_si256(low.as_ptr().cast()), _mm256_loadu_si256(high.as_ptr().cast())) };
    _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high)
}

/// `low >> RIGHT | high << LEFT`
#[inline]
#[target_feature(enable = "avx512f")]
fn splice<const RIGHT: u32, const LEFT: u32>(low: __m512i, high: __m512i) -> __m512i {
    _mm512_or_si512(_mm512_srli_epi64::<RIGHT>(low), _mm512_slli_epi64::<LEFT>(high))
}

#[inline]
#[target_feature(enable = "avx512f")]
fn load(e: [&[u64; 4]; WIDTH]) -> Limbs {
    let [a, b, c, d] = transpose([join(e[0], e[4]), join(e[1], e[5]), join(e[2], e[6]), join(e[3], e[7])]);
    let mask = splat(MASK);
    [
        _mm512_and_si512(a, mask),
        _mm512_and_si512(splice::<52, 12>(a, b), mask),
        _mm512_and_si512(splice::<40, 24>(b, c), mask),
        _mm512_and_si512(splice::<28, 36>(c, d), mask),
        _mm512_srli_epi64::<16>(d),
    ]
}

/// Entry `k` holds the words of lanes `k` and `k + 4`.
#[inline]
#[target_feature(enable = "avx512f")]
fn store([a, b, c, d, e]: Limbs) -> [[[u64; 4]; 2]; 4] {
    let words =
        [splice::<0, 52>(a, b), splice::<12, 40>(b, c), splice::<24, 28>(c, d), splice::<36, 16>(d, e)];
    // SAFETY: both types are 256 bytes of plain integers.
    unsafe { transmute(transpose(words)) }
}

/// Brings the low limbs back to 52 bits. The top limb keeps the sign.
#[inline]
#[target_feature(enable = "avx512f")]
fn carry(mut limbs: Limbs) -> Limbs {
    for index in 0..4 {
        limbs[index + 1] = _mm512_add_epi64(limbs[index + 1], _mm512_srai_epi64::<52>(limbs[index]));
        limbs[index] = _mm512_and_si512(limbs[index], splat(MASK));
    }
    limbs
}

/// In each lane, `preferred` unless it is negative.
#[inline]
#[target_feature(enable = "avx512f")]
fn unless_negative(mut preferred: Limbs, otherwise: Limbs) -> Limbs {
    let negative = _mm512_cmplt_epi64_mask(preferred[4], _mm512_setzero_si512());
    for index in 0..5 {
        preferred[index] = _mm512_mask_blend_epi64(negative, preferred[index], otherwise[index]);
    }
    preferred
}

#[inline]
#[target_feature(enable = "avx512f")]
fn minus(mut limbs: Limbs, constant: &[u64; 5]) -> Limbs {
    for index in 0..5 {
        limbs[index] = _mm512_sub_epi64(limbs[index], splat(constant[index]));
    }
    carry(limbs)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn reduce(limbs: Limbs, bound: &[u64; 5]) -> Limbs {
    unless_negative(minus(limbs, bound), limbs)
}

#[inline]
#[target_feature(enable = "avx512f")]
fn add(left: &Limbs, right: &Limbs, bound: &[u64; 5]) -> Limbs {
    let mut sum = *left;
    for index in 0..5 {
        sum[index] = _mm512_add_epi64(left[index], right[index]);
    }
    unless_negative(minus(sum, bound), carry(sum))
}

#[inline]
#[target_feature(enable = "avx512f")]
fn sub(left: &Limbs, right: &Limbs, bound: &[u64; 5]) -> Limbs {
    let (mut difference, mut raised) = (*left, *left);
    for index in 0..5 {
        difference[index] = _mm512_sub_epi64(left[index], right[index]);
        raised[index] = _mm512_add_epi64(difference[index], splat(bound[index]));
    }
    unless_negative(carry(difference), carry(raised))
}

/// `left * right / 2^256`. The result is below `4p^2 / 2^256 + p`, and so below `2p`.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn mul<M: MontConfig<4>>(left: &Limbs, right: &Limbs) -> Limbs {
    let zero = _mm512_setzero_si512();
    let mut t = [zero; 10];
    for i in 0..5 {
        // Five rounds divide by 2^260, so one side is taken 16 times. The multiplier ignores bits past 52.
        let factor = splice::<48, 4>(if i == 0 { zero } else { left[i - 1] }, left[i]);
        for j in 0..5 {
            t[i + j] = _mm512_madd52lo_epu64(t[i + j], factor, right[j]);
            t[i + j + 1] = _mm512_madd52hi_epu64(t[i + j + 1], factor, right[j]);
        }
    }
    for i in 0..5 {
        let factor = _mm512_madd52lo_epu64(zero, t[i], splat(M::INV));
        for j in 0..5 {
            let limb = splat(Vector::<M>::MODULUS[j]);
            t[i + j] = _mm512_madd52lo_epu64(t[i + j], factor, limb);
            t[i + j + 1] = _mm512_madd52hi_epu64(t[i + j + 1], factor, limb);
        }
        t[i + 1] = _mm512_add_epi64(t[i + 1], _mm512_srli_epi64::<52>(t[i]));
    }
    carry([t[5], t[6], t[7], t[8], t[9]])
}
