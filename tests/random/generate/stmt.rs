//! Statements.

use zksc_base::{Label, Type};

use super::access::LIST_LENGTH;
use super::items::Form;
use super::types::Integer;
use super::{Generator, Variable};

impl Generator {
    /// Up to `most` statements, whose variables stay in scope.
    pub fn statements(&mut self, most: usize) -> String {
        (0..1 + self.below(most)).map(|_| self.statement()).collect()
    }

    pub fn statement(&mut self) -> String {
        if self.context.dual && self.context.side == Label::CP {
            match self.below(20) {
                0..=2 => return self.on(Label::C, Self::statement),
                3..=6 => return self.on(Label::P, Self::statement),
                7 => return self.witness(),
                8 if self.context.nesting > 0 => return self.one_sided_branch(),
                9..=10 if let Some(assertion) = self.dual_assertion() => return assertion,
                _ => {}
            }
        }
        let nests = self.context.nesting > 0 && self.affords(4);
        let statement = match self.below(28) {
            0..=7 => self.assignment(),
            8..=10 if nests => Some(self.branch()),
            11..=12 if nests => Some(self.repetition()),
            13 if nests => Some(self.switch()),
            14..=15 => self.assertion(),
            16..=17 => self.bare_call(),
            18..=19 if self.context.side == Label::C && !self.context.repeated => self.compute_only(),
            20 => self.guarded_exit(),
            21..=22 if self.daring > 0.0 => Some(self.unused_check()),
            23 if nests => self.for_each(),
            24 => Some(self.log()),
            _ => None,
        };
        statement.unwrap_or_else(|| {
            let ty = self.any_type();
            self.declaration(&ty)
        })
    }

    /// The label to write before a local's type. In a block, only CP is left to inference.
    pub fn label_prefix(&mut self) -> String {
        let inferred = !self.context.dual || (self.context.side == Label::CP && self.chance(0.5));
        if inferred { String::new() } else { format!("{} ", self.context.side) }
    }

    pub fn declaration(&mut self, ty: &Type) -> String {
        let (name, label) = (self.fresh("v"), self.label_prefix());
        // A compute-only call may assert if its result goes to a variable that is declared C.
        let asserting = self.context.asserting_calls || (label == "C " && !self.context.repeated);
        let inferred = label.is_empty() && self.chance(0.2);
        let write = |this: &mut Self| match ty {
            Type::List(element) if !inferred && this.chance(0.3) => {
                format!("[{}]", this.exprs(&vec![(**element).clone(); LIST_LENGTH]))
            }
            _ => this.expr(ty),
        };
        let value = self.within(|context| context.asserting_calls = asserting, write);
        self.variables.push(Variable::local(&name, ty, self.context.side));
        let ty = if inferred { "var".into() } else { self.name_of(ty) };
        format!("{label}{ty} {name} = {value};\n")
    }

    /// An operation that is there only to fail, perhaps under a guard.
    fn unused_check(&mut self) -> String {
        let (ty, target) = (self.int_type().ty(), self.int_type());
        let (a, b) = (self.atom(&ty), self.atom(&ty));
        let value = match self.below(6) {
            0 => format!("({target}) {a}"),
            1 => format!("[1, 2, 3, 4, 5][{a}]"),
            _ => format!("{a} {} {b}", self.pick(&["+", "-", "*", "/", "%", "<<"])),
        };
        self.spend(2);
        let declaration = format!("{}var {} = {value};\n", self.label_prefix(), self.fresh("v"));
        if self.chance(0.3) {
            declaration
        } else {
            format!("if ({}) {{\n{declaration}}}\n", self.condition())
        }
    }

    fn assignment(&mut self) -> Option<String> {
        let (place, ty) = (0..3).find_map(|_| self.place())?;
        self.spend(1);
        let rest = match (&ty, self.below(8)) {
            (Type::Int(_) | Type::Wide(_), 0..=3) if self.dares() => {
                match self.pick(&["+=", "-=", "*=", "/=", "%=", "++", "--"]) {
                    op @ ("++" | "--") => op.into(),
                    op => format!(" {op} {}", self.right_operand(&ty)),
                }
            }
            (_, 0) if let Some(int) = Integer::of(&ty) => {
                format!(" {} {}", self.pick(&["<<=", ">>="]), self.shift_count(int))
            }
            (Type::Int(_) | Type::Wide(_) | Type::Bool, 1..=2) => {
                format!(" {} {}", self.pick(&["^=", "^=", "|=", "&="]), self.expr(&ty))
            }
            (Type::Field | Type::Mod(_), 0..=2) => {
                format!(" {} {}", self.pick(&["+=", "-=", "*="]), self.expr(&ty))
            }
            _ => format!(" = {}", self.expr(&ty)),
        };
        Some(format!("{place}{rest};\n"))
    }

    /// The statements between braces, which may end by leaving.
    pub fn body(&mut self) -> String {
        self.within(
            |context| context.nesting = context.nesting.saturating_sub(1),
            |this| this.scoped(|this| this.statements(3)),
        )
    }

    fn arm(&mut self) -> String {
        let body = self.body();
        body + &self.chance(0.3).then(|| self.exit()).flatten().unwrap_or_default()
    }

    fn exit(&mut self) -> Option<String> {
        match self.context.result.clone() {
            _ if self.context.in_loop && self.chance(0.8) => {
                Some(self.pick(&["break;\n", "continue;\n"]).into())
            }
            Some(Type::Void) => Some("return;\n".into()),
            Some(ty) => Some(format!("return {};\n", self.expr(&ty))),
            None => None,
        }
    }

    fn branch(&mut self) -> String {
        let (condition, then) = (self.condition(), self.arm());
        match self.below(2) {
            0 => format!("if ({condition}) {{\n{then}}}\n"),
            _ => format!("if ({condition}) {{\n{then}}} else {{\n{}}}\n", self.body()),
        }
    }

    fn repetition(&mut self) -> String {
        let (counter, label, trips) = (self.fresh("i"), self.label_prefix(), 1 + self.below(3));
        let ty = if self.chance(0.5) { Type::INT } else { self.int_type().ty() };
        let declared = format!("{label}{} {counter}", self.name_of(&ty));
        self.scoped(|this| {
            this.variables.push(Variable::fixed(&counter, &ty, this.context.side));
            let change = |context: &mut super::Context| {
                (context.in_loop, context.trips) = (true, context.trips * trips)
            };
            this.within(change, |this| {
                let head = match this.below(6) {
                    0 => format!("{declared} = 0;\nwhile ({counter} < {trips}) {{\n{counter}++;"),
                    1 => format!("for ({declared} = {trips}; {counter} > 0; {counter}--) {{"),
                    2 => format!(
                        "for ({declared} = 0; {counter} < {trips} && {}; {counter}++) {{",
                        this.condition()
                    ),
                    _ => format!("for ({declared} = 0; {counter} < {trips}; {counter}++) {{"),
                };
                let early = this.chance(0.4).then(|| this.guarded_exit()).flatten().unwrap_or_default();
                let body = this.body();
                let body = if this.chance(0.5) { early + &body } else { body + &early };
                format!("{head}\n{body}}}\n")
            })
        })
    }

    fn switch(&mut self) -> String {
        let on_enum = self.chance(0.5);
        let (ty, mut values) = match on_enum {
            true => (self.enum_type(), self.schema.enums[0].variants.clone()),
            false => (self.int_type().ty(), ["0", "1", "2", "3", "7", "255"].map(String::from).into()),
        };
        let mut text = format!("switch ({}) {{\n", self.expr(&ty));
        for _ in 0..values.len().min(1 + self.below(3)) {
            let count = values.len().min(1 + self.below(2));
            let cases: Vec<String> =
                (0..count).map(|_| values.swap_remove(self.below(values.len()))).collect();
            if !cases.is_empty() {
                text += &format!("case {}:\n{}", cases.join(", "), self.switch_arm());
            }
        }
        if !values.is_empty() && (on_enum || self.chance(0.7)) {
            text += &format!("default:\n{}", self.body());
        }
        text + "}\n"
    }

    fn switch_arm(&mut self) -> String {
        let early =
            if self.chance(0.2) { format!("if ({}) break;\n", self.condition()) } else { String::new() };
        let early = if self.chance(0.2) { early + &self.guarded_exit().unwrap_or_default() } else { early };
        early + &self.body() + self.pick(&["", "break;\n"])
    }

    pub fn guarded_exit(&mut self) -> Option<String> {
        self.exit().map(|exit| format!("if ({}) {exit}", self.condition()))
    }

    pub fn assertion(&mut self) -> Option<String> {
        let side = if self.context.dual { self.context.side.meet(Label::P)? } else { self.context.side };
        if self.context.repeated {
            return None;
        }
        self.asserted = true;
        self.spend(1);
        let message = format!("\"{}\"", self.fresh("message "));
        Some(self.on(side, |this| match this.below(5) {
            0 if this.dares() => {
                format!("if ({} && {}) fail {message};\n", this.condition(), this.condition())
            }
            1 => format!("assert {}, {message};\n", this.claim()),
            _ => format!("assert {};\n", this.claim()),
        }))
    }

    /// A condition that holds, unless the program dares.
    fn claim(&mut self) -> String {
        if self.dares() || self.dares() {
            return if self.chance(0.3) { self.comparison_chain() } else { self.condition() };
        }
        let (ty, other) = (self.int_type().ty(), self.value_type());
        let (a, b) = (self.atom(&ty), self.atom(&ty));
        match self.below(6) {
            0 => format!("({a} & {b}) == ~(~{a} | ~{b})"),
            1 => format!("wrapping_sub(wrapping_add({a}, {b}), {b}) == {a}"),
            2 => format!("({a} < {b} ? {a} : {b}) <= {a}"),
            3 => format!("{a} != 77 || {b} != 77"),
            4 => format!("{} != {} || {a} < {b} || {a} >= {b}", self.expr(&other), self.atom(&other)),
            _ => format!("{} || {} || {a} != 5", self.condition(), self.condition()),
        }
    }

    fn bare_call(&mut self) -> Option<String> {
        let marked = self.context.dual && self.context.side == Label::C && !self.context.repeated;
        self.within(
            |context| context.asserting_calls |= marked,
            |this| {
                let callable = this.try_pick(
                    &this.callable_here(|callable| !marked || !matches!(callable.form, Form::Method(_))),
                )?;
                Some(format!("{}{};\n", if marked { "C " } else { "" }, this.call(&callable)))
            },
        )
    }

    fn compute_only(&mut self) -> Option<String> {
        if self.context.proofs && self.schema.predicates.len() < 3 && self.chance(0.3) {
            return Some(self.proof());
        }
        let mut lists = self.variables.clone();
        lists.retain(|variable| self.owns(variable) && matches!(variable.ty, Type::List(_)));
        let Some(Variable { name, ty, .. }) = self.try_pick(&lists) else {
            let ty = self.any_type();
            return Some(format!("print({});\n", self.expr(&ty)));
        };
        Some(match self.below(3) {
            0 if self.dares() => format!("print([{name}.pop(), {name}.pop(), {name}.pop()]);\n"),
            0 => format!("if ({name}.length > 2) print({name}.pop());\n"),
            _ => format!("{name}.push({});\n", self.expr(ty.element()?)),
        })
    }
}
