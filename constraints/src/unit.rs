//! A graph compiled once: its own constraints, and the calls that stamping will fill in.

use rustc_hash::FxHashMap;
use zksc_base::limits::DEFAULT_MAX_CONSTRAINTS;
use zksc_ir::circuit::{Graph, OriginId, Scalar};

use super::builder::{Builder, Equation, Hint, Program, Rows};
use super::demand;
use super::linear::{Coefficients, Lc, Wire};
use super::lower::{Lowerer, Value};
use super::range::Range;
use super::steps::{Step, Steps};
use super::substitute::{self, Solutions};
use zksc_witness::program::Reg;

/// A parameter or a result.
#[derive(Clone)]
pub struct Port {
    pub ty: Scalar,
    pub reg: Reg,
    pub range: Option<Range>,
    pub lc: Lc,
    /// None, or all of a word's.
    pub bits: Vec<Lc>,
}

pub struct Call {
    pub unit: usize,
    pub origin: OriginId,
    /// One for each parameter wire of the callee.
    pub inputs: Vec<Lc>,
    /// The wires from here stand for those that the callee exports.
    pub first_import: Wire,
    pub results: Vec<Lc>,
}

/// A unit as the gadgets left it, before substitution. Circom is written from this.
pub struct Source {
    pub params: Vec<Port>,
    /// The last of the parameters' wires.
    pub last_param: Wire,
    pub program: Program,
    pub hints: Vec<Hint>,
    pub rows: Rows,
    pub equations: Vec<Equation>,
    pub calls: Vec<Call>,
}

impl Source {
    pub fn is_import(&self, wire: Wire) -> bool {
        wire > self.last_param && self.hints[wire as usize] == Hint::Given
    }
}

pub struct Unit {
    /// Its index in the circuit, or one more than the last for `main`.
    pub template: usize,
    pub source: Source,
    pub solutions: Solutions,
    /// After substitution. Stamping takes the terms of `main`'s.
    pub rows: Rows,
    /// The wires other than parameters that the results are made of.
    pub exports: Vec<Wire>,
    /// Over the constant one, the parameters' wires, then `exports`.
    pub results: Vec<Port>,
    /// With those of its callees.
    pub constraints: usize,
}

/// Where a circuit was found to have too many constraints.
pub struct TooLarge(pub OriginId);

/// Bits with no wire take memory too, so there may be only so many. The hashes have two or three a constraint.
const BITS_PER_CONSTRAINT: usize = 4;

/// The same for the terms of wide products and large tables. Products of 2048 bits have 13 a constraint.
const DENSE_TERMS_PER_CONSTRAINT: usize = 16;

/// Stops a unit that is set to pass the limit, before it is built.
struct Budget {
    limit: usize,
    called: usize,
    /// Where the estimate first passed the limit.
    crossed: Option<OriginId>,
}

impl Budget {
    fn allows(&mut self, builder: &Builder) -> bool {
        let own = builder.rows.len() + builder.bits.wired;
        if self.called.saturating_add(own) > self.limit {
            self.crossed.get_or_insert(builder.origin);
        }
        // Functions may yet be paired, and a few constraints may turn out to be trivial or unused.
        let (inner, wired) = (builder.bits.inner, builder.bits.wired);
        let least = (builder.rows.len() + inner) * 7 / 8 + (wired - inner) / 2;
        self.called.saturating_add(least) <= self.limit.saturating_add(1024)
            && builder.dense_terms / DENSE_TERMS_PER_CONSTRAINT <= self.limit.max(DEFAULT_MAX_CONSTRAINTS)
            && builder.bits.len() / BITS_PER_CONSTRAINT <= self.limit.max(DEFAULT_MAX_CONSTRAINTS) * 7 / 8
    }

    fn refusal(&self, fallback: OriginId) -> TooLarge {
        TooLarge(self.crossed.unwrap_or(fallback))
    }
}

/// The units of a circuit, each after those that it calls.
#[derive(Default)]
pub struct Units {
    pub all: Vec<Unit>,
    pub coefficients: Coefficients,
    of_template: FxHashMap<usize, usize>,
}

impl Units {
    pub fn add(
        &mut self,
        template: usize,
        graph: &Graph,
        is_main: bool,
        steps: Steps,
        limit: usize,
    ) -> Result<(), TooLarge> {
        let mut budget = Budget { limit, called: 0, crossed: None };
        let (source, results) = self.lower(graph, is_main, steps, &mut budget)?;
        let unit = simplify(template, source, results, steps, budget.called, &mut self.coefficients);
        if unit.constraints > limit {
            return Err(budget.refusal(graph.nodes.last().map_or(OriginId(0), |node| node.origin)));
        }
        self.of_template.insert(template, self.all.len());
        self.all.push(unit);
        Ok(())
    }

    pub fn main(&self) -> &Unit {
        self.all.last().expect("`main` is added last")
    }

    fn lower(
        &mut self,
        graph: &Graph,
        is_main: bool,
        steps: Steps,
        budget: &mut Budget,
    ) -> Result<(Source, Vec<Port>), TooLarge> {
        let Self { all, coefficients, of_template } = self;
        let wants_bits =
            |template, param: usize| !all[of_template[&template]].source.params[param].bits.is_empty();
        let mut lowerer = Lowerer {
            builder: Builder::new(steps, coefficients),
            graph,
            units: (all, of_template),
            demands: demand::analyse(graph, steps, wants_bits),
            values: vec![Value::None; graph.nodes.len()],
            promises: vec![None; graph.nodes.len()],
            calls: vec![],
            enforced: Default::default(),
            divisions: Default::default(),
            wide: Default::default(),
            tables: Default::default(),
            logs: Default::default(),
            compared: demand::compared(graph),
            ladders: Default::default(),
        };
        let params: Vec<_> =
            graph.ids().take(graph.params.len()).map(|id| lowerer.param(id, is_main)).collect();
        let last_param = lowerer.builder.hints.len() as Wire - 1;
        for id in graph.ids().skip(params.len()) {
            let calls = lowerer.calls.len();
            lowerer.node(id);
            for call in &lowerer.calls[calls..] {
                budget.called = budget.called.saturating_add(all[call.unit].constraints);
            }
            if !budget.allows(&lowerer.builder) {
                return Err(budget.refusal(graph[id].origin));
            }
        }
        let results: Vec<_> = graph.results.iter().map(|&id| lowerer.result(id)).collect();

        let Lowerer { mut builder, calls, values, logs, .. } = lowerer;
        drop(values);
        let mut proceed = |builder: &Builder| budget.allows(builder);
        if !logs.into_values().all(|log| builder.check_log(&log, &mut proceed))
            || !builder.keep_promises(proceed)
        {
            return Err(budget.refusal(builder.origin));
        }
        builder.define_functions(exposed(&calls, &results).flat_map(Lc::wires));
        let Builder { program, hints, rows, equations, .. } = builder;
        Ok((
            Source { params, last_param, program: program.finished(), hints, rows, equations, calls },
            results,
        ))
    }
}

/// The linear combinations that other units read.
fn exposed<'a>(calls: &'a [Call], results: &'a [Port]) -> impl Iterator<Item = &'a Lc> {
    let returned = results.iter().flat_map(|result| result.bits.iter().chain([&result.lc]));
    calls.iter().flat_map(|call| &call.inputs).chain(returned)
}

fn simplify(
    template: usize,
    source: Source,
    mut results: Vec<Port>,
    steps: Steps,
    called: usize,
    coefficients: &mut Coefficients,
) -> Unit {
    let (solutions, kept) = if steps.has(Step::Substitute) {
        let exposed = exposed(&source.calls, &results).flat_map(Lc::wires);
        substitute::solve(
            (&source.rows, &source.equations, coefficients),
            exposed,
            source.last_param,
            source.hints.len(),
        )
    } else {
        (Solutions::default(), source.equations.iter().collect())
    };
    let mut rows = substituted(&source.rows, &solutions, coefficients);
    for equation in kept {
        let lc = solutions.apply(&coefficients.read(&equation.terms));
        if !lc.terms().is_empty() {
            rows.push(coefficients, [&Lc::default(), &Lc::default(), &lc], equation.origin);
        }
    }

    let mut returned: Vec<&mut Lc> =
        results.iter_mut().flat_map(|result| result.bits.iter_mut().chain([&mut result.lc])).collect();
    returned.iter_mut().for_each(|lc| **lc = solutions.apply(lc));
    let mut exports: Vec<_> =
        returned.iter().flat_map(|lc| lc.wires()).filter(|&wire| wire > source.last_param).collect();
    exports.sort_unstable();
    exports.dedup();
    let renamed =
        |wire| exports.binary_search(&wire).map_or(wire, |index| source.last_param + 1 + index as Wire);
    for lc in returned {
        *lc = lc.terms().iter().map(|&(wire, weight)| (renamed(wire), weight)).collect();
    }
    let constraints = called.saturating_add(rows.len());
    Unit { template, source, solutions, rows, exports, results, constraints }
}

/// The rows with the solutions in them, less those that then always hold.
fn substituted(source: &Rows, solutions: &Solutions, coefficients: &mut Coefficients) -> Rows {
    let mut rows = Rows::default();
    for (index, &origin) in source.origins.iter().enumerate() {
        let sides = source.sides.each_ref().map(|side| side.row(index));
        if sides.iter().copied().flatten().all(|term| !solutions.has(term.wire)) {
            rows.sides.iter_mut().zip(sides).for_each(|(matrix, side)| matrix.push_row(side.iter().copied()));
            rows.origins.push(origin);
            continue;
        }
        let [a, b, c] = sides.map(|side| solutions.apply(&coefficients.read(side)));
        let linear = a.as_constant().zip(Some(&b)).or(b.as_constant().zip(Some(&a)));
        if linear.is_none_or(|(factor, other)| !c.plus(other, -factor).terms().is_empty()) {
            rows.push(coefficients, [&a, &b, &c], origin);
        }
    }
    rows
}
