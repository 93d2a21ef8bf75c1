//! Poseidon and the digest of a claim, built from field operations.

use ark_ff::AdditiveGroup;
use zksc_base::poseidon::{self, Matrix};
use zksc_base::{BinaryOp, Field, claim};

use super::{Builder, Graph, Library, NodeId, OriginId, Scalar, Template, TemplateId};

impl Library {
    /// The template that hashes this many inputs. `origin` is where it is first needed.
    pub fn poseidon_template(&mut self, inputs: usize, origin: OriginId) -> TemplateId {
        if let Some(&known) = self.poseidons.get(&inputs) {
            return known;
        }
        // Not shared with the call's own origin, which has the same span but another function.
        let span = self.origins[origin.index()].span;
        self.origins.push(super::Origin { span, function: POSEIDON.to_owned(), caller: None });
        let graph = permutation(inputs, OriginId::new(self.origins.len() - 1));
        let template = self.define(Template { name: POSEIDON.to_owned(), graph });
        self.poseidons.insert(inputs, template);
        template
    }

    /// The in-circuit form of [`poseidon::hash`], on 1 to 16 fields.
    pub fn poseidon(&mut self, builder: &mut Builder, inputs: &[NodeId]) -> NodeId {
        let known: Option<Vec<Field>> =
            inputs.iter().map(|&id| Some(builder.graph().constant(id)?.to_field())).collect();
        if let Some(known) = known {
            return builder.field(poseidon::hash(&known));
        }
        let template = self.poseidon_template(inputs.len(), builder.origin);
        self.call(builder, template, inputs)[0]
    }

    /// The in-circuit form of [`claim::digest`], on scalars of any type.
    pub fn digest(&mut self, builder: &mut Builder, predicate: &str, public: &[NodeId]) -> NodeId {
        let seed = builder.field(claim::seed(predicate, public.len()));
        public.chunks(claim::RATE).fold(seed, |digest, chunk| {
            let mut inputs = vec![digest];
            inputs.extend(chunk.iter().map(|&scalar| builder.cast(scalar, Scalar::Field)));
            self.poseidon(builder, &inputs)
        })
    }
}

/// The name of the templates that the built-in hash becomes.
pub const POSEIDON: &str = "poseidon";

fn permutation(inputs: usize, origin: OriginId) -> Graph {
    let parameters = poseidon::parameters(inputs);
    let mut builder = Builder::new(origin);
    let mut state: Vec<NodeId> = (0..inputs).map(|_| builder.param(Scalar::Field)).collect();
    state.insert(0, builder.field(Field::ZERO));

    state = builder.full_rounds(&parameters.opening, &parameters.mds, state);
    for round in &parameters.partial {
        let raised = builder.s_box(state[0], round.constant);
        state[0] = raised;
        state[0] = builder.dot(&round.row, &state);
        for (element, &factor) in state[1..].iter_mut().zip(&round.column) {
            *element = builder.add_multiple(*element, factor, raised);
        }
    }
    let rest: Vec<NodeId> = parameters.basis.iter().map(|row| builder.dot(row, &state[1..])).collect();
    state[1..].copy_from_slice(&rest);
    state = builder.full_rounds(&parameters.closing, &parameters.mds, state);
    builder.finish(vec![state[0]])
}

impl Builder {
    fn full_rounds(&mut self, rounds: &[Vec<Field>], mds: &Matrix, state: Vec<NodeId>) -> Vec<NodeId> {
        rounds.iter().fold(state, |state, constants| {
            let raised: Vec<NodeId> = state.iter().zip(constants).map(|(&x, &c)| self.s_box(x, c)).collect();
            mds.iter().map(|row| self.dot(row, &raised)).collect()
        })
    }

    /// `(x + constant)^5`
    fn s_box(&mut self, x: NodeId, constant: Field) -> NodeId {
        let constant = self.field(constant);
        let x = self.binary(BinaryOp::Add, x, constant);
        let square = self.binary(BinaryOp::Mul, x, x);
        let fourth = self.binary(BinaryOp::Mul, square, square);
        self.binary(BinaryOp::Mul, fourth, x)
    }

    fn dot(&mut self, row: &[Field], state: &[NodeId]) -> NodeId {
        let zero = self.field(Field::ZERO);
        row.iter().zip(state).fold(zero, |sum, (&factor, &x)| self.add_multiple(sum, factor, x))
    }

    /// `sum + factor * x`, on fields.
    pub fn add_multiple(&mut self, sum: NodeId, factor: Field, x: NodeId) -> NodeId {
        let factor = self.field(factor);
        let product = self.binary(BinaryOp::Mul, x, factor);
        self.binary(BinaryOp::Add, sum, product)
    }
}
