//! Keys that snarkjs makes from powers of tau.

use std::sync::LazyLock;

use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::{Folder, KEY, PROGRAM, PROOF, PUBLIC, ZKEY};

/// Just enough for `PROGRAM`. At that limit snarkjs leaves the top power out of a key's H points.
static POWERS_OF_TAU: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let folder = Folder::with_program("");
    folder.snarkjs("powersoftau new bn128 3 0.ptau");
    folder.snarkjs("powersoftau contribute 0.ptau 1.ptau -e=first");
    folder.snarkjs("powersoftau prepare phase2 1.ptau 2.ptau");
    folder.read("2.ptau")
});

/// Leaves `initial.zkey`, `final.zkey` and `final.json`.
fn hold_ceremony(folder: &Folder, r1cs: &str) {
    folder.write("powers.ptau", &*POWERS_OF_TAU);
    folder.snarkjs(&format!("groth16 setup {r1cs} powers.ptau initial.zkey"));
    folder.snarkjs("zkey contribute initial.zkey final.zkey -e=second");
    folder.snarkjs("zkey export verificationkey final.zkey final.json");
}

#[test]
fn a_ceremony_key_is_adopted_for_its_own_circuit_only() {
    let folder = Folder::with_program(PROGRAM);
    folder.zksc("program.zks --emit=r1cs -o build").succeeds();
    hold_ceremony(&folder, "build/main_claim.r1cs");
    let adopt = |source, key| folder.zksc(&format!("setup {source} --keys keys --zkey main_claim={key}"));

    adopt("program.zks", "initial.zkey").exits(2).said("contribution");
    let others = [
        ("+ 5", "+ 6", "C differs"),
        ("(a + b)", "(a - b)", "differs in side"),
        (", tag)", ")", "number of"),
    ];
    for (ours, theirs, words) in others {
        folder.write("other.zks", PROGRAM.replace(ours, theirs));
        adopt("other.zks", "final.zkey").exits(2).said("another circuit").said(words);
    }
    assert!(!folder.has("keys/main_claim"));

    adopt("program.zks", "final.zkey").succeeds();
    assert!(folder.read(ZKEY) == folder.read("final.zkey"));
    assert_eq!(folder.json(KEY), folder.json("final.json"));
    folder.run();
    assert!(folder.snarkjs(&format!("groth16 verify final.json {PUBLIC} {PROOF}")).contains("OK"));
}

#[test]
fn we_prove_a_circom_circuit_with_its_snarkjs_key() {
    let folder = Folder::with_program("");
    let circuit = "pragma circom 2.0.0;
        template Product() { signal input a; signal input b; signal output c; c <== (a + 1) * b; }
        component main {public [b]} = Product();";
    folder.write("product.circom", circuit);
    folder.write("input.json", r#"{"a": 5, "b": 7}"#);
    folder.command(tools::circom(), "product.circom --r1cs --wasm").succeeds();
    folder.snarkjs("wtns calculate product_js/product.wasm input.json product.wtns");
    hold_ceremony(&folder, "product.r1cs");

    folder.zksc("prove final.zkey product.wtns proof.json public.json").succeeds();
    assert_eq!(folder.json("public.json"), serde_json::json!(["42", "7"]));
    assert!(folder.snarkjs("groth16 verify final.json public.json proof.json").contains("OK"));

    // We read circom's R1CS as snarkjs does.
    let system = zksc_r1cs::R1cs::read(&folder.read("product.r1cs")).unwrap();
    let check = |name| {
        let key = zksc_groth16::ProvingKey::from_bytes(folder.read(name)).unwrap();
        zksc_groth16::check_key_matches(&key, &system).unwrap().lacks_contribution
    };
    assert!(check("initial.zkey") && !check("final.zkey"));
}
