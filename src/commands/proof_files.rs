//! `zksc prove`, `zksc verify` and `zksc calldata`, which work on files alone and need no source.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use zksc_base::Diagnostic;
use zksc_base::json::Json;
use zksc_groth16::{self as groth16, Document, ProvingKey};
use zksc_r1cs::wtns;
use zksc_session::files::{self, Access};
use zksc_session::recursion::{self, Verdict};
use zksc_session::report::Reporter;

use crate::error::{Error, Result};
use crate::terminal::{self, Terminal};

#[derive(Debug, Args)]
pub struct Prove {
    /// A Groth16 .zkey, ours or snarkjs's
    key: PathBuf,
    /// A .wtns file
    witness: PathBuf,
    /// Where the proof goes
    proof: PathBuf,
    /// Where its public signals go
    public: PathBuf,
}

#[derive(Debug, Args)]
pub struct Verify {
    /// verification_key.json
    key: PathBuf,
    #[command(flatten)]
    statement: Statement,
}

#[derive(Debug, Args)]
pub struct Statement {
    /// public.json
    public: PathBuf,
    /// proof.json
    proof: PathBuf,
}

pub fn prove(arguments: &Prove) -> Result<()> {
    files::keep_apart([&arguments.key, &arguments.witness], [&arguments.proof, &arguments.public])?;
    let key = ProvingKey::open(files::open(&arguments.key)?)
        .map_err(|error| files::unreadable(&arguments.key, error))?;
    let witness = wtns::read(&files::read(&arguments.witness)?)
        .map_err(|error| files::unreadable(&arguments.witness, error))?;
    let proof = groth16::prove(&key, &witness, &Terminal.progress("proving"))
        .map_err(|error| report(error, |_| &arguments.key))?;
    files::write_json(
        &arguments.public,
        Access::Usual,
        &groth16::public_to_json(&witness[1..=key.verifying_key().public()]),
    )?;
    Ok(files::write_json(&arguments.proof, Access::Usual, &proof.to_json())?)
}

pub fn verify(Verify { key, statement }: &Verify) -> Result<()> {
    let (key_json, public, proof) =
        (read_document(key)?, read_document(&statement.public)?, read_document(&statement.proof)?);
    if recursion::is_folded(&key_json) {
        let public =
            groth16::public_from_json(&public).map_err(|error| report(error, |_| &statement.public))?;
        return match recursion::verify_files(&key_json, &public, &proof) {
            Verdict::Accepted => terminal::show("OK\n"),
            Verdict::Rejected(why) => Err(report(groth16::Error::Rejected(why), |_| key)),
            Verdict::BadKey(why) => Err(files::unreadable(key, why).into()),
            Verdict::BadProof(why) => Err(files::unreadable(&statement.proof, why).into()),
        };
    }
    groth16::verify_json(&key_json, &public, &proof).map_err(|error| {
        report(error, |document| if document == Document::Key { key } else { statement.path(document) })
    })?;
    terminal::show("OK\n")
}

pub fn calldata(statement: &Statement) -> Result<()> {
    let (public, proof) = (read_document(&statement.public)?, read_document(&statement.proof)?);
    if recursion::is_folded(&proof) {
        let why = "it is a folded proof, and the Solidity verifiers check only Groth16 proofs";
        return Err(files::unreadable(&statement.proof, why).into());
    }
    let blame = |error| report(error, |document| statement.path(document));
    let public = groth16::public_from_json(&public).map_err(blame)?;
    terminal::show(&(groth16::calldata(&public, &groth16::Proof::from_json(&proof).map_err(blame)?) + "\n"))
}

/// JSON, with advice for one of the binary files that are easily given in its place.
fn read_document(path: &Path) -> Result<Json> {
    files::read_json(path).map_err(|why| {
        let mut magic = [0; 4];
        let _ = files::open(path).map(|mut file| file.read_exact(&mut magic));
        let (kind, help) = match &magic {
            b"zkey" => (
                "a proving key (.zkey)",
                "a verifier takes verification_key.json: `zksc setup` writes it beside circuit.zkey, and `snarkjs \
                 zkey export verificationkey` makes it from any .zkey",
            ),
            b"wtns" => ("a witness (.wtns)", "`zksc prove` makes proof.json and public.json from it"),
            _ => return why.into(),
        };
        Diagnostic::error(files::unreadable(path, format!("it is {kind}, not JSON"))).help(help).into()
    })
}

impl Statement {
    fn path(&self, document: Document) -> &Path {
        if document == Document::Public { &self.public } else { &self.proof }
    }
}

fn report<'a>(error: groth16::Error, path: impl Fn(Document) -> &'a Path) -> Error {
    match &error {
        groth16::Error::Malformed { document, .. } => files::unreadable(path(*document), &error).into(),
        _ if error.is_rejection() => Error::fault(Diagnostic::error(error.to_string())),
        _ => error.to_string().into(),
    }
}
