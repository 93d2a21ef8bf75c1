//! Tokens.
//!
//! Only Java's keywords and the three labels are reserved. Every other word is an identifier, which the parser reads
//! as a keyword where it can be nothing else. `<-` is two tokens, so that `a<-1` in an expression compares, and
//! so is `>>`, so that it can close two lists of generic arguments.

use logos::{Lexer, Logos};
use zksc_base::limits::MAX_TOKENS;
use zksc_base::{BinaryOp, Diagnostic, FileId, Label, Span};

use crate::errors::{Errors, error};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\f]+")]
pub enum Kind {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex("[0-9][A-Za-z0-9_]*")]
    Number,
    #[token("\"", |lexer| quoted(lexer, b'"'))]
    String(bool),
    #[token("'", |lexer| quoted(lexer, b'\''))]
    Byte(bool),
    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    Comment(bool),
    #[token("C", |_| Label::C, priority = 3)]
    #[token("P", |_| Label::P, priority = 3)]
    #[token("CP", |_| Label::CP)]
    Label(Label),
    #[regex("assert|break|case|class|const|continue|default|do|else|enum|extends|false|for|if|import")]
    #[regex("instanceof|new|null|return|super|switch|this|true|void|while")]
    Keyword,
    #[token("(")]
    #[token("[")]
    #[token("{")]
    Open,
    #[token(")")]
    #[token("]")]
    #[token("}")]
    Close,
    #[regex(r"[-+*/%&|^<>=!~?:;,.]|&&|\|\||<<|<==|[<>=!]=|\+\+|--|\.\.")]
    Symbol,
    #[token("+=", |_| BinaryOp::Add)]
    #[token("-=", |_| BinaryOp::Sub)]
    #[token("*=", |_| BinaryOp::Mul)]
    #[token("/=", |_| BinaryOp::Div)]
    #[token("%=", |_| BinaryOp::Rem)]
    #[token("&=", |_| BinaryOp::And)]
    #[token("|=", |_| BinaryOp::Or)]
    #[token("^=", |_| BinaryOp::Xor)]
    #[token("<<=", |_| BinaryOp::Shl)]
    #[token(">>=", |_| BinaryOp::Shr)]
    Compound(BinaryOp),
    /// Text that is no token, and has been reported.
    Invalid,
    End,
}

/// Takes the rest of what is quoted, and says whether it is closed on its line.
fn quoted(lexer: &mut Lexer<Kind>, quote: u8) -> bool {
    let mut escaped = false;
    let rest = lexer.remainder();
    let stop = rest.bytes().position(|byte| {
        let stops = byte == b'\n' || (byte == quote && !escaped);
        escaped = byte == b'\\' && !escaped;
        stops
    });
    let length = stop.unwrap_or(rest.len());
    let closed = rest[length..].starts_with(char::from(quote));
    lexer.bump(length + usize::from(closed));
    closed
}

fn line_comment(lexer: &mut Lexer<Kind>) -> bool {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
    true
}

fn block_comment(lexer: &mut Lexer<Kind>) -> bool {
    let rest = lexer.remainder();
    let end = rest.find("*/");
    lexer.bump(end.map_or(rest.len(), |end| end + 2));
    end.is_some()
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    /// For an opening bracket that is closed, the index of its partner. Otherwise the token's own index.
    pub partner: u32,
}

/// The tokens of a file, of which the last is `End`.
pub fn tokenise(file: FileId, text: &str, errors: &mut Errors) -> Vec<Token> {
    let (mut tokens, mut bytes): (Vec<Token>, _) = (vec![], 0);
    for (kind, range) in Kind::lexer(text).spanned() {
        let span = Span::new(file, range.clone());
        // Each byte of `b"abc"` becomes an expression of its own.
        let prefix =
            tokens.last().filter(|last| last.end == span.start && matches!(kind, Ok(Kind::String(_))));
        let of_bytes =
            prefix.is_some_and(|last| matches!(&text[last.start as usize..range.start], "b" | "hex"));
        bytes += if of_bytes { range.len() } else { 0 };
        if tokens.len() + bytes >= MAX_TOKENS {
            errors
                .push_last(error(format!("this file has more than the limit of {MAX_TOKENS} tokens"), span));
            tokens.clear();
            break;
        }
        let follows_invalid =
            tokens.last().is_some_and(|last| last.kind == Kind::Invalid && last.end == span.start);
        let kind = match kind {
            Ok(Kind::Comment(true)) => continue,
            Ok(Kind::Comment(false)) => {
                errors.push(error("this comment is never closed", Span { end: span.start + 2, ..span }));
                Kind::Invalid
            }
            Ok(Kind::String(false)) => {
                errors.push(error("this string is not closed on its line", span));
                Kind::Invalid
            }
            Ok(Kind::Byte(false)) => {
                errors
                    .push(error("this `'` is not closed on its line", Span { end: span.start + 1, ..span }));
                Kind::Invalid
            }
            Ok(kind) => kind,
            Err(()) if follows_invalid => Kind::Invalid,
            Err(()) => {
                errors.push(stray_character(&text[range.start..], span));
                Kind::Invalid
            }
        };
        tokens.push(Token { kind, start: span.start, end: span.end, partner: tokens.len() as u32 });
    }
    let end = text.trim_end().len() as u32;
    let end = tokens.last().map_or(end, |last| last.end.max(end));
    tokens.push(Token { kind: Kind::End, start: end, end, partner: tokens.len() as u32 });
    pair_brackets(&mut tokens, text.as_bytes());
    tokens
}

fn stray_character(rest: &str, span: Span) -> Diagnostic {
    let character = rest.chars().next().unwrap_or_default();
    let shown = character.escape_debug();
    let diagnostic = error(format!("unexpected character `{shown}` (U+{:04X})", u32::from(character)), span);
    match character {
        '`' | '\u{2018}'..='\u{201f}' => diagnostic.help("a string is written between plain double quotes"),
        '\\' => diagnostic.help("on integers, `/` gives the quotient; cast a `field` to an integer first"),
        '#' if rest.starts_with("#[") => {
            diagnostic.help("there are no attributes; a test is `test \"name\" { ... }`")
        }
        '#' => diagnostic.help("a comment starts with `//`, and `import \"file.zks\";` brings in a file"),
        '@' => diagnostic.help("there are no annotations; a method overrides one of the same name"),
        _ if character.is_ascii() => diagnostic,
        _ => diagnostic.note("only comments and strings may hold characters outside ASCII"),
    }
}

/// Braces outrank the other brackets, so that one missing `)` does not unpair the rest of the file.
fn pair_brackets(tokens: &mut [Token], text: &[u8]) {
    let mut open: Vec<(usize, u8)> = vec![];
    for index in 0..tokens.len() {
        let token = tokens[index];
        if token.kind == Kind::Open {
            open.push((index, text[token.start as usize]));
        } else if token.kind == Kind::Close {
            let closer = text[token.start as usize];
            while closer == b'}' && open.pop_if(|(_, opener)| *opener != b'{').is_some() {}
            let fits = |opener| matches!((opener, closer), (b'(', b')') | (b'[', b']') | (b'{', b'}'));
            if let Some((start, _)) = open.pop_if(|(_, opener)| fits(*opener)) {
                tokens[start].partner = index as u32;
            }
        }
    }
}
