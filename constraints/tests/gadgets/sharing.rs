//! Gadgets that several nodes share: a ladder of comparisons, the products of an index's bits, and a decomposition.

use super::support::memory::cells;
use super::*;

fn comparisons(ty: &str, constants: std::ops::Range<i32>, operators: &[&str]) -> String {
    let tests: Vec<_> =
        constants.flat_map(|value| operators.iter().map(move |operator| (operator, value))).collect();
    let line =
        |(at, (operator, value)): (usize, &(&&str, i32))| format!("%c{at} = {operator} %x, {ty} {value}\n");
    let body: String = tests.iter().enumerate().map(line).collect();
    format!("circuit @t(secret %x: {ty}) {{ {body} return {} }}", cells("%c#", tests.len()))
}

#[test]
fn comparisons_with_many_constants() {
    let all = ["lt", "le", "gt", "ge", "eq", "ne"];
    for text in [
        comparisons("u3", 0..8, &all),
        comparisons("u5", 0..6, &all),
        comparisons("i5", -3..4, &all),
        comparisons("u6", 20..45, &["eq"]),
    ] {
        let circuit = parse(&text);
        let apart = Options { skip: vec!["selectors".into()], ..options(2) };
        assert!(count(&circuit, &options(2)) < count(&circuit, &apart), "{text}");
        Subject::new(&circuit, &options(2)).check_exact(&[]);
    }
}

#[test]
fn tables_that_share_an_index() {
    for length in [13, 16, 21] {
        let entry = |table: usize, at: usize| {
            format!("u8 {}", if table == 0 { at / 4 % 2 } else { (at * at * table + 3) % 251 })
        };
        let read = |table| {
            format!(
                "%r{table} = lookup %i, ({})\n",
                (0..length).map(|at| entry(table, at)).collect::<Vec<_>>().join(", ")
            )
        };
        let reads: String = (0..6).map(read).collect();
        let text = format!(
            "circuit @t(secret %n: u5) {{ %i = below %n, {length} : int {reads} return {} }}",
            cells("%r#", 6)
        );
        Subject::new(&parse(&text), &options(2)).check_exact(&[]);
    }
}

#[test]
fn a_field_has_the_bits_of_the_wide_integer_that_it_is_cast_from() {
    for count in [2, 3, 200, 254] {
        for (sum, split) in [("", ""), ("if %g", "if %g"), ("", "if %g")] {
            let circuit = parse(&format!(
                "circuit @t(secret %a: u3, secret %b: u3, secret %g: bool) {{
                   %x = cast %a : w3  %y = cast %b : w3  %s = add %x, %y {sum}  %f = cast %s : field
                   %t = to_bits %f, {count} {split}  %top = part %t, 1  %r = and %g, %top  return %r }}"
            ));
            Subject::new(&circuit, &options(2)).check_exact(&[]);
        }
    }
}

#[test]
fn one_decomposition_serves_every_width() {
    let two = Field::from(2);
    for widths in [[251, 252], [252, 251], [254, 200], [200, 254], [64, 200], [200, 64], [254, 8]] {
        for guards in [["", ""], ["if %g", ""], ["", "if %g"]] {
            let [first, second] =
                [0, 1].map(|at| format!("%t{at} = to_bits %x, {} {}", widths[at], guards[at]));
            let circuit = parse(&format!(
                "circuit @t(secret %x: field, secret %g: bool) {{ {first} {second} %a = part %t0, 7  %b = part %t1, 7
                   %both = and %a, %b  %r = and %g, %both return %r }}"
            ));
            let subject = Subject::new(&circuit, &options(2));
            let (least, most) = (widths[0].min(widths[1]), widths[0].max(widths[1]));
            assert!(
                guards != ["", ""]
                    || subject.compiled.r1cs.constraints()
                        <= most as usize + if most == 254 { 60 } else { 6 }
            );
            for x in [
                128.into(),
                two.pow([least]) - Field::ONE,
                two.pow([least]),
                two.pow([most - 1]),
                -Field::ONE,
            ] {
                for guard in [Field::ZERO, Field::ONE] {
                    subject.check_honest(&[x, guard]);
                    let witness = subject
                        .compiled
                        .recipe
                        .run(&subject.expected(&[x, guard]).unwrap_or(vec![x, guard, Field::ZERO]));
                    let doubts = zksc_determined::in_doubt(&subject.compiled.r1cs, &witness, 1..=2, 3..4);
                    assert_eq!(
                        doubts.ok(),
                        subject.expected(&[x, guard]).map(|_| vec![]),
                        "{x} and {guard} in {circuit}"
                    );
                }
            }
        }
    }
}
