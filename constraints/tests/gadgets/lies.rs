//! Wide gadgets at their real widths, against a prover who lies about one hint and computes the rest from the lie.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use zksc_ir::circuit::Scalar;
use zksc_r1cs::R1cs;
use zksc_witness::Recipe;
use zksc_witness::program::{Arith, Constant, Function, Instr, LimbOp, Radix, Reg};

use super::random::seeds;
use super::support::wide::{Text, prime};
use super::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Lie {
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

const LIES: [Lie; 9] = {
    use Lie::*;
    [Quotient, Remainder, RemainderPlusDivisor, OffByTheField, Limb, Digits, Inverse, Carry, Product]
};

/// A witness function that is being copied, with more instructions.
struct Forger(Vec<Instr>);

impl Forger {
    fn push(&mut self, op: LimbOp, operands: &[Reg]) -> Reg {
        self.0.push(Instr::Limbs(op, operands.into()));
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
fn forged(recipe: &Recipe, lie: Lie, about: &[Reg]) -> Option<Recipe> {
    let (mut forger, mut renamed, mut is_told) = (Forger(vec![]), vec![], false);
    for original in &recipe.main().body {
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
    is_told.then(|| Recipe {
        functions: vec![Function { body: forger.0, ..recipe.main().clone() }],
        kept: recipe.kept.clone(),
    })
}

/// Claims the results that the witness has led to. Without substitution, each is in one linear constraint.
fn claim_results(system: &R1cs, witness: &mut [Field], results: std::ops::Range<usize>) {
    for row in 0..system.constraints() {
        let terms = system.c.row(row);
        if let Some(term) = terms.iter().find(|term| results.contains(&(term.wire as usize))) {
            witness[term.wire as usize] -=
                system.evaluate(terms, witness) / system.coefficients[term.coefficient as usize];
        }
    }
}

/// Gives how often each lie was rejected.
fn try_lies(ty: Scalar, result: Scalar, steps: &[&str]) -> BTreeMap<Lie, usize> {
    let mut text = Text::default();
    let [a, b, c] = [ty; 3].map(|ty| text.input(ty));
    let last = steps.iter().fold(a.clone(), |last, step| {
        text.add(step.replace('X', &last).replace('A', &a).replace('B', &b).replace('C', &c))
    });
    text.result(&last, result);
    let circuit = text.circuit();
    let subject = Subject::new(&circuit, &Options { skip: vec!["substitute".into()], ..options(2) });
    let (system, recipe) = (&subject.compiled.r1cs, &subject.compiled.recipe);
    let mut hints: Vec<_> = recipe
        .main()
        .body
        .iter()
        .filter_map(|instr| if let Instr::Limbs(_, operands) = instr { Some(operands) } else { None })
        .collect();
    hints.sort();
    hints.dedup();
    let forgeries: Vec<_> = LIES
        .iter()
        .flat_map(|&lie| hints.iter().filter_map(move |about| Some((lie, forged(recipe, lie, about)?))))
        .collect();

    let mut rejected = BTreeMap::new();
    for mut random in seeds(if ty.bits() > 1000 { 2 } else { 8 }) {
        let inputs = text.values(&mut random);
        let (expected, count) = (subject.expected(&inputs), inputs.len() + circuit.main.results.len());
        for (lie, forgery) in &forgeries {
            let mut witness = forgery.run(&[&inputs[..], &vec![Field::ZERO; count - inputs.len()]].concat());
            claim_results(system, &mut witness, 1 + inputs.len()..1 + count);
            if subject.holds(&witness) {
                assert_eq!(
                    expected.as_deref(),
                    Some(&witness[1..=count]),
                    "{lie:?} in {steps:?} on {ty}, for {inputs:?}"
                );
            } else if expected.is_some() {
                *rejected.entry(*lie).or_default() += 1;
            }
        }
        let mut honest = recipe.run(&[&inputs[..], &vec![Field::ZERO; count - inputs.len()]].concat());
        claim_results(system, &mut honest, 1 + inputs.len()..1 + count);
        assert_eq!(
            subject.holds(&honest),
            expected.is_some(),
            "claiming results is all that an honest prover needs"
        );
    }
    rejected
}

/// No lie gives a wrong result, and each of these is at times refused, and so was really told.
fn assert_refused(rejected: BTreeMap<Lie, usize>, lies: &[Lie]) {
    assert!(lies.iter().all(|lie| rejected.contains_key(lie)), "{rejected:?}");
}

const OF_A_DIVISION: [Lie; 6] =
    [Lie::Quotient, Lie::Remainder, Lie::RemainderPlusDivisor, Lie::OffByTheField, Lie::Carry, Lie::Product];

#[test]
fn no_lie_changes_an_integer() {
    let ty = Scalar::Wide(256);
    for op in ["add", "sub", "wrapping_mul", "wrapping_sub"] {
        assert_refused(
            try_lies(ty, ty, &[&format!("{op} A, B")]),
            &[Lie::Digits, Lie::OffByTheField, Lie::Limb, Lie::Carry],
        );
    }
    try_lies(ty, ty, &["mul A, B"]);
    assert_refused(try_lies(ty, Scalar::Bool, &["lt A, B"]), &[Lie::Digits, Lie::Carry]);
    assert_refused(try_lies(ty, ty, &["slice B, 0 : u7", "rotl A, X"]), &[Lie::Digits, Lie::Product]);
    for op in ["div", "rem"] {
        assert_refused(try_lies(ty, ty, &[&format!("{op} A, B")]), &OF_A_DIVISION);
    }
}

#[test]
fn no_lie_changes_a_result_modulo_a_secret() {
    for ty in [Scalar::Wide(384), Scalar::Wide(2048)] {
        assert_refused(try_lies(ty, ty, &["mul_mod A, B, C", "mul_mod X, X, C"]), &OF_A_DIVISION);
    }
    assert_refused(
        try_lies(Scalar::Wide(384), Scalar::Wide(384), &["or C, u384 1", "inv_mod A, X"]),
        &[Lie::Inverse, Lie::Quotient, Lie::Carry],
    );
}

#[test]
fn no_lie_changes_a_modular_number() {
    for ty in ["secp256k1", "p256", "bn254", "ours"].map(prime) {
        try_lies(ty, ty, &["mul A, B", "sub X, C", "mul X, X", "mul X, X"]);
        assert_refused(
            try_lies(ty, ty, &["div A, B"]),
            &[Lie::Inverse, Lie::Quotient, Lie::Remainder, Lie::Limb, Lie::Product],
        );
        try_lies(ty, Scalar::Bool, &["mul A, B", "neg X", "eq X, C"]);
    }
    // Here a remainder plus the modulus still fits its bits, so only the comparison with the modulus refuses it.
    let ty = prime("65537");
    assert_refused(try_lies(ty, ty, &["mul A, B"]), &[Lie::RemainderPlusDivisor]);
    assert_refused(try_lies(prime("bn254"), prime("bn254"), &["mul A, B"]), &OF_A_DIVISION);
}
