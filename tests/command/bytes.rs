//! `std.bytes`, natively and in circuits, against Node's crypto and buffers.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::{Value as Json, json};
use zksc_lit_tests::process::Finish;

use crate::library::{MOCK, offer};
use crate::scratch::{Scratch, oracle, printed};

/// Proves and prints `call` for each case, which is an object `c` with these fields.
fn proving(fields: &str, result: &str, call: &str, cases: &[Json]) -> Scratch {
    let source = format!(
        "import std.bytes;
        class Case {{ {fields} }}
        void main(Case[] cases) {{
          for (Case c : cases) compute pub ({result} out) and_prove p with priv (c) {{ out <== {call}; print(out); }};
        }}"
    );
    Scratch::with(&source, &json!({"cases": cases}).to_string())
}

/// Both native code and the circuit must refuse the case, whatever result is claimed from the first honest one.
fn refuses(scratch: &Scratch, case: &Json, said: &str) {
    let signals = case
        .as_object()
        .unwrap()
        .values()
        .flat_map(|part| part.as_array().cloned().unwrap_or(vec![part.clone()]));
    assert_eq!(offer(scratch, "p", |honest| honest["c"] = signals.collect()), Some(1), "{case}");
    scratch.write("input.json", json!({"cases": [case]}).to_string());
    scratch.run("--engine=reference").exits(1).said(said);
}

#[test]
fn the_digest_of_a_prefix_is_right_at_every_length() {
    let mut rng = StdRng::seed_from_u64(1);
    let sizes = [("sha256", 0), ("sha256", 55), ("sha256", 128), ("keccak256", 136)];
    for (name, size) in sizes {
        let message: Vec<u8> = (0..size).map(|_| rng.r#gen()).collect();
        let lengths = (0..=size).rev().filter(|length| name == "sha256" || !(3..133).contains(length));
        let cases: Vec<_> = lengths.clone().map(|length| json!({"m": message, "length": length})).collect();
        let requests = lengths.map(|length| json!({"name": name, "message": message[..length]}));
        let scratch = proving(
            &format!("u8[{size}] m; u32 length;"),
            "u8[32]",
            &format!("{name}_prefix(c.m, c.length)"),
            &cases,
        );
        assert_eq!(
            Json::from(printed(&scratch.run(MOCK).succeeds())),
            oracle("digests", &requests.collect())
        );
        refuses(&scratch, &json!({"m": message, "length": size + 1}), "more than the array's");
    }
}

#[test]
fn every_substring_is_right_and_no_other_is_allowed() {
    let text: Vec<u8> = (1..=9).collect();
    for size in [4, 12] {
        let spans =
            (0..=9).rev().flat_map(|start| (0..=size.min(9 - start)).map(move |length| (start, length)));
        let case = |(start, length): (usize, usize)| json!({"text": text, "start": start, "length": length});
        let cases: Vec<_> = spans.clone().map(case).collect();
        let call = "substring(c.text, c.start, c.length)";
        let scratch = proving("u8[9] text; u32 start; u32 length;", &format!("u8[{size}]"), call, &cases);
        let expected = spans
            .map(|(start, length)| json!([&text[start..start + length], &vec![0; size - length]].concat()));
        assert_eq!(printed(&scratch.run(MOCK).succeeds()), expected.collect::<Vec<_>>());
        refuses(&scratch, &case((0, size + 1)), "longer than its array");
        for span in [(9, 1), (10, 0), (u32::MAX as usize, 1)] {
            refuses(&scratch, &case(span), "ends after the text");
        }
    }
}

#[test]
fn base64_decodes_what_node_encodes_and_refuses_stray_bytes() {
    let mut rng = StdRng::seed_from_u64(2);
    let filled = |bytes: &[u8], length: usize| [bytes, &vec![0; length - bytes.len()]].concat();
    for (encoding, foreign) in [("base64", "AA-_"), ("base64url", "AA+/")] {
        let messages: Vec<Vec<u8>> = (0..100).map(|i| (0..i % 10).map(|_| rng.r#gen()).collect()).collect();
        let requests = messages.iter().map(|bytes| json!({"encoding": encoding, "bytes": bytes}));
        let case = |text: &str| json!({"text": filled(text.as_bytes(), 12)});
        let texts = oracle("encode", &requests.collect());
        let cases: Vec<_> =
            texts.as_array().unwrap().iter().map(|text| case(text.as_str().unwrap())).collect();
        let scratch = proving("u8[12] text;", "u8[9]", &format!("{encoding}_decode(c.text)"), &cases);
        let expected: Vec<_> = messages.iter().map(|bytes| json!(filled(bytes, 9))).collect();
        assert_eq!(printed(&scratch.run(MOCK).succeeds()), expected);
        // The first message is empty, so these claim zeros, as a decoder that skipped its checks would give.
        for stray in [foreign, "A@", "A[", "A`", "A{", "A:", "A\n", "Aé"] {
            refuses(&scratch, &case(stray), "not base 64");
        }
        for text in ["AA=A", "AA==AAAA", "\0A"] {
            refuses(&scratch, &case(text), "goes on after its end");
        }
    }
    Scratch::with("import std.bytes; void main() { base64_decode(b\"AAAAA\"); }", "{}")
        .run("")
        .exits(2)
        .said("a multiple of 4");
}

#[test]
fn a_string_gives_its_utf8() {
    let source = "import std.bytes;
        const u8[3] KNOWN = padded(\"é\");
        void main(string s) { print(KNOWN); print(byte_length(s)); print(padded<5>(s)); }";
    for engine in ["", "--engine=reference"] {
        let run = |text: &str| Scratch::with(source, &json!({"s": text}).to_string()).run(engine).finish();
        for (text, shown) in [("", "0\n[0,0,0,0,0]"), ("a\0€", "5\n[97,0,226,130,172]")] {
            assert_eq!(run(text).stdout, format!("[195,169,0]\n{shown}\n"));
        }
        run("ab\0€").said("longer than its array");
    }
}
