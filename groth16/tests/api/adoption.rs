//! Telling a circuit's key from the keys of circuits that are nearly the same.

use ark_ff::{Field as _, Zero};
use zksc_groth16::{Adoption, ProvingKey, check_key_matches, prove};
use zksc_r1cs::container::bytes_of;
use zksc_r1cs::{Field, Matrix, R1cs, Term};

use crate::circuits::{Circuit, Sum};
use crate::{assert_fails, edited, key_for, point_outside_the_subgroup};

const EXACT: Adoption = Adoption { partly_compared: 0 };

fn sum(terms: &[(usize, i64)]) -> Sum {
    terms.iter().map(|&(wire, coefficient)| (wire, Field::from(coefficient))).collect()
}

/// Bits whose sum is a bit too, as after linear constraints are substituted away. No column has just one row.
fn entangled() -> Circuit {
    let mut circuit = Circuit::with_public(&[]);
    let bits: Vec<_> = (0..6).map(|_| (circuit.wire(Field::zero()), 1)).collect();
    for terms in bits.chunks(1).chain(bits.windows(3)).chain([&bits[..]]) {
        circuit.constrain([sum(terms), sum(&[terms, &[(0, -1)]].concat()), vec![]]);
    }
    circuit
}

/// Each system that differs from this one in a single cell of C.
pub fn variants_in_c(system: &R1cs) -> impl Iterator<Item = R1cs> {
    let cells =
        (0..system.constraints()).flat_map(|row| (0..system.wires as u32).map(move |wire| (row, wire)));
    cells.map(|(changed, wire)| {
        let mut variant = R1cs { c: Matrix::default(), ..system.clone() };
        variant.coefficients.push(Field::from(77));
        for row in 0..system.constraints() {
            let mut terms = system.c.row(row).to_vec();
            if row == changed {
                terms.retain(|term| term.wire != wire);
                terms.push(Term { wire, coefficient: system.coefficients.len() as u32 });
                terms.sort_by_key(|term| term.wire);
            }
            variant.c.push_row(terms);
        }
        variant
    })
}

#[test]
fn a_circuit_adopts_its_own_key() {
    let random =
        [(0, 0), (2, 0), (0, 1), (3, 50), (1, 2000)].map(|(public, rows)| Circuit::random(1, public, rows));
    for circuit in random.into_iter().chain([entangled()]) {
        assert_eq!(check_key_matches(&key_for(&circuit), &circuit.system).unwrap(), EXACT);
    }
}

#[test]
fn other_sizes_and_other_entries_are_named() {
    let circuit = Circuit::random(2, 2, 10);
    let key = key_for(&circuit);
    let refuses = |edit: &dyn Fn(&mut R1cs), words| {
        let mut system = circuit.system.clone();
        edit(&mut system);
        assert_fails(check_key_matches(&key, &system), false, words);
    };
    refuses(&|system| system.wires += 1, "number of wires is 13, and this circuit's is 14");
    refuses(&|system| system.public = 1, "number of public signals is 2");
    refuses(&|s| s.coefficients[s.a.row(4)[0].coefficient as usize] += Field::ONE, "side A of constraint 4");
    refuses(&|s| s.coefficients[s.b.row(9)[0].coefficient as usize] += Field::ONE, "side B of constraint 9");
    refuses(
        &|s| [&mut s.a, &mut s.b, &mut s.c].into_iter().for_each(|side| side.push_row([])),
        "constraint 10",
    );
}

#[test]
fn any_one_cell_of_c_is_noticed() {
    for circuit in [Circuit::random(3, 1, 6), entangled()] {
        let key = key_for(&circuit);
        for variant in variants_in_c(&circuit.system) {
            assert_fails(check_key_matches(&key, &variant), false, "C differs");
        }
    }
}

/// `a[i] * b[j] = c(i, j)`, where every column of A and B has too many rows to settle them.
fn outer_product(size: usize, c: impl Fn(usize, usize) -> Option<usize>) -> Circuit {
    let mut circuit = Circuit::with_public(&[]);
    circuit.system.wires += 2 * size + size * size;
    for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
        let c: Vec<_> = c(i, j).map(|cell| (1 + 2 * size + cell, 1)).into_iter().collect();
        circuit.constrain([sum(&[(1 + i, 1)]), sum(&[(1 + size + j, 1)]), sum(&c)]);
    }
    circuit
}

#[test]
fn an_outer_product_is_compared_in_full() {
    let circuit = outer_product(12, |i, j| Some(12 * i + j));
    let key = key_for(&circuit);
    assert_eq!(check_key_matches(&key, &circuit.system).unwrap(), EXACT);
    let transposed = outer_product(12, |i, j| Some(12 * j + i));
    let one_lost = outer_product(12, |i, j| Some(12 * i + j).filter(|cell| *cell != 77));
    for other in [transposed, one_lost] {
        assert_fails(check_key_matches(&key, &other.system), false, "C differs");
        assert_fails(check_key_matches(&key_for(&other), &circuit.system), false, "C differs");
    }
}

#[test]
fn products_that_share_their_c_sides_are_compared() {
    let symmetric = |i: usize, j: usize| Some(10 * i.min(j) + i.max(j));
    let circuit = outer_product(10, symmetric);
    let key = key_for(&circuit);
    assert_eq!(check_key_matches(&key, &circuit.system).unwrap().partly_compared, 55);
    for other in [outer_product(10, |i, j| symmetric(9 - i, 9 - j)), outer_product(10, |i, j| Some(i + j))] {
        assert_fails(check_key_matches(&key, &other.system), false, "C differs");
    }
}

#[test]
fn linear_and_repeated_constraints_are_compared_in_part() {
    let circuit = |c: [&[(usize, i64)]; 4]| {
        let mut circuit = Circuit::with_public(&[Field::zero(); 7]);
        circuit.constrain([sum(&[(1, 1)]), sum(&[(2, 1)]), sum(c[0])]);
        circuit.constrain([sum(&[(1, 2)]), sum(&[(2, 1)]), sum(c[1])]);
        circuit.constrain([vec![], vec![], sum(c[2])]);
        circuit.constrain([vec![], vec![], sum(c[3])]);
        circuit
    };
    let rows: [&[_]; 4] = [&[(3, 1)], &[(4, 1)], &[(5, 1), (6, 1), (0, -5)], &[(5, 1), (6, -1), (7, 1)]];
    let system = circuit(rows).system;
    let key = key_for(&circuit(rows));
    assert_eq!(check_key_matches(&key, &system).unwrap(), Adoption { partly_compared: 3 });
    for variant in variants_in_c(&system) {
        assert_fails(check_key_matches(&key, &variant), false, "C differs");
    }
    // What escapes: a key in which a linear constraint is blank, or a repeated product says nothing new.
    for weaker in [[rows[0], rows[1], &[], rows[3]], [rows[0], &[(3, 2)], rows[2], rows[3]]] {
        assert_eq!(check_key_matches(&key_for(&circuit(weaker)), &system).unwrap().partly_compared, 3);
    }
}

#[test]
fn the_order_of_entries_does_not_matter() {
    let circuit = Circuit::random(4, 1, 10);
    let bytes = edited(&key_for(&circuit), 4, |entries| entries[4..].as_chunks_mut::<44>().0.reverse());
    let key = ProvingKey::from_bytes(bytes).unwrap();
    assert_eq!(check_key_matches(&key, &circuit.system).unwrap(), EXACT);
    prove(&key, &circuit.witness, &|_| ()).unwrap();
}

#[test]
fn every_point_is_checked() {
    let circuit = Circuit::random(5, 1, 6);
    let key = key_for(&circuit);
    let check = |bytes| check_key_matches(&ProvingKey::from_bytes(bytes)?, &circuit.system);
    for (id, name) in [(5, "A"), (6, "B1"), (7, "B2"), (8, "C"), (9, "H")] {
        let words = format!("{name} point 0 is not on the curve");
        assert_fails(check(edited(&key, id, |points| points[0] ^= 1)), false, &words);
    }
    let point = point_outside_the_subgroup();
    let outside = [point.x.c0, point.x.c1, point.y.c0, point.y.c1].map(|part| bytes_of(part.0));
    let bytes = edited(&key, 7, |points| points[256..384].copy_from_slice(outside.as_flattened()));
    assert_fails(check(bytes), false, "not in the subgroup");

    // Valid points in the wrong place: alpha for each in G1, and beta for each in G2.
    let header = &key.bytes()[crate::section(key.bytes(), 2)];
    let (alpha, beta) = (&header[84..148], &header[212..340]);
    let arrays = [(3, alpha), (5, alpha), (6, alpha), (7, beta), (8, alpha), (9, alpha)];
    let places = arrays.into_iter().flat_map(|(id, point)| {
        (0..crate::section(key.bytes(), id).len()).step_by(point.len()).map(move |offset| (id, offset, point))
    });
    for (id, offset, point) in
        places.chain([(2, 148, alpha), (2, 340, beta), (2, 468, alpha), (2, 532, beta)])
    {
        let bytes = edited(&key, id, |points| points[offset..][..point.len()].copy_from_slice(point));
        assert!(check(bytes).is_err(), "section {id}, offset {offset}");
    }
}
