//! Every rewrite rule, checked against the language's arithmetic and then on the real constraints.

use std::collections::BTreeSet;
use std::fmt::Write;

use ark_ff::One;
use rand::SeedableRng;
use rand::rngs::StdRng;
use zksc_base::{Field, IntType};
use zksc_ir::circuit::{self, Circuit, Scalar};
use zksc_passes::optimise::rules::{ALGEBRA, Domain, Rule};
use zksc_passes::optimise::with_rules;

use crate::random;
use crate::support::{System, count, force, parse, sample};

const SAMPLES: usize = 300;
const GRAPHS: u64 = 600;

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
fn translate(tokens: &mut std::slice::Iter<'_, String>, body: &mut String) -> Option<String> {
    match tokens.next()?.as_str() {
        ")" => return None,
        "(" => {}
        atom => return Some(atom.replace('?', "%")),
    }
    let operator = tokens.next()?;
    let operands: Vec<String> = std::iter::from_fn(|| translate(tokens, body)).collect();
    let name = format!("%{}", body.len());
    writeln!(body, "{name} = {operator} {}", operands.join(", ")).unwrap();
    Some(name)
}

/// One side of a rule as a circuit. `ending` makes its last lines from its value.
fn side(rule: &Rule, pattern: &str, ty: Scalar, ending: impl Fn(&str) -> (String, String)) -> Circuit {
    let declare = |name: String| {
        format!(", secret %{name}: {}", if name == "c" || name == "d" { Scalar::Bool } else { ty })
    };
    let params: String = variables(rule.left).into_iter().map(declare).collect();
    let mut body = String::new();
    let value = translate(&mut tokens(pattern).iter(), &mut body).expect("an expression");
    let (claim, end) = ending(&value);
    parse(&format!("circuit @rule({claim}{}) {{\n{body}{end}\n}}", &params[2..]))
}

fn plain(rule: &Rule, pattern: &str, ty: Scalar) -> Circuit {
    side(rule, pattern, ty, |value| (String::new(), format!("return {value}")))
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

fn check(rule: &Rule) -> Result<(), String> {
    let mut random = StdRng::seed_from_u64(1);
    for ty in types().filter(|&ty| rule.domain.admits(ty)) {
        let [left, right] = [rule.left, rule.right].map(|pattern| plain(rule, pattern, ty));
        if [&left, &right].iter().any(|side| side.main.is_fallible(&[])) {
            return Err(format!("it can fail on {ty}"));
        }
        for inputs in assignments(&left.main.params, &mut random) {
            if circuit::results(&left, &inputs) != circuit::results(&right, &inputs) {
                return Err(format!("the sides differ on {ty} at {inputs:?}"));
            }
        }
    }
    Ok(())
}

#[test]
fn every_rule_agrees_with_the_arithmetic() {
    ALGEBRA.iter().for_each(|rule| assert_eq!(check(rule), Ok(()), "{rule:?}"));
}

#[test]
fn the_checker_rejects_wrong_rules() {
    for (domain, left, right, complaint) in [
        (Domain::Field, "(sub (mul ?a ?x) (mul ?b ?x))", "(mul (sub ?b ?a) ?x)", "differ"),
        (Domain::Bits, "(and (xor ?a ?x) (xor ?b ?x))", "(xor (and ?a ?b) ?x)", "differ"),
        (Domain::Integer, "(add (mul ?a ?x) (mul ?b ?x))", "(mul (add ?a ?b) ?x)", "can fail"),
    ] {
        let verdict = check(&Rule { domain, left, right });
        assert!(verdict.as_ref().is_err_and(|why| why.contains(complaint)), "{left} = {right}: {verdict:?}");
    }
}

/// Expressions for the rules that only prepare for others, and that random graphs seldom need.
const PREPARED: &[(Domain, &str)] = &[
    (Domain::Field, "(add (mul ?b ?x) (add (mul ?a ?x) ?y))"),
    (Domain::Integer, "(wrapping_add (wrapping_mul ?a ?b) (wrapping_mul ?a ?x))"),
    (Domain::Field, "(select ?c (eq ?a ?b) (eq ?a ?x))"),
    (Domain::Field, "(select ?c (add (mul ?a ?x) ?y) (add (mul ?b ?x) ?y))"),
    (Domain::Field, "(select ?c (sub (mul ?a ?x) ?y) (sub (mul ?b ?x) ?y))"),
    (Domain::Field, "(select ?c (neg (mul ?a ?x)) (neg (mul ?b ?x)))"),
    (Domain::Field, "(select ?c (not (eq ?a ?x)) (not (eq ?b ?x)))"),
    (Domain::Field, "(or (and ?c (eq ?a ?x)) (and (not ?c) (eq ?b ?x)))"),
    (Domain::Field, "(xor (and ?c (eq ?a ?x)) (and (not ?c) (eq ?b ?x)))"),
    (Domain::Field, "(and (or (and ?c (eq ?a ?x)) ?d) (not (or (and ?c (eq ?a ?x)) ?d)))"),
    (Domain::Field, "(select (or (eq ?a ?b) (and (not (eq ?a ?b)) ?c)) ?x ?y)"),
    (Domain::Bits, "(or (and ?a ?b) (and (not (and ?a ?b)) (and ?x ?y)))"),
    (Domain::Bits, "(and (or ?a ?b) (or (not (or ?a ?b)) (or ?x ?y)))"),
    (Domain::Bits, "(xor (xor ?a (and ?x ?y)) (xor ?b (and ?x ?y)))"),
    (Domain::Bits, "(xor (and (or ?a ?y) ?x) (and (or ?b ?z) ?x))"),
];

#[test]
fn every_rule_saves_something() {
    let cost = |circuit: &Circuit, limit: usize| Some(count(circuit)).filter(|&count| count <= limit);
    let after = |circuit: &Circuit, rules: &[Rule]| count(&with_rules(circuit.clone(), rules, &cost));
    let own = ALGEBRA.iter().map(|rule| (rule.domain, rule.left));
    let written = own.chain(PREPARED.iter().copied()).flat_map(|(domain, left)| {
        let types = [Scalar::Int(IntType::U8), Scalar::Field, Scalar::Bool].into_iter();
        types
            .filter(move |&ty| domain.admits(ty))
            .map(move |ty| plain(&Rule { domain, left, right: left }, left, ty))
    });
    let mut idle = Vec::from_iter(0..ALGEBRA.len());
    for circuit in written.chain((0..GRAPHS).map(random::graph)).map(random::folded) {
        let best = after(&circuit, ALGEBRA);
        if best < count(&circuit) {
            idle.retain(|&rule| after(&circuit, &[&ALGEBRA[..rule], &ALGEBRA[rule + 1..]].concat()) <= best);
        }
    }
    assert!(idle.is_empty(), "{:#?}", Vec::from_iter(idle.iter().map(|&rule| ALGEBRA[rule].left)));
}

/// Both the rule's right side, and whatever the pass makes of its left, must accept the left's value and no other.
#[test]
fn no_rule_lets_a_forged_result_through() {
    let mut random = StdRng::seed_from_u64(2);
    for rule in ALGEBRA {
        let candidates = [Scalar::Int(IntType::U8), Scalar::Field, Scalar::Bool];
        let ty = candidates.into_iter().find(|&ty| rule.domain.admits(ty)).expect("a type");
        let meaning = plain(rule, rule.left, ty);
        let claimed = |value: &str| {
            let end = format!("%wide = cast {value} : field\n%same = eq %wide, %claim\nassert %same");
            ("public %claim: field, ".to_owned(), end)
        };
        let [left, right] = [rule.left, rule.right].map(|pattern| side(rule, pattern, ty, claimed));
        for system in [force("saturate", left), right].iter().map(System::new) {
            for _ in 0..20 {
                let inputs: Vec<Field> =
                    meaning.main.params.iter().map(|&ty| sample(ty, &mut random)).collect();
                let with = |claim: Field| [&[claim], &inputs[..]].concat();
                let results = circuit::results(&meaning, &inputs).unwrap();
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
