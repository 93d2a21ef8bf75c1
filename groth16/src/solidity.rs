//! The verifier contract, and the arguments for it.

use ark_bn254::{Fq, Fr, G1Affine, G2Affine};
use ark_ff::{BigInt, PrimeField};

use crate::{Proof, VerifyingKey};

const TEMPLATE: &str = include_str!("verifier.sol");
/// Where the sum over the public signals stands in the pairing precompile's input.
const INPUTS_OFFSET: usize = 576;

/// With more public signals than this, their points are data that a loop reads, and not code.
const MAX_UNROLLED_SIGNALS: usize = 128;

/// Ethereum deploys no more than 24,576 bytes. A point takes 64, and the rest of the contract under 2,176.
pub const MAX_DEPLOYABLE_SIGNALS: usize = 350;

/// The name that snarkjs gives its contract.
const DEFAULT_CONTRACT: &str = "Groth16Verifier";

/// A contract that can stand in for snarkjs's. The predicate's `name` goes only into a comment.
///
/// Solidity has no empty arrays, so without public signals `verifyProof` has no fourth parameter.
pub fn solidity(key: &VerifyingKey, name: &str, contract: &ContractName) -> String {
    let name: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    let signals = match key.public() {
        0 => String::new(),
        count => format!(",\n        uint256[{count}] calldata _pubSignals"),
    };
    let digits =
        |point: &G1Affine| g1_words(*point).map(|number| word(number.into_bigint())[2..].to_owned()).concat();
    let points: String =
        key.gamma_abc_g1[1..].iter().map(|point| format!("\n            hex\"{}\"", digits(point))).collect();
    let points = if key.public() > MAX_UNROLLED_SIGNALS {
        format!("        bytes memory points ={points};\n")
    } else {
        String::new()
    };
    TEMPLATE
        .replace("$SIGNALS", &signals)
        .replace("$POINTS", &points)
        .replace("$PRIME", &word(Fr::MODULUS))
        .replace("$KEY", &key_statements(key))
        .replace("$NAME", &name)
        .replace("$CONTRACT", &contract.0)
}

/// A name that can only name the contract. Solidity's own words, and the contract's, all start in lower case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ContractName(String);

impl Default for ContractName {
    fn default() -> Self {
        Self(DEFAULT_CONTRACT.into())
    }
}

impl std::str::FromStr for ContractName {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if is_plain && name.len() <= 128 && name.starts_with(|c: char| c.is_ascii_uppercase()) {
            return Ok(Self(name.into()));
        }
        Err("it must be a capital letter and up to 127 more letters, digits or `_`, such as `VoteVerifier`")
    }
}

/// The arguments of `verifyProof`, as `snarkjs zkey export soliditycalldata` prints them. Without public signals
/// there are three, as in the contract.
pub fn calldata(public: &[Fr], proof: &Proof) -> String {
    let quoted = |number: BigInt<4>| format!("\"{}\"", word(number));
    let pair = |[x, y]: [Fq; 2]| format!("[{}, {}]", quoted(x.into_bigint()), quoted(y.into_bigint()));
    let [b0, b1, b2, b3] = g2_words(proof.b);
    let (a, c) = (pair(g1_words(proof.a)), pair(g1_words(proof.c)));
    let points = format!("{a},[{},{}],{c}", pair([b0, b1]), pair([b2, b3]));
    let signals: Vec<_> = public.iter().map(|signal| quoted(signal.into_bigint())).collect();
    if signals.is_empty() { points } else { format!("{points},[{}]", signals.join(",")) }
}

/// The Yul that writes the key's part of the pairing precompile's input.
fn key_statements(key: &VerifyingKey) -> String {
    let mut lines = stores("-delta", 256, &g2_words(-key.delta_g2));
    lines.extend(stores("alpha", 384, &g1_words(key.alpha_g1)));
    lines.extend(stores("-beta", 448, &g2_words(-key.beta_g2)));
    let inputs = "inputs = IC[0] + the sum of signal[i] * IC[i + 1]";
    lines.extend(stores(inputs, INPUTS_OFFSET, &g1_words(key.gamma_abc_g1[0])));
    let is_loop = key.gamma_abc_g1.len() - 1 > MAX_UNROLLED_SIGNALS;
    if is_loop {
        lines.extend([
            "for { let at := 0 } lt(at, mload(points)) { at := add(at, 64) } {".into(),
            "    let signal := calldataload(add(_pubSignals, shr(1, at)))".into(),
            "    let point := add(add(points, 32), at)".into(),
            format!("    valid := and(valid, accumulate(add(pairs, {INPUTS_OFFSET}), signal, mload(point), mload(add(point, 32))))"),
            "}".into(),
        ]);
    }
    for (index, point) in key.gamma_abc_g1[1..].iter().enumerate().filter(|_| !is_loop) {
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
