//! The operations that a helper does nearly all of: built-in functions and proofs.

use cranelift_codegen::ir::{InstBuilder, Value};
use zksc_base::{ByteHash, PredicateId, Type};
use zksc_ir::view::ValueId;
use zksc_runtime::native::layout::CELL_VALUE;
use zksc_runtime::native::{BYTE_HASHES, Helper};

use super::arrays::parts;
use super::{Place, Translator, Words};

impl Translator<'_, '_, '_> {
    pub fn fail(&mut self, message: ValueId, assertion: bool) {
        let assertion = self.int(assertion.into());
        self.try_helper(Helper::Fail, &[self.word(message), assertion]);
    }

    pub fn poseidon(&mut self, operands: &[ValueId]) -> Words {
        let (buffer, count) = (self.buffer_of(operands), self.number(operands.len()));
        self.helper(Helper::Poseidon, &[buffer, count]);
        self.field_in(buffer)
    }

    pub fn hash_bytes(&mut self, hash: ByteHash, message: ValueId, result: &Type) -> Value {
        let digest = self.new_array(result);
        let hash = self.number(BYTE_HASHES.iter().position(|&known| known == hash).expect("all are listed"));
        let length = self.number(parts(self.ty(message)).1);
        self.helper(Helper::HashBytes, &[hash, self.word(message), length, digest]);
        digest
    }

    pub fn split_bits(&mut self, operands: &[ValueId], result: &Type) -> Value {
        let bits = self.new_array(result);
        let (buffer, length) = (self.buffer_of(operands), self.number(parts(result).1));
        self.try_helper(Helper::ToBits, &[buffer, bits, length]);
        bits
    }

    pub fn join_bits(&mut self, bits: ValueId) -> Words {
        let (buffer, length) = (self.buffer(&[]), self.number(parts(self.ty(bits)).1));
        self.try_helper(Helper::FromBits, &[buffer, self.word(bits), length]);
        self.field_in(buffer)
    }

    pub fn print(&mut self, ty: &Type, operands: &[ValueId]) {
        let (ty, buffer) = (self.type_number(ty), self.buffer_of(operands));
        self.try_host(Helper::Print, &[ty, buffer]);
    }

    pub fn describe(&mut self, operands: &[ValueId]) -> Value {
        let (ty, buffer) = (self.type_number(self.ty(operands[0])), self.buffer_of(operands));
        self.try_helper(Helper::Describe, &[ty, buffer])
    }

    pub fn log(&mut self, texts: &[ValueId]) {
        let (buffer, count) = (self.buffer_of(texts), self.number(texts.len()));
        self.try_helper(Helper::Log, &[buffer, count]);
    }

    pub fn utf8(&mut self, text: ValueId, ty: &Type) -> Words {
        let number = self.type_number(ty);
        let cell = self.try_helper(Helper::Utf8, &[number, self.word(text)]);
        Place::new(cell, CELL_VALUE).load(self.builder, ty)
    }

    pub fn random_field(&mut self) -> Words {
        let buffer = self.buffer(&[]);
        self.try_helper(Helper::RandomField, &[buffer]);
        self.field_in(buffer)
    }

    pub fn load_file(&mut self, path: ValueId, ty: &Type) -> Words {
        let number = self.type_number(ty);
        let cell = self.try_host(Helper::LoadFile, &[number, self.word(path)]);
        Place::new(cell, CELL_VALUE).load(self.builder, ty)
    }

    pub fn save_file(&mut self, operands: &[ValueId], secret: bool) {
        let (ty, buffer) = (self.type_number(self.value_ty(operands, 1)), self.buffer_of(&operands[1..]));
        let secret = self.int(secret.into());
        self.try_host(Helper::SaveFile, &[ty, self.word(operands[0]), buffer, secret]);
    }

    pub fn declare(&mut self, result: ValueId, predicate: PredicateId, index: usize) -> Value {
        self.frame.inputs.insert(result, (predicate, index));
        let name = self.input_name(result);
        self.try_helper(Helper::Declare, &name)
    }

    /// How the helpers know a computed input: by its predicate and its position there.
    fn input_name(&mut self, input: ValueId) -> [Value; 2] {
        let (predicate, index) = self.frame.inputs[&input];
        [self.number(predicate.index()), self.number(index)]
    }

    pub fn supply(&mut self, operands: &[ValueId]) {
        let ([predicate, index], (place, ty)) = (self.input_name(operands[0]), self.cell(operands[0]));
        let (buffer, count) = self.buffer_assignment(&operands[1..]);
        self.try_helper(Helper::Supply, &[predicate, index, place.base, buffer, count]);
        self.write(place, ty, &operands[1..]);
    }

    pub fn read_input(&mut self, operands: &[ValueId]) -> Words {
        let [predicate, index] = self.input_name(operands[0]);
        let (buffer, count) = (self.buffer_of(&operands[1..]), self.number(operands.len() - 1));
        self.try_helper(Helper::CheckAssigned, &[predicate, index, self.word(operands[0]), buffer, count]);
        self.load_ref(operands)
    }

    pub fn descend(&mut self, site: &str, operands: &[ValueId]) -> Value {
        let mut values: Vec<Words> = operands.iter().map(|&operand| self.words(operand)).collect();
        values.insert(1, self.constant(&Type::String, &zksc_base::Value::String(site.into())));
        let (buffer, count) = (self.buffer(&values), self.number(operands.len() - 1));
        self.try_helper(Helper::Descend, &[buffer, count])
    }

    pub fn witness(&mut self, operands: &[ValueId]) -> Words {
        let (ty, buffer) = (self.type_number(self.value_ty(operands, 1)), self.buffer_of(&operands[1..]));
        self.try_helper(Helper::Witness, &[self.word(operands[0]), ty, buffer]);
        operands.get(1).map(|&value| self.words(value)).unwrap_or_default()
    }

    pub fn begin(&mut self) {
        self.helper(Helper::Begin, &[]);
    }

    pub fn prove(&mut self, predicate: PredicateId, operands: &[ValueId]) -> Value {
        let (predicate, buffer) = (self.number(predicate.index()), self.buffer_of(operands));
        self.try_host(Helper::Prove, &[predicate, buffer])
    }

    pub fn verify(&mut self, predicate: PredicateId, operands: &[ValueId]) -> Value {
        let (predicate, buffer) = (self.number(predicate.index()), self.buffer_of(operands));
        let one_more = self.try_host(Helper::Verify, &[predicate, buffer]);
        self.builder.ins().iadd_imm_s(one_more, -1)
    }

    pub fn claim(&mut self, proof: ValueId, index: usize, ty: &Type) -> Words {
        self.require_not_null(self.word(proof));
        let index = self.number(index);
        let cell = self.try_helper(Helper::Claim, &[self.word(proof), index]);
        Place::new(cell, CELL_VALUE).load(self.builder, ty)
    }
}
