//! Runs one program on the reference interpreter and on the JIT, and compares all that can be observed.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::StdRng;
use zksc::error::Error;
use zksc::execute::{self, Engine, EngineKind};
use zksc::pipeline::{self, Projection, Source};
use zksc_base::host::ProofRequest;
use zksc_base::trace::Tracer;
use zksc_base::{Failure, FailureKind, Field, Host, PredicateId, Proof, SourceMap, Span, Type, Value};
use zksc_session::relation::Relation;
use zksc_session::{Backend, Session};

use crate::{logs, soundness, values};

/// Compiling costs far more than running, so each program gets several inputs.
const RUNS: usize = 6;

pub const REJECTED: &str = "the program is rejected";

pub struct Disagreement {
    /// The same for the same sort of fault, whatever the program.
    pub what: String,
    pub details: String,
}

impl Disagreement {
    pub fn new(what: impl Into<String>, details: String) -> Self {
        Self { what: what.into(), details }
    }
}

#[derive(Debug, Default)]
pub struct Counts {
    pub succeeded: usize,
    pub failed_on_compute_side: usize,
    pub failed_on_prove_side: usize,
    /// Inputs given straight to a circuit, by the reference interpreter's verdict on them.
    pub true_statements: usize,
    pub false_statements: usize,
}

impl Counts {
    pub fn add(&mut self, other: &Counts) {
        self.succeeded += other.succeeded;
        self.failed_on_compute_side += other.failed_on_compute_side;
        self.failed_on_prove_side += other.failed_on_prove_side;
        self.true_statements += other.true_statements;
        self.false_statements += other.false_statements;
    }

    /// Agreement would mean little if nearly every run ended the same way.
    pub fn assert_healthy_mix(&self) {
        let runs = self.succeeded + self.failed_on_compute_side + self.failed_on_prove_side;
        assert!(self.succeeded > runs / 3, "{self:?}");
        assert!(self.failed_on_compute_side.min(self.failed_on_prove_side) > runs / 10, "{self:?}");
        assert!(self.true_statements.min(self.false_statements) > runs / 2, "{self:?}");
    }
}

/// `plant` may damage the projection before it is used.
pub fn check(text: &str, seed: u64, plant: &dyn Fn(&mut Projection)) -> Result<Counts, Disagreement> {
    panic::catch_unwind(AssertUnwindSafe(|| compile_and_run(text, seed, plant))).unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        let message = message.or(payload.downcast_ref::<&str>().copied()).unwrap_or_default();
        Err(Disagreement::new(format!("a panic: {}", without_numbers(message)), message.into()))
    })
}

fn without_numbers(text: &str) -> String {
    text.chars().filter(|c| !c.is_ascii_digit()).take(80).collect()
}

fn compile_and_run(text: &str, seed: u64, plant: &dyn Fn(&mut Projection)) -> Result<Counts, Disagreement> {
    let mut sources = SourceMap::default();
    let file = sources.add("random.zks", text);
    let shown = sources.clone();
    let rejected = |error: Error| {
        let first = &error.diagnostics[0];
        let words = first.title.split('`').step_by(2).collect::<String>();
        Disagreement::new(format!("{REJECTED}: {}", without_numbers(&words)), first.render(&shown, false))
    };
    let source = Source::analyse(&mut sources, file).map_err(rejected)?;
    logs::check_they_change_nothing(&source, text)?;
    let mut projection = source.project().map_err(rejected)?;
    plant(&mut projection);
    let options = [0, 1, 2].map(pipeline::options);
    let levels = options.iter().map(|options| execute::relations(&source, &projection, options));
    let levels = levels.collect::<Result<Vec<_>, _>>().map_err(rejected)?;
    let engine = |kind, trace| Engine::new(kind, &source, &projection, trace).map_err(rejected);
    // Tracing changes the machine code, so some programs run without it, as a user's do.
    let traced = seed % 4 != 3;
    let subject = Subject {
        source: &source,
        reference: engine(EngineKind::Reference, traced)?,
        jit: engine(EngineKind::Jit, traced)?,
        traced,
        levels: &levels,
    };

    let (mut rng, mut counts, mut requests) = (StdRng::seed_from_u64(seed), Counts::default(), vec![]);
    for _ in 0..RUNS {
        requests.extend(subject.compare(&subject.arguments(&mut rng), &mut counts)?);
    }
    soundness::check(&source, &levels, requests, &mut rng, &mut counts)?;
    Ok(counts)
}

struct Subject<'a> {
    source: &'a Source<'a>,
    reference: Engine<'a>,
    jit: Engine<'a>,
    traced: bool,
    /// The relations at each `-O` level.
    levels: &'a [Vec<Relation<'a>>],
}

struct Observed {
    output: String,
    failure: Option<Failure>,
    trace: Option<String>,
    logged: Vec<String>,
    requests: Vec<ProofRequest>,
}

impl Subject<'_> {
    fn arguments(&self, rng: &mut StdRng) -> Vec<Value> {
        let program = &self.source.program;
        let main = &program.functions[program.main.expect("there is a `main`").index()];
        main.params
            .iter()
            .map(|param| values::any(rng, &program.schema, &main.locals[param.index()].ty))
            .collect()
    }

    fn observe(&self, engine: &Engine, backend: Backend, arguments: &[Value]) -> Observed {
        let (schema, mut output) = (self.source.schema(), vec![]);
        let mut session = Session::new(schema, backend, &mut output, &self.source.timings);
        session.tracer = self.traced.then(|| Tracer::new(schema.clone()));
        let mut host = Recorder { session, requests: vec![], logged: vec![] };
        let failure =
            engine.run(self.source.program.main.expect("there is a `main`"), arguments, &mut host).err();
        let Recorder { session, requests, logged } = host;
        let trace = session.tracer.map(|tracer| tracer.text().to_owned());
        Observed {
            output: String::from_utf8(output).expect("output is text"),
            failure,
            trace,
            logged,
            requests,
        }
    }

    /// Gives the proofs that the JIT asked for.
    fn compare(&self, arguments: &[Value], counts: &mut Counts) -> Result<Vec<ProofRequest>, Disagreement> {
        let expected = self.observe(&self.reference, Backend::None, arguments);
        match &expected.failure {
            None => counts.succeeded += 1,
            Some(Failure { predicate: None, .. }) => counts.failed_on_compute_side += 1,
            Some(_) => counts.failed_on_prove_side += 1,
        }

        let mut requests = vec![];
        for (level, relations) in self.levels.iter().enumerate() {
            let actual = self.observe(&self.jit, Backend::Mock(relations), arguments);
            if let Some((what, reference, jit)) = self.difference(&expected, &actual) {
                let details = format!("arguments: {arguments:?}\nreference: {reference}\njit:       {jit}");
                return Err(Disagreement::new(format!("{what} at -O{level}"), details));
            }
            requests = actual.requests;
        }
        Ok(requests)
    }

    fn difference(&self, expected: &Observed, actual: &Observed) -> Option<(String, String, String)> {
        let lines = |what: &str, expected: &str, actual: &str| {
            let pairs = expected.split('\n').zip(actual.split('\n'));
            let mut different = pairs.enumerate().filter(|(_, (expected, actual))| expected != actual);
            let (line, (expected, actual)) = different.next()?;
            Some((
                what.into(),
                format!("line {}: {expected}", line + 1),
                format!("line {}: {actual}", line + 1),
            ))
        };
        if expected.failure != actual.failure {
            let what = format!("{} against {}", sort_of(&expected.failure), sort_of(&actual.failure));
            return Some((
                what,
                describe(self.source, &expected.failure),
                describe(self.source, &actual.failure),
            ));
        }
        lines("output differs", &expected.output, &actual.output)
            .or_else(|| lines("trace differs", expected.trace.as_ref()?, actual.trace.as_ref()?))
            .or_else(|| {
                let shown = |observed: &Observed| observed.logged.join("\n");
                let differ = !logs::agree(&expected.logged, &actual.logged);
                differ.then(|| ("logs differ".into(), shown(expected), shown(actual)))
            })
    }
}

fn sort_of(failure: &Option<Failure>) -> &'static str {
    match failure {
        None => "success",
        Some(Failure { kind: FailureKind::Refused(_), .. }) => "a refusal",
        Some(Failure { predicate: None, .. }) => "a compute-side failure",
        Some(_) => "a prove-side failure",
    }
}

pub fn describe(source: &Source, failure: &Option<Failure>) -> String {
    let render = |failure: &Failure| {
        failure.to_diagnostic(source.schema(), source.sources).render(source.sources, false)
    };
    failure.as_ref().map_or("success".into(), render)
}

/// A session that keeps a copy of each request for a proof, and each line that is logged.
struct Recorder<'a> {
    session: Session<'a>,
    logged: Vec<String>,
    requests: Vec<ProofRequest>,
}

impl Host for Recorder<'_> {
    fn prove(&mut self, request: ProofRequest, at: Span) -> Result<Arc<Proof>, Failure> {
        self.requests.push(request.clone());
        self.session.prove(request, at)
    }

    fn take_refused(&mut self) -> Option<ProofRequest> {
        self.session.take_refused()
    }

    fn log(&mut self, line: &str) {
        self.logged.push(line.into());
    }

    fn print(&mut self, ty: &Type, value: &Value, at: Span) -> Result<(), Failure> {
        self.session.print(ty, value, at)
    }

    fn verify(
        &mut self,
        proof: Option<&Proof>,
        id: PredicateId,
        public: &[Value],
        at: Span,
    ) -> Result<bool, Failure> {
        self.session.verify(proof, id, public, at)
    }

    fn load(&mut self, ty: &Type, path: &str, at: Span) -> Result<Value, Failure> {
        self.session.load(ty, path, at)
    }

    fn save(&mut self, ty: &Type, value: &Value, path: &str, secret: bool, at: Span) -> Result<(), Failure> {
        self.session.save(ty, value, path, secret, at)
    }

    fn random_field(&mut self) -> Field {
        self.session.random_field()
    }

    fn tracer(&mut self) -> Option<&mut Tracer> {
        self.session.tracer()
    }
}
