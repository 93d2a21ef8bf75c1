//! The state of every element of one computed input.
//!
//! It is a persistent tree over the elements, so a copy for each arm of a branch is free, and joining two copies costs
//! in proportion to what the arms changed.

use std::ops::Range;
use std::rc::Rc;

use zksc_base::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cell {
    Unset,
    /// Assigned on every path. On one of them, here.
    Set(Span),
    /// Assigned on only some of the paths through this branch or loop.
    Mixed(Span),
    /// It may have been assigned through an index that is known only at run time.
    Unknown,
}

impl Cell {
    fn join(self, other: Cell, branch: Span) -> Cell {
        match (self, other) {
            (Cell::Unknown, _) | (_, Cell::Unknown) => Cell::Unknown,
            (Cell::Mixed(first), _) | (_, Cell::Mixed(first)) => Cell::Mixed(first),
            (Cell::Unset, Cell::Unset) | (Cell::Set(_), Cell::Set(_)) => self,
            (Cell::Unset, Cell::Set(_)) | (Cell::Set(_), Cell::Unset) => Cell::Mixed(branch),
        }
    }

    pub fn kind(self) -> Kinds {
        match self {
            Cell::Unset => UNSET,
            Cell::Set(_) => SET,
            Cell::Mixed(_) => MIXED,
            Cell::Unknown => UNKNOWN,
        }
    }
}

/// A set of kinds of cell.
pub type Kinds = u8;
pub const UNSET: Kinds = 1;
pub const SET: Kinds = 2;
pub const MIXED: Kinds = 4;
pub const UNKNOWN: Kinds = 8;

#[derive(Clone)]
pub struct Cells {
    count: usize,
    tree: Tree,
}

#[derive(Clone)]
enum Tree {
    Uniform(Cell),
    Split(Kinds, Rc<[Tree; 2]>),
}

fn halves(range: &Range<usize>) -> [Range<usize>; 2] {
    let middle = range.start.midpoint(range.end);
    [range.start..middle, middle..range.end]
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start.max(b.start) < a.end.min(b.end)
}

impl Cells {
    pub fn unset(count: usize) -> Self {
        Self { count, tree: Tree::Uniform(Cell::Unset) }
    }

    pub fn all(&self) -> Range<usize> {
        0..self.count
    }

    /// The first cell in the range that is of one of the kinds.
    pub fn find(&self, range: &Range<usize>, kinds: Kinds) -> Option<(usize, Cell)> {
        self.tree.find(self.all(), range, kinds)
    }

    /// Replaces each cell in the range that is of one of the kinds.
    pub fn replace(&mut self, range: &Range<usize>, kinds: Kinds, cell: Cell, steps: &mut usize) {
        self.tree = self.tree.replace(self.all(), range, kinds, cell, steps);
    }

    pub fn join(&mut self, other: &Cells, branch: Span, steps: &mut usize) {
        self.tree = self.tree.join(&other.tree, branch, steps);
    }
}

impl Tree {
    fn new(children: [Tree; 2]) -> Self {
        match children {
            [Tree::Uniform(a), Tree::Uniform(b)] if a == b => Tree::Uniform(a),
            _ => Tree::Split(children[0].kinds() | children[1].kinds(), Rc::new(children)),
        }
    }

    fn kinds(&self) -> Kinds {
        match self {
            Tree::Uniform(cell) => cell.kind(),
            Tree::Split(kinds, _) => *kinds,
        }
    }

    fn child(&self, half: usize) -> &Tree {
        match self {
            Tree::Uniform(_) => self,
            Tree::Split(_, children) => &children[half],
        }
    }

    fn find(&self, own: Range<usize>, range: &Range<usize>, kinds: Kinds) -> Option<(usize, Cell)> {
        if self.kinds() & kinds == 0 || !overlap(&own, range) {
            return None;
        }
        if let Tree::Uniform(cell) = self {
            return Some((own.start.max(range.start), *cell));
        }
        let [low, high] = halves(&own);
        self.child(0).find(low, range, kinds).or_else(|| self.child(1).find(high, range, kinds))
    }

    fn replace(
        &self,
        own: Range<usize>,
        range: &Range<usize>,
        kinds: Kinds,
        cell: Cell,
        steps: &mut usize,
    ) -> Tree {
        if self.kinds() & kinds == 0 || !overlap(&own, range) {
            return self.clone();
        }
        if self.kinds() & !kinds == 0 && range.start <= own.start && own.end <= range.end {
            return Tree::Uniform(cell);
        }
        *steps += 1;
        let halves = halves(&own);
        Tree::new(
            [0, 1].map(|half| self.child(half).replace(halves[half].clone(), range, kinds, cell, steps)),
        )
    }

    fn join(&self, other: &Tree, branch: Span, steps: &mut usize) -> Tree {
        match (self, other) {
            (Tree::Uniform(a), Tree::Uniform(b)) => Tree::Uniform(a.join(*b, branch)),
            (Tree::Split(_, a), Tree::Split(_, b)) if Rc::ptr_eq(a, b) => self.clone(),
            _ if self.kinds() == SET && other.kinds() == SET => self.clone(),
            _ => {
                *steps += 1;
                Tree::new([0, 1].map(|half| self.child(half).join(other.child(half), branch, steps)))
            }
        }
    }
}
