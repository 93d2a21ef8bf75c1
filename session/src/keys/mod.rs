//! Key folders. Each pins one predicate's circuit beside its keys, so that no later optimiser can outdate a ceremony.

mod manifest;
mod store;

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use manifest::{FORMAT, InnerKeyHashes, Manifest};
pub use store::{KeyStore, Pinnable};
use zksc_base::digest::checksum;
use zksc_base::json::Json;
use zksc_base::signal::{self, Signal, StoredSignal};
use zksc_base::{PredicateId, Schema, layout};
use zksc_groth16::{ProvingKey, VerifyingKey};
use zksc_r1cs::R1cs;

use crate::files::{self, Access};

const MANIFEST: &str = "manifest.json";
const CONSTRAINTS: &str = "circuit.r1cs";
const WITNESS_PROGRAM: &str = "witness.program";
pub const PROVING_KEY: &str = "circuit.zkey";
pub const VERIFICATION_KEY: &str = "verification_key.json";

/// A compiled predicate, in the form that is stored.
#[derive(Debug, PartialEq)]
pub struct Pinned {
    pub r1cs: R1cs,
    pub witness_program: Vec<u8>,
    pub signals: Vec<Signal>,
    /// The `-O` level that it was compiled at.
    pub level: u8,
}

/// What a back end adds to a pinned circuit.
pub struct Keys<'a> {
    pub verification: Json,
    /// Binary files, by name.
    pub files: Vec<(&'static str, &'a [u8])>,
    /// From [`KeyStore::pairing`].
    pub pairing: Option<InnerKeyHashes>,
}

#[derive(Debug)]
pub struct KeyFolder {
    path: PathBuf,
    manifest: Manifest,
}

impl KeyFolder {
    pub fn open(path: &Path) -> Result<Self, String> {
        let file = path.join(MANIFEST);
        let manifest =
            Manifest::from_json(&files::read_json(&file)?).map_err(|why| files::unreadable(&file, why))?;
        Ok(Self { path: path.to_owned(), manifest })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn fingerprint(&self) -> &str {
        &self.manifest.fingerprint
    }

    pub fn level(&self) -> u8 {
        self.manifest.level
    }

    /// A folded predicate's folder has no proving key, as its parameters follow from the family's circuits.
    pub fn is_folded(&self) -> bool {
        !self.manifest.checksums.contains_key(PROVING_KEY)
    }

    /// A binary file, if it is as `setup` wrote it.
    pub fn read(&self, name: &str) -> Result<Vec<u8>, String> {
        let path = self.path.join(name);
        let bytes = files::read(&path)?;
        if self.manifest.checksums.get(name) != Some(&checksum(&bytes)) {
            let why = "it is not the file that `zksc setup` wrote; restore it, or adopt a new key with `setup --zkey`";
            return Err(files::unreadable(&path, why));
        }
        Ok(bytes)
    }

    pub fn circuit(&self, schema: &Schema, predicate: PredicateId) -> Result<Pinned, String> {
        let damaged = |name: &str, why: String| files::unreadable(&self.path.join(name), why);
        let signals = signal::resolve(schema, predicate, &self.manifest.inputs)
            .map_err(|why| damaged(MANIFEST, why))?;
        let r1cs =
            R1cs::read(&self.read(CONSTRAINTS)?).map_err(|error| damaged(CONSTRAINTS, error.to_string()))?;
        Ok(Pinned { r1cs, witness_program: self.read(WITNESS_PROGRAM)?, signals, level: self.level() })
    }

    pub fn verification_json(&self) -> Result<Json, String> {
        files::read_json(&self.path.join(VERIFICATION_KEY))
    }

    /// The verification key, for another predicate's pairing check.
    pub fn key_to_build_in(&self, schema: &Schema, predicate: PredicateId) -> Result<VerifyingKey, String> {
        let key = self.verifying_key()?;
        if key.public() != layout::public_width(schema, schema.predicate(predicate)) {
            return Err(files::unreadable(&self.path.join(VERIFICATION_KEY), "it is for another circuit"));
        }
        Ok(key)
    }

    fn verifying_key(&self) -> Result<VerifyingKey, String> {
        VerifyingKey::from_json(&self.verification_json()?)
            .map_err(|error| files::unreadable(&self.path.join(VERIFICATION_KEY), error))
    }

    /// The proving key, once it is known to go with the verification key that verifiers are given.
    pub fn groth16(&self) -> Result<ProvingKey, String> {
        let damaged = |name: &str, why: String| files::unreadable(&self.path.join(name), why);
        let key = ProvingKey::from_bytes(self.read(PROVING_KEY)?)
            .map_err(|error| damaged(PROVING_KEY, error.to_string()))?;
        if self.verifying_key()? != *key.verifying_key() {
            return Err(damaged(VERIFICATION_KEY, format!("it does not belong to {PROVING_KEY}")));
        }
        Ok(key)
    }
}

/// Builds the folder beside `path` and renames it, so that it is there whole or not at all.
///
/// With `replace`, what is at `path` is moved aside and never deleted; the result is where it went.
pub fn write(
    path: &Path,
    schema: &Schema,
    fingerprint: &str,
    circuit: &Pinned,
    keys: &Keys<'_>,
    replace: bool,
) -> Result<Option<PathBuf>, String> {
    let failed = |error| files::unwritable(path, error);
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(parent).map_err(failed)?;
    let mut builder = tempfile::Builder::new();
    let draft = builder
        .prefix(".zksc-")
        .permissions(Permissions::from_mode(0o777))
        .tempdir_in(parent)
        .map_err(failed)?;

    let mut constraints = Vec::new();
    circuit.r1cs.write(&mut constraints).map_err(failed)?;
    let own = [(CONSTRAINTS, &constraints[..]), (WITNESS_PROGRAM, &circuit.witness_program[..])];
    let mut manifest = Manifest {
        format: FORMAT,
        predicate: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        fingerprint: fingerprint.to_owned(),
        level: circuit.level,
        inputs: circuit.signals.iter().map(|signal| StoredSignal::of(schema, signal)).collect(),
        checksums: Default::default(),
        pairing: keys.pairing.clone(),
    };
    let put = |name: &str, bytes: &[u8]| {
        zksc_base::atomic::write(&draft.path().join(name), Access::Usual, bytes).map_err(failed)
    };
    for (name, bytes) in own.into_iter().chain(keys.files.iter().copied()) {
        put(name, bytes)?;
        manifest.checksums.insert(name.into(), checksum(bytes));
    }
    put(VERIFICATION_KEY, format!("{:#}\n", keys.verification).as_bytes())?;
    put(MANIFEST, format!("{:#}\n", serde_json::json!(manifest)).as_bytes())?;

    let free =
        |number| Some(path.with_added_extension(format!("old-{number}"))).filter(|path| !path.exists());
    let aside = (replace && path.exists()).then(|| (1..).find_map(free)).flatten();
    if let Some(aside) = &aside {
        fs::rename(path, aside).map_err(failed)?;
    }
    // This fails if another `setup` got there first, since a folder that holds files is never renamed over.
    fs::rename(draft.path(), path).map_err(failed)?;
    let _ = draft.keep();
    Ok(aside)
}
