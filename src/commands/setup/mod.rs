//! `zksc setup`

mod family;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::Args;
use zksc_base::{Diagnostic, PredicateId, SourceMap};
use zksc_groth16::ProvingKey;
use zksc_session::keys::{self, KeyFolder, Keys, PROVING_KEY, Pinned};
use zksc_session::report::Reporter;
use zksc_session::{files, real};

use crate::error::{self, Result};
use crate::pinned::KeyStore;
use crate::pipeline::{Options, Source};
use crate::terminal::Terminal;
use zksc_frontend::fingerprint;

#[derive(Debug, Args)]
pub struct Arguments {
    file: PathBuf,
    /// Where the keys go, in a folder for each predicate
    #[arg(long, value_name = "DIR")]
    keys: PathBuf,
    /// Adopt a ceremony's key for a predicate, after checking that it is for this circuit
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    zkey: Vec<(String, PathBuf)>,
    /// Only this predicate, and any that are folded with it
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
    adopted: Option<ProvingKey>,
}

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    let source = Source::open(sources, &arguments.file)?;
    let chosen = source.select(arguments.predicate.as_deref())?;
    source.require_predicates()?;
    for (index, (name, _)) in arguments.zkey.iter().enumerate() {
        let named = source.select(Some(name))?;
        if !chosen.contains(&named[0]) || arguments.zkey[..index].iter().any(|(earlier, _)| earlier == name) {
            return Err(format!("`--zkey` names `{name}` twice, or `--predicate` leaves it out").into());
        }
    }
    let projection = source.project()?;
    let store = KeyStore { root: &arguments.keys, source: &source, projection: &projection, options };
    // Everything that can be refused is, before anything is written.
    let families: BTreeSet<_> = chosen.iter().filter_map(|&id| projection.families.of(id)).collect();
    let unfolded = chosen.iter().filter(|&&id| projection.families.of(id).is_none());
    let jobs = error::gather(unfolded.map(|&predicate| plan(&store, predicate, arguments)))?;
    let folded = error::gather(families.iter().map(|members| family::plan(&store, members, arguments)))?;
    jobs.into_iter().flatten().try_for_each(|job| carry_out(&store, job, arguments.force))?;
    folded.into_iter().flatten().try_for_each(|members| family::carry_out(&store, &members, arguments.force))
}

fn up_to_date(path: &Path) {
    Terminal.notice(&format!("the keys in {} are up to date, and were left alone", path.display()));
}

fn plan(store: &KeyStore<'_>, predicate: PredicateId, arguments: &Arguments) -> Result<Option<Job>> {
    let (name, path) = (&store.source.schema().predicate(predicate).name, store.path(predicate));
    let ceremony = arguments.zkey.iter().find(|(named, _)| named == name).map(|(_, file)| file);
    let current = match path.exists().then(|| intact(store, predicate)) {
        None => None,
        Some(Ok(_)) if ceremony.is_none() => {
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
    let fresh = || store.compile(predicate, store.options);
    let Some(file) = ceremony else { return Ok(Some(Job { predicate, circuit: fresh()?, adopted: None })) };

    let key = ProvingKey::from_bytes(files::read(file)?).map_err(|error| files::unreadable(file, error))?;
    // The ceremony may have begun from the pinned circuit, under a release that optimised differently.
    let pinned = current.and_then(|folder| folder.circuit(store.source.schema(), predicate).ok());
    let circuit = match pinned.filter(|pinned| adopt(&key, pinned).is_ok()) {
        Some(pinned) => pinned,
        None => {
            let circuit = fresh()?;
            adopt(&key, &circuit)
                .map_err(|why| format!("cannot adopt {} for `{name}`: {why}", file.display()))?;
            circuit
        }
    };
    Ok(Some(Job { predicate, circuit, adopted: Some(key) }))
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

fn adopt(key: &ProvingKey, circuit: &Pinned) -> std::result::Result<(), String> {
    let adoption = zksc_groth16::check_key_matches(key, &circuit.r1cs).map_err(|error| error.to_string())?;
    if adoption.lacks_contribution {
        return Err(
            "it has had no contribution, so anyone can forge its proofs; run `snarkjs zkey contribute`"
                .into(),
        );
    }
    if adoption.partly_compared > 0 {
        let count = adoption.partly_compared;
        Terminal.notice(&format!(
            "{count} linear or repeated constraints could be compared only in part; run `snarkjs zkey verify`"
        ));
    }
    Ok(())
}

fn carry_out(store: &KeyStore<'_>, job: Job, force: bool) -> Result<()> {
    let schema = store.source.schema();
    let origin = if job.adopted.is_some() { "the ceremony's key" } else { "keys made on this machine alone" };
    let key = match job.adopted {
        Some(key) => key,
        None => {
            let made = real::setup(&schema.predicate(job.predicate).name, &job.circuit.r1cs, &Terminal)?;
            ProvingKey::from_bytes(made).map_err(|error| error.to_string())?
        }
    };
    let keys = Keys { verification: key.verifying_key().to_json(), files: vec![(PROVING_KEY, key.bytes())] };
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
    let (schema, path) = (store.source.schema(), store.path(predicate));
    let aside = keys::write(
        &path,
        schema,
        &fingerprint(&store.source.program, store.source.sources, predicate),
        circuit,
        keys,
        force,
    )?;
    if let Some(aside) = aside {
        Terminal.notice(&format!("moved the old keys to {}", aside.display()));
    }
    Terminal.notice(&format!("wrote {}, with {origin}", path.display()));
    Ok(())
}
