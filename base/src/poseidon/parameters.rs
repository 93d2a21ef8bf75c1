//! Poseidon's constants, rearranged so that a partial round costs a row and a column instead of a matrix.

use std::sync::OnceLock;

use ark_ff::{Field as _, Zero};

use super::grain::Grain;
use super::{MAX_INPUTS, dot, multiply};
use crate::Field;

const HALF_FULL_ROUNDS: usize = 4;

/// circomlib's counts, for 1 to 16 inputs.
const PARTIAL_ROUNDS: [usize; MAX_INPUTS] = [56, 57, 56, 60, 60, 63, 64, 63, 60, 66, 60, 65, 70, 60, 64, 68];

pub type Matrix = Vec<Vec<Field>>;

/// The state is a zero followed by the inputs. It goes through `opening`, `partial`, `basis` and `closing`, and the
/// hash is its first element.
#[derive(Debug)]
pub struct Parameters {
    /// The constants of each full round: add them, raise every element to the fifth power, and multiply by `mds`.
    pub opening: Vec<Vec<Field>>,
    pub partial: Vec<PartialRound>,
    /// Multiplies every element but the first, to undo the change of basis that kept the partial rounds sparse.
    pub basis: Matrix,
    pub closing: Vec<Vec<Field>>,
    pub mds: Matrix,
}

/// With `x = (s[0] + constant)^5` in place of `s[0]`: `s[0]` becomes `row . s`, and `s[i + 1]` gains `column[i] * x`.
#[derive(Debug)]
pub struct PartialRound {
    pub constant: Field,
    pub row: Vec<Field>,
    pub column: Vec<Field>,
}

/// The parameters for 1 to 16 inputs, derived on first use.
pub fn parameters(inputs: usize) -> &'static Parameters {
    static DERIVED: [OnceLock<Parameters>; MAX_INPUTS] = [const { OnceLock::new() }; MAX_INPUTS];
    DERIVED[inputs - 1].get_or_init(|| derive(inputs + 1, PARTIAL_ROUNDS[inputs - 1]))
}

fn derive(width: usize, partial_rounds: usize) -> Parameters {
    let mut grain = Grain::new(width, 2 * HALF_FULL_ROUNDS, partial_rounds);
    let mut rounds =
        |count| -> Matrix { (0..count).map(|_| (0..width).map(|_| grain.uniform()).collect()).collect() };
    let (opening, middle, mut closing) =
        (rounds(HALF_FULL_ROUNDS), rounds(partial_rounds), rounds(HALF_FULL_ROUNDS));
    let mds = cauchy(&mut grain, width);

    let inner: Matrix = mds[1..].iter().map(|row| row[1..].to_vec()).collect();
    let (inner_transposed, inner_inverse) = (transpose(&inner), invert(&inner));
    let mut row = mds[0][1..].to_vec();
    let mut column: Vec<Field> = mds[1..].iter().map(|row| row[0]).collect();
    let mut basis = identity(width - 1);
    // Constants that meet no S-box pass through the matrix into the next round.
    let mut carried = vec![Field::zero(); width];
    let mut partial = Vec::new();
    for constants in middle {
        add_to(&mut carried, &constants);
        let constant = std::mem::take(&mut carried[0]);
        carried = multiply(&mds, &carried);
        column = multiply(&inner_inverse, &column);
        partial.push(PartialRound { constant, row: [&mds[0][..1], &row].concat(), column: column.clone() });
        row = multiply(&inner_transposed, &row);
        basis = basis
            .iter()
            .map(|line| inner_transposed.iter().map(|other| dot(line, other)).collect())
            .collect();
    }
    add_to(&mut closing[0], &carried);
    Parameters { opening, partial, basis, closing, mds }
}

fn cauchy(grain: &mut Grain, width: usize) -> Matrix {
    let points: Vec<Field> = (0..2 * width).map(|_| grain.reduced()).collect();
    let (xs, ys) = points.split_at(width);
    let mut matrix: Matrix = xs.iter().map(|x| ys.iter().map(|y| x + y).collect()).collect();
    for entry in matrix.iter_mut().flatten() {
        entry.inverse_in_place().expect("the generator's points have no zero sum");
    }
    matrix
}

fn add_to(sum: &mut [Field], terms: &[Field]) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

fn identity(size: usize) -> Matrix {
    (0..size).map(|i| (0..size).map(|j| Field::from(i == j)).collect()).collect()
}

fn transpose(matrix: &Matrix) -> Matrix {
    (0..matrix.len()).map(|j| matrix.iter().map(|row| row[j]).collect()).collect()
}

/// Gauss-Jordan. No minor of a Cauchy matrix is zero, so rows never need swapping.
fn invert(matrix: &Matrix) -> Matrix {
    let size = matrix.len();
    let mut rows: Matrix =
        matrix.iter().zip(identity(size)).map(|(row, unit)| [row.clone(), unit].concat()).collect();
    for pivot in 0..size {
        let scale = rows[pivot][pivot].inverse().expect("a minor of a Cauchy matrix");
        let pivot_row: Vec<Field> = rows[pivot].iter().map(|entry| entry * &scale).collect();
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(&pivot_row).for_each(|(entry, by)| *entry -= factor * by);
        }
        rows[pivot] = pivot_row;
    }
    rows.iter().map(|row| row[size..].to_vec()).collect()
}
