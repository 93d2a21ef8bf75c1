//! `zksc test`

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use zksc_base::{Diagnostic, FailureKind, SourceMap};
use zksc_frontend::tree::Test;
use zksc_session::Backend;

use super::proving::{self, BackendKind};
use crate::error::{Error, Exit, Result};
use crate::execute::{self, Engine};
use crate::pipeline::{Options, Source};
use crate::terminal::show;

#[derive(Debug, Args)]
pub struct Arguments {
    file: PathBuf,
    /// Run only the tests whose names contain this
    filter: Option<String>,
    #[command(flatten)]
    proving: proving::Arguments,
}

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    let backend = arguments.proving.backend(BackendKind::Mock)?;
    let source = Source::open(sources, &arguments.file)?;
    let filter = arguments.filter.as_deref().unwrap_or_default();
    let chosen: Vec<_> = source.program.tests.iter().filter(|test| test.name.contains(filter)).collect();
    arguments.proving.prepare(&source, options, backend, false, |engine, backend| {
        let started = Instant::now();
        show(&format!("\nrunning {} test{}\n", chosen.len(), if chosen.len() == 1 { "" } else { "s" }))?;
        let mut faults = Vec::new();
        for test in &chosen {
            show(&format!("test {}{} ... ", test.name, if test.must_fail { " - should fail" } else { "" }))?;
            let fault = fault_of(test, &source, engine, backend);
            show(if fault.is_none() { "ok\n" } else { "FAILED\n" })?;
            faults.extend(fault);
        }
        show(&format!(
            "\ntest result: {}. {} passed; {} failed; {} filtered out; finished in {:.2}s\n\n",
            if faults.is_empty() { "ok" } else { "FAILED" },
            chosen.len() - faults.len(),
            faults.len(),
            source.program.tests.len() - chosen.len(),
            started.elapsed().as_secs_f64()
        ))?;
        if faults.is_empty() { Ok(()) } else { Err(Error { diagnostics: faults, exit: Exit::Fault }) }
    })
}

/// What a test prints is shown only with its fault.
fn fault_of(
    test: &Test,
    source: &Source<'_>,
    engine: &Engine<'_>,
    backend: Backend<'_>,
) -> Option<Diagnostic> {
    let mut printed = Vec::new();
    let outcome = engine.run(test.function, &[], &mut execute::session(source, backend, &mut printed));
    let mut fault = match outcome {
        Ok(()) if test.must_fail => Diagnostic::error("the test should fail, but ran to its end")
            .at(source.program.functions[test.function.index()].span, ""),
        Ok(()) => return None,
        // A missing file or a limit is not the failure that the test is about.
        Err(failure) if test.must_fail && !matches!(failure.kind, FailureKind::Refused(_)) => return None,
        Err(failure) => failure.to_diagnostic(source.schema(), source.sources),
    };
    fault = fault.note(format!("in test \"{}\"", test.name));
    if !printed.is_empty() {
        fault = fault.note(format!("it printed:\n{}", String::from_utf8_lossy(&printed).trim_end()));
    }
    Some(fault)
}
