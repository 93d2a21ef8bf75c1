//! How long work and side remarks reach the user.

/// Takes the fraction of a task that is done, from any thread. The task ends when this is dropped.
pub type Progress = Box<dyn Fn(f32) + Sync>;

pub trait Reporter {
    fn notice(&self, line: &str);

    fn progress(&self, task: &str) -> Progress;
}

/// Reports nothing.
pub struct Quiet;

impl Reporter for Quiet {
    fn notice(&self, _line: &str) {}

    fn progress(&self, _task: &str) -> Progress {
        Box::new(|_| {})
    }
}
