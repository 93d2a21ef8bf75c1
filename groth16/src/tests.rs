//! Given the same secrets, our keys, proofs and verdicts are those of ark-groth16.

#[path = "../tests/api/circuits.rs"]
mod circuits;

use ark_bn254::{Bn254, Fr, G1Projective, G2Projective};
use ark_ec::PrimeGroup;
use ark_ec::short_weierstrass::Affine;
use ark_ff::UniformRand;
use ark_relations::gr1cs::{
    ConstraintSynthesizer, ConstraintSystemRef, LinearCombination, SynthesisError, Variable,
};
use rand::SeedableRng;
use rand::rngs::StdRng;
use zksc_r1cs::Matrix;

use self::circuits::Circuit;
use crate::kernel::{Curve, Engine};
use crate::points::Points;
use crate::progress::Share;
use crate::prove::prove_with;
use crate::setup::{Trapdoor, setup_with};
use crate::{Proof, ProvingKey, VerifyingKey, verify};

type Arkworks = ark_groth16::Groth16<Bn254>;

impl ConstraintSynthesizer<Fr> for &Circuit {
    fn generate_constraints(self, target: ConstraintSystemRef<Fr>) -> Result<(), SynthesisError> {
        let mut variables = vec![Variable::One];
        for (wire, &value) in self.witness.iter().enumerate().skip(1) {
            variables.push(if wire <= self.system.public {
                target.new_input_variable(|| Ok(value))?
            } else {
                target.new_witness_variable(|| Ok(value))?
            });
        }
        let system = &self.system;
        (0..system.constraints()).try_for_each(|row| {
            let side = |matrix: &Matrix| {
                let terms = matrix.row(row).iter();
                let terms = terms.map(|term| {
                    (system.coefficients[term.coefficient as usize], variables[term.wire as usize])
                });
                LinearCombination(terms.collect())
            };
            target.enforce_r1cs_constraint(|| side(&system.a), || side(&system.b), || side(&system.c))
        })
    }
}

fn listed<C: Curve>(points: Points<'_, C>) -> Vec<Affine<C>> {
    (0..points.len()).map(|index| points.get(index).unwrap()).collect()
}

/// On the proof, on each change to one of its points, and on each change to one signal.
fn assert_verdicts_agree(
    key: &VerifyingKey,
    theirs: &ark_groth16::VerifyingKey<Bn254>,
    public: &[Fr],
    proof: &Proof,
) {
    let theirs = ark_groth16::prepare_verifying_key(theirs);
    let verdicts = |public: &[Fr], Proof { a, b, c }| {
        let ours = verify(key, public, &Proof { a, b, c }).is_ok();
        [ours, Arkworks::verify_proof(&theirs, &ark_groth16::Proof { a, b, c }, public).unwrap()]
    };
    let Proof { a, b, c } = *proof;
    assert_eq!(verdicts(public, Proof { a, b, c }), [true; 2]);
    for forged in [Proof { a: -a, b, c }, Proof { a, b: -b, c }, Proof { a, b, c: -c }] {
        assert_eq!(verdicts(public, forged), [false; 2]);
    }
    for index in 0..public.len() {
        let mut forged = public.to_vec();
        forged[index] += Fr::from(1);
        assert_eq!(verdicts(&forged, Proof { a, b, c }), [false; 2]);
    }
}

#[test]
fn keys_and_proofs_equal_those_of_arkworks() {
    for (seed, public, constraints) in [(1, 1, 1), (2, 0, 7), (3, 3, 12), (4, 3, 13), (5, 2, 1100)] {
        let circuit = Circuit::random(seed, public, constraints);
        let rng = &mut StdRng::seed_from_u64(seed);
        let [alpha, beta, gamma, delta] = std::array::from_fn(|_| Fr::rand(rng));
        // The generator draws tau first.
        let trapdoor = Trapdoor { tau: Fr::rand(&mut rng.clone()), alpha, beta, gamma, delta };
        let (g1, g2) = (G1Projective::generator(), G2Projective::generator());
        let expected_key =
            Arkworks::generate_parameters_with_qap(&circuit, alpha, beta, gamma, delta, g1, g2, rng).unwrap();
        let unblinded = Arkworks::create_proof_with_reduction_no_zk(&circuit, &expected_key).unwrap();
        let expected_proof = Arkworks::rerandomize_proof(&expected_key.vk, &unblinded, &mut rng.clone());
        let [r, s] = std::array::from_fn(|_| Fr::rand(rng));

        for (name, engine) in Engine::available() {
            let bytes = setup_with(engine, &circuit.system, trapdoor, Share::UNREPORTED).unwrap();
            let key = ProvingKey::from_bytes(bytes).unwrap();
            let arrays = key.arrays();
            let VerifyingKey { alpha_g1, beta_g2, gamma_g2, delta_g2, gamma_abc_g1 } =
                key.verifying_key().clone();
            // snarkjs has H in another basis than arkworks. The proofs, which do not depend on that, compare it.
            let read_back = ark_groth16::ProvingKey {
                vk: ark_groth16::VerifyingKey { alpha_g1, beta_g2, gamma_g2, delta_g2, gamma_abc_g1 },
                beta_g1: key.header.beta_g1,
                delta_g1: key.header.delta_g1,
                a_query: listed(arrays.a),
                b_g1_query: listed(arrays.b1),
                b_g2_query: listed(arrays.b2),
                h_query: expected_key.h_query.clone(),
                l_query: listed(arrays.private),
            };
            assert!(read_back == expected_key, "{name} {seed}");
            let proof = prove_with(engine, &key, &circuit.witness, [r, s], Share::UNREPORTED).unwrap();
            assert_eq!(
                ark_groth16::Proof { a: proof.a, b: proof.b, c: proof.c },
                expected_proof,
                "{name} {seed}"
            );
            assert_verdicts_agree(key.verifying_key(), &expected_key.vk, circuit.public(), &proof);
        }
    }
}
