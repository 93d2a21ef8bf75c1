//! The functions that can be called from outside a program: `main`, and those marked `export`.

use zksc_base::{Diagnostic, Label, Type};

use crate::errors::{Errors, error};
use crate::tree::{
    Builtin, Expr, ExprKind, Function, FunctionId, Local, LocalId, Place, Program, Root, Stmt, StmtKind,
};

impl Program {
    /// Each entry point once, with `main` last.
    pub fn entries(&self) -> impl Iterator<Item = (&str, FunctionId)> {
        self.exports.iter().copied().chain(self.main).map(|id| (self.functions[id.index()].source_name(), id))
    }

    pub fn entry(&self, name: &str) -> Result<FunctionId, Diagnostic> {
        self.entries().find(|(known, _)| *known == name).map(|(_, id)| id).ok_or_else(|| {
            let names: Vec<_> = self.entries().map(|(name, _)| format!("`{name}`")).collect();
            let known = if names.is_empty() { "none".into() } else { names.join(", ") };
            Diagnostic::error(format!("there is no entry point `{}`", name.escape_debug()))
                .note(format!("the program has {known}"))
                .help("`export` before a function makes it one")
        })
    }

    /// Replaces `main` with a function that calls `entry` and prints its result, so that no engine need know of exports.
    pub fn make_main(&mut self, entry: FunctionId) {
        if self.main == Some(entry) {
            return;
        }
        let callee = &self.functions[entry.index()];
        let (span, label) = (callee.span, Label::C);
        let expr = |kind, ty: &Type| Expr { kind, ty: ty.clone(), label, span };
        let locals: Vec<_> = callee
            .params
            .iter()
            .map(|param| Local { label, ..callee.locals[param.index()].clone() })
            .collect();
        let params: Vec<_> = (0..locals.len()).map(LocalId::new).collect();
        let read = |(&param, local): (&LocalId, &Local)| {
            let place = Place { root: Root::Local(param), root_ty: local.ty.clone(), indices: vec![], span };
            expr(ExprKind::Read(Box::new(place)), &local.ty)
        };
        let mut work =
            expr(ExprKind::Call(entry, params.iter().zip(&locals).map(read).collect()), &callee.result);
        if callee.result != Type::Void {
            work = expr(ExprKind::Builtin(Builtin::Print, vec![work]), &Type::Void);
        }
        let body = vec![Stmt { kind: StmtKind::Expr(work), label, span }];
        let name = format!("{}#call", callee.source_name());
        self.main = Some(FunctionId::new(self.functions.len()));
        self.functions.push(Function { params, label, locals, body, ..Function::empty(name, span) });
    }
}

impl Function {
    /// The name and the type of each parameter.
    pub fn parameters(&self) -> Vec<(&str, &Type)> {
        let locals = self.params.iter().map(|param| &self.locals[param.index()]);
        locals.map(|local| (local.name.as_str(), &local.ty)).collect()
    }
}

/// Unlike `main`, an export keeps its label, so that predicates can call it too.
pub fn check_labels(program: &Program, errors: &mut Errors) {
    for function in program.exports.iter().map(|id| &program.functions[id.index()]) {
        if !function.label.covers(Label::C) {
            let title =
                format!("`{}` cannot be exported: only the prove side can run it", function.source_name());
            errors.push(error(title, function.span));
        }
    }
}
