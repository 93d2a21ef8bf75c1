//! Each gadget at its real width, for sampled inputs and every witness: where the evaluator gives results, no wire can
//! have another value, and where it fails, the constraints have no solution.

use rand::SeedableRng;
use rand::rngs::StdRng;
use zksc_determined::{NoSolution, in_doubt};
use zksc_ir::circuit::{BINARY_NAMES, Circuit, Scalar};
use zksc_r1cs::{Matrix, R1cs};

use super::operations::{PRODUCTS, ROUNDS};
use super::support::random::value;
use super::support::wide::{Text, prime};
use super::*;

const INTEGERS: [&str; 5] = ["u8", "u16", "u32", "u64", "int"];

/// A circuit, and the inputs that it is tried on.
struct Trial {
    circuit: Circuit,
    subject: Subject,
    samples: Vec<Vec<Field>>,
}

impl Trial {
    fn new(text: &str, level: u8, count: usize) -> Self {
        let (circuit, mut random) = (parse(text), StdRng::seed_from_u64(0));
        let params = &circuit.main.params;
        let mut samples = Vec::from([0, 1].map(|same| vec![Field::from(same); params.len()]));
        samples.extend((0..count).map(|_| params.iter().map(|&ty| value(&mut random, ty)).collect()));
        Self { subject: Subject::new(&circuit, &options(level)), circuit, samples }
    }

    /// The first sample for which `r1cs` is not shown to mean what the graph does. The results are left open.
    fn first_doubt(&self, r1cs: &R1cs) -> Option<String> {
        self.samples.iter().find_map(|inputs| {
            let expected = self.subject.expected(inputs);
            let padded = [inputs, &vec![Field::ZERO; self.circuit.main.results.len()][..]].concat();
            let witness = self.subject.compiled.recipe.run(expected.as_ref().unwrap_or(&padded));
            let found = in_doubt(r1cs, &witness, 1..=inputs.len(), 1..r1cs.wires);
            (found != expected.map(|_| vec![]).ok_or(NoSolution)).then(|| format!("{found:?} for {inputs:?}"))
        })
    }
}

fn check_on(text: &str, count: usize) {
    for level in [0, 2] {
        let trial = Trial::new(text, level, count);
        if let Some(doubt) = trial.first_doubt(&trial.subject.compiled.r1cs) {
            panic!("{doubt} at -O{level} in {text}");
        }
    }
}

fn plain(params: &str, operation: &str) -> String {
    format!("circuit @t({params}) {{ %r = {operation} return %r }}")
}

/// On every path, and then under a guard. `otherwise` is any value of the result's type.
fn check_both_ways(params: &str, operation: &str, otherwise: &str) {
    check_on(&plain(params, operation), 8);
    check_on(
        &format!(
            "circuit @t(secret %g: bool, {params}) {{ %r = {operation} if %g %s = select %g, %r, {otherwise} return %s }}"
        ),
        6,
    );
}

#[test]
fn integer_operators() {
    use BinaryOp::*;
    for (ty, (op, name)) in INTEGERS.into_iter().flat_map(|ty| BINARY_NAMES.iter().map(move |op| (ty, op))) {
        let one = format!("secret %a: {ty}");
        let forms = [("%b".into(), format!("{one}, secret %b: {ty}")), (format!("{ty} 7"), one)];
        for (right, params) in forms {
            let operation = format!("{name} %a, {right}");
            match op {
                Add | Sub | Mul | Div | Rem | Shl | Shr | Rotl | Rotr => {
                    check_both_ways(&params, &operation, &format!("{ty} 0"));
                }
                _ => check_on(&plain(&params, &operation), 8),
            }
        }
    }
    for (ty, name) in INTEGERS.into_iter().flat_map(|ty| [(ty, "neg"), (ty, "not")]) {
        check_both_ways(&format!("secret %a: {ty}"), &format!("{name} %a"), &format!("{ty} 0"));
    }
}

#[test]
fn field_operators() {
    for name in ["add", "sub", "mul", "div", "eq", "ne"] {
        check_on(&plain("secret %a: field, secret %b: field", &format!("{name} %a, %b")), 12);
    }
}

#[test]
fn casts_and_bounds() {
    for from in INTEGERS.into_iter().chain(["field"]) {
        let params = format!("secret %a: {from}");
        for to in INTEGERS {
            check_both_ways(&params, &format!("cast %a : {to}"), &format!("{to} 0"));
        }
        for limit in [5, 200, 256] {
            check_both_ways(&params, &format!("below %a, {limit} : u16"), "u16 0");
        }
    }
}

#[test]
fn assertions() {
    for ty in INTEGERS {
        for (name, right) in ["eq", "ne", "lt", "le"]
            .into_iter()
            .flat_map(|name| [(name, "%b".into()), (name, format!("{ty} 200"))])
        {
            for guard in ["", "if %g"] {
                let params = format!("secret %g: bool, secret %a: {ty}, secret %b: {ty}");
                check_on(&format!("circuit @t({params}) {{ %c = {name} %a, {right} assert %c {guard} }}"), 8);
            }
        }
    }
}

#[test]
fn an_input_outside_its_type_has_no_witness() {
    let edges =
        [("bool", 0, 1), ("u8", 0, 255), ("u64", 0, u64::MAX.into()), ("int", -1 << 63, (1_i128 << 63) - 1)];
    for (ty, low, high) in edges {
        let mut trial = Trial::new(&format!("circuit @t(secret %a: {ty}) {{ }}"), 2, 0);
        trial.samples = [low - 1, low, high, high + 1].map(|value| vec![Field::from(value)]).into();
        assert_eq!(trial.first_doubt(&trial.subject.compiled.r1cs), None, "{ty}");
    }
}

fn bits_of_a_field(count: usize) -> String {
    let parts: String = (0..count).map(|k| format!("%p{k} = part %t, {k} ")).collect();
    let list = (0..count).map(|k| format!("%p{k}")).collect::<Vec<_>>().join(", ");
    format!("circuit @t(secret %f: field) {{ %t = to_bits %f, {count} {parts} return {list} }}")
}

#[test]
fn between_fields_and_bits() {
    for count in [64, 125, 126, 253, 254, 256] {
        check_on(&bits_of_a_field(count), 8);
        let list = (0..count).map(|k| format!("%b[{k}]")).collect::<Vec<_>>().join(", ");
        check_on(&plain(&format!("secret %b: bool[{count}]"), &format!("from_bits ({list})")), 4);
    }
}

/// A read of a table of constants, and a read and a write of an array.
fn indexing(length: usize) -> [String; 3] {
    let list = |entry: &dyn Fn(usize) -> String| (0..length).map(entry).collect::<Vec<_>>().join(", ");
    let head = format!(
        "circuit @t(secret %n: u8, secret %x: field, secret %a: field[{length}]) {{ %i = below %n, {length} : u16"
    );
    let writes: String =
        (0..length).map(|k| format!("%e{k} = eq %i, u16 {k} %w{k} = select %e{k}, %x, %a[{k}] ")).collect();
    let read = format!("%r = lookup %i, ({})", list(&|k| format!("%a[{k}]")));
    [
        format!(
            "{head} %r = lookup %i, ({}) return %r }}",
            list(&|k| format!("u8 {}", (k * k * 37 + 5) % 256))
        ),
        format!("{head} {read} return %r }}"),
        format!("{head} {writes} {read} return %r, {} }}", list(&|k| format!("%w{k}"))),
    ]
}

#[test]
fn lookups_and_indexed_writes() {
    [5, 100, 256].into_iter().flat_map(indexing).for_each(|text| check_on(&text, 6));
}

#[test]
fn conjunctions() {
    let tests: String =
        (0..5).map(|k| format!("%e{k} = eq %a[{k}], %b[{k}] %l{k} = le %a[{k}], %b[{k}] ")).collect();
    for (name, test) in [("and", "%e"), ("and", "%l"), ("or", "%l")] {
        let joined: String = (1..5).map(|k| format!("%j{k} = {name} %j{}, {test}{k} ", k - 1)).collect();
        let joined = joined.replace("%j0", &format!("{test}0"));
        check_on(
            &format!("circuit @t(secret %a: u64[5], secret %b: u64[5]) {{ {tests} {joined} return %j4 }}"),
            6,
        );
    }
}

fn at_width(text: &str, ty: &str) -> String {
    text.replace(": u3", ": u2").replace(": u2", &format!(": {ty}"))
}

#[test]
fn fused_sums() {
    for (text, ty) in [ROUNDS, PRODUCTS].into_iter().flat_map(|text| INTEGERS.map(|ty| (text, ty))) {
        check_on(&at_width(text, ty), 8);
    }
}

/// `operation` takes `$a`, `$b` and `$c` of the type, and a count `$n`.
fn wide_trial(ty: Scalar, operation: &str, result: Scalar, level: u8) -> Trial {
    let (mut text, mut operation) = (Text::default(), operation.to_string());
    for (name, ty) in [("$a", ty), ("$b", ty), ("$c", ty), ("$n", Scalar::unsigned(9))] {
        if operation.contains(name) {
            operation = operation.replace(name, &text.input(ty));
        }
    }
    let value = text.add(operation);
    text.result(&value, result);
    let (circuit, mut random) = (text.circuit(), StdRng::seed_from_u64(0));
    let samples = (0..6).map(|_| text.values(&mut random)).collect();
    Trial { subject: Subject::new(&circuit, &options(level)), circuit, samples }
}

#[test]
fn survey() {
    let (w, m) = (Scalar::Wide(256), prime("secp256k1"));
    let mut all = vec![];
    for op in [
        "add",
        "sub",
        "mul",
        "div",
        "rem",
        "wrapping_add",
        "wrapping_sub",
        "wrapping_mul",
        "and",
        "or",
        "xor",
        "inv_mod",
    ] {
        all.push((w, format!("{op} $a, $b"), w));
    }
    for op in ["eq", "ne", "lt", "le"] {
        all.push((w, format!("{op} $a, $b"), Scalar::Bool));
    }
    for op in ["shl", "shr", "rotl", "rotr"] {
        all.push((w, format!("{op} $a, $n"), w));
    }
    all.push((w, "mul_mod $a, $b, $c".into(), w));
    all.push((w, "not $a".into(), w));
    for t in [m, Scalar::Wide(200), Scalar::Field] {
        all.push((w, format!("cast $a : {t}"), t));
    }
    all.push((Scalar::Field, format!("cast $a : {w}"), w));
    for op in ["add", "sub", "mul", "div"] {
        all.push((m, format!("{op} $a, $b"), m));
    }
    all.push((m, "neg $a".into(), m));
    all.push((m, "eq $a, $b".into(), Scalar::Bool));
    for (ty, op, r) in all {
        for level in [0, 2] {
            let t = std::time::Instant::now();
            let trial = wide_trial(ty, &op, r, level);
            let d: Vec<_> = trial
                .samples
                .iter()
                .map(|s| {
                    Trial { samples: vec![s.clone()], ..wide_trial(ty, &op, r, level) }
                        .first_doubt(&trial.subject.compiled.r1cs)
                        .map_or("ok".into(), |d| format!("{d:.14}/{}", trial.subject.expected(s).is_some()))
                })
                .collect();
            eprintln!("{:.5} {op:.20} O{level} {:?} {d:?}", ty.to_string(), t.elapsed());
        }
    }
}

fn without(r1cs: &R1cs, removed: usize) -> R1cs {
    let [a, b, c] = [&r1cs.a, &r1cs.b, &r1cs.c].map(|matrix| {
        let mut rest = Matrix::default();
        let kept = (0..r1cs.constraints()).filter(|&row| row != removed);
        kept.for_each(|row| rest.push_row(matrix.row(row).iter().copied()));
        rest
    });
    R1cs { a, b, c, ..r1cs.clone() }
}

#[test]
fn the_loss_of_any_constraint_is_noticed() {
    let operators = ["add", "mul", "wrapping_mul", "div", "lt", "eq", "xor", "shl"];
    let operators = operators.map(|name| plain("secret %a: u32, secret %b: u32", &format!("{name} %a, %b")));
    for text in operators.into_iter().chain([at_width(ROUNDS, "u32"), at_width(PRODUCTS, "u32")]) {
        let trial = Trial::new(&text, 2, 8);
        let whole = &trial.subject.compiled.r1cs;
        assert_eq!(trial.first_doubt(whole), None, "{text}");
        let missed: Vec<_> = (0..whole.constraints())
            .filter(|&row| trial.first_doubt(&without(whole, row)).is_none())
            .collect();
        // A packed pair of choices squares its bits, and that alone keeps one of them from being any other integer.
        let implied = usize::from(text == at_width(ROUNDS, "u32"));
        assert!(missed.len() <= implied, "{missed:?} in {text}");
    }
}
