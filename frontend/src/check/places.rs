//! Names, elements and members: what can be read, and what can be written.

use zksc_base::{ClassId, EnumId, Span, Type, Value};

use super::body::{Binding, Body, literal, node, read};
use crate::annotations::Role;
use crate::errors::error;
use crate::syntax::ast::{self, Name};
use crate::tree::{Expr, ExprKind, LocalId, Place, Root};

impl Body<'_, '_> {
    pub fn name(&mut self, name: &str, span: Span) -> Option<Expr> {
        if let Some(binding) = self.lookup(name) {
            return self.variable(name, binding, span);
        }
        if let Some((_, length)) = self.generics.iter().find(|(generic, _)| generic == name) {
            self.lengths_read += 1;
            return Some(literal(Value::Int((*length)? as i128), Type::INT, span));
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
            format!("unknown name `{name}`")
        };
        let mut enums = self.checker.program.schema.enums.iter();
        let help = enums
            .find(|it| it.variants.iter().any(|variant| variant == name))
            .map(|it| format!("write `{}.{name}`", it.name));
        self.reject(help.into_iter().fold(error(title, span), |diagnostic, help| diagnostic.help(help)))
    }

    fn is_own_field(&self, name: &str) -> bool {
        self.class.is_some_and(|class| self.checker.field_declaration(class, name).is_some())
    }

    /// Whether the name means a variable or a field of `this`.
    pub fn is_variable(&self, name: &str) -> bool {
        self.lookup(name).is_some() || self.is_own_field(name)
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
            ty => self.reject(error(format!("{} cannot be indexed", self.show(&ty)), base.span)),
        }
    }

    pub fn member(&mut self, base: &ast::Expr, name: &Name, span: Span) -> Option<Expr> {
        if let ast::ExprKind::Name(base) = &base.kind {
            if let (false, Some(Type::Enum(id))) =
                (self.is_variable(base), self.checker.find_type(self.home, base))
            {
                return self.enumerator(id, name, span);
            }
            // Not a read of the variable, so even a `prove` body may ask it of an outer one.
            if let Some(Binding { local: Some(local), .. }) = self.lookup(base)
                && let (Type::Array(_, length), "length") =
                    (&self.locals[local.index()].ty, name.text.as_str())
            {
                return Some(self.known_length(*length, span));
            }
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
            _ => diagnostic,
        })
    }

    /// The left side of `=`, and its type.
    pub fn assignable(&mut self, target: &ast::Expr) -> Option<(Place, Type)> {
        let Expr { kind, ty, span, .. } = self.infer(target, None)?;
        let refuse = |what: &str| error(format!("cannot assign to {what}"), span);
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
                    Role::Variable | Role::Parameter => return Some((*place, ty)),
                    Role::This => refuse("`this`"),
                    Role::Given => {
                        refuse(&format!("the proof input `{name}`")).help("copy it to a local first")
                    }
                    Role::Witness => {
                        refuse(&format!("the witness `{name}`")).help("copy it to a local first")
                    }
                    Role::Computed => {
                        refuse(&format!("the computed input `{name}` with `=`")).help("use `<-`")
                    }
                }
            }
        };
        self.reject(diagnostic)
    }

    /// The left side of `<-`, and its type.
    pub fn suppliable(&mut self, target: &ast::Expr) -> Option<(Place, Type)> {
        let Expr { kind, ty, span, .. } = self.infer(target, None)?;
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
        self.reject(error("`<-` assigns only a computed input, or an element of one", span))
    }
}
