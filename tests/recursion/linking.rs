//! An observer who has the written proofs, and looks for those that share a history.

use ark_bn254::Fq;
use ark_ff::PrimeField;
use serde_json::Value;
use zksc_lit_tests::process::Finish;

use crate::project::Project;

/// `u`, `X[0]` and `X[1]` of an instance on the secondary curve. One that has not been folded has 1 for `u`.
fn scalars(saved: &Value, instance: &str) -> [Fq; 3] {
    let scalar = |hex: &Value| {
        let hex = hex.as_str().unwrap();
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        Fq::from_le_bytes_mod_order(&(0..hex.len()).step_by(2).map(byte).collect::<Vec<_>>())
    };
    let instance = &saved["proof"]["snark"][instance];
    [instance.get("u").map_or(Fq::from(1), scalar), scalar(&instance["X"][0]), scalar(&instance["X"][1])]
}

/// Whether the running instance of `later` is that of `earlier`, plus a multiple of the last instance of `earlier`.
pub fn extends(later: &Value, earlier: &Value) -> bool {
    let (after, before) = (scalars(later, "r_U_secondary"), scalars(earlier, "r_U_secondary"));
    let (last, challenge) = (scalars(earlier, "l_u_secondary"), after[0] - before[0]);
    (1..3).any(|at| after[at] == before[at] + challenge * last[at])
}

/// The running instance of two steps is a multiple of the first step's, so dividing by `u` gives that step's hash.
pub fn first_step(saved: &Value) -> Fq {
    let [u, hash, _] = scalars(saved, "r_U_secondary");
    hash / u
}

#[derive(Debug, PartialEq)]
struct Links {
    showing_names_its_holder: bool,
    showings_have_one_holder: bool,
    copies_are_of_one_proof: bool,
}

fn links(options: &[&str]) -> Links {
    let project = Project::new("tests/recursion/programs/credential.zks");
    project.zksc("run main.zks").args(options).succeeds();
    let shown = ["shown.json", "shown_again.json"].map(|name| project.read(name));
    let [holder, copy]: [Value; 2] = serde_json::from_value(project.read("holder_twice.json")).unwrap();
    Links {
        showing_names_its_holder: shown.iter().any(|shown| extends(shown, &holder) || extends(shown, &copy)),
        showings_have_one_holder: first_step(&shown[0]) == first_step(&shown[1]),
        copies_are_of_one_proof: scalars(&holder, "l_u_secondary") == scalars(&copy, "l_u_secondary"),
    }
}

fn all(found: bool) -> Links {
    Links { showing_names_its_holder: found, showings_have_one_holder: found, copies_are_of_one_proof: found }
}

#[test]
fn written_proofs_cannot_be_linked() {
    assert_eq!(links(&[]), all(false));
}

#[test]
fn the_observer_finds_every_link_where_they_are_allowed() {
    assert_eq!(links(&["--linkable"]), all(true));
}
