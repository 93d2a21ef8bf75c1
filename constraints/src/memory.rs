//! Memory, as a log of accesses whose reads are matched with earlier writes by a network of switches.
//!
//! Each access reads a row, and writes the same row or another back. The prover gives the row, and the time at which it
//! was written. With cells `[7, 8]`, take `m[1] = 5; x = m[0]; y = m[1];`, with entries as (address, time, row):
//!
//! ```text
//! time   reads         writes
//! 0                    (0, 0, 7)  (1, 0, 8)
//! 1      (1, 0, 8)     (1, 1, 5)
//! 2      (0, 0, 7)     (0, 2, 7)
//! 3      (1, 1, 5)     (1, 3, 5)
//! ```
//!
//! The writes go into the network, and the reads must come out of it. Switches only exchange entries, so each read is
//! some write, and no write is read twice. A read's time is its own, less one, less some bits, so that write is an earlier
//! one. The first access to an address can then only have read the initial entry. The second cannot read that again, so it
//! reads what the first wrote, and so on. Here `y` cannot be 8, since time 1 has taken that entry.
//!
//! An entry's integers are the digits of one field element, or of a few, so they must be in range for it to have one
//! meaning. Those that are read get range checks of their own. Taking their range from the network would be a circle:
//! with a row that is no integer as its address, a later write could pose as an earlier one.
//!
//! If all rows start alike, there need be initial entries only for as many addresses as there are accesses. The prover
//! lists them, in strictly rising order so that none has two.

use ark_ff::Field as _;
use zksc_base::Field;
use zksc_ir::arith::FIELD_BITS;
use zksc_ir::circuit::{NodeId, OriginId, Scalar};
use zksc_witness::Network;
use zksc_witness::program::{Arith, Instr, Kind, LimbOp, Reg};

use super::builder::{Builder, Hint};
use super::linear::{Lc, power_of_two};
use super::lower::{Lowerer, Value};
use super::num::Num;
use super::range::{Range, bit_length};

/// Holds the sum of 2^32 gaps between listed addresses, each of up to 32 bits.
const ADDRESS_BITS: usize = 65;

/// One scalar of every row.
struct Lane {
    ty: Scalar,
    /// What each row starts with, or just one if they all start alike.
    initial: Vec<Num>,
    /// Of all that the lane has held so far, unless it is of fields.
    range: Option<Range>,
    /// The witness's copy, less `initial[0]` if there is just that one.
    list: Reg,
}

struct Access {
    address: Num,
    read: Vec<Num>,
    written: Vec<Num>,
    origin: OriginId,
}

pub struct Log {
    rows: usize,
    lanes: Vec<Lane>,
    accesses: Vec<Access>,
}

/// The least range that holds this one and is exactly what some bits can spell.
fn whole_bits(range: Range) -> Range {
    let bits = range.value_bits();
    Range::window(if range.low < 0 { -(1 << (bits - 1)) } else { 0 }, bits)
}

impl Lowerer<'_> {
    pub fn memory(&mut self, id: NodeId, tables: &[NodeId]) {
        let rows = self.graph.cells(tables[0]).len();
        let lane = |&table: &NodeId| {
            let (ty, cells) = (self.graph[table].ty, self.graph.cells(table));
            let distinct = if cells.iter().all(|&cell| cell == cells[0]) { &cells[..1] } else { cells };
            let initial: Vec<_> = distinct.iter().map(|&cell| self.num(cell)).collect();
            let range =
                initial.iter().filter(|_| ty != Scalar::Field).map(|num| num.bounds()).reduce(Range::hull);
            let list = match initial.len() {
                1 => self.builder.zeros(rows),
                _ => self.builder.program.list(&initial.iter().map(|num| num.reg).collect::<Vec<_>>()),
            };
            Lane { ty, initial, range, list }
        };
        let lanes = tables.iter().map(lane).collect();
        self.logs.insert(id, Log { rows, lanes, accesses: vec![] });
    }

    pub fn load(&mut self, memory: NodeId, index: NodeId) -> Value {
        let address = self.index(index, self.logs[&memory].rows);
        let (builder, log) =
            (&mut self.builder, self.logs.get_mut(&memory).expect("a memory comes before its steps"));
        let read: Vec<_> = log.lanes.iter_mut().map(|lane| builder.read(lane, address)).collect();
        log.accesses.push(Access {
            address,
            read: read.clone(),
            written: read.clone(),
            origin: builder.origin,
        });
        let types: Vec<_> = log.lanes.iter().map(|lane| lane.ty).collect();
        Value::Parts(read.into_iter().zip(types).map(|(num, ty)| self.typed(num, ty)).collect())
    }

    pub fn store(&mut self, memory: NodeId, row: &[NodeId]) {
        let row: Vec<_> = row.iter().map(|&id| self.num(id)).collect();
        let log = self.logs.get_mut(&memory).expect("a memory comes before its steps");
        let access = log.accesses.last_mut().expect("a verified store follows a load");
        for (lane, &num) in log.lanes.iter_mut().zip(&row) {
            lane.range = lane.range.map(|range| range.hull(num.bounds()));
            let kept = self.builder.rebased(lane, Arith::Sub, num.reg);
            self.builder.program.put(lane.list, access.address.reg, kept);
        }
        access.written = row;
    }
}

impl Builder<'_> {
    fn zeros(&mut self, length: usize) -> Reg {
        self.program.push(Instr::Zeros(length as u32), Kind::Limbs(length as u32))
    }

    /// Converts between a value and what the witness's copy of the lane keeps of it.
    fn rebased(&mut self, lane: &Lane, op: Arith, value: Reg) -> Reg {
        let [fill] = lane.initial[..] else { return value };
        let [value, fill] = [value, fill.reg].map(|reg| self.program.convert(reg, Kind::Field));
        self.program.arith(op, value, fill)
    }

    /// What the prover says that the lane holds at an address.
    fn read(&mut self, lane: &mut Lane, address: Num) -> Num {
        if let Some(only) = lane.range.and_then(Range::as_point) {
            return self.int(only);
        }
        let kept = self.program.get(lane.list, address.reg);
        let value = self.rebased(lane, Arith::Add, kept);
        lane.range = lane.range.map(whole_bits);
        let Some(range) = lane.range else {
            let wire = Lc::wire(self.wire_for(value));
            return self.num(wire, value, None);
        };
        let value = self.program.convert(value, Kind::Int);
        self.bounded_hint(value, range)
    }

    /// An entry as field elements. No two entries whose parts are in range have the same ones.
    fn entry(&mut self, log: &Log, address: Num, time: Num, row: &[Num]) -> Vec<Num> {
        // The time that a read claims may be negative, by as much as the latest is positive.
        let time_bits = 1 + bit_length(log.accesses.len() as i128);
        let digits = log
            .lanes
            .iter()
            .zip(row)
            .map(|(lane, &num)| (num, lane.range.map_or(FIELD_BITS, Range::span_bits)));
        let (mut words, mut used) = (vec![time], vec![time_bits]);
        for (digit, bits) in [(address, ADDRESS_BITS)].into_iter().chain(digits) {
            if let Some(word) = used.iter().position(|used| used + bits < FIELD_BITS) {
                let shifted = self.scale(digit, power_of_two(used[word]));
                (words[word], used[word]) = (self.add(words[word], shifted), used[word] + bits);
            } else {
                words.push(digit);
                used.push(bits);
            }
        }
        words
    }

    /// `count` addresses in strictly rising order. The witness lists those that `latest` has a time for, and then puts
    /// each one's position in its place.
    fn listed_addresses(&mut self, latest: Reg, rows: usize, count: usize) -> Vec<Num> {
        let (list, mut before) =
            (self.program.limbs(LimbOp::Occupied(count as u32), &[latest]), self.int(-1));
        let address = |position: usize| {
            let (value, wire) =
                (self.program.limb(list, position), self.wire(Hint::Entry(list, position as u32)));
            let address = self.num(Lc::wire(wire), value, Some(Range::window(0, ADDRESS_BITS)));
            let step = self.sub(address, std::mem::replace(&mut before, address));
            let (gap, position) = (self.offset(step, -1), self.program.int(position as i128));
            self.decompose(gap, bit_length(rows as i128));
            self.program.put(latest, address.reg, position);
            address
        };
        (0..count).map(address).collect()
    }

    /// For each access, the time of the write that it reads, which is before its own.
    fn earlier_times(&mut self, log: &Log, latest: Reg) -> Vec<Num> {
        let time = |(access, last): (&Access, i128)| {
            self.origin = access.origin;
            let written = self.program.get(latest, access.address.reg);
            let (written, now) = (self.program.convert(written, Kind::Int), self.program.int(last + 1));
            self.program.put(latest, access.address.reg, now);
            let newest = self.program.int(last);
            let age = self.program.arith(Arith::Sub, newest, written);
            let bits = self.hinted_bits(age, bit_length(last));
            let lc = Lc::constant(last.into()).minus(&self.bits_lc(&bits, false));
            self.num(lc, written, Some(Range::new(last + 1 - (1 << bits.len()), last)))
        };
        log.accesses.iter().zip(0..).map(time).collect()
    }

    /// Requires each read of the log to be right. It stops, with `false`, when `proceed` says to.
    pub fn check_log(&mut self, log: &Log, proceed: &mut impl FnMut(&Self) -> bool) -> bool {
        let count = log.accesses.len();
        if count == 0 {
            return true;
        }
        // Nothing can read the last writes while their addresses are known to differ, as when an array is read out.
        let mut seen = rustc_hash::FxHashSet::default();
        let is_last =
            |access: &&Access| access.address.bounds().as_point().is_some_and(|address| seen.insert(address));
        let written = count - log.accesses.iter().rev().take_while(is_last).count();
        let size = |initial: usize| Network { inputs: initial + written, outputs: count }.size();
        let is_sparse = log.lanes.iter().all(|lane| lane.initial.len() == 1)
            && count < log.rows
            && size(count) + count * bit_length(log.rows as i128) < size(log.rows);

        let latest = self.zeros(log.rows);
        let times = self.earlier_times(log, latest);
        let addresses = match is_sparse {
            true => self.listed_addresses(latest, log.rows, count),
            false => (0..log.rows as i128).map(|address| self.int(address)).collect(),
        };
        let (mut writes, mut reads, mut sources) = (vec![], vec![], vec![]);
        for (position, &address) in addresses.iter().enumerate() {
            let row: Vec<_> =
                log.lanes.iter().map(|lane| lane.initial[position % lane.initial.len()]).collect();
            let start = self.int(0);
            writes.push(self.entry(log, address, start, &row));
        }
        for (position, (access, &time)) in log.accesses.iter().zip(&times).enumerate() {
            let now = self.int(position as i128 + 1);
            writes
                .extend((position < written).then(|| self.entry(log, access.address, now, &access.written)));
            reads.push(self.entry(log, access.address, time, &access.read));
            let initial =
                if is_sparse { self.program.get(latest, access.address.reg) } else { access.address.reg };
            let later = self.offset(time, addresses.len() as i128 - 1);
            sources.push(self.program.select(time.reg, later.reg, initial));
        }
        let Some(mut outputs) = self.permute(&writes, &sources, proceed) else { return false };
        for ((read, output), access) in reads.iter().zip(&mut outputs).zip(&log.accesses) {
            self.origin = access.origin;
            for (word, output) in read.iter().zip(std::mem::take(output)) {
                let lc = self.sums.expand(word.sum).minus(&output);
                self.equate(lc);
            }
        }
        true
    }

    /// The entries in an order of the prover's choice. The witness puts first those that `sources` names.
    ///
    /// A switch adds `change` to one entry and takes it from the other. With one word, `change * (change - gap) = 0`,
    /// where `gap` is their difference. With more, a bit says whether it crosses, and `bit * gap = change` for each.
    fn permute(
        &mut self,
        entries: &[Vec<Num>],
        sources: &[Reg],
        proceed: &mut impl FnMut(&Self) -> bool,
    ) -> Option<Vec<Vec<Lc>>> {
        let mut lcs: Vec<Vec<_>> =
            entries.iter().map(|entry| entry.iter().map(|&word| self.operand(word)).collect()).collect();
        let Some(network) = Network::new(entries.len(), sources.len()) else { return Some(lcs) };
        let sources = self.program.list(sources);
        let settings = self.program.limbs(LimbOp::Route(network.inputs as u32), &[sources]);
        let changes = |word: usize| {
            let inputs = self.program.list(&entries.iter().map(|entry| entry[word].reg).collect::<Vec<_>>());
            self.program.limbs(LimbOp::Switch(network.outputs as u32), &[settings, inputs])
        };
        let changes: Vec<_> = (0..entries[0].len()).map(changes).collect();
        for ([first, second], switch) in network.switches().zip(0..) {
            let crosses = (changes.len() > 1).then(|| Lc::wire(self.wire(Hint::Entry(settings, switch))));
            crosses.iter().for_each(|bit| self.constrain(bit, &bit.minus(&Lc::one()), &Lc::default()));
            for (word, &list) in changes.iter().enumerate() {
                let gap = lcs[second][word].minus(&lcs[first][word]);
                let change = match (&crosses, gap.as_constant()) {
                    (Some(bit), Some(gap)) => bit.scaled(gap).collect(),
                    _ => {
                        let change = Lc::wire(self.wire(Hint::Entry(list, switch)));
                        match &crosses {
                            Some(bit) => self.constrain(bit, &gap, &change),
                            None => self.constrain(&change, &change.minus(&gap), &Lc::default()),
                        }
                        change
                    }
                };
                lcs[first][word] = lcs[first][word].plus(&change, Field::ONE);
                lcs[second][word] = lcs[second][word].minus(&change);
            }
            if !proceed(self) {
                return None;
            }
        }
        Some(lcs)
    }
}
