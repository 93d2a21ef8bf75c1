//! snarkjs's `.ptau` format, of which only what one circuit needs is read.
//!
//! | Section | Contents, for a file of power `p` |
//! |---|---|
//! | 1 | the prime, `p`, and the power of the ceremony that the file was cut from |
//! | 2 | the first `2^(p + 1) - 1` powers of tau, in G1 |
//! | 3, 4, 5, 6 | `2^p` powers in G2; as many times alpha, and times beta, in G1; beta in G2 |
//! | 7 | the contributions |
//! | 12, 13, 14, 15 | once it is prepared: sections 2 to 5 as the Lagrange polynomials of 1 row, 2 rows, 4 rows, ... |

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use ark_bn254::{Fq, G1Affine, g1};
use zksc_r1cs::container::{Format, MODULUS_BYTES, Table};

use super::contributions::{BEACON, read_count};
use crate::Error;
use crate::points::{Points, point_bytes};

const FORMAT: Format = Format { name: "ptau", version: 1 };
/// The field has roots of unity for no more.
const MAX_POWER: u32 = 28;
const POINT: usize = point_bytes::<g1::Config>();
/// The points and hashes of a contribution, which its kind and the length of its parameters follow.
const CONTRIBUTION_BYTES: u64 = 1496;

#[derive(Clone, Copy)]
struct Section(u32, &'static str);

const HEADER: Section = Section(1, "header");
const TAU: Section = Section(2, "powers of tau");
const ALPHA: Section = Section(4, "powers times alpha");
const BETA: Section = Section(5, "powers times beta");
const CONTRIBUTIONS: Section = Section(7, "contributions");
const ROWS: Section = Section(12, "Lagrange points");
const ALPHA_ROWS: Section = Section(14, "Lagrange points times alpha");
const BETA_ROWS: Section = Section(15, "Lagrange points times beta");

/// A prepared `.ptau` whose header is valid.
pub struct PowersOfTau<R> {
    file: R,
    table: Table,
    power: u32,
}

/// What a key of `n` rows is made from. Every point is on the curve.
pub struct Powers {
    pub alpha: G1Affine,
    pub beta: G1Affine,
    /// Tau to the powers from 0 to `2n - 2`.
    tau: Vec<u8>,
    /// Whatever follows those in the file: the next power, or the start of another section.
    pub following: Vec<u8>,
    /// The Lagrange polynomial of each row at tau: alone, times alpha, and times beta.
    rows: [Vec<u8>; 3],
}

impl Powers {
    /// Tau to the power of `i` and of `n + i`, for each `i` below `n - 1`.
    pub fn halves(&self) -> [Points<'_, g1::Config>; 2] {
        let size = self.rows().len();
        [0, size].map(|start| Points::new(&self.tau[start * POINT..][..(size - 1) * POINT]))
    }

    /// Tau to the power of `n - 1`.
    pub fn middle(&self) -> G1Affine {
        Points::new(&self.tau).get_unreduced(self.rows().len() - 1)
    }

    pub fn rows(&self) -> Points<'_, g1::Config> {
        Points::new(&self.rows[0])
    }

    pub fn alpha_rows(&self) -> Points<'_, g1::Config> {
        Points::new(&self.rows[1])
    }

    pub fn beta_rows(&self) -> Points<'_, g1::Config> {
        Points::new(&self.rows[2])
    }
}

impl<R: Read + Seek> PowersOfTau<R> {
    pub fn open(mut file: R) -> Result<Self, Error> {
        let length = file.seek(SeekFrom::End(0))?;
        let table = FORMAT.table(length, |range| read(&mut file, range))?;
        let mut opened = PowersOfTau { file, table, power: 0 };
        let header = opened.bytes(HEADER, 0, MODULUS_BYTES + 8)?;
        let mut reader = FORMAT.reader(HEADER.1, &header);
        reader.modulus::<Fq>()?;
        opened.power = reader.u32()?;
        if opened.power > MAX_POWER {
            return Err(FORMAT.error(format!("its power, {}, is above {MAX_POWER}", opened.power)).into());
        }
        if !opened.table.has(ROWS.0) {
            let why =
                "it is not prepared for phase 2; give the result of `snarkjs powersoftau prepare phase2`";
            return Err(Error::Ceremony(why.into()));
        }
        Ok(opened)
    }

    /// Takes a power of two.
    pub(super) fn powers(&mut self, size: usize) -> Result<Powers, Error> {
        if size.ilog2() > self.power {
            return Err(Error::Ceremony(format!(
                "the powers of tau are too few: the circuit needs a file of power {}, and this one's is {}",
                size.ilog2(),
                self.power
            )));
        }
        let mut first =
            |section| self.points(section, 0, 1).map(|bytes| Points::new(&bytes).get_unreduced(0));
        let (alpha, beta) = (first(ALPHA)?, first(BETA)?);
        let tau = self.points(TAU, 0, 2 * size - 1)?;
        let end = self.table.range(TAU.0, TAU.1)?.start + tau.len() as u64;
        let mut following = Vec::new();
        self.file.seek(SeekFrom::Start(end))?;
        self.file.by_ref().take(POINT as u64).read_to_end(&mut following)?;
        following.resize(POINT, 0);
        let mut rows = |section| self.points(section, size - 1, size);
        Ok(Powers { alpha, beta, tau, following, rows: [rows(ROWS)?, rows(ALPHA_ROWS)?, rows(BETA_ROWS)?] })
    }

    /// A file that was converted from another format lists no contributions at all, and this cannot judge it.
    pub(super) fn had_only_beacons(&mut self) -> Result<bool, Error> {
        let count = read_count(&mut FORMAT.reader(CONTRIBUTIONS.1, &self.bytes(CONTRIBUTIONS, 0, 4)?))?;
        let mut offset = 4;
        for _ in 0..count {
            let tail = self.bytes(CONTRIBUTIONS, offset + CONTRIBUTION_BYTES, 8)?;
            let mut reader = FORMAT.reader(CONTRIBUTIONS.1, &tail);
            if reader.u32()? != BEACON {
                return Ok(false);
            }
            offset += CONTRIBUTION_BYTES + 8 + u64::from(reader.u32()?);
        }
        Ok(count > 0)
    }

    fn points(&mut self, section: Section, first: usize, count: usize) -> Result<Vec<u8>, Error> {
        let bytes = self.bytes(section, first as u64 * POINT as u64, count * POINT)?;
        if let Some(index) = Points::<g1::Config>::new(&bytes).first_off_curve() {
            let why = format!("point {} of the {} is not on the curve", first + index, section.1);
            return Err(FORMAT.error(why).into());
        }
        Ok(bytes)
    }

    fn bytes(&mut self, Section(id, name): Section, offset: u64, count: usize) -> Result<Vec<u8>, Error> {
        let section = self.table.range(id, name)?;
        let start = section.start + offset;
        if start + count as u64 > section.end {
            return Err(FORMAT.error(format!("it is cut short in the {name}")).into());
        }
        read(&mut self.file, start..start + count as u64)
    }
}

fn read(file: &mut (impl Read + Seek), range: Range<u64>) -> Result<Vec<u8>, Error> {
    let mut bytes = vec![0; (range.end - range.start) as usize];
    file.seek(SeekFrom::Start(range.start))?;
    file.read_exact(&mut bytes).map_err(|error| Error::of_reading(FORMAT, error))?;
    Ok(bytes)
}
