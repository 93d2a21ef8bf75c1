//! From source to real constraints: what unrolling adds, and what each pass leaves, still rejects a dishonest prover.

use zksc_base::{FailureKind, Field, claim, poseidon};
use zksc_ir::circuit::{self, Circuit};

use crate::support::{System, fields, force, optimise, unroll};

/// Checks each verdict on the graph and on its constraints, before and after optimisation.
fn expect(circuit: &Circuit, honest: &[Vec<Field>], forged: &[Vec<Field>]) {
    for circuit in [circuit.clone(), optimise(circuit.clone())] {
        let system = System::new(&circuit);
        for (cases, verdict) in [(honest, true), (forged, false)] {
            for inputs in cases {
                assert_eq!(circuit::evaluate(&circuit, inputs).is_ok(), verdict, "{inputs:?} on\n{circuit}");
                assert_eq!(system.accepts(inputs), verdict, "{inputs:?} on the constraints of\n{circuit}");
            }
        }
    }
}

fn expect_numbers(circuit: &Circuit, honest: &[&[i128]], forged: &[&[i128]]) {
    let convert = |cases: &[&[i128]]| cases.iter().map(|case| fields(case)).collect::<Vec<_>>();
    expect(circuit, &convert(honest), &convert(forged));
}

/// The unrolled program after a pass that must change it.
fn after(pass: &str, program: &str) -> Circuit {
    let before = unroll(program);
    let after = force(pass, before.clone());
    assert_ne!(after.to_string(), before.to_string(), "`{pass}` did nothing");
    after
}

#[test]
fn unused_inputs_keep_to_their_types() {
    let circuit = unroll(
        "enum Colour { RED, GREEN, BLUE }
        class A { u8 id; }
        class B extends A { Colour colour; }
        class Box { }
        class Full extends Box { A item; }
        void main(Box box) { prove p with priv (box) { }; }",
    );
    // The box's tag, the item's tag, its id and its colour.
    expect_numbers(
        &circuit,
        &[&[0, 0, 0, 0], &[1, 0, 255, 0], &[1, 1, 7, 2]],
        &[
            &[2, 0, 0, 0],
            &[-1, 0, 0, 0],
            &[1, 2, 0, 0],
            &[1, 0, 256, 0],
            &[1, 1, 7, 3],
            &[1, 0, 7, 1],
            &[0, 1, 0, 0],
            &[0, 0, 1, 0],
            &[0, 1, 0, 1],
        ],
    );
}

#[test]
fn a_constant_input_must_equal_its_constant() {
    let circuit = unroll("const int[2] K = [3, -4]; void main() { prove p with pub (K) { }; }");
    expect_numbers(&circuit, &[&[3, -4]], &[&[3, 4], &[0, -4]]);
}

#[test]
fn a_witness_that_is_not_reached_is_zero() {
    let circuit = unroll(
        "dual void half(u8 x) { witness u8 h <- x / 2; assert h + h == x; }
        void main(bool[2] on, u8 x) {
          compute and_prove p with priv (on, x) { for (int i = 0; i < 2; i++) if (on[i]) half(x); };
        }",
    );
    let names: Vec<&str> = circuit.inputs.iter().map(|input| input.name.as_str()).collect();
    assert_eq!(names, ["on", "x", "half[0].h", "half[1].h"]);
    expect_numbers(&circuit, &[&[1, 0, 6, 3, 0], &[0, 0, 7, 0, 0]], &[&[1, 0, 6, 3, 3], &[1, 0, 6, 0, 0]]);
}

#[test]
fn a_secret_index_is_checked_on_the_taken_path_only() {
    let circuit = unroll(
        "void main(u8 out, bool on, int i, int j) {
          prove p with pub (out) priv (on, i, j) {
            u8[2][3] grid = [[1, 2, 3], [4, 5, 6]];
            if (on) grid[i][j] = 9;
            assert out == grid[1][2] + (on ? grid[1 - i][j] : 0);
          };
        }",
    );
    expect_numbers(
        &circuit,
        &[&[6, 0, 5, -1], &[12, 1, 1, 2], &[11, 1, 0, 1]],
        &[&[9, 1, 1, 2], &[6, 1, 1, 3], &[6, 1, 2, 0], &[6, 1, 0, -1], &[9, 0, 1, 2]],
    );
}

#[test]
fn verify_compares_the_digest_of_the_claim() {
    let circuit = unroll(
        "class A { } class B extends A { int n; }
        void main(bool b, u8[16] bytes) {
          proof pf = null;
          prove outer with priv (pf, b) {
            A a = b ? new B(-2) : new A();
            assert verify pf proves inner using a, [7; 16];
          };
          prove inner with pub (a = (A) new B(1), bytes) { };
        }",
    );
    let digest = |name, object: [i128; 2]| claim::digest(name, &fields(&[&object[..], &[7; 16]].concat()));
    let (no, yes) = (Field::from(0), Field::from(1));
    expect(
        &circuit,
        &[vec![digest("inner", [1, -2]), yes], vec![digest("inner", [0, 0]), no]],
        &[vec![digest("inner", [0, -2]), no], vec![digest("outer", [1, -2]), yes], vec![no, yes]],
    );
}

#[test]
fn poseidon_agrees_with_the_native_hash_at_every_width() {
    for count in 1..=poseidon::MAX_INPUTS {
        let arguments: Vec<String> =
            (0..count).map(|at| if at == 1 { "2".into() } else { format!("xs[{at}]") }).collect();
        let circuit = unroll(&format!(
            "void main(hash h, field[{count}] xs) {{ prove p with pub (h) priv (xs) {{ assert h == poseidon({}); }}; }}",
            arguments.join(", ")
        ));
        let mut inputs = fields(&(0..=count as i128).collect::<Vec<_>>());
        assert!(circuit::evaluate(&circuit, &inputs).is_err());
        inputs[0] = poseidon::hash(&inputs[1..]);
        assert_eq!(circuit::evaluate(&circuit, &inputs), Ok(()));
    }
}

const GUARDED_TEMPLATE: &str = "
    field slow(field x, u8 n) {
      for (int i = 0; i < 80; i++) x = x * x + 1;
      assert n < 10, \"small\";
      return x;
    }
    field both(field x, u8 n) { return slow(x, n) - slow(x, n - 1); }
    void main(bool c, field x, u8 a, u8 b) {
      prove p with priv (c, x, a, b) { if (c) assert both(x, a) == 0; else assert both(x + 1, b) == 0; };
    }";

#[test]
fn a_template_fails_on_the_taken_path_only() {
    let honest: [&[i128]; 2] = [&[1, 5, 9, 200], &[0, 5, 0, 1]];
    let forged: [&[i128]; 3] = [&[1, 5, 10, 1], &[0, 5, 1, 10], &[0, 5, 1, 0]];
    expect_numbers(&unroll(GUARDED_TEMPLATE), &honest, &forged);
    expect_numbers(&after("merge-calls", GUARDED_TEMPLATE), &honest, &forged);
}

#[test]
fn a_failure_is_located_through_templates() {
    let circuit = unroll(GUARDED_TEMPLATE);
    assert!(!circuit.templates.is_empty());
    let violation = circuit::evaluate(&circuit, &fields(&[0, 5, 1, 10])).unwrap_err();
    assert_eq!(violation.kind, FailureKind::Assertion(Some("small".into())));
    assert!(GUARDED_TEMPLATE[violation.span.range()].contains("n < 10"));
    let calls: Vec<&str> = violation.calls.iter().map(|call| &GUARDED_TEMPLATE[call.range()]).collect();
    assert_eq!(calls, ["slow(x, n)", "both(x + 1, b)"]);
}

#[test]
fn a_merged_and_specialised_hash_keeps_its_order() {
    let program = "void main(hash h, bool c, field a) {
      prove p with pub (h) priv (c, a) { assert h == (c ? poseidon(a, 5, 0) : poseidon(5, a, 0)); };
    }";
    let case =
        |hashed: [i128; 3], c: i128| [vec![poseidon::hash(&fields(&hashed))], fields(&[c, 9])].concat();
    let honest = [case([9, 5, 0], 1), case([5, 9, 0], 0)];
    // With c = 2 the selections would give 13 and 1.
    let forged = [case([9, 5, 0], 0), case([5, 9, 0], 1), case([13, 1, 0], 2)];
    expect(&after("merge-calls", program), &honest, &forged);
    expect(&after("specialise-calls", program), &honest, &forged);
}

#[test]
fn merged_arithmetic_still_fails_on_the_taken_path() {
    let circuit = after(
        "merge-arithmetic",
        "void main(u8 out, bool c, u8 a, u8 b) { prove p with pub (out) priv (c, a, b) { assert out == (c ? a / b : b / a); }; }",
    );
    expect_numbers(&circuit, &[&[3, 1, 7, 2], &[0, 0, 7, 0]], &[&[0, 1, 7, 0], &[3, 0, 7, 2], &[2, 1, 7, 2]]);
}

#[test]
fn no_split_assertion_is_lost_to_its_own_assumption() {
    let circuit = after(
        "split-assertions",
        "void main(bool g, u8 a, u8 b) {
          prove p with priv (g, a, b) { assert a != 0 && 100 / a < 50; if (g) assert a == b && a + b < 20 && g; };
        }",
    );
    expect_numbers(
        &circuit,
        &[&[0, 200, 200], &[1, 9, 9]],
        &[&[0, 0, 0], &[0, 2, 2], &[1, 9, 8], &[1, 10, 10], &[1, 130, 130]],
    );
}

#[test]
fn an_unused_result_still_fails() {
    let circuit = unroll("void main(u8 a) { prove p with priv (a) { u8 unused = a + 1; }; }");
    expect_numbers(&force("sweep", circuit), &[&[254]], &[&[255]]);
}
