//! Decides where an array gains a second owner. Everywhere else it is changed in place, or moved.
//!
//! An array that is not marked shared has one owner: an SSA value, or a place in another array or on the heap. Any
//! other value that points to it is a borrow: most parameters, and whatever is read from such a place.
//!
//! - An operation that keeps an array marks it, unless that operand is the last use of its owner.
//! - A borrow from a place is marked as it is read, if an array of its type may change in place before its last use.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::Type;
use zksc_ir::view::{Block, End, Function, Op, OpKind, ValueId, View};

use super::calls::{CallGraph, walk};

/// Whether a function owns such a parameter. One that can give the array back does, so that `a = with(a, i, v)`
/// copies nothing.
pub fn owns_parameter(function: &Function, ty: &Type) -> bool {
    matches!(ty, Type::Array(..)) && *ty == function.result
}

#[derive(Debug, Default)]
pub struct Ownership {
    /// Operands, by their addresses in the view.
    moves: FxHashSet<*const ValueId>,
    endangered: FxHashSet<ValueId>,
}

impl Ownership {
    pub fn new(view: &View, calls: &CallGraph, function: &Function) -> Self {
        let mut analysis = Analysis {
            view,
            calls,
            function,
            sources: FxHashMap::default(),
            targets: vec![],
            found: Ownership::default(),
        };
        analysis.find_sources();
        analysis.block(&function.body, &Live::default());
        analysis.found
    }

    /// Whether this very operand, which must be a reference into the view, is the last use of an owner.
    pub fn is_move(&self, operand: &ValueId) -> bool {
        self.moves.contains(&std::ptr::from_ref(operand))
    }

    /// Whether the value must be marked shared as soon as it is read from its place.
    pub fn is_endangered(&self, value: ValueId) -> bool {
        self.endangered.contains(&value)
    }
}

/// Where an array that is not an owner comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    Alias(ValueId),
    /// A constant, or a parameter that the caller answers for.
    Steady,
    Place,
}

/// The arrays that are used later, with aliases resolved.
type Live = FxHashSet<ValueId>;

struct Analysis<'a> {
    view: &'a View,
    calls: &'a CallGraph,
    function: &'a Function,
    sources: FxHashMap<ValueId, Source>,
    /// What is live after each enclosing `While` and `Scope`.
    targets: Vec<Live>,
    found: Ownership,
}

impl Analysis<'_> {
    fn ty(&self, value: ValueId) -> &Type {
        &self.function.values[value.index()].ty
    }

    /// The value that an array is another name for, or itself. `None` for any other type.
    fn array(&self, value: ValueId) -> Option<ValueId> {
        matches!(self.ty(value), Type::Array(..)).then(|| match self.sources.get(&value) {
            Some(Source::Alias(original)) => *original,
            _ => value,
        })
    }

    fn find_sources(&mut self) {
        for &param in &self.function.body.params {
            if !owns_parameter(self.function, self.ty(param)) {
                self.sources.insert(param, Source::Steady);
            }
        }
        walk(&self.function.body, &mut |op| {
            use OpKind::*;
            let source = match op.kind {
                Copy | Upcast | Witness { .. } | Bind(_) => {
                    op.operands.last().and_then(|&value| self.array(value)).map(Source::Alias)
                }
                Constant(_) | Global(_) | Claim(_) => Some(Source::Steady),
                Extract | GetField(_) | Load | ListGet | Pop | ReadInput => Some(Source::Place),
                _ => None,
            };
            self.sources.extend(op.results.first().copied().zip(source));
        });
    }

    /// From what is live after the block yields, gives what is live before it.
    fn block(&mut self, block: &Block, after: &Live) -> Live {
        let mut live = match &block.end {
            End::Yield(_) | End::Condition(..) => after.clone(),
            End::Break { depth, .. } => self.targets[self.targets.len() - 1 - depth].clone(),
            End::Return(_) | End::Unreachable => Live::default(),
        };
        self.operands(end_operands(&block.end), &mut live);
        for op in block.ops.iter().rev() {
            self.op(op, &mut live);
        }
        block.params.iter().for_each(|param| _ = live.remove(param));
        live
    }

    fn op(&mut self, op: &Op, live: &mut Live) {
        op.results.iter().for_each(|result| _ = live.remove(result));
        match op.kind {
            OpKind::Copy => return,
            OpKind::If => *live = op.regions.iter().flat_map(|arm| self.block(arm, live)).collect(),
            OpKind::Attempt => *live = self.block(&op.regions[0], live),
            OpKind::Scope | OpKind::While => self.breakable(op, live),
            _ => {}
        }
        self.operands(&op.operands, live);
        let writes = self.calls.writes(self.view, self.function, op);
        if !writes.is_empty() {
            for &value in &*live {
                if self.sources.get(&value) == Some(&Source::Place) && writes.may_contain(self.ty(value)) {
                    self.found.endangered.insert(value);
                }
            }
        }
    }

    fn breakable(&mut self, op: &Op, live: &mut Live) {
        self.targets.push(live.clone());
        if op.kind == OpKind::Scope {
            *live = self.block(&op.regions[0], live);
        } else {
            // Whatever a later iteration or an exit from it may need is live all through the loop.
            live.extend(self.targets.iter().flatten());
            op.regions.iter().for_each(|region| self.add_captured(region, live));
            op.regions.iter().for_each(|region| _ = self.block(region, live));
        }
        self.targets.pop();
    }

    /// Adds the arrays that the block uses but does not define.
    fn add_captured(&self, block: &Block, live: &mut Live) {
        live.extend(end_operands(&block.end).iter().filter_map(|&value| self.array(value)));
        for op in block.ops.iter().rev() {
            op.results.iter().for_each(|result| _ = live.remove(result));
            op.regions.iter().for_each(|region| self.add_captured(region, live));
            live.extend(op.operands.iter().filter_map(|&value| self.array(value)));
        }
        block.params.iter().for_each(|param| _ = live.remove(param));
    }

    /// Finds the moves among one operation's operands, and makes them all live.
    ///
    /// An operation keeps all its arrays of one type or none, so one that is given twice is marked the second time.
    fn operands(&mut self, operands: &[ValueId], live: &mut Live) {
        for operand in operands {
            if self
                .array(*operand)
                .is_some_and(|array| live.insert(array) && !self.sources.contains_key(&array))
            {
                self.found.moves.insert(operand);
            }
        }
    }
}

fn end_operands(end: &End) -> &[ValueId] {
    match end {
        End::Yield(values) | End::Condition(_, values) | End::Break { values, .. } => values,
        End::Return(value) => value.as_slice(),
        End::Unreachable => &[],
    }
}
