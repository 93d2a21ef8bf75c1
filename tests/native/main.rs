//! Native code against the reference interpreter, where its own design could go wrong.

mod arithmetic;
mod arrays;
mod proofs;
mod size;
mod wide;

use std::sync::{Arc, Weak};

use zksc::execute::{Engine, EngineKind};
use zksc::pipeline::Source;
use zksc_base::host::ProofRequest;
use zksc_base::limits::STACK_BYTES;
use zksc_base::trace::Tracer;
use zksc_base::value::{Certificate, Evidence};
use zksc_base::{Failure, Field, Host, PredicateId, Proof, SourceMap, Span, Type, Value};

/// Keeps what is printed, and watches the proofs that it makes.
#[derive(Default)]
struct Recorder {
    printed: Vec<Value>,
    proofs: Vec<Weak<Proof>>,
    most_proofs_alive: usize,
}

/// Makes a proof count as a real one.
#[derive(Debug)]
struct Heavy;

impl Certificate for Heavy {
    fn to_json(&self) -> Result<serde_json::Value, String> {
        Err("it is not a real proof".into())
    }
}

impl Host for Recorder {
    fn print(&mut self, _: &Type, value: &Value, _: Span) -> Result<(), Failure> {
        self.printed.push(value.clone());
        Ok(())
    }

    fn prove(&mut self, request: ProofRequest, _: Span) -> Result<Arc<Proof>, Failure> {
        let evidence = Evidence::Made(Arc::new(Heavy));
        let proof = Arc::new(Proof::new(request.predicate, request.inputs, evidence));
        self.proofs.retain(|proof| proof.strong_count() > 0);
        self.proofs.push(Arc::downgrade(&proof));
        self.most_proofs_alive = self.most_proofs_alive.max(self.proofs.len());
        Ok(proof)
    }

    fn verify(&mut self, _: Option<&Proof>, _: PredicateId, _: &[Value], at: Span) -> Result<bool, Failure> {
        Err(Failure::refused("these tests verify nothing", at))
    }

    fn load(&mut self, _: &Type, _: &str, at: Span) -> Result<Value, Failure> {
        Err(Failure::refused("these tests have no files", at))
    }

    fn save(&mut self, _: &Type, _: &Value, _: &str, _: bool, at: Span) -> Result<(), Failure> {
        Err(Failure::refused("these tests have no files", at))
    }

    fn random_field(&mut self) -> Field {
        unreachable!("these tests are deterministic")
    }

    fn tracer(&mut self) -> Option<&mut Tracer> {
        None
    }
}

/// Runs `main` on each list of arguments, requires both engines to do the same, and gives native code's runs.
fn agree(text: &str, inputs: &[Vec<Value>]) -> Vec<(Recorder, Result<(), Failure>)> {
    let compare = || {
        let mut sources = SourceMap::default();
        let file = sources.add("test.zks", text);
        let source = Source::analyse(&mut sources, file).unwrap_or_else(|error| panic!("{error:?}\n{text}"));
        let projection = source.project().unwrap();
        let engines = [EngineKind::Jit, EngineKind::Reference]
            .map(|kind| Engine::new(kind, &source, &projection, false).unwrap());
        let run = |arguments: &Vec<Value>| {
            let [native, reference] = engines.each_ref().map(|engine| {
                let mut host = Recorder::default();
                let outcome = engine.run(source.program.main.unwrap(), arguments, &mut host);
                (host, outcome)
            });
            let (seen, expected) = ((&native.0.printed, &native.1), (&reference.0.printed, &reference.1));
            assert_eq!(seen, expected, "on {arguments:?}\n{text}");
            native
        };
        inputs.iter().map(run).collect()
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, compare)
            .unwrap()
            .join()
            .unwrap()
    })
}
