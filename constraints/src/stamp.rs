//! Stamps out the units into one constraint system, with the recipe for its witness.
//!
//! Each copy of a unit gets a block of wires: its own, then a block for each call. Wires that a caller has
//! substituted away are closed up at the end.

use zksc_base::Field;
use zksc_r1cs::{Matrix, R1cs, Term};

use super::linear::{Coefficients, Lc, Wire};
use super::schedule::{Schedule, schedule};
use super::unit::{Unit, Units};
use zksc_witness::Recipe;
use zksc_witness::program::{Function, Instr};

struct Layout {
    /// Where each wire that outlived substitution is in the block.
    slots: Vec<Option<u32>>,
    /// Where each call's block starts.
    blocks: Vec<u32>,
    /// The rows' terms, with each wire in the place of its slot, for the sides that have nothing but the constant one
    /// and wires that no caller can substitute. Those need only be moved to the block. `main` may be the whole circuit,
    /// so its rows are moved and never copied.
    ready: Option<[Matrix; 3]>,
}

/// `None` if the wires outnumber a `u32`.
pub fn stamp(units: &mut Units, public: usize) -> Option<(R1cs, Recipe)> {
    let (mut layouts, mut functions) = (Vec::<Layout>::new(), Vec::<Function>::new());
    for (index, unit) in units.all.iter().enumerate() {
        let is_called = index + 1 < units.all.len();
        let Schedule { mut function, mut slots } = schedule(unit, live_wires(unit), is_called);
        let ready = is_called.then(|| ready_rows(unit, &slots));
        let mut blocks = vec![];
        for call in &unit.source.calls {
            blocks.push(function.wires);
            for (&export, import) in units.all[call.unit].exports.iter().zip(call.first_import..) {
                let slot = layouts[call.unit].slots[export as usize].expect("an exported wire has a slot");
                slots[import as usize] = Some(function.wires.checked_add(slot)?);
            }
            function.wires = function.wires.checked_add(functions[call.unit].wires)?;
        }
        for instr in &mut function.body {
            if let Instr::Call { wire, .. } = instr {
                *wire = blocks[*wire as usize];
            }
        }
        layouts.push(Layout { slots, blocks, ready });
        functions.push(function);
    }

    let (main, inputs) = (units.all.len() - 1, units.main().source.last_param);
    let wires = functions[main].wires.checked_add(1 + inputs)? as usize;
    let mut stamper = Stamper {
        units: &units.all,
        layouts: &layouts,
        coefficients: &mut units.coefficients,
        sides: Default::default(),
    };
    stamper.reserve();
    stamper.copy(main, 1 + inputs, (1..=inputs).map(Lc::wire).collect(), vec![]);
    let mut sides = stamper.sides;
    for (rows, matrix) in std::mem::take(&mut units.all[main].rows.sides).into_iter().zip(&mut sides) {
        move_rows(rows, &layouts[main].slots, 1 + inputs, matrix);
    }
    let (kept, wires) = close_up(&mut sides, 1 + inputs as usize, wires);
    let coefficients = used_coefficients(&mut sides, &units.coefficients.values);
    let [a, b, c] = sides;
    let r1cs = R1cs { wires, public, secret_inputs: inputs as usize - public, coefficients, a, b, c };
    Some((r1cs, Recipe { functions, kept }))
}

/// The wires that a copy of the unit can put in a constraint.
fn live_wires(unit: &Unit) -> impl Iterator<Item = Wire> {
    let mut wires = unit.exports.clone();
    for input in unit.source.calls.iter().flat_map(|call| &call.inputs) {
        wires.extend(unit.solutions.apply(input).wires());
    }
    for wire in (1..unit.source.hints.len() as Wire).filter(|&wire| unit.source.is_import(wire)) {
        wires.extend(unit.solutions.wires(wire));
    }
    unit.rows.sides.iter().flat_map(|side| &side.terms).map(|term| term.wire).chain(wires)
}

/// Slots are counted from 1 here, after the constant one. A side that is not ready is left empty.
fn ready_rows(unit: &Unit, slots: &[Option<u32>]) -> [Matrix; 3] {
    let mut fixed: Vec<_> = slots.iter().map(|slot| slot.map(|slot| slot + 1)).collect();
    fixed[0] = Some(0);
    unit.exports.iter().for_each(|&wire| fixed[wire as usize] = None);
    unit.rows.sides.each_ref().map(|side| {
        let mut ready = Matrix::default();
        for row in (0..unit.rows.len()).map(|index| side.row(index)) {
            let start = ready.terms.len();
            ready.terms.extend(
                row.iter().map_while(|&term| Some(Term { wire: fixed[term.wire as usize]?, ..term })),
            );
            if ready.terms.len() < start + row.len() {
                ready.terms.truncate(start);
            }
            ready.terms[start..].sort_unstable_by_key(|term| term.wire);
            ready.ends.push(ready.terms.len());
        }
        ready
    })
}

struct Stamper<'a> {
    units: &'a [Unit],
    layouts: &'a [Layout],
    coefficients: &'a mut Coefficients,
    sides: [Matrix; 3],
}

impl Stamper<'_> {
    /// Growing by doubling would take twice the memory.
    fn reserve(&mut self) {
        for (side, matrix) in self.sides.iter_mut().enumerate() {
            let mut terms: Vec<usize> = vec![];
            for unit in self.units {
                let called: usize = unit.source.calls.iter().map(|call| terms[call.unit]).sum();
                terms.push(unit.rows.sides[side].terms.len() + called);
            }
            matrix.terms.reserve(terms[terms.len() - 1] * 9 / 8);
            matrix.ends.reserve(self.units[self.units.len() - 1].constraints);
        }
    }

    /// Adds a copy of a unit, given what its parameters' wires and its exported ones stand for.
    fn copy(&mut self, index: usize, block: u32, inputs: Vec<Lc>, exports: Vec<Lc>) {
        let (unit, layout) = (&self.units[index], &self.layouts[index]);
        let one = Lc::one();
        let add = |terms: &mut Vec<(Wire, Field)>, wire: Wire, weight: Field| {
            let bound = match wire.checked_sub(1) {
                None => Some(&one),
                Some(param) => inputs
                    .get(param as usize)
                    .or_else(|| exports.get(unit.exports.binary_search(&wire).ok()?)),
            };
            match bound {
                Some(lc) => terms.extend(lc.scaled(weight)),
                None => {
                    terms.push((block + layout.slots[wire as usize].expect("a live wire has a slot"), weight))
                }
            }
        };
        let placed = |lc: &Lc| {
            let mut terms = vec![];
            lc.terms().iter().for_each(|&(wire, weight)| add(&mut terms, wire, weight));
            Lc::from_iter(terms)
        };

        for (call, &start) in unit.source.calls.iter().zip(&layout.blocks) {
            let callee = &self.units[call.unit];
            if callee.constraints > 0 {
                let inputs = call.inputs.iter().map(|input| placed(&unit.solutions.apply(input))).collect();
                let imports = (call.first_import..).take(callee.exports.len());
                let exports = imports.map(|wire| placed(&unit.solutions.apply(&Lc::wire(wire)))).collect();
                self.copy(call.unit, block + start, inputs, exports);
            }
        }
        for ((matrix, rows), ready) in
            self.sides.iter_mut().zip(&unit.rows.sides).zip(layout.ready.iter().flatten())
        {
            for row in 0..unit.rows.len() {
                let (row, ready) = (rows.row(row), ready.row(row));
                if ready.len() == row.len() {
                    let moved = |wire| if wire == 0 { 0 } else { block + wire - 1 };
                    matrix.push_row(ready.iter().map(|&term| Term { wire: moved(term.wire), ..term }));
                } else {
                    self.coefficients.push_row(matrix, &placed(&self.coefficients.read(row)));
                }
            }
        }
    }
}

/// Adds one side of `main`'s own rows. Its inputs keep their wires, and the others start at `block`.
fn move_rows(rows: Matrix, slots: &[Option<u32>], block: u32, matrix: &mut Matrix) {
    let moved = |wire| {
        if wire < block { wire } else { block + slots[wire as usize].expect("a live wire has a slot") }
    };
    for row in (0..rows.ends.len()).map(|index| rows.row(index)) {
        let start = matrix.terms.len();
        matrix.push_row(row.iter().map(|&term| Term { wire: moved(term.wire), ..term }));
        matrix.terms[start..].sort_unstable_by_key(|term| term.wire);
    }
}

/// Drops the wires from `first` that are in no constraint. Gives a bit for each that says whether it stays, and how
/// many wires are left.
fn close_up(sides: &mut [Matrix; 3], first: usize, wires: usize) -> (Vec<u64>, usize) {
    let mut numbers = vec![0_u32; wires];
    sides.iter().flat_map(|side| &side.terms).for_each(|term| numbers[term.wire as usize] = 1);
    let (mut kept, mut next) = (vec![0_u64; (wires - first).div_ceil(64)], 0);
    for (wire, number) in numbers.iter_mut().enumerate().filter(|(wire, used)| *wire < first || **used == 1) {
        if let Some(slot) = wire.checked_sub(first) {
            kept[slot / 64] |= 1 << (slot % 64);
        }
        *number = next;
        next += 1;
    }
    sides
        .iter_mut()
        .flat_map(|side| &mut side.terms)
        .for_each(|term| term.wire = numbers[term.wire as usize]);
    (kept, next as usize)
}

/// Renumbers the coefficients, leaving out those that only intermediate forms had.
fn used_coefficients(sides: &mut [Matrix; 3], all: &[Field]) -> Vec<Field> {
    let (mut numbers, mut used) = (vec![None; all.len()], vec![]);
    for term in sides.iter_mut().flat_map(|side| &mut side.terms) {
        term.coefficient = *numbers[term.coefficient as usize].get_or_insert_with(|| {
            used.push(all[term.coefficient as usize]);
            used.len() as u32 - 1
        });
    }
    used
}
