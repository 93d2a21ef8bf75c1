//! `zksc FILE --emit=KIND`

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::json;
use zksc_base::json::Json;
use zksc_base::schema::Predicate;
use zksc_base::{Diagnostic, PredicateId, Recursion, SourceMap, layout};
use zksc_codegen::{circom, native, witness};
use zksc_constraints::Compiled;
use zksc_groth16::{ContractName, MAX_DEPLOYABLE_SIGNALS};
use zksc_ir::circuit::Circuit;
use zksc_session::files::{self, Access};

use super::destination::Destination;
use super::opt;
use crate::error::{self, Result};
use crate::pipeline::{self, LOWER, Options, Projection, SEAL, Source, UNROLL};
use crate::solver::{KeyStore, Predicates};
use crate::terminal;

#[derive(Debug, Default, PartialEq, Args)]
pub struct Arguments {
    /// The program to compile
    file: Option<PathBuf>,
    /// What to compile it to
    #[arg(long, value_name = "KIND")]
    emit: Option<Kind>,
    /// The file to write, or `-` for standard output; for circom, r1cs and solidity, also a folder
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Only this predicate
    #[arg(long, value_name = "NAME")]
    predicate: Option<String>,
    /// The folder from `zksc setup`, for solidity and for the keys that pairings build in
    #[arg(long, value_name = "DIR")]
    keys: Option<PathBuf>,
    /// The contract's name, for solidity [default: Groth16Verifier]
    #[arg(long, value_name = "NAME")]
    contract: Option<ContractName>,
    /// Show the IR or the circuit graph after this pass
    #[arg(long, value_name = "PASS", conflicts_with = "print_after_all")]
    after: Option<String>,
    /// Show the IR or the circuit graph after every pass
    #[arg(long)]
    print_after_all: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Kind {
    /// What each predicate proves: its source with the side of each line, and the checks that are only native
    Statement,
    /// MLIR text of the labelled IR
    Ir,
    /// The unrolled, optimised circuit graph
    Circuit,
    /// Cranelift IR of the compute projection and the witness programs
    Clif,
    /// NAME.circom for each predicate
    Circom,
    /// NAME.r1cs and NAME.sym for each predicate
    R1cs,
    /// Each predicate's counts, as JSON
    Stats,
    /// NAME.sol for each predicate: a verifier for the keys in --keys
    Solidity,
}

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    let file = arguments.file.as_ref().ok_or_else(|| "no file to compile; see `zksc --help`".to_owned())?;
    let staged = arguments.after.is_some() || arguments.print_after_all;
    let kind = arguments.emit.or(staged.then_some(Kind::Ir)).ok_or_else(|| {
        Diagnostic::error(format!(
            "`{}` is not a command, and there is no `--emit` to compile it with",
            file.display()
        ))
        .help("`zksc run FILE` runs a program, and `zksc --help` lists the rest")
    })?;
    if staged && !matches!(kind, Kind::Ir | Kind::Circuit) {
        return Err("`--after` and `--print-after-all` go with `--emit=ir` or `--emit=circuit`"
            .to_owned()
            .into());
    }
    if arguments.keys.is_some() && kind != Kind::Solidity && sources.recursion == Recursion::Fold {
        return Err("`--keys` goes with `--emit=solidity` or `--recursion=pairing`; the pinned R1CS is DIR/NAME/circuit.r1cs"
            .to_owned()
            .into());
    }
    if arguments.contract.is_some() && kind != Kind::Solidity {
        return Err("`--contract` goes with `--emit=solidity`".to_owned().into());
    }
    files::keep_apart([file], &arguments.output)?;
    let source = Source::open(sources, file)?;
    let predicates = source.select(arguments.predicate.as_deref())?;
    let emitter = Emitter { source: &source, predicates, arguments, options };
    match kind {
        Kind::Statement => emitter.statement(),
        Kind::Ir => emitter.ir(),
        Kind::Circuit => emitter.circuit(),
        Kind::Clif => emitter.clif(),
        Kind::Circom => emitter.circom(),
        Kind::R1cs => emitter.r1cs(),
        Kind::Stats => emitter.stats(),
        Kind::Solidity => emitter.solidity(),
    }
}

struct Emitter<'a> {
    source: &'a Source<'a>,
    predicates: Vec<PredicateId>,
    arguments: &'a Arguments,
    options: &'a Options,
}

impl Emitter<'_> {
    fn statement(&self) -> Result<()> {
        self.source.require_predicates()?;
        let Source { program, sources, .. } = self.source;
        let checks = zksc_frontend::native_checks(program);
        let texts = self.predicates.iter().map(|&id| zksc_frontend::statement(program, sources, id, &checks));
        self.text(&texts.collect::<Vec<_>>().join("\n"))
    }

    fn ir(&self) -> Result<()> {
        let names = [LOWER].into_iter().chain(zksc_passes::pipeline::PASSES.iter().map(|pass| pass.name));
        let mut stages = self.stages(&names.collect::<Vec<_>>(), LOWER)?;
        self.source.modules(|name, module| stages.record(name, || module.to_text()))?;
        self.text(&stages.text)
    }

    fn circuit(&self) -> Result<()> {
        let names: Vec<_> = [UNROLL, SEAL].into_iter().chain(zksc_passes::optimise::names()).collect();
        let mut stages = self.stages(&names, names[names.len() - 1])?;
        let projection = self.project()?;
        for &predicate in &self.predicates {
            let mut observe = |name: &str, circuit: &Circuit| stages.record(name, || circuit.to_string());
            let circuit = projection.unroll(predicate, self.options)?;
            observe(UNROLL, &circuit);
            let circuit = projection.seal(predicate, circuit)?;
            observe(SEAL, &circuit);
            pipeline::optimise(circuit, self.options, observe);
        }
        self.text(&stages.text)
    }

    fn stages(&self, names: &[&'static str], default: &'static str) -> Result<Stages> {
        let wanted = opt::find(
            names,
            |name| name,
            self.arguments.after.as_deref().map_or(default, zksc_passes::optimise::current_name),
        )?;
        Ok(Stages { only: (!self.arguments.print_after_all).then_some(wanted), text: String::new() })
    }

    fn clif(&self) -> Result<()> {
        let projection = self.project()?;
        let mut text = native::clif(&projection.compute)?;
        for &predicate in &self.predicates {
            let (circuit, compiled) = projection.compile(predicate, self.options)?;
            text += &format!("\n; witness program of {}\n{}", circuit.name, witness::clif(&compiled.recipe)?);
        }
        self.text(&text)
    }

    fn circom(&self) -> Result<()> {
        let texts = self.compile(&self.unfolded("Circom")?)?.into_iter().map(|(circuit, compiled)| {
            let text = circom::emit(&circuit, &compiled);
            (circuit.name, text)
        });
        self.text_for_each("circom", texts.collect())
    }

    fn r1cs(&self) -> Result<()> {
        self.source.require_predicates()?;
        let projection = self.unfolded("R1CS")?;
        let destination = self.destination_for_each("r1cs", Destination::Folder(Path::new("")))?;
        for (circuit, compiled) in self.compile(&projection)? {
            let Some(path) = destination.file(&circuit.name, "r1cs") else {
                return terminal::pipe(|stdout| compiled.r1cs.write(stdout));
            };
            files::write(&path, Access::Usual, |file| compiled.r1cs.write(file))?;
            // A device or a pipe has nothing beside it.
            if path.extension().is_some() && path.is_file() {
                let symbols = circom::symbols(&circuit, &compiled);
                files::write_bytes(&path.with_extension("sym"), Access::Usual, symbols.as_bytes())?;
            }
        }
        Ok(())
    }

    fn stats(&self) -> Result<()> {
        let schema = self.source.schema();
        let compiled = self.compile(&self.project()?)?.into_iter().zip(&self.predicates);
        let counts = compiled.map(|((circuit, Compiled { r1cs, .. }), &id)| {
            let counts = json!({
                "constraints": r1cs.constraints(),
                "wires": r1cs.wires,
                "public": layout::public_width(schema, schema.predicate(id)),
                "non_zeros": r1cs.non_zeros(),
            });
            (circuit.name, counts)
        });
        self.text(&format!("{:#}\n", counts.collect::<Json>()))
    }

    fn solidity(&self) -> Result<()> {
        let projection = self.unfolded("Solidity")?;
        let root = self.arguments.keys.as_deref().ok_or_else(|| {
            Diagnostic::error("a Solidity verifier is for particular keys")
                .help("make them with `zksc setup FILE --keys DIR`, and give `--keys DIR` here")
        })?;
        let store = self.store(root, &projection);
        let contracts = self.predicates.iter().map(|&id| {
            let Predicate { name, span, .. } = self.source.schema().predicate(id);
            let signals = layout::public_width(self.source.schema(), self.source.schema().predicate(id));
            if signals > MAX_DEPLOYABLE_SIGNALS {
                let warning = Diagnostic::warning(format!("the verifier of `{name}` is too large to deploy on Ethereum"))
                    .at(*span, format!("it has {signals} public signals, and a contract has room for {MAX_DEPLOYABLE_SIGNALS}"))
                    .help("make them secret and publish one hash of them, or pack several into each `field`");
                terminal::render(&warning, self.source.sources);
            }
            let contract = self.arguments.contract.clone().unwrap_or_default();
            Ok((name.clone(), zksc_groth16::solidity(store.open(id)?.groth16()?.verifying_key(), name, &contract)))
        });
        self.text_for_each("sol", error::gather(contracts)?)
    }

    fn store<'s>(&'s self, root: &'s Path, projection: &'s Projection) -> KeyStore<'s> {
        KeyStore { root, program: Predicates { source: self.source, projection, options: self.options } }
    }

    /// The projection, once no pinned key that it would build in is stale or damaged.
    fn project(&self) -> Result<Projection> {
        let projection = self.source.project_with(self.arguments.keys.as_deref())?;
        if let Some(root) = &self.arguments.keys {
            error::gather(
                self.predicates.iter().map(|&id| Ok(self.store(root, &projection).check_inner(id)?)),
            )?;
        }
        Ok(projection)
    }

    /// The projection, once every predicate that is asked for is known to have this form.
    fn unfolded(&self, form: &str) -> Result<Projection> {
        let projection = self.project()?;
        error::gather(self.predicates.iter().map(|&predicate| projection.require_unfolded(predicate, form)))?;
        Ok(projection)
    }

    /// Compiles every predicate before any file is written, so that an error leaves no mixed set behind.
    fn compile(&self, projection: &Projection) -> Result<Vec<(Circuit, Compiled)>> {
        error::gather(self.predicates.iter().map(|&predicate| projection.compile(predicate, self.options)))
    }

    /// `None` is standard output, which `-o -` also means.
    fn destination(&self) -> Option<&Path> {
        self.arguments.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    fn text(&self, text: &str) -> Result<()> {
        match self.destination() {
            Some(path) => Ok(files::write_bytes(path, Access::Usual, text.as_bytes())?),
            None => terminal::show(text),
        }
    }

    /// Each text is named by its predicate.
    fn text_for_each(&self, extension: &str, texts: Vec<(String, String)>) -> Result<()> {
        self.source.require_predicates()?;
        let destination = self.destination_for_each(extension, Destination::Stdout)?;
        texts.iter().try_for_each(|(name, text)| match destination.file(name, extension) {
            Some(path) => Ok(files::write_bytes(&path, Access::Usual, text.as_bytes())?),
            None => terminal::show(text),
        })
    }

    fn destination_for_each<'d>(
        &'d self,
        extension: &str,
        default: Destination<'d>,
    ) -> Result<Destination<'d>> {
        let given = self.arguments.output.as_deref();
        let destination = given.map_or(Ok(default), |path| Destination::of(path, extension))?;
        let shared = match destination {
            Destination::Stdout if self.predicates.len() > 1 => "standard output".into(),
            Destination::File(path) if self.predicates.len() > 1 => format!("the file {}", path.display()),
            _ => return Ok(destination),
        };
        Err(Diagnostic::error(format!("several predicates cannot share {shared}"))
            .note(self.source.predicate_list())
            .help("choose one with `--predicate NAME`, or give a folder with `-o DIR`")
            .into())
    }
}

/// The text of one stage, or of all under their names.
struct Stages {
    only: Option<&'static str>,
    text: String,
}

impl Stages {
    fn record(&mut self, name: &str, text: impl FnOnce() -> String) {
        match self.only {
            None => self.text += &format!("// ----- after {name} -----\n{}\n", text()),
            Some(only) if only == name => self.text += &text(),
            Some(_) => {}
        }
    }
}
