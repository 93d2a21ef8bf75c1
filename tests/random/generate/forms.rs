//! Generics, byte literals, slices, for-each, `log`, and dual calls outside their usual places.

use std::sync::Arc;

use zksc_base::{Label, Type};

use super::items::{Callable, Form};
use super::{Context, Generator, Variable};

/// Starts the line of a `log` that the compute side is sure to reach whenever the reference interpreter does.
pub const COMPUTE_SIDE_TAG: &str = "native";

/// Each is declared if the program has the word before it.
const GENERICS: [(&str, &str); 4] = [
    ("either", "T either<type T>(bool c, T a, T b) {\nreturn c ? a : b;\n}\n"),
    (
        "final",
        "T final<type T, N>(T[N] xs) {\nT found = xs[0];\nfor (T x : xs) found = x;\nreturn found;\n}\n",
    ),
    ("blend", "uint<N> blend<N>(uint<N> a, uint<N> b) {\nreturn wrapping_add(rotl(a, N - 1), b);\n}\n"),
    (
        "Pair",
        "class Pair<type A, N> {\nA first;\nA[N] rest;\nA last() {\nreturn this.rest[N - 1];\n}\n}\n\
         A head<type A, N>(Pair<A, N> pair) {\nreturn pair.first;\n}\n",
    ),
];

pub fn generics_used_in(text: &str) -> String {
    GENERICS.iter().filter(|(word, _)| text.contains(word)).map(|(_, declaration)| *declaration).collect()
}

impl Generator {
    pub fn through_generic(&mut self, ty: &Type) -> Option<String> {
        if self.schema.is_context_aware(ty) || !self.affords(3 * self.size(ty)) {
            return None;
        }
        self.spend(2 * self.size(ty));
        let (name, length) = (self.name_of(ty), 1 + self.below(2));
        let (array, given) = (
            Type::array(ty.clone(), length),
            if self.chance(0.3) { format!("<{name}>") } else { String::new() },
        );
        Some(match self.below(5) {
            0 if ty.unsigned_bits().is_some() => format!("blend({}, {})", self.expr(ty), self.expr(ty)),
            0..=1 => format!("either{given}({}, {}, {})", self.condition(), self.expr(ty), self.expr(ty)),
            2 => format!("final{given}({})", self.expr(&array)),
            _ => {
                let pair = format!("new Pair<{name}, {length}>({}, {})", self.atom(ty), self.expr(&array));
                match self.below(3) {
                    0 => format!("head{given}({pair})"),
                    1 => format!("({pair}).last()"),
                    _ => format!("({pair}).rest[{}]", self.index(length)),
                }
            }
        })
    }

    /// A `u8`, or an array of them.
    pub fn byte_literal(&mut self, ty: &Type) -> Option<String> {
        const CHARACTERS: [&str; 6] = ["A", "z", "0", " ", "\\n", "\\\\"];
        let byte = Type::unsigned(8);
        let length = match ty {
            Type::Array(element, length) if **element == byte => *length,
            _ => return (*ty == byte).then(|| format!("'{}'", self.pick(&CHARACTERS))),
        };
        Some(if self.chance(0.5) {
            format!("b\"{}\"", (0..length).map(|_| self.pick(&CHARACTERS)).collect::<String>())
        } else {
            format!("hex\"{}\"", (0..length).map(|_| format!("{:02x}", self.below(256))).collect::<String>())
        })
    }

    pub fn slice_or_concat(&mut self, element: &Type, length: usize) -> String {
        let array = |length| Type::array(element.clone(), length);
        if length > 1 && self.chance(0.5) {
            let left = 1 + self.below(length - 1);
            return format!("concat({}, {})", self.expr(&array(left)), self.expr(&array(length - left)));
        }
        let (before, after) = (self.below(2), self.below(2));
        format!("({})[{before}..{}]", self.expr(&array(before + length + after)), before + length)
    }

    /// It has no label to write, so it is not used on one side of a block.
    pub fn for_each(&mut self) -> Option<String> {
        if self.context.dual && self.context.side != Label::CP {
            return None;
        }
        let (name, element, trips) = (self.fresh("i"), self.scalar_type(), 1 + self.below(3));
        // A list of its own, since the body could make another grow for ever.
        let items = match self.context.side == Label::C && self.chance(0.3) {
            true => self.construct(&Type::List(Arc::new(element.clone()))),
            false => self.expr(&Type::array(element.clone(), trips)),
        };
        let declared = if self.chance(0.3) { "var".into() } else { self.name_of(&element) };
        let body = self.scoped(|this| {
            this.variables.push(Variable::local(&name, &element, this.context.side));
            let change =
                |context: &mut Context| (context.in_loop, context.trips) = (true, context.trips * trips);
            this.within(change, |this| this.guarded_exit().unwrap_or_default() + &this.body())
        });
        Some(format!("for ({declared} {name} : {items}) {{\n{body}}}\n"))
    }

    /// Its arguments are more daring than other code, since their failure ends nothing.
    pub fn log(&mut self) -> String {
        let side = self.context.side;
        let is_sure =
            !self.context.repeated && (side == Label::C || (side == Label::CP && self.context.dual));
        let tag = self.fresh(if is_sure { COMPUTE_SIDE_TAG } else { "maybe" });
        let types: Vec<_> = (0..1 + self.below(2)).map(|_| self.value_type()).collect();
        let (daring, spent) = (std::mem::replace(&mut self.daring, 0.35), self.spent);
        let args = self.for_either_side(|this| {
            this.variables.retain(|variable| !matches!(variable.ty, Type::Proof(_)));
            this.within(|context| context.calls = false, |this| this.exprs(&types))
        });
        (self.daring, self.spent) = (daring, spent);
        format!("log(\"{tag}\", {args});\n")
    }

    /// A call of a dual function that gives a value, for an assertion or a `<==`.
    pub fn dual_call(&mut self) -> Option<(String, Type)> {
        let gives_value = |callable: &Callable| {
            matches!(&callable.form, Form::Dual(sides) if sides.iter().all(|side| *side == Label::CP))
                && callable.result != Type::Void
                && !callable
                    .params
                    .iter()
                    .chain([&callable.result])
                    .any(|ty| self.schema.is_context_aware(ty))
        };
        let callable = self.try_pick(&self.callable_here(gives_value))?;
        Some((self.for_either_side(|this| this.call(&callable)), callable.result))
    }

    pub fn dual_assertion(&mut self) -> Option<String> {
        let (call, ty) = self.dual_call()?;
        let (other, condition) = self.for_either_side(|this| (this.atom(&ty), this.condition()));
        Some(match self.below(3) {
            _ if self.dares() => format!("assert {call} != {other};\n"),
            0 => format!("assert {call} == {call};\n"),
            1 => format!("assert {condition} || {call} != {other} || true;\n"),
            _ => format!("assert {call} != {other} || {other} == {other};\n"),
        })
    }
}
