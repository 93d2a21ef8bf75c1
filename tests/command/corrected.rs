//! Keys that the first release pinned from circuits that had lost an assertion.

use zksc_lit_tests::process::Finish;

use crate::scratch::{Scratch, project_text};

#[test]
fn keys_of_a_circuit_that_lost_an_assertion_are_stale() {
    for (name, input) in [
        ("sibling", r#"{"pay": {"amount": 1, "balance": 2}}"#),
        ("override", r#"{"amount": 1, "balance": 2}"#),
        ("left_of_arrow", r#"{"i": 0}"#),
    ] {
        let source = project_text(&format!("tests/programs/checks/{name}.zks"));
        // Narrow types keep the stored keys small.
        let source = source.replace("u64", "u8").replace("int ", "u8 ").replace("int[", "u8[");
        let scratch = Scratch::with(&source, input);
        scratch.copy_in(&format!("tests/fixtures/lost-assertions/{name}"), "keys");
        scratch.run("--keys keys").exits(2).said("are stale");

        // Saying that the check is native gives the old circuit back, and with it the keys.
        let marked = source
            .replace("{ pay.check", "{ C pay.check")
            .replace("{ new Payment", "{ C new Payment")
            .replace("y[slot(i)]", "C u8 at = slot(i); y[at]");
        scratch.write("main.zks", marked);
        scratch.run("--keys keys").succeeds();

        scratch.write("main.zks", source);
        scratch.zksc("setup main.zks --keys keys --force").succeeds();
        scratch.run("--keys keys").succeeds();
    }
}
