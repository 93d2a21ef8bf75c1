//! Small questions about nodes and graphs.

use std::ops::Index;

use smallvec::{SmallVec, smallvec};
use zksc_base::{BinaryOp, UnaryOp};

use super::{Circuit, Graph, Node, NodeId, Op, Scalar};
use crate::arith::{self, FIELD_BITS, Word};

impl Scalar {
    /// The least and greatest value, unless it is the field or a big type.
    pub fn bounds(self) -> Option<(i128, i128)> {
        match self {
            Self::Bool => Some((0, 1)),
            Self::Int(int) => Some((int.lowest(), int.highest())),
            Self::Field | Self::Wide(_) | Self::Mod(_) => None,
        }
    }

    /// The type that an operator gives, for a left operand of this one.
    pub fn result_of(self, op: BinaryOp) -> Self {
        use BinaryOp::*;
        if matches!(op, Eq | Ne | Lt | Le | Gt | Ge) { Self::Bool } else { self }
    }

    /// Whether a cast to `other` always succeeds.
    pub fn fits(self, other: Self) -> bool {
        match (self.bounds(), other.bounds()) {
            (inner, _) if self.is_big() || other.is_big() => {
                other.convert(inner.map_or(0, |inner| inner.0).into()).is_ok()
                    && self.highest() <= other.highest()
            }
            (_, None) => true,
            (None, Some(_)) => false,
            (Some(inner), Some(outer)) => outer.0 <= inner.0 && inner.1 <= outer.1,
        }
    }
}

impl Op {
    pub fn operands(&self) -> SmallVec<[NodeId; 4]> {
        match self {
            Self::Param(_) | Self::Const(_) | Self::Big(_) => smallvec![],
            Self::Unary(_, a)
            | Self::Cast(a)
            | Self::Below(a, _)
            | Self::Assert(a, _)
            | Self::ToBits(a, _)
            | Self::Slice(a, _)
            | Self::Part(a, _) => smallvec![*a],
            Self::Binary(_, a, b) | Self::InvMod(a, b) | Self::Quotient(a, b) | Self::Lookup(a, b) => {
                smallvec![*a, *b]
            }
            Self::Select(a, b, c) | Self::MulMod([a, b, c]) | Self::Load([a, b, c]) => smallvec![*a, *b, *c],
            Self::Store(steps, row) => steps.iter().chain(row).copied().collect(),
            Self::FromBits(all)
            | Self::Concat(all)
            | Self::Call(_, all)
            | Self::Table(all)
            | Self::Memory(all) => SmallVec::from_slice(all),
        }
    }

    /// The same operation on other operands, which are visited in the order of [`Op::operands`].
    pub fn map(&self, mut change: impl FnMut(NodeId) -> NodeId) -> Self {
        let mut op = self.clone();
        let mut update = |operand: &mut NodeId| *operand = change(*operand);
        match &mut op {
            Self::Param(_) | Self::Const(_) | Self::Big(_) => {}
            Self::Unary(_, a)
            | Self::Cast(a)
            | Self::Below(a, _)
            | Self::Assert(a, _)
            | Self::ToBits(a, _)
            | Self::Slice(a, _)
            | Self::Part(a, _) => update(a),
            Self::Binary(_, a, b) | Self::InvMod(a, b) | Self::Quotient(a, b) | Self::Lookup(a, b) => {
                [a, b].into_iter().for_each(update)
            }
            Self::Select(a, b, c) | Self::MulMod([a, b, c]) | Self::Load([a, b, c]) => {
                [a, b, c].into_iter().for_each(update)
            }
            Self::Store(steps, row) => steps.iter_mut().chain(row).for_each(update),
            Self::FromBits(all)
            | Self::Concat(all)
            | Self::Call(_, all)
            | Self::Table(all)
            | Self::Memory(all) => all.iter_mut().for_each(update),
        }
        op
    }

    pub fn gives_value(&self) -> bool {
        !matches!(self, Self::Assert(..) | Self::ToBits(..) | Self::Call(..)) && !self.holds_cells()
    }

    /// Whether it is a table, or a step of a memory.
    pub fn holds_cells(&self) -> bool {
        matches!(self, Self::Table(_) | Self::Memory(_) | Self::Load(_) | Self::Store(..))
    }
}

impl Node {
    /// The operands, then the guard.
    pub fn uses(&self) -> impl Iterator<Item = NodeId> + use<> {
        self.op.operands().into_iter().chain(self.guard)
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Graph {
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub fn constant(&self, id: NodeId) -> Option<Word> {
        match self[id] {
            Node { op: Op::Const(value), ty, .. } => Word::from_field(value, ty),
            _ => None,
        }
    }

    /// The cells of a `Table`, or the tables of a `Memory`. Any other node has none.
    pub fn cells(&self, id: NodeId) -> &[NodeId] {
        if let Op::Table(cells) | Op::Memory(cells) = &self[id].op { cells } else { &[] }
    }

    /// Whether an operation with this result type fails on some operands. For a `Call`, ask [`Graph::is_effect`].
    pub fn can_fail(&self, op: &Op, ty: Scalar) -> bool {
        use BinaryOp::*;
        match (op, ty) {
            (
                Op::Unary(UnaryOp::Neg, _) | Op::Binary(Add | Sub | Mul, ..),
                Scalar::Int(_) | Scalar::Wide(_),
            ) => true,
            (
                &(Op::Binary(Div | Rem, _, divisor) | Op::MulMod([_, _, divisor])),
                Scalar::Wide(_) | Scalar::Mod(_),
            ) => self.big_constant(divisor).is_none_or(|value| value.bits() == 0),
            (&Op::Binary(Div | Rem, _, divisor), _) => {
                self.constant(divisor).is_none_or(|word| word == Word::zero(ty) || word == Word::Int(-1))
            }
            (&Op::Binary(Shl | Shr | Rotl | Rotr, _, count), _) => {
                let width = if let Scalar::Int(int) = ty { int.bits.into() } else { ty.bits() as i128 };
                !matches!(self.constant(count), Some(Word::Int(count)) if (0..width).contains(&count))
            }
            (&Op::Cast(operand), _) => !self[operand].ty.fits(ty),
            (Op::Below(..) | Op::Assert(..) | Op::InvMod(..) | Op::Quotient(..), _) => true,
            (&Op::ToBits(operand, count), _) => match self.constant(operand) {
                Some(word) => arith::to_bits(word.to_field(), count as usize).is_err(),
                None => (count as usize) < FIELD_BITS,
            },
            (Op::FromBits(bits), _) => bits.len() >= FIELD_BITS,
            _ => false,
        }
    }

    /// Whether the node can fail, given which templates can.
    pub fn is_effect(&self, id: NodeId, fallible: &[bool]) -> bool {
        match &self[id].op {
            Op::Call(template, _) => fallible[template.index()],
            op => self.can_fail(op, self[id].ty),
        }
    }

    pub fn is_fallible(&self, fallible: &[bool]) -> bool {
        self.ids().any(|id| self.is_effect(id, fallible))
    }

    /// For each node, how many operands, guards and results name it.
    pub fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.nodes.len()];
        for used in self.nodes.iter().flat_map(Node::uses).chain(self.results.iter().copied()) {
            counts[used.index()] += 1;
        }
        counts
    }

    /// Removes the nodes that no result, and nothing that can fail, depends on. Parameters stay.
    pub fn sweep(&mut self, fallible: &[bool]) {
        self.keep(|graph, id| graph.is_effect(id, fallible));
    }

    /// Removes all but the parameters, the results, the chosen nodes, and what those depend on.
    pub fn keep(&mut self, is_chosen: impl Fn(&Self, NodeId) -> bool) {
        let mut live = vec![false; self.nodes.len()];
        self.results.iter().for_each(|result| live[result.index()] = true);
        for id in self.ids().rev() {
            if live[id.index()] || matches!(self[id].op, Op::Param(_)) || is_chosen(self, id) {
                live[id.index()] = true;
                self[id].uses().for_each(|used| live[used.index()] = true);
            }
        }
        let mut renamed = Vec::with_capacity(live.len());
        let mut kept = 0;
        self.nodes.retain_mut(|node| {
            let keep = live[renamed.len()];
            renamed.push(NodeId(kept));
            if keep {
                node.op = node.op.map(|operand| renamed[operand.index()]);
                node.guard = node.guard.map(|guard| renamed[guard.index()]);
                kept += 1;
            }
            keep
        });
        self.results.iter_mut().for_each(|result| *result = renamed[result.index()]);
    }
}

impl Circuit {
    /// For each template, whether a call to it can fail.
    pub fn fallible_templates(&self) -> Vec<bool> {
        let mut fallible = Vec::with_capacity(self.templates.len());
        for template in &self.templates {
            fallible.push(template.graph.is_fallible(&fallible));
        }
        fallible
    }

    /// Sweeps every graph, and removes the templates that are never called.
    pub fn sweep(&mut self) {
        let fallible = self.fallible_templates();
        let mut called = vec![false; self.templates.len()];
        let visit = |graph: &mut Graph, called: &mut [bool]| {
            graph.sweep(&fallible);
            for node in &graph.nodes {
                if let Op::Call(template, _) = node.op {
                    called[template.index()] = true;
                }
            }
        };
        visit(&mut self.main, &mut called);
        for (index, template) in self.templates.iter_mut().enumerate().rev() {
            if called[index] {
                visit(&mut template.graph, &mut called);
            }
        }
        let mut renamed = vec![];
        for (template, keep) in std::mem::take(&mut self.templates).into_iter().zip(called) {
            renamed.push(super::TemplateId::new(self.templates.len()));
            self.templates.extend(keep.then_some(template));
        }
        let graphs = self.templates.iter_mut().map(|template| &mut template.graph).chain([&mut self.main]);
        for node in graphs.flat_map(|graph| &mut graph.nodes) {
            if let Op::Call(template, _) = &mut node.op {
                *template = renamed[template.index()];
            }
        }
    }
}
