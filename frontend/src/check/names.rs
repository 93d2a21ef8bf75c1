//! Global names.
//!
//! A name is looked for in the namespace itself, then in the other files of its set, then among the public names of the
//! library modules that they import, then among the built-ins. Those modules see all of one another's names.

use rustc_hash::FxHashMap;
use zksc_base::schema::Enum;
use zksc_base::{EnumId, Span, Type};

use super::classes::TemplateId;
use super::functions::{DeclarationId, Kind};
use super::generics::Bindings;
use super::modules::Member;
use super::{Checker, check_distinct, duplicate};
use crate::errors::error;
use crate::imports::{Module, add_library_source};
use crate::library::{GROTH16, GROTH16_ENTRIES, INTERNAL, INTRINSICS, Source};
use crate::syntax::Draft;
use crate::syntax::ast::{self, Item, Name, Path};

zksc_base::id!(NamespaceId);

/// The namespace of the root file.
pub const USER: NamespaceId = NamespaceId(0);

pub type Table<T> = FxHashMap<String, (T, Span)>;

#[derive(Default)]
pub struct Namespace {
    pub library: Option<&'static str>,
    /// What goes before one of its names, to tell it from another namespace's.
    prefix: Option<String>,
    /// Where else to look, in order.
    pub visible: Vec<Member>,
    pub types: Table<TypeName>,
    pub functions: Table<DeclarationId>,
    pub constants: Table<usize>,
}

/// What the name of a type stands for.
#[derive(Clone)]
pub enum TypeName {
    Type(Type),
    Class(TemplateId),
    Alias(usize),
    /// A position in the generics that are in scope.
    Parameter(usize),
    Uint,
    Mod,
}

fn predeclared(name: &str) -> Option<TypeName> {
    Some(TypeName::Type(match name {
        "bool" => Type::Bool,
        "int" => Type::INT,
        "field" | "hash" => Type::Field,
        "proof" => Type::Proof(None),
        "string" => Type::String,
        "uint" => return Some(TypeName::Uint),
        "mod" => return Some(TypeName::Mod),
        _ => Type::number_named(name)?,
    }))
}

impl Checker<'_> {
    pub(super) fn declare(&mut self, modules: &[Module]) {
        let homes = self.arrange(modules);
        let mut tests = FxHashMap::<_, Vec<_>>::default();
        for (module, home) in modules.iter().zip(homes) {
            for item in &module.items {
                if let (Item::Test { function, .. }, None) = (item, module.library) {
                    tests.entry(home).or_default().push(&function.name);
                }
                self.declare_item(item, home);
            }
            module.keys.iter().for_each(|key| self.declare_imported_predicate(key));
        }
        tests.into_values().for_each(|names| check_distinct(self.errors, "the test", names));
        self.check_sets();
        self.rename_enums();
    }

    /// The name that later stages use. It has its namespace's prefix if an earlier namespace has it too, or if the
    /// unroller looks for it, so that no program's own name can be mistaken for it.
    pub(super) fn unique_name<T>(
        &self,
        home: NamespaceId,
        table: fn(&Namespace) -> &Table<T>,
        name: &str,
    ) -> String {
        let namespaces = &self.tables.namespaces;
        let taken = namespaces[..home.index()].iter().any(|earlier| table(earlier).contains_key(name));
        let library = namespaces[home.index()].library;
        let is_sought = library == Some(INTRINSICS.name)
            || library == Some(GROTH16.name) && GROTH16_ENTRIES.contains(&name);
        match &namespaces[home.index()].prefix {
            Some(prefix) if taken || is_sought => format!("{prefix}.{name}"),
            _ => name.into(),
        }
    }

    fn rename_enums(&mut self) {
        for (index, namespace) in self.tables.namespaces.iter().enumerate().skip(1) {
            for (name, (ty, _)) in &namespace.types {
                if let TypeName::Type(Type::Enum(id)) = ty {
                    self.program.schema.enums[id.index()].name =
                        self.unique_name(NamespaceId::new(index), |names| &names.types, name);
                }
            }
        }
    }

    pub(super) fn add_namespace(
        &mut self,
        library: Option<&'static str>,
        prefix: Option<String>,
    ) -> NamespaceId {
        self.tables.namespaces.push(Namespace { library, prefix, ..Namespace::default() });
        NamespaceId::new(self.tables.namespaces.len() - 1)
    }

    pub(super) fn is_users(&self, home: NamespaceId) -> bool {
        self.tables.namespaces[home.index()].library.is_none()
    }

    /// A function of a module that nothing imports by name, which is parsed on first use.
    pub(super) fn hidden_function(&mut self, source: &Source, name: &str) -> DeclarationId {
        let known = self.tables.namespaces.iter().position(|known| known.library == Some(source.name));
        let home = known.map(NamespaceId::new).unwrap_or_else(|| {
            let draft = Draft::new(add_library_source(self.sources, source), source.text);
            let home = self.add_namespace(Some(source.name), Some(format!("std.{}", source.name)));
            let names = draft.names.clone();
            for item in &draft.finish(source.text, &names, self.errors).items {
                self.declare_item(item, home);
            }
            home
        });
        self.find(home, |names| &names.functions, name).expect("the module defines it")
    }

    fn declare_item(&mut self, item: &Item, home: NamespaceId) {
        match item {
            Item::Constant(constant) => {
                let index = self.declare_constant(constant, home);
                self.define(home, |names| &mut names.constants, "the constant", &constant.name, index);
            }
            Item::Alias(alias) => {
                let meaning = TypeName::Alias(self.declare_alias(alias, home));
                self.define(home, |names| &mut names.types, "the type", &alias.name, meaning);
            }
            Item::Class(class) => {
                let meaning = TypeName::Class(self.declare_template(class, home));
                self.define(home, |names| &mut names.types, "the type", &class.name, meaning);
            }
            Item::Enum { name, variants } => self.declare_enum(name, variants, home),
            Item::Function(function) => {
                let id = self.declare_function(function, home, Kind::Function);
                self.define(home, |names| &mut names.functions, "the function", &function.name, id);
            }
            Item::Test { must_fail, function } if self.is_users(home) => {
                self.declare_function(function, home, Kind::Test { must_fail: *must_fail });
            }
            Item::Test { .. } => {}
        }
    }

    fn declare_enum(&mut self, name: &Name, variants: &[ast::Name], home: NamespaceId) {
        if variants.is_empty() {
            self.errors.push(error(format!("the enum `{}` has no enumerators", name.text), name.span));
        }
        check_distinct(self.errors, "the enumerator", variants);
        let id = EnumId::new(self.program.schema.enums.len());
        let variants = variants.iter().map(|variant| variant.text.clone()).collect();
        self.program.schema.enums.push(Enum { name: name.text.clone(), variants });
        self.define(home, |names| &mut names.types, "the type", name, TypeName::Type(Type::Enum(id)));
    }

    fn define<T>(
        &mut self,
        home: NamespaceId,
        table: fn(&mut Namespace) -> &mut Table<T>,
        what: &str,
        name: &Name,
        value: T,
    ) {
        let table = table(&mut self.tables.namespaces[home.index()]);
        match table.get(&name.text) {
            Some((_, first)) => self.errors.push(duplicate(what, name, *first)),
            None => drop(table.insert(name.text.clone(), (value, name.span))),
        }
    }

    pub(super) fn find<T: Clone>(
        &self,
        from: NamespaceId,
        table: fn(&Namespace) -> &Table<T>,
        name: &str,
    ) -> Option<T> {
        let namespace = &self.tables.namespaces[from.index()];
        let own = table(namespace).get(name).map(|(value, _)| value.clone());
        own.or_else(|| self.find_among(from, &namespace.visible, table, name))
    }

    fn find_among<T: Clone>(
        &self,
        from: NamespaceId,
        members: &[Member],
        table: fn(&Namespace) -> &Table<T>,
        name: &str,
    ) -> Option<T> {
        members.iter().find_map(|Member { home, file }| {
            let namespace = &self.tables.namespaces[home.index()];
            let (value, span) = table(namespace).get(name)?;
            let is_private = namespace.library.is_some_and(|library| {
                name.starts_with('_') || INTERNAL.iter().any(|source| source.name == library)
            });
            (span.file == *file && !(is_private && self.is_users(from))).then(|| value.clone())
        })
    }

    /// The files that `import ... as` has given this name, in the file where it stands.
    pub(super) fn module(&self, name: &Name) -> Option<&[Member]> {
        self.tables.modules.get(&(name.span.file, name.text.clone())).map(|(members, _)| &members[..])
    }

    /// As `find`, for a name that may have a module's in front.
    pub(super) fn find_in<T: Clone>(
        &self,
        from: NamespaceId,
        module: Option<&Name>,
        table: fn(&Namespace) -> &Table<T>,
        name: &str,
    ) -> Option<T> {
        match module {
            Some(module) => self.find_among(from, self.module(module)?, table, name),
            None => self.find(from, table, name),
        }
    }

    pub(super) fn type_named(&self, from: NamespaceId, generics: &Bindings, path: &Path) -> Option<TypeName> {
        let (name, is_bare) = (&path.name.text, path.module.is_none());
        (generics.position(name, true).filter(|_| is_bare).map(TypeName::Parameter))
            .or_else(|| self.find_in(from, path.module.as_ref(), |names| &names.types, name))
            .or_else(|| predeclared(name).filter(|_| is_bare))
    }
}
