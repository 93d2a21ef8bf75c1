//! Expressions, with Java's precedence.

use zksc_base::BinaryOp;

use super::{Parsed, Parser};
use crate::errors::error;
use crate::syntax::ast::{Call, Expr, ExprKind, Name, Prefix, TypeKind};
use crate::syntax::lexer::Kind;
use crate::syntax::literals;

const COMPARISON: u8 = 7;
pub(super) const SHIFT: u8 = 8;

enum Infix {
    Or,
    And,
    InstanceOf,
    Strict(BinaryOp),
}

fn infix(text: &str) -> Option<(u8, Infix)> {
    let (precedence, op) = match text {
        "||" => return Some((1, Infix::Or)),
        "&&" => return Some((2, Infix::And)),
        "|" => (3, BinaryOp::Or),
        "^" => (4, BinaryOp::Xor),
        "&" => (5, BinaryOp::And),
        "==" => (6, BinaryOp::Eq),
        "!=" => (6, BinaryOp::Ne),
        "instanceof" => return Some((COMPARISON, Infix::InstanceOf)),
        "<" => (COMPARISON, BinaryOp::Lt),
        "<=" => (COMPARISON, BinaryOp::Le),
        ">" => (COMPARISON, BinaryOp::Gt),
        ">=" => (COMPARISON, BinaryOp::Ge),
        "<<" => (SHIFT, BinaryOp::Shl),
        ">>" => (SHIFT, BinaryOp::Shr),
        "+" => (9, BinaryOp::Add),
        "-" => (9, BinaryOp::Sub),
        "*" => (10, BinaryOp::Mul),
        "/" => (10, BinaryOp::Div),
        "%" => (10, BinaryOp::Rem),
        _ => return None,
    };
    Some((precedence, Infix::Strict(op)))
}

impl Parser<'_> {
    /// `expression = binary ["?" expression ":" expression]`
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let angles = std::mem::take(&mut self.angles);
        let expression = self.chain(|parser| {
            let first = parser.unary()?;
            parser.rest_of_expression(first)
        });
        self.angles = angles;
        if expression.is_ok() && (self.at("++") || self.at("--")) {
            let title = format!("`{}` is a statement, and has no value", self.peek(0));
            return Err(self.report(error(title, self.span())));
        }
        expression
    }

    pub(super) fn rest_of_expression(&mut self, first: Expr) -> Parsed<Expr> {
        let condition = self.rest_of_binary(first, 0)?;
        if !self.eat("?") {
            return Ok(condition);
        }
        self.link()?;
        let then = self.nested(Self::expression)?;
        self.expect(":")?;
        let otherwise = self.nested(Self::expression)?;
        let span = self.since(condition.span);
        Ok(Expr::new(ExprKind::Conditional(Box::new(condition), Box::new(then), Box::new(otherwise)), span))
    }

    /// `binary = unary {operator unary | "instanceof" path}`, with no operator looser than `loosest`.
    pub(super) fn binary(&mut self, loosest: u8) -> Parsed<Expr> {
        self.chain(|parser| {
            let first = parser.unary()?;
            parser.rest_of_binary(first, loosest)
        })
    }

    fn rest_of_binary(&mut self, mut expression: Expr, loosest: u8) -> Parsed<Expr> {
        while let Some((precedence, op)) =
            infix(self.operator()).filter(|(precedence, _)| *precedence >= loosest)
        {
            self.link()?;
            self.position += if self.operator() == ">>" { 2 } else { 1 };
            let (start, left) = (expression.span, Box::new(expression));
            let mut right = || self.nested(|parser| parser.binary(precedence + 1)).map(Box::new);
            let kind = match op {
                Infix::Or => ExprKind::Or(left, right()?),
                Infix::And => ExprKind::And(left, right()?),
                Infix::Strict(op) => ExprKind::Binary(op, left, right()?),
                Infix::InstanceOf => ExprKind::InstanceOf(left, Box::new(self.path()?)),
            };
            expression = Expr::new(kind, self.since(start));
        }
        Ok(expression)
    }

    fn operator(&self) -> &str {
        if self.angles < 2 && self.is_pair(self.position, ">", ">") { ">>" } else { self.peek(0) }
    }

    /// `unary = ("+" | "-" | "!" | "~" | "*" | "(" type ")") unary | verify | postfix`
    pub(super) fn unary(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let start = parser.span();
            let kind = match parser.peek(0) {
                "+" => parser.prefixed(Prefix::Plus),
                "-" => parser.prefixed(Prefix::Minus),
                "!" => parser.prefixed(Prefix::Bang),
                "~" => parser.prefixed(Prefix::Tilde),
                "*" => parser.prefixed(Prefix::Star),
                "(" if parser.starts_cast() => parser.cast(),
                _ if parser.starts_verify() => parser.verify(),
                _ => return parser.chain(Self::postfix),
            };
            Ok(Expr::new(kind?, parser.since(start)))
        })
    }

    fn prefixed(&mut self, prefix: Prefix) -> Parsed<ExprKind> {
        self.advance();
        Ok(ExprKind::Prefix(prefix, Box::new(self.unary()?)))
    }

    fn cast(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let ty = self.ty()?;
        self.expect(")")?;
        Ok(ExprKind::Cast(Box::new(ty), Box::new(self.unary()?)))
    }

    /// As in Java, `(a) - b` is a difference unless `a` is known to be a type.
    fn starts_cast(&self) -> bool {
        let next = self.after(self.position);
        if self.skip_type(self.position + 1) != Some(next - 1) {
            return false;
        }
        match self.text_at(next) {
            "+" | "-" | "*" | "[" => self.is_type(self.position + 1),
            "(" | "!" | "~" => true,
            "instanceof" | "proves" => false,
            _ => matches!(
                self.kind_at(next),
                Kind::Word | Kind::Number | Kind::String(_) | Kind::Byte(_) | Kind::Keyword
            ),
        }
    }

    /// `postfix = primary {index | "." name | "." call}`
    fn postfix(&mut self) -> Parsed<Expr> {
        let mut expression = self.primary()?;
        while self.at("[") || self.at(".") {
            self.link()?;
            let start = expression.span;
            let kind = if self.eat("[") {
                self.index(Box::new(expression))?
            } else {
                self.advance();
                let name = self.name()?;
                if self.starts_arguments() {
                    self.call(Some(expression), name)?
                } else {
                    self.check_look_ahead()?;
                    ExprKind::Member(Box::new(expression), name)
                }
            };
            expression = Expr::new(kind, self.since(start));
        }
        Ok(expression)
    }

    /// `index = "[" expression "]" | "[" [expression] ".." [expression] "]"`
    fn index(&mut self, base: Box<Expr>) -> Parsed<ExprKind> {
        let from = if self.at("..") { None } else { Some(Box::new(self.expression()?)) };
        let kind = match (from, self.eat("..")) {
            (Some(index), false) => ExprKind::Index(base, index),
            (from, _) if self.at("]") => ExprKind::Slice(base, [from, None]),
            (from, _) => ExprKind::Slice(base, [from, Some(Box::new(self.expression()?))]),
        };
        self.expect("]")?;
        Ok(kind)
    }

    /// `primary = literal | name | call | "this" | "super" | "(" expression ")" | array | new | proof`
    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match (self.kind(), self.peek(0)) {
            (_, "(") => {
                self.advance();
                let inner = self.expression()?;
                self.expect(")")?;
                return Ok(Expr { span: self.since(start), ..inner });
            }
            (_, "[") => self.array()?,
            (_, "new") => self.allocation()?,
            (Kind::String(_), _) => ExprKind::String(self.string()?.text),
            (Kind::Word, "b" | "hex") if self.starts_bytes() => self.bytes()?,
            (Kind::Word, _) if self.starts_proof() => self.proof()?,
            (Kind::Word, _) => {
                let name = self.name()?;
                if self.starts_arguments() {
                    self.call(None, name)?
                } else {
                    self.check_look_ahead()?;
                    ExprKind::Name(name.text)
                }
            }
            _ => self.single_token()?,
        };
        Ok(Expr::new(kind, self.since(start)))
    }

    fn starts_bytes(&self) -> bool {
        matches!(self.kind_at(self.position + 1), Kind::String(_)) && self.touches_next(self.position)
    }

    /// `bytes = ("b" | "hex") string`
    fn bytes(&mut self) -> Parsed<ExprKind> {
        let decode = if self.at("b") { literals::bytes } else { literals::hexadecimal };
        self.advance();
        let bytes = decode(self.peek(0), self.span()).map_err(|fault| self.report(fault))?;
        self.advance();
        Ok(ExprKind::Bytes(bytes))
    }

    fn single_token(&mut self) -> Parsed<ExprKind> {
        let kind = match self.peek(0) {
            "true" => ExprKind::Bool(true),
            "false" => ExprKind::Bool(false),
            "null" => ExprKind::Null,
            "this" => ExprKind::Name("this".into()),
            "super" => ExprKind::Super,
            text if self.kind() == Kind::Number => {
                ExprKind::Number(literals::number(text, self.span()).map_err(|fault| self.report(fault))?)
            }
            text if matches!(self.kind(), Kind::Byte(_)) => {
                ExprKind::Byte(literals::byte(text, self.span()).map_err(|fault| self.report(fault))?)
            }
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        Ok(kind)
    }

    /// `array = "[" expression, ... "]" | "[" expression ";" expression "]"`
    fn array(&mut self) -> Parsed<ExprKind> {
        self.advance();
        if self.eat("]") {
            return Ok(ExprKind::Array(vec![]));
        }
        let first = self.expression()?;
        if !self.eat(";") {
            return Ok(ExprKind::Array(self.rest_of_list("]", vec![first], Self::expression)?));
        }
        let length = self.expression()?;
        self.expect("]")?;
        Ok(ExprKind::Repeat(Box::new(first), Box::new(length)))
    }

    /// `new = "new" path "(" expression, ... ")" | "new" base_type "[" expression "]" {suffix}`
    fn allocation(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let base = self.base_type()?;
        if matches!(base.kind, TypeKind::Named(_)) && !self.at("[") {
            return Ok(ExprKind::New(Box::new(base), self.list("(", ")", Self::expression)?));
        }
        self.expect("[")?;
        let length = self.expression()?;
        self.expect("]")?;
        Ok(ExprKind::NewList(Box::new(self.suffixes(base)?), Box::new(length)))
    }

    /// `call = name [arguments] "(" expression, ... ")"`
    fn call(&mut self, receiver: Option<Expr>, name: Name) -> Parsed<ExprKind> {
        let (generics, args) = (self.generic_arguments()?, self.list("(", ")", Self::expression)?);
        Ok(ExprKind::Call(Box::new(Call { receiver, name, generics, args })))
    }
}
