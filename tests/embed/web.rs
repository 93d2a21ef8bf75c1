//! The page in `examples/web`, in Chromium.

use std::process::Command;

use serde_json::Value as Json;
use sha3::{Digest, Keccak256};
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::scratch::{Scratch, project_text};

/// What the contract returns for the proof in `proof.json`, with these signals.
fn on_chain(scratch: &Scratch, public: &str) -> Json {
    let selector = Keccak256::digest("verifyProof(uint256[2],uint256[2][2],uint256[2],uint256[4])");
    let selector: String = selector[..4].iter().map(|byte| format!("{byte:02x}")).collect();
    let calldata = scratch.zksc(&format!("calldata {public} proof.json")).succeeds();
    let words: String = calldata.split('"').filter_map(|piece| piece.strip_prefix("0x")).collect();
    let printed =
        scratch.here(tools::script("evm.js"), &format!("sol/semaphore.sol {selector}{words}")).succeeds();
    serde_json::from_str::<Json>(&printed).unwrap()[0]["returned"].take()
}

#[test]
fn a_vote_is_counted_once_and_its_proof_passes_snarkjs_and_the_contract() {
    let scratch = Scratch::new();
    scratch.copy_in("examples/semaphore.zks", "semaphore.zks");
    for name in ["index.html", "page.js", "poll.zks", "style.css"] {
        scratch.write(&format!("web/{name}"), project_text(&format!("examples/web/{name}")));
    }
    tools::link_package(&scratch.path("web"));
    scratch.zksc("test web/poll.zks").succeeds();
    for command in
        ["setup web/poll.zks", "build web/poll.zks -o web/app", "web/poll.zks --emit=solidity -o sol"]
    {
        scratch.zksc(&format!("{command} --keys keys")).succeeds();
    }
    let tsc = Command::new(tools::node_modules().join(".bin/tsc"));
    scratch
        .here(tsc, "--strict --noEmit --allowJs --checkJs --target es2022 --module preserve web/page.js")
        .succeeds();

    let mut vote: Json =
        serde_json::from_str(&scratch.here(tools::script("embed/poll.mjs"), "web").succeeds()).unwrap();
    scratch.write("proof.json", vote["proof"].to_string());
    scratch.write("public.json", vote["public"].to_string());
    vote["public"][2] = "1".into();
    scratch.write("other.json", vote["public"].to_string());
    for (public, is_valid) in [("public.json", true), ("other.json", false)] {
        let words = format!("groth16 verify keys/semaphore/verification_key.json {public} proof.json");
        let said = scratch.snarkjs(&words).exits(i32::from(!is_valid)).stdout;
        assert!(said.contains(if is_valid { "OK!" } else { "Invalid proof" }), "{said}");
        assert_eq!(on_chain(&scratch, public), format!("0x{:064x}", u8::from(is_valid)));
    }
}
