//! `zksc build`, and its folders as applications use them: from Rust, from Node and in Chromium.

mod build;
mod folder;
mod javascript;
mod rust;
#[allow(dead_code)]
#[path = "../command/scratch.rs"]
mod scratch;
mod web;

use zksc_lit_tests::process::Finish;

use scratch::Scratch;

/// `programs/app.zks` with its keys, built into `out`, and a proof from the command in `small.json`.
fn built() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_in("tests/embed/programs", "source");
    for command in ["setup source/app.zks", "run source/app.zks", "build source/app.zks -o out"] {
        scratch.zksc(&format!("{command} --keys keys")).succeeds();
    }
    scratch
}
