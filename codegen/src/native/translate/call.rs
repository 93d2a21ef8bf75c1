//! A function's start, calls, inlining and dispatch.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, Value};
use zksc_ir::view::{FunctionId, MethodId, ValueId};
use zksc_runtime::heap::WORD;
use zksc_runtime::native::{Cause, STACK_LIMIT_OFFSET};

use super::{Frame, Place, Translator, Words, word_count};
use crate::native::calls;
use crate::native::ownership::owns_parameter;
use crate::native::unit::Symbol;

/// The largest function that is inlined, the most that one function takes in, and through how many calls.
const MAX_INLINED_CALLEE: usize = 32;
const MAX_INLINED_TOTAL: usize = 512;
const MAX_INLINED_DEPTH: usize = 4;

impl Translator<'_, '_, '_> {
    pub fn whole_function(&mut self, arguments: &[Value]) {
        let mut makes_calls = false;
        let view = self.unit.view;
        calls::walk(&self.frame.function.body, &mut |op| makes_calls |= !calls::callees(view, op).is_empty());
        if makes_calls {
            let limit = Place::new(self.machine, STACK_LIMIT_OFFSET).load_word(self.builder);
            let here = self.builder.ins().get_stack_pointer(I64);
            let too_deep = self.compare(IntCC::UnsignedLessThan, here, limit);
            self.exit_if(too_deep, Cause::NoStack);
        }
        if self.unit.calls.summary(self.frame.id).is_method {
            self.not_null.push(arguments[0]);
        }
        self.region(&self.frame.function.body, arguments, None);
        self.finish_exits();
    }

    fn arguments(&mut self, callee: FunctionId, operands: &[ValueId]) -> Vec<Value> {
        let callee = &self.unit.view.functions[callee.index()];
        let pass = |operand: &ValueId| match owns_parameter(callee, self.ty(*operand)) {
            true => self.keep(operand),
            false => self.words(*operand),
        };
        operands.iter().flat_map(pass).collect()
    }

    pub fn call(&mut self, callee: FunctionId, operands: &[ValueId]) -> Words {
        let arguments = self.arguments(callee, operands);
        if self.should_inline(callee) {
            return self.inline(callee, &arguments);
        }
        let call = self.call_symbol(Symbol::Function(callee), &arguments);
        self.check_status(call)
    }

    fn check_status(&mut self, call: ir::Inst) -> Words {
        let results = self.builder.inst_results(call);
        let (status, result) = (results[0], Words::from_slice(&results[1..]));
        self.exit_if(status, Cause::Call);
        result
    }

    fn should_inline(&self, callee: FunctionId) -> bool {
        let size = self.unit.calls.summary(callee).size;
        let recursive = callee == self.frame.id || self.inlined.iter().any(|&(caller, _)| caller == callee);
        !recursive
            && size <= MAX_INLINED_CALLEE
            && self.inlined_size + size <= MAX_INLINED_TOTAL
            && self.inlined.len() < MAX_INLINED_DEPTH
    }

    fn inline(&mut self, callee: FunctionId, arguments: &[Value]) -> Words {
        let function = &self.unit.view.functions[callee.index()];
        let continuation = self.block_with(word_count(&function.result));
        let frame = Frame::new(self.unit, callee, Some(continuation));
        let caller = std::mem::replace(&mut self.frame, frame);
        self.inlined.push((caller.id, self.span));
        self.inlined_size += self.unit.calls.summary(callee).size;
        self.region(&function.body, arguments, None);
        self.inlined.pop();
        self.frame = caller;
        self.enter(continuation)
    }

    pub fn dispatch(&mut self, id: MethodId, operands: &[ValueId]) -> Words {
        let method = &self.unit.view.methods[id.index()];
        let (receiver, first) = (self.word(operands[0]), method.targets[0]);
        self.require_not_null(receiver);
        if method.targets.iter().all(|&target| target == first) {
            return self.call(first, operands);
        }
        let arguments = [vec![self.machine], self.arguments(first, operands)].concat();
        let class = self.class_of(receiver);
        let position = self.builder.ins().iadd_imm_s(class, -i64::from(method.class.0));
        let (statics, table) = (self.statics(), self.unit.dispatch_table(id));
        let target = self.indexed(Place::new(statics, table * WORD), position, WORD).load_word(self.builder);
        let signature = self.builder.import_signature(self.unit.signature(Symbol::Function(first)));
        let call = self.builder.ins().call_indirect(signature, target, &arguments);
        self.check_status(call)
    }
}
