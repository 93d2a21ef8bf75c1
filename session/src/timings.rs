//! Seconds by phase, for `--timings`.

use std::cell::Cell;
use std::time::{Duration, Instant};

use zksc_base::json::Json;

#[derive(Clone, Copy, Debug)]
pub enum Phase {
    Frontend,
    Circuit,
    Jit,
    Compute,
    Witness,
    Keys,
    Prove,
    Verify,
}

const NAMES: [&str; 8] = ["frontend", "circuit", "jit", "compute", "witness", "keys", "prove", "verify"];

#[derive(Debug, Default)]
pub struct Timings {
    spent: [Cell<Duration>; NAMES.len()],
}

impl Timings {
    /// Charges `work` to `phase`, less whatever it charges to phases of its own.
    pub fn measure<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        let (start, charged) = (Instant::now(), self.total());
        let result = work();
        let own = start.elapsed().saturating_sub(self.total() - charged);
        self.spent[phase as usize].update(|spent| spent + own);
        result
    }

    fn total(&self) -> Duration {
        self.spent.iter().map(Cell::get).sum()
    }

    pub fn to_json(&self) -> Json {
        NAMES.into_iter().zip(self.spent.iter().map(|spent| spent.get().as_secs_f64())).collect()
    }
}
