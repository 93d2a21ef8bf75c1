//! Folds constant arguments into the templates that they are passed to.
//!
//! Unrolling leaves a hash in a branch general, so that it can be merged with the other arm's, and earlier passes
//! turn guards into `true`. Afterwards no call has a constant argument.
//!
//! ```text
//! call @f(x…, k) = call @f_k(x…), where f_k is f with k in place of that parameter
//!
//! %0 = call @poseidon(%x, field 0)           %0 = call @poseidon.1(%x)
//! ```

use zksc_ir::circuit::{Circuit, Copier, Graph, Library, Op};

use super::{Cost, rewrite};

pub fn run(circuit: Circuit, _: Cost<'_>) -> Circuit {
    rewrite(&circuit, |graph| passes_constants(graph).then_some(()), specialise).unwrap_or(circuit)
}

fn passes_constants(graph: &Graph) -> bool {
    graph.nodes.iter().any(|node| match &node.op {
        Op::Call(_, arguments) => arguments.iter().any(|&argument| graph.constant(argument).is_some()),
        _ => false,
    })
}

fn specialise((): (), library: &mut Library, graph: &Graph) -> Graph {
    let (mut copier, mut builder) = Copier::start(graph);
    for id in graph.ids() {
        if let Op::Call(template, _) = graph[id].op {
            copier.enter(id, library, &mut builder);
            let results = library.call(&mut builder, template, &copier.operands(id));
            copier.replace_call(id, results);
        } else {
            copier.copy(id, library, &mut builder);
        }
    }
    builder.finish(copier.results())
}
