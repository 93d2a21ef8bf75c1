//! Seeded random graphs. `ZKSC_RANDOM_GRAPHS` multiplies their number.

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use zksc_base::IntType;
use zksc_constraints::STEPS;
use zksc_ir::circuit::BINARY_NAMES;

use super::operations::{PRODUCTS, ROUNDS};
use super::support::random::{WIDE, circuit, value};
use super::*;

fn random_options(random: &mut StdRng) -> Options {
    let skipped = *[0, 0, 1, 3].choose(random).expect("there are choices");
    let mut skip: Vec<_> = STEPS.choose_multiple(random, skipped).map(|&name| name.into()).collect();
    skip.extend(random.gen_bool(0.4).then(|| "inline".into()));
    Options { skip, ..options(*[0, 1, 2, 2, 2, 2].choose(random).expect("there are levels")) }
}

pub fn seeds(count: u64) -> impl Iterator<Item = StdRng> {
    let scale = std::env::var("ZKSC_RANDOM_GRAPHS").map_or(1, |text| text.parse().expect("it is a number"));
    (0..count * scale).map(StdRng::seed_from_u64)
}

#[test]
fn narrow_graphs_admit_exactly_what_the_evaluator_does() {
    let ints = [IntType::unsigned(2), IntType { bits: 2, signed: true }];
    for mut random in seeds(250) {
        let circuit = circuit(&mut random, &ints, 7);
        Subject::new(&circuit, &random_options(&mut random)).check_exact(&[0, 1, 3, -1].map(Field::from));
    }
}

#[test]
fn wide_graphs_agree_with_the_evaluator() {
    let (mut accepted, mut rejected) = (0, 0);
    for mut random in seeds(400) {
        let circuit = circuit(&mut random, WIDE, 14);
        let subject = Subject::new(&circuit, &random_options(&mut random));
        for _ in 0..8 {
            let inputs: Vec<_> = circuit.main.params.iter().map(|&ty| value(&mut random, ty)).collect();
            *(if subject.check_honest(&inputs) { &mut accepted } else { &mut rejected }) += 1;
        }
    }
    assert!(
        accepted > rejected / 10 && rejected > accepted / 10,
        "{accepted} accepted and {rejected} rejected"
    );
}

#[test]
fn fused_sums_agree_with_the_evaluator_at_real_widths() {
    let mut random = StdRng::seed_from_u64(0);
    for (text, ty) in
        [ROUNDS, PRODUCTS].into_iter().flat_map(|text| ["u32", "u64", "int"].map(|ty| (text, ty)))
    {
        let circuit = parse(&text.replace(": u3", ": u2").replace(": u2", &format!(": {ty}")));
        let subject = Subject::new(&circuit, &options(2));
        assert!(count(&circuit, &options(2)) < count(&circuit, &options(1)));
        for _ in 0..20 {
            let inputs: Vec<_> = circuit.main.params.iter().map(|&ty| value(&mut random, ty)).collect();
            assert!(subject.check_honest(&inputs));
        }
    }
}

/// Products by constants take unreduced values to every size up to the largest that is kept.
#[test]
fn large_residues_add_up() {
    for (bits, name) in (50..62).flat_map(|bits| ["add", "sub", "mul"].map(|name| (bits, name))) {
        let factor = (1_u64 << bits) - 1;
        let circuit = parse(&format!(
            "circuit @t(secret %a: u64, secret %b: u64) {{
               %x = wrapping_mul %a, u64 {factor}  %y = wrapping_mul %b, u64 {factor}  %z = wrapping_sub %a, %y
               %h = wrapping_mul %b, u64 {}  %w = wrapping_sub %a, %h
               %r = wrapping_{name} %x, %z  %s = wrapping_{name} %x, %w  %t = wrapping_{name} %s, %r  return %t }}",
            factor / 2
        ));
        let subject = Subject::new(&circuit, &options(2));
        for inputs in [[u64::MAX, u64::MAX], [u64::MAX, 0], [0, u64::MAX]] {
            assert!(subject.check_honest(&inputs.map(Field::from)));
        }
    }
}

#[test]
fn each_operator_agrees_with_the_evaluator_at_each_real_width() {
    let mut random = StdRng::seed_from_u64(0);
    for (ty, (_, name)) in ["u8", "u16", "u32", "u64", "int"]
        .into_iter()
        .flat_map(|ty| BINARY_NAMES.iter().map(move |op| (ty, op)))
    {
        let circuit = parse(&format!(
            "circuit @t(secret %a: {ty}, secret %b: {ty}) {{ %r = {name} %a, %b return %r }}"
        ));
        let subject = Subject::new(&circuit, &options(2));
        let mut try_one =
            || subject.check_honest(&[0, 1].map(|input| value(&mut random, circuit.main.params[input])));
        assert!((0..60).filter(|_| try_one()).count() > 0, "{name} on {ty}");
    }
}
