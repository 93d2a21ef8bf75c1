//! What plain code costs once it is unrolled and optimised.

use crate::support::{count, optimise, unroll};

/// The constraints of `body`, beyond those that keep its secret inputs to their types.
fn cost(prelude: &str, params: &str, body: &str) -> usize {
    let names: Vec<&str> = params.split(", ").filter_map(|param| param.split(' ').next_back()).collect();
    let names = names.join(", ");
    let total = |body| {
        count(&optimise(unroll(&format!(
            "{prelude} void main({params}) {{ prove p with pub ({names}) {{ {body} }}; }}"
        ))))
    };
    total(body) - total("")
}

#[test]
fn a_hash_in_each_arm_costs_one_hash_and_one_swap() {
    let hashing = |prelude, body| cost(prelude, "hash h, bool c, field a, field b", body);
    assert_eq!(hashing("", "assert h == poseidon(a, b);"), 240);
    for body in [
        "assert h == (c ? poseidon(a, b) : poseidon(b, a));",
        "hash r = 0; if (c) r = poseidon(a, b); else r = poseidon(b, a); assert h == r;",
        "assert h == node(c, a, b);",
    ] {
        let node =
            "hash node(bool c, hash a, hash b) { if (c) return poseidon(a, b); return poseidon(b, a); }";
        assert_eq!(hashing(node, body), 241, "{body}");
    }
}

#[test]
fn the_arms_of_a_switch_share_one_hash() {
    let body = "switch (op) {
      case A: assert h == poseidon(a, b);
      case B: assert h == poseidon(b, 1) + 1;
      case D: fail \"no\";
      default: assert h == poseidon(a * b, a);
    }";
    let total = cost("enum Op { A, B, D, E }", "hash h, Op op, field a, field b", body);
    assert!((240..265).contains(&total), "{total}");
}

#[test]
fn a_function_of_any_size_in_each_arm_is_computed_once() {
    for rounds in [1, 2, 5, 20, 100] {
        let f = format!(
            "field f(field a, field b) {{ for (int i = 0; i < {rounds}; i++) a = a * a * a * b + 1; return a; }}"
        );
        let calling = |body| cost(&f, "field out, bool c, field a, field b", body);
        assert_eq!(calling("assert out == f(a, b);"), 3 * rounds);
        assert_eq!(calling("assert out == (c ? f(a, b) : f(b, a));"), 3 * rounds + 1);
    }
}

#[test]
fn arms_that_use_one_index_share_its_selectors() {
    let writing = |body| cost("", "field[16] cells, field[16] out, bool c, u8 i, field x", body);
    let one = writing("field[16] a = cells; a[i] = a[i] + x; assert a == out;");
    let both = writing("field[16] a = cells; if (c) a[i] = a[i] + x; else a[i] = a[i] - x; assert a == out;");
    assert!(both <= one + 1, "{one} {both}");
}

#[test]
fn a_common_factor_is_one_multiplication() {
    let params = "field out, field a, field b, field c, field x";
    assert_eq!(cost("", params, "assert out == a * x + b * x;"), 1);
    assert_eq!(cost("", params, "assert out == x * a + 5 + b * x - c * x;"), 1);
    let long = "field sum = 0; for (int i = 0; i < 200; i++) sum += xs[i] * x; assert out == sum;";
    assert_eq!(cost("", "field out, field[200] xs, field x", long), 1);
    let checked = |body| cost("", "u32 out, u32 a, u32 b, u32 x", body);
    assert!(checked("assert out == a * x + b * x;") <= checked("assert out == a * x;"));
}

#[test]
fn asserted_equalities_need_no_zero_test() {
    assert_eq!(cost("", "field[20] xs, field[20] ys", "assert xs == ys;"), 20);
    assert_eq!(cost("", "field a, field b, field c", "assert a == b * b && c == a / b;"), 3);
}

#[test]
fn the_spellings_of_a_bit_function_cost_the_same() {
    let bits = |spelling| cost("", "u32 out, u32 a, u32 b, u32 c", &format!("assert out == ({spelling});"));
    let xor = bits("a ^ b ^ c");
    for spelling in [
        "a ^ (c ^ b)",
        "(a & b) ^ (a & c) ^ (b & c)",
        "(a & b) | (a & c) | (b & c)",
        "(a & b) | (c & (a | b))",
        "((a ^ b) & (b ^ c)) ^ b",
        "(a & b) ^ (~a & c)",
        "(a & b) | (~a & c)",
        "c ^ (a & (b ^ c))",
    ] {
        assert_eq!(bits(spelling), xor, "{spelling}");
    }
}

#[test]
fn a_conditional_write_costs_the_same_at_any_length() {
    let at = |length: usize| {
        let body = format!(
            "field[{length}] cells = [x; {length}]; if (c) cells[3] = y; assert cells[3] * cells[4] == out;"
        );
        cost("", "field out, bool c, field x, field y", &body)
    };
    assert_eq!([at(5), at(100_000)], [2, 2]);
}

/// The limits on unrolling count steps, so a quadratic one would be refused.
#[test]
fn writes_between_secret_exits_take_linear_work() {
    let nodes = |length: usize| {
        let program = format!(
            "void main(bool[{length}] stop, field[{length}] out, field x) {{
              prove p with priv (stop, out, x) {{
                field[{length}] cells = [0; {length}];
                for (int i = 0; i < {length}; i++) {{
                  if (stop[i]) break;
                  if (out[i] != 1) cells[i] = x;
                }}
                assert cells == out;
              }};
            }}"
        );
        unroll(&program).main.nodes.len()
    };
    assert!(nodes(20_000) < 11 * nodes(2_000));
}

#[test]
fn a_long_message_reuses_its_compression() {
    let nodes = |length: usize| {
        let circuit = unroll(&format!(
            "void main(u8[32] d, u8[{length}] m) {{ prove p with pub (d) priv (m) {{ assert d == sha256(m); }}; }}"
        ));
        circuit.main.nodes.len()
            + circuit.templates.iter().map(|template| template.graph.nodes.len()).sum::<usize>()
    };
    assert!(nodes(1024) < 2 * nodes(256));
}
