//! Lets branches that exclude each other share one copy of a costly operation.
//!
//! A circuit pays for both arms of a branch. Where each holds the same operation, it is cheaper to choose the
//! operands than the result. The arms may come from `?:`, `if`, `switch`, dispatch or an early `return`: what counts is
//! that one node matters only when some condition holds, and the other only when it does not.
//!
//! ```text
//! f(a…) if g, needed only when c;  f(b…) if h, needed only when !c   =   f(c ? a : b …) if (c ? g : h)
//!
//! %0 = call @poseidon(%a, %b)                %0 = select %c, %a, %b : field
//! %1 = part %0, 0 : field                    %1 = select %c, %b, %a : field
//! %2 = call @poseidon(%b, %a)                %2 = call @poseidon(%0, %1)
//! %3 = part %2, 0 : field                    %3 = part %2, 0 : field
//! %4 = select %c, %1, %3 : field
//! ```
//!
//! The two selections of a swap share one multiplication when they become constraints.

mod demand;
mod group;

use zksc_base::{BinaryOp, Field};
use zksc_ir::circuit::{Builder, Circuit, Copier, Graph, Library, NodeId, Op, Scalar, TemplateId};

use self::demand::Callees;
use self::group::{Group, Groups};
use super::{Cost, cheaper, rewrite};

/// Nodes of one kind can stand in for each other, given the right operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Call(TemplateId),
    /// The operands' types, and a constant on the right that makes the operation cheaper.
    Binary(BinaryOp, Scalar, Scalar, Option<Field>),
    Cast(Scalar, Scalar),
    /// With one index, the reads and writes of both arms share their selectors.
    Below(NodeId, u64, Scalar),
}

/// Narrower integers cost little more to check than to choose between.
const MIN_BITS: u8 = 4;

pub fn calls(circuit: Circuit, cost: Cost<'_>) -> Circuit {
    let candidate = merged(&circuit, |graph, id| match graph[id].op {
        Op::Call(template, _) => Some(Kind::Call(template)),
        _ => None,
    });
    cheaper(circuit, candidate, cost)
}

pub fn arithmetic(circuit: Circuit, cost: Cost<'_>) -> Circuit {
    let candidate = of_arithmetic(&circuit);
    cheaper(circuit, candidate, cost)
}

/// Merges the operations on integers that need a range check or a decomposition into bits.
pub fn of_arithmetic(circuit: &Circuit) -> Option<Circuit> {
    use BinaryOp::*;
    let is_wide = |ty| matches!(ty, Scalar::Int(int) if int.bits >= MIN_BITS);
    merged(circuit, |graph, id| match graph[id].op {
        Op::Binary(op, left, right) if is_wide(graph[left].ty) => {
            let constant = graph.constant(right).map(|word| word.to_field());
            let kind = |constant| Some(Kind::Binary(op, graph[left].ty, graph[right].ty, constant));
            match op {
                Add | Sub | Lt => kind(None),
                Mul | WrappingMul | Div | Rem => kind(constant),
                Shl | Shr | Rotl | Rotr if constant.is_none() => kind(None),
                _ => None,
            }
        }
        Op::Below(index, limit) => Some(Kind::Below(index, limit, graph[id].ty)),
        Op::Cast(operand) if is_wide(graph[id].ty) && !graph[operand].ty.fits(graph[id].ty) => {
            Some(Kind::Cast(graph[operand].ty, graph[id].ty))
        }
        _ => None,
    })
}

fn merged(circuit: &Circuit, kind: impl Fn(&Graph, NodeId) -> Option<Kind>) -> Option<Circuit> {
    let callees = Callees::new(circuit);
    let plan = |graph: &Graph| {
        let branches =
            graph.nodes.iter().any(|node| node.guard.is_some() || matches!(node.op, Op::Select(..)));
        let guarded_calls = graph.nodes.iter().any(|node| callees.guard(&node.op).is_some());
        let possible =
            (branches || guarded_calls) && graph.ids().filter_map(|id| kind(graph, id)).nth(1).is_some();
        let candidates = possible.then(|| demand::find(graph, &callees, |id| kind(graph, id)))?;
        Groups::form(graph, candidates)
    };
    rewrite(circuit, plan, build)
}

/// Copies the graph in an order that puts each merged node after the operands of all its members.
fn build(groups: Groups, library: &mut Library, graph: &Graph) -> Graph {
    let (mut copier, mut builder) = Copier::start(graph);
    let mut done = vec![false; graph.nodes.len()];
    let mut pending: Vec<NodeId> = graph.ids().rev().collect();
    while let Some(id) = pending.pop() {
        if done[id.index()] {
            continue;
        }
        let missing: Vec<NodeId> =
            groups.needs(graph, id).into_iter().filter(|need| !done[need.index()]).collect();
        if !missing.is_empty() {
            pending.push(id);
            pending.extend(missing.into_iter().rev());
        } else if let Some(group) = groups.of(id) {
            build_group(group, &mut copier, library, &mut builder);
            group.members.iter().for_each(|member| done[member.node.index()] = true);
        } else {
            copier.copy(id, library, &mut builder);
            done[id.index()] = true;
        }
    }
    builder.finish(copier.results())
}

fn build_group(group: &Group, copier: &mut Copier<'_>, library: &mut Library, builder: &mut Builder) {
    let graph = copier.source;
    let (last, earlier) = group.members.split_last().expect("a group has members");
    copier.enter(group.members[0].node, library, builder);
    let always = builder.bool(true);
    // The guard is chosen like one more operand.
    let inputs = |id: NodeId| {
        let mut inputs = copier.operands(id);
        inputs.push(graph[id].guard.map_or(always, |guard| copier.get(guard)));
        inputs
    };
    let mut chosen = inputs(last.node);
    for member in earlier.iter().rev() {
        let is_this = member.tests.iter().fold(always, |all, literal| {
            let holds = literal.test(copier.get(literal.node), builder);
            builder.and(all, holds)
        });
        for (later, own) in chosen.iter_mut().zip(inputs(member.node)) {
            *later = builder.select(is_this, own, *later);
        }
    }
    builder.guard = chosen.pop();
    let node = &graph[last.node];
    if let Op::Call(template, _) = node.op {
        let results = builder.call(template, library.graph(template), &chosen);
        group.members.iter().for_each(|member| copier.replace_call(member.node, results.clone()));
    } else {
        let mut operands = chosen.into_iter();
        let merged = builder.add(node.op.map(|_| operands.next().expect("one for each operand")), node.ty);
        group.members.iter().for_each(|member| copier.replace(member.node, merged));
    }
}
