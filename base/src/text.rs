//! The one place where users' text files are read and decoded.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub const MAX_SOURCE_BYTES: u64 = 16 << 20;
pub const MAX_JSON_BYTES: u64 = 64 << 20;

#[derive(Debug, thiserror::Error)]
pub enum TextError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is larger than the limit of {} MiB", .0 >> 20)]
    TooLarge(u64),
    #[error(
        "line {line}, column {column} is not valid {encoding}; if the file is in a legacy code page, save it as UTF-8"
    )]
    Invalid { encoding: &'static str, line: usize, column: usize },
    #[error("it is UTF-32; save it as UTF-8")]
    Utf32,
}

pub fn read_file(path: &Path, limit: u64) -> Result<String, TextError> {
    read(File::open(path)?, limit)
}

pub fn read(reader: impl Read, limit: u64) -> Result<String, TextError> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(TextError::TooLarge(limit));
    }
    decode(&bytes)
}

/// Decodes UTF-8 or UTF-16, drops a byte-order mark, and ends every line with a line feed alone.
pub fn decode(bytes: &[u8]) -> Result<String, TextError> {
    // Source and JSON both start with ASCII, so a zero in the first two bytes gives away unmarked UTF-16.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(TextError::Utf32),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(error) => {
                return Err(invalid("UTF-8", &String::from_utf8_lossy(&bytes[..error.valid_up_to()])));
            }
        },
    };
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, TextError> {
    let (pairs, rest) = bytes.as_chunks::<2>();
    let mut text = String::new();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| invalid("UTF-16", &text))?);
    }
    if rest.is_empty() { Ok(text) } else { Err(invalid("UTF-16", &text)) }
}

fn invalid(encoding: &'static str, before: &str) -> TextError {
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    TextError::Invalid {
        encoding,
        line: before.matches('\n').count() + 1,
        column: last_line.chars().count() + 1,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_accepted_encoding_gives_the_same_text() {
        let saved = "a = \"é𝔽\"\r\nb\r";
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{saved}");
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).unwrap(), "a = \"é𝔽\"\nb\n");
            }
        }
    }

    #[test]
    fn what_cannot_be_decoded_is_located() {
        let message = |bytes: &[u8]| decode(bytes).unwrap_err().to_string();
        assert!(message(b"ok\n// caf\xe9").starts_with("line 2, column 7 is not valid UTF-8"));
        assert!(message(b"\xff\xfea\0b").contains("not valid UTF-16"));
        assert!(message(b"\xff\xfe\0\0a\0\0\0").contains("UTF-32"));
    }

    #[test]
    fn an_endless_file_stops_at_the_limit() {
        assert!(matches!(read(io::repeat(b' '), 1 << 20), Err(TextError::TooLarge(_))));
    }
}
