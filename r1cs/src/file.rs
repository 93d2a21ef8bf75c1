//! circom's `.r1cs` format.

use std::io::{self, BufWriter, Write};

use ark_ff::{PrimeField, Zero};
use rustc_hash::FxHashMap;

use crate::container::{
    FIELD_BYTES, Format, FormatError, MODULUS_BYTES, Reader, bytes_of, integer_of, write_count,
    write_modulus, write_section_start,
};
use crate::{Field, R1cs, Term};

const FORMAT: Format = Format { name: "r1cs", version: 1 };
const HEADER: u32 = 1;
const CONSTRAINTS: u32 = 2;
const LABELS: u32 = 3;
const CUSTOM_GATES: u32 = 4;
const TERM_BYTES: usize = 4 + FIELD_BYTES;

impl R1cs {
    /// Writes the system with every public wire as an input, and each wire as its own label. It buffers.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let out = &mut BufWriter::with_capacity(1 << 18, out);
        FORMAT.write_start(3, out)?;

        write_section_start(HEADER, MODULUS_BYTES + 28, out)?;
        write_modulus::<Field>(out)?;
        for count in [self.wires, 0, self.public, self.secret_inputs] {
            write_count(count, out)?;
        }
        out.write_all(&(self.wires as u64).to_le_bytes())?;
        write_count(self.constraints(), out)?;

        write_section_start(CONSTRAINTS, 12 * self.constraints() + TERM_BYTES * self.non_zeros(), out)?;
        let encoded: Vec<_> = self.coefficients.iter().map(|value| bytes_of(value.into_bigint())).collect();
        for constraint in 0..self.constraints() {
            for matrix in [&self.a, &self.b, &self.c] {
                let row = matrix.row(constraint);
                write_count(row.len(), out)?;
                for term in row {
                    out.write_all(&term.wire.to_le_bytes())?;
                    out.write_all(&encoded[term.coefficient as usize])?;
                }
            }
        }

        write_section_start(LABELS, 8 * self.wires, out)?;
        for label in 0..self.wires as u64 {
            out.write_all(&label.to_le_bytes())?;
        }
        out.flush()
    }

    /// Reads our files and circom's, whose outputs count among the public wires.
    pub fn read(bytes: &[u8]) -> Result<R1cs, FormatError> {
        let file = FORMAT.open(bytes)?;
        if file.has(CUSTOM_GATES) && file.reader(CUSTOM_GATES, "custom gates")?.count()? != 0 {
            return Err(FORMAT.error("it uses custom gates, which are not rank-1 constraints"));
        }
        let (mut system, constraints) = read_header(file.reader(HEADER, "header")?)?;
        file.array(LABELS, "wire labels", system.wires, 8)?;

        let mut rows = Rows {
            reader: file.reader(CONSTRAINTS, "constraints")?,
            wires: system.wires,
            coefficients: Vec::new(),
            known: FxHashMap::default(),
            row: Vec::new(),
        };
        for constraint in 0..constraints {
            for matrix in [&mut system.a, &mut system.b, &mut system.c] {
                matrix.push_row(rows.next(constraint)?.iter().copied());
            }
        }
        rows.reader.finish()?;
        system.coefficients = rows.coefficients;
        Ok(system)
    }
}

/// Gives a system without rows, and how many it should have.
fn read_header(mut header: Reader) -> Result<(R1cs, usize), FormatError> {
    header.modulus::<Field>()?;
    let wires = header.count()?;
    let public = header.count()?.saturating_add(header.count()?);
    if public >= wires {
        return Err(
            FORMAT.error(format!("{wires} wires cannot hold the constant and {public} public signals"))
        );
    }
    // circom also counts the inputs that it optimised away.
    let secret_inputs = header.count()?.min(wires - 1 - public);
    let _labels = header.u64()?;
    let constraints = header.count()?;
    header.finish()?;
    Ok((R1cs { wires, public, secret_inputs, ..R1cs::default() }, constraints))
}

/// Reads rows, and keeps one copy of each coefficient.
struct Rows<'a> {
    reader: Reader<'a>,
    wires: usize,
    coefficients: Vec<Field>,
    known: FxHashMap<&'a [u8; FIELD_BYTES], u32>,
    row: Vec<Term>,
}

impl<'a> Rows<'a> {
    fn next(&mut self, constraint: usize) -> Result<&[Term], FormatError> {
        let fault = |what: String| FORMAT.error(format!("constraint {constraint} {what}"));
        self.row.clear();
        for _ in 0..self.reader.count()? {
            let (wire, bytes) = (self.reader.u32()?, self.reader.array()?);
            if wire as usize >= self.wires {
                return Err(fault(format!("uses wire {wire}, but there are only {}", self.wires)));
            }
            let Some(coefficient) = self.intern(bytes) else {
                return Err(fault("has a coefficient that is not below the prime".into()));
            };
            if !self.coefficients[coefficient as usize].is_zero() {
                self.row.push(Term { wire, coefficient });
            }
        }
        // circom does not write the wires of a row in numerical order.
        self.row.sort_unstable_by_key(|term| term.wire);
        match self.row.windows(2).find(|pair| pair[0].wire == pair[1].wire) {
            Some(pair) => Err(fault(format!("lists wire {} twice on one side", pair[0].wire))),
            None => Ok(&self.row),
        }
    }

    fn intern(&mut self, bytes: &'a [u8; FIELD_BYTES]) -> Option<u32> {
        if let Some(&index) = self.known.get(bytes) {
            return Some(index);
        }
        let index = u32::try_from(self.coefficients.len()).ok()?;
        self.coefficients.push(Field::from_bigint(integer_of(bytes))?);
        self.known.insert(bytes, index);
        Some(index)
    }
}
