//! Measures the work that runs in the circuit only to feed `<-`, by compiling the circuit without it.

use zksc_base::{Diagnostic, Span};
use zksc_ir::circuit::{Circuit, OriginId};

use super::{Compile, spans};

/// About two checked sums of 64 bits. Less is more likely a check that is meant than a search that is not.
const WORTH_A_WARNING: usize = 150;

/// `work` is where the source has such work, and `constraints` is the count with it.
pub fn costly_hint(
    circuit: &Circuit,
    work: &[Span],
    constraints: usize,
    compile: Compile<'_>,
) -> Option<Diagnostic> {
    if work.is_empty() {
        return None;
    }
    let mut work = work.to_vec();
    work.sort();
    let holder = |span: Span| {
        let position = work
            .partition_point(|outer| (outer.file, outer.start) <= (span.file, span.start))
            .checked_sub(1)?;
        (work[position].file == span.file && span.end <= work[position].end).then_some(position)
    };
    let holders: Vec<_> = (0..circuit.origins.len())
        .map(|origin| spans(circuit, OriginId::new(origin)).find_map(holder))
        .collect();
    let (fallible, mut sizes) = (circuit.fallible_templates(), vec![0; work.len()]);
    // What cannot fail is removed anyway.
    for id in circuit.main.ids().filter(|&id| circuit.main.is_effect(id, &fallible)) {
        holders[circuit.main[id].origin.index()].into_iter().for_each(|holder| sizes[holder] += 1);
    }
    let (largest, _) = work
        .iter()
        .zip(&sizes)
        .filter(|(_, size)| **size > 0)
        .max_by_key(|(span, size)| (**size, std::cmp::Reverse(**span)))?;
    let mut without = circuit.clone();
    without
        .main
        .keep(|graph, id| graph.is_effect(id, &fallible) && holders[graph[id].origin.index()].is_none());
    let cost =
        constraints.checked_sub(compile(without)?.constraints()).filter(|cost| *cost >= WORTH_A_WARNING)?;
    Some(
        Diagnostic::warning(format!("`{}` spends {cost} constraints on work that only feeds `<-`", circuit.name))
            .at(*largest, "both sides run this, but no assertion needs its result")
            .help("give it a variable that is declared `C`; or `CP`, if the proof is meant to show that it does not fail"),
    )
}
