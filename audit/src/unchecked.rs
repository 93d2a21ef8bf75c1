//! Finds the computed inputs, and the parts of them, that no assertion depends on.

use std::collections::HashSet;

use zksc_base::{Diagnostic, FailureKind, PredicateId, Schema, Span};
use zksc_ir::circuit::{Circuit, Graph, NodeId, Op};

use super::{computed_inputs, some_of};

/// One warning for each declaration. `circuit` must be unoptimised, so that its assertions are the source's.
pub fn unchecked(schema: &Schema, predicate: PredicateId, circuit: &Circuit) -> Vec<Diagnostic> {
    let declarations = circuit.inputs.iter().map(|input| input.span).collect();
    let mut flow = Flow { circuit, declarations, templates: Vec::new() };
    for template in &circuit.templates {
        let graph = &template.graph;
        let summary = Summary {
            asserted: flow.asserted(graph),
            results: graph.results.iter().map(|&result| flow.parameters(graph, vec![result])).collect(),
        };
        flow.templates.push(summary);
    }
    let checked: HashSet<usize> = flow.asserted(&circuit.main).unwrap_or_default().into_iter().collect();

    let mut warned = HashSet::new();
    let warnings = computed_inputs(schema.predicate(predicate), circuit).into_iter().filter_map(|computed| {
        let loose: Vec<usize> = computed.scalars.clone().filter(|scalar| !checked.contains(scalar)).collect();
        if loose.is_empty() || !warned.insert(computed.input.span) {
            return None;
        }
        let names = if loose.len() == computed.scalars.len() {
            format!("`{}`", computed.input.name)
        } else {
            some_of(loose.iter().map(|&scalar| format!("`{}`", computed.name(schema, scalar))))
        };
        let warning = Diagnostic::warning(format!("no assertion of `{}` depends on {names}", circuit.name))
            .at(computed.input.span, "a dishonest prover need not run the compute side")
            .help("assert what it must be; if any value will do, write `free` before its type");
        Some(warning)
    });
    warnings.collect()
}

/// Which of a template's parameters matter to what.
struct Summary {
    /// `None` if it asserts nothing.
    asserted: Option<Vec<usize>>,
    results: Vec<Vec<usize>>,
}

struct Flow<'a> {
    circuit: &'a Circuit,
    /// An assertion that is located at a declaration only holds the input to its type.
    declarations: HashSet<Span>,
    templates: Vec<Summary>,
}

impl Flow<'_> {
    fn asserted(&self, graph: &Graph) -> Option<Vec<usize>> {
        let mut roots: Option<Vec<NodeId>> = None;
        for node in &graph.nodes {
            match &node.op {
                Op::Assert(_, kind)
                    if matches!(**kind, FailureKind::Assertion(_) | FailureKind::Fail(_))
                        && !self.declarations.contains(&self.circuit.origins[node.origin.index()].span) =>
                {
                    roots.get_or_insert_default().extend(node.uses());
                }
                Op::Call(template, arguments) => {
                    if let Some(asserted) = &self.templates[template.index()].asserted {
                        roots
                            .get_or_insert_default()
                            .extend(asserted.iter().map(|&position| arguments[position]));
                    }
                }
                _ => {}
            }
        }
        roots.map(|roots| self.parameters(graph, roots))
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
                    let used = &self.templates[template.index()].results[*result as usize];
                    pending.extend(used.iter().map(|&position| arguments[position]));
                }
                op => pending.extend(op.operands()),
            }
        }
        parameters
    }
}
