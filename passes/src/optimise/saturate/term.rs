//! The language that egg rewrites.

use std::sync::Arc;

use egg::{FromOp, Id, Language};
use smallvec::SmallVec;
use zksc_base::{BinaryOp, Field, UnaryOp};
use zksc_ir::circuit::{BINARY_NAMES, Scalar};

use super::shift::Shift;
use super::tabulated::Tabulated;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operator {
    /// A node outside the region, by its position among those.
    Leaf(usize, Info),
    /// The one leaf that a region of tables depends on, which is the first. It is below this number.
    Variable(usize, Scalar),
    Const(Field, Scalar),
    /// A table that is all constants.
    Constants(Arc<[Field]>, Scalar),
    Unary(UnaryOp),
    Binary(BinaryOp),
    Select,
    Cast(Scalar),
    Below(u64, Scalar),
    Lookup,
    Assert,

    /// Its operand, in the place of this class and no other.
    StandIn(Id),
    /// Needs its operands built. A region's root has the values that are used outside it, and its `Checks`.
    Results,
    /// Fails where one of its operands does.
    Checks,
    /// A function of its operand, from a table.
    Tabulated(Arc<Tabulated>),
    /// As a field: this constant, plus each operand times its weight.
    Linear(i128, Arc<[i128]>),
    /// Fails unless the first operand, a `Linear` that is in the first range, is in each other range whose guard holds.
    /// Those guards are the other operands.
    Bounds(Arc<[[i128; 2]]>),
    /// Of a table by an amount.
    Shift(Arc<Shift>),
    /// One of the cells that a `Shift` gives.
    Shifted(usize),
    /// A table as a memory, for this many reads.
    Memory(usize),
    /// Of a `Memory`, at an index.
    Load,
}

/// An operation that has a guard takes it as a last operand.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub operator: Operator,
    pub is_guarded: bool,
    children: SmallVec<[Id; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Info {
    pub ty: Scalar,
    pub constant: bool,
    /// How many cells it has, if it is a table.
    pub cells: usize,
}

impl Term {
    pub fn new(operator: Operator, operands: &[Id]) -> Self {
        Self { operator, is_guarded: false, children: operands.into() }
    }

    pub fn under(mut self, guard: Option<Id>) -> Self {
        self.children.extend(guard);
        Self { is_guarded: guard.is_some(), ..self }
    }

    pub fn operands(&self) -> &[Id] {
        &self.children[..self.children.len() - usize::from(self.is_guarded)]
    }

    pub fn guard(&self) -> Option<Id> {
        self.children.last().copied().filter(|_| self.is_guarded)
    }

    pub fn renamed(&self, ids: &[Id]) -> Self {
        self.clone().map_children(|child| ids[usize::from(child)])
    }

    pub fn info(&self, of: impl Fn(Id) -> Info) -> Info {
        use Operator::*;
        let ty = match self.operator {
            Leaf(_, info) => return info,
            StandIn(_) => return of(self.children[0]),
            Variable(_, ty) => return Info { ty, constant: false, cells: 0 },
            Constants(ref cells, ty) => return Info { ty, constant: true, cells: cells.len() },
            Const(_, ty) | Cast(ty) | Below(_, ty) => ty,
            Tabulated(ref table) => table.ty,
            Binary(op) => of(self.children[0]).ty.result_of(op),
            Unary(_) | Shift(_) | Shifted(_) | Memory(_) | Load => of(self.children[0]).ty,
            Select | Lookup => of(self.children[1]).ty,
            Linear(..) => Scalar::Field,
            Assert | Results | Checks | Bounds(_) => Scalar::Bool,
        };
        Info { ty, constant: self.all(|child| of(child).constant), cells: 0 }
    }
}

impl Language for Term {
    type Discriminant = (Operator, bool, usize);

    fn discriminant(&self) -> Self::Discriminant {
        (self.operator.clone(), self.is_guarded, self.children.len())
    }

    fn matches(&self, other: &Self) -> bool {
        self.operator == other.operator && self.is_guarded == other.is_guarded && self.len() == other.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

impl FromOp for Term {
    type Error = String;

    fn from_op(name: &str, children: Vec<Id>) -> Result<Self, String> {
        let operator = match (name, children.len()) {
            ("true" | "false", 0) => Some(Operator::Const((name == "true").into(), Scalar::Bool)),
            ("neg", 1) => Some(Operator::Unary(UnaryOp::Neg)),
            ("not", 1) => Some(Operator::Unary(UnaryOp::Not)),
            ("select", 3) => Some(Operator::Select),
            (_, 2) => {
                BINARY_NAMES.iter().find(|entry| entry.1 == name).map(|entry| Operator::Binary(entry.0))
            }
            _ => None,
        };
        operator
            .map(|operator| Self::new(operator, &children))
            .ok_or_else(|| format!("bad operator `{name}`"))
    }
}
