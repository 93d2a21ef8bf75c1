//! The sides of a program on which a value exists or an operation runs.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    C,
    P,
    CP,
}

impl Label {
    /// Whether every side of `other` is a side of `self`.
    pub fn covers(self, other: Label) -> bool {
        self == Label::CP || self == other
    }

    /// The sides that both have, if there are any.
    pub fn meet(self, other: Label) -> Option<Label> {
        if self.covers(other) { Some(other) } else { other.covers(self).then_some(self) }
    }

    /// The sides that either has.
    pub fn join(self, other: Label) -> Label {
        if self == other { self } else { Label::CP }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}
