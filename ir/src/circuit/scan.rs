//! The tokens of the text form.

use std::str::FromStr;

use zksc_base::{Diagnostic, FileId, Span};

use super::print::is_name_character;

pub(super) type Parsed<T> = Result<T, Diagnostic>;

/// It always rests at the start of a token.
pub(super) struct Scanner<'a> {
    text: &'a str,
    file: FileId,
    pub position: usize,
    last_end: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, file: FileId) -> Self {
        let mut scanner = Self { text, file, position: 0, last_end: 0 };
        scanner.advance(0);
        scanner
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn advance(&mut self, length: usize) {
        self.last_end = self.position + length;
        let mut rest = self.rest()[length..].trim_start();
        while rest.starts_with("//") {
            rest = rest.trim_start_matches(|character| character != '\n').trim_start();
        }
        self.position = self.text.len() - rest.len();
    }

    pub fn at_end(&self) -> bool {
        self.rest().is_empty()
    }

    /// From `start` to the end of the last token.
    pub fn since(&self, start: usize) -> Span {
        Span::new(self.file, start..self.last_end.max(start))
    }

    pub fn error(&self, start: usize, title: impl Into<String>) -> Diagnostic {
        Diagnostic::error(title).at(self.since(start), "")
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        self.error(self.position, format!("expected {what}"))
    }

    /// The next word or single character.
    pub fn peek(&self) -> &'a str {
        let rest = self.rest();
        let word = rest.find(|character| !is_name_character(character)).unwrap_or(rest.len());
        &rest[..word.max(rest.chars().next().map_or(0, char::len_utf8))]
    }

    pub fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.advance(token.len());
        token
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.take();
        }
        found
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// The item that the next token names, if any.
    pub fn keyword<T: Clone>(&mut self, table: &[(T, &str)]) -> Option<T> {
        table.iter().find(|(_, name)| self.eat(name)).map(|(item, _)| item.clone())
    }

    pub fn number<T: FromStr>(&mut self) -> Parsed<T> {
        let number = self.peek().parse().map_err(|_| self.expected("a number in range"))?;
        self.take();
        Ok(number)
    }

    /// A word or a string, after `sigil`.
    pub fn name(&mut self, sigil: &str) -> Parsed<String> {
        self.expect(sigil)?;
        if self.peek().starts_with(is_name_character) { Ok(self.take().to_owned()) } else { self.string() }
    }

    pub fn string(&mut self) -> Parsed<String> {
        let (string, rest) = unquote(self.rest()).ok_or_else(|| self.expected("a name or a string"))?;
        self.advance(self.rest().len() - rest.len());
        Ok(string)
    }
}

/// The string at the start of `text`, and what follows it.
fn unquote(text: &str) -> Option<(String, &str)> {
    let mut characters = text.strip_prefix('"')?.chars();
    let mut string = String::new();
    loop {
        string.push(match characters.next()? {
            '"' => return Some((string, characters.as_str())),
            '\\' => match characters.as_str().strip_prefix("u{") {
                Some(escape) => {
                    let (digits, rest) = escape.split_once('}')?;
                    characters = rest.chars();
                    char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
                }
                None => characters.next()?,
            },
            character => character,
        });
    }
}
