//! The JSON files, and what a verifier makes of forged ones.

use ark_bn254::Fq;
use ark_ff::PrimeField;
use num_bigint::BigUint;
use serde_json::{Value, json};
use zksc_groth16::{Proof, VerifyingKey, calldata, public_from_json, public_to_json, solidity, verify_json};
use zksc_r1cs::Field;

use crate::circuits::Circuit;
use crate::{assert_fails, key_for, point_outside_the_subgroup, proven};

pub fn honest() -> Value {
    let circuit = Circuit::random(1, 2, 5);
    let (key, proof) = proven(&circuit);
    json!({"key": key.verifying_key().to_json(), "public": public_to_json(circuit.public()), "proof": proof.to_json()})
}

pub fn verdict(files: &Value) -> Result<(), zksc_groth16::Error> {
    verify_json(&files["key"], &files["public"], &files["proof"])
}

fn with(files: &Value, pointer: &str, value: Value) -> Value {
    let mut files = files.clone();
    *files.pointer_mut(pointer).unwrap() = value;
    files
}

fn plus(files: &Value, pointer: &str, amount: impl Into<BigUint>) -> Value {
    let number: BigUint = files.pointer(pointer).unwrap().as_str().unwrap().parse().unwrap();
    with(files, pointer, (number + amount.into()).to_string().into())
}

fn outside_the_subgroup() -> Value {
    let point = point_outside_the_subgroup();
    let [x, y] = [point.x, point.y].map(|part| [part.c0.to_string(), part.c1.to_string()]);
    json!([x, y, ["1", "0"]])
}

#[test]
fn documents_survive_a_round_trip() {
    let files = honest();
    verdict(&files).unwrap();
    assert_eq!(VerifyingKey::from_json(&files["key"]).unwrap().to_json(), files["key"]);
    assert_eq!(Proof::from_json(&files["proof"]).unwrap().to_json(), files["proof"]);
    assert_eq!(public_to_json(&[0, 12].map(Field::from)), json!(["0", "12"]));
    assert_eq!(public_from_json(&json!([0, 12, "0012", "0xC"])).unwrap(), [0, 12, 12, 12].map(Field::from));
}

#[test]
fn forgeries_are_rejected() {
    let files = honest();
    let signal = &files["public"][0];
    let mut cases = vec![
        (plus(&files, "/public/1", 1u8), "does not hold"),
        (plus(&files, "/public/1", Field::MODULUS), "signal 1 is not below"),
        (with(&files, "/public/0", "9".repeat(1_000_000).into()), "signal 0 is not below"),
        (with(&files, "/public", json!([signal])), "is 1, and the key needs 2"),
        (with(&files, "/public", json!([signal, files["public"][1], "0"])), "is 3, and the key needs 2"),
        (with(&files, "/proof/pi_c", files["proof"]["pi_a"].clone()), "does not hold"),
        (with(&files, "/proof/pi_b", outside_the_subgroup()), "`pi_b` is not in the subgroup"),
        (with(&files, "/proof/pi_a", json!(["0", "1", "0"])), "infinity"),
        (with(&files, "/proof/pi_c", json!(["0", "0", "1"])), "infinity"),
        (with(&files, "/proof/pi_a/2", json!("2")), "third coordinate"),
    ];
    for place in ["a/0", "a/1", "b/0/0", "b/0/1", "b/1/0", "b/1/1", "c/0", "c/1"] {
        cases.push((plus(&files, &format!("/proof/pi_{place}"), 1u8), "not on the curve"));
        cases.push((plus(&files, &format!("/proof/pi_{place}"), Fq::MODULUS), "not below the prime"));
    }
    for (forged, words) in cases {
        assert_fails(verdict(&forged), true, words);
    }
}

#[test]
fn malformed_documents_are_not_rejections() {
    let files = honest();
    let cases = [
        ("/public", json!({}), "list of public signals: it must be an array"),
        ("/public/0", json!("-1"), "`[0]` must be a whole number"),
        ("/public/1", json!(1.5), "`[1]` must be a whole number"),
        ("/public/1", json!("1_0"), "`[1]` must be a whole number"),
        ("/proof", json!([]), "proof: it must be an object"),
        ("/proof", json!({}), "it has no `pi_a`"),
        ("/proof/protocol", json!("plonk"), "`protocol` must be \"groth16\""),
        ("/proof/pi_b/1", json!(["1"]), "`pi_b[1]` must have 2 items, not 1"),
        ("/key/curve", json!("bls12381"), "`curve` must be \"bn128\""),
        ("/key/nPublic", json!(3), "one less than the length of `IC`"),
        ("/key/IC", json!([]), "one less than the length of `IC`"),
        ("/key/IC/1/0", json!("5"), "verification key: `IC[1]` is not on the curve"),
        ("/key/IC/2", json!(["0", "1", "0"]), "`IC[2]` is the point at infinity"),
        ("/key/vk_delta_2", outside_the_subgroup(), "`vk_delta_2` is not in the subgroup"),
    ];
    for (pointer, value, words) in cases {
        assert_fails(verdict(&with(&files, pointer, value)), false, words);
    }
    let also_forged = plus(&plus(&files, "/public/0", Field::MODULUS), "/proof/pi_a/0", 1u8);
    assert_fails(verdict(&with(&also_forged, "/proof/pi_c", json!(null))), false, "`pi_c` must be an array");
}

#[test]
fn a_name_cannot_alter_the_contract() {
    let key = key_for(&Circuit::random(2, 1, 1));
    let code = |name| -> Vec<String> {
        let contract = solidity(key.verifying_key(), name, &Default::default());
        assert!(contract.is_ascii() && !contract.contains(['$', '@', '\r']));
        contract.lines().filter(|line| !line.starts_with("/// Verifies")).map(String::from).collect()
    };
    for name in ["contract", "", "x\ncontract Evil {}", "a\rb", "$KEY", "@param", "*/ \u{202e}\u{2028}"] {
        assert_eq!(code(name), code("plain"));
    }
}

#[test]
fn calldata_has_an_argument_for_each_parameter() {
    for (public, arguments) in [(0, 3), (2, 4)] {
        let circuit = Circuit::random(3, public, 1);
        let (key, proof) = proven(&circuit);
        let parsed: Vec<Value> =
            serde_json::from_str(&format!("[{}]", calldata(circuit.public(), &proof))).unwrap();
        assert_eq!(parsed.len(), arguments);
        assert_eq!(
            solidity(key.verifying_key(), "name", &Default::default()).matches("] calldata ").count(),
            arguments
        );
    }
}
