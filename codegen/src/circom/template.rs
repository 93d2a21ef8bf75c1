//! One unit as one Circom template.

use std::collections::BTreeMap;

use ark_ff::Field as _;
use rustc_hash::FxHashMap;
use zksc_base::Field;
use zksc_ir::circuit::Input;

use super::limbs::List;
use super::names::is_array;
use super::signals::{Array, Scope, Signal, Term};
use super::{File, stages};
use zksc_constraints::linear::{Coefficients, Lc, Wire};
use zksc_constraints::schedule::{Schedule, schedule};
use zksc_constraints::unit::Unit;
use zksc_witness::program::Reg;

/// Circom makes one WebAssembly function of a template, and engines limit a function's size. So a template with more
/// terms than this puts its constraints in parts, and its hints and calls in stages.
pub const MAX_TERMS: usize = 8_000;

pub const WIRES: u32 = 1;

pub struct Writer<'a> {
    pub file: &'a mut File,
    pub unit: &'a Unit,
    pub lines: Vec<String>,
    pub arrays: Vec<Array>,
    /// For each wire that is used.
    pub signals: FxHashMap<Wire, Signal>,
    /// The component that each call is.
    components: FxHashMap<usize, String>,
    /// A spare wire that is constrained to be zero. See [`pins`].
    pub zero: Signal,
    pub lists: FxHashMap<Reg, List>,
    /// In a stage: the values from earlier ones, and where its own values and stores start.
    pub given: FxHashMap<Reg, String>,
    pub first_value: u32,
    pub first_slot: u32,
}

/// Whether a sum has a constant term and at most `wires` wires.
///
/// circom 2.2 takes `signal === constant` as a substitution, and of two that contradict each other it keeps neither,
/// which would make a false predicate provable. So `zero` is added to each constraint of that form but `signal === 0`.
fn pins(lc: &Lc, wires: usize) -> bool {
    lc.terms().first().is_some_and(|term| term.0 == 0) && lc.terms().len() <= 1 + wires
}

impl<'a> Writer<'a> {
    pub fn new(file: &'a mut File, unit: &'a Unit, zero: Signal) -> Self {
        let arrays = [("1", true), (&file.wires, false)]
            .map(|(name, is_scalar)| Array { name: name.into(), is_scalar });
        let (signals, (lines, components, lists, given)) =
            ([(0, Signal::ONE)].into_iter().collect(), Default::default());
        Self {
            file,
            unit,
            lines,
            arrays: arrays.into(),
            signals,
            components,
            zero,
            lists,
            given,
            first_value: 0,
            first_slot: 0,
        }
    }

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
        let stages = stages::cut(unit, &function);
        // Where calls are in stages, their outputs are copied to after the unit's own wires.
        let imports =
            (1..source.hints.len() as Wire).filter(|&wire| stages.len() > 1 && source.is_import(wire));
        let imports: Vec<_> = imports.zip(function.wires..).collect();
        let count = function.wires + imports.len() as u32;
        let mut writer = Self::new(file, unit, Signal { array: WIRES, index: count });
        let slots = (0..).zip(slots).filter_map(|(wire, slot)| Some((wire, slot?))).chain(imports);
        writer.signals.extend(slots.map(|(wire, index)| (wire, Signal { array: WIRES, index })));

        match inputs {
            Some(inputs) => writer.declare_inputs(inputs),
            None => writer.declare_interface(),
        }
        let File { wires, values, outputs, .. } = &*writer.file;
        let mut passed = source.calls.iter().flat_map(|call| &call.inputs);
        let needs_zero = source.equations.iter().any(|equation| pins(&coefficients.read(&equation.terms), 1))
            || passed.any(|lc| pins(lc, 0));
        let needs_zero = needs_zero || stages.len() > 1;
        let (outputs, values, zero) = (outputs.clone(), values.clone(), format!("{wires}[{count}]"));
        writer.lines.push(format!("signal {wires}[{}];", count + u32::from(needs_zero)));
        writer.lines.extend(needs_zero.then(|| format!("{zero} <== 0;")));
        if stages.len() > 1 {
            writer.stages(&function, &stages, name);
        } else {
            writer.lines.push(format!("var {values}[{}];", function.body.len().max(1)));
            writer.declare_components(0..source.calls.len());
            writer.lines.push(String::new());
            writer.hints(&function, 0..function.body.len());
        }
        for (index, &wire) in unit.exports.iter().enumerate().filter(|_| inputs.is_none()) {
            writer.lines.push(format!("{outputs}[{index}] <== {};", writer.sum(&Lc::wire(wire))));
        }
        writer.lines.push(String::new());
        writer.constraints(coefficients, name);

        writer.file.template(name, &writer.lines);
    }

    /// Names some consecutive wires.
    pub fn bind(&mut self, first: Wire, count: usize, array: Array) {
        for index in 0..count as u32 {
            self.signals.insert(first + index, Signal { array: self.arrays.len() as u32, index });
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

    pub fn declare_components(&mut self, calls: impl Iterator<Item = usize>) {
        let mut copies = BTreeMap::<usize, usize>::new();
        for index in calls {
            let call = &self.unit.source.calls[index];
            let (callee, copy) = (&self.file.callees[call.unit], copies.entry(call.unit).or_default());
            let component = format!("{}[{copy}]", callee.components);
            let outputs = Array { name: format!("{component}.{}", self.file.outputs), is_scalar: false };
            self.bind(call.first_import, callee.exports, outputs);
            self.components.insert(index, component);
            *copy += 1;
        }
        for (unit, count) in copies {
            self.lines.push(format!("component {}[{count}];", self.file.callees[unit].components));
        }
    }

    pub fn call(&mut self, index: usize) {
        let (call, component) = (&self.unit.source.calls[index], &self.components[&index]);
        self.lines.push(format!("{component} = {}();", self.file.callees[call.unit].template));
        for (position, input) in call.inputs.iter().enumerate() {
            let mut terms = self.terms(input);
            terms.extend(pins(input, 0).then_some(self.zero()));
            self.lines.push(format!(
                "{component}.{}[{position}] <== {};",
                self.file.inputs,
                self.scope().sum(&terms)
            ));
        }
    }

    fn zero(&self) -> Term {
        Term { signal: self.zero, weight: Field::ONE, stride: 0 }
    }

    pub fn terms(&self, lc: &Lc) -> Vec<Term> {
        let term = |&(wire, weight)| Term { signal: self.signals[&wire], weight, stride: 0 };
        let mut terms: Vec<_> = lc.terms().iter().map(term).collect();
        terms.sort_by_key(|term| (term.signal == Signal::ONE, term.signal));
        terms
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope { arrays: &self.arrays, counter: &self.file.counter }
    }

    pub fn sum(&self, lc: &Lc) -> String {
        self.scope().sum(&self.terms(lc))
    }

    pub fn equation(&self, lc: &Lc) -> [Vec<Term>; 3] {
        let mut terms = self.terms(lc);
        if pins(lc, 0) {
            return [vec![self.zero()], vec![self.zero()], terms];
        }
        terms.extend(pins(lc, 1).then_some(self.zero()));
        [vec![], vec![], terms]
    }
}

fn used_wires(unit: &Unit) -> impl Iterator<Item = Wire> {
    let source = &unit.source;
    let in_rows = source.rows.sides.iter().flat_map(|side| &side.terms).map(|term| term.wire);
    let passed = source.calls.iter().flat_map(|call| call.inputs.iter().chain(&call.results));
    let linear = source.equations.iter().flat_map(|equation| equation.wires());
    in_rows.chain(linear).chain(passed.flat_map(Lc::wires)).chain(unit.exports.iter().copied())
}
