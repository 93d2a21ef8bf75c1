//! Calls of functions and methods, and the inference of generic lengths.

use std::rc::Rc;
use std::sync::Arc;

use zksc_base::{ClassId, Span, Type};

use super::all;
use super::body::{Body, node};
use super::functions::{Declaration, DeclarationId};
use super::names::NamespaceId;
use super::types::ANY_LENGTH;
use crate::errors::{count, error};
use crate::syntax::ast::{self, Call, Name, TypeKind};
use crate::tree::{Expr, ExprKind, FunctionId};

/// A call's lengths, and the arguments that had to be checked to infer them.
struct Inferred {
    lengths: Vec<usize>,
    args: Option<Vec<Expr>>,
}

impl Body<'_, '_> {
    pub fn call(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<Expr> {
        let name = &call.name.text;
        if let Some(receiver) = &call.receiver {
            return self.call_on(receiver, call, hint, span);
        }
        if self.class.is_some_and(|class| !self.checker.method_declarations(class, name).is_empty()) {
            let this = ast::Expr::new(ast::ExprKind::Name("this".into()), call.name.span);
            return self.call_on(&this, call, hint, span);
        }
        match self.checker.find(self.home, |names| &names.functions, name) {
            Some(declaration) => self.call_function(declaration, call, hint, span),
            None => self.builtin(call, hint, span),
        }
    }

    pub fn call_function(
        &mut self,
        declaration: DeclarationId,
        call: &Call,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let dual = self.checker.tables.declarations[declaration.index()].syntax.dual;
        if dual && !(self.has_both_sides() && self.allows_proofs) {
            let title = format!("the dual function `{}` cannot be called here", call.name.text);
            self.report(
                error(title, span)
                    .note("only a compute-and-prove block or another dual function can call it"),
            );
            return self.skim_all(&call.args);
        }
        let Inferred { lengths, args } = self.infer_lengths(declaration, call, hint, span)?;
        let function = self.checker.instance(declaration, &lengths, self.origin(span))?;
        let (args, result) = self.apply(function, None, call, args, span)?;
        let kind = match dual {
            true => ExprKind::DualCall { function, site: self.site(&call.name.text), args },
            false => ExprKind::Call(function, args),
        };
        Some(node(kind, result, span))
    }

    fn call_on(
        &mut self,
        receiver: &ast::Expr,
        call: &Call,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let is_super = matches!(receiver.kind, ast::ExprKind::Super);
        let object = if is_super { self.parent_of_this(receiver.span) } else { self.value(receiver, None) };
        let Some(object) = object else { return self.skim_all(&call.args) };
        match (object.ty.clone(), call.name.text.as_str()) {
            (Type::Class(class), name) if !self.checker.method_declarations(class, name).is_empty() => {
                self.call_method((object, class), is_super, call, hint, span)
            }
            (Type::List(element), "push") if call.lengths.is_empty() => {
                let value = self.arguments("push", &call.args, &[(*element).clone()], span)?.pop()?;
                Some(node(ExprKind::Push(Box::new(object), Box::new(value)), Type::Void, span))
            }
            (Type::List(element), "pop") if call.lengths.is_empty() => {
                self.arguments("pop", &call.args, &[], span)?;
                Some(node(ExprKind::Pop(Box::new(object)), (*element).clone(), span))
            }
            (ty, name) => {
                self.reject(error(format!("{} has no method `{name}`", self.show(&ty)), call.name.span))
            }
        }
    }

    fn parent_of_this(&mut self, span: Span) -> Option<Expr> {
        let Some(parent) = self.class.and_then(|class| self.checker.program.schema.class(class).parent)
        else {
            return self
                .reject(error("`super` exists only in a method of a class that extends another", span));
        };
        let this = self.name("this", span)?;
        self.coerce(this, &Type::Class(parent))
    }

    fn call_method(
        &mut self,
        (object, class): (Expr, ClassId),
        is_super: bool,
        call: &Call,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let (_, top) = self.checker.method_declarations(class, &call.name.text).pop()?;
        let Inferred { lengths, args } = self.infer_lengths(top, call, hint, span)?;
        let id = self.checker.method(class, &call.name.text, &lengths, self.origin(span))?;
        let method = &self.checker.program.methods[id.index()];
        let function = method.targets[if is_super { class.index() - method.class.index() } else { 0 }];
        let (args, result) = self.apply(function, Some(object), call, args, span)?;
        Some(node(
            if is_super { ExprKind::Call(function, args) } else { ExprKind::Dispatch(id, args) },
            result,
            span,
        ))
    }

    /// Fits the receiver and the arguments to a function's parameters, and gives them with the type of the result.
    fn apply(
        &mut self,
        function: FunctionId,
        receiver: Option<Expr>,
        call: &Call,
        checked: Option<Vec<Expr>>,
        span: Span,
    ) -> Option<(Vec<Expr>, Type)> {
        let Some(signature) = self.checker.signature(function) else {
            return checked.map_or_else(|| self.skim_all(&call.args), |_| None);
        };
        let written = &signature.params[usize::from(receiver.is_some())..];
        let args = match checked {
            Some(args) => args,
            None => self.arguments(&call.name.text, &call.args, written, span)?,
        };
        let args =
            receiver.into_iter().chain(args).zip(&signature.params).map(|(arg, ty)| self.coerce(arg, ty));
        Some((all(args)?, signature.result.clone()))
    }

    pub fn arguments(
        &mut self,
        callee: &str,
        args: &[ast::Expr],
        types: &[Type],
        span: Span,
    ) -> Option<Vec<Expr>> {
        self.arity(callee, args, types.len(), span)?;
        all(args.iter().zip(types).map(|(arg, ty)| self.check(arg, ty)))
    }

    pub fn arity(&mut self, callee: &str, args: &[ast::Expr], wanted: usize, span: Span) -> Option<()> {
        if args.len() == wanted {
            return Some(());
        }
        self.report(error(
            format!("`{callee}` takes {}, but is given {}", count(wanted, "argument"), args.len()),
            span,
        ));
        self.skim_all(args)
    }

    pub fn skim_all<T>(&mut self, args: &[ast::Expr]) -> Option<T> {
        for arg in args {
            self.skim(arg);
        }
        None
    }

    /// The lengths written between `<` and `>`, which are either all there or all left out.
    pub fn written_lengths(&mut self, call: &Call, wanted: usize) -> Option<Vec<usize>> {
        // The parser cannot know that a user's function named `load` takes a length.
        let named = match &call.ty {
            Some(ast::Type { kind: TypeKind::Named(name), span }) => {
                Some(ast::ExprKind::Name(name.text.clone())).zip(Some(*span))
            }
            Some(ty) => return self.reject(error("only the built-in `load` takes a type", ty.span)),
            None => None,
        };
        let named = named.map(|(kind, span)| ast::Expr::new(kind, span));
        let written: Vec<_> = call.lengths.iter().chain(&named).collect();
        if !written.is_empty() && written.len() != wanted {
            let title = format!(
                "`{}` takes {}, but is given {}",
                call.name.text,
                count(wanted, "length"),
                written.len()
            );
            return self.reject(error(title, call.name.span));
        }
        all(written.into_iter().map(|length| self.length(length)))
    }

    fn infer_lengths(
        &mut self,
        declaration: DeclarationId,
        call: &Call,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Inferred> {
        let Declaration { syntax, home, .. } = &self.checker.tables.declarations[declaration.index()];
        let (syntax, home) = (Rc::clone(syntax), *home);
        let Some(lengths) = self.written_lengths(call, syntax.generics.len()) else {
            return self.skim_all(&call.args);
        };
        if lengths.len() == syntax.generics.len() {
            return Some(Inferred { lengths, args: None });
        }
        self.arity(&call.name.text, &call.args, syntax.params.len(), span)?;
        let shapes: Vec<_> = syntax.params.iter().map(|param| self.shape(&param.ty, home)).collect();
        let args = all(call.args.iter().zip(&shapes).map(|(arg, shape)| self.value(arg, shape.as_ref())))?;
        let from_args = syntax.params.iter().zip(&args).map(|(param, arg)| (&param.ty, &arg.ty));
        let evidence: Vec<_> = from_args.chain(hint.map(|hint| (&syntax.result, hint))).collect();
        let lengths = all(syntax.generics.iter().map(|generic| {
            let found =
                evidence.iter().find_map(|(written, actual)| matched_length(generic, written, actual));
            found.or_else(|| self.uninferred(&generic.text, &call.name))
        }))?;
        Some(Inferred { lengths, args: Some(args) })
    }

    pub fn uninferred<T>(&mut self, generic: &str, callee: &Name) -> Option<T> {
        let diagnostic =
            error(format!("cannot infer the length `{generic}` of `{}`", callee.text), callee.span);
        self.needs_context(
            diagnostic.help(format!("pass an array of that length, or write it: `{}<3>(...)`", callee.text)),
        )
    }

    /// A parameter's type without its lengths, as a hint for the argument.
    fn shape(&mut self, ty: &ast::Type, home: NamespaceId) -> Option<Type> {
        match &ty.kind {
            TypeKind::Void => None,
            TypeKind::Named(name) => self.checker.find_type(home, &name.text),
            TypeKind::ProofOf(name) => Some(Type::Proof(Some(self.checker.predicate_id(name)?))),
            TypeKind::Array(element, length) => {
                let length = match &length.kind {
                    ast::ExprKind::Number(length) => usize::try_from(length).unwrap_or(ANY_LENGTH),
                    _ => ANY_LENGTH,
                };
                Some(Type::array(self.shape(element, home)?, length))
            }
            TypeKind::List(element) => Some(Type::List(Arc::new(self.shape(element, home)?))),
            TypeKind::Ref(target) => Some(Type::Ref(Arc::new(self.shape(target, home)?))),
        }
    }
}

/// The length that `actual` has where `written` has the bare name of the generic.
fn matched_length(generic: &Name, written: &ast::Type, actual: &Type) -> Option<usize> {
    match (&written.kind, actual) {
        (TypeKind::Array(_, length), Type::Array(_, found))
            if *found != ANY_LENGTH
                && matches!(&length.kind, ast::ExprKind::Name(name) if *name == generic.text) =>
        {
            Some(*found)
        }
        (TypeKind::Array(written, _), Type::Array(actual, _))
        | (TypeKind::List(written), Type::List(actual))
        | (TypeKind::Ref(written), Type::Ref(actual)) => matched_length(generic, written, actual),
        _ => None,
    }
}
