//! From the circuit graph to R1CS and a witness program. `docs/constraints.md` gives the gadgets and the argument for
//! their soundness.
//!
//! Read it in this order. Each graph becomes a `unit`, whose steps are the middle rows.
//!
//! | Modules | Job | Must be trusted for |
//! |---|---|---|
//! | `linear`, `sums`, `range`, `builder` | linear combinations, intervals, and the wires and rows so far | |
//! | `num`, `bits`, `table`, `word`, `decompose`, `divide`, `lookup`, `cases` | the gadgets | each result is fixed, and in its interval |
//! | `wide` | the gadgets for wide and modular numbers | the same, and that no sum of limbs wraps round the field |
//! | `memory` | the log of accesses, and its network | each read is the latest write |
//! | `inline`, `demand` | what is needed of each node | nothing that can fail is left out |
//! | `lower`, `enforce`, `boundary` | a gadget for each node, assertion and call | the right gadget, under the right guard |
//! | `facts` | the range checks that remain | none is dropped in a circle |
//! | `fuse` | the constraints of the bit functions | each function that is read is fixed |
//! | `substitute` | removes linear constraints | it is exact |
//! | `stamp` | copies out the units | wires of different calls stay apart |
//! | `schedule` | the witness program | nothing: a fault there makes a proof fail |
//!
//! This API is internal to zksc and may change in any release.

mod bits;
mod boundary;
pub mod builder;
mod cases;
mod decompose;
mod demand;
mod divide;
mod enforce;
mod facts;
mod fuse;
mod inline;
pub mod linear;
mod lookup;
mod lower;
mod memory;
mod num;
mod quotient;
mod range;
pub mod schedule;
mod stamp;
mod steps;
mod substitute;
mod sums;
pub mod table;
pub mod unit;
mod wide;
mod word;

use std::collections::BTreeMap;

use zksc_base::Diagnostic;
use zksc_ir::circuit::{Circuit, OriginId, Role};
use zksc_r1cs::R1cs;

use inline::Paths;
pub use steps::STEPS;
use steps::{Step, Steps};
use unit::{TooLarge, Units};
use zksc_witness::Recipe;

#[derive(Clone, Debug)]
pub struct Options {
    /// The `-O` level.
    pub level: u8,
    pub max_constraints: usize,
    /// Names from [`STEPS`] to leave out, for measuring what each saves.
    pub skip: Vec<String>,
}

/// Every input keeps its wire, in order from wire 1. So the system holds for a witness just if the predicate does for
/// the inputs in it.
pub struct Compiled {
    pub r1cs: R1cs,
    pub recipe: Recipe,
    pub units: Units,
    paths: Paths,
}

impl Compiled {
    /// Where the constraints come from, adding up to their number: the origins of the template calls, outermost
    /// first, then the node's own; and how many. A parameter's origin is its input's declaration.
    pub fn attribution(&self) -> Vec<(Vec<OriginId>, usize)> {
        let mut units: Vec<BTreeMap<Vec<OriginId>, usize>> = vec![];
        for unit in &self.units.all {
            let mut sites = BTreeMap::<_, usize>::new();
            let own = unit.rows.origins.iter().map(|&path| (path, None));
            let called = unit.source.calls.iter().map(|call| (call.origin, Some(call.unit)));
            own.chain(called).for_each(|site| *sites.entry(site).or_default() += 1);
            let mut counts = BTreeMap::new();
            let itself = BTreeMap::from([(vec![], 1)]);
            for ((path, callee), times) in sites {
                let outer = self.paths.origins(path);
                for (inner, count) in callee.map_or(&itself, |callee| &units[callee]) {
                    *counts.entry([&outer[..], inner].concat()).or_default() += times * count;
                }
            }
            units.push(counts);
        }
        units.pop().into_iter().flatten().collect()
    }
}

pub fn compile(circuit: &Circuit, options: &Options) -> Result<Compiled, Diagnostic> {
    let (mut units, paths) = build(circuit, options)?;
    let public =
        circuit.inputs.iter().filter(|input| input.role == Role::Public).map(|input| input.width).sum();
    let too_wide = || Diagnostic::error(format!("predicate `{}` needs more than 2^32 wires", circuit.name));
    let (r1cs, recipe) = stamp::stamp(&mut units, public).ok_or_else(too_wide)?;
    Ok(Compiled { r1cs, recipe, units, paths })
}

/// How many constraints `compile` gives, without stamping out templates.
pub fn count(circuit: &Circuit, options: &Options) -> Option<usize> {
    build(circuit, options).ok().map(|(units, _)| units.main().constraints)
}

fn build(circuit: &Circuit, options: &Options) -> Result<(Units, Paths), Diagnostic> {
    let steps = Steps::new(options);
    let inline::Bodies { graphs, paths } = inline::inline(circuit, steps.has(Step::Inline));
    let mut units = Units::default();
    for (template, graph) in graphs {
        let is_main = template == circuit.templates.len();
        if let Err(TooLarge(path)) = units.add(template, &graph, is_main, steps, options.max_constraints) {
            return Err(too_large(circuit, options, paths.origins(path)[0]));
        }
    }
    Ok((units, paths))
}

fn too_large(circuit: &Circuit, options: &Options, origin: OriginId) -> Diagnostic {
    let callers = std::iter::successors(Some(origin), |origin| circuit.origins[origin.index()].caller);
    let outermost = &circuit.origins[callers.last().unwrap_or(origin).index()];
    Diagnostic::error(format!(
        "predicate `{}` needs more than {} constraints",
        circuit.name, options.max_constraints
    ))
    .at(outermost.span, "the limit is passed here")
    .help("raise the limit with `--max-constraints`")
}
