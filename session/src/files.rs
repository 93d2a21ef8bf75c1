//! Reads and writes whose errors name the file.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use zksc_base::atomic::Access;
use zksc_base::json::{self, Json};
use zksc_base::{atomic, text};

/// Makes a write past the process's limit on file size an error like a full disk, and not the end of the process.
pub fn survive_size_limit() {
    // SAFETY: ignoring a signal installs no handler, so none of our code can come to run inside one.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

pub fn unreadable(path: &Path, why: impl Display) -> String {
    format!("cannot read {}: {why}", path.display())
}

pub fn unwritable(path: &Path, why: impl Display) -> String {
    format!("cannot write {}: {why}", path.display())
}

/// Refuses a command whose outputs would replace one of its inputs.
pub fn keep_apart<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), String> {
    let file = |path: &PathBuf| path.canonicalize().ok().filter(|path| path.is_file());
    let inputs: Vec<_> = inputs.into_iter().filter_map(file).collect();
    match outputs.into_iter().find(|output| file(output).is_some_and(|file| inputs.contains(&file))) {
        Some(output) => Err(unwritable(output, "it is an input of this command")),
        None => Ok(()),
    }
}

/// A binary file. Only a regular one will do, since a device may never end.
pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    io::Read::read_to_end(&mut open(path)?, &mut bytes).map_err(|error| unreadable(path, error))?;
    Ok(bytes)
}

pub fn open(path: &Path) -> Result<std::fs::File, String> {
    match std::fs::metadata(path) {
        Ok(found) if !found.is_file() => Err(unreadable(path, "it is not a regular file")),
        _ => std::fs::File::open(path).map_err(|error| unreadable(path, error)),
    }
}

pub fn read_json(path: &Path) -> Result<Json, String> {
    let text = text::read_file(path, text::MAX_JSON_BYTES).map_err(|error| unreadable(path, error))?;
    json::parse(&text).map_err(|error| unreadable(path, error))
}

pub fn write(
    path: &Path,
    access: Access,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), String> {
    atomic::write_with(path, access, fill).map_err(|error| unwritable(path, error))
}

pub fn write_bytes(path: &Path, access: Access, bytes: &[u8]) -> Result<(), String> {
    write(path, access, |file| file.write_all(bytes))
}

/// Indented, for files of a fixed shape that people may read.
pub fn write_json(path: &Path, access: Access, json: &Json) -> Result<(), String> {
    write(path, access, |file| writeln!(file, "{json:#}"))
}
