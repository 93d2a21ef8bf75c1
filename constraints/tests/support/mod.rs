//! Holds constraints to the graph's evaluator. The tests of the writers use it too.

pub mod memory;
pub mod random;
pub mod solver;
pub mod wide;

use std::collections::BTreeSet;

use ark_ff::{AdditiveGroup, Field as _};
use zksc_base::{BinaryOp, FailureKind, Field, FileId, Span, Type};
use zksc_ir::circuit::{self, Circuit, Input, Node, NodeId, Op, OriginId, Role, Scalar};
use zksc_r1cs::R1cs;

use solver::{Admitted, System};
use zksc_constraints::{Compiled, Options, compile, count};

pub fn options(level: u8) -> Options {
    Options { level, max_constraints: 1 << 20, skip: vec![] }
}

pub fn parse(text: &str) -> Circuit {
    let circuit = circuit::parse(text, FileId(0)).unwrap_or_else(|error| panic!("{error:?} in {text}"));
    circuit::verify(&circuit).unwrap_or_else(|error| panic!("{error:?} in {text}"));
    circuit
}

/// Equates each result with a further input. That is a field, so it has no check that could hide a missing one.
pub fn with_outputs(circuit: &Circuit) -> Circuit {
    let mut circuit = circuit.clone();
    let (graph, span): (_, Span) = (&mut circuit.main, circuit.origins[0].span);
    for result in std::mem::take(&mut graph.results) {
        let param = Op::Param(graph.params.len() as u32);
        let mut push = |op, ty| {
            graph.nodes.push(Node { op, ty, guard: None, origin: OriginId(0) });
            NodeId::new(graph.nodes.len() - 1)
        };
        let (output, value) = (push(param, Scalar::Field), push(Op::Cast(result), Scalar::Field));
        let equal = push(Op::Binary(BinaryOp::Eq, value, output), Scalar::Bool);
        push(Op::Assert(equal, Box::new(FailureKind::Assertion(None))), Scalar::Bool);
        graph.params.push(Scalar::Field);
        let name = format!("output{}", graph.params.len());
        circuit.inputs.push(Input { name, ty: Type::Field, width: 1, role: Role::Secret, span });
    }
    circuit
}

/// A circuit whose results have become inputs, with its constraints and its witness program.
pub struct Subject {
    circuit: Circuit,
    options: Options,
    pub compiled: Compiled,
}

impl Subject {
    pub fn new(circuit: &Circuit, options: &Options) -> Self {
        let whole = with_outputs(circuit);
        let compiled = compile(&whole, options).expect("it is within the limit");
        let constraints = compiled.r1cs.constraints();
        assert_eq!(count(&whole, options), Some(constraints));
        assert_eq!(compiled.attribution().iter().map(|(_, count)| count).sum::<usize>(), constraints);
        assert_eq!(compiled.recipe.wires(), compiled.r1cs.wires);
        zksc_witness::validate::check(&compiled.recipe).expect("the recipe is valid");
        Self { circuit: circuit.clone(), options: options.clone(), compiled }
    }

    fn context(&self, inputs: &[Field]) -> String {
        let shown: Vec<_> = inputs
            .iter()
            .map(|&value| (-value).min(value).to_string() + if -value < value { "-" } else { "" })
            .collect();
        format!("for {shown:?} with {:?} in\n{}", self.options, self.circuit)
    }

    /// The inputs followed by the results, if the predicate holds.
    pub fn expected(&self, inputs: &[Field]) -> Option<Vec<Field>> {
        circuit::results(&self.circuit, inputs).ok().map(|results| [inputs, &results].concat())
    }

    pub fn holds(&self, witness: &[Field]) -> bool {
        (0..self.compiled.r1cs.constraints()).all(|row| self.compiled.r1cs.holds(row, witness))
    }

    /// The witness program satisfies the constraints just when it should, and says whether it does.
    pub fn check_verdict(&self, inputs: &[Field]) -> bool {
        self.honest_witness(inputs).is_some()
    }

    /// The same, and then no single wire can change.
    pub fn check_honest(&self, inputs: &[Field]) -> bool {
        let Some(witness) = self.honest_witness(inputs) else { return false };
        assert_eq!(
            loose_wire(&self.compiled.r1cs, witness, 1 + inputs.len()),
            None,
            "{}",
            self.context(inputs)
        );
        true
    }

    fn honest_witness(&self, inputs: &[Field]) -> Option<Vec<Field>> {
        let Some(all) = self.expected(inputs) else {
            let padded = [inputs, &vec![Field::ZERO; self.circuit.main.results.len()]].concat();
            assert!(!self.holds(&self.compiled.recipe.run(&padded)), "accepted {}", self.context(inputs));
            return None;
        };
        let witness = self.compiled.recipe.run(&all);
        assert!(self.holds(&witness), "rejected {}", self.context(&all));
        Some(witness)
    }

    /// Every choice of a value of its type for each input, with `fields` standing for the field.
    pub fn domain(&self, fields: &[Field]) -> Vec<Vec<Field>> {
        self.circuit.main.params.iter().fold(vec![vec![]], |prefixes, ty| {
            let values =
                ty.bounds().map_or(fields.to_vec(), |(low, high)| (low..=high).map(Field::from).collect());
            prefixes
                .iter()
                .flat_map(|prefix| values.iter().map(move |&value| [&prefix[..], &[value]].concat()))
                .collect()
        })
    }

    /// Solves for all inputs but the field ones, which take each of `fields`.
    pub fn admitted(
        &self,
        system: &System,
        fields: &[Field],
        enough: &impl Fn(&[Field]) -> bool,
    ) -> Admitted {
        let mut systems = vec![system.clone()];
        for input in (0..self.circuit.main.params.len())
            .filter(|&input| self.circuit.main.params[input] == Scalar::Field)
        {
            systems = systems
                .iter()
                .flat_map(|system| {
                    fields.iter().map(move |&value| {
                        let mut fixed = system.clone();
                        fixed.fix(input, value);
                        fixed
                    })
                })
                .collect();
        }
        let mut found = Admitted::default();
        systems.into_iter().any(|system| system.solve(&mut found, enough));
        found
    }

    /// With any witness, the constraints admit exactly the inputs and results that the evaluator does.
    pub fn check_exact(&self, fields: &[Field]) {
        let domain = self.domain(fields);
        let expected: BTreeSet<_> = domain.iter().filter_map(|inputs| self.expected(inputs)).collect();
        let found =
            self.admitted(&System::new(&self.compiled.r1cs), fields, &|inputs| !expected.contains(inputs));
        if let Some(inputs) = found.inputs.difference(&expected).next() {
            panic!("a forgery {}", self.context(inputs));
        }
        if let Some(inputs) = expected.difference(&found.inputs).next() {
            panic!("no witness {}", self.context(inputs));
        }
        assert!(!found.guessed, "the search was not complete {}", self.context(&[]));
        domain.iter().for_each(|inputs| _ = self.check_honest(inputs));
    }

    /// The constraints from `first` without each of which the solver finds no forgery.
    pub fn spare_constraints(&self, first: usize, fields: &[Field]) -> Vec<usize> {
        let whole = System::new(&self.compiled.r1cs);
        let is_forged =
            |all: &[Field]| self.expected(&all[..self.circuit.main.params.len()]).as_deref() != Some(all);
        let is_spare = |&row: &usize| {
            let mut system = whole.clone();
            system.rows.remove(row);
            !self.admitted(&system, fields, &is_forged).inputs.iter().any(|all| is_forged(all))
        };
        (first..whole.rows.len()).filter(is_spare).collect()
    }
}

/// A wire from `first` that can change alone. A hint that every constraint multiplies by zero does not count.
pub fn loose_wire(r1cs: &R1cs, mut witness: Vec<Field>, first: usize) -> Option<usize> {
    let mut rows = vec![vec![]; r1cs.wires];
    for row in 0..r1cs.constraints() {
        let terms = [&r1cs.a, &r1cs.b, &r1cs.c].into_iter().flat_map(|side| side.row(row));
        terms.for_each(|term| rows[term.wire as usize].push(row));
    }
    (first..r1cs.wires).find(|&wire| {
        let honest = witness[wire];
        let is_idle = |&row: &usize| {
            let is_alone = matches!(r1cs.b.row(row), [term] if term.wire as usize == wire);
            is_alone && r1cs.evaluate(r1cs.a.row(row), &witness) == Field::ZERO
        };
        if !rows[wire].is_empty() && rows[wire].iter().all(is_idle) {
            return false;
        }
        let is_loose = [honest + Field::ONE, honest - Field::ONE, -honest].into_iter().any(|forged| {
            witness[wire] = forged;
            forged != honest && rows[wire].iter().all(|&row| r1cs.holds(row, &witness))
        });
        witness[wire] = honest;
        is_loose
    })
}

/// Values that a field input is tried with.
pub fn some_fields() -> Vec<Field> {
    let mut values: Vec<Field> = [0, 1, 2, 3, 4, 7, 8, -1, -4, -5].map(Field::from).into();
    values.push(Field::from(2).inverse().expect("two is not zero"));
    values
}

/// Checks a circuit for every witness, at every level.
pub fn check(text: &str) {
    let circuit = parse(text);
    let mut seen: Vec<R1cs> = vec![];
    for level in 0..=2 {
        let subject = Subject::new(&circuit, &options(level));
        if !seen.contains(&subject.compiled.r1cs) {
            subject.check_exact(&some_fields());
            seen.push(subject.compiled.r1cs);
        }
    }
}
