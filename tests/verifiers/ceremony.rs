//! Keys that snarkjs makes from powers of tau.

use std::process::Command;
use std::sync::LazyLock;

use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::large_ceremony::made_up_powers;
use crate::{Folder, KEY, PROGRAM, PROOF, PUBLIC, ZKEY};

const TWINS: &str = "
void main(field a, field b, field tag) {
  prove login with pub (tag) priv (a, b) { assert a * b + 1 == tag; };
  prove withdraw with pub (tag) priv (a, b) { assert a * b + 1 == tag; };
}";

/// Just enough for `PROGRAM`. At that limit snarkjs leaves the top power out of a key's H points.
static POWERS_OF_TAU: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let folder = Folder::with_program("");
    make_powers(&folder, 3, "powers.ptau");
    folder.read("powers.ptau")
});

/// Also leaves `unprepared.ptau`.
fn make_powers(folder: &Folder, power: u32, name: &str) {
    folder.snarkjs(&format!("powersoftau new bn128 {power} new.ptau"));
    folder.snarkjs("powersoftau contribute new.ptau unprepared.ptau -e=first");
    folder.snarkjs(&format!("powersoftau prepare phase2 unprepared.ptau {name}"));
}

/// Leaves `powers.ptau`, `initial.zkey` and `final.zkey`.
fn hold_ceremony(folder: &Folder, r1cs: &str) {
    folder.write("powers.ptau", &*POWERS_OF_TAU);
    folder.snarkjs(&format!("groth16 setup {r1cs} powers.ptau initial.zkey"));
    folder.snarkjs("zkey contribute initial.zkey final.zkey -e=second -n=Alice\u{1b}");
}

fn setup(folder: &Folder, options: &str) -> Command {
    folder.zksc(&format!("setup program.zks --keys keys {options}"))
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

    let warned = adopt("program.zks", "final.zkey").exits(0).said("checked only in part").said("--ptau");
    assert!(!warned.stderr.contains("weaker"));
    folder.snarkjs("zkey export verificationkey final.zkey final.json");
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
    folder.snarkjs("zkey export verificationkey final.zkey final.json");
    assert!(folder.snarkjs("groth16 verify final.json public.json proof.json").contains("OK"));

    // We read circom's R1CS as snarkjs does.
    let system = zksc_r1cs::R1cs::read(&folder.read("product.r1cs")).unwrap();
    let key = zksc_groth16::ProvingKey::from_bytes(folder.read("final.zkey")).unwrap();
    assert_eq!(zksc_groth16::check_key_matches(&key, &system).unwrap().partly_compared, 0);
}

#[test]
fn the_powers_of_tau_check_the_whole_key() {
    let folder = Folder::with_program(PROGRAM);
    folder.zksc("program.zks --emit=r1cs -o build").succeeds();
    hold_ceremony(&folder, "build/main_claim.r1cs");
    let adopt = |key, ptau| setup(&folder, &format!("--zkey main_claim={key} --ptau {ptau}"));

    make_powers(&folder, 2, "small.ptau");
    adopt("final.zkey", "small.ptau").exits(2).said("needs a file of power 3, and this one's is 2");
    adopt("final.zkey", "unprepared.ptau").exits(2).said("unprepared.ptau: it is not prepared");
    folder.write("other.ptau", include_bytes!("../../groth16/tests/ceremony/powers.ptau"));
    adopt("final.zkey", "other.ptau").exits(2).said("made from other powers of tau");
    setup(&folder, "--ptau powers.ptau").exits(2).said("--zkey");

    // An honest contribution, to a key that gave a false hash of itself.
    let mut initial = folder.read("initial.zkey");
    let last_byte_of_hash = initial.len() - 5;
    initial[last_byte_of_hash] ^= 1;
    folder.write("false.zkey", initial);
    folder.snarkjs("zkey contribute false.zkey misled.zkey -e=third");
    adopt("misled.zkey", "powers.ptau").exits(2).said("made to another initial key");
    assert!(!folder.has("keys"));

    folder.snarkjs("zkey beacon final.zkey sealed.zkey c0ffee 10");
    let theirs = folder.snarkjs("zkey verify build/main_claim.r1cs powers.ptau sealed.zkey");
    let ours = adopt("sealed.zkey", "powers.ptau")
        .exits(0)
        .said(r#"contribution 1 to `main_claim`, "Alice\u{1b}": "#)
        .said("contribution 2 to `main_claim`, from the beacon c0ffee hashed 2^10 times: ");
    assert!(!ours.stderr.contains("warning"));
    let theirs = theirs.split_whitespace().collect::<Vec<_>>().join(" ");
    for line in ours.stderr.lines().take(2) {
        assert!(theirs.contains(line.rsplit_once(": ").unwrap().1), "{line}\n{theirs}");
    }
    folder.run();
}

#[test]
fn what_only_the_powers_of_tau_show_is_warned_of() {
    let program =
        "void main(field a, field b) { prove sum with pub (a, b) { assert a == 2; assert b == 3; }; }";
    let folder = Folder::with_program(program);
    folder.zksc("program.zks --emit=r1cs -o build").succeeds();
    let mut weaker = zksc_r1cs::R1cs::read(&folder.read("build/sum.r1cs")).unwrap();
    let first = weaker.c.row(0).to_vec();
    weaker.c = Default::default();
    [first, vec![]].into_iter().for_each(|row| weaker.c.push_row(row));
    let mut bytes = Vec::new();
    weaker.write(&mut bytes).unwrap();
    folder.write("weaker.r1cs", bytes);
    hold_ceremony(&folder, "weaker.r1cs");
    setup(&folder, "--zkey sum=final.zkey --ptau powers.ptau").exits(2).said("C differs");
    setup(&folder, "--zkey sum=final.zkey")
        .exits(0)
        .said("weaker than the circuit in up to 2 of")
        .said("--ptau");
}

#[test]
fn the_key_of_a_transposed_outer_product_is_refused() {
    let program = include_str!("programs/outer_product.zks");
    let folder = Folder::with_program(program);
    folder.zksc("program.zks --emit=r1cs -o build").succeeds();
    folder.write("powers.ptau", made_up_powers(8, 1 << 8));
    folder.snarkjs("groth16 setup build/outer.r1cs powers.ptau initial.zkey");
    folder.snarkjs("zkey contribute initial.zkey final.zkey -e=second");
    folder.write("program.zks", program.replace("c[i][j]", "c[j][i]"));
    for options in ["--zkey outer=final.zkey", "--zkey outer=final.zkey --ptau powers.ptau"] {
        setup(&folder, options).exits(2).said("C differs");
    }
    folder.write("program.zks", program);
    assert!(!setup(&folder, "--zkey outer=final.zkey").exits(0).stderr.contains("weaker"));
    setup(&folder, "--zkey outer=final.zkey --ptau powers.ptau --force").succeeds();
}

#[test]
fn a_key_without_a_secret_in_each_phase_is_refused() {
    let folder = Folder::with_program(include_str!("programs/no_phase_one.zks"));
    folder.zksc("program.zks --emit=r1cs -o build").succeeds();
    folder.snarkjs("powersoftau new bn128 2 new.ptau");
    folder.snarkjs("powersoftau prepare phase2 new.ptau bare.ptau");
    folder.snarkjs("groth16 setup build/root.r1cs bare.ptau initial.zkey");
    folder.snarkjs("zkey contribute initial.zkey final.zkey -e=second");
    for options in ["--zkey root=final.zkey", "--zkey root=final.zkey --ptau bare.ptau"] {
        setup(&folder, options).exits(2).said("its powers of tau have had no contribution");
    }

    folder.write("powers.ptau", &*POWERS_OF_TAU);
    folder.snarkjs("groth16 setup build/root.r1cs powers.ptau initial.zkey");
    folder.snarkjs("zkey beacon initial.zkey public.zkey c0ffee 10");
    setup(&folder, "--zkey root=public.zkey").exits(2).said("no contribution but public ones");
    assert!(!folder.has("keys"));
}

#[test]
fn a_contribution_does_not_make_a_ceremony_of_our_own_key() {
    let folder = Folder::proven(PROGRAM);
    folder.snarkjs(&format!("zkey contribute {ZKEY} laundered.zkey -e=second"));
    setup(&folder, "--zkey main_claim=laundered.zkey --force").exits(2).said("no ceremony made it");
}

#[test]
fn two_predicates_cannot_share_a_key() {
    let folder = Folder::with_program(TWINS);
    folder.zksc("program.zks --emit=r1cs -o build").succeeds();
    hold_ceremony(&folder, "build/login.r1cs");
    setup(&folder, "--zkey login=final.zkey --zkey withdraw=final.zkey").exits(2).said("cannot share a key");
    assert!(!folder.has("keys"));

    setup(&folder, "--predicate login --zkey login=final.zkey").succeeds();
    folder.snarkjs("zkey beacon final.zkey sealed.zkey c0ffee 10");
    setup(&folder, "--zkey withdraw=sealed.zkey").exits(2).said("`withdraw` and `login` cannot share a key");
    folder.snarkjs("zkey contribute final.zkey own.zkey -e=third");
    setup(&folder, "--zkey withdraw=own.zkey").succeeds();
    folder.run();
}
