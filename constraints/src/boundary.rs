//! Values that cross a unit's boundary: its parameters and results, and those of the templates that it calls.
//!
//! A template takes a word as bits if it needs them, and gives back the bits that it has.

use zksc_ir::circuit::{NodeId, Scalar, TemplateId};

use super::builder::Hint;
use super::linear::Lc;
use super::lower::{Lowerer, Value};
use super::range::Range;
use super::steps::Step;
use super::unit::{Call, Port};
use super::word::Word;
use zksc_witness::program::{Instr, Kind};

fn kind(ty: Scalar) -> Kind {
    if ty == Scalar::Field { Kind::Field } else { Kind::Int }
}

impl Lowerer<'_> {
    /// Parameters take the wires from 1. Those of `main` are constrained to their types, and a template's are known
    /// to be of them.
    pub fn param(&mut self, id: NodeId, is_main: bool) -> Port {
        let ty = self.graph[id].ty;
        self.builder.origin = self.graph[id].origin;
        let reg = self.builder.program.push(Instr::Param(id.0), kind(ty));
        let range = ty.bounds().map(|(low, high)| Range::new(low, high));
        let as_bits = !is_main && self.demands[id.index()].bits && self.builder.steps.has(Step::Share);
        if let (Scalar::Int(int), true) = (ty, as_bits) {
            let wires: Vec<_> = (0..int.bits).map(|_| Lc::wire(self.builder.wire(Hint::Given))).collect();
            let bits: Vec<_> = wires.iter().map(|wire| self.builder.bits.known(wire.clone())).collect();
            let lc = self.builder.bits_lc(&bits, int.signed);
            self.values[id.index()] = Word::of_bits(bits.into(), reg, int).into();
            return Port { ty, reg, range, lc, bits: wires };
        }
        let lc = Lc::wire(self.builder.wire(Hint::Given));
        let checked = match range.filter(|_| is_main) {
            Some(range) => self.builder.promise(lc.clone(), reg, range),
            None => (self.builder.num(lc.clone(), reg, range), None),
        };
        self.values[id.index()] = self.promised(id, checked);
        Port { ty, reg, range, lc, bits: vec![] }
    }

    pub fn result(&mut self, id: NodeId) -> Port {
        let ty = self.graph[id].ty;
        self.builder.origin = self.graph[id].origin;
        let num = self.num(id);
        let mut bits = vec![];
        if matches!(ty, Scalar::Int(_)) && self.builder.steps.has(Step::Share) {
            // A range check would make the bits anyway, and the caller may want them.
            let has_bits = self.with_word(id, |builder, word| word.bits.is_some() || builder.is_checked(num));
            bits = if has_bits { self.bit_lcs(id) } else { bits };
        }
        let lc = if bits.is_empty() { self.builder.operand(num) } else { self.builder.sums.expand(num.sum) };
        Port { ty, reg: num.reg, range: num.range, lc, bits }
    }

    fn bit_lcs(&mut self, id: NodeId) -> Vec<Lc> {
        self.with_word(id, |builder, word| {
            builder.bits_of(word).iter().map(|&bit| builder.bit_lc(bit)).collect()
        })
    }

    pub fn call(&mut self, template: TemplateId, operands: &[NodeId]) -> Value {
        let (units, of_template) = self.units;
        let unit = of_template[&template.index()];
        let callee = &units[unit];
        // The callee's interface numbers the constant one, its parameters' wires, then the wires that it exports.
        let (mut interface, mut arguments) = (vec![Lc::one()], vec![]);
        for (&operand, param) in operands.iter().zip(&callee.source.params) {
            let reg = if param.bits.is_empty() {
                let num = self.num(operand);
                interface.push(self.builder.operand(num));
                num.reg
            } else {
                interface.extend(self.bit_lcs(operand));
                self.with_word(operand, |_, word| word.reg)
            };
            arguments.push(self.builder.program.convert(reg, kind(param.ty)));
        }
        let instr =
            Instr::Call { function: unit as u32, wire: self.calls.len() as u32, arguments: arguments.into() };
        self.builder.program.push(instr, Kind::Int);
        let regs: Vec<_> = (callee.results.iter().zip(0..))
            .map(|(result, index)| {
                let kind = if result.range.is_some() { Kind::Int } else { Kind::Field };
                self.builder.program.push(Instr::Result(index), kind)
            })
            .collect();
        let (first_import, inputs) = (self.builder.hints.len() as u32, interface[1..].to_vec());
        interface.extend(callee.exports.iter().map(|_| Lc::wire(self.builder.wire(Hint::Given))));

        let here = |lc: &Lc| {
            Lc::weighted(lc.terms().iter().map(|&(wire, weight)| (&interface[wire as usize], weight)))
        };
        let (mut results, mut parts) = (vec![], vec![]);
        for (result, reg) in callee.results.iter().zip(regs) {
            results.push(here(&result.lc));
            let num = self.builder.num(here(&result.lc), reg, result.range);
            let mut value = self.typed(num, result.ty);
            if let (Value::Word(word), false) = (&mut value, result.bits.is_empty()) {
                let bits: Vec<_> = result.bits.iter().map(|bit| self.builder.bits.known(here(bit))).collect();
                self.builder.note_bits(num.sum, &bits, word.ty.signed);
                word.bits = Some(bits.into());
            }
            parts.push(value);
        }
        self.calls.push(Call { unit, origin: self.builder.origin, inputs, first_import, results });
        Value::Parts(parts)
    }
}
