//! Lanes in ordinary registers, one element after another.
//!
//! Whether a sum needs reducing is a coin toss, so these operations select where arkworks branches.

use std::array::from_fn;
use std::hint::select_unpredictable;
use std::marker::PhantomData;

use ark_ff::{BigInt, MontConfig};

use super::lanes::{Backend, Element, Lanes, WIDTH};

pub type Limbs = [u64; 4];

/// A way to multiply two elements.
pub trait Multiplier {
    fn multiply<M: MontConfig<4>>(left: &Element<M>, right: &Element<M>) -> Element<M>;
}

#[cfg(not(target_family = "wasm"))]
pub struct Portable;

#[cfg(not(target_family = "wasm"))]
impl Multiplier for Portable {
    #[inline(always)]
    fn multiply<M: MontConfig<4>>(left: &Element<M>, right: &Element<M>) -> Element<M> {
        *left * right
    }
}

impl<U: Multiplier> Backend for U {
    type Prime<M: MontConfig<4>> = Serial<M, U>;
}

pub struct Serial<M: MontConfig<4>, U>([Element<M>; WIDTH], PhantomData<U>);

impl<M: MontConfig<4>, U: Multiplier> Lanes for Serial<M, U> {
    type Element = Element<M>;

    #[inline(always)]
    fn load(elements: [&Element<M>; WIDTH]) -> Self {
        Serial(from_fn(|lane| *elements[lane]), PhantomData)
    }

    #[inline(always)]
    fn store(&self) -> [Element<M>; WIDTH] {
        self.0
    }

    #[inline(never)]
    fn add(&self, other: &Self) -> Self {
        Serial(from_fn(|lane| add(&self.0[lane], &other.0[lane])), PhantomData)
    }

    #[inline(never)]
    fn sub(&self, other: &Self) -> Self {
        Serial(from_fn(|lane| sub(&self.0[lane], &other.0[lane])), PhantomData)
    }

    #[inline(never)]
    fn mul(&self, other: &Self) -> Self {
        Serial(from_fn(|lane| U::multiply(&self.0[lane], &other.0[lane])), PhantomData)
    }
}

#[inline(always)]
pub fn add<M: MontConfig<4>>(left: &Element<M>, right: &Element<M>) -> Element<M> {
    reduce(add_limbs(left.0.0, right.0.0))
}

#[inline(always)]
fn sub<M: MontConfig<4>>(left: &Element<M>, right: &Element<M>) -> Element<M> {
    let (difference, negative) = sub_limbs(left.0.0, right.0.0);
    let correction = from_fn(|limb| select_unpredictable(negative, M::MODULUS.0[limb], 0));
    Element::new_unchecked(BigInt(add_limbs(difference, correction)))
}

#[inline(always)]
pub fn negate_if<M: MontConfig<4>>(negate: bool, element: Element<M>) -> Element<M> {
    let limbs = element.0.0;
    let negate = negate & (limbs.iter().fold(0, |bits, limb| bits | limb) != 0);
    let (opposite, _) = sub_limbs(M::MODULUS.0, limbs);
    Element::new_unchecked(BigInt(from_fn(|limb| select_unpredictable(negate, opposite[limb], limbs[limb]))))
}

/// Takes a number below twice the modulus.
#[inline(always)]
pub fn reduce<M: MontConfig<4>>(limbs: Limbs) -> Element<M> {
    let (less, negative) = sub_limbs(limbs, M::MODULUS.0);
    Element::new_unchecked(BigInt(from_fn(|limb| select_unpredictable(negative, limbs[limb], less[limb]))))
}

#[inline(always)]
fn add_limbs(mut left: Limbs, right: Limbs) -> Limbs {
    let mut carry = false;
    for (limb, other) in left.iter_mut().zip(right) {
        (*limb, carry) = limb.carrying_add(other, carry);
    }
    left
}

#[inline(always)]
fn sub_limbs(mut left: Limbs, right: Limbs) -> (Limbs, bool) {
    let mut borrow = false;
    for (limb, other) in left.iter_mut().zip(right) {
        (*limb, borrow) = limb.borrowing_sub(other, borrow);
    }
    (left, borrow)
}
