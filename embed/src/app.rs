//! The API.

use std::path::Path;
use std::{fmt, fs, io, mem};

use crate::call::Call;
use crate::load::{self, Loaded};
use crate::stack::with_deep_stack;
use crate::{Error, Json};

/// A program and its keys, loaded from a folder that `zksc build` wrote.
///
/// Calls share nothing, so any number of threads may use one `App` at once.
pub struct App(pub(crate) Loaded);

/// What happens during a call.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A line from `print`.
    Print(&'a str),
    /// A line from `log`.
    Log(&'a str),
    /// A proof is being made.
    #[non_exhaustive]
    Progress {
        /// The name of its predicate.
        predicate: &'a str,
        /// How much of it is done. This rises from 0 to 1.
        fraction: f32,
    },
}

impl App {
    /// Loads a folder. One that is damaged or stale is refused.
    pub fn open(folder: impl AsRef<Path>) -> Result<App, Error> {
        let folder = folder.as_ref();
        App::from_files(|name| {
            let path = folder.join(name);
            // A device or a pipe may never end.
            let read = |found: fs::Metadata| match found.is_file() {
                true => fs::read(&path),
                false => Err(io::Error::other("it is not a regular file")),
            };
            let named =
                |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
            fs::metadata(&path).and_then(read).map_err(named)
        })
    }

    /// Loads a folder that is kept elsewhere, such as in the binary. `read` gives a file's contents from its name.
    pub fn from_files(mut read: impl FnMut(&str) -> io::Result<Vec<u8>> + Send) -> Result<App, Error> {
        with_deep_stack(|| load::load(&mut read)).map(App)
    }

    /// The names of the entry points.
    pub fn entries(&self) -> impl Iterator<Item = &str> {
        self.0.entries.iter().map(String::as_str)
    }

    /// Calls an entry point, and gives its result, which is `null` for `void`. `input` is an object with a key for each
    /// parameter. It blocks until every proof is made. What the program prints or logs is dropped.
    pub fn call(&self, entry: &str, input: &Json) -> Result<Json, Error> {
        self.call_with(entry, input, |_| {})
    }

    /// As [`App::call`], and tells `observer` what happens, from other threads.
    pub fn call_with(
        &self,
        entry: &str,
        input: &Json,
        observer: impl Fn(Event<'_>) + Sync,
    ) -> Result<Json, Error> {
        with_deep_stack(|| {
            let mut call = Call::run(&self.0, entry, input, &observer)?;
            while let Some(job) = call.jobs.pop_front() {
                let predicate = job.predicate;
                let report = |fraction| observer(Event::Progress { predicate, fraction });
                report(0.0);
                let proof = zksc_groth16::prove(job.key(), &job.witness(), &report);
                job.fulfil(proof)?;
                report(1.0);
            }
            call.finish()
        })
    }
}

impl fmt::Debug for App {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("App").field("entries", &self.0.entries).finish_non_exhaustive()
    }
}

/// Dropping a program's tree recurses too.
impl Drop for App {
    fn drop(&mut self) {
        let loaded = mem::take(&mut self.0);
        let _ = with_deep_stack(|| {
            drop(loaded);
            Ok(())
        });
    }
}
