//! What a dishonest prover will try.

use ark_ff::{BigInteger, PrimeField};

use super::operations::{PRODUCTS, ROUNDS};
use super::*;

fn rejects(text: &str, forged: &[i64]) {
    for level in 0..=2 {
        let subject = Subject::new(&parse(text), &options(level));
        let mut system = System::new(&subject.compiled.r1cs);
        forged.iter().enumerate().for_each(|(input, &value)| system.fix(input, value.into()));
        let mut found = Admitted::default();
        system.solve(&mut found, &|_| true);
        assert!(found.inputs.is_empty() && !found.guessed, "{forged:?} at -O{level} in {text}");
    }
}

#[test]
fn an_input_outside_its_type() {
    rejects("circuit @t(public %x: u8) { }", &[-1]);
    rejects("circuit @t(secret %x: u8) { }", &[256]);
    rejects("circuit @t(secret %path: bool[2]) { }", &[0, 2]);
    rejects("circuit @t(secret %tag: field) { %t = below %tag, 3 : u32 }", &[3]);
}

#[test]
fn a_free_carry() {
    rejects("circuit @t(secret %a: u6, secret %b: u6) { %r = wrapping_add %a, %b return %r }", &[60, 10, 70]);
    rejects("circuit @t(secret %a: u6, secret %b: u6) { %r = wrapping_add %a, %b return %r }", &[60, 10, 7]);
}

#[test]
fn a_remainder_too_large_or_a_quotient_that_wraps() {
    let text = "circuit @t(secret %a: u6, secret %b: u6) { %r = rem %a, %b %q = div %a, %b return %r, %q }";
    rejects(text, &[47, 5, 7, 8]);
    rejects(text, &[47, 5, 1]);
    rejects(text, &[47, 5, -3, 10]);
}

#[test]
fn zero_over_zero() {
    rejects("circuit @t(secret %a: field, secret %b: field) { %r = div %a, %b return %r }", &[0, 0]);
    rejects("circuit @t(secret %a: i4, secret %b: i4) { %r = div %a, %b return %r }", &[0, 0]);
}

#[test]
fn a_selector_of_zeros() {
    let text = "circuit @t(secret %n: field) {
        %i = below %n, 3 : u2  %a = eq %i, u2 0  %b = eq %i, u2 1  %c = eq %i, u2 2  return %a, %b, %c }";
    rejects(text, &[1, 0, 0, 0]);
    rejects(text, &[3]);
}

#[test]
fn a_fact_that_holds_only_under_a_guard() {
    for fact in ["%c = le %a, u3 2 assert %c if %g", "%s = add %a, u3 5 if %g", "%i = below %a, 3 : u3 if %g"]
    {
        check(&format!(
            "circuit @t(secret %g: bool, secret %a: u3) {{ {fact} %r = add %a, u3 4 return %r }}"
        ));
    }
    check("circuit @t(secret %g: bool, secret %a: u2, secret %b: u2) { %c = eq %a, %b assert %c if %g }");
    check(
        "circuit @t(secret %g: bool, secret %x: u2[3]) {
           %c = le %x[0], %x[1] assert %c  %d = le %x[1], %x[2] assert %d if %g }",
    );
}

#[test]
fn a_fact_that_rests_on_the_check_that_it_removes() {
    for body in [
        "%c = eq %a, %b assert %c",
        "%c = eq %a, %a assert %c",
        "%i = below %a, 1 : u2  %c = eq %i, u2 0 assert %c",
        "%s = add %a, u2 3  %c = eq %s, u2 3 assert %c",
        "%c = eq %a, %b assert %c  %d = eq %b, %a assert %d",
        "%s = select %g, %a, %b  %c = eq %a, %s assert %c",
        "%s = cast %a : u3  %t = cast %s : u2  %c = eq %t, %a assert %c",
        "%s = add %a, %b  %t = add %b, %a  %c = eq %s, %t assert %c",
        "%s = add %a, %b  %t = add %b, %a  %u = select %g, %t, %a  %c = eq %s, %u assert %c",
        "%c = le %a, %b assert %c  %d = le %b, %a assert %d",
        "%c = le %a, u2 2 assert %c  %d = eq %a, %b assert %d",
    ] {
        check(&format!("circuit @t(secret %g: bool, secret %a: u2, secret %b: u2) {{ {body} }}"));
    }
    check("circuit @t(secret %a: bool, secret %b: bool) { %s = and %a, %b  %c = eq %a, %s assert %c }");
    for order in ["le", "lt"] {
        check(&format!(
            "circuit @t(secret %x: i2[4]) {{ %a = {order} %x[0], %x[1] assert %a  %b = le %x[1], %x[2] assert %b
               %c = {order} %x[2], %x[3] assert %c }}"
        ));
    }
}

#[test]
fn an_unused_public_input_keeps_its_wire() {
    let text =
        "circuit @t(public %unused: field, public %a: field, secret %b: field) { %c = eq %a, %b assert %c }";
    let r1cs = compile(&parse(text), &options(2)).unwrap().r1cs;
    assert_eq!((r1cs.wires, r1cs.public, r1cs.secret_inputs, r1cs.constraints()), (4, 2, 1, 1));
}

fn bits_of(value: ark_ff::BigInt<4>, count: usize) -> Vec<Field> {
    (0..count).map(|position| value.get_bit(position).into()).collect()
}

/// With the bits given, the solver needs no search, so this runs at the real width.
#[test]
fn the_bits_of_x_plus_p() {
    for count in [254, 256] {
        let parts: String = (0..count).map(|k| format!("%p{k} = part %t, {k} ")).collect();
        let list = |name: &dyn Fn(usize) -> String| (0..count).map(name).collect::<Vec<_>>().join(", ");
        let to = format!(
            "circuit @t(secret %f: field) {{ %t = to_bits %f, {count} {parts} return {} }}",
            list(&|k| format!("%p{k}"))
        );
        let from = format!(
            "circuit @t(secret %b: bool[{count}]) {{ %f = from_bits ({}) return %f }}",
            list(&|k| format!("%b[{k}]"))
        );
        let subjects = [&to, &from].map(|text| Subject::new(&parse(text), &options(2)));
        // Each of these first passes p - 1 at a different zero of it.
        let largest = (-Field::ONE).into_bigint();
        for position in (0..254).filter(|&position| !largest.get_bit(position)).step_by(5) {
            let mut forged = largest >> position as u32;
            forged.add_with_carry(&1_u8.into());
            let forged = forged << position as u32;
            let (bits, value) =
                (bits_of(forged, count), Field::from_le_bytes_mod_order(&forged.to_bytes_le()));
            for (subject, inputs) in subjects.iter().zip([[&[value], &bits[..]].concat(), bits]) {
                let mut system = System::new(&subject.compiled.r1cs);
                inputs.iter().enumerate().for_each(|(input, &value)| system.fix(input, value));
                let mut found = Admitted::default();
                system.solve(&mut found, &|_| true);
                assert!(found.inputs.is_empty() && !found.guessed, "bit {position} of {count}");
            }
        }
        for value in some_fields() {
            assert!(subjects[0].check_honest(&[value]));
            assert!(subjects[1].check_honest(&bits_of(value.into_bigint(), count)));
        }
    }
}

#[test]
fn removing_any_constraint_admits_a_forgery() {
    let binary =
        |ty, name| format!("circuit @t(secret %a: {ty}, secret %b: {ty}) {{ %r = {name} %a, %b return %r }}");
    let words =
        ["add", "mul", "wrapping_add", "wrapping_mul", "xor", "lt", "eq"].map(|name| binary("u2", name));
    let fields = ["mul", "div", "eq"].map(|name| binary("field", name));
    let others = [
        "circuit @t(secret %f: field) { %r = below %f, 7 : u3 return %r }",
        "circuit @t(secret %a: u3) { %r = div %a, u3 3 return %r }",
        "circuit @t(secret %x: u2[3]) { %a = le %x[0], %x[1] assert %a  %b = le %x[1], %x[2] assert %b }",
        "circuit @t(secret %g: bool, secret %f: field) { %r = cast %f : u2 if %g %s = select %g, %r, u2 0 return %s }",
        "circuit @t(secret %n: field) { %i = below %n, 3 : u2 %a = eq %i, u2 0 %b = eq %i, u2 1 %c = eq %i, u2 2 return %a, %b, %c }",
        "circuit @t(secret %b: bool[3]) { %x = xor %b[0], %b[1] %r = xor %x, %b[2] return %r }",
        "circuit @t(secret %b: bool[4]) {
           %x = select %b[0], %b[1], %b[2]  %y = select %b[3], %b[0], %b[1]
           %p = cast %x : u1  %q = cast %y : u1  %c = cast %b[2] : u1  %r = wrapping_add %p, %c  %s = wrapping_add %q, %c
           return %r, %s }",
        PRODUCTS,
    ];
    for text in words.iter().chain(&fields).map(String::as_str).chain(others) {
        let subject = Subject::new(&parse(text), &options(2));
        assert!(subject.compiled.r1cs.constraints() > 0);
        assert_eq!(subject.spare_constraints(0, &some_fields()), [0; 0], "{text}");
    }
    // The last four constraints are the packed choices and majorities.
    let packed = Subject::new(&parse(ROUNDS), &options(2));
    assert_eq!(packed.spare_constraints(packed.compiled.r1cs.constraints() - 4, &[]), [0; 0]);
}
