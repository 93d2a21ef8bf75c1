//! What a file holds.

use std::rc::Rc;

use super::{Parsed, Parser};
use crate::errors::error;
use crate::syntax::ast::{Class, Constant, Field, File, Function, Import, Item, Param, Type, TypeKind};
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

    /// `import = "import" (string | "std" "." name) ";"`
    fn import(&mut self) -> Parsed<Import> {
        self.advance();
        let import = if self.eat("std") {
            self.expect(".")?;
            Import::Library(self.name()?)
        } else if matches!(self.kind(), Kind::String(_)) {
            Import::Path(self.string()?)
        } else {
            return Err(self.expected("a path in quotes or `std.NAME`"));
        };
        self.semicolon()?;
        Ok(import)
    }

    /// `item = constant | enum | class | test | function`
    fn item(&mut self) -> Parsed<Item> {
        let is_string = |ahead| matches!(self.kind_at(self.position + ahead), Kind::String(_));
        match self.peek(0) {
            "const" => self.constant(),
            "enum" => self.enumeration(),
            "class" => self.class(),
            "C" | "P" | "CP" if self.peek(1) == "class" => self.class(),
            "test" if is_string(1) || (self.peek(1) == "fails" && is_string(2)) => self.test(),
            "void" | "(" => self.function().map(Item::Function),
            _ if matches!(self.kind(), Kind::Word | Kind::Label(_)) => self.function().map(Item::Function),
            _ => Err(self.expected("a function, class, enum, constant, test or import")),
        }
    }

    /// `constant = "const" type name "=" expression ";"`
    fn constant(&mut self) -> Parsed<Item> {
        self.advance();
        let (ty, name) = (self.ty()?, self.name()?);
        self.expect("=")?;
        let value = self.expression()?;
        self.semicolon()?;
        Ok(Item::Constant(Rc::new(Constant { ty, name, value })))
    }

    /// `enum = "enum" name "{" name, ... "}"`
    fn enumeration(&mut self) -> Parsed<Item> {
        self.advance();
        Ok(Item::Enum { name: self.name()?, variants: self.list("{", "}", Self::name)? })
    }

    /// `class = [label] "class" name ["extends" name] "{" {field | function} "}"`
    fn class(&mut self) -> Parsed<Item> {
        let label = self.label();
        self.advance();
        let name = self.name()?;
        let parent = if self.eat("extends") { Some(self.name()?) } else { None };
        let mut class = Class { label, name, parent, fields: vec![], methods: vec![] };
        self.braced(|parser| parser.member(&mut class))?;
        Ok(Item::Class(Rc::new(class)))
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
            class.fields.push(Field { mutable, ty: self.ty()?, name: self.name()? });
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

    /// `function = ["dual" | label] type name ["<" name, ... ">"] "(" param, ... ")" block`
    fn function(&mut self) -> Parsed<Rc<Function>> {
        let dual = self.at("dual") && self.skip_declaration(self.position + 1).is_some() && self.eat("dual");
        let label = if dual { None } else { self.label() };
        let (result, name) = (self.ty()?, self.name()?);
        if self.at("=") || self.at(";") {
            let diagnostic = error("a variable cannot be declared here", name.span);
            return Err(self.report(diagnostic.help("only constants are global, and fields have no label")));
        }
        let generics = if self.at("<") { self.list("<", ">", Self::name)? } else { vec![] };
        let params = self.list("(", ")", Self::param)?;
        self.predicates.clear();
        let body = self.block()?;
        let (end, predicates) = (self.span_at(self.position - 1), std::mem::take(&mut self.predicates));
        Ok(Rc::new(Function { label, dual, result, name, generics, params, body, end, predicates }))
    }

    /// `param = [label] type name`
    fn param(&mut self) -> Parsed<Param> {
        Ok(Param { label: self.label(), ty: self.ty()?, name: self.name()? })
    }
}
