//! What `verify` gives in the circuit graph, wherever the proof has been and whatever the signals.

use std::collections::BTreeMap;

use ark_bn254::Fr;
use serde_json::{Value as Json, json};
use zksc_base::SourceMap;
use zksc_base::signal::Signal;
use zksc_ir::circuit::{Input, evaluate};
use zksc_session::relation::Relation;

use super::{Trapdoor, open, options, request, spoiled};
use crate::project::Project;

/// `outer` has the input `expected`. For each case, it must hold with that one value of it.
fn check(program: &str, trapdoor: &Trapdoor, cases: Vec<(Json, bool)>) {
    let (project, mut sources) = (Project::with_source(program), SourceMap::default());
    project.write("key.json", &trapdoor.key());
    let source = open(&mut sources, &project);
    let circuit =
        source.project().unwrap().unroll(source.select_one(Some("outer")).unwrap(), &options()).unwrap();
    let signal = |Input { name, ty, width, .. }: &Input| Signal {
        name: name.clone(),
        circom: name.clone(),
        ty: ty.clone(),
        width: *width,
    };
    let key = source.imported.values().next().unwrap().clone();
    let relation = Relation {
        signals: circuit.inputs.iter().map(signal).collect(),
        inner_keys: BTreeMap::clone(&source.imported),
        ..Relation::imported(key)
    };
    for (mut inputs, expected) in cases {
        for claimed in [false, true] {
            inputs["expected"] = json!(claimed);
            let outcome = evaluate(&circuit, &relation.scalars(source.schema(), &request(&source, &inputs)));
            assert_eq!(outcome.is_ok(), claimed == expected, "{outcome:?} for {inputs}");
        }
    }
}

#[test]
fn the_sum_of_the_signals_is_right_at_every_exception() {
    let program = r#"
        import "key.json" as inner;
        void main(proof pf, field x, u7 y, bool z, bool expected) {
          prove outer with priv (pf, x, y, z, expected) {
            assert (verify pf proves inner using [x, (field) y, (field) z, 1]) == expected;
          };
        }"#;
    let trapdoor = Trapdoor([3, 1, 1, -4, 1].map(Fr::from).to_vec());
    let case = |(x, y, z): (i64, u8, bool)| {
        let pf = trapdoor.proof("inner", &[x.into(), y.into(), z.into(), 1.into()]);
        (json!({"pf": pf, "x": x, "y": y, "z": z}), true)
    };
    // No terms, a doubling, infinity on the way and at the end, and every window full.
    let signals =
        [(0, 0, false), (3, 6, true), (-3, 127, false), (0, 0, true), (-5, 1, false), (-1, 64, true)];
    check(program, &trapdoor, signals.map(case).into());
}

#[test]
fn a_proof_keeps_its_own_evidence_wherever_it_goes() {
    let program = r#"
        import "key.json" as inner;
        import "key.json" as twin;
        class Slot { proof get() { return null; } }
        class Empty extends Slot { proof unused; }
        class Full extends Slot { proof held; proof get() { return held; } }
        proof pick(proof[3] all, u2 at) { return all[at]; }
        void main(Slot slot, proof[2] others, u2 at, bool expected) {
          prove outer with priv (slot, others, at, expected) {
            ref proof chosen = ref(pick([slot.get(), others[0], others[1]], at));
            assert (verify *chosen proves inner using [0; 0]) == expected;
          };
        }"#;
    let trapdoor = Trapdoor(vec![9.into()]);
    let (valid, twin) = (trapdoor.proof("inner", &[]), trapdoor.proof("twin", &[]));
    let wrong = spoiled(valid.clone());
    let case = |class: &str, held: &Json, others: [&Json; 2], at: u8, expected| {
        let slot = json!({"$class": class, if class == "Full" { "held" } else { "unused" }: held});
        (json!({"slot": slot, "others": others, "at": at}), expected)
    };
    let cases = vec![
        case("Full", &valid, [&wrong, &wrong], 0, true),
        case("Full", &wrong, [&valid, &valid], 0, false),
        case("Empty", &valid, [&valid, &valid], 0, false),
        case("Full", &valid, [&Json::Null, &valid], 1, false),
        case("Full", &wrong, [&Json::Null, &valid], 2, true),
        case("Full", &valid, [&twin, &valid], 1, false),
    ];
    check(program, &trapdoor, cases);
}

#[test]
fn proofs_are_equal_when_their_claims_are() {
    let program = r#"
        import "key.json" as inner;
        class Box { proof[1] held; }
        void main(proof a, proof b, bool expected) {
          prove outer with priv (a, b, expected) {
            assert (a == b) == expected && (new Box([a]) == new Box([b])) == expected;
            assert a != null || (b == null) == expected;
          };
        }"#;
    let trapdoor = Trapdoor(vec![9.into(), 4.into()]);
    let [one, two] = [1, 2].map(|signal| trapdoor.proof("inner", &[signal.into()]));
    let cases = vec![
        (json!({"a": one, "b": spoiled(one.clone())}), true),
        (json!({"a": one, "b": two}), false),
        (json!({"a": null, "b": null}), true),
        (json!({"a": null, "b": spoiled(one.clone())}), false),
    ];
    check(program, &trapdoor, cases);
}
