//! Runs a recipe one instruction at a time. Its machine code is tested against this.

use ark_ff::{AdditiveGroup, Field as _, PrimeField, Zero, batch_inversion};
use zksc_base::Field;

use crate::Recipe;
use crate::program::{Arith, Function, Instr, Kind, Reg, WordOp, int_of};

#[derive(Clone)]
enum Value {
    Int(i128),
    Field(Field),
    Limbs(Vec<Field>),
}

struct Frame<'a> {
    function: &'a Function,
    arguments: Vec<Value>,
    first_wire: usize,
    /// One for each instruction that has run.
    values: Vec<Value>,
    /// What its latest call gave.
    results: Vec<Value>,
}

impl Recipe {
    /// Every wire's value, from the circuit's flattened inputs. The recipe must be valid. It never fails: inputs that
    /// make the predicate false give a witness that breaks a constraint.
    pub fn run(&self, inputs: &[Field]) -> Vec<Field> {
        let main = self.main();
        assert_eq!(inputs.len(), main.params.len(), "one value for each input");
        let arguments = inputs.iter().zip(&main.params).map(|(input, kind)| match kind {
            Kind::Int => Value::Int(int_of(input)),
            Kind::Field | Kind::Limbs(_) => Value::Field(*input),
        });
        let (mut wires, mut inverted) = (vec![Field::ZERO; main.wires as usize], vec![]);
        // Calls may nest more deeply than the machine's stack would allow here.
        let mut frames = vec![Frame::new(main, arguments.collect(), 0)];
        while let Some(frame) = frames.last_mut() {
            let Some(instr) = frame.function.body.get(frame.values.len()) else {
                let results = frame.all(&frame.function.results);
                frames.pop();
                frames.last_mut().into_iter().for_each(|caller| caller.results.clone_from(&results));
                continue;
            };
            let value = if instr.is_effect() { Value::Int(0) } else { frame.evaluate(instr) };
            frame.values.push(value);
            frame.store(instr, &mut wires[frame.first_wire..]);
            match *instr {
                Instr::StoreInverse { wire, .. } => inverted.push(frame.first_wire + wire as usize),
                Instr::Put(list, index, value) => frame.put(list, index, value),
                Instr::Call { function, wire, ref arguments } => {
                    let (arguments, first_wire) = (frame.all(arguments), frame.first_wire + wire as usize);
                    frames.push(Frame::new(&self.functions[function as usize], arguments, first_wire));
                }
                _ => {}
            }
        }
        let mut inverses: Vec<_> = inverted.iter().map(|&wire| wires[wire]).collect();
        if !inverses.is_empty() {
            batch_inversion(&mut inverses);
        }
        inverted.into_iter().zip(inverses).for_each(|(wire, inverse)| wires[wire] = inverse);
        let kept = (0..wires.len()).filter(|wire| self.kept[wire / 64] >> (wire % 64) & 1 == 1);
        [Field::ONE].into_iter().chain(inputs.iter().copied()).chain(kept.map(|wire| wires[wire])).collect()
    }
}

impl<'a> Frame<'a> {
    fn new(function: &'a Function, arguments: Vec<Value>, first_wire: usize) -> Self {
        Self {
            function,
            arguments,
            first_wire,
            values: Vec::with_capacity(function.body.len()),
            results: vec![],
        }
    }

    fn all(&self, regs: &[Reg]) -> Vec<Value> {
        regs.iter().map(|reg| self.values[reg.index()].clone()).collect()
    }

    fn int(&self, reg: Reg) -> i128 {
        let Value::Int(value) = self.values[reg.index()] else { unreachable!("validation checks kinds") };
        value
    }

    fn field(&self, reg: Reg) -> Field {
        let Value::Field(value) = self.values[reg.index()] else { unreachable!("validation checks kinds") };
        value
    }

    fn limbs(&self, reg: Reg) -> &[Field] {
        match &self.values[reg.index()] {
            Value::Limbs(limbs) => limbs,
            Value::Field(value) => std::slice::from_ref(value),
            Value::Int(_) => unreachable!("validation checks kinds"),
        }
    }

    fn position(&self, reg: Reg) -> usize {
        usize::try_from(self.int(reg) as u64).unwrap_or(usize::MAX)
    }

    fn put(&mut self, list: Reg, index: Reg, value: Reg) {
        let (position, value) = (self.position(index), self.field(value));
        let Value::Limbs(entries) = &mut self.values[list.index()] else {
            unreachable!("validation checks kinds")
        };
        entries.get_mut(position).into_iter().for_each(|entry| *entry = value);
    }

    fn evaluate(&self, instr: &Instr) -> Value {
        let word = |reg| self.int(reg) as u64;
        match *instr {
            Instr::Param(index) => self.arguments[index as usize].clone(),
            Instr::Result(index) => self.results[index as usize].clone(),
            Instr::Int(value) => Value::Int(value),
            Instr::Field(ref constant) => Value::Field(constant.0),
            Instr::Arith(op, a, b) => match (op, self.values[a.index()].clone()) {
                (Arith::Add, Value::Int(a)) => Value::Int(a.wrapping_add(self.int(b))),
                (Arith::Sub, Value::Int(a)) => Value::Int(a.wrapping_sub(self.int(b))),
                (Arith::Mul, Value::Int(a)) => Value::Int(a.wrapping_mul(self.int(b))),
                (Arith::Add, Value::Field(a)) => Value::Field(a + self.field(b)),
                (Arith::Sub, Value::Field(a)) => Value::Field(a - self.field(b)),
                (Arith::Mul, Value::Field(a)) => Value::Field(a * self.field(b)),
                (_, Value::Limbs(_)) => unreachable!("validation checks kinds"),
            },
            Instr::Word(op, a, b) => Value::Int(word_op(op, word(a), word(b)).into()),
            Instr::Extract { value, from, bits, signed } => {
                let raised = self.int(value) << (128 - from - bits);
                Value::Int(if signed {
                    raised >> (128 - bits)
                } else {
                    (raised as u128 >> (128 - bits)) as i128
                })
            }
            Instr::IsZero(value) => Value::Int(match self.values[value.index()] {
                Value::Int(value) => (value == 0).into(),
                _ => self.field(value).is_zero().into(),
            }),
            Instr::Select(condition, a, b) => {
                self.values[if word(condition) != 0 { a } else { b }.index()].clone()
            }
            Instr::ToField(value) => Value::Field(self.int(value).into()),
            Instr::ToInt(value) => Value::Int(int_of(&self.field(value))),
            Instr::Half(value, upper) => {
                let limbs = &self.field(value).into_bigint().0[2 * usize::from(upper)..];
                Value::Int(i128::from(limbs[0]) | i128::from(limbs[1]) << 64)
            }
            Instr::Inverse(value) => Value::Field(self.field(value).inverse().unwrap_or(Field::ZERO)),
            Instr::Table(index, ref entries) => {
                Value::Field(entries.get(self.position(index)).map_or(Field::ZERO, |entry| entry.0))
            }
            Instr::Zeros(length) => Value::Limbs(vec![Field::ZERO; length as usize]),
            Instr::Get(list, index) => {
                Value::Field(self.limbs(list).get(self.position(index)).copied().unwrap_or(Field::ZERO))
            }
            Instr::Limbs(ref op, ref operands) => {
                Value::Limbs(op.apply(&operands.iter().map(|&reg| self.limbs(reg)).collect::<Vec<_>>()))
            }
            Instr::Limb(list, index) => Value::Field(self.limbs(list)[index as usize]),
            _ => unreachable!("the rest are effects"),
        }
    }

    fn store(&self, instr: &Instr, wires: &mut [Field]) {
        let Some((first, count)) = instr.stores() else { return };
        let wires = &mut wires[first as usize..][..count];
        let is_set = |reg, position: u8| self.int(reg) >> position & 1 == 1;
        match *instr {
            Instr::Store { value, .. } | Instr::StoreInverse { value, .. } => wires[0] = self.field(value),
            Instr::StoreBits { value, mask, .. } => {
                for (wire, position) in
                    wires.iter_mut().zip((0..128).filter(|position| mask >> position & 1 == 1))
                {
                    *wire = if is_set(value, position) { Field::ONE } else { Field::ZERO };
                }
            }
            Instr::StoreLanes { words, ref lanes, .. } => {
                for (wire, lane) in wires.iter_mut().zip(lanes) {
                    let sides = (0..2).filter(|&side| is_set(words[side], lane.positions[side]));
                    *wire = sides.map(|side| lane.weights[side].0).sum();
                }
            }
            Instr::StoreList { list, from, .. } => {
                wires.copy_from_slice(&self.limbs(list)[from as usize..][..count])
            }
            _ => unreachable!("nothing else stores"),
        }
    }
}

fn word_op(op: WordOp, a: u64, b: u64) -> u64 {
    match op {
        WordOp::And => a & b,
        WordOp::Or => a | b,
        WordOp::Xor => a ^ b,
        WordOp::Shl => a << (b % 64),
        WordOp::Shr => a >> (b % 64),
        WordOp::Div => a / b.max(1),
        WordOp::Rem => a % b.max(1),
    }
}
