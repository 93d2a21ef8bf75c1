//! What must hold of a program's `log` statements.

use zksc::pipeline::Source;
use zksc_base::{SourceMap, show};
use zksc_frontend::fingerprint;

use crate::compare::Disagreement;
use crate::generate::COMPUTE_SIDE_TAG;

/// Native code logs what the reference interpreter does, without the lines and values of the prove side alone.
pub fn agree(reference: &[String], native: &[String]) -> bool {
    let sure = |line: &&String| line.starts_with(COMPUTE_SIDE_TAG);
    let matches = |line: &String, whole: &String| match line.split_once(show::PROVE_SIDE_ONLY) {
        Some((seen, _)) => whole.starts_with(seen),
        None => line == whole,
    };
    let mut rest = reference.iter();
    reference.iter().filter(sure).eq(native.iter().filter(sure))
        && native.iter().all(|line| rest.any(|whole| matches(line, whole)))
}

pub fn check_they_change_nothing(source: &Source, text: &str) -> Result<(), Disagreement> {
    let kept: Vec<_> = text.lines().filter(|line| !line.trim_start().starts_with("log(")).collect();
    if kept.len() == text.lines().count() {
        return Ok(());
    }
    let mut sources = SourceMap::default();
    let file = sources.add("random.zks", kept.join("\n"));
    let quiet = Source::analyse(&mut sources, file)
        .map_err(|error| Disagreement::new("a program needs its logs", format!("{error:?}")))?;
    // A generic function that only a log calls is absent from the one without.
    let loud = summary(source);
    match summary(&quiet).into_iter().find(|entry| !loud.contains(entry)) {
        Some(entry) => {
            Err(Disagreement::new("a log changes a label or a fingerprint", format!("without: {entry}")))
        }
        None => Ok(()),
    }
}

fn summary(source: &Source) -> Vec<String> {
    let program = &source.program;
    let labels = program.functions.iter().map(|function| {
        let locals: Vec<_> = function.locals.iter().map(|local| (&local.name, local.label)).collect();
        format!("{} {} {locals:?}", function.label, function.name)
    });
    labels.chain(program.schema.predicate_ids().map(|id| fingerprint(program, source.sources, id))).collect()
}
