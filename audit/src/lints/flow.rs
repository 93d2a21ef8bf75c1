//! Which of a circuit's inputs some of its nodes depend on, through the templates that it calls.

use std::collections::HashSet;

use zksc_ir::circuit::{Circuit, Graph, Node, NodeId, Op};

pub struct Flow<'a> {
    circuit: &'a Circuit,
    /// For each result of each template, the parameters that it depends on.
    results: Vec<Vec<Vec<usize>>>,
}

impl<'a> Flow<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let mut flow = Self { circuit, results: vec![] };
        for template in &circuit.templates {
            let graph = &template.graph;
            flow.results
                .push(graph.results.iter().map(|&result| flow.parameters(graph, vec![result])).collect());
        }
        flow
    }

    /// The scalars on which the operands and guards of the chosen nodes depend.
    pub fn inputs_of(&self, is_chosen: impl Fn(&Node) -> bool) -> HashSet<usize> {
        let mut graphs: Vec<Vec<usize>> = vec![];
        for graph in self.circuit.templates.iter().map(|template| &template.graph).chain([&self.circuit.main])
        {
            let mut roots = vec![];
            for node in &graph.nodes {
                match &node.op {
                    Op::Call(template, arguments) => {
                        roots.extend(graphs[template.index()].iter().map(|&position| arguments[position]))
                    }
                    _ if is_chosen(node) => roots.extend(node.uses()),
                    _ => {}
                }
            }
            graphs.push(self.parameters(graph, roots));
        }
        graphs.pop().into_iter().flatten().collect()
    }

    /// The parameters that the values of these nodes depend on.
    fn parameters(&self, graph: &Graph, mut pending: Vec<NodeId>) -> Vec<usize> {
        let (mut seen, mut parameters) = (vec![false; graph.nodes.len()], Vec::new());
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut seen[id.index()], true) {
                continue;
            }
            match &graph[id].op {
                Op::Param(position) => parameters.push(*position as usize),
                Op::Part(whole, result) if let Op::Call(template, arguments) = &graph[*whole].op => {
                    let used = &self.results[template.index()][*result as usize];
                    pending.extend(used.iter().map(|&position| arguments[position]));
                }
                op => pending.extend(op.operands()),
            }
        }
        parameters
    }
}
