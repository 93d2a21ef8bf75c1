//! Blocks, branches and loops.

use cranelift_codegen::ir::{self, InstBuilder, Value};
use zksc_base::FailureKind;
use zksc_ir::view::{Block, End, Op, ValueId};
use zksc_runtime::native::{Cause, Helper};

use super::emit::block_args;
use super::{Translator, Words, word_count};
use crate::native::calls;

/// A loop's test up to this size is repeated after the body, which saves a jump in each iteration.
const MAX_ROTATED_TEST: usize = 8;

impl<'v> Translator<'_, 'v, '_> {
    /// Translates a block from the current position. A `Yield`, or a `Condition` that holds, goes to `next`.
    pub fn region(&mut self, block: &'v Block, arguments: &[Value], next: Option<ir::Block>) {
        let known_outside = self.not_null.len();
        self.bind(&block.params, arguments);
        block.ops.iter().for_each(|op| self.op(op));
        self.end(&block.end, next);
        self.not_null.truncate(known_outside);
    }

    fn end(&mut self, end: &End, next: Option<ir::Block>) {
        let break_target = |depth: usize| *self.frame.break_targets.iter().nth_back(depth).expect("a target");
        match end {
            End::Yield(values) => self.leave(next, values),
            End::Break { depth, values } => self.leave(Some(break_target(*depth)), values),
            End::Return(value) => self.leave(None, value.as_slice()),
            End::Condition(condition, values) => {
                let (body, after) = (next.expect("a loop has a body"), break_target(0));
                let (condition, words) = (self.word(*condition), block_args(&self.keep_all(values)));
                self.builder.ins().brif(condition, body, &words, after, &words);
            }
            End::Unreachable => {
                let why = "internal error: the program ran past the end of a block";
                let exit = self.exit(Cause::Check(FailureKind::Refused(why.into())));
                self.jump(exit, &[]);
            }
        }
    }

    /// Without a target, returns.
    fn leave(&mut self, target: Option<ir::Block>, values: &[ValueId]) {
        let mut words = self.keep_all(values);
        match target.or(self.frame.continuation) {
            Some(target) => self.jump(target, &words),
            None => {
                words.insert(0, self.int(0));
                self.builder.ins().return_(&words);
            }
        }
    }

    fn keep_all(&mut self, values: &[ValueId]) -> Vec<Value> {
        values.iter().flat_map(|value| self.keep(value)).collect()
    }

    fn block_for(&mut self, values: &[ValueId]) -> ir::Block {
        self.block_with(values.iter().map(|&value| word_count(self.ty(value))).sum())
    }

    pub fn branch(&mut self, op: &'v Op) -> Words {
        let arms = [self.builder.create_block(), self.builder.create_block()];
        let (after, condition) = (self.block_for(&op.results), self.word(op.operands[0]));
        self.builder.ins().brif(condition, arms[0], &[], arms[1], &[]);
        for (arm, region) in arms.into_iter().zip(&op.regions) {
            self.enter(arm);
            self.region(region, &[], Some(after));
        }
        self.enter(after)
    }

    pub fn scope(&mut self, op: &'v Op) -> Words {
        let after = self.block_for(&op.results);
        self.frame.break_targets.push(after);
        self.region(&op.regions[0], &[], Some(after));
        self.frame.break_targets.pop();
        self.enter(after)
    }

    /// The exits that the region makes lead back into the function, with a string that says what failed.
    pub fn attempt(&mut self, op: &'v Op) -> Words {
        let (after, outer) = (self.block_for(&op.results), std::mem::take(&mut self.exits));
        self.region(&op.regions[0], &[], Some(after));
        let site = self.join_exits();
        self.exits = outer;
        if let Some(site) = site {
            let text = self.try_helper(Helper::Recover, &[site]);
            self.jump(after, &[text]);
        }
        self.enter(after)
    }

    pub fn repeat_while(&mut self, op: &'v Op) -> Words {
        let (test, body) = (&op.regions[0], &op.regions[1]);
        let (test_start, body_start) = (self.block_for(&test.params), self.block_for(&body.params));
        let after = self.block_for(&op.results);
        self.frame.break_targets.push(after);
        let initial = self.keep_all(&op.operands);
        if calls::size(test) <= MAX_ROTATED_TEST {
            self.region(test, &initial, Some(body_start));
        } else {
            self.jump(test_start, &initial);
        }
        for (start, region, next) in [(body_start, body, test_start), (test_start, test, body_start)] {
            let arguments = self.enter(start);
            self.region(region, &arguments, Some(next));
        }
        self.frame.break_targets.pop();
        self.enter(after)
    }
}
