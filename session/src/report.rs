//! How long work and side remarks reach the user.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Takes the fraction of a task that is done, from any thread. The task ends when this is dropped.
pub type Progress = Box<dyn Fn(f32) + Sync>;

pub trait Reporter {
    fn notice(&self, line: &str);

    fn progress(&self, task: &str) -> Progress;
}

/// Shows that `work` is under way, where there is no telling how much of it is done.
pub fn busy<T>(reporter: &dyn Reporter, task: &str, work: impl FnOnce() -> T) -> T {
    let progress = &reporter.progress(task);
    thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            while finished.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
                progress(0.0);
            }
        });
        work()
    })
}

/// Reports nothing.
pub struct Quiet;

impl Reporter for Quiet {
    fn notice(&self, _line: &str) {}

    fn progress(&self, _task: &str) -> Progress {
        Box::new(|_| {})
    }
}
