//! A checked sum of unsigned integers, and of products of them, needs only one check.
//!
//! ```text
//! a + b·c + d : u32   =   cast (field a + field b · field c + field d) : u32
//! ```
//!
//! Every part of such a sum is at most the whole, and the whole is far below p. A signed sum could come back into range,
//! and a sum inside a product could be multiplied by zero, so those keep their own checks.

use egg::Id;
use zksc_base::BinaryOp;
use zksc_ir::circuit::{Graph, NodeId, Op, Scalar};

use super::analysis::{self, Knowledge};
use super::cost::{self, Amortised};
use super::region::{Choice, Region, Shape, Tracer};
use super::term::{Operator, Term};

const MAX_NODES: usize = 4096;

fn is_part(graph: &Graph, id: NodeId) -> bool {
    matches!((&graph[id].op, graph[id].ty), (Op::Binary(BinaryOp::Add | BinaryOp::Mul, ..), Scalar::Int(int)) if !int.signed)
}

pub fn find(graph: &Graph, found: &mut dyn FnMut(Shape, Region)) {
    let (uses, mut claimed) = (graph.use_counts(), vec![false; graph.nodes.len()]);
    let is_sum = |id: NodeId| is_part(graph, id) && matches!(graph[id].op, Op::Binary(BinaryOp::Add, ..));
    for root in graph.ids().rev().filter(|&root| is_sum(root)) {
        if claimed[root.index()] {
            continue;
        }
        // Each part is used once, so the sum has no more terms than the region has nodes.
        let suits =
            |id: NodeId| is_part(graph, id) && uses[id.index()] == 1 && graph[id].guard == graph[root].guard;
        let (mut inside, mut next) = (vec![root], 0);
        while let Some(&id) = inside.get(next).filter(|_| inside.len() < MAX_NODES) {
            inside.extend(graph[id].op.operands().into_iter().filter(|&part| is_sum(id) && suits(part)));
            next += 1;
        }
        inside.sort();
        inside.iter().for_each(|id| claimed[id.index()] = true);
        if inside.len() > 1 {
            let mut tracer = Tracer::new(graph, inside);
            tracer.trace(Tracer::leaf);
            found(tracer.shape, tracer.region);
        }
    }
}

pub fn choose(shape: &Shape) -> Option<Choice> {
    let (mut egraph, classes) = analysis::load(shape, Knowledge::Types);
    let mut in_field: Vec<Id> = vec![];
    for (term, &class) in shape.terms.iter().zip(&classes) {
        let same = match term.operator {
            Operator::Binary(op) => Term::new(Operator::Binary(op), term.renamed(&in_field).operands()),
            _ => Term::new(Operator::Cast(Scalar::Field), &[class]),
        };
        in_field.push(egraph.add(same));
    }
    let (root, guard) =
        (classes[classes.len() - 1], shape.terms[classes.len() - 1].renamed(&classes).guard());
    let whole =
        Term::new(Operator::Cast(egraph[root].data.info.ty), &in_field[classes.len() - 1..]).under(guard);
    analysis::offer(&mut egraph, root, whole);
    egraph.rebuild();
    let choice = Choice::extract(&egraph, shape, &classes, Amortised(&egraph, |_: &Term| true))?;
    (cost::estimate(&choice.terms) < cost::estimate(&shape.terms)).then_some(choice)
}
