//! Past a limit comes a located refusal, within 2 GiB of memory.

use zksc_lit_tests::process::{Finish, Finished};

use crate::scratch::Scratch;

/// The limit on processor time only turns a hang into a failure.
fn refused(scratch: &Scratch, words: &str) -> Finished {
    scratch.shell(&format!("ulimit -v 2097152 -t 120; exec zksc {words}")).exits(2)
}

fn source_is_refused(source: &str) -> Finished {
    refused(&Scratch::with(source, "{}"), "check main.zks").said("main.zks:1:")
}

#[test]
fn deep_nesting() {
    let deep = |open: &str, close: &str| format!("{}1{}", open.repeat(200_000), close.repeat(200_000));
    for expression in
        [deep("(", ")"), deep("[", "]"), deep("- ", ""), deep("1 + ", ""), deep("true ? 1 : ", "")]
    {
        source_is_refused(&format!("void main() {{ print({expression}); }}"));
    }
    let scratch = Scratch::with("void main(int x) {}", &deep("[", "]"));
    refused(&scratch, "run main.zks --input input.json").said("nesting is past the limit");
}

#[test]
fn huge_arrays() {
    source_is_refused("void main() { prove p { bool[2147483648] xs = [false; 2147483648]; }; }");
    source_is_refused("void main(u8[65536][65536][65536][65536] xs) { prove p with pub (xs) {}; }");
}

#[test]
fn too_many_functions() {
    let functions: String = (0..100_000).map(|index| format!("int f{index}() {{ return 1; }} ")).collect();
    source_is_refused(&functions).said("statements and expressions");
}

#[test]
fn an_import_cycle() {
    let scratch = Scratch::with("import \"other.zks\"; void main() {}", "{}");
    scratch.write("other.zks", "import \"main.zks\";");
    refused(&scratch, "check main.zks").said("other.zks:1:");
}

#[test]
fn a_constant_that_never_finishes() {
    source_is_refused("int spin() { while (true) {} } const int X = spin(); void main() { print(X); }");
    source_is_refused(
        "int down(int n) { return down(n) + 1; } const int X = down(0); void main() { print(X); }",
    );
}

#[test]
fn too_much_unrolling_and_too_many_constraints() {
    let program = |bound: &str, body: &str| {
        format!(
            "void main(u64 x) {{ prove p with pub (x) {{ u64 y = x; for (int i = 0; i < {bound}; i++) {body} assert y != 0; }}; }}"
        )
    };
    source_is_refused(&program("1000000000000", "{}")).said("--max-constraints");
    source_is_refused(&program("100000000", "y = y * x + 1;")).said("--max-constraints");
    source_is_refused(&program("100000", "y = y / x + 1;")).said("--max-constraints");

    let scratch = Scratch::with(&program("10", "y = y * x + 1;"), "{}");
    refused(&scratch, "check main.zks --max-constraints 500").said("main.zks:1:").said("--max-constraints");
    scratch.zksc("check main.zks --max-constraints 5000").succeeds();
}

#[test]
fn endless_files() {
    let scratch = Scratch::with("void main(int x) {}", "{}");
    refused(&scratch, "check /dev/zero").said("larger than the limit of 16 MiB");
    refused(&scratch, "run main.zks --input /dev/zero").said("larger than the limit");
    refused(&scratch, "prove /dev/zero /dev/zero proof.json public.json").said("not a regular file");
}

#[test]
fn the_largest_json_fits_in_memory() {
    let elements = (zksc_base::text::MAX_JSON_BYTES as usize - 16) / 2;
    let scratch =
        Scratch::with("void main(int[2] xs) {}", &format!("{{\"xs\":[{}0]}}", "0,".repeat(elements)));
    refused(&scratch, "run main.zks --input input.json").said("input.json");
}

#[test]
fn a_zkey_that_claims_billions_of_points() {
    let scratch = Scratch::with_example("square_root");
    scratch.zksc("setup main.zks --keys keys").succeeds();
    scratch.run("--keys keys --out out --keep-witness").succeeds();
    let mut key = scratch.bytes("keys/perfect_square/circuit.zkey");
    // The file's header, the protocol's section, the next section's header, and the two primes with their sizes.
    let wires = 12 + 16 + 12 + 2 * 36;
    key[wires..wires + 4].copy_from_slice(&4_000_000_000u32.to_le_bytes());
    scratch.write("huge.zkey", key);
    refused(&scratch, "prove huge.zkey out/perfect_square/0/witness.wtns proof.json public.json")
        .said("huge.zkey");
    refused(&scratch, "setup main.zks --keys other --zkey perfect_square=huge.zkey").said("huge.zkey");
}
