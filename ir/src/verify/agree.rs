//! Whether the arms of a branch are the same program to a side that cannot see the condition.

use rustc_hash::FxHashMap;
use zksc_base::{Label, Type};

use crate::view::{Block, End, Function, Op, OpKind, ValueId};

/// `targets` are the loops and scopes round the branch, innermost last.
pub fn arms_agree<'a>(function: &'a Function, targets: &[&'a Op], branch: &'a Op, side: Label) -> bool {
    let project = |arm| {
        let mut projection = Projection {
            function,
            side,
            targets: targets.to_vec(),
            tokens: vec![],
            names: FxHashMap::default(),
            defined: 0,
        };
        projection.region(arm, branch);
        projection.tokens
    };
    project(&branch.regions[0]) == project(&branch.regions[1])
}

/// A piece of a projection, blind to locations and to how values are numbered.
#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Op(&'a OpKind),
    Define(&'a Type),
    Inner(usize),
    Outer(ValueId),
    Constant(&'a OpKind, &'a Type),
    Yield,
    Condition,
    Break(usize),
    Return,
    Unreachable,
}

struct Projection<'a> {
    function: &'a Function,
    side: Label,
    targets: Vec<&'a Op>,
    tokens: Vec<Token<'a>>,
    names: FxHashMap<ValueId, Token<'a>>,
    defined: usize,
}

impl<'a> Projection<'a> {
    fn sees(&self, value: ValueId) -> bool {
        self.function.values[value.index()].label.covers(self.side)
    }

    fn name(&self, value: ValueId) -> Token<'a> {
        self.names.get(&value).copied().unwrap_or(Token::Outer(value))
    }

    fn mention(&mut self, value: ValueId) {
        self.tokens.push(self.name(value));
    }

    fn pass(&mut self, values: &[ValueId], target: &Op) {
        for (value, result) in values.iter().zip(&target.results) {
            if self.sees(*result) {
                self.mention(*value);
            }
        }
    }

    fn define(&mut self, values: &[ValueId]) {
        for value in values {
            if self.sees(*value) {
                self.names.insert(*value, Token::Inner(self.defined));
                self.defined += 1;
                self.tokens.push(Token::Define(&self.function.values[value.index()].ty));
            }
        }
    }

    fn region(&mut self, block: &'a Block, owner: &'a Op) {
        self.define(&block.params);
        let is_target = matches!(owner.kind, OpKind::While | OpKind::Scope);
        self.targets.extend(is_target.then_some(owner));
        match self.ops(block) {
            End::Yield(values) => {
                self.pass(values, owner);
                self.tokens.push(Token::Yield);
            }
            End::Condition(condition, values) => {
                self.mention(*condition);
                self.pass(values, owner);
                self.tokens.push(Token::Condition);
            }
            End::Break { depth, values } => {
                self.pass(values, self.targets[self.targets.len() - 1 - depth]);
                self.tokens.push(Token::Break(*depth));
            }
            End::Return(value) => {
                value.iter().for_each(|value| self.mention(*value));
                self.tokens.push(Token::Return);
            }
            End::Unreachable => self.tokens.push(Token::Unreachable),
        }
        self.targets.pop_if(|_| is_target);
    }

    /// Gives the end that this side reaches.
    fn ops(&mut self, block: &'a Block) -> &'a End {
        let side = self.side;
        for op in block.ops.iter().filter(|op| op.label.covers(side)) {
            match op.kind {
                OpKind::If if !self.sees(op.operands[0]) => match self.ops(&op.regions[0]) {
                    End::Yield(values) => self.alias(&op.results, values),
                    exit => return exit,
                },
                OpKind::Copy => self.alias(&op.results, &op.operands),
                OpKind::Constant(_) => {
                    let ty = &self.function.values[op.results[0].index()].ty;
                    self.names.insert(op.results[0], Token::Constant(&op.kind, ty));
                }
                _ => self.op(op),
            }
        }
        &block.end
    }

    fn alias(&mut self, results: &[ValueId], values: &[ValueId]) {
        for (result, value) in results.iter().zip(values) {
            self.names.insert(*result, self.name(*value));
        }
    }

    fn op(&mut self, op: &'a Op) {
        let start = self.tokens.len();
        self.tokens.push(Token::Op(&op.kind));
        match op.kind {
            OpKind::While => self.pass(&op.operands, op),
            _ => op.operands.iter().for_each(|operand| self.mention(*operand)),
        }
        op.regions.iter().for_each(|region| self.region(region, op));
        self.define(&op.results);
        if matches!(self.tokens[start..], [Token::Op(OpKind::If), _, Token::Yield, Token::Yield]) {
            self.tokens.truncate(start);
        }
    }
}
