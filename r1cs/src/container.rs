//! The container that `.r1cs`, `.wtns`, `.zkey` and `.ptau` files share: a magic word, a version and sections.
//!
//! Every count in a file is compared with the bytes that are really there before anything is allocated.

use std::io::{self, Write};
use std::ops::Range;

use ark_ff::{BigInt, PrimeField};

/// The size of an element of either of BN254's fields.
pub const FIELD_BYTES: usize = 32;
/// The size of what [`write_modulus`] writes.
pub const MODULUS_BYTES: usize = 4 + FIELD_BYTES;
/// No format here has a quarter as many.
const MAX_SECTIONS: usize = 64;
/// What stands at the start of a file, and of each section.
const HEADING_BYTES: u64 = 12;

/// Why some bytes are not a file of the expected kind.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a valid .{format} file: {reason}")]
pub struct FormatError {
    pub format: &'static str,
    pub reason: String,
}

/// One kind of file. Its name is both its extension and its magic word.
#[derive(Clone, Copy)]
pub struct Format {
    pub name: &'static str,
    /// The version that we write, and the highest that we read.
    pub version: u32,
}

impl Format {
    pub fn error(self, reason: impl Into<String>) -> FormatError {
        FormatError { format: self.name, reason: reason.into() }
    }

    pub fn write_start(self, sections: usize, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.name.as_bytes())?;
        out.write_all(&self.version.to_le_bytes())?;
        write_count(sections, out)
    }

    /// Reads part of a file. `name` is for messages.
    pub fn reader<'a>(self, name: &'static str, bytes: &'a [u8]) -> Reader<'a> {
        Reader { format: self, name, rest: bytes }
    }

    pub fn open(self, bytes: &[u8]) -> Result<Container<'_>, FormatError> {
        let read = |range: Range<u64>| Ok(bytes[range.start as usize..range.end as usize].to_vec());
        Ok(Container { bytes, table: self.table::<FormatError>(bytes.len() as u64, read)? })
    }

    /// Finds the sections of a file, in whatever order they stand, and reads nothing but their headings.
    pub fn table<E: From<FormatError>>(
        self,
        length: u64,
        mut read: impl FnMut(Range<u64>) -> Result<Vec<u8>, E>,
    ) -> Result<Table, E> {
        let refuse = |reason: String| Err(self.error(reason).into());
        if length == 0 {
            return refuse("it is empty".into());
        }
        let mut heading_at = |start: u64| read(start..length.min(start + HEADING_BYTES));
        let heading = heading_at(0)?;
        let mut reader = self.reader("section table", &heading);
        let magic = reader.bytes(4)?;
        if magic != self.name.as_bytes() {
            return refuse(format!("it starts with `{}`, not `{}`", magic.escape_ascii(), self.name));
        }
        let version = reader.u32()?;
        if !(1..=self.version).contains(&version) {
            return refuse(format!("version {version} is not supported"));
        }
        let count = reader.count()?;
        if count > MAX_SECTIONS {
            return refuse(format!("it claims {count} sections"));
        }
        let (mut table, mut end) = (Table { format: self, sections: Vec::new() }, HEADING_BYTES);
        for _ in 0..count {
            let heading = heading_at(end)?;
            let mut reader = self.reader("section table", &heading);
            let (id, size, start) = (reader.u32()?, reader.u64()?, end + HEADING_BYTES);
            let left = length - start;
            if size > left {
                return refuse(format!(
                    "it is cut short: section {id} claims {size} bytes, and {left} remain"
                ));
            }
            if table.has(id) {
                return refuse(format!("section {id} appears twice"));
            }
            end = start + size;
            table.sections.push((id, start..end));
        }
        if end < length {
            return refuse(format!("{} stray bytes follow the section table", length - end));
        }
        Ok(table)
    }
}

/// Where the sections of a file lie.
pub struct Table {
    format: Format,
    sections: Vec<(u32, Range<u64>)>,
}

impl Table {
    pub fn has(&self, id: u32) -> bool {
        self.sections.iter().any(|(found, _)| *found == id)
    }

    /// `name` is for messages.
    pub fn range(&self, id: u32, name: &str) -> Result<Range<u64>, FormatError> {
        match self.sections.iter().find(|(found, _)| *found == id) {
            Some((_, range)) => Ok(range.clone()),
            None => Err(self.format.error(format!("section {id} ({name}) is missing"))),
        }
    }
}

/// A file in memory whose sections have been located.
pub struct Container<'a> {
    bytes: &'a [u8],
    table: Table,
}

impl<'a> Container<'a> {
    pub fn has(&self, id: u32) -> bool {
        self.table.has(id)
    }

    /// Where a section lies in the file. `name` is for messages.
    pub fn range(&self, id: u32, name: &str) -> Result<Range<usize>, FormatError> {
        self.table.range(id, name).map(|range| range.start as usize..range.end as usize)
    }

    /// Where a section lies that must hold exactly `count` items of `size` bytes.
    pub fn array(&self, id: u32, name: &str, count: usize, size: usize) -> Result<Range<usize>, FormatError> {
        let range = self.range(id, name)?;
        if count.checked_mul(size) != Some(range.len()) {
            return Err(self.table.format.error(format!(
                "the header claims {count} {name} of {size} bytes each, but section {id} has {} bytes",
                range.len()
            )));
        }
        Ok(range)
    }

    pub fn reader(&self, id: u32, name: &'static str) -> Result<Reader<'a>, FormatError> {
        Ok(self.table.format.reader(name, &self.bytes[self.range(id, name)?]))
    }
}

/// Reads little-endian values from one section.
pub struct Reader<'a> {
    format: Format,
    name: &'static str,
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    #[inline]
    pub fn bytes(&mut self, count: usize) -> Result<&'a [u8], FormatError> {
        let Some((taken, rest)) = self.rest.split_at_checked(count) else {
            return Err(self.format.error(format!("it is cut short in the {}", self.name)));
        };
        self.rest = rest;
        Ok(taken)
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<&'a [u8; N], FormatError> {
        Ok(&self.bytes(N)?.as_chunks().0[0])
    }

    pub fn u32(&mut self) -> Result<u32, FormatError> {
        Ok(u32::from_le_bytes(*self.array()?))
    }

    pub fn u64(&mut self) -> Result<u64, FormatError> {
        Ok(u64::from_le_bytes(*self.array()?))
    }

    pub fn count(&mut self) -> Result<usize, FormatError> {
        Ok(self.u32()? as usize)
    }

    /// Checks that the file is over the field `F`.
    pub fn modulus<F: PrimeField<BigInt = BigInt<4>>>(&mut self) -> Result<(), FormatError> {
        if self.count()? != FIELD_BYTES || integer_of(self.array()?) != F::MODULUS {
            return Err(self.format.error("its prime is not that of BN254 (bn128)"));
        }
        Ok(())
    }

    pub fn error(&self, reason: String) -> FormatError {
        self.format.error(reason)
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn finish(self) -> Result<(), FormatError> {
        match self.rest.len() {
            0 => Ok(()),
            extra => Err(self.format.error(format!("{extra} stray bytes follow the {}", self.name))),
        }
    }
}

#[inline]
pub fn integer_of(bytes: &[u8; FIELD_BYTES]) -> BigInt<4> {
    let limbs = bytes.as_chunks().0;
    BigInt(std::array::from_fn(|index| u64::from_le_bytes(limbs[index])))
}

#[inline]
pub fn bytes_of(integer: BigInt<4>) -> [u8; FIELD_BYTES] {
    let mut bytes = [0; FIELD_BYTES];
    for (chunk, limb) in bytes.as_chunks_mut().0.iter_mut().zip(integer.0) {
        *chunk = limb.to_le_bytes();
    }
    bytes
}

#[inline]
pub fn write_count(count: usize, out: &mut (impl Write + ?Sized)) -> io::Result<()> {
    let count = u32::try_from(count)
        .map_err(|_| io::Error::other(format!("the file format cannot hold a count of {count}")))?;
    out.write_all(&count.to_le_bytes())
}

pub fn write_section_start(id: u32, size: usize, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&id.to_le_bytes())?;
    out.write_all(&(size as u64).to_le_bytes())
}

pub fn write_modulus<F: PrimeField<BigInt = BigInt<4>>>(out: &mut dyn Write) -> io::Result<()> {
    write_count(FIELD_BYTES, out)?;
    out.write_all(&bytes_of(F::MODULUS))
}
