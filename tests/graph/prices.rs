//! The prices by which an implementation is chosen, beside what it really takes.

use zksc_base::IntType;
use zksc_ir::circuit::Scalar;
use zksc_passes::price;

use crate::support::{count, parse};

fn cells(ty: Scalar, count: usize, cell: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| cell(at).replace('@', &ty.to_string())).collect::<Vec<_>>().join(", ")
}

/// What the body adds to the checks of its inputs.
fn added(inputs: &str, body: &str) -> usize {
    let total = |body| count(&parse(&format!("circuit @t({inputs}) {{ {body} }}")));
    total(body) - total("")
}

#[test]
fn a_read_costs_its_price() {
    for (bits, is_constant) in [3, 6, 9].into_iter().flat_map(|bits| [(bits, false), (bits, true)]) {
        let table = cells(Scalar::Field, 1 << bits, |at| {
            if is_constant { format!("@ {}", at.pow(6) % 1_000_003) } else { format!("%a[{at}]") }
        });
        let real = added(
            &format!("secret %i: u{bits}, secret %a: field[512]"),
            &format!("%r = lookup %i, ({table}) return %r"),
        );
        assert_eq!(real, price::tree(1 << bits, Scalar::Field, is_constant));
    }
}

#[test]
fn a_memory_costs_its_price_to_within_a_quarter() {
    for (rows, accesses, is_uniform) in
        [(64, 500, false), (1024, 1000, false), (4096, 50, false), (4096, 200, true)]
    {
        for ty in [Scalar::Field, Scalar::Int(IntType::U32)] {
            let table = cells(ty, rows, |at| format!("%a[{}]", if is_uniform { 0 } else { at % 7 }));
            let loads: String = (1..=accesses)
                .map(|at| format!("%s{at} = load %s0, %s{}, %i[{}]\n", at - 1, at - 1))
                .collect();
            let inputs = format!("secret %i: u{}[{accesses}], secret %a: {ty}[7]", rows.ilog2());
            let real = added(
                &inputs,
                &format!("%s0 = memory (({table})) {loads} %r = part %s{accesses}, 0 return %r"),
            );
            let price = price::memory(rows, is_uniform, accesses, &[ty]);
            assert!(price.abs_diff(real) * 4 <= real, "{price} and {real} for {accesses} of {rows} {ty}");
        }
    }
}
