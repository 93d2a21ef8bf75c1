//! snarkjs's `.zkey` format for Groth16.
//!
//! With `u`, `v` and `w` for a wire's columns of A, B and C, as polynomials at the secret point, a key holds:
//!
//! | Section | Contents |
//! |---|---|
//! | 1, 2 | the protocol; the primes, the sizes, and alpha, beta, gamma and delta |
//! | 3 | `(beta u + alpha v + w) / gamma` for the constant and each public wire |
//! | 4 | the entries of A and B, but not of C |
//! | 5, 6, 7 | `u` in G1, `v` in G1 and `v` in G2, for each wire |
//! | 8 | `(beta u + alpha v + w) / delta` for each other wire |
//! | 9 | the odd Lagrange polynomials of a domain of twice the size, over delta |
//! | 10 | the ceremony's contributions, which only adoption reads |

#[cfg(unix)]
mod file;
mod read;
pub mod write;

use ark_bn254::Fr;
use ark_ff::{BigInt, One};
pub use read::ProvingKey;
use zksc_r1cs::R1cs;
use zksc_r1cs::container::{FIELD_BYTES, Format, bytes_of, integer_of};

pub const FORMAT: Format = Format { name: "zkey", version: 1 };
const GROTH16: u32 = 1;

/// The field has roots of unity for a domain of twice this size, and no more.
pub const MAX_DOMAIN: usize = 1 << 27;

pub mod section {
    pub const PROTOCOL: u32 = 1;
    pub const HEADER: u32 = 2;
    pub const PUBLIC: u32 = 3;
    pub const ENTRIES: u32 = 4;
    pub const A: u32 = 5;
    pub const B1: u32 = 6;
    pub const B2: u32 = 7;
    pub const PRIVATE: u32 = 8;
    pub const H: u32 = 9;
    pub const CONTRIBUTIONS: u32 = 10;
}

/// The number of rows, as snarkjs chooses it. After the constraints comes a row `wire * 0 = 0` for the constant and
/// for each public wire, which binds that wire to the proof even if no constraint uses it.
pub fn domain_size(system: &R1cs) -> usize {
    (system.constraints() + system.public + 1).next_power_of_two().max(2)
}

pub const ENTRY_BYTES: usize = 12 + FIELD_BYTES;

/// One entry of A (matrix 0) or B (matrix 1).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub row: u32,
    pub matrix: u32,
    pub wire: u32,
    /// The coefficient times 2^512, so that its Montgomery product with a plain integer is in Montgomery form.
    pub scaled: BigInt<4>,
}

impl Entry {
    #[inline]
    pub fn decode(bytes: &[u8; ENTRY_BYTES]) -> Entry {
        let word = |index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]);
        let scaled = integer_of(&bytes[12..].as_chunks().0[0]);
        Entry { matrix: word(0), row: word(1), wire: word(2), scaled }
    }

    fn encode(&self) -> [u8; ENTRY_BYTES] {
        let mut bytes = [0; ENTRY_BYTES];
        bytes[..12].copy_from_slice([self.matrix, self.row, self.wire].map(u32::to_le_bytes).as_flattened());
        bytes[12..].copy_from_slice(&bytes_of(self.scaled));
        bytes
    }
}

/// The entries that a key for `system` has, in ascending order.
pub fn entries(system: &R1cs) -> impl Iterator<Item = Entry> {
    let scale = |coefficient: &Fr| Fr::new(coefficient.0).0;
    let table: Vec<_> = system.coefficients.iter().map(scale).collect();
    let constraints = system.constraints() as u32;
    let terms = (0..constraints).flat_map(move |row| {
        let sides = [(0, &system.a), (1, &system.b)].into_iter();
        sides.flat_map(move |(side, matrix)| {
            matrix.row(row as usize).iter().map(move |term| (row, side, term))
        })
    });
    let one = scale(&Fr::one());
    let bindings = (0..=system.public as u32).map(move |wire| Entry {
        row: constraints + wire,
        matrix: 0,
        wire,
        scaled: one,
    });
    terms
        .map(move |(row, matrix, term)| Entry {
            row,
            matrix,
            wire: term.wire,
            scaled: table[term.coefficient as usize],
        })
        .chain(bindings)
}

pub fn entry_count(system: &R1cs) -> usize {
    system.a.terms.len() + system.b.terms.len() + system.public + 1
}
