//! Finds a public input that the source derives from secret ones, where the circuit does not.
//!
//! `with pub (digest = poseidon(secret)) priv (secret)` reads like a claim, but only an assertion makes it one.

use zksc_base::{Diagnostic, Field};
use zksc_frontend::tree::{Expr, ExprKind, LocalId};
use zksc_frontend::visit::{Node, Proofs};

use crate::auditor::Auditor;
use crate::computed_inputs;
use crate::report::Found;
use crate::search::Search;
use crate::subject::Subject;

/// The variable, if the expression is nothing more.
fn bare(value: &Expr) -> Option<LocalId> {
    matches!(&value.kind, ExprKind::Read(place) if place.indices.is_empty())
        .then(|| Node::Expr(value).local_read())
        .flatten()
}

/// Each public `with` input whose expression reads only variables that are `with` inputs too, and a secret among those.
fn derived_inputs(subject: &Subject<'_>) -> Vec<(usize, usize)> {
    let (_, block) = subject.program.block(subject.id);
    let declared = &subject.predicate().inputs;
    let values =
        || block.inputs.iter().enumerate().filter_map(|(index, input)| Some((index, input.value.as_ref()?)));
    let derived = values().filter(|(index, _)| declared[*index].public).filter_map(|(index, value)| {
        let mut sources = vec![];
        Node::Expr(value).walk(Proofs::Enter, &mut |node| {
            let passing =
                |local| values().find(|&(other, value)| other != index && bare(value) == Some(local));
            sources.extend(node.local_read().map(|local| passing(local).map(|(other, _)| other)));
        });
        let sources: Vec<usize> = sources.into_iter().collect::<Option<_>>()?;
        Some((index, sources.into_iter().find(|&source| !declared[source].public)?))
    });
    derived.collect()
}

impl Auditor {
    pub fn find_untied(&mut self, subject: &Subject<'_>, honest: &[Field], found: &mut Found) {
        for (index, source) in derived_inputs(subject) {
            let (input, place) = (&subject.circuit.inputs[index], &subject.places[index]);
            if self.shown_warnings.has(subject.id, input.span) {
                continue;
            }
            let computed = computed_inputs(subject.predicate(), subject.circuit);
            let movable =
                subject.movable(computed.into_iter().flat_map(|one| one.scalars).chain(place.clone()));
            let mut search = Search::new(subject.circuit, honest, &movable);
            let accepted = std::iter::from_fn(|| search.next(|scalar| place.contains(&scalar)))
                .find(|other| subject.accepts(other));
            found.cut_short |= search.ran_out();
            let Some(other) = accepted else { continue };
            self.shown_warnings.add(subject.id, [input.span]);
            let (name, source) = (&input.name, &subject.circuit.inputs[source].name);
            let title = format!("`{}` does not tie `{name}` to `{source}`", subject.circuit.name);
            let warning = subject
                .contrast(Diagnostic::warning(title), honest, &other)
                .note("only the compute side evaluates an expression after `with`")
                .help("assert how they are related; if they need not be, compute the value before the proof");
            self.report.warnings.push(warning);
        }
    }
}
