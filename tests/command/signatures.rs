//! `std.ecdsa` and `std.rsa` accept just the signatures that outside implementations do, whatever the prover's hints.

#[path = "../../constraints/tests/gadgets/liar.rs"]
mod liar;

use std::collections::{BTreeSet, HashSet};

use num_bigint::BigUint;
use serde_json::{Value as Json, json};
use zksc::pipeline::{self, Source};
use zksc_base::{FailureKind, Field, PredicateId, SourceMap};
use zksc_constraints::Compiled;
use zksc_ir::circuit::{Circuit, evaluate};
use zksc_lit_tests::process::Finish;
use zksc_witness::program::{Instr, LimbOp, Reg};

use crate::scratch::{Scratch, oracle, project_text};
use liar::{LIES, Lie, forged};

fn compile(text: &str) -> (Circuit, Compiled) {
    let mut sources = SourceMap::default();
    let file = sources.add("main.zks", text);
    let source = Source::analyse(&mut sources, file).unwrap();
    source.project().unwrap().compile(PredicateId(0), &pipeline::options(2)).unwrap()
}

/// A program of `bench/circuits`, which must be as large as the README says.
fn benchmark(name: &str) -> (Circuit, Compiled) {
    let (circuit, compiled) = compile(&project_text(&format!("bench/circuits/{name}.zks")));
    let count = compiled.r1cs.constraints();
    let row = format!("(bench/circuits/{name}.zks) | {},{:03} |", count / 1000, count % 1000);
    assert!(project_text("README.md").contains(&row), "{row}");
    (circuit, compiled)
}

/// The signals of a case, whose strings are numbers of `bits` bits, in the order of its fields.
fn signals(case: &Json, bits: usize) -> Vec<Field> {
    match case {
        Json::Object(fields) => fields
            .iter()
            .filter(|(name, _)| *name != "title")
            .flat_map(|(_, part)| signals(part, bits))
            .collect(),
        Json::Array(bytes) => bytes.iter().map(|byte| byte.as_u64().unwrap().into()).collect(),
        Json::String(digits) => {
            let (value, mask) = (digits.parse::<BigUint>().unwrap(), BigUint::from(u128::MAX));
            (0..bits).step_by(128).map(|from| (&value >> from & &mask).into()).collect()
        }
        _ => vec![],
    }
}

/// The graph gives each verdict, and never by a divisor of zero, which the constraints might not notice. The constraints
/// give the verdict on one case of each title.
fn check_verdicts((circuit, compiled): &(Circuit, Compiled), cases: &[Json], bits: usize) {
    let mut titles = HashSet::new();
    for case in cases {
        let inputs = signals(case, bits);
        match evaluate(circuit, &inputs) {
            Ok(()) => assert_eq!(case["valid"], true, "{case}"),
            Err(violation) => assert!(
                case["valid"] == false && matches!(violation.kind, FailureKind::Assertion(_)),
                "{case}"
            ),
        }
        if titles.insert(&case["title"]) || case["valid"] == false {
            let holds = compiled.r1cs.first_violation(&compiled.recipe.run(&inputs)).is_none();
            assert_eq!(case["valid"], holds, "{case}");
        }
    }
}

/// Native code accepts all the valid cases, and the reference engine none of the others.
fn check_natively(fields: &str, call: &str, cases: &[Json]) {
    let source = format!(
        "import std.ecdsa; import std.rsa;
        class Case {{ string title; bool valid; {fields} }}
        void main(Case[] cases) {{ for (Case c : cases) {call}; }}"
    );
    let (valid, invalid): (Vec<_>, Vec<_>) = cases.iter().partition(|case| case["valid"] == true);
    Scratch::with(&source, &json!({"cases": valid}).to_string()).run("").succeeds();
    for case in invalid {
        let scratch = Scratch::with(&source, &json!({"cases": [case]}).to_string());
        scratch.run("--engine=reference").exits(1).said("is ");
    }
}

/// Each kind of lie is told about a hint near the start, one in the middle, and the last that it concerns. A valid
/// signature shows that the hint is tied down, since the lie must spoil it. The invalid one must stay so.
fn check_lies(compiled: &Compiled, valid: &[Field], invalid: &[Field]) -> BTreeSet<Lie> {
    let (recipe, mut refused) = (&compiled.recipe, BTreeSet::new());
    let honest = recipe.run(valid);
    for lie in LIES {
        let concerns = |op: &LimbOp| match lie {
            Lie::Quotient => matches!(op, LimbOp::Quotient(_)),
            Lie::Digits => matches!(op, LimbOp::Digits(_)),
            Lie::Inverse => matches!(op, LimbOp::Inverse(_)),
            Lie::Carry => matches!(op, LimbOp::Carries(_)),
            Lie::Product => matches!(op, LimbOp::Arith(zksc_witness::program::Arith::Mul)),
            _ => matches!(op, LimbOp::Remainder(_)),
        };
        let hints = recipe.main().body.iter().filter_map(|instr| match instr {
            Instr::Limbs(op, operands) if concerns(op) => Some(&operands[..]),
            _ => None,
        });
        let hints: Vec<&[Reg]> = hints.collect();
        let Some(last) = hints.len().checked_sub(1) else { continue };
        for position in BTreeSet::from([last / 16, last / 2, last]) {
            let Some(forgery) = forged(recipe, lie, hints[position]) else { continue };
            let witness = forgery.run(valid);
            if compiled.r1cs.first_violation(&witness).is_some() {
                refused.insert(lie);
            } else {
                // That is the same number to all that reads it, if its bits have room.
                assert!(witness == honest || lie == Lie::RemainderPlusDivisor, "{lie:?} at {position}");
            }
            if position == last {
                assert!(compiled.r1cs.first_violation(&forgery.run(invalid)).is_some(), "{lie:?}");
            }
        }
    }
    refused
}

fn check_ecdsa(curve: &str) {
    let (cases, verifier) = (oracle("ecdsa", &json!(curve)), benchmark(curve));
    let cases = cases.as_array().unwrap();
    assert_eq!(cases.iter().filter(|case| case["valid"] == false).count(), 15);
    check_verdicts(&verifier, cases, 256);
    let call = format!("{curve}_verify(c.key, c.digest, c.signature)");
    check_natively("EcdsaKey key; u8[32] digest; EcdsaSignature signature;", &call, cases);

    let titled = |title: &str| signals(cases.iter().rfind(|case| case["title"] == title).unwrap(), 256);
    let refused = check_lies(&verifier.1, &titled("u1 G = u2 Q"), &titled("infinity"));
    assert!(LIES.iter().all(|lie| refused.contains(lie) || *lie == Lie::Digits), "{refused:?}");
}

#[test]
fn p256() {
    check_ecdsa("p256");
}

#[test]
fn secp256k1() {
    check_ecdsa("secp256k1");
}

#[test]
fn rsa() {
    let text = project_text("bench/circuits/rsa.zks");
    for bits in [2048, 515] {
        let cases = oracle("rsa", &json!(bits));
        let cases = cases.as_array().unwrap();
        let verifier = if bits == 2048 { benchmark("rsa") } else { compile(&text.replace("u2048", "u515")) };
        check_verdicts(&verifier, cases, bits);
        let fields = format!("u{bits} modulus; u8[32] digest; u{bits} signature;");
        check_natively(&fields, "rsa_verify(c.modulus, c.digest, c.signature)", cases);
        let refused = check_lies(&verifier.1, &signals(&cases[0], bits), &signals(&cases[3], bits));
        assert!(LIES.iter().all(|lie| refused.contains(lie) || *lie == Lie::Inverse), "{refused:?}");

        let wider = Scratch::with(&text.replace("u2048", &format!("u{}", bits + 1)), "");
        let input = ["modulus", "digest", "signature"].map(|name| (name.to_owned(), cases[0][name].clone()));
        wider.write("input.json", Json::from_iter(input).to_string());
        wider.run("--engine=reference").exits(1).said("shorter than its type");
    }
    Scratch::with(&text.replace("u2048", "u488"), "{}").run("").exits(2).said("at least 62 bytes");
}

#[test]
fn the_readme_has_the_other_sizes() {
    benchmark("semaphore");
    benchmark("email");
}
