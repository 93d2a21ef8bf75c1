//! The meaning of a circuit: its nodes, run in order.

use num_bigint::BigUint;
use zksc_base::{BinaryOp, FailureKind, Field, Span};

use super::{Circuit, Graph, Node, NodeId, Op, OriginId};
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
    let mut values = Values::default();
    for node in &graph.nodes {
        let (value, failure) = values.compute(circuit, graph, node, arguments);
        if let Some(failure) = failure {
            return Err(failure);
        }
        values.0.push(value);
    }
    Ok(graph.results.iter().map(|&id| values.word(id)).collect())
}

/// What a node gives.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    One(Word),
    Big(BigUint),
    Several(Box<[Word]>),
}

/// The values of a graph's nodes, as far as they are known.
#[derive(Debug, Default)]
pub struct Values(pub Vec<Value>);

impl Values {
    pub fn word(&self, id: NodeId) -> Word {
        match &self.0[id.index()] {
            Value::One(word) => *word,
            Value::Big(_) | Value::Several(_) => unreachable!("the verifier has checked that this is a word"),
        }
    }

    /// A node's value from those before it, and its failure. What fails, or has a false guard, gives zeros.
    pub fn compute(
        &self,
        circuit: &Circuit,
        graph: &Graph,
        node: &Node,
        arguments: &[Word],
    ) -> (Value, Option<Failed>) {
        let several = |words: Vec<Word>| Value::Several(words.into());
        let (outcome, zero) = match &node.op {
            Op::Call(template, operands) => {
                let operands: Vec<Word> = operands.iter().map(|&id| self.word(id)).collect();
                let callee = &circuit.templates[template.index()].graph;
                let zeros = callee.results.iter().map(|&id| Word::zero(callee[id].ty)).collect();
                (run(circuit, callee, &operands).map(several), Value::Several(zeros))
            }
            &Op::ToBits(operand, count) => {
                let bits = arith::to_bits(self.word(operand).to_field(), count as usize);
                let bits = bits.map(|bits| Value::Several(bits.into_iter().map(Word::Bool).collect()));
                (bits.map_err(|kind| (kind, vec![])), several(vec![Word::Bool(false); count as usize]))
            }
            Op::Table(_) | Op::Memory(_) | Op::Store(..) => return (several(vec![]), None),
            &Op::Load([memory, after, index]) => {
                let zeros = graph.cells(memory).iter().map(|&table| Word::zero(graph[table].ty)).collect();
                let row = self.row(graph, after, self.word(index));
                (row.map(Value::Several).ok_or((FailureKind::Index, vec![])), Value::Several(zeros))
            }
            op if graph.is_wide(op, node.ty) => {
                let outcome = graph
                    .compute_wide(op, node.ty, |id| Some(self.0[id.index()].clone()))
                    .expect("its operands come first");
                let zero = if node.ty.is_big() {
                    Value::Big(BigUint::ZERO)
                } else {
                    Value::One(Word::zero(node.ty))
                };
                (outcome.map_err(|kind| (kind, vec![])), zero)
            }
            _ => {
                let word = self.single(graph, node, arguments);
                (word.map(Value::One).map_err(|kind| (kind, vec![])), Value::One(Word::zero(node.ty)))
            }
        };
        match outcome {
            _ if node.guard.is_some_and(|guard| !self.word(guard).is_true()) => (zero, None),
            Ok(value) => (value, None),
            Err((kind, mut origins)) => {
                origins.push(node.origin);
                (zero, Some((kind, origins)))
            }
        }
    }

    /// The row at an index after a step of a memory, found by going back to when it was last loaded.
    fn row(&self, graph: &Graph, mut step: NodeId, index: Word) -> Option<Box<[Word]>> {
        let mut stored: Option<&[NodeId]> = None;
        loop {
            match graph[step].op {
                Op::Store([_, before], ref row) => (step, stored) = (before, stored.or(Some(row))),
                Op::Load([_, before, at]) if self.word(at) != index => (step, stored) = (before, None),
                Op::Load(_) => {
                    let Value::Several(loaded) = &self.0[step.index()] else {
                        unreachable!("a load gives a row")
                    };
                    return Some(
                        stored.map_or(loaded.clone(), |row| row.iter().map(|&id| self.word(id)).collect()),
                    );
                }
                _ => return graph.cells(step).iter().map(|&table| self.cell(graph, table, index)).collect(),
            }
        }
    }

    fn cell(&self, graph: &Graph, table: NodeId, index: Word) -> Option<Word> {
        let position = index.to_int().expect("a verified index is an integer");
        graph.cells(table).get(position as usize).map(|&cell| self.word(cell))
    }

    fn single(&self, graph: &Graph, node: &Node, arguments: &[Word]) -> Outcome {
        let value = |id: &NodeId| self.word(*id);
        match &node.op {
            Op::Param(index) => Ok(arguments[*index as usize]),
            Op::Const(constant) => {
                Ok(Word::from_field(*constant, node.ty).expect("a constant is of its type"))
            }
            Op::Unary(op, operand) => arith::unary(*op, node.ty, value(operand)),
            Op::Binary(op, left, right) => arith::binary(*op, graph[*left].ty, value(left), value(right)),
            Op::Quotient(left, right) => arith::binary(BinaryOp::Div, node.ty, value(left), value(right)),
            Op::Cast(operand) => arith::cast(value(operand), node.ty),
            Op::Select(condition, then, otherwise) => {
                Ok(value(if value(condition).is_true() { then } else { otherwise }))
            }
            Op::Below(operand, limit) => arith::below(value(operand), *limit),
            Op::Lookup(index, table) => self.cell(graph, *table, value(index)).ok_or(FailureKind::Index),
            Op::Assert(condition, _) if value(condition).is_true() => Ok(Word::Bool(true)),
            Op::Assert(_, kind) => Err((**kind).clone()),
            Op::FromBits(bits) => {
                let bits: Vec<bool> = bits.iter().map(|bit| value(bit).is_true()).collect();
                arith::from_bits(&bits).map(Word::Field)
            }
            Op::Part(whole, offset) => match &self.0[whole.index()] {
                Value::Several(parts) => Ok(parts[*offset as usize]),
                Value::One(_) | Value::Big(_) => {
                    unreachable!("a verified `Part` reads a node with several results")
                }
            },
            Op::ToBits(..) | Op::Call(..) | Op::Table(_) | Op::Memory(_) | Op::Load(_) | Op::Store(..) => {
                unreachable!("these give no single value")
            }
            Op::Big(_) | Op::Concat(_) | Op::Slice(..) | Op::MulMod(_) | Op::InvMod(..) => {
                unreachable!("these are wide")
            }
        }
    }
}
