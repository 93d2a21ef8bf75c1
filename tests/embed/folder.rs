//! The built folder as a stored format.

use std::collections::BTreeMap;
use std::io;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::json;
use zksc_embed::folder::{MANIFEST, Manifest, PROGRAM};
use zksc_embed::{App, Error, ErrorKind};
use zksc_lit_tests::{fuzz, tools};

type Files = BTreeMap<String, Vec<u8>>;

/// The files of version 1 that are loaded.
fn fixture() -> Files {
    let read = |name: &str| std::fs::read(tools::root().join("tests/fixtures/built-1").join(name)).unwrap();
    let names = Manifest::from_bytes(&read(MANIFEST)).unwrap().checksums.into_keys().chain([MANIFEST.into()]);
    names.map(|name| (name.clone(), read(&name))).collect()
}

fn load(files: &Files) -> Result<App, Error> {
    App::from_files(|name| files.get(name).cloned().ok_or(io::ErrorKind::NotFound.into()))
}

/// Makes the checksums agree again, so that the checks behind them are reached.
fn resealed(mut files: Files) -> Files {
    files.remove(MANIFEST);
    files.insert(MANIFEST.into(), json!(Manifest::of(&files)).to_string().into());
    files
}

fn edited(name: &str, old: &str, new: &str) -> Files {
    let mut files = fixture();
    let text = String::from_utf8(files[name].clone()).unwrap();
    assert!(text.contains(old), "{old}");
    files.insert(name.into(), text.replace(old, new).into());
    files
}

#[track_caller]
fn assert_refused(files: &Files, words: &str) {
    let error = load(files).unwrap_err();
    assert!(error.kind() == ErrorKind::Folder && error.to_string().contains(words), "{error}");
}

#[test]
fn version_1_still_proves() {
    let app = load(&fixture()).unwrap();
    let proof = app.call("show", &json!({"root": 12})).unwrap();
    assert_eq!(proof["public"], json!(["144"]));
    assert_eq!(app.call("check", &json!({"pf": proof})).unwrap(), true);
}

#[test]
fn a_missing_or_damaged_file_is_named() {
    for name in fixture().keys() {
        let mut files = fixture();
        let mut bytes = files.remove(name).unwrap();
        assert_refused(&files, name);
        bytes.truncate(bytes.len() - 2);
        files.insert(name.clone(), bytes);
        assert_refused(&files, name);
    }
    let error = App::open(tools::root().join("tests/fixtures/none")).unwrap_err();
    assert!(error.to_string().contains("fixtures/none/zksc.json"), "{error}");
}

#[test]
fn a_later_format_is_refused() {
    assert_refused(&edited(MANIFEST, "\"format\": 1", "\"format\": 2"), "needs a later release");
    assert_refused(&edited(MANIFEST, "\"format\": 1", "\"format\": 0"), "no valid `format`");
}

#[test]
fn only_regular_files_are_read() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join(MANIFEST)).unwrap();
    assert!(App::open(folder.path()).unwrap_err().to_string().ends_with("it is not a regular file"));
}

#[test]
fn a_stored_program_reaches_no_file_and_no_key_that_the_folder_lacks() {
    let with = |old, new| resealed(edited(PROGRAM, old, new));
    assert_refused(&with("\"imports\": {}", "\"imports\": {\"a.zks\": 1}"), "a source is missing");
    assert_refused(&with("\"text\": \"", "\"text\": \"import \\\"Cargo.toml\\\";"), "it is not stored");
    for (statement, words) in [
        ("save(\\\"x\\\", 1);", "an embedded program has no files"),
        ("int x = load(\\\"x\\\");", "an embedded program has no files"),
        ("prove other with pub (root) {};", "the built folder has no keys for `other`"),
    ] {
        let files = resealed(edited(PROGRAM, "return compute", &format!("{statement} return compute")));
        let error = load(&files).unwrap().call("show", &json!({"root": 3})).unwrap_err();
        assert!(error.to_string().starts_with(words), "{error}");
    }
}

#[test]
fn parts_that_do_not_belong_together_are_refused() {
    assert_refused(&resealed(edited(PROGRAM, "root * (u64)", "root + (u64)")), "keys are stale");
    assert_refused(
        &resealed(edited(PROGRAM, "\"u32\"", "\"u16\"")),
        "its inputs are not those of `is_square`",
    );
    let other = tools::root().join("tests/fixtures/keys-1/keys/everything");
    for (name, other_name) in [
        ("is_square.zkey", "circuit.zkey"),
        ("is_square.witness", "witness.program"),
        ("is_square.verification_key.json", "verification_key.json"),
    ] {
        let mut files = fixture();
        files.insert(name.into(), std::fs::read(other.join(other_name)).unwrap());
        assert_refused(&resealed(files), "it is not for the circuit of `is_square`");
    }
}

#[test]
fn fuzz_a_mutated_folder_gives_an_error_or_a_valid_proof() {
    let (intact, checker) = (fixture(), load(&fixture()).unwrap());
    let (mut refused, mut unprovable) = (0, 0);
    for case in fuzz::cases(300) {
        let rng = &mut StdRng::seed_from_u64(fuzz::seed() << 32 | case);
        let mut files = intact.clone();
        let (name, bytes) = files.iter_mut().nth(rng.gen_range(0..intact.len())).unwrap();
        let (is_manifest, at) = (name == MANIFEST, rng.gen_range(0..bytes.len()));
        match rng.gen_range(0..4) {
            0 => drop(bytes.remove(at)),
            1 => bytes[at] = bytes[rng.gen_range(0..bytes.len())],
            _ => bytes[at] ^= 1 << rng.gen_range(0..8),
        }
        let Ok(app) = load(&if is_manifest { files } else { resealed(files) }) else {
            refused += 1;
            continue;
        };
        match app.call("show", &json!({"root": 3})) {
            Ok(proof) => {
                assert_eq!(checker.call("check", &json!({"pf": proof})).unwrap(), true, "case {case}")
            }
            Err(error) => {
                unprovable += usize::from(error.to_string().starts_with("cannot prove with is_square.zkey"));
            }
        }
    }
    assert!(refused > 0 && unprovable > 0);
}
