//! `zksc build`

mod module;
mod needs;
mod sources;
mod typescript;
mod write;

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

use clap::Args;
use zksc_base::signal::StoredSignal;
use zksc_base::{PredicateId, SourceMap};
use zksc_embed::App;
use zksc_embed::folder::{self, MANIFEST, Manifest, PROGRAM, StoredPredicate, StoredProgram};
use zksc_groth16::VerifyingKey;
use zksc_session::keys::Pinnable;
use zksc_session::report::Reporter;

use self::needs::Needs;
use crate::error::{self, Result};
use crate::pipeline::{Options, Source};
use crate::solver::{KeyStore, Predicates};
use crate::terminal::Terminal;

#[derive(Debug, Args)]
pub struct Arguments {
    file: PathBuf,
    /// The keys from `zksc setup`; a program without proofs needs none
    #[arg(long, value_name = "DIR")]
    keys: Option<PathBuf>,
    /// The folder to write; files in it that are not from an earlier build are left alone
    #[arg(short, long = "output", value_name = "DIR")]
    out: PathBuf,
}

/// Contents, by name.
type Files = BTreeMap<String, Vec<u8>>;

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    let source = Source::open(sources, &arguments.file)?;
    let projection = source.project_with(arguments.keys.as_deref())?;
    let needs = Needs::of(&source, &projection)?;

    let (mut files, program) =
        (Files::new(), Predicates { source: &source, projection: &projection, options });
    let predicates = error::gather(needs.predicates.iter().map(|(&id, &is_proven)| {
        let name = &source.schema().predicate(id).name;
        if let Some(key) = source.imported.get(&id) {
            return Ok((name.clone(), add_verification_key(&program, id, key, &mut files)));
        }
        let root = arguments.keys.as_deref().ok_or_else(needs::keys_missing)?;
        Ok((name.clone(), add_keys(&KeyStore { root, program }, id, is_proven, &mut files)?))
    }))?;
    let stored = StoredProgram {
        sources: sources::stored(source.sources),
        entries: needs.entries.iter().map(|(name, _)| name.to_string()).collect(),
        predicates: predicates.into_iter().collect(),
    };
    files.insert(PROGRAM.into(), format!("{:#}\n", serde_json::json!(stored)).into());
    files.insert(MANIFEST.into(), format!("{:#}\n", serde_json::json!(Manifest::of(&files))).into());

    // Whatever would keep the folder from loading is found now, and not by the application's users.
    App::from_files(|name| files.get(name).cloned().ok_or(io::ErrorKind::NotFound.into()))
        .map_err(|error| error.to_string())?;
    files.insert(write::MODULE.into(), module::write(&files).into());
    files.insert(write::TYPES.into(), typescript::write(&source.program, &needs.entries).into());
    write::folder(&arguments.out, &files)?;
    let names: Vec<_> = stored.entries.iter().map(|name| format!("`{name}`")).collect();
    Terminal.notice(&format!("wrote {}, with {}", arguments.out.display(), names.join(", ")));
    Ok(())
}

fn add_verification_key(
    program: &Predicates<'_>,
    id: PredicateId,
    key: &VerifyingKey,
    files: &mut Files,
) -> StoredPredicate {
    let name = folder::verification_key(&program.schema().predicate(id).name);
    files.insert(name, format!("{:#}\n", key.to_json()).into());
    StoredPredicate { fingerprint: program.fingerprint(id), inputs: None }
}

fn add_keys(
    store: &KeyStore<'_>,
    id: PredicateId,
    is_proven: bool,
    files: &mut Files,
) -> Result<StoredPredicate> {
    let schema = store.program.schema();
    let (name, pinned) = (&schema.predicate(id).name, store.open(id)?);
    let key = pinned.groth16()?;
    let mut stored = add_verification_key(&store.program, id, key.verifying_key(), files);
    if is_proven {
        let parts = store.parts(id, &pinned)?;
        stored.inputs = Some(parts.signals.iter().map(|signal| StoredSignal::of(schema, signal)).collect());
        files.insert(folder::witness_program(name), parts.recipe.to_bytes());
        files.insert(folder::proving_key(name), key.bytes().into());
    }
    Ok(stored)
}
