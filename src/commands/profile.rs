//! `zksc profile`

use std::collections::HashMap;
use std::fmt::Write;
use std::path::PathBuf;

use clap::Args;
use inferno::flamegraph;
use zksc_base::{SourceMap, Span};
use zksc_ir::circuit::{Circuit, Origin, OriginId, POSEIDON};
use zksc_session::files::{self, Access};

use crate::error::{self, Result};
use crate::pipeline::{Options, Source};
use crate::terminal;

/// How much of a source line the table shows.
const EXCERPT: usize = 64;

#[derive(Debug, Args)]
pub struct Arguments {
    file: PathBuf,
    /// Only this predicate
    #[arg(long, value_name = "NAME")]
    predicate: Option<String>,
    /// Also draw a flame graph of the calls
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

/// Constraints that have one chain of calls, outermost first.
type Stack<'a> = (Vec<&'a Origin>, usize);

pub fn run(sources: &mut SourceMap, arguments: &Arguments, options: &Options) -> Result<()> {
    files::keep_apart([&arguments.file], &arguments.svg)?;
    let source = Source::open(sources, &arguments.file)?;
    source.require_predicates()?;
    let (predicates, projection) = (source.select(arguments.predicate.as_deref())?, source.project()?);
    let (mut tables, mut folded) = (Vec::new(), Vec::new());
    for (circuit, compiled) in error::gather(predicates.iter().map(|&id| projection.compile(id, options)))? {
        let stacks: Vec<Stack<'_>> = compiled
            .attribution()
            .into_iter()
            .map(|(origins, count)| (calls(&circuit, &origins), count))
            .collect();
        tables.push(report(source.sources, &circuit.name, compiled.r1cs.constraints(), &stacks));
        folded.extend(stacks.iter().map(|stack| fold(source.sources, stack)));
    }
    if let Some(path) = &arguments.svg {
        files::write_bytes(path, Access::Usual, &draw(&folded)?)?;
    }
    terminal::show(&tables.join("\n"))
}

fn calls<'a>(circuit: &'a Circuit, origins: &[OriginId]) -> Vec<&'a Origin> {
    let origin = |id: OriginId| &circuit.origins[id.index()];
    let outward = |&id| std::iter::successors(Some(origin(id)), move |inner| inner.caller.map(origin));
    let mut chain: Vec<_> = origins.iter().rev().flat_map(outward).collect();
    chain.reverse();
    chain
}

fn report(sources: &SourceMap, predicate: &str, total: usize, stacks: &[Stack<'_>]) -> String {
    let function = |chain: &[&Origin]| chain.last().map_or(predicate, |origin| &origin.function).to_owned();
    // What the library spends is charged to the user's line that calls it.
    let line = |chain: &[&Origin]| {
        let own = |origin: &&&Origin| {
            origin.function != POSEIDON && zksc_frontend::library_module(sources, origin.span.file).is_none()
        };
        chain.iter().rfind(own).map_or_else(String::new, |origin| excerpt(sources, origin.span))
    };
    format!(
        "{predicate}: {total} constraints\n\n{}\n{}",
        table("function", stacks, total, function),
        table("line", stacks, total, line)
    )
}

fn table(heading: &str, stacks: &[Stack<'_>], total: usize, key: impl Fn(&[&Origin]) -> String) -> String {
    let mut sums: HashMap<String, usize> = HashMap::new();
    stacks.iter().for_each(|(chain, count)| *sums.entry(key(chain)).or_default() += count);
    let mut rows: Vec<_> = sums.into_iter().filter(|(_, count)| *count > 0).collect();
    rows.sort_by(|(name, count), (other_name, other_count)| {
        other_count.cmp(count).then(name.cmp(other_name))
    });
    rows.iter().fold(format!("constraints   share  {heading}\n"), |mut text, (name, count)| {
        let _ = writeln!(text, "{count:>11}  {:>5.1}%  {name}", 100.0 * *count as f64 / total as f64);
        text
    })
}

fn line_of(sources: &SourceMap, span: Span) -> String {
    format!("{}:{}", sources.name(span.file), sources.position(span).line)
}

fn excerpt(sources: &SourceMap, span: Span) -> String {
    let (before, after) = sources.text(span.file).split_at(span.start as usize);
    let line = sources.text(span.file)
        [before.rfind('\n').map_or(0, |end| end + 1)..before.len() + after.find('\n').unwrap_or(after.len())]
        .trim();
    let cut = line
        .char_indices()
        .nth(EXCERPT)
        .map_or_else(|| line.to_owned(), |(end, _)| format!("{}...", &line[..end]));
    format!("{}  {cut}", line_of(sources, span))
}

/// One line of the flame graph's input, in which a semicolon would end a frame.
fn fold(sources: &SourceMap, (chain, count): &Stack<'_>) -> String {
    let frame = |origin: &&Origin| match &*origin.function {
        POSEIDON => POSEIDON.to_owned(),
        function => format!("{function} at {}", line_of(sources, origin.span))
            .replace(|c: char| c == ';' || c.is_control(), " "),
    };
    format!("{} {count}", chain.iter().map(frame).collect::<Vec<_>>().join(";"))
}

fn draw(folded: &[String]) -> std::result::Result<Vec<u8>, String> {
    if folded.is_empty() {
        return Err("there are no constraints to draw".into());
    }
    let mut style = flamegraph::Options::default();
    (style.title, style.count_name) = ("Constraints".into(), "constraints".into());
    (style.deterministic, style.min_width, style.image_width) = (true, 0.0, Some(1200));
    let mut svg = Vec::new();
    flamegraph::from_lines(&mut style, folded.iter().map(String::as_str), &mut svg)
        .map_err(|error| error.to_string())?;
    Ok(svg)
}
