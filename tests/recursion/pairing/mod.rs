//! `--recursion=pairing`. A `verify` takes two million constraints, so most of these stop at the circuit graph.

mod commands;
mod dishonest;
mod meaning;
mod tower;

use ark_bn254::{Fr, G1Affine, G2Affine};
use ark_ec::short_weierstrass::{Affine, SWCurveConfig};
use ark_ec::{AffineRepr, CurveGroup};
use ark_ff::Field;
use serde_json::{Value as Json, json};
use zksc::pipeline::{self, Options, Source};
use zksc_base::host::ProofRequest;
use zksc_base::limits::PAIRING_MAX_CONSTRAINTS;
use zksc_base::{Recursion, SourceMap, json};

use crate::project::Project;

fn options() -> Options {
    Options { max_constraints: PAIRING_MAX_CONSTRAINTS, ..pipeline::options(2) }
}

fn open<'a>(sources: &'a mut SourceMap, project: &Project) -> Source<'a> {
    sources.recursion = Recursion::Pairing;
    Source::open(sources, &project.path("main.zks")).unwrap()
}

/// For the predicate `outer`, from a key for each of its inputs.
fn request(source: &Source<'_>, inputs: &Json) -> ProofRequest {
    let predicate = source.schema().find_predicate("outer").unwrap();
    let declared = &source.schema().predicate(predicate).inputs;
    let fields: Vec<_> = declared.iter().map(|input| (input.name.as_str(), &input.ty)).collect();
    ProofRequest {
        predicate,
        inputs: json::read_record(source.schema(), &fields, inputs).unwrap(),
        witnesses: vec![],
    }
}

fn coordinates<C: SWCurveConfig>(point: Affine<C>) -> Json {
    let number = |number: C::BaseField| {
        let mut parts: Vec<_> =
            number.to_base_prime_field_elements().map(|part| json!(part.to_string())).collect();
        if parts.len() == 1 { parts.remove(0) } else { parts.into() }
    };
    [point.x, point.y, C::BaseField::ONE].into_iter().map(number).collect()
}

fn g1(multiple: impl Into<Fr>) -> G1Affine {
    (G1Affine::generator() * multiple.into()).into_affine()
}

fn g2(multiple: impl Into<Fr>) -> G2Affine {
    (G2Affine::generator() * multiple.into()).into_affine()
}

/// A key whose secrets are known, so that it has a valid proof of any signals. This is the logarithm of each `IC`.
struct Trapdoor(Vec<Fr>);

impl Trapdoor {
    fn key(&self) -> Json {
        json!({
            "nPublic": self.0.len() - 1,
            "vk_alpha_1": coordinates(g1(2)),
            "vk_beta_2": coordinates(g2(3)),
            "vk_gamma_2": coordinates(g2(5)),
            "vk_delta_2": coordinates(g2(7)),
            "IC": self.0.iter().map(|&term| coordinates(g1(term))).collect::<Json>(),
        })
    }

    fn proof(&self, predicate: &str, signals: &[Fr]) -> Json {
        let sum =
            self.0[0] + signals.iter().zip(&self.0[1..]).map(|(signal, term)| signal * term).sum::<Fr>();
        let c = (Fr::from(11 * 13 - 2 * 3) - sum * Fr::from(5)) / Fr::from(7);
        let proof =
            json!({"pi_a": coordinates(g1(11)), "pi_b": coordinates(g2(13)), "pi_c": coordinates(g1(c))});
        json!({"predicate": predicate, "public": json::signals(signals), "proof": proof})
    }
}

/// The same claim, with a point changed.
fn spoiled(mut proof: Json) -> Json {
    proof["proof"]["pi_c"] = coordinates(g1(99));
    proof
}
