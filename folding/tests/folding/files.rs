//! Stored keys, proofs and parameters. The fixtures prove the toy family's digest 23 in three steps.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};
use zksc_folding::{CompressedProof, Error, Family, Parameters, VerificationKey, inspect, is_folded};

use crate::toy::{PARAMETERS, family, relations};

fn key() -> Value {
    serde_json::from_str(include_str!("../fixtures/v1/verification_key.json")).unwrap()
}

fn proof() -> Value {
    serde_json::from_str(include_str!("../fixtures/v1/proof.json")).unwrap()
}

fn verify(proof: &Value) -> Result<(), Error> {
    CompressedProof::from_json(proof)?.verify(&PARAMETERS, 23.into())
}

fn with(mut json: Value, pointer: &str, value: Value) -> Value {
    *json.pointer_mut(pointer).unwrap() = value;
    json
}

fn malformed<T>(result: Result<T, Error>) -> String {
    match result.err() {
        Some(Error::Malformed(why)) => why,
        other => panic!("expected a malformed file, found {other:?}"),
    }
}

#[test]
fn version_1_verifies_from_its_files_alone() {
    assert!(is_folded(&key()) && is_folded(&proof()) && !is_folded(&json!({"protocol": "groth16"})));
    let read = VerificationKey::from_json(&key()).unwrap();
    assert_eq!(read.to_json(), key());
    assert_eq!(read.family.fingerprint(), family().fingerprint());
    let parameters = read.derive_parameters().unwrap();
    assert_eq!(CompressedProof::from_json(&proof()).unwrap().verify(&parameters, 23.into()), Ok(()));
}

#[test]
fn the_step_count_is_part_of_the_proof() {
    for steps in [0, 2, 4, u64::MAX] {
        assert!(matches!(verify(&with(proof(), "/steps", steps.into())), Err(Error::Rejected(_))));
    }
}

#[test]
fn a_proof_holds_for_its_own_relations_only() {
    let other = Family::new(relations().into_iter().rev().collect()).unwrap();
    assert!(malformed(Parameters::from_bytes(other.clone(), &PARAMETERS.to_bytes())).contains("this family"));

    let mislabelled =
        VerificationKey { family: other.clone(), ..VerificationKey::from_json(&key()).unwrap() };
    assert!(malformed(mislabelled.derive_parameters()).contains("damaged"));

    let other = Parameters::derive(other).unwrap();
    for proof in [proof(), with(proof(), "/parameters", other.digest().to_string().into())] {
        let verdict = CompressedProof::from_json(&proof).unwrap().verify(&other, 23.into());
        assert!(matches!(verdict, Err(Error::Rejected(_))));
    }
}

#[test]
fn a_wrong_entry_is_named() {
    const P: &str = "21888242871839275222246405745257275088548364400416034343698204186575808495617";
    let read = |pointer, value| malformed(VerificationKey::from_json(&with(key(), pointer, value)));
    assert!(read("/version", json!(2)).contains("version 2"));
    assert!(read("/protocol", json!("groth16")).contains("`protocol`"));
    assert!(read("/identity", json!(P)).contains("`identity`"));
    assert!(read("/nPublic", json!(-1)).contains("`nPublic`"));
    assert!(read("/relations", json!("?")).contains("`relations`"));
    assert!(read("/relations", json!("/f////////8A")).contains("damaged"));
}

#[test]
fn lengths_that_nova_does_not_check_are_refused() {
    for pointer in ["evals_batch", "sc_proof_outer/compressed_polys/0/coeffs_except_linear_term"] {
        let emptied = with(proof(), &format!("/snark/snark_primary/{pointer}"), json!([]));
        assert!(malformed(verify(&emptied)).contains("`snark`"));
    }
    let unnamed = with(proof(), "/snark/snark_primary/sc_proof_outer/compressed_polys/0", json!([[]]));
    assert!(malformed(verify(&unnamed)).contains("`snark`"));
}

#[test]
fn damaged_parameters_are_refused() {
    let bytes = PARAMETERS.to_bytes();
    for length in [0, 40, 1000, bytes.len() - 1] {
        malformed(Parameters::from_bytes(family(), &bytes[..length]));
    }
    for at in [60, bytes.len() / 2] {
        let mut flipped = bytes.clone();
        flipped[at] ^= 1;
        malformed(Parameters::from_bytes(family(), &flipped));
    }
}

pub fn fuzz(quick: u64, mut case: impl FnMut(&mut StdRng)) {
    let mut random = StdRng::seed_from_u64(6);
    zksc_lit_tests::fuzz::cases(quick).for_each(|_| case(&mut random));
}

/// Changes one node, somewhere below `json`.
fn mutate(json: &mut Value, random: &mut StdRng) {
    let (descend, keep_kind) = (random.gen_bool(0.9), random.gen_bool(0.8));
    match json {
        Value::Object(entries) if descend && !entries.is_empty() => {
            let at = random.gen_range(0..entries.len());
            mutate(entries.values_mut().nth(at).unwrap(), random);
        }
        Value::Array(items) if !items.is_empty() && keep_kind => match random.gen_range(0..5) {
            0 => items.truncate(random.gen_range(0..items.len())),
            1 => items.extend(vec![items[0].clone(); random.gen_range(1..70)]),
            _ => mutate(items.choose_mut(random).unwrap(), random),
        },
        Value::String(text) if keep_kind => {
            let at = random.gen_range(0..text.len());
            match random.gen_range(0..6) {
                0 => *text = "0".repeat(text.len()),
                1 => text.truncate(at),
                _ => text.replace_range(at..=at, &format!("{:x}", random.gen_range(0..16))),
            }
        }
        _ => {
            *json = [json!(null), json!([]), json!({}), json!(""), json!(1e30), json!(7)]
                .choose(random)
                .unwrap()
                .clone()
        }
    }
}

#[test]
fn fuzz_proofs() {
    let honest = proof();
    fuzz(200, |random| {
        let mut mutant = honest.clone();
        let part = ["", "/snark", "/snark/snark_primary", "/snark/snark_secondary"].choose(random).unwrap();
        mutate(mutant.pointer_mut(part).unwrap(), random);
        assert!(mutant == honest || verify(&mutant).is_err(), "accepted {mutant}");
    });
}

#[test]
fn fuzz_keys() {
    let honest = BASE64_STANDARD.decode(key()["relations"].as_str().unwrap()).unwrap();
    fuzz(300, |random| {
        let mut bytes = honest.clone();
        for _ in 0..random.gen_range(0..3) {
            let at = random.gen_range(0..bytes.len());
            let new = [vec![], vec![random.r#gen()], vec![252, 255, 255, 255, 255], vec![253; 9]];
            bytes.splice(at..=at, new.choose(random).unwrap().clone());
        }
        let mut mutant = with(key(), "/relations", BASE64_STANDARD.encode(&bytes).into());
        if bytes == honest {
            mutate(&mut mutant, random);
        }
        if let Ok(key) = VerificationKey::from_json(&mutant) {
            assert!(inspect::constraints(&key.family).wires < 10_000);
        }
    });
}
