//! One unit as one Circom template.

use std::collections::BTreeMap;

use ark_ff::Field as _;
use zksc_base::Field;
use zksc_ir::circuit::Input;

use super::File;
use super::checks::{Check, roll};
use super::names::is_array;
use super::signals::{Array, Scope, Signal, Term};
use zksc_constraints::linear::{Coefficients, Lc, Wire};
use zksc_constraints::schedule::{Schedule, schedule};
use zksc_constraints::unit::Unit;

/// Circom makes one WebAssembly function of a template, and engines limit a function's size. So the constraints of a
/// larger template go into parts of about this many terms.
const PART_TERMS: usize = 8_000;

const WIRES: u32 = 1;

pub struct Writer<'a> {
    pub file: &'a mut File,
    pub unit: &'a Unit,
    pub lines: Vec<String>,
    arrays: Vec<Array>,
    /// For each wire that is used.
    signals: Vec<Option<Signal>>,
    /// The component that each call is.
    components: Vec<String>,
    /// A spare wire that is constrained to be zero. See [`pins`].
    zero: Term,
}

/// Whether a sum has a constant term and at most `wires` wires.
///
/// circom 2.2 takes `signal === constant` as a substitution, and of two that contradict each other it keeps neither,
/// which would make a false predicate provable. So `zero` is added to each constraint of that form but `signal === 0`.
fn pins(lc: &Lc, wires: usize) -> bool {
    lc.terms().first().is_some_and(|term| term.0 == 0) && lc.terms().len() <= 1 + wires
}

impl<'a> Writer<'a> {
    /// Adds the unit's template to the file. Only `main` has named `inputs`.
    pub fn write(
        file: &'a mut File,
        unit: &'a Unit,
        coefficients: &Coefficients,
        name: &str,
        inputs: Option<&[Input]>,
    ) {
        let source = &unit.source;
        let Schedule { function, slots } = schedule(unit, used_wires(unit), false);
        let mut signals: Vec<_> =
            slots.iter().map(|slot| slot.map(|index| Signal { array: WIRES, index })).collect();
        signals[0] = Some(Signal::ONE);
        let zero =
            Term { signal: Signal { array: WIRES, index: function.wires }, weight: Field::ONE, stride: 0 };
        let arrays = [("1", true), (&file.wires, false)]
            .map(|(name, is_scalar)| Array { name: name.into(), is_scalar });
        let mut writer =
            Self { file, unit, lines: vec![], arrays: arrays.into(), signals, components: vec![], zero };

        match inputs {
            Some(inputs) => writer.declare_inputs(inputs),
            None => writer.declare_interface(),
        }
        let File { wires, values, outputs, .. } = &*writer.file;
        let mut passed = source.calls.iter().flat_map(|call| &call.inputs);
        let needs_zero =
            source.equations.iter().any(|equation| pins(&equation.lc, 1)) || passed.any(|lc| pins(lc, 0));
        let (outputs, zero) = (outputs.clone(), format!("{wires}[{}]", function.wires));
        writer.lines.push(format!("signal {wires}[{}];", function.wires + u32::from(needs_zero)));

        writer.lines.push(format!("var {values}[{}];", function.body.len().max(1)));
        writer.declare_components();
        writer.lines.push(String::new());
        writer.lines.extend(needs_zero.then(|| format!("{zero} <== 0;")));
        writer.hints(&function);
        for (index, &wire) in unit.exports.iter().enumerate().filter(|_| inputs.is_none()) {
            writer.lines.push(format!("{outputs}[{index}] <== {};", writer.sum(&Lc::wire(wire))));
        }
        writer.lines.push(String::new());
        writer.constraints(coefficients, name);

        writer.file.template(name, &writer.lines);
    }

    /// Names some consecutive wires.
    fn bind(&mut self, first: Wire, count: usize, array: Array) {
        for index in 0..count as u32 {
            self.signals[(first + index) as usize] = Some(Signal { array: self.arrays.len() as u32, index });
        }
        self.arrays.push(array);
    }

    fn declare_inputs(&mut self, inputs: &[Input]) {
        let mut first = 1;
        for (input, name) in inputs.iter().zip(self.file.names.inputs.clone()) {
            let length = if is_array(input) { format!("[{}]", input.width) } else { String::new() };
            self.lines.push(format!("signal input {name}{length};"));
            self.bind(first, input.width, Array { name, is_scalar: !is_array(input) });
            first += input.width as Wire;
        }
    }

    fn declare_interface(&mut self) {
        let (name, count) = (self.file.inputs.clone(), self.unit.source.last_param as usize);
        self.lines.push(format!("signal input {name}[{count}];"));
        self.lines.push(format!("signal output {}[{}];", self.file.outputs, self.unit.exports.len()));
        self.bind(1, count, Array { name, is_scalar: false });
    }

    fn declare_components(&mut self) {
        let mut copies = BTreeMap::<usize, usize>::new();
        for call in &self.unit.source.calls {
            let (callee, copy) = (&self.file.callees[call.unit], copies.entry(call.unit).or_default());
            let component = format!("{}[{copy}]", callee.components);
            let outputs = Array { name: format!("{component}.{}", self.file.outputs), is_scalar: false };
            self.bind(call.first_import, callee.exports, outputs);
            self.components.push(component);
            *copy += 1;
        }
        for (unit, count) in copies {
            self.lines.push(format!("component {}[{count}];", self.file.callees[unit].components));
        }
    }

    pub fn call(&mut self, index: usize) {
        let (call, component) = (&self.unit.source.calls[index], &self.components[index]);
        self.lines.push(format!("{component} = {}();", self.file.callees[call.unit].template));
        for (position, input) in call.inputs.iter().enumerate() {
            let mut terms = self.terms(input);
            terms.extend(pins(input, 0).then_some(self.zero));
            self.lines.push(format!(
                "{component}.{}[{position}] <== {};",
                self.file.inputs,
                self.scope().sum(&terms)
            ));
        }
    }

    fn signal(&self, wire: Wire) -> Signal {
        self.signals[wire as usize].expect("each wire that is used has a signal")
    }

    fn terms(&self, lc: &Lc) -> Vec<Term> {
        let term = |&(wire, weight)| Term { signal: self.signal(wire), weight, stride: 0 };
        let mut terms: Vec<_> = lc.terms().iter().map(term).collect();
        terms.sort_by_key(|term| (term.signal == Signal::ONE, term.signal));
        terms
    }

    fn scope(&self) -> Scope<'_> {
        Scope { arrays: &self.arrays, counter: &self.file.counter }
    }

    pub fn sum(&self, lc: &Lc) -> String {
        self.scope().sum(&self.terms(lc))
    }

    fn equation(&self, lc: &Lc) -> [Vec<Term>; 3] {
        let mut terms = self.terms(lc);
        if pins(lc, 0) {
            return [vec![self.zero], vec![self.zero], terms];
        }
        terms.extend(pins(lc, 1).then_some(self.zero));
        [vec![], vec![], terms]
    }

    fn constraints(&mut self, coefficients: &Coefficients, name: &str) {
        let source = &self.unit.source;
        let sides = |row: usize| source.rows.sides.each_ref().map(|side| side.row(row));
        // In the order of the wires that they define, which brings the lanes of a word together.
        let mut order: Vec<_> = (0..source.rows.len()).collect();
        order.sort_by_cached_key(|&row| {
            sides(row).into_iter().flatten().map(|term| term.wire).max().map(|wire| self.signal(wire))
        });
        let products =
            order.into_iter().map(|row| sides(row).map(|side| self.terms(&coefficients.read(side))));
        let equations = source.equations.iter().map(|equation| self.equation(&equation.lc));
        let checks = roll(products.chain(equations));

        if checks.iter().map(Check::size).sum::<usize>() <= PART_TERMS {
            let lines = written(&checks, self.scope(), &self.file.sums);
            return self.lines.extend(lines);
        }
        let (mut part, mut size) = (vec![], 0);
        let mut checks = checks.into_iter().peekable();
        while let Some(check) = checks.next() {
            size += check.size();
            part.push(check);
            if size >= PART_TERMS || checks.peek().is_none() {
                self.part(std::mem::take(&mut part), name);
                size = 0;
            }
        }
    }

    /// Puts the checks in a template of their own, and passes it the signals that they read.
    fn part(&mut self, mut checks: Vec<Check>, whole: &str) {
        let mut signals: Vec<_> = checks.iter().flat_map(Check::signals).collect();
        signals.sort_unstable();
        signals.dedup();
        for term in checks.iter_mut().flat_map(|check| check.sides.iter_mut().flatten()) {
            if let Ok(index) = signals.binary_search(&term.signal) {
                term.signal = Signal { array: WIRES, index: index as u32 };
            }
        }
        let (template, component) =
            (self.file.names.fresh(&format!("{whole}_part")), self.file.names.fresh("part"));
        let File { wires, counter, sums, .. } = &*self.file;
        let mut lines = vec![format!("signal input {wires}[{}];", signals.len())];
        lines.extend(written(&checks, self.scope(), sums));

        self.lines.push(format!("component {component} = {template}();"));
        let mut start = 0;
        for run in signals.chunk_by(|a, b| *b == Signal { index: a.index + 1, ..*a }) {
            let (count, scope) = (run.len(), self.scope());
            self.lines.push(if count == 1 {
                format!("{component}.{wires}[{start}] <== {};", scope.signal(run[0], 0))
            } else {
                format!(
                    "for (var {counter} = 0; {counter} < {count}; {counter}++) \
                     {component}.{wires}[{start} + {counter}] <== {};",
                    scope.signal(run[0], 1)
                )
            });
            start += count;
        }
        self.file.template(&template, &lines);
    }
}

fn written(checks: &[Check], scope: Scope, sums: &str) -> Vec<String> {
    let mut lines = vec![format!("var {sums}[3];")];
    checks.iter().for_each(|check| check.write(scope, sums, &mut lines));
    lines
}

fn used_wires(unit: &Unit) -> impl Iterator<Item = Wire> {
    let source = &unit.source;
    let in_rows = source.rows.sides.iter().flat_map(|side| &side.terms).map(|term| term.wire);
    let passed = source.calls.iter().flat_map(|call| call.inputs.iter().chain(&call.results));
    let linear = source.equations.iter().map(|equation| &equation.lc).chain(passed);
    in_rows.chain(linear.flat_map(Lc::wires)).chain(unit.exports.iter().copied())
}
