//! The paper's label rules, on `zk`. They are what makes projection total and faithful.

use zksc_base::{BinaryOp, Diagnostic, Label, PredicateId, Span, Type, Value};

use super::{Checked, agree, name, require};
use crate::view::{Block, End, Function, FunctionKind, Op, OpKind, ValueId, View};

pub fn check(view: &View, function: &Function) -> Checked {
    let uniform = function.kind != FunctionKind::Dual;
    let place = Place { sides: function.label, uniform, one_sided: false, logged: false, proof: None };
    let facts = vec![Facts::default(); function.values.len()];
    let mut checker = Checker { view, function, facts, targets: vec![] };
    checker.define(&function.body.params, place, function.span)?;
    checker.block(&function.body, None, place)
}

/// Where an operation stands.
#[derive(Clone, Copy)]
struct Place {
    /// The sides that get here.
    sides: Label,
    /// Outside proofs and dual functions there is one label, since the caller chooses the sides.
    uniform: bool,
    /// Under a condition that one side cannot see.
    one_sided: bool,
    /// In an argument of a `log`, which writes through nothing and so may pass on one side's half of a value.
    logged: bool,
    /// The innermost proof.
    proof: Option<PredicateId>,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    /// The proof whose prove side can see it. To a nested proof, every outer value is C.
    proof: Option<PredicateId>,
    /// One side got it by reading through a CP reference, so it may be one side's half of another.
    shared: bool,
}

struct Checker<'a> {
    view: &'a View,
    function: &'a Function,
    facts: Vec<Facts>,
    targets: Vec<&'a Op>,
}

impl<'a> Checker<'a> {
    fn label(&self, value: ValueId) -> Label {
        self.function.values[value.index()].label
    }

    fn define(&mut self, values: &[ValueId], place: Place, span: Span) -> Checked {
        for value in values {
            self.facts[value.index()].proof = place.proof;
            fits(self.label(*value), place, span, || "a value".into())?;
        }
        Ok(())
    }

    fn block(&mut self, block: &'a Block, owner: Option<&'a Op>, place: Place) -> Checked {
        block.ops.iter().try_for_each(|op| self.op(op, place))?;
        let span = owner.map_or(self.function.span, |op| op.span);
        let leave = |target: Label| {
            require(place.sides == target, span, || {
                format!("only {} takes an exit whose target is {target}", place.sides)
            })
        };
        match (&block.end, owner) {
            (End::Yield(values), Some(owner)) => self.pass(values, owner, place, span),
            (End::Condition(condition, values), Some(owner)) => {
                self.keep(*condition, owner.label, place, span)?;
                self.pass(values, owner, place, span)
            }
            (End::Break { depth, values }, _) => {
                let target = self.targets[self.targets.len() - 1 - depth];
                leave(target.label)?;
                self.pass(values, target, place, span)
            }
            (End::Return(value), _) => {
                leave(self.function.label)?;
                value.map_or(Ok(()), |value| self.keep(value, self.function.label, place, span))
            }
            _ => Ok(()),
        }
    }

    /// Hands `values` to the results of `target`. An `If` may choose between shared values, to read through one.
    fn pass(&mut self, values: &[ValueId], target: &Op, place: Place, span: Span) -> Checked {
        for (value, result) in values.iter().zip(&target.results) {
            if target.kind == OpKind::If {
                self.facts[result.index()].shared |= self.read(*value, self.label(*result), place, span)?;
            } else {
                self.keep(*value, self.label(*result), place, span)?;
            }
        }
        Ok(())
    }

    /// The sides of `value` that `place` can see.
    fn visible(&self, value: ValueId, place: Place) -> Option<Label> {
        let own = self.facts[value.index()].proof == place.proof;
        self.label(value).meet(if own { Label::CP } else { Label::C })
    }

    /// Checks that `sides` can see `value`, and says whether they see only part of something that has an identity.
    fn read(&self, value: ValueId, sides: Label, place: Place, span: Span) -> Result<bool, Diagnostic> {
        let label = self.label(value);
        require(label.covers(sides), span, || format!("a {label} value is used at {sides}"))?;
        require(self.visible(value, place).is_some_and(|visible| visible.covers(sides)), span, || {
            "a value from outside a proof is used on its prove side".into()
        })?;
        let ty = &self.function.values[value.index()].ty;
        let has_identity = *ty != Type::String && self.view.schema.is_context_aware(ty);
        Ok(has_identity && (label != sides || self.facts[value.index()].shared))
    }

    fn keep(&self, value: ValueId, sides: Label, place: Place, span: Span) -> Checked {
        require(!self.read(value, sides, place, span)? || place.logged, span, || {
            format!("{sides} alone writes through, keeps or passes on a context-aware CP value")
        })
    }

    fn op(&mut self, op: &'a Op, place: Place) -> Checked {
        let is_log = matches!(op.kind, OpKind::Attempt | OpKind::Log);
        fits(op.label, Place { uniform: place.uniform && !is_log, ..place }, op.span, || {
            name(self.view, op)
        })?;
        self.check_sides(op, place)?;
        let inner = Place { sides: op.label, ..place };
        self.define(&op.results, inner, op.span)?;
        match op.kind {
            OpKind::If => self.branch(op, inner),
            OpKind::While | OpKind::Scope => {
                self.pass(&op.operands, op, inner, op.span)?;
                self.targets.push(op);
                for region in &op.regions {
                    self.define(&region.params, inner, op.span)?;
                    self.block(region, Some(op), inner)?;
                }
                self.targets.pop();
                Ok(())
            }
            OpKind::Attempt => self.block(&op.regions[0], Some(op), Place { logged: true, ..inner }),
            OpKind::Proof(id) => {
                let body =
                    Place { sides: Label::CP, uniform: false, one_sided: false, proof: Some(id), ..place };
                self.block(&op.regions[0], Some(op), body)
            }
            _ => self.operands(op, place),
        }
    }

    fn branch(&mut self, op: &'a Op, place: Place) -> Checked {
        let deciding = self.visible(op.operands[0], place).and_then(|visible| visible.meet(op.label));
        let deciding = deciding
            .ok_or_else(|| Diagnostic::error("no side of a branch can see its condition").at(op.span, ""))?;
        // Projection goes by the label alone, so an outer CP condition must be narrowed by a `copy` first.
        require(self.label(op.operands[0]).meet(op.label) == Some(deciding), op.span, || {
            "a value from outside a proof is used on its prove side".into()
        })?;
        let place = Place { one_sided: place.one_sided || deciding != op.label, ..place };
        op.regions.iter().try_for_each(|arm| self.block(arm, Some(op), place))?;
        let blind = if deciding == Label::C { Label::P } else { Label::C };
        require(
            deciding == op.label || agree::arms_agree(self.function, &self.targets, op, blind),
            op.span,
            || format!("the arms differ at {blind}, which cannot see the condition"),
        )
    }

    /// The kinds that run on certain sides only.
    fn check_sides(&self, op: &Op, place: Place) -> Checked {
        use OpKind::*;
        let is = |value: Option<&ValueId>, test: fn(&Type) -> bool| {
            value.is_some_and(|value| test(&self.function.values[value.index()].ty))
        };
        let callee = match op.kind {
            Call(id) => Some(&self.view.functions[id.index()]),
            Dispatch(id) => Some(&self.view.functions[self.view.methods[id.index()].targets[0].index()]),
            _ => None,
        };
        if let Some(callee) = callee {
            require(callee.label.covers(op.label), op.span, || {
                format!("`{}` is {}, and is called at {}", callee.name, callee.label, op.label)
            })?;
        }
        let required = match op.kind {
            NewList
            | ListGet
            | ListSet
            | ListLength
            | Push
            | Pop
            | Print
            | RandomField
            | LoadFile
            | SaveFile { .. }
            | Describe
            | Log
            | Utf8 => Label::C,
            Supply | Begin(_) | Prove(_) | Proof(_) | Claim(_) => Label::C,
            Constant(Value::Null) if is(op.results.first(), |ty| matches!(ty, Type::Class(_))) => Label::C,
            Binary(BinaryOp::Eq | BinaryOp::Ne) if is(op.operands.first(), |ty| *ty == Type::String) => {
                Label::C
            }
            Bind(_) | Declare(..) | Descend(_) | Witness { .. } => Label::CP,
            Call(_) if callee.is_some_and(|callee| callee.kind == FunctionKind::Dual) => Label::CP,
            _ => return Ok(()),
        };
        require(op.label == required, op.span, || {
            format!("this {} runs only at {required}", name(self.view, op))
        })?;
        require(required != Label::CP || !place.one_sided, op.span, || {
            format!("this {} is under a condition that one side cannot see", name(self.view, op))
        })
    }

    fn operands(&mut self, op: &Op, place: Place) -> Checked {
        use OpKind::*;
        let mut shared = false;
        for (position, operand) in op.operands.iter().enumerate() {
            let sides = match op.kind {
                Bind(_) => Label::C,
                Witness { .. } if position == 1 => Label::C,
                Call(id) => match &self.view.functions[id.index()] {
                    dual if dual.kind == FunctionKind::Dual => {
                        dual.values[dual.body.params[position].index()].label
                    }
                    _ => op.label,
                },
                _ => op.label,
            };
            match op.kind {
                Load | GetField(_) | Extract | Array | Repeat | Upcast | Downcast | InstanceOf(_)
                | Binary(_) => {
                    shared |= self.read(*operand, sides, place, op.span)?;
                }
                Print | SaveFile { .. } | Supply | ReadInput | Prove(_) => {
                    _ = self.read(*operand, sides, place, op.span)?
                }
                _ => self.keep(*operand, sides, place, op.span)?,
            }
        }
        op.results.iter().for_each(|result| self.facts[result.index()].shared = shared);
        Ok(())
    }
}

fn fits(label: Label, place: Place, span: Span, what: impl Fn() -> String) -> Checked {
    let sides = place.sides;
    require(sides.covers(label), span, || format!("{} is {label} where only {sides} runs", what()))?;
    require(!place.uniform || sides == label, span, || {
        format!(
            "{} is {label} in a {sides} function; labels differ only in proofs and dual functions",
            what()
        )
    })
}
