//! Every program in `examples`, with real proofs. The two largest get theirs in the benchmark.

use serde_json::{Value as Json, json};
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::scratch::{Scratch, oracle, project_files, project_text};

#[test]
fn all_compile_without_a_warning_and_pass_their_tests() {
    for path in project_files("examples", ".zks") {
        let scratch = Scratch::with(&project_text(&path), "{}");
        assert_eq!(scratch.zksc("check main.zks").exits(0).stderr, "", "{path}");
        scratch.zksc("test main.zks").succeeds();
    }
}

#[test]
fn square_root() {
    assert_eq!(
        Scratch::with_example("square_root").run("").exits(0).said("not for production").stdout,
        "true\n"
    );
}

#[test]
fn merkle_update() {
    let scratch = Scratch::with_example("merkle_update");
    let stdout = scratch.run("").succeeds();
    assert_eq!(stdout.lines().skip(1).step_by(2).collect::<Vec<_>>(), ["true", "true"]);
    scratch.write("input.json", r#"{"updates": [{"slot": 1, "value": 0}]}"#);
    scratch.run("").exits(1).said("a value may only rise");
}

#[test]
fn membership() {
    assert_eq!(Scratch::with_example("membership").run("").succeeds(), "counted\ncounted\nrefused\n");
}

/// The original circuit is given the same secrets, and must compute the same public signals in the same order.
#[test]
fn semaphore_has_the_signals_of_the_original() {
    let scratch = Scratch::with_example("semaphore");
    let (input, identities) =
        (scratch.json("input.json"), oracle("identities", &json!(["a", "b", "c", "d", "e"])));
    let identities = identities.as_array().unwrap();
    assert_eq!(input["commitments"], identities.iter().map(|it| it["commitment"].clone()).collect::<Json>());
    assert_eq!(input["secret"], identities[input["member"].as_u64().unwrap() as usize]["secret"]);
    assert!(scratch.run("--out out --keep-witness").succeeds().ends_with("true\n"));

    for (package, folder) in [
        ("circomlib/circuits", "circomlib"),
        ("@semaphore-protocol/circuits/src", "semaphore"),
        ("@zk-kit/binary-merkle-root.circom/src", "merkle"),
    ] {
        scratch.copy_in(tools::node_modules().join(package).to_str().unwrap(), folder);
    }
    scratch.write(
        "original.circom",
        "pragma circom 2.1.5; include \"semaphore.circom\"; component main {public [message, scope]} = Semaphore(20);",
    );
    scratch.circom("original", "--O2 -l circomlib -l semaphore -l merkle");
    let ours = scratch.json("out/semaphore/0/input.json");
    let path = ours["path"].as_array().unwrap();
    let signals = json!({
        "secret": ours["secret"], "message": ours["message"], "scope": ours["scope"],
        "merkleProofLength": path[0], "merkleProofIndex": path[1], "merkleProofSiblings": path[2..],
    });
    scratch.write("original.json", signals.to_string());
    scratch.circom_witness("original", "original.json").succeeds();
    let theirs = zksc_r1cs::wtns::read(&scratch.bytes("circom.wtns")).unwrap();
    let system = zksc_r1cs::R1cs::read(&scratch.bytes("original.r1cs")).unwrap();
    assert_eq!(
        zksc_base::json::signals(&theirs[1..=system.public]),
        scratch.json("out/semaphore/0/public.json")
    );
    assert_eq!(system.constraints(), 6431);
}

#[test]
fn dkim() {
    let scratch = Scratch::with_example("dkim");
    assert_eq!(scratch.run("--backend=mock").succeeds(), "true\n");
    scratch.write("input.json", scratch.text("input.json").replace("alice@example.com", "alice@example.org"));
    scratch.run("--engine=reference").exits(1).said("the signature is not valid");
}

#[test]
fn passkey() {
    let scratch = Scratch::with_example("passkey");
    assert_eq!(scratch.run("--backend=mock").succeeds(), "true\n");
    let input = scratch.text("input.json");
    for (ending, said) in [("0100000007\"", "was not verified"), ("0500000008\"", "is not valid")] {
        scratch.write("input.json", input.replace("0500000007\"", ending));
        scratch.run("--engine=reference").exits(1).said(said);
    }
}

#[test]
fn sudoku() {
    assert_eq!(Scratch::with_example("sudoku").run("").succeeds(), "true\n");
}

#[test]
fn ledger_keeps_its_state_between_runs() {
    let scratch =
        Scratch::with(&project_text("examples/ledger.zks"), &project_text("examples/ledger_open.json"));
    assert_eq!(scratch.run("").succeeds(), "100\n100\n");
    let pay = project_text("examples/ledger_pay.json");
    scratch.write("input.json", &pay);
    assert_eq!(scratch.run("").succeeds(), "70\n130\n");
    assert_eq!(scratch.run("").succeeds(), "40\n160\n");

    let state = scratch.bytes("ledger-state.json");
    for (wrong, said) in
        [(pay.replace("30", "41"), "overflow"), (pay.replace("a1", "b2"), "the signature is not valid")]
    {
        scratch.write("input.json", wrong);
        scratch.run("").exits(1).said(said);
        assert_eq!(scratch.bytes("ledger-state.json"), state);
    }
}

/// The manual compares the two by their lines, so they must be the same program.
#[test]
fn merkle_update_prints_what_its_circom_and_javascript_do() {
    let scratch = Scratch::with_example("merkle_update");
    let by_hand = ["circom", "js"].map(|extension| {
        let text = project_text(&format!("bench/by-hand/merkle_update.{extension}"));
        scratch.write(&format!("merkle_update.{extension}"), &text);
        text
    });
    scratch.copy_in(tools::node_modules().join("circomlib").to_str().unwrap(), "circomlib");
    scratch.circom("merkle_update", "--O2 -l .");
    let system = zksc_r1cs::R1cs::read(&scratch.bytes("merkle_update.r1cs")).unwrap();
    scratch.write("circuit.zkey", zksc_groth16::setup(&system, &|_| {}).unwrap());
    scratch.snarkjs("zkey export verificationkey circuit.zkey verification_key.json").succeeds();
    let theirs =
        scratch.shell("node merkle_update.js input.json").env("NODE_PATH", tools::node_modules()).succeeds();
    assert_eq!(scratch.run("").succeeds(), theirs);

    let code = |text: &str| {
        text.lines()
            .map(str::trim)
            .filter(|line| !line.is_empty() && !line.starts_with("//") && !line.starts_with("/**"))
            .count()
    };
    let row = |name, lines: usize, constraints: u64| format!("| {name} | {lines} | {constraints} |");
    let manual = project_text("docs/examples.md");
    for row in [
        row("zkStruDul", code(&scratch.text("main.zks")), scratch.constraints("valid_update")),
        row(
            "Circom and JavaScript",
            by_hand.iter().map(|text| code(text)).sum(),
            system.constraints() as u64,
        ),
    ] {
        assert!(manual.contains(&row), "{row}");
    }
}
