//! Global names.
//!
//! All the user's files share one namespace, and each library module has its own. A name is looked for in the
//! namespace itself, then among the public names of the library modules that it imports, then among the built-ins.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zksc_base::schema::Enum;
use zksc_base::{EnumId, Span, Type};

use super::functions::{DeclarationId, Kind};
use super::{Checker, check_distinct, duplicate};
use crate::errors::error;
use crate::imports::{Module, add_library_source};
use crate::library::Source;
use crate::syntax::ast::{self, Item, Name};
use crate::syntax::parse;

zksc_base::id!(NamespaceId);

pub const USER: NamespaceId = NamespaceId(0);

pub type Table<T> = FxHashMap<String, (T, Span)>;

#[derive(Default)]
pub struct Namespace {
    pub library: Option<&'static str>,
    /// Direct imports, then theirs.
    imports: Vec<NamespaceId>,
    pub types: Table<Type>,
    pub functions: Table<DeclarationId>,
    pub constants: Table<usize>,
}

impl Checker<'_> {
    pub(super) fn declare(&mut self, modules: Vec<Module>) {
        self.add_namespace(None);
        let homes: Vec<_> = modules
            .iter()
            .map(|module| module.library.map_or(USER, |name| self.add_namespace(Some(name))))
            .collect();
        for (module, home) in modules.iter().zip(&homes) {
            let imported = module.imports.iter().map(|position| homes[*position]).filter(|id| *id != USER);
            self.tables.namespaces[home.index()].imports.extend(imported);
        }
        self.close_imports();
        let (mut classes, mut tests) = (vec![], vec![]);
        for (module, home) in modules.iter().zip(homes) {
            for item in &module.items {
                match item {
                    Item::Class(class) => classes.push((Rc::clone(class), home)),
                    Item::Test { function, .. } if home == USER => tests.push(&function.name),
                    _ => {}
                }
                self.declare_item(item, home);
            }
        }
        check_distinct(self.errors, "the test", tests);
        self.declare_classes(classes);
        self.rename_library_types();
    }

    /// The name that later stages use. A library's has its module's in front if an earlier namespace has it too.
    pub(super) fn unique_name<T>(
        &self,
        home: NamespaceId,
        table: fn(&Namespace) -> &Table<T>,
        name: &str,
    ) -> String {
        let namespaces = &self.tables.namespaces;
        let taken = namespaces[..home.index()].iter().any(|earlier| table(earlier).contains_key(name));
        match namespaces[home.index()].library {
            Some(module) if taken => format!("std.{module}.{name}"),
            _ => name.into(),
        }
    }

    fn rename_library_types(&mut self) {
        for (index, namespace) in self.tables.namespaces.iter().enumerate().skip(1) {
            for (name, (ty, _)) in &namespace.types {
                let name = self.unique_name(NamespaceId::new(index), |names| &names.types, name);
                match ty {
                    Type::Class(id) => self.program.schema.classes[id.index()].name = name,
                    Type::Enum(id) => self.program.schema.enums[id.index()].name = name,
                    _ => {}
                }
            }
        }
    }

    fn add_namespace(&mut self, library: Option<&'static str>) -> NamespaceId {
        self.tables.namespaces.push(Namespace { library, ..Namespace::default() });
        NamespaceId::new(self.tables.namespaces.len() - 1)
    }

    /// A library module comes after those that it imports, and the user's namespace imports any of them.
    fn close_imports(&mut self) {
        let namespaces = &mut self.tables.namespaces;
        for index in (1..namespaces.len()).chain([USER.index()]) {
            let direct = &namespaces[index].imports;
            let mut imports = vec![];
            for id in direct.iter().chain(direct.iter().flat_map(|id| &namespaces[id.index()].imports)) {
                if !imports.contains(id) {
                    imports.push(*id);
                }
            }
            namespaces[index].imports = imports;
        }
    }

    /// The namespace of a module that nothing imports by name, which is parsed on first use.
    pub(super) fn hidden_module(&mut self, source: &Source) -> NamespaceId {
        if let Some(index) =
            self.tables.namespaces.iter().position(|known| known.library == Some(source.name))
        {
            return NamespaceId::new(index);
        }
        let file = add_library_source(self.sources, source);
        let home = self.add_namespace(Some(source.name));
        for item in &parse(file, self.sources.text(file), self.errors).items {
            self.declare_item(item, home);
        }
        home
    }

    fn declare_item(&mut self, item: &Item, home: NamespaceId) {
        match item {
            Item::Constant(constant) => {
                let index = self.declare_constant(constant, home);
                self.define(home, |names| &mut names.constants, "the constant", &constant.name, index);
            }
            Item::Enum { name, variants } => self.declare_enum(name, variants, home),
            Item::Function(function) => {
                let id = self.declare_function(function, home, Kind::Function);
                self.define(home, |names| &mut names.functions, "the function", &function.name, id);
            }
            Item::Test { must_fail, function } if home == USER => {
                self.declare_function(function, home, Kind::Test { must_fail: *must_fail });
            }
            Item::Test { .. } | Item::Class(_) => {}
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
        self.define(home, |names| &mut names.types, "the type", name, Type::Enum(id));
    }

    pub(super) fn define<T>(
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
        let namespaces = &self.tables.namespaces;
        let imports = if name.starts_with('_') { &[][..] } else { &namespaces[from.index()].imports };
        let found =
            std::iter::once(&from).chain(imports).find_map(|id| table(&namespaces[id.index()]).get(name));
        found.map(|(value, _)| value.clone())
    }

    pub(super) fn find_type(&self, from: NamespaceId, name: &str) -> Option<Type> {
        self.find(from, |names| &names.types, name).or_else(|| super::types::predeclared(name))
    }
}
