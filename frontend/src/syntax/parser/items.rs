//! What a file holds.

use std::rc::Rc;

use super::names::Meaning;
use super::{Parsed, Parser};
use crate::errors::error;
use crate::syntax::ast::{
    Alias, Class, Constant, Field, File, Function, Generic, Import, Item, Name, Param, Type, TypeKind,
};
use crate::syntax::lexer::Kind;

impl Parser<'_> {
    /// `file = {import | item}`
    pub(super) fn file(&mut self) -> File {
        let mut file = File::default();
        while self.kind() != Kind::End {
            if self.at("import") {
                file.imports.extend(self.recovering(Self::import));
            } else if !self.eat(";") {
                file.items.extend(self.recovering(Self::item));
            }
        }
        file
    }

    /// `import = "import" (string | "std" "." name) ["as" name] ";"`
    fn import(&mut self) -> Parsed<Import> {
        self.advance();
        let is_library = self.eat("std");
        let name = if is_library {
            self.expect(".")?;
            self.name()?
        } else if matches!(self.kind(), Kind::String(_)) {
            self.string()?
        } else {
            return Err(self.expected("a path in quotes or `std.NAME`"));
        };
        let alias = if self.eat("as") { Some(self.name()?) } else { None };
        self.semicolon()?;
        Ok(Import { name, is_library, alias })
    }

    /// `item = constant | alias | enum | class | test | export | function`
    fn item(&mut self) -> Parsed<Item> {
        let is_string = |ahead| matches!(self.kind_at(self.position + ahead), Kind::String(_));
        match self.peek(0) {
            "const" => self.constant(),
            "type" if self.starts_alias() => self.alias(),
            "enum" => self.enumeration(),
            "class" => self.class(),
            "C" | "P" | "CP" if self.peek(1) == "class" => self.class(),
            "test" if is_string(1) || (self.peek(1) == "fails" && is_string(2)) => self.test(),
            "export" if self.starts_export() => self.export(),
            "void" | "(" => self.function().map(Item::Function),
            _ if matches!(self.kind(), Kind::Word | Kind::Label(_)) => self.function().map(Item::Function),
            _ => Err(self.expected("a function, class, enum, constant, test or import")),
        }
    }

    /// A class may be named `export`, and be a function's result.
    fn starts_export(&self) -> bool {
        matches!(self.kind_at(self.position + 1), Kind::Label(_) | Kind::Keyword)
            || self.skip_declaration(self.position + 1).is_some()
    }

    /// `export = "export" function`
    fn export(&mut self) -> Parsed<Item> {
        let span = self.advance();
        if ["const", "enum", "class", "import"].contains(&self.peek(0))
            || self.peek(1) == "class"
            || self.starts_alias() && self.at("type")
        {
            let help = "an import sees every name of a file without it";
            return Err(self.report(error("only a function can be exported", span).help(help)));
        }
        let mut function = self.function()?;
        Rc::make_mut(&mut function).exported = true;
        Ok(Item::Function(function))
    }

    /// `constant = "const" type name "=" expression ";"`
    fn constant(&mut self) -> Parsed<Item> {
        self.advance();
        let (ty, name) = (self.ty()?, self.name()?);
        self.declared.constants.insert(name.text.clone());
        self.expect("=")?;
        let value = self.expression()?;
        self.semicolon()?;
        Ok(Item::Constant(Rc::new(Constant { ty, name, value })))
    }

    /// A class may be named `type`, and be a function's result.
    fn starts_alias(&self) -> bool {
        let after_name = self.position + 2;
        self.word_follows() && self.text_at(self.skip_generics(after_name).unwrap_or(after_name)) == "="
    }

    /// `alias = "type" name [generics] "=" type ";"`
    fn alias(&mut self) -> Parsed<Item> {
        self.advance();
        self.scoped(|parser| {
            let (name, generics) = parser.type_heading()?;
            parser.expect("=")?;
            let ty = parser.ty()?;
            parser.semicolon()?;
            Ok(Item::Alias(Rc::new(Alias { name, generics, ty })))
        })
    }

    fn type_heading(&mut self) -> Parsed<(Name, Vec<Generic>)> {
        let (name, generics) = (self.name()?, self.generics()?);
        *self.declared.types.entry(name.text.clone()).or_default() |= !generics.is_empty();
        Ok((name, generics))
    }

    /// `enum = "enum" name "{" name, ... "}"`
    fn enumeration(&mut self) -> Parsed<Item> {
        self.advance();
        Ok(Item::Enum { name: self.name()?, variants: self.list("{", "}", Self::name)? })
    }

    /// `class = [label] "class" name [generics] ["extends" path] "{" {field | function} "}"`
    fn class(&mut self) -> Parsed<Item> {
        let label = self.label();
        self.advance();
        self.scoped(|parser| {
            let (name, generics) = parser.type_heading()?;
            let parent = if parser.eat("extends") { Some(parser.path()?) } else { None };
            let mut class = Class { label, name, generics, parent, fields: vec![], methods: vec![] };
            parser.scope.declare("this", Meaning::Variable);
            parser.braced(|parser| parser.member(&mut class))?;
            Ok(Item::Class(Rc::new(class)))
        })
    }

    /// `field = ["mut"] type name ";"`
    fn member(&mut self, class: &mut Class) -> Parsed<()> {
        if self.at(&class.name.text) && self.peek(1) == "(" {
            let diagnostic = error("a class cannot declare a constructor", self.span());
            return Err(
                self.report(diagnostic.note("`new` takes every field in order, inherited ones first"))
            );
        }
        let mutable = self.eat("mut");
        let after_name = self.skip_declaration(self.position).map(|index| self.text_at(index));
        if mutable || after_name.is_some_and(|next| !matches!(next, "(" | "<")) && !self.at("dual") {
            let field = Field { mutable, ty: self.ty()?, name: self.name()? };
            self.declared.fields.insert(field.name.text.clone());
            class.fields.push(field);
            self.semicolon()
        } else {
            class.methods.push(self.function()?);
            Ok(())
        }
    }

    /// `test = "test" ["fails"] string block`
    fn test(&mut self) -> Parsed<Item> {
        let result = Type { kind: TypeKind::Void, span: self.advance() };
        let must_fail = self.eat("fails");
        let name = self.string()?;
        self.predicates.clear();
        let body = self.block()?;
        let function = Rc::new(Function {
            exported: false,
            label: None,
            dual: false,
            result,
            name,
            generics: vec![],
            params: vec![],
            body,
            end: self.span_at(self.position - 1),
            predicates: std::mem::take(&mut self.predicates),
        });
        Ok(Item::Test { must_fail, function })
    }

    /// `function = ["dual" | label] type name [generics] "(" param, ... ")" block`
    fn function(&mut self) -> Parsed<Rc<Function>> {
        let dual = self.at("dual") && self.skip_declaration(self.position + 1).is_some() && self.eat("dual");
        let label = if dual { None } else { self.label() };
        let (result, name) = (self.ty()?, self.name()?);
        if self.at("=") || self.at(";") {
            let diagnostic = error("a variable cannot be declared here", name.span);
            let plain = diagnostic.help("only constants are global, and fields have no label");
            return Err(self.report(self.foreign_construct().unwrap_or(plain)));
        }
        self.declared.generic_functions.extend(self.at("<").then(|| name.text.clone()));
        let (generics, params, body) = self.scoped(|parser| {
            let (generics, params) = (parser.generics()?, parser.list("(", ")", Self::param)?);
            parser.predicates.clear();
            Ok((generics, params, parser.block()?))
        })?;
        let (end, predicates) = (self.span_at(self.position - 1), std::mem::take(&mut self.predicates));
        Ok(Rc::new(Function {
            exported: false,
            label,
            dual,
            result,
            name,
            generics,
            params,
            body,
            end,
            predicates,
        }))
    }

    /// `param = [label] type name`
    fn param(&mut self) -> Parsed<Param> {
        Ok(Param { label: self.label(), ty: self.ty()?, name: self.variable()? })
    }
}
