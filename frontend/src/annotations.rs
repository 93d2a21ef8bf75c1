//! What label inference needs to know of the source, and the finished tree does not keep.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{Label, PredicateId, Span};

use crate::logs::Logs;
use crate::syntax::ast::Stated;
use crate::tree::{FunctionId, MethodId};

#[derive(Clone, Default)]
pub struct Annotations {
    /// One for each function of the program.
    pub functions: Vec<FunctionNotes>,
    /// One for each class.
    pub classes: Vec<ClassNotes>,
    /// The predicates that are written with `prove`.
    pub wholly_prove: FxHashSet<PredicateId>,
    /// The methods from here on are copies for particular calls, which no class makes compute-only.
    pub first_copied_method: Option<MethodId>,
}

impl Annotations {
    pub fn is_declared_native(&self, function: FunctionId) -> bool {
        self.functions[function.index()].label.is_some_and(|stated| stated.label == Label::C)
    }
}

#[derive(Clone, Copy)]
pub struct ClassNotes {
    /// The field or label from which its context-awareness follows.
    pub aware_because: Option<Span>,
    /// Whether it would be context-aware even if no class had a subclass.
    pub openly_aware: bool,
}

#[derive(Clone, Default)]
pub struct FunctionNotes {
    pub label: Option<Stated>,
    /// One for each local of the function.
    pub locals: Vec<LocalNotes>,
    /// The labels of statements such as `C f(x);`, by their spans.
    pub statements: FxHashMap<Span, Stated>,
    /// The spans of the `<-` that stand for a `<==`, and so do nothing that the prove side does not.
    pub ties: FxHashSet<Span>,
    pub logs: Logs,
    /// Whether it is what native code calls in place of a dual function.
    pub is_twin: bool,
    /// Whether it is from `std/forms.zks`. Then it cannot fail, and messages do not name it.
    pub is_form: bool,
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
    /// Holds a part of an assertion or a `<==`.
    Intermediate,
}
