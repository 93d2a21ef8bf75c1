//! Integers as polynomials at `2^width`, and their arithmetic, which needs no carries.

use std::rc::Rc;

use ark_ff::{AdditiveGroup, Field as _};
use num_bigint::{BigInt, BigUint, Sign};
use zksc_base::Field;
use zksc_witness::program::{Arith, LimbOp, Reg};

use super::interval::Interval;
use crate::bits::Flag;
use crate::builder::Builder;
use crate::linear::Lc;
use crate::num::Num;

/// A limb of a sum gets a wire of its own once it has more terms than this.
const LONG: usize = 128;

#[derive(Clone, Default)]
pub struct Limb {
    pub lc: Lc,
    /// Of the integer that `lc` is congruent to. It holds in every assignment that satisfies the unit.
    pub range: Interval,
}

#[derive(Clone)]
pub struct Limbs {
    pub width: usize,
    /// Least significant first. There is at least one.
    pub parts: Rc<[Limb]>,
    /// Of the whole, which may be tighter than the limbs' own would give.
    pub range: Interval,
    /// The list of as many limbs in the witness.
    pub reg: Reg,
}

pub fn field_of(value: &BigInt) -> Field {
    let size =
        u64::try_from(value.magnitude()).map_or_else(|_| value.magnitude().clone().into(), Field::from);
    if value.sign() == Sign::Minus { -size } else { size }
}

/// The `count` lowest digits of a number.
pub fn digits_of(value: &BigUint, width: usize, count: usize) -> impl Iterator<Item = u64> {
    let (words, mask) = (value.to_u64_digits(), u64::MAX >> (64 - width));
    (0..count)
        .map(move |index| words.get(index * width / 64).map_or(0, |word| word >> (index * width % 64) & mask))
}

impl Limb {
    /// The sum of some limbs, each times an integer.
    pub fn weighted<'a>(terms: impl IntoIterator<Item = (&'a Limb, &'a BigInt)>) -> Self {
        let (mut lc, mut range) = (vec![], Interval::default());
        for (limb, weight) in terms.into_iter().filter(|(_, weight)| weight.bits() > 0) {
            lc.extend(limb.lc.scaled(field_of(weight)));
            range = range.plus(&limb.range.times(&Interval::point(weight.clone())));
        }
        Self { lc: lc.into_iter().collect(), range }
    }
}

impl Limbs {
    pub fn new(width: usize, parts: Vec<Limb>, reg: Reg) -> Self {
        let range =
            parts.iter().rfold(Interval::default(), |high, limb| high.shifted(width).plus(&limb.range));
        Self { width, parts: parts.into(), range, reg }
    }

    /// The same, with a further interval that the caller answers for.
    pub fn within(self, range: &Interval) -> Self {
        Self { range: self.range.meet(range), ..self }
    }

    pub fn len(&self) -> usize {
        self.parts.len()
    }

    /// How many bits its largest limb takes.
    pub fn limb_size(&self) -> usize {
        self.parts.iter().map(|limb| limb.range.size()).max().unwrap_or(0)
    }

    pub fn is_proper(&self) -> bool {
        let window = Interval::window(self.width);
        self.parts.iter().all(|limb| window.covers(&limb.range))
    }

    fn constants(&self) -> Option<Vec<&BigInt>> {
        self.parts.iter().map(|limb| limb.range.as_point()).collect()
    }

    /// Its value, if every limb is a constant.
    pub fn as_constant(&self) -> Option<BigInt> {
        Some(self.constants()?.into_iter().rfold(BigInt::ZERO, |high, limb| (high << self.width) + limb))
    }
}

/// The pairs of positions in two polynomials whose product goes to `position`.
fn pairs(position: usize, a: usize, b: usize) -> impl Iterator<Item = (usize, usize)> {
    ((position + 1).saturating_sub(b)..a.min(position + 1)).map(move |first| (first, position - first))
}

impl Builder<'_> {
    pub fn constant_limbs(&mut self, value: &BigInt, width: usize) -> Limbs {
        let digits = digits_of(value.magnitude(), width, (value.bits() as usize).div_ceil(width).max(1));
        let digits: Vec<_> = digits.map(|digit| BigInt::from_biguint(value.sign(), digit.into())).collect();
        let reg = self.program.constants(digits.iter().map(field_of));
        let parts = digits
            .into_iter()
            .map(|digit| Limb { lc: Lc::constant(field_of(&digit)), range: Interval::point(digit) });
        Limbs::new(width, parts.collect(), reg)
    }

    /// A number that has a range, as one limb of any size.
    pub fn single_limb(&mut self, num: Num, width: usize) -> Limbs {
        let range = Interval { low: num.bounds().low.into(), high: num.bounds().high.into() };
        let limb = Limb { lc: self.sums.expand(num.sum), range };
        Limbs::new(width, vec![limb], self.program.pack([num.reg]))
    }

    /// One limb as a field element, which is zero past the last.
    pub fn limb(&mut self, limbs: &Limbs, index: usize) -> Num {
        let Some(limb) = limbs.parts.get(index) else { return self.int(0) };
        if let Some(value) = limb.lc.as_constant() {
            return self.constant(value);
        }
        let reg = self.program.limb(limbs.reg, index);
        self.num(limb.lc.clone(), reg, None)
    }

    /// Some consecutive limbs as one field element, in which the first has weight one.
    pub fn packed(&mut self, limbs: &Limbs, positions: std::ops::Range<usize>) -> Num {
        positions.rfold(self.int(0), |high, index| {
            let (high, limb) =
                (self.scale(high, Field::from(1_u128 << limbs.width)), self.limb(limbs, index));
            self.add(high, limb)
        })
    }

    /// The same limbs, of which those that `is_long` picks are made cheap to repeat.
    fn shortened(&mut self, limbs: Limbs, is_long: impl Fn(&Lc) -> bool) -> Limbs {
        let shorten = |(index, limb): (usize, &Limb)| {
            let num = is_long(&limb.lc).then(|| self.limb(&limbs, index));
            Limb {
                lc: num.map_or_else(|| limb.lc.clone(), |num| self.operand(num)),
                range: limb.range.clone(),
            }
        };
        Limbs { parts: limbs.parts.iter().enumerate().map(shorten).collect(), ..limbs.clone() }
    }

    /// `op` is `Add` or `Sub`.
    pub fn limb_sum(&mut self, op: Arith, a: &Limbs, b: &Limbs) -> Limbs {
        let (none, sign) = (Limb::default(), if op == Arith::Add { Field::ONE } else { -Field::ONE });
        let signed = |range: &Interval| if op == Arith::Add { range.clone() } else { range.negated() };
        let parts = (0..a.len().max(b.len())).map(|index| {
            let [a, b] = [a, b].map(|limbs| limbs.parts.get(index).unwrap_or(&none));
            Limb { lc: a.lc.plus(&b.lc, sign), range: a.range.plus(&signed(&b.range)) }
        });
        let reg = self.program.limbs(LimbOp::Arith(op), &[a.reg, b.reg]);
        Limbs::new(a.width, parts.collect(), reg).within(&a.range.plus(&signed(&b.range)))
    }

    pub fn limbs_plus(&mut self, limbs: &Limbs, constant: &BigInt) -> Limbs {
        if constant.bits() == 0 {
            return limbs.clone();
        }
        let constant = self.constant_limbs(constant, limbs.width);
        self.limb_sum(Arith::Add, limbs, &constant)
    }

    /// The same limbs, for a value that goes on into further sums.
    pub fn tidied(&mut self, limbs: Limbs) -> Limbs {
        self.shortened(limbs, |lc| lc.terms().len() > LONG)
    }

    /// A wire for each limb of the product. Two polynomials that agree at as many points as they have limbs are equal,
    /// so `a(x) * b(x) = product(x)` at 0, 1, 2 and so on fixes each wire to its limb modulo p. The caller keeps limbs
    /// small enough for their intervals to mean something.
    pub fn limb_product(&mut self, a: &Limbs, b: &Limbs) -> Limbs {
        let (count, range) = (a.len() + b.len() - 1, a.range.times(&b.range));
        let reg = self.program.limbs(LimbOp::Arith(Arith::Mul), &[a.reg, b.reg]);
        if let Some((constants, other)) = b.constants().zip(Some(a)).or_else(|| a.constants().zip(Some(b))) {
            let other = self.shortened(other.clone(), |_| constants.len() > 1);
            let limb = |position| {
                Limb::weighted(
                    pairs(position, other.len(), constants.len())
                        .map(|(i, j)| (&other.parts[i], constants[j])),
                )
            };
            return Limbs::new(a.width, (0..count).map(limb).collect(), reg).within(&range);
        }
        let [a, b] = [a, b].map(|limbs| self.shortened(limbs.clone(), |_| true));
        let limb = |position| {
            let value = self.program.limb(reg, position);
            let terms =
                pairs(position, a.len(), b.len()).map(|(i, j)| a.parts[i].range.times(&b.parts[j].range));
            Limb {
                lc: Lc::wire(self.wire_for(value)),
                range: terms.fold(Interval::default(), |sum, term| sum.plus(&term)),
            }
        };
        let product = Limbs::new(a.width, (0..count).map(limb).collect(), reg).within(&range);
        for point in 0..count {
            let sides = if a.len().min(b.len()) == 1 {
                [&a, &b, &product].map(|limbs| limbs.parts[point.min(limbs.len() - 1)].lc.clone())
            } else {
                let powers: Vec<_> =
                    std::iter::successors(Some(Field::ONE), |power| Some(*power * Field::from(point as u64)))
                        .take(count)
                        .collect();
                [&a, &b, &product].map(|limbs| {
                    Lc::weighted(limbs.parts.iter().map(|limb| &limb.lc).zip(powers.iter().copied()))
                })
            };
            self.dense_terms += sides.iter().map(|side| side.terms().len()).sum::<usize>();
            self.constrain(&sides[0], &sides[1], &sides[2]);
        }
        product
    }

    /// The number that one of the options is, given how one limb is chosen from theirs.
    pub fn chosen_limbs<T>(
        context: &mut T,
        builder: fn(&mut T) -> &mut Self,
        options: &[Limbs],
        mut choose: impl FnMut(&mut T, &[Num]) -> Num,
    ) -> Limbs {
        let (none, mut parts, mut regs) = (Limb::default(), vec![], vec![]);
        for index in 0..options.iter().map(Limbs::len).max().expect("there is an option") {
            let nums: Vec<_> = options.iter().map(|option| builder(context).limb(option, index)).collect();
            let chosen = choose(context, &nums);
            let ranges = options.iter().map(|option| option.parts.get(index).unwrap_or(&none).range.clone());
            let range = ranges.reduce(|a, b| a.hull(&b)).expect("there is an option");
            parts.push(Limb { lc: builder(context).sums.expand(chosen.sum), range });
            regs.push(chosen.reg);
        }
        let range =
            options[1..].iter().fold(options[0].range.clone(), |range, option| range.hull(&option.range));
        Limbs::new(options[0].width, parts, builder(context).program.pack(regs)).within(&range)
    }

    pub fn select_limbs(&mut self, condition: Flag, then: Limbs, otherwise: Limbs) -> Limbs {
        Self::chosen_limbs(
            self,
            |builder| builder,
            &[then, otherwise],
            |builder, nums| builder.select(condition, nums[0], nums[1]),
        )
    }

    /// The witness's list for `guard * limbs`.
    pub fn gated_list(&mut self, list: Reg, guard: Flag) -> Reg {
        if guard.bit.as_constant() == Some(true) {
            return list;
        }
        let factor = self.program.pack([guard.reg]);
        self.program.limbs(LimbOp::Arith(Arith::Mul), &[list, factor])
    }

    /// The sum of limbs that are none of them negative, which is zero just if they all are.
    pub fn limb_total(&mut self, limbs: &Limbs) -> Num {
        let lc = Lc::weighted(limbs.parts.iter().map(|limb| (&limb.lc, Field::ONE)));
        let ones = self.program.constants(vec![Field::ONE; limbs.len()]);
        let total = self.program.limbs(LimbOp::Combine, &[limbs.reg, ones]);
        let reg = self.program.limb(total, 0);
        if lc.terms().is_empty() { self.constant(Field::ZERO) } else { self.num(lc, reg, None) }
    }
}
