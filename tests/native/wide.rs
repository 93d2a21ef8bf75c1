//! Wide and modular numbers at the edges of their words and of their types. The two engines share no arithmetic.

use zksc_base::{BigUint, Field, Value, big};

use crate::arithmetic::{binary_cases, check};

/// Moduli of one word and of several, which fill their last word or barely reach it.
const MODULI: [&str; 4] =
    ["7", "18446744073709551557", "18446744073709551629", "340282366920938463463374607431768211297"];

/// Those of the usual edges that are at most `highest`.
fn edges(highest: &BigUint) -> Vec<BigUint> {
    let bits = highest.bits();
    let powers = [63, 64, bits / 2, bits - 1].map(|power| BigUint::ONE << power);
    let small = [0, 1, 2, 7, bits - 1, bits].map(BigUint::from);
    let large =
        [big::highest(64), (-Field::from(1)).into(), BigUint::from(-Field::from(1)) + 1u8, highest.clone()];
    let values = small.into_iter().chain(powers).chain(large).chain([highest / 3u8 * 2u8]);
    values.filter(|value| value <= highest).collect()
}

fn values(highest: &BigUint, is_big: bool) -> Vec<Value> {
    let value = |value| if is_big { Value::Big(value) } else { Value::Int(i128::try_from(value).unwrap()) };
    edges(highest).into_iter().map(value).collect()
}

fn printing(forms: &[&str]) -> Vec<String> {
    forms.iter().map(|form| format!("print({form});")).collect()
}

fn casts() -> Vec<String> {
    let types = ["u1", "u64", "int", "u65", "u254", "u300", "field"].map(String::from);
    let types = types.into_iter().chain(MODULI.map(|modulus| format!("mod<{modulus}>")));
    types.flat_map(|to| [format!("print(({to}) a);"), format!("print(({to}) (field) a);")]).collect()
}

#[test]
fn wide_operators_agree() {
    for bits in [65, 128, 255, 320, 520] {
        let (ty, values) = (format!("u{bits}"), values(&big::highest(bits), true));
        let others = printing(&["-a", "~a", "[a, b] == [b, a]", &format!("new {ty}[2]")]);
        check(&ty, &[binary_cases("b"), others].concat(), &values, &values);
        check(&ty, &[casts(), printing(&["a"; 8])].concat(), &values, &values[..1]);
    }
}

#[test]
fn modular_operators_agree() {
    for modulus in MODULI {
        let values = values(&(modulus.parse::<BigUint>().unwrap() - 1u8), true);
        let forms =
            ["a + b", "a - b", "a * b", "a / b", "-a", "a == b", "a != b", "pow(a, (u128) b)", "pow(a, 0)"];
        check(&format!("mod<{modulus}>"), &[printing(&forms), casts()].concat(), &values, &values);
    }
}

#[test]
fn negative_numbers_cast_alike() {
    let values = [i64::MIN.into(), -8, -7, -6, -1, 0, 1, 6, 7, i64::MAX.into()].map(Value::Int);
    check("int", &casts(), &values, &values[..1]);
}

#[test]
fn built_in_functions_agree() {
    let forms = [
        "mul_mod(a, a, b)",
        "mul_mod(a, ~a, b)",
        "inv_mod(a, b)",
        "pow_mod(a, ~a, b)",
        "pow_mod(a, (u130) 1 << 129, b)",
        "pow_mod(~a, (u8) 0, b)",
        "pow((field) 3, a)",
        "to_be_bytes(a)",
        "to_le_bytes(a)",
        "from_be_bytes(to_le_bytes(a))",
        "from_le_bytes(to_le_bytes(a))",
    ];
    for bits in [8, 24, 64, 72, 256] {
        let values = values(&big::highest(bits), bits > 64);
        check(&format!("u{bits}"), &printing(&forms), &values, &values);
    }
}
