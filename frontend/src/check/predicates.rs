//! The table of predicates.
//!
//! The types of a predicate's `with` inputs are known only once the function that holds it has been checked that far,
//! and a `verify` or a claim may come earlier. Then the holder is scouted: checked once more, ahead of its turn.

use zksc_base::schema::{Input, Predicate};
use zksc_base::{PredicateId, Span, Type};

use super::functions::DeclarationId;
use super::{Checker, duplicate};
use crate::errors::error;
use crate::imports::ImportedKey;
use crate::syntax::ast::Name;
use crate::tree::FunctionId;

pub struct Entry {
    name: Name,
    /// An imported predicate has none.
    holder: Option<DeclarationId>,
    /// A predicate in a generic or in the library enters the schema only when it is first mentioned, here.
    entered: Option<(PredicateId, Span)>,
    /// The public inputs, as far as they are known.
    public: Option<Vec<PublicInput>>,
    /// Whether its proof is in the program.
    built: bool,
}

pub type PublicInput = (String, Option<Type>);

impl Checker<'_> {
    pub(super) fn declare_predicate(&mut self, name: &Name, holder: DeclarationId) {
        if self.add_predicate(name, Some(holder)).is_some()
            && self.is_users(self.tables.declarations[holder.index()].home)
            && !self.is_generic(holder)
        {
            self.predicate_id(name);
        }
    }

    /// Several files may import one key under one name.
    pub(super) fn declare_imported_predicate(&mut self, ImportedKey { name, file, signals }: &ImportedKey) {
        let known = self.program.schema.find_predicate(&name.text);
        if known.is_some_and(|id| self.program.imported_keys.get(&id) == Some(file)) {
            return;
        }
        let Some(id) = self.add_predicate(name, None).and_then(|()| self.predicate_id(name)) else { return };
        let input = Input {
            name: "signals".into(),
            ty: Type::array(Type::Field, *signals),
            public: true,
            computed: false,
            free: false,
            constant: None,
            span: name.span,
        };
        self.record_heading(id, name, vec![(input.name.clone(), Some(input.ty.clone()))], true);
        let predicate = &mut self.program.schema.predicates[id.index()];
        (predicate.inputs, predicate.imported) = (vec![input], true);
        self.program.imported_keys.insert(id, *file);
    }

    fn add_predicate(&mut self, name: &Name, holder: Option<DeclarationId>) -> Option<()> {
        if let Some(first) = self.tables.predicate_names.get(&name.text) {
            return self.reject(duplicate("the predicate", name, self.tables.predicates[*first].name.span));
        }
        self.tables.predicate_names.insert(name.text.clone(), self.tables.predicates.len());
        self.tables.predicates.push(Entry {
            name: name.clone(),
            holder,
            entered: None,
            public: None,
            built: false,
        });
        Some(())
    }

    pub(super) fn predicate_id(&mut self, name: &Name) -> Option<PredicateId> {
        let Some(index) = self.tables.predicate_names.get(&name.text) else {
            return self.reject(error(format!("unknown predicate `{}`", name.text), name.span));
        };
        let (entry, predicates) = (&mut self.tables.predicates[*index], &mut self.program.schema.predicates);
        let (id, _) = entry.entered.get_or_insert_with(|| {
            predicates.push(Predicate {
                name: name.text.clone(),
                inputs: vec![],
                imported: false,
                span: entry.name.span,
            });
            (PredicateId::new(predicates.len() - 1), name.span)
        });
        Some(*id)
    }

    /// The first mention of each predicate of the schema.
    pub(super) fn predicate_mentions(&self) -> Vec<Name> {
        let mention = |predicate: &Predicate| {
            let entered = self.tables.predicates[self.tables.predicate_names[&predicate.name]].entered;
            Name { text: predicate.name.clone(), span: entered.map_or(predicate.span, |(_, span)| span) }
        };
        self.program.schema.predicates.iter().map(mention).collect()
    }

    fn entry(&mut self, id: PredicateId) -> &mut Entry {
        &mut self.tables.predicates[self.tables.predicate_names[&self.program.schema.predicate(id).name]]
    }

    /// Notes what a proof's heading says. `built` is false while scouting.
    pub(super) fn record_heading(
        &mut self,
        id: PredicateId,
        name: &Name,
        public: Vec<PublicInput>,
        built: bool,
    ) {
        let entry = self.entry(id);
        if entry.name.span == name.span {
            entry.public = Some(public);
            entry.built |= built;
        }
    }

    pub(super) fn public_inputs(&mut self, id: PredicateId, used_at: Span) -> Option<Vec<PublicInput>> {
        if self.entry(id).public.is_none() {
            let holder = self.entry(id).holder?;
            let function = self.instance_of_holder(holder, used_at)?;
            self.scout(function, used_at);
        }
        self.entry(id).public.clone()
    }

    /// A generic has no instance until a call of it is found.
    fn instance_of_holder(&mut self, holder: DeclarationId, used_at: Span) -> Option<FunctionId> {
        if !self.is_generic(holder) {
            return self.plain_instance(holder);
        }
        self.instantiate_plain_functions();
        let mut next = 0;
        while self.tables.declarations[holder.index()].first_instance.is_none()
            && next < self.tables.instances.len()
        {
            self.scout(FunctionId::new(next), used_at);
            next += 1;
        }
        self.tables.declarations[holder.index()].first_instance
    }

    pub(super) fn check_predicates(&mut self) {
        if self.errors.is_empty() {
            for Entry { name, entered, .. } in self.tables.predicates.iter().filter(|entry| !entry.built) {
                if let Some((_, mention)) = entered {
                    self.errors.push(never_built(name, *mention));
                }
            }
        }
        self.check_inputs();
    }

    /// Explains why an input's type could not be found, unless an earlier error may be the cause.
    pub(super) fn report_unknown_inputs(&mut self, id: PredicateId, span: Span) {
        if !self.errors.is_empty() || self.reordered {
            return;
        }
        let entry = self.entry(id);
        let (name, reached) = (entry.name.clone(), entry.public.is_some());
        let title =
            format!("the types of the inputs of `{}` are needed here to find those very types", name.text);
        self.errors.push(match reached {
            true => error(title, span)
                .help("give the variables under its `with` declared types, in place of `var`"),
            false => never_built(&name, span),
        });
    }
}

fn never_built(name: &Name, mention: Span) -> zksc_base::Diagnostic {
    error(format!("the predicate `{}` is in generic code that is never instantiated", name.text), mention)
        .also(name.span, "its inputs have no fixed size")
}
