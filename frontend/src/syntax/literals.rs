//! The values of numbers, strings and bytes.

use num_bigint::BigUint;
use zksc_base::limits::MAX_WIDE_BITS;
use zksc_base::{Diagnostic, Span};

use crate::errors::error;

pub fn number(text: &str, span: Span) -> Result<BigUint, Diagnostic> {
    let (digits, radix) = match text.get(..2) {
        Some("0x" | "0X") => (text[2..].replace('_', ""), 16),
        Some("0b" | "0B") => (text[2..].replace('_', ""), 2),
        _ => (text.replace('_', ""), 10),
    };
    let too_large = || error("this number is too large for any type", span);
    // This keeps conversion quick.
    if digits.trim_start_matches('0').len() > MAX_WIDE_BITS {
        return Err(too_large());
    }
    match BigUint::parse_bytes(digits.as_bytes(), radix) {
        Some(value) if value.bits() > MAX_WIDE_BITS as u64 => Err(too_large()),
        Some(value) => Ok(value),
        None => Err(error("malformed number", span).help(advice_on_number(&digits, radix))),
    }
}

fn advice_on_number(digits: &str, radix: u32) -> &'static str {
    let suffix = digits.trim_start_matches(|digit: char| digit.is_digit(radix));
    let is_sized = |letters: [char; 2]| {
        suffix.strip_prefix(letters).is_some_and(|rest| rest == "size" || rest.parse::<u16>().is_ok())
    };
    if is_sized(['u', 'i']) || matches!(suffix, "L" | "l" | "n" | "U" | "UL" | "Field") {
        "a number has no suffix: it takes its type from its context, or from a cast such as `(u32) 7`"
    } else if is_sized(['e', 'E']) {
        "a number has no exponent: write all its digits, with `_` between groups if you like"
    } else {
        "write decimal digits, `0x` and hexadecimal digits, or `0b` and binary digits"
    }
}

/// The value of a closed string token.
pub fn string(text: &str, span: Span) -> Result<String, Diagnostic> {
    Ok(String::from_utf8(unescape(text, span, false)?).expect("only `\\x` gives part of a character"))
}

/// The bytes of the quoted part of `b"abc"`.
pub fn bytes(text: &str, span: Span) -> Result<Vec<u8>, Diagnostic> {
    unescape(text, span, true)
}

/// The value of `'A'`.
pub fn byte(text: &str, span: Span) -> Result<u8, Diagnostic> {
    match bytes(text, span)?[..] {
        [byte] => Ok(byte),
        ref all => Err(error(format!("single quotes hold one byte, but this has {}", all.len()), span)
            .help("write a string as \"abc\", and its UTF-8 bytes as b\"abc\"")),
    }
}

/// The bytes of the quoted part of `hex"00ff"`.
pub fn hexadecimal(text: &str, span: Span) -> Result<Vec<u8>, Diagnostic> {
    let mut digits = vec![];
    let inner = text[1..text.len() - 1].char_indices();
    for (offset, character) in inner.filter(|(_, character)| !matches!(character, '_' | ' ')) {
        let Some(digit) = character.to_digit(16) else {
            let start = span.start + 1 + offset as u32;
            let title = format!("`{}` is not a hexadecimal digit", character.escape_debug());
            return Err(error(title, Span { start, end: start + character.len_utf8() as u32, ..span })
                .help("write two digits for each byte, with no `0x`: hex\"00ff\""));
        };
        digits.push(digit as u8);
    }
    if digits.len() % 2 == 1 {
        let title = format!("each byte takes two hexadecimal digits, but there are {}", digits.len());
        return Err(error(title, span));
    }
    Ok(digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect())
}

fn unescape(text: &str, span: Span, of_bytes: bool) -> Result<Vec<u8>, Diagnostic> {
    let mut value = vec![];
    let mut rest = &text[1..text.len() - 1];
    while let Some((plain, after)) = rest.split_once('\\') {
        value.extend(plain.bytes());
        let byte = after.strip_prefix('x').and_then(|digits| unit(digits.get(..2)?));
        let length = match (byte.filter(|_| of_bytes), escape(after)) {
            (Some(byte), _) => {
                value.push(byte as u8);
                3
            }
            (None, Some((character, length))) => {
                value.extend(character.encode_utf8(&mut [0; 4]).bytes());
                length
            }
            (None, None) => {
                let start = span.end - after.len() as u32 - 2;
                return Err(error("unknown escape in a string", Span { start, end: start + 1, ..span })
                    .help(r#"the escapes are \n \r \t \b \f \0 \\ \" \' and \uXXXX, and in bytes \xXX"#));
            }
        };
        rest = &after[length..];
    }
    value.extend(rest.bytes());
    Ok(value)
}

fn unit(digits: &str) -> Option<u16> {
    digits.bytes().all(|digit| digit.is_ascii_hexdigit()).then(|| u16::from_str_radix(digits, 16).ok())?
}

/// The character that the text after a backslash stands for, and how many bytes it takes.
fn escape(text: &str) -> Option<(char, usize)> {
    let character = match text.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'b' => '\u{8}',
        'f' => '\u{c}',
        '0' => '\0',
        same @ ('\\' | '"' | '\'') => same,
        'u' => {
            let first = unit(text.get(1..5)?)?;
            if let Some(character) = char::from_u32(first.into()) {
                return Some((character, 5));
            }
            let second = unit(text.get(5..11)?.strip_prefix("\\u")?)?;
            return Some((char::decode_utf16([first, second]).next()?.ok()?, 11));
        }
        _ => return None,
    };
    Some((character, 1))
}
