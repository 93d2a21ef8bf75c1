//! The paper's theorems, tested on random programs.
//!
//! - Projection keeps a program's meaning: the reference interpreter and the JIT with mock proofs, at every level,
//!   agree on output, failure and trace (`compare`).
//! - A circuit accepts exactly the inputs of which its predicate holds, whatever the prover computed (`soundness`).
//! - A `log` shows the same on both engines, and changes no label or fingerprint (`logs`).
//! - Code that a proof does not use never changes what its circuit accepts without a diagnostic (`unused`).
//! - A built folder does as the JIT does, in Rust and in Node (`embedded`, on `ZKSC_EMBEDDED_PROGRAMS` programs).
//!
//! `ZKSC_RANDOM_PROGRAMS` sets how many programs are tried, and `ZKSC_RANDOM_SEED` the seed of the first; the others
//! follow it. `cargo test --test random -- --nocapture agree` also shows the counts.

mod compare;
mod embedded;
mod faults;
mod generate;
mod logs;
mod shrink;
mod soundness;
mod unused;
mod values;

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use zksc_base::limits::STACK_BYTES;

use compare::{Counts, Disagreement};

const DEFAULT_PROGRAMS: u64 = 1500;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
}

/// Runs `work` on several threads, each with the stack that the compiler expects.
fn on_threads(threads: usize, work: impl Fn() + Sync) {
    thread::scope(|scope| {
        for _ in 0..threads {
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, &work)
                .expect("a thread starts");
        }
    });
}

fn report(seed: u64, source: &str, found: &Disagreement) {
    let heading = format!("ZKSC_RANDOM_SEED={seed} ZKSC_RANDOM_PROGRAMS=1: {}", found.what);
    // A diagnostic already points at its fault, and careless edits are rejected too.
    if found.what.starts_with(compare::REJECTED) {
        return eprintln!("{heading}\n{}", found.details);
    }
    let alike =
        |text: &str| compare::check(text, seed, &|_| {}).err().filter(|other| other.what == found.what);
    let small = shrink::shrink(source, |text| text.contains("void main(") && alike(text).is_some());
    let details = alike(&small).map_or_else(|| found.details.clone(), |other| other.details);
    eprintln!("{heading}\n{details}\n{small}");
}

#[test]
fn engines_and_circuits_agree() {
    let (first, programs) =
        (setting("ZKSC_RANDOM_SEED", 0), setting("ZKSC_RANDOM_PROGRAMS", DEFAULT_PROGRAMS));
    let (next, total) = (AtomicU64::new(0), Mutex::new(Counts::default()));
    let seeds_by_fault = Mutex::new(BTreeMap::<String, Vec<u64>>::new());
    on_threads(thread::available_parallelism().map_or(1, usize::from).min(8), || {
        let offsets = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for seed in offsets.take_while(|offset| *offset < programs).map(|offset| first.wrapping_add(offset)) {
            let source = generate::program(seed);
            if programs == 1 {
                eprintln!("{source}");
            }
            match compare::check(&source, seed, &|_| {}) {
                Ok(counts) => total.lock().unwrap().add(&counts),
                Err(found) => {
                    let mut all = seeds_by_fault.lock().unwrap();
                    let seeds = all.entry(found.what.clone()).or_default();
                    seeds.push(seed);
                    let is_new = seeds.len() == 1;
                    drop(all);
                    if is_new {
                        report(seed, &source, &found);
                    }
                }
            }
        }
    });
    let (total, faults) = (total.into_inner().unwrap(), seeds_by_fault.into_inner().unwrap());
    eprintln!("{programs} programs from seed {first}: {total:?}");
    assert!(faults.is_empty(), "seeds that show each fault: {faults:?}");
    if programs >= DEFAULT_PROGRAMS {
        total.assert_healthy_mix();
    }
}
