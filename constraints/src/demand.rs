//! What a graph needs of each node: its value, its bits, or only that it is true.

use rustc_hash::FxHashMap;
use zksc_base::{BinaryOp, UnaryOp};
use zksc_ir::circuit::{Graph, NodeId, Op, Scalar};

use super::range::Range;
use super::steps::{Step, Steps};

/// A `bool` node, and the value that it is said to have.
pub type Claim = (NodeId, bool);

/// What a claim comes to, in terms of the node's operands.
pub enum Split {
    Same(Claim),
    Both(Claim, Claim),
    /// The first is computed, and the second must hold where it does not.
    Either(Claim, Claim),
    /// The condition is computed, and chooses which claim must hold.
    Branch(NodeId, Claim, Claim),
    /// Whether the two are equal.
    Equal(NodeId, NodeId, bool),
    /// The first is below the second, or with `false` at most the second.
    Ordered(NodeId, NodeId, bool),
}

pub fn split(graph: &Graph, (id, holds): Claim) -> Option<Split> {
    use BinaryOp::*;
    let conjunction = |a: Claim, b: Claim, holds: bool| {
        if holds { Split::Both(a, b) } else { Split::Either((a.0, !a.1), (b.0, !b.1)) }
    };
    let ordered =
        |a, b, strict: bool| if holds { Split::Ordered(a, b, strict) } else { Split::Ordered(b, a, !strict) };
    let constant = |id| graph.constant(id).map(|word| word.is_true());
    Some(match graph[id].op {
        Op::Unary(UnaryOp::Not, a) => Split::Same((a, !holds)),
        Op::Binary(And, a, b) => conjunction((a, true), (b, true), holds),
        Op::Binary(Or, a, b) => conjunction((a, false), (b, false), !holds),
        Op::Binary(Eq, a, b) => Split::Equal(a, b, holds),
        Op::Binary(Ne | Xor, a, b) => Split::Equal(a, b, !holds),
        Op::Binary(Lt, a, b) => ordered(a, b, true),
        Op::Binary(Le, a, b) => ordered(a, b, false),
        Op::Binary(Gt, a, b) => ordered(b, a, true),
        Op::Binary(Ge, a, b) => ordered(b, a, false),
        Op::Select(condition, then, otherwise) => match (constant(then), constant(otherwise)) {
            (_, Some(other)) => conjunction((condition, true), (then, !other), holds != other),
            (Some(other), _) => conjunction((condition, false), (otherwise, !other), holds != other),
            _ => Split::Branch(condition, (then, holds), (otherwise, holds)),
        },
        _ => return None,
    })
}

#[derive(Clone, Copy, Default)]
pub struct Demand {
    /// Its value is computed. Otherwise it is dead, or only asserted.
    pub computed: bool,
    /// Something other than wrapping arithmetic reads it, so it must be reduced.
    pub exact: bool,
    pub bits: bool,
    pub uses: u32,
    /// How many constants it is tested against.
    pub cases: u32,
    /// How many constants it is ordered against.
    pub orders: u32,
    /// How many tables it is the index of.
    pub tables: u32,
    /// It is an `&&`, `||` or `==` whose only use is in a longer `&&` or `||`, which takes its operands instead.
    pub absorbed: bool,
    claimed: [bool; 2],
}

/// `wants_bits` says whether a template takes a parameter as bits.
pub fn analyse(graph: &Graph, steps: Steps, wants_bits: impl Fn(usize, usize) -> bool) -> Vec<Demand> {
    let mut demands = vec![Demand::default(); graph.nodes.len()];
    graph.results.iter().for_each(|&result| read(&mut demands, result, true));
    for id in graph.ids().rev() {
        let node = &graph[id];
        let mut demand = demands[id.index()];
        demand.computed |=
            matches!(node.op, Op::Param(_) | Op::Call(..)) || graph.can_fail(&node.op, node.ty);
        for holds in [false, true] {
            if demand.claimed[usize::from(holds)] && !demand.computed {
                match split(graph, (id, holds)).filter(|_| steps.has(Step::Assertions)) {
                    Some(parts) => pass_claim(&mut demands, parts),
                    None => demand.computed = true,
                }
            }
        }
        demand.absorbed &= demand.uses == 1 && demand.claimed == [false; 2] && steps.has(Step::Conjunctions);
        demands[id.index()] = demand;
        if demand.computed {
            pass_value(graph, id, &mut demands, &wants_bits);
        }
    }
    demands
}

/// The value of a constant of an integer type.
pub fn integer(graph: &Graph, id: NodeId) -> Option<i128> {
    graph.constant(id).filter(|_| matches!(graph[id].ty, Scalar::Int(_)))?.to_int()
}

/// For each node that is compared with such constants, the least and the greatest of them.
pub fn compared(graph: &Graph) -> FxHashMap<NodeId, Range> {
    use BinaryOp::*;
    let mut spans = FxHashMap::<_, Range>::default();
    for node in &graph.nodes {
        let Op::Binary(Eq | Ne | Lt | Le | Gt | Ge, a, b) = node.op else { continue };
        for (id, other) in [(a, b), (b, a)] {
            let Some(point) = integer(graph, other).map(Range::point) else { continue };
            spans.entry(id).and_modify(|span| *span = span.hull(point)).or_insert(point);
        }
    }
    spans
}

fn read(demands: &mut [Demand], id: NodeId, exact: bool) {
    let demand = &mut demands[id.index()];
    demand.computed = true;
    demand.exact |= exact;
    demand.uses += 1;
}

fn claim(demands: &mut [Demand], (id, holds): Claim) {
    demands[id.index()].claimed[usize::from(holds)] = true;
}

fn pass_claim(demands: &mut [Demand], parts: Split) {
    let (computed, claimed) = match parts {
        Split::Same(a) => ([None, None], [Some(a), None]),
        Split::Both(a, b) => ([None, None], [Some(a), Some(b)]),
        Split::Either(a, b) => ([Some(a.0), None], [Some(b), None]),
        Split::Branch(condition, a, b) => ([Some(condition), None], [Some(a), Some(b)]),
        Split::Equal(a, b, _) | Split::Ordered(a, b, _) => ([Some(a), Some(b)], [None, None]),
    };
    computed.into_iter().flatten().for_each(|id| read(demands, id, true));
    claimed.into_iter().flatten().for_each(|part| claim(demands, part));
}

fn pass_value(graph: &Graph, id: NodeId, demands: &mut [Demand], wants_bits: &impl Fn(usize, usize) -> bool) {
    use BinaryOp::*;
    let node = &graph[id];
    node.guard.into_iter().for_each(|guard| read(demands, guard, true));
    if let Op::Assert(condition, _) = node.op {
        return claim(demands, (condition, true));
    }
    let wraps = matches!(node.op, Op::Binary(WrappingAdd | WrappingSub | WrappingMul, ..));
    for (position, operand) in node.op.operands().into_iter().enumerate() {
        read(demands, operand, !wraps);
        let as_bits = match node.op {
            Op::Binary(And | Or | Xor, ..) | Op::Concat(_) | Op::Slice(..) => true,
            Op::Cast(_) if node.ty.is_big() => true,
            Op::Binary(Shl | Shr | Rotl | Rotr, _, count) => graph.constant(count).is_some(),
            Op::Unary(UnaryOp::Not, _) | Op::Cast(_) => demands[id.index()].bits,
            Op::Call(template, _) => wants_bits(template.index(), position),
            _ => false,
        };
        let demand = &mut demands[operand.index()];
        demand.bits |= as_bits;
        match (&node.op, &graph[operand].op) {
            (&Op::Binary(Eq | Ne, a, b), _) => {
                demand.cases += u32::from(graph.constant(if position == 0 { b } else { a }).is_some());
            }
            (&Op::Binary(Lt | Le | Gt | Ge, a, b), _) => {
                demand.orders += u32::from(graph.constant(if position == 0 { b } else { a }).is_some());
            }
            (Op::Lookup(..), _) => demand.tables += 1,
            (Op::Binary(outer @ (And | Or), ..), Op::Binary(inner, ..)) => {
                let is_test = (outer, inner) == (&And, &Eq);
                demand.absorbed = (outer == inner || is_test) && node.ty == Scalar::Bool;
            }
            _ => {}
        }
    }
}
