//! Follows the sight of each variable, and of the path, through branches and loops.
//!
//! Once an arm or a loop is left, a variable may hold any value that it had in there. That is also what it may hold when a
//! loop comes round, so a body is walked again until no loop brings anything new to its start. All its loops settle
//! together, and so their nesting costs nothing.

use rustc_hash::FxHashMap;

use super::sight::Sight;
use crate::tree::{LocalId, Stmt, StmtKind};

/// After so many walks, all that a loop carries is taken to depend on inputs, which settles it.
const WALKS: usize = 8;

#[derive(Default)]
pub struct Flow {
    /// Of the conditions that lead to this point.
    pub path: Sight,
    variables: FxHashMap<LocalId, Sight>,
    /// The open branches and loops, outermost first.
    open: Vec<Compound>,
    /// What each loop brings round to its start, in the order of the source.
    carried: Vec<Carried>,
    loops_entered: usize,
    walks: usize,
    is_settled: bool,
}

#[derive(Default)]
struct Compound {
    outer_path: Sight,
    /// Its place in `carried`, if it is a loop.
    number: Option<usize>,
    written: FxHashMap<LocalId, Written>,
    /// The paths of the `break`s, `continue`s and `return`s in it.
    exits: [Option<Sight>; 3],
}

#[derive(Clone, Copy)]
struct Written {
    /// Of all the values that the variable has had since the compound began.
    any: Sight,
    is_replaced: bool,
}

#[derive(Default)]
struct Carried {
    variables: FxHashMap<LocalId, Sight>,
    /// Whether an input can end the loop from inside.
    is_left_by_input: bool,
}

impl Flow {
    /// Starts a walk of the body, and says whether one is needed.
    pub fn start(&mut self, path: Sight, parameters: impl Iterator<Item = (LocalId, Sight)>) -> bool {
        if std::mem::replace(&mut self.is_settled, true) {
            return false;
        }
        self.walks += 1;
        if self.walks > WALKS {
            for carried in &mut self.carried {
                carried.is_left_by_input = true;
                carried.variables.values_mut().for_each(|sight| *sight = Sight::Input);
            }
        }
        (self.path, self.variables, self.loops_entered) = (path, parameters.collect(), 0);
        true
    }

    /// What the body does not declare is an input.
    pub fn variable(&self, local: LocalId) -> Sight {
        self.variables.get(&local).copied().unwrap_or(Sight::Input)
    }

    pub fn declare(&mut self, local: LocalId, value: Sight) {
        self.variables.insert(local, value.and(self.path));
    }

    /// Assigns all of a variable, or else an element.
    pub fn assign(&mut self, local: LocalId, value: Sight, is_replaced: bool) {
        let (old, new) = (self.variable(local), value.and(self.path));
        self.note(local, Written { any: old.max(new), is_replaced });
        self.variables.insert(local, if is_replaced { new } else { old.max(new) });
    }

    fn note(&mut self, local: LocalId, new: Written) {
        let Some(compound) = self.open.last_mut() else { return };
        let known = compound.written.entry(local).or_insert(new);
        *known = Written { any: known.any.max(new.any), is_replaced: known.is_replaced || new.is_replaced };
    }

    pub fn exit(&mut self, stmt: &Stmt) {
        let kind = match stmt.kind {
            StmtKind::Break => 0,
            StmtKind::Continue => 1,
            _ => 2,
        };
        if let Some(compound) = self.open.last_mut() {
            compound.exits[kind] = compound.exits[kind].max(Some(self.path));
        }
    }

    /// Opens a branch or a loop, before its condition.
    pub fn enter(&mut self, stmt: &Stmt) {
        let number = matches!(stmt.kind, StmtKind::Loop { .. }).then_some(self.loops_entered);
        self.open.push(Compound { outer_path: self.path, number, ..Compound::default() });
        let Some(number) = number else { return };
        self.loops_entered += 1;
        if number == self.carried.len() {
            self.carried.push(Carried::default());
        }
        let carried = &self.carried[number];
        for (local, sight) in &carried.variables {
            self.variables.entry(*local).and_modify(|own| *own = (*own).max(*sight));
        }
        if carried.is_left_by_input {
            self.path = self.path.and(Sight::Input);
        }
    }

    /// Ends an arm, or a loop's body or step.
    pub fn end_body(&mut self, body: &[Stmt]) {
        let written = &mut self.open.last_mut().expect("a compound is open").written;
        for stmt in body {
            if let StmtKind::Let(local, _) = &stmt.kind {
                written.remove(local);
            }
        }
        self.variables.extend(written.iter().map(|(local, written)| (*local, written.any)));
    }

    pub fn leave(&mut self, stmt: &Stmt, condition: Sight) {
        let Compound { outer_path, number, written, mut exits } =
            self.open.pop().expect("a compound is open");
        if let Some(carried) = number.map(|number| &mut self.carried[number]) {
            for (local, written) in &written {
                let sight = carried.variables.entry(*local).or_default();
                self.is_settled &= written.any <= *sight;
                *sight = written.any.max(*sight);
            }
            if exits[0].max(exits[2]) == Some(Sight::Input) {
                self.is_settled &= std::mem::replace(&mut carried.is_left_by_input, true);
            }
            exits[1] = None;
        }
        if !matches!(stmt.kind, StmtKind::If { .. }) {
            exits[0] = None;
        }
        for (local, written) in written {
            self.note(local, written);
            if condition == Sight::Hidden && written.is_replaced {
                self.variables.insert(local, Sight::Hidden);
            }
        }
        self.path = match exits.into_iter().max().flatten() {
            Some(_) if condition == Sight::Hidden => Sight::Hidden,
            Some(Sight::Input) => Sight::Input,
            _ => outer_path,
        };
        if let Some(outer) = self.open.last_mut() {
            outer.exits = std::array::from_fn(|kind| outer.exits[kind].max(exits[kind]));
        }
    }
}
