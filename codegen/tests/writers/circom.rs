//! circom itself, on what is emitted for graphs. `ZKSC_RANDOM_GRAPHS` multiplies the number of random ones.

use std::fs;
use std::process::Command;

use ark_ff::Field as _;
use rand::SeedableRng;
use rand::rngs::StdRng;
use serde_json::{Map, Value};
use tempfile::TempDir;
use zksc_base::Field;
use zksc_ir::circuit::{self, BINARY_NAMES, Circuit, Scalar};
use zksc_lit_tests::process::{Finish, Finished};
use zksc_lit_tests::tools;
use zksc_r1cs::{R1cs, wtns};

use crate::support::solver::{Admitted, System};
use crate::support::{memory, options, parse, random, wide, with_outputs};
use zksc_codegen::circom::{emit, is_array, signal_names};
use zksc_constraints::compile;

/// A circuit whose results have become inputs, as circom has compiled it.
struct Built {
    folder: TempDir,
    circuit: Circuit,
    system: R1cs,
}

impl Built {
    fn new(circuit: &Circuit, skip: &[&str]) -> Self {
        let (folder, circuit) = (tempfile::tempdir().unwrap(), with_outputs(circuit));
        let mut options = options(2);
        options.skip.extend(skip.iter().map(|&name| name.into()));
        let compiled = compile(&circuit, &options).unwrap();
        fs::write(folder.path().join("t.circom"), emit(&circuit, &compiled)).unwrap();
        tools::circom().current_dir(&folder).args(["t.circom", "--r1cs", "--wasm", "--O2"]).succeeds();
        let system = R1cs::read(&fs::read(folder.path().join("t.r1cs")).unwrap()).unwrap();
        assert!(system.constraints() <= compiled.r1cs.constraints(), "{} in {circuit}", system.constraints());
        assert_eq!(system.public, compiled.r1cs.public);
        Self { folder, circuit, system }
    }

    fn run(&self, values: &[Field]) -> Finished {
        let (mut values, mut signals) =
            (values.iter().map(|value| Value::from(value.to_string())), Map::new());
        for (input, name) in self.circuit.inputs.iter().zip(signal_names(&self.circuit)) {
            let mut own: Vec<_> = values.by_ref().take(input.width).collect();
            signals.insert(name, if is_array(input) { own.into() } else { own.remove(0) });
        }
        fs::write(self.folder.path().join("input.json"), Value::from(signals).to_string()).unwrap();
        let words = ["t_js/generate_witness.js", "t_js/t.wasm", "input.json", "t.wtns"];
        Command::new("node").current_dir(&self.folder).args(words).finish()
    }

    fn rejects(&self, values: &[Field]) {
        let finished = self.run(values);
        assert!(finished.code != Some(0) && finished.stderr.contains("Assert Failed"), "{finished:?}");
    }

    /// It accepts the results that the evaluator gives, and not a changed one.
    fn agrees(&self, original: &Circuit, inputs: &[Field]) {
        let mut values = [inputs, &circuit::results(original, inputs).unwrap()].concat();
        let finished = self.run(&values);
        assert_eq!(finished.code, Some(0), "{finished:?} for {inputs:?} in {original}");
        let witness = wtns::read(&fs::read(self.folder.path().join("t.wtns")).unwrap()).unwrap();
        assert_eq!(self.system.first_violation(&witness), None);
        assert_eq!(witness[1..=self.system.public], values[..self.system.public]);
        *values.last_mut().unwrap() += Field::ONE;
        self.rejects(&values);
    }
}

#[test]
fn every_operator_and_every_kind_of_hint() {
    let operations =
        BINARY_NAMES.iter().map(|(_, name)| format!("%s{name} = {name} %a, %n %u{name} = {name} %x, %y"));
    let results = BINARY_NAMES.iter().map(|(_, name)| format!("%s{name}, %u{name}"));
    let table = (0..20).map(|k| format!("field {}", 7 - k * k)).collect::<Vec<_>>().join(", ");
    let circuit = parse(&format!(
        "circuit @t(public %a: int, public %n: int, secret %x: u64, secret %y: u64, secret %f: field) {{ {}
           %i = below %y, 20 : int  %entry = lookup %i, ({table})  %ratio = div %entry, %f
           %t = to_bits %f, 254  %top = part %t, 253  return {}, %top, %ratio }}",
        operations.collect::<Vec<_>>().join("\n"),
        results.collect::<Vec<_>>().join(", ")
    ));
    let built = Built::new(&circuit, &[]);
    built.agrees(&circuit, &[-1_234_567_890_123_i64, 13, 1 << 59, 17, -5].map(Field::from));
    // Zero divisors, and inputs far outside their types, must not stop the hints before a constraint fails.
    for value in [Field::from(0), Field::from(2).inverse().unwrap()] {
        built.rejects(&vec![value; built.circuit.main.params.len()]);
    }
}

#[test]
fn every_hint_of_wide_numbers() {
    let (mut text, modular) = (wide::Text::default(), wide::prime("bn254"));
    let ([a, b], [x, y], big) = (
        [Scalar::Wide(100); 2].map(|ty| text.input(ty)),
        [modular; 2].map(|ty| text.input(ty)),
        text.input(Scalar::Wide(4200)),
    );
    let odd = text.add(format!("or {b}, u100 1"));
    for operation in ["rem A, B", "div A, B", "mul_mod A, A, B", "wrapping_sub B, A", "inv_mod u100 64, B"] {
        let result = text.add(operation.replace('A', &a).replace('B', &odd));
        text.result(&result, Scalar::Wide(100));
    }
    let difference = text.add(format!("sub {x}, {y}"));
    let slope = text.add(format!("div {x}, {difference}"));
    text.result(&slope, modular);
    let rest = text.add(format!("rem {big}, u4200 {}", wide::prime("p256").highest()));
    let low = text.add(format!("slice {rest}, 0 : u64"));
    text.result(&low, Scalar::unsigned(64));

    let circuit = text.circuit();
    let built = Built::new(&circuit, &[]);
    let inputs = (0..).map(|seed| text.values(&mut StdRng::seed_from_u64(seed)));
    inputs
        .filter(|inputs| circuit::evaluate(&circuit, inputs).is_ok())
        .take(5)
        .for_each(|inputs| built.agrees(&circuit, &inputs));
    // Zero divisors, and inputs far outside their types, must not stop the hints before a constraint fails.
    for value in [Field::from(0), Field::from(2).inverse().unwrap()] {
        built.rejects(&vec![value; built.circuit.main.params.len()]);
    }
}

#[test]
fn every_hint_of_memories() {
    let inputs = [70, 70, 70, 3, 70, 3, 11, -1, 12, -2, 13, -3].map(Field::from);
    for rows in [("u32 #", "field #", 71), ("u32 9", "field 0", 1000)] {
        let [integers, fields] = [rows.0, rows.1].map(|pattern| memory::cells(pattern, rows.2));
        let declared = "secret %a: u16[6], secret %v: (u32, field, u32, field, u32, field)";
        let circuit = parse(&memory::text(declared, &[&integers, &fields], "wwrwrr31"));
        let built = Built::new(&circuit, &[]);
        built.agrees(&circuit, &inputs);
        built.rejects(&vec![Field::from(2).inverse().unwrap(); built.circuit.main.params.len()]);
    }
}

/// Calls, a memory, a long table and plain values all pass from one stage to a later one.
#[test]
fn a_large_template_goes_in_stages_and_parts() {
    let steps: String =
        (1..4500).map(|k| format!("%a{k} = add %a{}, %b{0}  %b{k} = add %b{0}, %a{k}\n", k - 1)).collect();
    let circuit = parse(&format!(
        "template @cube(%a: field) {{ %s = mul %a, %a  %c = mul %s, %a return %c, %s }}
         circuit @t(public %x: field, secret %n: u16) {{
           %table = table ({})  %i = below %n, 8200 : int  %j = below %n, 3 : int
           %m = memory ((%x, field 1, field 2))  %first = load %m, %m, %j
           %early = call @cube(%x)  %a0 = part %early, 0  %b0 = part %early, 1  %stored = store %m, %first, (%b0)
           {steps}
           %late = call @cube(%b4499)  %c = part %late, 0  %again = load %m, %stored, %j  %kept = part %again, 0
           %entry = lookup %i, %table  %r = mul %c, %a0  return %entry, %kept, %r }}",
        memory::cells("u16 #", 8200)
    ));
    let built = Built::new(&circuit, &[]);
    assert!(fs::read_to_string(built.folder.path().join("t.circom")).unwrap().matches("_stage").count() >= 4);
    built.agrees(&circuit, &[5, 2].map(Field::from));
}

#[test]
fn a_long_sum_goes_in_parts() {
    let terms: String = (1..9000).map(|k| format!("%s{k} = add %s{}, %x[{k}]\n", k - 1)).collect();
    let circuit = parse(&format!(
        "circuit @t(secret %x: field[9000]) {{ %s0 = add %x[0], field 7 {terms} return %s8999 }}"
    ));
    Built::new(&circuit, &[]).agrees(&circuit, &(0..9000).map(Field::from).collect::<Vec<_>>());
}

#[test]
fn random_graphs() {
    let wanted =
        3 * std::env::var("ZKSC_RANDOM_GRAPHS").map_or(1, |text| text.parse().expect("it is a number"));
    let satisfiable = (0..).filter_map(|seed| {
        let mut random = StdRng::seed_from_u64(seed);
        let circuit = random::circuit(&mut random, random::WIDE, 24);
        let mut inputs =
            (0..20).map(|_| circuit.main.params.iter().map(|&ty| random::value(&mut random, ty)).collect());
        let inputs: Vec<_> = inputs.find(|inputs: &Vec<_>| circuit::evaluate(&circuit, inputs).is_ok())?;
        Some((circuit, inputs))
    });
    for (circuit, inputs) in satisfiable.take(wanted) {
        Built::new(&circuit, &["inline"]).agrees(&circuit, &inputs);
    }
}

/// The witness calculator checks the constraints as written, so only circom's R1CS shows one that it has lost.
#[test]
fn contradictions_survive_simplification() {
    let templates = "template @is_one(%a: field) { %c = eq %a, field 1 assert %c }
        template @steps(%a: field, %b: field) { %n = add %a, field 1  %c = eq %n, %b assert %c }";
    let bodies = [
        "assert false",
        "%c = eq %y, field 1 assert %c  %d = eq %y, field 2 assert %d",
        "%n = not %b  assert false if %b  assert false if %n",
        "%c = call @is_one(field 0)  %d = call @is_one(field 2)",
        "%c = call @steps(%y, %y)",
    ];
    for (body, level) in bodies.into_iter().flat_map(|body| [(body, "--O1"), (body, "--O2")]) {
        let circuit =
            parse(&format!("{templates} circuit @t(secret %y: field, secret %b: bool) {{ {body} }}"));
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("t.circom"), emit(&circuit, &compile(&circuit, &options(2)).unwrap()))
            .unwrap();
        tools::circom().current_dir(&folder).args(["t.circom", "--r1cs", level]).succeeds();
        let system = R1cs::read(&fs::read(folder.path().join("t.r1cs")).unwrap()).unwrap();
        let mut found = Admitted::default();
        System::new(&R1cs { secret_inputs: 0, ..system }).solve(&mut found, &|_| true);
        assert!(found.inputs.is_empty() && !found.guessed, "{body} at {level}");
    }
    Built::new(&parse("circuit @t(public %a: field) { assert false }"), &[]).rejects(&[Field::ONE]);
}

#[test]
fn no_name_changes_the_code() {
    let mut circuit = parse(
        "template @f(%a: field) { %r = mul %a, %a return %r }
         template @g(%a: field) { %r = mul %a, %a  %s = mul %r, %a return %s }
         circuit @t(public %a: u8, public %b: u8, public %c: u8[2], secret %d: u8, secret %e: u8, secret %f: field,
                    secret %g: bool, secret %h: bool, secret %i: bool, secret %j: bool[0]) {
           %x = call @f(%f) %p = part %x, 0 %y = call @g(%p) %q = part %y, 0 %r = div %a, %b return %r, %q }",
    );
    let names = ["signal", "signal_", "w", "bits", "i", "_1", "a.b[0]; }", "a_b_0", "é", "in"];
    circuit.inputs.iter_mut().zip(names).for_each(|(input, name)| input.name = name.into());
    circuit.templates.iter_mut().for_each(|template| template.name = "w".into());
    circuit.name = "template".into();
    let expected = ["signal_", "w", "bits", "i", "s_1", "a_b_0_", "a_b_0", "s", "in"];
    let actual = signal_names(&circuit);
    assert!(actual[0].starts_with("signal_") && actual[1..] == expected, "{actual:?}");
    Built::new(&circuit, &[]).agrees(&circuit, &[9, 2, 3, 4, 5, 6, 7, 1, 0, 1].map(Field::from));
}
