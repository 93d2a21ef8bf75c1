//! Adding an unused class, override or function never changes what a circuit accepts without a diagnostic.
//!
//! The other properties cannot see a check that inference takes off the prove side, since both engines share the labels.
//! This one compares two programs, and so two runs of inference.

use ark_ff::Zero;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use zksc::pipeline::{self, Source};
use zksc_base::{ClassId, Field, Schema, SourceMap, Value, layout};
use zksc_ir::circuit::{self, Circuit};

use crate::{generate, on_threads, values};

const PROGRAMS: u64 = 600;
const STATEMENTS: usize = 24;

struct Compiled {
    schema: Schema,
    circuits: Vec<Circuit>,
    warnings: usize,
}

fn compile(text: &str) -> Option<Compiled> {
    let mut sources = SourceMap::default();
    let file = sources.add("unused.zks", text);
    let source = Source::analyse(&mut sources, file).ok()?;
    let projection = source.project().expect("the front end has accepted it");
    let circuits =
        source.schema().predicate_ids().map(|id| projection.unroll(id, &pipeline::options(0)).ok());
    Some(Compiled {
        circuits: circuits.collect::<Option<_>>()?,
        schema: source.schema().clone(),
        warnings: source.program.warnings.len(),
    })
}

/// The same value in a program whose classes have other numbers.
fn renumbered(value: &Value, from: &Schema, to: &Schema) -> Value {
    let all = |parts: &[Value]| parts.iter().map(|part| renumbered(part, from, to)).collect();
    match value {
        Value::Array(parts) => Value::Array(all(parts)),
        Value::Object(class, parts) => {
            let same = to.classes.iter().position(|other| other.name == from.class(*class).name);
            Value::Object(ClassId::new(same.unwrap()), all(parts))
        }
        _ => value.clone(),
    }
}

#[derive(Debug, PartialEq)]
enum Outcome {
    Refused,
    Warned,
    Same,
    ChangedInSilence,
}

fn compare(before: &Compiled, after: Option<Compiled>, rng: &mut StdRng) -> Outcome {
    let Some(after) = after else { return Outcome::Refused };
    for (old, new) in before.circuits.iter().zip(&after.circuits) {
        for _ in 0..STATEMENTS {
            let (mut old_scalars, mut new_scalars) = (vec![], vec![]);
            let given: Vec<_> =
                old.inputs.iter().map(|input| values::any(rng, &before.schema, &input.ty)).collect();
            for (input, value) in old.inputs.iter().zip(&given) {
                layout::flatten(&before.schema, &input.ty, value, &mut old_scalars);
            }
            for input in &new.inputs {
                match old.inputs.iter().position(|other| other.name == input.name) {
                    Some(same) => layout::flatten(
                        &after.schema,
                        &input.ty,
                        &renumbered(&given[same], &before.schema, &after.schema),
                        &mut new_scalars,
                    ),
                    None => new_scalars.extend(vec![Field::zero(); input.width]),
                }
            }
            if circuit::evaluate(old, &old_scalars).is_ok() != circuit::evaluate(new, &new_scalars).is_ok() {
                return if after.warnings > before.warnings {
                    Outcome::Warned
                } else {
                    Outcome::ChangedInSilence
                };
            }
        }
    }
    Outcome::Same
}

/// A program whose one check is reached in some way, and something to add to it.
struct Case {
    program: String,
    addition: String,
}

/// `mark` goes before the block's statement.
fn case(rng: &mut StdRng, mark: &str) -> Case {
    let mut pick = |options: &[&'static str]| *options.choose(rng).unwrap();
    let check = pick(&[
        "assert a <= b;",
        "if (a > b) fail \"no\";",
        "u8 t = b - a;",
        "to_bits<2>((field) a);",
        "bool t = [true; 3][a];",
        "u8 t = a / b;",
    ]);
    let body =
        pick(&["CHECK return 0;", "return free(a, b);", "return this.inner();", "return super.inner();"])
            .replace("CHECK", check);
    let object = pick(&[
        "pay",
        "new Payment(x, y)",
        "new Heir(x, y)",
        "local",
        "(Tx) pay",
        "made(x, y)",
        "new Order(pay).payment",
    ]);
    let call = pick(&["(@).check()", "through(@)", "((Payment) (@)).check()"]).replace('@', object);
    let statement = pick(&[
        "$;",
        "int t = $;",
        "if (x > 1) $;",
        "for (int i = 0; i < 2; i++) $;",
        "both(x, y, pay);",
        "if ($ == 0) print(1);",
    ]);
    let (statement, in_dual) = (statement.replace('$', &format!("{mark}{call}")), format!("{mark}{call};"));
    let program = format!(
        "class Tx {{ u8 a; u8 b; int check() {{ return 0; }} int inner() {{ {check} return 0; }} }}
         class Payment extends Tx {{ int check() {{ {body} }} }}
         class Heir extends Payment {{}}
         class Order {{ Payment payment; }}
         int free(u8 a, u8 b) {{ {check} return 0; }}
         int through(Tx tx) {{ return tx.check(); }}
         Payment made(u8 a, u8 b) {{ return new Heir(a, b); }}
         dual void both(u8 x, u8 y, Payment pay) {{ Tx local = new Payment(x, y); {in_dual} }}
         void main(u8 x, u8 y, Payment pay) {{
           compute and_prove p with pub (x, y, pay) {{ Tx local = new Payment(x, y); {statement} }};
         }}"
    );
    let parent = pick(&["Tx", "Tx", "Payment", "Heir", "Order"]);
    Case {
        program,
        addition: addition(
            rng,
            parent,
            if parent == "Order" { &[] } else { &["int check()", "int inner()"] },
        ),
    }
}

/// A subclass that nothing makes, or that only a function that nothing calls could.
fn addition(rng: &mut StdRng, parent: &str, methods: &[&str]) -> String {
    let method = methods.choose(rng).filter(|_| rng.gen_bool(0.6));
    let mut pick = |options: &[&'static str]| *options.choose(rng).unwrap();
    let member = match method {
        Some(method) => pick(&[
            "C @ { return 1; }",
            "@ { print(1); return 1; }",
            "@ { C int t = 1; return t; }",
            "@ { return 1; }",
            "P @ { return 1; }",
        ])
        .replace('@', method),
        None => pick(&["string text;", "mut int count;", "int[] log;", "ref int cell;", ""]).into(),
    };
    let function = pick(&[
        "",
        "",
        "void unused() { print(load<@>(\"file\")); }",
        "C int unused(int x) { assert x > 0; return x; }",
    ]);
    let name = pick(&["Aardvark", "Zebra"]);
    format!(
        "\n{}class {name} extends {parent} {{ {member} }}\n{}",
        pick(&["", "", "", "C "]),
        function.replace('@', name)
    )
}

/// `change` compiles the larger program, perhaps as a faulty compiler would.
fn outcomes(programs: u64, change: impl Fn(u64, &Case) -> Option<Compiled>) -> Vec<(Outcome, Case)> {
    let each = (0..programs).map(|seed| {
        let rng = &mut StdRng::seed_from_u64(seed);
        let case = case(rng, "");
        let before = compile(&case.program).unwrap_or_else(|| panic!("{}", case.program));
        (compare(&before, change(seed, &case), rng), case)
    });
    each.collect()
}

fn with_addition(_: u64, case: &Case) -> Option<Compiled> {
    compile(&(case.program.clone() + &case.addition))
}

#[test]
fn an_unused_declaration_keeps_each_check_or_is_reported() {
    let outcomes = outcomes(PROGRAMS, with_addition);
    if let Some((_, case)) = outcomes.iter().find(|(outcome, _)| *outcome == Outcome::ChangedInSilence) {
        panic!("{}\n// is changed by{}", case.program, case.addition);
    }
    for expected in [Outcome::Refused, Outcome::Warned, Outcome::Same] {
        let count = outcomes.iter().filter(|(outcome, _)| *outcome == expected).count() as u64;
        assert!(count > PROGRAMS / 20, "only {count} are {expected:?}");
    }
}

#[test]
fn so_does_one_added_to_any_random_program() {
    on_threads(1, || {
        let compared = (0..PROGRAMS / 4).filter(|&seed| {
            let (rng, program) = (&mut StdRng::seed_from_u64(seed), generate::program(seed));
            let before = compile(&program).unwrap_or_else(|| panic!("{program}"));
            let plain =
                before.schema.classes.iter().filter(|class| class.name.chars().all(char::is_alphanumeric));
            let Some(parent) = plain.collect::<Vec<_>>().choose(rng).copied() else { return false };
            let larger = program + &addition(rng, &parent.name, &[]);
            let outcome = compare(&before, compile(&larger), rng);
            assert_ne!(outcome, Outcome::ChangedInSilence, "{larger}");
            outcome == Outcome::Same
        });
        assert!(compared.count() as u64 > PROGRAMS / 40);
    });
}

fn assert_caught(change: impl Fn(u64, &Case) -> Option<Compiled>) {
    assert!(outcomes(PROGRAMS / 6, change).iter().any(|(outcome, _)| *outcome == Outcome::ChangedInSilence));
}

/// Writing `C` gives the labels that a compiler would infer if another class could say that a call is native.
#[test]
fn an_assertion_that_another_class_makes_native_is_caught() {
    assert_caught(|seed, plain| {
        let marked = case(&mut StdRng::seed_from_u64(seed), "C ");
        compile(&(marked.program + &plain.addition)).filter(|_| plain.program.contains("assert a <= b"))
    });
}

#[test]
fn an_overflow_check_that_leaves_with_no_warning_is_caught() {
    assert_caught(|seed, case| Some(Compiled { warnings: 0, ..with_addition(seed, case)? }));
}
