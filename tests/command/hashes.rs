//! The built-in hashes, natively and in circuits, against outside implementations.

use serde_json::{Value as Json, json};
use zksc_lit_tests::process::Finish;

use crate::scratch::{Scratch, oracle, printed};

/// Prints `call` of each message, and proves that the circuit gives the same.
fn on_both_sides(element: &str, messages: &[Json], call: impl Fn(&str, usize) -> String) -> Vec<Json> {
    let (mut parameters, mut body, mut input) = (Vec::new(), String::new(), serde_json::Map::new());
    for (index, message) in messages.iter().enumerate() {
        let (name, length) = (format!("m{index}"), message.as_array().unwrap().len());
        let call = call(&name, length);
        parameters.push(format!("{element}[{length}] {name}"));
        body += &format!(
            "print({call}); prove p{index} with pub (d = {call}) priv ({name}) {{ assert d == {call}; }};\n"
        );
        input.insert(name, message.clone());
    }
    let source = format!("void main({}) {{\n{body}}}", parameters.join(", "));
    printed(&Scratch::with(&source, &Json::from(input).to_string()).run("--backend=mock").succeeds())
}

fn check_byte_hash(name: &str, lengths: &[usize]) {
    let messages: Vec<Json> =
        lengths.iter().map(|&length| (0..length).map(|i| (i * 167 + length) % 256).collect()).collect();
    let requests = messages.iter().map(|message| json!({"name": name, "message": message})).collect();
    let ours = on_both_sides("u8", &messages, |message, _| format!("{name}({message})"));
    assert_eq!(Json::from(ours), oracle("digests", &requests));
}

#[test]
fn sha256_round_each_padding_boundary() {
    check_byte_hash("sha256", &[0, 1, 55, 56, 63, 64, 65, 119, 120, 128, 200]);
}

#[test]
fn keccak256_round_each_padding_boundary() {
    check_byte_hash("keccak256", &[0, 134, 135, 136, 137, 272]);
}

#[test]
fn sha3_round_each_padding_boundary() {
    check_byte_hash("sha3", &[0, 135, 136, 137]);
}

#[test]
fn the_standards_own_examples() {
    let hex = |digest: &Json| {
        digest
            .as_array()
            .unwrap()
            .iter()
            .map(|byte| format!("{:02x}", byte.as_u64().unwrap()))
            .collect::<String>()
    };
    let two_blocks = b"abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq".to_vec();
    for (name, message, expected) in [
        ("sha256", two_blocks, "248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1"),
        ("sha3", vec![0xa3; 200], "79f38adec5c20307a98ef76e8324afbfd46cfd81b22e3973c65fa1bd9de31787"),
    ] {
        assert_eq!(
            hex(&on_both_sides("u8", &[json!(message)], |message, _| format!("{name}({message})"))[0]),
            expected
        );
    }
}

#[test]
fn poseidon_at_every_width() {
    let lists: Vec<Json> = (1..=16)
        .map(|length| (0..length).map(|i| (i * i * 1_000_003 + length).to_string()).collect())
        .collect();
    let ours = on_both_sides("field", &lists, |list, length| {
        format!("poseidon({})", (0..length).map(|i| format!("{list}[{i}]")).collect::<Vec<_>>().join(", "))
    });
    assert_eq!(Json::from(ours), oracle("poseidon", &json!(lists)));
}
