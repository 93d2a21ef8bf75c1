//! Wide and modular numbers: for every witness at small widths with small limbs, and against the evaluator at real ones.

use rand::Rng;
use zksc_ir::circuit::Scalar;

use super::random::seeds;
use super::support::wide::{Text, prime, random_text};
use super::*;

/// Limbs of two bits with a carry after each, and then the real ones.
fn limb_options() -> [Options; 2] {
    [Options { skip: vec!["wide-limbs".into()], ..options(2) }, options(2)]
}

/// `body` defines `%r`, of type `result`, from `%a`, `%b` and so on. `?` marks where a guard goes.
fn check_small(ty: &str, operands: usize, body: &str, result: &str) {
    let bits = parse(&format!("circuit @t() {{ %x = neg {ty} 0 }}")).main.nodes[0].ty.bits();
    let names = &["a", "b", "c"][..operands];
    let params: Vec<_> = names.iter().map(|name| format!("secret %{name}0: u{bits}")).collect();
    let casts: String = names.iter().map(|name| format!("%{name} = cast %{name}0 : {ty}\n")).collect();
    let (params, plain) = (params.join(", "), body.replace('?', ""));
    let mut texts =
        vec![format!("circuit @t({params}) {{ {casts} {plain} %o = cast %r : field return %o }}")];
    if body.contains('?') {
        let body = body.replace('?', "if %g");
        texts.push(format!(
            "circuit @t(secret %g: bool, {params}) {{ {casts} {body} %s = select %g, %r, {result} %o = cast %s : field return %o }}"
        ));
    }
    for text in texts {
        limb_options().iter().for_each(|options| Subject::new(&parse(&text), options).check_exact(&[]));
    }
}

#[test]
fn each_operator_on_small_integers_admits_only_its_result() {
    for op in ["add", "sub", "mul", "div", "rem"] {
        check_small("w3", 2, &format!("%r = {op} %a, %b ?"), "w3 0");
    }
    for op in [
        "wrapping_add",
        "wrapping_sub",
        "wrapping_mul",
        "and",
        "or",
        "xor",
        "eq",
        "ne",
        "lt",
        "le",
        "gt",
        "ge",
    ] {
        check_small("w3", 2, &format!("%r = {op} %a, %b"), "");
    }
    for op in ["shl", "shr", "rotl", "rotr"] {
        check_small("w3", 2, &format!("%r = {op} %a, %b0 ?"), "w3 0");
        check_small("w5", 1, &format!("%r = {op} %a, u8 2"), "");
    }
    for body in [
        "%r = neg %a ?",
        "%r = not %a",
        "%r = div %a, w5 3",
        "%r = rem %a, w5 4",
        "%r = mul %a, w5 5 ?",
        "%r = rem w5 9, %a ?",
    ] {
        check_small("w5", 1, body, "w5 0");
    }
    check_small("w7", 1, "%r = lt %a, w7 3", "");
}

#[test]
fn small_products_and_inverses_modulo_a_secret_admit_only_their_result() {
    check_small("w2", 3, "%r = mul_mod %a, %b, %c ?", "w2 0");
    check_small("w3", 2, "%r = mul_mod %a, %a, %b ?", "w3 0");
    check_small("w3", 2, "%r = inv_mod %a, %b ?", "w3 0");
    check_small("w3", 2, "%r = mul_mod %a, %b, w3 5", "");
    // The first remainder is not shown to be below the modulus.
    check_small("w2", 2, "%t = mul_mod %a, %a, %b ?  %r = mul_mod %t, %a, %b ?", "w2 0");
}

#[test]
fn each_operator_on_small_modular_numbers_admits_only_its_result() {
    for op in ["add", "sub", "mul", "div"] {
        check_small(
            "mod<5>",
            2,
            &format!("%r = {op} %a, %b {}", if op == "div" { "?" } else { "" }),
            "mod<5> 0",
        );
    }
    for divisor in ["%b", "%p"] {
        let body = format!("%p = mul %b, %b  %n = ne %b0, u3 0  assert %n ?  %r = quotient %a, {divisor} ?");
        check_small("mod<5>", 2, &body, "mod<5> 0");
    }
    check_small("mod<5>", 2, "%p = mul %a, %b  %r = quotient %p, mod<5> 1 ?", "mod<5> 0");
    check_small("mod<5>", 2, "%r = eq %a, %b", "");
    check_small("mod<5>", 2, "%p = mul %a, %a  %q = neg %b  %r = eq %p, %q", "");
    check_small("mod<11>", 1, "%p = mul %a, %a  %r = mul %p, %a", "");
    check_small("mod<11>", 1, "%r = div %a, mod<11> 3", "");
}

#[test]
fn small_assertions_admit_only_what_is_true() {
    for (ty, ops) in [("w3", &["eq", "ne", "lt", "le"][..]), ("mod<5>", &["eq", "ne"])] {
        for (op, other) in ops.iter().flat_map(|op| [(op, "%b".into()), (op, format!("{ty} 3"))]) {
            let product = if ty == "w3" { "wrapping_mul" } else { "mul" };
            check_small(
                ty,
                2,
                &format!("%r = {product} %a, %a  %h = {op} %r, {other}  assert %h ?"),
                &format!("{ty} 0"),
            );
        }
    }
}

#[test]
fn small_casts_and_choices_admit_only_their_result() {
    for (from, to) in [
        ("w4", "w2"),
        ("w4", "u3"),
        ("w4", "i3"),
        ("w4", "mod<5>"),
        ("mod<11>", "w3"),
        ("mod<11>", "mod<5>"),
        ("mod<5>", "mod<7>"),
    ] {
        check_small(from, 1, &format!("%r = cast %a : {to} ?"), &format!("{to} 0"));
        check_small(from, 1, &format!("%d = div %a, {from} 3  %r = cast %d : {to} ?"), &format!("{to} 0"));
    }
    check_small(
        "w2",
        2,
        "%p = cast %a : w4  %q = cast %b : w4  %s0 = add %p, %q  %r = cast %s0 : w2 ?",
        "w2 0",
    );
    check_small("w2", 2, "%j = concat (%a, %b0) : w4  %r = slice %j, 1 : u2", "");
    check_small(
        "mod<3>",
        3,
        "%i = below %c0, 3 : int  %p = mul %a, %b  %r = lookup %i, (%a, %p, mod<3> 2)",
        "",
    );
    for (from, to) in
        [("i4", "mod<5>"), ("i4", "w2"), ("field", "w3"), ("field", "mod<5>"), ("bool", "mod<3>")]
    {
        let text = format!(
            "circuit @t(secret %g: bool, secret %a: {from}) {{ %r = cast %a : {to} if %g  %s = select %g, %r, {to} 1
               %o = cast %s : field return %o }}"
        );
        limb_options()
            .iter()
            .for_each(|options| Subject::new(&parse(&text), options).check_exact(&some_fields()));
    }
}

#[test]
fn random_graphs_at_real_widths_agree_with_the_evaluator() {
    let (mut accepted, mut rejected) = (0, 0);
    for mut random in seeds(120) {
        let text = random_text(&mut random, 10);
        let options =
            if random.gen_bool(0.2) { limb_options()[0].clone() } else { options(random.gen_range(0..3)) };
        let subject = Subject::new(&text.circuit(), &options);
        for _ in 0..6 {
            *(if subject.check_verdict(&text.values(&mut random)) {
                &mut accepted
            } else {
                &mut rejected
            }) += 1;
        }
    }
    assert!(accepted.min(rejected) > 100, "{accepted} and {rejected}");
}

/// Limbs grow with each step, until something must reduce them.
#[test]
fn long_chains_stay_within_the_field() {
    for (ty, step, steps) in [
        (prime("p256"), "add X, X", 300),
        (prime("secp256k1"), "mul X, X", 12),
        (prime("bn254"), "mul X, Y", 12),
        (prime("m1279"), "mul X, X", 3),
        (prime("7"), "mul X, X", 40),
        (prime("m61"), "div Y, X", 6),
        (prime("p256"), "mul X, Y", 12),
        (Scalar::Wide(8192), "wrapping_mul X, Y", 1),
    ] {
        let mut text = Text::default();
        let (first, other) = (text.input(ty), text.input(ty));
        let last =
            (0..steps).fold(first, |value, _| text.add(step.replace('X', &value).replace('Y', &other)));
        text.result(&last, ty);
        let subject = Subject::new(&text.circuit(), &options(2));
        assert!(
            seeds(4).filter(|random| subject.check_verdict(&text.values(&mut random.clone()))).count() > 0,
            "{step}"
        );
    }
    // No check is needed here, since the sum fits. It then goes on as a modular number with limbs of over 128 bits.
    let (mut text, ty) = (Text::default(), prime("p256"));
    let small = text.input(Scalar::Wide(70));
    let first = text.add(format!("cast {small} : u256"));
    let doubled = (0..130).fold(first, |value, _| text.add(format!("add {value}, {value}")));
    let modular = text.add(format!("cast {doubled} : {ty}"));
    let (square, wide_square) = (
        text.add(format!("mul {modular}, {modular}")),
        text.add(format!("wrapping_mul {doubled}, {doubled}")),
    );
    text.result(&square, ty);
    text.result(&wide_square, Scalar::Wide(256));
    let subject = Subject::new(&text.circuit(), &options(2));
    seeds(4).for_each(|mut random| assert!(subject.check_verdict(&text.values(&mut random))));
}

/// What one more of `step` adds to a chain of `before`. `X` is the last value, and `Y` and `Z` are inputs.
fn cost_of_steps(ty: Scalar, step: &str, before: usize, more: usize) -> usize {
    let total = |steps: usize| {
        let mut text = Text::default();
        let [first, y, z] = [ty; 3].map(|ty| text.input(ty));
        let last = (0..steps)
            .fold(first, |value, _| text.add(step.replace('X', &value).replace('Y', &y).replace('Z', &z)));
        text.result(&last, ty);
        count(&text.circuit(), &options(2)).unwrap()
    };
    (total(before + more) - total(before)) / more
}

#[test]
fn products_cost_what_the_manual_says() {
    let compared = |ty: Scalar, assertion: &str| {
        let mut text = Text::default();
        let [a, b, c] = [ty; 3].map(|ty| text.input(ty));
        let product = text.add(format!("mul {a}, {b}"));
        let equal = text.add(format!("eq {product}, {c}"));
        text.add(assertion.replace('X', &equal));
        count(&text.circuit(), &options(2)).unwrap()
    };
    let modular = ["secp256k1", "p256", "bn254"].map(prime).map(|ty| {
        [
            cost_of_steps(ty, "mul X, Y", 0, 1),
            cost_of_steps(ty, "mul X, X", 2, 12),
            compared(ty, "assert X") - compared(ty, "not X"),
        ]
    });
    let wide = ["add X, Y", "mul X, Y", "div X, Y"].map(|step| cost_of_steps(Scalar::Wide(256), step, 0, 1));
    let further = cost_of_steps(Scalar::Wide(2048), "mul_mod X, X, Z", 1, 1);
    assert_eq!(
        (modular, wide, further),
        ([[341, 240, 80], [335, 224, 75], [422, 251, 105]], [258, 326, 839], 5155)
    );
}
