//! The sizes of the benchmark circuits, and what each optimisation saves on them.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value as Json;
use zksc_constraints::STEPS;
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;
use zksc_passes::optimise;

fn zksc(file: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_zksc"));
    command.arg(file);
    command
}

fn benchmark(name: &str) -> Command {
    zksc(&tools::root().join(format!("bench/circuits/{name}.zks")))
}

/// The constraints and the non-zero terms, over all predicates.
fn size(command: &mut Command) -> [i64; 2] {
    let stats: Json = serde_json::from_str(&command.arg("--emit=stats").succeeds()).unwrap();
    ["constraints", "non_zeros"]
        .map(|key| stats.as_object().unwrap().values().map(|one| one[key].as_i64().unwrap()).sum())
}

fn size_of(source: &str) -> [i64; 2] {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("main.zks"), source).unwrap();
    size(&mut zksc(&folder.path().join("main.zks")))
}

#[test]
fn the_benchmarks_keep_their_sizes() {
    let pinned = [
        ("poseidon2", [240, 3_074]),
        ("lessthan64", [193, 961]),
        ("sorted_100x32", [3_232, 16_156]),
        ("merkle_member_32", [7_744, 98_753]),
        ("merkle_update_32", [15_882, 202_622]),
        ("chain_1000", [240_000, 3_077_996]),
        ("sha256_256", [14_988, 142_293]),
        ("sha256_512", [26_280, 250_268]),
        ("keccak256_256", [88_384, 900_674]),
        ("substring", [9_402, 56_147]),
        ("base64", [1_100, 11_044]),
        ("aes", [10_360, 120_875]),
        ("memory", [67_325, 849_819]),
    ];
    assert_eq!(pinned.map(|(name, _)| (name, size(&mut benchmark(name)))), pinned);
}

/// Each at its own size, and at ten times that.
#[test]
fn non_zeros_grow_as_constraints_do() {
    let pinned = [
        ("sum", [[1_046, 7_255], [10_050, 70_291]]),
        ("table", [[11_400, 137_199], [71_322, 832_424]]),
        ("automaton", [[6_029, 29_796], [60_929, 301_596]]),
        ("writes", [[11_875, 161_892], [146_033, 2_397_289]]),
        ("registers", [[7_019, 50_926], [70_919, 518_476]]),
        ("window", [[11_217, 123_748], [111_928, 1_376_368]]),
        ("memory", [[19_677, 228_892], [273_919, 3_939_785]]),
    ];
    let sizes = pinned.map(|(name, _)| (name, tools::shape(name).map(|source| size_of(&source))));
    assert_eq!(sizes, pinned);
    for (name, [[constraints, terms], [more_constraints, more_terms]]) in sizes {
        assert!(4 * more_terms * constraints <= 5 * terms * more_constraints, "{name}");
    }
}

/// As the published figures do, this leaves out the checks that the 24 input words are words.
#[test]
fn one_compression_of_sha256() {
    let library = fs::read_to_string(tools::root().join("frontend/std/sha256.zks")).unwrap();
    let main = "void main(u32[8] state, u32[16] block, u32[8] next) {
        prove step with pub (next) priv (state, block) { assert next == _compress(state, block); }; }";
    assert_eq!(size_of(&(library.replace("sha256<", "own_sha256<") + main))[0] - 24 * 32, 15_142);
}

#[test]
fn words_cross_a_template_as_bits() {
    let blocks = |count: usize| {
        size_of(&format!(
            "void main(u8[{}] m, u8[32] d) {{ prove p with pub (d) priv (m) {{ assert d == sha256(m); }}; }}",
            64 * count
        ))[0]
    };
    assert!(blocks(4) - blocks(3) <= 15_142 + 512);
}

#[test]
fn output_is_the_same_on_any_number_of_threads() {
    let outputs = ["1", "2", "7"].map(|threads| {
        let folder = tempfile::tempdir().unwrap();
        let emit = |name: &str, kind: &str| {
            benchmark(name)
                .env("RAYON_NUM_THREADS", threads)
                .args([kind, "-o"])
                .arg(folder.path())
                .succeeds();
        };
        ["sha256_256", "merkle_update_32"].map(|name| {
            emit(name, "--emit=r1cs");
            emit(name, "--emit=circom");
            ["r1cs", "sym", "circom"]
                .map(|kind| fs::read(folder.path().join(format!("bench.{kind}"))).unwrap())
        })
    });
    assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2]);
}

#[test]
fn circom_runs_a_whole_sha256_with_no_more_constraints() {
    let folder = tempfile::tempdir().unwrap();
    let here = |mut command: Command, words: &str| {
        command.current_dir(&folder).args(words.split(' '));
        command
    };
    fs::write(folder.path().join("input.json"), format!(r#"{{"message": "0x{}"}}"#, "a7".repeat(32)))
        .unwrap();
    let mut run = zksc(Path::new("run"));
    run.arg(tools::root().join("bench/circuits/sha256_256.zks"));
    here(run, "--input input.json --backend=mock --out out --keep-witness").succeeds();
    here(benchmark("sha256_256"), "--emit=circom -o .").succeeds();
    here(tools::circom(), "bench.circom --r1cs --wasm --O2").succeeds();
    let system = zksc_r1cs::R1cs::read(&fs::read(folder.path().join("bench.r1cs")).unwrap()).unwrap();
    assert!(system.constraints() as i64 <= size(&mut benchmark("sha256_256"))[0]);

    let witness = |input: &str| {
        here(
            Command::new("node"),
            &format!("bench_js/generate_witness.js bench_js/bench.wasm {input} w.wtns"),
        )
    };
    witness("out/bench/0/input.json").succeeds();
    let values = zksc_r1cs::wtns::read(&fs::read(folder.path().join("w.wtns")).unwrap()).unwrap();
    assert_eq!(system.first_violation(&values), None);
    let honest = fs::read_to_string(folder.path().join("out/bench/0/input.json")).unwrap();
    fs::write(folder.path().join("forged.json"), honest.replacen("\"167\"", "\"166\"", 1)).unwrap();
    witness("forged.json").exits(1).said("Assert Failed");
}

fn grouped(number: i64) -> String {
    if number >= 1000 {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    } else {
        number.to_string()
    }
}

fn savings_table() -> String {
    let names = [
        "lessthan64",
        "sorted_100x32",
        "merkle_update_32",
        "sha256_512",
        "keccak256_256",
        "substring",
        "base64",
        "aes",
        "memory",
    ];
    let count = |name: &str, option: &str| size(benchmark(name).arg(option))[0];
    let row = |label: &str, cells: [String; 9]| format!("| {label} | {} |\n", cells.join(" | "));
    let mut table = row("", names.map(String::from)) + &row("---", names.map(|_| "--:".into()));
    for level in ["-O0", "-O1", "-O2"] {
        table += &row(&format!("Total at `{level}`"), names.map(|name| grouped(count(name, level))));
    }
    let best = names.map(|name| (name, count(name, "-O2")));
    let passes: Vec<_> = optimise::names().collect();
    let singles = passes.iter().chain(STEPS).map(|name| (format!("`{name}`"), name.to_string()));
    for (label, skipped) in [("All graph passes".into(), passes.join(","))].into_iter().chain(singles) {
        let saved = best.map(|(name, best)| count(name, &format!("--skip={skipped}")) - best);
        if saved != [0; 9] {
            table += &row(&label, saved.map(grouped));
        }
    }
    table
}

/// With `ZKSC_BLESS=1` this rewrites the table.
#[test]
fn the_manual_shows_what_each_optimisation_saves() {
    let path = tools::root().join("docs/constraints.md");
    let manual = fs::read_to_string(&path).unwrap();
    let (before, rest) = manual.split_once("<!-- savings -->\n").unwrap();
    let (shown, after) = rest.split_once("<!-- end -->").unwrap();
    let table = savings_table();
    if std::env::var_os("ZKSC_BLESS").is_some() {
        return fs::write(path, format!("{before}<!-- savings -->\n{table}<!-- end -->{after}")).unwrap();
    }
    assert_eq!(shown, table, "run this test with ZKSC_BLESS=1");
}
