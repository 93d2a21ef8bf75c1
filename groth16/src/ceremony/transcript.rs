//! How a ceremony turns points into a hash, and a hash into points.

use ark_bn254::FqConfig;
use ark_ec::AffineRepr;
use ark_ec::short_weierstrass::Affine;
use ark_ff::{BigInt, Fp256, MontBackend, MontConfig, PrimeField};
use blake2::{Blake2b512, Digest};
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha20Rng;
use zksc_r1cs::container::bytes_of;

use crate::kernel::Curve;

pub type Hash = [u8; 64];

#[derive(Clone, Default)]
pub struct Transcript(Blake2b512);

impl Transcript {
    pub fn bytes(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    /// Each coordinate is big-endian, with its imaginary part first. Infinity is all zeros.
    pub fn points<C: Curve>(&mut self, points: impl IntoIterator<Item = Affine<C>>) {
        for coordinate in points.into_iter().flat_map(|point| [point.x, point.y]) {
            for index in (0..C::DEGREE).rev() {
                let mut bytes = bytes_of(C::part(&coordinate, index).into_bigint());
                bytes.reverse();
                self.bytes(&bytes);
            }
        }
    }

    pub fn count(&mut self, count: usize) {
        self.bytes(&(count as u32).to_be_bytes());
    }

    pub fn list<C: Curve>(&mut self, points: impl ExactSizeIterator<Item = Affine<C>>) {
        self.count(points.len());
        self.points(points);
    }

    pub fn finish(self) -> Hash {
        self.0.finalize().into()
    }
}

/// ChaCha20, whose key is the first eight big-endian words of a hash.
pub struct Stream(ChaCha20Rng);

impl Stream {
    pub fn new(hash: &[u8]) -> Stream {
        Stream(ChaCha20Rng::from_seed(std::array::from_fn(|index| hash[index ^ 3])))
    }

    /// The first 254 bits that are below the prime, taken as a Montgomery form.
    pub fn element<M: MontConfig<4>>(&mut self) -> Fp256<MontBackend<M, 4>> {
        loop {
            // The high word of each limb comes first.
            let mut limbs = [(); 4].map(|()| self.0.next_u64().rotate_left(32));
            limbs[3] &= u64::MAX >> 2;
            if BigInt(limbs) < M::MODULUS {
                return Fp256::new_unchecked(BigInt(limbs));
            }
        }
    }

    /// A point of the subgroup whose logarithm nobody knows.
    pub fn point<C: Curve>(&mut self) -> Affine<C> {
        loop {
            let parts: Vec<_> = (0..C::DEGREE).map(|_| self.element::<FqConfig>()).collect();
            let greater_y = self.0.next_u32() & 1 == 1;
            if let Some(point) =
                Affine::<C>::get_point_from_x_unchecked(C::coordinate(|part| parts[part]), greater_y)
            {
                return point.mul_by_cofactor();
            }
        }
    }
}
