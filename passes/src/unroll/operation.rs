//! One operation at a time.

use std::fmt::Write;
use std::rc::Rc;

use smallvec::smallvec;
use zksc_base::{BinaryOp, FailureKind, Type, UnaryOp};
use zksc_ir::arith::{self, Outcome, Word};
use zksc_ir::circuit::{self, Scalar};
use zksc_ir::view::{GlobalId, Op, OpKind, ValueId};

use super::array::{Array, BRANCHES};
use super::control::{Frame, Values};
use super::path::PathId;
use super::place::Route;
use super::value::{Value, scalar};
use super::{Flow, Stop, Unroller};

impl<'a> Unroller<'a> {
    pub(super) fn operation(&mut self, frame: &mut Frame<'a>, op: &'a Op) -> Flow<Values> {
        match op.kind {
            OpKind::If => self.branch(frame, op),
            OpKind::While => self.repeat(frame, op),
            OpKind::Scope => self.target(|this| this.block(frame, &op.regions[0], Values::new())),
            OpKind::Call(function) => self.call(function, frame.all(&op.operands)),
            OpKind::Dispatch(method) => self.dispatch(method, frame.all(&op.operands)),
            _ => Ok(smallvec![self.plain(frame, op)?]),
        }
    }

    /// An operation that runs no other code. Its large stack frame is kept out of the recursion.
    #[inline(never)]
    fn plain(&mut self, frame: &Frame<'a>, op: &'a Op) -> Flow<Value> {
        let type_of = |id: &ValueId| &frame.function.values[id.index()].ty;
        let result = op.results.first().map_or(&Type::Void, type_of);
        let (whole, schema) = (op.operands.first().map_or(&Type::Void, type_of), &self.view.schema);
        let contents = if let Type::Ref(contents) = whole { contents } else { whole };
        let field = |this: &Self, position, indices| match *whole {
            Type::Class(class) => Route {
                field: Some(this.slot(class, position)),
                ty: &schema.class(class).fields[position].ty,
                indices,
            },
            _ => unreachable!("the verifier has checked that this is an object"),
        };
        let operands = frame.all(&op.operands);
        match (&op.kind, operands.as_slice(), result) {
            (OpKind::Constant(constant), ..) => self.constant(constant, result),
            (OpKind::Global(global), ..) => self.global(*global),
            (OpKind::Unary(op), [operand], _) => self.unary(*op, operand),
            (OpKind::Binary(BinaryOp::Eq), [left, right], _) => {
                self.equal_as(type_of(&op.operands[0]), left, right)
            }
            (OpKind::Binary(BinaryOp::Ne), [left, right], _) => {
                self.equal_as(type_of(&op.operands[0]), left, right).and_then(|eq| self.not(&eq))
            }
            (OpKind::Binary(op), [left, right], _) => self.binary(*op, left, right),
            (OpKind::Cast, [operand], _) => self.cast(operand, scalar(result)),
            (OpKind::Upcast, [Value::Object(object)], _) if self.view.schema.is_context_aware(result) => {
                self.enclose(object)
            }
            (OpKind::Upcast | OpKind::Copy, [operand], _) => Ok(operand.clone()),
            (OpKind::Downcast, [operand], Type::Class(class)) => self.downcast(operand, *class),
            (OpKind::InstanceOf(class), [operand], _) => self.instance_of(operand, *class),

            (OpKind::CheckIndex(len), [index], _) => self.check_index(index, *len),
            (OpKind::Array, elements, _) => {
                self.spend(BRANCHES + elements.len()).map(|()| Array::of(elements))
            }
            (OpKind::Repeat, [element], Type::Array(_, len)) => {
                self.spend(BRANCHES).map(|()| Array::repeat(element, *len))
            }
            (OpKind::Extract, [array, indices @ ..], _) => {
                self.read(array, Route::indices(contents, indices))
            }
            (OpKind::Insert, [array, new, indices @ ..], _) => {
                self.write(array, Route::indices(contents, indices), new, &Value::Bool(true))
            }

            (OpKind::New(class), fields, _) => self.construct(*class, fields),
            (OpKind::GetField(position), [object @ Value::Object(_), indices @ ..], _) => {
                self.read(object, field(self, *position, indices))
            }
            (OpKind::GetField(position), [object, indices @ ..], _) => {
                self.load(object, field(self, *position, indices))
            }
            (OpKind::SetField(position), [object, new, indices @ ..], _) => {
                self.store(object, field(self, *position, indices), new).map(nothing)
            }
            (OpKind::NewRef, [contents], _) => self.allocate(contents.clone()),
            (OpKind::Load, [reference, indices @ ..], _) => {
                self.load(reference, Route::indices(contents, indices))
            }
            (OpKind::Store, [reference, new, indices @ ..], _) => {
                self.store(reference, Route::indices(contents, indices), new).map(nothing)
            }

            (OpKind::Assert(message), [condition], _) => {
                self.require(condition, FailureKind::Assertion(message.clone())).map(nothing)
            }
            (OpKind::Fail { assertion }, [Value::Text(message)], _) => Err(self.fail(match assertion {
                true => FailureKind::Assertion(Some(message.to_string())),
                false => FailureKind::Fail(message.to_string()),
            })),

            (OpKind::Poseidon, inputs, _) => self.poseidon(inputs),
            (OpKind::ToBits, [operand], Type::Array(_, count)) => self.split_bits(operand, *count),
            (OpKind::FromBits, [bits], _) => self.settle(bits).and_then(|bits| self.pack_bits(bits.array())),
            (OpKind::MulMod, [a, b, modulus], _) => self.modulo([a, b, modulus], Self::mul_mod),
            (OpKind::InvMod, [a, modulus], _) => self.modulo([a, modulus], Self::inv_mod),
            (OpKind::PowMod, [base, exponent, modulus], _) => {
                self.modulo([base, modulus], |this, [base, modulus]| this.pow_mod(base, exponent, modulus))
            }
            (OpKind::Pow, [base, exponent], _) => {
                self.power(base, exponent, |this, a, b| this.binary(BinaryOp::Mul, a, b))
            }
            (&OpKind::FromBytes { big_endian }, [bytes], _) => self
                .settle(bytes)
                .and_then(|bytes| self.join_bytes(bytes.array(), big_endian, scalar(result))),
            (&OpKind::ToBytes { big_endian }, [number], Type::Array(_, count)) => {
                self.split_bytes(number, big_endian, *count)
            }
            (OpKind::Descend(site), [Value::Text(path), iterations @ ..], _) => {
                self.descend(path, site, iterations)
            }
            (OpKind::Witness { free }, [Value::Text(path)], _) => self.witness(path, result, *free),
            (OpKind::Verify(predicate), [proof, public @ ..], _) => self.verify(*predicate, proof, public),
            _ => Err(self.refuse("this cannot run on the prove side")),
        }
    }

    fn global(&mut self, id: GlobalId) -> Flow<Value> {
        if let Some(known) = &self.globals[id.index()] {
            return Ok(known.clone());
        }
        let global = &self.view.globals[id.index()];
        let value = self.constant(&global.value, &global.ty)?;
        Ok(self.globals[id.index()].insert(value).clone())
    }

    /// Ends the current path, which is certain to fail.
    pub(super) fn fail(&mut self, kind: FailureKind) -> Stop {
        self.bounds.failures +=
            usize::from(!matches!(kind, FailureKind::Assertion(_) | FailureKind::Fail(_)));
        let never = self.emit().bool(false);
        self.emit().assert(never, kind);
        Stop::Left
    }

    pub(super) fn require(&mut self, condition: &Value, kind: FailureKind) -> Flow {
        match *condition {
            Value::Bool(true) => Ok(()),
            Value::Secret(condition) => {
                // Each assertion keeps a copy of its message.
                if let FailureKind::Assertion(Some(message)) = &kind {
                    self.budget.other_nodes += 1 + message.len() / 64;
                }
                self.emit().assert(condition, kind);
                Ok(())
            }
            _ => Err(self.fail(kind)),
        }
    }

    fn computed(&mut self, outcome: Outcome, ty: Scalar) -> Flow<Value> {
        outcome.map(|word| Value::known(word, ty)).map_err(|kind| self.fail(kind))
    }

    fn unary(&mut self, op: UnaryOp, operand: &Value) -> Flow<Value> {
        if let Some((word, ty)) = operand.word() {
            return self.computed(arith::unary(op, ty, word), ty);
        }
        if let ty @ (Scalar::Wide(_) | Scalar::Mod(_)) = self.type_of(operand) {
            return self.wide(ty, &[operand], |nodes| circuit::Op::Unary(op, nodes[0]));
        }
        let operand = self.node(operand);
        let node = self.emit().unary(op, operand);
        Ok(self.lift(node))
    }

    pub(super) fn not(&mut self, operand: &Value) -> Flow<Value> {
        self.unary(UnaryOp::Not, operand)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: &Value, right: &Value) -> Flow<Value> {
        if let (Some((left, ty)), Some((right, _))) = (left.word(), right.word()) {
            // An inversion takes as long as this many steps.
            self.spend(if (op, ty) == (BinaryOp::Div, Scalar::Field) { 100 } else { 0 })?;
            return self.computed(arith::binary(op, ty, left, right), ty);
        }
        if let ty @ (Scalar::Wide(_) | Scalar::Mod(_)) = self.type_of(left) {
            return self
                .wide(ty.result_of(op), &[left, right], |nodes| circuit::Op::Binary(op, nodes[0], nodes[1]));
        }
        let (left, right) = (self.node(left), self.node(right));
        let node = self.emit().binary(op, left, right);
        Ok(self.lift(node))
    }

    pub(super) fn cast(&mut self, operand: &Value, to: Scalar) -> Flow<Value> {
        if to.is_big() || self.type_of(operand).is_big() {
            return self.wide(to, &[operand], |nodes| circuit::Op::Cast(nodes[0]));
        }
        if let Some((word, _)) = operand.word() {
            return self.computed(arith::cast(word, to), to);
        }
        let operand = self.node(operand);
        let node = self.emit().cast(operand, to);
        Ok(self.lift(node))
    }

    fn poseidon(&mut self, inputs: &[Value]) -> Flow<Value> {
        let known = inputs.iter().filter(|input| input.word().is_some()).count();
        self.spend(if known == inputs.len() { 100 * known } else { known })?;
        let nodes = self.nodes(inputs);
        // In a branch the call stays general, so that the optimiser can merge it with the other arm's.
        let general = known < inputs.len() && self.scope.path != PathId::ALWAYS;
        self.emit();
        let hash = self.with_templates(|library, builder| {
            if !general {
                return library.poseidon(builder, &nodes);
            }
            let template = library.poseidon_template(nodes.len(), builder.origin);
            builder.call(template, library.graph(template), &nodes)[0]
        })?;
        Ok(self.lift(hash))
    }

    fn split_bits(&mut self, operand: &Value, count: usize) -> Flow<Value> {
        self.reserve(count)?;
        let bits: Vec<Value> = match operand.word() {
            Some((word, _)) => {
                let bits = arith::to_bits(word.to_field(), count).map_err(|kind| self.fail(kind))?;
                bits.into_iter().map(Value::Bool).collect()
            }
            None => {
                let operand = self.node(operand);
                let nodes = self.emit().to_bits(operand, count.min(arith::FIELD_BITS) as u32);
                let low = nodes.into_iter().map(|bit| self.lift(bit));
                low.chain(std::iter::repeat(Value::Bool(false))).take(count).collect()
            }
        };
        Ok(Array::of(&bits))
    }

    fn pack_bits(&mut self, bits: &Array) -> Flow<Value> {
        self.reserve(bits.len)?;
        let known: Option<Vec<bool>> = bits.iter().map(|bit| Some(bit.word()?.0.is_true())).collect();
        if let Some(known) = known {
            return self.computed(arith::from_bits(&known).map(Word::Field), Scalar::Field);
        }
        let bits = self.nodes(bits.iter());
        let node = self.emit().add(circuit::Op::FromBits(bits.into()), Scalar::Field);
        Ok(self.lift(node))
    }

    fn descend(&mut self, path: &str, site: &str, iterations: &[Value]) -> Flow<Value> {
        self.spend(4 + path.len() / 16)?;
        let mut longer = if path.is_empty() { site.to_owned() } else { format!("{path}.{site}") };
        for iteration in iterations {
            let Value::Int(_, count) = iteration else {
                return Err(self.refuse("the iteration that makes a witness must be known at compile time"));
            };
            write!(longer, "[{count}]").expect("writing to a string cannot fail");
        }
        Ok(Value::Text(Rc::new(longer)))
    }
}

fn nothing((): ()) -> Value {
    Value::Absent
}
