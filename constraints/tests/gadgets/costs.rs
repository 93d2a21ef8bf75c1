//! What gadgets cost, and the limit on the total.

use super::*;

/// Beyond the checks of the inputs' types.
fn cost(params: &str, body: &str) -> usize {
    let size = |body| count(&parse(&format!("circuit @t({params}) {{ {body} }}")), &options(2)).unwrap();
    size(body) - size("")
}

/// `docs/constraints.md` lists these.
#[test]
fn gadgets_cost_what_the_manual_says() {
    let params = "secret %g: bool, secret %a: u32, secret %b: u32, secret %c: u32, secret %f: field, secret %n: int, secret %m: int";
    let costs = [
        ("%r = mul %f, %f", 1),
        ("%r = div field 1, %f", 1),
        ("%r = eq %a, %b", 2),
        ("%x = eq %a, %b %y = eq %n, %m %r = and %x, %y", 2),
        ("%r = select %g, %a, %b", 1),
        ("%r = add %a, %b", 32),
        ("%r = add %a, %b if %g", 33),
        ("%r = mul %a, %b", 33),
        ("%s = wrapping_add %a, %b %r = wrapping_add %s, %c", 34),
        ("%r = wrapping_mul %a, %b", 65),
        ("%r = div %a, %b", 97),
        ("%r = div %n, %m", 197),
        ("%r = div %a, u32 8", 0),
        ("%r = lt %a, %b", 33),
        ("%r = lt %a, u32 10", 8),
        ("%r = rotl %a, u32 7", 0),
        ("%i = and %b, u32 31 %r = rotl %a, %i", 68),
        ("%s = xor %a, %b %r = xor %s, %c", 32),
        ("%s = and %a, %b %r = and %s, %c", 64),
        ("%s = xor %a, %b %i = and %s, u32 3 %r = lookup %i, (%a, %b, %c, %a)", 2 + 3),
        ("%t = to_bits %f, 254 %r = part %t, 0", 307),
    ];
    let measured = costs.map(|(body, _)| (body, cost(params, &format!("{body} return %r"))));
    assert_eq!(measured, costs);
    assert_eq!(cost(params, "%r = le %a, %b assert %r"), 32);
    assert_eq!(cost(params, "%r = ne %a, %b assert %r"), 1);
    assert_eq!(cost("secret %a: field, public %b: field", "%s = mul %a, %a %r = eq %s, %b assert %r"), 1);
}

#[test]
fn a_table_of_256_constants_costs_26_beyond_its_index() {
    let table = (0..256).map(|k| format!("u8 {}", k * k * k % 251)).collect::<Vec<_>>().join(", ");
    assert_eq!(
        cost("secret %x: u8", &format!("%i = below %x, 256 : int %r = lookup %i, ({table}) return %r")),
        26
    );
}

#[test]
fn long_chains_have_linear_size() {
    for (step, per_step) in [
        ("%s@ = add %s#, %x[@]  %p@ = mul %s@, %p#", 1),
        ("%s@ = add %s#, %x[@]  %t@ = add %s@, %p#  %p@ = mul %t@, %t@", 1),
        ("%t@ = add %s#, %x[@]  %p@ = mul %t@, %t@  %s@ = add %s#, %p@", 1),
        ("%s@ = select %b[@], %x[@], %s#  %p@ = neg %s@", 2),
        ("%t@ = add %s#, %x[@]  %s@ = select %b[@], %t@, %s#  %p@ = mul %s@, %p#", 3),
    ] {
        let terms = |length: usize| {
            let steps =
                (1..length).map(|k| step.replace('@', &k.to_string()).replace('#', &(k - 1).to_string()));
            let text = format!(
                "circuit @t(secret %x: field[{length}], secret %b: bool[{length}]) {{
                   %s0 = neg %x[0]  %p0 = neg %x[0]  {}  return %p{} }}",
                steps.collect::<Vec<_>>().join("\n"),
                length - 1
            );
            let r1cs = compile(&parse(&text), &options(2)).unwrap().r1cs;
            assert!(r1cs.constraints() <= length * per_step.max(2) + length / 50, "{step}");
            r1cs.non_zeros()
        };
        assert!(terms(4000) < 5 * terms(1000), "{step}");
    }
}

#[test]
fn too_many_constraints_are_refused_before_they_are_made() {
    let doubling = (1..60).map(|k| {
        format!("template @t{k}(%x: field) {{ %c = call @t{0}(%x) %p = part %c, 0 %d = call @t{0}(%p) %r = part %d, 0 return %r }}", k - 1)
    });
    let text = format!(
        "template @t0(%x: field) {{ %r = mul %x, %x return %r }} {} circuit @t(secret %x: field) {{ %c = call @t59(%x) }}",
        doubling.collect::<Vec<_>>().join("\n")
    );
    let error = compile(&parse(&text), &options(2)).err().expect("2^59 are too many");
    assert!(error.primary.is_some() && error.notes[0].contains("--max-constraints"), "{error:?}");

    let exact = parse("circuit @t(secret %x: u8[2]) { }");
    assert_eq!(count(&exact, &Options { max_constraints: 16, ..options(2) }), Some(16));
    assert_eq!(count(&exact, &Options { max_constraints: 15, ..options(2) }), None);
}
