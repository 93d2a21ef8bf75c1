//! The hints and calls of a large unit, as a row of templates that each run a stretch of its witness program.
//!
//! A stage takes the wires that it reads as `in`, and gives those that it stores as `w`, and its callees' outputs as
//! `out`. All those are tied to the unit's own by constraints. Values that later hints need go through `kept` and `given`,
//! which no constraint reads.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;
use zksc_constraints::linear::{Lc, Wire};
use zksc_constraints::unit::Unit;
use zksc_witness::program::{Function, Instr, LimbOp, Reg};

use super::File;
use super::signals::{Array, Signal};
use super::template::{MAX_TERMS, WIRES, Writer};

/// A call's results come right after it, and stay with it.
pub fn cut(unit: &Unit, function: &Function) -> Vec<Range<usize>> {
    let (mut stages, mut start, mut size) = (vec![], 0, 0);
    for (position, instr) in function.body.iter().enumerate() {
        if size >= MAX_TERMS && !has_results_to_come(&function.body[position..]) {
            stages.push(std::mem::replace(&mut start, position)..position);
            size = 0;
        }
        size += match *instr {
            Instr::Int(_) | Instr::Field(_) => 0,
            Instr::Call { wire, .. } => {
                let call = &unit.source.calls[wire as usize];
                call.inputs.iter().chain(&call.results).map(|lc| 1 + lc.terms().len()).sum()
            }
            Instr::Param(index) => unit.source.params[index as usize].lc.terms().len(),
            Instr::StoreBits { mask, .. } => (mask & !(mask << 1)).count_ones() as usize,
            Instr::StoreLanes { ref lanes, .. } => 2 * lanes.len(),
            _ => instr.operands().len().div_ceil(2),
        };
    }
    stages.push(start..function.body.len());
    stages
}

/// Stores may stand between one result and the next.
fn has_results_to_come(rest: &[Instr]) -> bool {
    matches!(rest.iter().find(|instr| instr.stores().is_none()), Some(Instr::Result(_)))
}

/// What a stretch of the function needs and makes.
#[derive(Default)]
struct Stretch {
    calls: Vec<usize>,
    slots: Range<u32>,
    /// Values and lists from before it.
    needs: BTreeSet<Reg>,
    wires: BTreeSet<Wire>,
}

impl Stretch {
    fn new(unit: &Unit, function: &Function, positions: &Range<usize>) -> Self {
        let mut stretch = Self::default();
        for instr in &function.body[positions.clone()] {
            if let Some((first, count)) = instr.stores() {
                stretch.slots =
                    if stretch.slots.is_empty() { first } else { stretch.slots.start }..first + count as u32;
            }
            match *instr {
                Instr::Param(index) => stretch.wires.extend(unit.source.params[index as usize].lc.wires()),
                Instr::Call { wire, .. } => {
                    let call = &unit.source.calls[wire as usize];
                    stretch.wires.extend(call.inputs.iter().chain(&call.results).flat_map(Lc::wires));
                    stretch.calls.push(wire as usize);
                }
                _ => {}
            }
            let is_needed = |reg: &Reg| {
                reg.index() < positions.start
                    && !matches!(function.body[reg.index()], Instr::Int(_) | Instr::Field(_))
            };
            stretch.needs.extend(
                instr
                    .operands()
                    .into_iter()
                    .filter(|_| !matches!(instr, Instr::Call { .. }))
                    .copied()
                    .filter(is_needed),
            );
        }
        stretch
    }
}

/// Where the unit's variables hold what stages leave for later ones: each one's start, and its length if it is a list.
#[derive(Default)]
struct Kept {
    places: FxHashMap<Reg, (usize, Option<usize>)>,
    size: usize,
}

impl Kept {
    fn runs(&self, regs: &[Reg]) -> Vec<(usize, usize)> {
        let mut runs: Vec<(usize, usize)> = vec![];
        for (first, count) in regs.iter().map(|reg| (self.places[reg].0, self.places[reg].1.unwrap_or(1))) {
            match runs.last_mut() {
                Some(last) if last.0 + last.1 == first => last.1 += count,
                _ => runs.push((first, count)),
            }
        }
        runs
    }
}

impl Writer<'_> {
    pub fn stages(&mut self, function: &Function, stages: &[Range<usize>], whole: &str) {
        let stretches: Vec<_> =
            stages.iter().map(|positions| Stretch::new(self.unit, function, positions)).collect();
        let changed: BTreeSet<Reg> = function.body.iter().filter_map(list_changed).collect();
        // A list of constants is made again wherever it is needed.
        let is_fixed = |reg: &Reg| {
            matches!(&function.body[reg.index()], Instr::Limbs(op, _) if matches!(**op, LimbOp::Constants(_)))
                && !changed.contains(reg)
        };
        let needs = stretches
            .iter()
            .enumerate()
            .flat_map(|(stage, stretch)| stretch.needs.iter().map(move |&reg| (reg, stage)));
        let last_need: FxHashMap<Reg, usize> = needs.filter(|need| !is_fixed(&need.0)).collect();
        let (mut kept, declaration) = (Kept::default(), self.lines.len());
        for (stage, (positions, stretch)) in stages.iter().zip(&stretches).enumerate() {
            let (fixed, given): (Vec<Reg>, Vec<Reg>) = stretch.needs.iter().partition(|reg| is_fixed(reg));
            let made = positions.clone().map(|position| Reg(position as u32));
            let leaves: BTreeSet<_> =
                made.chain(function.body[positions.clone()].iter().filter_map(list_changed)).collect();
            let leaves: Vec<_> = leaves.into_iter().filter(|reg| last_need.get(reg) > Some(&stage)).collect();
            self.stage(function, (positions, stretch), [&fixed, &given, &leaves], &mut kept, whole);
        }
        self.lines.insert(declaration, format!("var {}[{}];", self.file.values, kept.size.max(1)));
    }

    fn stage(
        &mut self,
        function: &Function,
        (positions, stretch): (&Range<usize>, &Stretch),
        [fixed, given, leaves]: [&[Reg]; 3],
        kept: &mut Kept,
        whole: &str,
    ) {
        let (template, component) =
            (self.file.names.fresh(&format!("{whole}_stage")), self.file.names.fresh("stage"));
        let File { inputs, outputs, wires, values, counter, staging: [entering, leaving], .. } = &*self.file;
        let [inputs, outputs, wires, values, counter, entering, leaving] =
            [inputs, outputs, wires, values, counter, entering, leaving].map(String::clone);
        let each = |count: usize| format!("for (var {counter} = 0; {counter} < {count}; {counter}++)");
        let calls = stretch.calls.iter().map(|&index| &self.unit.source.calls[index]);
        let imports: Vec<_> =
            calls.flat_map(|call| (call.first_import..).take(self.file.callees[call.unit].exports)).collect();

        let mut inner = Writer::new(self.file, self.unit, Signal { array: WIRES + 1, index: 0 });
        inner.arrays.push(Array { name: inputs.clone(), is_scalar: false });
        (inner.first_value, inner.first_slot) = (positions.start as u32, stretch.slots.start);
        let (mut passed, mut outer) =
            (vec![self.zero], Vec::from_iter(stretch.wires.iter().map(|wire| (self.signals[wire], *wire))));
        outer.sort();
        for (signal, wire) in outer.into_iter().filter(|(_, wire)| imports.binary_search(wire).is_err()) {
            let own = match signal {
                Signal { array: WIRES, index } if stretch.slots.contains(&index) => {
                    Signal { index: index - stretch.slots.start, ..signal }
                }
                _ => {
                    passed.push(signal);
                    Signal { array: WIRES + 1, index: passed.len() as u32 - 1 }
                }
            };
            inner.signals.insert(wire, own);
        }
        inner.lines.push(format!("var {values}[{}];", positions.len()));
        inner.declare_components(stretch.calls.iter().copied());
        fixed.iter().for_each(|&list| inner.list(function, list));
        let mut taken = 0;
        for reg in given {
            if let Some(length) = kept.places[reg].1 {
                let name = inner.file.names.fresh("list");
                inner.lines.push(format!("var {name}[{length}];"));
                inner
                    .lines
                    .push(format!("{} {name}[{counter}] = {entering}[{taken} + {counter}];", each(length)));
                inner.lists.insert(*reg, (name, length));
            } else {
                inner.given.insert(*reg, format!("{entering}[{taken}]"));
            }
            taken += kept.places[reg].1.unwrap_or(1);
        }
        inner.hints(function, positions.clone());
        let mut left = 0;
        for &reg in leaves {
            let list = inner.lists.get(&reg);
            inner.lines.push(match list {
                Some((name, length)) => {
                    format!("{} {leaving}[{left} + {counter}] <-- {name}[{counter}];", each(*length))
                }
                None => format!("{leaving}[{left}] <-- {};", inner.value(function, reg)),
            });
            let length = list.map(|list| list.1);
            kept.places.entry(reg).or_insert_with(|| {
                kept.size += length.unwrap_or(1);
                (kept.size - length.unwrap_or(1), length)
            });
            left += length.unwrap_or(1);
        }
        for (index, &wire) in imports.iter().enumerate() {
            inner.lines.push(format!("{outputs}[{index}] <== {};", inner.sum(&Lc::wire(wire))));
        }
        let ports = [
            ("input", &inputs, passed.len()),
            ("input", &entering, taken),
            ("output", &wires, stretch.slots.len()),
            ("output", &outputs, imports.len()),
            ("output", &leaving, left),
        ];
        let lines = ports
            .map(|(kind, name, count)| format!("signal {kind} {name}[{count}];"))
            .into_iter()
            .chain(inner.lines)
            .collect::<Vec<_>>();
        self.file.template(&template, &lines);

        self.lines.push(format!("component {component} = {template}();"));
        self.pass(&passed, &format!("{component}.{inputs}"));
        self.copy(&kept.runs(given), 0, |own, other| {
            format!("{component}.{entering}[{own}] <-- {values}[{other}];")
        });
        self.copy(&kept.runs(leaves), 0, |own, other| {
            format!("{values}[{other}] = {component}.{leaving}[{own}];")
        });
        let first_import = imports.first().map_or(0, |wire| self.signals[wire].index);
        for (port, first, count) in
            [(&wires, stretch.slots.start, stretch.slots.len()), (&outputs, first_import, imports.len())]
        {
            let run = Some((first as usize, count)).filter(|_| count > 0);
            self.copy(run.as_slice(), 0, |own, other| {
                format!("{wires}[{other}] <== {component}.{port}[{own}];")
            });
        }
    }
}

fn list_changed(instr: &Instr) -> Option<Reg> {
    if let Instr::Put(list, ..) = *instr { Some(list) } else { None }
}
