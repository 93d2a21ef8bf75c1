//! Holds the `with` inputs fixed, and asks whether a dishonest prover has a choice of computed inputs.

use std::collections::HashSet;

use zksc_base::{Diagnostic, Field};

use crate::auditor::Auditor;
use crate::report::Found;
use crate::search::Search;
use crate::subject::{Subject, changed};
use crate::{computed_inputs, some_of};

/// The scalars of computed inputs that could not be shown to be determined, in order.
pub fn in_doubt(subject: &Subject<'_>, honest: &[Field]) -> Vec<usize> {
    let computed = computed_inputs(subject.predicate(), subject.circuit);
    let computed: Vec<usize> = computed.into_iter().flat_map(|computed| computed.scalars).collect();
    let Some(witness) = subject.constraints.satisfy(honest) else { return computed };
    let fixed = (0..honest.len()).filter(|scalar| computed.binary_search(scalar).is_err());
    let wire = |scalar| subject.wire(scalar);
    let wanted = computed.iter().copied().map(wire);
    match zksc_determined::in_doubt(subject.constraints.r1cs(), &witness, fixed.map(wire), wanted) {
        Ok(wires) => wires.into_iter().map(|doubted| doubted - wire(0)).collect(),
        Err(_) => computed,
    }
}

impl Auditor {
    /// Searches until each declaration in doubt has been seen to move.
    pub fn find_choices(
        &mut self,
        subject: &Subject<'_>,
        honest: &[Field],
        doubts: &[usize],
        found: &mut Found,
    ) {
        let inputs = &subject.circuit.inputs;
        let movable = subject.movable(doubts.iter().copied());
        let (mut search, mut moved) = (Search::new(subject.circuit, honest, &movable), HashSet::new());
        while let Some(other) = search.next(|scalar| !moved.contains(&inputs[subject.input_of(scalar)].span))
        {
            if !subject.accepts(&other) {
                continue;
            }
            let changed = changed(honest, &other);
            let differing: Vec<_> = subject.by_input(&changed).map(|(index, _)| &inputs[index]).collect();
            moved.extend(differing.iter().map(|input| input.span));
            if self.shown_findings.add(subject.id, differing.iter().map(|input| input.span)) {
                let names = some_of(differing.iter().map(|input| format!("`{}`", input.name)));
                let title = format!("`{}` also accepts other values of {names}", subject.circuit.name);
                let finding = subject.contrast(Diagnostic::error(title), honest, &other).note(format!(
                    "in proof {} of this predicate, both assignments satisfy all {} constraints with the same `with` inputs",
                    self.ordinal(subject),
                    subject.constraints.r1cs().constraints()
                ));
                self.report.findings.push(finding.help(
                    "assert what tells them apart; if either will do, write `free` before the input's type",
                ));
            }
            found.scalars.extend(changed);
        }
        found.cut_short |= search.ran_out();
    }

    pub fn note_doubts(&mut self, subject: &Subject<'_>, doubts: &[usize]) {
        let spans: Vec<_> =
            subject.by_input(doubts).map(|(index, _)| subject.circuit.inputs[index].span).collect();
        if self.shown_doubts.add(subject.id, spans.iter().copied()) {
            let title =
                format!("cannot show that `{}` determines {}", subject.circuit.name, subject.names(doubts));
            let doubt = Diagnostic::error(title)
                .at(spans[0], format!("in doubt in proof {} of this predicate", self.ordinal(subject)))
                .note("the search found no other values either")
                .note("the checker cannot settle what only a hash, a modular inverse or a search ties down, even if it is unique")
                .help("make sure that the assertions fix it; write `free` only if other values would do no harm");
            self.report.doubts.push(doubt);
        }
    }
}
