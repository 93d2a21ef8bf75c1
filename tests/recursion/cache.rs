//! Folding parameters in a cache that is damaged, or that someone else has written.

use std::fs;

use zksc_folding::VerificationKey;
use zksc_lit_tests::process::Finish;
use zksc_session::cache::Cache;
use zksc_session::report::Quiet;

use crate::project::{Project, in_project};

const PROGRAM: &str = "tests/recursion/fixtures/v1/main.zks";
const KEY: &str = "tick/verification_key.json";

/// Replaces the cached parameters, and their checksum with them.
fn plant(project: &Project, bytes: Vec<u8>) {
    let path = project.cached_parameters();
    fs::remove_file(&path).unwrap();
    let name = path.file_name().unwrap().to_str().unwrap();
    Cache::at(project.path("cache")).entry(name, &Quiet, || Ok(bytes)).unwrap();
}

/// Well-formed parameters of other relations, under the header of the project's own.
fn poison(project: &Project) {
    let other = fs::read_to_string(in_project("folding/tests/fixtures/v1/verification_key.json")).unwrap();
    let other = VerificationKey::from_json(&serde_json::from_str(&other).unwrap()).unwrap();
    let mut bytes = other.derive_parameters().unwrap().to_bytes();
    let fingerprint = other.family.fingerprint();
    let header =
        bytes.windows(fingerprint.len()).position(|at| at == fingerprint).unwrap() + fingerprint.len();
    bytes[..header].copy_from_slice(&fs::read(project.cached_parameters()).unwrap()[..header]);
    plant(project, bytes);
}

#[test]
fn keys_owe_nothing_to_a_poisoned_cache() {
    let project = Project::new(PROGRAM);
    project.zksc("setup main.zks --keys honest").succeeds();
    assert!(!project.path("cache").exists());
    project.zksc("run main.zks").succeeds();
    poison(&project);
    // A run without keys takes them, which shows that they are well formed.
    project.zksc("run main.zks").exits(2).said("folding failed");

    project.zksc("setup main.zks --keys keys").succeeds();
    assert_eq!(project.read(&format!("keys/{KEY}")), project.read(&format!("honest/{KEY}")));
    project.zksc("setup main.zks --keys keys").exits(0).said("up to date");

    assert_eq!(project.zksc("run main.zks --keys keys --out out").succeeds(), "true\n");
    let proof = format!("out/tick/{}", project.names_in("out/tick")[0]);
    project.zksc(&format!("verify honest/{KEY} {proof}/public.json {proof}/proof.json")).succeeds();
}

#[test]
fn parameters_that_are_cut_short_are_derived_again() {
    let project = Project::new(PROGRAM);
    let run = || assert_eq!(project.zksc("run main.zks").succeeds(), "true\n");
    run();
    let whole = fs::read(project.cached_parameters()).unwrap();
    let half = &whole[..whole.len() / 2];

    fs::write(project.cached_parameters(), half).unwrap();
    run();
    assert!(fs::read(project.cached_parameters()).unwrap() == whole);

    plant(&project, half.to_vec());
    run();
}
