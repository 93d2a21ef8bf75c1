//! One function of the view to Cranelift IR.
//!
//! Every value is a list of 64-bit words: none for `void`, four for a field, and one for anything else. An unsigned
//! integer is kept zero-extended.

mod arithmetic;
mod arrays;
mod call;
mod control;
mod emit;
mod host;
mod objects;
mod place;
mod wide;

use std::rc::Rc;

use cranelift_codegen::ir::{self, Value};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use zksc_base::{FailureKind, PredicateId, Span, Type};
use zksc_ir::view::{Function, FunctionId, Op, OpKind, ValueId};

use super::ownership::Ownership;
use super::unit::{Symbol, Unit};
pub use place::{Place, offset};

type Words = SmallVec<[Value; 4]>;

pub fn word_count(ty: &Type) -> usize {
    match ty {
        Type::Void => 0,
        Type::Field => 4,
        _ => 1,
    }
}

/// Fills in a function whose entry block, with `params`, is the builder's current one.
pub fn function(unit: &mut Unit, builder: &mut FunctionBuilder, id: FunctionId, params: &[Value]) {
    let frame = Frame::new(unit, id, None);
    let mut translator = Translator {
        span: frame.function.span,
        unit,
        builder,
        machine: params[0],
        frame,
        inlined: vec![],
        inlined_size: 0,
        imports: FxHashMap::default(),
        exits: vec![],
        buffer: None,
        not_null: vec![],
    };
    translator.whole_function(&params[1..]);
}

struct Translator<'t, 'v, 'b> {
    unit: &'t mut Unit<'v>,
    builder: &'t mut FunctionBuilder<'b>,
    machine: Value,
    frame: Frame<'v>,
    /// Of the operation in hand.
    span: Span,
    /// The callers and calls through which `frame` was inlined, outermost first.
    inlined: Vec<(FunctionId, Span)>,
    inlined_size: usize,
    imports: FxHashMap<Symbol, ir::FuncRef>,
    /// The cold blocks that leave with a failure, each with its site. They are filled in last.
    exits: Vec<(ir::Block, usize)>,
    /// The stack slot through which values go to and from helpers.
    buffer: Option<ir::StackSlot>,
    /// Pointers that are known not to be null wherever the current block runs.
    not_null: Vec<Value>,
}

/// The function that is being translated, or one that is being inlined into it.
struct Frame<'v> {
    id: FunctionId,
    function: &'v Function,
    ownership: Rc<Ownership>,
    values: Vec<Words>,
    constants: FxHashMap<ValueId, &'v zksc_base::Value>,
    /// The elements of long literals, each with its place on the stack once it has a value.
    parked: FxHashMap<ValueId, Option<ir::StackSlot>>,
    /// The results of `Declare`.
    inputs: FxHashMap<ValueId, (PredicateId, usize)>,
    /// The block after each enclosing `While` and `Scope`.
    break_targets: Vec<ir::Block>,
    /// Where an inlined function returns to.
    continuation: Option<ir::Block>,
}

impl<'v> Frame<'v> {
    fn new(unit: &mut Unit<'v>, id: FunctionId, continuation: Option<ir::Block>) -> Self {
        let function = &unit.view.functions[id.index()];
        Self {
            id,
            function,
            ownership: unit.ownership(id),
            values: vec![Words::new(); function.values.len()],
            constants: FxHashMap::default(),
            parked: arrays::long_literal_elements(function).into_iter().map(|value| (value, None)).collect(),
            inputs: FxHashMap::default(),
            break_targets: vec![],
            continuation,
        }
    }
}

impl<'v> Translator<'_, 'v, '_> {
    fn ty(&self, value: ValueId) -> &'v Type {
        &self.frame.function.values[value.index()].ty
    }

    fn result_ty(&self, op: &Op) -> &'v Type {
        op.results.first().map_or(&Type::Void, |&result| self.ty(result))
    }

    fn words(&self, value: ValueId) -> Words {
        self.frame.values[value.index()].clone()
    }

    fn word(&self, value: ValueId) -> Value {
        self.frame.values[value.index()][0]
    }

    /// Gives each value its share of `words`.
    fn bind(&mut self, values: &[ValueId], mut words: &[Value]) {
        for &value in values {
            let own = words.split_off(..word_count(self.ty(value))).expect("there are words for every value");
            self.frame.values[value.index()] = Words::from_slice(own);
        }
    }

    fn op(&mut self, op: &'v Op) {
        self.span = op.span;
        let result = self.results(op);
        self.bind(&op.results, &result);
        for &result in &op.results {
            if self.frame.ownership.is_endangered(result) {
                self.share(self.word(result));
            }
            self.park(result);
        }
    }

    fn results(&mut self, op: &'v Op) -> Words {
        let operands = &op.operands[..];
        match &op.kind {
            OpKind::Constant(value) => {
                self.frame.constants.insert(op.results[0], value);
                self.constant(self.result_ty(op), value)
            }
            OpKind::Global(id) => self.global(*id),
            OpKind::Unary(operator) => self.unary(*operator, operands[0]),
            OpKind::Binary(operator) => self.binary(*operator, operands[0], operands[1]),
            OpKind::Cast => self.cast(operands[0], self.result_ty(op)),
            OpKind::Upcast | OpKind::Copy => self.words(operands[0]),
            OpKind::Downcast => smallvec![self.downcast(operands[0], self.result_ty(op))],
            OpKind::InstanceOf(class) => smallvec![self.instance_of(operands[0], *class)],

            OpKind::CheckIndex(length) => smallvec![self.check_index(operands[0], *length)],
            OpKind::Array => smallvec![self.array(self.result_ty(op), operands)],
            OpKind::Repeat => smallvec![self.repeat(self.result_ty(op), operands)],
            OpKind::Extract => self.extract(self.words(operands[0]), self.ty(operands[0]), &operands[1..]),
            OpKind::Insert => self.insert(operands),

            OpKind::New(class) => smallvec![self.new_object(*class, operands)],
            OpKind::GetField(field) => self.get_field(*field, operands),
            OpKind::NewRef => smallvec![self.new_ref(self.result_ty(op), operands)],
            OpKind::Load => self.load_ref(operands),
            OpKind::NewList => smallvec![self.new_list(self.result_ty(op), operands[0])],
            OpKind::ListGet => self.list_get(operands),
            OpKind::ListLength => smallvec![self.list_length(self.word(operands[0]))],
            OpKind::Pop => self.pop(operands[0]),

            OpKind::Call(callee) => self.call(*callee, operands),
            OpKind::Dispatch(method) => self.dispatch(*method, operands),

            OpKind::Poseidon => self.poseidon(operands),
            OpKind::Hash(hash) => smallvec![self.hash_bytes(*hash, operands[0], self.result_ty(op))],
            OpKind::ToBits => smallvec![self.split_bits(operands, self.result_ty(op))],
            OpKind::FromBits => self.join_bits(operands[0]),
            OpKind::MulMod
            | OpKind::InvMod
            | OpKind::PowMod
            | OpKind::Pow
            | OpKind::FromBytes { .. }
            | OpKind::ToBytes { .. } => self.number_function(op),
            OpKind::Describe => smallvec![self.describe(operands)],
            OpKind::Utf8 => self.utf8(operands[0], self.result_ty(op)),
            OpKind::RandomField => self.random_field(),
            OpKind::LoadFile => self.load_file(operands[0], self.result_ty(op)),

            OpKind::Declare(predicate, index) => smallvec![self.declare(op.results[0], *predicate, *index)],
            OpKind::ReadInput => self.read_input(operands),
            OpKind::Descend(site) => smallvec![self.descend(site, operands)],
            OpKind::Witness { .. } => self.witness(operands),
            OpKind::Prove(predicate) => smallvec![self.prove(*predicate, operands)],
            OpKind::Verify(predicate) => smallvec![self.verify(*predicate, operands)],
            OpKind::Claim(index) => self.claim(operands[0], *index, self.result_ty(op)),

            OpKind::If => self.branch(op),
            OpKind::While => self.repeat_while(op),
            OpKind::Scope => self.scope(op),
            OpKind::Attempt => self.attempt(op),
            _ => {
                self.effect(op);
                Words::new()
            }
        }
    }

    /// An operation that never has a result.
    fn effect(&mut self, op: &'v Op) {
        let operands = &op.operands[..];
        match &op.kind {
            OpKind::SetField(field) => self.set_field(*field, operands),
            OpKind::Store => self.store_ref(operands),
            OpKind::ListSet => self.list_set(operands),
            OpKind::Push => self.push(operands),
            OpKind::Assert(message) => {
                self.require(self.word(operands[0]), FailureKind::Assertion(message.clone()))
            }
            OpKind::Fail { assertion } => self.fail(operands[0], *assertion),
            OpKind::Print => self.print(self.value_ty(operands, 0), operands),
            OpKind::Log => self.log(operands),
            OpKind::SaveFile { secret } => self.save_file(operands, *secret),
            OpKind::Supply => self.supply(operands),
            OpKind::Begin(_) => self.begin(),
            kind => unreachable!("the compute projection has no {kind:?}"),
        }
    }

    /// The type of an operand that is absent if it is `void`.
    fn value_ty(&self, operands: &[ValueId], index: usize) -> &'v Type {
        operands.get(index).map_or(&Type::Void, |&value| self.ty(value))
    }
}
