//! One call of an entry point.
//!
//! The program runs to its end first, and its proofs are made afterwards, so that a caller that cannot block can hand
//! them to other workers. The program cannot tell: it sees only a proof's claim, the interpreter has found the predicate
//! true, and no result or printed proof leaves before every proof has been made and verified.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use ark_ff::UniformRand;
use rand::rngs::OsRng;
use zksc_base::host::ProofRequest;
use zksc_base::json::{self, Json};
use zksc_base::trace::Tracer;
use zksc_base::value::{Certificate, Evidence};
use zksc_base::{
    Diagnostic, Failure, FailureKind, Field, Host, PredicateId, Proof, Span, Type, Value, layout, show,
    signal,
};
use zksc_groth16::{self as groth16, ProvingKey};

use crate::load::{Circuit, Loaded};
use crate::{Error, ErrorKind, Event, folder};

pub type Observer<'a> = dyn Fn(Event<'_>) + Sync + 'a;

/// A call whose program has ended.
pub struct Call<'a> {
    /// The proofs that are still to be made, in the program's order.
    pub jobs: VecDeque<Job<'a>>,
    loaded: &'a Loaded,
    observer: &'a Observer<'a>,
    /// What was printed, from the first line that has a proof in it.
    held: Vec<(Type, Value)>,
    outcome: Result<(&'a Type, Value), Error>,
}

pub struct Job<'a> {
    pub predicate: &'a str,
    circuit: &'a Circuit,
    inputs: Vec<Field>,
    promised: Arc<Promised>,
}

#[derive(Debug, Default)]
struct Promised(OnceLock<groth16::Proof>);

impl Certificate for Promised {
    fn to_json(&self) -> Result<Json, String> {
        self.0.get().map(groth16::Proof::to_json).ok_or_else(|| "the proof has not been made yet".into())
    }
}

impl Job<'_> {
    pub fn key(&self) -> &ProvingKey {
        &self.circuit.key
    }

    pub fn witness(&self) -> Vec<Field> {
        self.circuit.recipe.run(&self.inputs)
    }

    /// The predicate is true, so only its keys can be at fault if there is no proof.
    pub fn fulfil(self, proof: Result<groth16::Proof, groth16::Error>) -> Result<(), Error> {
        let proof = proof.map_err(|error| unprovable(self.predicate, &error))?;
        self.promised.0.get_or_init(|| proof);
        Ok(())
    }
}

pub fn unprovable(predicate: &str, error: &groth16::Error) -> Error {
    Error::new(ErrorKind::Folder, format!("cannot prove with {}: {error}", folder::proving_key(predicate)))
}

impl<'a> Call<'a> {
    pub fn run(
        loaded: &'a Loaded,
        entry: &str,
        input: &Json,
        observer: &'a Observer<'a>,
    ) -> Result<Self, Error> {
        let program = &loaded.program;
        let offered =
            || program.entries().filter(|(name, _)| loaded.entries.iter().any(|known| known == name));
        let Some((_, id)) = offered().find(|(name, _)| *name == entry) else {
            let names: Vec<_> = offered().map(|(name, _)| format!("`{name}`")).collect();
            let (entry, names) = (show::brief(entry), names.join(", "));
            return Err(Error::new(
                ErrorKind::Input,
                format!("there is no entry point `{entry}`; there is {names}"),
            ));
        };
        let function = &program.functions[id.index()];
        let arguments =
            json::read_record(&program.schema, &function.parameters(), input).map_err(|error| {
                let diagnostic = Diagnostic::error(format!("cannot read the input of `{entry}`: {error}"))
                    .at(function.span, "the input has a key for each parameter");
                Error::located(ErrorKind::Input, &diagnostic, &loaded.sources)
            })?;

        let mut world = World { loaded, observer, jobs: VecDeque::new(), held: vec![] };
        let outcome = match zksc_reference::call(program, id, &arguments, &mut world) {
            Ok(value) => Ok((&function.result, value)),
            Err(failure) => {
                let is_refusal = matches!(failure.kind, FailureKind::Refused(_));
                let kind = if is_refusal { ErrorKind::Input } else { ErrorKind::Failure };
                let diagnostic = failure.to_diagnostic(&program.schema, &loaded.sources);
                Err(Error::located(kind, &diagnostic, &loaded.sources))
            }
        };
        if outcome.is_err() && world.held.is_empty() {
            world.jobs.clear();
        }
        Ok(Self { jobs: world.jobs, loaded, observer, held: world.held, outcome })
    }

    /// Takes a call whose jobs have all been fulfilled.
    pub fn finish(self) -> Result<Json, Error> {
        for (ty, value) in &self.held {
            (self.observer)(Event::Print(&line(self.loaded, ty, value)));
        }
        self.outcome.map(|(ty, value)| to_json(self.loaded, ty, &value))
    }
}

fn to_json(loaded: &Loaded, ty: &Type, value: &Value) -> Json {
    json::write_value(&loaded.program.schema, ty, value).expect("its proofs have been made")
}

fn line(loaded: &Loaded, ty: &Type, value: &Value) -> String {
    match (ty, value) {
        (Type::String, Value::String(text)) => text.clone(),
        _ => to_json(loaded, ty, value).to_string(),
    }
}

/// What the running program sees.
struct World<'a> {
    loaded: &'a Loaded,
    observer: &'a Observer<'a>,
    jobs: VecDeque<Job<'a>>,
    held: Vec<(Type, Value)>,
}

impl World<'_> {
    fn no_keys(&self, predicate: PredicateId, at: Span) -> Failure {
        let name = &self.loaded.program.schema.predicate(predicate).name;
        Failure::refused(format!("the built folder has no keys for `{name}`"), at)
    }
}

const NO_FILES: &str = "an embedded program has no files";

impl Host for World<'_> {
    fn print(&mut self, ty: &Type, value: &Value, _at: Span) -> Result<(), Failure> {
        if self.held.is_empty() && value.proofs().is_empty() {
            (self.observer)(Event::Print(&line(self.loaded, ty, value)));
        } else {
            self.held.push((ty.clone(), value.clone()));
        }
        Ok(())
    }

    fn log(&mut self, line: &str) {
        (self.observer)(Event::Log(line));
    }

    fn prove(&mut self, request: ProofRequest, at: Span) -> Result<Arc<Proof>, Failure> {
        let (schema, id) = (&self.loaded.program.schema, request.predicate);
        let circuit = self.loaded.circuit(id).ok_or_else(|| self.no_keys(id, at))?;
        let (predicate, promised) = (schema.predicate(id), Arc::<Promised>::default());
        let inputs = signal::scalars(schema, &circuit.signals, &request);
        self.jobs.push_back(Job { predicate: &predicate.name, circuit, inputs, promised: promised.clone() });
        let mut public = request.inputs;
        public.truncate(predicate.public_inputs().len());
        Ok(Arc::new(Proof::new(id, public, Evidence::Made(promised))))
    }

    fn verify(
        &mut self,
        proof: Option<&Proof>,
        predicate: PredicateId,
        public: &[Value],
        at: Span,
    ) -> Result<bool, Failure> {
        let Some(proof) = proof.filter(|proof| proof.predicate == predicate && proof.public == public) else {
            return Ok(false);
        };
        match &proof.evidence {
            Evidence::Symbolic => Ok(false),
            // It is this call's own, which fails unless the proof verifies once it is made.
            Evidence::Made(_) => Ok(true),
            Evidence::Loaded(json) => {
                let keys = self.loaded.keys[predicate.index()]
                    .as_ref()
                    .ok_or_else(|| self.no_keys(predicate, at))?;
                let signals = layout::public_scalars(&self.loaded.program.schema, proof);
                let evidence = groth16::Proof::from_json(json);
                Ok(evidence
                    .is_ok_and(|evidence| groth16::verify(&keys.verifying, &signals, &evidence).is_ok()))
            }
        }
    }

    fn load(&mut self, _ty: &Type, _path: &str, at: Span) -> Result<Value, Failure> {
        Err(Failure::refused(NO_FILES, at))
    }

    fn save(
        &mut self,
        _ty: &Type,
        _value: &Value,
        _path: &str,
        _secret: bool,
        at: Span,
    ) -> Result<(), Failure> {
        Err(Failure::refused(NO_FILES, at))
    }

    fn random_field(&mut self) -> Field {
        Field::rand(&mut OsRng)
    }

    fn tracer(&mut self) -> Option<&mut Tracer> {
        None
    }
}
