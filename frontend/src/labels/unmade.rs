//! Warns of each proof input that a dishonest prover could give a subclass of which no honest run has an object.
//!
//! An honest run starts at an entry point. It makes objects with `new`, reads them from constants, and takes any subclass
//! from JSON. A method runs only if it is called and a class that has it is made, so no class can vouch for itself.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{ClassId, Diagnostic, Schema, Type};

use super::receivers::{Census, proof_inputs, static_class};
use crate::tree::{Builtin, Expr, ExprKind, FunctionId, MethodId, Program, Root};
use crate::visit::{Node, Proofs, walk};

pub fn warnings(program: &Program) -> Vec<Diagnostic> {
    let schema = &program.schema;
    if schema.classes.iter().all(|class| class.parent.is_none()) {
        return vec![];
    }
    let inputs: Vec<_> = program.functions.iter().map(|function| proof_inputs(schema, function)).collect();
    let holders: Vec<_> =
        (0..inputs.len()).filter(|&index| !inputs[index].is_empty()).map(FunctionId::new).collect();
    let run = Run::from(program, vec![]);
    // A proof that no entry point makes is judged by the tests and other functions that lead to such proofs.
    let other_runs = LazyCell::new(|| {
        let unreached = holders.iter().copied().filter(|holder| !run.reached[holder.index()]);
        Run::from(program, with_callers(program, unreached.collect()))
    });
    let mut warnings = vec![];
    for holder in &holders {
        let honest = if run.reached[holder.index()] { &run.census } else { &other_runs.census };
        for &(name, ty, span) in &inputs[holder.index()] {
            let Some(stranger) = stranger(schema, honest, ty) else { continue };
            let stranger = &schema.class(stranger).name;
            warnings.push(
                Diagnostic::warning(format!(
                    "`{name}` may hold a `{stranger}`, which the program never makes"
                ))
                .at(span, "a dishonest prover can choose that class, and with it its overrides")
                .note("only code that `main` or an export can reach counts")
                .help("remove the class, or give this input a type that leaves it out"),
            );
        }
    }
    warnings
}

/// A class that a value of the type can hold in place of one that is made.
fn stranger(schema: &Schema, honest: &Census, ty: &Type) -> Option<ClassId> {
    let mut allowed = Census::empty(schema);
    allowed.admit(schema, ty);
    let is_used = |class| schema.family(class).any(|member| honest.made[member.index()]);
    let strangers = allowed.found.iter().copied().filter(|&class| {
        !is_used(class)
            && schema
                .class(class)
                .parent
                .is_some_and(|parent| allowed.made[parent.index()] && is_used(parent))
    });
    strangers.min()
}

/// These functions, and all that may lead to them.
fn with_callers(program: &Program, mut pending: Vec<FunctionId>) -> Vec<FunctionId> {
    let (mut callers, mut dispatchers) =
        (vec![vec![]; program.functions.len()], vec![vec![]; program.methods.len()]);
    for (index, function) in program.functions.iter().enumerate() {
        walk(&function.body, Proofs::Enter, &mut |node| match node {
            Node::Expr(Expr {
                kind: ExprKind::Call(function, _) | ExprKind::DualCall { function, .. },
                ..
            }) => {
                callers[function.index()].push(FunctionId::new(index));
            }
            Node::Expr(Expr { kind: ExprKind::Dispatch(method, _), .. }) => {
                dispatchers[method.index()].push(FunctionId::new(index));
            }
            _ => {}
        });
    }
    let methods = program.methods.iter().enumerate();
    let method_of: FxHashMap<_, _> = methods
        .flat_map(|(index, method)| method.targets.iter().map(move |target| (*target, index)))
        .collect();
    let mut all = vec![];
    while let Some(function) = pending.pop() {
        all.push(function);
        pending.append(&mut callers[function.index()]);
        method_of.get(&function).into_iter().for_each(|method| pending.append(&mut dispatchers[*method]));
    }
    all
}

/// What can happen in an honest run.
struct Run<'p> {
    program: &'p Program,
    census: Census,
    reached: Vec<bool>,
    pending: Vec<FunctionId>,
    constants_read: Vec<bool>,
    /// The methods that are called, by the class of the receiver's type.
    calls: Vec<FxHashSet<MethodId>>,
}

impl<'p> Run<'p> {
    /// From the entry points and the `roots`.
    fn from(program: &'p Program, roots: Vec<FunctionId>) -> Self {
        let schema = &program.schema;
        let mut run = Self {
            program,
            census: Census::empty(schema),
            reached: vec![false; program.functions.len()],
            pending: roots,
            constants_read: vec![false; program.constants.len()],
            calls: vec![FxHashSet::default(); schema.classes.len()],
        };
        for (_, entry) in program.entries() {
            run.pending.push(entry);
            program.functions[entry.index()]
                .parameters()
                .iter()
                .for_each(|(_, ty)| run.census.admit(schema, ty));
        }
        let mut dispatched = 0;
        while let Some(function) = run.pending.pop() {
            if !std::mem::replace(&mut run.reached[function.index()], true) {
                walk(&program.functions[function.index()].body, Proofs::Enter, &mut |node| run.visit(node));
            }
            for &class in &run.census.found[dispatched..] {
                let lineage = std::iter::successors(Some(class), |class| schema.class(*class).parent);
                let methods = lineage.flat_map(|ancestor| &run.calls[ancestor.index()]);
                run.pending.extend(methods.map(|method| target(program, *method, class)));
            }
            dispatched = run.census.found.len();
        }
        run
    }

    fn visit(&mut self, node: Node) {
        let (Node::Expr(expr), program) = (node, self.program) else { return };
        match &expr.kind {
            ExprKind::New(class, _) => self.census.make(*class),
            ExprKind::Builtin(Builtin::Load, _) => self.census.admit(&program.schema, &expr.ty),
            ExprKind::Read(place) => {
                if let Root::Constant(constant) = place.root
                    && !std::mem::replace(&mut self.constants_read[constant.index()], true)
                {
                    self.census.value(&program.constants[constant.index()].value);
                }
            }
            ExprKind::Call(function, _) | ExprKind::DualCall { function, .. } => self.pending.push(*function),
            ExprKind::Dispatch(method, args) => {
                let class = static_class(&args[0]);
                if self.calls[class.index()].insert(*method) {
                    let made = program.schema.family(class).filter(|member| self.census.made[member.index()]);
                    self.pending.extend(made.map(|member| target(program, *method, member)));
                }
            }
            _ => {}
        }
    }
}

fn target(program: &Program, method: MethodId, class: ClassId) -> FunctionId {
    let method = &program.methods[method.index()];
    method.targets[class.index() - method.class.index()]
}
