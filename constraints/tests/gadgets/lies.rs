//! Wide gadgets at their real widths, against a prover who lies about one hint and computes the rest from the lie.

use std::collections::BTreeMap;

use zksc_ir::circuit::Scalar;
use zksc_r1cs::R1cs;
use zksc_witness::program::Instr;

use super::liar::{LIES, Lie, forged};
use super::random::seeds;
use super::support::wide::{Text, prime};
use super::*;

/// Claims the results that the witness has led to. Without substitution, each is in one linear constraint.
pub fn claim_results(system: &R1cs, witness: &mut [Field], results: std::ops::Range<usize>) {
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
        assert_refused(
            try_lies(ty, ty, &["div A, B", "mul A, C", "quotient X, B", "mul X, X"]),
            &[Lie::Inverse, Lie::Quotient, Lie::Remainder, Lie::Limb, Lie::Carry, Lie::Product],
        );
        let shortened = ["mul A, B", "mul X, C", &format!("quotient X, {ty} 1"), "mul X, X"];
        assert_refused(try_lies(ty, ty, &shortened), &[Lie::Quotient, Lie::Remainder, Lie::Limb, Lie::Carry]);
        try_lies(ty, Scalar::Bool, &["mul A, B", "neg X", "eq X, C"]);
    }
    // Here a remainder plus the modulus still fits its bits, so only the comparison with the modulus refuses it.
    let ty = prime("65537");
    assert_refused(try_lies(ty, ty, &["mul A, B"]), &[Lie::RemainderPlusDivisor]);
    assert_refused(try_lies(prime("bn254"), prime("bn254"), &["mul A, B"]), &OF_A_DIVISION);
}
