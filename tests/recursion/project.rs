//! A program in a folder of its own, and the `zksc` command run on it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;
use zksc_lit_tests::process::Finish;

pub const SYMBOLIC_MODES: [&[&str]; 3] =
    [&["--engine=reference"], &["--backend=mock", "-O0"], &["--backend=mock"]];

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A folder with a cache of its own, and `main.zks`.
pub struct Project(TempDir);

impl Project {
    pub fn new(program: &str) -> Self {
        Self::with_source(&fs::read_to_string(in_project(program)).unwrap())
    }

    pub fn with_source(source: &str) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        fs::write(project.path("main.zks"), source).unwrap();
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn read(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    pub fn write(&self, name: &str, json: &Value) {
        fs::write(self.path(name), json.to_string()).unwrap();
    }

    pub fn edit(&self, old: &str, new: &str) {
        let text = self.text("main.zks");
        assert!(text.contains(old), "no {old:?} to replace");
        fs::write(self.path("main.zks"), text.replace(old, new)).unwrap();
    }

    pub fn names_in(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn zksc(&self, arguments: &str) -> Command {
        self.command(Command::new(env!("CARGO_BIN_EXE_zksc")), arguments)
    }

    pub fn command(&self, mut command: Command, arguments: &str) -> Command {
        command.current_dir(&self.0).env("ZKSC_CACHE", self.path("cache")).args(arguments.split(' '));
        command
    }

    /// The file of folding parameters in the cache.
    pub fn cached_parameters(&self) -> PathBuf {
        let name = self.names_in("cache").into_iter().find(|name| name.ends_with(".folding"));
        self.path("cache").join(name.unwrap())
    }

    /// What every engine and back end prints, the real one last, with `--out`.
    pub fn agreed_output(&self, arguments: &str) -> String {
        let symbolic = SYMBOLIC_MODES.map(|mode| self.zksc(arguments).args(mode).succeeds());
        let real = self.zksc(arguments).arg("--out=out").succeeds();
        assert!(symbolic.iter().all(|printed| *printed == real), "{symbolic:?} and {real:?}");
        real
    }
}
