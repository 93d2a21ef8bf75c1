//! A prover who lies about one hint of a wide number, and computes the rest from the lie. The library's tests use it too.

use ark_ff::Field as _;
use num_bigint::BigUint;
use zksc_base::Field;
use zksc_ir::circuit::Scalar;
use zksc_witness::Recipe;
use zksc_witness::program::{Arith, Constant, Function, Instr, LimbOp, Radix, Reg};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lie {
    Quotient,
    Remainder,
    /// With a quotient that is one less, so that the equation holds.
    RemainderPlusDivisor,
    /// The hints are those of a number that is larger by p, so that the equation holds in the field.
    OffByTheField,
    /// The low limb takes one from the next, so that the number is the same but the limb is too large.
    Limb,
    Digits,
    Inverse,
    Carry,
    Product,
}

pub const LIES: [Lie; 9] = {
    use Lie::*;
    [Quotient, Remainder, RemainderPlusDivisor, OffByTheField, Limb, Digits, Inverse, Carry, Product]
};

/// A witness function that is being copied, with more instructions.
struct Forger(Vec<Instr>);

impl Forger {
    fn push(&mut self, op: LimbOp, operands: &[Reg]) -> Reg {
        self.0.push(Instr::Limbs(op.into(), operands.into()));
        Reg(self.0.len() as u32 - 1)
    }

    fn plus(&mut self, list: Reg, limbs: &[Field]) -> Reg {
        let constants = self.push(LimbOp::Constants(limbs.iter().copied().map(Constant).collect()), &[]);
        self.push(LimbOp::Arith(Arith::Add), &[list, constants])
    }

    fn proper(&mut self, radix: Radix, list: Reg) -> Reg {
        self.push(LimbOp::Digits(radix), &[list])
    }

    /// What the instruction gives if the lie concerns it.
    fn tell(&mut self, lie: Lie, op: &LimbOp, operands: &[Reg]) -> Option<Reg> {
        let radix = match *op {
            LimbOp::Quotient(radix)
            | LimbOp::Remainder(radix)
            | LimbOp::Digits(radix)
            | LimbOp::Inverse(radix) => Some(radix),
            _ => None,
        };
        let honest = self.push(op.clone(), operands);
        let changed = match (lie, op) {
            (Lie::Quotient, LimbOp::Quotient(_))
            | (Lie::Remainder, LimbOp::Remainder(_))
            | (Lie::Digits, LimbOp::Digits(_))
            | (Lie::Inverse, LimbOp::Inverse(_))
            | (Lie::Product, LimbOp::Arith(Arith::Mul)) => self.plus(honest, &[Field::ONE]),
            (Lie::RemainderPlusDivisor, LimbOp::Quotient(_)) => self.plus(honest, &[-Field::ONE]),
            (Lie::RemainderPlusDivisor, LimbOp::Remainder(_) | LimbOp::Inverse(_)) => {
                self.push(LimbOp::Arith(Arith::Add), &[honest, operands[1]])
            }
            (
                Lie::OffByTheField,
                LimbOp::Quotient(radix) | LimbOp::Remainder(radix) | LimbOp::Digits(radix),
            ) => {
                let (p, mask) = (Scalar::Field.highest() + 1_u8, (BigUint::from(1_u8) << radix.width) - 1_u8);
                let limbs: Vec<_> = (0..254)
                    .step_by(radix.width.into())
                    .map(|from: usize| Field::from(&p >> from & &mask))
                    .collect();
                let larger = self.plus(operands[0], &limbs);
                self.push(op.clone(), &[&[larger], &operands[1..]].concat())
            }
            (Lie::Limb, _) if let Some(radix) = radix.filter(|radix| radix.count > 1) => {
                return Some(self.plus(honest, &[Field::from(1_u128 << radix.width), -Field::ONE]));
            }
            (Lie::Carry, LimbOp::Carries(_)) => self.plus(honest, &[Field::ONE; 300]),
            _ => return None,
        };
        Some(radix.map_or(changed, |radix| self.proper(radix, changed)))
    }
}

/// The recipe with the lie told in every instruction that has these operands, if it concerns any.
pub fn forged(recipe: &Recipe, lie: Lie, about: &[Reg]) -> Option<Recipe> {
    let (mut forger, mut renamed, mut is_told) = (Forger(vec![]), vec![], false);
    let (main, callees) = recipe.functions.split_last().expect("there is a main function");
    for original in &main.body {
        let mut instr = original.clone();
        instr.operands_mut().into_iter().for_each(|reg| *reg = renamed[reg.index()]);
        let told = match (original, &instr) {
            (Instr::Limbs(_, before), Instr::Limbs(op, operands)) if **before == *about => {
                forger.tell(lie, op, operands)
            }
            _ => None,
        };
        is_told |= told.is_some();
        renamed.push(told.unwrap_or_else(|| {
            forger.0.push(instr);
            Reg(forger.0.len() as u32 - 1)
        }));
    }
    let main = Function { body: forger.0, results: vec![], params: main.params.clone(), wires: main.wires };
    is_told.then(|| Recipe {
        functions: callees.iter().cloned().chain([main]).collect(),
        kept: recipe.kept.clone(),
    })
}
