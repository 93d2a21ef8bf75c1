//! Keys, proofs and contracts pass between the `zksc` command, snarkjs and an EVM.

mod ceremony;
mod contract;
mod forgeries;
mod large_ceremony;

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

/// Three products and two public signals, of which no constraint uses `tag`.
const PROGRAM: &str = "
void main(field a, field b, field tag) {
  prove main_claim with pub (out = a * a * b * (a + b) + 5, tag) priv (a, b) {
    assert a * a * b * (a + b) + 5 == out;
  };
}";

const ALL_SECRET: &str = "
void main(field a, field b, field tag) {
  prove main_claim with priv (a, b) { assert a != b; };
}";

const NO_CONSTRAINTS: &str = "
void main(field a, field b, field tag) {
  prove main_claim with pub (tag) { assert tag == tag; };
}";

const ZKEY: &str = "keys/main_claim/circuit.zkey";
const KEY: &str = "keys/main_claim/verification_key.json";
const PUBLIC: &str = "out/main_claim/0/public.json";
const PROOF: &str = "out/main_claim/0/proof.json";
const WITNESS: &str = "out/main_claim/0/witness.wtns";

/// A folder to run commands in. Their arguments are split at spaces.
struct Folder(TempDir);

impl Folder {
    fn with_program(source: &str) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        folder.write("program.zks", source);
        folder.write("input.json", r#"{"a": 2, "b": 3, "tag": 7}"#);
        folder
    }

    /// With keys of our own, and a proof.
    fn proven(source: &str) -> Folder {
        let folder = Folder::with_program(source);
        folder.zksc("setup program.zks --keys keys").succeeds();
        folder.run();
        folder
    }

    fn run(&self) {
        self.zksc("run program.zks --input input.json --keys keys --out out --keep-witness").succeeds();
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn has(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    fn command(&self, mut command: Command, arguments: &str) -> Command {
        command
            .current_dir(&self.0)
            .env("ZKSC_CACHE", self.0.path().join("cache"))
            .args(arguments.split(' '));
        command
    }

    fn zksc(&self, arguments: &str) -> Command {
        self.command(Command::new(env!("CARGO_BIN_EXE_zksc")), arguments)
    }

    #[track_caller]
    fn snarkjs(&self, arguments: &str) -> String {
        self.command(tools::snarkjs(), arguments).succeeds()
    }
}

#[test]
fn snarkjs_proves_with_our_keys_and_verifies_our_proofs() {
    for source in [PROGRAM, ALL_SECRET, NO_CONSTRAINTS] {
        let folder = Folder::proven(source);
        assert!(folder.snarkjs(&format!("groth16 verify {KEY} {PUBLIC} {PROOF}")).contains("OK"));
        folder.snarkjs(&format!("groth16 prove {ZKEY} {WITNESS} proof.json public.json"));
        assert_eq!(folder.json("public.json"), folder.json(PUBLIC));
        folder.zksc(&format!("verify {KEY} public.json proof.json")).succeeds();
    }
}

#[test]
fn our_verification_key_and_calldata_are_what_snarkjs_exports() {
    let folder = Folder::proven(PROGRAM);
    folder.snarkjs(&format!("zkey export verificationkey {ZKEY} exported.json"));
    assert_eq!(folder.json("exported.json"), folder.json(KEY));
    let theirs = folder.snarkjs(&format!("zkey export soliditycalldata {PUBLIC} {PROOF}"));
    assert_eq!(folder.zksc(&format!("calldata {PUBLIC} {PROOF}")).succeeds(), theirs);
}

#[test]
fn a_binary_file_in_place_of_json_is_named() {
    let folder = Folder::proven(PROGRAM);
    let verify = |key, public| folder.zksc(&format!("verify {key} {public} {PROOF}")).exits(2);
    verify(ZKEY, PUBLIC).said("it is a proving key (.zkey), not JSON").said("takes verification_key.json");
    verify(KEY, WITNESS).said("it is a witness (.wtns), not JSON").said("`zksc prove`");
}

#[test]
fn a_bad_key_or_witness_leaves_no_proof() {
    let folder = Folder::proven(PROGRAM);
    let prove = |key, witness| folder.zksc(&format!("prove {key} {witness} proof.json public.json"));
    let (mut key, mut witness) = (folder.read(ZKEY), folder.read(WITNESS));
    folder.write("short.zkey", &key[..key.len() / 2]);
    prove("short.zkey", WITNESS).exits(2).said("cut short");
    // The number of wires, in the header.
    key[112..116].copy_from_slice(&4_000_000_000u32.to_le_bytes());
    folder.write("huge.zkey", key);
    prove("huge.zkey", WITNESS).exits(2).said("claims 4000000000");
    prove(WITNESS, ZKEY).exits(2).said("not a valid");
    let last_value = witness.len() - 32;
    witness[last_value] ^= 1;
    folder.write("false.wtns", witness);
    prove(ZKEY, "false.wtns").exits(1).said("does not satisfy");
    assert!(!folder.has("proof.json") && !folder.has("public.json"));
}
