//! Every program in `examples`, with real proofs.

use zksc_lit_tests::process::Finish;

use crate::scratch::{Scratch, project_files, project_text};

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
