//! The name of a circuit in the key cache.

use std::collections::HashMap;

use ark_ff::PrimeField;
use sha2::{Digest, Sha256};
use zksc_r1cs::container::bytes_of;
use zksc_r1cs::{Matrix, R1cs};

/// A SHA-256 digest of all that a key depends on. The layout of the coefficient table does not count, so a system
/// keeps its hash when it is written and read back.
pub fn circuit_hash(system: &R1cs) -> [u8; 32] {
    let hash = |matrix| matrix_hash(system, matrix);
    let (a, (b, c)) = rayon::join(|| hash(&system.a), || rayon::join(|| hash(&system.b), || hash(&system.c)));
    let mut hasher = Sha256::new_with_prefix(b"zksc circuit 1");
    for count in [system.wires, system.public, system.constraints()] {
        hasher.update((count as u64).to_le_bytes());
    }
    hasher.chain_update(a).chain_update(b).chain_update(c).finalize().into()
}

/// Numbers the distinct coefficients in order of first use, and hashes the rows and then those values.
fn matrix_hash(system: &R1cs, matrix: &Matrix) -> [u8; 32] {
    let (mut rows, mut values) = (Sha256::new(), Sha256::new());
    let mut by_index = vec![None; system.coefficients.len()];
    let mut by_value = HashMap::new();
    let mut buffer = Vec::new();
    for row in (0..system.constraints()).map(|row| matrix.row(row)) {
        buffer.push((row.len() as u64).to_le_bytes());
        for term in row {
            let number = *by_index[term.coefficient as usize].get_or_insert_with(|| {
                let (value, next) = (system.coefficients[term.coefficient as usize], by_value.len() as u32);
                *by_value.entry(value).or_insert_with(|| {
                    values.update(bytes_of(value.into_bigint()));
                    next
                })
            });
            buffer.push((u64::from(number) << 32 | u64::from(term.wire)).to_le_bytes());
        }
        if buffer.len() >= 1024 {
            rows.update(buffer.as_flattened());
            buffer.clear();
        }
    }
    rows.chain_update(buffer.as_flattened()).chain_update(values.finalize()).finalize().into()
}
