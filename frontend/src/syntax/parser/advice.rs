//! Recognises, once the parser has failed, what a user of Circom, Noir, Java or Rust has written.

use zksc_base::Diagnostic;

use super::Parser;
use crate::errors::error;
use crate::foreign::{self, CAST, FUNCTION, INPUTS, RANGE, TIE};
use crate::syntax::lexer::Kind;

/// Runs of tokens with nothing between them, each with its title and help. The first that is there is taken.
const OPERATORS: &[(&[&str], &str, &str)] = &[
    (&["==", "="], "there is no `===`", "require an equality with `assert a == b;`, and test one with `==`"),
    (&["!=", "="], "there is no `!==`", "write `!=`"),
    (
        &["<", "--"],
        "there is no `<--`",
        "assign a computed input with `x <- e;`, and then constrain it with `assert`",
    ),
    (
        &["--", ">"],
        "there is no `-->`",
        "assign a computed input with `x <- e;`, and then constrain it with `assert`",
    ),
    (&["==", ">"], "there is no `==>`", "put the computed input first: `out <== e;`"),
    (&["<=="], "`<==` cannot stand here", TIE),
    (&[">", ">", ">"], "there is no `>>>`", "`>>` shifts zeros into an unsigned integer"),
    (&["*", "*="], "there is no `**=`", foreign::POWER),
    (&["..", "="], "there is no `..=`", "a slice ends before its second bound: write `a[i..j + 1]`"),
    (&[".."], "`..` stands only in a slice, as in `a[i..j]`", RANGE),
    (
        &[":", ":"],
        "there is no `::`",
        "write `Op.ADD` for an enumerator, `new Point(x, y)` for an object, and `f<3>(x)` for a generic call",
    ),
    (&[":", "="], "there is no `:=`", "declare a variable with `var x = e;`"),
    (
        &["-", ">"],
        "there is no `->`",
        "a function's result comes first, as in `int f(int x) { ... }`, and an arm is `case A: ...`",
    ),
    (&["=", ">"], "there is no `=>`", "an arm of a `switch` is `case A: ...`, and functions are not values"),
];

impl Parser<'_> {
    /// A better error than "expected" for the current token.
    pub(super) fn advice(&self) -> Option<Diagnostic> {
        self.foreign_construct().or_else(|| self.foreign_operator()).or_else(|| {
            let (title, help) = self.foreign_shape()?;
            Some(error(title, self.span()).help(help))
        })
    }

    /// The error for a statement or an item that starts with another language's keyword.
    pub(super) fn foreign_construct(&self) -> Option<Diagnostic> {
        let (word, next) = (self.text_at(self.construct), self.construct + 1);
        let is_keyword = matches!(self.kind_at(next), Kind::Word | Kind::Keyword | Kind::String(_))
            || self.text_at(next) == "{";
        let help = foreign::keyword(word).filter(|_| is_keyword && !self.is_type(self.construct))?;
        let place = if matches!(word, "type" | "const" | "class" | "enum" | "import") { " here" } else { "" };
        (place.is_empty() || self.statements > 0)
            .then(|| error(format!("there is no `{word}`{place}"), self.span_at(self.construct)).help(help))
    }

    fn foreign_operator(&self) -> Option<Diagnostic> {
        OPERATORS.iter().find_map(|(tokens, title, help)| {
            let last = tokens.len() - 1;
            let start = (self.position.saturating_sub(last)..=self.position).find(|start| {
                tokens.iter().zip(*start..).all(|(token, index)| self.text_at(index) == *token)
                    && (*start..start + last).all(|index| self.touches_next(index))
            })?;
            Some(error(*title, self.span_at(start).to(self.span_at(start + last))).help(help))
        })
    }

    fn foreign_shape(&self) -> Option<(&'static str, String)> {
        let back = |count: usize| self.position.checked_sub(count).filter(|index| *index >= self.construct);
        let text = |count| back(count).map_or("", |index| self.text_at(index));
        let is_word = |count| back(count).is_some_and(|index| self.kind_at(index) == Kind::Word);
        let opening = [0, 1].map(|ahead| self.text_at(self.construct + ahead));
        let in_brackets = self.position < self.after(self.construct + 1);
        let (title, help) = match (text(1), text(0)) {
            (_, ",") if opening == ["assert", "("] && in_brackets => {
                ("`assert` is a statement, not a function", "leave out the brackets: `assert c, \"why\";`")
            }
            (name, "[") if is_word(1) && (is_word(2) || matches!(text(2), "]" | ">")) => {
                let element = if is_word(2) && text(2) != "var" { text(2) } else { "T" };
                let length = if self.peek(2) == "]" { self.peek(1) } else { "N" };
                let help = format!(
                    "write `{element}[{length}] {name}` for an array, and `{element}[] {name}` for a list"
                );
                return Some(("an array's length belongs to its type", help));
            }
            _ if opening[0] == "for"
                && (opening[1] != "(" || matches!(text(0), "in" | "of" | ":") || text(1) == "in") =>
            {
                ("this is not a form of `for`", RANGE)
            }
            (name, ":") if is_word(1) && !self.is_pair(self.position, ":", ":") && opening[0] != "case" => {
                if matches!(self.peek(1), "for" | "while") {
                    (
                        "a loop has no label",
                        "to leave an outer loop, test a `bool` in its condition, or `return`",
                    )
                } else {
                    let help = format!(
                        "write `T {name}`, as in `u32 {name}`; arguments and fields are given by position"
                    );
                    return Some(("a type comes before its name", help));
                }
            }
            _ if is_word(0)
                && [text(2), text(1)]
                    .iter()
                    .any(|word| matches!(*word, "pub" | "public" | "priv" | "private"))
                && matches!(text(3), "(" | ",") =>
            {
                ("a parameter is neither public nor secret", INPUTS)
            }
            _ if is_word(0) && matches!(text(2), "mut" | "final") => {
                ("only a field is marked `mut`", "every variable and parameter can be assigned")
            }
            ("[", "]") if text(3) == "new" => {
                ("`new T[n]` needs a length", "write an array or a list as `[1, 2]`")
            }
            ("=" | "(" | "," | "return" | "<==" | "-" | "==", "{") => {
                ("braces do not make an array", "write `[1, 2]`, or `[0; N]` for N zeros")
            }
            ("]", "{") if opening[0] != "if" && opening[0] != "while" && self.has_new() => {
                ("braces do not make an array", "write `[1, 2]`, or `[0; N]` for N zeros")
            }
            ("if" | "while" | "switch", _) if back(1) == Some(self.construct) || text(2) == "else" => {
                ("a condition stands in brackets", "write `if (c) { ... }`")
            }
            (name, "{") if is_word(1) && matches!(text(2), "=" | "(" | "," | "return" | "new") => {
                let help = format!("write `new {name}(...)`, with every field in order");
                return Some(("braces do not make an object", help));
            }
            (_, "as") => ("there is no `as` in an expression", CAST),
            (_, "!") if is_word(1) => {
                let help = foreign::function(text(1)).unwrap_or("call a function without the `!`");
                return Some(("there are no macros", help.into()));
            }
            (_, "if") if back(1).is_some() && text(1) != ")" => {
                ("`if` is a statement, and has no value", "write `c ? a : b`")
            }
            (_, "&") => (
                "there is no `&` before a value or a type",
                "arrays are copied, and lists and objects shared; `ref(v)` makes a `ref T` to share",
            ),
            ("(" | "," | "=", "|" | "||") => {
                ("functions are not values", "write a loop, or a class with a method")
            }
            (".", _)
                if self.kind() == Kind::Number
                    && back(2).is_some_and(|index| self.kind_at(index) == Kind::Number) =>
            {
                ("there are no fractions", "scale the number to an integer")
            }
            (".", _) if self.kind() == Kind::Number => ("there are no tuples", "use an array or a class"),
            (_, "and" | "or") | ("not", _) => ("logic is written with symbols", "write `&&`, `||` and `!`"),
            (_, "implements" | "throws") => (
                "there are no interfaces or exceptions",
                "a class `extends` one parent, and a failure cannot be caught",
            ),
            (_, "extends") if opening[0] != "class" || matches!(text(2), "<" | "," | "type") => {
                ("a generic has no bounds", "write `<type T>`: the code is checked anew for each type")
            }
            ("" | "C" | "P" | "CP", "<") => {
                ("generics follow the name", "write `T first<type T, N>(T[N] xs)`")
            }
            (_, "[") if self.is_rust_array() => ("this is not an array type", "write `u8[32]` for 32 bytes"),
            (_, "=") if opening[0] == "const" && back(2) == Some(self.construct) => {
                ("a constant needs a type", "write `const int N = 3;`")
            }
            (_, "=" | "(") if opening[0] == "enum" => (
                "an enumerator has no value or fields",
                "`(int) Op.ADD` is its position; for fields, use a class with subclasses",
            ),
            ("break" | "continue", _) if is_word(0) => {
                ("a loop has no label", "to leave an outer loop, test a `bool` in its condition, or `return`")
            }
            (_, "=") if matches!(opening[0], "if" | "while" | "assert") && text(1) != "=" => {
                ("`=` assigns, and has no value", "compare with `==`")
            }
            (_, ",") if self.opens_tuple() => ("there are no tuples", "use an array or a class"),
            (")", ";") if self.statements == 0 => ("a function needs a body", FUNCTION),
            _ => return None,
        };
        Some((title, help.into()))
    }

    fn has_new(&self) -> bool {
        (self.construct..self.position).any(|index| self.text_at(index) == "new")
    }

    /// `[u8; 32]`
    fn is_rust_array(&self) -> bool {
        self.word_follows() && matches!(self.peek(2), ";" | "]")
    }

    /// Whether the innermost open bracket is a `(` that follows no name or keyword but `return`.
    fn opens_tuple(&self) -> bool {
        let open = (self.construct..self.position).rfind(|index| self.after(*index) > self.position);
        open.is_some_and(|open| {
            self.text_at(open) == "("
                && (open == self.construct || matches!(self.text_at(open - 1), "=" | "return"))
        })
    }

    /// A `;` may be missing because, as in Rust, the last expression was meant as the result.
    pub(super) fn advice_on_last_line(&self, missing: Diagnostic) -> Diagnostic {
        let mut outermost = std::iter::successors(Some(self.construct), |index| Some(self.after(*index)))
            .take_while(|index| *index < self.position);
        let is_statement = self.skip_declaration(self.construct).is_some()
            || outermost.any(|index| {
                matches!(self.kind_at(index), Kind::Compound(_))
                    || matches!(
                        self.text_at(index),
                        "=" | "<=="
                            | "++"
                            | "--"
                            | "return"
                            | "assert"
                            | "fail"
                            | "break"
                            | "continue"
                            | "while"
                    )
                    || self.is_pair(index, "<", "-")
            });
        if self.at("}") && !is_statement {
            missing.help("to give a result, write `return e;`")
        } else {
            missing
        }
    }
}
