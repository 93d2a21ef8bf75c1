//! The stages in order, from source text to constraints.

use std::path::Path;

use zksc_base::limits::DEFAULT_MAX_CONSTRAINTS;
use zksc_base::{Diagnostic, FileId, PredicateId, Recursion, Schema, SourceMap, text};
use zksc_constraints::{self as constraints, Compiled};
use zksc_frontend::tree::Program;
use zksc_ir::Module;
use zksc_ir::circuit::Circuit;
use zksc_ir::view::{Dialect, View};
use zksc_passes::link::{self, Families};
use zksc_passes::{lower, nest, optimise, pipeline, seal, unroll};
use zksc_session::timings::{Phase, Timings};
use zksc_session::{files, recursion};

pub use zksc_constraints::Options;

use crate::error::Result;
use crate::pairing::{self, Keys, Pairing};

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
    pub imported: Keys,
    pub timings: Timings,
}

pub struct Projection {
    pub compute: View,
    pub prove: View,
    pub families: Families,
    /// Under `--recursion=pairing`, where there are no families.
    pub pairing: Option<Pairing>,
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
        let mut program = timings
            .measure(Phase::Frontend, || zksc_frontend::analyse(sources, file, &zksc_reference::Constants))?;
        let imported = pairing::imported_keys(&program, sources)?;
        program.warnings.extend(pairing::forgeable_imports(&program.schema, &imported));
        Ok(Self { sources, program, imported, timings })
    }

    pub fn schema(&self) -> &Schema {
        &self.program.schema
    }

    /// The predicate called `name`, or else all that are not imported.
    pub fn select(&self, name: Option<&str>) -> Result<Vec<PredicateId>> {
        let schema = self.schema();
        let Some(name) = name else { return Ok(schema.own_predicates().collect()) };
        let unknown =
            || Diagnostic::error(format!("there is no predicate `{name}`")).note(self.predicate_list());
        let id = schema.find_predicate(name).ok_or_else(unknown)?;
        if schema.predicate(id).imported {
            let refusal = Diagnostic::error(format!("`{name}` is imported, so it has no circuit here"));
            return Err(refusal.at(schema.predicate(id).span, "").into());
        }
        Ok(vec![id])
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
        if self.schema().own_predicates().next().is_none() {
            Err(self.predicate_list().into())
        } else {
            Ok(())
        }
    }

    pub fn predicate_list(&self) -> String {
        let names: Vec<_> = self
            .schema()
            .own_predicates()
            .map(|id| format!("`{}`", self.schema().predicate(id).name))
            .collect();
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
        self.project_with(None)
    }

    /// Pairing checks take the inner predicates' keys from the folder `keys`, or else are given development keys.
    pub fn project_with(&self, keys: Option<&Path>) -> Result<Projection> {
        self.timings.measure(Phase::Frontend, || {
            let module = self.modules(|_, _| {})?;
            let (compute, prove) = (module.view(Dialect::Compute)?, module.view(Dialect::Prove)?);
            let nesting = nest::nest(&prove);
            if self.sources.recursion == Recursion::Pairing {
                let pairing = Pairing::new(self.schema(), nesting, self.imported.clone(), keys)?;
                return Ok(Projection {
                    compute,
                    prove,
                    families: Families::default(),
                    pairing: Some(pairing),
                });
            }
            let families = link::link(&self.program);
            pairing::refuse_folded_imports(self.schema(), &nesting, &families)?;
            Ok(Projection { compute, prove, families, pairing: None })
        })
    }

    /// For looking at the source's own checks, and never for keys: pairings are left out, so that `verify` takes each
    /// proof's claim on trust.
    pub fn project_on_trust(&self) -> Result<Projection> {
        Ok(Projection { pairing: None, ..self.project()? })
    }
}

impl Projection {
    pub fn unroll(&self, predicate: PredicateId, options: &Options) -> Result<Circuit> {
        let keys =
            self.pairing.as_ref().map(|pairing| pairing.inner_keys(self, predicate, options)).transpose()?;
        let keys = keys.map(|keys| keys.iter().map(|(&id, key)| (id, key.coordinates())).collect());
        Ok(unroll::unroll(&self.prove, predicate, options.max_constraints, keys.as_ref())?)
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
            .help("with `--recursion=pairing`, every predicate is Groth16")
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
