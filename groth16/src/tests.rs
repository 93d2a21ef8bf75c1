//! Given the same secrets, our keys and proofs are those of ark-groth16 with ark-circom's reduction.

#[path = "../tests/api/circuits.rs"]
mod circuits;

use std::io::Cursor;

use ark_bn254::{Bn254, Fr, G1Projective, G2Projective};
use ark_circom::circom::{R1CS, R1CSFile};
use ark_circom::{CircomCircuit, CircomReduction, read_zkey};
use ark_ec::PrimeGroup;
use ark_ff::UniformRand;
use rand::SeedableRng;
use rand::rngs::StdRng;

use self::circuits::Circuit;
use crate::kernel::Engine;
use crate::progress::Share;
use crate::prove::prove_with;
use crate::setup::{Trapdoor, setup_with};
use crate::{ProvingKey, verify};

type Arkworks = ark_groth16::Groth16<Bn254, CircomReduction>;

fn through_ark_circom(circuit: &Circuit) -> CircomCircuit<Fr> {
    let mut file = Vec::new();
    circuit.system.write(&mut file).unwrap();
    let r1cs = R1CS::from(R1CSFile::new(Cursor::new(file)).unwrap());
    CircomCircuit { r1cs, witness: Some(circuit.witness.clone()) }
}

#[test]
fn keys_and_proofs_equal_those_of_arkworks() {
    for (seed, public, constraints) in [(1, 1, 1), (2, 0, 7), (3, 3, 12), (4, 3, 13), (5, 2, 1100)] {
        let circuit = Circuit::random(seed, public, constraints);
        let rng = &mut StdRng::seed_from_u64(seed);
        let [alpha, beta, gamma, delta, r, s] = std::array::from_fn(|_| Fr::rand(rng));
        // The generator draws tau first.
        let trapdoor = Trapdoor { tau: Fr::rand(&mut rng.clone()), alpha, beta, gamma, delta };
        let (source, g1, g2) =
            (through_ark_circom(&circuit), G1Projective::generator(), G2Projective::generator());
        let expected_key =
            Arkworks::generate_parameters_with_qap(source.clone(), alpha, beta, gamma, delta, g1, g2, rng)
                .unwrap();
        let expected_proof =
            Arkworks::create_proof_with_reduction(source.clone(), &expected_key, r, s).unwrap();

        for (name, engine) in Engine::available() {
            let bytes = setup_with(engine, &circuit.system, trapdoor, Share::UNREPORTED).unwrap();
            let (read_back, _) = read_zkey(&mut Cursor::new(&bytes)).unwrap();
            // ark-circom leaves the top power of tau out of H, and snarkjs does not. No valid proof uses it.
            let h_query = expected_key.h_query.clone();
            assert!(
                ark_groth16::ProvingKey { h_query, ..read_back.clone() } == expected_key,
                "{name} {seed}"
            );
            let with_our_key =
                Arkworks::create_proof_with_reduction(source.clone(), &read_back, r, s).unwrap();
            assert_eq!(with_our_key, expected_proof, "{name} {seed}");

            let key = ProvingKey::from_bytes(bytes).unwrap();
            let proof = prove_with(engine, &key, &circuit.witness, [r, s], Share::UNREPORTED).unwrap();
            assert_eq!(proof.0, expected_proof, "{name} {seed}");
            verify(key.verifying_key(), circuit.public(), &proof).unwrap();
        }
    }
}
