//! `zksc witness`

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;
use zksc_base::host::ProofRequest;
use zksc_base::json::{self, Json};
use zksc_base::layout::Leaf;
use zksc_base::{Failure, FailureKind, PredicateId, Schema, SourceMap, Value, layout};
use zksc_r1cs::wtns;
use zksc_session::files::{self, Access};
use zksc_session::relation::Signal;
use zksc_session::{output, recursion};

use super::input;
use crate::error::{Error, Result};
use crate::pipeline::{Options, Source};
use crate::solver::Predicates;
use crate::{execute, terminal};

/// How many of the witnesses that were left out an error names.
const NAMES_SHOWN: usize = 5;

#[derive(Debug, Args)]
pub struct Arguments {
    file: PathBuf,
    /// Which predicate, where there are several
    #[arg(long, value_name = "NAME")]
    predicate: Option<String>,
    /// A JSON object with a key for each input of the predicate, computed ones included; `-` reads standard input
    #[arg(long, value_name = "JSON_FILE")]
    input: PathBuf,
    /// The .wtns file to write; `-` is standard output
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
    let projection = source.project_with(arguments.keys.as_deref())?;
    projection.require_unfolded(id, ".wtns")?;
    let (relation, _) = Predicates { source: &source, projection: &projection, options }
        .relation(id, arguments.keys.as_deref())?;
    let predicate = source.schema().predicate(id);
    let request = request(source.schema(), id, &relation.signals, &json)
        .map_err(|why| files::unreadable(origin, why))?;
    recursion::check_operands(source.schema(), &request, source.sources.recursion)?;
    let witness = relation
        .satisfy(&relation.scalars(source.schema(), &request), predicate.span, &source.timings)
        .map_err(|failure| report(&source, &relation.signals, request, failure))?;
    if arguments.output == Path::new("-") {
        terminal::pipe(|stdout| wtns::write(&witness, stdout))?;
    } else {
        output::write_witness(&arguments.output, &witness)?;
    }
    if let Some(path) = &arguments.timings {
        files::write_json(path, Access::Usual, &source.timings.to_json())?;
    }
    Ok(())
}

/// Reports a false predicate, and says so if it reached a witness that was left out.
fn report(source: &Source<'_>, signals: &[Signal], mut request: ProofRequest, mut failure: Failure) -> Error {
    // The interpreter checks no pairing, and cannot take a digest for a proof.
    if signals.iter().any(|signal| layout::leaves(source.schema(), &signal.ty).contains(&Leaf::Proof)) {
        return execute::report(source, &failure);
    }
    let given: HashSet<_> = request.witnesses.iter().map(|(name, _)| name).collect();
    let left_out: Vec<_> =
        signals[request.inputs.len()..].iter().filter(|signal| !given.contains(&signal.name)).collect();
    let first_needed = match zksc_reference::holds(&source.program, &request) {
        Err(Failure { kind: FailureKind::Unassigned(name), .. }) => {
            left_out.iter().position(|x| x.name == name)
        }
        _ => None,
    };
    let zeros = left_out.iter().map(|signal| (signal.name.clone(), signal.zero(source.schema())));
    request.witnesses.extend(zeros);
    zksc_reference::explain(&source.program, &request, &mut failure);

    let mut error = execute::report(source, &failure);
    if let Some(needed) = first_needed.map(|first| &left_out[first..]) {
        let mut names: Vec<_> =
            needed.iter().take(NAMES_SHOWN).map(|signal| format!("`{}`", signal.name)).collect();
        names
            .extend((needed.len() > NAMES_SHOWN).then(|| format!("and {} more", needed.len() - NAMES_SHOWN)));
        let diagnostic = error.diagnostics.remove(0);
        error.diagnostics.push(
            diagnostic
                .note(format!("these `witness` inputs were left out, and so taken as zero: {}", names.join(", ")))
                .help(
                    "this command does not run the compute side, so give each a key of that name; \
                     `zksc run FILE --out DIR --keep-witness` computes them, and writes an input.json that has them all",
                ),
        );
    }
    error
}

/// Each input goes by its source name or its Circom name. Only a witness may be left out, as one that is not reached.
fn request(
    schema: &Schema,
    predicate: PredicateId,
    signals: &[Signal],
    json: &Json,
) -> std::result::Result<ProofRequest, String> {
    let mut unused = json.as_object().ok_or("expected an object with a key for each input")?.clone();
    let mut request = ProofRequest { predicate, inputs: vec![], witnesses: vec![] };
    for (index, signal) in signals.iter().enumerate() {
        let is_witness = index >= schema.predicate(predicate).inputs.len();
        let value = match unused.swap_remove(&signal.name).or_else(|| unused.swap_remove(&signal.circom)) {
            Some(given) => json::read_value(schema, &signal.ty, &given)
                .or_else(|error| flat(schema, signal, &given).ok_or(error))
                .map_err(|error| error.in_key(&signal.name).to_string())?,
            None if signal.width == 0 => signal.zero(schema),
            None if is_witness => continue,
            None => {
                let ty = schema.type_name(&signal.ty);
                return Err(format!("at `{}`: the key is missing; expected `{ty}`", signal.name));
            }
        };
        if is_witness {
            request.witnesses.push((signal.name.clone(), value));
        } else {
            request.inputs.push(value);
        }
    }
    match unused.keys().next() {
        Some(key) => {
            Err(format!("at `{}`: unknown key; the predicate has no such input", key.escape_debug()))
        }
        None => Ok(request),
    }
}

/// The input as the emitted Circom takes it, if it is in that form and of the right type. A proof stays a digest.
fn flat(schema: &Schema, signal: &Signal, given: &Json) -> Option<Value> {
    let scalars =
        json::read_signals(given).or_else(|_| json::read_signals(&Json::Array(vec![given.clone()]))).ok()?;
    (scalars.len() == signal.width).then(|| {
        layout::unflatten(schema, &signal.ty, &mut &scalars[..], &|digest| Some(Value::Field(digest)))
    })?
}
