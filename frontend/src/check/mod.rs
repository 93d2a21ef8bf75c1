//! Resolves names and checks types, turning syntax into the tree. Labels are left at CP, for `labels` to infer.
//!
//! Types hold lengths, lengths use constants, and constants call functions, so there is no fixed order in which to
//! check declarations. Each is checked when first needed, and one that is needed while it is being checked is a cycle.
//!
//! `None` means that an error has been reported, and whatever depends on it stays quiet.

mod aliases;
mod arrays;
mod body;
mod builtins;
mod calls;
mod classes;
mod constants;
mod control;
mod exports;
mod expressions;
mod functions;
mod generics;
mod hierarchy;
mod inference;
mod inputs;
mod literal_casts;
mod methods;
mod modules;
mod names;
mod operators;
mod places;
mod predicates;
mod proofs;
mod shared;
mod statements;
mod types;
mod unknown;
mod wide;

use std::rc::Rc;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use zksc_base::limits::MAX_NESTING;
use zksc_base::{ClassId, Diagnostic, FileId, Modulus, SourceMap, Span, Type};

use crate::Evaluator;
use crate::annotations::Annotations;
use crate::errors::{Errors, error};
use crate::imports::Module;
use crate::syntax::ast::Name;
use crate::tree::{FunctionId, MethodId, Program};
use classes::TemplateId;
use functions::Key;
use generics::Arg;

/// How often the program may be checked anew for its generic classes. See [`hierarchy`].
const MAX_ROUNDS: usize = 16;

/// The program is complete only if nothing was added to `errors`.
pub fn check(
    modules: &[Module],
    sources: &mut SourceMap,
    evaluator: &dyn Evaluator,
    errors: &mut Errors,
) -> (Program, Annotations) {
    let (mut outline, mut rounds) = (None, 0);
    loop {
        let mut own = Errors::default();
        let mut checker = Checker {
            sources,
            evaluator,
            errors: &mut own,
            program: Program::default(),
            annotations: Annotations::default(),
            tables: Tables::default(),
            depth: 0,
            nodes: 0,
            evaluation_refused: false,
            exhausted: false,
            reordered: false,
        };
        checker.declare(modules);
        checker.lay_out_classes(outline);
        checker.check_classes();
        checker.check_aliases();
        checker.check_constants();
        checker.check_functions();
        (outline, rounds) = (checker.corrected_outline(), rounds + 1);
        if outline.is_none() {
            checker.check_predicates();
            let checked = (checker.try_unused_generics(), checker.annotations);
            errors.append(own);
            return checked;
        }
        if rounds == MAX_ROUNDS {
            let title = format!(
                "generic classes and the constants that they need depend on one another in more than {MAX_ROUNDS} steps"
            );
            let last = checker.tables.classes.last().expect("only classes need another round");
            checker.errors.push(error(title, last.origin.span));
        }
        if rounds == MAX_ROUNDS
            || checker.exhausted
            || checker.evaluation_refused
            || checker.errors.is_closed()
        {
            errors.append(own);
            return Default::default();
        }
    }
}

struct Checker<'a> {
    sources: &'a mut SourceMap,
    evaluator: &'a dyn Evaluator,
    errors: &'a mut Errors,
    program: Program,
    annotations: Annotations,
    tables: Tables,
    /// How deep the checker's own recursion is, through every declaration that is being checked.
    depth: usize,
    /// How many statements and expressions of functions have been checked.
    nodes: usize,
    /// Once one constant has used up its budget, no more are run, so that the refusal stays quick.
    evaluation_refused: bool,
    /// Whether an error has been reported that no later round would take back.
    exhausted: bool,
    /// Whether a class has been given a parent since the classes were numbered.
    reordered: bool,
}

#[derive(Default)]
struct Tables {
    namespaces: Vec<names::Namespace>,
    /// What each name after `as` stands for, by its file.
    modules: FxHashMap<(FileId, String), (Vec<modules::Member>, Span)>,
    constants: Vec<constants::Entry>,
    aliases: Vec<aliases::Entry>,
    templates: Vec<classes::Template>,
    /// By `ClassId`.
    classes: Vec<classes::Entry>,
    class_ids: FxHashMap<(TemplateId, Vec<Arg>), ClassId>,
    checked_classes: usize,
    declarations: Vec<functions::Declaration>,
    /// By `FunctionId`.
    instances: Vec<functions::Instance>,
    instance_ids: FxHashMap<Key, FunctionId>,
    instantiations: usize,
    /// By the instance of the topmost declaration.
    method_ids: FxHashMap<Key, MethodId>,
    /// By the topmost class that declares the method.
    groups: FxHashMap<ClassId, Vec<Rc<methods::Group>>>,
    /// Every number that has been used as a modulus, and whether it can be one.
    moduli: FxHashMap<BigUint, Option<Modulus>>,
    predicates: Vec<predicates::Entry>,
    predicate_names: FxHashMap<String, usize>,
    /// Every proof input and witness, to be validated once all classes are complete.
    inputs: Vec<(Name, Type)>,
}

/// The state of a declaration that is checked when first needed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Pending,
    Running,
    Done,
    Failed,
}

impl Progress {
    fn finished(success: bool) -> Self {
        if success { Self::Done } else { Self::Failed }
    }
}

/// How many levels of nesting it costs to start on one declaration from within another.
const LEVELS_PER_DEMAND: usize = 16;

impl Checker<'_> {
    fn reject<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.errors.push(diagnostic);
        None
    }

    /// Checks another declaration, which the source needs at `span`.
    fn demand<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth > MAX_NESTING + LEVELS_PER_DEMAND {
            let diagnostic = error("too many declarations wait on one another here", span);
            return self.reject(diagnostic.help("declare constants before the constants that use them"));
        }
        self.depth += LEVELS_PER_DEMAND;
        let result = check(self);
        self.depth -= LEVELS_PER_DEMAND;
        result
    }

    /// The type as the source writes it, in backquotes.
    fn show(&self, ty: &Type) -> String {
        format!("`{}`", self.program.schema.type_name(ty))
    }
}

/// Unlike `collect`, this runs the iterator to its end, so that every item reports its errors.
fn all<T>(items: impl IntoIterator<Item = Option<T>>) -> Option<Vec<T>> {
    let items: Vec<_> = items.into_iter().collect();
    items.into_iter().collect()
}

fn duplicate(what: &str, name: &Name, first: Span) -> Diagnostic {
    error(format!("{what} `{}` is declared twice", name.text.escape_debug()), name.span)
        .also(first, "first declared here")
}

/// Reports each name that repeats an earlier one.
fn check_distinct<'a>(errors: &mut Errors, what: &str, names: impl IntoIterator<Item = &'a Name>) {
    let mut seen = FxHashMap::default();
    for name in names {
        let first = *seen.entry(&name.text).or_insert(name.span);
        if first != name.span {
            errors.push(duplicate(what, name, first));
        }
    }
}
