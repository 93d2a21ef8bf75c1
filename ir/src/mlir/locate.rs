//! Between spans and MLIR's locations.

use rustc_hash::FxHashMap;
use zksc_base::{FileId, SourceMap, Span};

use super::raw::{Context, Loc};

/// Finds a line and column in logarithmic time, however long the line is.
struct Lines {
    starts: Vec<usize>,
    /// The bytes that continue a character, and so take no column.
    continuations: Vec<usize>,
}

impl Lines {
    fn new(text: &str) -> Self {
        let offsets =
            |wanted: fn(u8) -> bool| text.bytes().enumerate().filter(move |x| wanted(x.1)).map(|x| x.0);
        Self {
            starts: [0].into_iter().chain(offsets(|byte| byte == b'\n').map(|offset| offset + 1)).collect(),
            continuations: offsets(|byte| byte & 0xc0 == 0x80).collect(),
        }
    }

    fn position(&self, offset: usize) -> (usize, usize) {
        let characters = |end: usize| end - self.continuations.partition_point(|&byte| byte < end);
        let line = self.starts.partition_point(|&start| start <= offset);
        (line, characters(offset) - characters(self.starts[line - 1]) + 1)
    }
}

/// Makes the locations of spans in source files.
pub struct Sources<'a> {
    map: &'a SourceMap,
    lines: FxHashMap<FileId, Lines>,
}

impl<'a> Sources<'a> {
    pub fn new(map: &'a SourceMap) -> Self {
        Self { map, lines: FxHashMap::default() }
    }

    pub fn locate<'c>(&mut self, context: &'c Context, span: Span) -> Loc<'c> {
        let lines = self.lines.entry(span.file).or_insert_with(|| Lines::new(self.map.text(span.file)));
        let (from, to) = (lines.position(span.start as usize), lines.position(span.end as usize));
        let location = context.location(self.map.name(span.file), from, to);
        context.pair(span, location);
        location
    }
}

/// The text that a module was parsed from. Its spans point here, since the sources that it names may be gone.
pub struct Origin {
    file: FileId,
    name: String,
    text: String,
    lines: Lines,
    /// Where each `loc("…":…)` is first written.
    written: FxHashMap<String, usize>,
}

impl Origin {
    pub fn new(sources: &SourceMap, file: FileId) -> Self {
        let text = sources.text(file);
        let mut written = FxHashMap::default();
        let mut offset = 0;
        while let Some(start) = text[offset..].find("loc(\"").map(|found| offset + found) {
            let after = |from: usize, mark: char| text[from..].find(mark).map(|found| from + found + 1);
            let Some(end) = after(start + 5, '"').and_then(|quote| after(quote, ')')) else { break };
            written.entry(text[start..end].to_owned()).or_insert(start);
            offset = end;
        }
        Self { file, name: sources.name(file).into(), text: text.into(), lines: Lines::new(text), written }
    }

    pub fn span(&self, location: Loc<'_>) -> Span {
        let printed = location.to_attribute().to_text();
        let range = match (self.written.get(&printed), location.start()) {
            (Some(&start), _) => start..start + printed.len(),
            (None, Some((file, line, column))) if file == self.name.as_bytes() => self.word_at(line, column),
            _ => 0..0,
        };
        Span::new(self.file, range)
    }

    /// MLIR's parser counts columns in bytes.
    fn word_at(&self, line: usize, column: usize) -> std::ops::Range<usize> {
        let line = self.lines.starts.get(line.saturating_sub(1)).copied().unwrap_or(self.text.len());
        let start = self.text.floor_char_boundary(line.saturating_add(column.saturating_sub(1)));
        let rest = &self.text[start..];
        start..start + rest.find(|c: char| c.is_whitespace() || c == '(').unwrap_or(rest.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_agree_with_diagnostics() {
        let text = "é𝔽 x\n\n\ty = \"ü\";";
        let mut sources = SourceMap::default();
        let file = sources.add("a.zks", text);
        let lines = Lines::new(text);
        for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
            let expected = sources.position(Span::new(file, offset..offset));
            assert_eq!(lines.position(offset), (expected.line, expected.column));
        }
    }
}
