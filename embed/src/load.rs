//! Reads a built folder, and checks that its parts belong together.

use std::io;

use serde::Deserialize;
use zksc_base::digest::checksum;
use zksc_base::signal::{self, Signal};
use zksc_base::{Diagnostic, FileId, PredicateId, SourceMap, layout};
use zksc_frontend::tree::Program;
use zksc_groth16::{ProvingKey, VerifyingKey};
use zksc_witness::Recipe;

use crate::folder::{self, MANIFEST, Manifest, PROGRAM, StoredPredicate, StoredProgram, StoredSource};
use crate::{Error, ErrorKind};

pub type Read<'a> = dyn FnMut(&str) -> io::Result<Vec<u8>> + Send + 'a;

#[derive(Default)]
pub struct Loaded {
    pub sources: SourceMap,
    pub program: Program,
    pub entries: Vec<String>,
    /// By predicate.
    pub keys: Vec<Option<Keys>>,
}

pub struct Keys {
    pub verifying: VerifyingKey,
    pub circuit: Option<Circuit>,
}

/// The constraints are not needed: the interpreter finds a false predicate, and each proof is verified when it is made.
pub struct Circuit {
    pub signals: Vec<Signal>,
    pub recipe: Recipe,
    pub key: ProvingKey,
}

pub fn load(read: &mut Read) -> Result<Loaded, Error> {
    let manifest = read(MANIFEST).map_err(|error| Error::in_file(MANIFEST, error))?;
    let manifest = Manifest::from_bytes(&manifest).map_err(|why| Error::in_file(MANIFEST, why))?;
    let mut files = Files { manifest, read };
    let stored = files.open(PROGRAM, |bytes| {
        StoredProgram::deserialize(&folder::parse(&bytes)?).map_err(|error| error.to_string())
    })?;

    let mut sources =
        source_map(stored.sources).ok_or_else(|| Error::in_file(PROGRAM, "a source is missing"))?;
    let program = zksc_frontend::analyse(&mut sources, FileId(0), &zksc_reference::Constants)
        .map_err(|errors| Error::located(ErrorKind::Folder, &errors[0], &sources))?;
    let mut loaded = Loaded { sources, program, entries: stored.entries, keys: vec![] };
    for id in loaded.program.schema.predicate_ids() {
        let stored = stored.predicates.get(&loaded.program.schema.predicate(id).name);
        loaded.keys.push(stored.map(|stored| files.keys(&loaded, id, stored)).transpose()?);
    }
    Ok(loaded)
}

fn source_map(stored: Vec<StoredSource>) -> Option<SourceMap> {
    let (mut sources, count) = (SourceMap::default(), stored.len());
    let mut imports = vec![];
    for source in stored {
        let importer = sources.add(source.name, source.text);
        for (path, position) in source.imports {
            imports.push(((importer, path), (position < count).then(|| FileId::new(position))?));
        }
    }
    sources.stored_imports = Some(imports.into_iter().collect());
    (count > 0).then_some(sources)
}

struct Files<'a, 'r> {
    manifest: Manifest,
    read: &'a mut Read<'r>,
}

impl Files<'_, '_> {
    fn open<T>(&mut self, name: &str, decode: impl FnOnce(Vec<u8>) -> Result<T, String>) -> Result<T, Error> {
        let bytes = (self.read)(name).map_err(|error| Error::in_file(name, error))?;
        if self.manifest.checksums.get(name) != Some(&checksum(&bytes)) {
            return Err(Error::in_file(name, "it is damaged, or from another build; run `zksc build` again"));
        }
        decode(bytes).map_err(|why| Error::in_file(name, why))
    }

    fn keys(&mut self, loaded: &Loaded, id: PredicateId, stored: &StoredPredicate) -> Result<Keys, Error> {
        let schema = &loaded.program.schema;
        let (predicate, name) = (schema.predicate(id), &schema.predicate(id).name);
        if stored.fingerprint != zksc_frontend::fingerprint(&loaded.program, &loaded.sources, id) {
            let diagnostic = Diagnostic::error("the built folder's keys are stale")
                .at(predicate.span, format!("`{name}` has changed since they were made"))
                .help("run `zksc build` again");
            return Err(Error::located(ErrorKind::Folder, &diagnostic, &loaded.sources));
        }
        let of_another = || format!("it is not for the circuit of `{name}`");
        let widths = predicate.public_inputs().iter().filter_map(|input| layout::width(schema, &input.ty));
        let verifying = self.open(&folder::verification_key(name), |bytes| {
            let key = VerifyingKey::from_json(&folder::parse(&bytes)?).map_err(|error| error.to_string())?;
            (key.public() == widths.sum::<usize>()).then_some(key).ok_or_else(of_another)
        })?;
        let Some(inputs) = &stored.inputs else { return Ok(Keys { verifying, circuit: None }) };

        let signals = signal::resolve(schema, id, inputs).map_err(|why| Error::in_file(PROGRAM, why))?;
        let scalars = signals.iter().fold(0, |sum: usize, signal| sum.saturating_add(signal.width));
        let key = self.open(&folder::proving_key(name), |bytes| {
            let key = ProvingKey::from_bytes(bytes).map_err(|error| error.to_string())?;
            (key.verifying_key() == &verifying).then_some(key).ok_or_else(of_another)
        })?;
        let recipe = self.open(&folder::witness_program(name), |bytes| {
            let recipe = Recipe::from_bytes(&bytes)?;
            ((recipe.inputs(), recipe.wires()) == (scalars, key.wires()))
                .then_some(recipe)
                .ok_or_else(of_another)
        })?;
        Ok(Keys { verifying, circuit: Some(Circuit { signals, recipe, key }) })
    }
}

impl Loaded {
    pub fn circuit(&self, predicate: PredicateId) -> Option<&Circuit> {
        self.keys[predicate.index()].as_ref()?.circuit.as_ref()
    }
}
