//! Wide and modular numbers where they are more than one node: as inputs, as bytes, and in powers.

use num_bigint::BigUint;
use zksc_base::{BinaryOp, ClassId, Schema, Type, layout};
use zksc_ir::arith::Word;
use zksc_ir::circuit::{Builder, NodeId, Op, Scalar};

use super::array::Array;
use super::input::Scalars;
use super::value::Value;
use super::{Flow, Unroller};

/// An exponent with more bits than this is taken several at a time.
const SHORT_EXPONENT: u64 = 32;
const WINDOW: u64 = 4;

/// Whether a value of the type can hold one of a type that is `wanted`.
pub fn holds(schema: &Schema, ty: &Type, wanted: impl Fn(&Type) -> bool) -> bool {
    let (mut pending, mut seen) = (vec![ty], Vec::<ClassId>::new());
    while let Some(ty) = pending.pop() {
        match *ty {
            _ if wanted(ty) => return true,
            Type::Class(class) if !seen.contains(&class) => {
                seen.push(class);
                pending.extend(layout::slots(schema, class).map(|(_, field)| &field.ty));
            }
            _ => pending.extend(ty.element()),
        }
    }
    false
}

/// The type in which the circuit does modular arithmetic on an unsigned integer of any width.
fn as_wide(ty: Scalar) -> Scalar {
    Scalar::Wide(ty.bits() as u16)
}

impl Unroller<'_> {
    /// Adds a node that takes or gives a big type, whose work grows with its width.
    pub(super) fn wide(
        &mut self,
        ty: Scalar,
        operands: &[&Value],
        op: impl FnOnce(&[NodeId]) -> Op,
    ) -> Flow<Value> {
        let nodes = self.nodes(operands.iter().copied());
        let bits = nodes
            .iter()
            .map(|&node| self.scope.builder.ty(node))
            .chain([ty])
            .filter(|ty| ty.is_big())
            .map(Scalar::bits)
            .max()
            .unwrap_or(0);
        let (op, is_known) =
            (op(&nodes), !operands.iter().any(|operand| matches!(operand, Value::Secret(_))));
        let inverts =
            matches!((&op, ty), (Op::InvMod(..), _) | (Op::Binary(BinaryOp::Div, ..), Scalar::Mod(_)));
        self.spend(if is_known && inverts { bits * bits / 256 } else { 0 } + bits / 16)?;
        if let Some(Err(kind)) = self.scope.builder.compute(&op, ty).filter(|_| is_known) {
            return Err(self.fail(kind));
        }
        let node = self.emit().add(op, ty);
        Ok(self.lift(node))
    }

    pub(super) fn type_of(&self, scalar: &Value) -> Scalar {
        match scalar {
            Value::Secret(node) => self.scope.builder.ty(*node),
            Value::Big(big) => big.0,
            _ => scalar.word().expect("the verifier has checked that this is a scalar").1,
        }
    }

    /// Makes a wide or modular number of the next scalars, and constrains them to its type on every path.
    pub(super) fn take_limbs(&mut self, ty: Scalar, params: &mut Scalars) -> Flow<Value> {
        self.spend(ty.bits() / 16)?;
        let builder = self.emit();
        builder.guard = None;
        let limb = |bits: usize| {
            let limb = params.next(builder, Scalar::Field);
            builder.cast(limb, Scalar::Wide(bits as u16))
        };
        let limbs: Vec<_> = layout::limb_bits(ty.bits()).into_iter().map(limb).collect();
        let whole =
            if let [only] = limbs[..] { only } else { builder.add(Op::Concat(limbs.into()), as_wide(ty)) };
        let number = builder.cast(whole, ty);
        Ok(self.lift(number))
    }

    /// The fields that a scalar of any type flattens to.
    pub(super) fn signals(&mut self, value: &Value) -> Flow<Vec<Value>> {
        let ty = self.type_of(value);
        if !ty.is_big() {
            return Ok(vec![self.cast(value, Scalar::Field)?]);
        }
        let (whole, mut from) = (self.cast(value, as_wide(ty))?, 0);
        let signal = |bits: usize| {
            from += bits;
            let limb = self.slice(&whole, from - bits, Scalar::Wide(bits as u16))?;
            self.cast(&limb, Scalar::Field)
        };
        layout::limb_bits(ty.bits()).into_iter().map(signal).collect()
    }

    fn slice(&mut self, whole: &Value, from: usize, ty: Scalar) -> Flow<Value> {
        let whole = self.node(whole);
        let node = self.emit().add(Op::Slice(whole, from as u32), ty);
        self.spend(4).map(|()| self.lift(node))
    }

    pub(super) fn join_bytes(&mut self, bytes: &Array, big_endian: bool, ty: Scalar) -> Flow<Value> {
        self.reserve(bytes.len)?;
        let mut bytes: Vec<_> = bytes.iter().collect();
        if big_endian {
            bytes.reverse();
        }
        self.wide(ty, &bytes, |nodes| Op::Concat(nodes.into()))
    }

    pub(super) fn split_bytes(&mut self, number: &Value, big_endian: bool, count: usize) -> Flow<Value> {
        self.reserve(count)?;
        let position = |index| if big_endian { count - 1 - index } else { index };
        let bytes = (0..count).map(|index| self.slice(number, 8 * position(index), Scalar::unsigned(8)));
        Ok(Array::of(&bytes.collect::<Flow<Vec<_>>>()?))
    }

    /// Runs `work` on the operands as `Wide` numbers, and gives its result in their own type.
    pub(super) fn modulo<const N: usize>(
        &mut self,
        operands: [&Value; N],
        work: impl FnOnce(&mut Self, [&Value; N]) -> Flow<Value>,
    ) -> Flow<Value> {
        let ty = self.type_of(operands[0]);
        let widened =
            operands.iter().map(|operand| self.cast(operand, as_wide(ty))).collect::<Flow<Vec<_>>>()?;
        let result = work(self, std::array::from_fn(|index| &widened[index]))?;
        self.cast(&result, ty)
    }

    pub(super) fn mul_mod(&mut self, operands: [&Value; 3]) -> Flow<Value> {
        self.wide(self.type_of(operands[0]), &operands, |nodes| Op::MulMod([nodes[0], nodes[1], nodes[2]]))
    }

    pub(super) fn inv_mod(&mut self, operands: [&Value; 2]) -> Flow<Value> {
        self.wide(self.type_of(operands[0]), &operands, |nodes| Op::InvMod(nodes[0], nodes[1]))
    }

    pub(super) fn pow_mod(&mut self, base: &Value, exponent: &Value, modulus: &Value) -> Flow<Value> {
        let (power, one) =
            (self.power(base, exponent, |this, a, b| this.mul_mod([a, b, modulus]))?, self.one(base));
        // Only a product is reduced, and fails for a modulus of zero.
        if power.is(base) || power.is(&one) { self.mul_mod([&power, &one, modulus]) } else { Ok(power) }
    }

    fn one(&mut self, like: &Value) -> Value {
        let ty = self.type_of(like);
        if ty.is_big() { Value::big(1_u8.into(), ty) } else { Value::known(Word::Field(1.into()), ty) }
    }

    pub(super) fn power(
        &mut self,
        base: &Value,
        exponent: &Value,
        multiply: impl Fn(&mut Self, &Value, &Value) -> Flow<Value>,
    ) -> Flow<Value> {
        let one = self.one(base);
        let known = match (exponent, exponent.word()) {
            (Value::Big(big), _) => big.1.clone(),
            (_, Some((word, _))) => word.to_field().into(),
            _ => {
                return self.bits_from_the_top(exponent)?.iter().try_fold(one.clone(), |power, bit| {
                    let square = if power.is(&one) { power } else { multiply(self, &power, &power)? };
                    let factor = self.choose(bit, base, &one)?;
                    multiply(self, &square, &factor)
                });
            }
        };
        self.known_power(base, &known, multiply).map(|power| power.unwrap_or(one))
    }

    /// A wider type that the exponent was only cast to adds no bits.
    fn bits_from_the_top(&mut self, exponent: &Value) -> Flow<Vec<Value>> {
        let mut node = self.node(exponent);
        while let Some(inner) = narrower(&self.scope.builder, node) {
            node = inner;
        }
        let (ty, count) = (Scalar::unsigned(1), self.scope.builder.ty(node).bits());
        let set = Value::known(Word::Int(1), ty);
        let bit = |position| {
            let bit = self.slice(&Value::Secret(node), position, ty)?;
            self.binary(BinaryOp::Eq, &bit, &set)
        };
        (0..count).rev().map(bit).collect()
    }

    /// By sliding windows over odd powers. `None` stands for the empty product.
    fn known_power(
        &mut self,
        base: &Value,
        exponent: &BigUint,
        multiply: impl Fn(&mut Self, &Value, &Value) -> Flow<Value>,
    ) -> Flow<Option<Value>> {
        let window = if exponent.bits() > SHORT_EXPONENT { WINDOW } else { 1 };
        let (mut odd_powers, mut power, mut end) = (vec![base.clone()], None::<Value>, exponent.bits());
        while end > 0 {
            let lowest_set = (end.saturating_sub(window)..end).find(|&position| exponent.bit(position));
            let start = lowest_set.filter(|_| exponent.bit(end - 1)).unwrap_or(end - 1);
            for _ in start..end {
                power = power.map(|power| multiply(self, &power, &power)).transpose()?;
            }
            let digit =
                (start..end).rfold(0, |digit, position| 2 * digit + usize::from(exponent.bit(position)));
            while odd_powers.len() <= digit / 2 {
                let square = multiply(self, base, base)?;
                odd_powers.push(multiply(self, &odd_powers[odd_powers.len() - 1], &square)?);
            }
            if digit > 0 {
                let factor = &odd_powers[digit / 2];
                power = Some(power.map_or(Ok(factor.clone()), |power| multiply(self, &power, factor))?);
            }
            end = start;
        }
        Ok(power)
    }
}

fn narrower(builder: &Builder, node: NodeId) -> Option<NodeId> {
    let Op::Cast(inner) = builder.graph()[node].op else { return None };
    (builder.ty(inner).unsigned_bits()? <= builder.ty(node).bits()).then_some(inner)
}
