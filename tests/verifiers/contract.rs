//! The Solidity verifier, compiled by solc and run in an EVM.

use num_bigint::BigUint;
use serde_json::Value;
use sha3::{Digest, Keccak256};
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

use crate::{ALL_SECRET, Folder, PROGRAM, PROOF, PUBLIC, ZKEY};

pub struct Outcome {
    /// `None` if the call reverted.
    pub verdict: Option<bool>,
    pub gas: u64,
}

/// The call of `verifyProof` with a proof's eight words, and then its signals.
pub fn encode(words: &[BigUint]) -> String {
    let signals = if words.len() == 8 { String::new() } else { format!(",uint256[{}]", words.len() - 8) };
    let signature = Keccak256::digest(format!("verifyProof(uint256[2],uint256[2][2],uint256[2]{signals})"));
    let selector = signature[..4].iter().map(|byte| format!("{byte:02x}"));
    selector.chain(words.iter().map(|word| format!("{word:064x}"))).collect()
}

pub fn call_ours(folder: &Folder, calls: &[String]) -> Vec<Outcome> {
    folder.zksc("program.zks --emit=solidity --keys keys -o contracts").succeeds();
    call(folder, "contracts/main_claim.sol", calls)
}

fn call(folder: &Folder, contract: &str, calls: &[String]) -> Vec<Outcome> {
    let printed = folder.command(tools::script("evm.js"), contract).args(calls).succeeds();
    let outcome = |result: Value| {
        let verdict = result["returned"].as_str().map(|word| {
            [false, true].into_iter().find(|&flag| word == format!("0x{:064x}", u8::from(flag))).expect(word)
        });
        Outcome { verdict, gas: result["gas"].as_u64().unwrap() }
    };
    serde_json::from_str::<Vec<Value>>(&printed).unwrap().into_iter().map(outcome).collect()
}

fn honest_words(folder: &Folder) -> Vec<BigUint> {
    let calldata = folder.zksc(&format!("calldata {PUBLIC} {PROOF}")).succeeds();
    let digits = calldata.split('"').filter_map(|piece| piece.strip_prefix("0x"));
    digits.map(|digits| BigUint::parse_bytes(digits.as_bytes(), 16).unwrap()).collect()
}

#[test]
fn the_contract_takes_no_more_gas_than_that_of_snarkjs() {
    let many_signals = "
        void main(field a, field b, field tag) {
          field[12] all = [a, b, a, b, a, b, a, b, a, b, a, tag];
          prove main_claim with pub (all) priv (a) { assert all[0] * a == 4; };
        }";
    for source in [PROGRAM, many_signals] {
        let folder = Folder::proven(source);
        let words = honest_words(&folder);
        let calls = [encode(&words)];
        folder.snarkjs(&format!("zkey export solidityverifier {ZKEY} theirs.sol"));
        let (ours, theirs) = (&call_ours(&folder, &calls)[0], &call(&folder, "theirs.sol", &calls)[0]);
        println!("{} signals: {} gas, and {} for snarkjs", words.len() - 8, ours.gas, theirs.gas);
        assert_eq!((ours.verdict, theirs.verdict), (Some(true), Some(true)));
        assert!(ours.gas <= theirs.gas);
    }
}

#[test]
fn the_contract_works_without_public_signals() {
    let folder = Folder::proven(ALL_SECRET);
    let honest = honest_words(&folder);
    let forged = [&honest[..6], &honest[..2]].concat();
    let outcomes = call_ours(&folder, &[encode(&honest), encode(&forged)]);
    assert_eq!((outcomes[0].verdict, outcomes[1].verdict), (Some(true), Some(false)));
}

fn with_signals(count: usize) -> Folder {
    Folder::proven(&format!(
        "void main(field a, field b, field tag) {{
          field[{count}] all = [b; {count}];
          all[0] = a;
          prove main_claim with pub (all) priv (a) {{ assert all[0] * a == 4; }};
        }}"
    ))
}

#[test]
fn a_contract_with_the_most_signals_can_be_deployed_under_any_name() {
    let folder = with_signals(zksc_groth16::MAX_DEPLOYABLE_SIGNALS);
    let finished =
        folder.zksc("program.zks --emit=solidity --keys keys --contract Deal_2 -o deal.sol").exits(0);
    assert_eq!(finished.stderr, "");
    assert!(String::from_utf8(folder.read("deal.sol")).unwrap().contains("\ncontract Deal_2 {"));
    let honest = honest_words(&folder);
    let changed = |position: usize, by: BigUint| {
        let mut words = honest.clone();
        words[position] += by;
        encode(&words)
    };
    let (last, prime) = (honest.len() - 1, BigUint::from(-zksc_base::Field::from(1)) + 1_u8);
    let calls = [encode(&honest), changed(8, 1_u8.into()), changed(last, 1_u8.into()), changed(last, prime)];
    let verdicts: Vec<_> = call(&folder, "deal.sol", &calls).iter().map(|outcome| outcome.verdict).collect();
    assert_eq!(verdicts, [true, false, false, false].map(Some));
}

#[test]
fn a_contract_that_is_too_large_or_badly_named_is_reported() {
    let folder = with_signals(zksc_groth16::MAX_DEPLOYABLE_SIGNALS + 1);
    let emit = |options: &str| folder.zksc(&format!("program.zks --emit=solidity --keys keys {options}"));
    emit("-o c").exits(0).said("too large to deploy").said("program.zks:4:");
    for name in ["contract", "A{}", "9", "É"] {
        emit(&format!("--contract {name}")).exits(2).said("must be a capital letter");
    }
    folder.zksc("program.zks --emit=stats --contract A").exits(2).said("`--contract` goes with");
}
