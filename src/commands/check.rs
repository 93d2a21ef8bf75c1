//! `zksc check`

use std::collections::HashSet;
use std::path::Path;

use zksc_audit::lints;
use zksc_base::layout::{self, Leaf};
use zksc_base::schema::Input;
use zksc_base::{Diagnostic, Recursion, SourceMap, Span};
use zksc_frontend::tree::{Expr, ExprKind, Program, Stmt, StmtKind};
use zksc_frontend::visit::{Node, Proofs, walk};
use zksc_passes::nest;

use crate::error::{self, Result};
use crate::pipeline::{Options, Projection, Source};
use crate::terminal;

pub fn run(sources: &mut SourceMap, file: &Path, options: &Options) -> Result<()> {
    let source = Source::open(sources, file)?;
    let (program, projection) = (&source.program, source.project_on_trust()?);
    let verifications = verifications(program);
    let warnings = error::gather(source.schema().own_predicates().map(|id| {
        let plain = projection.unroll(id, options)?;
        let system = projection.finish(id, plain.clone(), options)?.1.r1cs;
        let compile = |changed| Some(projection.finish(id, changed, options).ok()?.1.r1cs);
        let holder = program.block(id).0;
        let must_fail = program
            .tests
            .iter()
            .any(|test| test.must_fail && program.functions[test.function.index()].span == holder.span);
        // Whatever follows a certain failure is missing from the circuit, so it would mislead the other warnings.
        if let Some(warning) = lints::impossible(&plain, &system, &compile) {
            return Ok(Vec::from_iter((!must_fail).then_some(warning)));
        }
        let mut warnings = lints::unchecked_inputs(source.schema(), id, &plain, &verifications);
        warnings.extend(lints::costly_hint(&plain, &program.hint_work, system.constraints(), &compile));
        Ok(warnings)
    }))?;
    let deniable = (source.sources.recursion == Recursion::Pairing).then(|| deniable(program, &projection));
    warnings.iter().chain(&deniable).flatten().for_each(|warning| terminal::render(warning, source.sources));
    Ok(())
}

fn verifications(program: &Program) -> HashSet<Span> {
    let mut spans = HashSet::new();
    for function in &program.functions {
        walk(&function.body, Proofs::Enter, &mut |node| {
            if let Node::Expr(Expr { kind: ExprKind::Verify { .. }, span, .. }) = node {
                spans.insert(*span);
            }
        });
    }
    spans
}

/// A public proof shows only its digest, so with pairings the prover can pass it off as a wrong proof of that claim. That
/// gains nothing where the result is only asserted.
fn deniable(program: &Program, projection: &Projection) -> Vec<Diagnostic> {
    let mut asserted = HashSet::new();
    for function in &program.functions {
        walk(&function.body, Proofs::Enter, &mut |node| {
            let Node::Stmt(Stmt { kind: StmtKind::Assert { condition, .. }, .. }) = node else { return };
            let mut parts = vec![condition];
            while let Some(part) = parts.pop() {
                match &part.kind {
                    ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                        parts.extend([&**left, &**right])
                    }
                    _ => _ = asserted.insert(part.span),
                }
            }
        });
    }
    let (schema, nesting) = (&program.schema, nest::nest(&projection.prove));
    let warning = |id| {
        let is_proof = |input: &&Input| layout::leaves(schema, &input.ty).contains(&Leaf::Proof);
        let public = schema.predicate(id).public_inputs().iter().find(is_proof)?;
        let span = nesting.places(id).find(|span| !asserted.contains(span))?;
        let warning =
            Diagnostic::warning("the prover can make this `verify` false, even of a valid public proof")
                .at(span, "")
                .also(public.span, "a verifier sees only its claim, and not whether it was valid")
                .help("assert the result, or rely on it only where it is true");
        Some(warning)
    };
    schema.own_predicates().filter_map(warning).collect()
}
