//! Files as people save them, and JSON that is wrong in every way.

use std::os::unix::fs::PermissionsExt;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use zksc::pipeline::Source;
use zksc_base::{SourceMap, json, text};
use zksc_lit_tests::fuzz;
use zksc_lit_tests::process::Finish;

use crate::scratch::Scratch;

const MAIN: &str = "import \"my parts/härte.zks\";\n// Ελληνικά, 日本語, עברית\nvoid main(string who, u8 x) {\n  print(\"привет 🌍\");\n  print(who);\n  print(twice(x));\n}\n";
const PART: &str = "/* 두 배 */\nu8 twice(u8 x) {\n  return 2 * x;\n}\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_result_and_the_same_location() {
    let ways: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace("  ", "\t\t").trim_end().into(),
        |text| utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
        |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        |text| utf16(text, u16::to_le_bytes),
    ];
    for saved in ways {
        let scratch = Scratch::new();
        scratch.write("a folder/the program.zks", saved(MAIN));
        scratch.write("a folder/my parts/härte.zks", saved(PART));
        let run = |x: u8| {
            scratch.write("the input.json", saved(&format!("{{\n  \"who\": \"Zoë\",\n  \"x\": {x}\n}}\n")));
            let mut run = scratch.zksc("run");
            run.args(["a folder/the program.zks", "--input", "the input.json"]);
            run
        };
        assert_eq!(run(21).succeeds(), "привет 🌍\nZoë\n42\n");
        run(128).exits(1).said("härte.zks:3:10");
    }
}

#[test]
fn a_legacy_code_page_is_named_and_not_guessed() {
    let scratch = Scratch::with("void main(string who) { print(who); }", "");
    scratch.write("input.json", b"{\"who\": \"Zo\xeb\"}");
    scratch
        .run("")
        .exits(2)
        .said("input.json: line 1, column 12 is not valid UTF-8")
        .said("save it as UTF-8");
}

#[test]
fn only_the_owner_can_read_files_that_hold_secrets() {
    let scratch = Scratch::with_example("square_root");
    scratch.run("--out plain").succeeds();
    assert_eq!(scratch.list("plain/perfect_square/0"), ["proof.json", "public.json"]);
    scratch.run("--out out --keep-witness --trace trace.txt").succeeds();
    for name in ["out/perfect_square/0/witness.wtns", "out/perfect_square/0/input.json", "trace.txt"] {
        assert_eq!(scratch.path(name).metadata().unwrap().permissions().mode() & 0o777, 0o600, "{name}");
    }
}

#[test]
fn the_deepest_value_that_can_be_saved_loads_again() {
    let source = r#"class Link { mut Link next; }
        void main(int length) {
          Link head = null;
          for (int i = 0; i < length; i++) head = new Link(head);
          save("chain.json", head);
          int found = 0;
          for (Link link = load<Link>("chain.json"); link != null; link = link.next) found++;
          print(found);
        }"#;
    for engine in ["--engine=jit", "--engine=reference"] {
        let scratch = Scratch::with(source, r#"{"length": 19000}"#);
        assert_eq!(scratch.run(engine).succeeds(), "19000\n");
        let saved = scratch.bytes("chain.json");
        scratch.write("input.json", r#"{"length": 1000000}"#);
        scratch.run(engine).exits(2).said("main.zks:5:");
        assert_eq!(scratch.bytes("chain.json"), saved);
    }
}

/// Whatever is accepted must survive being written and read again.
#[test]
fn fuzz_input_json() {
    let program = "enum Op { ADD, MUL }
        class Shape { u8 id; } class Line extends Shape { int[2] ends; }
        class Node { mut Node next; string name; }
        class All { Op op; Shape shape; Node node; u8[2][] rows; field x; bool flag; ref u64 cell; proof kept; }
        void main(All all) { prove known with pub (s = all.shape, k = all.kept) { assert s.id > 0; }; }";
    let seed = r#"{"op": "MUL", "shape": {"$class": "Line", "id": 1, "ends": [-5, "0x10"]},
        "node": {"next": {"next": null, "name": "\u00e9"}, "name": ""}, "rows": ["0x0102", []], "x": -1, "flag": "1",
        "cell": 18446744073709551615, "kept": {"predicate": "known", "public": ["1", "1", "2", "3", "0"], "proof": {}}}"#;
    let pieces = [
        "[",
        "]",
        "{",
        "}",
        ",",
        ":",
        "\"",
        "null",
        "-",
        "0x",
        "e9",
        ".5",
        "99999999999999999999",
        "\\ud800",
        "\0",
    ];

    let mut sources = SourceMap::default();
    let file = sources.add("all.zks", program);
    let source = Source::analyse(&mut sources, file).unwrap();
    let main = &source.program.functions[source.program.main.unwrap().index()];
    let (schema, ty) = (source.schema(), &main.locals[main.params[0].index()].ty);
    let read =
        |bytes: &[u8]| json::read_value(schema, ty, &json::parse(&text::decode(bytes).ok()?).ok()?).ok();

    let (mut rng, mut accepted) = (StdRng::seed_from_u64(fuzz::seed()), 0);
    for _ in fuzz::cases(20_000) {
        let mut bytes = seed.as_bytes().to_vec();
        for _ in 0..rng.gen_range(1..4) {
            let at = rng.gen_range(0..bytes.len());
            let end = bytes.len().min(at + rng.gen_range(0..3));
            match rng.gen_range(0..3) {
                0 => bytes[at] = rng.r#gen(),
                1 => drop(bytes.splice(at..end, pieces[rng.gen_range(0..pieces.len())].bytes())),
                _ => drop(bytes.splice(
                    at..end,
                    seed.bytes().skip(rng.gen_range(0..seed.len())).take(rng.gen_range(0..20)),
                )),
            }
        }
        if let Some(value) = read(&bytes) {
            accepted += 1;
            assert_eq!(
                read(json::write_value(schema, ty, &value).unwrap().to_string().as_bytes()),
                Some(value)
            );
        }
    }
    assert!(accepted > 100, "{accepted}");
}
