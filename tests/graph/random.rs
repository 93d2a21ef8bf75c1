//! Random graphs with branches, guards and calls: the builder, the text form and each pass keep their meaning.

use std::fmt::Write;

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use zksc_base::Field;
use zksc_ir::circuit::{self, Circuit, Copier};
use zksc_passes::optimise::PASSES;

use crate::support::{System, force, parse, sample};

const GRAPHS: u64 = 400;
const INPUTS: usize = 40;

const PRELUDE: &str = "
template @mix(%a: field, %b: field) { %s = mul %a, %a  %t = mul %s, %b  %u = add %t, %a  return %u }
template @grow(%a: u4, %b: u4, %g: bool) { %s = add %a, %b if %g  %x = xor %a, %b  return %s, %x }
template @strict(%a: u4, %g: bool) { %s = add %a, u4 1  return %s }
circuit @random(secret %c: bool[3], secret %u: u4[2], secret %i: i4[2], secret %f: field[2]) {
";

const TYPES: [&str; 4] = ["bool", "u4", "i4", "field"];

/// Like the unroller, it lets a guarded value out of its branch only through a selection.
struct Writer {
    random: StdRng,
    text: String,
    visible: Vec<(&'static str, String)>,
    guard: String,
}

impl Writer {
    fn graph(seed: u64) -> Circuit {
        let inputs = [("bool", "c", 3), ("u4", "u", 2), ("i4", "i", 2), ("field", "f", 2)];
        let visible =
            inputs.iter().flat_map(|&(ty, name, n)| (0..n).map(move |k| (ty, format!("%{name}[{k}]"))));
        let random = StdRng::seed_from_u64(seed);
        let mut writer =
            Self { random, text: PRELUDE.into(), visible: visible.collect(), guard: "true".into() };
        let results = TYPES.map(|ty| writer.value(ty, 4));
        parse(&format!("{}return {}\n}}", writer.text, results.join(", ")))
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options.choose(&mut self.random).expect("an option")
    }

    fn line(&mut self, operation: String) -> String {
        let name = format!("%{}", self.text.len());
        writeln!(self.text, "{name} = {operation}").unwrap();
        name
    }

    fn checked(&mut self, operation: String) -> String {
        self.line(if self.guard == "true" { operation } else { format!("{operation} if {}", self.guard) })
    }

    fn leaf(&mut self, ty: &'static str) -> String {
        match (ty, self.random.gen_range(0..8)) {
            ("bool", 0) => self.pick(&["true", "false"]).into(),
            ("u4", 0) => format!("u4 {}", self.pick(&["0", "1", "2", "15"])),
            (_, 0) => format!("{ty} {}", self.pick(&["0", "1", "2", "-1"])),
            _ => {
                let options: Vec<_> = self.visible.iter().filter(|value| value.0 == ty).collect();
                options.choose(&mut self.random).expect("an input of each type").1.clone()
            }
        }
    }

    fn value(&mut self, ty: &'static str, depth: usize) -> String {
        let value = match self.random.gen_range(0..12) {
            _ if depth == 0 => return self.leaf(ty),
            0 => return self.leaf(ty),
            1..=4 => self.branch(ty, depth - 1),
            5 if self.guard != "true" || self.random.gen_bool(0.3) => {
                let condition = self.value("bool", depth - 1);
                self.checked(format!("assert {condition}"));
                // What has just been asserted should often be used again.
                self.visible.extend(std::iter::repeat_n(("bool", condition), 3));
                self.value(ty, depth - 1)
            }
            _ => self.operation(ty, depth - 1),
        };
        if self.random.gen_bool(0.3) {
            self.visible.push((ty, value.clone()));
        }
        value
    }

    fn branch(&mut self, ty: &'static str, depth: usize) -> String {
        let condition = self.value("bool", depth.min(1));
        let opposite = self.line(format!("not {condition}"));
        let (outer, visible) = (self.guard.clone(), self.visible.len());
        let [then, otherwise] = [&condition, &opposite].map(|taken| {
            self.guard =
                if outer == "true" { taken.clone() } else { self.line(format!("and {outer}, {taken}")) };
            let value = self.value(ty, depth);
            self.visible.truncate(visible);
            value
        });
        self.guard = outer;
        self.line(format!("select {condition}, {then}, {otherwise}"))
    }

    fn operation(&mut self, ty: &'static str, depth: usize) -> String {
        let operator = self.pick(match ty {
            "bool" => &["and", "and", "or", "xor", "not", "eq", "ne", "lt", "le", "gt", "ge"],
            "field" => &["add", "sub", "mul", "mul", "neg", "mix", "mix", "cast", "factor", "bits"],
            "u4" => &[
                "add", "mul", "div", "and", "or", "xor", "not", "shl", "grow", "grow", "strict", "factor",
                "lookup",
            ],
            _ => &[
                "add",
                "sub",
                "mul",
                "rem",
                "wrapping_add",
                "wrapping_mul",
                "xor",
                "or",
                "neg",
                "cast",
                "factor",
            ],
        });
        let from = match operator {
            "eq" | "ne" | "cast" => self.pick(&TYPES),
            "lt" | "le" | "gt" | "ge" => self.pick(&["u4", "i4"]),
            _ => ty,
        };
        let (a, b, x) = (self.value(from, depth), self.value(from, depth / 2), self.leaf(from));
        let arithmetic =
            |this: &mut Self, text| if ty == "field" { this.line(text) } else { this.checked(text) };
        match operator {
            "not" => self.line(format!("not {a}")),
            "neg" => arithmetic(self, format!("neg {a}")),
            "cast" => arithmetic(self, format!("cast {a} : {ty}")),
            "add" | "sub" | "mul" | "div" | "rem" | "shl" => arithmetic(self, format!("{operator} {a}, {b}")),
            "factor" => {
                let [p, q] = [a, b].map(|factor| arithmetic(self, format!("mul {factor}, {x}")));
                arithmetic(self, format!("add {p}, {q}"))
            }
            "lookup" => {
                let index = self.checked(format!("below {x}, 3 : int"));
                self.line(format!("lookup {index}, ({a}, {b}, u4 7)"))
            }
            "bits" => {
                let whole = self.checked(format!("to_bits {a}, 253"));
                let (low, high) = (self.line(format!("part {whole}, 0")), self.leaf("bool"));
                self.line(format!("from_bits ({low}, {high})"))
            }
            "mix" => self.call(format!("mix({a}, {b})"), 1),
            "grow" => self.call(format!("grow({a}, {b}, {})", self.guard), 2),
            "strict" => self.call(format!("strict({x}, {})", self.guard), 1),
            _ => self.line(format!("{operator} {a}, {b}")),
        }
    }

    fn call(&mut self, call: String, results: usize) -> String {
        let (whole, position) = (self.line(format!("call @{call}")), self.random.gen_range(0..results));
        self.line(format!("part {whole}, {position}"))
    }
}

fn inputs(circuit: &Circuit, seed: u64) -> Vec<Vec<Field>> {
    let mut random = StdRng::seed_from_u64(seed);
    (0..INPUTS).map(|_| circuit.main.params.iter().map(|&ty| sample(ty, &mut random)).collect()).collect()
}

pub fn folded(circuit: Circuit) -> Circuit {
    circuit.rebuild(|library, graph| {
        let (mut copier, mut builder) = Copier::start(graph);
        graph.ids().for_each(|id| copier.copy(id, library, &mut builder));
        builder.finish(copier.results())
    })
}

pub fn graph(seed: u64) -> Circuit {
    Writer::graph(seed)
}

#[test]
fn the_builder_keeps_results_and_the_first_failure() {
    let mut accepted = 0;
    for seed in 0..GRAPHS {
        let plain = Writer::graph(seed);
        let built = folded(plain.clone());
        assert_eq!(circuit::verify(&built), Ok(()));
        for inputs in inputs(&plain, seed) {
            let expected = circuit::results(&plain, &inputs);
            assert_eq!(circuit::results(&built, &inputs), expected, "{inputs:?} on\n{plain}\n{built}");
            accepted += usize::from(expected.is_ok());
        }
    }
    assert!(accepted > GRAPHS as usize * INPUTS / 10, "only {accepted} inputs were accepted");
}

#[test]
fn the_text_form_reads_back() {
    for seed in 0..GRAPHS {
        let text = Writer::graph(seed).to_string();
        assert_eq!(parse(&text).to_string(), text);
    }
}

#[test]
fn damaged_text_is_refused_or_runs_without_a_panic() {
    let mut random = StdRng::seed_from_u64(3);
    let mut refused = 0;
    for seed in 0..GRAPHS {
        let text = Writer::graph(seed % 20).to_string();
        let mut words: Vec<&str> = text.split(' ').collect();
        let (from, to) = (random.gen_range(0..words.len()), random.gen_range(0..words.len()));
        words[to] = words[from];
        match circuit::parse(&words.join(" "), zksc_base::FileId(0)) {
            Ok(damaged) => drop(circuit::evaluate(&damaged, &inputs(&damaged, seed)[0])),
            Err(error) => refused += usize::from(error.primary.is_some()),
        }
    }
    assert!(refused > GRAPHS as usize / 2);
}

#[test]
fn each_pass_keeps_what_is_accepted() {
    let mut changes = vec![0; PASSES.len()];
    for seed in 0..GRAPHS {
        let plain = Writer::graph(seed);
        // Passes get folded graphs from the unroller, and graphs as they are written from `zksc opt`.
        let mut current = if seed % 2 == 0 { folded(plain.clone()) } else { plain.clone() };
        for (pass, changes) in PASSES.iter().zip(&mut changes) {
            let after = force(pass.name, current.clone());
            *changes +=
                usize::from(after.main != current.main || force(pass.name, plain.clone()).main != plain.main);
            for inputs in inputs(&plain, seed) {
                let (found, expected) =
                    (circuit::results(&after, &inputs), circuit::results(&plain, &inputs));
                assert_eq!(found.ok(), expected.ok(), "`{}` at {inputs:?} on\n{current}\n{after}", pass.name);
            }
            current = after;
        }
    }
    assert!(changes.iter().all(|&count| count >= 10), "some pass was hardly tried: {changes:?}");
}

#[test]
fn the_constraints_of_an_optimised_graph_accept_what_the_plain_graph_does() {
    for seed in 0..GRAPHS / 8 {
        let plain = Writer::graph(seed);
        let optimised = PASSES.iter().fold(folded(plain.clone()), |circuit, pass| force(pass.name, circuit));
        let system = System::new(&optimised);
        for inputs in inputs(&plain, seed) {
            let expected = circuit::evaluate(&plain, &inputs).is_ok();
            assert_eq!(system.accepts(&inputs), expected, "{inputs:?} on\n{optimised}");
        }
    }
}
