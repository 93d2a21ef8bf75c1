//! Every forgery, against the command and against the contract.

use ark_bn254::{Fq, Fq2, Fr, G2Affine};
use ark_ff::PrimeField;
use num_bigint::BigUint;
use serde_json::{Value, json};
use zksc_lit_tests::process::Finish;

use crate::contract::{call_ours, encode};
use crate::{Folder, KEY, PROGRAM, PROOF, PUBLIC};

/// Where each of the contract's first eight words stands in `proof.json`.
const PLACES: [&str; 8] =
    ["/pi_a/0", "/pi_a/1", "/pi_b/0/1", "/pi_b/0/0", "/pi_b/1/1", "/pi_b/1/0", "/pi_c/0", "/pi_c/1"];

/// Each is a list of words, as the contract takes them.
fn forgeries(honest: &[BigUint]) -> Vec<(String, Vec<BigUint>)> {
    let with = |start: usize, new: &[BigUint]| [&honest[..start], new, &honest[start + new.len()..]].concat();
    let (q, p) = (BigUint::from(Fq::MODULUS), BigUint::from(Fr::MODULUS));
    let outside = (1..).find_map(|x: u64| G2Affine::get_point_from_x_unchecked(Fq2::from(x), true)).unwrap();
    assert!(!outside.is_in_correct_subgroup_assuming_on_curve());
    let outside = [outside.x.c1, outside.x.c0, outside.y.c1, outside.y.c0].map(BigUint::from);
    let whole = [
        ("too few signals", honest[..9].to_vec()),
        ("too many signals", [honest, &[BigUint::ZERO]].concat()),
        ("signals swapped", with(8, &[honest[9].clone(), honest[8].clone()])),
        ("A negated", with(1, &[&q - &honest[1]])),
        ("A in place of C", with(6, &honest[..2])),
        ("B outside the subgroup", with(2, &outside)),
        ("all points at infinity", with(0, &[BigUint::ZERO; 8])),
    ];
    let mut all: Vec<_> = whole.map(|(name, words)| (name.to_owned(), words)).into();
    for (index, word) in honest.iter().enumerate() {
        all.push((format!("word {index} plus one"), with(index, &[word + 1u8])));
        all.push((
            format!("word {index} plus its prime"),
            with(index, &[word + if index < 8 { &q } else { &p }]),
        ));
    }
    all
}

fn write_files(folder: &Folder, words: &[BigUint]) {
    let mut proof = folder.json(PROOF);
    for (place, word) in PLACES.into_iter().zip(words) {
        *proof.pointer_mut(place).unwrap() = word.to_string().into();
    }
    folder.write("proof.json", proof.to_string());
    folder.write("public.json", words[8..].iter().map(ToString::to_string).collect::<Value>().to_string());
}

#[test]
fn every_verifier_rejects_every_forgery() {
    let folder = Folder::proven(PROGRAM);
    let (proof, public) = (folder.json(PROOF), folder.json(PUBLIC));
    let numbers = PLACES.iter().map(|place| proof.pointer(place).unwrap()).chain(public.as_array().unwrap());
    let honest: Vec<BigUint> = numbers.map(|number| number.as_str().unwrap().parse().unwrap()).collect();
    let mut cases = forgeries(&honest);
    cases.push(("honest".into(), honest.clone()));

    let calls: Vec<_> = cases.iter().map(|(_, words)| encode(words)).collect();
    let outcomes = call_ours(&folder, &calls);
    assert_eq!(outcomes.len(), cases.len());
    for ((name, words), outcome) in cases.iter().zip(outcomes) {
        // Another number of signals is another function, which the contract does not have.
        assert_eq!(outcome.verdict, (words.len() == honest.len()).then_some(*words == honest), "{name}");
        write_files(&folder, words);
        let finished = folder.zksc(&format!("verify {KEY} public.json proof.json")).finish();
        assert_eq!(finished.code, Some(i32::from(*words != honest)), "{name}: {}", finished.stderr);
    }
}

#[test]
fn a_malformed_file_is_named_and_is_no_verdict() {
    let folder = Folder::proven(PROGRAM);
    folder.write("odd.json", json!({"pi_a": []}).to_string());
    for files in [["odd.json", PUBLIC, PROOF], [KEY, "odd.json", PROOF], [KEY, PUBLIC, "odd.json"]] {
        folder.zksc(&format!("verify {}", files.join(" "))).exits(2).said("odd.json");
    }
}
