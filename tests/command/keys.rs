//! Key folders, and what users stored with earlier releases.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::json;
use zksc_base::digest;
use zksc_lit_tests::process::Finish;

use crate::scratch::{Scratch, project_text};

const PROGRAM: &str = r#"
const field FACTOR = 3;
field scale(field x) { return x * x * FACTOR; }
field hint(field x) { return scale(x); }
void main(field x) {
  var pf = compute pub (field y) and_prove scaled with priv (x) {
    y <- hint(x);
    assert y == scale(x), "not scaled";
  };
  print(verify pf proves scaled using 12);
}"#;

const FILES: [&str; 5] =
    ["circuit.r1cs", "circuit.zkey", "manifest.json", "verification_key.json", "witness.program"];

fn pinned() -> Scratch {
    let scratch = Scratch::with(&PROGRAM.replace("var pf", "print(0);\n  var pf"), r#"{"x": 2}"#);
    scratch.zksc("setup main.zks --keys keys").succeeds();
    scratch
}

fn contents(scratch: &Scratch, folder: &str) -> Vec<Vec<u8>> {
    FILES.iter().map(|name| scratch.bytes(&format!("{folder}/{name}"))).collect()
}

fn proves_for_the_pinned_key(scratch: &Scratch, predicate: &str, options: &str) {
    assert_eq!(scratch.run(&format!("--keys keys --out out {options}")).exits(0).stderr, "");
    let proof = format!("out/{predicate}/0");
    scratch
        .zksc(&format!(
            "verify keys/{predicate}/verification_key.json {proof}/public.json {proof}/proof.json"
        ))
        .succeeds();
    assert!(!scratch.path("cache").exists());
}

#[test]
fn the_pinned_circuit_is_used_at_any_level() {
    let scratch = pinned();
    assert_eq!(scratch.list("keys/scaled"), FILES);
    for level in ["-O0", "-O2"] {
        proves_for_the_pinned_key(&scratch, "scaled", level);
    }
}

#[test]
fn keys_take_generic_classes_and_outlive_a_rewrite_to_a_tie() {
    let source = "class Option<type T> { T or(T other) { return other; } }
        class Some<type T> extends Option<T> { T value; T or(T other) { return value; } }
        void main(Option<u8[2]>[1] given) {
          compute pub (u8[2] y) and_prove unwrapped with pub (given) {
            y <- given[0].or([0, 0]); assert y == given[0].or([0, 0]);
          };
        }";
    let scratch = Scratch::with(source, r#"{"given": [{"$class": "Some<u8[2]>", "value": [1, 2]}]}"#);
    scratch.zksc("setup main.zks --keys keys").succeeds();
    scratch.write("main.zks", source.replace("<- given[0].or([0, 0]); assert y ==", "<=="));
    proves_for_the_pinned_key(&scratch, "unwrapped", "");
    assert_eq!(scratch.json("out/unwrapped/0/public.json"), json!(["1", "2", "1", "1", "2"]));
    scratch.write("main.zks", source.replace("u8", "u9"));
    scratch.write("input.json", scratch.text("input.json").replace("u8", "u9"));
    scratch.run("--keys keys").exits(2).said("unwrapped");
}

#[test]
fn changes_outside_the_predicate_keep_the_keys() {
    let scratch = pinned();
    for (old, new) in [
        ("assert y", "// a comment\n\n      assert   y"),
        ("not scaled", "another message"),
        ("return scale(x); }", "print(x); return 3 * x * x; }"),
        ("y <- hint(x);", "C field t = hint(x); print(t); y <- t;"),
        ("y <- hint(x);", "y <- hint(x); for (int i = 0; i < 2; i++) print(i);"),
        ("scale(", "renamed("),
        ("const field", "enum Early { A } class Aardvark { int a; } int unused() { return 1; } const field"),
    ] {
        scratch.write("main.zks", PROGRAM.replace(old, new));
        proves_for_the_pinned_key(&scratch, "scaled", "");
    }
}

#[test]
fn a_changed_predicate_is_refused_before_main_starts() {
    let scratch = pinned();
    for (old, new) in [
        ("FACTOR = 3", "FACTOR = 4"),
        ("x * x * FACTOR", "x * (x + 1) * FACTOR"),
        ("y == scale", "y != scale"),
        (r#"assert y == scale(x), "not scaled";"#, ""),
    ] {
        scratch.write("main.zks", PROGRAM.replace("var pf", "print(0); var pf").replace(old, new));
        assert_eq!(scratch.run("--keys keys").exits(2).said("the keys in keys/scaled are stale").stdout, "");
        scratch.zksc("main.zks --emit=solidity --keys keys").exits(2).said("stale");
    }
    scratch.write("main.zks", PROGRAM.replace("scaled", "other"));
    scratch.run("--keys keys").exits(2).said("there are no keys for `other`");
}

#[test]
fn comparing_by_identity_is_a_change() {
    let program = "class A { field v; }
        void main(field x) { prove same with pub (x) { assert new A(x) == new A(x); }; }";
    let scratch = Scratch::with(program, r#"{"x": 2}"#);
    scratch.zksc("setup main.zks --keys keys").succeeds();
    scratch.write("main.zks", format!("C {program}"));
    scratch.run("--keys keys").exits(2).said("stale");
}

#[test]
fn setup_never_overwrites_keys() {
    let scratch = pinned();
    let before = contents(&scratch, "keys/scaled");
    scratch.zksc("setup main.zks --keys keys").exits(0).said("up to date");
    scratch
        .zksc("setup main.zks --keys keys --zkey scaled=keys/scaled/circuit.zkey")
        .exits(2)
        .said("--force");
    scratch.write("main.zks", PROGRAM.replace("= 3", "= 4"));
    scratch.zksc("setup main.zks --keys keys").exits(2).said("never overwritten");
    assert_eq!(contents(&scratch, "keys/scaled"), before);

    scratch.zksc("setup main.zks --keys keys --force").exits(0).said("keys/scaled.old-1");
    assert_eq!(contents(&scratch, "keys/scaled.old-1"), before);
    proves_for_the_pinned_key(&scratch, "scaled", "");
}

#[test]
fn a_later_format_and_a_foreign_verification_key_are_refused() {
    let (scratch, other) = (pinned(), pinned());
    scratch.write("keys/scaled/verification_key.json", other.bytes("keys/scaled/verification_key.json"));
    scratch.run("--keys keys").exits(2).said("does not belong to circuit.zkey");
    let mut manifest = scratch.json("keys/scaled/manifest.json");
    manifest["format"] = json!(2);
    scratch.write("keys/scaled/manifest.json", manifest.to_string());
    scratch.run("--keys keys").exits(2).said("needs a later release");
}

/// Damage either is refused, or changes nothing that matters.
#[test]
fn fuzz_key_folders() {
    let (scratch, mut rng) = (pinned(), StdRng::seed_from_u64(zksc_lit_tests::fuzz::seed()));
    let intact = contents(&scratch, "keys/scaled");
    for round in zksc_lit_tests::fuzz::cases(100) {
        let index = rng.gen_range(0..FILES.len());
        let (path, mut bytes) = (format!("keys/scaled/{}", FILES[index]), intact[index].clone());
        let at = rng.gen_range(0..bytes.len());
        match rng.gen_range(0..4) {
            0 => bytes.truncate(at),
            1 => bytes[at] ^= 1 << rng.gen_range(0..8),
            2 => drop(bytes.splice(at..at, *b"4294967296")),
            _ => drop(bytes.drain(at..rng.gen_range(at..=bytes.len().min(at + 40)))),
        }
        scratch.write(&path, bytes);
        let finished = scratch.run("--keys keys").finish();
        let outcome = (finished.code, finished.stdout.as_str());
        assert!(
            matches!(outcome, (Some(2), "") | (Some(0), "0\ntrue\n")),
            "round {round}, {path}: {finished:?}"
        );
        scratch.write(&path, &intact[index]);
    }
}

/// The program uses every construct that a fingerprint covers. It is run at another level than it was pinned at, and
/// with too low a limit to compile, so nothing but the stored fingerprint and circuit can make it pass.
#[test]
fn a_key_folder_of_format_1_still_proves() {
    let scratch = Scratch::with(
        &project_text("tests/fixtures/keys-1/main.zks"),
        &project_text("tests/fixtures/keys-1/input.json"),
    );
    scratch.copy_in("tests/fixtures/keys-1/keys", "keys");
    proves_for_the_pinned_key(&scratch, "everything", "--max-constraints=1");
}

#[test]
fn json_saved_by_the_first_release_still_loads() {
    let scratch =
        Scratch::with(&project_text("tests/fixtures/saved-1/main.zks"), r#"{"path": "saved.json"}"#);
    scratch.copy_in("tests/fixtures/saved-1/keys", "keys");
    scratch.copy_in("tests/fixtures/saved-1/saved.json", "saved.json");
    assert_eq!(scratch.run("--keys keys").succeeds(), format!("true\n{}", scratch.text("saved.json")));
}

#[test]
fn a_loaded_proof_verifies_only_if_it_is_real_and_unchanged() {
    let source = r#"
        void main(bool make) {
          if (make) save("proof.json", prove square with pub (y = (field) 9) priv (x = (field) 3) { assert x * x == y; });
          proofOf[square] pf = load<proofOf[square]>("proof.json");
          print(verify pf proves square using pf.y);
        }"#;
    let scratch = Scratch::with(source, r#"{"make": true}"#);
    scratch.write("check.json", r#"{"make": false}"#);
    let check = || scratch.zksc("run main.zks --input check.json").succeeds();
    assert_eq!(scratch.run("--backend=mock").succeeds(), "true\n");
    assert_eq!(check(), "false\n");
    scratch.run("").succeeds();
    assert_eq!(check(), "true\n");
    scratch.write("proof.json", scratch.text("proof.json").replace(r#"["9"]"#, r#"["16"]"#));
    assert_eq!(check(), "false\n");
}

/// With a proof of `login` in `login.json`, made with development keys. A run checks `renamed.json` as `withdraw`.
fn twins() -> Scratch {
    let scratch =
        Scratch::with(&project_text("tests/verifiers/programs/twin_predicates.zks"), r#"{"make": false}"#);
    scratch.write("make.json", r#"{"make": true}"#);
    scratch.zksc("run main.zks --input make.json").succeeds();
    scratch.write("renamed.json", scratch.text("login.json").replace("login", "withdraw"));
    scratch
}

fn cached_key(scratch: &Scratch) -> String {
    format!("cache/{}", scratch.list("cache").into_iter().find(|name| name.ends_with(".zkey")).unwrap())
}

#[test]
fn a_development_key_belongs_to_one_predicate_and_a_failure_is_explained() {
    let scratch = twins();
    let fails = |options, words| {
        let finished = scratch.run(options).exits(0).said("a loaded proof of `withdraw` does not verify");
        assert_eq!(finished.said(words).stdout, "false\n");
    };
    // The entry as release 0.1 would have named it.
    let key = scratch.bytes(&cached_key(&scratch));
    scratch.zksc("setup main.zks --keys keys").succeeds();
    let circuit = zksc_r1cs::R1cs::read(&scratch.bytes("keys/login/circuit.r1cs")).unwrap();
    let unbound = format!("cache/groth16-1-{}.zkey", digest::hex(&zksc_groth16::circuit_hash(&circuit)));

    fails("", "this run has only just made the development keys");
    fails("", "development keys differ with the cache, the predicate and its circuit");
    fails("--keys keys", "other keys than these, such as development keys");
    scratch.write(&unbound, &key);
    scratch.write(&format!("{unbound}.sha256"), digest::checksum(&key));
    fails("", "an earlier release's development keys");
}

#[test]
fn keys_from_one_machine_are_not_a_ceremonys() {
    let scratch = twins();
    scratch.zksc("setup main.zks --keys own").succeeds();
    scratch.copy_in("tests/fixtures/keys-1/keys/everything/circuit.zkey", "released.zkey");
    for key in [&cached_key(&scratch), "own/login/circuit.zkey", "released.zkey"] {
        scratch
            .zksc(&format!("setup main.zks --keys keys --zkey login={key}"))
            .exits(2)
            .said("no ceremony made it");
    }
    assert!(!scratch.path("keys").exists());
}

#[test]
fn a_key_folder_that_was_copied_to_another_predicate_is_warned_of() {
    let scratch = twins();
    scratch.zksc("setup main.zks --keys keys --predicate login").succeeds();
    scratch.shell("cp -R keys/login keys/withdraw").succeeds();
    scratch.run("--keys keys").exits(0).said("`login` and `withdraw` have the same key");
}
