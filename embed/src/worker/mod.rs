//! One worker of the npm package. Workers share no memory, and `js/src/pool.js` passes messages between them.
//!
//! | Request | Its byte strings | Reply |
//! |---|---|---|
//! | `open` | the folder's files | `opened` |
//! | `call` | the input | `job`, with a witness; or `result` |
//! | `task`, to any worker | the job's witness | `part` |
//! | `resume` | every part of the job | as for `call` |
//!
//! Any request may give `error` instead, and `print`, `log` and `progress` before its reply.

mod abi;

use std::collections::HashMap;
use std::io;

use serde::Deserialize;
use zksc_base::Field;
use zksc_base::digest::checksum;
use zksc_groth16::split::{self, Task};

use self::abi::send;
use crate::call::{self, Call};
use crate::folder::{self, MANIFEST};
use crate::{App, Error, ErrorKind, Event, json};

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Request {
    /// `checksum` is that of the manifest that `index.js` was written with.
    Open {
        names: Vec<String>,
        checksum: String,
    },
    Call {
        entry: String,
        workers: usize,
    },
    Task {
        predicate: String,
        workers: usize,
        index: usize,
    },
    Resume {
        workers: usize,
    },
}

#[derive(Default)]
struct Worker {
    /// It lasts as long as the worker.
    app: Option<&'static App>,
    /// A call that waits for the parts of its first job, and that job's public signals.
    waiting: Option<(Call<'static>, Vec<Field>)>,
}

impl Worker {
    fn serve(&mut self, request: Request, parts: Vec<Vec<u8>>) {
        let served = match request {
            Request::Open { names, checksum } => self.open(names.into_iter().zip(parts).collect(), &checksum),
            Request::Call { entry, workers } => self.call(&entry, &parts[0], workers),
            Request::Task { predicate, workers, index } => {
                self.task(&predicate, Task::all(workers)[index], &parts[0])
            }
            Request::Resume { workers } => self.resume(&parts, workers),
        };
        if let Err(error) = served {
            let kind = match error.kind() {
                ErrorKind::Folder => "folder",
                ErrorKind::Input => "input",
                ErrorKind::Failure => "failure",
            };
            let location =
                error.location().map(|at| json!({"file": at.file, "line": at.line, "column": at.column}));
            send(
                &json!({"type": "error", "kind": kind, "message": error.to_string(), "location": location}),
                &[],
            );
        }
    }

    fn app(&self) -> &'static App {
        self.app.expect("`open` comes first")
    }

    fn open(&mut self, mut files: HashMap<String, Vec<u8>>, expected: &str) -> Result<(), Error> {
        if files.get(MANIFEST).is_some_and(|manifest| checksum(manifest) != expected) {
            return Err(Error::in_file(MANIFEST, "it is damaged, or from another build than index.js"));
        }
        let app = App::from_files(|name| files.remove(name).ok_or(io::ErrorKind::NotFound.into()))?;
        send(&json!({"type": "opened", "entries": app.0.entries}), &[]);
        self.app = Some(Box::leak(Box::new(app)));
        Ok(())
    }

    fn call(&mut self, entry: &str, input: &[u8], workers: usize) -> Result<(), Error> {
        self.waiting = None;
        let input = folder::parse(input).map_err(|why| {
            Error::new(ErrorKind::Input, format!("cannot read the input of `{entry}`: {why}"))
        })?;
        self.advance(Call::run(&self.app().0, entry, &input, &forward)?, workers)
    }

    fn advance(&mut self, call: Call<'static>, workers: usize) -> Result<(), Error> {
        let Some(job) = call.jobs.front() else {
            send(&json!({"type": "result"}), call.finish()?.to_string().as_bytes());
            return Ok(());
        };
        let witness = job.witness();
        let head = json!({"type": "job", "predicate": job.predicate, "tasks": Task::all(workers).len()});
        send(&head, &split::encode_witness(&witness));
        let public = witness[1..=job.key().public()].to_vec();
        self.waiting = Some((call, public));
        Ok(())
    }

    fn task(&self, predicate: &str, task: Task, witness: &[u8]) -> Result<(), Error> {
        let loaded = &self.app().0;
        let circuit = loaded.program.schema.find_predicate(predicate).and_then(|id| loaded.circuit(id));
        let report = |fraction| send(&json!({"type": "progress", "fraction": fraction}), &[]);
        let part = task.run(&circuit.expect("a job named it").key, witness, &report);
        send(&json!({"type": "part"}), &part.map_err(|error| call::unprovable(predicate, &error))?);
        Ok(())
    }

    fn resume(&mut self, parts: &[Vec<u8>], workers: usize) -> Result<(), Error> {
        let (mut call, public) = self.waiting.take().expect("a call is waiting");
        let job = call.jobs.pop_front().expect("it waits for a job");
        let proof = split::assemble(job.key(), &public, parts);
        job.fulfil(proof)?;
        self.advance(call, workers)
    }
}

fn forward(event: Event<'_>) {
    match event {
        Event::Print(line) => send(&json!({"type": "print", "line": line}), &[]),
        Event::Log(line) => send(&json!({"type": "log", "line": line}), &[]),
        Event::Progress { .. } => unreachable!("tasks report their own"),
    }
}
