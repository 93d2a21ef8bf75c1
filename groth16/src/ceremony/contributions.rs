//! A key's record of phase 2.
//!
//! It holds the hash of the initial key, and then the contributions. One with the secret `x` gives the new delta, a
//! point `s` of its choice and `x s`. Those two are hashed, with all that went before, to a point `t` of G2, and `x t`
//! shows that the contributor knew `x`. A beacon is a contribution whose `x` and `s` follow from a public value.

use ark_bn254::{Fr, FrConfig, G1Affine, G2Affine, g1, g2};
use ark_ec::AffineRepr;
use rayon::prelude::*;
use sha2::{Digest, Sha256};
use zksc_r1cs::FormatError;
use zksc_r1cs::container::Reader;

use super::transcript::{Hash, Stream, Transcript};
use crate::adopt::same_ratio;
use crate::points::read_point;
use crate::zkey::{FORMAT, section};
use crate::{Error, ProvingKey};

/// In either phase.
const MAX_CONTRIBUTIONS: usize = 1 << 14;
/// A key's beacons may ask for two to the power of this many hashes in all, which take about a minute.
const MAX_BEACON_EXPONENT: u8 = 30;
/// The kind of a contribution, in either phase.
pub const BEACON: u32 = 1;

pub struct Record {
    pub circuit_hash: Hash,
    pub contributions: Vec<Contribution>,
}

#[derive(Debug)]
pub struct Contribution {
    /// Whatever the file says: no hash covers it.
    pub name: String,
    delta: G1Affine,
    s: G1Affine,
    secret_s: G1Affine,
    secret_t: G2Affine,
    challenge: Hash,
    beacon: Option<Beacon>,
}

#[derive(Debug)]
struct Beacon {
    value: Vec<u8>,
    /// The value is hashed two to the power of this many times.
    exponent: u8,
}

impl Record {
    pub fn read(key: &ProvingKey) -> Result<Record, FormatError> {
        let mut reader = FORMAT.open(key.bytes())?.reader(section::CONTRIBUTIONS, "contributions")?;
        let circuit_hash = *reader.array()?;
        let count = read_count(&mut reader)?;
        let contributions =
            (1..=count).map(|number| Contribution::read(&mut reader, number)).collect::<Result<_, _>>()?;
        reader.finish()?;
        Ok(Record { circuit_hash, contributions })
    }

    /// Delta as it was after the last contribution that is not a beacon.
    pub fn secret_delta(&self) -> Option<G1Affine> {
        self.contributions.iter().rfind(|contribution| contribution.beacon.is_none()).map(|last| last.delta)
    }

    pub fn check_chain(&self, last_delta: G1Affine) -> Result<(), Error> {
        let mut transcript = Transcript::default();
        transcript.bytes(&self.circuit_hash);
        let mut deltas = vec![G1Affine::generator()];
        for (index, contribution) in self.contributions.iter().enumerate() {
            let mut challenge = transcript.clone();
            challenge.points([contribution.s, contribution.secret_s]);
            if challenge.finish() != contribution.challenge {
                return Err(invalid(index, "its hash does not follow from what went before"));
            }
            contribution.add_to(&mut transcript);
            deltas.push(contribution.delta);
        }
        let steps = self.contributions.par_iter().zip(&deltas);
        if let Some(index) = steps.position_first(|(contribution, before)| !contribution.follows(*before)) {
            return Err(invalid(index, "it does not prove the secret that it multiplied delta by"));
        }
        if deltas.last() != Some(&last_delta) {
            return Err(Error::Ceremony("its delta is not the one that its contributions lead to".into()));
        }
        Ok(())
    }

    pub fn check_beacons(&self) -> Result<(), Error> {
        let mut budget = 1u64 << MAX_BEACON_EXPONENT;
        for (index, contribution) in self.contributions.iter().enumerate() {
            let Some(Beacon { value, exponent }) = &contribution.beacon else { continue };
            let hashes = 1u64.checked_shl((*exponent).into()).filter(|hashes| *hashes <= budget);
            let Some(hashes) = hashes else {
                return Err(Error::Ceremony(format!(
                    "its beacons take more than the limit of 2^{MAX_BEACON_EXPONENT} hashes to check; check it with \
                     `snarkjs zkey verify` instead"
                )));
            };
            budget -= hashes;
            let seed = (1..hashes).fold(Sha256::digest(value), |hash, _| Sha256::digest(hash));
            let mut stream = Stream::new(&seed);
            let (secret, s): (Fr, _) = (stream.element::<FrConfig>(), stream.point::<g1::Config>());
            if contribution.s != s || contribution.secret_s != s * secret {
                return Err(invalid(index, "it does not follow from its beacon"));
            }
        }
        Ok(())
    }
}

pub fn read_count(reader: &mut Reader) -> Result<usize, FormatError> {
    match reader.count()? {
        count @ ..=MAX_CONTRIBUTIONS => Ok(count),
        count => {
            Err(reader
                .error(format!("it claims {count} contributions, and the limit is {MAX_CONTRIBUTIONS}")))
        }
    }
}

fn invalid(index: usize, why: &str) -> Error {
    Error::Ceremony(format!("its contribution {} is not valid: {why}", index + 1))
}

impl Contribution {
    /// What snarkjs showed to the contributor.
    pub fn hash(&self) -> Hash {
        let mut transcript = Transcript::default();
        self.add_to(&mut transcript);
        transcript.finish()
    }

    /// The public value of a beacon, and the logarithm of how often it is hashed.
    pub fn beacon(&self) -> Option<(&[u8], u8)> {
        self.beacon.as_ref().map(|beacon| (&beacon.value[..], beacon.exponent))
    }

    fn add_to(&self, transcript: &mut Transcript) {
        transcript.points([self.delta, self.s, self.secret_s]);
        transcript.points([self.secret_t]);
        transcript.bytes(&self.challenge);
    }

    fn follows(&self, before: G1Affine) -> bool {
        let in_g2 = [Stream::new(&self.challenge).point::<g2::Config>(), self.secret_t].map(Into::into);
        [[self.s, self.secret_s], [before, self.delta]]
            .iter()
            .all(|in_g1| same_ratio(in_g1.map(Into::into), in_g2))
    }

    fn read(reader: &mut Reader, number: usize) -> Result<Contribution, FormatError> {
        let point = format!("a point of contribution {number}");
        let (delta, s) = (read_point(reader, &point)?, read_point(reader, &point)?);
        let (secret_s, secret_t) = (read_point(reader, &point)?, read_point(reader, &point)?);
        let (challenge, kind, length) = (*reader.array()?, reader.u32()?, reader.count()?);

        // Each parameter is a tag, a byte and, where that byte is a length, so many more. The tags ascend.
        let mut parameters = FORMAT.reader("parameters of a contribution", reader.bytes(length)?);
        let (mut name, mut exponent, mut value, mut last) = (String::new(), None, None, 0);
        let malformed =
            || FORMAT.error(format!("contribution {number} has an unknown kind or wrong parameters"));
        while !parameters.is_empty() {
            let &[tag, byte] = parameters.array()?;
            match tag {
                _ if tag <= last => return Err(malformed()),
                1 => name = String::from_utf8_lossy(parameters.bytes(byte.into())?).into_owned(),
                2 => exponent = Some(byte),
                3 => value = Some(parameters.bytes(byte.into())?.to_vec()),
                _ => return Err(malformed()),
            }
            last = tag;
        }
        let beacon = match (kind, value, exponent) {
            (0, None, None) => None,
            (BEACON, Some(value), Some(exponent)) => Some(Beacon { value, exponent }),
            _ => return Err(malformed()),
        };
        Ok(Contribution { name, delta, s, secret_s, secret_t, challenge, beacon })
    }
}
