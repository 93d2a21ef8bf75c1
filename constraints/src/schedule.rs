//! Completes a unit's witness function: numbers the wires that are wanted, stores each as soon as its value is known,
//! and drops the instructions that nothing needs.

use super::builder::Hint;
use super::linear::Wire;
use super::unit::Unit;
use zksc_witness::program::{Function, Instr, Reg};

pub struct Schedule {
    /// Each call's `wire` is still its position among the unit's calls.
    pub function: Function,
    /// Where the function stores each of the unit's wires, if it does.
    pub slots: Vec<Option<u32>>,
}

impl Hint {
    /// The last value that it reads. Sorting by this brings together the wires that one store can write.
    fn order(&self) -> Option<(Reg, u8, Reg, u32)> {
        match *self {
            Self::Given => None,
            Self::Value(reg) => Some((reg, 0, reg, 0)),
            Self::Inverse(reg) => Some((reg, 1, reg, 0)),
            Self::Bit(reg, position) => Some((reg, 2, reg, position.into())),
            Self::Entry(list, index) => Some((list, 4, list, index)),
            Self::Lane([first, second], _) => {
                Some((first.max(second), 3, first.min(second), (first < second).into()))
            }
        }
    }
}

/// Adds a wire to the last store if that can write it too, and else starts another.
fn store(stores: &mut Vec<Instr>, hint: &Hint, wire: u32) {
    let next = match (hint, stores.last_mut()) {
        (&Hint::Bit(reg, position), Some(Instr::StoreBits { value, mask, .. }))
            if reg == *value && *mask >> position == 0 =>
        {
            return *mask |= 1 << position;
        }
        (Hint::Lane(regs, lane), Some(Instr::StoreLanes { words, lanes, .. })) if regs == words => {
            return *lanes = [&lanes[..], &[**lane]].concat().into();
        }
        (&Hint::Entry(reg, index), Some(Instr::StoreList { list, from, count, .. }))
            if reg == *list && index == *from + *count =>
        {
            return *count += 1;
        }
        (&Hint::Entry(list, from), _) => Instr::StoreList { wire, list, from, count: 1 },
        (&Hint::Bit(value, position), _) => Instr::StoreBits { wire, value, mask: 1 << position },
        (Hint::Lane(words, lane), _) => Instr::StoreLanes { wire, words: *words, lanes: [**lane].into() },
        (&Hint::Value(value), _) => Instr::Store { wire, value },
        (&Hint::Inverse(value), _) => Instr::StoreInverse { wire, value },
        (Hint::Given, _) => unreachable!("a given wire is not stored"),
    };
    stores.push(next);
}

/// `results` says whether the function returns the unit's results.
pub fn schedule(unit: &Unit, wanted: impl Iterator<Item = Wire>, results: bool) -> Schedule {
    let (hints, program) = (&unit.source.hints, &unit.source.program);
    let mut is_wanted = vec![false; hints.len()];
    wanted.for_each(|wire| is_wanted[wire as usize] = true);
    let mut order: Vec<_> = (0..hints.len())
        .filter(|&wire| is_wanted[wire])
        .filter_map(|wire| Some((hints[wire].order()?, wire)))
        .collect();
    order.sort_unstable();
    let (mut slots, mut stores) = (vec![None; hints.len()], vec![]);
    for (&(_, wire), slot) in order.iter().zip(0..) {
        slots[wire] = Some(slot);
        store(&mut stores, &hints[wire], slot);
    }

    let mut returned: Vec<_> = unit.results.iter().filter(|_| results).map(|result| result.reg).collect();
    let mut live = vec![false; program.body.len()];
    stores.iter().flat_map(Instr::operands).chain(&returned).for_each(|reg| live[reg.index()] = true);
    for (position, instr) in program.body.iter().enumerate().rev() {
        live[position] |= instr.is_effect();
        if live[position] {
            instr.operands().into_iter().for_each(|reg| live[reg.index()] = true);
        }
    }

    let (mut body, mut renamed) = (vec![], vec![Reg(0); program.body.len()]);
    let mut stores = stores.into_iter().peekable();
    for position in (0..live.len()).filter(|&position| live[position]) {
        renamed[position] = Reg(body.len() as u32);
        let is_ready = |store: &Instr| store.operands().iter().all(|reg| reg.index() <= position);
        for mut instr in [program.body[position].clone()]
            .into_iter()
            .chain(std::iter::from_fn(|| stores.next_if(is_ready)))
        {
            instr.operands_mut().into_iter().for_each(|reg| *reg = renamed[reg.index()]);
            body.push(instr);
        }
    }
    returned.iter_mut().for_each(|reg| *reg = renamed[reg.index()]);
    let params = unit.source.params.iter().map(|param| program.kind(param.reg)).collect();
    Schedule { function: Function { params, body, results: returned, wires: order.len() as u32 }, slots }
}
