//! Frees the cycles that reference counts leave behind.
//!
//! Only a write to a cell or a list can close a cycle, so those nodes are the suspects. Among the nodes that they
//! reach, one with more owners than edges from the others is held by the interpreter. Whatever no such node reaches is
//! garbage. No list of roots is needed.

use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use crate::value::{Node, Val, live_bytes};

/// Collections are at least this many bytes, or this many suspects, apart.
const LEAST_GROWTH: usize = 1 << 20;
const LEAST_SUSPECTS: usize = 1 << 14;

#[derive(Default)]
pub struct Collector {
    suspects: Vec<Weak<Node>>,
    surviving_suspects: usize,
    surviving_bytes: usize,
}

impl Collector {
    /// Notes that `value` is being written into `node`.
    pub fn note_write(&mut self, node: &Rc<Node>, value: &Val) {
        if value.edges().iter().any(Option::is_some) && !node.suspected.replace(true) {
            self.suspects.push(Rc::downgrade(node));
        }
    }

    /// Waiting for a doubling keeps the cost of all collections in line with the work done.
    pub fn is_due(&self) -> bool {
        live_bytes() > 2 * self.surviving_bytes + LEAST_GROWTH
            || self.suspects.len() > 2 * self.surviving_suspects + self.surviving_bytes / 64 + LEAST_SUSPECTS
    }

    pub fn collect(&mut self) {
        let graph = Graph::reached_from(&self.suspects);
        for (node, held) in graph.nodes.iter().zip(graph.held()) {
            if !held {
                node.take_items();
            }
        }
        drop(graph);
        self.suspects.retain(|suspect| suspect.strong_count() > 0);
        self.surviving_suspects = self.suspects.len();
        self.surviving_bytes = live_bytes();
    }
}

/// The interpreter has let go of everything by now, so this frees the last cycles.
impl Drop for Collector {
    fn drop(&mut self) {
        for node in self.suspects.iter().filter_map(Weak::upgrade) {
            node.take_items();
        }
    }
}

#[derive(Default)]
struct Graph {
    nodes: Vec<Rc<Node>>,
    /// For each node, the edges that come from `nodes`.
    inner_edges: Vec<usize>,
    positions: FxHashMap<*const Node, usize>,
}

impl Graph {
    fn reached_from(suspects: &[Weak<Node>]) -> Self {
        let mut graph = Self::default();
        for node in suspects.iter().filter_map(Weak::upgrade) {
            graph.add(&node);
        }
        let mut next = 0;
        while let Some(node) = graph.nodes.get(next).cloned() {
            for child in node.items.borrow().iter().flat_map(Val::edges).flatten() {
                let position = graph.add(child);
                graph.inner_edges[position] += 1;
            }
            next += 1;
        }
        graph
    }

    fn add(&mut self, node: &Rc<Node>) -> usize {
        *self.positions.entry(Rc::as_ptr(node)).or_insert_with(|| {
            self.nodes.push(Rc::clone(node));
            self.inner_edges.push(0);
            self.nodes.len() - 1
        })
    }

    /// Whether something outside the graph can reach each node.
    fn held(&self) -> Vec<bool> {
        // `nodes` is itself one owner.
        let owners = self.nodes.iter().map(|node| Rc::strong_count(node) - 1);
        let mut held: Vec<bool> = owners.zip(&self.inner_edges).map(|(all, inner)| all > *inner).collect();
        let mut pending: Vec<usize> = (0..held.len()).filter(|position| held[*position]).collect();
        while let Some(position) = pending.pop() {
            for child in self.nodes[position].items.borrow().iter().flat_map(Val::edges).flatten() {
                let position = self.positions[&Rc::as_ptr(child)];
                if !std::mem::replace(&mut held[position], true) {
                    pending.push(position);
                }
            }
        }
        held
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn link(collector: &mut Collector, from: &Rc<Node>, to: &Rc<Node>) {
        let edge = Val::List(Rc::clone(to));
        collector.note_write(from, &edge);
        from.push(edge).unwrap();
    }

    #[test]
    fn frees_a_cycle_once_nothing_holds_it() {
        let mut collector = Collector::default();
        let (first, second) = (Node::new(vec![]), Node::new(vec![]));
        link(&mut collector, &first, &second);
        link(&mut collector, &second, &first);
        let holder = Node::new(vec![Val::List(Rc::clone(&second))]);
        let watched = Rc::downgrade(&first);
        drop((first, second));

        collector.collect();
        assert_eq!(watched.upgrade().map(|node| node.len()), Some(1));
        drop(holder);
        collector.collect();
        assert_eq!(live_bytes(), 0);
    }

    #[test]
    fn drops_a_long_chain_without_recursion() {
        let chain = (0..500_000).fold(Val::Null, |rest, _| Val::List(Node::new(vec![rest])));
        assert!(live_bytes() > 0);
        drop(chain);
        assert_eq!(live_bytes(), 0);
    }
}
