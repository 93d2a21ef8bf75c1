//! Pairing recursion and imported keys, through the `zksc` command.

use std::fs;

use serde_json::{Value as Json, json};
use zksc_lit_tests::process::Finish;

use super::{Trapdoor, spoiled};
use crate::project::{Project, in_project};

fn trapdoor(first: u8) -> Trapdoor {
    Trapdoor(vec![first.into(), 4.into()])
}

fn nested() -> Project {
    let project = Project::new("tests/recursion/programs/nested.zks");
    project.write("key.json", &trapdoor(9).key());
    project
}

fn pairing(project: &Project, arguments: &str) -> std::process::Command {
    project.zksc(&format!("{arguments} --recursion=pairing"))
}

fn protocols(project: &Project) -> Vec<Json> {
    project.read("proofs.json").as_array().unwrap().iter().map(|it| it["proof"]["protocol"].clone()).collect()
}

#[test]
fn an_outer_key_is_made_after_its_inner_keys_and_goes_stale_with_them() {
    let project = nested();
    let setup = |options: &str| pairing(&project, &format!("setup main.zks --keys keys{options}"));
    let run = || pairing(&project, "run main.zks --keys keys");
    let written = |said: &str| {
        said.lines()
            .filter_map(|line| line.split_once("wrote keys/")?.1.split(',').next().map(String::from))
            .collect::<Vec<_>>()
    };
    assert_eq!(written(&setup(" --predicate middle").exits(0).stderr), ["leaf", "middle"]);
    assert_eq!(written(&setup("").exits(0).stderr), ["top"]);
    run().succeeds();
    assert_eq!(protocols(&project), ["groth16"; 3]);
    pairing(&project, "main.zks --emit=r1cs --keys keys -o r1cs").succeeds();
    assert_eq!(
        fs::read(project.path("r1cs/top.r1cs")).unwrap(),
        fs::read(project.path("keys/top/circuit.r1cs")).unwrap()
    );

    project.write("keys/leaf/verification_key.json", &trapdoor(9).key());
    pairing(&project, "main.zks --emit=r1cs --keys keys --predicate middle").exits(2).said("does not belong");
    fs::remove_dir_all(project.path("keys/leaf")).unwrap();
    run().exits(2).said("`middle` verifies `leaf`, whose keys are stale or missing");
    setup(" --predicate leaf").succeeds();
    run().exits(2).said("`middle` has another key of `leaf` built in").said("keys/top are stale");
    pairing(&project, "main.zks --emit=circom --keys keys --predicate top").exits(2).said("stale");
    setup("").exits(2).said("--force");
    assert_eq!(written(&setup(" --force").exits(0).stderr), ["middle", "top"]);

    fs::write(project.path("key.json"), format!("{:#}", trapdoor(9).key())).unwrap();
    run().succeeds();
    project.write("key.json", &trapdoor(10).key());
    run().exits(2).said("`middle` has another key of `foreign` built in");
    project.write("key.json", &trapdoor(9).key());
    project.edit("x > 2", "x > 1");
    run().exits(2).said("keys/leaf are stale").said("keys/middle are stale").said("keys/top are stale");
}

#[test]
fn keys_of_one_kind_of_recursion_name_it_to_the_other() {
    let project = Project::with_source(
        "void main() { var pf = prove leaf {}; prove outer with priv (pf) { assert pf != null; }; }",
    );
    pairing(&project, "setup main.zks --keys paired").succeeds();
    project.zksc("run main.zks --keys paired").exits(2).said("made with `--recursion=pairing`");
    pairing(&project, "run main.zks --keys paired --out out --keep-witness").succeeds();
    let witness = |input| {
        pairing(&project, &format!("witness main.zks --predicate outer --input {input} -o again.wtns"))
    };
    witness("out/outer/0/input.json").succeeds();
    assert_eq!(
        fs::read(project.path("again.wtns")).unwrap(),
        fs::read(project.path("out/outer/0/witness.wtns")).unwrap()
    );
    project.write("null.json", &json!({"pf": null}));
    witness("null.json").exits(1);
    project.zksc("setup main.zks --keys folded").succeeds();
    pairing(&project, "run main.zks --keys folded").exits(2).said("which `--recursion=fold` does");
}

#[test]
fn the_mock_back_end_makes_real_proofs_of_inner_predicates_alone() {
    let project = nested();
    pairing(&project, "run main.zks --backend=mock").exits(0).said("development keys");
    assert_eq!(protocols(&project), ["groth16", "groth16", "symbolic"]);
    let proofs = project.read("proofs.json");

    let take = |pf: &Json, mode: &str| {
        project.write("input.json", &json!({"pf": pf}));
        pairing(&project, &format!("run main.zks --call take --input input.json {mode}"))
    };
    let mut folded = proofs[1].clone();
    folded["proof"] = json!({"protocol": "zksc-nova", "version": 1});
    for mode in ["--backend=real", "--backend=mock", "--engine=reference"] {
        assert!(!take(&proofs[1], mode).exits(0).stderr.contains("does not verify"));
        take(&folded, mode).exits(2).said("a folded proof of `middle` cannot be").said("`--recursion=fold`");
    }
    take(&spoiled(proofs[1].clone()), "--backend=mock")
        .exits(0)
        .said("a loaded proof of `middle` does not verify");
    for command in ["check main.zks", "audit main.zks", "profile main.zks", "main.zks --emit=statement"] {
        pairing(&project, command).succeeds();
    }
    pairing(&project, "setup main.zks --keys keys").succeeds();
    pairing(&project, "build main.zks --keys keys -o app").exits(2).said("`top` checks a pairing, and only");
}

#[test]
fn an_imported_key_checks_proofs_natively_and_in_an_application() {
    let project = Project::with_source(
        r#"import "key.json" as foreign;
           export bool check(proofOf[foreign] pf) { return pf.signals[0] == 1 && verify pf proves foreign using [1]; }"#,
    );
    let mut uncontributed = trapdoor(9).key();
    uncontributed["vk_delta_2"] = uncontributed["vk_gamma_2"].clone();
    project.write("key.json", &uncontributed);
    project.zksc("check main.zks").exits(0).said("anyone can forge");
    project.write("key.json", &trapdoor(9).key());
    assert_eq!(project.zksc("check main.zks").exits(0).stderr, "");
    project.zksc("build main.zks -o app").succeeds();
    let app = zksc_embed::App::open(project.path("app")).unwrap();
    let valid = trapdoor(9).proof("foreign", &[1.into()]);
    let cases =
        [(spoiled(valid.clone()), false), (trapdoor(10).proof("foreign", &[1.into()]), false), (valid, true)];
    for (pf, expected) in cases {
        project.write("input.json", &json!({"pf": pf}));
        assert_eq!(
            project.zksc("run main.zks --call check --input input.json").succeeds(),
            format!("{expected}\n")
        );
        assert_eq!(app.call("check", &project.read("input.json")).unwrap(), json!(expected));
    }
}

#[test]
fn a_holder_shows_an_endorsement_that_another_process_made() {
    let project = Project::new("examples/endorsement.zks");
    let call = |entry: &str| {
        let mut command = pairing(&project, &format!("run main.zks --backend=mock --call {entry}"));
        command.arg("--input").arg(in_project(&format!("examples/endorsement_{entry}.json"))).succeeds()
    };
    call("issue");
    assert_eq!(project.read("endorsement.json")["proof"]["protocol"], "groth16");
    let nullifier = zksc_base::poseidon::hash(&[7.into(), 2.into()]);
    assert_eq!(call("show"), format!("\"{nullifier}\"\n"));
}
