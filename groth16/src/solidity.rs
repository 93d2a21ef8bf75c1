//! The verifier contract, and the arguments for it.

use ark_bn254::{Fq, Fr, G1Affine, G2Affine};
use ark_ff::{BigInt, PrimeField};

use crate::{Proof, VerifyingKey};

const TEMPLATE: &str = include_str!("verifier.sol");
/// Where the sum over the public signals stands in the pairing precompile's input.
const INPUTS_OFFSET: usize = 576;

/// A contract that can stand in for snarkjs's. The name goes only into a comment.
///
/// Solidity has no empty arrays, so without public signals `verifyProof` has no fourth parameter.
pub fn solidity(key: &VerifyingKey, name: &str) -> String {
    let name: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    let signals = match key.public() {
        0 => String::new(),
        count => format!(",\n        uint256[{count}] calldata _pubSignals"),
    };
    TEMPLATE
        .replace("$SIGNALS", &signals)
        .replace("$PRIME", &word(Fr::MODULUS))
        .replace("$KEY", &key_statements(key))
        .replace("$NAME", &name)
}

/// The arguments of `verifyProof`, as `snarkjs zkey export soliditycalldata` prints them. Without public signals
/// there are three, as in the contract.
pub fn calldata(public: &[Fr], proof: &Proof) -> String {
    let quoted = |number: BigInt<4>| format!("\"{}\"", word(number));
    let pair = |[x, y]: [Fq; 2]| format!("[{}, {}]", quoted(x.into_bigint()), quoted(y.into_bigint()));
    let [b0, b1, b2, b3] = g2_words(proof.0.b);
    let (a, c) = (pair(g1_words(proof.0.a)), pair(g1_words(proof.0.c)));
    let points = format!("{a},[{},{}],{c}", pair([b0, b1]), pair([b2, b3]));
    let signals: Vec<_> = public.iter().map(|signal| quoted(signal.into_bigint())).collect();
    if signals.is_empty() { points } else { format!("{points},[{}]", signals.join(",")) }
}

/// The Yul that writes the key's part of the pairing precompile's input.
fn key_statements(VerifyingKey(key): &VerifyingKey) -> String {
    let mut lines = stores("-delta", 256, &g2_words(-key.delta_g2));
    lines.extend(stores("alpha", 384, &g1_words(key.alpha_g1)));
    lines.extend(stores("-beta", 448, &g2_words(-key.beta_g2)));
    let inputs = "inputs = IC[0] + the sum of signal[i] * IC[i + 1]";
    lines.extend(stores(inputs, INPUTS_OFFSET, &g1_words(key.gamma_abc_g1[0])));
    for (index, point) in key.gamma_abc_g1[1..].iter().enumerate() {
        let signal = format!("calldataload(add(_pubSignals, {}))", 32 * index);
        lines.extend([
            format!("valid := and(valid, accumulate(add(pairs, {INPUTS_OFFSET}), {signal},"),
            format!("    {},", word(point.x.into_bigint())),
            format!("    {}))", word(point.y.into_bigint())),
        ]);
    }
    // Last, because `accumulate` works in this place.
    lines.extend(stores("-gamma", INPUTS_OFFSET + 64, &g2_words(-key.gamma_g2)));
    lines.iter().map(|line| format!("            {line}\n")).collect()
}

fn stores(comment: &str, offset: usize, words: &[Fq]) -> Vec<String> {
    let store =
        |(at, value): (usize, &Fq)| format!("mstore(add(pairs, {at}), {})", word(value.into_bigint()));
    [format!("// {comment}")].into_iter().chain((offset..).step_by(32).zip(words).map(store)).collect()
}

fn g1_words(point: G1Affine) -> [Fq; 2] {
    [point.x, point.y]
}

/// The EVM puts the imaginary part first.
fn g2_words(point: G2Affine) -> [Fq; 4] {
    [point.x.c1, point.x.c0, point.y.c1, point.y.c0]
}

fn word(BigInt([a, b, c, d]): BigInt<4>) -> String {
    format!("0x{d:016x}{c:016x}{b:016x}{a:016x}")
}
