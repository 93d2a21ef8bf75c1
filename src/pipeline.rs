//! The stages in order, from source text to constraints.

use std::path::Path;

use zksc_base::limits::DEFAULT_MAX_CONSTRAINTS;
use zksc_base::{Diagnostic, FileId, PredicateId, Schema, SourceMap, text};
use zksc_constraints::{self as constraints, Compiled};
use zksc_frontend::tree::Program;
use zksc_ir::Module;
use zksc_ir::circuit::Circuit;
use zksc_ir::view::{Dialect, View};
use zksc_passes::link::{self, Families};
use zksc_passes::{lower, optimise, pipeline, seal, unroll};
use zksc_session::timings::{Phase, Timings};
use zksc_session::{files, recursion};

pub use zksc_constraints::Options;

use crate::error::Result;

/// The names of the stages that make the first module, the first circuit graph and a step relation.
pub const LOWER: &str = "lower";
pub const UNROLL: &str = "unroll";
pub const SEAL: &str = "seal";

pub fn options(level: u8) -> Options {
    Options { level, max_constraints: DEFAULT_MAX_CONSTRAINTS, skip: vec![] }
}

pub fn read(sources: &mut SourceMap, path: &Path) -> Result<FileId> {
    let text =
        text::read_file(path, text::MAX_SOURCE_BYTES).map_err(|error| files::unreadable(path, error))?;
    Ok(sources.add(path.to_string_lossy(), text))
}

/// A program that the front end has accepted.
pub struct Source<'a> {
    pub sources: &'a SourceMap,
    pub program: Program,
    pub timings: Timings,
}

pub struct Projection {
    pub compute: View,
    pub prove: View,
    pub families: Families,
}

impl<'a> Source<'a> {
    pub fn open(sources: &'a mut SourceMap, path: &Path) -> Result<Self> {
        let file = read(sources, path)?;
        let source = Self::analyse(sources, file)?;
        source.program.warnings.iter().for_each(|warning| crate::terminal::render(warning, source.sources));
        Ok(source)
    }

    pub fn analyse(sources: &'a mut SourceMap, file: FileId) -> Result<Self> {
        let timings = Timings::default();
        let program = timings
            .measure(Phase::Frontend, || zksc_frontend::analyse(sources, file, &zksc_reference::Constants))?;
        Ok(Self { sources, program, timings })
    }

    pub fn schema(&self) -> &Schema {
        &self.program.schema
    }

    /// The predicate called `name`, or else all of them.
    pub fn select(&self, name: Option<&str>) -> Result<Vec<PredicateId>> {
        let schema = self.schema();
        let Some(name) = name else { return Ok(schema.predicate_ids().collect()) };
        let unknown =
            || Diagnostic::error(format!("there is no predicate `{name}`")).note(self.predicate_list());
        Ok(vec![schema.find_predicate(name).ok_or_else(unknown)?])
    }

    /// The predicate called `name`, or else the only one.
    pub fn select_one(&self, name: Option<&str>) -> Result<PredicateId> {
        self.require_predicates()?;
        match self.select(name)?[..] {
            [only] => Ok(only),
            _ => Err(Diagnostic::error("which predicate is meant?")
                .note(self.predicate_list())
                .help("choose one with `--predicate NAME`")
                .into()),
        }
    }

    pub fn require_predicates(&self) -> Result<()> {
        if self.schema().predicates.is_empty() { Err(self.predicate_list().into()) } else { Ok(()) }
    }

    pub fn predicate_list(&self) -> String {
        let names: Vec<_> =
            self.schema().predicates.iter().map(|predicate| format!("`{}`", predicate.name)).collect();
        if names.is_empty() {
            "the program has no proofs".into()
        } else {
            format!("the program has {}", names.join(", "))
        }
    }

    /// Lowers the program and runs the passes on it, showing `observe` each stage's verified module.
    pub fn modules(&self, mut observe: impl FnMut(&str, &Module)) -> Result<Module> {
        let mut module = lower::lower(&self.program, self.sources);
        module.verify()?;
        observe(LOWER, &module);
        for pass in pipeline::PASSES {
            module = (pass.run)(module)?;
            module.verify()?;
            observe(pass.name, &module);
        }
        Ok(module)
    }

    pub fn project(&self) -> Result<Projection> {
        self.timings.measure(Phase::Frontend, || {
            let module = self.modules(|_, _| {})?;
            Ok(Projection {
                compute: module.view(Dialect::Compute)?,
                prove: module.view(Dialect::Prove)?,
                families: link::link(&self.program),
            })
        })
    }
}

impl Projection {
    pub fn unroll(&self, predicate: PredicateId, options: &Options) -> Result<Circuit> {
        Ok(unroll::unroll(&self.prove, predicate, options.max_constraints)?)
    }

    /// The step relation of a folded predicate. Any other's circuit stays as it is.
    pub fn seal(&self, predicate: PredicateId, circuit: Circuit) -> Result<Circuit> {
        match self.families.of(predicate) {
            Some(_) => Ok(seal::seal(circuit, &self.prove.schema, predicate, recursion::MAX_OPERANDS)?),
            None => Ok(circuit),
        }
    }

    /// Refuses to give a folded predicate in a `form` that is for Groth16.
    pub fn require_unfolded(&self, predicate: PredicateId, form: &str) -> Result<()> {
        let Some(family) = self.families.of(predicate) else { return Ok(()) };
        let schema = &self.prove.schema;
        let names: Vec<_> = family.iter().map(|&id| format!("`{}`", schema.predicate(id).name)).collect();
        let predicate = schema.predicate(predicate);
        Err(Diagnostic::error(format!("`{}` is folded, so it has no {form} form", predicate.name))
            .at(predicate.span, "it takes proofs, or a predicate takes its proofs")
            .note(format!("its family is {}", names.join(", ")))
            .note("folding keeps a stack of what has been proven; without it, anyone could forge a proof input")
            .help("`zksc run` and `zksc verify` handle folded proofs; `--predicate NAME` picks out another predicate")
            .into())
    }

    pub fn compile(&self, predicate: PredicateId, options: &Options) -> Result<(Circuit, Compiled)> {
        self.finish(predicate, self.unroll(predicate, options)?, options)
    }

    /// The stages that follow unrolling.
    pub fn finish(
        &self,
        predicate: PredicateId,
        plain: Circuit,
        options: &Options,
    ) -> Result<(Circuit, Compiled)> {
        let circuit = optimise(self.seal(predicate, plain)?, options, |_, _| {});
        let compiled = constraints::compile(&circuit, options)?;
        Ok((circuit, compiled))
    }
}

/// Runs the graph passes that `options` ask for, showing `observe` the circuit after each, run or not. One
/// that runs twice is shown once, after its second run.
pub fn optimise(mut circuit: Circuit, options: &Options, mut observe: impl FnMut(&str, &Circuit)) -> Circuit {
    for (position, pass) in optimise::PASSES.iter().enumerate() {
        if pass.level <= options.level
            && !options.skip.iter().any(|name| optimise::current_name(name) == pass.name)
        {
            circuit = run_graph_pass(pass, circuit, options);
        }
        if optimise::PASSES[position + 1..].iter().all(|later| later.name != pass.name) {
            observe(pass.name, &circuit);
        }
    }
    circuit
}

pub fn run_graph_pass(pass: &optimise::Pass, circuit: Circuit, options: &Options) -> Circuit {
    let count = |candidate: &Circuit, limit: usize| {
        constraints::count(
            candidate,
            &Options { max_constraints: limit.min(options.max_constraints), ..options.clone() },
        )
    };
    let circuit = (pass.run)(circuit, &count);
    debug_assert_eq!(zksc_ir::circuit::verify(&circuit), Ok(()), "after `{}`", pass.name);
    circuit
}
