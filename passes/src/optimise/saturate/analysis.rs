//! What is known of each class: its type, and for the rules that need them, its values or its linear form.

use std::sync::Arc;

use egg::{Analysis, DidMerge, Id};

use super::reads::Form;
use super::region::Shape;
use super::tables::Values;
use super::term::{Info, Operator, Term};

pub type EGraph = egg::EGraph<Term, Knowledge>;

#[derive(Clone, Copy, Default)]
pub enum Knowledge {
    #[default]
    Types,
    /// At each of so many values of the region's variable.
    Values(usize),
    Forms,
}

#[derive(Clone, Debug)]
pub struct Facts {
    pub info: Info,
    pub values: Option<Arc<Values>>,
    pub form: Option<Arc<Form>>,
}

impl Analysis<Term> for Knowledge {
    type Data = Facts;

    fn make(egraph: &mut EGraph, term: &Term, id: Id) -> Facts {
        let info = term.info(|child| egraph[child].data.info);
        let (values, form) = match egraph.analysis {
            Self::Types => (None, None),
            Self::Values(count) => (Values::of(egraph, term, info, count, id), None),
            Self::Forms => (None, Form::of(egraph, term, info, id)),
        };
        Facts { info, values: values.map(Arc::new), form: form.map(Arc::new) }
    }

    /// Rules read the values and the forms before they join any classes.
    fn merge(&mut self, into: &mut Facts, from: Facts) -> DidMerge {
        debug_assert_eq!(into.info.ty, from.info.ty, "a rule keeps the type");
        egg::merge_max(&mut into.info, from.info)
    }
}

/// The e-graph of a shape, and the class of each of its terms.
pub fn load(shape: &Shape, knowledge: Knowledge) -> (EGraph, Vec<Id>) {
    let (mut egraph, mut classes) = (EGraph::new(knowledge), vec![]);
    for term in &shape.terms {
        classes.push(egraph.add(term.renamed(&classes)));
    }
    for (leaf, definition) in &shape.definitions {
        let defined = egraph.add(definition.renamed(&classes));
        egraph.union(classes[usize::from(*leaf)], defined);
    }
    (egraph, classes)
}

/// Lets a term stand in for a class. Two classes that get the same term stay apart, since the old terms of each may have
/// any value under a false guard, where the other's value matters.
pub fn offer(egraph: &mut EGraph, class: Id, term: Term) {
    let added = egraph.add(term);
    let stand_in = egraph.add(Term::new(Operator::StandIn(class), &[added]));
    egraph.union(class, stand_in);
}
