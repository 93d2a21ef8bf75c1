//! Holds the crates to `docs/architecture.md`.

use std::collections::BTreeSet;
use std::process::Command;

use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

/// What the table's words stand for.
const HEAVY: [(&str, &[&str]); 3] = [
    ("MLIR", &["melior", "mlir-sys"]),
    ("Cranelift", &["cranelift-codegen"]),
    ("provers", &["zksc-groth16", "zksc-folding", "ark-groth16", "nova-snark"]),
];

/// Each distinct line of `cargo tree`.
fn tree(options: &str, format: &str) -> BTreeSet<String> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(tools::root()).args("tree --locked --offline --prefix none".split(' '));
    let text = cargo.args(options.split(' ')).args(["--format", format]).succeeds();
    text.lines()
        .map(|line| line.trim_end_matches(" (*)").to_owned())
        .filter(|line| !line.is_empty())
        .collect()
}

fn packages(options: &str) -> BTreeSet<String> {
    tree(options, "{p}").iter().filter_map(|line| line.split(' ').next()).map(Into::into).collect()
}

fn folders(packages: BTreeSet<String>) -> BTreeSet<String> {
    packages.iter().filter_map(|name| name.strip_prefix("zksc-")).map(Into::into).collect()
}

#[test]
fn each_crate_uses_what_the_table_says() {
    let page = std::fs::read_to_string(tools::root().join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| Folder |")).skip(2);
    let mut listed = BTreeSet::from(["lit-tests".to_owned(), "twins".to_owned()]);
    for row in rows.take_while(|line| line.starts_with('|')) {
        let [_, folder, _, uses, never, _] = row.split('|').map(str::trim).collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let folder = folder.trim_matches('`');
        let direct = folders(packages(&format!("-p zksc-{folder} -e normal --depth 1")));
        let stated = uses.split_whitespace().map(|name| name.trim_matches('`')).chain([folder]);
        assert_eq!(direct, stated.map(Into::into).collect(), "what `{folder}` uses");

        let reached = packages(&format!("-p zksc-{folder} -e normal,build"));
        let lacking = HEAVY.iter().filter(|(_, names)| !names.iter().any(|name| reached.contains(*name)));
        assert_eq!(
            lacking.map(|(word, _)| *word).collect::<Vec<_>>().join(", "),
            never,
            "what `{folder}` never reaches"
        );
        listed.insert(folder.into());
    }
    assert_eq!(listed, folders(packages("--workspace --depth 0")));
}

#[test]
fn tests_build_dependencies_as_the_binary_does() {
    let (binary, tests) =
        (tree("-e normal,build", "{p} {f}"), tree("--workspace -e normal,build,dev", "{p} {f}"));
    assert_eq!(
        binary.difference(&tests).collect::<Vec<_>>(),
        Vec::<&String>::new(),
        "these would be compiled twice"
    );
}
