//! `zksc opt`

use std::path::PathBuf;

use clap::Args;
use zksc_base::{Diagnostic, SourceMap};
use zksc_ir::{Module, circuit};
use zksc_passes::optimise;

use crate::error::Result;
use crate::pipeline::{self, Options};
use crate::terminal;

#[derive(Debug, Args)]
pub struct Arguments {
    /// MLIR text, or a circuit graph if it ends in `.circuit`
    file: PathBuf,
    /// The passes to run, in order
    #[arg(long, value_delimiter = ',')]
    passes: Vec<String>,
}

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    let file = pipeline::read(sources, &arguments.file)?;
    let names = arguments.passes.iter().filter(|name| !name.is_empty());
    if arguments.file.extension().is_some_and(|extension| extension == "circuit") {
        let mut circuit = circuit::parse(sources.text(file), file)?;
        for name in names {
            let name =
                *find(&optimise::names().collect::<Vec<_>>(), |name| name, optimise::current_name(name))?;
            for pass in optimise::PASSES.iter().filter(|pass| pass.name == name) {
                circuit = pipeline::run_graph_pass(pass, circuit, options);
            }
        }
        terminal::show(&circuit.to_string())
    } else {
        let mut module = Module::parse(sources, file)?;
        for name in names {
            module = (find(zksc_passes::pipeline::PASSES, |pass| pass.name, name)?.run)(module)?;
            module.verify()?;
        }
        terminal::show(&module.to_text())
    }
}

pub fn find<'a, T>(passes: &'a [T], name_of: impl Fn(&T) -> &str, name: &str) -> Result<&'a T> {
    passes.iter().find(|pass| name_of(pass) == name).ok_or_else(|| {
        let known: Vec<_> = passes.iter().map(|pass| format!("`{}`", name_of(pass))).collect();
        Diagnostic::error(format!("there is no pass `{name}` here"))
            .note(format!("the passes are {}", known.join(", ")))
            .into()
    })
}
