//! Damaged `.zkey` files.

use std::fs::File;
use std::io::Write;

use zksc_groth16::{ProvingKey, prove};

use crate::circuits::Circuit;
use crate::{assert_fails, edited, key_for};

#[test]
fn a_key_opens_from_a_file_and_outlives_its_contents() {
    let circuit = Circuit::random(1, 1, 4);
    let (key, mut file) = (key_for(&circuit), tempfile::tempfile().unwrap());
    assert_fails(ProvingKey::open(file.try_clone().unwrap()), false, "it is empty");
    file.write_all(key.bytes()).unwrap();
    let opened = ProvingKey::open(file.try_clone().unwrap()).unwrap();
    file.set_len(0).unwrap();
    assert_eq!(opened.verifying_key(), key.verifying_key());
    prove(&opened, &circuit.witness, &|_| ()).unwrap();
    assert_fails(ProvingKey::open(File::open(".").unwrap()), false, "regular file");
}

#[test]
fn every_truncation_is_refused() {
    let key = key_for(&Circuit::random(2, 1, 2));
    for length in 1..key.bytes().len() {
        assert_fails(ProvingKey::from_bytes(key.bytes()[..length].to_vec()), false, "cut short");
    }
}

#[test]
fn a_lying_number_is_named() {
    let key = key_for(&Circuit::random(3, 1, 4));
    let cases: [(u32, usize, u32, &str); 15] = [
        (1, 0, 2, "PLONK"),
        (2, 0, 48, "not that of BN254"),
        (2, 40, 7, "not that of BN254"),
        (2, 72, 4_000_000_000, "claims 4000000000 A points"),
        (2, 72, 0, "cannot hold"),
        (2, 76, 4_000_000_000, "cannot hold"),
        (2, 80, 1 << 31, "domain size"),
        (2, 80, 1 << 27, "claims 134217728 H points"),
        (2, 84, 1, "alpha is not on the curve"),
        (3, 28, u32::MAX, "an IC point has a coordinate"),
        (4, 0, u32::MAX, "cut short in the coefficients"),
        (4, 4, 2, "coefficient 0 is in matrix 2"),
        (4, 8, 8, "coefficient 0 is in row 8"),
        (4, 12, 6, "coefficient 0 uses wire 6"),
        (4, 44, u32::MAX, "coefficient 0 is not below the prime"),
    ];
    for (id, offset, number, words) in cases {
        let bytes = edited(&key, id, |section| section[offset..][..4].copy_from_slice(&number.to_le_bytes()));
        assert_fails(ProvingKey::from_bytes(bytes), false, words);
    }
}

#[test]
fn damaged_points_give_no_proof() {
    let circuit = Circuit::random(4, 1, 30);
    let key = key_for(&circuit);
    let prove_with = |bytes| prove(&ProvingKey::from_bytes(bytes).unwrap(), &circuit.witness, &|_| ());
    // Section 6 has B in G1, which this way of blinding never reads.
    assert!(prove_with(edited(&key, 6, |points| points.fill(0xff))).is_ok());
    for id in [5, 7, 8, 9] {
        assert_fails(prove_with(edited(&key, id, |points| points.fill(0xff))), false, "not below the prime");
        assert_fails(
            prove_with(edited(&key, id, |points| points.fill(1))),
            false,
            "not in the curve's group",
        );
        assert_fails(
            prove_with(edited(&key, id, |points| points.rotate_left(128))),
            true,
            "the key is damaged",
        );
    }
}
