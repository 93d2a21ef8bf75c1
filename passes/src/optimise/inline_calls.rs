//! Copies templates into their callers where a boundary costs more than it saves.
//!
//! Nothing is shared across a boundary: neither equal nodes, nor the bits of an integer. Afterwards each template but
//! the built-in hash is large, and called from several places.
//!
//! ```text
//! %0 = call @square(%x)                  %0 = mul %x, %x : field
//! %1 = part %0, 0 : field
//! ```

use zksc_ir::circuit::{Circuit, Copier, Graph, Library, Op, POSEIDON, Scalar, Template};

use super::Cost;

/// A least number of nodes, in all and for each scalar that goes in or out.
#[derive(Clone, Copy)]
pub struct Size {
    pub nodes: usize,
    per_scalar: usize,
    /// An integer may have to be split into bits on both sides, so it counts for more.
    per_integer: usize,
}

/// Worth keeping as a template.
pub const LARGE: Size = Size { nodes: 128, per_scalar: 2, per_integer: 24 };

/// Worth choosing the arguments of, to save a second call.
pub const MERGEABLE: Size = Size { nodes: 8, per_scalar: 2, per_integer: 3 };

/// Past this many nodes in one graph, small templates stay too, so that memory stays within the unroller's limits.
const MAX_NODES: usize = 1 << 21;

impl Size {
    pub fn is_reached(self, nodes: usize, crossing: &[Scalar]) -> bool {
        let price =
            |ty: &Scalar| if matches!(ty, Scalar::Int(_)) { self.per_integer } else { self.per_scalar };
        nodes >= self.nodes.max(crossing.iter().map(price).sum())
    }
}

pub fn run(circuit: Circuit, _: Cost<'_>) -> Circuit {
    let mut counts = vec![0; circuit.templates.len()];
    for graph in circuit.templates.iter().map(|template| &template.graph).chain([&circuit.main]) {
        for node in &graph.nodes {
            if let Op::Call(template, _) = node.op {
                counts[template.index()] += 1;
            }
        }
    }
    let is_unwanted =
        |template: &Template, count| template.name != POSEIDON && (count == 1 || is_small(&template.graph));
    if !circuit.templates.iter().zip(&counts).any(|(template, &count)| is_unwanted(template, count)) {
        return circuit;
    }
    // By the library's ids. Each template is judged once its own calls have been inlined, and defined right after.
    let mut unwanted: Vec<bool> = vec![];
    let names: Vec<String> = circuit.templates.iter().map(|template| template.name.clone()).collect();
    let mut pending = names.into_iter().zip(counts);
    circuit.rebuild(|library, graph| {
        let graph = inline(library, graph, &unwanted);
        let Some((name, count)) = pending.next() else { return graph };
        let template = Template { name, graph };
        unwanted.resize(library.templates.len(), false);
        unwanted.push(is_unwanted(&template, count));
        template.graph
    })
}

fn is_small(graph: &Graph) -> bool {
    let results = graph.results.iter().map(|&result| graph[result].ty);
    !LARGE.is_reached(graph.nodes.len(), &results.chain(graph.params.iter().copied()).collect::<Vec<_>>())
}

fn inline(library: &mut Library, graph: &Graph, unwanted: &[bool]) -> Graph {
    let (mut copier, mut builder) = Copier::start(graph);
    for id in graph.ids() {
        match graph[id].op {
            Op::Call(template, _)
                if unwanted[template.index()] && builder.graph().nodes.len() < MAX_NODES =>
            {
                copier.enter(id, library, &mut builder);
                let results = library.inline(&mut builder, template, &copier.operands(id));
                copier.replace_call(id, results);
            }
            _ => copier.copy(id, library, &mut builder),
        }
    }
    builder.finish(copier.results())
}
