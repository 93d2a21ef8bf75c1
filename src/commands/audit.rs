//! `zksc audit`

use std::path::PathBuf;

use clap::Args;
use zksc_audit::{Audit, Constraints, Report, Verdict};
use zksc_base::host::ProofRequest;
use zksc_base::schema::Predicate;
use zksc_base::{Field, Schema, SourceMap};
use zksc_r1cs::R1cs;
use zksc_session::Backend;
use zksc_session::relation::Relation;

use super::input;
use crate::error::{self, Error, Exit, Result};
use crate::execute::{self, Engine, EngineKind};
use crate::pipeline::{Options, Source};
use crate::terminal;

#[derive(Debug, Args)]
pub struct Arguments {
    file: PathBuf,
    #[command(flatten)]
    entry: input::Entry,
    /// Also fail where a proof's computed inputs cannot be shown to be determined
    #[arg(long)]
    strict: bool,
}

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    let mut source = Source::open(sources, &arguments.file)?;
    let (main, mut values) = arguments.entry.choose(&mut source.program)?;
    let (schema, projection) = (source.schema(), source.project_on_trust()?);
    let relations = execute::relations(&source, &projection, options)?;
    let circuits =
        error::gather(schema.own_predicates().map(|id| Ok((id, projection.unroll(id, options)?))))?;
    let circuits = circuits.into_iter().collect();
    let engine = Engine::new(EngineKind::Jit, &source, &projection, false)?;
    let compiled = |(predicate, relation)| Compiled { source: &source, predicate, relation };
    let constraints: Vec<_> = schema.predicates.iter().zip(&relations).map(compiled).collect();

    let mut stdout = terminal::program_output();
    let mut session = execute::session(&source, Backend::Mock(&relations), &mut stdout);
    values.iter_mut().try_for_each(|value| session.resume_within(value))?;
    let audit = Audit { program: &source.program, circuits: &circuits, constraints: &constraints };
    let (report, outcome) = audit.run(main, &values, &mut session, |host| engine.run(main, &values, host));
    session.finish()?;
    terminal::show(&summary(schema, &report))?;
    report.warnings.iter().for_each(|warning| terminal::render(warning, source.sources));

    let mut faults = report.findings;
    faults.extend(report.doubts.into_iter().filter(|_| arguments.strict));
    let mut error = match outcome {
        Ok(()) if faults.is_empty() => return Ok(()),
        Ok(()) => Error { diagnostics: vec![], exit: Exit::Fault },
        Err(failure) => execute::report(&source, &failure),
    };
    error.diagnostics.splice(..0, faults);
    Err(error)
}

struct Compiled<'a> {
    source: &'a Source<'a>,
    predicate: &'a Predicate,
    relation: &'a Relation<'a>,
}

impl Constraints for Compiled<'_> {
    fn r1cs(&self) -> &R1cs {
        &self.relation.r1cs
    }

    fn scalars(&self, request: &ProofRequest) -> Vec<Field> {
        self.relation.scalars(self.source.schema(), request)
    }

    fn satisfy(&self, scalars: &[Field]) -> Option<Vec<Field>> {
        self.relation.satisfy(scalars, self.predicate.span, &self.source.timings).ok()
    }
}

/// A line for each run of proofs with one verdict.
fn verdict_lines(name: &str, verdicts: &[Verdict]) -> String {
    let (mut text, mut first) = (String::new(), 0);
    for alike in verdicts.chunk_by(Verdict::eq) {
        let proofs = match alike.len() {
            1 => format!("proof {first}"),
            count => format!("proofs {first} to {}", first + count - 1),
        };
        let verdict = match &alike[0] {
            Verdict::Determined => "determined".into(),
            Verdict::Finding(names) => format!("a finding about {names}"),
            Verdict::Undecided(names) => format!("undecided about {names}"),
        };
        text += &format!("`{name}`, {proofs}: {verdict}\n");
        first += alike.len();
    }
    text
}

fn summary(schema: &Schema, report: &Report) -> String {
    let count = |number: usize, noun| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
    let predicates =
        || schema.predicates.iter().zip(&report.verdicts).filter(|(predicate, _)| !predicate.imported);
    let mut text: String =
        predicates().map(|(predicate, verdicts)| verdict_lines(&predicate.name, verdicts)).collect();
    text += &format!(
        "audited {}: {}\n",
        count(report.verdicts.iter().map(Vec::len).sum(), "proof"),
        count(report.findings.len(), "finding")
    );
    for (predicate, _) in predicates().filter(|(_, verdicts)| verdicts.is_empty()) {
        text += &format!("`{}` was not audited, since this run made no proof of it\n", predicate.name);
    }
    if report.cut_short > 0 {
        text += &format!("the search reached its budget in {}\n", count(report.cut_short, "proof"));
    }
    if report.findings.is_empty() {
        text += "Finding nothing is not a proof of soundness: the audit speaks only of this run's inputs, and some near them.\n";
    }
    text
}
