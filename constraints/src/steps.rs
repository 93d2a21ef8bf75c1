//! The optimisations, each of which can be left out.

use super::Options;

macro_rules! steps {
    ($($(#[$doc:meta])* $step:ident = $name:literal from $level:literal,)*) => {
        #[derive(Clone, Copy)]
        pub enum Step { $($(#[$doc])* $step),* }

        /// The optimisations of constraint generation.
        pub const STEPS: &[&str] = &[$($name),*];

        const LEVELS: &[u8] = &[$($level),*];
    };
}

steps! {
    /// Makes limbs as wide, and carries as rare, as the field allows.
    WideLimbs = "wide-limbs" from 0,
    /// Merges small and once-called integer templates into their callers.
    Inline = "inline" from 1,
    /// Tracks intervals tighter than a value's type.
    Ranges = "ranges" from 1,
    /// Reuses decompositions, products and zero tests, across templates too.
    Share = "share" from 1,
    /// Constrains an asserted condition without computing it.
    Assertions = "assertions" from 1,
    /// Drops the range checks that others imply.
    ImpliedChecks = "implied-checks" from 1,
    /// Reduces a wrapping sum once, however many operands it has.
    LazySums = "lazy-sums" from 1,
    /// Gives a tree of bitwise operations on three bits one constraint.
    BitFunctions = "bit-functions" from 1,
    /// Tests a long `&&` or `||`, or several equalities, with one sum.
    Conjunctions = "conjunctions" from 1,
    /// Shares selectors between comparisons of one number with constants, and splits constant tables.
    Selectors = "selectors" from 1,
    /// Substitutes linear constraints away.
    Substitute = "substitute" from 1,
    /// Gives two products of bits in one sum one constraint.
    PairProducts = "pair-products" from 2,
    /// Checks two wrapping sums as one, so that their bit functions can share constraints.
    PackSums = "pack-sums" from 2,
}

#[derive(Clone, Copy)]
pub struct Steps(u32);

impl Steps {
    pub fn new(options: &Options) -> Self {
        let wanted = |&index: &usize| {
            LEVELS[index] <= options.level && !options.skip.iter().any(|name| name == STEPS[index])
        };
        Self((0..STEPS.len()).filter(wanted).map(|index| 1 << index).sum())
    }

    pub fn has(self, step: Step) -> bool {
        self.0 >> step as u32 & 1 == 1
    }
}
