//! Follows a run, and audits each proof as it is made.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use zksc_base::host::ProofRequest;
use zksc_base::trace::Tracer;
use zksc_base::{Failure, Field, Host, PredicateId, Proof, Span, Type, Value};
use zksc_frontend::tree::{FunctionId, Program};
use zksc_ir::circuit::Circuit;

use crate::choices;
use crate::report::{Found, Report, Shown, Verdict};
use crate::subject::{Constraints, Subject};

type Hosted<T> = Result<T, Failure>;

/// A program, with the unoptimised circuit and the constraints of each predicate.
pub struct Audit<'a, C> {
    pub program: &'a Program,
    /// An imported predicate has none.
    pub circuits: &'a BTreeMap<PredicateId, Circuit>,
    pub constraints: &'a [C],
}

impl<C: Constraints> Audit<'_, C> {
    /// Runs a function, hosted by `session`. `engine` must run the same one on the host that it is given. It is
    /// passed over for the interpreter if a check has left some proof, since only that can run a block twice.
    pub fn run(
        &self,
        function: FunctionId,
        arguments: &[Value],
        session: &mut dyn Host,
        engine: impl FnOnce(&mut dyn Host) -> Hosted<()>,
    ) -> (Report, Hosted<()>) {
        let Self { program, circuits, constraints } = *self;
        let subject = |(&id, circuit): (&PredicateId, _)| {
            (id, Subject::new(program, id, circuit, &constraints[id.index()]))
        };
        let subjects: BTreeMap<_, _> = circuits.iter().map(subject).collect();
        let auditor = RefCell::new(Auditor::default());
        auditor.borrow_mut().report.verdicts.resize(constraints.len(), vec![]);
        let mut host = Follower { session, subjects: &subjects, auditor: &auditor };
        let mut unmarked = zksc_frontend::native_checks(program);
        unmarked.retain(|check| !check.marked);
        let outcome = if unmarked.is_empty() {
            engine(&mut host)
        } else {
            zksc_reference::run_rehearsing(program, function, arguments, &mut host, &mut |id, rehearse| {
                let own = unmarked.iter().filter(|check| check.predicate == id).collect();
                let mut auditor = auditor.borrow_mut();
                let found = auditor.find_dropped_checks(&subjects[&id], own, rehearse);
                auditor.rehearsed.push(found);
            })
        };
        (auditor.into_inner().report, outcome)
    }
}

#[derive(Default)]
pub struct Auditor {
    pub report: Report,
    pub shown_findings: Shown,
    pub shown_warnings: Shown,
    pub shown_doubts: Shown,
    /// What was found before each block that is under way began, innermost last.
    rehearsed: Vec<Found>,
}

impl Auditor {
    /// How many proofs of the predicate came before the one at hand.
    pub fn ordinal(&self, subject: &Subject<'_>) -> usize {
        self.report.verdicts[subject.id.index()].len()
    }

    fn audit(&mut self, subject: &Subject<'_>, request: &ProofRequest) {
        let honest = subject.constraints.scalars(request);
        let mut found = self.rehearsed.pop().unwrap_or_default();
        let doubts = choices::in_doubt(subject, &honest);
        if !doubts.is_empty() {
            self.find_choices(subject, &honest, &doubts, &mut found);
        }
        self.find_untied(subject, &honest, &mut found);
        found.scalars.sort_unstable();
        found.scalars.dedup();
        let verdict = if !found.scalars.is_empty() {
            Verdict::Finding(subject.names(&found.scalars))
        } else if !doubts.is_empty() {
            self.note_doubts(subject, &doubts);
            Verdict::Undecided(subject.names(&doubts))
        } else {
            Verdict::Determined
        };
        self.report.cut_short += usize::from(found.cut_short);
        self.report.verdicts[subject.id.index()].push(verdict);
    }
}

/// Passes everything on to the session, and shows the auditor each proof.
struct Follower<'a> {
    session: &'a mut dyn Host,
    subjects: &'a BTreeMap<PredicateId, Subject<'a>>,
    auditor: &'a RefCell<Auditor>,
}

impl Host for Follower<'_> {
    fn prove(&mut self, request: ProofRequest, at: Span) -> Hosted<Arc<Proof>> {
        let proof = self.session.prove(request.clone(), at)?;
        self.auditor.borrow_mut().audit(&self.subjects[&request.predicate], &request);
        Ok(proof)
    }

    fn take_refused(&mut self) -> Option<ProofRequest> {
        self.session.take_refused()
    }

    fn log(&mut self, line: &str) {
        self.session.log(line);
    }

    fn print(&mut self, ty: &Type, value: &Value, at: Span) -> Hosted<()> {
        self.session.print(ty, value, at)
    }

    fn verify(
        &mut self,
        proof: Option<&Proof>,
        predicate: PredicateId,
        public: &[Value],
        at: Span,
    ) -> Hosted<bool> {
        self.session.verify(proof, predicate, public, at)
    }

    fn load(&mut self, ty: &Type, path: &str, at: Span) -> Hosted<Value> {
        self.session.load(ty, path, at)
    }

    fn save(&mut self, ty: &Type, value: &Value, path: &str, secret: bool, at: Span) -> Hosted<()> {
        self.session.save(ty, value, path, secret, at)
    }

    fn random_field(&mut self) -> Field {
        self.session.random_field()
    }

    fn tracer(&mut self) -> Option<&mut Tracer> {
        None
    }
}
