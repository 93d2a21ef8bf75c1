//! Runs a program's functions on a chosen engine and back end.

use std::io::Write;

use clap::ValueEnum;
use zksc_base::{Failure, FailureKind, Host, Value};
use zksc_codegen::native::Executable;
use zksc_frontend::tree::FunctionId;
use zksc_session::relation::Relation;
use zksc_session::timings::Phase;
use zksc_session::{Backend, Session};

use crate::error::{Error, Result};
use crate::pipeline::{Options, Projection, Source};
use crate::solver::Predicates;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum EngineKind {
    /// Native code, compiled by Cranelift
    Jit,
    /// The paper's in-order semantics, interpreted, with symbolic proofs
    Reference,
}

pub struct Engine<'a> {
    source: &'a Source<'a>,
    /// `None` for the reference interpreter.
    executable: Option<Executable>,
}

impl<'a> Engine<'a> {
    pub fn new(
        kind: EngineKind,
        source: &'a Source<'a>,
        projection: &Projection,
        trace: bool,
    ) -> Result<Self> {
        let compile =
            || source.timings.measure(Phase::Jit, || Executable::compile(&projection.compute, trace));
        Ok(Self { source, executable: (kind == EngineKind::Jit).then(compile).transpose()? })
    }

    pub fn run(
        &self,
        function: FunctionId,
        arguments: &[Value],
        host: &mut dyn Host,
    ) -> std::result::Result<(), Failure> {
        let program = &self.source.program;
        let mut outcome = self.source.timings.measure(Phase::Compute, || match &self.executable {
            Some(executable) => executable.run(&program.functions[function.index()].name, arguments, host),
            None => zksc_reference::run(program, function, arguments, host),
        });
        if let (Err(failure), Some(request)) = (&mut outcome, host.take_refused()) {
            zksc_reference::explain(program, &request, failure);
        }
        outcome
    }
}

/// The relation of every predicate, compiled from the source.
pub fn relations<'a>(
    source: &'a Source<'a>,
    projection: &'a Projection,
    options: &'a Options,
) -> Result<Vec<Relation<'a>>> {
    Ok(Predicates { source, projection, options }.relations(None)?.0)
}

pub fn session<'a>(source: &'a Source<'a>, backend: Backend<'a>, stdout: &'a mut dyn Write) -> Session<'a> {
    let mut session = Session::new(source.schema(), backend, stdout, &source.timings);
    session.recursion = source.sources.recursion;
    session
}

pub fn report(source: &Source<'_>, failure: &Failure) -> Error {
    let diagnostic = failure.to_diagnostic(source.schema(), source.sources);
    if matches!(failure.kind, FailureKind::Refused(_)) { diagnostic.into() } else { Error::fault(diagnostic) }
}
