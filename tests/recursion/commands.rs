//! Folded proofs through the `zksc` command, each use in a process of its own.

use std::fs;

use serde_json::json;
use zksc_lit_tests::process::Finish;

use crate::project::{Project, SYMBOLIC_MODES, in_project};

const SECRETS: [u32; 3] = [123_456_789, 987_654_321, 555_555_554];

fn chain() -> Project {
    let project = Project::new("tests/recursion/programs/chain.zks");
    for task in ["PROVE", "CHECK", "EXTEND"] {
        project.write(task, &json!({"task": task, "terms": SECRETS}));
    }
    project
}

#[test]
fn a_chain_leaves_the_process_and_is_checked_in_another() {
    let project = chain();
    assert_eq!(project.agreed_output("run main.zks --input PROVE"), "true\nfalse\n");
    assert_eq!(project.names_in("out"), ["alone", "even"], "consumed proofs are not written");
    assert_eq!(project.read("out/alone/0/proof.json")["protocol"], "groth16");
    assert_eq!(project.read("out/even/0/public.json"), json!(["833333332"]));
    assert_eq!(project.read("out/even/0/proof.json")["steps"], 4);
    for file in ["saved.json", "out/even/0/proof.json", "out/even/verification_key.json"] {
        for secret in SECRETS {
            let spellings = [secret.to_string(), format!("{:08x}0000", secret.swap_bytes())];
            assert!(!spellings.iter().any(|spelling| project.text(file).contains(spelling)), "{file}");
        }
    }
    check_with_the_command(&project);
    check_in_a_program(&project);
}

fn check_with_the_command(project: &Project) {
    let (key, public, proof) =
        ("out/even/verification_key.json", "out/even/0/public.json", "out/even/0/proof.json");
    let verify = |key, public, proof| project.zksc(&format!("verify {key} {public} {proof}"));
    assert_eq!(verify(key, public, proof).succeeds(), "OK\n");

    // The saved proof is of the same family, so only the digest tells it apart.
    let saved = project.read("saved.json");
    project.write("sibling_proof", &saved["proof"]);
    project.write("sibling_public", &saved["public"]);
    verify(key, "sibling_public", "sibling_proof").exits(1).said("another predicate or other public inputs");

    project.write("two", &json!(["833333332", "0"]));
    verify(key, "two", proof).exits(1).said("2 public inputs");
    project.write(
        "wrapped",
        &json!(["21888242871839275222246405745257275088548364400416034343698204186576641828949"]),
    );
    verify(key, "wrapped", proof).exits(1);
    verify(key, public, "out/alone/0/proof.json").exits(2).said("alone/0/proof.json").said("zksc-nova");
    project.zksc(&format!("calldata {public} {proof}")).exits(2).said("folded");

    let mut renamed = project.read(key);
    renamed["predicate"] = json!("total");
    project.write("renamed", &renamed);
    verify("renamed", public, proof).exits(2).said("`identity`");
}

fn check_in_a_program(project: &Project) {
    let check = || project.zksc("run main.zks --input CHECK").succeeds();
    let cached = project.cached_parameters();
    let made = fs::metadata(&cached).unwrap().modified().unwrap();
    assert_eq!(check(), "true\n");
    assert_eq!(fs::metadata(&cached).unwrap().modified().unwrap(), made, "the parameters are cached");

    for mode in SYMBOLIC_MODES.into_iter().chain([&["--backend=none"][..], &["--backend=real"]]) {
        let refusal = project.zksc("run main.zks --input EXTEND").args(mode).exits(2);
        refusal.said("a loaded proof of `total` cannot be an input of predicate `total`").said("main.zks:6:");
    }

    let honest = project.read("saved.json");
    let forgeries =
        [("/public/0", json!("7")), ("/proof/steps", json!(2)), ("/proof", json!({"protocol": "symbolic"}))];
    for (pointer, value) in forgeries {
        let mut forged = honest.clone();
        *forged.pointer_mut(pointer).unwrap() = value;
        project.write("saved.json", &forged);
        assert_eq!(check(), "false\n", "{pointer}");
    }
}

#[test]
fn setup_pins_a_family_and_tells_when_it_changes() {
    let project = chain();
    project.zksc("setup main.zks --keys keys -O0").succeeds();
    project.zksc("setup main.zks --keys keys").exits(0).said("keys/total are up to date");
    project.zksc("setup main.zks --keys other --zkey total=keys/alone/circuit.zkey").exits(2).said("folded");

    // The run is at -O2, so the keys can agree only if it proves the pinned circuits.
    project.edit("  u32 sum = 0;", "  // Compute-only code is free to change.\n  u32 sum = 1 - 1;");
    assert_eq!(project.zksc("run main.zks --input PROVE --keys keys --out out").succeeds(), "true\nfalse\n");
    assert_eq!(
        project.read("out/even/verification_key.json"),
        project.read("keys/even/verification_key.json")
    );
    project
        .zksc("verify keys/even/verification_key.json out/even/0/public.json out/even/0/proof.json")
        .succeeds();

    let original = project.text("main.zks");
    let joined = "prove alone with pub (count = terms.length) priv (pf)";
    let parted = "prove even with pub (half = sum / 2) { assert half > 0; }";
    let even =
        "prove even with pub (half = sum / 2) priv (pf) { assert verify pf proves total using 2 * half; }";
    for (old, new) in
        [("2 * half", "3 * half"), ("prove alone with pub (count = terms.length)", joined), (even, parted)]
    {
        project.edit(old, new);
        let refusal = project.zksc("run main.zks --input PROVE --keys keys").exits(2);
        assert_eq!(refusal.said("keys/total are stale").stdout, "", "{new}");
        project.zksc("setup main.zks --keys keys --predicate total").exits(2).said("--force");
        fs::write(project.path("main.zks"), &original).unwrap();
    }

    let mut key = project.read("keys/total/verification_key.json");
    key["parameters"] = json!("1");
    project.write("keys/total/verification_key.json", &key);
    project.zksc("run main.zks --input PROVE --keys keys").exits(2).said("keys/total/verification_key.json");

    project.edit("2 * half", "half + half + 0 * sum_of(half)");
    project.edit("void main", "u32 sum_of(u32 x) { assert x > 1; return x; }\nvoid main");
    project.zksc("setup main.zks --keys keys --predicate even --force").exits(0).said("wrote keys/total");
    project.zksc("run main.zks --input PROVE --keys keys --backend=mock").succeeds();
}

#[test]
fn a_key_folder_of_version_1_still_proves() {
    let project = Project::new("tests/recursion/fixtures/v1/main.zks");
    let keys = in_project("tests/recursion/fixtures/v1/keys");
    assert_eq!(project.zksc("run main.zks --keys").arg(keys).succeeds(), "true\n");
}

#[test]
fn trees_forks_and_strangers_fold_as_the_reference_says() {
    let project = Project::new("tests/recursion/programs/shapes.zks");
    let expected = "true\ntrue\nfalse\nfalse\nfalse\n";
    for mode in SYMBOLIC_MODES.into_iter().chain([&["--backend=real"][..]]) {
        assert_eq!(project.zksc("run main.zks").args(mode).succeeds(), expected, "{mode:?}");
    }
}

#[test]
fn the_virtual_machine_shows_its_result_and_nothing_else() {
    let project = Project::new("examples/zkvm.zks");
    for input in ["zkvm.json", "zkvm_factors.json"] {
        fs::copy(in_project("examples").join(input), project.path(input)).unwrap();
    }
    assert_eq!(project.agreed_output("run main.zks --input zkvm.json"), "123\ntrue\n");
    assert_eq!(project.names_in("out"), ["halts"]);
    assert_eq!(project.read("out/halts/0/public.json").as_array().unwrap()[1..], [json!("3"), json!("123")]);
    project
        .zksc("verify out/halts/verification_key.json out/halts/0/public.json out/halts/0/proof.json")
        .succeeds();

    assert_eq!(project.read("out/halts/0/proof.json")["steps"], 20, "the run is padded");
    let mut unpadded = project.read("zkvm.json");
    let mut run_for = |steps: u32| {
        unpadded["steps"] = json!(steps);
        project.write("unpadded.json", &unpadded);
        project.zksc("run main.zks --input unpadded.json --backend=mock")
    };
    assert_eq!(run_for(18).succeeds(), "123\ntrue\n");
    run_for(17).exits(1).said("the run needs more steps");

    let factors = || project.zksc("run main.zks --input zkvm_factors.json --backend=mock").succeeds();
    assert_eq!(factors(), "1\ntrue\n");
    let mut trivial = project.read("zkvm_factors.json");
    trivial["secret"] = json!([1, 3233]);
    project.write("zkvm_factors.json", &trivial);
    assert_eq!(factors(), "0\ntrue\n");
    assert!(project.zksc("test main.zks").succeeds().contains("4 passed"));
}

#[test]
fn a_step_may_have_a_memory() {
    let project = Project::new("tests/recursion/programs/memory.zks");
    assert!(project.zksc("main.zks --emit=circuit").succeeds().contains(" = store "));
    // The second half reads what the first wrote: 19 down to 0.
    project.write("at", &json!({"at": (0..40).map(|at| 6 * at).collect::<Vec<_>>()}));
    assert_eq!(project.agreed_output("run main.zks --input at"), format!("\"{}\"\ntrue\n", 2 * (20 + 190)));
}
