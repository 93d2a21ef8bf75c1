//! The crate as its callers see it.

mod adoption;
mod ceremony;
mod circom_files;
mod circuits;
mod documents;
mod keys;
mod mutation;
mod proving;

use std::ops::Range;

use ark_bn254::{Fq2, G2Affine};
use zksc_groth16::{Proof, ProvingKey, prove, setup};
use zksc_r1cs::container::Format;

use crate::circuits::Circuit;

fn key_for(circuit: &Circuit) -> ProvingKey {
    ProvingKey::from_bytes(setup(&circuit.system, &|_| ()).unwrap()).unwrap()
}

fn proven(circuit: &Circuit) -> (ProvingKey, Proof) {
    let key = key_for(circuit);
    let proof = prove(&key, &circuit.witness, &|_| ()).unwrap();
    (key, proof)
}

fn section(zkey: &[u8], id: u32) -> Range<usize> {
    Format { name: "zkey", version: 1 }.open(zkey).unwrap().range(id, "").unwrap()
}

/// The key's bytes, with one section edited.
fn edited(key: &ProvingKey, id: u32, edit: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let mut bytes = key.bytes().to_vec();
    edit(&mut bytes[section(key.bytes(), id)]);
    bytes
}

fn point_outside_the_subgroup() -> G2Affine {
    let point = (1..).find_map(|x: u64| G2Affine::get_point_from_x_unchecked(Fq2::from(x), true)).unwrap();
    assert!(point.is_on_curve() && !point.is_in_correct_subgroup_assuming_on_curve());
    point
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T, zksc_groth16::Error>, rejection: bool, words: &str) {
    let error = result.unwrap_err();
    assert!(error.to_string().contains(words), "`{error}` lacks `{words}`");
    assert_eq!(error.is_rejection(), rejection, "{error}");
}
