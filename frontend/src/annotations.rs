//! What label inference needs to know of the source, and the finished tree does not keep.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{PredicateId, Span};

use crate::syntax::ast::Stated;

#[derive(Clone, Default)]
pub struct Annotations {
    /// One for each function of the program.
    pub functions: Vec<FunctionNotes>,
    /// The predicates that are written with `prove`.
    pub wholly_prove: FxHashSet<PredicateId>,
}

#[derive(Clone, Default)]
pub struct FunctionNotes {
    pub label: Option<Stated>,
    /// One for each local of the function.
    pub locals: Vec<LocalNotes>,
    /// The labels of statements such as `C f(x);`, by their spans.
    pub statements: FxHashMap<Span, Stated>,
}

#[derive(Clone, Copy)]
pub struct LocalNotes {
    pub label: Option<Stated>,
    /// The innermost proof whose body declares it, or whose input it is.
    pub proof: Option<PredicateId>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Variable,
    Parameter,
    This,
    /// A `with` entry.
    Given,
    Computed,
    Witness,
}
