//! The programs of `tests/programs`, held to the annotations in their comments:
//!
//! ```text
//! // case: JSON => LINE ; LINE    what `zksc run` prints for that input, in every mode
//! // case: JSON => fails          exit 1, with a location
//! // case: JSON => refused TEXT   exit 2, with TEXT in the message
//! // honest: NAME JSON            signals that the emitted Circom of NAME accepts
//! // forged: NAME JSON            signals that its constraints reject
//! // unprovable: NAME JSON        inputs of NAME that `zksc witness` finds false
//! // tampered: NAME SIGNAL        the first case's witness holds, and does not once that signal is changed
//! // error-here                   `zksc check` points at this line
//! // warning-here                 `zksc check` succeeds, and warns of this line
//! // quiet: yes                   `zksc check` succeeds, and says nothing
//! ```

use std::collections::HashSet;

use num_bigint::BigUint;
use zksc_lit_tests::process::Finish;

use crate::scratch::{Scratch, project_files, project_text};

const SYMBOLIC_MODES: [&str; 4] =
    ["--backend=mock -O0", "--backend=mock -O1", "--backend=mock", "--engine=reference"];

fn annotations<'a>(source: &'a str, kind: &str) -> impl Iterator<Item = &'a str> {
    let prefix = format!("// {kind}: ");
    source.lines().filter_map(move |line| line.strip_prefix(&prefix))
}

fn check_cases(scratch: &Scratch, source: &str, modes: &[&str]) -> usize {
    let cases: Vec<_> = annotations(source, "case").map(|case| case.split_once(" => ").unwrap()).collect();
    for (input, expected) in &cases {
        scratch.write("input.json", input);
        for mode in modes {
            let mut run = scratch.run(mode);
            match expected.strip_prefix("refused") {
                Some(words) => drop(run.exits(2).said(words.trim())),
                None if *expected == "fails" => drop(run.exits(1).said(".zks:")),
                None => assert_eq!(
                    run.succeeds().lines().collect::<Vec<_>>().join(" ; "),
                    *expected,
                    "{input} {mode}"
                ),
            }
        }
    }
    cases.len()
}

fn check_errors(scratch: &Scratch, source: &str) -> usize {
    let marked: Vec<_> = source.lines().zip(1..).filter(|(line, _)| line.contains("// error-here")).collect();
    for (_, number) in &marked {
        scratch.zksc("check main.zks").exits(2).said(&format!("main.zks:{number}:"));
    }
    marked.len()
}

fn check_warnings(scratch: &Scratch, source: &str) -> usize {
    let marked: Vec<_> =
        source.lines().zip(1..).filter(|(line, _)| line.contains("// warning-here")).collect();
    let expectations = marked.len() + annotations(source, "quiet").count();
    if expectations > 0 {
        let said = scratch.zksc("check main.zks").exits(0).stderr;
        assert_eq!(said.lines().filter(|line| line.starts_with("warning:")).count(), marked.len(), "{said}");
        marked.iter().for_each(|(_, number)| {
            assert!(said.contains(&format!("main.zks:{number}:")), "{number}: {said}")
        });
    }
    expectations
}

fn check_false_statements(scratch: &Scratch, source: &str) -> usize {
    let witness = |name: &str, inputs: &str| {
        scratch.write("inputs.json", inputs);
        scratch.zksc(&format!("witness main.zks --predicate {name} --input inputs.json -o out.wtns"))
    };
    for (name, signal) in annotations(source, "tampered").map(|entry| entry.split_once(' ').unwrap()) {
        scratch
            .write("input.json", annotations(source, "case").next().unwrap().split_once(" => ").unwrap().0);
        scratch.run("--backend=mock --out out --keep-witness").succeeds();
        let mut signals = scratch.json(&format!("out/{name}/0/input.json"));
        witness(name, &signals.to_string()).succeeds();
        let first = if signals[signal].is_array() { &mut signals[signal][0] } else { &mut signals[signal] };
        *first =
            (first.as_str().unwrap().parse::<BigUint>().unwrap() ^ BigUint::from(1u8)).to_string().into();
        witness(name, &signals.to_string()).exits(1);
    }
    for (name, inputs) in annotations(source, "unprovable").map(|entry| entry.split_once(' ').unwrap()) {
        witness(name, inputs).exits(1).said("is false");
    }
    annotations(source, "unprovable").count()
}

fn check_signals(scratch: &Scratch, source: &str) {
    let mut built = HashSet::new();
    for kind in ["honest", "forged"] {
        for (name, signals) in annotations(source, kind).map(|entry| entry.split_once(' ').unwrap()) {
            if built.insert(name) {
                scratch.zksc("main.zks --emit=circom -o .").succeeds();
                // Circom's assert stops its witness calculator but makes no constraint.
                assert!(!scratch.text(&format!("{name}.circom")).contains("assert("));
                scratch.circom(name, "--O1");
            }
            scratch.write("signals.json", signals);
            let finished = scratch.circom_witness(name, "signals.json").finish();
            let rejected = (finished.stdout + &finished.stderr).contains("Assert Failed");
            assert_eq!(
                (finished.code == Some(0), rejected),
                (kind == "honest", kind == "forged"),
                "{kind} {signals}"
            );
        }
    }
}

fn check_file(path: &str, real: bool) {
    println!("{path}");
    let modes: Vec<_> = SYMBOLIC_MODES.into_iter().chain(real.then_some("--backend=real")).collect();
    let source = project_text(path);
    let scratch = Scratch::with(&source, "{}");
    assert!(
        check_cases(&scratch, &source, &modes)
            + check_errors(&scratch, &source)
            + check_warnings(&scratch, &source)
            + check_false_statements(&scratch, &source)
            > 0,
        "nothing is expected"
    );
    check_signals(&scratch, &source);
}

fn check_folder(folder: &str, real: bool) {
    project_files(&format!("tests/programs/{folder}"), ".zks").iter().for_each(|path| check_file(path, real));
}

#[test]
fn core() {
    check_folder("core", true);
}

#[test]
fn calculus() {
    check_folder("calculus", true);
}

#[test]
fn rejected() {
    check_folder("rejected", false);
}

#[test]
fn checks() {
    check_folder("checks", false);
}

#[test]
fn language() {
    check_folder("language", false);
}

#[test]
fn additions() {
    check_folder("additions", false);
}

#[test]
fn hashes() {
    check_folder("hashes", true);
}

#[test]
fn secret_indices() {
    check_folder("secret_indices", true);
    ["aes", "base64"].into_iter().for_each(|name| check_file(&format!("bench/circuits/{name}.zks"), false));
}

/// Real folding has a test binary of its own.
#[test]
fn recursion() {
    check_folder("recursion", false);
}
