//! What `-o` means for an output that has a file for each predicate.

use std::path::{Path, PathBuf};

use zksc_base::Diagnostic;

use crate::error::Result;

/// A new path that ends in one of these is meant as a file.
const EXTENSIONS: [&str; 8] = ["circom", "json", "r1cs", "sol", "sym", "txt", "wtns", "zkey"];

#[derive(Clone, Copy)]
pub enum Destination<'a> {
    Stdout,
    File(&'a Path),
    Folder(&'a Path),
}

impl<'a> Destination<'a> {
    /// `extension` is that of the files to be written.
    pub fn of(path: &'a Path, extension: &str) -> Result<Self> {
        let given = path.extension().map(|given| given.to_string_lossy().to_lowercase()).unwrap_or_default();
        Ok(match path.as_os_str().as_encoded_bytes() {
            b"-" => Self::Stdout,
            [.., b'/'] => Self::Folder(path),
            _ if path.is_dir() => Self::Folder(path),
            // A device or a pipe has no extension. Any other file that is there is not ours to replace.
            _ if given == extension || (path.exists() && !path.is_file()) => Self::File(path),
            _ if path.exists() || EXTENSIONS.contains(&given.as_str()) => {
                let title = format!("`-o {}` names a file, but not a .{extension} one", path.display());
                let file = path.with_extension(extension);
                let help = format!(
                    "write `-o {}` for one file, or end the name of a folder with `/`",
                    file.display()
                );
                return Err(Diagnostic::error(title).help(help).into());
            }
            _ => Self::Folder(path),
        })
    }

    /// The file of the predicate `name`, or `None` for standard output.
    pub fn file(self, name: &str, extension: &str) -> Option<PathBuf> {
        match self {
            Self::Stdout => None,
            Self::File(path) => Some(path.into()),
            Self::Folder(folder) => Some(folder.join(name).with_extension(extension)),
        }
    }
}
