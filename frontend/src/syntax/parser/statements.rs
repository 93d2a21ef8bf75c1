//! Statements.

use zksc_base::{BinaryOp, Label, Span};

use super::names::Meaning;
use super::{Parsed, Parser};
use crate::errors::error;
use crate::syntax::ast::{Arm, Expr, ExprKind, ForEach, Stated, Stmt, StmtKind, Type};
use crate::syntax::lexer::Kind;

impl Parser<'_> {
    /// `block = "{" {statement} "}"`
    pub(super) fn block(&mut self) -> Parsed<Vec<Stmt>> {
        self.scoped(|parser| parser.braced(Self::statement))
    }

    /// `statement = block | if | while | do | for | switch | ";" | terminated ";"`
    ///
    /// As in the paper's listings, the `;` may be left out after the body of a proof.
    fn statement(&mut self) -> Parsed<Stmt> {
        self.statements += 1;
        let statement = self.nested(|parser| {
            let start = parser.span();
            match parser.peek(0) {
                "{" => Ok(Stmt { kind: StmtKind::Block(parser.block()?), span: start }),
                ";" => Ok(Stmt { kind: StmtKind::Block(vec![]), span: parser.advance() }),
                "if" => parser.if_statement(),
                "while" => parser.while_statement(),
                "do" => parser.do_statement(),
                "for" => parser.scoped(Self::for_statement),
                "switch" => parser.switch_statement(),
                _ => {
                    let statement = Stmt { kind: parser.terminated()?, span: parser.since(start) };
                    if parser.at(";") || parser.text_at(parser.position - 1) != "}" {
                        parser.semicolon()?;
                    }
                    Ok(statement)
                }
            }
        });
        self.statements -= 1;
        statement
    }

    /// `terminated = "break" | "continue" | "return" [expression] | "assert" expression ["," expression]
    ///             | "fail" expression | witness | simple`
    fn terminated(&mut self) -> Parsed<StmtKind> {
        if self.eat("break") {
            Ok(StmtKind::Break)
        } else if self.eat("continue") {
            Ok(StmtKind::Continue)
        } else if self.eat("return") {
            Ok(StmtKind::Return(if self.at(";") { None } else { Some(self.expression()?) }))
        } else if self.eat("assert") {
            let condition = self.expression()?;
            let message = if self.eat(",") { Some(self.expression()?) } else { None };
            Ok(StmtKind::Assert { condition, message })
        } else if self.starts_fail() {
            self.advance();
            Ok(StmtKind::Fail(self.expression()?))
        } else if self.at("witness") && self.skip_declaration(self.position + 1).is_some() {
            self.witness()
        } else {
            self.simple()
        }
    }

    fn starts_fail(&self) -> bool {
        let next = self.kind_at(self.position + 1);
        self.at("fail")
            && (matches!(next, Kind::String(_) | Kind::Word | Kind::Keyword)
                || matches!(self.peek(1), "(" | ";"))
    }

    /// `witness = "witness" computed "<-" expression`
    fn witness(&mut self) -> Parsed<StmtKind> {
        self.advance();
        let input = self.computed()?;
        if !self.eat_arrow() {
            return Err(self.expected("`<-`"));
        }
        let value = self.expression()?;
        self.declare(&input.name, Meaning::Variable);
        Ok(StmtKind::Witness { input, value })
    }

    fn at_arrow(&self) -> bool {
        self.is_pair(self.position, "<", "-")
    }

    fn eat_arrow(&mut self) -> bool {
        self.at_arrow() && self.eat("<") && self.eat("-")
    }

    /// `simple = [label] declaration | [label] expression | assignment`
    fn simple(&mut self) -> Parsed<StmtKind> {
        let label = self.label();
        if self.starts_declaration() {
            return self.declaration(label);
        }
        match label {
            None => self.chain(Self::assignment),
            Some(Stated { label: Label::CP, .. }) => self.declaration(label),
            Some(_) => Ok(StmtKind::Expr(label, self.expression()?)),
        }
    }

    fn starts_declaration(&self) -> bool {
        !self.starts_proof() && !self.starts_verify() && self.skip_declaration(self.position).is_some()
    }

    /// `declaration = ("var" | type) name "=" expression {"," name "=" expression}`
    fn declaration(&mut self, label: Option<Stated>) -> Parsed<StmtKind> {
        let ty = self.type_or_var()?;
        let mut variables = vec![];
        while variables.is_empty() || self.eat(",") {
            let name = self.name()?;
            if self.at(";") || self.at(",") {
                let plain = error(format!("`{}` needs an initial value", name.text), name.span);
                return Err(self.report(self.foreign_construct().unwrap_or(plain)));
            }
            self.expect("=")?;
            let value = self.expression()?;
            self.declare(&name, Meaning::Variable);
            variables.push((name, value));
        }
        Ok(StmtKind::Declare { label, ty, variables })
    }

    fn type_or_var(&mut self) -> Parsed<Option<Type>> {
        if self.at("var") && self.peek(1) != "." && self.eat("var") { Ok(None) } else { self.ty().map(Some) }
    }

    /// `assignment = unary ("=" | "+=" | ... | "<-" | "<==") expression | unary ("++" | "--") | ("++" | "--") unary`
    fn assignment(&mut self) -> Parsed<StmtKind> {
        if let Some((op, value)) = self.increment() {
            return Ok(StmtKind::Assign { target: self.unary()?, op: Some(op), value });
        }
        let target = self.unary()?;
        // With no `;`, a following `*r = e` or `++i` is the next statement.
        if matches!(target.kind, ExprKind::Proof(_)) {
            return Ok(StmtKind::Expr(None, target));
        }
        if let Some((op, value)) = self.increment() {
            return Ok(StmtKind::Assign { target, op: Some(op), value });
        }
        if self.eat_arrow() {
            return Ok(StmtKind::Supply { target, value: self.expression()? });
        }
        if self.eat("<==") {
            return Ok(StmtKind::Tie { target, value: self.expression()? });
        }
        let op = match self.kind() {
            Kind::Compound(op) => Some(op),
            _ if self.at("=") => None,
            _ => return Ok(StmtKind::Expr(None, self.rest_of_expression(target)?)),
        };
        self.advance();
        Ok(StmtKind::Assign { target, op, value: self.expression()? })
    }

    fn increment(&mut self) -> Option<(BinaryOp, Expr)> {
        let op = match self.peek(0) {
            "++" => BinaryOp::Add,
            "--" => BinaryOp::Sub,
            _ => return None,
        };
        Some((op, Expr::new(ExprKind::Number(1u8.into()), self.advance())))
    }

    /// `heading = keyword "(" expression ")"`
    fn heading(&mut self, keyword: &str) -> Parsed<(Expr, Span)> {
        let start = self.span();
        self.expect(keyword)?;
        self.expect("(")?;
        let condition = self.expression()?;
        self.expect(")")?;
        Ok((condition, self.since(start)))
    }

    /// `if = "if" "(" expression ")" statement ["else" statement]`
    fn if_statement(&mut self) -> Parsed<Stmt> {
        let (condition, span) = self.heading("if")?;
        let then = Box::new(self.body(Self::statement)?);
        let otherwise = match self.eat("else") {
            true if self.at("if") => Some(self.statement().map(Box::new)?),
            true => Some(Box::new(self.body(Self::statement)?)),
            false => None,
        };
        Ok(Stmt { kind: StmtKind::If { condition, then, otherwise }, span })
    }

    /// `while = "while" "(" expression ")" statement`
    fn while_statement(&mut self) -> Parsed<Stmt> {
        let (condition, span) = self.heading("while")?;
        let body = Box::new(self.body(Self::statement)?);
        Ok(Stmt {
            kind: StmtKind::Loop { init: vec![], condition: Some(condition), step: vec![], body },
            span,
        })
    }

    /// `do = "do" statement "while" "(" expression ")" ";"`
    fn do_statement(&mut self) -> Parsed<Stmt> {
        self.advance();
        let body = Box::new(self.body(Self::statement)?);
        let (condition, span) = self.heading("while")?;
        self.semicolon()?;
        Ok(Stmt { kind: StmtKind::DoWhile { body, condition }, span })
    }

    /// `for = "for" "(" simple, ... ";" [expression] ";" simple, ... ")" statement | for_each`
    fn for_statement(&mut self) -> Parsed<Stmt> {
        let start = self.advance();
        let first =
            self.position + 1 + usize::from(matches!(self.kind_at(self.position + 1), Kind::Label(_)));
        if self.at("(") && self.skip_declaration(first).is_some_and(|next| self.text_at(next) == ":") {
            return self.for_each(start);
        }
        let clause = |parser: &mut Self| {
            let start = parser.span();
            Ok(Stmt { kind: parser.simple()?, span: parser.since(start) })
        };
        let init = self.list("(", ";", clause)?;
        let condition = if self.at(";") { None } else { Some(self.expression()?) };
        let step = self.list(";", ")", clause)?;
        let span = self.since(start);
        Ok(Stmt {
            kind: StmtKind::Loop { init, condition, step, body: Box::new(self.body(Self::statement)?) },
            span,
        })
    }

    /// `for_each = "for" "(" [label] ("var" | type) name ":" expression ")" statement`
    fn for_each(&mut self, start: Span) -> Parsed<Stmt> {
        self.advance();
        let (label, ty, name) = (self.label(), self.type_or_var()?, self.name()?);
        self.expect(":")?;
        let collection = self.expression()?;
        self.expect(")")?;
        self.declare(&name, Meaning::Variable);
        let (span, body) = (self.since(start), self.body(Self::statement)?);
        Ok(Stmt { kind: StmtKind::ForEach(Box::new(ForEach { label, ty, name, collection, body })), span })
    }

    /// `switch = "switch" "(" expression ")" "{" {arm} "}"`
    fn switch_statement(&mut self) -> Parsed<Stmt> {
        let (scrutinee, span) = self.heading("switch")?;
        Ok(Stmt {
            kind: StmtKind::Switch {
                scrutinee,
                arms: self.body(|parser| parser.braced(|parser| parser.scoped(Self::arm)))?,
            },
            span,
        })
    }

    /// `arm = ("case" expression, ... | "default") ":" {statement}`
    fn arm(&mut self) -> Parsed<Arm> {
        let start = self.span();
        let values = if self.eat("case") {
            let first = self.expression()?;
            self.rest_of_list(":", vec![first], Self::expression)?
        } else if self.eat("default") {
            self.expect(":")?;
            vec![]
        } else {
            return Err(self.expected("`case` or `default`"));
        };
        let (span, mut body) = (self.since(start), vec![]);
        while !matches!(self.peek(0), "case" | "default" | "}" | "") {
            body.extend(self.recovering(Self::statement));
        }
        Ok(Arm { values, body, span })
    }
}
