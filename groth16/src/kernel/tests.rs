//! Every kernel against arkworks, on every engine that this processor has.

use std::array::from_fn;

use ark_bn254::{Fq, Fq2, FqConfig, Fr, FrConfig, g1, g2};
use ark_ec::short_weierstrass::{Affine, Projective};
use ark_ec::{CurveGroup, PrimeGroup, VariableBaseMSM};
use ark_ff::{AdditiveGroup, BigInt, BigInteger, FftField, Field, MontConfig, PrimeField, UniformRand};
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use super::buckets::Buckets;
use super::digits::windows;
use super::lanes::{Backend, Complex, Element, Kernel, Lanes, WIDTH};
use super::*;
use crate::points::{Points, encode, point_bytes};
use crate::progress::Share;

/// Often one whose stored limbs are at an edge, where carries and reductions go wrong.
fn awkward_element<M: MontConfig<4>>(rng: &mut StdRng) -> Element<M> {
    let stored = Element::<M>::new_unchecked;
    let small = stored(BigInt::from(rng.gen_range(0..3u64)));
    let element = match rng.gen_range(0..6) {
        0 => small,
        1 => stored(BigInt::one() << rng.gen_range(0..254)) - small,
        2 => stored(BigInt::one() << (52 * rng.gen_range(1..5))) - small,
        3 => stored(M::MODULUS >> 1) + small,
        4 => stored(BigInt::one() << (29 * rng.gen_range(1..9))) - small,
        _ => Element::rand(rng),
    };
    if rng.r#gen() { element } else { -element }
}

fn awkward_scalar(rng: &mut StdRng) -> Fr {
    let scalar = match rng.gen_range(0..6) {
        0 => Fr::from(rng.gen_range(0..2)),
        1 => Fr::from(rng.r#gen::<u32>()),
        2 => Fr::from(2).pow([rng.gen_range(0..254)]) - Fr::from(rng.gen_range(0..2)),
        3 => Fr::from(Fr::MODULUS_MINUS_ONE_DIV_TWO),
        _ => Fr::rand(rng),
    };
    if rng.r#gen() { scalar } else { -scalar }
}

/// Distinct points, among repeats, opposites, sums of earlier points, and infinity.
fn awkward_points<C: Curve>(rng: &mut StdRng, count: usize) -> Vec<Affine<C>> {
    let (mut fresh, step) = (Projective::<C>::rand(rng), Projective::<C>::rand(rng));
    let mut points = vec![fresh; 2];
    for index in 2..count + 2 {
        fresh += step;
        let earlier = points[rng.gen_range(index.saturating_sub(4)..index)];
        let choices = [earlier, -earlier, earlier + points[index - 1], Projective::ZERO, fresh, fresh, fresh];
        points.push(choices[rng.gen_range(0..choices.len())]);
    }
    Projective::normalize_batch(&points[2..])
}

struct CheckLanes;

impl Kernel for CheckLanes {
    fn run<B: Backend>(self) {
        check_lanes::<Fr, B::Prime<FrConfig>>(awkward_element);
        check_lanes::<Fq, B::Prime<FqConfig>>(awkward_element);
        check_lanes::<_, Complex<B::Prime<FqConfig>>>(|rng| {
            Fq2::new(awkward_element(rng), awkward_element(rng))
        });
    }
}

/// Runs random programs, since a back end may keep intermediate values unreduced.
fn check_lanes<F: Field, L: Lanes<Element = F>>(element: impl Fn(&mut StdRng) -> F) {
    let rng = &mut StdRng::seed_from_u64(1);
    for _ in 0..3000 {
        let mut expected: Vec<[F; WIDTH]> = (0..2).map(|_| from_fn(|_| element(rng))).collect();
        let mut found: Vec<L> = expected.iter().map(|values| L::load(values.each_ref())).collect();
        for known in 2..10 {
            let (i, j) = (rng.gen_range(0..known), rng.gen_range(0..known));
            let (x, y) = (expected[i], expected[j]);
            let (lanes, values) = match rng.gen_range(0..4) {
                0 => (found[i].add(&found[j]), from_fn(|k| x[k] + y[k])),
                1 => (found[i].sub(&found[j]), from_fn(|k| x[k] - y[k])),
                2 => (found[i].mul(&found[j]), from_fn(|k| x[k] * y[k])),
                _ => (found[i].square(), x.map(|x| x.square())),
            };
            assert_eq!(lanes.store(), values);
            found.push(lanes);
            expected.push(values);
        }
    }
}

#[test]
fn lanes_do_field_arithmetic() {
    Engine::available().into_iter().for_each(|(_, engine)| engine.run(CheckLanes));
}

#[test]
fn digits_add_up_to_their_scalar() {
    let rng = &mut StdRng::seed_from_u64(2);
    for (scalar, width) in (0..3000).map(|round| (awkward_scalar(rng), 2 + round % 15)) {
        let signed = Signed::new(&scalar);
        let sum = (0..windows(signed.bits(), width)).rev().fold(Fr::ZERO, |sum, window| {
            let (size, negative) = signed.digit(window, width);
            assert!(size <= 1 << (width - 1));
            sum * Fr::from(1 << width) + Fr::from(if negative { -(size as i64) } else { size as i64 })
        });
        assert_eq!(sum, scalar, "width {width}");
    }
}

fn check_buckets<C: Curve>() {
    let rng = &mut StdRng::seed_from_u64(3);
    let points = awkward_points::<C>(rng, 4000);
    let same = vec![Projective::<C>::generator().into_affine(); 3000];
    for (points, count) in [(&points, 1), (&points, 3), (&points, 1500), (&same, 2)] {
        let targets: Vec<_> = points.iter().map(|_| rng.gen_range(0..count)).collect();
        let mut expected = vec![Projective::ZERO; count];
        targets.iter().zip(points).for_each(|(&target, point)| expected[target] += point);
        for (name, engine) in Engine::available() {
            let mut buckets = Buckets::new(engine, count);
            targets.iter().zip(points).for_each(|(&target, point)| buckets.add(target, point));
            assert!(buckets.finish() == expected, "{name}, {count} buckets");
        }
    }
}

#[test]
fn buckets_hold_their_sums() {
    check_buckets::<g1::Config>();
    check_buckets::<g2::Config>();
}

fn check_msm<C: Curve>(sizes: &[usize]) {
    let rng = &mut StdRng::seed_from_u64(4);
    let kinds: [fn(&mut StdRng) -> Fr; 4] =
        [awkward_scalar, |rng| Fr::from(rng.r#gen::<bool>()), |_| Fr::ZERO, |_| Fr::ONE / Fr::from(7)];
    for &size in sizes {
        let points = awkward_points::<C>(rng, size);
        let mut bytes = vec![0; size * point_bytes::<C>()];
        encode(&points, &mut bytes);
        for kind in &kinds[..if size > 5000 { 1 } else { kinds.len() }] {
            let scalars: Vec<_> = (0..size).map(|_| kind(rng)).collect();
            let expected = Projective::<C>::msm(&points, &scalars).unwrap();
            let scalars: Vec<_> = scalars.iter().map(Signed::new).collect();
            for (name, engine) in Engine::available() {
                let found = msm(engine, Points::new(&bytes), &scalars, Slice::WHOLE, Share::UNREPORTED);
                assert_eq!(found, Some(expected), "{name}, {size} points");
            }
        }
    }
}

#[test]
fn multi_scalar_multiplication_matches_arkworks() {
    check_msm::<g1::Config>(&[0, 1, 2, 3, 7, 8, 9, 33, 100, 300, 1000, 2500, 40_000]);
    check_msm::<g2::Config>(&[0, 1, 2, 9, 100, 1500]);
}

#[test]
fn an_unreduced_coordinate_is_refused() {
    let mut bytes = vec![0; point_bytes::<g1::Config>()];
    bytes[..32].copy_from_slice(&Fq::MODULUS.to_bytes_le());
    let points = Points::<g1::Config>::new(&bytes);
    assert_eq!(
        msm(Engine::detect(), points, &[Signed::new(&Fr::ONE)], Slice::WHOLE, Share::UNREPORTED),
        None
    );
}

fn check_fixed_base<C: Curve>(table_sizes: &[usize]) {
    let rng = &mut StdRng::seed_from_u64(5);
    let scalars: Vec<_> = (0..300).map(|_| awkward_scalar(rng)).collect();
    let expected: Vec<_> = scalars.iter().map(|scalar| Projective::<C>::generator() * scalar).collect();
    for &uses in table_sizes {
        for (name, engine) in Engine::available() {
            assert!(FixedBase::<C>::new(engine, uses).multiply(&scalars) == expected, "{name}, {uses} uses");
        }
    }
}

#[test]
fn fixed_base_multiplication_matches_arkworks() {
    check_fixed_base::<g1::Config>(&[0, 10, 100, 1000, 10_000, 1_000_000]);
    check_fixed_base::<g2::Config>(&[1, 3000]);
}

#[test]
fn extension_matches_two_arkworks_transforms() {
    let rng = &mut StdRng::seed_from_u64(6);
    for size in (0..=13).chain([16]).map(|power| 1 << power) {
        let values: Vec<Fr> = (0..size).map(|_| awkward_element(rng)).collect();
        let domain = Radix2EvaluationDomain::<Fr>::new(size).unwrap();
        let coset = domain.get_coset(Fr::get_root_of_unity(2 * size as u64).unwrap()).unwrap();
        let expected = coset.fft(&domain.ifft(&values));
        for (name, engine) in Engine::available() {
            let mut found = values.clone();
            Extender::new(engine, size).extend(&mut found);
            assert!(found == expected, "{name}, {size} values");
        }
    }
}
