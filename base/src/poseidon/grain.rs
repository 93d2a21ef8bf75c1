//! The Grain generator from which the Poseidon paper (appendix F) draws its constants.

use ark_ff::{BigInt, BigInteger, PrimeField};

use crate::Field;

const FIELD_BITS: usize = Field::MODULUS_BIT_SIZE as usize;

/// An 80-bit shift register, with the oldest bit lowest.
pub struct Grain(u128);

impl Grain {
    pub fn new(width: usize, full_rounds: usize, partial_rounds: usize) -> Self {
        let (prime_field, power_sbox, padding) = (1, 0, (1 << 30) - 1);
        let seed = [
            (prime_field, 2),
            (power_sbox, 4),
            (FIELD_BITS, 12),
            (width, 12),
            (full_rounds, 10),
            (partial_rounds, 10),
            (padding, 30),
        ];
        let oldest_first = seed.into_iter().fold(0u128, |state, (value, bits)| state << bits | value as u128);
        let mut grain = Self(oldest_first.reverse_bits() >> 48);
        for _ in 0..80 {
            grain.pair();
        }
        grain
    }

    /// The next two bits of the register, the first one lowest.
    fn pair(&mut self) -> u128 {
        let state = self.0;
        let pair = (state ^ state >> 13 ^ state >> 23 ^ state >> 38 ^ state >> 51 ^ state >> 62) & 3;
        self.0 = state >> 2 | pair << 78;
        pair
    }

    /// Keeps the second bit of each pair whose first is set, most significant first.
    fn number(&mut self) -> BigInt<4> {
        let mut limbs = [0; 4];
        let mut left = FIELD_BITS;
        while left > 0 {
            let pair = self.pair();
            limbs[(left - 1) / 64] |= u64::from(pair == 3) << ((left - 1) % 64);
            left -= (pair & 1) as usize;
        }
        BigInt(limbs)
    }

    /// Draws again until the number is below the modulus, as for round constants.
    pub fn uniform(&mut self) -> Field {
        loop {
            if let Some(value) = Field::from_bigint(self.number()) {
                return value;
            }
        }
    }

    /// Reduces the number, as for the matrix.
    pub fn reduced(&mut self) -> Field {
        Field::from_le_bytes_mod_order(&self.number().to_bytes_le())
    }
}
