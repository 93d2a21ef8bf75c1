//! A dishonest prover against the step circuits that the compiler makes. It runs the witness program on inputs of its
//! own choice, the step's public ones included.

use std::path::Path;

use zksc::pipeline::{self, Source};
use zksc_base::{Field, SourceMap, claim};
use zksc_codegen::witness::Generator;
use zksc_folding::{Advice, Family, inspect, stack};
use zksc_r1cs::R1cs;

const NULL: Field = <Field as ark_ff::AdditiveGroup>::ZERO;
const TRUE_CLAIM: u64 = 5;
const FALSE_CLAIM: u64 = 200;

struct Member {
    name: String,
    r1cs: R1cs,
    generator: Generator,
}

struct Steps {
    members: Vec<Member>,
    family: Family,
    constraints: R1cs,
}

#[derive(Clone)]
struct Step {
    predicate: &'static str,
    pushed: Field,
    popped: Vec<Field>,
    scalars: Vec<Field>,
}

fn digest(predicate: &str, n: u64) -> Field {
    claim::digest(predicate, &[n.into()])
}

impl Steps {
    /// The family of `predicate`.
    fn compile(predicate: &str, level: u8) -> Self {
        let mut sources = SourceMap::default();
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/recursion/programs/hiding_places.zks");
        let source = Source::open(&mut sources, &path).unwrap();
        let projection = source.project().unwrap();
        let ids = projection.families.of(source.schema().find_predicate(predicate).unwrap()).unwrap();
        let member = |&id| {
            let (circuit, compiled) = projection.compile(id, &pipeline::options(level)).unwrap();
            Member {
                name: circuit.name,
                generator: Generator::compile(&compiled.recipe).unwrap(),
                r1cs: compiled.r1cs,
            }
        };
        let members: Vec<_> = ids.iter().map(member).collect();
        let family = Family::new(members.iter().map(|member| member.r1cs.clone().into()).collect()).unwrap();
        Self { constraints: inspect::constraints(&family), members, family }
    }

    fn witness(&self, step: &Step) -> (usize, Vec<Field>) {
        let index = self.members.iter().position(|member| member.name == step.predicate).unwrap();
        (
            index,
            self.members[index].generator.run(&[&[step.pushed], &step.popped[..], &step.scalars].concat()),
        )
    }

    fn relation_holds(&self, step: &Step) -> bool {
        let (index, witness) = self.witness(step);
        self.members[index].r1cs.first_violation(&witness).is_none()
    }

    /// Whether the step leads from a stack that holds `proven`, if anything, to one that holds what it pushes alone.
    fn accepts(&self, proven: Option<Field>, step: &Step) -> bool {
        let before = proven.map(|digest| stack::push(stack::EMPTY, digest));
        let (index, witness) = self.witness(step);
        let advice = Advice::honest(&self.family, index, witness, 0, &mut Vec::from_iter(before));
        let wires = inspect::wires(&self.family, before.unwrap_or(stack::EMPTY), advice);
        self.constraints.first_violation(&wires).is_none()
            && wires[2] == stack::push(stack::EMPTY, step.pushed)
    }
}

/// A step of each predicate that claims `n` is small on the strength of `proof`.
fn uses_of(proof: Field, n: u64) -> Vec<Step> {
    let step = |predicate, popped: &[Field], rest: &[Field]| Step {
        predicate,
        pushed: digest(predicate, n),
        popped: popped.to_vec(),
        scalars: [&[n.into()], rest].concat(),
    };
    let grid = [NULL, NULL, proof, NULL];
    vec![
        step("plain", &[proof], &[proof]),
        Step { pushed: claim::digest("shown", &[n.into(), proof]), ..step("shown", &[proof], &[proof]) },
        step("untyped", &[proof], &[proof]),
        step("in_array", &grid, &grid),
        step("in_object", &[proof], &[7.into(), proof]),
        step("in_subclass", &[proof], &[1.into(), proof]),
        step("computed", &[proof], &[proof]),
        step("in_witness", &[proof], &[proof]),
    ]
}

#[test]
fn a_proof_input_must_be_on_the_stack_wherever_it_is_hidden() {
    for level in [0, 2] {
        let steps = Steps::compile("small", level);
        let proven = digest("small", TRUE_CLAIM);
        for step in uses_of(proven, TRUE_CLAIM) {
            assert!(steps.accepts(Some(proven), &step), "{}", step.predicate);
        }
        for step in uses_of(digest("small", FALSE_CLAIM), FALSE_CLAIM) {
            assert!(steps.relation_holds(&step), "{}: only the stack is in the way", step.predicate);
            assert!(!steps.accepts(None, &step), "{}: never proven", step.predicate);
            assert!(!steps.accepts(Some(proven), &step), "{}: another claim is proven", step.predicate);

            let skipping = Step { popped: vec![NULL; step.popped.len()], ..step.clone() };
            assert!(!steps.accepts(None, &skipping), "{}: the pop is skipped", step.predicate);

            let popped = step.popped.iter().map(|&slot| if slot == NULL { NULL } else { proven }).collect();
            let swapping = Step { popped, ..step.clone() };
            assert!(!steps.accepts(Some(proven), &swapping), "{}: a proven digest is popped", step.predicate);
        }
    }
}

#[test]
fn a_step_pushes_its_own_claim_and_no_other() {
    let steps = Steps::compile("small", 2);
    let step =
        |predicate, n: u64, pushed| Step { predicate, pushed, popped: vec![], scalars: vec![n.into()] };
    let (wanted, other) = (digest("small", FALSE_CLAIM), digest("anything", FALSE_CLAIM));
    assert!(steps.accepts(None, &step("small", TRUE_CLAIM, digest("small", TRUE_CLAIM))));
    assert!(!steps.accepts(None, &step("small", FALSE_CLAIM, wanted)), "a false predicate");
    assert!(!steps.accepts(None, &step("small", TRUE_CLAIM, wanted)), "a changed public input");
    assert!(!steps.accepts(None, &step("anything", FALSE_CLAIM, wanted)), "another predicate's name");

    assert!(steps.accepts(None, &step("anything", FALSE_CLAIM, other)));
    for step in uses_of(other, FALSE_CLAIM) {
        assert!(!steps.accepts(Some(other), &step), "{}: another predicate's proof", step.predicate);
    }
}

#[test]
fn a_base_case_cannot_be_claimed_in_mid_chain() {
    let steps = Steps::compile("counts", 2);
    let step = |n: u64, earlier| Step {
        predicate: "counts",
        pushed: digest("counts", n),
        popped: vec![earlier],
        scalars: vec![n.into(), earlier],
    };
    let (first, second) = (digest("counts", 0), digest("counts", 1));
    assert!(steps.accepts(None, &step(0, NULL)));
    assert!(steps.accepts(Some(first), &step(1, first)));
    assert!(steps.accepts(Some(second), &step(2, second)));

    assert!(!steps.accepts(None, &step(2, NULL)), "the dummy proof for a later step");
    assert!(!steps.accepts(Some(first), &step(2, first)), "a step left out");
    assert!(!steps.accepts(Some(second), &step(0, NULL)), "a restart leaves the earlier proof on the stack");
}
