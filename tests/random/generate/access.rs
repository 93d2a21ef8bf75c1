//! Reading variables and their parts, and finding places to write.

use zksc_base::Type;

use super::{Generator, Variable};

/// No list is made shorter than this on purpose.
pub const LIST_LENGTH: usize = 2;

impl Generator {
    /// A part of a variable, or else a literal. It has no effect, so a guard can repeat it.
    pub fn atom(&mut self, ty: &Type) -> String {
        let shared = self.schema.is_context_aware(ty);
        let usable = |variable: &&Variable| {
            let visible = if shared { self.owns(variable) } else { variable.label.covers(self.context.side) };
            visible && self.reaches(&variable.ty, ty)
        };
        let options: Vec<_> = self.constants.iter().chain(&self.variables).filter(usable).cloned().collect();
        if options.is_empty() || self.chance(0.1) {
            return self.within(|context| context.depth = 0, |this| this.construct(ty));
        }
        // The later of two favours recent variables, so that results feed one another.
        let variable = &options[self.below(options.len()).max(self.below(options.len()))];
        self.descend(variable.name.clone(), &variable.ty, ty)
    }

    /// Whether the current sides may write through the variable, or pass on what it refers to.
    pub fn owns(&self, variable: &Variable) -> bool {
        variable.label == self.context.side && !variable.borrowed
    }

    pub fn reaches(&self, from: &Type, to: &Type) -> bool {
        match from {
            _ if from == to => true,
            Type::Class(class) => {
                self.schema.class(*class).fields.iter().any(|field| self.reaches(&field.ty, to))
            }
            _ => from.element().is_some_and(|element| self.reaches(element, to)),
        }
    }

    pub fn descend(&mut self, text: String, from: &Type, to: &Type) -> String {
        if from == to {
            return text;
        }
        let (text, part, _) = self.step(&text, from, Some(to)).expect("the type reaches the other");
        self.descend(text, &part, to)
    }

    /// One step into a value: the text, its type, and whether it is writable, if that does not depend on the whole.
    fn step(
        &mut self,
        text: &str,
        from: &Type,
        toward: Option<&Type>,
    ) -> Option<(String, Type, Option<bool>)> {
        Some(match from {
            Type::Array(element, length) => {
                (format!("{text}[{}]", self.index(*length)), (**element).clone(), None)
            }
            Type::List(element) => {
                (format!("{text}[{}]", self.index(LIST_LENGTH)), (**element).clone(), Some(true))
            }
            Type::Ref(target) => (format!("(*{text})"), (**target).clone(), Some(true)),
            Type::Class(class) => {
                let mut fields = self.schema.class(*class).fields.clone();
                fields.retain(|field| toward.is_none_or(|to| self.reaches(&field.ty, to)));
                let field = self.try_pick(&fields)?;
                (format!("{text}.{}", field.name), field.ty, Some(field.mutable))
            }
            _ => return None,
        })
    }

    pub fn index(&mut self, length: usize) -> String {
        if self.context.depth == 0 || !self.affords(length) || self.chance(0.5) {
            return self.below(length).to_string();
        }
        self.spend(length);
        let int = self.int_type();
        let value = self.within(|context| context.depth = 0, |this| this.atom(&int.ty()));
        match self.below(3) {
            _ if self.dares() => value,
            0 => format!("{value} & {}", length - 1),
            1 if !int.signed => format!("{value} % {length}"),
            _ => format!("{value} >= 0 && {value} < {length} ? {value} : 0"),
        }
    }

    /// Something to assign to, and its type.
    pub fn place(&mut self) -> Option<(String, Type)> {
        let mut options = self.variables.clone();
        options.retain(|variable| self.owns(variable) && !matches!(variable.ty, Type::Proof(_)));
        let variable = self.try_pick(&options)?;
        let (mut text, mut ty, mut writable) = (variable.name, variable.ty, variable.assignable);
        while !writable || self.chance(0.8) {
            match self.step(&text, &ty, None) {
                Some((_, part, Some(false))) if writable && !self.schema.is_context_aware(&part) => break,
                Some((inner, part, own)) => (text, ty, writable) = (inner, part, own.unwrap_or(writable)),
                None => break,
            }
        }
        writable.then_some((text, ty))
    }
}
