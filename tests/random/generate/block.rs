//! Proofs: blocks, their inputs, witnesses, and `verify`.

use zksc_base::schema::{Input, Predicate};
use zksc_base::{FileId, Label, PredicateId, Span, Type};

use super::{Context, Generator, Variable};

/// A proof input, and its text in the header.
struct Entry {
    text: String,
    variable: Variable,
    public: bool,
    computed: bool,
}

impl Entry {
    fn with(text: String, name: &str, ty: &Type, public: bool) -> Self {
        Self { text, variable: Variable::fixed(name, ty, Label::CP), public, computed: false }
    }
}

const NOWHERE: Span = Span { file: FileId(0), start: 0, end: 0 };

impl Generator {
    /// A proof, kept in a new variable and then looked at.
    pub fn proof(&mut self) -> String {
        let id = self.new_predicate();
        if self.chance(0.03) {
            return self.chain(id);
        }
        let mut entries = self.with_entries();
        let computes = self.chance(0.85);
        let body = self.in_block(&mut entries, computes, |this, entries| match computes {
            true => this.block_body(entries),
            false => this.statements(4) + &this.assertion().unwrap_or_default(),
        });
        let (name, ty) = (self.fresh("pf"), Type::Proof(Some(id)));
        let header = self.header(id, entries, computes);
        self.variables.push(Variable::fixed(&name, &ty, Label::C));
        let mut text =
            format!("{}{} {name} = {header} {{\n{body}}};\n", self.label_prefix(), self.name_of(&ty));
        for input in self.schema.predicate(id).public_inputs() {
            text += &format!("print({name}.{});\n", input.name);
        }
        text + &self.verification().map(|verdict| format!("print({verdict});\n")).unwrap_or_default()
    }

    fn new_predicate(&mut self) -> PredicateId {
        let name = self.fresh("p");
        self.schema.predicates.push(Predicate { name, inputs: vec![], imported: false, span: NOWHERE });
        PredicateId::new(self.schema.predicates.len() - 1)
    }

    /// A loop whose every step verifies the proof of the step before.
    fn chain(&mut self, id: PredicateId) -> String {
        let (ty, label) = (self.value_type(), self.label_prefix());
        let [proof, state, step, next] = ["pf", "state", "i", "next"].map(|prefix| self.fresh(prefix));
        let (predicate, type_name) = (self.schema.predicate(id).name.clone(), self.name_of(&ty));
        let start = format!("{label}{type_name} {state} = {};\n", self.expr(&ty));
        let mut entries = vec![
            Entry::with(step.clone(), &step, &Type::INT, true),
            Entry::with(state.clone(), &state, &ty, false),
            Entry::with(proof.clone(), &proof, &Type::Proof(Some(id)), false),
        ];
        let back = if self.dares() { 2 } else { 1 };
        let body = self.in_block(&mut entries, true, |this, entries| {
            let check = format!(
                "assert {step} == 0 || (verify {proof} proves {predicate} using {state}, {step} - {back});\n"
            );
            let statements = this.statements(2);
            entries.push(this.computed_entry(&next, &ty, true));
            check + &statements + &this.supply(&next, &ty)
        });
        let header = self.header(id, entries, true);
        self.variables.push(Variable::fixed(&proof, &Type::Proof(Some(id)), Label::C));
        format!(
            "{start}{label}proofOf[{predicate}] {proof} = null;\n\
             for ({label}int {step} = 0; {step} < 3; {step}++) {{\n\
             {proof} = {header} {{\n{body}}};\n{state} = {proof}.{next};\n}}\nprint({state});\n"
        )
    }

    fn with_entries(&mut self) -> Vec<Entry> {
        let mut entries = vec![];
        for variable in self.variables.clone() {
            let Variable { name, ty, label, .. } = &variable;
            if !label.covers(Label::C) || self.schema.is_context_aware(ty) || entries.len() >= 6 {
                continue;
            }
            match ty {
                Type::Proof(Some(id)) if self.is_complete(*id) && self.chance(0.4) => {
                    self.proof_entries(&variable, *id, &mut entries);
                }
                Type::Proof(_) => {}
                _ if self.chance(0.8) => entries.push(Entry::with(name.clone(), name, ty, self.chance(0.3))),
                _ => {}
            }
        }
        if let Some(Variable { name, ty, .. }) =
            self.try_pick(&self.constants.clone()).filter(|_| self.chance(0.3))
        {
            entries.push(Entry::with(name.clone(), &name, &ty, true));
        }
        if entries.len() < 2 || self.chance(0.3) {
            let (name, ty) = (self.fresh("w"), self.value_type());
            entries.push(Entry::with(format!("{name} = {}", self.expr(&ty)), &name, &ty, self.chance(0.3)));
        }
        entries
    }

    /// A predicate's inputs are known only once its body has been written.
    fn is_complete(&self, id: PredicateId) -> bool {
        !self.schema.predicate(id).inputs.is_empty()
    }

    /// An earlier proof as an input, with the values that it claims.
    fn proof_entries(&mut self, proof: &Variable, id: PredicateId, entries: &mut Vec<Entry>) {
        let name = self.fresh("w");
        let mut entry = Entry::with(format!("{name} = {}", proof.name), &name, &proof.ty, false);
        for input in self.schema.predicate(id).public_inputs().to_vec() {
            let claim = self.fresh("w");
            entries.push(Entry::with(
                format!("{claim} = {}.{}", proof.name, input.name),
                &claim,
                &input.ty,
                false,
            ));
            entry.variable.claims.push(claim);
        }
        entries.push(entry);
    }

    /// Writes a proof's body, in its own scope and with its own budget.
    fn in_block(
        &mut self,
        entries: &mut Vec<Entry>,
        computes: bool,
        write: impl FnOnce(&mut Self, &mut Vec<Entry>) -> String,
    ) -> String {
        let (spent, budget) = (std::mem::take(&mut self.spent), self.pick(&[15, 25, 40, 70]));
        let side = if computes { Label::CP } else { Label::P };
        let context = Context { dual: computes, proofs: computes, budget, ..Context::plain(side) };
        let body = self.scoped(|this| {
            this.variables.retain(|outer| {
                computes
                    && outer.label != Label::P
                    && entries.iter().all(|entry| entry.variable.name != outer.name)
            });
            for outer in &mut this.variables {
                outer.borrowed |= outer.label == Label::CP;
                outer.label = Label::C;
                outer.claims.clear();
            }
            let inputs = entries.iter().map(|entry| entry.variable.clone());
            this.variables.extend(
                inputs.filter(|input| this.constants.iter().all(|constant| constant.name != input.name)),
            );
            this.within(|old| *old = context, |this| write(this, entries))
        });
        (self.spent, self.asserted) = (spent, true);
        body
    }

    fn block_body(&mut self, entries: &mut Vec<Entry>) -> String {
        let (mut text, declared) = (String::new(), self.variables.len());
        if let Some(verdict) = self.verification() {
            text += &format!("assert {verdict};\n");
        }
        for _ in 0..2 + self.below(4) {
            text += &match self.below(8) {
                0..=1 => {
                    let (name, ty, public) = (self.fresh("out"), self.value_type(), self.chance(0.5));
                    entries.push(self.computed_entry(&name, &ty, public));
                    self.supply(&name, &ty)
                }
                2 => self.twins(entries),
                3 if let Some((call, ty)) = self.dual_call() => {
                    let name = self.fresh("out");
                    entries.push(self.computed_entry(&name, &ty, true));
                    format!("{name} <== {call};\n")
                }
                _ => self.statement(),
            };
        }
        // A wrong value in the circuit shows only if it is compared with the compute side's.
        for variable in self.variables.split_off(declared) {
            if variable.label == Label::CP && variable.assignable {
                let (value, ty) = self.contents(&variable);
                text += &self.compare_sides(&value, &value, &ty, entries);
            }
        }
        text
    }

    /// The variable, or if it is context-aware, something that it refers to.
    fn contents(&mut self, variable: &Variable) -> (String, Type) {
        let mut ty = variable.ty.clone();
        while self.schema.is_context_aware(&ty) {
            ty = match &ty {
                Type::Class(class) => self.pick(&self.schema.class(*class).fields.clone()).ty,
                _ => ty.element().expect("it holds something").clone(),
            };
        }
        let read = |this: &mut Self| this.descend(variable.name.clone(), &variable.ty, &ty);
        (self.within(|context| context.depth = 0, read), ty)
    }

    fn compare_sides(&mut self, computed: &str, proved: &str, ty: &Type, entries: &mut Vec<Entry>) -> String {
        let (name, public) = (self.fresh("out"), self.chance(0.5));
        entries.push(self.computed_entry(&name, ty, public));
        format!("{name} <- {computed};\nassert {name} == {proved};\n")
    }

    fn computed_entry(&self, name: &str, ty: &Type, public: bool) -> Entry {
        Entry { computed: true, ..Entry::with(format!("{} {name}", self.name_of(ty)), name, ty, public) }
    }

    /// Writes text that either side can run alone, without touching what they share.
    pub fn for_either_side<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.variables.iter_mut().for_each(|variable| variable.borrowed = true);
            this.within(|context| context.repeated = true, write)
        })
    }

    /// The same statements at P and at C, on variables of their own, whose results must then agree.
    fn twins(&mut self, entries: &mut Vec<Entry>) -> String {
        let (first_name, ty) = (self.names + 1, self.any_type());
        let (text, (result, ty)) = self.for_either_side(|this| {
            this.variables.retain(|variable| variable.label == Label::CP);
            let change = |context: &mut Context| {
                context.narrow(Label::P);
                context.asserting_calls = false;
            };
            this.within(change, |this| {
                let declaration = this.declaration(&ty);
                let variable = this.variables.last().expect("just declared").clone();
                (declaration + &this.statements(3), this.contents(&variable))
            })
        });
        let last_name = self.names;
        let twin = |text: &str| {
            let words = text.split_inclusive(|c: char| !c.is_alphanumeric());
            let renamed = words.map(|word| {
                let bare = word.trim_end_matches(|c: char| !c.is_alphanumeric());
                let number = bare.strip_prefix(['v', 'i']).and_then(|number| number.parse().ok());
                match number {
                    Some(number) if (first_name..=last_name).contains(&number) => format!("c{word}"),
                    _ if bare == "P" => word.replace('P', "C"),
                    _ => word.into(),
                }
            });
            renamed.collect::<String>()
        };
        format!("{text}{}{}", twin(&text), self.compare_sides(&twin(&result), &result, &ty, entries))
    }

    /// Assigns a computed input in one of several ways, and usually asserts that it has that value.
    fn supply(&mut self, name: &str, ty: &Type) -> String {
        let value = self.for_either_side(|this| this.expr(ty));
        let index = self.fresh("i");
        if self.chance(0.3) {
            self.variables.push(Variable::fixed(name, ty, Label::CP));
            return match ty {
                Type::Array(_, length) if self.chance(0.5) => format!(
                    "for (int {index} = 0; {index} < {length}; {index}++) {name}[{index}] <== {value}[{index}];\n"
                ),
                _ => format!("{name} <== {value};\n"),
            };
        }
        let assignment = match (ty, self.below(6)) {
            (Type::Array(_, length), 0..=1) => {
                format!(
                    "for (int {index} = 0; {index} < {length}; {index}++) {name}[{index}] <- {value}[{index}];\n"
                )
            }
            (Type::Array(_, 2), 2..=3) => {
                let first = self.on(Label::C, |this| this.index(2));
                // Behind a reference, a clash is left for the run to find.
                let second = if self.dares() { "*ref(0)".into() } else { format!("1 - {index}") };
                let early = if self.dares() {
                    format!("assert {name}[*ref(1)] == {value}[1];\n")
                } else {
                    String::new()
                };
                format!(
                    "C int {index} = (int) ({first});\n{name}[{index}] <- {value}[{index}];\n\
                     {early}{name}[{second}] <- {value}[{second}];\n"
                )
            }
            (_, 4) => {
                let side = self.pick(&[Label::C, Label::CP]);
                let other =
                    if self.dares() { self.on(Label::C, |this| this.expr(ty)) } else { value.clone() };
                let condition = self.on(side, Self::condition);
                format!("if ({condition}) {{\n{name} <- {other};\n}} else {{\n{name} <- {value};\n}}\n")
            }
            _ => format!("{name} <- {value};\n"),
        };
        self.variables.push(Variable::fixed(name, ty, Label::CP));
        if self.chance(0.85) { format!("{assignment}assert {name} == {value};\n") } else { assignment }
    }

    pub fn witness(&mut self) -> String {
        let (name, ty) = (self.fresh("wit"), self.value_type());
        let value = self.for_either_side(|this| this.expr(&ty));
        let supplied = if self.dares() { self.on(Label::C, |this| this.expr(&ty)) } else { value.clone() };
        self.spend(self.size(&ty));
        self.asserted = true;
        self.variables.push(Variable::fixed(&name, &ty, Label::CP));
        format!("witness {} {name} <- {supplied};\nassert {name} == {value};\n", self.name_of(&ty))
    }

    /// A branch on a condition that one side cannot see, which does the same on that side in both arms. That part
    /// cannot fail, since either arm would be a fair location.
    pub fn one_sided_branch(&mut self) -> String {
        let side = self.pick(&[Label::C, Label::P]);
        let common = match side {
            Label::P => format!("print({});\n", self.names),
            _ => {
                let mut counters = self.variables.clone();
                counters.retain(|v| v.label == Label::P && v.assignable && matches!(v.ty, Type::Int(_)));
                self.try_pick(&counters).map_or("assert true;\n".into(), |v| format!("{} ^= 1;\n", v.name))
            }
        };
        let [declaration, then, otherwise] = self.on(side, |this| {
            let declaration = this.declaration(&Type::Bool);
            let arm = |this: &mut Self| {
                this.place().map(|(place, ty)| format!("{place} = {};\n", this.expr(&ty))).unwrap_or_default()
            };
            [declaration, arm(this), arm(this)]
        });
        let condition = &self.variables.last().expect("just declared").name;
        format!("{declaration}if ({condition}) {{\n{then}{common}}} else {{\n{common}{otherwise}}}\n")
    }

    /// A `verify` that is true, unless the program dares or it costs nothing to be false.
    pub fn verification(&mut self) -> Option<String> {
        let (side, mut proofs) = (self.context.side, self.variables.clone());
        proofs.retain(|proof| {
            proof.label.covers(side) && matches!(proof.ty, Type::Proof(Some(id)) if self.is_complete(id))
        });
        let proof = self.try_pick(&proofs)?;
        let Type::Proof(Some(id)) = proof.ty else { return None };
        let predicate = self.schema.predicate(id).clone();
        let mut values = vec![];
        for (position, input) in predicate.public_inputs().iter().enumerate() {
            let honest = !self.dares() && (side != Label::C || self.chance(0.8));
            values.push(match proof.claims.get(position) {
                Some(claim) if honest => claim.clone(),
                None if honest && proof.label == Label::C => format!("{}.{}", proof.name, input.name),
                _ => self.atom(&input.ty),
            });
        }
        self.spend(if side == Label::C { 0 } else { 15 });
        let using = if values.is_empty() { String::new() } else { format!(" using {}", values.join(", ")) };
        Some(format!("(verify {} proves {}{using})", proof.name, predicate.name))
    }

    /// The text before the body. It also records the predicate's inputs.
    fn header(&mut self, id: PredicateId, mut entries: Vec<Entry>, computes: bool) -> String {
        entries.sort_by_key(|entry| (!entry.public, !entry.computed));
        let groups = |computed: bool| {
            let group = |(keyword, public): (&str, bool)| {
                let members =
                    entries.iter().filter(|entry| (entry.public, entry.computed) == (public, computed));
                let texts: Vec<&str> = members.map(|entry| entry.text.as_str()).collect();
                if texts.is_empty() { String::new() } else { format!(" {keyword} ({})", texts.join(", ")) }
            };
            [("pub", true), ("priv", false)].map(group).concat()
        };
        let (computed, with) = (groups(true), groups(false));
        let predicate = &mut self.schema.predicates[id.index()];
        for Entry { variable: Variable { name, ty, .. }, public, computed, .. } in entries {
            predicate.inputs.push(Input {
                name,
                ty,
                public,
                computed,
                free: false,
                constant: None,
                span: NOWHERE,
            });
        }
        let start = if computes { format!("compute{computed} and_prove") } else { "prove".into() };
        format!("{start} {} with{with}", predicate.name)
    }
}
