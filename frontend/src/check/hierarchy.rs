//! Numbers the classes, and infers which are context-aware.
//!
//! Both need the whole hierarchy, and both are needed to check any code. But only checking finds the instances of
//! generic classes. So a round of checking starts from an *outline*, at first that of the plain classes, and adds to the
//! end of the table whatever it finds. If that gives some class a parent, or shows some awareness to be wrong, the round
//! is thrown away and the next starts from its outline. The last round sees each instance as if the source declared it.

use std::sync::Arc;

use zksc_base::limits::MAX_TYPE_DEPTH;
use zksc_base::{ClassId, Label, Span, Type};

use super::classes::{Entry, TemplateId};
use super::generics::{Arg, Bindings, Origin};
use super::names::{NamespaceId, TypeName};
use super::{Checker, Progress};
use crate::annotations::ClassNotes;
use crate::errors::error;
use crate::syntax::ast::{self, Name, TypeKind};

/// Here a class's id is its position, and so is a predicate's.
pub struct Outline {
    classes: Vec<Sketch>,
    predicates: Vec<Name>,
}

struct Sketch {
    template: TemplateId,
    args: Vec<Arg>,
    origin: Origin,
    name: String,
    parent: Option<usize>,
    holdings: Vec<Holding>,
}

/// A field that is context-aware, or that is if the class that it holds is.
#[derive(Clone, Copy)]
struct Holding {
    class: Option<ClassId>,
    span: Span,
}

/// What is known of a class while context-awareness is inferred.
#[derive(Clone, Copy)]
enum Fact {
    /// One of its own or inherited fields is mutable or context-aware.
    Holds(ClassId),
    Aware(ClassId),
}

impl Checker<'_> {
    /// Fills the class table, from an earlier round's outline if there is one.
    pub(super) fn lay_out_classes(&mut self, earlier: Option<Outline>) {
        let Outline { mut classes, predicates } = earlier.unwrap_or_else(|| self.plain_outline());
        let linked: Vec<_> = classes.iter().map(|class| class.parent.is_some()).collect();
        self.cut_long_chains(&mut classes);
        let order = self.preorder(&classes);
        let mut ids = vec![ClassId(0); classes.len()];
        order.iter().enumerate().for_each(|(id, position)| ids[*position] = ClassId::new(id));

        let plain = order.iter().map(|position| &classes[*position]).filter(|class| class.args.is_empty());
        self.declare_members(plain.map(|class| class.template).collect());
        let mut holdings = vec![];
        for position in order {
            let Sketch { template, args, origin, name, parent, holdings: own } = &classes[position];
            let args = args.iter().map(|arg| match arg {
                Arg::Type(ty) => Arg::Type(self.renumber(ty, &ids, &predicates)),
                length => length.clone(),
            });
            let args = args.collect();
            let id = self.add_class(*template, args, name.clone(), *origin);
            self.program.schema.classes[id.index()].parent = parent.map(|parent| ids[parent]);
            if linked[position] {
                self.tables.classes[id.index()].link = Progress::Done;
            }
            let renumbered =
                |held: &Holding| Holding { class: held.class.map(|id| ids[id.index()]), ..*held };
            holdings.push(own.iter().map(renumbered).collect());
        }
        let table = &mut self.program.schema.classes;
        for index in (0..table.len()).rev() {
            if let Some(parent) = table[index].parent {
                table[parent.index()].descendants += 1 + table[index].descendants;
            }
        }
        self.annotations.classes = self.awareness(&holdings);
        for (class, notes) in self.program.schema.classes.iter_mut().zip(&self.annotations.classes) {
            class.context_aware = notes.aware_because.is_some();
        }
    }

    /// This needs only the shapes of types, and not their lengths, so it comes before any constant.
    fn plain_outline(&mut self) -> Outline {
        let ids = (0..self.tables.templates.len()).map(TemplateId::new);
        let plain: Vec<_> =
            ids.filter(|id| self.tables.templates[id.index()].syntax.generics.is_empty()).collect();
        for (position, id) in plain.iter().enumerate() {
            self.tables.templates[id.index()].plain = Some(ClassId::new(position));
        }
        let classes = plain.into_iter().map(|id| {
            let template = &self.tables.templates[id.index()];
            let parent = template
                .syntax
                .parent
                .as_ref()
                .map(|ty| self.outward_type(ty, template.home, &Bindings::default()));
            Sketch {
                template: id,
                args: vec![],
                origin: Origin { span: template.syntax.name.span, depth: 0 },
                name: self.template_name(id),
                parent: if let Some(Type::Class(parent)) = parent { Some(parent.index()) } else { None },
                holdings: self.holdings(id, &Bindings::default(), None),
            }
        });
        Outline { classes: classes.collect(), predicates: vec![] }
    }

    /// The outline for another round, unless this one has had the right one.
    pub(super) fn corrected_outline(&mut self) -> Option<Outline> {
        let holdings: Vec<_> = self.class_ids().map(|class| self.holdings_of(class)).collect();
        if !self.reordered {
            let notes = self.awareness(&holdings);
            let flags = |notes: &ClassNotes| (notes.aware_because.is_some(), notes.openly_aware);
            if notes.iter().map(flags).eq(self.annotations.classes.iter().map(flags)) {
                self.annotations.classes = notes;
                return None;
            }
        }
        let classes = self.tables.classes.iter().zip(&self.program.schema.classes).zip(holdings);
        let classes = classes.map(|((Entry { template, args, origin, .. }, class), holdings)| Sketch {
            template: *template,
            args: args.clone(),
            origin: *origin,
            name: class.name.clone(),
            parent: class.parent.map(ClassId::index),
            holdings,
        });
        Some(Outline { classes: classes.collect(), predicates: self.predicate_mentions() })
    }

    fn renumber(&mut self, ty: &Type, ids: &[ClassId], predicates: &[Name]) -> Type {
        let mut inner = |element| Arc::new(self.renumber(element, ids, predicates));
        match ty {
            Type::Array(element, length) => Type::Array(inner(element), *length),
            Type::List(element) => Type::List(inner(element)),
            Type::Ref(target) => Type::Ref(inner(target)),
            Type::Class(class) => Type::Class(ids[class.index()]),
            Type::Proof(Some(predicate)) => Type::Proof(self.predicate_id(&predicates[predicate.index()])),
            _ => ty.clone(),
        }
    }

    fn cut_long_chains(&mut self, classes: &mut [Sketch]) {
        for cycles in [true, false] {
            for position in 0..classes.len() {
                let mut ancestors =
                    std::iter::successors(classes[position].parent, |class| classes[*class].parent);
                let fault = if cycles {
                    ancestors
                        .take(MAX_TYPE_DEPTH)
                        .any(|class| class == position)
                        .then(|| "extends itself".into())
                } else {
                    ancestors.nth(MAX_TYPE_DEPTH).map(|_| format!("has more than {MAX_TYPE_DEPTH} ancestors"))
                };
                if let Some(fault) = fault {
                    let name = &self.tables.templates[classes[position].template.index()].syntax.name;
                    self.errors.push(error(format!("the class `{}` {fault}", name.text), name.span));
                    (classes[position].parent, self.exhausted) = (None, true);
                }
            }
        }
    }

    /// The positions of the classes, each before its descendants, and siblings by name.
    fn preorder(&self, classes: &[Sketch]) -> Vec<usize> {
        let mut sorted: Vec<_> = (0..classes.len()).collect();
        sorted.sort_by_key(|position| {
            let Sketch { template, name, .. } = &classes[*position];
            (&self.tables.templates[template.index()].syntax.name.text, *template, name)
        });
        let (mut children, mut stack, mut order) = (vec![vec![]; classes.len()], vec![], vec![]);
        for position in sorted.into_iter().rev() {
            classes[position].parent.map_or(&mut stack, |parent| &mut children[parent]).push(position);
        }
        while let Some(position) = stack.pop() {
            order.push(position);
            stack.extend(&children[position]);
        }
        order
    }

    /// What a new instance shows by itself. The end of the round tells whether that is all.
    pub(super) fn guess_awareness(&mut self, class: ClassId) {
        let notes = &self.annotations.classes;
        let cause = |class: ClassId| notes[class.index()].aware_because;
        let held =
            self.holdings_of(class).into_iter().find_map(|held| held.class.map_or(Some(held.span), cause));
        let parent =
            self.program.schema.class(class).parent.filter(|parent| notes[parent.index()].openly_aware);
        let aware_because = self.native_label(class).or(held).or(parent.and_then(cause));
        self.annotations.classes[class.index()] =
            ClassNotes { aware_because, openly_aware: aware_because.is_some() };
        self.program.schema.classes[class.index()].context_aware = aware_because.is_some();
    }

    fn native_label(&self, class: ClassId) -> Option<Span> {
        self.template_of(class)
            .syntax
            .label
            .filter(|stated| stated.label == Label::C)
            .map(|stated| stated.span)
    }

    fn holdings_of(&self, class: ClassId) -> Vec<Holding> {
        let entry = &self.tables.classes[class.index()];
        self.holdings(
            entry.template,
            &self.class_bindings(class),
            (entry.fields == Progress::Done).then_some(class),
        )
    }

    /// `resolved` is the class, if the types of its fields are known.
    fn holdings(&self, template: TemplateId, bindings: &Bindings, resolved: Option<ClassId>) -> Vec<Holding> {
        let template = &self.tables.templates[template.index()];
        let fields = template.syntax.fields.iter().enumerate().filter_map(|(position, field)| {
            let mut ty = match resolved.map(|class| &self.program.schema.class(class).fields) {
                Some(all) => all[all.len() - template.syntax.fields.len() + position].ty.clone(),
                None => self.outward_type(&field.ty, template.home, bindings),
            };
            while let Type::Array(element, _) = ty {
                ty = (*element).clone();
            }
            let class = match ty {
                _ if field.mutable => None,
                Type::List(_) | Type::Ref(_) | Type::String => None,
                Type::Class(class) => Some(class),
                _ => return None,
            };
            Some(Holding { class, span: field.name.span })
        });
        fields.collect()
    }

    /// The type under any array lengths, as far as that shows with nothing evaluated. The rest is `void`.
    fn outward_type(&self, ty: &ast::Type, home: NamespaceId, bindings: &Bindings) -> Type {
        match &ty.kind {
            TypeKind::Array(element, _) => self.outward_type(element, home, bindings),
            TypeKind::List(_) | TypeKind::Ref(_) => Type::Ref(Arc::new(Type::Void)),
            TypeKind::Named(path) if path.args.is_empty() => match self.type_named(home, bindings, path) {
                Some(TypeName::Type(ty)) => Some(ty),
                Some(TypeName::Parameter(position)) => bindings.ty(position),
                Some(TypeName::Class(template)) => {
                    self.tables.templates[template.index()].plain.map(Type::Class)
                }
                _ => None,
            }
            .unwrap_or(Type::Void),
            _ => Type::Void,
        }
    }

    fn awareness(&self, holdings: &[Vec<Holding>]) -> Vec<ClassNotes> {
        let causes = self.causes(holdings, true).into_iter().zip(self.causes(holdings, false));
        causes.map(|(aware_because, own)| ClassNotes { aware_because, openly_aware: own.is_some() }).collect()
    }

    /// For each class, the field or label from which its context-awareness follows.
    fn causes(&self, holdings: &[Vec<Holding>], through_subclasses: bool) -> Vec<Option<Span>> {
        let mut users = vec![vec![]; holdings.len()];
        let mut facts = vec![];
        for (class, holdings) in self.class_ids().zip(holdings) {
            facts.extend(self.native_label(class).map(|span| (Fact::Aware(class), span)));
            for holding in holdings {
                match holding.class {
                    Some(held) => users[held.index()].push(class),
                    None => facts.push((Fact::Holds(class), holding.span)),
                }
            }
        }
        facts.reverse();
        let schema = &self.program.schema;
        let (mut holds, mut causes) = (vec![false; users.len()], vec![None; users.len()]);
        while let Some((fact, cause)) = facts.pop() {
            match fact {
                Fact::Holds(class) if !holds[class.index()] => {
                    schema.family(class).for_each(|member| holds[member.index()] = true);
                    facts.extend(schema.family(class).map(|member| (Fact::Aware(member), cause)));
                }
                Fact::Aware(class) if causes[class.index()].is_none() => {
                    causes[class.index()] = Some(cause);
                    let parent = schema.class(class).parent.filter(|_| through_subclasses);
                    facts.extend(parent.map(|parent| (Fact::Aware(parent), cause)));
                    facts.extend(users[class.index()].iter().map(|user| (Fact::Holds(*user), cause)));
                }
                _ => {}
            }
        }
        causes
    }
}
