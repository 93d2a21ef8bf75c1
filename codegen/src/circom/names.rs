//! Identifiers for Circom. An input keeps its source name if it can, and every other name gives way to it.

use rustc_hash::FxHashSet;
use zksc_base::Type;
use zksc_ir::circuit::{Circuit, Input, Role};

const RESERVED: &[&str] = &[
    "assert",
    "bus",
    "circom",
    "component",
    "custom",
    "custom_templates",
    "do",
    "else",
    "extern_c",
    "for",
    "function",
    "if",
    "include",
    "input",
    "log",
    "main",
    "output",
    "parallel",
    "pragma",
    "public",
    "return",
    "signal",
    "template",
    "var",
    "while",
];

pub struct Names {
    taken: FxHashSet<String>,
    pub inputs: Vec<String>,
}

/// Circom wants a letter after any leading underscores, and nothing but ASCII letters, digits and underscores.
fn spelled(text: &str) -> String {
    let mut name = String::new();
    for character in text.chars() {
        if character.is_ascii_alphanumeric() || character == '_' {
            name.push(character);
        } else if !name.ends_with('_') {
            name.push('_');
        }
    }
    if !text.ends_with('_') && name.ends_with('_') {
        name.pop();
    }
    if name.trim_start_matches('_').starts_with(|first: char| first.is_ascii_alphabetic()) {
        name
    } else {
        format!("s{name}")
    }
}

impl Names {
    pub fn new(circuit: &Circuit) -> Self {
        let taken = RESERVED.iter().map(|word| word.to_string()).collect();
        let mut names = Self { taken, inputs: vec![] };
        let is_own =
            |input: &Input| !matches!(input.role, Role::Witness { .. }) && spelled(&input.name) == input.name;
        let kept: Vec<_> = circuit
            .inputs
            .iter()
            .map(|input| is_own(input) && names.taken.insert(input.name.clone()))
            .collect();
        let name =
            |(input, kept): (&Input, bool)| if kept { input.name.clone() } else { names.fresh(&input.name) };
        names.inputs = circuit.inputs.iter().zip(kept).map(name).collect();
        names
    }

    /// A name like `wish` that nothing else has.
    pub fn fresh(&mut self, wish: &str) -> String {
        let base = spelled(wish);
        // Counting from the size of the set finds a free name at once, however many share the wish.
        let numbered = (self.taken.len()..).map(|number| format!("{base}_{number}"));
        let mut candidates = [base.clone(), format!("{base}_")].into_iter().chain(numbered);
        candidates.find(|name| self.taken.insert(name.clone())).expect("the candidates never end")
    }
}

/// Whether an input is one flat array, rather than a scalar.
pub fn is_array(input: &Input) -> bool {
    matches!(input.ty, Type::Array(..) | Type::Class(_)) || input.width != 1
}
