//! A temporary folder to run commands in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value as Json;
use tempfile::TempDir;
use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

pub const ZKSC: &str = env!("CARGO_BIN_EXE_zksc");

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a program in `main.zks` and its input in `input.json`.
    pub fn with(source: &str, input: &str) -> Self {
        let scratch = Self::new();
        scratch.write("main.zks", source);
        scratch.write("input.json", input);
        scratch
    }

    /// With `examples/NAME.zks` and `examples/NAME.json`.
    pub fn with_example(name: &str) -> Self {
        Self::with(
            &project_text(&format!("examples/{name}.zks")),
            &project_text(&format!("examples/{name}.json")),
        )
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Json {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    pub fn copy_in(&self, from_project: &str, to: &str) {
        Command::new("cp").arg("-R").arg(tools::root().join(from_project)).arg(self.path(to)).succeeds();
    }

    /// The names in a folder, sorted; none if it is missing.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Sets a command to run here, with a cache of its own and with `words` as its arguments.
    pub fn here(&self, mut command: Command, words: &str) -> Command {
        command
            .current_dir(self.0.path())
            .env("ZKSC_CACHE", self.path("cache"))
            .args(words.split_whitespace());
        command
    }

    pub fn zksc(&self, words: &str) -> Command {
        self.here(Command::new(ZKSC), words)
    }

    /// `zksc run` on the program and its input.
    pub fn run(&self, options: &str) -> Command {
        self.zksc(&format!("run main.zks --input input.json {options}"))
    }

    pub fn snarkjs(&self, words: &str) -> Command {
        self.here(tools::snarkjs(), words)
    }

    /// A shell script, with `zksc` and `snarkjs` on its path.
    pub fn shell(&self, script: &str) -> Command {
        let first = [Path::new(ZKSC).parent().unwrap().to_owned(), tools::node_modules().join(".bin")];
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let mut shell = self.here(Command::new("bash"), "-e -c");
        shell.env(
            "PATH",
            std::env::join_paths(first.into_iter().chain(std::env::split_paths(&inherited))).unwrap(),
        );
        shell.arg(script);
        shell
    }

    /// Compiles `NAME.circom` to `NAME.r1cs` and `NAME_js`, and gives what circom printed.
    pub fn circom(&self, name: &str, level: &str) -> String {
        self.here(tools::circom(), &format!("{name}.circom --wasm --r1cs {level}")).succeeds()
    }

    /// circom's own witness calculator, writing `circom.wtns`.
    pub fn circom_witness(&self, name: &str, input: &str) -> Command {
        self.here(
            Command::new("node"),
            &format!("{name}_js/generate_witness.js {name}_js/{name}.wasm {input} circom.wtns"),
        )
    }

    pub fn constraints(&self, predicate: &str) -> u64 {
        let stats: Json = serde_json::from_str(&self.zksc("main.zks --emit=stats").succeeds()).unwrap();
        stats[predicate]["constraints"].as_u64().unwrap()
    }
}

pub fn project_text(path: &str) -> String {
    fs::read_to_string(tools::root().join(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
}

/// The files of a project folder that have this extension, as paths from the root. There must be some.
pub fn project_files(folder: &str, extension: &str) -> Vec<String> {
    let names = fs::read_dir(tools::root().join(folder)).unwrap().map(|entry| entry.unwrap().file_name());
    let mut paths: Vec<_> = names
        .map(|name| format!("{folder}/{}", name.display()))
        .filter(|path| path.ends_with(extension))
        .collect();
    paths.sort();
    assert!(!paths.is_empty(), "no {extension} files in {folder}");
    paths
}

/// What an outside implementation in `tests/js/oracle.js` gives.
pub fn oracle(question: &str, argument: &Json) -> Json {
    serde_json::from_str(&tools::script("oracle.js").arg(question).arg(argument.to_string()).succeeds())
        .unwrap()
}

/// Each line that a program printed.
pub fn printed(stdout: &str) -> Vec<Json> {
    stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
