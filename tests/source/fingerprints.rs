//! What a user can rewrite without losing keys, and what they cannot.

use zksc::pipeline::Source;
use zksc_base::{PredicateId, SourceMap};

/// The fingerprint of a block, which has the computed inputs `y` and `ys` and is given `x`, `xs` and `c`.
fn fingerprint(items: &str, body: &str) -> String {
    let text = format!(
        "{items}
        void main(u8 x, u8[2] xs, bool c, u8 hidden) {{
          compute pub (u8 y, u8[2] ys) and_prove p with priv (x, xs, c) {{ {body} }};
        }}"
    );
    let mut sources = SourceMap::default();
    let file = sources.add("main.zks", &text);
    let source = Source::analyse(&mut sources, file).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
    zksc_frontend::fingerprint(&source.program, source.sources, PredicateId(0))
}

#[test]
fn a_tie_is_an_assignment_and_an_assertion() {
    let items = "u8 checked(u8 x) { assert x < 2; return x; } u8 get(ref u8 r) { return *r; }";
    for (before, target, value, after) in [
        ("ys <- xs;", "y", "7", ""),
        ("ys <- xs;", "y", "c ? x + 1 : checked(xs[0])", ""),
        ("ys <- xs; ref u8 r = ref(x);", "y", "checked(*r) + get(ref(1))", ""),
        ("y <- 0;", "ys", "[x, 1]", ""),
        ("y <- 0; for (u8 i = 0; i < 2; i++) {", "ys[checked(i)]", "xs[i] * x", "}"),
        ("ys <- xs; if (c) {", "y", "x", "} else y <- 0;"),
    ] {
        let with = |statements: String| fingerprint(items, &format!("{before} {statements} {after}"));
        let tied = with(format!("{target} <== {value};"));
        assert_eq!(tied, with(format!("{target} <- {value}; assert {target} == ({value});")), "{value}");
        assert_ne!(tied, with(format!("{target} <- {value};")), "{value}");
    }
}

#[test]
fn logs_change_nothing() {
    let program = |log: &str| {
        let items = "u8 twice(u8 a) { LOG return a + a; }
            dual u8 half(u8 a) { LOG witness u8 h <- a / 2; LOG assert twice(h) == a; return h; }";
        let body = "u8 a = x; LOG
            if (hidden > 0) { LOG u8 spare = a; } else { LOG }
            if (hidden > 1) { y <== half_of; LOG } else { LOG y <== half_of; }
            for (int i = 0; i < 2; i++) { LOG ys[i] <== half(xs[i]); LOG }
            P u8 b = a; if (b > 0) { LOG assert b > 1; }";
        fingerprint(&items.replace("LOG", log), &body.replace("half_of", "twice(a)").replace("LOG", log))
    };
    assert_eq!(program(""), program("log(\"text\", a - 9, half(a), new int[2]);"));
}

#[test]
fn other_spellings_change_nothing() {
    let plain = fingerprint("", "y <== 65; ys <== [97, 0xff]; assert (u8) 5 < x;");
    let items = "type Byte = uint<2 * 4>;";
    assert_eq!(plain, fingerprint(items, "y <== 'A'; ys <== b\"a\\xff\"; assert (Byte) 0b101 < x;"));
    assert_eq!(plain, fingerprint(items, "y <== 65; ys <== hex\"61ff\"; assert (u8) 5 < x;"));
}

#[test]
fn a_generic_family_does_not_hang_on_what_else_is_mentioned() {
    let classes = "class Option<type T> {} class Some<type T> extends Option<T> { T value; }";
    let body = "y <- 0; ys <- xs; witness Option<u8> o <- new Option<u8>();";
    let others = "Option<u8> f() { return new Some(1); } Some<int> g() { return new Some(1); }";
    assert_eq!(fingerprint(classes, body), fingerprint(&format!("{others} {classes}"), body));
    assert_ne!(fingerprint(classes, body), fingerprint("class Option<type T> {}", body));
}

#[test]
fn every_bound_width_and_modulus_counts() {
    let conditions = [
        "xs[0..1] == [x]",
        "xs[1..2] == [x]",
        "concat([x], xs) == [1; 3]",
        "concat(xs, [x]) == [1; 3]",
        "(u128) x > 0",
        "(u129) x > 0",
        "(mod<257>) x == 0",
        "(mod<263>) x == 0",
        "from_be_bytes(xs) == 1",
        "from_le_bytes(xs) == 1",
    ];
    let all = conditions.map(|condition| fingerprint("", &format!("y <- 0; ys <- xs; assert {condition};")));
    assert_eq!(all.iter().collect::<std::collections::HashSet<_>>().len(), all.len());
}

/// An `assert` in the library's function would refuse the native call, and so would break a released program.
#[test]
fn a_new_body_for_a_library_function_keeps_its_callers_keys() {
    let body = "y <- 0; ys <- xs; jub_multiply(JUB_BASE, (field) hidden); assert jub_multiply(JUB_BASE, (field) x).x != 0;";
    assert_eq!(
        fingerprint("import std.babyjub;", body),
        "942df74ef1360c4c18b2ae190903508f7cdca318521e1c15cd6dd8960918da0b"
    );
}
