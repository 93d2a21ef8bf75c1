//! Each function of the library, at its real size: with its arguments fixed, no wire of the R1CS can have another value.

use zksc_determined::in_doubt;
use zksc_lit_tests::process::Finish;
use zksc_r1cs::{Field, R1cs, wtns};

use crate::scratch::Scratch;

/// The result is the only public input, so the secret ones are the arguments.
fn compile(arguments: &str, result: &str, call: &str) -> (R1cs, Vec<Field>) {
    let source = format!(
        "import std.bytes; import std.eddsa; import std.math; import std.merkle;
         void main() {{
           compute pub ({result} result) and_prove p with priv ({arguments}) {{
             CP {result} value = {call}; result <- value; assert result == value;
           }};
         }}"
    );
    let scratch = Scratch::with(&source, "{}");
    scratch.run("--backend=mock --out out --keep-witness").succeeds();
    scratch.zksc("main.zks --emit=r1cs -o .").succeeds();
    (
        R1cs::read(&scratch.bytes("p.r1cs")).unwrap(),
        wtns::read(&scratch.bytes("out/p/0/witness.wtns")).unwrap(),
    )
}

fn doubts(r1cs: &R1cs, witness: &[Field], fixed: usize) -> Vec<usize> {
    in_doubt(r1cs, witness, (r1cs.public + 1..).take(fixed), 1..r1cs.wires).unwrap()
}

fn check(arguments: &str, result: &str, call: &str) {
    let (r1cs, witness) = compile(arguments, result, call);
    assert_eq!(doubts(&r1cs, &witness, r1cs.secret_inputs), [0; 0], "{call}");
}

#[test]
fn byte_hashes() {
    check("m = keccak256([(u8) 1])", "u8[32]", "sha256(m)");
    check("m = [(u8) 0xa7; 70]", "u8[32]", "sha256(m)");
    check("m = sha256([(u8) 1])", "u8[32]", "keccak256(m)");
}

#[test]
fn bytes_of_secret_length() {
    check("m = [(u8) 0xa7; 60], n = (u32) 55", "u8[32]", "sha256_prefix(m, n)");
    check(
        "m = b\"..Zm9vYg==..\", at = (u32) 2, n = (u32) 8",
        "u8[9]",
        "base64_decode(substring<12>(m, at, n))",
    );
}

#[test]
fn poseidon_and_merkle_paths() {
    let arguments = "leaf = poseidon(1), path = merkle_path<20>(77777), siblings = [poseidon(2); 20]";
    check(arguments, "hash", "merkle_root(leaf, path, siblings)");
}

#[test]
fn curves_and_signatures() {
    check("p = JUB_BASE, k = poseidon(3)", "JubPoint", "jub_add(jub_multiply(p, k), p)");
    for (point, scalar) in
        [("JUB_BASE", "0"), ("JUB_BASE", "JUB_ORDER"), ("JUB_ZERO", "-1"), ("new JubPoint(0, 0)", "9")]
    {
        let arguments = format!("p = {point}, k = (field) {scalar}");
        check(&arguments, "JubPoint[2]", "[jub_multiply(p, k), jub_multiply(JUB_BASE, k)]");
    }
    for message in [42, 43] {
        let signed = "key = eddsa_public_key([7; 32]), signature = eddsa_sign([7; 32], 42)";
        check(
            &format!("{signed}, message = (field) {message}"),
            "bool",
            "eddsa_valid(key, message, signature)",
        );
    }
}

/// The witness `root` is an input too, and stays open.
#[test]
fn square_roots() {
    for square in [0, 1, 99, 1 << 62, u64::MAX] {
        let (r1cs, witness) = compile(&format!("x = (u64) {square}"), "u32", "sqrt(x)");
        assert_eq!(doubts(&r1cs, &witness, 1), [0; 0], "{square}");
    }
}
