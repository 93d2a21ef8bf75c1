//! The arithmetic that setup and proving spend their time in.
//!
//! Each inner loop is a [`Kernel`], written once over [`Lanes`](lanes::Lanes) of eight field elements. An
//! [`Engine`] runs it with the best instructions that the processor has. None of it is constant-time.

#[cfg(target_arch = "x86_64")]
mod adx;
mod buckets;
mod digits;
mod fft;
mod fixed_base;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod lanes;
mod msm;
#[cfg(any(test, target_family = "wasm"))]
mod narrow;
mod scalar;
#[cfg(test)]
mod tests;

pub use digits::Signed;
pub use fft::{Extender, multiply};
pub use fixed_base::FixedBase;
pub use lanes::Curve;
use lanes::Kernel;
pub use msm::{Slice, msm};
pub use scalar::add;

/// A set of instructions that this processor is known to have.
#[derive(Clone, Copy, Debug)]
pub struct Engine(Instructions);

#[derive(Clone, Copy, Debug)]
enum Instructions {
    #[cfg(any(test, target_family = "wasm"))]
    Narrow,
    #[cfg(not(target_family = "wasm"))]
    Portable,
    #[cfg(target_arch = "x86_64")]
    Adx,
    #[cfg(target_arch = "x86_64")]
    Ifma,
}

impl Engine {
    /// The engines that can run here, with their names, slowest first.
    pub fn available() -> Vec<(&'static str, Engine)> {
        let candidates = [
            #[cfg(any(test, target_family = "wasm"))]
            ("narrow", Instructions::Narrow, true),
            #[cfg(not(target_family = "wasm"))]
            ("portable", Instructions::Portable, true),
            #[cfg(target_arch = "x86_64")]
            ("adx", Instructions::Adx, adx::is_available()),
            #[cfg(target_arch = "x86_64")]
            ("ifma", Instructions::Ifma, ifma::is_available()),
        ];
        candidates.into_iter().filter(|found| found.2).map(|(name, set, _)| (name, Engine(set))).collect()
    }

    /// The fastest engine, unless `ZKSC_CPU` names another that can run here.
    pub fn detect() -> Engine {
        let available = Engine::available();
        let wanted = std::env::var("ZKSC_CPU").unwrap_or_default();
        let named = available.iter().find(|(name, _)| *name == wanted);
        named.unwrap_or(&available[available.len() - 1]).1
    }

    fn run(self, kernel: impl Kernel) {
        match self.0 {
            #[cfg(any(test, target_family = "wasm"))]
            Instructions::Narrow => kernel.run::<narrow::Narrow>(),
            #[cfg(not(target_family = "wasm"))]
            Instructions::Portable => kernel.run::<scalar::Portable>(),
            // SAFETY: `available` makes this engine only after it has found the instructions.
            #[cfg(target_arch = "x86_64")]
            Instructions::Adx => unsafe { adx::run(kernel) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Instructions::Ifma => unsafe { ifma::run(kernel) },
        }
    }
}
