//! One `verify` as a pairing check, and the endorsement example, proved for real and checked by snarkjs and an EVM.

use std::fs;
use std::path::Path;

use serde_json::Value as Json;
use sha3::{Digest, Keccak256};
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::ZKSC;
use crate::measure::{command, once};
use crate::report::Report;

const PAIRING: &str = "main.zks --recursion=pairing";

pub fn prove(root: &Path, report: &mut Report) {
    let folder = root.join("pairing");
    let start = |program: &str| {
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).unwrap();
        fs::copy(tools::root().join(program), folder.join("main.zks")).unwrap();
    };
    let zksc = |words: &str| once(&folder, ZKSC, words);

    start("bench/circuits/pairing.zks");
    report.alone("Source to R1CS", "pairing", zksc(&format!("{PAIRING} --emit=stats -o stats.json")));
    report.alone("Source to keys", "pairing", zksc(&format!("setup {PAIRING} --keys keys")));
    report.alone("Keys to proof", "pairing", zksc(&format!("run {PAIRING} --keys keys --out out")));
    let stats: Json = serde_json::from_slice(&fs::read(folder.join("stats.json")).unwrap()).unwrap();
    let key = fs::metadata(folder.join("keys/outer/circuit.zkey")).unwrap().len() >> 20;
    report.add(format!(
        "One `verify` has {} constraints and a key of {key} MiB.",
        stats["outer"]["constraints"]
    ));
    check_outside(&folder, "outer");

    start("examples/endorsement.zks");
    zksc(&format!("setup {PAIRING} --keys keys"));
    let [_, shown] = ["issue", "show"].map(|entry| {
        fs::copy(tools::root().join(format!("examples/endorsement_{entry}.json")), folder.join("input.json"))
            .unwrap();
        zksc(&format!("run {PAIRING} --keys keys --out out --call {entry} --input input.json"))
    });
    report.alone("Keys to proof", "endorsement", shown);
    check_outside(&folder, "is_endorsed");
    fs::remove_dir_all(&folder).unwrap();
}

fn check_outside(folder: &Path, name: &str) {
    let statement = format!("out/{name}/0/public.json out/{name}/0/proof.json");
    let verify = format!("groth16 verify keys/{name}/verification_key.json {statement}");
    assert!(command(folder, tools::snarkjs().get_program(), &verify).succeeds().contains("OK"));

    command(
        folder,
        ZKSC,
        &format!("{PAIRING} --keys keys --emit=solidity --predicate {name} -o verifier.sol"),
    )
    .succeeds();
    let calldata = command(folder, ZKSC, &format!("calldata {statement}")).succeeds();
    let words: Vec<_> = calldata.split('"').filter_map(|piece| piece.strip_prefix("0x")).collect();
    let signature = format!("verifyProof(uint256[2],uint256[2][2],uint256[2],uint256[{}])", words.len() - 8);
    let selector: String =
        Keccak256::digest(signature)[..4].iter().map(|byte| format!("{byte:02x}")).collect();
    let printed =
        tools::script("evm.js").arg(folder.join("verifier.sol")).arg(selector + &words.concat()).succeeds();
    assert_eq!(serde_json::from_str::<Json>(&printed).unwrap()[0]["returned"], format!("0x{:064x}", 1));
}
