//! Puts a build in its folder, replacing an earlier build's files and no others.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use zksc_base::Diagnostic;
use zksc_embed::folder::{MANIFEST, Manifest};
use zksc_session::files::{self, Access};

use super::Files;
use crate::error::Result;

pub const MODULE: &str = "index.js";
pub const TYPES: &str = "index.d.ts";
/// Tells Node that `index.js` is a module. It is the user's to change, so it is written only once.
const PACKAGE: (&str, &str) = ("package.json", "{ \"type\": \"module\" }\n");

pub fn folder(out: &Path, build: &Files) -> Result<()> {
    let exists = |name: &str| out.join(name).symlink_metadata().is_ok();
    let earlier = earlier_files(out);
    if let Some(name) = build.keys().find(|name| exists(name) && !earlier.contains(*name)) {
        let why = "it is there already, and is not known to be from an earlier build";
        let diagnostic = Diagnostic::error(files::unwritable(&out.join(name), why));
        return Err(diagnostic.help("remove it, or choose another folder").into());
    }
    let put = |name: &str, bytes: &[u8]| files::write_bytes(&out.join(name), Access::Usual, bytes);
    // Stopping anywhere leaves only files that the manifest claims, and checksums that refuse a mix of two builds.
    for name in earlier.iter().filter(|name| !build.contains_key(*name) && exists(name)) {
        fs::remove_file(out.join(name)).map_err(|error| files::unwritable(&out.join(name), error))?;
    }
    put(MANIFEST, &build[MANIFEST])?;
    build.iter().filter(|(name, _)| *name != MANIFEST).try_for_each(|(name, bytes)| put(name, bytes))?;
    if !exists(PACKAGE.0) {
        put(PACKAGE.0, PACKAGE.1.as_bytes())?;
    }
    Ok(())
}

fn earlier_files(out: &Path) -> BTreeSet<String> {
    let Ok(manifest) = files::read(&out.join(MANIFEST)).and_then(|bytes| Manifest::from_bytes(&bytes)) else {
        return BTreeSet::new();
    };
    let is_in_folder = |name: &String| Path::new(name).file_name().is_some_and(|file| file == name.as_str());
    manifest
        .checksums
        .into_keys()
        .filter(is_in_folder)
        .chain([MANIFEST, MODULE, TYPES].map(Into::into))
        .collect()
}
