//! Calls of functions, methods and constructors.

use std::rc::Rc;

use zksc_base::{ClassId, Diagnostic, Label, Span, Type};

use super::all;
use super::body::{Body, node};
use super::classes::TemplateId;
use super::functions::{Declaration, DeclarationId, Key};
use super::generics::Bindings;
use super::inference::{Callee, Inferred, Unknowns};
use super::names::TypeName;
use super::unknown::{Wanted, near_miss};
use crate::errors::{count, error};
use crate::foreign;
use crate::syntax::ast::{self, Call, Name, Path, TypeKind};
use crate::tree::{Expr, ExprKind, FunctionId};

impl Body<'_, '_> {
    pub fn call(&mut self, call: &Call, hint: Option<&Type>, span: Span) -> Option<Expr> {
        let name = &call.name.text;
        if let Some(receiver) = &call.receiver {
            let Some(module) = self.as_module(receiver) else {
                return self.call_on(receiver, call, hint, span);
            };
            return match self.checker.find_in(self.home, Some(&module), |names| &names.functions, name) {
                Some(declaration) => self.call_function(declaration, call, hint, span),
                None => self
                    .unknown(Wanted::Function, Some(&module), &call.name)
                    .or_else(|| self.skim_all(&call.args)),
            };
        }
        if self.may_be_member(name) {
            return self.skim_all(&call.args);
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

    /// Whether the call can only be of the built-in function of this name.
    pub fn calls_builtin(&self, call: &Call, name: &str) -> bool {
        call.name.text == name
            && call.receiver.is_none()
            && !self.may_be_member(name)
            && self.class.is_none_or(|class| self.checker.method_declarations(class, name).is_empty())
            && self.checker.find(self.home, |names| &names.functions, name).is_none()
    }

    pub fn call_function(
        &mut self,
        declaration: DeclarationId,
        call: &Call,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let syntax = &self.checker.tables.declarations[declaration.index()].syntax;
        let is_native = self.is_native || !self.allows_proofs || self.proofs.is_empty() && !self.dual;
        let is_for_proofs = syntax.label.is_some_and(|stated| stated.label == Label::P);
        let (dual, is_twin) =
            (syntax.dual && !is_native, syntax.dual && is_native || is_for_proofs && self.notes.is_twin);
        if dual && !self.has_both_sides() {
            let title = format!("the dual function `{}` cannot be called in `prove`", call.name.text);
            let help = "it needs a compute side: write `compute and_prove` in place of `prove`";
            self.report(error(title, span).help(help));
            return self.skim_all(&call.args);
        }
        let Inferred { generics, args } = self.generics_of_call(declaration, None, call, hint, span)?;
        let mut key = Key::function(declaration, generics);
        key.is_twin = is_twin;
        let function = self.checker.instance(key, self.origin(span))?;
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
            (Type::List(element), "push") if call.generics.is_empty() => {
                let value = self.arguments("push", &call.args, &[(*element).clone()], span)?.pop()?;
                Some(node(ExprKind::Push(Box::new(object), Box::new(value)), Type::Void, span))
            }
            (Type::List(element), "pop") if call.generics.is_empty() => {
                self.arguments("pop", &call.args, &[], span)?;
                Some(node(ExprKind::Pop(Box::new(object)), (*element).clone(), span))
            }
            (ty, name) => {
                let diagnostic = error(format!("{} has no method `{name}`", self.show(&ty)), call.name.span);
                let help = match ty {
                    Type::Class(class) => {
                        let methods = self
                            .checker
                            .lineage(class)
                            .flat_map(|class| self.checker.template_of(class).methods.keys());
                        let field = self
                            .checker
                            .field_declaration(class, name)
                            .map(|_| "it is a field: leave out the brackets".into());
                        field.or_else(|| near_miss(name, methods.map(String::as_str)))
                    }
                    _ => None,
                };
                self.reject(
                    help.or(foreign::member(name).map(String::from))
                        .into_iter()
                        .fold(diagnostic, Diagnostic::help),
                )
            }
        }
    }

    fn parent_of_this(&mut self, span: Span) -> Option<Expr> {
        if self.unknown_class.is_some() {
            return None;
        }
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
        let declarations = self.checker.method_declarations(class, &call.name.text);
        let (&(top, declaration), origin) = (declarations.last()?, self.origin(span));
        let Inferred { generics, args } = self.generics_of_call(declaration, Some(top), call, hint, span)?;
        let id = self.checker.method(class, &call.name.text, &generics, origin)?;
        let (owner, named) = if is_super { declarations[0] } else { (top, declaration) };
        self.checker.overrides_with_like_generics(named, declaration)?;
        let function = self.checker.instance(Key::method(owner, named, &generics), origin)?;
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
        checked: Vec<Option<Expr>>,
        span: Span,
    ) -> Option<(Vec<Expr>, Type)> {
        let Some(signature) = self.checker.signature(function) else {
            return if checked.is_empty() { self.skim_all(&call.args) } else { None };
        };
        let (this, written) = signature.params.split_at(usize::from(receiver.is_some()));
        let args = self.fit(&call.name.text, &call.args, checked, written, span)?;
        let receiver = receiver.into_iter().zip(this).map(|(object, ty)| self.coerce(object, ty));
        Some((all(receiver.chain(args.into_iter().map(Some)))?, signature.result.clone()))
    }

    /// Converts the arguments that are `checked` already, and checks the rest.
    fn fit(
        &mut self,
        callee: &str,
        args: &[ast::Expr],
        checked: Vec<Option<Expr>>,
        types: &[Type],
        span: Span,
    ) -> Option<Vec<Expr>> {
        self.arity(callee, args, types.len(), span)?;
        let mut checked = checked.into_iter();
        all(args.iter().zip(types).map(|(arg, ty)| match checked.next().flatten() {
            Some(arg) => self.coerce(arg, ty),
            None => self.check(arg, ty),
        }))
    }

    pub fn arguments(
        &mut self,
        callee: &str,
        args: &[ast::Expr],
        types: &[Type],
        span: Span,
    ) -> Option<Vec<Expr>> {
        self.fit(callee, args, vec![], types, span)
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

    /// The function's own generic arguments. `class` is the one that declares it, if it is a method.
    fn generics_of_call(
        &mut self,
        declaration: DeclarationId,
        class: Option<ClassId>,
        call: &Call,
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Inferred> {
        let Declaration { syntax, home, .. } = &self.checker.tables.declarations[declaration.index()];
        let (syntax, home) = (Rc::clone(syntax), *home);
        let Some(generics) = self.written_args(&call.name, &syntax.generics, &call.generics) else {
            return self.skim_all(&call.args);
        };
        if generics.len() == syntax.generics.len() {
            return Some(Inferred { generics, args: vec![] });
        }
        self.arity(&call.name.text, &call.args, syntax.params.len(), span)?;
        let outer = class.map(|class| self.checker.class_bindings(class)).unwrap_or_default();
        let of_class = outer.slots.len();
        let found = Unknowns {
            home,
            given: of_class + generics.len(),
            bindings: outer.with(&syntax.generics, &generics),
        };
        let mut expected = found.clone();
        hint.iter().for_each(|hint| _ = self.learn(&mut expected, &syntax.result, hint));
        let callee = Callee {
            name: &call.name,
            params: syntax.params.iter().map(|param| Some(&param.ty)).collect(),
            found,
            expected: expected.bindings,
            is_invariant: !matches!(&syntax.result.kind, TypeKind::Named(path) if path.args.is_empty()),
        };
        let mut inferred = self.infer_generics(callee, &call.args)?;
        inferred.generics.drain(..of_class);
        Some(inferred)
    }

    pub fn new_object(
        &mut self,
        ty: &ast::Type,
        args: &[ast::Expr],
        hint: Option<&Type>,
        span: Span,
    ) -> Option<Expr> {
        let TypeKind::Named(path) = &ty.kind else { unreachable!("`new` takes the name of a class") };
        let (class, checked) = match self.checker.type_named(self.home, &self.generics, path) {
            Some(TypeName::Class(template))
                if path.args.len()
                    < self.checker.tables.templates[template.index()].syntax.generics.len() =>
            {
                let Inferred { generics, args } = self.generics_of_new(template, path, args, hint)?;
                (self.checker.class(template, generics, self.origin(ty.span))?, args)
            }
            _ => (self.class_type(ty).or_else(|| self.skim_all(args))?, vec![]),
        };
        if self.checker.complete_fields(class, span).is_none() {
            return if checked.is_empty() { self.skim_all(args) } else { None };
        }
        let fields = &self.checker.program.schema.class(class).fields;
        let types: Vec<_> = fields.iter().map(|field| field.ty.clone()).collect();
        let args = self.fit(&format!("new {}", path.name.text), args, checked, &types, span)?;
        Some(node(ExprKind::New(class, args), Type::Class(class), span))
    }

    /// Only the class's own fields, which come last, are written in terms of its generics.
    fn generics_of_new(
        &mut self,
        template: TemplateId,
        path: &Path,
        args: &[ast::Expr],
        hint: Option<&Type>,
    ) -> Option<Inferred> {
        let declared = &self.checker.tables.templates[template.index()];
        let (syntax, home) = (Rc::clone(&declared.syntax), declared.home);
        let given =
            self.written_args(&path.name, &syntax.generics, &path.args).or_else(|| self.skim_all(args))?;
        let name = &Name { text: format!("new {}", path.name.text), span: path.name.span };
        if args.len() < syntax.fields.len() || syntax.parent.is_none() {
            self.arity(&name.text, args, syntax.fields.len(), name.span)?;
        }
        let inherited = std::iter::repeat_n(None, args.len() - syntax.fields.len());
        let bindings = Bindings::new(&syntax.generics, &given);
        let callee = Callee {
            name,
            params: inherited.chain(syntax.fields.iter().map(|field| Some(&field.ty))).collect(),
            expected: hint.and_then(|hint| self.learn_class(template, hint)).unwrap_or(bindings.clone()),
            found: Unknowns { home, bindings, given: given.len() },
            is_invariant: true,
        };
        self.infer_generics(callee, args)
    }
}
