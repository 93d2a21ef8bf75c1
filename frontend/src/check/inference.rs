//! Finds the generic arguments that a call or a `new` leaves out: from its arguments, or else from the type that is
//! expected of it.
//!
//! Arguments are checked in order, each with as much of its parameter's type as is known by then. A literal whose
//! parameter's type is not yet known waits for the rest, so that `max(1, x)` takes the type of `x`.

use std::rc::Rc;
use std::sync::Arc;

use zksc_base::limits::{MAX_TYPE_DEPTH, MAX_WIDE_BITS};
use zksc_base::{Type, big};

use super::body::Body;
use super::classes::TemplateId;
use super::generics::{Arg, Bindings};
use super::names::{NamespaceId, TypeName};
use super::types::ANY_LENGTH;
use super::{aliases, all};
use crate::errors::error;
use crate::syntax::ast::{self, Argument, Name, Path, TypeKind};
use crate::tree::Expr;

/// How many parts of types one match may look at. Only aliases that refer to themselves need more.
const FUEL: usize = 16 * MAX_TYPE_DEPTH;

/// Generics in the course of being inferred.
#[derive(Clone)]
pub struct Unknowns {
    /// Where the types that mention them are written.
    pub home: NamespaceId,
    pub bindings: Bindings,
    /// How many of the first are settled already.
    pub given: usize,
}

pub struct Callee<'s> {
    pub name: &'s Name,
    /// The type of each parameter, where it is written in terms of these generics.
    pub params: Vec<Option<&'s ast::Type>>,
    pub found: Unknowns,
    /// What the expected type says of them.
    pub expected: Bindings,
    /// Whether a subclass for a generic would give a result of no use.
    pub is_invariant: bool,
}

pub struct Inferred {
    pub generics: Vec<Arg>,
    /// The arguments that had to be checked for that.
    pub args: Vec<Option<Expr>>,
}

impl<'c> Body<'_, 'c> {
    pub fn infer_generics(&mut self, mut callee: Callee, args: &[ast::Expr]) -> Option<Inferred> {
        let mut checked: Vec<_> = args.iter().map(|_| None).collect();
        let (mut failed, mut misfit) = (false, None);
        let params = callee.params.iter().enumerate().filter_map(|(position, ty)| Some((position, (*ty)?)));
        let mut queue: std::collections::VecDeque<_> = params.map(|param| (param, false)).collect();
        while let Some(((position, written), has_waited)) = queue.pop_front() {
            let (arg, found) = (&args[position], &callee.found);
            if arg.flexible && !has_waited && self.shape_in(found, &found.bindings, written).is_none() {
                queue.push_back(((position, written), true));
                continue;
            }
            let value = match self.shape_in(found, &callee.expected, written) {
                None if failed => self.skim(arg),
                None if matches!(written.kind, TypeKind::List(_)) => {
                    self.value(arg, None).and_then(|value| self.literal_as_list(arg, value))
                }
                shape => self.value(arg, shape.as_ref()),
            };
            match &value {
                Some(value) if !self.learn(&mut callee.found, written, &value.ty) => {
                    misfit = misfit.or(Some((written, value.ty.clone(), value.span)));
                }
                _ => failed |= value.is_none(),
            }
            checked[position] = value;
        }
        (!failed).then_some(())?;

        let slots = callee.found.bindings.slots.into_iter().zip(callee.expected.slots).enumerate();
        let generics = slots.map(|(position, (slot, expected))| match (slot.value, expected.value) {
            (Some(Arg::Type(found)), Some(Arg::Type(wider)))
                if callee.is_invariant
                    && position >= callee.found.given
                    && self.is_subtype(&found, &wider) =>
            {
                Some(Arg::Type(wider))
            }
            (Some(value), _) | (None, Some(value)) => Some(value),
            (None, None)
                if callee.params.iter().flatten().any(|ty| super::wide::has_modulus(ty, &slot.name)) =>
            {
                let title = format!("cannot infer the modulus `{}` of `{}`", slot.name, callee.name.text);
                self.needs_context(error(title, callee.name.span).help(super::wide::GENERIC_MODULUS))
            }
            (None, None) => match &misfit {
                Some((written, actual, span)) => {
                    let text = &self.checker.sources.text(written.span.file)[written.span.range()];
                    let diagnostic = error(format!("expected `{text}`, found {}", self.show(actual)), *span);
                    let is_array = matches!(written.kind, TypeKind::Array(..));
                    let help = super::types::instead_of_array(actual).filter(|_| is_array);
                    self.reject(help.into_iter().fold(diagnostic, |diagnostic, help| diagnostic.help(help)))
                }
                None => self.uninferred(&slot.name, slot.is_type, callee.name),
            },
        });
        Some(Inferred { generics: all(generics)?, args: checked })
    }

    pub fn uninferred<T>(&mut self, generic: &str, is_type: bool, callee: &Name) -> Option<T> {
        let (noun, example) = if is_type { ("type", "int") } else { ("length", "3") };
        let title = format!("cannot infer the {noun} `{generic}` of `{}`", callee.text);
        let help = format!(
            "give the result a declared type, or write the {noun}: `{}<{example}>(...)`",
            callee.text
        );
        self.needs_context(error(title, callee.span).help(help))
    }

    fn shape_in(&mut self, found: &Unknowns, guessed: &Bindings, ty: &ast::Type) -> Option<Type> {
        let mut scope = Body::new(self.checker, found.home);
        (scope.generics, scope.forgiving) = (found.bindings.clone(), true);
        scope.shape(ty, guessed)
    }

    /// As much of a parameter's type as is known, as a hint for its argument. No class is instantiated on a guess.
    fn shape(&mut self, ty: &ast::Type, guessed: &Bindings) -> Option<Type> {
        let length = |scope: &Self, length: &ast::Expr| match &length.kind {
            ast::ExprKind::Number(length) => usize::try_from(length).ok(),
            _ => bare_length(&scope.generics, length)
                .and_then(|position| scope.generics.length(position).or(guessed.length(position))),
        };
        match &ty.kind {
            TypeKind::Void => None,
            TypeKind::ProofOf(_) => self.resolve(ty),
            TypeKind::Array(element, written) => {
                Some(Type::array(self.shape(element, guessed)?, length(self, written).unwrap_or(ANY_LENGTH)))
            }
            TypeKind::List(element) => Some(Type::List(Arc::new(self.shape(element, guessed)?))),
            TypeKind::Ref(target) => Some(Type::Ref(Arc::new(self.shape(target, guessed)?))),
            TypeKind::Named(path) => {
                match (self.checker.type_named(self.home, &self.generics, path)?, &path.args[..]) {
                    (TypeName::Parameter(position), _) => self.generics.ty(position).or(guessed.ty(position)),
                    (TypeName::Uint, [bits]) => {
                        let bits = bits.as_value().and_then(|bits| length(self, &bits));
                        bits.filter(|bits| (1..=MAX_WIDE_BITS).contains(bits))
                            .map(Type::unsigned)
                            .or_else(|| self.resolve(ty))
                    }
                    (TypeName::Alias(alias), [_, ..]) => {
                        let aliases::Entry { syntax, home, .. } = &self.checker.tables.aliases[alias];
                        let (syntax, home) = (Rc::clone(syntax), *home);
                        let mut inner =
                            Unknowns { home, bindings: Bindings::new(&syntax.generics, &[]), given: 0 };
                        for ((slot, generic), written) in
                            inner.bindings.slots.iter_mut().zip(&syntax.generics).zip(&path.args)
                        {
                            slot.value = self.argument(generic, written);
                        }
                        self.checker.demand(ty.span, |checker| {
                            Body::new(checker, home).shape_in(&inner, &inner.bindings, &syntax.ty)
                        })
                    }
                    _ => self.resolve(ty),
                }
            }
        }
    }

    /// Binds the generics that stand alone in `written` to their parts of `actual`. Says whether the two are alike.
    pub fn learn(&self, unknowns: &mut Unknowns, written: &ast::Type, actual: &Type) -> bool {
        Matcher { body: self, fuel: FUEL }.types(unknowns, written, actual)
    }

    /// What `actual`, which may be of a parent or a subclass, says of the generics of a class.
    pub fn learn_class(&self, template: TemplateId, actual: &Type) -> Option<Bindings> {
        Matcher { body: self, fuel: FUEL }.class(template, actual)
    }
}

struct Matcher<'b, 'a, 'c> {
    body: &'b Body<'a, 'c>,
    fuel: usize,
}

impl Matcher<'_, '_, '_> {
    fn types(&mut self, unknowns: &mut Unknowns, written: &ast::Type, actual: &Type) -> bool {
        let Some(fuel) = self.fuel.checked_sub(1) else { return false };
        self.fuel = fuel;
        match (&written.kind, actual) {
            (TypeKind::Array(element, length), Type::Array(actual, found)) => {
                self.length(unknowns, length, *found);
                self.types(unknowns, element, actual)
            }
            (TypeKind::List(written), Type::List(actual)) | (TypeKind::Ref(written), Type::Ref(actual)) => {
                self.types(unknowns, written, actual)
            }
            (TypeKind::Named(path), _) => self.named(unknowns, path, actual).is_some(),
            (TypeKind::ProofOf(_), Type::Proof(_)) => true,
            _ => false,
        }
    }

    fn length(&self, unknowns: &mut Unknowns, written: &ast::Expr, actual: usize) {
        if let Some(position) = bare_length(&unknowns.bindings, written).filter(|_| actual != ANY_LENGTH) {
            unknowns.bindings.slots[position].value.get_or_insert(Arg::Length(actual));
        }
    }

    fn named(&mut self, unknowns: &mut Unknowns, path: &Path, actual: &Type) -> Option<()> {
        let checker = &self.body.checker;
        let values = |bindings: Bindings| bindings.slots.into_iter().map(|slot| slot.value).collect();
        let found: Vec<_> = match checker.type_named(unknowns.home, &unknowns.bindings, path)? {
            TypeName::Parameter(position) => {
                let mut parts = std::iter::successors(Some(actual), |ty| ty.element());
                let is_exact = !parts.any(|ty| matches!(ty, Type::Array(_, ANY_LENGTH) | Type::Void));
                if is_exact && position >= unknowns.given {
                    let earlier = unknowns.bindings.ty(position).unwrap_or(actual.clone());
                    let joined = self.body.join(&earlier, actual).unwrap_or(earlier);
                    unknowns.bindings.slots[position].value = Some(Arg::Type(joined));
                }
                vec![]
            }
            TypeName::Type(_) => vec![],
            TypeName::Uint => vec![Some(Arg::Length(actual.unsigned_bits()?))],
            TypeName::Mod => {
                let Type::Mod(modulus) = actual else { return None };
                let fits = *modulus.value() <= big::highest(63);
                vec![usize::try_from(modulus.value()).ok().filter(|_| fits).map(Arg::Length)]
            }
            TypeName::Class(template) => values(self.class(template, actual)?),
            TypeName::Alias(alias) => {
                let aliases::Entry { syntax, home, .. } = &checker.tables.aliases[alias];
                let mut inner =
                    Unknowns { home: *home, bindings: Bindings::new(&syntax.generics, &[]), given: 0 };
                self.types(&mut inner, &syntax.ty, actual).then(|| values(inner.bindings))?
            }
        };
        for (written, found) in path.args.iter().zip(found) {
            match (written, found) {
                (Argument::Type(written), Some(Arg::Type(found))) => {
                    _ = self.types(unknowns, written, &found)
                }
                (_, Some(Arg::Length(found))) => {
                    written.as_value().iter().for_each(|written| self.length(unknowns, written, found));
                }
                _ => {}
            }
        }
        Some(())
    }

    fn class(&mut self, template: TemplateId, actual: &Type) -> Option<Bindings> {
        let (checker, Type::Class(class)) = (&self.body.checker, actual) else { return None };
        if let Some(own) =
            checker.lineage(*class).find(|class| checker.tables.classes[class.index()].template == template)
        {
            return Some(checker.class_bindings(own));
        }
        let template = &checker.tables.templates[template.index()];
        let bindings = Bindings::new(&template.syntax.generics, &[]);
        let mut own = Unknowns { home: template.home, bindings, given: 0 };
        self.types(&mut own, template.syntax.parent.as_ref()?, actual).then_some(own.bindings)
    }
}

/// The generic length that the expression is the bare name of.
fn bare_length(bindings: &Bindings, expr: &ast::Expr) -> Option<usize> {
    if let ast::ExprKind::Name(name) = &expr.kind { bindings.position(name, false) } else { None }
}
