//! Limits that several stages share. `docs/limits.md` lists every limit.

/// The stack that the compiler and both engines run on. Only the part that is used takes memory.
pub const STACK_BYTES: usize = 512 << 20;

/// How deeply a value may nest when it is printed, saved or read from JSON.
pub const MAX_VALUE_DEPTH: usize = 20_000;

/// How many values a JSON file may hold. Each takes over a hundred bytes once it is read.
pub const MAX_JSON_VALUES: usize = 1 << 22;

/// The default of `--max-constraints`.
pub const DEFAULT_MAX_CONSTRAINTS: usize = 1 << 21;
