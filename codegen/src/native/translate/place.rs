//! Loads and stores.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use cranelift_frontend::FunctionBuilder;
use smallvec::smallvec;
use zksc_base::Type;
use zksc_runtime::heap::WORD;
use zksc_runtime::native::layout::stored_bytes;

use super::Words;

const TRUSTED: MemFlagsData = MemFlagsData::trusted();

pub fn offset(bytes: usize) -> i32 {
    i32::try_from(bytes).expect("the limit on source files keeps objects and literals below 2 GiB")
}

/// Where a value is stored.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub base: Value,
    pub offset: usize,
}

impl Place {
    pub fn new(base: Value, offset: usize) -> Self {
        Self { base, offset }
    }

    pub fn load_word(self, builder: &mut FunctionBuilder) -> Value {
        builder.ins().load(I64, TRUSTED, self.base, offset(self.offset))
    }

    pub fn store_word(self, builder: &mut FunctionBuilder, word: Value) {
        builder.ins().store(TRUSTED, word, self.base, offset(self.offset));
    }

    pub fn load(self, builder: &mut FunctionBuilder, ty: &Type) -> Words {
        let (base, at) = (self.base, offset(self.offset));
        match stored_bytes(ty) {
            1 => smallvec![builder.ins().uload8(I64, TRUSTED, base, at)],
            2 => smallvec![builder.ins().uload16(I64, TRUSTED, base, at)],
            4 => smallvec![builder.ins().uload32(TRUSTED, base, at)],
            bytes => (0..bytes / WORD).map(|index| self.word(index).load_word(builder)).collect(),
        }
    }

    pub fn store(self, builder: &mut FunctionBuilder, ty: &Type, words: &[Value]) {
        let (base, at) = (self.base, offset(self.offset));
        match stored_bytes(ty) {
            1 => _ = builder.ins().istore8(TRUSTED, words[0], base, at),
            2 => _ = builder.ins().istore16(TRUSTED, words[0], base, at),
            4 => _ = builder.ins().istore32(TRUSTED, words[0], base, at),
            _ => self.store_words(builder, words),
        }
    }

    pub fn store_words(self, builder: &mut FunctionBuilder, words: &[Value]) {
        for (index, &word) in words.iter().enumerate() {
            self.word(index).store_word(builder, word);
        }
    }

    pub fn address(self, builder: &mut FunctionBuilder) -> Value {
        builder.ins().iadd_imm_s(self.base, self.offset as i64)
    }

    fn word(self, index: usize) -> Self {
        Self::new(self.base, self.offset + index * WORD)
    }
}
