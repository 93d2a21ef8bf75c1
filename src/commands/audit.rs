//! `zksc audit`

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use zksc_base::host::ProofRequest;
use zksc_base::layout::{self, Leaf};
use zksc_base::trace::Tracer;
use zksc_base::{Diagnostic, Failure, Field, Host, PredicateId, Proof, Schema, SourceMap, Span, Type, Value};
use zksc_ir::circuit::Circuit;
use zksc_session::relation::Relation;
use zksc_session::{Backend, Session};

use super::input;
use crate::error::{self, Error, Exit, Result};
use crate::execute::{self, Engine, EngineKind};
use crate::pipeline::{Options, Source};
use crate::terminal;
use zksc_audit::{self as audit, Computed, Search};

#[derive(Debug, Args)]
pub struct Arguments {
    file: PathBuf,
    /// A JSON object with a key for each parameter of `main`; `-` reads standard input
    #[arg(long, value_name = "JSON_FILE")]
    input: Option<PathBuf>,
}

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    let source = Source::open(sources, &arguments.file)?;
    let (main, values) = input::entry(&source, arguments.input.as_deref())?;
    let (schema, projection) = (source.schema(), source.project()?);
    let relations = execute::relations(&source, &projection, options)?;
    let circuits = error::gather(schema.predicate_ids().map(|id| projection.unroll(id, options)))?;
    let engine = Engine::new(EngineKind::Jit, &source, &projection, false)?;

    let mut stdout = terminal::program_output();
    let mut auditor = Auditor {
        session: Session::new(schema, Backend::Mock(&relations), &mut stdout, &source.timings),
        source: &source,
        relations: &relations,
        circuits: &circuits,
        proofs: vec![0; circuits.len()],
        cut_short: 0,
        reported: HashSet::new(),
        findings: Vec::new(),
    };
    let outcome = engine.run(main, &values, &mut auditor);
    auditor.session.finish()?;
    terminal::show(&auditor.summary())?;
    let mut error = match outcome {
        Ok(()) if auditor.findings.is_empty() => return Ok(()),
        Ok(()) => Error { diagnostics: vec![], exit: Exit::Fault },
        Err(failure) => execute::report(&source, &failure),
    };
    error.diagnostics.splice(..0, auditor.findings);
    Err(error)
}

/// Hosts a run on the mock back end, and audits each proof as it is made.
struct Auditor<'a> {
    session: Session<'a>,
    source: &'a Source<'a>,
    relations: &'a [Relation<'a>],
    /// Unoptimised, by predicate.
    circuits: &'a [Circuit],
    /// How many proofs of each predicate were audited.
    proofs: Vec<usize>,
    cut_short: usize,
    /// The declarations that a finding has shown already.
    reported: HashSet<(PredicateId, Span)>,
    findings: Vec<Diagnostic>,
}

impl Auditor<'_> {
    fn audit(&mut self, request: &ProofRequest) {
        let (schema, id) = (self.source.schema(), request.predicate);
        let (circuit, relation) = (&self.circuits[id.index()], &self.relations[id.index()]);
        let computed = audit::computed_inputs(schema.predicate(id), circuit);
        let honest = relation.scalars(schema, request);
        let mut may_move = vec![false; honest.len()];
        let mut declaration = vec![schema.predicate(id).span; honest.len()];
        for Computed { input, scalars } in &computed {
            for (scalar, leaf) in scalars.clone().zip(layout::leaves(schema, &input.ty)) {
                // No other digest is known to have a proof behind it.
                (may_move[scalar], declaration[scalar]) = (leaf != Leaf::Proof, input.span);
            }
        }

        let mut search = Search::new(circuit, &honest, &may_move);
        while let Some(other) = search.next(|scalar| !self.reported.contains(&(id, declaration[scalar]))) {
            if relation.satisfy(&other, schema.predicate(id).span, &self.source.timings).is_ok() {
                let differs = |computed: &&Computed<'_>| {
                    honest[computed.scalars.clone()] != other[computed.scalars.clone()]
                };
                let moved: Vec<_> = computed.iter().filter(differs).collect();
                self.reported.extend(moved.iter().map(|computed| (id, computed.input.span)));
                self.findings.push(finding(schema, circuit, &moved, &honest, &other).note(format!(
                    "in proof {} of this predicate, both assignments satisfy all {} constraints with the same `with` inputs",
                    self.proofs[id.index()],
                    relation.r1cs.constraints()
                )).help("assert what tells them apart; if either will do, write `free` before the input's type"));
            }
        }
        self.cut_short += usize::from(search.ran_out());
        self.proofs[id.index()] += 1;
    }

    fn summary(&self) -> String {
        let count = |number: usize, noun| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
        let mut text = format!(
            "audited {}: {}\n",
            count(self.proofs.iter().sum(), "proof"),
            count(self.findings.len(), "finding")
        );
        for (predicate, _) in
            self.source.schema().predicates.iter().zip(&self.proofs).filter(|(_, made)| **made == 0)
        {
            text += &format!("`{}` was not audited, since this run made no proof of it\n", predicate.name);
        }
        if self.cut_short > 0 {
            text += &format!("the search reached its budget in {}\n", count(self.cut_short, "proof"));
        }
        if self.findings.is_empty() {
            text += "Finding nothing is not a proof of soundness: the audit tries only some values, near this run's.\n";
        }
        text
    }
}

fn finding(
    schema: &Schema,
    circuit: &Circuit,
    moved: &[&Computed<'_>],
    honest: &[Field],
    other: &[Field],
) -> Diagnostic {
    let names = audit::some_of(moved.iter().map(|computed| format!("`{}`", computed.input.name)));
    let mut diagnostic =
        Diagnostic::error(format!("`{}` also accepts other values of {names}", circuit.name));
    for computed in moved {
        let leaves = computed.scalars.clone().zip(layout::leaves(schema, &computed.input.ty));
        let changed: Vec<_> = leaves.filter(|(scalar, _)| honest[*scalar] != other[*scalar]).collect();
        let assignment = |values: &[Field]| {
            audit::some_of(changed.iter().map(|&(scalar, leaf)| {
                format!("{} = {}", computed.name(schema, scalar), show(values[scalar], leaf))
            }))
        };
        let (span, words) = (
            computed.input.span,
            format!("computed {}; also accepted {}", assignment(honest), assignment(other)),
        );
        diagnostic = if diagnostic.primary.is_none() {
            diagnostic.at(span, words)
        } else {
            diagnostic.also(span, words)
        };
    }
    diagnostic
}

fn show(value: Field, leaf: Leaf) -> String {
    match (leaf, layout::int_of_field(value)) {
        (Leaf::Bool, Some(bit)) => (bit == 1).to_string(),
        (Leaf::Int(_), Some(number)) => number.to_string(),
        (Leaf::Field, Some(number)) if number < 0 => format!("{value} (that is, {number})"),
        _ => value.to_string(),
    }
}

type Hosted<T> = std::result::Result<T, Failure>;

impl Host for Auditor<'_> {
    fn prove(&mut self, request: ProofRequest, at: Span) -> Hosted<Arc<Proof>> {
        let proof = self.session.prove(request.clone(), at)?;
        self.audit(&request);
        Ok(proof)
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

    fn save(&mut self, ty: &Type, value: &Value, path: &str, at: Span) -> Hosted<()> {
        self.session.save(ty, value, path, at)
    }

    fn random_field(&mut self) -> Field {
        self.session.random_field()
    }

    fn tracer(&mut self) -> Option<&mut Tracer> {
        None
    }
}
