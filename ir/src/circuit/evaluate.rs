//! The meaning of a circuit: its nodes, run in order.

use zksc_base::{FailureKind, Field, Span};

use super::{Circuit, Graph, Node, Op, OriginId};
use crate::arith::{self, Outcome, Word};

/// Why a circuit does not accept its inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub kind: FailureKind,
    pub span: Span,
    /// The calls that led there, innermost first.
    pub calls: Vec<Span>,
}

/// Whether the circuit accepts these values, one for each parameter of `main`, or else its first failure.
pub fn evaluate(circuit: &Circuit, inputs: &[Field]) -> Result<(), Violation> {
    results(circuit, inputs).map(drop)
}

/// As [`evaluate`], but gives the results of `main`.
pub fn results(circuit: &Circuit, inputs: &[Field]) -> Result<Vec<Field>, Violation> {
    assert_eq!(inputs.len(), circuit.main.params.len(), "one value for each parameter");
    let mut arguments = Vec::with_capacity(inputs.len());
    for (position, (&value, &ty)) in inputs.iter().zip(&circuit.main.params).enumerate() {
        arguments.push(Word::from_field(value, ty).ok_or_else(|| mistyped(circuit, position))?);
    }
    match run(circuit, &circuit.main, &arguments) {
        Ok(words) => Ok(words.into_iter().map(Word::to_field).collect()),
        Err((kind, origins)) => Err(locate(circuit, kind, &origins)),
    }
}

fn mistyped(circuit: &Circuit, position: usize) -> Violation {
    let node = circuit.main.nodes.iter().find(|node| node.op == Op::Param(position as u32));
    locate(circuit, FailureKind::DoesNotFit, &[node.expect("each parameter has a node").origin])
}

fn locate(circuit: &Circuit, kind: FailureKind, origins: &[OriginId]) -> Violation {
    let chain = |&id| std::iter::successors(Some(id), |id: &OriginId| circuit.origins[id.index()].caller);
    let mut calls: Vec<Span> =
        origins.iter().flat_map(chain).map(|id| circuit.origins[id.index()].span).collect();
    Violation { kind, span: calls.remove(0), calls }
}

/// A failure, with the origin of its node and then of each template call round it.
type Failed = (FailureKind, Vec<OriginId>);

fn run(circuit: &Circuit, graph: &Graph, arguments: &[Word]) -> Result<Vec<Word>, Failed> {
    let mut machine =
        Machine { graph, arguments, values: Vec::with_capacity(graph.nodes.len()), parts: vec![] };
    for node in &graph.nodes {
        let outcome = match &node.op {
            Op::Call(template, operands) => {
                let operands: Vec<Word> = operands.iter().map(|id| machine.values[id.index()]).collect();
                let callee = &circuit.templates[template.index()].graph;
                let results = run(circuit, callee, &operands).map_err(|(kind, mut origins)| {
                    origins.push(node.origin);
                    (kind, origins)
                })?;
                Ok(machine.keep(results))
            }
            _ => machine.step(node),
        };
        let taken = node.guard.is_none_or(|guard| machine.values[guard.index()].is_true());
        let value = match (outcome, &node.op) {
            (Ok(value), _) => value,
            (Err(kind), _) if taken => return Err((kind, vec![node.origin])),
            (Err(_), &Op::ToBits(_, count)) => machine.keep(vec![Word::Bool(false); count as usize]),
            (Err(_), _) => Word::zero(node.ty),
        };
        machine.values.push(value);
    }
    Ok(graph.results.iter().map(|id| machine.values[id.index()]).collect())
}

struct Machine<'a> {
    graph: &'a Graph,
    arguments: &'a [Word],
    /// For a node with several results, where they start in `parts`.
    values: Vec<Word>,
    parts: Vec<Word>,
}

impl Machine<'_> {
    fn keep(&mut self, results: Vec<Word>) -> Word {
        let start = Word::Int(self.parts.len() as i128);
        self.parts.extend(results);
        start
    }

    fn step(&mut self, node: &Node) -> Outcome {
        let value = |id: &super::NodeId| self.values[id.index()];
        let position = |id| value(id).to_int().expect("a verified index is an integer") as usize;
        match &node.op {
            Op::Param(index) => Ok(self.arguments[*index as usize]),
            Op::Const(constant) => {
                Ok(Word::from_field(*constant, node.ty).expect("a constant is of its type"))
            }
            Op::Unary(op, operand) => arith::unary(*op, node.ty, value(operand)),
            Op::Binary(op, left, right) => {
                arith::binary(*op, self.graph[*left].ty, value(left), value(right))
            }
            Op::Cast(operand) => arith::cast(value(operand), node.ty),
            Op::Select(condition, then, otherwise) => {
                Ok(value(if value(condition).is_true() { then } else { otherwise }))
            }
            Op::Below(operand, limit) => arith::below(value(operand), *limit),
            Op::Lookup(index, options) => options.get(position(index)).map(value).ok_or(FailureKind::Index),
            Op::Assert(condition, _) if value(condition).is_true() => Ok(Word::Bool(true)),
            Op::Assert(_, kind) => Err((**kind).clone()),
            Op::ToBits(operand, count) => {
                let bits = arith::to_bits(value(operand).to_field(), *count as usize)?;
                Ok(self.keep(bits.into_iter().map(Word::Bool).collect()))
            }
            Op::FromBits(bits) => {
                let bits: Vec<bool> = bits.iter().map(|bit| value(bit).is_true()).collect();
                arith::from_bits(&bits).map(Word::Field)
            }
            Op::Part(whole, offset) => Ok(self.parts[position(whole) + *offset as usize]),
            Op::Call(..) => unreachable!("`run` makes the calls"),
        }
    }
}
