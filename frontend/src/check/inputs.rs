//! Which types a proof input may have: those that are not context-aware, and have a fixed and modest size.

use rustc_hash::FxHashMap;
use zksc_base::limits::{MAX_INPUT_WIDTH, MAX_TYPE_DEPTH};
use zksc_base::{ClassId, Diagnostic, Schema, Type, layout};

use super::Checker;
use crate::errors::error;
use crate::syntax::ast::Name;

impl Checker<'_> {
    pub(super) fn check_inputs(&mut self) {
        for (name, ty) in std::mem::take(&mut self.tables.inputs) {
            if let Some(diagnostic) = self.input_fault(&name, &ty) {
                self.errors.push(diagnostic);
            }
        }
    }

    fn input_fault(&self, name: &Name, ty: &Type) -> Option<Diagnostic> {
        let schema = &self.program.schema;
        let refuse = |why: &str| {
            error(
                format!("`{}` cannot be a proof input: its type {} {why}", name.text, self.show(ty)),
                name.span,
            )
        };
        if schema.is_context_aware(ty) {
            let mut diagnostic = refuse("is context-aware");
            if let Type::Class(class) = ty.innermost()
                && let Some(cause) = self.annotations.classes[class.index()].aware_because
            {
                diagnostic = diagnostic.also(cause, "the class or a subclass can reach this");
            }
            return Some(diagnostic.help("copy what the proof needs into an array or an immutable class"));
        }
        match (Measure { schema, open: vec![], widths: FxHashMap::default() }).width(ty) {
            Ok(width) if width <= MAX_INPUT_WIDTH => None,
            Ok(_) => Some(refuse(&format!("has more than the limit of {MAX_INPUT_WIDTH} scalars"))),
            Err(Unbounded::Deep) => Some(refuse(&format!("nests classes more than {MAX_TYPE_DEPTH} deep"))),
            Err(Unbounded::Recursive(class)) => Some(
                refuse("has no fixed size")
                    .note(format!("`{}` can contain itself", schema.class(class).name)),
            ),
        }
    }
}

enum Unbounded {
    Recursive(ClassId),
    Deep,
}

/// Finds an upper bound on a type's scalars, in which even an empty object or array counts as one.
struct Measure<'a> {
    schema: &'a Schema,
    open: Vec<ClassId>,
    widths: FxHashMap<ClassId, usize>,
}

impl Measure<'_> {
    fn width(&mut self, ty: &Type) -> Result<usize, Unbounded> {
        match ty {
            Type::Array(element, length) => Ok(self.width(element)?.saturating_mul(*length).max(1)),
            Type::Class(class) => self.class(*class),
            Type::Wide(_) | Type::Mod(_) => Ok(layout::width(self.schema, ty).unwrap_or(1)),
            _ => Ok(1),
        }
    }

    fn class(&mut self, class: ClassId) -> Result<usize, Unbounded> {
        if let Some(width) = self.widths.get(&class) {
            return Ok(*width);
        }
        if self.open.contains(&class) {
            return Err(Unbounded::Recursive(class));
        }
        if self.open.len() >= MAX_TYPE_DEPTH {
            return Err(Unbounded::Deep);
        }
        self.open.push(class);
        let schema = self.schema;
        // A class whose fields had errors has none, though its parent may.
        let complete = schema.family(class).skip(1).filter(|member| !schema.class(*member).fields.is_empty());
        let mut width = usize::from(schema.class(class).descendants > 0);
        for field in
            schema.class(class).fields.iter().chain(complete.flat_map(|member| schema.own_fields(member)))
        {
            width = width.saturating_add(self.width(&field.ty)?);
        }
        self.open.pop();
        self.widths.insert(class, width.max(1));
        Ok(width.max(1))
    }
}
