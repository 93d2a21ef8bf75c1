//! Keeps a method's assertions in the proof when only overrides that a call cannot reach make the method native.
//!
//! A method and its overrides share one label. So such a call gets a copy of the method that has only the overrides
//! that it can reach, and the copy gets the label that their bodies allow:
//!
//! ```text
//! class Payment { void check() { assert amount <= balance; } }
//! class Logged extends Payment { C void check() { print(amount); } }
//!
//! new Payment(a, b).check();     calls `Payment.check#4`, which is CP
//! ```
//!
//! Calls that reach no assertion are left alone, since moving them into the circuit would outdate released keys.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::limits::MAX_TREE_NODES;
use zksc_base::{ClassId, Label, Type};

use super::functions::{Functions, callee};
use super::marks::{names_native, openly_aware_receiver};
use super::receivers::{receiver, static_class};
use crate::annotations::{Annotations, Role};
use crate::tree::{Expr, ExprKind, FunctionId, Method, MethodId, Program};
use crate::visit::{Proofs, blocks, change_expressions, walk};

/// Says whether any call has changed.
pub fn separate(program: &mut Program, annotations: &mut Annotations, functions: &Functions) -> bool {
    if !program.methods.iter().any(|method| functions.label(method.targets[0]) == Label::C) {
        return false;
    }
    annotations.functions.truncate(program.functions.len());
    annotations.first_copied_method = Some(MethodId::new(program.methods.len()));
    // Copies are made from the bodies as they were, whatever the order of the work.
    let original = program.clone();
    let ids = (0..original.functions.len()).map(FunctionId::new);
    let mut copier = Copier {
        original: &original,
        program,
        annotations,
        functions,
        pending: ids
            .map(|id| {
                (id, if original.functions[id.index()].dual { Scope::Asserting } else { Scope::Proofs })
            })
            .collect(),
        reached: FxHashSet::default(),
        methods: FxHashMap::default(),
        parents: FxHashMap::default(),
        nodes: 0,
    };
    while let Some((id, scope)) = copier.pending.pop() {
        let mut body = std::mem::take(&mut copier.program.functions[id.index()].body);
        change_expressions(&mut body, false, &mut |expr, in_proof| {
            if in_proof || scope != Scope::Proofs {
                copier.call(expr, scope);
            }
        });
        copier.program.functions[id.index()].body = body;
    }
    program.functions.len() > original.functions.len()
}

/// Which calls of a function are looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// Those in its proofs that reach an assertion.
    Proofs,
    /// All that reach one: a proof can run this function.
    Asserting,
    /// All: this is a copy, whose assertions may need their results.
    All,
}

struct Copier<'a> {
    original: &'a Program,
    program: &'a mut Program,
    annotations: &'a mut Annotations,
    functions: &'a Functions,
    pending: Vec<(FunctionId, Scope)>,
    reached: FxHashSet<FunctionId>,
    /// By the original, and the classes that the receiver may have.
    methods: FxHashMap<(MethodId, Vec<ClassId>), Option<MethodId>>,
    /// The copies for `super`.
    parents: FxHashMap<FunctionId, Option<FunctionId>>,
    /// How much has been copied. Past the limit, calls stay native, and are refused if they would lose an assertion.
    nodes: usize,
}

impl Copier<'_> {
    fn call(&mut self, call: &mut Expr, scope: Scope) {
        let original = self.original;
        if matches!(call.kind, ExprKind::Dispatch(method, _) if method.index() >= original.methods.len()) {
            return;
        }
        let Some(callee) = callee(original, call).filter(|callee| callee.index() < original.functions.len())
        else {
            return;
        };
        if self.functions.label(callee) != Label::C || names_native(original, self.annotations, call) {
            return;
        }
        if self.annotations.functions[callee.index()]
            .locals
            .first()
            .is_none_or(|first| first.role != Role::This)
        {
            self.pending.extend(self.reached.insert(callee).then_some((callee, Scope::Asserting)));
            return;
        }
        let is_native = openly_aware_receiver(original, self.annotations, call)
            .is_some_and(|this| !matches!(receiver(this).kind, ExprKind::New(..)));
        let asserts = self.functions.unmarked_assertion(original, self.annotations, call).is_some();
        if scope != Scope::All && (is_native || !asserts) {
            return;
        }
        match &mut call.kind {
            ExprKind::Dispatch(method, args) => {
                let Some(copy) = self.method(*method, &args[0]) else { return };
                let (object, ty) =
                    (receiver(&args[0]).clone(), Type::Class(self.program.methods[copy.index()].class));
                let span = object.span;
                args[0] = if object.ty == ty {
                    object
                } else {
                    Expr { kind: ExprKind::Upcast(Box::new(object)), ty, label: Label::CP, span }
                };
                *method = copy;
            }
            ExprKind::Call(function, _) => {
                if !self.parents.contains_key(function) {
                    let copy = self.admit(&[*function]).then(|| self.copy(*function));
                    self.parents.insert(*function, copy);
                }
                *function = self.parents[function].unwrap_or(*function);
            }
            _ => {}
        }
    }

    fn method(&mut self, id: MethodId, object: &Expr) -> Option<MethodId> {
        let (schema, method) = (&self.original.schema, &self.original.methods[id.index()]);
        let key = (id, self.functions.receivers.classes(schema, object));
        if let Some(known) = self.methods.get(&key) {
            return *known;
        }
        let target = |class: ClassId| method.targets[class.index() - method.class.index()];
        let nearest = target(static_class(object));
        let Type::Class(class) = self.original.functions[nearest.index()].locals[0].ty else { return None };
        // A class that the receiver cannot have takes the nearest declaration, which suits them all.
        let targets: Vec<_> = schema
            .family(class)
            .map(|member| if key.1.binary_search(&member).is_ok() { target(member) } else { nearest })
            .collect();
        let copy = self.admit(&targets).then(|| {
            let mut copies = FxHashMap::default();
            let targets = targets
                .iter()
                .map(|&target| *copies.entry(target).or_insert_with(|| self.copy(target)))
                .collect();
            let copy = MethodId::new(self.program.methods.len());
            self.program.methods.push(Method { class, name: format!("{}#{}", method.name, copy.0), targets });
            copy
        });
        self.methods.insert(key, copy);
        copy
    }

    /// A predicate has one body, so a function that holds one is never copied.
    fn admit(&mut self, targets: &[FunctionId]) -> bool {
        self.nodes += targets.len();
        targets.iter().collect::<FxHashSet<_>>().into_iter().all(|target| {
            let body = &self.original.functions[target.index()].body;
            self.nodes < MAX_TREE_NODES && {
                walk(body, Proofs::Skip, &mut |_| self.nodes += 1);
                blocks(body).is_empty()
            }
        })
    }

    fn copy(&mut self, id: FunctionId) -> FunctionId {
        let (copy, mut function) =
            (FunctionId::new(self.program.functions.len()), self.original.functions[id.index()].clone());
        function.name += &format!("#{}", copy.0);
        self.program.functions.push(function);
        self.annotations.functions.push(self.annotations.functions[id.index()].clone());
        self.pending.push((copy, Scope::All));
        copy
    }
}
