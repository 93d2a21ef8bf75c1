//! Systems written by hand, so that they owe nothing to the compiler. The compiler's gadgets are checked beside it.

use ark_ff::{AdditiveGroup, Field as _, UniformRand};
use num_bigint::BigInt;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use zksc_r1cs::{Field, R1cs, Term};

use crate::domain::residue;
use crate::linear::{Lc, Row};
use crate::{NoSolution, in_doubt};

fn constant(value: impl Into<Field>) -> Lc {
    Lc { constant: value.into(), terms: vec![] }
}

fn power(exponent: usize) -> Field {
    Field::from(2).pow([exponent as u64])
}

fn minus(left: &Lc, right: &Lc) -> Lc {
    left.plus(right, -Field::ONE)
}

/// The value of a polynomial, or of a number with these digits.
fn at(coefficients: &[Lc], point: Field) -> Lc {
    coefficients.iter().rev().fold(Lc::default(), |higher, own| own.plus(&higher, point))
}

#[derive(Clone)]
struct Sketch {
    rows: Vec<Row>,
    witness: Vec<Field>,
    fixed: Vec<usize>,
}

impl Sketch {
    fn new() -> Self {
        Self { rows: vec![], witness: vec![Field::ONE], fixed: vec![] }
    }

    fn value(&self, lc: &Lc) -> Field {
        Lc::reduce(lc.constant, lc.terms.iter().copied(), |var| Some(self.witness[var])).constant
    }

    fn wire(&mut self, value: impl Into<Field>) -> Lc {
        self.witness.push(value.into());
        Lc { constant: Field::ZERO, terms: vec![(self.witness.len() - 1, Field::ONE)] }
    }

    fn input(&mut self, value: impl Into<Field>) -> Lc {
        self.fixed.push(self.witness.len());
        self.wire(value)
    }

    fn require_bit(&mut self, bit: &Lc) {
        self.rows.push([bit.clone(), minus(bit, &constant(1)), Lc::default()]);
    }

    fn bits(&mut self, value: &BigInt, count: usize) -> Vec<Lc> {
        let bits: Vec<_> = (0..count).map(|position| self.wire(value.bit(position as u64))).collect();
        bits.iter().for_each(|bit| self.require_bit(bit));
        bits
    }

    fn word(&mut self, value: impl Into<BigInt>, count: usize) -> Lc {
        at(&self.bits(&value.into(), count), power(1))
    }

    /// As a compiler does it: the lowest bit has no wire.
    fn require_fits(&mut self, number: &Lc, count: usize) {
        let value = BigInt::from(num_bigint::BigUint::from(self.value(number)));
        let higher = self.word(value >> 1, count - 1);
        self.require_bit(&number.plus(&higher, -power(1)));
    }

    fn equate(&mut self, left: &Lc, right: &Lc) {
        self.rows.push(minus(left, right).into_row());
    }

    fn r1cs(&self) -> R1cs {
        let mut r1cs = R1cs { wires: self.witness.len(), ..R1cs::default() };
        for row in &self.rows {
            for (matrix, side) in [&mut r1cs.a, &mut r1cs.b, &mut r1cs.c].into_iter().zip(row) {
                let terms = [(0, side.constant)].into_iter().chain(side.terms.iter().copied());
                matrix.push_row(terms.filter(|term| term.1 != Field::ZERO).map(|(wire, weight)| {
                    r1cs.coefficients.push(weight);
                    Term { wire: wire as u32, coefficient: r1cs.coefficients.len() as u32 - 1 }
                }));
            }
        }
        r1cs
    }

    fn examine(&self) -> Result<Vec<usize>, NoSolution> {
        in_doubt(&self.r1cs(), &self.witness, self.fixed.iter().copied(), 1..self.witness.len())
    }

    fn is_determined(&self) -> bool {
        assert_eq!(self.r1cs().first_violation(&self.witness), None);
        self.examine().unwrap().is_empty()
    }
}

#[test]
fn bits_are_determined_unless_they_can_wrap() {
    for (count, determined) in [(8, true), (253, true), (254, false), (256, false)] {
        let mut sketch = Sketch::new();
        let number = sketch.input(77);
        sketch.require_fits(&number, count);
        assert_eq!(sketch.is_determined(), determined, "{count}");
    }
}

#[test]
fn a_number_that_does_not_fit_has_no_solution() {
    let mut sketch = Sketch::new();
    let number = sketch.input(256);
    sketch.require_fits(&number, 8);
    assert_eq!(sketch.examine(), Err(NoSolution));
}

#[test]
fn a_square_has_two_roots_unless_one_is_out_of_range() {
    let mut sketch = Sketch::new();
    let (square, root) = (sketch.input(144), sketch.wire(12));
    sketch.rows.push([root.clone(), root.clone(), square]);
    assert_eq!(sketch.examine(), Ok(vec![2]));
    sketch.require_fits(&root, 32);
    assert!(sketch.is_determined());
}

#[test]
fn an_idle_wire_is_in_doubt_only_if_it_is_an_input() {
    let mut sketch = Sketch::new();
    let (zero, inverse) = (sketch.input(0), sketch.wire(5));
    sketch.rows.push([zero, inverse, Lc::default()]);
    for (secret_inputs, doubts) in [(1, vec![]), (2, vec![2])] {
        assert_eq!(in_doubt(&R1cs { secret_inputs, ..sketch.r1cs() }, &sketch.witness, [1], [2]), Ok(doubts));
    }
}

#[test]
fn linear_equations_are_solved_together() {
    for (weight, determined) in [(-1, true), (1, false)] {
        let mut sketch = Sketch::new();
        let (x, y) = (sketch.wire(30), sketch.wire(20));
        for sum in [x.plus(&y, Field::ONE), x.plus(&y, weight.into())] {
            sketch.equate(&sum, &constant(sketch.value(&sum)));
        }
        assert_eq!(sketch.is_determined(), determined);
    }
}

/// `number = quotient * modulus + remainder` in limbs, with the product checked at points and the sum by carries.
#[test]
fn a_wide_division_is_determined_only_if_the_remainder_is_checked() {
    const LIMBS: usize = 8;
    const BITS: usize = 64;
    let limb = |value: &BigInt, index: usize| (value >> (BITS * index)) % (BigInt::from(1) << BITS);
    let carry_through = |sketch: &mut Sketch, columns: Vec<Lc>| {
        let mut carry = Lc::default();
        for column in columns {
            let total = column.plus(&carry, Field::ONE);
            carry = sketch.wire(sketch.value(&total) / power(BITS));
            sketch.equate(&total, &carry.times(power(BITS)));
            sketch.require_fits(&carry.plus(&constant(1), power(BITS + 4)), BITS + 5);
        }
        sketch.equate(&carry, &Lc::default());
    };
    let mut random = StdRng::seed_from_u64(1);
    for _ in 0..2 {
        let mut wide = || (0..LIMBS).fold(BigInt::ZERO, |high, _| (high << BITS) + random.r#gen::<u64>());
        let (modulus, quotient) = (wide() >> 1, wide());
        let remainder = wide() % &modulus;
        let number = &quotient * &modulus + &remainder;

        let mut sketch = Sketch::new();
        let m: Vec<_> = (0..LIMBS).map(|index| sketch.input(residue(&limb(&modulus, index)))).collect();
        let mut limbs = |value: &BigInt| {
            (0..LIMBS).map(|index| sketch.word(limb(value, index), BITS)).collect::<Vec<_>>()
        };
        let (q, r) = (limbs(&quotient), limbs(&remainder));
        let mut product = vec![];
        for index in 0..2 * LIMBS - 1 {
            let pairs = (0..LIMBS).filter_map(|own| Some((&q[own], m.get(index.checked_sub(own)?)?)));
            product.push(sketch.wire(pairs.map(|(q, m)| sketch.value(q) * sketch.value(m)).sum::<Field>()));
        }
        for point in 0..product.len() {
            sketch.rows.push([&q, &m, &product].map(|limbs| at(limbs, Field::from(point as u64))));
        }
        let columns = (0..2 * LIMBS).map(|index| {
            let parts = [product.get(index), r.get(index)].into_iter().flatten();
            parts.fold(constant(-residue(&limb(&number, index))), |sum, part| sum.plus(part, Field::ONE))
        });
        carry_through(&mut sketch, columns.collect());
        assert!(!sketch.is_determined());

        let gap = &modulus - &remainder - 1;
        let columns = (0..LIMBS).map(|index| {
            let sum = sketch.word(limb(&gap, index), BITS).plus(&r[index], Field::ONE);
            minus(&sum, &m[index]).plus(&constant(index == 0), Field::ONE)
        });
        let columns = columns.collect();
        carry_through(&mut sketch, columns);
        assert!(sketch.is_determined());
    }
}

/// Every row is made to hold of two witnesses, so a wire in which they differ must stay in doubt.
#[test]
fn a_wire_with_two_values_is_never_called_determined() {
    let (mut random, mut settled) = (StdRng::seed_from_u64(2), 0);
    for _ in 0..1500 {
        let (mut first, mut second, mut numbers) = (Sketch::new(), Sketch::new(), vec![]);
        for _ in 0..random.gen_range(2..7) {
            let width: usize = [0, 1, 1, 2, 3, 5, 64, 127, 252][random.gen_range(0..9)];
            let value =
                BigInt::from(num_bigint::BigUint::from(Field::rand(&mut random))) >> random.gen_range(0..254);
            let other = &value + [0, 0, 1, 2, 16][random.gen_range(0..5)];
            let make = |sketch: &mut Sketch, value: BigInt| match width {
                0 => sketch.wire(residue(&value)),
                _ => sketch.word(value, width),
            };
            numbers.push(make(&mut first, value));
            make(&mut second, other);
        }
        let sum = |random: &mut StdRng| {
            (0..random.gen_range(1..4)).fold(constant(random.gen_range(-2..3)), |sum, _| {
                let shift = [0, 0, 0, 1, 3, 64, 190, 250][random.gen_range(0..8)];
                let weight = Field::from(random.gen_range(-3..4)) * power(shift);
                sum.plus(&numbers[random.gen_range(0..numbers.len())], weight)
            })
        };
        for _ in 0..random.gen_range(1..6) {
            let [a, mut b, c, spare] = std::array::from_fn(|_| sum(&mut random));
            b = [constant(1), a.clone(), b][random.gen_range(0..3)].clone();
            let error = |sketch: &Sketch, c: &Lc| sketch.value(&a) * sketch.value(&b) - sketch.value(c);
            let (gap, lever) =
                (error(&first, &c) - error(&second, &c), first.value(&spare) - second.value(&spare));
            let Some(weight) =
                lever.inverse().map(|inverse| gap * inverse).or((gap == Field::ZERO).then_some(gap))
            else {
                continue;
            };
            let mut c = c.plus(&spare, weight);
            c.constant += error(&first, &c);
            let scale =
                [Field::ONE, power(9).inverse().unwrap(), Field::rand(&mut random)][random.gen_range(0..3)];
            first.rows.push([a.times(scale), b, c.times(scale)]);
        }
        // With every wire an input, none is excused as idle.
        let r1cs = R1cs { secret_inputs: first.witness.len() - 1, ..first.r1cs() };
        assert_eq!([&first, &second].map(|sketch| r1cs.first_violation(&sketch.witness)), [None; 2]);
        let doubts = in_doubt(&r1cs, &first.witness, [], 1..r1cs.wires).unwrap();
        assert!(
            (1..r1cs.wires).all(|wire| first.witness[wire] == second.witness[wire] || doubts.contains(&wire))
        );
        settled += usize::from(doubts.len() < r1cs.wires - 1);
    }
    assert!(settled > 500, "only {settled} systems had any wire settled");
}
