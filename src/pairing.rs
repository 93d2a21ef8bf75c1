//! The keys that pairing checks build into circuits: imported ones, pinned ones and development keys.

use std::cell::{Cell, OnceCell};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use zksc_base::{Diagnostic, PredicateId, Schema, SourceMap, Span, json};
use zksc_frontend::tree::Program;
use zksc_groth16::VerifyingKey;
use zksc_passes::link::Families;
use zksc_passes::nest::Nesting;
use zksc_r1cs::R1cs;
use zksc_session::cache::Cache;
use zksc_session::keys::KeyFolder;
use zksc_session::real::{DEVELOPMENT_NOTICE, Key};
use zksc_session::report::Reporter;

use crate::error::{self, Result};
use crate::pipeline::{Options, Projection};
use crate::terminal::Terminal;

pub type Keys = BTreeMap<PredicateId, VerifyingKey>;

pub fn imported_keys(program: &Program, sources: &SourceMap) -> Result<Keys> {
    let keys = error::gather(program.imported_keys.iter().map(|(&id, &file)| {
        let json = json::parse(sources.text(file)).expect("the front end has read it");
        let key = VerifyingKey::from_json(&json).map_err(|error| {
            Diagnostic::error(format!("cannot import `{}`: {error}", sources.name(file).escape_debug()))
                .at(program.schema.predicate(id).span, "")
        })?;
        Ok((id, key))
    }))?;
    Ok(keys.into_iter().collect())
}

pub fn forgeable_imports(schema: &Schema, keys: &Keys) -> Vec<Diagnostic> {
    let warning = |(&id, _)| {
        let predicate = schema.predicate(id);
        Diagnostic::warning(format!("anyone can forge a proof of `{}`", predicate.name))
            .at(predicate.span, "a phase of this key's ceremony had no contribution")
            .help("its makers must run `snarkjs powersoftau contribute` and `snarkjs zkey contribute`")
    };
    keys.iter().filter(|(_, key)| key.is_plainly_forgeable()).map(warning).collect()
}

/// Folding needs the steps behind a proof, and an imported predicate has none.
pub fn refuse_folded_imports(schema: &Schema, nesting: &Nesting, families: &Families) -> Result<()> {
    let refusal = |imported: PredicateId, outer: PredicateId, span: Span| {
        let [imported, outer] = [imported, outer].map(|id| &schema.predicate(id).name);
        Err(Diagnostic::error(format!(
            "a proof of the imported `{imported}` cannot be folded into `{outer}`"
        ))
        .at(span, "")
        .help("`--recursion=pairing` checks it in the circuit")
        .into())
    };
    for outer in schema.own_predicates() {
        if let Some((inner, span)) = nesting.inner(outer).find(|(id, _)| schema.predicate(*id).imported) {
            return refusal(inner, outer, span);
        }
    }
    for outer in schema.own_predicates() {
        if let Some(&member) =
            families.of(outer).into_iter().flatten().find(|&&id| schema.predicate(id).imported)
        {
            return refusal(member, outer, schema.predicate(outer).span);
        }
    }
    Ok(())
}

pub struct Pairing {
    pub nesting: Nesting,
    /// Each predicate comes after those that it verifies.
    pub layers: Vec<Vec<PredicateId>>,
    imported: Keys,
    /// The folder of `--keys`. Without one, keys are development keys.
    pinned: Option<PathBuf>,
    /// By predicate. The run must prove with these very keys, which a cache might not give again.
    development: Vec<OnceCell<Rc<Key>>>,
    warned: Cell<bool>,
}

impl Pairing {
    pub fn new(schema: &Schema, nesting: Nesting, imported: Keys, pinned: Option<&Path>) -> Result<Self> {
        let (layers, development) =
            (nesting.layers(schema)?, schema.predicate_ids().map(|_| OnceCell::new()).collect());
        Ok(Self {
            nesting,
            layers,
            imported,
            pinned: pinned.map(Path::to_owned),
            development,
            warned: false.into(),
        })
    }

    /// The key of each predicate that `outer` verifies. Whether a pinned one is stale is for the key store to say.
    pub fn inner_keys(&self, projection: &Projection, outer: PredicateId, options: &Options) -> Result<Keys> {
        let schema = &projection.prove.schema;
        let key =
            |id: PredicateId| -> Result<VerifyingKey> {
                match (self.imported.get(&id), &self.pinned, self.development[id.index()].get()) {
                    (Some(key), ..) => Ok(key.clone()),
                    (_, Some(root), _) => Ok(KeyFolder::open(&root.join(&schema.predicate(id).name))?
                        .key_to_build_in(schema, id)?),
                    (.., Some(key)) => Ok(key.verifying().clone()),
                    _ => Ok(self
                        .develop(schema, id, &projection.compile(id, options)?.1.r1cs)?
                        .verifying()
                        .clone()),
                }
            };
        self.nesting.inner(outer).map(|(id, _)| Ok((id, key(id)?))).collect()
    }

    /// The development key for a predicate's circuit.
    pub fn develop(&self, schema: &Schema, id: PredicateId, r1cs: &R1cs) -> Result<&Key> {
        if !self.warned.replace(true) {
            Terminal.notice(DEVELOPMENT_NOTICE);
        }
        let key = Key::development(&schema.predicate(id).name, r1cs, &Cache::from_environment(), &Terminal)?;
        Ok(self.development[id.index()].get_or_init(|| key.into()))
    }

    pub fn development_keys(&self) -> impl Iterator<Item = (PredicateId, Rc<Key>)> {
        self.development
            .iter()
            .enumerate()
            .filter_map(|(index, key)| Some((PredicateId::new(index), key.get()?.clone())))
    }
}
