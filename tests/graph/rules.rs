//! Every rewrite rule, checked against the language's arithmetic and then on the real constraints.

use std::collections::BTreeSet;
use std::fmt::Write;

use ark_ff::One;
use rand::SeedableRng;
use rand::rngs::StdRng;
use zksc_base::{Field, IntType};
use zksc_ir::circuit::{self, Circuit, Scalar};
use zksc_passes::optimise::rules::{ALGEBRA, CHECKED, Domain, Rule};

use crate::support::{System, force, parse, sample};

const SAMPLES: usize = 300;

/// Types whose every value is tried come first.
fn types() -> impl Iterator<Item = Scalar> {
    let widths = [1, 2, 3, 8, 64].into_iter();
    let ints = widths.flat_map(|bits| [false, true].map(|signed| Scalar::Int(IntType { bits, signed })));
    [Scalar::Bool].into_iter().chain(ints).chain([Scalar::Field])
}

fn tokens(pattern: &str) -> Vec<String> {
    pattern.replace('(', " ( ").replace(')', " ) ").split_whitespace().map(str::to_owned).collect()
}

fn variables(pattern: &str) -> BTreeSet<String> {
    tokens(pattern).iter().filter_map(|token| Some(token.strip_prefix('?')?.to_owned())).collect()
}

/// Appends the operations of the expression at the front of `tokens`, and gives its value.
fn translate(
    tokens: &mut std::slice::Iter<'_, String>,
    ty: Scalar,
    guard: &str,
    body: &mut String,
) -> Option<String> {
    match tokens.next()?.as_str() {
        ")" => return None,
        "(" => {}
        atom => return Some(atom.replace('?', "%")),
    }
    let operator = tokens.next()?;
    let operands: Vec<String> = std::iter::from_fn(|| translate(tokens, ty, guard, body)).collect();
    let operation = match operator.as_str() {
        "widen" => format!("cast {} : field", operands[0]),
        "narrow" => format!("cast {} : {ty}", operands[0]),
        _ => format!("{operator} {}", operands.join(", ")),
    };
    let name = format!("%{}", body.len());
    writeln!(body, "{name} = {operation} {guard}").unwrap();
    Some(name)
}

/// One side of a rule as a circuit whose first parameter is the guard. `ending` makes its last lines from its value.
fn side(
    rule: &Rule,
    pattern: &str,
    ty: Scalar,
    guard: &str,
    ending: impl Fn(&str) -> (String, String),
) -> Circuit {
    let declare = |name: String| {
        format!(", secret %{name}: {}", if name == "c" || name == "d" { Scalar::Bool } else { ty })
    };
    let params: String = variables(rule.left).into_iter().map(declare).collect();
    let mut body = String::new();
    let value = translate(&mut tokens(pattern).iter(), ty, guard, &mut body).expect("an expression");
    let (claim, end) = ending(&value);
    parse(&format!("circuit @rule({claim}secret %g: bool{params}) {{\n{body}{end}\n}}"))
}

fn plain(rule: &Rule, pattern: &str, ty: Scalar, guard: &str) -> Circuit {
    side(rule, pattern, ty, guard, |value| (String::new(), format!("return {value}")))
}

fn assignments(params: &[Scalar], random: &mut StdRng) -> Vec<Vec<Field>> {
    let small: Option<Vec<_>> =
        params.iter().map(|ty| ty.bounds().filter(|(low, high)| high - low < 8)).collect();
    let Some(ranges) = small else {
        return (0..SAMPLES).map(|_| params.iter().map(|&ty| sample(ty, random)).collect()).collect();
    };
    ranges.into_iter().fold(vec![vec![]], |prefixes, (low, high)| {
        let extend =
            |prefix: Vec<Field>| (low..=high).map(move |value| [&prefix[..], &[Field::from(value)]].concat());
        prefixes.into_iter().flat_map(extend).collect()
    })
}

/// With `checked`, operations may fail, and all have one guard.
fn check(rule: &Rule, checked: bool) -> Result<(), String> {
    if checked && variables(rule.left) != variables(rule.right) {
        return Err("it drops a variable, which might fail".into());
    }
    let mut random = StdRng::seed_from_u64(1);
    for ty in types().filter(|&ty| rule.domain.admits(ty)) {
        let guard = if checked { "if %g" } else { "" };
        let [left, right] = [rule.left, rule.right].map(|pattern| plain(rule, pattern, ty, guard));
        if !checked && [&left, &right].iter().any(|side| side.main.is_fallible(&[])) {
            return Err(format!("it can fail on {ty}"));
        }
        for inputs in assignments(&left.main.params, &mut random) {
            if circuit::results(&left, &inputs).ok() != circuit::results(&right, &inputs).ok() {
                return Err(format!("the sides differ on {ty} at {inputs:?}"));
            }
        }
    }
    Ok(())
}

#[test]
fn every_rule_agrees_with_the_arithmetic() {
    for (rules, checked) in [(ALGEBRA, false), (CHECKED, true)] {
        rules.iter().for_each(|rule| assert_eq!(check(rule, checked), Ok(()), "{rule:?}"));
    }
}

#[test]
fn the_checker_rejects_wrong_rules() {
    let factored = ("(add (mul ?a ?x) (mul ?b ?x))", "(mul (add ?a ?b) ?x)");
    let in_the_field = (factored.0, "(narrow (mul (add (widen ?a) (widen ?b)) (widen ?x)) ?x)");
    for (domain, (left, right), checked, complaint) in [
        (Domain::Field, ("(sub (mul ?a ?x) (mul ?b ?x))", "(mul (sub ?b ?a) ?x)"), false, "differ"),
        (Domain::Bits, ("(and (xor ?a ?x) (xor ?b ?x))", "(xor (and ?a ?b) ?x)"), false, "differ"),
        // These three are wrong only in when they fail.
        (Domain::Unsigned, factored, true, "differ"),
        (Domain::Integer, in_the_field, true, "differ"),
        (Domain::Unsigned, ("(sub (add ?a ?b) ?b)", "(add (sub ?a ?b) ?b)"), true, "differ"),
        (Domain::Unsigned, factored, false, "can fail"),
        (Domain::Unsigned, ("(add ?a (sub ?b ?b))", "?a"), true, "drops"),
    ] {
        let verdict = check(&Rule { domain, left, right }, checked);
        assert!(verdict.as_ref().is_err_and(|why| why.contains(complaint)), "{left} = {right}: {verdict:?}");
    }
}

/// Both the rule's right side, and whatever the pass makes of its left, must accept the left's value and no other.
#[test]
fn no_rule_lets_a_forged_result_through() {
    let mut random = StdRng::seed_from_u64(2);
    let tables = [(ALGEBRA, "saturate"), (CHECKED, "factor-checked")];
    for (rule, pass) in
        tables.into_iter().flat_map(|(rules, pass)| rules.iter().map(move |rule| (rule, pass)))
    {
        let candidates = [Scalar::Int(IntType::U8), Scalar::Field, Scalar::Bool];
        let ty = candidates.into_iter().find(|&ty| rule.domain.admits(ty)).expect("a type");
        let meaning = plain(rule, rule.left, ty, "");
        let claimed = |value: &str| {
            let end = format!("%wide = cast {value} : field\n%same = eq %wide, %claim\nassert %same");
            ("public %claim: field, ".to_owned(), end)
        };
        let [left, right] = [rule.left, rule.right].map(|pattern| side(rule, pattern, ty, "", claimed));
        for system in [force(pass, left), right].iter().map(System::new) {
            for _ in 0..20 {
                let inputs: Vec<Field> =
                    meaning.main.params.iter().map(|&ty| sample(ty, &mut random)).collect();
                let with = |claim: Field| [&[claim], &inputs[..]].concat();
                let Ok(results) = circuit::results(&meaning, &inputs) else {
                    assert!((0..256).all(|claim| !system.accepts(&with(claim.into()))), "{rule:?}");
                    continue;
                };
                let (truth, lie) = (results[0], Field::one() - results[0]);
                assert!(system.accepts(&with(truth)), "{rule:?}");
                assert!(
                    !system.accepts(&with(lie)) && !system.accepts_swapped_claim(&with(truth), lie),
                    "{rule:?}"
                );
            }
        }
    }
}
