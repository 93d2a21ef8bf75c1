//! Linear combinations of signals, and their text.

use std::fmt::Write;

use ark_ff::{AdditiveGroup, Field as _};
use zksc_base::Field;

/// An element of one of the template's arrays of signals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signal {
    pub array: u32,
    pub index: u32,
}

impl Signal {
    /// The constant one.
    pub const ONE: Self = Self { array: 0, index: 0 };
}

#[derive(Clone)]
pub struct Array {
    pub name: String,
    pub is_scalar: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Term {
    pub signal: Signal,
    pub weight: Field,
    /// In a loop, how far the index moves at each turn.
    pub stride: i32,
}

/// The names that a statement is written with.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub arrays: &'a [Array],
    pub counter: &'a str,
}

/// Whether a number is better written with a minus sign, and its digits.
fn signed(value: Field) -> (bool, String) {
    if -value < value { (true, (-value).to_string()) } else { (false, value.to_string()) }
}

pub fn number(value: Field) -> String {
    match signed(value) {
        _ if value == Field::ZERO => "0".into(),
        (true, digits) => format!("(-{digits})"),
        (false, digits) => digits,
    }
}

impl Scope<'_> {
    pub fn signal(&self, Signal { array, index }: Signal, stride: i32) -> String {
        let (Array { name, is_scalar }, counter) = (&self.arrays[array as usize], self.counter);
        let sign = if stride < 0 { '-' } else { '+' };
        match stride.abs() {
            _ if *is_scalar => name.clone(),
            0 => format!("{name}[{index}]"),
            1 => format!("{name}[{index} {sign} {counter}]"),
            size => format!("{name}[{index} {sign} {size} * {counter}]"),
        }
    }

    pub fn sum(&self, terms: &[Term]) -> String {
        // Circom's parser and its later stages recurse on a chain of operators, so a long one is grouped.
        const GROUP: usize = 64;
        if terms.len() > GROUP {
            let groups = terms.chunks(terms.len().div_ceil(GROUP).max(GROUP));
            return groups.map(|group| format!("({})", self.sum(group))).collect::<Vec<_>>().join(" + ");
        }
        let mut text = String::new();
        for term in terms {
            let (is_negative, digits) = signed(term.weight);
            text += match (text.is_empty(), is_negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let written = match term.signal {
                Signal::ONE => write!(text, "{digits}"),
                signal if term.weight.square() == Field::ONE => {
                    write!(text, "{}", self.signal(signal, term.stride))
                }
                signal => write!(text, "{digits} * {}", self.signal(signal, term.stride)),
            };
            written.expect("a string takes any text");
        }
        if text.is_empty() { "0".into() } else { text }
    }
}
