//! The front end on sources that are too large, or too many, to keep as files.

mod fingerprints;
mod limits;
mod mutation;

use zksc::pipeline::Source;
use zksc_base::SourceMap;
use zksc_base::limits::STACK_BYTES;

/// Runs on the stack that the command has.
fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(test).unwrap();
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}

/// The titles of the front end's errors. What it accepts must lower, and pass the IR's own checks of the label rules.
fn errors(text: &str) -> Vec<String> {
    let mut sources = SourceMap::default();
    let file = sources.add("generated.zks", text);
    let diagnostics = match Source::analyse(&mut sources, file) {
        Ok(source) => {
            if let Err(error) = source.project() {
                panic!("a later stage refused what the front end accepted: {:?}", error.diagnostics);
            }
            return vec![];
        }
        Err(error) => error.diagnostics,
    };
    assert!(diagnostics[0].primary.is_some(), "an error has no location: {diagnostics:?}");
    for (span, _) in
        diagnostics.iter().flat_map(|diagnostic| diagnostic.primary.iter().chain(&diagnostic.secondary))
    {
        assert!(
            sources.text(span.file).get(span.range()).is_some(),
            "a span is not in its file: {diagnostics:?}"
        );
    }
    diagnostics.into_iter().map(|diagnostic| diagnostic.title).collect()
}
