//! Checks that a circuit is well formed and well typed.

use zksc_base::{BinaryOp, Diagnostic, UnaryOp};

use super::{Circuit, Graph, Node, NodeId, Op, Scalar, Template};
use crate::arith::Word;

type Check<T = ()> = Result<T, &'static str>;

pub fn verify(circuit: &Circuit) -> Result<(), Diagnostic> {
    let malformed = |why| Diagnostic::error(format!("malformed circuit: {why}"));
    if circuit.inputs.iter().map(|input| input.width).sum::<usize>() != circuit.main.params.len() {
        return Err(malformed("the inputs do not add up to the parameters"));
    }
    let graphs = circuit.templates.iter().map(|template| &template.graph).chain([&circuit.main]);
    for (position, graph) in graphs.enumerate() {
        for id in graph.ids() {
            check_node(graph, id, &circuit.templates[..position])
                .map_err(|why| malformed(why).at(circuit.origins[graph[id].origin.index()].span, ""))?;
        }
        check_ends(graph).and_then(|()| check_chains(graph)).map_err(malformed)?;
    }
    Ok(())
}

fn require(holds: bool, why: &'static str) -> Check {
    if holds { Ok(()) } else { Err(why) }
}

fn check_ends(graph: &Graph) -> Check {
    let mut seen = vec![0; graph.params.len()];
    for node in &graph.nodes {
        if let Op::Param(index) = node.op {
            seen[index as usize] += 1;
        }
    }
    require(seen.iter().all(|&count| count == 1), "each parameter needs exactly one node")?;
    let is_value = |id: &NodeId| graph.nodes.get(id.index()).is_some_and(|node| node.op.gives_value());
    require(graph.results.iter().all(is_value), "a result is not a value")?;
    let mut ends = graph.params.iter().copied().chain(graph.results.iter().map(|&result| graph[result].ty));
    require(!ends.any(Scalar::is_big), "a parameter or a result cannot be wide or modular")
}

fn check_chains(graph: &Graph) -> Check {
    let mut followed = vec![false; graph.nodes.len()];
    graph.nodes.iter().try_for_each(|node| match node.op {
        Op::Load([_, after, _]) | Op::Store([_, after], _) => require(
            !std::mem::replace(&mut followed[after.index()], true),
            "a step of a memory has two after it",
        ),
        _ => Ok(()),
    })
}

fn check_node(graph: &Graph, id: NodeId, templates: &[Template]) -> Check {
    let node = &graph[id];
    require(node.uses().all(|used| used < id), "a node is used before it is defined")?;
    let operands = node.op.operands();
    let values = match node.op {
        Op::Part(..) | Op::Memory(_) => &[],
        Op::Lookup(..) => &operands[..1],
        Op::Load(_) | Op::Store(..) => &operands[2..],
        _ => &operands[..],
    };
    require(values.iter().all(|&used| graph[used].op.gives_value()), "an operand is not a value")?;
    if let Some(guard) = node.guard {
        require(
            graph[guard].ty == Scalar::Bool && graph[guard].op.gives_value(),
            "a guard must be a `bool`",
        )?;
        require(!matches!(node.op, Op::Call(..)), "a call takes its guard as an argument")?;
        require(!node.op.holds_cells(), "a table or a step of a memory has no guard")?;
    }
    let ty = result_type(graph, node, templates)?;
    require(
        ty == node.ty || !node.op.gives_value() && !matches!(node.op, Op::Table(_)),
        "the result is not of the stated type",
    )
}

/// The type that the node's operands give it. For a constant, a cast, `Below`, `Concat` and `Slice` that is the stated one.
pub(super) fn result_type(graph: &Graph, node: &Node, templates: &[Template]) -> Check<Scalar> {
    let ty = |id: &NodeId| graph[*id].ty;
    let typed = |holds, ty| require(holds, "the operands are of the wrong types").map(|()| ty);
    let is_table = |id: &NodeId| matches!(graph[*id].op, Op::Table(_));
    match &node.op {
        Op::Param(index) => graph.params.get(*index as usize).copied().ok_or("there is no such parameter"),
        Op::Const(value) => {
            Word::from_field(*value, node.ty).map(|_| node.ty).ok_or("the constant is out of range")
        }
        Op::Unary(UnaryOp::Neg, operand) => typed(ty(operand) != Scalar::Bool, ty(operand)),
        Op::Unary(UnaryOp::Not, operand) => typed(!is_field(ty(operand)), ty(operand)),
        Op::Big(value) => {
            require(node.ty.is_big() && *value <= node.ty.highest(), "the constant is out of range")
                .map(|()| node.ty)
        }
        Op::Concat(parts) => {
            let width: Option<usize> = parts.iter().map(|part| ty(part).unsigned_bits()).sum();
            typed(width.is_some() && width == node.ty.unsigned_bits(), node.ty)
        }
        Op::Slice(operand, from) => {
            let widths = ty(operand).unsigned_bits().zip(node.ty.unsigned_bits());
            typed(widths.is_some_and(|(whole, part)| *from as usize + part <= whole), node.ty)
        }
        Op::MulMod([first, ..]) | Op::InvMod(first, _) => typed(
            matches!(ty(first), Scalar::Wide(_))
                && node.op.operands().iter().all(|other| ty(other) == ty(first)),
            ty(first),
        ),
        Op::Quotient(left, right) => typed(is_field(ty(left)) && ty(left) == ty(right), ty(left)),
        Op::Binary(op, left, right) => {
            let (holds, result) = binary_type(*op, ty(left), ty(right));
            typed(holds, result)
        }
        Op::Cast(_) => require(node.ty != Scalar::Bool, "a cast needs a numeric type").map(|()| node.ty),
        Op::Select(condition, then, otherwise) => {
            typed(ty(condition) == Scalar::Bool && ty(then) == ty(otherwise), ty(then))
        }
        Op::Below(operand, limit) => {
            typed(!ty(operand).is_big(), node.ty)?;
            let fits =
                matches!(node.ty, Scalar::Int(int) if *limit > 0 && int.contains(i128::from(*limit) - 1));
            require(fits, "the limit must be positive, and fit an integer type").map(|()| node.ty)
        }
        Op::Table(cells) => {
            let first = ty(cells.first().ok_or("a table needs a cell")?);
            typed(cells.iter().all(|id| ty(id) == first), first)
        }
        Op::Lookup(index, table) => typed(matches!(ty(index), Scalar::Int(_)) && is_table(table), ty(table)),
        Op::Memory(tables) => {
            let length = graph.cells(*tables.first().ok_or("a memory needs a table")?).len();
            let suits = |table| is_table(table) && !ty(table).is_big() && graph.cells(*table).len() == length;
            typed(tables.iter().all(suits), Scalar::Bool)
        }
        &Op::Load([memory, after, index]) => {
            typed(is_step(graph, memory, after) && matches!(ty(&index), Scalar::Int(_)), Scalar::Bool)
        }
        &Op::Store([memory, after], ref row) => {
            let fits = row.iter().map(ty).eq(graph.cells(memory).iter().map(ty));
            typed(is_step(graph, memory, after) && after != memory && fits, Scalar::Bool)
        }
        Op::Assert(condition, _) => typed(ty(condition) == Scalar::Bool, Scalar::Bool),
        Op::ToBits(operand, _) => typed(ty(operand) == Scalar::Field, Scalar::Bool),
        Op::FromBits(bits) => typed(bits.iter().all(|bit| ty(bit) == Scalar::Bool), Scalar::Field),
        Op::Call(template, arguments) => {
            let callee = templates.get(template.index()).ok_or("a template may call only earlier ones")?;
            typed(arguments.iter().map(ty).eq(callee.graph.params.iter().copied()), Scalar::Bool)
        }
        Op::Part(whole, position) => match graph[*whole].op {
            Op::ToBits(_, count) => (*position < count).then_some(Scalar::Bool),
            Op::Call(template, _) => {
                let callee = &templates[template.index()].graph;
                callee.results.get(*position as usize).map(|&result| callee[result].ty)
            }
            Op::Load([memory, ..]) => graph.cells(memory).get(*position as usize).map(ty),
            _ => None,
        }
        .ok_or("there is no such part"),
    }
}

fn is_step(graph: &Graph, memory: NodeId, step: NodeId) -> bool {
    match graph[step].op {
        Op::Load([own, ..]) | Op::Store([own, _], _) => own == memory,
        ref op => step == memory && matches!(op, Op::Memory(_)),
    }
}

fn is_field(ty: Scalar) -> bool {
    matches!(ty, Scalar::Field | Scalar::Mod(_))
}

/// Whether the operands suit the operator, and the result's type.
fn binary_type(op: BinaryOp, left: Scalar, right: Scalar) -> (bool, Scalar) {
    use BinaryOp::*;
    let is_int = |ty| matches!(ty, Scalar::Int(_) | Scalar::Wide(_));
    match op {
        Add | Sub | Mul | Div => (left == right && left != Scalar::Bool, left),
        Rem | WrappingAdd | WrappingSub | WrappingMul => (left == right && is_int(left), left),
        And | Or | Xor => (left == right && !is_field(left), left),
        Shl | Shr | Rotl | Rotr => (is_int(left) && matches!(right, Scalar::Int(_)), left),
        Eq | Ne => (left == right, Scalar::Bool),
        Lt | Le | Gt | Ge => (left == right && is_int(left), Scalar::Bool),
    }
}
