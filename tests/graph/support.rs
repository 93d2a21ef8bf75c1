use std::cell::RefCell;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use zksc::pipeline::{self, Source};
use zksc_base::{Field, FileId, PredicateId, SourceMap};
use zksc_codegen::witness::Generator;
use zksc_constraints as constraints;
use zksc_ir::circuit::{self, Circuit, Scalar};
use zksc_passes::optimise::PASSES;
use zksc_r1cs::R1cs;

pub fn parse(text: &str) -> Circuit {
    circuit::parse(text, FileId(0)).unwrap_or_else(|error| panic!("{error:?} in\n{text}"))
}

/// The program's first predicate.
pub fn unroll(program: &str) -> Circuit {
    let mut sources = SourceMap::default();
    let file = sources.add("test.zks", program);
    let projection = Source::analyse(&mut sources, file).and_then(|source| source.project());
    let unrolled = projection.and_then(|projection| projection.unroll(PredicateId(0), &pipeline::options(0)));
    let circuit = unrolled.unwrap_or_else(|error| panic!("{error:?} in\n{program}"));
    assert_eq!(circuit::verify(&circuit), Ok(()));
    circuit
}

pub fn optimise(circuit: Circuit) -> Circuit {
    pipeline::optimise(circuit, &pipeline::options(2), |_, _| {})
}

/// Runs one pass and keeps what it makes, whatever that costs.
pub fn force(name: &str, circuit: Circuit) -> Circuit {
    force_some(name, circuit, 0)
}

/// The same, where the seed decides what each form of a region is said to cost.
pub fn force_some(name: &str, circuit: Circuit, seed: u64) -> Circuit {
    let random = RefCell::new(StdRng::seed_from_u64(seed));
    let cost = |circuit: &Circuit, limit: usize| match limit {
        usize::MAX if circuit.inputs.is_empty() => Some(limit),
        _ if circuit.inputs.is_empty() => {
            Some(random.borrow_mut().gen_range(1..1000)).filter(|&cost| cost <= limit)
        }
        _ => Some(1).filter(|&cost| cost <= limit),
    };
    assert!(PASSES.iter().any(|pass| pass.name == name), "there is no pass `{name}`");
    let after = PASSES
        .iter()
        .filter(|pass| pass.name == name)
        .fold(circuit, |circuit, pass| (pass.run)(circuit, &cost));
    assert_eq!(circuit::verify(&after), Ok(()), "after `{name}`");
    after
}

pub fn count(circuit: &Circuit) -> usize {
    constraints::count(circuit, &pipeline::options(2)).expect("within the limit")
}

pub fn fields(numbers: &[i128]) -> Vec<Field> {
    numbers.iter().map(|&number| Field::from(number)).collect()
}

/// A value of the type, most often a small one or one at an edge.
pub fn sample(ty: Scalar, random: &mut StdRng) -> Field {
    let (lowest, highest) = ty.bounds().unwrap_or((-(1 << 100), 1 << 100));
    let half = 1 << (highest.max(1).ilog2().div_ceil(2));
    let number = match random.gen_range(0..6) {
        0 => [lowest, lowest + 1, highest - 1, highest, half - 1, half][random.gen_range(0..6)],
        1 if ty == Scalar::Field => return random.r#gen(),
        1 | 2 => random.gen_range(lowest..=highest),
        _ => random.gen_range(lowest.max(-2)..=highest.min(3)),
    };
    Field::from(number.clamp(lowest, highest))
}

/// The real constraints and witness program of a circuit.
pub struct System {
    r1cs: R1cs,
    generator: Generator,
}

impl System {
    pub fn new(circuit: &Circuit) -> Self {
        let compiled = constraints::compile(circuit, &pipeline::options(2)).expect("within the limit");
        Self { generator: Generator::compile(&compiled.recipe).expect("a valid recipe"), r1cs: compiled.r1cs }
    }

    pub fn accepts(&self, inputs: &[Field]) -> bool {
        self.r1cs.first_violation(&self.generator.run(inputs)).is_none()
    }

    /// Whether it accepts the witness for `honest` with the first public wire changed to `claim`.
    pub fn accepts_swapped_claim(&self, honest: &[Field], claim: Field) -> bool {
        let mut witness = self.generator.run(honest);
        witness[1] = claim;
        self.r1cs.first_violation(&witness).is_none()
    }
}
