//! One predicate as the audit sees it, and the source's names for its scalars.

use std::ops::Range;

use zksc_base::host::ProofRequest;
use zksc_base::layout::{self, Leaf};
use zksc_base::schema::Predicate;
use zksc_base::{Diagnostic, Field, PredicateId, Schema, Type, Value};
use zksc_frontend::tree::Program;
use zksc_ir::circuit::Circuit;
use zksc_r1cs::R1cs;

use crate::some_of;

/// What a proof of a predicate really proves.
pub trait Constraints {
    /// Its last input wires are the circuit's scalars.
    fn r1cs(&self) -> &R1cs;

    fn scalars(&self, request: &ProofRequest) -> Vec<Field>;

    /// The compiler's own witness for the scalars, if it satisfies the R1CS.
    fn satisfy(&self, scalars: &[Field]) -> Option<Vec<Field>>;
}

pub struct Subject<'a> {
    pub program: &'a Program,
    pub id: PredicateId,
    /// Unoptimised. The search runs on this, and whatever it finds is confirmed on the constraints.
    pub circuit: &'a Circuit,
    pub constraints: &'a dyn Constraints,
    /// The scalars of each of the circuit's inputs.
    pub places: Vec<Range<usize>>,
    leaves: Vec<Leaf>,
}

impl<'a> Subject<'a> {
    pub fn new(
        program: &'a Program,
        id: PredicateId,
        circuit: &'a Circuit,
        constraints: &'a dyn Constraints,
    ) -> Self {
        let (mut places, mut leaves) = (vec![], vec![]);
        for input in &circuit.inputs {
            places.push(leaves.len()..leaves.len() + input.width);
            leaves.extend(layout::leaves(&program.schema, &input.ty));
        }
        Self { program, id, circuit, constraints, places, leaves }
    }

    pub fn schema(&self) -> &'a Schema {
        &self.program.schema
    }

    pub fn predicate(&self) -> &'a Predicate {
        self.schema().predicate(self.id)
    }

    pub fn accepts(&self, scalars: &[Field]) -> bool {
        self.constraints.satisfy(scalars).is_some()
    }

    /// A step relation's public wires come before the predicate's own.
    pub fn wire(&self, scalar: usize) -> usize {
        let r1cs = self.constraints.r1cs();
        1 + r1cs.public + r1cs.secret_inputs - self.leaves.len() + scalar
    }

    /// Marks the scalars for a search to move, but for proofs: no other digest is known to have a proof behind it.
    pub fn movable(&self, scalars: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut movable = vec![false; self.leaves.len()];
        scalars.into_iter().for_each(|scalar| movable[scalar] = self.leaves[scalar] != Leaf::Proof);
        movable
    }

    pub fn input_of(&self, scalar: usize) -> usize {
        self.places.partition_point(|place| place.end <= scalar)
    }

    /// The names of the parts that hold ascending scalars of one input, each with its type and its first scalar.
    fn parts(&self, index: usize, scalars: &[usize]) -> Vec<(String, Option<&'a Type>, usize)> {
        let (input, start) = (&self.circuit.inputs[index], self.places[index].start);
        let parts = scalars.iter().map(|scalar| layout::part(self.schema(), &input.ty, scalar - start));
        let mut parts: Vec<_> =
            parts.map(|part| (format!("{}{}", input.name, part.path), part.ty, start + part.start)).collect();
        parts.dedup_by_key(|part| part.2);
        parts
    }

    /// Ascending scalars, an input's at a time.
    pub fn by_input<'s>(&self, scalars: &'s [usize]) -> impl Iterator<Item = (usize, &'s [usize])> {
        let chunks = scalars.chunk_by(|&a, &b| self.input_of(a) == self.input_of(b));
        chunks.map(|chunk| (self.input_of(chunk[0]), chunk))
    }

    /// Names ascending scalars, or their input where they are all of it.
    pub fn names(&self, scalars: &[usize]) -> String {
        let names = self.by_input(scalars).flat_map(|(index, own)| match &self.circuit.inputs[index] {
            input if own.len() == input.width => vec![input.name.clone()],
            _ => self.parts(index, own).into_iter().map(|part| part.0).collect(),
        });
        some_of(names.map(|name| format!("`{name}`")).collect::<Vec<_>>().into_iter())
    }

    /// Shows both values of each scalar that differs, at its declaration.
    pub fn contrast(&self, mut diagnostic: Diagnostic, honest: &[Field], other: &[Field]) -> Diagnostic {
        for (index, own) in self.by_input(&changed(honest, other)) {
            let assignment = |values: &[Field]| {
                let show = |(name, ty, first)| format!("{name} = {}", self.show(ty, &values[first..]));
                some_of(self.parts(index, own).into_iter().map(show))
            };
            let is_given = self.predicate().inputs.get(index).is_some_and(|input| !input.computed);
            let verb = if is_given { "given" } else { "computed" };
            let words = format!("{verb} {}; also accepted {}", assignment(honest), assignment(other));
            let span = self.circuit.inputs[index].span;
            diagnostic = if diagnostic.primary.is_none() {
                diagnostic.at(span, words)
            } else {
                diagnostic.also(span, words)
            };
        }
        diagnostic
    }

    /// The part whose scalars come first.
    fn show(&self, ty: Option<&Type>, mut scalars: &[Field]) -> String {
        let first = scalars[0];
        match ty.and_then(|ty| layout::unflatten(self.schema(), ty, &mut scalars, &|_| None)) {
            Some(Value::Bool(value)) => value.to_string(),
            Some(Value::Int(value)) => value.to_string(),
            Some(Value::Big(value)) => value.to_string(),
            Some(Value::Field(_)) if let Some(number @ ..0) = layout::int_of_field(first) => {
                format!("{first} (that is, {number})")
            }
            _ => first.to_string(),
        }
    }
}

pub fn changed(honest: &[Field], other: &[Field]) -> Vec<usize> {
    (0..honest.len()).filter(|&scalar| honest[scalar] != other[scalar]).collect()
}
