//! Setup, proving and verification together.

use std::sync::Mutex;

use ark_ff::Field as _;
use zksc_groth16::split::{self, Task};
use zksc_groth16::{ProvingKey, circuit_hash, prove, setup, verify};
use zksc_r1cs::{Field, R1cs};

use crate::circuits::Circuit;
use crate::{assert_fails, key_for, proven};

#[test]
fn degenerate_circuits_prove() {
    for (public, constraints) in [(0, 0), (1, 0), (5, 0), (0, 1), (0, 20), (1, 1), (1, 2), (1, 3)] {
        let circuit = Circuit::random(1, public, constraints);
        let (key, proof) = proven(&circuit);
        verify(key.verifying_key(), circuit.public(), &proof).unwrap();
    }
}

#[test]
fn a_public_input_that_no_constraint_uses_is_bound() {
    let (key, proof) = proven(&Circuit::with_public(&[Field::from(5), Field::from(0)]));
    for forged in [[6, 0], [5, 1], [0, 5]] {
        assert_fails(verify(key.verifying_key(), &forged.map(Field::from), &proof), true, "does not hold");
    }
}

#[test]
fn keys_and_proofs_are_randomised() {
    let circuit = Circuit::random(2, 1, 5);
    let (key, proof) = proven(&circuit);
    let again = prove(&key, &circuit.witness, &|_| ()).unwrap();
    for point in ["pi_a", "pi_b", "pi_c"] {
        assert_ne!(proof.to_json()[point], again.to_json()[point]);
    }
    assert_fails(verify(key_for(&circuit).verifying_key(), circuit.public(), &proof), true, "does not hold");
}

#[test]
fn a_false_witness_gives_no_proof() {
    let circuit = Circuit::random(3, 2, 20);
    let key = key_for(&circuit);
    for wire in [0].into_iter().chain(3..circuit.system.wires) {
        let mut witness = circuit.witness.clone();
        witness[wire] += Field::from(2);
        assert_fails(prove(&key, &witness, &|_| ()), true, "does not satisfy");
    }
    assert_fails(prove(&key, &circuit.witness[1..], &|_| ()), false, "22 values, and the key has 23 wires");
}

#[test]
fn progress_rises_to_one() {
    let (circuit, seen) = (Circuit::random(4, 1, 3000), Mutex::new(Vec::new()));
    let record = |fraction| seen.lock().unwrap().push(fraction);
    let check = || {
        let seen = std::mem::take(&mut *seen.lock().unwrap());
        assert!(
            seen.len() > 5 && seen.is_sorted() && (0.999..=1.0).contains(&seen[seen.len() - 1]),
            "{seen:?}"
        );
    };
    let key = ProvingKey::from_bytes(setup(&circuit.system, &record).unwrap()).unwrap();
    check();
    prove(&key, &circuit.witness, &record).unwrap();
    check();
}

#[test]
fn tasks_add_up_to_a_proof_and_none_can_be_left_out() {
    let circuit = Circuit::random(6, 2, 300);
    let (key, witness) = (key_for(&circuit), split::encode_witness(&circuit.witness));
    for workers in [1, 2, 7, 64] {
        let reached = Mutex::new(vec![]);
        let run = |task: Task| {
            reached.lock().unwrap().push(0.0);
            task.run(&key, &witness, &|fraction| *reached.lock().unwrap().last_mut().unwrap() = fraction)
                .unwrap()
        };
        let parts: Vec<_> = Task::all(workers).into_iter().map(run).collect();
        let proofs = [(); 2].map(|()| split::assemble(&key, circuit.public(), &parts).unwrap());
        verify(key.verifying_key(), circuit.public(), &proofs[0]).unwrap();
        assert_ne!(proofs[0], proofs[1]);
        assert!((reached.lock().unwrap().iter().sum::<f32>() - 1.0).abs() < 1e-3);
        assert_fails(split::assemble(&key, circuit.public(), &parts[1..]), true, "does not satisfy");
    }
}

#[test]
fn the_hash_covers_the_circuit_and_not_its_layout() {
    let system = Circuit::random(5, 2, 30).system;
    let mut file = Vec::new();
    system.write(&mut file).unwrap();
    let read_back = R1cs::read(&file).unwrap();
    assert_ne!(read_back.coefficients, system.coefficients);
    assert_eq!(circuit_hash(&read_back), circuit_hash(&system));

    let edits: [fn(&mut R1cs); 5] = [
        |system| system.wires += 1,
        |system| system.public -= 1,
        |system| system.c.terms.last_mut().unwrap().wire += 1,
        |system| system.b.ends[3] -= 1,
        |system| std::mem::swap(&mut system.a, &mut system.b),
    ];
    let mut variants = vec![system.clone(); edits.len() + system.coefficients.len()];
    variants.iter_mut().zip(edits).for_each(|(variant, edit)| edit(variant));
    for (index, variant) in variants[edits.len()..].iter_mut().enumerate() {
        variant.coefficients[index] += Field::ONE;
    }
    assert!(variants.iter().all(|variant| circuit_hash(variant) != circuit_hash(&system)));
}
