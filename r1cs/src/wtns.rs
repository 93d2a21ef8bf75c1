//! circom's `.wtns` format: a value for every wire, starting with the constant one.

use std::io::{self, BufWriter, Write};

use ark_ff::{BigInt, One, PrimeField};
use rayon::prelude::*;

use crate::Field;
use crate::container::{
    FIELD_BYTES, Format, FormatError, MODULUS_BYTES, bytes_of, integer_of, write_count, write_modulus,
    write_section_start,
};

const FORMAT: Format = Format { name: "wtns", version: 2 };
const HEADER: u32 = 1;
const VALUES: u32 = 2;

/// Writes a witness. It buffers.
pub fn write(witness: &[Field], out: &mut dyn Write) -> io::Result<()> {
    let out = &mut BufWriter::with_capacity(1 << 16, out);
    FORMAT.write_start(2, out)?;
    write_section_start(HEADER, MODULUS_BYTES + 4, out)?;
    write_modulus::<Field>(out)?;
    write_count(witness.len(), out)?;
    write_section_start(VALUES, FIELD_BYTES * witness.len(), out)?;
    for value in witness {
        out.write_all(&bytes_of(value.into_bigint()))?;
    }
    out.flush()
}

pub fn read(bytes: &[u8]) -> Result<Vec<Field>, FormatError> {
    let file = FORMAT.open(bytes)?;
    let mut header = file.reader(HEADER, "header")?;
    header.modulus::<Field>()?;
    let count = header.count()?;
    header.finish()?;

    let values = bytes[file.array(VALUES, "values", count, FIELD_BYTES)?].as_chunks().0;
    if let Some(wire) = values.iter().position(|value| integer_of(value) >= Field::MODULUS) {
        return Err(FORMAT.error(format!("the value of wire {wire} is not below the prime")));
    }
    if values.first().map(integer_of) != Some(BigInt::one()) {
        return Err(FORMAT.error("it does not start with the constant 1"));
    }
    let convert = |value| match integer_of(value) {
        integer if integer == BigInt::one() => Field::one(),
        integer => Field::new(integer),
    };
    Ok(values.par_iter().with_min_len(4096).map(convert).collect())
}
