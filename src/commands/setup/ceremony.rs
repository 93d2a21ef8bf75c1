//! Adopts the keys of ceremonies.

use std::path::Path;

use zksc_base::{Diagnostic, PredicateId, SourceMap, digest};
use zksc_groth16::{self as groth16, Adoption, Contribution, PowersOfTau, ProvingKey};
use zksc_r1cs::R1cs;
use zksc_session::files;
use zksc_session::keys::{KeyFolder, Pinnable, Pinned};
use zksc_session::report::{Reporter, busy};

use super::Job;
use crate::error::Result;
use crate::solver::KeyStore;
use crate::terminal::{self, Terminal};

/// A key that has passed.
pub struct Adopted {
    pub key: ProvingKey,
    contributions: Vec<Contribution>,
    /// What is left in doubt, if there were no powers of tau to check it against.
    doubt: Option<Adoption>,
}

/// The key in `file`, and the circuit that it is for: the `pinned` one, or else the source's.
pub fn adopt(
    store: &KeyStore<'_>,
    predicate: PredicateId,
    file: &Path,
    ptau: Option<&Path>,
    pinned: Option<Pinned>,
) -> Result<(Pinned, Adopted)> {
    let name = &store.program.schema().predicate(predicate).name;
    let against = ptau.map(|ptau| format!(" with {}", ptau.display())).unwrap_or_default();
    let refusal = |why| format!("cannot adopt {}{against} for `{name}`: {why}", file.display());
    let key = ProvingKey::open(files::open(file)?).map_err(|error| files::unreadable(file, error))?;
    let open = |path| PowersOfTau::open(files::open(path)?).map_err(|error| files::unreadable(path, error));
    let mut powers = ptau.map(open).transpose()?;
    let contributions = groth16::check_secrets(&key).map_err(refusal)?;
    let mut check = |r1cs: &R1cs| {
        busy(&Terminal, &format!("checking the key for {name}"), || match &mut powers {
            Some(powers) => groth16::check_ceremony(&key, r1cs, powers).map(|()| None),
            None => groth16::check_key_matches(&key, r1cs).map(Some),
        })
    };
    // The ceremony may have begun from the pinned circuit, under a release that optimised differently.
    let (verdict, circuit) = match pinned.map(|circuit| (check(&circuit.r1cs), circuit)) {
        None | Some((Err(groth16::Error::OtherCircuit(_)), _)) => {
            let circuit = store.program.pin(predicate)?;
            (check(&circuit.r1cs), circuit)
        }
        Some(checked) => checked,
    };
    Ok((circuit, Adopted { key, contributions, doubt: verdict.map_err(refusal)? }))
}

/// Refuses a key that another predicate has, or is about to be given.
pub(super) fn keep_apart(store: &KeyStore<'_>, jobs: &[Job]) -> Result<()> {
    let schema = store.program.schema();
    let adopted: Vec<_> =
        jobs.iter().filter_map(|job| Some((job.predicate, &job.adopted.as_ref()?.key))).collect();
    let check = |other: PredicateId, theirs: &ProvingKey| {
        let Some((id, _)) =
            adopted.iter().find(|(id, key)| *id != other && groth16::share_secrets(key, theirs))
        else {
            return Ok(());
        };
        let [name, other] = [*id, other].map(|id| &schema.predicate(id).name);
        Err(Diagnostic::error(format!("`{name}` and `{other}` cannot share a key"))
            .note("a proof of one would then serve as a proof of the other")
            .help("give each a contribution of its own, with `snarkjs zkey contribute`"))
    };
    adopted.iter().try_for_each(|(id, key)| check(*id, key))?;
    let is_kept = |id: &PredicateId| jobs.iter().all(|job| job.predicate != *id);
    for id in schema.predicate_ids().filter(|id| !adopted.is_empty() && is_kept(id)) {
        if let Ok(key) = KeyFolder::open(&store.path(id)).and_then(|folder| folder.groth16()) {
            check(id, &key)?;
        }
    }
    Ok(())
}

impl Adopted {
    /// Lists the contributions of a key that was checked in full, and else says what was not checked.
    pub fn report(&self, name: &str) {
        let Some(Adoption { partly_compared }) = self.doubt else {
            return (1..).zip(&self.contributions).for_each(|(number, one)| list(name, number, one));
        };
        let mut warning = Diagnostic::warning(format!("the key for `{name}` was checked only in part"))
            .note("whoever made it could have used secrets of their own in place of the powers of tau");
        if partly_compared > 0 {
            warning = warning.note(format!(
                "it could be weaker than the circuit in up to {partly_compared} of the constraints, which are \
                 linear, repeated or too entangled to compare"
            ));
        }
        let warning =
            warning.help("add `--ptau FILE`, with the ceremony's powers of tau, to check all of it");
        terminal::render(&warning, &SourceMap::default());
    }
}

fn list(predicate: &str, number: usize, contribution: &Contribution) {
    let name =
        if contribution.name.is_empty() { String::new() } else { format!(", {:?}", contribution.name) };
    let beacon = contribution.beacon().map(|(value, exponent)| {
        format!(", from the beacon {} hashed 2^{exponent} times", digest::hex(value))
    });
    // In groups, as snarkjs shows it to the contributor.
    let hash: Vec<_> = contribution.hash().chunks(4).map(digest::hex).collect();
    Terminal.notice(&format!(
        "contribution {number} to `{predicate}`{name}{}: {}",
        beacon.unwrap_or_default(),
        hash.join(" ")
    ));
}
