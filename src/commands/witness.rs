//! `zksc witness`

use std::path::PathBuf;

use clap::Args;
use zksc_base::json::{self, Json};
use zksc_base::{Field, Schema, SourceMap, layout};
use zksc_session::files::{self, Access};
use zksc_session::output;
use zksc_session::relation::Signal;
use zksc_session::timings::Phase;

use super::input;
use crate::error::Result;
use crate::execute;
use crate::pinned::KeyStore;
use crate::pipeline::{Options, Source};
use crate::solver::Parts;

#[derive(Debug, Args)]
pub struct Arguments {
    file: PathBuf,
    /// Which predicate, where there are several
    #[arg(long, value_name = "NAME")]
    predicate: Option<String>,
    /// A JSON object with a key for each input of the predicate, computed ones included; `-` reads standard input
    #[arg(long, value_name = "JSON_FILE")]
    input: PathBuf,
    /// The .wtns file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Use the circuit that `zksc setup` pinned there
    #[arg(long, value_name = "DIR")]
    keys: Option<PathBuf>,
    /// Write the seconds spent in each phase, as JSON
    #[arg(long, value_name = "FILE")]
    timings: Option<PathBuf>,
}

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    let outputs = arguments.timings.iter().chain([&arguments.output]);
    files::keep_apart([&arguments.file, &arguments.input], outputs)?;
    let source = Source::open(sources, &arguments.file)?;
    let id = source.select_one(arguments.predicate.as_deref())?;
    let (json, origin) = input::read(&arguments.input)?;
    let projection = source.project()?;
    projection.require_unfolded(id, ".wtns")?;
    let parts = match &arguments.keys {
        Some(root) => {
            let store = KeyStore { root, source: &source, projection: &projection, options };
            store.parts(id, &store.open(id)?)?
        }
        None => source.timings.measure(Phase::Circuit, || Parts::compile(&projection, id, options))?,
    };
    let relation = parts.into_relation(&projection, id, options, &source.timings);
    let predicate = source.schema().predicate(id);
    let scalars = scalars(source.schema(), &relation.signals, predicate.inputs.len(), &json)
        .map_err(|why| files::unreadable(origin, why))?;
    let witness = relation
        .satisfy(&scalars, predicate.span, &source.timings)
        .map_err(|failure| execute::report(&source, &failure))?;
    output::write_witness(&arguments.output, &witness)?;
    if let Some(path) = &arguments.timings {
        files::write_json(path, Access::Usual, &source.timings.to_json())?;
    }
    Ok(())
}

/// Each input goes by its source name or its Circom name. The first `declared` must be there; a witness that is left
/// out was not reached.
fn scalars(
    schema: &Schema,
    signals: &[Signal],
    declared: usize,
    json: &Json,
) -> std::result::Result<Vec<Field>, String> {
    let mut unused = json.as_object().ok_or("expected an object with a key for each input")?.clone();
    let mut scalars = Vec::new();
    for (index, signal) in signals.iter().enumerate() {
        match unused.swap_remove(&signal.name).or_else(|| unused.swap_remove(&signal.circom)) {
            Some(given) => match (json::read_value(schema, &signal.ty, &given), flat(schema, signal, &given))
            {
                (Ok(value), _) => layout::flatten(schema, &signal.ty, &value, &mut scalars),
                (Err(_), Some(flat)) => scalars.extend(flat),
                (Err(error), None) => return Err(error.in_key(&signal.name).to_string()),
            },
            None if index >= declared || signal.width == 0 => {
                scalars.resize(scalars.len() + signal.width, Field::from(0))
            }
            None => {
                return Err(format!(
                    "at `{}`: the key is missing; expected `{}`",
                    signal.name,
                    schema.type_name(&signal.ty)
                ));
            }
        }
    }
    match unused.keys().next() {
        Some(key) => {
            Err(format!("at `{}`: unknown key; the predicate has no such input", key.escape_debug()))
        }
        None => Ok(scalars),
    }
}

/// The input as the emitted Circom takes it, if it is in that form and of the right type.
fn flat(schema: &Schema, signal: &Signal, given: &Json) -> Option<Vec<Field>> {
    let scalars =
        json::read_signals(given).or_else(|_| json::read_signals(&Json::Array(vec![given.clone()]))).ok()?;
    (scalars.len() == signal.width)
        .then(|| layout::unflatten(schema, &signal.ty, &mut &scalars[..], &|_| None))??;
    Some(scalars)
}
