//! What the prove side could know of a value, or of whether a point is reached.

/// Each is more reason for a warning than the last. So where there are several possibilities, the greatest stands for all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sight {
    /// It always depends on something native.
    #[default]
    Hidden,
    /// Where it does not, it is the same in every proof.
    Known,
    /// It may depend on inputs and on nothing native.
    Input,
}

impl Sight {
    /// Of something that depends on both.
    pub fn and(self, other: Self) -> Self {
        if self == Self::Hidden || other == Self::Hidden { Self::Hidden } else { self.max(other) }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().fold(Self::Known, Self::and)
    }
}
