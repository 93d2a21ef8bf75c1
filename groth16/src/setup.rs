//! A one-party trusted setup.

use ark_bn254::Fr;
use ark_ff::{AdditiveGroup, Field, UniformRand, Zero};
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};
use rand::rngs::OsRng;
use rayon::prelude::*;
use zksc_r1cs::{Matrix, R1cs};

use crate::kernel::{Engine, add};
use crate::progress::{Meter, Share};
use crate::zkey::write::{Logarithms, write};
use crate::zkey::{MAX_DOMAIN, domain_size, entry_count};
use crate::{Error, Progress};

/// The secrets of a setup.
#[derive(Clone, Copy)]
pub(crate) struct Trapdoor {
    pub tau: Fr,
    pub alpha: Fr,
    pub beta: Fr,
    pub gamma: Fr,
    pub delta: Fr,
}

/// Makes a `.zkey`, from secrets that the operating system supplies and that are never stored.
pub fn setup(system: &R1cs, progress: Progress) -> Result<Vec<u8>, Error> {
    // A secret that is zero, or a root of unity, is as unlikely as one that is guessed.
    let [tau, alpha, beta, gamma, delta] = std::array::from_fn(|_| Fr::rand(&mut OsRng));
    let trapdoor = Trapdoor { tau, alpha, beta, gamma, delta };
    setup_with(Engine::detect(), system, trapdoor, Meter::new(progress).whole())
}

pub(crate) fn setup_with(
    engine: Engine,
    system: &R1cs,
    trapdoor: Trapdoor,
    share: Share,
) -> Result<Vec<u8>, Error> {
    if domain_size(system) > MAX_DOMAIN {
        return Err(Error::TooLarge("its constraints and public signals number 2^27 or more".into()));
    }
    if u32::try_from(entry_count(system)).is_err() {
        return Err(Error::TooLarge("A and B have 2^32 entries or more".into()));
    }
    let logarithms = logarithms(system, trapdoor);
    share.part(1, 5).finish();
    Ok(write(engine, system, &logarithms, share.part(4, 5))?)
}

fn logarithms(system: &R1cs, Trapdoor { tau, alpha, beta, gamma, delta }: Trapdoor) -> Logarithms {
    let size = domain_size(system);
    let domain = |size| Radix2EvaluationDomain::<Fr>::new(size).expect("the size was checked");
    let (rows, mut h) = rayon::join(
        || domain(size).evaluate_all_lagrange_coefficients(tau),
        || domain(size).evaluate_all_lagrange_coefficients(tau / domain(2 * size).group_gen),
    );
    // An odd Lagrange polynomial of the doubled domain is one of the shifted domain, times (1 - x^n) / 2.
    let factor = (Fr::ONE - tau.pow([size as u64])) / delta.double();
    h.par_iter_mut().for_each(|value| *value *= factor);

    let columns = |matrix| columns(system, matrix, &rows);
    let (mut u, (v, mut combined)) =
        rayon::join(|| columns(&system.a), || rayon::join(|| columns(&system.b), || columns(&system.c)));
    for (column, binding) in u.iter_mut().zip(&rows[system.constraints()..]).take(system.public + 1) {
        *column += binding;
    }
    let (over_gamma, over_delta) = (Fr::ONE / gamma, Fr::ONE / delta);
    combined.par_iter_mut().enumerate().for_each(|(wire, w)| {
        let divisor = if wire <= system.public { over_gamma } else { over_delta };
        *w = (beta * u[wire] + alpha * v[wire] + *w) * divisor;
    });
    Logarithms { alpha, beta, gamma, delta, u, v, combined, h }
}

/// Each column of a matrix, with its rows weighted.
fn columns(system: &R1cs, matrix: &Matrix, weights: &[Fr]) -> Vec<Fr> {
    let mut columns = vec![Fr::zero(); system.wires];
    for (row, weight) in weights.iter().enumerate().take(system.constraints()) {
        for term in matrix.row(row) {
            let column = &mut columns[term.wire as usize];
            *column = add(column, &(system.coefficients[term.coefficient as usize] * weight));
        }
    }
    columns
}
