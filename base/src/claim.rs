//! The digest that stands for a proof inside a circuit. Stored keys depend on it, so it never changes.

use ark_ff::PrimeField;

use crate::{ByteHash, Field, digest as bytes, poseidon};

/// How many public scalars each hash takes in, after the running digest.
pub const RATE: usize = poseidon::MAX_INPUTS - 1;

/// The predicate's identity, bound to the number of its public scalars.
pub fn seed(predicate: &str, scalars: usize) -> Field {
    let domain = format!("zksc claim 1\0{scalars}\0{predicate}");
    Field::from_le_bytes_mod_order(&bytes::bytes(ByteHash::Sha256, domain.as_bytes()))
}

/// Starts from the seed, and replaces it with `poseidon(digest, chunk…)` for each chunk of the public scalars.
pub fn digest(predicate: &str, public: &[Field]) -> Field {
    public
        .chunks(RATE)
        .fold(seed(predicate, public.len()), |digest, chunk| poseidon::hash(&[&[digest], chunk].concat()))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn name_length_and_every_scalar_matter() {
        let zeros = [Field::from(0); 2 * RATE];
        let mut digests = vec![Field::from(0), digest("other", &zeros)];
        digests.extend((0..=zeros.len()).map(|length| digest("step", &zeros[..length])));
        for changed in 0..zeros.len() {
            let mut public = zeros;
            public[changed] = Field::from(1);
            digests.push(digest("step", &public));
        }
        assert_eq!(digests.iter().collect::<HashSet<_>>().len(), digests.len());
    }
}
