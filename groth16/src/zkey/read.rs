//! Reads a key in place.

use std::fmt;
use std::ops::Range;

use ark_bn254::{Fq, Fr, G1Affine, g1, g2};
use ark_ec::AffineRepr;
use ark_ff::PrimeField;
use rayon::prelude::*;
use zksc_r1cs::FormatError;
use zksc_r1cs::container::{Container, Reader};

use super::{ENTRY_BYTES, Entry, FORMAT, GROTH16, MAX_DOMAIN, section};
use crate::points::{Points, point_bytes, read_point};
use crate::{Error, VerifyingKey};

/// A `.zkey` whose sizes, indices and verification key are valid.
///
/// Its other points are not validated, which would take longer than proving. [`prove`](crate::prove) verifies its
/// own result instead, and [`check_key_matches`](crate::check_key_matches) does validate them.
pub struct ProvingKey {
    bytes: Box<dyn AsRef<[u8]> + Send + Sync>,
    pub(crate) header: Header,
    sections: Sections,
}

pub struct Header {
    pub wires: usize,
    pub domain: usize,
    pub beta_g1: G1Affine,
    pub delta_g1: G1Affine,
    pub verifying: VerifyingKey,
}

struct Sections {
    entries: Range<usize>,
    public: Range<usize>,
    a: Range<usize>,
    b1: Range<usize>,
    b2: Range<usize>,
    private: Range<usize>,
    h: Range<usize>,
}

/// The arrays of a key. The format's description says what each holds.
pub struct Arrays<'a> {
    pub entries: &'a [[u8; ENTRY_BYTES]],
    pub public: Points<'a, g1::Config>,
    pub a: Points<'a, g1::Config>,
    pub b1: Points<'a, g1::Config>,
    pub b2: Points<'a, g2::Config>,
    pub private: Points<'a, g1::Config>,
    pub h: Points<'a, g1::Config>,
}

impl ProvingKey {
    pub fn from_bytes(bytes: Vec<u8>) -> Result<ProvingKey, Error> {
        ProvingKey::new(Box::new(bytes))
    }

    pub(super) fn new(bytes: Box<dyn AsRef<[u8]> + Send + Sync>) -> Result<ProvingKey, Error> {
        let file = FORMAT.open((*bytes).as_ref())?;
        check_protocol(file.reader(section::PROTOCOL, "protocol")?)?;
        let header = read_header(&file)?;
        let sections = locate(&file, &header)?;
        let key = ProvingKey { bytes, header, sections };
        key.check_entries()?;
        Ok(key)
    }

    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        (*self.bytes).as_ref()
    }

    pub fn verifying_key(&self) -> &VerifyingKey {
        &self.header.verifying
    }

    /// How many values a witness has, the constant one included.
    pub fn wires(&self) -> usize {
        self.header.wires
    }

    /// How many public signals follow the constant in a witness.
    pub fn public(&self) -> usize {
        self.header.verifying.public()
    }

    pub(crate) fn arrays(&self) -> Arrays<'_> {
        let at = |range: &Range<usize>| &self.bytes()[range.clone()];
        Arrays {
            entries: at(&self.sections.entries).as_chunks().0,
            public: Points::new(at(&self.sections.public)),
            a: Points::new(at(&self.sections.a)),
            b1: Points::new(at(&self.sections.b1)),
            b2: Points::new(at(&self.sections.b2)),
            private: Points::new(at(&self.sections.private)),
            h: Points::new(at(&self.sections.h)),
        }
    }

    fn check_entries(&self) -> Result<(), FormatError> {
        let Header { wires, domain, .. } = self.header;
        let fault = |(index, bytes)| {
            let Entry { matrix, row, wire, scaled } = Entry::decode(bytes);
            let fault = if matrix > 1 {
                format!("is in matrix {matrix}, but there are only 2")
            } else if row as usize >= domain {
                format!("is in row {row}, but there are only {domain}")
            } else if wire as usize >= wires {
                format!("uses wire {wire}, but there are only {wires}")
            } else if scaled >= Fr::MODULUS {
                "is not below the prime".to_owned()
            } else {
                return None;
            };
            Some(FORMAT.error(format!("coefficient {index} {fault}")))
        };
        const CHUNK: usize = 1 << 14;
        let chunks = self.arrays().entries.par_chunks(CHUNK).enumerate();
        chunks
            .find_map_first(|(number, chunk)| (number * CHUNK..).zip(chunk).find_map(fault))
            .map_or(Ok(()), Err)
    }
}

impl fmt::Debug for ProvingKey {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "ProvingKey({} wires, {} rows)", self.header.wires, self.header.domain)
    }
}

fn check_protocol(mut reader: Reader) -> Result<(), FormatError> {
    match reader.u32()? {
        GROTH16 => reader.finish(),
        2 => Err(FORMAT.error("it is a PLONK key, not a Groth16 key")),
        10 => Err(FORMAT.error("it is an FFLONK key, not a Groth16 key")),
        other => Err(FORMAT.error(format!("its protocol, number {other}, is not Groth16"))),
    }
}

fn read_header(file: &Container) -> Result<Header, FormatError> {
    let mut reader = file.reader(section::HEADER, "header")?;
    reader.modulus::<Fq>()?;
    reader.modulus::<Fr>()?;
    let (wires, public, domain) = (reader.count()?, reader.count()?, reader.count()?);
    if public >= wires {
        return Err(
            FORMAT.error(format!("{wires} wires cannot hold the constant and {public} public signals"))
        );
    }
    if !domain.is_power_of_two() || domain > MAX_DOMAIN {
        return Err(FORMAT.error(format!("its domain size, {domain}, is not a power of two up to 2^27")));
    }
    let alpha_g1 = read_point(&mut reader, "alpha")?;
    let (beta_g1, beta_g2) = (read_point(&mut reader, "beta")?, read_point(&mut reader, "beta")?);
    let gamma_g2 = read_point(&mut reader, "gamma")?;
    let (delta_g1, delta_g2) = (read_point(&mut reader, "delta")?, read_point(&mut reader, "delta")?);
    reader.finish()?;

    file.array(section::PUBLIC, "IC points", public + 1, point_bytes::<g1::Config>())?;
    let mut reader = file.reader(section::PUBLIC, "IC points")?;
    let points = (0..=public).map(|_| read_point(&mut reader, "an IC point"));
    let gamma_abc_g1 = points.collect::<Result<_, _>>().map_err(|mut error| {
        if alpha_g1 == G1Affine::generator() {
            error.reason += ", and its powers of tau have had no contribution";
        }
        error
    })?;
    let verifying = VerifyingKey { alpha_g1, beta_g2, gamma_g2, delta_g2, gamma_abc_g1 };
    Ok(Header { wires, domain, beta_g1, delta_g1, verifying })
}

fn locate(file: &Container, header: &Header) -> Result<Sections, FormatError> {
    let mut reader = file.reader(section::ENTRIES, "coefficients")?;
    let count = reader.count()?;
    reader.bytes(count.saturating_mul(ENTRY_BYTES))?;
    reader.finish()?;
    let entries = file.range(section::ENTRIES, "coefficients")?;

    let (g1, g2) = (point_bytes::<g1::Config>(), point_bytes::<g2::Config>());
    Ok(Sections {
        entries: entries.start + 4..entries.end,
        public: file.range(section::PUBLIC, "IC points")?,
        a: file.array(section::A, "A points", header.wires, g1)?,
        b1: file.array(section::B1, "B1 points", header.wires, g1)?,
        b2: file.array(section::B2, "B2 points", header.wires, g2)?,
        private: file.array(
            section::PRIVATE,
            "C points",
            header.wires - header.verifying.public() - 1,
            g1,
        )?,
        h: file.array(section::H, "H points", header.domain, g1)?,
    })
}
