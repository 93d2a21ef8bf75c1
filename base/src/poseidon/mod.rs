//! The Poseidon hash, with circomlib's parameters.

mod grain;
mod parameters;

use ark_ff::{AdditiveGroup, Field as _};
pub use parameters::{Matrix, Parameters, PartialRound, parameters};

use crate::Field;

pub const MAX_INPUTS: usize = 16;

/// The hash of 1 to 16 inputs.
pub fn hash(inputs: &[Field]) -> Field {
    let parameters = parameters(inputs.len());
    let mut buffer = [Field::ZERO; MAX_INPUTS + 1];
    let state = &mut buffer[..=inputs.len()];
    state[1..].copy_from_slice(inputs);

    full_rounds(&parameters.opening, &parameters.mds, state);
    for round in &parameters.partial {
        let raised = fifth_power(state[0] + round.constant);
        state[0] = raised;
        state[0] = dot(&round.row, state);
        state[1..].iter_mut().zip(&round.column).for_each(|(element, factor)| *element += raised * factor);
    }
    multiply_in_place(&parameters.basis, &mut state[1..]);
    full_rounds(&parameters.closing, &parameters.mds, state);
    state[0]
}

fn full_rounds(rounds: &[Vec<Field>], mds: &Matrix, state: &mut [Field]) {
    for constants in rounds {
        state
            .iter_mut()
            .zip(constants)
            .for_each(|(element, constant)| *element = fifth_power(*element + constant));
        multiply_in_place(mds, state);
    }
}

fn fifth_power(x: Field) -> Field {
    x.square().square() * x
}

/// Three products at a time share one reduction.
fn dot(left: &[Field], right: &[Field]) -> Field {
    let ((left_triples, left_rest), (right_triples, right_rest)) =
        (left.as_chunks::<3>(), right.as_chunks::<3>());
    let triples =
        left_triples.iter().zip(right_triples).map(|(left, right)| Field::sum_of_products(left, right));
    triples.chain(left_rest.iter().zip(right_rest).map(|(left, right)| left * right)).sum()
}

fn multiply(matrix: &Matrix, vector: &[Field]) -> Vec<Field> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

fn multiply_in_place(matrix: &Matrix, vector: &mut [Field]) {
    let mut product = [Field::ZERO; MAX_INPUTS + 1];
    product.iter_mut().zip(matrix).for_each(|(entry, row)| *entry = dot(row, vector));
    vector.copy_from_slice(&product[..vector.len()]);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The interop tests compare every width with circomlibjs.
    #[test]
    fn matches_circomlib() {
        let counting = |count: u64| hash(&(1..=count).map(Field::from).collect::<Vec<_>>()).to_string();
        assert_eq!(
            counting(2),
            "7853200120776062878684798364095072458815029376092732009249414926327459813530"
        );
        assert_eq!(
            counting(16),
            "9989051620750914585850546081941653841776809718687451684622678807385399211877"
        );
    }
}
