//! A program's own files, as a built folder stores them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use zksc_base::{FileId, SourceMap};
use zksc_embed::folder::StoredSource;

/// Names are relative to the main file, so that no path of the machine that builds is shipped.
pub fn stored(sources: &SourceMap) -> Vec<StoredSource> {
    let root = FileId(0);
    let files = sources.found_imports.values().copied().chain([root]).collect::<BTreeSet<_>>();
    let positions: BTreeMap<_, _> = files.into_iter().zip(0..).collect();
    let folder = Path::new(sources.name(root)).parent().unwrap_or(Path::new(""));
    let store = |&file: &FileId| {
        let path = Path::new(sources.name(file));
        let relative =
            path.strip_prefix(folder).ok().filter(|rest| rest.is_relative() && !rest.starts_with(".."));
        let imports = sources.found_imports.iter().filter(|((importer, _), _)| *importer == file);
        StoredSource {
            name: relative.or(path.file_name().map(Path::new)).unwrap_or(path).to_string_lossy().into_owned(),
            imports: imports.map(|((_, path), target)| (path.clone(), positions[target])).collect(),
            text: sources.text(file).into(),
        }
    };
    positions.keys().map(store).collect()
}
