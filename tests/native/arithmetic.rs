//! Every integer operation at the edges of every type. A constant operand takes other instructions than a variable.

use zksc_base::{IntType, Value};

use crate::agree;

const TYPES: [IntType; 5] = [IntType::INT, IntType::U8, IntType::U16, IntType::U32, IntType::U64];
const OPERATORS: [&str; 16] = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "<", "<=", ">", ">=", "==", "!="];
const FUNCTIONS: [&str; 5] = ["wrapping_add", "wrapping_sub", "wrapping_mul", "rotl", "rotr"];

fn edges(int: IntType) -> Vec<i128> {
    let (bits, lowest, highest) = (i128::from(int.bits), int.lowest(), int.highest());
    let values = [lowest, -7, -1, 0, 1, 2, 7, bits - 1, bits, 1 << (bits / 2), highest / 2 + 1, highest];
    values.into_iter().filter(|&value| int.contains(value)).collect()
}

fn forms(int: IntType) -> Vec<String> {
    let with = |right: String| {
        let infix = OPERATORS.map(|operator| format!("a {operator} {right}"));
        infix.into_iter().chain(FUNCTIONS.map(|function| format!("{function}(a, {right})")))
    };
    let constants = edges(int).into_iter().map(|value| format!("({value})"));
    let casts = TYPES.iter().flat_map(|to| [format!("({to}) a"), format!("({to}) (field) a")]);
    let others = ["-a", "~a", "(field) a"].map(String::from);
    constants.flat_map(with).chain(casts).chain(others).chain(with("b".into())).collect()
}

#[test]
fn edge_values_agree() {
    for int in TYPES {
        let (mut cases, mut inputs) = (String::new(), vec![]);
        for (number, form) in forms(int).iter().enumerate() {
            cases += &format!("case {number}: print({form});\n");
            let rights = if form.trim_end_matches(')').ends_with('b') { edges(int) } else { vec![0] };
            for a in edges(int) {
                inputs.extend(rights.iter().map(|&b| [number as i128, a, b].map(Value::Int).to_vec()));
            }
        }
        let text = format!("void main(int which, {int} a, {int} b) {{ switch (which) {{\n{cases}}} }}");
        let failures = agree(&text, &inputs).iter().filter(|(_, outcome)| outcome.is_err()).count();
        assert!((1..inputs.len() / 2).contains(&failures), "{failures} of {} failed", inputs.len());
    }
}
