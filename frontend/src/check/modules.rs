//! Which files see which others.
//!
//! The root file, and all that it reaches by plain imports, are one *set* and share one namespace. A file that is
//! imported with `as` starts another set. A file may be in several, and is read once all the same, so each file outside
//! the root's set has a namespace of its own, as each library module does.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::FileId;

use super::names::{Namespace, NamespaceId, Table, USER};
use super::{Checker, duplicate};
use crate::imports::Module;
use crate::syntax::ast::{Item, Name};

/// The names that one file declares.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Member {
    pub home: NamespaceId,
    pub file: FileId,
}

/// The module and what it reaches by plain imports, nearest first.
fn set_of(modules: &[Module], first: usize) -> Vec<usize> {
    let (mut set, mut seen, mut next) = (vec![first], FxHashSet::from_iter([first]), 0);
    while let Some(&position) = set.get(next) {
        let plain = modules[position].imports.iter().filter(|(_, alias)| alias.is_none());
        set.extend(plain.map(|(imported, _)| *imported).filter(|imported| seen.insert(*imported)));
        next += 1;
    }
    set
}

/// The library modules that these files import, and then those that each of them brings.
fn libraries(modules: &[Module], files: &[usize]) -> Vec<usize> {
    let imports = files.iter().flat_map(|file| &modules[*file].imports);
    let direct = imports.filter(|(imported, alias)| alias.is_none() && modules[*imported].library.is_some());
    let direct: Vec<_> = direct.map(|(imported, _)| *imported).collect();
    direct.iter().copied().chain(direct.iter().flat_map(|library| set_of(modules, *library))).collect()
}

impl Checker<'_> {
    /// Makes the namespaces, and gives each module's.
    pub(super) fn arrange(&mut self, modules: &[Module]) -> Vec<NamespaceId> {
        let own_files = |first| {
            let mut files = set_of(modules, first);
            files.retain(|position| modules[*position].library.is_none());
            files
        };
        let mut homes = vec![None; modules.len()];
        let mut root = own_files(modules.len() - 1);
        root.sort();
        self.add_namespace(None, None);
        root.iter().for_each(|position| homes[*position] = Some(USER));
        // Each module with the files whose names it sees.
        let mut views = vec![(modules.len() - 1, root)];
        for (position, module) in modules.iter().enumerate() {
            if let Some(name) = module.library {
                homes[position] = Some(self.add_namespace(Some(name), Some(format!("std.{name}"))));
                views.push((position, vec![position]));
            }
        }
        let mut taken = taken_prefixes(modules);
        let aliased = || {
            modules
                .iter()
                .rev()
                .flat_map(|module| &module.imports)
                .filter_map(|(target, alias)| Some((*target, alias.as_ref()?)))
        };
        for (target, alias) in aliased() {
            let (set, mut prefix) = (own_files(target), alias.text.clone());
            let fresh: Vec<_> = set.iter().copied().filter(|position| homes[*position].is_none()).collect();
            while !fresh.is_empty() && !taken.insert(prefix.clone()) {
                prefix.push('_');
            }
            for position in fresh {
                homes[position] = Some(self.add_namespace(None, Some(prefix.clone())));
                views.push((position, [own_files(position), set.clone()].concat()));
            }
        }
        let homes: Vec<_> =
            homes.into_iter().map(|home| home.expect("some import leads to each file")).collect();
        let members = |positions: Vec<usize>| {
            let mut seen = FxHashSet::default();
            let distinct = positions.into_iter().filter(|position| seen.insert(*position));
            distinct
                .map(|position| Member { home: homes[position], file: modules[position].file })
                .collect::<Vec<_>>()
        };
        for (position, files) in views {
            let mut visible = members([&files[..], &libraries(modules, &files)].concat());
            visible.retain(|member| member.home != homes[position]);
            self.tables.namespaces[homes[position].index()].visible = visible;
        }
        for (target, alias) in aliased() {
            let set =
                if modules[target].library.is_some() { set_of(modules, target) } else { own_files(target) };
            match self.tables.modules.get(&(alias.span.file, alias.text.clone())) {
                Some((_, first)) => self.errors.push(duplicate("the import", alias, *first)),
                None => {
                    _ = self
                        .tables
                        .modules
                        .insert((alias.span.file, alias.text.clone()), (members(set), alias.span))
                }
            }
        }
        homes
    }

    /// Reports the names that two files of one set declare.
    pub(super) fn check_sets(&mut self) {
        self.check_table(|names| &names.types, "the type");
        self.check_table(|names| &names.functions, "the function");
        self.check_table(|names| &names.constants, "the constant");
    }

    fn check_table<T>(&mut self, table: fn(&Namespace) -> &Table<T>, what: &str) {
        let sets: FxHashSet<_> = self.tables.modules.values().map(|(members, _)| members).collect();
        for members in sets {
            let mut seen = FxHashMap::default();
            for Member { home, file } in members.iter().rev() {
                let namespace = &self.tables.namespaces[home.index()];
                let own = table(namespace).iter().filter(|(_, (_, span))| span.file == *file);
                for (text, (_, span)) in own.filter(|_| namespace.library.is_none()) {
                    if let Some(first) = seen.insert(text, *span) {
                        self.errors.push(duplicate(what, &Name { text: text.clone(), span: *span }, first));
                    }
                }
            }
        }
    }
}

/// What else may stand before a dot in the name of a function.
fn taken_prefixes(modules: &[Module]) -> FxHashSet<String> {
    let classes = modules.iter().flat_map(|module| &module.items).filter_map(|item| match item {
        Item::Class(class) => Some(class.name.text.clone()),
        _ => None,
    });
    classes.chain(["std".into(), "test".into()]).collect()
}
