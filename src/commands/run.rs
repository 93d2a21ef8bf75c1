//! `zksc run`

use std::path::PathBuf;

use clap::Args;
use zksc_base::SourceMap;
use zksc_base::trace::Tracer;
use zksc_session::files::{self, Access};
use zksc_session::output::Output;

use super::input;
use super::proving::{self, BackendKind};
use crate::error::Result;
use crate::pipeline::{Options, Source};
use crate::{execute, terminal};

#[derive(Debug, Args)]
pub struct Arguments {
    file: PathBuf,
    #[command(flatten)]
    entry: input::Entry,
    #[command(flatten)]
    proving: proving::Arguments,
    /// Write each proof to DIR/NAME/k, and its key to DIR/NAME
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write each witness, which holds the secrets
    #[arg(long, requires = "out")]
    keep_witness: bool,
    /// Write the alloc, set, gen and verif events, which hold the secrets
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Write the seconds spent in each phase, as JSON
    #[arg(long, value_name = "FILE")]
    timings: Option<PathBuf>,
}

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    let backend = arguments.proving.backend(BackendKind::Real)?;
    if arguments.keep_witness && backend == BackendKind::None {
        return Err("`--keep-witness` needs the JIT engine with the real or the mock back end"
            .to_owned()
            .into());
    }
    let inputs = arguments.entry.input.iter().chain([&arguments.file]);
    files::keep_apart(inputs, arguments.trace.iter().chain(&arguments.timings))?;
    let mut source = Source::open(sources, &arguments.file)?;
    let (main, mut values) = arguments.entry.choose(&mut source.program)?;
    arguments.proving.prepare(&source, options, backend, arguments.trace.is_some(), |engine, backend| {
        if let Some(folder) = &arguments.out {
            std::fs::create_dir_all(folder).map_err(|error| files::unwritable(folder, error))?;
        }
        let mut stdout = terminal::program_output();
        let mut session = execute::session(&source, backend, &mut stdout);
        values.iter_mut().try_for_each(|value| session.resume_within(value))?;
        session.output =
            arguments.out.clone().map(|folder| Output { folder, keep_witness: arguments.keep_witness });
        session.tracer = arguments.trace.as_ref().map(|_| Tracer::new(source.schema().clone()));

        let outcome =
            engine.run(main, &values, &mut session).map_err(|failure| execute::report(&source, &failure));
        let finished = session.finish();
        let traced = arguments.trace.as_ref().zip(session.tracer).map_or(Ok(()), |(path, tracer)| {
            files::write_bytes(path, Access::Secret, tracer.text().as_bytes())
        });
        let timed = arguments
            .timings
            .as_ref()
            .map_or(Ok(()), |path| files::write_json(path, Access::Usual, &source.timings.to_json()));
        outcome?;
        Ok(finished.and(traced).and(timed)?)
    })
}
