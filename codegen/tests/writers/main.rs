//! What is written for circuit graphs: Circom, and witness programs as machine code.

mod circom;
#[expect(dead_code, reason = "the gadgets' own tests use the rest")]
#[path = "../../../constraints/tests/support/mod.rs"]
mod support;
mod witness;
