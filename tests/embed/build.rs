//! What `zksc build` writes, and what it refuses.

use serde_json::json;
use zksc_embed::App;
use zksc_lit_tests::process::Finish;

use crate::built;
use crate::scratch::Scratch;

const PROVES: &str = "export proof f(u8 x) { return prove p with pub (x) { assert x < 9; }; }";

#[test]
fn the_folder_has_only_the_keys_that_entry_points_need_and_no_path() {
    let scratch = built();
    let absolute = scratch.path("source/app.zks");
    scratch
        .zksc("build --keys keys -o again")
        .arg(&absolute)
        .exits(0)
        .said("`main` is left out: it uses a file");
    let names = "index.d.ts index.js is_small.verification_key.json is_square.verification_key.json is_square.witness \
                 is_square.zkey package.json program.json zksc.json";
    assert_eq!(scratch.list("out").join(" "), names);
    for name in scratch.list("out") {
        assert!(scratch.bytes(&format!("out/{name}")) == scratch.bytes(&format!("again/{name}")), "{name}");
    }
    assert!(scratch.bytes("out/is_square.zkey") == scratch.bytes("keys/is_square/circuit.zkey"));
}

#[test]
fn imports_from_other_folders_are_stored() {
    let scratch =
        Scratch::with("import \"a.zks\"; import \"b/a.zks\"; export int f() { return one() + two(); }", "");
    scratch.write("lib/a.zks", "int one() { return 1; }");
    scratch.write("lib/b/a.zks", "import \"../a.zks\"; int two() { return one() + 1; }");
    scratch.zksc("build main.zks -o out -l").arg(scratch.path("lib")).succeeds();
    std::fs::remove_dir_all(scratch.path("lib")).unwrap();
    assert_eq!(App::open(scratch.path("out")).unwrap().call("f", &json!({})).unwrap(), 3);
    assert!(!scratch.text("out/program.json").contains("lib"));
}

#[test]
fn what_an_application_cannot_do_is_refused_where_it_is_written() {
    let folded = "export proof f(proofOf[inner] pf) {
        return prove outer with priv (pf) { assert verify pf proves inner using 1; }; }
        void g(int x) { prove inner with pub (x) {}; }";
    let dispatched = "class A { void m() {} }
        class B extends A { void m() { save(\"x\", 1); } }
        export void f(A a) { a.m(); }";
    for (source, words, place) in [
        (
            "void g() { int x = load(\"x\"); }\nexport void f() { g(); }",
            "`f` cannot be embedded: it uses a file",
            ":1:20",
        ),
        ("void main() { save(\"x\", 1); }", "`main` cannot be embedded: it uses a file", ":1:15"),
        (dispatched, "it uses a file", ":2:40"),
        (folded, "`outer` is folded", ":2:"),
        ("int f() { return 1; }", "no entry point", "`export`"),
        (PROVES, "needs `--keys DIR`", "zksc setup"),
    ] {
        let scratch = Scratch::with(source, "");
        scratch.zksc("build main.zks -o out").exits(2).said(words).said(place);
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn stale_missing_or_damaged_keys_are_refused() {
    let scratch = Scratch::with(PROVES, "");
    let build = || scratch.zksc("build main.zks --keys keys -o out");
    build().exits(2).said("there are no keys for `p`");
    scratch.zksc("setup main.zks --keys keys").succeeds();
    scratch.write("main.zks", PROVES.replace('9', "8"));
    build().exits(2).said("are stale");
    scratch.write("main.zks", PROVES);
    scratch.write("keys/p/witness.program", "");
    build().exits(2).said("witness.program");
    assert!(!scratch.path("out").exists());
}

#[test]
fn a_build_replaces_an_earlier_one_and_nothing_else() {
    let scratch = Scratch::with(PROVES, "");
    scratch.zksc("setup main.zks --keys keys").succeeds();
    let build = || scratch.zksc("build main.zks --keys keys -o out");
    scratch.write("out/index.js", "mine");
    build().exits(2).said("out/index.js: it is there already");
    assert_eq!((scratch.list("out").len(), scratch.text("out/index.js")), (1, "mine".into()));

    std::fs::rename(scratch.path("out/index.js"), scratch.path("out/package.json")).unwrap();
    build().succeeds();
    scratch.write("main.zks", "export int f() { return 1; }");
    build().succeeds();
    assert_eq!(scratch.list("out").join(" "), "index.d.ts index.js package.json program.json zksc.json");
    assert_eq!(scratch.text("out/package.json"), "mine");
}
