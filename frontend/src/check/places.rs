//! Names, elements and members: what can be read, and what can be written.

use zksc_base::{ClassId, Diagnostic, EnumId, Span, Type, Value};

use super::body::{Binding, Body, literal, node, read};
use super::names::TypeName;
use super::unknown::{Wanted, near_miss};
use crate::annotations::Role;
use crate::errors::error;
use crate::foreign;
use crate::syntax::ast::{self, Name, Path, TypeKind};
use crate::tree::{Expr, ExprKind, LocalId, Place, Root};

impl Body<'_, '_> {
    pub fn name(&mut self, name: &str, span: Span) -> Option<Expr> {
        if let Some(binding) = self.lookup(name) {
            return self.variable(name, binding, span);
        }
        if let Some(position) = self.generics.position(name, false) {
            self.lengths_read += 1;
            return Some(literal(Value::Int(self.generics.length(position)? as i128), Type::INT, span));
        }
        if self.may_be_member(name) {
            return None;
        }
        if let Some(class) = self.class.filter(|_| self.is_own_field(name)) {
            let this = self.name("this", span)?;
            return self.field(this, class, &Name { text: name.into(), span }, span);
        }
        if let Some(index) = self.checker.find(self.home, |names| &names.constants, name) {
            return self.checker.constant(index, span);
        }
        let title = if name == "this" {
            "`this` exists only in a method".into()
        } else if self.checker.find(self.home, |names| &names.functions, name).is_some() {
            format!("`{name}` is a function, not a value")
        } else {
            return self.unknown(Wanted::Value, None, &Name { text: name.into(), span });
        };
        if self.forgiving { None } else { self.reject(error(title, span)) }
    }

    /// Whether the name may be a member of a class whose generic arguments are unknown.
    pub fn may_be_member(&self, name: &str) -> bool {
        self.unknown_class.is_some_and(|template| self.checker.may_have_member(template, name))
    }

    /// The name, if the expression is one that `import ... as` has given.
    pub fn as_module(&self, expr: &ast::Expr) -> Option<Name> {
        let ast::ExprKind::Name(text) = &expr.kind else { return None };
        let name = Name { text: text.clone(), span: expr.span };
        (self.checker.module(&name).is_some() && !self.is_variable(text)).then_some(name)
    }

    /// The type that an expression names, if that may be an enum.
    fn as_enum(&self, expr: &ast::Expr) -> Option<ast::Type> {
        let (module, name) = match &expr.kind {
            ast::ExprKind::Name(text) if !self.is_variable(text) => {
                (None, Name { text: text.clone(), span: expr.span })
            }
            ast::ExprKind::Member(base, name) => (Some(self.as_module(base)?), name.clone()),
            _ => return None,
        };
        let path = Path { module, name, args: vec![] };
        let constant =
            self.checker.find_in(self.home, path.module.as_ref(), |names| &names.constants, &path.name.text);
        match self.checker.type_named(self.home, &self.generics, &path)? {
            TypeName::Type(Type::Enum(_)) => {}
            TypeName::Alias(_) | TypeName::Parameter(_) if constant.is_none() => {}
            _ => return None,
        }
        Some(ast::Type { kind: TypeKind::Named(Box::new(path)), span: expr.span })
    }

    fn is_own_field(&self, name: &str) -> bool {
        self.class.is_some_and(|class| self.checker.field_declaration(class, name).is_some())
    }

    /// Whether the name means a variable or a field of `this`.
    pub fn is_variable(&self, name: &str) -> bool {
        self.lookup(name).is_some() || self.is_own_field(name) || self.may_be_member(name)
    }

    fn variable(&mut self, name: &str, binding: Binding, span: Span) -> Option<Expr> {
        if self.proofs[binding.proofs..].iter().any(|proof| !proof.computes) {
            let diagnostic = error(format!("`{name}` is not an input of this proof"), span);
            return self.reject(
                diagnostic
                    .also(binding.span, "declared outside it")
                    .help("list it under `with pub` or `with priv`"),
            );
        }
        let local = binding.local?;
        let root =
            if self.role(local) == Role::Computed { Root::Computed(local) } else { Root::Local(local) };
        Some(read(root, self.locals[local.index()].ty.clone(), span))
    }

    fn role(&self, local: LocalId) -> Role {
        self.notes.locals[local.index()].role
    }

    pub fn index(&mut self, base: &ast::Expr, index: &ast::Expr, span: Span) -> Option<Expr> {
        let (base, index) = (self.value(base, None), self.integer(index, "an index"));
        let base = base?;
        match base.ty.clone() {
            Type::List(element) => Some(read(Root::Element(base, index?), (*element).clone(), span)),
            Type::Array(element, _) => {
                let mut place = match base.kind {
                    ExprKind::Read(place) => place,
                    _ => Box::new(Place {
                        root_ty: base.ty.clone(),
                        span: base.span,
                        root: Root::Temporary(base),
                        indices: vec![],
                    }),
                };
                place.indices.push(index?);
                Some(node(ExprKind::Read(place), (*element).clone(), span))
            }
            ty => {
                let help = match ty {
                    Type::String => Some("write the bytes of a text as b\"abc\""),
                    Type::Int(_) | Type::Wide(_) => Some("bit `i` of an integer is `(x >> i) & 1`"),
                    Type::Field => Some("`to_bits<N>(x)` gives the bits of a field"),
                    _ => None,
                };
                let diagnostic = error(format!("{} cannot be indexed", self.show(&ty)), base.span);
                self.reject(help.into_iter().fold(diagnostic, Diagnostic::help))
            }
        }
    }

    pub fn member(&mut self, base: &ast::Expr, name: &Name, span: Span) -> Option<Expr> {
        if let Some(module) = self.as_module(base) {
            return match self.checker.find_in(self.home, Some(&module), |names| &names.constants, &name.text)
            {
                Some(index) => self.checker.constant(index, span),
                None => self.unknown(Wanted::Value, Some(&module), name),
            };
        }
        if let Some(ty) = self.as_enum(base) {
            return match self.resolve(&ty)? {
                Type::Enum(id) => self.enumerator(id, name, span),
                other => self.reject(error(format!("{} is not an enum", self.show(&other)), ty.span)),
            };
        }
        // Not a read of the variable, so even a `prove` body may ask it of an outer one.
        if let ast::ExprKind::Name(base) = &base.kind
            && let Some(Binding { local: Some(local), .. }) = self.lookup(base)
            && let (Type::Array(_, length), "length") = (&self.locals[local.index()].ty, name.text.as_str())
        {
            return Some(self.known_length(*length, span));
        }
        let base = self.value(base, None)?;
        match (base.ty.clone(), name.text.as_str()) {
            (Type::Array(_, length), "length") if self.is_inert(&base) => {
                Some(self.known_length(length, span))
            }
            (Type::Array(..) | Type::List(_), "length") => {
                Some(node(ExprKind::Length(Box::new(base)), Type::INT, span))
            }
            (Type::Class(class), _) => self.field(base, class, name, span),
            (Type::Proof(Some(predicate)), _) => self.claim(base, predicate, name, span),
            (ty, _) => self.no_field(&ty, name),
        }
    }

    fn known_length(&mut self, length: usize, span: Span) -> Expr {
        self.lengths_read += 1;
        literal(Value::Int(length as i128), Type::INT, span)
    }

    /// Whether the expression is a read that cannot fail, so that it may be left out.
    fn is_inert(&self, expr: &Expr) -> bool {
        let ExprKind::Read(place) = &expr.kind else { return false };
        let root = match &place.root {
            Root::Local(_) | Root::Computed(_) | Root::Constant(_) => true,
            Root::Deref(reference) => self.is_inert(reference),
            Root::Field(object, _) => {
                self.is_inert(object) && (self.is_this(object) || !self.is_nullable(&object.ty))
            }
            Root::Temporary(_) | Root::Element(..) => false,
        };
        let arrays = std::iter::successors(Some(&place.root_ty), |ty| ty.element());
        root && arrays.zip(&place.indices).all(|(ty, index)| match (ty, self.checker.fold(index)) {
            (Type::Array(_, length), Some(index)) => (0..*length as i128).contains(&index),
            _ => false,
        })
    }

    fn is_this(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Read(place) if place.local().is_some_and(|local| self.role(local) == Role::This))
    }

    pub fn enumerator(&mut self, id: EnumId, name: &Name, span: Span) -> Option<Expr> {
        let enumeration = self.checker.program.schema.enumeration(id);
        match enumeration.variants.iter().position(|variant| *variant == name.text) {
            Some(position) => Some(literal(Value::Enum(position as u32), Type::Enum(id), span)),
            None => self.reject(error(
                format!("`{}` has no enumerator `{}`", enumeration.name, name.text),
                name.span,
            )),
        }
    }

    fn field(&mut self, object: Expr, class: ClassId, name: &Name, span: Span) -> Option<Expr> {
        self.checker.complete_fields(class, span)?;
        let fields = &self.checker.program.schema.class(class).fields;
        match fields.iter().position(|field| field.name == name.text) {
            Some(position) => Some(read(Root::Field(object, position), fields[position].ty.clone(), span)),
            None => self.no_field(&object.ty, name),
        }
    }

    fn no_field(&mut self, ty: &Type, name: &Name) -> Option<Expr> {
        let diagnostic = error(format!("{} has no field `{}`", self.show(ty), name.text), name.span);
        self.reject(match ty {
            Type::Proof(None) => diagnostic.help("only a `proofOf[NAME]` has public inputs that can be read"),
            Type::Ref(_) => diagnostic.help("read the reference first, as in `(*r).name`"),
            Type::Class(class) if !self.checker.method_declarations(*class, &name.text).is_empty() => {
                diagnostic.help(format!("it is a method: write `{}()`", name.text))
            }
            Type::Class(class) => {
                let fields =
                    self.checker.program.schema.class(*class).fields.iter().map(|field| &field.name[..]);
                near_miss(&name.text, fields).into_iter().fold(diagnostic, Diagnostic::help)
            }
            Type::String => {
                diagnostic.help("a string has only `==` and `!=`; write the bytes of a text as b\"abc\"")
            }
            _ => foreign::member(&name.text).into_iter().fold(diagnostic, Diagnostic::help),
        })
    }

    /// The left side of `=`, and its type.
    pub fn assignable(&mut self, target: &ast::Expr) -> Option<(Place, Type)> {
        let Expr { kind, ty, span, .. } = self.infer(target, None)?;
        let refuse = |what: &str| error(format!("cannot assign to {what}"), span);
        self.refuse_slice(target)?;
        // These leave no node where they change nothing, but still give only a value.
        if matches!(target.kind, ast::ExprKind::Cast(..) | ast::ExprKind::Prefix(ast::Prefix::Plus, _)) {
            return self.reject(error("cannot assign to this expression", target.span));
        }
        let ExprKind::Read(place) = kind else {
            let named = matches!(target.kind, ast::ExprKind::Name(_));
            return self.reject(refuse(if named { "a constant" } else { "this expression" }));
        };
        let diagnostic = match &place.root {
            Root::Deref(_) | Root::Element(..) => return Some((*place, ty)),
            Root::Constant(_) => refuse("a constant"),
            Root::Temporary(_) => refuse("this expression"),
            Root::Field(object, position) => {
                let Type::Class(class) = object.ty else { return None };
                let field = &self.checker.program.schema.class(class).fields[*position];
                if field.mutable {
                    return Some((*place, ty));
                }
                let declared = self.checker.field_declaration(class, &field.name)?;
                refuse(&format!("the immutable field `{}`", field.name)).also(declared, "not declared `mut`")
            }
            Root::Local(local) | Root::Computed(local) => {
                let name = &self.locals[local.index()].name;
                match self.role(*local) {
                    Role::Variable | Role::Parameter | Role::Intermediate => return Some((*place, ty)),
                    Role::This => refuse("`this`"),
                    Role::Given => {
                        refuse(&format!("the proof input `{name}`")).help("copy it to a local first")
                    }
                    Role::Witness => {
                        refuse(&format!("the witness `{name}`")).help("copy it to a local first")
                    }
                    Role::Computed => refuse(&format!("the computed input `{name}` with `=`"))
                        .help("use `<==`, or `<-` and an assertion"),
                }
            }
        };
        self.reject(diagnostic)
    }

    fn refuse_slice(&mut self, target: &ast::Expr) -> Option<()> {
        if !matches!(target.kind, ast::ExprKind::Slice(..)) {
            return Some(());
        }
        self.reject(
            error("cannot assign to a slice, which is a copy", target.span)
                .help("assign its elements in a loop"),
        )
    }

    /// The left side of `<-` or `<==`, and its type.
    pub fn suppliable(&mut self, target: &ast::Expr, arrow: &str) -> Option<(Place, Type)> {
        let Expr { kind, ty, span, .. } = self.infer(target, None)?;
        self.refuse_slice(target)?;
        if let ExprKind::Read(place) = kind
            && let Root::Computed(local) = place.root
        {
            if self.notes.locals[local.index()].proof == self.current_proof() {
                return Some((*place, ty));
            }
            let title =
                format!("`{}` is a computed input of an outer block", self.locals[local.index()].name);
            return self.reject(error(title, span).help("assign it in the block that declares it"));
        }
        let help = "declare one as in `compute pub (T out) and_prove`; a variable takes `=`, and `assert a == b;` requires an equality";
        self.reject(
            error(format!("`{arrow}` assigns only a computed input, or an element of one"), span).help(help),
        )
    }
}
