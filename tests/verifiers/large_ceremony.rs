//! Powers of tau that snarkjs would take too long to make.

use std::io::Cursor;
use std::iter::successors;

use ark_bn254::{Fq, Fr, G1Projective, G2Projective};
use ark_ec::PrimeGroup;
use ark_ec::scalar_mul::ScalarMul;
use ark_ff::Field;
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};
use zksc_groth16::{PowersOfTau, ProvingKey, check_ceremony};
use zksc_r1cs::container::{Format, bytes_of, write_modulus, write_section_start};
use zksc_r1cs::{R1cs, Term};

use crate::Folder;

/// A prepared `.ptau` from known secrets. It has only the points that a key of `2^power` rows needs, if none but the
/// `last` rows are in use.
pub fn made_up_powers(power: u32, last: usize) -> Vec<u8> {
    let (size, [tau, alpha, beta]) = (1usize << power, [3, 5, 7].map(|base| Fr::from(base).pow([1000])));
    let stored = |parts: Vec<Fq>| parts.into_iter().flat_map(|part| bytes_of(part.0)).collect::<Vec<_>>();
    let in_g1 = |scalars: &[Fr]| {
        stored(G1Projective::generator().batch_mul(scalars).iter().flat_map(|p| [p.x, p.y]).collect())
    };
    let in_g2 = |scalars: &[Fr]| {
        let points = G2Projective::generator().batch_mul(scalars);
        stored(points.iter().flat_map(|p| [p.x.c0, p.x.c1, p.y.c0, p.y.c1]).collect())
    };
    let lagrange =
        |size| Radix2EvaluationDomain::<Fr>::new(size).unwrap().evaluate_all_lagrange_coefficients(tau);
    let rows = lagrange(size).split_off(size - last);
    let times = |factor: Fr| rows.iter().map(|row| factor * row).collect::<Vec<_>>();
    let placed = |points: Vec<u8>| [vec![0; points.len() / last * (2 * size - 1 - last)], points].concat();
    let odd: Vec<_> = lagrange(2 * size).into_iter().skip(1).step_by(2).collect();
    let doubled = in_g1(&odd).chunks(64).flat_map(|point| [&[0; 64], point].concat()).collect();
    let powers: Vec<_> = successors(Some(Fr::ONE), |power| Some(tau * power)).take(2 * size - 1).collect();

    let mut header = Vec::new();
    write_modulus::<Fq>(&mut header).unwrap();
    header.extend([power, power].map(u32::to_le_bytes).as_flattened());
    let sections = [
        (1, header),
        (2, in_g1(&powers)),
        (3, [in_g2(&[Fr::ONE]), vec![0; 128 * (size - 1)]].concat()),
        (4, in_g1(&[alpha])),
        (5, in_g1(&[beta])),
        (6, in_g2(&[beta])),
        (7, vec![0; 4]),
        (12, [placed(in_g1(&rows)), doubled].concat()),
        (13, placed(in_g2(&rows))),
        (14, placed(in_g1(&times(alpha)))),
        (15, placed(in_g1(&times(beta)))),
    ];
    let mut file = Vec::new();
    Format { name: "ptau", version: 1 }.write_start(sections.len(), &mut file).unwrap();
    for (id, bytes) in sections {
        write_section_start(id, bytes.len(), &mut file).unwrap();
        file.extend(bytes);
    }
    file
}

/// From 2^15 rows up, snarkjs hashes a point too many, and reads it from beyond the powers if they are just enough.
#[test]
fn the_hash_of_a_large_key_is_that_of_snarkjs() {
    const POWER: u32 = 15;
    let mut system = R1cs { wires: 2, coefficients: vec![Fr::ONE], ..R1cs::default() };
    for matrix in [&mut system.a, &mut system.b, &mut system.c] {
        (2..1 << POWER).for_each(|_| matrix.push_row([]));
        matrix.push_row([Term { wire: 1, coefficient: 0 }]);
    }
    let (folder, powers, mut r1cs) = (Folder::with_program(""), made_up_powers(POWER, 2), Vec::new());
    system.write(&mut r1cs).unwrap();
    folder.write("large.r1cs", r1cs);
    folder.write("powers.ptau", &powers);
    folder.snarkjs("groth16 setup large.r1cs powers.ptau initial.zkey");
    let key = ProvingKey::from_bytes(folder.read("initial.zkey")).unwrap();
    check_ceremony(&key, &system, &mut PowersOfTau::open(Cursor::new(powers)).unwrap()).unwrap();
}
