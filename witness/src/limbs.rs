//! What the instructions on lists of limbs compute. Machine code calls this too.

use ark_ff::{AdditiveGroup, Field as _, PrimeField};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use zksc_base::Field;

use crate::Network;
use crate::program::{Arith, LimbOp, Radix, int_of};

/// The most limbs that a number may have. A product of two numbers of the widest type has 511 at most.
pub const MAX_LIMBS: usize = 2048;

impl LimbOp {
    /// How many limbs it gives for lists of these lengths, unless they do not suit it. A field is a list of one.
    pub fn length(&self, operands: &[usize]) -> Option<usize> {
        let is_width = |width: u8| (1..=64).contains(&width);
        let length = match (self, operands) {
            (Self::Constants(constants), []) => return (!constants.is_empty()).then_some(constants.len()),
            (Self::Combine, &[list, matrix]) if matrix.is_multiple_of(list) => matrix / list,
            (&Self::Occupied(count), [_]) => return (count > 0).then_some(count as usize),
            (&Self::Route(inputs), &[outputs]) => {
                return Network::new(inputs as usize, outputs).map(Network::size);
            }
            (&Self::Switch(outputs), &[settings, inputs]) => {
                return Network::new(inputs, outputs as usize)
                    .map(Network::size)
                    .filter(|&size| size == settings);
            }
            _ if operands.iter().any(|&length| length > MAX_LIMBS) => return None,
            (Self::Pack, _) => operands.len(),
            (Self::Arith(Arith::Mul), &[a, b]) => a + b - 1,
            (Self::Arith(_), &[a, b]) => a.max(b),
            (&Self::Carries(width), &[list]) if is_width(width) => list,
            (Self::Digits(radix), [_])
            | (Self::Quotient(radix) | Self::Remainder(radix) | Self::Inverse(radix), [_, _])
                if is_width(radix.width) =>
            {
                radix.count as usize
            }
            _ => return None,
        };
        (1..=MAX_LIMBS).contains(&length).then_some(length)
    }

    /// The operands must have a [`length`](Self::length).
    pub fn apply(&self, operands: &[&[Field]]) -> Vec<Field> {
        match (self, operands) {
            (Self::Pack, _) => operands.concat(),
            (Self::Constants(constants), _) => constants.iter().map(|constant| constant.0).collect(),
            (Self::Arith(Arith::Mul), [a, b]) => {
                let mut product = vec![Field::ZERO; a.len() + b.len() - 1];
                a.iter()
                    .enumerate()
                    .for_each(|(position, factor)| add_multiple(&mut product[position..], b, *factor));
                product
            }
            (Self::Arith(op), [a, b]) => {
                let mut sum = a.to_vec();
                sum.resize(a.len().max(b.len()), Field::ZERO);
                sum.iter_mut()
                    .zip(*b)
                    .for_each(|(sum, term)| *sum += if *op == Arith::Add { *term } else { -*term });
                sum
            }
            (Self::Combine, [list, matrix]) => {
                let mut sum = vec![Field::ZERO; matrix.len() / list.len()];
                list.iter()
                    .zip(matrix.chunks(sum.len()))
                    .for_each(|(factor, row)| add_multiple(&mut sum, row, *factor));
                sum
            }
            (&Self::Carries(width), [list]) => {
                let step = Field::from(1_u128 << width).inverse().expect("a power of two is not zero");
                let carries = list.iter().scan(Field::ZERO, |carry, limb| {
                    *carry = (*carry + limb) * step;
                    Some(*carry)
                });
                carries.collect()
            }
            (Self::Digits(radix), [list]) => radix.write(&radix.read(list)),
            (Self::Quotient(radix), [a, b]) => radix.write(&radix.read(a).div_floor(&radix.divisor(b))),
            (Self::Remainder(radix), [a, b]) => radix.write(&radix.read(a).mod_floor(&radix.divisor(b))),
            (Self::Inverse(radix), [a, b]) => {
                radix.write(&radix.read(a).modinv(&radix.divisor(b)).unwrap_or_default())
            }
            (&Self::Occupied(count), [list]) => {
                let positions = (0..).filter(|&position| list.get(position) != Some(&Field::ZERO));
                positions.take(count as usize).map(|position| Field::from(position as u64)).collect()
            }
            (&Self::Route(inputs), [sources]) => {
                let network = Network { inputs: inputs as usize, outputs: sources.len() };
                let settings = network.route(sources.iter().map(|source| int_of(source) as usize).collect());
                settings.into_iter().map(|crosses| if crosses { Field::ONE } else { Field::ZERO }).collect()
            }
            (&Self::Switch(outputs), [settings, inputs]) => {
                let (network, mut values) =
                    (Network { inputs: inputs.len(), outputs: outputs as usize }, inputs.to_vec());
                let change = |([first, second], setting): ([usize; 2], &Field)| {
                    if *setting == Field::ZERO {
                        return Field::ZERO;
                    }
                    values.swap(first, second);
                    values[first] - values[second]
                };
                network.switches().zip(*settings).map(change).collect()
            }
            _ => unreachable!("validation counts the operands"),
        }
    }
}

fn add_multiple(sum: &mut [Field], terms: &[Field], factor: Field) {
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

impl Radix {
    fn read(self, limbs: &[Field]) -> BigInt {
        limbs.iter().rfold(BigInt::ZERO, |high, &limb| match limb.into_bigint() {
            value if value > Field::MODULUS_MINUS_ONE_DIV_TWO => {
                (high << self.width) - BigInt::from(BigUint::from(-limb))
            }
            value => (high << self.width) + BigInt::from(BigUint::from(value)),
        })
    }

    fn divisor(self, limbs: &[Field]) -> BigInt {
        self.read(limbs).max(1.into())
    }

    fn write(self, value: &BigInt) -> Vec<Field> {
        let (width, count) = (usize::from(self.width), self.count as usize);
        let words = value.mod_floor(&(BigInt::from(1) << (width * count))).magnitude().to_u64_digits();
        let word = |index: usize| u128::from(words.get(index).copied().unwrap_or(0));
        let limb =
            |from: usize| (word(from / 64) | word(from / 64 + 1) << 64) >> (from % 64) & ((1 << width) - 1);
        (0..count).map(|index| Field::from(limb(index * width) as u64)).collect()
    }
}
