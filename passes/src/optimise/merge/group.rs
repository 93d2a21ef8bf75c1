//! Gathers nodes of which at most one is ever needed, taking care that no group comes to depend on itself.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_ir::circuit::{Graph, NodeId};

use super::Kind;
use super::demand::Demand;
use crate::optimise::literal::Literal;

const MAX_MEMBERS: usize = 64;

/// The search for cycles may visit this many nodes in all, and as many again for each node of the graph.
const VISITS: usize = 1 << 20;
const VISITS_PER_NODE: usize = 16;

#[derive(Clone)]
pub struct Member {
    pub node: NodeId,
    demand: Demand,
    /// They all hold when this member is needed, and not all when a later one is.
    pub tests: Vec<Literal>,
}

#[derive(Clone)]
pub struct Group {
    pub members: Vec<Member>,
}

impl Group {
    /// The group with one more member, if that excludes all the others.
    fn with(&self, newcomer: &Member) -> Option<Self> {
        let mut members = self.members.clone();
        for member in &mut members {
            let excludes = |literal: &&Literal| newcomer.demand.binary_search(&!**literal).is_ok();
            if !member.tests.iter().any(|test| excludes(&test)) {
                member.tests.push(*member.demand.iter().rev().find(excludes)?);
            }
        }
        members.push(newcomer.clone());
        (members.len() <= MAX_MEMBERS).then_some(Self { members })
    }

    fn needs(&self, graph: &Graph) -> Vec<NodeId> {
        let tests = self.members.iter().flat_map(|member| &member.tests).map(|test| test.node);
        tests.chain(self.members.iter().flat_map(|member| graph[member.node].uses())).collect()
    }
}

#[derive(Default)]
pub struct Groups {
    groups: Vec<Group>,
    /// For the members of groups of two or more.
    merged: FxHashMap<NodeId, usize>,
    /// Disjoint ranges of nodes, in order, outside which every node depends only on earlier ones.
    tangled: Vec<(NodeId, NodeId)>,
    visits_left: usize,
}

impl Groups {
    /// Each candidate joins the oldest group that it can, so that two chains of operations pair off in order.
    pub fn form(graph: &Graph, candidates: Vec<(NodeId, Kind, Demand)>) -> Option<Self> {
        let mut groups =
            Self { visits_left: VISITS + VISITS_PER_NODE * graph.nodes.len(), ..Self::default() };
        // Only conditions that some candidate needs the opposite of are worth indexing.
        let wanted: FxHashSet<Literal> =
            candidates.iter().flat_map(|candidate| candidate.2.iter().map(|&literal| !literal)).collect();
        let mut waiting: FxHashMap<(Kind, Literal), VecDeque<usize>> = FxHashMap::default();
        for (node, kind, demand) in candidates {
            let member = Member { node, demand: demand.clone(), tests: vec![] };
            let joined = demand.iter().rev().find_map(|&literal| {
                let queue = waiting.get_mut(&(kind, !literal))?;
                std::iter::from_fn(|| queue.pop_front()).find(|&index| groups.join(graph, index, &member))
            });
            let index = joined.unwrap_or_else(|| {
                groups.groups.push(Group { members: vec![member] });
                groups.groups.len() - 1
            });
            for &literal in demand.iter().filter(|literal| wanted.contains(literal)) {
                waiting.entry((kind, literal)).or_default().push_back(index);
            }
        }
        (!groups.merged.is_empty()).then_some(groups)
    }

    pub fn of(&self, id: NodeId) -> Option<&Group> {
        self.merged.get(&id).map(|&index| &self.groups[index])
    }

    /// What has to be built before the node, or before its group.
    pub fn needs(&self, graph: &Graph, id: NodeId) -> Vec<NodeId> {
        self.of(id).map_or_else(|| graph[id].uses().collect(), |group| group.needs(graph))
    }

    fn join(&mut self, graph: &Graph, index: usize, newcomer: &Member) -> bool {
        let Some(group) = self.groups[index].with(newcomer).filter(|group| self.is_acyclic(graph, group))
        else {
            return false;
        };
        let mut range =
            (group.members[0].node, group.needs(graph).into_iter().fold(newcomer.node, NodeId::max));
        while let Some((first, last)) = self.tangled.pop_if(|earlier| earlier.1 >= range.0) {
            range = (range.0.min(first), range.1.max(last));
        }
        self.tangled.push(range);
        self.merged.extend(group.members.iter().map(|member| (member.node, index)));
        self.groups[index] = group;
        true
    }

    fn is_acyclic(&mut self, graph: &Graph, group: &Group) -> bool {
        let first = group.members[0].node;
        let around = self.tangled.get(self.tangled.partition_point(|range| range.1 < first));
        let floor = around.map_or(first, |range| range.0.min(first));
        let (mut pending, mut seen) = (group.needs(graph), FxHashSet::default());
        while let Some(id) = pending.pop() {
            if self.visits_left == 0 || group.members.binary_search_by_key(&id, |member| member.node).is_ok()
            {
                return false;
            }
            self.visits_left -= 1;
            if id >= floor && seen.insert(id) {
                pending.extend(self.needs(graph, id));
            }
        }
        true
    }
}
