//! Writes a key, given the logarithm of each of its points.

use std::io::{self, Write};

use ark_bn254::{Fq, Fr, g1, g2};
use rayon::prelude::*;
use zksc_r1cs::R1cs;
use zksc_r1cs::container::{MODULUS_BYTES, write_count, write_modulus, write_section_start};

use super::{ENTRY_BYTES, FORMAT, GROTH16, entries, entry_count, section};
use crate::kernel::{Curve, Engine, FixedBase};
use crate::points::{encode, point_bytes};
use crate::progress::Share;

/// How many points one task computes.
const CHUNK: usize = 1 << 11;

/// The scalars behind a key. Whoever knows them can forge proofs.
pub struct Logarithms {
    pub alpha: Fr,
    pub beta: Fr,
    pub gamma: Fr,
    pub delta: Fr,
    pub u: Vec<Fr>,
    pub v: Vec<Fr>,
    /// The IC points, and then the C points.
    pub combined: Vec<Fr>,
    pub h: Vec<Fr>,
}

pub fn write(engine: Engine, system: &R1cs, logarithms: &Logarithms, share: Share) -> io::Result<Vec<u8>> {
    let Logarithms { u, v, combined, h, .. } = logarithms;
    let g1_points = 3 * system.wires + h.len();
    let (g1, g2) = rayon::join(|| FixedBase::new(engine, g1_points), || FixedBase::new(engine, system.wires));
    let point_total = g1_points * point_bytes::<g1::Config>() + system.wires * point_bytes::<g2::Config>();
    let mut out = Vec::new();
    // The fixed parts of a key come to less than a page.
    out.try_reserve_exact(point_total + entry_count(system) * ENTRY_BYTES + 4096)?;
    let mut writer = Writer { out, share: share.part(1, point_total) };

    FORMAT.write_start(10, &mut writer.out)?;
    writer.header(system, logarithms, &g1, &g2)?;
    let (public, private) = combined.split_at(system.public + 1);
    writer.section(section::PUBLIC, &g1, public)?;
    writer.entries(system)?;
    writer.section(section::A, &g1, u)?;
    writer.section(section::B1, &g1, v)?;
    writer.section(section::B2, &g2, v)?;
    writer.section(section::PRIVATE, &g1, private)?;
    writer.section(section::H, &g1, h)?;
    // No ceremony stands behind this key: its transcript hash is blank, and it lists no contributions.
    write_section_start(section::CONTRIBUTIONS, 64 + 4, &mut writer.out)?;
    writer.out.write_all(&[0; 64 + 4])?;
    Ok(writer.out)
}

struct Writer<'a> {
    out: Vec<u8>,
    /// The work in one byte of points.
    share: Share<'a>,
}

impl Writer<'_> {
    fn header(
        &mut self,
        system: &R1cs,
        logarithms: &Logarithms,
        g1: &FixedBase<g1::Config>,
        g2: &FixedBase<g2::Config>,
    ) -> io::Result<()> {
        write_section_start(section::PROTOCOL, 4, &mut self.out)?;
        self.out.write_all(&GROTH16.to_le_bytes())?;

        let points = 3 * point_bytes::<g1::Config>() + 3 * point_bytes::<g2::Config>();
        write_section_start(section::HEADER, 2 * MODULUS_BYTES + 12 + points, &mut self.out)?;
        write_modulus::<Fq>(&mut self.out)?;
        write_modulus::<Fr>(&mut self.out)?;
        for count in [system.wires, system.public, logarithms.h.len()] {
            write_count(count, &mut self.out)?;
        }
        let &Logarithms { alpha, beta, gamma, delta, .. } = logarithms;
        self.points(g1, &[alpha, beta]);
        self.points(g2, &[beta, gamma]);
        self.points(g1, &[delta]);
        self.points(g2, &[delta]);
        Ok(())
    }

    fn entries(&mut self, system: &R1cs) -> io::Result<()> {
        let count = entry_count(system);
        write_section_start(section::ENTRIES, 4 + count * ENTRY_BYTES, &mut self.out)?;
        write_count(count, &mut self.out)?;
        entries(system).for_each(|entry| self.out.extend_from_slice(&entry.encode()));
        Ok(())
    }

    fn section<C: Curve>(&mut self, id: u32, base: &FixedBase<C>, scalars: &[Fr]) -> io::Result<()> {
        write_section_start(id, scalars.len() * point_bytes::<C>(), &mut self.out)?;
        self.points(base, scalars);
        Ok(())
    }

    fn points<C: Curve>(&mut self, base: &FixedBase<C>, scalars: &[Fr]) {
        let start = self.out.len();
        self.out.resize(start + scalars.len() * point_bytes::<C>(), 0);
        let chunks = self.out[start..].par_chunks_mut(CHUNK * point_bytes::<C>());
        chunks.zip(scalars.par_chunks(CHUNK)).for_each(|(out, scalars)| {
            encode(&base.multiply(scalars), out);
            self.share.part(out.len(), 1).finish();
        });
    }
}
