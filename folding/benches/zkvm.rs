//! Times a step of `examples/zkvm.zks` beside a bare Nova step with as many constraints, compares a short run with a
//! long one, and times what it costs that two proofs of one history cannot be linked.
//!
//! `cargo bench -p zksc-folding --bench zkvm -- ZKSC [STEPS]`, where `ZKSC` is the binary's absolute path and `STEPS`,
//! 500 by default, is the length of the long run.

use std::error::Error;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use nova_snark::nova::{PublicParams, RecursiveSNARK};
use nova_snark::provider::{Bn256EngineIPA, GrumpkinEngine};
use nova_snark::traits::Engine;
use nova_snark::traits::circuit::NonTrivialCircuit;
use nova_snark::traits::snark::default_ck_hint;
use serde_json::{Value, json};
use zksc_folding::{VerificationKey, inspect};

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Scalar = <Bn256EngineIPA as Engine>::Scalar;
type Squarings = NonTrivialCircuit<Scalar>;

const SHORT: u32 = 10;
const REPEATS: usize = 3;
const SOURCE: &str = include_str!("../../examples/zkvm.zks");
const OUT: &str = "--out=out";

struct Machine {
    zksc: PathBuf,
    scratch: tempfile::TempDir,
}

struct Run {
    /// Computing, witnesses and folding; with `--out`, compression too.
    seconds: f64,
    peak_mib: f64,
}

impl Machine {
    /// Counts down from the argument, so that the run and its final predicate take `steps` steps.
    fn run(&self, source: &str, steps: u32, options: &[&str]) -> Result<Run> {
        let instruction = |op, a, b, c| json!({"op": op, "a": a, "b": b, "c": c});
        let set = instruction("SET", 2, 0, 1);
        let program = json!([set, set, instruction("SUB", 0, 0, 2), instruction("JNZ", 0, 0, 2)]);
        let input = json!({"program": program, "argument": (steps - 4) / 2, "secret": [], "steps": steps, "checkpoint": "saved.json"});
        fs::write(self.scratch.path().join("input.json"), input.to_string())?;
        fs::write(self.scratch.path().join("main.zks"), source)?;

        let mut command = Command::new(&self.zksc);
        command.current_dir(&self.scratch).env("ZKSC_CACHE", "cache").stdout(Stdio::null());
        command.args(["run", "main.zks", "--input=input.json", "--timings=timings.json"]).args(options);
        let peak_mib = peak_mib(&mut command)?;
        let timings = self.read("timings.json")?;
        let seconds =
            ["compute", "witness", "prove"].iter().filter_map(|&phase| timings[phase].as_f64()).sum();
        Ok(Run { seconds, peak_mib })
    }

    fn read(&self, name: &str) -> Result<Value> {
        Ok(serde_json::from_slice(&fs::read(self.scratch.path().join(name))?)?)
    }

    /// Prints a row for a run that writes its proof, less the time that compressing takes.
    fn report(&self, steps: u32, step_seconds: impl FnOnce(&Run) -> f64) -> Result<Run> {
        let run = self.run(SOURCE, steps, &[OUT])?;
        let proof = self.read("out/halts/0/proof.json")?;
        let (steps, bytes) = (&proof["steps"], proof.to_string().len());
        println!(
            "| {steps} | {:.0} ms | {bytes} bytes | {:.0} MiB |",
            1e3 * step_seconds(&run),
            run.peak_mib
        );
        Ok(run)
    }

    /// Writes the proof of the run as well as that of its result.
    fn report_two_proofs(&self, steps: u32) -> Result<()> {
        let (before, after) = SOURCE.split_once("print(done.result);").ok_or("the example has changed")?;
        let source = format!("{before}save(\"run.json\", run);{after}");
        let [apart, linkable] =
            [&[OUT][..], &[OUT, "--linkable"]].map(|options| self.run(&source, steps, options));
        let (apart, linkable) = (apart?, linkable?);
        println!(
            "Two proofs of {steps} steps take {:.2} times as long as with --linkable, and {:.0} MiB against {:.0}.",
            apart.seconds / linkable.seconds,
            apart.peak_mib,
            linkable.peak_mib
        );
        Ok(())
    }
}

/// Runs the command to its end.
fn peak_mib(command: &mut Command) -> Result<f64> {
    let child = command.spawn()?.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: zeros are a valid `rusage`, and `wait4` writes only through the two pointers that it is given.
    let (reaped, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child, &mut status, 0, &mut usage), usage)
    };
    if reaped != child || status != 0 {
        return Err(format!("{command:?} failed").into());
    }
    let units_per_mib = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    Ok(usage.ru_maxrss as f64 / f64::from(units_per_mib))
}

fn bare_seconds(
    parameters: &PublicParams<Bn256EngineIPA, GrumpkinEngine, Squarings>,
    step: &Squarings,
) -> Result<f64> {
    let start = Instant::now();
    let mut accumulator = RecursiveSNARK::new(parameters, step, &[Scalar::from(3)])?;
    for _ in 0..SHORT {
        accumulator.prove_step(parameters, step)?;
    }
    Ok(start.elapsed().as_secs_f64())
}

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let zksc = fs::canonicalize(arguments.next().ok_or("usage: zkvm ZKSC [STEPS]")?)?;
    let long: u32 = arguments.next().map_or(Ok(500), |steps| steps.parse())?.max(SHORT) / 2 * 2;
    let machine = Machine { zksc, scratch: tempfile::tempdir()? };

    machine.run(SOURCE, SHORT, &[OUT])?;
    let key = VerificationKey::from_json(&machine.read("out/halts/verification_key.json")?)?;
    let constraints = inspect::constraints(&key.family).constraints();
    let step = Squarings::new(constraints);
    let parameters = PublicParams::setup(&step, &*default_ck_hint(), &*default_ck_hint())?;
    let (mut ours, mut bare) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..REPEATS {
        ours = ours.min(machine.run(SOURCE, SHORT, &[])?.seconds);
        bare = bare.min(bare_seconds(&parameters, &step)?);
    }
    let milliseconds = |seconds: f64| 1e3 * seconds / f64::from(SHORT);
    println!("A step of {constraints} constraints, best of {REPEATS} runs of {SHORT} steps:");
    println!(
        "zkVM {:.0} ms, bare Nova {:.0} ms, ratio {:.2}\n",
        milliseconds(ours),
        milliseconds(bare),
        ours / bare
    );

    println!("| Steps | Time a step | Proof | Peak memory |\n|---|---|---|---|");
    let compressing = machine.report(SHORT, |_| ours / f64::from(SHORT))?.seconds - ours;
    machine.report(long, |run| (run.seconds - compressing) / f64::from(long))?;
    println!("\nCompressing takes {compressing:.1} s.");
    machine.report_two_proofs(long.min(100))
}
