//! Reads of a table at one secret amount past several known starts, as a shift by each bit of the amount in turn.
//!
//! The highest bit goes first, and each stage keeps only the cells that the later ones can reach. So a window of `w` in
//! `n` cells takes about `n + w log n` selections. Small integers can go through the early stages several to a field
//! element, which costs nothing to pack, and only the few that are left are split again.

use ark_ff::Field as _;
use zksc_base::{BinaryOp, Field};
use zksc_ir::circuit::{Builder, NodeId, Op, Scalar};

use super::term::Info;
use crate::price;

/// The most bits in a pack.
const PACK_BITS: usize = 253;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Shift {
    /// Where each read is when the amount is zero, ascending. One that is outside the table gives any value.
    pub starts: Vec<i64>,
    /// How many bits the amount has, and how many of those matter.
    pub width: usize,
    pub stages: usize,
    /// If positions go round: their number, and whether the amount is subtracted.
    pub cycle: Option<(i64, bool)>,
    /// A pack has two to the power of this many cells.
    pub packing: usize,
    /// With the bits of the amount.
    pub price: usize,
}

/// The values at some ascending positions. Those outside the table have none.
type Row<T> = Vec<(i64, T)>;

fn at<T: Copy>(row: &Row<T>, position: i64) -> Option<T> {
    row.binary_search_by_key(&position, |entry| entry.0).ok().map(|index| row[index].1)
}

/// How the stages are made, or merely counted.
trait Maker {
    type Value: Copy;
    fn cell(&mut self, position: i64) -> Self::Value;
    fn pack(&mut self, first: i64) -> Self::Value;
    fn unpack(&mut self, pack: Self::Value) -> Vec<Self::Value>;
    fn select(&mut self, stage: usize, then: Self::Value, otherwise: Self::Value) -> Self::Value;
}

impl Shift {
    /// The packings that suit a type.
    pub fn packings(&self, ty: Scalar) -> impl Iterator<Item = usize> + use<> {
        let bits = if ty == Scalar::Bool { Some(1) } else { ty.unsigned_bits().filter(|_| !ty.is_big()) };
        let bits = bits.filter(|_| self.cycle.is_none()).unwrap_or(PACK_BITS);
        (0..self.stages.max(1)).take_while(move |packing| bits << packing <= PACK_BITS)
    }

    /// The position that a set bit reads. From the stage at which cells are packed, positions count packs.
    fn moved(&self, position: i64, stage: usize) -> i64 {
        let step = 1 << if stage >= self.packing { stage - self.packing } else { stage };
        match self.cycle {
            Some((length, backwards)) => {
                (if backwards { position - step } else { position + step }).rem_euclid(length)
            }
            None => position + step,
        }
    }

    /// The values at `wanted` after the shifts by this bit and the higher ones.
    fn stage<M: Maker>(
        &self,
        stage: usize,
        wanted: &[i64],
        cells: i64,
        is_packed: bool,
        maker: &mut M,
    ) -> Row<M::Value> {
        let size = 1 << self.packing;
        let end = if is_packed { (cells + size - 1) / size } else { cells };
        let sorted = |mut positions: Vec<i64>| {
            positions.sort();
            positions.dedup();
            positions
        };
        if stage == self.packing && self.packing > 0 && !is_packed {
            let packs = sorted(wanted.iter().map(|position| position.div_euclid(size)).collect());
            let packs = self.stage(stage, &packs, cells, true, maker).into_iter();
            return packs.flat_map(|(position, pack)| (position * size..).zip(maker.unpack(pack))).collect();
        }
        if stage == self.stages {
            let present = wanted.iter().filter(|position| (0..end).contains(position));
            return present
                .map(|&at| (at, if is_packed { maker.pack(at * size) } else { maker.cell(at) }))
                .collect();
        }
        let reached =
            wanted.iter().copied().chain(wanted.iter().map(|&position| self.moved(position, stage)));
        let row = self.stage(
            stage + 1,
            &sorted(reached.filter(|&position| position < end).collect()),
            cells,
            is_packed,
            maker,
        );
        let choose = |&position: &i64| match (at(&row, self.moved(position, stage)), at(&row, position)) {
            (Some(then), Some(otherwise)) => Some((position, maker.select(stage, then, otherwise))),
            (then, otherwise) => Some((position, then.or(otherwise)?)),
        };
        wanted.iter().filter_map(choose).collect()
    }

    pub fn priced(self, table: Info) -> Self {
        let mut counter = Counter { table, size: 1 << self.packing, total: self.width };
        self.stage(0, &self.starts, table.cells as i64, false, &mut counter);
        Self { price: counter.total, ..self }
    }

    /// The cell for each start. The amount is a field.
    pub fn build(&self, table: NodeId, amount: NodeId, builder: &mut Builder) -> Vec<NodeId> {
        let (cells, bits) =
            (builder.graph().cells(table).to_vec(), builder.to_bits(amount, self.width as u32));
        let mut maker = Nodes { builder, cells: &cells, size: 1 << self.packing, bits };
        let row = self.stage(0, &self.starts, cells.len() as i64, false, &mut maker);
        self.starts.iter().map(|&start| at(&row, start).unwrap_or(cells[0])).collect()
    }
}

struct Counter {
    table: Info,
    size: usize,
    total: usize,
}

impl Maker for Counter {
    /// Whether it is a constant.
    type Value = bool;

    fn cell(&mut self, _: i64) -> bool {
        self.table.constant
    }

    fn pack(&mut self, _: i64) -> bool {
        self.table.constant
    }

    fn unpack(&mut self, _: bool) -> Vec<bool> {
        self.total += self.size * self.table.ty.bits();
        vec![false; self.size]
    }

    fn select(&mut self, _: usize, then: bool, otherwise: bool) -> bool {
        self.total += if then && otherwise { 0 } else { price::selection(self.table.ty) };
        false
    }
}

struct Nodes<'a> {
    builder: &'a mut Builder,
    cells: &'a [NodeId],
    size: usize,
    bits: Vec<NodeId>,
}

impl Maker for Nodes<'_> {
    type Value = NodeId;

    fn cell(&mut self, position: i64) -> NodeId {
        self.cells[position as usize]
    }

    fn pack(&mut self, first: i64) -> NodeId {
        let (builder, cells) = (&mut *self.builder, self.cells[first as usize..].iter().take(self.size));
        let base = builder.field(Field::from(2).pow([builder.ty(self.cells[0]).bits() as u64]));
        cells.rfold(builder.zero(Scalar::Field), |high, &cell| {
            let (high, low) = (builder.binary(BinaryOp::Mul, high, base), builder.cast(cell, Scalar::Field));
            builder.binary(BinaryOp::Add, high, low)
        })
    }

    fn unpack(&mut self, pack: NodeId) -> Vec<NodeId> {
        let (builder, ty) = (&mut *self.builder, self.cells[0]);
        let ty = builder.ty(ty);
        let bits = builder.to_bits(pack, (self.size * ty.bits()) as u32);
        let cell = |bits: &[NodeId]| match ty {
            Scalar::Bool => bits[0],
            _ => {
                let field = builder.add(Op::FromBits(bits.into()), Scalar::Field);
                builder.cast(field, ty)
            }
        };
        bits.chunks(ty.bits()).map(cell).collect()
    }

    fn select(&mut self, stage: usize, then: NodeId, otherwise: NodeId) -> NodeId {
        self.builder.select(self.bits[stage], then, otherwise)
    }
}
