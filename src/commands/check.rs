//! `zksc check`

use std::collections::HashSet;
use std::path::Path;

use zksc_audit::lints;
use zksc_base::{SourceMap, Span};
use zksc_frontend::tree::{Expr, ExprKind, Program};
use zksc_frontend::visit::{Node, Proofs, walk};

use crate::error::{self, Result};
use crate::pipeline::{Options, Source};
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
    warnings.iter().flatten().for_each(|warning| terminal::render(warning, source.sources));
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
