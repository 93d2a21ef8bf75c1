//! Every `RUN:` test under `lit-tests/`.

use zksc_lit_tests::process::Finish;
use zksc_lit_tests::tools;

#[test]
fn lit_tests_pass() {
    print!("{}", tools::lit(env!("CARGO_BIN_EXE_zksc")).arg(tools::root().join("lit-tests")).succeeds());
}
