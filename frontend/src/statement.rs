//! What a predicate proves, for a reader: its inputs, its source with the side of each line, and what is left out.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use zksc_base::{FailureKind, Label, PredicateId, SourceMap, Span, Type};

use crate::tree::{Expr, ExprKind, Function, FunctionId, Program, Stmt, StmtKind};
use crate::visit::{Node, Proofs, walk};
use crate::{NativeCheck, library_module};

/// `checks` are the program's [`native_checks`](crate::native_checks).
pub fn statement(
    program: &Program,
    sources: &SourceMap,
    predicate: PredicateId,
    checks: &[NativeCheck],
) -> String {
    let (declared, block) = (program.schema.predicate(predicate), program.block(predicate).1);
    let mut lines = vec![format!("predicate {}", declared.name), String::new()];
    let (callees, witnesses) = reached(program, program.block(predicate).0, &block.body);

    lines.push("inputs, each held to its type:".into());
    for input in &declared.inputs {
        let origin = match (input.computed, input.free, &input.constant) {
            (true, true, _) => "computed, free",
            (true, ..) => "computed",
            (.., Some(_)) => "constant",
            _ => "given",
        };
        lines.push(input_line(
            program,
            if input.public { "public" } else { "secret" },
            origin,
            &input.ty,
            &input.name,
        ));
    }
    lines.extend(witnesses);

    lines.extend([String::new(), format!("body, at {}:", sources.locate(block.span))]);
    lines.extend(listing(sources, block.span, &block.body, None));
    let (mut library, mut shown) = (BTreeSet::new(), BTreeSet::new());
    for function in callees.into_iter().map(|id| &program.functions[id.index()]) {
        match library_module(sources, function.span.file) {
            Some(_) if function.name.starts_with('_') => {}
            Some(_) => _ = library.insert(function.source_name()),
            None if shown.insert(function.span) => {
                lines.extend([
                    String::new(),
                    format!("{}, at {}:", function.source_name(), sources.locate(function.span)),
                ]);
                let span = function.body.last().map_or(function.span, |last| function.span.to(last.span));
                lines.extend(listing(sources, span, &function.body, (!function.dual).then_some(Label::P)));
            }
            None => {}
        }
    }
    if !library.is_empty() {
        lines.extend([String::new(), format!("from the library: {}", Vec::from_iter(library).join(", "))]);
    }

    lines.push(String::new());
    let checks: Vec<_> = checks.iter().filter(|check| check.predicate == predicate).collect();
    lines.push(
        if checks.is_empty() {
            "no check is left to the compute side"
        } else {
            "checked by the compute side alone, and so not proved:"
        }
        .into(),
    );
    for check in checks {
        let what = match &check.kind {
            FailureKind::Assertion(Some(message)) | FailureKind::Fail(message) if !message.is_empty() => {
                format!("the assertion {message:?}")
            }
            FailureKind::Assertion(_) | FailureKind::Fail(_) => "an assertion".into(),
            kind => kind.checked_for().into(),
        };
        let inner = if check.span == check.site {
            String::new()
        } else {
            format!(", at {}", sources.locate(check.span))
        };
        let cause = if check.marked { "" } else { " (the proof could check this)" };
        lines.push(format!("  {}: {what}{inner}{cause}", sources.locate(check.site)));
    }
    lines.iter().map(|line| visible(line.trim_end()) + "\n").collect()
}

/// Characters that move the cursor or turn the text round could hide a line from the reader.
fn visible(line: &str) -> String {
    let is_unsafe = |c: char| {
        c.is_control() && c != '\t' || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    line.chars().map(|c| if is_unsafe(c) { c.escape_unicode().to_string() } else { c.into() }).collect()
}

fn input_line(program: &Program, secrecy: &str, origin: &str, ty: &Type, name: &str) -> String {
    let schema = &program.schema;
    let mut line = format!("  {secrecy}  {origin:14}  {} {name}", schema.type_name(ty));
    if let Type::Class(class) = *ty.innermost()
        && schema.class(class).descendants > 0
    {
        let names: Vec<_> = schema.family(class).map(|member| &schema.class(member).name[..]).collect();
        write!(line, ", of any class among {}", names.join(", ")).expect("a string takes any text");
    }
    line
}

/// The functions that the prove side can run, in the order in which they are met, and a line for each `witness`.
fn reached<'a>(
    program: &'a Program,
    holder: &'a Function,
    body: &'a [Stmt],
) -> (Vec<FunctionId>, Vec<String>) {
    let (mut functions, mut seen, mut witnesses) = (vec![], BTreeSet::new(), vec![]);
    let mut next = Some((holder, body));
    for position in 0.. {
        let Some((function, body)) = next else { break };
        let mut in_log = false;
        walk(body, Proofs::Skip, &mut |node| {
            if let Node::Stmt(stmt) = node {
                in_log = matches!(stmt.kind, StmtKind::Log(_));
            }
            let callees = match node {
                _ if in_log => return,
                Node::Stmt(Stmt { kind: StmtKind::Witness { local, free, .. }, .. }) => {
                    let local = &function.locals[local.index()];
                    let name = if position == 0 {
                        local.name.clone()
                    } else {
                        format!("{}, in {}", local.name, function.name)
                    };
                    return witnesses.push(input_line(
                        program,
                        "secret",
                        if *free { "witness, free" } else { "witness" },
                        &local.ty,
                        &name,
                    ));
                }
                Node::Expr(Expr { kind, label: Label::P | Label::CP, .. }) => match kind {
                    ExprKind::Call(function, _) | ExprKind::DualCall { function, .. } => {
                        std::slice::from_ref(function)
                    }
                    ExprKind::Dispatch(method, _) => &program.methods[method.index()].targets,
                    _ => return,
                },
                _ => return,
            };
            functions.extend(callees.iter().filter(|callee| seen.insert(**callee)));
        });
        next = functions
            .get(position)
            .map(|id: &FunctionId| &program.functions[id.index()])
            .map(|function| (function, &function.body[..]));
    }
    (functions, witnesses)
}

/// The lines of `span`, each with the labels of what runs on it. `uniform` stands for every label.
fn listing(sources: &SourceMap, span: Span, body: &[Stmt], uniform: Option<Label>) -> Vec<String> {
    let line_of = |offset| sources.position(Span { start: offset, ..span }).line;
    let mut sides = BTreeMap::<usize, Vec<Label>>::new();
    mark(body, &mut |span, label| {
        for line in line_of(span.start)..=line_of(span.end) {
            let (labels, label) = (sides.entry(line).or_default(), uniform.unwrap_or(label));
            labels.extend((!labels.contains(&label)).then_some(label));
        }
    });
    let (first, last) = (line_of(span.start), line_of(span.end));
    let numbered = sources.text(span.file).lines().zip(1..).skip(first - 1).take(last + 1 - first);
    let listed = numbered.map(|(text, number)| {
        let labels: Vec<_> = sides.get(&number).into_iter().flatten().map(Label::to_string).collect();
        format!("  {:7}{number:>4} | {text}", labels.join(","))
    });
    listed.collect()
}

fn mark(body: &[Stmt], visit: &mut impl FnMut(Span, Label)) {
    let mut next: Option<Span> = None;
    let written: Vec<_> = body
        .iter()
        .rev()
        .filter(|stmt| {
            // The compiler puts a native check that an input has been assigned before the statement that reads it.
            let is_probe = stmt.label == Label::C
                && !matches!(stmt.kind, StmtKind::Supply { .. })
                && next.is_some_and(|next| next.start <= stmt.span.start && stmt.span.end <= next.end);
            next = if is_probe { next } else { Some(stmt.span) };
            !is_probe
        })
        .collect();
    for stmt in written.into_iter().rev() {
        match &stmt.kind {
            StmtKind::If { condition, .. } | StmtKind::Switch { scrutinee: condition, .. } => {
                visit(condition.span, condition.label)
            }
            // A loop with no condition has one that spans all of it.
            StmtKind::Loop { condition, .. } => {
                visit(Span { end: condition.span.start, ..condition.span }, condition.label)
            }
            StmtKind::Witness { .. } => visit(stmt.span, Label::C),
            StmtKind::Log(_) => {}
            _ => visit(stmt.span, stmt.label),
        }
        stmt.bodies().into_iter().for_each(|inner| mark(inner, visit));
    }
}
