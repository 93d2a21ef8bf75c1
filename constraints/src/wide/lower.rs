//! Chooses the gadget for each node that takes or gives a wide or modular number.

use num_bigint::{BigInt, BigUint};
use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{BinaryOp, UnaryOp};
use zksc_ir::circuit::{NodeId, Op, Scalar};
use zksc_witness::program::{Arith, WordOp};

use super::digits::Digits;
use super::limbs::Limbs;
use super::{Standing, Wide};
use crate::bits::{Bit, Flag};
use crate::builder::Builder;
use crate::lower::{Lowerer, Value};
use crate::range::Range;

/// What has been built for some nodes under a guard.
#[derive(Default)]
pub struct Memo {
    divisions: FxHashMap<(NodeId, NodeId, Bit), [Wide; 2]>,
    inverses: FxHashMap<(NodeId, Bit), Wide>,
    not_zero: FxHashSet<(NodeId, Bit)>,
}

impl From<Wide> for Value {
    fn from(wide: Wide) -> Self {
        Self::Wide(Box::new(wide))
    }
}

fn modulus_of(ty: Scalar) -> Option<&'static BigUint> {
    if let Scalar::Mod(modulus) = ty { Some(modulus.value()) } else { None }
}

impl Lowerer<'_> {
    /// Runs a gadget on the number that the circuit holds for a node, which keeps any form that the gadget gives it.
    fn with_wide<T>(&mut self, id: NodeId, gadget: impl FnOnce(&mut Builder, &mut Wide) -> T) -> T {
        let Value::Wide(wide) = &mut self.values[id.index()] else { unreachable!("the operand is wide") };
        gadget(&mut self.builder, wide)
    }

    /// The same, once that number is the node's value.
    pub(super) fn with_exact<T>(
        &mut self,
        id: NodeId,
        gadget: impl FnOnce(&mut Builder, &mut Wide) -> T,
    ) -> T {
        let modulus = modulus_of(self.graph[id].ty);
        self.with_wide(id, |builder, wide| {
            builder.settle(wide, modulus);
            gadget(builder, wide)
        })
    }

    fn with_both<T>(
        &mut self,
        [left, right]: [NodeId; 2],
        gadget: impl FnOnce(&mut Builder, &mut Wide, &mut Wide) -> T,
    ) -> T {
        let mut first = self.with_exact(left, |_, wide| wide.clone());
        let result = self.with_exact(right, |builder, second| gadget(builder, &mut first, second));
        self.values[left.index()] = first.into();
        result
    }

    /// The value of an integer, or any number of a modular one's class.
    fn limbs(&mut self, id: NodeId) -> Limbs {
        match self.graph[id].ty {
            Scalar::Mod(_) => self.with_wide(id, |builder, wide| builder.limbs_of(wide)),
            _ => self.with_exact(id, |builder, wide| builder.limbs_of(wide)),
        }
    }

    fn sum(&mut self, op: Arith, left: NodeId, right: NodeId) -> Limbs {
        let (a, b) = (self.limbs(left), self.limbs(right));
        self.builder.limb_sum(op, &a, &b)
    }

    pub fn wide_node(&mut self, id: NodeId, guard: Flag) -> Value {
        let (graph, ty) = (self.graph, self.graph[id].ty);
        let width = self.builder.limb_width(ty.bits());
        let wide = match graph[id].op {
            Op::Big(ref value) => self.builder.wide_constant(value, width),
            Op::Cast(operand) => return self.wide_cast(operand, ty, guard),
            Op::Concat(ref parts) => {
                let whole = |&part: &NodeId| {
                    let digits = self.digits(part);
                    self.builder.slice(&digits, 0, graph[part].ty.bits())
                };
                let digits = Digits::joined(&parts.iter().map(whole).collect::<Vec<_>>());
                return self.of_digits(digits, ty);
            }
            Op::Slice(operand, from) => {
                let digits = self.digits(operand);
                let digits = self.builder.slice(&digits, from as usize, ty.bits());
                return self.of_digits(digits, ty);
            }
            Op::Unary(UnaryOp::Not, operand) => {
                let digits = self.digits(operand);
                Wide::of_digits(self.builder.complement_digits(&digits, ty.bits()), width)
            }
            Op::Unary(UnaryOp::Neg, operand) => {
                let (zero, limbs) = (self.builder.constant_limbs(&BigInt::ZERO, width), self.limbs(operand));
                let negated = self.builder.limb_sum(Arith::Sub, &zero, &limbs);
                self.outcome(negated, ty, guard)
            }
            Op::Binary(op, left, right) if ty == Scalar::Bool => {
                return Value::Flag(self.wide_comparison(op, left, right));
            }
            Op::Binary(op, left, right) => self.wide_binary(op, left, right, guard),
            Op::Select(condition, then, otherwise) => {
                let (condition, a, b) = (self.flag(condition), self.limbs(then), self.limbs(otherwise));
                let chosen = self.builder.select_limbs(condition, a, b);
                self.one_of(chosen, &[then, otherwise])
            }
            Op::Lookup(node, table) => {
                let options = self.graph.cells(table);
                let index = self.index(node, options.len());
                let options = &options[..=index.bounds().high as usize];
                let limbs: Vec<_> = options.iter().map(|&option| self.limbs(option)).collect();
                let chosen = Builder::chosen_limbs(
                    self,
                    |lowerer| &mut lowerer.builder,
                    &limbs,
                    |lowerer, nums| lowerer.pick(node, index, nums),
                );
                self.one_of(chosen, options)
            }
            Op::MulMod([a, b, modulus]) => self.mul_mod([a, b], modulus, guard),
            Op::InvMod(a, modulus) => {
                let [number, limbs] =
                    [a, modulus].map(|id| self.with_exact(id, |builder, wide| builder.factor(wide)));
                Wide { below: Some(modulus), ..self.builder.inverse_modulo(&number, &limbs, guard) }
            }
            Op::Quotient(left, right) => {
                let modulus = modulus_of(ty).expect("a verified quotient is modular");
                let (divisor, dividend) = (self.divisor(right, modulus), self.limbs(left));
                self.builder.modular_quotient(&dividend, &divisor, modulus, guard)
            }
            _ => unreachable!("the verifier allows no other wide node"),
        };
        wide.into()
    }

    /// The value of a sum, a difference or a product, which may be out of its type's range.
    fn outcome(&mut self, number: Limbs, ty: Scalar, guard: Flag) -> Wide {
        match modulus_of(ty) {
            Some(modulus) => self.builder.modular(number, modulus),
            None => self.builder.checked_limbs(number, ty.bits(), guard),
        }
    }

    /// A choice is exact if all its options are.
    fn one_of(&mut self, chosen: Limbs, options: &[NodeId]) -> Wide {
        let is_exact = options
            .iter()
            .all(|&option| self.with_wide(option, |_, wide| matches!(wide.standing, Standing::Exact)));
        let chosen = self.builder.tidied(chosen);
        if is_exact { Wide::of_limbs(chosen) } else { Wide::congruent(chosen) }
    }

    fn wide_binary(&mut self, op: BinaryOp, left: NodeId, right: NodeId, guard: Flag) -> Wide {
        use BinaryOp::*;
        let ty = self.graph[left].ty;
        let number = match (op, modulus_of(ty)) {
            (Add | WrappingAdd, _) => self.sum(Arith::Add, left, right),
            (Sub | WrappingSub, _) => self.sum(Arith::Sub, left, right),
            (Mul, Some(modulus)) => {
                let other = self.ready(left, Some(right), None, modulus);
                let limbs = self.limbs(left);
                self.builder.limb_product(&limbs, &other)
            }
            (Div, Some(modulus)) => {
                let inverse = self.inverse(right, modulus, guard);
                let inverse = self.ready(left, None, Some(inverse), modulus);
                let limbs = self.limbs(left);
                self.builder.limb_product(&limbs, &inverse)
            }
            (Mul | WrappingMul, _) => {
                let [a, b] =
                    [left, right].map(|id| self.with_exact(id, |builder, wide| builder.factor(wide)));
                self.builder.limb_product(&a, &b)
            }
            (Div | Rem, _) => {
                let key = (left, right, guard.bit);
                if !self.wide.divisions.contains_key(&key) {
                    let both =
                        self.with_both([left, right], |builder, a, b| builder.wide_division(a, b, guard));
                    self.wide.divisions.insert(key, both);
                }
                let [quotient, remainder] = self.wide.divisions[&key].clone();
                return if op == Div { quotient } else { Wide { below: Some(right), ..remainder } };
            }
            (And | Or | Xor, _) => {
                let (a, b) = (self.digits(left), self.digits(right));
                let op = if op == And {
                    WordOp::And
                } else if op == Or {
                    WordOp::Or
                } else {
                    WordOp::Xor
                };
                return Wide::of_digits(
                    self.builder.bitwise_digits(op, &a, &b),
                    self.builder.limb_width(ty.bits()),
                );
            }
            (Shl | Shr | Rotl | Rotr, _) => {
                let count = self.num(right);
                let (count, _) = self.builder.require(count, Range::new(0, ty.bits() as i128 - 1), guard);
                return self.with_exact(left, |builder, wide| builder.wide_shift(op, wide, ty.bits(), count));
            }
            (Eq | Ne | Lt | Le | Gt | Ge, _) => unreachable!("a comparison gives a `bool`"),
        };
        match op {
            WrappingAdd | WrappingSub | WrappingMul => self.builder.wrapped(number, ty.bits()),
            _ => self.outcome(number, ty, guard),
        }
    }

    /// Reduces a modular node, and the node or the number that it is to be multiplied by, until their product is small
    /// enough. Gives the latter's limbs.
    fn ready(
        &mut self,
        left: NodeId,
        right: Option<NodeId>,
        number: Option<Wide>,
        modulus: &BigUint,
    ) -> Limbs {
        for id in [left].into_iter().chain(right) {
            self.with_wide(id, |builder, wide| builder.fold_if_cheap(wide, modulus));
        }
        loop {
            let mut a = self.with_wide(left, |_, wide| wide.clone());
            let mut b = number
                .clone()
                .unwrap_or_else(|| self.with_wide(right.expect("there is a factor"), |_, wide| wide.clone()));
            let Some(side) = self.builder.oversized([&mut a, &mut b], modulus) else {
                return self.builder.limbs_of(&mut b);
            };
            self.with_wide(right.filter(|_| side == 1).unwrap_or(left), |builder, wide| {
                let limbs = builder.limbs_of(wide);
                *wide = builder.reduced(&limbs, modulus);
            });
        }
    }

    /// The limbs of a modular node, small enough to be multiplied by any hint.
    fn divisor(&mut self, id: NodeId, modulus: &BigUint) -> Limbs {
        let width = self.builder.limb_width(modulus.bits() as usize);
        let largest = self.builder.wide_constant(&((BigUint::from(1_u8) << modulus.bits()) - 1_u8), width);
        self.ready(id, None, Some(largest), modulus);
        self.limbs(id)
    }

    fn inverse(&mut self, id: NodeId, modulus: &BigUint, guard: Flag) -> Wide {
        if let Some(known) = self.wide.inverses.get(&(id, guard.bit)) {
            return known.clone();
        }
        let width = self.builder.limb_width(modulus.bits() as usize);
        let inverse = match self.graph.big_constant(id).and_then(|value| value.modinv(modulus)) {
            Some(constant) => self.builder.wide_constant(&constant, width),
            None => {
                let limbs = self.divisor(id, modulus);
                self.builder.modular_inverse(&limbs, modulus, guard)
            }
        };
        self.wide.inverses.insert((id, guard.bit), inverse.clone());
        inverse
    }

    /// A factor that is itself a remainder by this modulus need not be shown to be below it.
    fn mul_mod(&mut self, factors: [NodeId; 2], modulus: NodeId, guard: Flag) -> Wide {
        let divisor = self.with_exact(modulus, |builder, wide| builder.proper_limbs(wide));
        if divisor.range.low <= BigInt::ZERO && self.wide.not_zero.insert((modulus, guard.bit)) {
            let total = self.builder.limb_total(&divisor);
            self.builder.require_nonzero(total, guard);
        }
        let [(a, a_is_reduced), (b, b_is_reduced)] = factors.map(|id| {
            self.with_wide(id, |builder, wide| {
                if wide.below != Some(modulus) {
                    builder.settle(wide, None);
                }
                (builder.factor(wide), wide.below == Some(modulus))
            })
        });
        let bounds =
            [(a_is_reduced, &b), (b_is_reduced, &a)].into_iter().filter(|(is_reduced, _)| *is_reduced);
        let (quotient, product) =
            (bounds.map(|(_, other)| other.range.high.clone()).min(), self.builder.limb_product(&a, &b));
        Wide { below: Some(modulus), ..self.builder.product_modulo(&product, &divisor, quotient, guard) }
    }

    fn wide_comparison(&mut self, op: BinaryOp, left: NodeId, right: NodeId) -> Flag {
        use BinaryOp::*;
        let flag = match op {
            Eq | Ne => self.wide_equal(left, right),
            Lt | Ge => self.with_both([left, right], |builder, a, b| builder.wide_is_less(a, b)),
            _ => self.with_both([right, left], |builder, a, b| builder.wide_is_less(a, b)),
        };
        if matches!(op, Eq | Lt | Gt) { flag } else { self.builder.not(flag) }
    }

    /// Two modular numbers that are not yet reduced cost one reduction, of their difference.
    pub fn wide_equal(&mut self, left: NodeId, right: NodeId) -> Flag {
        let are_lazy = [left, right]
            .map(|id| self.with_wide(id, |_, wide| matches!(wide.standing, Standing::Congruent)));
        let Some(modulus) = modulus_of(self.graph[left].ty).filter(|_| are_lazy == [true; 2]) else {
            return self.with_both([left, right], |builder, a, b| builder.wide_is_equal(a, b));
        };
        let mut difference = Wide::congruent(self.sum(Arith::Sub, left, right));
        self.builder.settle(&mut difference, Some(modulus));
        let limbs = self.builder.proper_limbs(&mut difference);
        let total = self.builder.limb_total(&limbs);
        self.builder.is_zero(total)
    }

    pub fn enforce_wide_equal(&mut self, left: NodeId, right: NodeId, holds: bool, guard: Flag) {
        if !holds {
            let equal = self.wide_equal(left, right);
            let equal = self.builder.flag_num(equal);
            return self.builder.require_zero(equal, guard);
        }
        let difference = self.sum(Arith::Sub, left, right);
        match modulus_of(self.graph[left].ty) {
            Some(modulus) => self.builder.require_multiple(&difference, modulus, guard),
            None => {
                let zero = self.builder.constant_limbs(&BigInt::ZERO, difference.width);
                self.builder.require_sum_zero(&difference, &zero, guard);
            }
        }
    }

    pub fn enforce_wide_ordered(&mut self, left: NodeId, right: NodeId, strict: bool, guard: Flag) {
        let limit = self.limbs(right);
        self.with_exact(left, |builder, wide| builder.require_at_most(wide, strict.into(), &limit, guard));
    }
}
