//! Makes one value out of several, of which secrets choose one. Parts that they share cost nothing.
//!
//! Each way of reaching a join is an *arrival*, with its path and its values. Exactly one is taken. This loop has three:
//!
//! ```text
//! int[3] a = [0, 0, 0];                   arrival   taken when            a
//! for (int i = 0; i < 3; i++) {           0         stop[0]               [1, 0, 0]
//!   a[i] = 1;                             1         !stop[0] && stop[1]   [1, 1, 0]
//!   if (i < 2 && stop[i]) break;          2         otherwise             [1, 1, 1]
//! }
//! ```
//!
//! The plain way goes backwards, with the condition `this` of each arrival: `stop[0] ? a0 : (stop[1] ? a1 : a2)`.
//! `stop[1]` alone will do there, since the outer selection has already ruled arrival 0 out. Each step selects in
//! every cell where an arrival differs from all the later ones: one cell, then two, and n * n / 2 in all for n arrivals.
//!
//! The other way goes forwards, with the condition `onward` that the path gets at least as far as an arrival. It starts
//! from `a0`, and changes only the cells in which each arrival differs from the one before:
//!
//! ```text
//! a[1] = !stop[0]             ? 1 : 0
//! a[2] = !stop[0] && !stop[1] ? 1 : 0
//! ```
//!
//! That is right because wherever `onward` holds, it held for every earlier arrival too, so the result so far is the
//! previous arrival's value, and the cells that are left alone are already the new one's. It takes n selections, but
//! needs the conjunctions, so it is used only for an aggregate with many arrivals.
//!
//! A running sum `s`, `s + x`, `s + x + y` would put all the earlier terms in each selection. It is joined as
//! `s + (stop[0] ? 0 : x + (stop[1] ? 0 : y))`.

use std::rc::Rc;

use zksc_base::BinaryOp;
use zksc_ir::circuit::{NodeId, Op, Scalar};

use super::array::BRANCHES;
use super::control::{Arrival, Values};
use super::path::PathId;
use super::value::{Choice, Value};
use super::{Flow, Unroller};

/// With more arrivals than this, an aggregate is joined by the changes from each to the next.
const FEW_ARRIVALS: usize = 4;

/// With this many, a running sum is joined by its terms.
const LONG_SUM: usize = 32;

/// The conditions that tell a join's arrivals apart, each list made when it is first needed.
struct Selectors<'j> {
    arrivals: &'j [Arrival],
    /// For each arrival, the common ancestor of it and those after it.
    ancestors: Vec<PathId>,
    /// It is this arrival, given that it is no earlier one.
    this: Vec<NodeId>,
    /// It is this arrival or a later one.
    onward: Vec<NodeId>,
}

impl Unroller<'_> {
    /// The values and the heap after two or more arrivals meet.
    pub(super) fn join(&mut self, arrivals: &[Arrival]) -> Flow<(Values, Value)> {
        let mut ancestors: Vec<PathId> = arrivals.iter().map(|arrival| arrival.path).collect();
        for position in (1..ancestors.len()).rev() {
            ancestors[position - 1] =
                self.scope.paths.common_ancestor(ancestors[position - 1], ancestors[position]);
        }
        let mut selectors = Selectors { arrivals, ancestors, this: vec![], onward: vec![] };
        let mut values = Values::new();
        for position in 0..arrivals[0].values.len() {
            let column: Vec<&Value> = arrivals.iter().map(|arrival| &arrival.values[position]).collect();
            values.push(self.join_column(&column, &mut selectors)?);
        }
        let heaps: Vec<&Value> = arrivals.iter().map(|arrival| &arrival.heap).collect();
        Ok((values, self.join_column(&heaps, &mut selectors)?))
    }

    fn join_column(&mut self, column: &[&Value], selectors: &mut Selectors<'_>) -> Flow<Value> {
        self.spend(column.len())?;
        let (&last, earlier) = column.split_last().expect("a join has arrivals");
        if earlier.iter().all(|value| value.is(last)) {
            return Ok(last.clone());
        }
        if let Some(terms) = self.running_sum(column) {
            return Ok(self.join_sum(column, &terms, selectors));
        }
        if column.len() <= FEW_ARRIVALS || last.is_scalar() {
            self.find_this(selectors);
            let mut pairs = earlier.iter().zip(&selectors.this).rev();
            return pairs.try_fold(last.clone(), |later, (value, &this)| self.select(this, value, &later));
        }
        // A loop that writes one cell before each of n exits takes n selections this way, and n * n the other.
        self.find_onward(selectors);
        let mut steps = column.windows(2).zip(&selectors.onward[1..]);
        steps.try_fold(column[0].clone(), |sum, (pair, &onward)| self.amend(onward, pair[1], pair[0], &sum))
    }

    /// What each of many fields adds to the one before it, if all but a few are a running sum.
    fn running_sum(&mut self, column: &[&Value]) -> Option<Vec<Option<NodeId>>> {
        if column.len() < LONG_SUM
            || column.iter().any(|value| !value.is_scalar() || self.type_of(value) != Scalar::Field)
        {
            return None;
        }
        let nodes = self.nodes(column.iter().copied());
        let builder = self.emit();
        let added = |pair: &[NodeId]| match builder.graph()[pair[1]].op {
            Op::Binary(BinaryOp::Add, a, b) if a == pair[0] => Some(b),
            Op::Binary(BinaryOp::Add, a, b) if b == pair[0] => Some(a),
            // Any other value may mean nothing on a later path, so no difference can be taken from it.
            _ if pair[0] == pair[1] || builder.graph().constant(pair[0]).is_some() => {
                Some(builder.binary(BinaryOp::Sub, pair[1], pair[0]))
            }
            _ => None,
        };
        let terms: Vec<_> = nodes.windows(2).map(added).collect();
        (terms.iter().filter(|term| term.is_none()).count() <= FEW_ARRIVALS).then_some(terms)
    }

    /// With exits before `x` and `y` are added to `s`, that is `s + (first ? 0 : x + (second ? 0 : y))`. Each selection
    /// then has two terms, and not the whole sum so far. Where there is no term, a new sum starts.
    fn join_sum(
        &mut self,
        column: &[&Value],
        terms: &[Option<NodeId>],
        selectors: &mut Selectors<'_>,
    ) -> Value {
        self.find_this(selectors);
        if terms.contains(&None) {
            self.find_onward(selectors);
        }
        let nodes = self.nodes(column.iter().copied());
        let builder = self.emit();
        let (zero, mut end, mut later) = (builder.zero(Scalar::Field), column.len(), None);
        for run in terms.rsplit(Option::is_none) {
            let start = end - 1 - run.len();
            let steps = run.iter().zip(&selectors.this[start..end - 1]);
            let added = steps.rfold(zero, |rest, (term, &this)| {
                let onward = builder.binary(BinaryOp::Add, term.expect("a run has every term"), rest);
                builder.select(this, zero, onward)
            });
            let sum = builder.binary(BinaryOp::Add, nodes[start], added);
            later = Some(later.map_or(sum, |later| builder.select(selectors.onward[end], later, sum)));
            end = start;
        }
        self.lift(later.expect("there is a run"))
    }

    fn find_this(&mut self, selectors: &mut Selectors<'_>) {
        for position in selectors.this.len()..selectors.arrivals.len() - 1 {
            selectors.this.push(self.taken(selectors.ancestors[position], selectors.arrivals[position].path));
        }
    }

    fn find_onward(&mut self, selectors: &mut Selectors<'_>) {
        let Selectors { arrivals, ancestors, onward, .. } = selectors;
        for position in onward.len()..arrivals.len() {
            let before = position.checked_sub(1).map(|before| &arrivals[before]);
            onward.push(match before {
                Some(before) if ancestors[position] <= before.newest => {
                    let taken = self.taken(ancestors[0], before.path);
                    let passed = self.emit().not(taken);
                    self.emit().and(onward[position - 1], passed)
                }
                _ => self.taken(ancestors[0], ancestors[position]),
            });
        }
    }

    pub(super) fn select(&mut self, condition: NodeId, then: &Value, otherwise: &Value) -> Flow<Value> {
        self.amend(condition, then, otherwise, otherwise)
    }

    /// `condition ? new : rest`, given that `rest` equals `old` whenever the condition holds.
    fn amend(&mut self, condition: NodeId, new: &Value, old: &Value, rest: &Value) -> Flow<Value> {
        if new.is(old) || matches!(new, Value::Absent) {
            return Ok(rest.clone());
        }
        match (new, rest) {
            (_, Value::Absent) => Ok(new.clone()),
            (Value::Memory(_), _) | (_, Value::Memory(_)) => {
                match self.amend_memory(condition, [new, old, rest])? {
                    Some(memory) => Ok(memory),
                    None => {
                        let (new, rest) = (self.settle(new)?, self.settle(rest)?);
                        self.select(condition, &new, &rest)
                    }
                }
            }
            (Value::Array(new), Value::Array(rest)) => {
                self.spend(BRANCHES / 2)?;
                new.rebuild(|at| {
                    let old = if let Value::Array(old) = old { &old.branches[at] } else { &Value::Absent };
                    self.amend(condition, &new.branches[at], old, &rest.branches[at])
                })
            }
            (Value::Object(_) | Value::Pointer(_), _) => {
                let mut options = vec![new, rest];
                options.extend(Some(old).filter(|old| !matches!(old, Value::Absent)));
                self.combine(&options, |this, parts| {
                    this.amend(condition, parts[0], parts.get(2).unwrap_or(&&Value::Absent), parts[1])
                })
            }
            (Value::Text(_), _) => {
                Err(self.refuse("a string on the prove side must be known at compile time"))
            }
            _ => {
                let (then, otherwise) = (self.node(new), self.node(rest));
                let node = self.emit().select(condition, then, otherwise);
                Ok(self.lift(node))
            }
        }
    }

    /// The options as one value, which has a table wherever they differ.
    pub(super) fn tabulate(&mut self, options: &[&Value]) -> Flow<Value> {
        // A table's cells take as much room as this many nodes.
        self.budget.other_nodes += options.len() / 12;
        self.spend(options.len())?;
        let Some(&first) = options.iter().find(|option| !matches!(option, Value::Absent)) else {
            return Ok(Value::Absent);
        };
        let options =
            options.iter().map(|&option| if matches!(option, Value::Absent) { first } else { option });
        if options.clone().all(|option| option.is(first)) {
            return Ok(first.clone());
        }
        let options = options.map(|option| self.settle(option)).collect::<Flow<Vec<_>>>()?;
        let options: Vec<&Value> = options.iter().collect();
        match options[0] {
            Value::Array(array) => array.rebuild(|at| {
                let branches: Vec<&Value> =
                    options.iter().map(|option| &option.array().branches[at]).collect();
                self.tabulate(&branches)
            }),
            Value::Object(_) | Value::Pointer(_) => self.combine(&options, Self::tabulate),
            Value::Text(_) => Err(self.refuse("a string on the prove side must be known at compile time")),
            _ => {
                let nodes = self.nodes(options);
                Ok(Value::Secret(self.emit().table(&nodes)))
            }
        }
    }

    /// An object or pointer with the cases and fields of all the options, each made by `part` from theirs.
    fn combine(
        &mut self,
        options: &[&Value],
        mut part: impl FnMut(&mut Self, &[&Value]) -> Flow<Value>,
    ) -> Flow<Value> {
        let choices: Vec<&Choice> = options.iter().map(|option| option.choice()).collect();
        self.spend(choices.iter().map(|choice| 4 + choice.size()).sum())?;
        let mut combined = Choice::default();
        for case in keys(choices.iter().map(|choice| choice.cases.as_slice())) {
            let holds = part(self, &choices.iter().map(|choice| choice.case(case)).collect::<Vec<_>>())?;
            combined.cases.push((case, holds));
        }
        for slot in keys(choices.iter().map(|choice| choice.fields.as_slice())) {
            let fields: Vec<&Value> = choices.iter().map(|choice| choice.field(slot)).collect();
            let field = self.inside_object(|this| part(this, &fields))?;
            combined.fields.push((slot, field));
        }
        let combined = Rc::new(combined);
        Ok(if matches!(options[0], Value::Object(_)) {
            Value::Object(combined)
        } else {
            Value::Pointer(combined)
        })
    }
}

fn keys<'v, K: Ord + Copy + 'v>(lists: impl Iterator<Item = &'v [(K, Value)]>) -> Vec<K> {
    let mut keys: Vec<K> = lists.flatten().map(|entry| entry.0).collect();
    keys.sort();
    keys.dedup();
    keys
}
