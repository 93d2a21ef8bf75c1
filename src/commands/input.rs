//! Reads `--call` and `--input`.

use std::path::{Path, PathBuf};

use clap::Args;
use zksc_base::json::{self, Json};
use zksc_base::{Diagnostic, Schema, Value, text};
use zksc_frontend::tree::{Function, FunctionId, Program};
use zksc_session::files;

use crate::error::Result;

/// The JSON in a file, or on standard input for `-`, and what to call it in an error.
pub fn read(path: &Path) -> Result<(Json, &Path)> {
    if path != Path::new("-") {
        return Ok((files::read_json(path)?, path));
    }
    let name = Path::new("standard input");
    let text =
        text::read(std::io::stdin(), text::MAX_JSON_BYTES).map_err(|error| files::unreadable(name, error))?;
    Ok((json::parse(&text).map_err(|error| files::unreadable(name, error))?, name))
}

/// Which entry point to run, and on what.
#[derive(Debug, Args)]
pub struct Entry {
    /// Call this exported function in place of `main`, and print its result
    #[arg(long, value_name = "NAME")]
    call: Option<String>,
    /// A JSON object with a key for each parameter of the entry point; `-` reads standard input
    #[arg(long, value_name = "JSON_FILE")]
    pub input: Option<PathBuf>,
}

impl Entry {
    /// Makes it the program's `main`, and gives the values of its parameters.
    pub fn choose(&self, program: &mut Program) -> Result<(FunctionId, Vec<Value>)> {
        if let Some(name) = &self.call {
            program.make_main(program.entry(name)?);
        }
        let main = program.main.ok_or_else(|| no_main(program))?;
        Ok((main, arguments(&program.schema, &program.functions[main.index()], self.input.as_deref())?))
    }
}

fn no_main(program: &Program) -> Diagnostic {
    let diagnostic = Diagnostic::error("the program has no `void main(...)` to run");
    let calls: Vec<_> = program.entries().map(|(name, _)| format!("`--call {name}`")).collect();
    if calls.is_empty() { diagnostic } else { diagnostic.help(format!("give {}", calls.join(" or "))) }
}

fn arguments(schema: &Schema, function: &Function, input: Option<&Path>) -> Result<Vec<Value>> {
    let parameters = function.parameters();
    let refuse =
        |title: String| Diagnostic::error(title).at(function.span, "the input has a key for each parameter");
    Ok(match input {
        Some(path) => {
            let (json, name) = read(path)?;
            json::read_record(schema, &parameters, &json)
                .map_err(|error| refuse(files::unreadable(name, error)))?
        }
        None if parameters.is_empty() => vec![],
        None => {
            let keys: Vec<_> = parameters.iter().map(|(name, _)| format!("\"{name}\": ...")).collect();
            let help = format!(
                "give `--input FILE`, or `--input -` for standard input, holding {{{}}}",
                keys.join(", ")
            );
            return Err(refuse(format!("`{}` needs an input", function.source_name())).help(help).into());
        }
    })
}
