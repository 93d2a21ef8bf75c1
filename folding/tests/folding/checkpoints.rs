//! Histories that pass from one prover to another.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use rand::Rng;
use rand::seq::SliceRandom;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use zksc_folding::{Error, Linking, Proof, Prover};

use crate::files::fuzz;
use crate::toy::{PARAMETERS, join, prover, prover_with, square, witness};

/// `steps` steps, the first of which squares `x`.
fn chain(prover: &Prover, x: u64, steps: usize) -> Proof {
    (1..steps).fold(square(prover, x), |proof, _| extend(prover, &proof))
}

fn extend(prover: &Prover, proof: &Proof) -> Proof {
    join(prover, [Some(proof), None, None]).unwrap()
}

fn resume(prover: &Prover, checkpoint: &Value, like: &Proof) -> Result<Proof, Error> {
    prover.resume(checkpoint, like.digest(), &[1, 3], &witness)
}

fn bytes(checkpoint: &Value) -> Vec<u8> {
    BASE64_STANDARD.decode(checkpoint["checkpoint"].as_str().unwrap()).unwrap()
}

/// A forger mends the checksum.
fn forged(checkpoint: &Value, bytes: &[u8]) -> Value {
    let mut forged = checkpoint.clone();
    forged["checkpoint"] = BASE64_STANDARD.encode(bytes).into();
    forged["checksum"] = BASE64_STANDARD.encode(Sha256::digest(bytes)).into();
    forged
}

#[test]
fn each_step_is_folded_once_however_many_provers_there_are() {
    let first = prover();
    let proof = chain(&first, 2, 20);
    let mut saved = (first.checkpoint(&proof), proof);
    for linking in [Linking::Prevented, Linking::Allowed] {
        let next = prover_with(linking);
        let proof = resume(&next, &saved.0, &saved.1).unwrap();
        assert_eq!((proof.steps(), next.folded_steps()), (saved.1.steps(), 0));
        let proof = extend(&next, &extend(&next, &proof));
        assert_eq!((next.verify(&proof, &witness), next.folded_steps()), (Ok(()), 2));
        saved = (next.checkpoint(&proof), proof);
    }
}

#[test]
fn an_accumulator_that_was_saved_is_compressed_only_where_linking_is_allowed() {
    let first = prover();
    let proof = chain(&first, 2, 3);
    for (linking, folded) in [(Linking::Prevented, 4), (Linking::Allowed, 1)] {
        let next = prover_with(linking);
        let longer = extend(&next, &resume(&next, &first.checkpoint(&proof), &proof).unwrap());
        let compressed = next.compress(&longer, &witness).unwrap();
        assert_eq!((compressed.verify(&PARAMETERS, longer.digest()), next.folded_steps()), (Ok(()), folded));
    }
}

#[test]
fn a_shared_step_is_saved_once_and_waiting_steps_go_on_waiting() {
    let (first, next) = (prover(), prover());
    let double = |proof: Proof, _| join(&first, [Some(&proof), None, Some(&proof)]).unwrap();
    let proof = (0..10).fold(square(&first, 2), double);
    let folded = first.folded_steps();
    let checkpoint = first.checkpoint(&proof);
    assert_eq!((bytes(&checkpoint)[0], first.folded_steps()), (11, folded));
    assert_eq!(resume(&next, &checkpoint, &proof).unwrap().steps(), 2047);
}

#[test]
fn a_damaged_or_forged_checkpoint_is_refused() {
    let prover = prover();
    let (proof, other) = (chain(&prover, 2, 2), chain(&prover, 3, 2));
    let [checkpoint, of_other] = [&proof, &other].map(|proof| prover.checkpoint(proof));
    let refusal = |checkpoint: &Value| resume(&prover, checkpoint, &proof).err().unwrap().to_string();
    let with = |key: &str, value: Value| {
        let mut changed = checkpoint.clone();
        changed[key] = value;
        changed
    };
    let edited = |at: usize, byte: u8| {
        let mut bytes = bytes(&checkpoint);
        bytes[at] = byte;
        forged(&checkpoint, &bytes)
    };
    // Two steps, which are a relation, inputs of four words, and operands each; then the accumulator's position.
    let steps = [&[2][..], &[0, 1, 2, 0, 0, 0, 0], &[1, 3, 4, 0, 0, 0], &[0; 8], &[1, 0], &[1, 1]].concat();
    assert_eq!(bytes(&checkpoint)[..steps.len()], steps);
    let borrowed = [&steps, &bytes(&of_other)[steps.len()..]].concat();
    let refusals = [
        (with("parameters", json!("1")), "other predicates"),
        (with("version", json!(2)), "version 2"),
        (with("checkpoint", json!("?")), "base64"),
        (with("checkpoint", of_other["checkpoint"].clone()), "checksum"),
        (forged(&checkpoint, &bytes(&checkpoint)[..1000]), "cannot be decoded"),
        (edited(1, 1), "not of this family"),
        (edited(1, 2), "not of this family"),
        (edited(23, 1), "not of this family"),
        (edited(3, 3), "step 2 does not hold"),
        (of_other.clone(), "another claim"),
        (edited(25, 0), "accumulator does not verify"),
        (edited(25, 2), "accumulator does not verify"),
        (edited(1000, bytes(&checkpoint)[1000] ^ 1), "damaged or forged"),
        (forged(&checkpoint, &borrowed), "accumulator does not verify"),
    ];
    for (checkpoint, words) in refusals {
        let said = refusal(&checkpoint);
        assert!(said.contains(words), "{said}, and not {words}");
    }
}

#[test]
fn fuzz_checkpoints() {
    let prover = prover();
    let proof = chain(&prover, 2, 2);
    let checkpoint = prover.checkpoint(&proof);
    let honest = bytes(&checkpoint);
    fuzz(60, |random| {
        let mut bytes = honest.clone();
        let at = [
            random.gen_range(0..64),
            random.gen_range(0..bytes.len()),
            bytes.len() - random.gen_range(1..300),
        ];
        let at = *at.choose(random).unwrap();
        let new = [
            vec![],
            vec![bytes[at] ^ 1 << random.gen_range(0..8)],
            vec![252, 255, 255, 255, 255],
            vec![253; 9],
        ];
        bytes.splice(at..=at, new.choose(random).unwrap().clone());
        if let Ok(resumed) = resume(&prover, &forged(&checkpoint, &bytes), &proof) {
            assert_eq!(prover.verify(&extend(&prover, &resumed), &witness), Ok(()), "at {at}");
        }
    });
}
