//! `zksc setup`

mod ceremony;
mod family;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::Args;
use zksc_base::{Diagnostic, PredicateId, SourceMap};
use zksc_groth16::ProvingKey;
use zksc_session::keys::{self, KeyFolder, Keys, PROVING_KEY, Pinnable, Pinned};
use zksc_session::real;
use zksc_session::report::Reporter;

use crate::error::{self, Result};
use crate::pipeline::{Options, Source};
use crate::solver::{KeyStore, Predicates};
use crate::terminal::Terminal;

#[derive(Debug, Args)]
pub struct Arguments {
    file: PathBuf,
    /// Where the keys go, in a folder for each predicate
    #[arg(long, value_name = "DIR")]
    keys: PathBuf,
    /// Adopt a ceremony's key for a predicate, after checking that it is for this circuit
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    zkey: Vec<(String, PathBuf)>,
    /// Also check the whole of each such key, and its contributions, against these powers of tau
    #[arg(long, value_name = "FILE", requires = "zkey")]
    ptau: Option<PathBuf>,
    /// Only this predicate, and any that it verifies or is folded with
    #[arg(long, value_name = "NAME")]
    predicate: Option<String>,
    /// Replace keys that are stale, damaged or named by --zkey; the old ones move to DIR/NAME.old-N
    #[arg(long)]
    force: bool,
}

fn named_file(text: &str) -> std::result::Result<(String, PathBuf), String> {
    let (name, file) = text.split_once('=').ok_or("expected a predicate's name, `=` and a file")?;
    Ok((name.into(), file.into()))
}

/// The keys of one predicate that are still to be written.
struct Job {
    predicate: PredicateId,
    circuit: Pinned,
    adopted: Option<ceremony::Adopted>,
}

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    let source = Source::open(sources, &arguments.file)?;
    let mut chosen: BTreeSet<_> = source.select(arguments.predicate.as_deref())?.into_iter().collect();
    source.require_predicates()?;
    let projection = source.project_with(Some(&arguments.keys))?;
    let store = KeyStore {
        root: &arguments.keys,
        program: Predicates { source: &source, projection: &projection, options },
    };
    let mut layers = store.program.layers();
    for layer in layers.iter_mut().rev() {
        layer.retain(|&id| chosen.contains(&id) && !source.schema().predicate(id).imported);
        chosen.extend(layer.iter().filter_map(|&id| store.program.inner(id)).flatten());
    }
    for (index, (name, _)) in arguments.zkey.iter().enumerate() {
        let named = source.select(Some(name))?;
        if !chosen.contains(&named[0]) || arguments.zkey[..index].iter().any(|(earlier, _)| earlier == name) {
            return Err(format!("`--zkey` names `{name}` twice, or `--predicate` leaves it out").into());
        }
    }
    layers.iter().try_for_each(|layer| set_up(&store, layer, arguments))
}

/// For predicates none of which has another's key built in. All that can be refused is, before anything is written.
fn set_up(store: &KeyStore<'_>, chosen: &[PredicateId], arguments: &Arguments) -> Result<()> {
    let families: BTreeSet<_> = chosen.iter().filter_map(|&id| store.program.family(id)).collect();
    let unfolded = chosen.iter().filter(|&&id| store.program.family(id).is_none());
    let jobs = error::gather(unfolded.map(|&predicate| plan(store, predicate, arguments)))?;
    let folded = error::gather(families.iter().map(|members| family::plan(store, members, arguments)))?;
    let jobs: Vec<_> = jobs.into_iter().flatten().collect();
    ceremony::keep_apart(store, &jobs)?;
    jobs.into_iter().try_for_each(|job| carry_out(store, job, arguments.force))?;
    folded.into_iter().flatten().try_for_each(|members| family::carry_out(store, &members, arguments.force))
}

fn up_to_date(path: &Path) {
    Terminal.notice(&format!("the keys in {} are up to date, and were left alone", path.display()));
}

fn plan(store: &KeyStore<'_>, predicate: PredicateId, arguments: &Arguments) -> Result<Option<Job>> {
    let (name, path) = (&store.program.schema().predicate(predicate).name, store.path(predicate));
    let zkey = arguments.zkey.iter().find(|(named, _)| named == name).map(|(_, file)| file);
    let current = match path.exists().then(|| intact(store, predicate)) {
        None => None,
        Some(Ok(_)) if zkey.is_none() => {
            up_to_date(&path);
            return Ok(None);
        }
        Some(Ok(_)) if !arguments.force => return Err(occupied(&path).into()),
        Some(Err(mut error)) if !arguments.force => {
            error.diagnostics.push(occupied(&path));
            return Err(error);
        }
        Some(folder) => folder.ok(),
    };
    let Some(file) = zkey else {
        return Ok(Some(Job { predicate, circuit: store.program.pin(predicate)?, adopted: None }));
    };
    let pinned = current.and_then(|folder| folder.circuit(store.program.schema(), predicate).ok());
    let (circuit, adopted) = ceremony::adopt(store, predicate, file, arguments.ptau.as_deref(), pinned)?;
    Ok(Some(Job { predicate, circuit, adopted: Some(adopted) }))
}

fn intact(store: &KeyStore<'_>, predicate: PredicateId) -> Result<KeyFolder> {
    let folder = store.open(predicate)?;
    store.parts(predicate, &folder)?;
    folder.groth16()?;
    Ok(folder)
}

fn occupied(path: &Path) -> Diagnostic {
    Diagnostic::error(format!("{} already exists, and keys are never overwritten unasked", path.display()))
        .help("add `--force` to move it aside, or choose another folder")
}

fn carry_out(store: &KeyStore<'_>, job: Job, force: bool) -> Result<()> {
    let name = &store.program.schema().predicate(job.predicate).name;
    let origin = if job.adopted.is_some() { "the ceremony's key" } else { "keys made on this machine alone" };
    let key = match job.adopted {
        Some(adopted) => {
            adopted.report(name);
            adopted.key
        }
        None => {
            let made = real::setup(name, &job.circuit.r1cs, &Terminal)?;
            ProvingKey::from_bytes(made).map_err(|error| error.to_string())?
        }
    };
    let keys = Keys {
        verification: key.verifying_key().to_json(),
        files: vec![(PROVING_KEY, key.bytes())],
        pairing: store.pairing(job.predicate)?,
    };
    write(store, job.predicate, &job.circuit, &keys, origin, force)
}

fn write(
    store: &KeyStore<'_>,
    predicate: PredicateId,
    circuit: &Pinned,
    keys: &Keys<'_>,
    origin: &str,
    force: bool,
) -> Result<()> {
    let (schema, path) = (store.program.schema(), store.path(predicate));
    let aside = keys::write(&path, schema, &store.program.fingerprint(predicate), circuit, keys, force)?;
    if let Some(aside) = aside {
        Terminal.notice(&format!("moved the old keys to {}", aside.display()));
    }
    Terminal.notice(&format!("wrote {}, with {origin}", path.display()));
    Ok(())
}
