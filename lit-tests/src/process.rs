//! Runs a command to its end, and checks how it ended.

use std::process::Command;

#[derive(Debug)]
pub struct Finished {
    /// `None` after a signal.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub trait Finish {
    fn finish(&mut self) -> Finished;

    /// Panics, showing all that the command said, unless it exits with `code`.
    fn exits(&mut self, code: i32) -> Finished;

    /// The standard output of a command that must succeed.
    #[track_caller]
    fn succeeds(&mut self) -> String {
        self.exits(0).stdout
    }
}

impl Finish for Command {
    #[track_caller]
    fn finish(&mut self) -> Finished {
        let output = self.output().unwrap_or_else(|error| panic!("cannot run {self:?}: {error}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Finished { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    #[track_caller]
    fn exits(&mut self, code: i32) -> Finished {
        let finished = self.finish();
        assert_eq!(finished.code, Some(code), "{self:?}\n{}\n{}", finished.stdout, finished.stderr);
        finished
    }
}

impl Finished {
    /// Panics unless standard error holds `words`.
    #[track_caller]
    pub fn said(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "expected {words:?} in:\n{}", self.stderr);
        self
    }
}
