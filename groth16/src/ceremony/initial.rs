//! The key that `snarkjs groth16 setup` makes, whose hash starts the record of contributions.

use std::cmp::Reverse;

use ark_bn254::{Fr, G1Affine, G1Projective, G2Affine, g1};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{AdditiveGroup, One};
use rayon::prelude::*;
use zksc_r1cs::R1cs;

use super::overrun;
use super::ptau::Powers;
use super::transcript::{Hash, Transcript};
use crate::ProvingKey;
use crate::kernel::Signed;
use crate::points::{Points, encode, point_bytes};

/// How many terms of a long column make a task.
const CHUNK: usize = 1 << 9;

/// `beta u + alpha v + w` for each wire: the IC points, and then the C points before delta divides them.
pub fn combined_points(system: &R1cs, powers: &Powers) -> Vec<u8> {
    let sides =
        [(&system.a, powers.beta_rows()), (&system.b, powers.alpha_rows()), (&system.c, powers.rows())];
    let scalars: Vec<_> = system.coefficients.iter().chain([&Fr::one()]).map(Signed::new).collect();
    // The side, the row and the coefficient of each term.
    let mut columns = vec![Vec::new(); system.wires];
    for (side, (matrix, _)) in sides.iter().enumerate() {
        for row in 0..system.constraints() {
            for term in matrix.row(row) {
                columns[term.wire as usize].push((side as u8, row as u32, term.coefficient));
            }
        }
    }
    for (wire, column) in columns.iter_mut().enumerate().take(system.public + 1) {
        column.push((0, (system.constraints() + wire) as u32, system.coefficients.len() as u32));
    }
    let term = |&(side, row, coefficient): &(u8, u32, u32)| {
        (scalars[coefficient as usize], sides[usize::from(side)].1.get_unreduced(row as usize))
    };
    let sums = columns.par_iter().map(|column| {
        column
            .par_chunks(CHUNK)
            .map(|terms| short_sum(terms.iter().map(term).collect()))
            .sum::<G1Projective>()
    });
    let mut bytes = vec![0; system.wires * point_bytes::<g1::Config>()];
    encode(&G1Projective::normalize_batch(&sums.collect::<Vec<_>>()), &mut bytes);
    bytes
}

/// A sum of too few terms for buckets to pay. They share their doublings, and take two bits at a time.
fn short_sum(mut terms: Vec<(Signed, G1Affine)>) -> G1Projective {
    terms.sort_unstable_by_key(|(scalar, _)| Reverse(scalar.bits()));
    let mut sum = G1Projective::ZERO;
    for window in (0..=terms[0].0.bits() / 2).rev() {
        for wanted in [2, 1] {
            sum.double_in_place();
            for (scalar, point) in terms.iter().take_while(|(scalar, _)| scalar.bits() / 2 >= window) {
                let (size, negative) = scalar.digit(window, 2);
                if size == wanted {
                    sum += if negative { -*point } else { *point };
                }
            }
        }
    }
    sum
}

/// Takes the initial C points, and a key whose other points have been checked: contributions leave those alone.
pub fn hash(key: &ProvingKey, powers: &Powers, private: Points<g1::Config>) -> Hash {
    let (arrays, verifying) = (key.arrays(), key.verifying_key());
    let mut transcript = Transcript::default();
    transcript.points([verifying.alpha_g1, key.header.beta_g1]);
    transcript.points([verifying.beta_g2, verifying.gamma_g2]);
    // Delta is still 1.
    transcript.points([G1Affine::generator()]);
    transcript.points([G2Affine::generator()]);
    transcript.list(arrays.public.iter());

    // In place of the H points stands `tau^i (tau^n - 1)` for each `i` below `n - 1`.
    let [low, high] = powers.halves();
    let differences: Vec<_> =
        (0..low.len()).into_par_iter().map(|i| high.get_unreduced(i) - low.get_unreduced(i)).collect();
    transcript.list(G1Projective::normalize_batch(&differences).into_iter());
    if key.header.domain > overrun::CHUNK {
        transcript.points([overrun::difference(&powers.following, powers.middle())]);
    }

    for points in [private, arrays.a, arrays.b1] {
        transcript.list(points.iter());
    }
    transcript.list(arrays.b2.iter());
    transcript.finish()
}
