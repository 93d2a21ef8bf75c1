//! circom and snarkjs on what we emit.

use serde_json::Value as Json;
use zksc_lit_tests::process::Finish;

use crate::scratch::{Scratch, project_text};

const PROOF: &str = "out/valid_update/0";

fn merkle() -> Scratch {
    let scratch = Scratch::with_example("merkle_update");
    scratch.run("--out out --keep-witness").succeeds();
    scratch.zksc("main.zks --emit=r1cs -o ours").succeeds();
    scratch.zksc("main.zks --emit=circom -o .").succeeds();
    scratch
}

/// circom computes our public signals from the emitted source and `input.json`, and needs no more constraints.
fn circom_agrees(scratch: &Scratch, name: &str) {
    scratch.circom(name, "--O2");
    scratch.circom_witness(name, &format!("out/{name}/0/input.json")).succeeds();
    let theirs = zksc_r1cs::wtns::read(&scratch.bytes("circom.wtns")).unwrap();
    let ours = zksc_r1cs::wtns::read(&scratch.bytes(&format!("out/{name}/0/witness.wtns"))).unwrap();
    let system = zksc_r1cs::R1cs::read(&scratch.bytes(&format!("{name}.r1cs"))).unwrap();
    assert_eq!(system.first_violation(&theirs), None);
    assert_eq!(theirs[..=system.public], ours[..=system.public]);
    let stats: Json = serde_json::from_str(&scratch.zksc("main.zks --emit=stats").succeeds()).unwrap();
    assert_eq!(stats[name]["public"], system.public);
    assert!(
        system.constraints() as u64 <= stats[name]["constraints"].as_u64().unwrap(),
        "{}",
        system.constraints()
    );
}

#[test]
fn snarkjs_accepts_our_constraints_witness_and_proof() {
    let scratch = merkle();
    scratch.snarkjs(&format!("wtns check ours/valid_update.r1cs {PROOF}/witness.wtns")).succeeds();
    let verify = format!(
        "groth16 verify out/valid_update/verification_key.json {PROOF}/public.json {PROOF}/proof.json"
    );
    assert!(scratch.snarkjs(&verify).succeeds().contains("OK"));
    scratch.snarkjs(&verify.replace("0/public", "1/public")).exits(1);
}

#[test]
fn circom_runs_the_emitted_source() {
    let scratch = merkle();
    circom_agrees(&scratch, "valid_update");
    let theirs = zksc_r1cs::wtns::read(&scratch.bytes("circom.wtns")).unwrap();
    let public = scratch.json(&format!("{PROOF}/public.json"));
    assert_eq!(zksc_base::json::signals(&theirs[1..=public.as_array().unwrap().len()]), public);
    let counted = format!("# of Constraints: {}\n", scratch.constraints("valid_update"));
    assert!(scratch.snarkjs("r1cs info ours/valid_update.r1cs").succeeds().contains(&counted));
}

#[test]
fn circom_agrees_on_every_kind_of_input_and_operation() {
    for (path, name) in [
        ("calculus/arithmetic", "evaluates"),
        ("calculus/dispatch", "has_area"),
        ("calculus/dual", "roots"),
        ("calculus/untaken", "guarded"),
    ] {
        let source = project_text(&format!("tests/programs/{path}.zks"));
        let case =
            source.lines().find_map(|line| line.strip_prefix("// case: ")?.split_once(" => ")).unwrap();
        let scratch = Scratch::with(&source, case.0);
        scratch.run("--backend=mock --out out --keep-witness").succeeds();
        scratch.zksc("main.zks --emit=circom -o .").succeeds();
        circom_agrees(&scratch, name);
    }
}

#[test]
fn reserved_names_and_messages_cannot_change_the_generated_code() {
    let source = r#"
        void main(field signal, field signal_, u8[2] template, bool component, field contract) {
          prove pragma with pub (signal, signal_, main = contract) priv (template, component, log = signal + 1, output = 2) {
            assert log * signal_ == main * (field) template[1] + (field) component + (field) output,
              "*/ \"; } 0 === 1; /* \n // ${x} `y`";
          };
        }"#;
    let scratch = Scratch::with(
        source,
        r#"{"signal": 2, "signal_": 5, "template": [9, 4], "component": true, "contract": 3}"#,
    );
    scratch.run("--out out --keep-witness").succeeds();
    scratch.zksc("main.zks --emit=circom -o .").succeeds();
    circom_agrees(&scratch, "pragma");
}

#[test]
fn a_false_predicate_names_its_assertion_and_writes_no_proof() {
    let scratch = Scratch::with_example("square_root");
    scratch.write("input.json", r#"{"x": 145}"#);
    let finished = scratch.run("--out out --keep-witness").exits(1);
    finished
        .said("predicate `perfect_square` is false: assertion failed: not a perfect square")
        .said("main.zks:10:");
    assert_eq!(scratch.list("out"), [""; 0]);
}

#[test]
fn witness_takes_typed_inputs_and_circom_signals() {
    let source = "enum Sign { PLUS, MINUS }
        class Term { Sign sign; int[2] parts; }
        void main(Term term) {
          compute pub (int sum) and_prove adds with priv (term) {
            sum <- term.parts[0] + term.parts[1];
            assert sum == term.parts[0] + term.parts[1] && term.sign == Sign.MINUS;
          };
        }";
    let term = r#""term": {"sign": "MINUS", "parts": [-7, 2]}"#;
    let scratch = Scratch::with(source, &format!("{{{term}}}"));
    scratch.run("--backend=mock --out out --keep-witness").succeeds();
    scratch.write("typed.json", format!(r#"{{{term}, "sum": -5}}"#));
    for input in ["typed.json", "out/adds/0/input.json"] {
        scratch.zksc(&format!("witness main.zks --predicate adds --input {input} -o made.wtns")).succeeds();
        assert_eq!(scratch.bytes("made.wtns"), scratch.bytes("out/adds/0/witness.wtns"));
    }
    for (rest, code, said) in [
        (r#", "sum": 5"#, 1, "is false"),
        ("", 2, "at `sum`: the key is missing"),
        (r#", "sum": 1.5"#, 2, "at `sum`: expected `int`"),
        (r#", "sum": -5, "extra": 1"#, 2, "at `extra`: unknown key"),
    ] {
        scratch.write("typed.json", format!("{{{term}{rest}}}"));
        scratch.zksc("witness main.zks --input typed.json -o refused.wtns").exits(code).said(said);
        assert!(!scratch.path("refused.wtns").exists());
    }
}
