//! Finds and parses the files of a program, each once.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use zksc_base::text::{self, MAX_SOURCE_BYTES};
use zksc_base::{FileId, SourceMap};

use crate::errors::{Errors, error};
use crate::library::{MODULES, Source};
use crate::syntax::ast::{Import, Item, Name};
use crate::syntax::parse;

pub struct Module {
    /// Its name, if it is part of the standard library.
    pub library: Option<&'static str>,
    pub items: Vec<Item>,
    /// The positions of the modules that it imports, which all come before it.
    pub imports: Vec<usize>,
}

/// The root file comes last.
pub fn load(sources: &mut SourceMap, root: FileId, errors: &mut Errors) -> Vec<Module> {
    let path = Path::new(sources.name(root));
    let key = Key::File(path.canonicalize().unwrap_or_else(|_| path.into()));
    let mut loader = Loader { sources, errors, modules: vec![], seen: FxHashMap::default(), open: vec![] };
    loader.module(key, root);
    loader.modules
}

pub fn add_library_source(sources: &mut SourceMap, source: &Source) -> FileId {
    sources.add(format!("std/{}.zks", source.name), source.text)
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    File(PathBuf),
    Library(&'static str),
}

struct Loader<'a> {
    sources: &'a mut SourceMap,
    errors: &'a mut Errors,
    modules: Vec<Module>,
    seen: FxHashMap<Key, usize>,
    /// The files whose imports are being loaded, outermost first.
    open: Vec<(Key, FileId)>,
}

impl Loader<'_> {
    fn module(&mut self, key: Key, file: FileId) -> usize {
        let parsed = parse(file, self.sources.text(file), self.errors);
        let library = if let Key::Library(name) = key { Some(name) } else { None };
        self.open.push((key.clone(), file));
        let load = |import: &Import| match import {
            Import::Path(path) => self.file(path),
            Import::Library(name) => self.library(name),
        };
        let imports = parsed.imports.iter().filter_map(load).collect();
        self.open.pop();
        self.seen.insert(key, self.modules.len());
        self.modules.push(Module { library, items: parsed.items, imports });
        self.modules.len() - 1
    }

    fn library(&mut self, name: &Name) -> Option<usize> {
        let Some(source) = MODULES.iter().find(|source| source.name == name.text) else {
            let names: Vec<_> = MODULES.iter().map(|source| format!("`std.{}`", source.name)).collect();
            let title = format!("the standard library has no module `{}`", name.text);
            self.errors.push(error(title, name.span).note(format!("it has {}", names.join(", "))));
            return None;
        };
        self.once(Key::Library(source.name), name, |sources| Ok(add_library_source(sources, source)))
    }

    fn file(&mut self, name: &Name) -> Option<usize> {
        let folder = Path::new(self.sources.name(name.span.file)).parent().unwrap_or(Path::new(""));
        let path = folder.join(&name.text);
        let key = Key::File(path.canonicalize().unwrap_or_else(|_| path.clone()));
        self.once(key, name, |sources| {
            // Opening a pipe could wait for ever.
            if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
                return Err("it is not a file".into());
            }
            let text = text::read_file(&path, MAX_SOURCE_BYTES).map_err(|fault| fault.to_string())?;
            Ok(sources.add(path.to_string_lossy(), text))
        })
    }

    fn once(
        &mut self,
        key: Key,
        name: &Name,
        read: impl FnOnce(&mut SourceMap) -> Result<FileId, String>,
    ) -> Option<usize> {
        if let Some(position) = self.seen.get(&key) {
            return Some(*position);
        }
        let diagnostic = if let Some(start) = self.open.iter().position(|(open, _)| *open == key) {
            let cycle = self.open[start..].iter().chain([&self.open[start]]);
            let names: Vec<_> = cycle.map(|(_, file)| self.sources.name(*file)).collect();
            error("these imports form a cycle", name.span).note(names.join(" imports "))
        } else {
            match read(self.sources) {
                Ok(file) => return Some(self.module(key, file)),
                Err(why) => error(format!("cannot import `{}`: {why}", name.text.escape_debug()), name.span),
            }
        };
        self.errors.push(diagnostic);
        None
    }
}
