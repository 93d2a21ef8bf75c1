//! Exits have targets, proofs have their shape, and what belongs in a proof is in one.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{Diagnostic, Label, PredicateId, Type};

use super::{Checked, name, require};
use crate::view::{Block, Dialect, End, Function, FunctionKind, Op, OpKind, ValueId, View};

pub fn check(view: &View, function: &Function) -> Checked {
    let (targets, begun, inputs, constants) = Default::default();
    Checker { view, function, targets, begun, inputs, constants }.block(&function.body, None)
}

struct Checker<'a> {
    view: &'a View,
    function: &'a Function,
    /// The enclosing loops, scopes, attempts and proofs, innermost last.
    targets: Vec<&'a Op>,
    /// The predicates whose `Begin` has had no `Prove` yet.
    begun: Vec<PredicateId>,
    /// The input that each `Bind` and `Declare` stands for.
    inputs: FxHashMap<ValueId, (PredicateId, usize)>,
    /// The results of `Constant`, which alone can be a message on the prove side.
    constants: FxHashSet<ValueId>,
}

impl<'a> Checker<'a> {
    fn ty(&self, value: ValueId) -> &'a Type {
        &self.function.values[value.index()].ty
    }

    fn block(&mut self, block: &'a Block, owner: Option<&'a Op>) -> Checked {
        let outer = self.begun.len();
        for op in &block.ops {
            self.op(op, outer)?;
            let is_target =
                matches!(op.kind, OpKind::While | OpKind::Scope | OpKind::Attempt | OpKind::Proof(_));
            self.targets.extend(is_target.then_some(op));
            op.regions.iter().try_for_each(|region| self.block(region, Some(op)))?;
            self.targets.pop_if(|_| is_target);
            self.check_input_uses(op)?;
        }
        let span = owner.map_or(self.function.span, |op| op.span);
        require(self.begun.len() == outer, span, || "a `begin` has no `prove` in its block".into())?;
        self.end(&block.end).map_err(|message| Diagnostic::error(message).at(span, "in a region of this"))
    }

    fn end(&self, end: &End) -> Result<(), &'static str> {
        let is_proof = |op: &&Op| matches!(op.kind, OpKind::Proof(_));
        let (left, fits) = match end {
            End::Break { depth, values } => {
                let position = self.targets.len().checked_sub(depth.saturating_add(1));
                let left = &self.targets[position.ok_or("a `break` has no target")?..];
                (left, values.iter().map(|x| self.ty(*x)).eq(left[0].results.iter().map(|x| self.ty(*x))))
            }
            End::Return(value) => (
                &self.targets[..],
                value.map_or(&Type::Void, |value| self.ty(value)) == &self.function.result,
            ),
            End::Yield(_) | End::Condition(..) | End::Unreachable => return Ok(()),
        };
        if left.iter().any(is_proof) {
            return Err("an exit leaves a proof");
        }
        if left.iter().any(|op| op.kind == OpKind::Attempt) {
            return Err("an exit leaves an attempt");
        }
        if fits { Ok(()) } else { Err("an exit does not have the types of its target's results") }
    }

    /// `outer` is how many proofs had begun outside the operation's own block.
    fn op(&mut self, op: &'a Op, outer: usize) -> Checked {
        let view = self.view;
        let rule = |holds, rule: &str| require(holds, op.span, || format!("{} {rule}", name(view, op)));
        let open = self.begun[outer..].last().copied();
        match op.kind {
            OpKind::Constant(_) => _ = self.constants.insert(op.results[0]),
            OpKind::Fail { .. } if op.label != Label::C => {
                rule(self.constants.contains(&op.operands[0]), "needs a constant message on the prove side")?;
            }
            OpKind::Proof(id) => {
                rule(self.is_proof(op, id), "must run from a `begin` to a `prove` of its predicate")?
            }
            OpKind::Attempt => rule(op.label == Label::C, "is an attempt, which runs only at C")?,
            OpKind::Begin(_) | OpKind::Supply if self.targets.iter().any(|op| op.kind == OpKind::Attempt) => {
                rule(false, "cannot be in an attempt")?
            }
            OpKind::Begin(id) => {
                let starts = |proof: &&Op| {
                    proof.kind == OpKind::Proof(id) && std::ptr::eq(&proof.regions[0].ops[0], op)
                };
                rule(
                    view.dialect != Dialect::Zk || self.targets.last().is_some_and(starts),
                    "must start a proof",
                )?;
                self.begun.push(id);
            }
            OpKind::Bind(index) => {
                rule(self.introduce(op, open, index, false), "does not match an input of its proof")?
            }
            OpKind::Declare(id, index) => {
                rule(
                    open == Some(id) && self.introduce(op, open, index, true),
                    "does not match an input of its proof",
                )?;
            }
            OpKind::Prove(id) => {
                rule(open == Some(id), "has no `begin` in its block")?;
                rule(self.takes_inputs(op, id), "must take its predicate's inputs, in order")?;
                self.begun.pop();
            }
            OpKind::Witness { .. } => rule(self.in_proof(), "must be in a proof or a dual function")?,
            OpKind::Call(callee) => match view.functions[callee.index()].kind {
                FunctionKind::Dual => {
                    rule(self.in_proof(), "of a dual function must be in a proof or a dual function")?
                }
                FunctionKind::Predicate(_) => rule(false, "cannot call a predicate")?,
                FunctionKind::Ordinary | FunctionKind::Hash(_) => {}
            },
            _ => {}
        }
        Ok(())
    }

    fn in_proof(&self) -> bool {
        !self.begun.is_empty()
            || matches!(self.function.kind, FunctionKind::Dual | FunctionKind::Predicate(_))
    }

    fn is_proof(&self, op: &Op, id: PredicateId) -> bool {
        let body = &op.regions[0];
        matches!(&body.ops[..], [first, .., last] if first.kind == OpKind::Begin(id) && last.kind == OpKind::Prove(id))
            && matches!(body.end, End::Yield(_))
            && self.view.dialect == Dialect::Zk
    }

    fn introduce(&mut self, op: &Op, open: Option<PredicateId>, index: usize, computed: bool) -> bool {
        let (Some(id), result) = (open, op.results[0]) else { return false };
        let ty = if computed { self.ty(result).element() } else { Some(self.ty(result)) };
        self.inputs.insert(result, (id, index));
        let input = self.view.schema.predicate(id).inputs.get(index);
        input.is_some_and(|input| input.computed == computed && Some(&input.ty) == ty)
    }

    fn takes_inputs(&self, op: &Op, id: PredicateId) -> bool {
        let inputs = &self.view.schema.predicate(id).inputs;
        let fits = |(index, operand): (usize, &ValueId)| {
            if inputs[index].computed || self.view.dialect == Dialect::Zk {
                self.inputs.get(operand) == Some(&(id, index))
            } else {
                *self.ty(*operand) == inputs[index].ty
            }
        };
        op.operands.len() == inputs.len() && op.operands.iter().enumerate().all(fits)
    }

    /// A computed input is not a real reference, so neither may stand for the other.
    fn check_input_uses(&self, op: &Op) -> Checked {
        let is_input =
            |value: &ValueId| self.inputs.contains_key(value) && matches!(self.ty(*value), Type::Ref(_));
        let mut passed =
            op.operands.iter().chain(op.regions.iter().flat_map(|region| end_values(&region.end)));
        let holds = match op.kind {
            OpKind::Supply | OpKind::ReadInput => is_input(&op.operands[0]),
            OpKind::Prove(_) => true,
            _ => !passed.any(is_input),
        };
        require(holds, op.span, || {
            "`supply` and `read_input` must take the result of a `declare`, and only they and `prove` may"
                .into()
        })
    }
}

fn end_values(end: &End) -> &[ValueId] {
    match end {
        End::Yield(values) | End::Condition(_, values) | End::Break { values, .. } => values,
        End::Return(value) => value.as_slice(),
        End::Unreachable => &[],
    }
}
