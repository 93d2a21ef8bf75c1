//! The library's field tower and Miller loop, run natively beside arkworks, and the numbers that its arguments rest on.

use ark_bn254::{Bn254, Fq, Fq2, Fq6, Fq12, Fr, G1Affine, G2Affine};
use ark_ec::pairing::{MillerLoopOutput, Pairing};
use ark_ff::{Field, PrimeField, UniformRand, Zero};
use num_bigint::{BigInt, BigUint};
use rand::SeedableRng;
use rand::rngs::StdRng;
use serde_json::{Value as Json, json};
use zksc_lit_tests::process::Finish;

use crate::project::{Project, in_project};

const PROGRAM: &str = "
_Fq2 two(_Fq[2] x) { return new _Fq2(x[0], x[1]); }
_Fq6 six(_Fq[6] x) { return new _Fq6(two(x[..2]), two(x[2..4]), two(x[4..])); }
void main(_Fq[12] f, _Fq[6] s, _Fq[2] p, _Fq[4] q) {
  _Fq12 whole = new _Fq12(six(f[..6]), six(f[6..]));
  print(_div2(two(f[..2]), two(s[..2])));
  print(_mul6(whole.even, six(s)));
  print(_square12(whole));
  print(_times_slant(whole, six(s)));
  print(_frobenius_slant(six(s)));
  print(_miller_loop([_place(p[0], p[1])], [_twisted(q)], six(s)));
}";

/// The modules as one program, in which their names are its own.
fn library() -> Project {
    let modules = ["intrinsics", "tower", "weierstrass", "groth16"];
    let text: String = modules
        .map(|name| std::fs::read_to_string(in_project(&format!("frontend/std/{name}.zks"))).unwrap())
        .concat();
    Project::with_source(&(text.replace("\nimport ", "\n// ") + PROGRAM))
}

fn parts<F: Field>(numbers: &[F]) -> Json {
    numbers.iter().flat_map(F::to_base_prime_field_elements).map(|part| part.to_string()).collect()
}

fn read<F: Field<BasePrimeField = Fq>>(line: &str) -> F {
    F::from_base_prime_field_elems(line.split('"').filter_map(|word| word.parse().ok())).unwrap()
}

fn lambda() -> BigUint {
    let (q, x) = (BigUint::from(Fq::MODULUS), 4_965_661_367_192_848_881_u128);
    q.pow(3) - q.pow(2) + q + (6 * x + 2)
}

#[test]
fn the_tower_and_the_pairing_are_those_of_arkworks() {
    let (project, random) = (library(), &mut StdRng::seed_from_u64(17));
    for _ in 0..4 {
        let (f, s, p, q) =
            (Fq12::rand(random), Fq6::rand(random), G1Affine::rand(random), G2Affine::rand(random));
        project.write(
            "in",
            &json!({"f": parts(&[f]), "s": parts(&[s]), "p": parts(&[p.x, p.y]), "q": parts(&[q.x, q.y])}),
        );
        let printed = project.zksc("run main.zks --input in").succeeds();
        let (lines, slant): (Vec<_>, _) = (printed.lines().collect(), Fq12::new(Fq6::ONE, s));
        assert_eq!(read::<Fq2>(lines[0]), f.c0.c0 / s.c0);
        assert_eq!(read::<Fq6>(lines[1]), f.c0 * s);
        assert_eq!(read::<Fq12>(lines[2]), f.square());
        assert_eq!(read::<Fq12>(lines[3]), f * slant);
        assert_eq!(read::<Fq6>(lines[4]), slant.frobenius_map(1).c1);

        let ours = read::<Fq12>(lines[5]);
        let ratio = ours * slant.pow(lambda().to_u64_digits()) / Bn254::miller_loop(p, q).0;
        assert!(ratio.c1.is_zero() && !ratio.c0.is_zero(), "they differ by a factor in Fq6");
        assert_eq!(Bn254::final_exponentiation(MillerLoopOutput(ours)), Some(Bn254::pairing(p, q)));
    }
}

#[test]
fn lambda_has_the_factors_that_the_arguments_need() {
    let (q, r) = (BigUint::from(Fq::MODULUS), BigUint::from(Fr::MODULUS));
    assert!((lambda() % &r).is_zero());
    assert!(lambda().modinv(&((q.pow(6) + 1_u8) / &r)).is_some());

    // Frobenius has f^2 = t f - q on the twist, which makes λ(f) some a + b f. The order of any point that this takes to
    // infinity divides its norm, and the twist has r (2 q - r) points.
    let ate = BigInt::from(lambda() + q.pow(2) - q.pow(3) - &q);
    let (q, r) = (BigInt::from(q), BigInt::from(r));
    let trace: BigInt = &q + 1 - &r;
    let (a, b): (BigInt, BigInt) = (ate + &q - &trace * &q, 1 - &trace + &trace * &trace - &q);
    let norm = &a * &a + &a * &b * &trace + &b * &b * &q;
    assert!((&norm % &r).is_zero());
    assert!(norm.modinv(&(2 * &q - &r)).is_some());
}
