//! Adds up the work that several threads finish.

use std::sync::{Mutex, PoisonError};

/// Is told the fraction of the work that is done. It is called from any thread, and the fraction never falls.
pub type Progress<'a> = &'a (dyn Fn(f32) + Sync);

pub struct Meter<'a> {
    report: Progress<'a>,
    done: Mutex<f64>,
}

impl<'a> Meter<'a> {
    pub fn new(report: Progress<'a>) -> Self {
        Meter { report, done: Mutex::new(0.0) }
    }

    pub fn whole(&self) -> Share<'_> {
        Share { meter: Some(self), fraction: 1.0 }
    }
}

/// A fraction of the work, to be divided further or finished.
#[derive(Clone, Copy)]
pub struct Share<'a> {
    meter: Option<&'a Meter<'a>>,
    fraction: f64,
}

impl Share<'_> {
    pub const UNREPORTED: Share<'static> = Share { meter: None, fraction: 0.0 };

    pub fn part(self, amount: usize, out_of: usize) -> Self {
        Share { fraction: self.fraction * amount as f64 / out_of as f64, ..self }
    }

    pub fn finish(self) {
        if let Some(meter) = self.meter {
            let mut done = meter.done.lock().unwrap_or_else(PoisonError::into_inner);
            *done += self.fraction;
            (meter.report)(done.min(1.0) as f32);
        }
    }
}
