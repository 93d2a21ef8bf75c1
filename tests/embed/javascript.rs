//! The npm package, in Node and in Chromium. The tests themselves are in `tests/js/embed`.

use std::process::Command;

use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::built;
use crate::scratch::Scratch;

#[test]
fn node_calls_the_entry_points() {
    let scratch = built();
    tools::link_package(&scratch.path(""));
    scratch.copy_in("tests/fixtures/built-1", "built-1");
    scratch.here(tools::script("embed/node.mjs"), "").succeeds();
}

#[test]
fn chromium_calls_the_entry_points_under_a_strict_policy() {
    let scratch = built();
    tools::link_package(&scratch.path(""));
    scratch.copy_in("tests/fixtures/built-1", "built-1");
    scratch.here(tools::script("embed/browser.mjs"), "").succeeds();
}

#[test]
fn the_types_accept_right_calls_and_refuse_wrong_ones() {
    let scratch = built();
    tools::link_package(&scratch.path(""));
    scratch.copy_in("tests/js/embed/typed.mts", "typed.mts");
    for modules in ["nodenext", "preserve"] {
        let tsc = Command::new(tools::node_modules().join(".bin/tsc"));
        scratch
            .here(tsc, &format!("--strict --noEmit --target es2022 --module {modules} typed.mts"))
            .succeeds();
    }
}

#[test]
fn the_package_has_the_version_of_the_compiler_and_is_small() {
    let scratch = Scratch::new();
    tools::link_package(&scratch.path(""));
    assert_eq!(scratch.json("node_modules/zksc/package.json")["version"], env!("CARGO_PKG_VERSION"));
    let size =
        scratch.shell("cat node_modules/zksc/zksc.wasm node_modules/zksc/src/* | gzip | wc -c").succeeds();
    assert!((100_000..=1_500_000).contains(&size.trim().parse().unwrap()), "{size}");
}
