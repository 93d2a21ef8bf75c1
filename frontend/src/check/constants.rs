//! Constants, and every other expression that is evaluated at compile time.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use zksc_base::{FailureKind, Label, Span, Type, Value};

use super::body::{Body, read};
use super::names::NamespaceId;
use super::{Checker, Progress};
use crate::errors::error;
use crate::fold::Folder;
use crate::syntax::ast;
use crate::tree::{Constant, ConstantId, Expr, ExprKind, Function, FunctionId, Root, Stmt, StmtKind};
use crate::visit::{Node, Proofs, walk};

pub struct Entry {
    syntax: Rc<ast::Constant>,
    home: NamespaceId,
    progress: Progress,
    known: Option<(Type, Storage)>,
}

#[derive(Clone)]
enum Storage {
    /// A scalar or a string, which is copied into each use.
    Inline(Value),
    Table(ConstantId),
}

impl Checker<'_> {
    pub(super) fn declare_constant(&mut self, syntax: &Rc<ast::Constant>, home: NamespaceId) -> usize {
        let entry = Entry { syntax: Rc::clone(syntax), home, progress: Progress::Pending, known: None };
        self.tables.constants.push(entry);
        self.tables.constants.len() - 1
    }

    /// The library's constants are evaluated only if they are used.
    pub(super) fn check_constants(&mut self) {
        for index in 0..self.tables.constants.len() {
            let Entry { syntax, home, .. } = &self.tables.constants[index];
            if self.is_users(*home) {
                self.constant(index, syntax.name.span);
            }
        }
    }

    /// The expression that reads a constant at `span`.
    pub(super) fn constant(&mut self, index: usize, span: Span) -> Option<Expr> {
        let entry = &mut self.tables.constants[index];
        let (syntax, home) = (Rc::clone(&entry.syntax), entry.home);
        if entry.progress == Progress::Running {
            let diagnostic = error(format!("the constant `{}` depends on itself", syntax.name.text), span);
            return self.reject(diagnostic.also(syntax.name.span, "declared here"));
        }
        if entry.progress == Progress::Pending {
            entry.progress = Progress::Running;
            let known = self.demand(span, |checker| checker.initialise(&syntax, home));
            let entry = &mut self.tables.constants[index];
            (entry.progress, entry.known) = (Progress::finished(known.is_some()), known);
        }
        Some(match self.tables.constants[index].known.clone()? {
            (ty, Storage::Inline(value)) => super::body::literal(value, ty, span),
            (ty, Storage::Table(id)) => read(Root::Constant(id), ty, span),
        })
    }

    fn initialise(&mut self, syntax: &ast::Constant, home: NamespaceId) -> Option<(Type, Storage)> {
        let mut body = Body::new(self, home);
        let ty = body.value_type(&syntax.ty)?;
        if ty != Type::String && body.checker.program.schema.is_context_aware(&ty) {
            let title = format!("a constant cannot have the context-aware type {}", self.show(&ty));
            return self.reject(error(title, syntax.ty.span));
        }
        let expr = body.check(&syntax.value, &ty)?;
        let value = self.evaluate(expr)?;
        if !matches!(value, Value::Array(_) | Value::Object(..)) {
            return Some((ty, Storage::Inline(value)));
        }
        let id = ConstantId::new(self.program.constants.len());
        let name = self.unique_name(home, |names| &names.constants, &syntax.name.text);
        self.program.constants.push(Constant { name, ty: ty.clone(), value });
        Some((ty, Storage::Table(id)))
    }

    /// The value of an integer, `bool` or enum expression that is plainly constant.
    pub(super) fn fold(&self, expr: &Expr) -> Option<i128> {
        Folder { constants: &self.program.constants, known: &|_| None }.fold(expr)
    }

    /// The value of an expression that needs no evaluator.
    pub(super) fn plain_value(&self, expr: &Expr) -> Option<Value> {
        match (&expr.kind, &expr.ty) {
            (ExprKind::Literal(value), _) => Some(value.clone()),
            (ExprKind::Read(place), _) if place.indices.is_empty() => match place.root {
                Root::Constant(id) => Some(self.program.constants[id.index()].value.clone()),
                _ => None,
            },
            (ExprKind::Array(elements), _) => elements
                .iter()
                .map(|element| self.plain_value(element))
                .collect::<Option<_>>()
                .map(Value::Array),
            (_, Type::Int(_)) => self.fold(expr).map(Value::Int),
            _ => None,
        }
    }

    pub(super) fn evaluate(&mut self, expr: Expr) -> Option<Value> {
        if let Some(value) = self.plain_value(&expr) {
            return Some(value);
        }
        let (span, result) = (expr.span, expr.ty.clone());
        let body = vec![Stmt { kind: StmtKind::Return(Some(expr)), label: Label::CP, span }];
        let mut variable = None;
        walk(&body, Proofs::Skip, &mut |node| match node {
            Node::Expr(expr) if node.local_read().is_some() => variable = variable.or(Some(expr.span)),
            _ => {}
        });
        if let Some(variable) = variable {
            let diagnostic = error("this must be known at compile time, but it reads a variable", variable);
            return self
                .reject(diagnostic.help("use a `const`, a generic length, or the `length` of an array"));
        }
        let was_ordered = !self.reordered;
        self.complete_callees(&body, span)?;
        if was_ordered && self.reordered {
            self.complete_callees(&body, span)?;
        }
        self.run(Function { body, result, ..Function::empty("constant".into(), span) })
    }

    /// Checks every function that `body` can reach.
    fn complete_callees(&mut self, body: &[Stmt], span: Span) -> Option<()> {
        let (mut pending, mut seen) = (self.callees(body)?, FxHashSet::default());
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            match self.complete_function(id, span) {
                Progress::Done => pending.extend(self.callees(&self.program.functions[id.index()].body)?),
                Progress::Running => {
                    let Function { name, span: declared, .. } = &self.program.functions[id.index()];
                    let title =
                        format!("this compile-time value calls `{name}`, which itself needs the value");
                    return self.reject(error(title, span).also(*declared, "declared here"));
                }
                Progress::Pending | Progress::Failed => return None,
            }
        }
        Some(())
    }

    /// `None` if the code asks for an object's class while the classes are out of order: the next round will run it.
    fn callees(&self, body: &[Stmt]) -> Option<Vec<FunctionId>> {
        let (mut callees, mut needs_order) = (vec![], false);
        walk(body, Proofs::Skip, &mut |node| {
            let Node::Expr(Expr { kind, .. }) = node else { return };
            needs_order |=
                matches!(kind, ExprKind::Dispatch(..) | ExprKind::InstanceOf(..) | ExprKind::Downcast(_));
            match kind {
                ExprKind::Call(id, _) => callees.push(*id),
                ExprKind::Dispatch(id, _) => callees.extend(&self.program.methods[id.index()].targets),
                _ => {}
            }
        });
        Some(callees).filter(|_| !(needs_order && self.reordered))
    }

    fn run(&mut self, function: Function) -> Option<Value> {
        if self.evaluation_refused {
            return None;
        }
        let (id, span) = (FunctionId::new(self.program.functions.len()), function.span);
        self.program.functions.push(function);
        let result = self.evaluator.evaluate(&self.program, id);
        self.program.functions.pop();
        let failure = match result {
            Ok(value) => return Some(value),
            Err(failure) => failure,
        };
        self.evaluation_refused = matches!(
            failure.kind,
            FailureKind::Refused(_) | FailureKind::StackOverflow | FailureKind::OutOfMemory
        );
        let diagnostic = error(format!("this cannot be evaluated at compile time: {}", failure.kind), span);
        self.reject(if failure.span == span {
            diagnostic
        } else {
            diagnostic.also(failure.span, "it stops here")
        })
    }
}
