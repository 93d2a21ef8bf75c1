//! From source to proof, beside circom, snarkjs and rapidsnark.

use std::fs;
use std::path::{Path, PathBuf};

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::{Value as Json, json};
use zksc_base::Field;
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;
use zksc_r1cs::R1cs;

use crate::ZKSC;
use crate::measure::{self, Cost, command, on_path, process};
use crate::report::{GROWTH, Report};

const CIRCUITS: [&str; 3] = ["merkle_update_32", "sha256_512", "chain_1000"];
const RUN: &str = "run main.zks --input input.json";
const PROVE: &str = "keys/bench/circuit.zkey out/bench/0/witness.wtns proof.json public.json";

/// A folder with one benchmark in both languages, and its input.
pub fn prepare(root: &Path, name: &str) -> PathBuf {
    let (folder, sources) = (root.join(name), tools::root().join("bench/circuits"));
    fs::create_dir_all(&folder).unwrap();
    fs::copy(sources.join(name).with_extension("zks"), folder.join("main.zks")).unwrap();
    fs::copy(sources.join(name).with_extension("circom"), folder.join("peer.circom")).unwrap();
    command(&folder, "cp", "-R")
        .arg(sources.join("lib"))
        .arg(tools::node_modules().join("circomlib"))
        .arg(".")
        .succeeds();
    fs::create_dir_all(folder.join("original")).unwrap();
    for (package, file) in [
        ("@semaphore-protocol/circuits", "semaphore.circom"),
        ("@zk-kit/binary-merkle-root.circom", "binary-merkle-root.circom"),
    ] {
        fs::copy(
            tools::node_modules().join(package).join("src").join(file),
            folder.join("original").join(file),
        )
        .unwrap();
    }

    let mut rng = StdRng::seed_from_u64(0);
    let mut fields = |count| (0..count).map(|_| rng.r#gen::<Field>().to_string()).collect::<Vec<_>>();
    let input = match name.rsplit_once('_').map(|(kind, size)| (kind, size.parse::<usize>().unwrap())) {
        Some(("chain", length)) => json!({"seed": "1", "xs": fields(length)}),
        Some(("merkle_update", depth)) => {
            json!({"oldData": "1", "newData": "2", "siblings": fields(depth), "bits": (0..depth).map(|i| i % 3 % 2).collect::<Json>()})
        }
        Some(("sha256", bits)) => {
            json!({"message": (0..bits / 8).map(|_| rng.r#gen::<u8>()).collect::<Json>()})
        }
        None if name == "semaphore" => {
            let [secret, message, scope] = [(); 3].map(|()| fields(1).remove(0));
            // The secret must be below the order of the curve, which has 76 digits.
            json!({"secret": secret[..75], "depth": 20, "index": 0xA5A5A, "siblings": fields(20), "message": message, "scope": scope})
        }
        _ => panic!("no input is known for {name}"),
    };
    fs::write(folder.join("input.json"), input.to_string()).unwrap();
    folder
}

fn read_json(path: PathBuf) -> Json {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Our witness, and the same inputs as the peer's circuit takes them, in `peer.json`.
pub fn keep_witness(folder: &Path) {
    command(folder, ZKSC, &format!("{RUN} --backend=mock --out out --keep-witness")).succeeds();
    let input = read_json(folder.join("input.json"));
    let mut signals = if folder.ends_with("semaphore") {
        json!({
            "secret": input["secret"], "message": input["message"], "scope": input["scope"],
            "merkleProofLength": input["depth"], "merkleProofIndex": input["index"], "merkleProofSiblings": input["siblings"],
        })
    } else {
        read_json(folder.join("out/bench/0/input.json"))
    };
    if let Some(message) = input["message"].as_array() {
        let bits =
            message.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte.as_u64().unwrap() >> bit & 1));
        signals = json!({"in": bits.collect::<Json>()});
    }
    // It is an output of the peer's circuit.
    signals.as_object_mut().unwrap().swap_remove("out");
    fs::write(folder.join("peer.json"), signals.to_string()).unwrap();
}

/// Builds the peer's circuit once, with circom's WASM build if the native one is missing.
fn build_peer(folder: &Path) {
    if !folder.join("peer_js/peer.wasm").exists() {
        let circom =
            if on_path("circom") { "circom".into() } else { tools::node_modules().join(".bin/circom2") };
        command(folder, circom, "peer.circom --r1cs --c --wasm --O2 -l . -l circomlib/circuits").succeeds();
    }
}

pub fn build_peer_with_key(folder: &Path) {
    build_peer(folder);
    // A ceremony would take far longer, and give a key that proves no faster.
    let system = R1cs::read(&fs::read(folder.join("peer.r1cs")).unwrap()).unwrap();
    fs::write(folder.join("peer.zkey"), zksc_groth16::setup(&system, &|_| {}).unwrap()).unwrap();
}

pub fn compile(root: &Path, report: &mut Report) {
    for name in CIRCUITS {
        let folder = prepare(root, name);
        let ours = process(&folder, ZKSC, "main.zks --emit=r1cs -o ours");
        let theirs = on_path("circom").then(|| process(&folder, "circom", "peer.circom --r1cs --O2 -l ."));
        report.compare("Source to R1CS", name, ours, "circom", theirs);
    }
}

pub fn witness(root: &Path, report: &mut Report) {
    for name in CIRCUITS {
        let folder = prepare(root, name);
        keep_witness(&folder);
        let phase = |phase: &str| {
            measure::median(|| {
                command(
                    &folder,
                    ZKSC,
                    "witness main.zks --input out/bench/0/input.json -o w.wtns --timings t.json",
                )
                .succeeds();
                Cost::of_seconds(read_json(folder.join("t.json"))[phase].as_f64().unwrap())
            })
        };
        let theirs = (on_path("circom") && on_path("nasm")).then(|| cpp_witness(&folder));
        report.compare("Witness", name, phase("witness"), "circom C++", theirs);
        report.alone("Witness JIT", name, phase("jit"));
    }
}

/// circom's generator, with a clock round the calculation alone.
fn cpp_witness(folder: &Path) -> Cost {
    build_peer(folder);
    let (file, call) = (folder.join("peer_cpp/calcwit.cpp"), "run(this);");
    if !folder.join("peer_cpp/peer").exists() {
        let (text, now) = (fs::read_to_string(&file).unwrap(), "std::chrono::steady_clock::now()");
        assert!(text.contains(call), "this circom's C++ has no `{call}` to time");
        let timed = format!(
            "auto t = {now}; run (this); std::cout << std::chrono::duration<double>({now} - t).count() << std::endl;"
        );
        fs::write(&file, format!("#include <chrono>\n#include <iostream>\n{}", text.replace(call, &timed)))
            .unwrap();
        command(folder, "make", "-C peer_cpp").succeeds();
    }
    let mut generator = command(folder, folder.join("peer_cpp/peer"), "peer.json peer.wtns");
    measure::median(|| Cost::of_seconds(measure::last_number(&generator.succeeds())))
}

pub fn prove(root: &Path, report: &mut Report) {
    for name in CIRCUITS {
        let folder = prepare(root, name);
        keep_witness(&folder);
        let _ = fs::remove_dir_all(folder.join("keys"));
        command(&folder, ZKSC, "setup main.zks --keys keys").succeeds();
        let ours = process(&folder, ZKSC, &format!("prove {PROVE}"));
        let theirs = on_path("rapidsnark").then(|| process(&folder, "rapidsnark", PROVE));
        // The last proof is rapidsnark's, if it is there.
        command(&folder, ZKSC, "verify keys/bench/verification_key.json public.json proof.json").succeeds();
        report.compare("Prove", name, ours, "rapidsnark", theirs);
    }
}

pub fn run(root: &Path, report: &mut Report) {
    for name in CIRCUITS {
        let folder = prepare(root, name);
        keep_witness(&folder);
        command(&folder, ZKSC, RUN).succeeds();
        let ours = process(&folder, ZKSC, RUN);

        build_peer_with_key(&folder);
        let witness =
            process(&folder, "node", "peer_js/generate_witness.js peer_js/peer.wasm peer.json peer.wtns");
        let snarkjs = tools::node_modules().join(".bin/snarkjs");
        let proof = process(&folder, snarkjs, "groth16 prove peer.zkey peer.wtns proof.json public.json");
        report.compare("Source to proof", name, ours, "WASM witness + snarkjs", Some(witness.then(proof)));
    }
}

/// The examples that are too large to be proved for real by the tests, and the one that goes with them.
pub fn examples(root: &Path, report: &mut Report) {
    for name in ["semaphore", "passkey", "dkim"] {
        let (folder, source) = (root.join(name), tools::root().join("examples").join(name));
        fs::create_dir_all(&folder).unwrap();
        fs::copy(source.with_extension("zks"), folder.join("main.zks")).unwrap();
        fs::copy(source.with_extension("json"), folder.join("input.json")).unwrap();
        assert!(command(&folder, ZKSC, RUN).succeeds().ends_with("true\n"), "the proof of {name} verifies");
        report.alone("Source to proof", name, process(&folder, ZKSC, RUN));
    }
}

pub fn scale(root: &Path, report: &mut Report) {
    let (short, long) = (prepare(root, "chain_1000"), prepare(root, "chain_4000"));
    let compile = |folder| process(folder, ZKSC, "main.zks --emit=r1cs -o ours");
    report.compare(GROWTH, "chain_4000", compile(&long), "chain_1000", Some(compile(&short)));
    command(&long, ZKSC, RUN).succeeds();
    report.alone("Source to proof", "chain_4000", process(&long, ZKSC, RUN));
}
