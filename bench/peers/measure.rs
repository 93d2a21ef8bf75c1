//! The time and peak memory of whole processes.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use zksc_lit_tests::process::Finish;

/// A command is repeated until it has had this many runs or seconds.
const RUNS: usize = 7;
const SECONDS: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub seconds: f64,
    pub mebibytes: Option<f64>,
}

impl Cost {
    pub fn of_seconds(seconds: f64) -> Self {
        Self { seconds, mebibytes: None }
    }

    /// One process after the other.
    pub fn then(self, next: Cost) -> Self {
        let mebibytes = self.mebibytes.zip(next.mebibytes).map(|(first, second)| first.max(second));
        Self { seconds: self.seconds + next.seconds, mebibytes }
    }
}

/// A command that runs in `folder`, and keeps its development keys there.
pub fn command(folder: &Path, program: impl AsRef<OsStr>, words: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).env("ZKSC_CACHE", folder.join("cache")).args(words.split_whitespace());
    command
}

pub fn on_path(program: &str) -> bool {
    std::env::var_os("PATH")
        .is_some_and(|path| std::env::split_paths(&path).any(|folder| folder.join(program).is_file()))
}

pub fn median(mut sample: impl FnMut() -> Cost) -> Cost {
    let (started, mut samples) = (Instant::now(), Vec::new());
    while samples.len() < RUNS && started.elapsed().as_secs_f64() < SECONDS {
        samples.push(sample());
    }
    middle(samples)
}

pub fn middle(mut samples: Vec<Cost>) -> Cost {
    samples.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    samples[samples.len() / 2]
}

pub fn process(folder: &Path, program: impl AsRef<OsStr>, words: &str) -> Cost {
    median(|| once(folder, &program, words))
}

/// Runs under GNU time, for the peak resident size.
pub fn once(folder: &Path, program: impl AsRef<OsStr>, words: &str) -> Cost {
    let (mut timed, started) = (command(folder, "time", "-f %M"), Instant::now());
    let finished = timed.arg(program).args(words.split_whitespace()).exits(0);
    Cost { seconds: started.elapsed().as_secs_f64(), mebibytes: Some(last_number(&finished.stderr) / 1024.0) }
}

pub fn last_number(text: &str) -> f64 {
    text.lines()
        .last()
        .and_then(|line| line.parse().ok())
        .unwrap_or_else(|| panic!("no number ends {text:?}"))
}
