//! What to write in place of the things that people take for JSON.

use serde_json::error::Category;

use super::shorten;

/// The reader's complaint, or a better one where the text shows what was meant.
pub fn on_syntax(text: &str, error: &serde_json::Error) -> String {
    if text.trim().is_empty() {
        return "it is empty; expected JSON, such as `{\"name\": 1}`".into();
    }
    let complaint = error.to_string();
    let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    let at = line.floor_char_boundary(error.column().saturating_sub(1));
    let advice = match error.classify() {
        Category::Syntax => stray(&complaint, line, at),
        Category::Eof => Some("the text ends early: look for a missing bracket or quote".into()),
        _ => None,
    };
    match advice {
        Some(advice) => format!("{complaint}: {advice}"),
        None => complaint,
    }
}

/// `at` is where the reader stopped in `line`.
fn stray(complaint: &str, line: &str, at: usize) -> Option<String> {
    let said = |start: &str| complaint.starts_with(start);
    let in_word = |character: char| character.is_alphanumeric() || "_+-.$".contains(character);
    let rest = &line[at..];
    let word = &line[line[..at].trim_end_matches(in_word).len()..];
    let word = &word[..word.len() - word.trim_start_matches(in_word).len()];
    let next = rest.chars().next().unwrap_or('\n');
    let advice = match next {
        _ if said("invalid escape") => "in a string, write a backslash as `\\\\`",
        _ if said("control character") => {
            "close the string, or write the character as an escape, such as `\\n`"
        }
        _ if said("trailing comma") => "remove the comma before the bracket",
        _ if said("lone") || said("invalid unicode") || said("unexpected end of hex") => return None,
        _ if rest.starts_with("//") || rest.starts_with("/*") || next == '#' => {
            "JSON has no comments; remove this one"
        }
        _ if rest.starts_with("```") || rest.starts_with("~~~") => {
            "this is a Markdown code fence; keep only the JSON inside it"
        }
        '\'' | '`' | '‘' | '’' | '“' | '”' | '„' => {
            return Some(format!("found {next}; JSON's only quote is the straight double one, \""));
        }
        _ if next.is_whitespace() && !next.is_ascii() || matches!(next, '\u{200b}' | '\u{feff}') => {
            return Some(format!("found the invisible character U+{:04X}; remove it", u32::from(next)));
        }
        '{' | '[' if said("trailing characters") => "there is a second value; a file holds only one",
        '"' | '{' | '[' if said("expected `,`") => "a comma is missing before this",
        _ if said("key must be a string") && !word.is_empty() => {
            return Some(format!("put the key in double quotes, as \"{}\"", shorten(word)));
        }
        _ if word.is_empty() || !(in_word(next) || said("invalid number") || said("expected ident")) => {
            return Some(format!("found `{}`", next.escape_debug()));
        }
        _ => return Some(format!("found `{}`{}", shorten(word), on_word(word))),
    };
    Some(advice.into())
}

fn on_word(word: &str) -> &'static str {
    let unsigned = word.trim_start_matches(['-', '+']);
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    match unsigned.to_ascii_lowercase().as_str() {
        "nan" | "inf" | "infinity" => ", which is no number in JSON; check the program that wrote it",
        "true" | "false" if word.contains(char::is_uppercase) => "; write `true` or `false`, in lower case",
        "none" | "nil" | "undefined" => "; write `null`, or a value",
        text if text.starts_with("0x") => "; put a hexadecimal number in double quotes",
        text if text.strip_suffix('n').is_some_and(is_digits) => "; leave out the `n`",
        text if text.contains('_') && is_digits(&text.replace('_', "")) => "; leave out the underscores",
        text if is_digits(text) && word.starts_with('+') => "; leave out the `+`",
        text if is_digits(text) && text.len() > 1 && text.starts_with('0') => "; leave out the leading zeros",
        text if text.starts_with(char::is_alphabetic) => {
            "; put a string in double quotes, and remove any other text"
        }
        _ => "",
    }
}

/// Why this is not an integer, if it looks like a number.
pub fn on_number(text: &str) -> Option<&'static str> {
    let has = |wanted: &str| text.contains(|character| wanted.contains(character));
    let only =
        |others: &str| text.chars().all(|x| x.is_ascii_digit() || "+-".contains(x) || others.contains(x));
    match () {
        () if !has("0123456789") => None,
        () if has("eE") && only(".,eE") => Some(
            "it has an exponent, so the program that wrote it may have rounded it; write every digit, in a string",
        ),
        () if text.matches('.').count() == 1 && only(".") => {
            Some("it has a decimal point, so it may have been rounded; write a whole number without one")
        }
        () if has(".,_' \u{a0}\u{202f}") && only(".,_' \u{a0}\u{202f}") => {
            Some("write the digits without separators")
        }
        () if text.ends_with('n') && only("n") => Some("leave out the `n`"),
        () if has("abcdefABCDEF") && only("abcdefABCDEF") => Some("a hexadecimal number starts with `0x`"),
        () => None,
    }
}
