//! The small functions that stand between generated code and Rust.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use cranelift_frontend::FunctionBuilder;
use zksc_ir::view::FunctionId;
use zksc_runtime::native::layout::BUFFER_STRIDE;
use zksc_runtime::native::{Helper, SCRATCH_OFFSET};

use super::translate::{Place, offset};
use super::unit::{Symbol, Unit};

/// The status is dropped, since the machine holds the failure.
pub fn entry(unit: &mut Unit, builder: &mut FunctionBuilder, id: FunctionId, params: &[Value]) {
    let function = &unit.view.functions[id.index()];
    let mut arguments = vec![params[0]];
    for (index, param) in function.body.params.iter().enumerate() {
        let place = Place::new(params[1], index * BUFFER_STRIDE);
        arguments.extend(place.load(builder, &function.values[param.index()].ty));
    }
    let callee = unit.import(builder.func, Symbol::Function(id));
    builder.ins().call(callee, &arguments);
    builder.ins().return_(&[]);
}

pub fn slow(unit: &mut Unit, builder: &mut FunctionBuilder, helper: Helper, params: &[Value]) {
    let callee = unit.import(builder.func, Symbol::Helper(helper));
    let call = builder.ins().call(callee, params);
    let result = builder.inst_results(call)[0];
    builder.ins().store(MemFlagsData::trusted(), result, params[0], offset(SCRATCH_OFFSET));
    builder.ins().return_(&[]);
}
