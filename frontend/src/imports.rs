//! Finds and parses the files of a program, each once.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use zksc_base::limits::MAX_IMPORTED_SIGNALS;
use zksc_base::text::{self, MAX_SOURCE_BYTES};
use zksc_base::{Diagnostic, FileId, Recursion, SourceMap, json};

use crate::errors::{Errors, error};
use crate::library::{GROTH16, INTERNAL, MODULES, Source};
use crate::syntax::ast::{Import, Item, Name};
use crate::syntax::{Draft, Names};

pub struct Module {
    /// Its name, if it is part of the standard library.
    pub library: Option<&'static str>,
    pub file: FileId,
    pub items: Vec<Item>,
    /// The positions of the modules that it imports, which all come before it, each with its name after `as`.
    pub imports: Vec<(usize, Option<Name>)>,
    pub keys: Vec<ImportedKey>,
}

/// `import "verification_key.json" as NAME;`
pub struct ImportedKey {
    pub name: Name,
    pub file: FileId,
    /// How many public signals its proofs have.
    pub signals: usize,
}

/// The root file comes last.
pub fn load(sources: &mut SourceMap, root: FileId, errors: &mut Errors) -> Vec<Module> {
    let path = Path::new(sources.name(root));
    let key = Key::File(path.canonicalize().unwrap_or_else(|_| path.into()));
    let (seen, key_files) = Default::default();
    let mut loader =
        Loader { sources, errors, modules: vec![], drafts: vec![], seen, key_files, open: vec![] };
    if loader.sources.recursion == Recursion::Pairing {
        let file = add_library_source(loader.sources, &GROTH16);
        loader.module(Key::Library(GROTH16.name), file);
    }
    loader.module(key, root);
    let Loader { mut modules, drafts, .. } = loader;

    // The user's names must not change how the library is read.
    let (mut library, mut all) = (Names::default(), Names::default());
    for (module, draft) in modules.iter().zip(&drafts) {
        if module.library.is_some() { &mut library } else { &mut all }.add(&draft.names);
    }
    all.add(&library);
    for (module, draft) in modules.iter_mut().zip(drafts) {
        let known = if module.library.is_some() { &library } else { &all };
        module.items = draft.finish(sources.text(module.file), known, errors).items;
    }
    modules
}

pub fn add_library_source(sources: &mut SourceMap, source: &Source) -> FileId {
    sources.add(format!("std/{}.zks", source.name), source.text)
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    File(PathBuf),
    Stored(FileId),
    Library(&'static str),
}

/// What an import names.
#[derive(Clone, Copy)]
enum Found {
    /// Its position.
    Module(usize),
    VerificationKey(FileId),
}

struct Loader<'a> {
    sources: &'a mut SourceMap,
    errors: &'a mut Errors,
    modules: Vec<Module>,
    /// One for each module, whose items are still here.
    drafts: Vec<Draft>,
    seen: FxHashMap<Key, usize>,
    key_files: FxHashMap<Key, FileId>,
    /// The files whose imports are being loaded, outermost first.
    open: Vec<(Key, FileId)>,
}

impl Loader<'_> {
    fn module(&mut self, key: Key, file: FileId) -> usize {
        let draft = Draft::new(file, self.sources.text(file));
        let library = if let Key::Library(name) = key { Some(name) } else { None };
        self.open.push((key.clone(), file));
        let (mut imports, mut keys) = (vec![], vec![]);
        for Import { name, is_library, alias } in &draft.file.imports {
            match if *is_library { self.library(name) } else { self.file(name) } {
                Some(Found::Module(position)) => imports.push((position, alias.clone())),
                Some(Found::VerificationKey(file)) => keys.extend(self.verification_key(file, name, alias)),
                None => {}
            }
        }
        self.open.pop();
        self.seen.insert(key, self.modules.len());
        self.modules.push(Module { library, file, items: vec![], imports, keys });
        self.drafts.push(draft);
        self.modules.len() - 1
    }

    /// Reads only what types need. The key's points are for a back end to check.
    fn verification_key(&mut self, file: FileId, path: &Name, alias: &Option<Name>) -> Option<ImportedKey> {
        let refusal =
            |why: String| error(format!("cannot import `{}`: {why}", path.text.escape_debug()), path.span);
        let read = json::parse(self.sources.text(file)).map_err(|fault| refusal(fault.to_string())).and_then(|key| {
            let signals = key["IC"].as_array().and_then(|points| points.len().checked_sub(1)).ok_or_else(|| {
                refusal("it is not a Groth16 verification key".into())
                    .note("a key has the points `IC`; that of a folded predicate, or of another proof system, has none")
            })?;
            if signals > MAX_IMPORTED_SIGNALS {
                return Err(refusal(format!("it has {signals} public signals, and the limit is {MAX_IMPORTED_SIGNALS}")));
            }
            let name = alias.clone().ok_or_else(|| {
                refusal("a verification key needs a name for its predicate".into()).help("add `as NAME` before the `;`")
            })?;
            Ok(ImportedKey { name, file, signals })
        });
        read.map_err(|diagnostic| self.errors.push(diagnostic)).ok()
    }

    fn library(&mut self, name: &Name) -> Option<Found> {
        let internal = if let Some((Key::Library(_), _)) = self.open.last() { INTERNAL } else { &[] };
        let Some(source) = MODULES.iter().chain(internal).find(|source| source.name == name.text) else {
            let names: Vec<_> = MODULES.iter().map(|source| format!("`std.{}`", source.name)).collect();
            let title = format!("the standard library has no module `{}`", name.text);
            self.errors.push(error(title, name.span).note(format!("it has {}", names.join(", "))));
            return None;
        };
        self.once(Key::Library(source.name), name, None, |sources| Ok(add_library_source(sources, source)))
    }

    fn file(&mut self, name: &Name) -> Option<Found> {
        let import = (name.span.file, name.text.clone());
        let found = match self.sources.stored_imports.as_ref().map(|stored| stored.get(&import).copied()) {
            None => self.file_on_disk(name),
            Some(Some(file)) => self.once(Key::Stored(file), name, None, |_| Ok(file)),
            Some(None) => {
                self.once(Key::File(name.text.clone().into()), name, None, |_| Err("it is not stored".into()))
            }
        }?;
        let file = match found {
            Found::Module(position) => self.modules[position].file,
            Found::VerificationKey(file) => file,
        };
        self.sources.found_imports.insert(import, file);
        Some(found)
    }

    fn file_on_disk(&mut self, name: &Name) -> Option<Found> {
        let folder = Path::new(self.sources.name(name.span.file)).parent().unwrap_or(Path::new(""));
        let folders = &self.sources.import_folders;
        let mut elsewhere = folders.iter().map(|folder| folder.join(&name.text));
        let beside = folder.join(&name.text);
        let is_absent = |path: &PathBuf| path.symlink_metadata().is_err();
        let path =
            if is_absent(&beside) { elsewhere.find(|path| !is_absent(path)) } else { None }.unwrap_or(beside);
        let hint = is_absent(&path).then(|| where_to_look(&name.text, folders));
        let key = Key::File(path.canonicalize().unwrap_or_else(|_| path.clone()));
        self.once(key, name, hint, |sources| {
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
        hint: Option<String>,
        read: impl FnOnce(&mut SourceMap) -> Result<FileId, String>,
    ) -> Option<Found> {
        if let Some(position) = self.seen.get(&key) {
            return Some(Found::Module(*position));
        }
        if let Some(file) = self.key_files.get(&key) {
            return Some(Found::VerificationKey(*file));
        }
        let diagnostic = if let Some(start) = self.open.iter().position(|(open, _)| *open == key) {
            let cycle = self.open[start..].iter().chain([&self.open[start]]);
            let names: Vec<_> = cycle.map(|(_, file)| self.sources.name(*file)).collect();
            error("these imports form a cycle", name.span).note(names.join(" imports "))
        } else {
            match read(self.sources) {
                // No source starts so.
                Ok(file) if self.sources.text(file).trim_start().starts_with('{') => {
                    self.key_files.insert(key, file);
                    return Some(Found::VerificationKey(file));
                }
                Ok(file) => return Some(Found::Module(self.module(key, file))),
                Err(why) => {
                    let title = format!("cannot import `{}`: {why}", name.text.escape_debug());
                    hint.into_iter().fold(error(title, name.span), Diagnostic::help)
                }
            }
        };
        self.errors.push(diagnostic);
        None
    }
}

fn where_to_look(path: &str, folders: &[PathBuf]) -> String {
    let stem = path.trim_start_matches("std").trim_start_matches(['/', '.']).trim_end_matches(".zks");
    if let Some(source) = MODULES.iter().find(|source| source.name == stem) {
        return format!("for the standard library's, write `import std.{};`", source.name);
    }
    let searched: String = folders.iter().map(|folder| format!(", then to `{}`", folder.display())).collect();
    format!("a path is relative to the importing file{searched}; `-l DIR` adds a folder")
}
