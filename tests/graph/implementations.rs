//! The rules that are not patterns: tables, shifts, memories, merged bounds and sums.
//!
//! Each is applied to random programs, whatever it costs. The new graph and its constraints must then give the old
//! results and no others, and fail just where the old graph does.

use std::fmt::Write;

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use zksc_base::{BinaryOp, Field};
use zksc_ir::circuit::{self, Circuit, Op};

use crate::support::{System, count, force, force_some, optimise, sample, unroll};

/// A predicate that equates `out` with the `field` called `r`, and its graph with that as a result instead.
fn program(items: &str, params: &str, body: &str) -> (Circuit, Circuit) {
    let names: Vec<_> = params.split(", ").filter_map(|param| param.split(' ').next_back()).collect();
    let whole = unroll(&format!(
        "{items} void main(field out, {params}) {{ prove p with pub (out) priv ({}) {{ field r = 0; {body} assert out == r * r + r; }}; }}",
        names.join(", ")
    ));
    let mut open = whole.clone();
    let graph = &mut open.main;
    let claim = graph.ids().find_map(|id| match graph[id].op {
        Op::Binary(BinaryOp::Eq, out, value) if graph[out].op == Op::Param(0) => Some((id, value)),
        _ => None,
    });
    if let Some((id, value)) = claim {
        (graph.nodes[id.index()].op, graph.results) = (Op::Binary(BinaryOp::Eq, value, value), vec![value]);
    }
    (whole, open)
}

#[derive(Default, Debug)]
struct Tally {
    accepted: usize,
    refused: usize,
}

impl Tally {
    /// Gives the text of the new graph. Every eighth input is also tried on the constraints.
    fn check(
        &mut self,
        (whole, open): &(Circuit, Circuit),
        seed: u64,
        inputs: impl Iterator<Item = Vec<Field>>,
    ) -> String {
        let after = force_some("saturate", whole.clone(), seed);
        let system = System::new(&after);
        for (count, inputs) in inputs.enumerate() {
            let with = |claim: Field| [&[claim], &inputs[..]].concat();
            let truth =
                circuit::results(open, &with(0.into())).ok().and_then(|results| results.first().copied());
            // Where the old graph fails, a prover would claim whatever the new one gives.
            let claim = truth.unwrap_or_else(|| unchecked_result(&after, &with(0.into())));
            for claim in [claim, claim + Field::from(1)] {
                let expected = truth == Some(claim);
                assert_eq!(
                    circuit::evaluate(&after, &with(claim)).is_ok(),
                    expected,
                    "{inputs:?} on\n{whole}\n{after}"
                );
                assert!(
                    count % 8 != 0 || system.accepts(&with(claim)) == expected,
                    "{inputs:?} on the constraints of\n{after}"
                );
            }
            *if truth.is_some() { &mut self.accepted } else { &mut self.refused } += 1;
        }
        after.to_string()
    }

    fn has_both(&self, least: usize) {
        assert!(self.accepted >= least && self.refused >= least, "{self:?}");
    }
}

/// What the graph compares its first input with, whatever fails on the way.
fn unchecked_result(circuit: &Circuit, inputs: &[Field]) -> Field {
    let (graph, mut values) = (&circuit.main, circuit::Values::default());
    let words = inputs
        .iter()
        .zip(&graph.params)
        .map(|(&input, &ty)| zksc_ir::arith::Word::from_field(input, ty).unwrap());
    let words: Vec<_> = words.collect();
    for node in &graph.nodes {
        if let Op::Binary(BinaryOp::Eq, out, value) = node.op
            && graph[out].op == Op::Param(0)
        {
            return values.word(value).to_field();
        }
        values.0.push(values.compute(circuit, graph, node, &words).0);
    }
    0.into()
}

fn byte_function(random: &mut StdRng) -> String {
    let mut body = String::new();
    for _ in 0..random.gen_range(1..5) {
        let (a, b, k) = (random.gen_range(0..130), random.gen_range(0..256), random.gen_range(0..8));
        let conditions = [
            format!("c >= {a} && c <= {b}"),
            format!("c == {a} || c > {b}"),
            format!("c % 7 < {k}"),
            format!("c >> {k} != 0"),
        ];
        let values = [
            format!("c - {a}"),
            format!("c + {k}"),
            format!("(c >> 7) * {b}"),
            "T[c % 40]".into(),
            "T[c]".into(),
            format!("{b} / c"),
            format!("c ^ {b}"),
            a.to_string(),
        ];
        let (condition, value) = (conditions.choose(random).unwrap(), values.choose(random).unwrap());
        match random.gen_range(0..6) {
            0 => write!(body, "assert {condition};"),
            1 => write!(body, "if ({condition}) c = {value};"),
            _ => write!(body, "if ({condition}) return {value};"),
        }
        .unwrap();
    }
    let table: Vec<_> = (0..*[40, 100, 256].choose(random).unwrap()).map(|_| random.r#gen::<u8>()).collect();
    let end = ["return c;", "fail \"no\";", "return 0;"].choose(random).unwrap();
    format!("const u8[{}] T = {table:?}; u8 f(u8 c) {{ {body} {end} }}", table.len())
}

#[test]
fn a_function_of_one_byte_may_be_a_table() {
    let uses = [
        "r = (field) f(x);",
        "r = (field) (f(x) ^ y);",
        "if (g) r = (field) f(x);",
        "if (g) r = (field) f(x); else if (y > 1) r = (field) f(x / 2);",
        "r = (field) x * 3 + (field) (f(x) > 9); if (g && x < 200) r += (field) f(x + 1);",
        "r = (field) (-(int) f((u8) ((u32) x * 3 >> 2 & 63)));",
        "if (f(x) % 2 == 1) r = (field) [x, y, 5][f(y) % 4];",
        "u32 t = x < 100 ? (u32) x + 5 : 0; r = (field) t; if (g) r += (field) f(x);",
        "if (g) r += (field) (x - 48); if (y > 9) r += 1000 * (field) (x - 40 - 8); r += (field) f(x);",
        "if (g) r += (field) f(x); if (y > 9) r += 1000 * (field) f(x); assert x >= 48 && x % 7 != 3;",
    ];
    let (mut tally, mut forms) = (Tally::default(), [0; 3]);
    for seed in 0..160 {
        let mut random = StdRng::seed_from_u64(seed);
        let circuits =
            program(&byte_function(&mut random), "u8 x, u8 y, bool g", uses[seed as usize % uses.len()]);
        let inputs = (0..512).map(|at| {
            [at / 2, random.gen_range(0..256) >> (at % 8), (at + at / 8) % 2].map(Field::from).into()
        });
        let text = tally.check(&circuits, seed, inputs);
        let marks = ["table (u8", "table (field", "cast %"];
        forms
            .iter_mut()
            .zip(marks)
            .for_each(|(count, mark)| *count += usize::from(text.contains(mark) && !text.contains("lt %x")));
    }
    tally.has_both(5_000);
    assert!(forms.iter().all(|&count| count >= 10), "{forms:?}");
}

#[test]
fn reads_at_one_base_may_be_a_shift() {
    let indices = [
        "s + (I) i",
        "(I) i + s",
        "s + (I) (3 * i)",
        "s - (I) i",
        "(I) (20 + i) - s",
        "2 * s + (I) i",
        "s + (I) i + t",
        "s + 5 - t - (I) i",
        "(int) s - 3 + i",
        "(s + (I) i) % 11",
        "((I) (i + 32) - s) % 16",
        "s + (I) i & 7",
        "(u8) (s + (I) i)",
    ];
    let guards = ["true", "(I) i < t", "g[i]", "i == 2 || g[i]", "r != 77"];
    let elements = [
        ("u8", "(field) @"),
        ("bool", "(field) @"),
        ("field", "@"),
        ("int", "(field) @"),
        ("u16[2]", "(field) @[1]"),
        ("u70", "(field) @"),
    ];
    let (mut tally, mut shifted, mut packed) = (Tally::default(), 0, 0);
    for seed in 0..260 {
        let mut random = StdRng::seed_from_u64(seed);
        let (index, guard) = (indices[seed as usize % indices.len()], guards.choose(&mut random).unwrap());
        let ((element, read), ty) =
            (elements.choose(&mut random).unwrap(), ["u6", "u8", "u32", "int"].choose(&mut random).unwrap());
        let (cells, reads) = (*[16, 21, 300].choose(&mut random).unwrap(), random.gen_range(3..7));
        let declared = element.replacen('[', &format!("[{cells}]["), 1)
            + &if element.contains('[') { String::new() } else { format!("[{cells}]") };
        let stop = if random.gen_bool(0.2) { "if (g[5 - i]) break;" } else { "" };
        let body = format!(
            "for (int i = 0; i < {reads}; i++) {{ {stop} if ({guard}) r = 3 * r + {}; }}",
            read.replace('@', &format!("a[{index}]"))
        );
        let circuits =
            program(&format!("type I = {ty};"), &format!("I s, I t, bool[6] g, {declared} a"), &body);
        let params = circuits.0.main.params[1..].to_vec();
        let input = |_| {
            let mut inputs: Vec<_> = params
                .iter()
                .map(|&ty| {
                    if *element == "u70" && ty.bounds().is_none() {
                        random.r#gen::<u64>().into()
                    } else {
                        sample(ty, &mut random)
                    }
                })
                .collect();
            let (low, high) = params[0].bounds().unwrap();
            if random.gen_bool(0.8) {
                inputs[0] = (random.gen_range(-8..20)
                    + *[0, cells - 12, cells / 2 - 8].choose(&mut random).unwrap())
                .clamp(low, high)
                .into();
            }
            inputs
        };
        let text = tally.check(&circuits, seed, (0..48).map(input));
        shifted += usize::from(!text.contains("lookup"));
        packed += usize::from(text.contains("from_bits"));
    }
    tally.has_both(2_000);
    assert!(shifted >= 100 && packed >= 5, "{shifted} and {packed}");
}

#[test]
fn scattered_reads_may_be_a_memory() {
    let mut tally = Tally::default();
    for (seed, element) in (0..).zip(["u8", "field", "bool"]) {
        let mut random = StdRng::seed_from_u64(seed);
        let body = "for (int i = 0; i < 60; i++) if (i > 3 || g) r = 3 * r + (field) a[at[i]];";
        let circuits = program("", &format!("u8[60] at, bool g, {element}[200] a"), body);
        let params = circuits.0.main.params[1..].to_vec();
        let input = |_| {
            let mut inputs: Vec<_> = params.iter().map(|&ty| sample(ty, &mut random)).collect();
            inputs[..60].iter_mut().for_each(|index| *index = random.gen_range(0..203).into());
            inputs
        };
        assert!(tally.check(&circuits, seed, (0..32).map(input)).contains("load"));
    }
    tally.has_both(20);
}

/// Whatever is chosen for one must not be taken for the other, since its guard may be false where the other's holds.
#[test]
fn nodes_that_differ_only_in_their_guards_stay_apart() {
    let mut tally = Tally::default();
    for body in [
        "r = (field) (c < 100 ? (u32) c + 5 : 0);",
        "if (g) r += (field) (c - 48); if (h) r += 1000 * (field) (c - 48); assert c >= 48 && c % 7 != 3 && c < 128;",
        "if (g) r += (field) (c - 40 - 8); if (a[0] == 1) r += 9 * (field) (c - 48); assert c >= 48 && c % 7 != 3;",
        "for (u32 k = 0; k < 16; k++) r += a[s % 32 + k]; if (g) r += 1000 * a[c % 70]; if (h) r += 9 * a[c % 70];",
    ] {
        let (whole, open) = program("", "u8 c, u32 s, bool g, bool h, field[64] a", body);
        let (real, mut random) = (System::new(&optimise(whole.clone())), StdRng::seed_from_u64(0));
        let params = &whole.main.params[1..];
        let input = |c: u64| {
            [c.into()].into_iter().chain(params[1..].iter().map(|&ty| sample(ty, &mut random))).collect()
        };
        let inputs: Vec<Vec<Field>> = (0..256).map(input).collect();
        for inputs in &inputs {
            let with = |claim: Field| [&[claim], &inputs[..]].concat();
            let truth = circuit::results(&open, &with(0.into())).ok().map(|results| results[0]);
            assert_eq!(
                real.accepts(&with(truth.unwrap_or_default())),
                truth.is_some(),
                "{inputs:?} on {body}"
            );
        }
        let circuits = (whole, open);
        (0..4).for_each(|seed| drop(tally.check(&circuits, seed, inputs.iter().cloned())));
    }
    tally.has_both(500);
}

#[test]
fn a_sum_may_be_checked_once() {
    let mut tally = Tally::default();
    for sum in ["a + b + c", "a * c + b * c", "a + b * c + 1", "(a + b) * c + a", "a + (b + c * 2)"] {
        for (ty, statement) in ["u3", "u64"]
            .into_iter()
            .flat_map(|ty| ["r = (field) (@);", "if (g) r = (field) (@);"].map(|statement| (ty, statement)))
        {
            let circuits =
                program("", &format!("{ty} a, {ty} b, {ty} c, bool g"), &statement.replace('@', sum));
            let (params, mut random) = (circuits.0.main.params[1..].to_vec(), StdRng::seed_from_u64(0));
            let every =
                (0..1024).map(|at| [at % 8, at / 8 % 8, at / 64 % 8, at / 512].map(Field::from).into());
            let inputs = every.map(|small| {
                if ty == "u3" { small } else { params.iter().map(|&ty| sample(ty, &mut random)).collect() }
            });
            let text = tally.check(&circuits, 0, inputs);
            assert!(count(&force("saturate", circuits.0.clone())) <= count(&circuits.0), "{text}");
            assert_eq!(
                text.matches(&format!(": {ty}")).count(),
                4 + usize::from(sum.starts_with('(')),
                "{text}"
            );
        }
    }
    tally.has_both(2_000);
}
