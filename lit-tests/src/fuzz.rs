//! How long a mutation test goes on, and from which seed.

use std::time::{Duration, Instant};

fn setting(name: &str) -> u64 {
    std::env::var(name)
        .map_or(0, |text| text.parse().unwrap_or_else(|_| panic!("{name} is not a whole number")))
}

/// The numbers of the cases to run: `quick` of them, and then more until `ZKSC_FUZZ_SECONDS` have passed.
pub fn cases(quick: u64) -> impl Iterator<Item = u64> {
    let deadline = Instant::now() + Duration::from_secs(setting("ZKSC_FUZZ_SECONDS"));
    (0..).take_while(move |&case| case < quick || Instant::now() < deadline)
}

/// `ZKSC_FUZZ_SEED`, or zero.
pub fn seed() -> u64 {
    setting("ZKSC_FUZZ_SEED")
}
