//! Builds a graph, folding constants and sharing equal nodes as it goes.

use std::hash::BuildHasher;

use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};
use zksc_base::{BinaryOp, FailureKind, Field, IntType, UnaryOp};

use super::{Graph, Node, NodeId, Op, OriginId, Scalar, TemplateId};
use crate::arith::Word;

/// Nodes are kept in the order in which they are first asked for, so the first to fail is the first that would fail
/// in the program. `!=`, `<=`, `>` and `>=` are built from `eq`, `lt` and `not`.
#[derive(Clone, Debug)]
pub struct Builder {
    pub(super) graph: Graph,
    /// From a node's hash to the node. A collision moves on to the next key.
    shared: FxHashMap<u64, NodeId>,
    /// The guard of the next operations that can fail.
    pub guard: Option<NodeId>,
    /// The origin of the next nodes.
    pub origin: OriginId,
    /// How many assertions and calls have been asked for, new or not. An operation that fails on constants asks for one.
    pub checks: usize,
}

impl Builder {
    pub fn new(origin: OriginId) -> Self {
        Self { graph: Graph::default(), shared: FxHashMap::default(), guard: None, origin, checks: 0 }
    }

    /// Goes on with a finished graph, whose nodes keep their ids.
    pub fn resume(graph: Graph, origin: OriginId) -> Self {
        let mut builder = Self { graph, ..Self::new(origin) };
        for id in builder.graph.ids() {
            let Node { op, ty, guard, .. } = &builder.graph[id];
            if let Err(key) = builder.find(op, *ty, *guard) {
                builder.shared.insert(key, id);
            }
        }
        builder
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn finish(self, results: Vec<NodeId>) -> Graph {
        Graph { results, ..self.graph }
    }

    pub fn ty(&self, id: NodeId) -> Scalar {
        self.graph[id].ty
    }

    /// Adds a parameter after those so far.
    pub fn param(&mut self, ty: Scalar) -> NodeId {
        self.graph.params.push(ty);
        self.push(Op::Param(self.graph.params.len() as u32 - 1), ty, None)
    }

    pub fn constant(&mut self, word: Word, ty: Scalar) -> NodeId {
        self.share(Op::Const(word.to_field()), ty, None)
    }

    pub fn big(&mut self, value: BigUint, ty: Scalar) -> NodeId {
        self.share(Op::Big(value), ty, None)
    }

    pub fn zero(&mut self, ty: Scalar) -> NodeId {
        if ty.is_big() { self.big(BigUint::ZERO, ty) } else { self.constant(Word::zero(ty), ty) }
    }

    pub fn bool(&mut self, value: bool) -> NodeId {
        self.constant(Word::Bool(value), Scalar::Bool)
    }

    pub fn int(&mut self, value: i128, ty: IntType) -> NodeId {
        self.constant(Word::Int(value), Scalar::Int(ty))
    }

    pub fn field(&mut self, value: Field) -> NodeId {
        self.constant(Word::Field(value), Scalar::Field)
    }

    pub fn unary(&mut self, op: UnaryOp, operand: NodeId) -> NodeId {
        self.add(Op::Unary(op, operand), self.ty(operand))
    }

    pub fn binary(&mut self, op: BinaryOp, left: NodeId, right: NodeId) -> NodeId {
        self.add(Op::Binary(op, left, right), self.ty(left).result_of(op))
    }

    pub fn not(&mut self, operand: NodeId) -> NodeId {
        self.unary(UnaryOp::Not, operand)
    }

    pub fn and(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.binary(BinaryOp::And, left, right)
    }

    pub fn cast(&mut self, operand: NodeId, to: Scalar) -> NodeId {
        self.add(Op::Cast(operand), to)
    }

    pub fn select(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        self.add(Op::Select(condition, then, otherwise), self.ty(then))
    }

    pub fn below(&mut self, operand: NodeId, limit: u64, ty: IntType) -> NodeId {
        self.add(Op::Below(operand, limit), Scalar::Int(ty))
    }

    pub fn table(&mut self, cells: &[NodeId]) -> NodeId {
        self.add(Op::Table(cells.into()), self.ty(cells[0]))
    }

    pub fn constants(&mut self, cells: impl IntoIterator<Item = Field>, ty: Scalar) -> NodeId {
        let cells: Vec<_> = cells.into_iter().map(|cell| self.add(Op::Const(cell), ty)).collect();
        self.table(&cells)
    }

    pub fn lookup(&mut self, index: NodeId, table: NodeId) -> NodeId {
        self.add(Op::Lookup(index, table), self.ty(table))
    }

    pub fn memory(&mut self, tables: &[NodeId]) -> NodeId {
        self.add(Op::Memory(tables.into()), Scalar::Bool)
    }

    /// The next step of a memory, and the row that it reads.
    pub fn load(&mut self, memory: NodeId, after: NodeId, index: NodeId) -> (NodeId, Vec<NodeId>) {
        let step = self.add(Op::Load([memory, after, index]), Scalar::Bool);
        let tables = self.graph.cells(memory).to_vec();
        (
            step,
            tables
                .into_iter()
                .zip(0..)
                .map(|(table, lane)| self.add(Op::Part(step, lane), self.ty(table)))
                .collect(),
        )
    }

    pub fn store(&mut self, memory: NodeId, after: NodeId, row: &[NodeId]) -> NodeId {
        self.add(Op::Store([memory, after], row.into()), Scalar::Bool)
    }

    pub fn assert(&mut self, condition: NodeId, kind: FailureKind) {
        self.add(Op::Assert(condition, Box::new(kind)), Scalar::Bool);
    }

    pub fn to_bits(&mut self, operand: NodeId, count: u32) -> Vec<NodeId> {
        let whole = self.add(Op::ToBits(operand, count), Scalar::Bool);
        (0..count).map(|position| self.add(Op::Part(whole, position), Scalar::Bool)).collect()
    }

    /// Calls `template`, whose graph is `callee`. A result that is a constant or a parameter there is one here too.
    pub fn call(&mut self, template: TemplateId, callee: &Graph, arguments: &[NodeId]) -> Vec<NodeId> {
        let whole = self.add(Op::Call(template, arguments.into()), Scalar::Bool);
        let result = |(position, &result): (usize, &NodeId)| match callee[result].op {
            Op::Const(value) => self.add(Op::Const(value), callee[result].ty),
            Op::Param(index) => arguments[index as usize],
            _ => self.add(Op::Part(whole, position as u32), callee[result].ty),
        };
        callee.results.iter().enumerate().map(result).collect()
    }

    /// Any operation but `Param`. The node that comes back has the same value wherever the guard holds.
    pub fn add(&mut self, op: Op, ty: Scalar) -> NodeId {
        self.checks += usize::from(matches!(op, Op::Assert(..) | Op::Call(..)));
        if matches!(op, Op::Memory(_) | Op::Load(_) | Op::Store(..)) {
            return self.push(op, ty, None);
        }
        if let Some(simpler) = self.fold(&op, ty) {
            return simpler;
        }
        let Some(guard) = self.guard.filter(|_| self.graph.can_fail(&op, ty)) else {
            return self.share(op, ty, None);
        };
        match self.graph.constant(guard) {
            Some(Word::Bool(true)) => self.share(op, ty, None),
            Some(_) => self.placeholder(&op, ty),
            // The same operation may already be known to succeed on every path.
            None => self.find(&op, ty, None).unwrap_or_else(|_| self.share(op, ty, Some(guard))),
        }
    }

    /// Stands for an operation whose result no accepted input can see.
    pub(super) fn placeholder(&mut self, op: &Op, ty: Scalar) -> NodeId {
        match *op {
            Op::ToBits(_, count) => {
                let zero = self.constant(Word::zero(Scalar::Field), Scalar::Field);
                self.share(Op::ToBits(zero, count), ty, None)
            }
            _ => self.zero(ty),
        }
    }

    /// The node, or the key under which to store it.
    fn find(&self, op: &Op, ty: Scalar, guard: Option<NodeId>) -> Result<NodeId, u64> {
        let mut key = FxBuildHasher.hash_one((op, ty, guard));
        while let Some(&id) = self.shared.get(&key) {
            let node = &self.graph[id];
            if node.op == *op && node.ty == ty && node.guard == guard {
                return Ok(id);
            }
            key = key.wrapping_add(1);
        }
        Err(key)
    }

    fn share(&mut self, op: Op, ty: Scalar, guard: Option<NodeId>) -> NodeId {
        self.find(&op, ty, guard).unwrap_or_else(|key| {
            let id = self.push(op, ty, guard);
            self.shared.insert(key, id);
            id
        })
    }

    fn push(&mut self, op: Op, ty: Scalar, guard: Option<NodeId>) -> NodeId {
        self.graph.nodes.push(Node { op, ty, guard, origin: self.origin });
        NodeId::new(self.graph.nodes.len() - 1)
    }
}
