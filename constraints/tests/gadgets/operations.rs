//! Each gadget admits exactly the right outputs, whatever the witness.

use zksc_ir::circuit::BINARY_NAMES;

use super::*;
use zksc_constraints::table::Table;

/// `%r` is defined by `operation`: on every path, and then under a guard.
fn check_both_ways(params: &str, operation: &str, zero: &str) {
    check(&format!("circuit @t({params}) {{ %r = {operation} return %r }}"));
    check(&format!(
        "circuit @t(secret %g: bool, {params}) {{ %r = {operation} if %g %s = select %g, %r, {zero} return %s }}"
    ));
}

fn zero_of(op: BinaryOp, ty: &str) -> String {
    use BinaryOp::*;
    if matches!(op, Eq | Ne | Lt | Le | Gt | Ge) { "false".into() } else { format!("{ty} 0") }
}

fn can_fail(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Add | Sub | Mul | Div | Rem | Shl | Shr | Rotl | Rotr)
}

fn check_integer_operators(ty: &str, constants: &[i32]) {
    for (op, name) in BINARY_NAMES {
        let mut forms = vec![(format!("secret %a: {ty}, secret %b: {ty}"), format!("{name} %a, %b"))];
        forms.push((format!("secret %a: {ty}"), format!("{name} %a, %a")));
        for constant in constants {
            forms.push((format!("secret %a: {ty}"), format!("{name} %a, {ty} {constant}")));
            forms.push((format!("secret %a: {ty}"), format!("{name} {ty} {constant}, %a")));
        }
        for (params, operation) in forms {
            if can_fail(op) {
                check_both_ways(&params, &operation, &zero_of(op, ty));
            } else {
                check(&format!("circuit @t({params}) {{ %r = {operation} return %r }}"));
            }
        }
    }
    for name in ["neg", "not"] {
        check_both_ways(&format!("secret %a: {ty}"), &format!("{name} %a"), &format!("{ty} 0"));
    }
}

#[test]
fn unsigned_operators() {
    check_integer_operators("u3", &[0, 2, 5]);
}

#[test]
fn signed_operators() {
    check_integer_operators("i3", &[-4, -1, 2]);
}

#[test]
fn shifts_at_a_width_that_is_a_power_of_two() {
    for (name, ty) in ["shl", "shr", "rotl", "rotr"].into_iter().flat_map(|name| [(name, "u4"), (name, "i4")])
    {
        check(&format!("circuit @t(secret %a: {ty}, secret %n: i3) {{ %r = {name} %a, %n return %r }}"));
    }
}

#[test]
fn field_and_bool_operators() {
    for (name, zero) in
        [("add", "field 0"), ("sub", "field 0"), ("mul", "field 0"), ("div", "field 0"), ("eq", "false")]
    {
        for operands in ["%a, %b", "%a, field 0", "%a, field 3", "field 0, %b"] {
            check_both_ways("secret %a: field, secret %b: field", &format!("{name} {operands}"), zero);
        }
    }
    for name in ["and", "or", "xor", "eq", "ne"] {
        check(&format!("circuit @t(secret %a: bool, secret %b: bool) {{ %r = {name} %a, %b return %r }}"));
    }
}

/// Its caller answers for the divisor, as the assertion does here.
#[test]
fn a_hinted_quotient() {
    for operands in ["%a, %b", "field 0, %b", "%a, field 3"] {
        let (params, check_first) = ("secret %a: field, secret %b: field", "%n = ne %b, field 0  assert %n");
        check(&format!("circuit @t({params}) {{ {check_first} %r = quotient {operands} return %r }}"));
        check(&format!(
            "circuit @t(secret %g: bool, {params}) {{ {check_first} if %g %r = quotient {operands} if %g
               %s = select %g, %r, field 0 return %s }}"
        ));
    }
}

#[test]
fn casts_and_bounds() {
    for from in ["bool", "u2", "u4", "i2", "i4", "field"] {
        let params = format!("secret %a: {from}");
        for to in ["u3", "i3", "field"] {
            check_both_ways(&params, &format!("cast %a : {to}"), &format!("{to} 0"));
        }
        for limit in 1..=11 {
            check_both_ways(&params, &format!("below %a, {limit} : u4"), "u4 0");
        }
    }
}

#[test]
fn a_value_under_a_false_guard_is_still_of_its_type() {
    for operation in
        ["add %a, %b", "mul %a, %b", "div %a, %b", "rem %a, %b", "shl %a, %b", "shr %a, %b", "neg %a"]
    {
        let text = format!(
            "circuit @t(secret %g: bool, secret %a: i3, secret %b: i3) {{ %r = {operation} if %g return %r }}"
        );
        let subject = Subject::new(&parse(&text), &options(2));
        let found = subject.admitted(&System::new(&subject.compiled.r1cs), &[], &|_| false);
        let untaken: Vec<_> = found.inputs.iter().filter(|all| all[0] == Field::ZERO).collect();
        assert!(!found.guessed && untaken.len() == 64, "{operation}");
        assert!(untaken.iter().all(|all| (-4..4).any(|value| all[3] == value.into())), "{operation}");
    }
}

#[test]
fn asserted_conditions() {
    let params = "secret %g: bool, secret %a: u2, secret %b: u2";
    for (_, name) in BINARY_NAMES.iter().filter(|&&(op, _)| zero_of(op, "") == "false") {
        for operands in ["%a, %b", "%a, u2 2", "u2 0, %b", "u2 3, %b", "%a, %a"] {
            for assertion in
                ["assert %c", "assert %n", "assert %c if %g", "assert %n if %g", "assert %n return %c"]
            {
                check(&format!("circuit @t({params}) {{ %c = {name} {operands} %n = not %c {assertion} }}"));
            }
        }
    }
    let joined = ["and %x, %y", "or %x, %y", "xor %x, %y", "select %h, %x, %y"].map(String::from).into_iter();
    let arms = ["%y, true", "%y, false", "true, %y", "false, %y"].map(|arms| format!("select %x, {arms}"));
    for condition in joined.chain(arms) {
        for assertion in ["assert %c", "assert %n", "assert %c if %g", "assert %n if %g"] {
            check(&format!(
                "circuit @t({params}, secret %h: bool) {{
                   %x = lt %a, %b  %y = eq %a, u2 1  %c = {condition}  %n = not %c  {assertion} }}"
            ));
        }
    }
}

#[test]
fn long_conjunctions() {
    for name in ["and", "or"] {
        check(&format!(
            "circuit @t(secret %b: bool[6]) {{
               %p = {name} %b[0], %b[1]  %n = not %b[2]  %q = {name} %p, %n  %s = {name} %b[3], %b[4]
               %u = {name} %q, %s  %r = {name} %u, %b[5]  return %r }}"
        ));
    }
}

#[test]
fn several_equalities_are_one_test() {
    check(
        "circuit @t(secret %a: u2[2], secret %b: u2[2], secret %c: i2) {
           %x = eq %a[0], %b[0]  %y = eq %a[1], %b[1]  %z = eq %c, i2 -1  %p = and %x, %y  %r = and %p, %z  return %r }",
    );
    check(
        "circuit @t(secret %a: u2, secret %f: field) {
           %x = eq %a, u2 1  %y = eq %f, field 4  %r = and %x, %y  return %r }",
    );
}

#[test]
fn comparisons_with_a_constant_reuse_the_bits() {
    for operands in ["%a, u7 2", "u7 3, %a", "%a, u7 1"] {
        check(&format!("circuit @t(secret %a: u7) {{ %r = lt {operands} return %r }}"));
    }
}

#[test]
fn every_function_of_three_bits() {
    for table in 0..=255_u8 {
        let leaf = |point: usize| if Table(table).at(point) { "true" } else { "false" };
        let low =
            (0..4).map(|pair| format!("%l{pair} = select %x, {}, {}", leaf(2 * pair + 1), leaf(2 * pair)));
        let text = format!(
            "circuit @t(secret %x: bool, secret %y: bool, secret %z: bool) {{ {}
               %m0 = select %y, %l1, %l0  %m1 = select %y, %l3, %l2  %r = select %z, %m1, %m0  return %r }}",
            low.collect::<Vec<_>>().join(" ")
        );
        let subject = Subject::new(&parse(&text), &options(2));
        subject.check_exact(&[]);
        assert!(subject.compiled.r1cs.constraints() <= 4 || Table(table).needs_two(), "{table:#x}");
    }
    assert_eq!((0..=255).filter(|&table| Table(table).needs_two()).count(), 64);
}

#[test]
fn lookups_and_indexed_writes() {
    for length in 1..=9 {
        let list = |entry: &dyn Fn(usize) -> String| (0..length).map(entry).collect::<Vec<_>>().join(", ");
        let constants = list(&|k| format!("u8 {}", (k * k * 37 + 5) % 256));
        let mixed = list(&|k| ["%a", "%b", "u2 3"][k * k % 5 % 3].into());
        let cases: String =
            (0..length).map(|k| format!("%e{k} = eq %i, u4 {k} %w{k} = select %e{k}, %a, %b ")).collect();
        let head = format!(
            "circuit @t(secret %n: i5, secret %a: u2, secret %b: u2) {{ %i = below %n, {length} : u4"
        );
        check(&format!(
            "circuit @t(secret %n: i5) {{ %i = below %n, {length} : u4 %r = lookup %i, ({constants}) return %r }}"
        ));
        check(&format!("{head} %r = lookup %i, ({mixed}) return %r }}"));
        if length <= 5 {
            check(&format!(
                "{head} {cases} %r = lookup %i, ({mixed}) return %r, {} }}",
                list(&|k| format!("%w{k}"))
            ));
        }
    }
}

#[test]
fn bits_of_a_field() {
    for count in 1..=3 {
        let parts: String = (0..count).map(|k| format!("%p{k} = part %t, {k} ")).collect();
        let list = (0..count).map(|k| format!("%p{k}")).collect::<Vec<_>>().join(", ");
        check(&format!("circuit @t(secret %f: field) {{ %t = to_bits %f, {count} {parts} return {list} }}"));
        check(&format!(
            "circuit @t(secret %g: bool, secret %f: field) {{
               %t = to_bits %f, {count} if %g {parts} %n = from_bits ({list}) %r = select %g, %n, field 9 return %r }}"
        ));
    }
}

/// Two rounds in the manner of SHA-2, which pack their sums.
pub const ROUNDS: &str = "circuit @t(secret %e: u2, secret %f: u2, secret %g: u2, secret %h: u2) {
    %x0 = xor %f, %g  %y0 = and %e, %x0  %c0 = xor %y0, %g  %u = wrapping_add %c0, %h
    %x1 = xor %e, %f  %y1 = and %u, %x1  %c1 = xor %y1, %f  %v = wrapping_add %c1, %g
    %p0 = or %f, %g  %q0 = and %e, %p0  %r0 = and %f, %g  %m0 = or %q0, %r0  %a = wrapping_sub %h, %m0
    %p1 = or %e, %f  %q1 = and %a, %p1  %r1 = and %e, %f  %m1 = or %q1, %r1  %b = wrapping_add %m1, %v
    return %v, %b }";

pub const PRODUCTS: &str = "circuit @t(secret %a: u3, secret %b: u3) {
    %s = rotl %a, u3 1  %x = xor %a, %b  %y = or %s, %b  %r = wrapping_add %x, %y  return %r }";

#[test]
fn fused_sums() {
    for (text, step, saved) in [(ROUNDS, "pack-sums", 4), (PRODUCTS, "pair-products", 3)] {
        check(text);
        let size = |skip: &[&str]| {
            count(
                &parse(text),
                &Options { skip: skip.iter().map(|&name| name.into()).collect(), ..options(2) },
            )
        };
        assert_eq!(size(&[step]), size(&[]).map(|size| size + saved), "{step}");
    }
}

#[test]
fn a_shared_sum_is_respelled() {
    check(
        "circuit @t(secret %a: u2, secret %b: u2, secret %c: u2, secret %d: u2) {
           %s = wrapping_add %a, %b  %t = wrapping_add %s, %c  %u = wrapping_add %t, %b
           %e = wrapping_add %d, %u  %f = wrapping_add %u, %a  return %e, %f }",
    );
}

#[test]
fn words_cross_templates() {
    let text = "template @mix(%g: bool, %a: i2, %b: i2) { %x = xor %a, %b  %s = add %x, %b if %g  return %x, %s, %a }
        template @square(%f: field) { %r = mul %f, %f  return %r }
        template @twice(%f: field) { %c = call @square(%f) %p = part %c, 0 %d = call @square(%p) %r = part %d, 0 return %r }
        circuit @t(secret %g: bool, secret %a: i2, secret %b: i2) {
          %c = call @mix(%g, %a, %b)  %x = part %c, 0  %s = part %c, 1  %k = part %c, 2
          %d = call @mix(%g, %s, %x)  %y = part %d, 0  %z = and %y, %k  %r = select %g, %z, %x
          %f = cast %r : field  %e = call @twice(%f)  %q = part %e, 0  return %r, %q }";
    check(text);
    Subject::new(&parse(text), &Options { skip: vec!["inline".into()], ..options(2) }).check_exact(&[]);
}
