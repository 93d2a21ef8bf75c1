//! A template's constraints, which go into templates of their own if there are many.

use ark_ff::Field as _;
use zksc_base::Field;
use zksc_constraints::linear::Coefficients;
use zksc_witness::program::{Constant, LimbOp};

use super::checks::{Check, roll};
use super::signals::{Array, Scope, Signal, Term};
use super::template::{MAX_TERMS, WIRES, Writer};

/// More runs of one array than this are copied by one loop, from a list of them.
const FEW_RUNS: usize = 8;

impl Writer<'_> {
    pub fn constraints(&mut self, coefficients: &Coefficients, name: &str) {
        let source = &self.unit.source;
        let sides = |row: usize| source.rows.sides.each_ref().map(|side| side.row(row));
        // In the order of the wires that they define, which brings the lanes of a word together.
        let mut order: Vec<_> = (0..source.rows.len()).collect();
        order.sort_by_cached_key(|&row| {
            sides(row).into_iter().flatten().map(|term| term.wire).max().map(|wire| self.signals[&wire])
        });
        let checks = roll((0..order.len() + source.equations.len()).map(|position| {
            let row = match order.get(position) {
                Some(&row) => sides(row).map(|side| self.terms(&coefficients.read(side))),
                None => self.equation(&coefficients.read(&source.equations[position - order.len()].terms)),
            };
            row.map(|side| self.shortened(side, name))
        }));
        if checks.iter().map(Check::size).sum::<usize>() <= MAX_TERMS {
            let lines = written(&checks, self.scope(), &self.file.sums);
            return self.lines.extend(lines);
        }
        let mut checks = checks.into_iter().peekable();
        while checks.peek().is_some() {
            let mut size = 0;
            let mut part: Vec<_> = std::iter::from_fn(|| {
                checks.next_if(|_| size < MAX_TERMS).inspect(|check| size += check.size())
            })
            .collect();
            let signals = renumber(&mut part);
            let lines = written(&part, self.scope(), &self.file.sums);
            self.part(&signals, lines, name);
        }
    }

    /// The same sum in few enough terms, of which some are the outputs of parts.
    fn shortened(&mut self, terms: Vec<Term>, whole: &str) -> Vec<Term> {
        if terms.len() <= MAX_TERMS {
            return terms;
        }
        let piece = |piece: &[Term]| {
            let mut sum = [Check { sides: [piece.to_vec(), vec![], vec![]], turns: 1 }];
            let (signals, outputs) = (renumber(&mut sum), self.file.outputs.clone());
            let line = format!("signal output {outputs} <== {};", self.scope().sum(&sum[0].sides[0]));
            let name = format!("{}.{outputs}", self.part(&signals, vec![line], whole));
            self.arrays.push(Array { name, is_scalar: true });
            Term {
                signal: Signal { array: self.arrays.len() as u32 - 1, index: 0 },
                weight: Field::ONE,
                stride: 0,
            }
        };
        terms.chunks(terms.len().div_ceil(terms.len().div_ceil(MAX_TERMS))).map(piece).collect()
    }

    /// Makes a template of the lines, passes it the signals as its wires, and gives the component's name.
    fn part(&mut self, signals: &[Signal], mut lines: Vec<String>, whole: &str) -> String {
        let (template, component) =
            (self.file.names.fresh(&format!("{whole}_part")), self.file.names.fresh("part"));
        lines.insert(0, format!("signal input {}[{}];", self.file.wires, signals.len()));
        self.file.template(&template, &lines);
        self.lines.push(format!("component {component} = {template}();"));
        self.pass(signals, &format!("{component}.{}", self.file.wires));
        component
    }

    /// Constrains an array to be these signals.
    pub fn pass(&mut self, signals: &[Signal], target: &str) {
        let mut start = 0;
        for own in signals.chunk_by(|a, b| a.array == b.array) {
            let Array { name, is_scalar } = self.arrays[own[0].array as usize].clone();
            let source = |index: &str| if is_scalar { name.clone() } else { format!("{name}[{index}]") };
            let runs =
                own.chunk_by(|a, b| b.index == a.index + 1).map(|run| (run[0].index as usize, run.len()));
            self.copy(&runs.collect::<Vec<_>>(), start, |own, other| {
                format!("{target}[{own}] <== {};", source(other))
            });
            start += own.len();
        }
    }

    /// Writes `statement(own, other)`, where `other` goes through the runs, and `own` counts up from `start`.
    pub fn copy(
        &mut self,
        runs: &[(usize, usize)],
        mut start: usize,
        statement: impl Fn(&str, &str) -> String,
    ) {
        let counter = self.file.counter.clone();
        if runs.len() <= FEW_RUNS {
            for &(first, count) in runs {
                self.lines.push(match count {
                    1 => statement(&start.to_string(), &first.to_string()),
                    _ => format!(
                        "for (var {counter} = 0; {counter} < {count}; {counter}++) {}",
                        statement(&format!("{start} + {counter}"), &format!("{first} + {counter}"))
                    ),
                });
                start += count;
            }
            return;
        }
        let numbers = runs
            .iter()
            .flat_map(|&(first, count)| [first, count])
            .map(|number| Constant(Field::from(number as u64)));
        let (list, length) = self.file.limbs(&LimbOp::Constants(numbers.collect()), &[]);
        let [places, run, next] = &self.file.copying;
        self.lines.extend([
            "{".into(),
            format!("    var {places}[{length}] = {list};"),
            format!("    var {next} = {start};"),
            format!("    for (var {run} = 0; {run} < {length}; {run} += 2) {{"),
            format!("        for (var {counter} = 0; {counter} < {places}[{run} + 1]; {counter}++) {{"),
            format!("            {}", statement(next, &format!("{places}[{run}] + {counter}"))),
            format!("            {next}++;"),
            "        }".into(),
            "    }".into(),
            "}".into(),
        ]);
    }
}

/// Makes the checks read one array of wires, and gives the signals that it must hold.
fn renumber(checks: &mut [Check]) -> Vec<Signal> {
    let mut signals: Vec<_> = checks.iter().flat_map(Check::signals).collect();
    signals.sort_unstable();
    signals.dedup();
    for term in checks.iter_mut().flat_map(|check| check.sides.iter_mut().flatten()) {
        if let Ok(index) = signals.binary_search(&term.signal) {
            term.signal = Signal { array: WIRES, index: index as u32 };
        }
    }
    signals
}

fn written(checks: &[Check], scope: Scope, sums: &str) -> Vec<String> {
    let mut lines = vec![format!("var {sums}[3];")];
    checks.iter().for_each(|check| check.write(scope, sums, &mut lines));
    lines
}
