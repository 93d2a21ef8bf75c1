//! Which entry points an application gets, and which keys they need.

use std::collections::{BTreeMap, BTreeSet};

use zksc_base::{Diagnostic, Label, PredicateId, Span};
use zksc_frontend::tree::{Builtin, ExprKind, FunctionId};
use zksc_frontend::visit::{self, Node, Proofs};

use crate::error::{self, Result};
use crate::pipeline::{Projection, Source};
use crate::terminal;

pub struct Needs<'a> {
    pub entries: Vec<(&'a str, FunctionId)>,
    /// Each predicate that they use, and whether they prove it or only verify it.
    pub predicates: BTreeMap<PredicateId, bool>,
}

impl<'a> Needs<'a> {
    pub fn of(source: &'a Source<'_>, projection: &Projection) -> Result<Self> {
        let program = &source.program;
        if program.entries().next().is_none() {
            let diagnostic = Diagnostic::error("the program has no entry point for an application to call");
            return Err(diagnostic.help("`export` before a function makes it one").into());
        }
        let mut needs = Needs { entries: vec![], predicates: BTreeMap::new() };
        error::gather(program.entries().map(|(name, id)| {
            match uses(source, projection, id) {
                Ok(uses) => {
                    needs.entries.push((name, id));
                    uses.into_iter().for_each(|(id, proves)| *needs.predicates.entry(id).or_default() |= proves);
                }
                // Beside exports, `main` is often a program's way to be tried from the command line.
                Err((why, span)) if program.main == Some(id) && !program.exports.is_empty() => {
                    let warning = Diagnostic::warning(format!("`main` is left out: {why}")).at(span, "");
                    terminal::render(&warning, source.sources);
                }
                Err((why, span)) => {
                    return Err(Diagnostic::error(format!("`{name}` cannot be embedded: {why}"))
                        .at(span, "")
                        .also(program.functions[id.index()].span, "this entry point reaches it")
                        .help("an entry point takes its data as parameters, gives it as its result, and makes Groth16 proofs")
                        .into());
                }
            }
            Ok(())
        }))?;
        Ok(needs)
    }
}

/// Each proof (`true`) and `verify` that an entry point can reach, or the first thing that an application cannot do.
fn uses(
    source: &Source<'_>,
    projection: &Projection,
    entry: FunctionId,
) -> std::result::Result<Vec<(PredicateId, bool)>, (String, Span)> {
    let program = &source.program;
    let (mut seen, mut pending) = (BTreeSet::from([entry]), vec![entry]);
    let (mut uses, mut obstacles) = (vec![], vec![]);
    while let Some(function) = pending.pop() {
        visit::walk(&program.functions[function.index()].body, Proofs::Enter, &mut |node| {
            let Node::Expr(expr) = node else { return };
            let mut reach =
                |callees: &[FunctionId]| pending.extend(callees.iter().filter(|&&id| seen.insert(id)));
            match &expr.kind {
                ExprKind::Call(function, _) | ExprKind::DualCall { function, .. } => reach(&[*function]),
                ExprKind::Dispatch(method, _) => reach(&program.methods[method.index()].targets),
                ExprKind::Builtin(Builtin::Load | Builtin::Save { .. }, _) => {
                    obstacles.push(("it uses a file, and an embedded program has none".into(), expr.span));
                }
                ExprKind::Proof(block) => uses.push((block.predicate, true, expr.span)),
                ExprKind::Verify { predicate, .. } if expr.label.covers(Label::C) => {
                    uses.push((*predicate, false, expr.span));
                }
                _ => {}
            }
        });
    }
    let folded =
        uses.iter().filter(|(id, ..)| projection.families.of(*id).is_some()).map(|&(id, _, span)| {
            (
                format!(
                    "`{}` is folded, and only the `zksc` command can fold",
                    program.schema.predicate(id).name
                ),
                span,
            )
        });
    let checks_a_pairing =
        |id| projection.pairing.as_ref().is_some_and(|it| it.nesting.inner(id).next().is_some());
    let nested =
        uses.iter().filter(|&&(id, proves, _)| proves && checks_a_pairing(id)).map(|&(id, _, span)| {
            let name = &program.schema.predicate(id).name;
            (format!("`{name}` checks a pairing, and only the `zksc` command can prove that"), span)
        });
    match obstacles.into_iter().chain(folded).chain(nested).next() {
        Some(obstacle) => Err(obstacle),
        None => Ok(uses.into_iter().map(|(id, proves, _)| (id, proves)).collect()),
    }
}

pub fn keys_missing() -> Diagnostic {
    Diagnostic::error("the program has proofs, so it needs `--keys DIR`")
        .help("make them with `zksc setup FILE --keys DIR`")
}
