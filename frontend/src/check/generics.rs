//! Generic parameters and their arguments, for functions, classes and aliases alike.

use zksc_base::limits::{MAX_INSTANTIATION_DEPTH, MAX_INSTANTIATIONS};
use zksc_base::{Span, Type};

use super::body::Body;
use super::{Checker, all};
use crate::errors::{count, error};
use crate::syntax::ast::{Argument, Generic, Name};

/// How long the name of an instance may be. Arguments that double at each level soon pass it.
const MAX_NAME_BYTES: usize = 16_384;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Arg {
    Length(usize),
    Type(Type),
}

/// The generic parameters in scope: a class's, and then its method's.
#[derive(Clone, Default)]
pub struct Bindings {
    pub slots: Vec<Slot>,
}

#[derive(Clone)]
pub struct Slot {
    pub name: String,
    pub is_type: bool,
    /// Unknown while it is inferred, and in a generic that is never used.
    pub value: Option<Arg>,
}

impl Bindings {
    pub fn new(generics: &[Generic], args: &[Arg]) -> Self {
        Self::default().with(generics, args)
    }

    /// Adds parameters, of which the first have these arguments.
    pub fn with(mut self, generics: &[Generic], args: &[Arg]) -> Self {
        self.slots.extend(generics.iter().enumerate().map(|(position, generic)| Slot {
            name: generic.name.text.clone(),
            is_type: generic.is_type,
            value: args.get(position).cloned(),
        }));
        self
    }

    /// Lengths and types are named apart, as constants and types are.
    pub fn position(&self, name: &str, is_type: bool) -> Option<usize> {
        self.slots.iter().rposition(|slot| slot.name == name && slot.is_type == is_type)
    }

    pub fn ty(&self, position: usize) -> Option<Type> {
        if let Some(Arg::Type(ty)) = &self.slots[position].value { Some(ty.clone()) } else { None }
    }

    pub fn length(&self, position: usize) -> Option<usize> {
        if let Some(Arg::Length(length)) = self.slots[position].value { Some(length) } else { None }
    }
}

/// The use that first asks for an instance.
#[derive(Clone, Copy)]
pub struct Origin {
    pub span: Span,
    /// How many generic instances lead to it.
    pub depth: usize,
}

impl Checker<'_> {
    /// `sum<3>`, or `Pair<int,3>`.
    pub(super) fn instance_name(&self, name: &str, args: &[Arg]) -> String {
        let spell = |arg: &Arg| match arg {
            Arg::Length(length) => length.to_string(),
            Arg::Type(ty) => self.program.schema.type_name(ty),
        };
        let args: Vec<_> = args.iter().map(spell).collect();
        if args.is_empty() { name.into() } else { format!("{name}<{}>", args.join(",")) }
    }

    /// Counts a new instance, of this name, against the limits.
    pub(super) fn admit_instance(&mut self, name: &str, origin: Origin) -> Option<()> {
        let diagnostic = if origin.depth >= MAX_INSTANTIATION_DEPTH {
            let title = format!("generics instantiate one another more than {MAX_INSTANTIATION_DEPTH} deep");
            error(title, origin.span).help("end the recursion with an `if` on the length")
        } else if self.tables.instantiations >= MAX_INSTANTIATIONS {
            let title = format!("the program has more than {MAX_INSTANTIATIONS} generic instantiations");
            error(title, origin.span)
        } else if name.len() > MAX_NAME_BYTES {
            let title =
                format!("with its generic arguments, this takes more than {MAX_NAME_BYTES} bytes to write");
            error(title, origin.span)
        } else {
            self.tables.instantiations += 1;
            return Some(());
        };
        self.exhausted = true;
        self.reject(diagnostic)
    }
}

impl Body<'_, '_> {
    /// The arguments between `<` and `>`, which are for the first of the generics.
    pub fn written_args(
        &mut self,
        owner: &Name,
        generics: &[Generic],
        written: &[Argument],
    ) -> Option<Vec<Arg>> {
        if written.len() > generics.len() {
            return self.wrong_count(owner, generics, written.len());
        }
        all(generics.iter().zip(written).map(|(generic, written)| self.argument(generic, written)))
    }

    pub fn wrong_count<T>(&mut self, owner: &Name, generics: &[Generic], given: usize) -> Option<T> {
        let noun = if generics.iter().any(|generic| generic.is_type) { "generic argument" } else { "length" };
        let title = match generics.len() {
            0 => format!("`{}` is not generic", owner.text),
            wanted => format!("`{}` takes {}, but is given {given}", owner.text, count(wanted, noun)),
        };
        let names: Vec<_> = generics.iter().map(|generic| generic.name.text.as_str()).collect();
        let note = (!names.is_empty()).then(|| format!("it is `{}<{}>`", owner.text, names.join(", ")));
        self.reject(note.into_iter().fold(error(title, owner.span), |diagnostic, note| diagnostic.note(note)))
    }

    pub fn argument(&mut self, generic: &Generic, written: &Argument) -> Option<Arg> {
        match written {
            _ if !generic.is_type => self.length_argument(written).map(Arg::Length),
            Argument::Type(ty) => self.value_type(ty).map(Arg::Type),
            Argument::Value(value) => self.reject(error(
                format!("expected a type for `{}`, found a value", generic.name.text),
                value.span,
            )),
        }
    }

    pub fn length_argument(&mut self, written: &Argument) -> Option<usize> {
        match written.as_value() {
            Some(length) => self.length(&length),
            None => self.reject(error("expected a length, found a type", written.span())),
        }
    }
}
