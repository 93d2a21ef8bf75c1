//! The keys of folded predicates. Each depends on the whole family, so they are all kept or all made anew.

use zksc_base::PredicateId;
use zksc_session::keys::{Keys, Pinnable, Pinned};
use zksc_session::recursion::keys;

use super::{Arguments, occupied, up_to_date, write};
use crate::error::{self, Result};
use crate::solver::KeyStore;
use crate::terminal::Terminal;

/// The circuits to pin, unless the keys that are there will do.
pub(super) fn plan(
    store: &KeyStore<'_>,
    members: &[PredicateId],
    arguments: &Arguments,
) -> Result<Option<Vec<(PredicateId, Pinned)>>> {
    for &id in members {
        if arguments.zkey.iter().any(|(name, _)| *name == store.program.schema().predicate(id).name) {
            store.program.projection.require_unfolded(id, ".zkey")?;
        }
    }
    if let Some(existing) = members.iter().map(|&id| store.path(id)).find(|path| path.exists()) {
        match intact(store, members) {
            Ok(()) => {
                members.iter().for_each(|&id| up_to_date(&store.path(id)));
                return Ok(None);
            }
            Err(mut error) if !arguments.force => {
                error.diagnostics.push(occupied(&existing));
                return Err(error);
            }
            Err(_) => {}
        }
    }
    error::gather(members.iter().map(|&id| Ok((id, store.program.pin(id)?)))).map(Some)
}

fn intact(store: &KeyStore<'_>, members: &[PredicateId]) -> Result<()> {
    let folders = error::gather(members.iter().map(|&id| Ok(store.open(id)?)))?;
    let family = store.family(members[0], members)?;
    let parameters = keys::derive_parameters(&family, &Terminal)?;
    members.iter().zip(&folders).try_for_each(|(&id, folder)| {
        store.parts(id, folder)?;
        Ok(folder.check_folded(store.program.schema(), id, &parameters)?)
    })
}

pub(super) fn carry_out(store: &KeyStore<'_>, members: &[(PredicateId, Pinned)], force: bool) -> Result<()> {
    let family = keys::family(members.iter().map(|(_, circuit)| &circuit.r1cs))?;
    let parameters = keys::derive_parameters(&family, &Terminal)?;
    members.iter().try_for_each(|(id, circuit)| {
        let verification = keys::verification_key(store.program.schema(), *id, &parameters);
        let keys = Keys { verification, files: vec![], pairing: None };
        write(store, *id, circuit, &keys, "a key for folding, which needs no ceremony", force)
    })
}
