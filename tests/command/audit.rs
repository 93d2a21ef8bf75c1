//! Measures `zksc audit` by deleting each assertion of the examples' predicates in turn.

use zksc::pipeline::Source;
use zksc_base::{Label, SourceMap, Span};
use zksc_frontend::tree::{Stmt, StmtKind};
use zksc_frontend::visit::{self, Node, Proofs};
use zksc_lit_tests::process::Finish;

use crate::scratch::{Scratch, project_text};

fn assertions(text: &str) -> Vec<Span> {
    let mut sources = SourceMap::default();
    let file = sources.add("main.zks", text);
    let mut spans = Vec::new();
    for function in &Source::analyse(&mut sources, file).unwrap().program.functions {
        visit::walk(&function.body, Proofs::Enter, &mut |node| {
            if let Node::Stmt(Stmt { kind: StmtKind::Assert { .. }, label, span }) = node {
                spans.extend((label.covers(Label::P) && span.file == file).then_some(*span));
            }
        });
    }
    spans
}

/// Checks the example's row in the manual's table. `inputs` are run in order, and the last one is audited.
fn measure(example: &str, inputs: &[&str]) {
    let source = project_text(&format!("examples/{example}.zks"));
    let audit = |source: &str| {
        let scratch = Scratch::with(source, "");
        let (last, earlier) = inputs.split_last().unwrap();
        for input in earlier {
            scratch.write("input.json", project_text(&format!("examples/{input}.json")));
            scratch.run("--backend=none").succeeds();
        }
        scratch.write("input.json", project_text(&format!("examples/{last}.json")));
        let finished = scratch.zksc("audit main.zks --input input.json").finish();
        let found = finished.stdout.contains(": a finding about");
        assert_eq!(finished.code, Some(found.into()), "{finished:?}");
        assert_eq!(finished.stdout.contains("Finding nothing is not a proof"), !found);
        let outcome = match found {
            true => "found",
            false if finished.stderr.contains("does not tie") => "warned",
            false => "missed",
        };
        (outcome, if finished.stdout.contains(": undecided") { "undecided" } else { "determined" })
    };
    let (outcome, verdict) = audit(&source);
    assert_eq!(outcome, "missed");

    let outcomes = assertions(&source).into_iter().map(|span| {
        let mut weakened = source.clone();
        let text = &source[span.range()];
        weakened.replace_range(
            span.range(),
            &if text.contains("<==") { text.replace("<==", "<-") } else { "{}".into() },
        );
        let (outcome, _) = audit(&weakened);
        println!("{outcome}: {text}");
        outcome
    });
    let outcomes: Vec<_> = outcomes.collect();
    let [found, warned] = ["found", "warned"].map(|kind| outcomes.iter().filter(|one| **one == kind).count());
    let row = format!("| {example} | {verdict} | {} | {found} | {warned} |", outcomes.len());
    assert!(project_text("docs/tools.md").contains(&row), "{row}");
}

#[test]
fn square_root() {
    measure("square_root", &["square_root"]);
}

#[test]
fn merkle_update() {
    measure("merkle_update", &["merkle_update"]);
}

#[test]
fn membership() {
    measure("membership", &["membership"]);
}

#[test]
fn ledger() {
    measure("ledger", &["ledger_open", "ledger_pay"]);
}

#[test]
fn sudoku() {
    measure("sudoku", &["sudoku"]);
}

#[test]
fn zkvm() {
    measure("zkvm", &["zkvm"]);
}
