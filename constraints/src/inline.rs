//! Merges small and once-called integer templates into their callers.
//!
//! A word that crosses a template's boundary must be reduced, and its bits must be wires. That would cost a helper
//! such as `rotr(x, 2) ^ rotr(x, 13) ^ rotr(x, 22)` more than compiling it once saves.
//!
//! Afterwards the parameters are the first nodes of each body, and each origin is an index into [`Bodies::paths`].

use rustc_hash::FxHashMap;
use zksc_ir::circuit::{Circuit, Graph, Node, NodeId, Op, OriginId, Scalar};

/// A template of at most this many nodes is small.
const SMALL: usize = 64;
/// The most nodes that the copies of one small template may come to.
const GROWTH: usize = 200_000;

/// The origins of inlined calls, outermost first, then a node's own.
#[derive(Default)]
pub struct Paths {
    steps: Vec<(Option<OriginId>, OriginId)>,
    indices: FxHashMap<(Option<OriginId>, OriginId), OriginId>,
}

impl Paths {
    fn extend(&mut self, path: Option<OriginId>, origin: OriginId) -> OriginId {
        *self.indices.entry((path, origin)).or_insert_with(|| {
            self.steps.push((path, origin));
            OriginId::new(self.steps.len() - 1)
        })
    }

    pub fn origins(&self, path: OriginId) -> Vec<OriginId> {
        let steps = std::iter::successors(Some(path), |path| self.steps[path.index()].0);
        let mut origins: Vec<_> = steps.map(|path| self.steps[path.index()].1).collect();
        origins.reverse();
        origins
    }
}

pub struct Bodies {
    /// The templates that are still called, each with its index, and last of all `main`, with the next index.
    pub graphs: Vec<(usize, Graph)>,
    pub paths: Paths,
}

pub fn inline(circuit: &Circuit, enabled: bool) -> Bodies {
    let graphs: Vec<&Graph> =
        circuit.templates.iter().map(|template| &template.graph).chain([&circuit.main]).collect();
    let mut sites = vec![0; graphs.len()];
    sites[graphs.len() - 1] = 1;
    for (index, graph) in graphs.iter().enumerate().rev() {
        if sites[index] > 0 {
            callees(graph).for_each(|callee| sites[callee] += 1);
        }
    }
    let (mut merged, mut sizes) = (vec![], vec![]);
    for (index, graph) in graphs.iter().enumerate() {
        let inner: usize = callees(graph).filter(|&callee| merged[callee]).map(|callee| sizes[callee]).sum();
        let size = graph.nodes.len() + inner;
        let has_words = graph.nodes.iter().any(|node| matches!(node.ty, Scalar::Int(_)));
        let pays = sites[index] == 1 || size <= SMALL && size * sites[index] <= GROWTH;
        merged.push(enabled && has_words && pays && index < circuit.templates.len());
        sizes.push(size);
    }
    let mut inliner = Inliner { graphs: &graphs, merged: &merged, paths: Paths::default(), nodes: vec![] };
    let kept = (0..graphs.len()).filter(|&index| sites[index] > 0 && !merged[index]);
    let graphs = kept.map(|index| (index, inliner.body(graphs[index]))).collect();
    Bodies { graphs, paths: inliner.paths }
}

fn callees(graph: &Graph) -> impl Iterator<Item = usize> {
    graph.nodes.iter().filter_map(|node| match node.op {
        Op::Call(template, _) => Some(template.index()),
        _ => None,
    })
}

struct Inliner<'a> {
    graphs: &'a [&'a Graph],
    merged: &'a [bool],
    paths: Paths,
    nodes: Vec<Node>,
}

impl Inliner<'_> {
    fn body(&mut self, graph: &Graph) -> Graph {
        let numbered = |node: &Node| if let Op::Param(index) = node.op { Some(index) } else { None };
        self.nodes = graph.nodes.iter().filter(|node| numbered(node).is_some()).cloned().collect();
        self.nodes.sort_by_key(numbered);
        self.nodes.iter_mut().for_each(|node| node.origin = self.paths.extend(None, node.origin));
        let arguments: Vec<_> = (0..self.nodes.len()).map(NodeId::new).collect();
        let results = self.copy(graph, &arguments, None);
        Graph { params: graph.params.clone(), nodes: std::mem::take(&mut self.nodes), results }
    }

    fn copy(&mut self, graph: &Graph, arguments: &[NodeId], path: Option<OriginId>) -> Vec<NodeId> {
        let mut renamed: Vec<NodeId> = Vec::with_capacity(graph.nodes.len());
        let mut returned: FxHashMap<NodeId, Vec<NodeId>> = FxHashMap::default();
        for id in graph.ids() {
            let node = &graph[id];
            let origin = self.paths.extend(path, node.origin);
            let copy = match &node.op {
                Op::Param(index) => arguments[*index as usize],
                Op::Part(call, index) if returned.contains_key(call) => returned[call][*index as usize],
                Op::Call(template, operands) if self.merged[template.index()] => {
                    let operands: Vec<_> = operands.iter().map(|operand| renamed[operand.index()]).collect();
                    returned.insert(id, self.copy(self.graphs[template.index()], &operands, Some(origin)));
                    // Only `Part` names a call, and it reads `returned`.
                    id
                }
                op => {
                    let op = op.map(|operand| renamed[operand.index()]);
                    let guard = node.guard.map(|guard| renamed[guard.index()]);
                    self.nodes.push(Node { op, ty: node.ty, guard, origin });
                    NodeId::new(self.nodes.len() - 1)
                }
            };
            renamed.push(copy);
        }
        graph.results.iter().map(|result| renamed[result.index()]).collect()
    }
}
