//! What `run` and `test` share: the choice of engine, back end and keys.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use zksc_session::Backend;
use zksc_session::cache::Cache;
use zksc_session::real::Prover;
use zksc_session::recursion::Linking;
use zksc_session::timings::Phase;

use crate::error::{self, Result};
use crate::execute::{Engine, EngineKind};
use crate::pipeline::{Options, Source};
use crate::solver::Predicates;
use crate::terminal::Terminal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum BackendKind {
    /// Real proofs: Groth16, or folding for recursive predicates
    Real,
    /// Build each witness and check every constraint; proofs are symbolic, but for those that a pairing checks
    Mock,
    /// The compute projection alone; predicates are not evaluated
    None,
}

#[derive(Debug, Args)]
pub struct Arguments {
    /// How proofs are made [default: real for `run`, mock for `test`]
    #[arg(long)]
    backend: Option<BackendKind>,
    /// What runs the program
    #[arg(long, default_value = "jit")]
    engine: EngineKind,
    /// Use the keys and circuits from `zksc setup`, in place of development keys
    #[arg(long, value_name = "DIR")]
    keys: Option<PathBuf>,
    /// Let written folded proofs show that they share a history, which saves folding it again for each
    #[arg(long)]
    linkable: bool,
}

impl Arguments {
    pub fn backend(&self, default: BackendKind) -> Result<BackendKind> {
        match (self.engine, self.backend) {
            (EngineKind::Reference, Some(BackendKind::Real)) => {
                Err("the reference engine makes only symbolic proofs; leave out `--backend=real`"
                    .to_owned()
                    .into())
            }
            (EngineKind::Reference, _) => Ok(BackendKind::None),
            (EngineKind::Jit, backend) => Ok(backend.unwrap_or(default)),
        }
    }

    /// Compiles all that is needed, so that no error in the source or the keys comes after the program has started.
    pub fn prepare<T>(
        &self,
        source: &Source<'_>,
        options: &Options,
        backend: BackendKind,
        trace: bool,
        work: impl for<'a> FnOnce(&Engine<'a>, Backend<'a>) -> Result<T>,
    ) -> Result<T> {
        let projection = match backend {
            BackendKind::None => source.project_on_trust()?,
            _ => source.project_with(self.keys.as_deref())?,
        };
        let engine = Engine::new(self.engine, source, &projection, trace)?;
        if backend == BackendKind::None {
            if self.keys.is_some() {
                return Err("`--keys` needs the JIT engine with the real or the mock back end"
                    .to_owned()
                    .into());
            }
            // Only unrolling shows whether the prove side's loops are bounded.
            let unrolled = source
                .schema()
                .own_predicates()
                .map(|id| projection.seal(id, projection.unroll(id, options)?).map(drop));
            source.timings.measure(Phase::Circuit, || error::gather(unrolled))?;
            return work(&engine, Backend::None);
        }
        let (relations, folders) =
            Predicates { source, projection: &projection, options }.relations(self.keys.as_deref())?;
        if backend == BackendKind::Mock && projection.pairing.is_none() {
            return work(&engine, Backend::Mock(&relations));
        }
        let cache = Cache::from_environment();
        let mut prover = Prover::new(source.schema(), &relations, cache, &Terminal, &source.timings);
        if self.linkable {
            prover.folding.linking = Linking::Allowed;
        }
        if let Some(pairing) = &projection.pairing {
            pairing.development_keys().for_each(|(id, key)| prover.keep(id, key));
            // The constraints of a pairing check hold only of a real proof.
            let inner =
                || source.schema().predicate_ids().filter(|&id| pairing.nesting.is_inner(id)).collect();
            prover.only = (backend == BackendKind::Mock).then(inner);
        }
        prover.pin(&folders)?;
        work(&engine, Backend::Real(&relations, &prover))
    }
}
