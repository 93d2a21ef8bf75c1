//! From a tree that MLIR has verified to its views. Whatever has no view is an error.

mod function;
mod schema;

use rustc_hash::FxHashMap;
use zksc_base::{ClassId, Diagnostic, Span};

use self::schema::Types;
use super::Module;
use super::raw::{Attr, Block, Op};
use crate::view::{Dialect, FunctionId, Global, GlobalId, Method, MethodId, View};

type Decoded<T> = Result<T, Diagnostic>;

/// An operation, with the means to say what is wrong with it.
#[derive(Clone, Copy)]
struct Reader<'c> {
    module: &'c Module,
    op: Op<'c>,
}

impl<'c> Reader<'c> {
    fn at(self, op: Op<'c>) -> Self {
        Self { op, ..self }
    }

    fn error(self, message: impl Into<String>) -> Diagnostic {
        self.module.error(message, self.op.location())
    }

    fn span(self) -> Decoded<Span> {
        self.module.span(self.op.location()).ok_or_else(|| self.error("an operation has no location"))
    }

    fn optional<T>(self, name: &str, read: impl FnOnce(Attr<'c>) -> Option<T>) -> Decoded<Option<T>> {
        let invalid = || self.error(format!("`{}` has an invalid `{name}`", self.op.name()));
        self.op.attribute(name).map(|attribute| read(attribute).ok_or_else(invalid)).transpose()
    }

    fn attribute<T>(self, name: &str, read: impl FnOnce(Attr<'c>) -> Option<T>) -> Decoded<T> {
        self.optional(name, read)?.ok_or_else(|| self.error(format!("`{}` needs a `{name}`", self.op.name())))
    }

    fn flag(self, name: &str) -> Decoded<bool> {
        Ok(self.optional(name, |flag| flag.is_unit().then_some(()))?.is_some())
    }

    /// The one block of a region, or none if it is empty.
    fn block(self, region: usize) -> Decoded<Option<Block<'c>>> {
        let mut blocks = self.op.blocks(region);
        let first = blocks.next();
        if blocks.next().is_some() { Err(self.error("a region has more than one block")) } else { Ok(first) }
    }

    fn children(self) -> Decoded<Vec<Reader<'c>>> {
        Ok(self.block(0)?.into_iter().flat_map(Block::ops).map(|op| self.at(op)).collect())
    }

    /// Adds `key` to a table whose ids count from 0.
    fn enter<K: std::hash::Hash + Eq, T>(
        self,
        table: &mut FxHashMap<K, T>,
        key: K,
        id: fn(usize) -> T,
    ) -> Decoded<()> {
        match table.insert(key, id(table.len())) {
            None => Ok(()),
            Some(_) => Err(self.error("this name is defined twice")),
        }
    }

    fn misplaced(self) -> Diagnostic {
        self.error(format!("`{}` cannot stand here", self.op.name()))
    }
}

/// The names that one dialect's part defines.
#[derive(Default)]
struct Symbols<'c> {
    functions: FxHashMap<&'c str, FunctionId>,
    globals: FxHashMap<&'c str, GlobalId>,
    methods: FxHashMap<(ClassId, &'c str), MethodId>,
}

pub fn decode(module: &Module) -> Decoded<Vec<View>> {
    let root = Reader { module, op: module.tree.root() };
    if root.op.name() != "builtin.module" {
        return Err(root.error("the text must be one `module`"));
    }
    let (parts, definitions): (Vec<_>, Vec<_>) =
        root.children()?.into_iter().partition(|child| child.op.name() == "builtin.module");
    let types = Types::read(module, &definitions)?;
    parts.into_iter().map(|part| read_part(part, &types)).collect()
}

fn read_part<'c>(part: Reader<'c>, types: &Types<'c>) -> Decoded<View> {
    let name = part.op.attribute("sym_name").and_then(Attr::as_str);
    let dialect = Dialect::ALL.into_iter().find(|dialect| Some(dialect.name()) == name);
    let dialect =
        dialect.ok_or_else(|| part.error("an inner module must be `@zk`, `@compute` or `@prove`"))?;
    let (functions, definitions): (Vec<_>, Vec<_>) =
        part.children()?.into_iter().partition(|child| child.op.name() == "func.func");

    let mut symbols = Symbols::default();
    for function in &functions {
        function.enter(
            &mut symbols.functions,
            function.attribute("sym_name", Attr::as_str)?,
            FunctionId::new,
        )?;
    }
    let (mut globals, mut methods) = (vec![], vec![]);
    for definition in definitions {
        let name = || definition.attribute("name", Attr::as_str);
        match function::own_name(definition, dialect)? {
            "define_global" => {
                definition.enter(&mut symbols.globals, name()?, GlobalId::new)?;
                let ty = definition.attribute("type", |ty| types.ty(ty.as_type()?))?;
                let value = definition.attribute("value", |value| types.value(&ty, value))?;
                globals.push(Global { name: name()?.into(), ty, value });
            }
            "define_method" => {
                let class = definition.attribute("class", |class| types.class(class))?;
                definition.enter(&mut symbols.methods, (class, name()?), MethodId::new)?;
                let target = |target: Attr<'c>| symbols.functions.get(target.as_symbol()?).copied();
                let targets = definition.attribute("targets", |targets| {
                    let targets: Vec<_> =
                        targets.as_array()?.into_iter().map(target).collect::<Option<_>>()?;
                    (targets.len() == types.schema.family(class).count()).then_some(targets)
                })?;
                methods.push(Method { class, name: name()?.into(), targets });
            }
            _ => return Err(definition.misplaced()),
        }
    }
    let read = |function| function::read(function, dialect, types, &symbols);
    let functions = functions.into_iter().map(read).collect::<Decoded<_>>()?;
    Ok(View { dialect, schema: types.schema.clone(), globals, methods, functions })
}
