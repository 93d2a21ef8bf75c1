//! Turns a folded predicate's circuit into its step relation, whose public inputs are what the step does to the stack of
//! proven digests.
//!
//! Before: the circuit as unrolling leaves it, in which a proof is a field that a prover may choose freely. After: all
//! its inputs are secret. The public ones are the digest of its own claim, which the step pushes, and then a copy of
//! every proof among its inputs and witnesses, which the step pops. One without a copy could be forged.
//!
//! ```text
//! circuit @next(public %n: u8, secret %pf: field) { ... }
//!
//! circuit @next(public %prove.pushed: field, public %prove.popped: field[1], secret %n: u8, secret %pf: field) {
//!   ...
//!   assert %prove.pushed == digest("next", %n)
//!   assert %prove.popped[0] == %pf
//! }
//! ```

use std::iter;

use zksc_base::layout::{self, Leaf};
use zksc_base::{BinaryOp, Diagnostic, FailureKind, PredicateId, Schema, Span, Type};
use zksc_ir::circuit::{Builder, Circuit, Graph, Input, Library, NodeId, Op, Role, Scalar};

/// `max_proofs` is how many proofs a step can pop.
pub fn seal(
    circuit: Circuit,
    schema: &Schema,
    predicate: PredicateId,
    max_proofs: usize,
) -> Result<Circuit, Diagnostic> {
    let Circuit { name, inputs, templates, main, origins } = circuit;
    let span = schema.predicate(predicate).span;
    let params = param_nodes(&main);
    let leaves = inputs.iter().flat_map(|input| layout::leaves(schema, &input.ty));
    let proofs: Vec<_> =
        leaves.zip(&params).filter(|(leaf, _)| *leaf == Leaf::Proof).map(|(_, &id)| id).collect();
    if proofs.len() > max_proofs {
        return Err(Diagnostic::error(format!(
            "`{name}` takes {} proofs, and the limit is {max_proofs}",
            proofs.len()
        ))
        .at(span, "")
        .help("join the proofs a few at a time, in a chain or a tree"));
    }

    let mut library = Library::resume(templates, origins);
    let mut builder = Builder::resume(main, library.origin(span, &name, None));
    let public = inputs.iter().filter(|input| input.role == Role::Public).map(|input| input.width).sum();
    let digest = library.digest(&mut builder, &name, &params[..public]);
    for &value in iter::once(&digest).chain(&proofs) {
        let copy = builder.param(Scalar::Field);
        let same = builder.binary(BinaryOp::Eq, copy, value);
        builder.assert(same, FailureKind::Assertion(None));
    }
    let mut main = builder.finish(vec![]);
    move_params_to_front(&mut main, 1 + proofs.len());

    let hide =
        |input: Input| if input.role == Role::Public { Input { role: Role::Secret, ..input } } else { input };
    let inputs = step_inputs(proofs.len(), span).chain(inputs.into_iter().map(hide)).collect();
    Ok(library.finish(name, inputs, main))
}

/// Their names start with a keyword, so they clash with none from the source.
fn step_inputs(proofs: usize, span: Span) -> impl Iterator<Item = Input> {
    [("prove.pushed", Type::Field, 1), ("prove.popped", Type::array(Type::Field, proofs), proofs)]
        .into_iter()
        .filter(|&(_, _, width)| width > 0)
        .map(move |(name, ty, width)| Input { name: name.into(), ty, width, role: Role::Public, span })
}

fn param_nodes(graph: &Graph) -> Vec<NodeId> {
    let mut nodes = vec![NodeId(0); graph.params.len()];
    for id in graph.ids() {
        if let Op::Param(index) = graph[id].op {
            nodes[index as usize] = id;
        }
    }
    nodes
}

/// Makes the last `count` parameters the first.
fn move_params_to_front(graph: &mut Graph, count: usize) {
    graph.params.rotate_right(count);
    for node in &mut graph.nodes {
        if let Op::Param(index) = &mut node.op {
            *index = ((*index as usize + count) % graph.params.len()) as u32;
        }
    }
}
