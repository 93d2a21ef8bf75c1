//! Blocks, branches, loops and the exits from them.
//!
//! An exit puts its values aside at its target, and unrolling goes on along the paths that did not take it. Those
//! never see the exit's values, which is what keeps a loop's counter known after `if (secret) break;`.

use smallvec::SmallVec;
use zksc_base::BinaryOp;
use zksc_ir::circuit::NodeId;
use zksc_ir::view::{Block, End, Function, FunctionId, Op, ValueId};

use super::bound::Watch;
use super::path::PathId;
use super::value::Value;
use super::{Flow, Stop, Unroller};

pub type Values = SmallVec<[Value; 4]>;

/// One call's SSA values.
pub struct Frame<'a> {
    pub id: FunctionId,
    pub function: &'a Function,
    pub values: Vec<Value>,
    /// The target of `return`.
    pub target: usize,
}

impl Frame<'_> {
    pub fn get(&self, id: ValueId) -> &Value {
        &self.values[id.index()]
    }

    pub fn all(&self, ids: &[ValueId]) -> Values {
        ids.iter().map(|&id| self.get(id).clone()).collect()
    }

    fn bind(&mut self, ids: &[ValueId], values: Values) {
        for (id, value) in ids.iter().zip(values) {
            self.values[id.index()] = value;
        }
    }
}

/// One way of reaching a join.
pub struct Arrival {
    pub path: PathId,
    /// The last path made before it.
    pub newest: PathId,
    pub values: Values,
    pub heap: Value,
}

#[derive(Default)]
pub struct Exits {
    /// The arrivals so far at each enclosing loop, scope and call, outermost first.
    targets: Vec<Vec<Arrival>>,
    /// The target and path of each of those arrivals, in the order in which they were made.
    waiting: Vec<(usize, PathId)>,
}

/// The state on entering a construct that ends in a join.
pub struct Entry {
    path: PathId,
    waiting: usize,
}

impl<'a> Unroller<'a> {
    /// Gives the values that the block yields. A `Condition`'s condition comes last.
    pub(super) fn block(
        &mut self,
        frame: &mut Frame<'a>,
        block: &'a Block,
        arguments: Values,
    ) -> Flow<Values> {
        self.spend(1 + arguments.len())?;
        frame.bind(&block.params, arguments);
        for op in &block.ops {
            self.span = op.span;
            self.spend(1)?;
            self.budget.depth += 1;
            let results = self.operation(frame, op);
            self.budget.depth -= 1;
            let results = results?;
            self.bounds.observe(frame.id, &op.results, &results);
            frame.bind(&op.results, results);
        }
        match &block.end {
            End::Yield(values) => return Ok(frame.all(values)),
            End::Condition(condition, values) => {
                return Ok(values.iter().chain([condition]).map(|&id| frame.get(id).clone()).collect());
            }
            End::Break { depth, values } => self.leave(self.innermost() - depth, frame.all(values))?,
            End::Return(value) => self.leave(frame.target, frame.all(value.as_slice()))?,
            End::Unreachable => {}
        }
        Err(Stop::Left)
    }

    pub(super) fn innermost(&self) -> usize {
        self.scope.exits.targets.len() - 1
    }

    fn arrival(&self, values: Values) -> Arrival {
        let scope = &self.scope;
        Arrival { path: scope.path, newest: scope.paths.newest(), values, heap: scope.heap.clone() }
    }

    fn leave(&mut self, target: usize, values: Values) -> Flow {
        let arrival = self.arrival(values);
        let exits = &mut self.scope.exits;
        exits.waiting.push((target, arrival.path));
        exits.targets[target].push(arrival);
        // The later arrivals are the ones that pile up.
        let cost = if exits.targets[target].len() > 1 { 16 } else { 1 };
        self.spend(cost)
    }

    fn entry(&self) -> Entry {
        Entry { path: self.scope.path, waiting: self.scope.exits.waiting.len() }
    }

    /// Runs `body` as the target of exits, and joins those with its own end.
    pub(super) fn target(&mut self, body: impl FnOnce(&mut Self) -> Flow<Values>) -> Flow<Values> {
        let (entry, span) = (self.entry(), self.span);
        self.scope.exits.targets.push(vec![]);
        let end = body(self);
        let mut arrivals = self.scope.exits.targets.pop().expect("pushed above");
        match end {
            Ok(values) => arrivals.push(self.arrival(values)),
            Err(Stop::Left) => {}
            Err(stop) => return Err(stop),
        }
        self.span = span;
        self.arrive(entry, arrivals)
    }

    /// Runs `arm` on each of several conditions, of which exactly one holds, and joins the results.
    pub(super) fn alternatives(
        &mut self,
        conditions: &[NodeId],
        mut arm: impl FnMut(&mut Self, usize) -> Flow<Values>,
    ) -> Flow<Values> {
        let (entry, span, heap) = (self.entry(), self.span, self.scope.heap.clone());
        let mut arrivals = vec![];
        for (position, &condition) in conditions.iter().enumerate() {
            self.scope.path = self.scope.paths.extend(entry.path, condition);
            self.scope.heap = heap.clone();
            match arm(self, position) {
                Ok(values) => arrivals.push(self.arrival(values)),
                Err(Stop::Left) => {}
                Err(stop) => return Err(stop),
            }
            self.span = span;
        }
        self.arrive(entry, arrivals)
    }

    fn arrive(&mut self, entry: Entry, mut arrivals: Vec<Arrival>) -> Flow<Values> {
        let Exits { targets, waiting } = &mut self.scope.exits;
        let passing: Vec<_> = waiting.drain(entry.waiting..).filter(|exit| exit.0 < targets.len()).collect();
        waiting.extend(&passing);
        self.spend(passing.len())?;
        // A path that has failed needs no leaving out: the circuit rejects it whatever comes after.
        self.scope.path = match arrivals.as_slice() {
            [] => return Err(Stop::Left),
            _ if passing.is_empty() => entry.path,
            [only] => only.path,
            _ if passing.len() < arrivals.len() => {
                self.union(entry.path, passing.iter().map(|exit| exit.1), true)
            }
            _ => self.union(entry.path, arrivals.iter().map(|arrival| arrival.path), false),
        };
        let (values, heap) = match arrivals.len() {
            1 => arrivals.pop().map(|only| (only.values, only.heap)).expect("there is one"),
            _ => self.join(&arrivals)?,
        };
        self.scope.heap = heap;
        Ok(values)
    }

    /// The path under `base` that takes one of `paths`, or with `negated` none of them.
    fn union(&mut self, base: PathId, paths: impl Iterator<Item = PathId>, negated: bool) -> PathId {
        let mut any = self.emit().bool(false);
        for path in paths {
            let taken = self.taken(base, path);
            any = self.scope.builder.binary(BinaryOp::Or, any, taken);
        }
        let condition = if negated { self.scope.builder.not(any) } else { any };
        self.scope.paths.extend(base, condition)
    }

    /// Whether `path` is taken, given that its ancestor `base` is.
    pub(super) fn taken(&mut self, base: PathId, path: PathId) -> NodeId {
        self.scope.builder.origin = self.origin();
        let builder = &mut self.scope.builder;
        self.scope.paths.condition(base, path, builder).unwrap_or_else(|| builder.bool(true))
    }

    pub(super) fn branch(&mut self, frame: &mut Frame<'a>, op: &'a Op) -> Flow<Values> {
        match *frame.get(op.operands[0]) {
            Value::Secret(condition) => {
                let conditions = [condition, self.emit().not(condition)];
                self.alternatives(&conditions, |this, arm| this.block(frame, &op.regions[arm], Values::new()))
            }
            ref known => {
                let arm = usize::from(*known == Value::Bool(false));
                self.block(frame, &op.regions[arm], Values::new())
            }
        }
    }

    pub(super) fn repeat(&mut self, frame: &mut Frame<'a>, op: &'a Op) -> Flow<Values> {
        let mut watch = Watch::new(op, frame.id, &self.bounds);
        let end = self.target(|this| match this.iterate(frame, op, &mut watch) {
            Err(Stop::Left) if watch.ended_by_accident(&this.bounds) => Err(watch.unbounded()),
            Err(Stop::Exceeded(excess)) => Err(Stop::Exceeded(excess.inside(&watch))),
            end => end,
        });
        watch.close(&mut self.bounds);
        end
    }

    fn iterate(&mut self, frame: &mut Frame<'a>, op: &'a Op, watch: &mut Watch) -> Flow<Values> {
        let mut carried = frame.all(&op.operands);
        loop {
            let start = self.scope.path;
            watch.begin(&mut self.bounds);
            let mut values = self.block(frame, &op.regions[0], carried)?;
            self.span = op.span;
            match values.pop() {
                Some(Value::Bool(true)) => watch.tested(),
                Some(Value::Secret(condition)) => {
                    let (here, done) = (self.scope.path, self.emit().not(condition));
                    self.scope.path = self.scope.paths.extend(here, done);
                    self.leave(self.innermost(), values.clone())?;
                    self.scope.path = self.scope.paths.extend(here, condition);
                }
                _ => return Ok(values),
            }
            carried = self.block(frame, &op.regions[1], values)?;
            watch.end(self.scope.path != start, &self.bounds)?;
        }
    }
}
