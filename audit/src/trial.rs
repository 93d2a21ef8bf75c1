//! A circuit's values under one assignment, kept up to date as single inputs change.

use std::cell::Cell;
use std::collections::BTreeSet;

use zksc_base::{BinaryOp, Field};
use zksc_ir::arith::Word;
use zksc_ir::circuit::{Circuit, Graph, Node, NodeId, Op, Value, Values};

/// New values for some of the circuit's scalars: for one, or for the limbs of one number that change.
pub type Move = Vec<(usize, Word)>;

pub struct Trial<'a> {
    circuit: &'a Circuit,
    pub inputs: Vec<Word>,
    values: Values,
    /// The nodes that fail. The circuit accepts the inputs when there are none.
    pub failing: BTreeSet<NodeId>,
    /// For each node, whether it depends on a scalar that may move.
    pub movable: Vec<bool>,
    /// The node of each scalar.
    pub parameters: Vec<NodeId>,
    pub users: Vec<Vec<NodeId>>,
    /// How many nodes a call of each template runs.
    sizes: Vec<u64>,
    journal: Vec<Change>,
    /// Nodes visited so far. Budgets count these and not time, so that an audit always gives the same answer.
    work: Cell<u64>,
}

/// What was there before.
enum Change {
    Input(usize, Word),
    Node(NodeId, Value, bool),
}

impl<'a> Trial<'a> {
    /// `scalars` must be of their types.
    pub fn new(circuit: &'a Circuit, scalars: &[Field], may_move: &[bool]) -> Self {
        let graph = &circuit.main;
        let typed = scalars.iter().zip(&graph.params).map(|(&scalar, &ty)| Word::from_field(scalar, ty));
        let mut trial = Self {
            circuit,
            inputs: typed.collect::<Option<_>>().expect("the inputs of an honest run"),
            values: Values::default(),
            failing: BTreeSet::new(),
            movable: Vec::new(),
            parameters: vec![NodeId(0); scalars.len()],
            users: vec![Vec::new(); graph.nodes.len()],
            sizes: Vec::new(),
            journal: Vec::new(),
            work: Cell::new(0),
        };
        for template in &circuit.templates {
            let size = template.graph.nodes.iter().map(|node| trial.cost(node)).sum();
            trial.sizes.push(size);
        }
        for id in graph.ids() {
            let mut movable = false;
            if let Op::Param(position) = graph[id].op {
                trial.parameters[position as usize] = id;
                movable = may_move[position as usize];
            }
            for used in graph[id].uses() {
                trial.users[used.index()].push(id);
                movable |= trial.movable[used.index()];
            }
            trial.movable.push(movable);
            let (value, _) = trial.values.compute(circuit, graph, &graph[id], &trial.inputs);
            trial.values.0.push(value);
        }
        trial
    }

    pub fn graph(&self) -> &'a Graph {
        &self.circuit.main
    }

    pub fn word(&self, id: NodeId) -> Word {
        self.values.word(id)
    }

    pub fn value(&self, id: NodeId) -> &Value {
        &self.values.0[id.index()]
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn charge(&self, nodes: u64) {
        self.work.set(self.work.get() + nodes);
    }

    pub fn cost(&self, node: &Node) -> u64 {
        match &node.op {
            Op::Call(template, _) => self.sizes[template.index()],
            Op::ToBits(_, count) => u64::from(*count),
            Op::Load(_) => 64,
            Op::InvMod(..) | Op::Quotient(..) | Op::Binary(BinaryOp::Div, ..) if node.ty.is_big() => {
                8 * node.ty.bits() as u64
            }
            _ if node.ty.is_big() => node.ty.bits().div_ceil(16) as u64,
            _ => 1,
        }
    }

    /// Makes the move, and gives the mark to [`undo`](Self::undo) it with.
    pub fn apply(&mut self, change: &Move) -> usize {
        let (graph, mark) = (self.graph(), self.journal.len());
        let mut stale = BTreeSet::new();
        for &(scalar, word) in change {
            self.journal.push(Change::Input(scalar, std::mem::replace(&mut self.inputs[scalar], word)));
            stale.insert(self.parameters[scalar]);
        }
        while let Some(id) = stale.pop_first() {
            self.charge(self.cost(&graph[id]));
            let (value, failure) = self.values.compute(self.circuit, graph, &graph[id], &self.inputs);
            // The value of a table or a memory is in the nodes behind it.
            if graph[id].op.holds_cells() || value != self.values.0[id.index()] {
                stale.extend(&self.users[id.index()]);
            }
            let before = self.replace(id, value, failure.is_some());
            self.journal.push(before);
        }
        mark
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.journal.split_off(mark).into_iter().rev() {
            match change {
                Change::Input(scalar, word) => self.inputs[scalar] = word,
                Change::Node(id, value, failed) => drop(self.replace(id, value, failed)),
            }
        }
    }

    fn replace(&mut self, id: NodeId, value: Value, fails: bool) -> Change {
        let failed = if fails { !self.failing.insert(id) } else { self.failing.remove(&id) };
        Change::Node(id, std::mem::replace(&mut self.values.0[id.index()], value), failed)
    }
}
