//! Draws the vector `z` on which the key's C is compared with ours.
//!
//! On a row that the plan settles, the products can be steered to any value, so `z` is free. On the rows left over
//! it is `z` that gives way: it is drawn together with the products' unknowns, from the solutions of
//! `C z = sum of (A x) (B y)` on those rows. For the constraints `a[i] * b[j] = c[i][j]`, say, that makes `z` at
//! `c[i][j]` a sum of `x[i] * y[j]`. Such vectors span everything, so any other C differs from ours on a random one.

use ark_bn254::Fr;
use ark_ff::Zero;
use rand::rngs::StdRng;
use zksc_r1cs::{Matrix, R1cs};

use super::echelon::Echelon;
use super::products::{MAX_ROWS, Plan, Unknowns};

pub struct Probe {
    pub z: Vec<Fr>,
    /// Their products equal `C z` on the rows left over.
    pub unknowns: Unknowns,
    /// At most how many dimensions the vectors that could have been drawn fail to span.
    pub unseen: usize,
}

impl Probe {
    pub fn sample(system: &R1cs, plan: &Plan, rng: &mut StdRng) -> Probe {
        let (rows, wires) = (plan.left_over(), system.wires);
        // The unknowns of `count` products a side come first and `z` last, so that `z` is solved for where it can be.
        let eliminate = |count: usize| {
            let place = move |vector: usize, wire: usize| (vector * wires + wire) as u64;
            Echelon::new(rows.iter().map(|&row| {
                let products = (0..2).flat_map(move |side| {
                    let terms = plan.terms(side, row, count);
                    terms.map(move |(number, wire, factor)| (place(side * count + number, wire), factor))
                });
                let c = terms(system, &system.c, row);
                products.chain(c.map(move |(wire, factor)| (place(2 * count, 0) + wire, -factor)))
            }))
        };
        let Some(c_alone) = eliminate(0) else {
            let (z, unseen) = (vec![Fr::zero(); wires], system.constraints());
            return Probe { z, unknowns: Default::default(), unseen };
        };
        let rank = c_alone.rank();
        // Where the C sides are dependent, the products are constrained too, and more of them leave more freedom.
        let counts: &[usize] = match rank {
            0 => &[],
            _ if rank == rows.len() => &[1],
            _ => &[MAX_ROWS, 1],
        };
        let with_products = counts.iter().find_map(|&count| Some((count, eliminate(count)?)));
        let (count, echelon) = with_products.unwrap_or((0, c_alone));

        let mut values = echelon.sample((2 * count + 1) * wires, rng);
        let z = values.split_off(2 * count * wires);
        let mut vectors = values.chunks(wires).map(<[Fr]>::to_vec);
        let unknowns = [(); 2].map(|()| vectors.by_ref().take(count).collect());
        let are_free = count > 0 && rank == rows.len();
        let spanned = are_free.then(|| independent_products(system, &rows)).flatten();
        Probe { z, unknowns, unseen: rank - spanned.unwrap_or(0) }
    }
}

/// How many dimensions the products span on these rows: their rank as polynomials in `x` and `y`.
fn independent_products(system: &R1cs, rows: &[usize]) -> Option<usize> {
    let monomials = |&row: &usize| {
        terms(system, &system.a, row).flat_map(move |(left, first)| {
            terms(system, &system.b, row).map(move |(right, second)| (left << 32 | right, first * second))
        })
    };
    Echelon::new(rows.iter().map(monomials)).map(|echelon| echelon.rank())
}

fn terms(system: &R1cs, matrix: &Matrix, row: usize) -> impl Iterator<Item = (u64, Fr)> {
    matrix.row(row).iter().map(|term| (term.wire.into(), system.coefficients[term.coefficient as usize]))
}
