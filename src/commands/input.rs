//! Reads `--input`.

use std::path::Path;

use zksc_base::json::{self, Json};
use zksc_base::{Diagnostic, Value, text};
use zksc_frontend::tree::FunctionId;
use zksc_session::files;

use crate::error::Result;
use crate::pipeline::Source;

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

/// `main`, and the values of its parameters.
pub fn entry(source: &Source<'_>, input: Option<&Path>) -> Result<(FunctionId, Vec<Value>)> {
    let program = &source.program;
    let main = program.main.ok_or_else(|| Diagnostic::error("the program has no `void main(...)` to run"))?;
    let function = &program.functions[main.index()];
    let locals = function.params.iter().map(|param| &function.locals[param.index()]);
    let parameters: Vec<_> = locals.map(|local| (local.name.as_str(), &local.ty)).collect();
    let refuse =
        |title: String| Diagnostic::error(title).at(function.span, "the input has a key for each parameter");
    let values = match input {
        Some(path) => {
            let (json, name) = read(path)?;
            json::read_record(source.schema(), &parameters, &json)
                .map_err(|error| refuse(files::unreadable(name, error)))?
        }
        None if parameters.is_empty() => vec![],
        None => {
            let keys: Vec<_> = parameters.iter().map(|(name, _)| format!("\"{name}\": ...")).collect();
            let help = format!(
                "give `--input FILE`, or `--input -` for standard input, holding {{{}}}",
                keys.join(", ")
            );
            return Err(refuse("`main` needs an input".into()).help(help).into());
        }
    };
    Ok((main, values))
}
