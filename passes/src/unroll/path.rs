//! Paths: the secret conditions under which a point of the program is reached, as a tree.
//!
//! A path becomes a node only when something needs it, and then only the part below a common ancestor.

use rustc_hash::FxHashMap;
use zksc_ir::circuit::{Builder, NodeId};

zksc_base::id!(
    /// Later paths have greater ids. A path excludes every exit that was waiting for its target when it was made.
    PathId
);

impl PathId {
    pub const ALWAYS: Self = Self(0);
}

#[derive(Default)]
pub struct Paths {
    /// The parent and the added condition of each path but the first.
    steps: Vec<(PathId, NodeId)>,
    conditions: FxHashMap<(PathId, PathId), NodeId>,
}

impl Paths {
    pub fn extend(&mut self, parent: PathId, condition: NodeId) -> PathId {
        self.steps.push((parent, condition));
        self.newest()
    }

    pub fn newest(&self) -> PathId {
        PathId::new(self.steps.len())
    }

    fn step(&self, path: PathId) -> (PathId, NodeId) {
        self.steps[path.index() - 1]
    }

    pub fn common_ancestor(&self, mut a: PathId, mut b: PathId) -> PathId {
        while a != b {
            (a, b) = (self.step(a.max(b)).0, a.min(b));
        }
        a
    }

    /// Whether `path` is taken, given that its ancestor `base` is. `None` if they are the same.
    pub fn condition(&mut self, base: PathId, path: PathId, builder: &mut Builder) -> Option<NodeId> {
        let (mut missing, mut above) = (vec![], path);
        let mut condition = None;
        while above != base {
            condition = self.conditions.get(&(base, above)).copied();
            if condition.is_some() {
                break;
            }
            missing.push(above);
            above = self.step(above).0;
        }
        for below in missing.into_iter().rev() {
            let added = self.step(below).1;
            let both = condition.map_or(added, |so_far| builder.and(so_far, added));
            self.conditions.insert((base, below), both);
            condition = Some(both);
        }
        condition
    }
}
