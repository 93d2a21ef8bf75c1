//! What compressed proofs have in common, and what it costs that they have nothing.

use serde_json::Value;
use zksc_folding::{Linking, Proof, Prover};

use crate::toy::{PARAMETERS, join, prover, prover_with, square, witness};

fn write(prover: &Prover, proof: &Proof) -> Value {
    let compressed = prover.compress(proof, &witness).unwrap();
    assert_eq!(compressed.verify(&PARAMETERS, proof.digest()), Ok(()));
    compressed.to_json()
}

fn extend(prover: &Prover, proof: &Proof) -> Proof {
    join(prover, [Some(proof), None, None]).unwrap()
}

/// The scalars and points below `json`, other than zeros.
fn elements(json: &Value) -> Vec<&str> {
    match json {
        Value::String(text) if text.bytes().any(|digit| digit != b'0') => vec![text],
        Value::Array(items) => items.iter().flat_map(elements).collect(),
        Value::Object(entries) => entries.values().flat_map(elements).collect(),
        _ => vec![],
    }
}

/// Writes the proof twice, and names the parts of the first that have an element which is anywhere in the second.
fn repeated_parts(prover: &Prover, proof: &Proof) -> Vec<String> {
    let [first, second] = [(); 2].map(|()| write(prover, proof)["snark"].take());
    let seen = elements(&second);
    assert!(seen.len() > 200);
    let is_repeated = |part: &Value| elements(part).iter().any(|element| seen.contains(element));
    let mut names = vec![];
    for (name, part) in first.as_object().unwrap() {
        match part.as_object() {
            Some(fields) => names.extend(
                fields
                    .iter()
                    .filter(|(_, value)| is_repeated(value))
                    .map(|(field, _)| format!("{name}.{field}")),
            ),
            None => names.extend(is_repeated(part).then(|| name.clone())),
        }
    }
    names
}

/// Writing a second time is also all that an observer can do who has guessed every secret.
#[test]
fn the_same_secrets_give_proofs_that_share_only_constants_and_the_claim() {
    let prover = prover();
    let one_step = square(&prover, 2);
    let not_yet_folded =
        ["r_U_secondary.comm_W", "r_U_secondary.comm_E", "r_U_primary.comm_E", "r_U_primary.u"];
    assert_eq!(repeated_parts(&prover, &one_step), [&not_yet_folded[..], &["zn"]].concat());
    assert_eq!(repeated_parts(&prover, &extend(&prover, &one_step)), ["zn"]);
    assert_eq!(prover.folded_steps(), 1 + 1 + 2 + 2);
}

/// Spartan and the inner-product argument are deterministic, so their messages differ only because of the random instances.
#[test]
fn where_linking_is_allowed_nothing_is_replayed_and_the_witness_is_still_blinded() {
    let prover = prover_with(Linking::Allowed);
    let proof = extend(&prover, &square(&prover, 2));
    let mut parts = repeated_parts(&prover, &proof);
    parts.iter_mut().for_each(|part| part.truncate(part.find('.').unwrap_or(part.len())));
    parts.dedup();
    assert_eq!(parts, ["r_U_secondary", "ri_secondary", "l_u_secondary", "r_U_primary", "ri_primary", "zn"]);
    extend(&prover, &proof);
    assert_eq!(prover.folded_steps(), 3);
}

#[test]
fn a_history_is_replayed_only_to_be_written_again() {
    let prover = prover();
    let trunk = extend(&prover, &square(&prover, 2));
    let [left, right] = [(); 2].map(|()| extend(&prover, &trunk));
    write(&prover, &left);
    assert_eq!(prover.verify(&left, &witness), Ok(()));
    assert_eq!(prover.folded_steps(), 4, "the first proof that is written replays nothing");

    let longer = extend(&prover, &extend(&prover, &left));
    assert_eq!(prover.folded_steps(), 4, "steps that would be replayed wait");
    assert_eq!(prover.verify(&longer, &witness), Ok(()));
    assert_eq!(prover.folded_steps(), 6, "verifying shows nothing, so any accumulator will do");

    write(&prover, &right);
    assert_eq!(prover.folded_steps(), 6 + 3, "the other branch was folded before, but on the same trunk");
}
