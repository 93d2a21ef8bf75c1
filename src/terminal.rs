//! Standard output and standard error. Progress and colour appear only on a terminal.

use std::env;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use zksc_base::{Diagnostic, SourceMap};
use zksc_session::report::{Progress, Quiet, Reporter};

use crate::error::Result;

/// Shorter work would only make a bar flicker.
const PATIENCE: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);

/// Unlike `eprint!`, it does not panic when standard error is closed.
fn say(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn render(diagnostic: &Diagnostic, sources: &SourceMap) {
    let colour = io::stderr().is_terminal() && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    say(&diagnostic.render(sources, colour));
}

/// Writes a command's result. A reader that has seen enough and left is no error.
pub fn show(text: &str) -> Result<()> {
    write_result(|stdout| stdout.write_all(text.as_bytes()))
}

/// Writes a command's result in a binary format, which has no place on a terminal.
pub fn pipe(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    if io::stdout().is_terminal() {
        return Err(Diagnostic::error("the output is binary, and standard output is a terminal")
            .help("redirect it, or name a file with `-o`")
            .into());
    }
    write_result(fill)
}

fn write_result(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut stdout = BufWriter::new(io::stdout().lock());
    match fill(&mut stdout).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// For what a program prints: by lines on a terminal, else in large pieces.
pub fn program_output() -> Box<dyn Write> {
    let stdout = io::stdout();
    if stdout.is_terminal() { Box::new(stdout) } else { Box::new(BufWriter::new(stdout)) }
}

pub struct Terminal;

impl Reporter for Terminal {
    fn notice(&self, line: &str) {
        say(&format!("note: {line}\n"));
    }

    fn progress(&self, task: &str) -> Progress {
        if !io::stderr().is_terminal() {
            return Quiet.progress(task);
        }
        let started = Instant::now();
        let waiting = ProgressStyle::with_template("").expect("an empty template");
        let bar = ProgressBar::new(1000)
            .with_style(waiting)
            .with_finish(ProgressFinish::AndClear)
            .with_message(task.to_owned());
        let shown = OnceLock::new();
        Box::new(move |fraction| {
            if started.elapsed() >= PATIENCE {
                shown.get_or_init(|| {
                    bar.set_style(
                        ProgressStyle::with_template("{msg} {bar:30} {percent}% {elapsed}")
                            .expect("a fixed template"),
                    );
                    bar.enable_steady_tick(TICK);
                });
                bar.set_position((fraction * 1000.0) as u64);
            }
        })
    }
}
