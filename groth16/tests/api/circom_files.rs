//! `.r1cs` and `.wtns` files.

use ark_ff::PrimeField;
use zksc_r1cs::container::bytes_of;
use zksc_r1cs::{Field, R1cs, wtns};

use crate::circuits::Circuit;

/// `(w1 + 2 w2) * w1 = 0`, with `w1` public. Its header starts at byte 24, and its first term at byte 104.
fn small_file() -> Vec<u8> {
    let mut circuit = Circuit::with_public(&[Field::from(0)]);
    let (one, two) = ((1, Field::from(1)), (circuit.wire(Field::from(9)), Field::from(2)));
    circuit.constrain([vec![one, two], vec![one], vec![]]);
    written(&circuit.system)
}

fn written(system: &R1cs) -> Vec<u8> {
    let mut file = Vec::new();
    system.write(&mut file).unwrap();
    file
}

fn with(file: &[u8], offset: usize, bytes: &[u8]) -> Vec<u8> {
    [&file[..offset], bytes, &file[offset + bytes.len()..]].concat()
}

#[test]
fn systems_and_witnesses_survive_a_round_trip() {
    for (public, constraints) in [(0, 0), (3, 200)] {
        let Circuit { system, witness } = Circuit::random(1, public, constraints);
        let read_back = R1cs::read(&written(&system)).unwrap();
        assert_eq!(
            (read_back.wires, read_back.public, read_back.constraints()),
            (system.wires, public, constraints)
        );
        assert_eq!(read_back.first_violation(&witness), None);
        assert!(written(&read_back) == written(&system));

        let mut file = Vec::new();
        wtns::write(&witness, &mut file).unwrap();
        assert_eq!(wtns::read(&file).unwrap(), witness);
    }
}

#[test]
fn rows_are_sorted_and_lose_their_zeros() {
    let file = small_file();
    let swapped = with(&with(&file, 104, &file[140..176]), 140, &file[104..140]);
    assert_eq!(written(&R1cs::read(&swapped).unwrap()), file);
    assert_eq!(R1cs::read(&with(&file, 108, &[0])).unwrap().a.row(0).len(), 1);
}

#[test]
fn a_faulty_system_is_explained() {
    let file = small_file();
    let cases: [(usize, &[u8], &str); 12] = [
        (0, b"wtns", "starts with `wtns`"),
        (4, &[2], "version 2"),
        (8, &[0xff; 4], "claims 4294967295 sections"),
        (12, &[2], "section 2 appears twice"),
        (28, &[0], "not that of BN254"),
        (60, &[0xff; 4], "claims 4294967295 wire labels"),
        (68, &[3], "cannot hold"),
        (84, &[0xff; 4], "cut short in the constraints"),
        (84, &[0], "stray bytes follow the constraints"),
        (104, &[3], "constraint 0 uses wire 3"),
        (104, &[2], "lists wire 2 twice"),
        (108, &bytes_of(Field::MODULUS), "not below the prime"),
    ];
    for (offset, bytes, words) in cases {
        let error = R1cs::read(&with(&file, offset, bytes)).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_faulty_witness_is_explained() {
    let mut file = Vec::new();
    wtns::write(&[1, 5].map(Field::from), &mut file).unwrap();
    let cases: [(usize, &[u8], &str); 3] = [
        (60, &[0xff; 4], "claims 4294967295 values"),
        (76, &[2], "constant 1"),
        (108, &bytes_of(Field::MODULUS), "wire 1 is not below the prime"),
    ];
    for (offset, bytes, words) in cases {
        let error = wtns::read(&with(&file, offset, bytes)).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
