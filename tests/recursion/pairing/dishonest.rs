//! The real constraints of one `verify`, of a proof that circom and snarkjs made, against a prover who picks the evidence.

use std::fs;

use ark_bn254::{Fq, Fq2, Fr, G2Affine};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::{Field, PrimeField};
use num_bigint::BigUint;
use serde_json::{Value as Json, json};
use zksc::execute;
use zksc_base::SourceMap;
use zksc_base::recursion::EVIDENCE_WIDTH;
use zksc_groth16::{Proof, VerifyingKey};
use zksc_ir::circuit::evaluate;
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use super::{Trapdoor, g1, g2, open, options, request, spoiled};
use crate::project::{Project, in_project};

const CIRCUIT: &str = "
pragma circom 2.0.0;
template Product() { signal input a, b; signal output c <== a * b; }
component main = Product();";

const PROGRAM: &str = r#"
import "key.json" as product;
void main(proofOf[product] pf, field x, bool asked, bool expected) {
  prove outer with pub (expected) priv (pf, x, asked) {
    assert (asked && verify pf proves product using [x]) == expected, "it was expected to go the other way";
  };
}"#;

/// The positions of the numbers in the evidence, which follows its flag.
const A: usize = 0;
const B: usize = 2;
const C: usize = 6;
const HINT: usize = 8;

/// Leaves `key.json`, and gives a proof that 15 is a product.
fn foreign_proof(project: &Project) -> Json {
    fs::write(project.path("product.circom"), CIRCUIT).unwrap();
    fs::copy(in_project("groth16/tests/ceremony/powers.ptau"), project.path("powers.ptau")).unwrap();
    project.write("factors.json", &json!({"a": 3, "b": 5}));
    project.command(tools::circom(), "product.circom --r1cs --wasm").succeeds();
    for step in [
        "groth16 setup product.r1cs powers.ptau initial.zkey",
        "zkey contribute initial.zkey final.zkey -e=entropy",
        "zkey export verificationkey final.zkey key.json",
        "groth16 fullprove factors.json product_js/product.wasm final.zkey proof.json public.json",
    ] {
        project.command(tools::snarkjs(), step).succeeds();
    }
    json!({"predicate": "product", "public": project.read("public.json"), "proof": project.read("proof.json")})
}

fn number(evidence: &[Fr], at: usize) -> BigUint {
    BigUint::from(evidence[2 * at + 1]) + (BigUint::from(evidence[2 * at + 2]) << 128)
}

fn with<T: Into<BigUint>>(evidence: &[Fr], at: usize, numbers: impl IntoIterator<Item = T>) -> Vec<Fr> {
    let mut changed = evidence.to_vec();
    for (at, number) in (at..).zip(numbers.into_iter().map(T::into)) {
        let high = &number >> 128;
        (changed[2 * at + 1], changed[2 * at + 2]) = (Fr::from(number - (&high << 128)), Fr::from(high));
    }
    changed
}

fn twisted(point: G2Affine) -> [Fq; 4] {
    [point.x.c0, point.x.c1, point.y.c0, point.y.c1]
}

/// Each with the first failure that it must meet.
fn forgeries(honest: &[Fr]) -> Vec<(Vec<Fr>, &'static str)> {
    let (fq, q) = (|at| Fq::from(number(honest, at)), BigUint::from(Fq::MODULUS));
    let b = G2Affine::new(Fq2::new(fq(B), fq(B + 1)), Fq2::new(fq(B + 2), fq(B + 3)));
    let outside = (1..).find_map(|x| G2Affine::get_point_from_x_unchecked(Fq2::from(x), true)).unwrap();
    let of_cofactor_order = outside.mul_bigint(Fr::MODULUS);
    let trapdoor = Trapdoor(vec![1.into(), 2.into()]);
    let for_another_key = zksc_groth16::evidence(
        &VerifyingKey::from_json(&trapdoor.key()).unwrap(),
        &[15.into()],
        &Proof::from_json(&trapdoor.proof("product", &[15.into()])["proof"]).unwrap(),
    );
    let mut carried = honest.to_vec();
    (carried[1], carried[2]) = (carried[1] + Fr::from(2).pow([128]), carried[2] - Fr::ONE);

    let mut forgeries = vec![
        (with(honest, B, twisted(outside)), "outside its group"),
        (with(honest, B, twisted((b + of_cofactor_order).into_affine())), "outside its group"),
        (with(honest, B, [0_u8; 4]), "not on the curve"),
        (with(honest, B, twisted(g2(5))), "not valid"),
        (with(honest, HINT, [0_u8; 6]), "not valid"),
        (for_another_key.unwrap(), "not valid"),
        (carried, "DoesNotFit"),
    ];
    for at in [A, C] {
        forgeries.push((with(honest, at, [0_u8; 2]), "not on the curve"));
        forgeries.push((with(honest, at, [g1(5).x, g1(5).y]), "not valid"));
    }
    for at in [A, B, C + 1] {
        forgeries.push((with(honest, at, [fq(at) + Fq::ONE]), "not on the curve"));
    }
    forgeries
        .extend([A, B + 3, C, HINT].map(|at| (with(honest, at, [number(honest, at) + &q]), "DoesNotFit")));
    forgeries.extend((HINT..HINT + 6).map(|at| (with(honest, at, [fq(at) + Fq::ONE]), "not valid")));
    forgeries
}

#[test]
fn only_a_valid_proof_makes_verify_true_and_none_makes_it_fail() {
    let (project, mut sources) = (Project::with_source(PROGRAM), SourceMap::default());
    let proof = foreign_proof(&project);
    let (source, options) = (open(&mut sources, &project), options());
    let (projection, outer) = (source.project().unwrap(), source.select_one(None).unwrap());
    let relation = execute::relations(&source, &projection, &options).unwrap().remove(outer.index());
    assert!(relation.r1cs.constraints() < 2_100_000, "{}", relation.r1cs.constraints());

    let scalars = |pf: &Json, x: u8, asked: bool, expected: bool| {
        let inputs = json!({"pf": pf, "x": x, "asked": asked, "expected": expected});
        relation.scalars(source.schema(), &request(&source, &inputs))
    };
    let holds =
        |scalars: &[Fr]| relation.r1cs.first_violation(&relation.solver.witness(scalars).unwrap()).is_none();
    let wrong = spoiled(proof.clone());
    for (pf, x, asked, result) in [
        (&proof, 15, true, true),
        (&proof, 16, true, false),
        (&proof, 15, false, false),
        (&wrong, 15, true, false),
        (&Json::Null, 15, true, false),
    ] {
        assert!(holds(&scalars(pf, x, asked, result)), "{pf} {x} {asked}");
        assert!(!holds(&scalars(pf, x, asked, !result)), "{pf} {x} {asked}");
    }

    let honest = scalars(&proof, 15, true, true);
    let (inputs, evidence) = honest.split_at(honest.len() - EVIDENCE_WIDTH);
    let mut other_claim = proof.clone();
    other_claim["public"][0] = json!("16");
    let forgeries =
        forgeries(evidence).into_iter().map(|(forged, failure)| ([inputs, &forged].concat(), failure));
    let borrowed = [&scalars(&other_claim, 16, true, true)[..inputs.len()], evidence].concat();
    let graph = projection.unroll(outer, &options).unwrap();
    for (index, (forged, failure)) in forgeries.chain([(borrowed, "not valid")]).enumerate() {
        let found = format!("{:?}", evaluate(&graph, &forged).unwrap_err().kind);
        assert!(found.contains(failure) && !holds(&forged), "forgery {index}: {found}");
    }

    let mut garbage = vec![-Fr::ONE; EVIDENCE_WIDTH];
    garbage[0] = Fr::ONE;
    assert!(
        holds(&[&scalars(&proof, 15, false, false)[..inputs.len()], &garbage].concat()),
        "it is not taken"
    );
}
