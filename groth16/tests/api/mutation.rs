//! Seeded mutations of every kind of file.

use std::io::Cursor;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};
use zksc_groth16::{
    PowersOfTau, Proof, ProvingKey, VerifyingKey, check_ceremony, check_key_matches, check_secrets, prove,
    public_from_json, verify,
};
use zksc_lit_tests::fuzz::cases;
use zksc_r1cs::{R1cs, wtns};

use crate::ceremony::{self, PTAU, ZKEY};
use crate::circuits::Circuit;
use crate::documents::{honest, verdict};
use crate::{key_for, section};

/// Runs cases that each say whether their file was read. Both outcomes must occur.
fn fuzz(name: &str, at_least: u64, case: impl Fn(&mut StdRng) -> bool) {
    let (mut count, mut read) = (0, 0);
    for seed in cases(at_least) {
        let run = std::panic::AssertUnwindSafe(|| case(&mut StdRng::seed_from_u64(seed)));
        read += u64::from(std::panic::catch_unwind(run).unwrap_or_else(|_| panic!("{name}: seed {seed}")));
        count += 1;
    }
    println!("{name}: {count} cases, of which {read} were read");
    assert!(0 < read && read < count);
}

fn mutate_bytes(original: &[u8], rng: &mut StdRng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.gen_range(1..4) {
        // Headers are at the start, and numbers are aligned.
        let limit = if rng.gen_ratio(1, 4) { bytes.len().min(128) } else { bytes.len() };
        let (at, from) = (rng.gen_range(0..limit), rng.gen_range(0..bytes.len()) & !3);
        let word = at & !3;
        let length = (4 << rng.gen_range(0..6)).min(bytes.len() - word.max(from));
        match rng.gen_range(0..12) {
            0 => bytes.truncate(at + 1),
            1 => bytes.insert(at, rng.r#gen()),
            2 | 3 => bytes.copy_within(from..from + length, word),
            4 | 5 => bytes[word..word + length].fill(if rng.r#gen() { 0 } else { 0xff }),
            6..9 => {
                let number = (1u32 << rng.gen_range(0..32)) - rng.gen_range(0..2);
                bytes[word..].iter_mut().zip(number.to_le_bytes()).for_each(|(byte, new)| *byte = new);
            }
            _ => bytes[at] ^= 1 << rng.gen_range(0..8),
        }
    }
    bytes
}

fn mutate_json(value: &mut Value, rng: &mut StdRng) {
    let choice = rng.gen_range(0..12);
    match value {
        Value::Object(fields) if !fields.is_empty() && choice > 0 => {
            let name = fields.keys().nth(rng.gen_range(0..fields.len())).unwrap().clone();
            if choice == 1 { drop(fields.remove(&name)) } else { mutate_json(&mut fields[&name], rng) }
        }
        Value::Array(items) if !items.is_empty() && choice > 0 => {
            let index = rng.gen_range(0..items.len());
            match choice {
                1 => drop(items.remove(index)),
                2 => items.push(items[index].clone()),
                3 => items.swap(0, index),
                _ => mutate_json(&mut items[index], rng),
            }
        }
        Value::String(text) if choice > 3 => {
            let mut letters: Vec<_> = text.chars().collect();
            let (at, alphabet) = (rng.gen_range(0..=letters.len()), ['0', '1', '9', 'x', 'f', '-', ' ', '٣']);
            let end = letters.len().min(at + rng.gen_range(0..2));
            letters.splice(at..end, [alphabet[rng.gen_range(0..alphabet.len())]]);
            *text = letters.into_iter().collect();
        }
        _ => {
            let others = json!([null, true, 0, 1, -1, 1e300, "", "0", "0x", [], {}, [[]], "9".repeat(77)]);
            *value = others[rng.gen_range(0..13)].clone();
        }
    }
}

#[test]
fn fuzz_zkey() {
    let circuit = Circuit::random(1, 1, 4);
    let original = key_for(&circuit);
    fuzz(".zkey", 600, |rng| {
        let Ok(key) = ProvingKey::from_bytes(mutate_bytes(original.bytes(), rng)) else { return false };
        let proof = prove(&key, &circuit.witness, &|_| ());
        assert!(
            proof.is_ok() || check_key_matches(&key, &circuit.system).is_err(),
            "a broken key was adopted"
        );
        proof.iter().for_each(|proof| verify(key.verifying_key(), circuit.public(), proof).unwrap());
        true
    });
}

#[test]
fn fuzz_ptau() {
    let (key, system) = (ceremony::key(), ceremony::system());
    fuzz(".ptau", 120, |rng| {
        let powers = PowersOfTau::open(Cursor::new(mutate_bytes(PTAU, rng)));
        powers.and_then(|mut powers| check_ceremony(&key, &system, &mut powers)).is_ok()
    });
}

/// Nothing but a name can change unnoticed.
#[test]
fn fuzz_contributions() {
    let record = section(ZKEY, 10);
    let hashes = |bytes: &[u8]| {
        let contributions = check_secrets(&ProvingKey::from_bytes(bytes.to_vec()).unwrap()).unwrap();
        contributions.iter().map(|contribution| contribution.hash()).collect::<Vec<_>>()
    };
    fuzz("contributions", 400, |rng| {
        let changed = mutate_bytes(&ZKEY[record.clone()], rng);
        let bytes = [&ZKEY[..record.start - 8], &(changed.len() as u64).to_le_bytes(), &changed].concat();
        let verdict = ceremony::check(&bytes, PTAU);
        assert!(verdict.is_err() || hashes(&bytes) == hashes(ZKEY));
        !matches!(verdict, Err(zksc_groth16::Error::Format(_)))
    });
}

#[test]
fn fuzz_r1cs() {
    let Circuit { system, witness } = Circuit::random(2, 2, 6);
    let mut original = Vec::new();
    system.write(&mut original).unwrap();
    fuzz(".r1cs", 20_000, |rng| {
        let Ok(system) = R1cs::read(&mutate_bytes(&original, rng)) else { return false };
        // Evaluation reaches every index.
        let witness: Vec<_> = witness.iter().copied().cycle().take(system.wires).collect();
        let holding =
            |system: &R1cs| (0..system.constraints()).filter(|&row| system.holds(row, &witness)).count();
        let mut written = Vec::new();
        system.write(&mut written).unwrap();
        assert_eq!(holding(&R1cs::read(&written).unwrap()), holding(&system));
        true
    });
}

#[test]
fn fuzz_wtns() {
    let mut original = Vec::new();
    wtns::write(&Circuit::random(3, 2, 6).witness, &mut original).unwrap();
    fuzz(".wtns", 20_000, |rng| {
        let bytes = mutate_bytes(&original, rng);
        let Ok(witness) = wtns::read(&bytes) else { return false };
        let mut written = Vec::new();
        wtns::write(&witness, &mut written).unwrap();
        // Past the version, which may be the older one.
        assert_eq!(written[8..], bytes[8..]);
        true
    });
}

/// A changed document verifies exactly when it still means the same.
fn mutate_document<T: PartialEq>(name: &str, read: fn(&Value) -> Result<T, zksc_groth16::Error>) {
    let original = honest();
    let meaning = read(&original[name]).unwrap();
    fuzz(name, 400, |rng| {
        let mut files = original.clone();
        (0..rng.gen_range(1..3)).for_each(|_| mutate_json(&mut files[name], rng));
        let found = read(&files[name]).ok();
        assert_eq!(verdict(&files).is_ok(), found.as_ref() == Some(&meaning), "{}", files[name]);
        found.is_some()
    });
}

#[test]
fn fuzz_verification_key() {
    mutate_document("key", VerifyingKey::from_json);
}

#[test]
fn fuzz_proof() {
    mutate_document("proof", Proof::from_json);
}

#[test]
fn fuzz_public_signals() {
    mutate_document("public", public_from_json);
}
