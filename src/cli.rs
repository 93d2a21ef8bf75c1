//! The command line.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use zksc_base::limits::{DEFAULT_MAX_CONSTRAINTS, PAIRING_MAX_CONSTRAINTS, STACK_BYTES};
use zksc_base::{Recursion, SourceMap};
use zksc_constraints::STEPS;
use zksc_passes::optimise;

use crate::commands::{
    audit, build, check, emit, manual, opt, profile, proof_files, run, setup, test, witness,
};
use crate::error::{Exit, Result};
use crate::pipeline::Options;
use crate::terminal;

/// A compiler for zkStruDul: write a zkSNARK's native code and its circuit once.
#[derive(Debug, Parser)]
#[command(
    name = "zksc",
    version,
    arg_required_else_help = true,
    override_usage = "zksc <FILE> --emit=<KIND> [OPTIONS]\n       zksc <COMMAND> [OPTIONS]",
    after_help = "Exit codes: 0 success; 1 the program failed, a predicate was false, a proof was rejected, or a test \
                  or an audit found a fault; 2 bad usage, source, input or file, or one past a limit."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    emit: emit::Arguments,
    /// Also look for imports in this folder; may be given many times
    #[arg(short = 'l', global = true, value_name = "DIR", value_parser = folder)]
    import_folders: Vec<PathBuf>,
    #[command(flatten)]
    tuning: Tuning,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Circuit options")]
struct Tuning {
    /// How hard to optimise circuits
    #[arg(short = 'O', global = true, default_value_t = 2, value_parser = clap::value_parser!(u8).range(0..=2), overrides_with = "level")]
    level: u8,
    /// How a predicate verifies a proof
    #[arg(long, global = true, value_name = "KIND", default_value = "fold")]
    recursion: RecursionKind,
    /// Refuse a predicate with more constraints; the limits on unrolling grow with it [default: 2097152, or 33554432
    /// with pairings]
    #[arg(long, global = true, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(1..=1 << 28))]
    max_constraints: Option<u32>,
    /// Leave out optimisations, to see what they save
    #[arg(long, global = true, value_name = "PASSES", value_delimiter = ',', value_parser = skippable(), hide_short_help = true)]
    skip: Vec<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum RecursionKind {
    /// Fold it with Nova: cheap steps and chains of any length, of this program's own proofs
    Fold,
    /// Check a Groth16 proof, anyone's, in the circuit: millions of constraints, and a Groth16 proof as the result
    Pairing,
}

fn folder(path: &str) -> std::result::Result<PathBuf, &'static str> {
    Some(PathBuf::from(path)).filter(|path| path.is_dir()).ok_or("there is no such folder")
}

fn skippable() -> PossibleValuesParser {
    let names = optimise::names().chain(STEPS.iter().copied()).map(PossibleValue::new);
    PossibleValuesParser::new(
        names.chain(optimise::ALIASES.iter().map(|name| PossibleValue::new(name).hide(true))),
    )
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Report every error that compiling would, and warn of what a proof may leave open
    Check { file: PathBuf },
    /// Run `main` or an exported function, making and checking its proofs
    Run(run::Arguments),
    /// Run the `test` blocks
    Test(test::Arguments),
    /// Make or adopt keys, and pin each circuit beside them
    Setup(setup::Arguments),
    /// Write a folder with the program and its keys, for an application in JavaScript or Rust
    Build(build::Arguments),
    /// Compute the witness of one predicate from its inputs
    Witness(witness::Arguments),
    /// Make a Groth16 proof from a key and a witness, ours or circom's
    Prove(proof_files::Prove),
    /// Check a proof against a verification key
    Verify(proof_files::Verify),
    /// Print the arguments of the Solidity verifier
    Calldata(proof_files::Statement),
    /// Show where the constraints come from, by function and by source line
    Profile(profile::Arguments),
    /// Run `main`, and search for other computed inputs that each proof would also accept
    Audit(audit::Arguments),
    /// Run passes on the text of a module or of a circuit graph
    Opt(opt::Arguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

impl Cli {
    fn run(self, sources: &mut SourceMap) -> Result<()> {
        let Tuning { level, recursion, max_constraints, skip } = self.tuning;
        let (recursion, limit) = match recursion {
            RecursionKind::Fold => (Recursion::Fold, DEFAULT_MAX_CONSTRAINTS),
            RecursionKind::Pairing => (Recursion::Pairing, PAIRING_MAX_CONSTRAINTS),
        };
        let options =
            &Options { level, max_constraints: max_constraints.map_or(limit, |given| given as usize), skip };
        (sources.import_folders, sources.recursion) = (self.import_folders, recursion);
        let Some(command) = self.command else { return emit::run(sources, &self.emit, options) };
        if self.emit != emit::Arguments::default() {
            return Err("a command takes its file and its options after its name".to_owned().into());
        }
        match command {
            Command::Check { file } => check::run(sources, &file, options),
            Command::Run(arguments) => run::run(sources, &arguments, options),
            Command::Test(arguments) => test::run(sources, &arguments, options),
            Command::Setup(arguments) => setup::run(sources, &arguments, options),
            Command::Build(arguments) => build::run(sources, &arguments, options),
            Command::Witness(arguments) => witness::run(sources, &arguments, options),
            Command::Prove(arguments) => proof_files::prove(&arguments),
            Command::Verify(arguments) => proof_files::verify(&arguments),
            Command::Calldata(statement) => proof_files::calldata(&statement),
            Command::Completions { shell } => manual::completions(shell),
            Command::Man => manual::man(),
            Command::Profile(arguments) => profile::run(sources, &arguments, options),
            Command::Audit(arguments) => audit::run(sources, &arguments, options),
            Command::Opt(arguments) => opt::run(sources, &arguments, options),
        }
    }

    fn run_and_report(self) -> ExitCode {
        let mut sources = SourceMap::default();
        let Err(error) = self.run(&mut sources) else { return ExitCode::SUCCESS };
        error.diagnostics.iter().for_each(|diagnostic| terminal::render(diagnostic, &sources));
        ExitCode::from(error.exit as u8)
    }
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    zksc_session::files::survive_size_limit();
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| cli.run_and_report()) {
        Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => {
            let title = format!("cannot reserve a stack of {} MiB: {error}", STACK_BYTES >> 20);
            terminal::render(&zksc_base::Diagnostic::error(title), &SourceMap::default());
            ExitCode::from(Exit::Refusal as u8)
        }
    }
}
