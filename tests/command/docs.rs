//! The examples in the README and the manual.
//!
//! A page is followed from top to bottom in one folder that holds `examples`. A `zks` block must compile, unless it is
//! marked `rejected` or `fragment`. A block marked `file=NAME` is saved under that name, and a `js` one can import the
//! npm package. In a `console` block each `$` line is run, and must print the lines that follow it, where `...`
//! stands for any text.

use serde_json::json;
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::scratch::{Scratch, oracle, project_files, project_text};

fn pages() -> Vec<String> {
    ["README.md".to_owned()].into_iter().chain(project_files("docs", ".md")).collect()
}

/// The words after each opening fence, and the text inside.
fn blocks(page: &str) -> impl Iterator<Item = (Vec<&str>, &str)> {
    page.split("\n```").skip(1).step_by(2).map(|block| {
        let (marks, text) = block.split_once('\n').unwrap_or((block, ""));
        (marks.split([',', ' ']).collect(), text)
    })
}

fn matches(expected: &str, found: &str) -> bool {
    match expected.split_once("...") {
        None => expected == found,
        Some((start, rest)) => found.strip_prefix(start).is_some_and(|found| {
            (0..=found.len()).filter_map(|skip| found.get(skip..)).any(|found| matches(rest, found))
        }),
    }
}

fn follow_console(scratch: &Scratch, text: &str) {
    let tidy = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join("\n").trim().to_owned();
    for step in format!("\n{text}").split("\n$ ").skip(1) {
        let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
        let finished = scratch.shell(&format!("exec 2>&1; {command}")).finish();
        assert!(matches(&tidy(expected), &tidy(&finished.stdout)), "$ {command}\n{}", finished.stdout);
        assert_eq!(finished.code == Some(0), !expected.contains("error"), "$ {command}\n{}", finished.stdout);
    }
}

#[test]
fn examples_do_what_the_pages_say() {
    for page in pages() {
        println!("{page}");
        let (text, scratch) = (project_text(&page), Scratch::new());
        scratch.copy_in("examples", "examples");
        for (marks, text) in blocks(&text) {
            let name = marks.iter().find_map(|mark| mark.strip_prefix("file=")).unwrap_or("block.zks");
            scratch.write(name, text);
            match marks[0] {
                "zks" if marks.contains(&"fragment") => {}
                "zks" => drop(scratch.zksc(&format!("check {name}")).exits(if marks.contains(&"rejected") {
                    2
                } else {
                    0
                })),
                "js" => tools::link_package(&scratch.path("")),
                "console" => follow_console(&scratch, text),
                _ => {}
            }
        }
    }
}

#[test]
fn links_lead_somewhere() {
    for page in pages() {
        let (text, path) = (project_text(&page), tools::root().join(&page));
        let prose: String = text.split('`').step_by(2).collect();
        for target in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(target.contains("://") || path.with_file_name(target).exists(), "{page}: {target}");
        }
    }
}

#[test]
fn the_textmate_grammar_tells_the_kinds_of_word_apart() {
    let grammar = tools::root().join("editors/zks.tmLanguage.json");
    let line = r#"CP u32 C_in = poseidon(0xFF_0); y <- true; and_prove claim assert "if" /* while */ // for"#;
    let line = format!("type Fq = mod<Q>; u256 z <== pow_mod(0b10, '\"'); {line}");
    let scopes = oracle("scopes", &json!({"grammar": grammar, "line": line}));
    for (token, scope) in [
        ("CP", "storage.modifier.label"),
        ("u32", "storage.type"),
        ("poseidon", "support.function"),
        ("0xFF_0", "constant.numeric"),
        ("<-", "keyword.operator.supply"),
        ("<==", "keyword.operator.supply"),
        ("type", "keyword.other"),
        ("Fq", "entity.name.type"),
        ("mod", "storage.type"),
        ("u256", "storage.type"),
        ("pow_mod", "support.function"),
        ("0b10", "constant.numeric"),
        ("'\"'", "string.quoted.single"),
        ("true", "constant.language"),
        ("claim", "entity.name.predicate"),
        ("assert", "keyword.control"),
        ("if", "string.quoted.double"),
        (" while ", "comment.block"),
        ("// for", "comment.line.double-slash"),
    ] {
        assert_eq!(scopes[token], format!("{scope}.zks"), "{token}");
    }
    assert_eq!(scopes.get("C"), None);
}
