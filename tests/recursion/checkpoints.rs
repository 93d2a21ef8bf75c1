//! Chains that outlive their process.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use zksc_lit_tests::process::Finish;

use crate::linking::{extends, first_step};
use crate::project::{Project, SYMBOLIC_MODES, in_project};

fn call(project: &Project, entry: &str, input: Value) -> Command {
    project.write("input.json", &input);
    project.zksc(&format!("run main.zks --input input.json --call {entry}"))
}

fn begun(options: &[&str]) -> Project {
    let project = Project::new("tests/recursion/programs/resumed.zks");
    call(&project, "begin", json!({})).args(options).succeeds();
    project
}

#[test]
fn every_back_end_extends_its_own_checkpoint_and_no_other_output_holds_one() {
    for mode in SYMBOLIC_MODES.into_iter().chain([&["--backend=real"][..]]) {
        let project = begun(mode);
        assert_eq!(
            fs::metadata(project.path("checkpoint.json")).unwrap().permissions().mode() & 0o777,
            0o600
        );
        assert_eq!(call(&project, "go_on", json!({})).args(mode).succeeds(), "true\n");

        call(&project, "publish", json!({"from": "later.json", "to": "public.json"})).args(mode).succeeds();
        let echoed =
            call(&project, "echo", json!({"pf": project.read("checkpoint.json")})).args(mode).succeeds();
        assert!(project.text("later.json").contains("checkpoint"));
        assert!(!(echoed + &project.text("public.json")).contains("checkpoint"), "{mode:?}");

        fs::rename(project.path("first.json"), project.path("checkpoint.json")).unwrap();
        call(&project, "go_on", json!({})).args(mode).exits(2).said("only `save_secret` keeps them");
    }
}

#[test]
fn proofs_from_one_checkpoint_are_linked_only_where_that_is_allowed() {
    for (options, are_linked) in [(&[][..], false), (&["--linkable"], true)] {
        let project = begun(options);
        call(&project, "go_on", json!({})).args(options).succeeds();
        let [one, another] = ["one.json", "another.json"].map(|to| {
            call(&project, "publish", json!({"from": "later.json", "to": to})).args(options).succeeds();
            project.read(to)
        });
        assert_eq!(first_step(&one) == first_step(&another), are_linked);
        assert!(!extends(&one, &project.read("first.json")));
    }
}

#[test]
fn a_checkpoint_is_refused_as_it_is_loaded() {
    let project = begun(&["--backend=mock"]);
    let refusal = || call(&project, "go_on", json!({})).exits(2).said("main.zks:16:").said("checkpoint.json");
    refusal().said("it is symbolic");

    call(&project, "begin", json!({})).succeeds();
    call(&project, "go_on", json!({})).arg("--backend=mock").exits(2).said("it is real, and only the real");
    let (honest, original) = (project.read("checkpoint.json"), project.text("main.zks"));
    let mut forged = honest.clone();
    forged["public"][0] = json!("7");
    project.write("checkpoint.json", &forged);
    refusal().said("the checkpoint of `total` is refused").said("another claim");

    project.write("checkpoint.json", &honest);
    project.edit("sum == term", "sum == term + 0 * term / (term + 1)");
    refusal().said("other predicates");

    let unfolded = original.replace(", before) {\n    assert sum == term ||", ") {\n    assert sum > 0; //");
    fs::write(project.path("main.zks"), unfolded).unwrap();
    refusal().said("does not fold that predicate");
    call(&project, "go_on", json!({})).arg("--recursion=pairing").exits(2).said("needs `--recursion=fold`");
}

#[test]
fn the_virtual_machine_is_killed_and_resumed() {
    let project = Project::new("examples/zkvm.zks");
    let mut input: Value =
        serde_json::from_slice(&fs::read(in_project("examples/zkvm.json")).unwrap()).unwrap();
    input["steps"] = json!(25);
    project.write("start.json", &input);
    let mut running =
        project.zksc("run main.zks --input start.json --out out").stdout(Stdio::null()).spawn().unwrap();
    while !project.path("zkvm.checkpoint.json").exists() {
        assert!(running.try_wait().unwrap().is_none(), "it ended without saving");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    running.kill().unwrap();
    assert_eq!(running.wait().unwrap().code(), None, "it was still running");

    let resumed =
        call(&project, "resume", json!({"checkpoint": "zkvm.checkpoint.json"})).arg("--out=out").succeeds();
    assert_eq!(resumed, "123\ntrue\n");
    assert_eq!(project.read("out/halts/0/proof.json")["steps"], 25);
    project
        .zksc("verify out/halts/verification_key.json out/halts/0/public.json out/halts/0/proof.json")
        .succeeds();
}

#[test]
fn a_checkpoint_of_version_1_is_still_extended() {
    let (project, fixtures) =
        (Project::new("tests/recursion/fixtures/v1/resume.zks"), in_project("tests/recursion/fixtures/v1"));
    let checkpoint = Command::new("gzip").arg("-dc").arg(fixtures.join("checkpoint.json.gz")).succeeds();
    fs::write(project.path("checkpoint.json"), checkpoint).unwrap();
    assert_eq!(project.zksc("run main.zks --keys").arg(fixtures.join("keys")).succeeds(), "true\n");
}
