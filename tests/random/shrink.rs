//! Makes a program that shows a fault smaller, by edits to its text. An edit that breaks the program changes the
//! fault, and so is not kept.

use std::ops::Range;

const MOST_ATTEMPTS: usize = 2500;

type Edit = (Range<usize>, String);

pub fn shrink(source: &str, mut still_faulty: impl FnMut(&str) -> bool) -> String {
    let (mut text, mut attempts) = (source.to_owned(), 0..MOST_ATTEMPTS);
    loop {
        let before = text.len();
        for edits_of in [statement_edits, statement_edits, list_edits, operand_edits] {
            // From the end, so that uses go before their declarations.
            let mut position = edits_of(&text).len();
            while let (Some(previous), Some(_)) = (position.checked_sub(1), attempts.next()) {
                let Some((range, replacement)) = edits_of(&text).into_iter().nth(previous) else {
                    position = previous;
                    continue;
                };
                let candidate = format!("{}{replacement}{}", &text[..range.start], &text[range.end..]);
                if still_faulty(&candidate) {
                    text = candidate;
                }
                position = previous;
            }
        }
        if text.len() == before {
            return text;
        }
    }
}

/// Every bracketed part of the text with these brackets, the brackets included, in the order in which they close.
fn groups(text: &str, open: char, close: char) -> Vec<Range<usize>> {
    let (mut starts, mut groups) = (vec![], vec![]);
    for (position, character) in text.char_indices() {
        if character == open {
            starts.push(position);
        } else if character == close {
            groups.extend(starts.pop().map(|start| start..position + 1));
        }
    }
    groups
}

/// Deletes a line, or a statement or item with its braces, or keeps only what the braces hold.
fn statement_edits(text: &str) -> Vec<Edit> {
    let (mut edits, mut open, mut start) = (vec![], vec![], 0);
    for line in text.split_inclusive('\n') {
        let (end, trimmed) = (start + line.len(), line.trim());
        match (trimmed.starts_with('}'), trimmed.ends_with('{')) {
            (false, false) => edits.push((start..end, String::new())),
            (false, true) => open.push((start, end)),
            (true, true) => edits.push((start..end, String::new())),
            (true, false) => {
                let (first, inside) = open.pop().expect("braces are balanced");
                edits.push((first..end, text[inside..start].into()));
                edits.push((first..end, String::new()));
            }
        }
        start = end;
    }
    edits
}

/// Deletes an entry of a list in parentheses, such as a proof's input.
fn list_edits(text: &str) -> Vec<Edit> {
    let mut edits = vec![];
    for group in groups(text, '(', ')') {
        let (mut depth, mut start) = (0, group.start + 1);
        for (position, character) in text[group.clone()].char_indices() {
            let position = group.start + position;
            depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
            if character == ',' && depth == 1 {
                edits.push((start..position + 2, String::new()));
                start = position + 2;
            }
        }
        if start > group.start + 1 {
            edits.push((start - 2..group.end - 1, String::new()));
        }
    }
    edits
}

/// Replaces an expression in parentheses, or a call, by something that it holds directly, or by a literal.
fn operand_edits(text: &str) -> Vec<Edit> {
    let is_name = |character: char| character.is_alphanumeric() || character == '_';
    let with_callee = |group: &Range<usize>| text[..group.start].trim_end_matches(is_name).len()..group.end;
    let (all, mut edits) = (groups(text, '(', ')'), vec![]);
    for group in &all {
        let (mut parts, mut outside, mut rest) = (vec![], String::new(), group.start + 1..group.end - 1);
        for inner in all.iter().rev() {
            if inner.start >= rest.start && inner.end <= rest.end {
                let inner = with_callee(inner);
                parts.push(text[inner.clone()].to_owned());
                outside += &format!(" {}", &text[inner.end..rest.end]);
                rest.end = inner.start;
            }
        }
        outside += &format!(" {}", &text[rest]);
        let names = outside.split(|character| !is_name(character));
        parts.extend(names.filter(|name| name.starts_with(['x', 'v', 'w', 'o'])).map(String::from));
        let whole = with_callee(group);
        parts.extend(["1", "true"].map(String::from));
        parts.retain(|part| part.len() < whole.len());
        edits.extend(parts.into_iter().map(|part| (whole.clone(), part)));
    }
    edits
}

#[test]
fn keeps_only_what_the_fault_needs() {
    let source = "void main() {\nint v1 = 1;\nif (v1 > 0) {\nprint((2 + (v1 / 0)), v1);\n}\n}\n";
    assert_eq!(shrink(source, |text| text.contains("print((") && text.contains("/ 0")), "print((v1 / 0));\n");
}
