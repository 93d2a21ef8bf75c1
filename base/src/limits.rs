//! Limits that several stages share. `docs/limits.md` lists every limit.

/// The stack that the compiler and both engines run on. Only the part that is used takes memory.
///
/// WebAssembly keeps part of each frame on its host's stack, which is small, and this is what that leaves room for.
pub const STACK_BYTES: usize = if cfg!(target_family = "wasm") { 1 << 20 } else { 512 << 20 };

/// How deeply a value may nest when it is printed, saved or read from JSON.
pub const MAX_VALUE_DEPTH: usize = 20_000;

/// How many values a JSON file may hold. Each takes over a hundred bytes once it is read.
pub const MAX_JSON_VALUES: usize = 1 << 22;

/// The default of `--max-constraints`.
pub const DEFAULT_MAX_CONSTRAINTS: usize = 1 << 21;

/// The same under pairing recursion, where each `verify` takes millions.
pub const PAIRING_MAX_CONSTRAINTS: usize = 1 << 25;

/// How many public signals an imported verification key may have.
pub const MAX_IMPORTED_SIGNALS: usize = 1 << 16;

/// How deeply statements and expressions may nest. Each operator or `else if` of a chain counts as a level.
pub const MAX_NESTING: usize = 10_000;

/// How deeply branches, loops and proofs may nest. The arms of an `else if` chain are all at one level.
pub const MAX_BODY_NESTING: usize = 512;

/// How many tokens a source file may have.
pub const MAX_TOKENS: usize = 1 << 21;

/// How many statements and expressions all functions may have together, with every instantiation of a generic.
pub const MAX_TREE_NODES: usize = 1 << 19;

/// How many of those a function itself counts as. In MLIR and in Cranelift, it takes as much memory.
pub const NODES_OF_FUNCTION: usize = 8;

/// How deeply array, list and reference types may nest, and classes in a proof input, and how long a chain of
/// `extends` may be.
pub const MAX_TYPE_DEPTH: usize = 256;

/// The widest integer type, and the widest modulus.
pub const MAX_WIDE_BITS: usize = 8192;

/// The most cells that an array may have, with those of the arrays inside it.
pub const MAX_ARRAY_CELLS: usize = 1 << 24;

/// The most scalars that one proof input may have.
pub const MAX_INPUT_WIDTH: usize = 1 << 22;

/// How long a chain of generic functions may be in which each instantiates the next.
pub const MAX_INSTANTIATION_DEPTH: usize = 256;

/// How many instantiations of generic functions a program may have.
pub const MAX_INSTANTIATIONS: usize = 10_000;

/// How many source errors one run reports.
pub const MAX_ERRORS: usize = 50;
