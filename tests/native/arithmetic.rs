//! Every integer operation at the edges of every type. A constant operand takes other instructions than a variable.

use zksc_base::{IntType, Value};

use crate::agree;

const TYPES: [IntType; 5] = [IntType::INT, IntType::U8, IntType::U16, IntType::U32, IntType::U64];
/// Widths that the machine lacks, on each side of those that it has.
const ODD_WIDTHS: [u8; 5] = [1, 7, 24, 33, 63];
const OPERATORS: [&str; 16] =
    ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "<", "<=", ">", ">=", "==", "!="];
const FUNCTIONS: [&str; 5] = ["wrapping_add", "wrapping_sub", "wrapping_mul", "rotl", "rotr"];

fn edges(int: IntType) -> Vec<i128> {
    let (bits, lowest, highest) = (i128::from(int.bits), int.lowest(), int.highest());
    let values = [lowest, -7, -1, 0, 1, 2, 7, bits - 1, bits, 1 << (bits / 2), highest / 2 + 1, highest];
    values.into_iter().filter(|&value| int.contains(value)).collect()
}

/// Statements that print something of `a` alone.
fn unary_cases(int: IntType) -> Vec<String> {
    let casts = TYPES.iter().flat_map(|to| [format!("({to}) a"), format!("({to}) (field) a")]);
    let plain =
        casts.chain(["-a", "~a", "(field) a"].map(String::from)).map(|form| format!("print({form});"));
    let with_constant =
        |value| binary_cases("k").into_iter().map(move |case| format!("{{ {int} k = {value}; {case} }}"));
    plain.chain(edges(int).into_iter().flat_map(with_constant)).collect()
}

pub fn binary_cases(right: &str) -> Vec<String> {
    let infix = OPERATORS.map(|operator| format!("print(a {operator} {right});"));
    infix.into_iter().chain(FUNCTIONS.map(|function| format!("print({function}(a, {right}));"))).collect()
}

/// Runs each case on every pair of values for `a` and `b`. Some must fail, and most must not.
pub fn check(ty: &str, cases: &[String], lefts: &[Value], rights: &[Value]) {
    let (mut arms, mut inputs) = (String::new(), vec![]);
    for (case, number) in cases.iter().zip(0..) {
        arms += &format!("case {number}: {case}\n");
        for a in lefts {
            inputs.extend(rights.iter().map(|b| vec![Value::Int(number), a.clone(), b.clone()]));
        }
    }
    let text = format!("void main(int which, {ty} a, {ty} b) {{ switch (which) {{\n{arms}}} }}");
    let failures = agree(&text, &inputs).iter().filter(|(_, outcome)| outcome.is_err()).count();
    assert!((1..inputs.len() / 2).contains(&failures), "{failures} of {} failed", inputs.len());
}

#[test]
fn edge_values_agree() {
    for int in TYPES.into_iter().chain(ODD_WIDTHS.map(IntType::unsigned)) {
        let values: Vec<_> = edges(int).into_iter().map(Value::Int).collect();
        check(&int.to_string(), &unary_cases(int), &values, &[Value::Int(0)]);
        check(&int.to_string(), &binary_cases("b"), &values, &values);
    }
}
