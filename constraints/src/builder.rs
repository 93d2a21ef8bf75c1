//! The wires, constraints and witness instructions of the unit being built.

use ark_ff::Zero;
use rustc_hash::FxHashMap;
use zksc_base::Field;
use zksc_ir::circuit::OriginId;
use zksc_r1cs::{Matrix, Term};

use super::bits::Bits;
use super::facts::Facts;
use super::linear::{Coefficients, Lc, Wire};
use super::num::Shared;
use super::steps::Steps;
use super::sums::Sums;
use zksc_witness::program::{Arith, Constant, Instr, Kind, Lane, LimbOp, Reg, WordOp};

/// How the witness gets a wire's value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hint {
    /// The constant one, a parameter, or a wire that a callee exports.
    Given,
    Value(Reg),
    Inverse(Reg),
    Bit(Reg, u8),
    Lane([Reg; 2], Box<Lane>),
    /// Of a list that never changes.
    Entry(Reg, u32),
}

/// Row by row, `a * b = c`.
#[derive(Default)]
pub struct Rows {
    pub sides: [Matrix; 3],
    pub origins: Vec<OriginId>,
}

impl Rows {
    pub fn push(&mut self, coefficients: &mut Coefficients, sides: [&Lc; 3], origin: OriginId) {
        self.sides.iter_mut().zip(sides).for_each(|(matrix, lc)| coefficients.push_row(matrix, lc));
        self.origins.push(origin);
    }

    pub fn is_empty(&self) -> bool {
        self.origins.is_empty()
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }
}

/// A linear constraint: its terms add up to zero.
pub struct Equation {
    pub terms: Box<[Term]>,
    pub origin: OriginId,
    /// For the reduction of a wrapping sum, a number of bits that their sum stays within, zero or not.
    /// No interval rests on such an equation.
    pub bound: Option<usize>,
}

impl Equation {
    /// Its wires, other than the constant.
    pub fn wires(&self) -> impl Iterator<Item = Wire> {
        self.terms.iter().map(|term| term.wire).filter(|&wire| wire != 0)
    }
}

/// A witness function in the making, as yet without its stores.
#[derive(Default)]
pub struct Program {
    pub body: Vec<Instr>,
    pub kinds: Vec<Kind>,
    known: FxHashMap<Instr, Reg>,
    /// Each value as the other kind. Most have one, so this is kept apart from `known`, in less room.
    converted: FxHashMap<Reg, Reg>,
}

impl Program {
    pub fn push(&mut self, instr: Instr, kind: Kind) -> Reg {
        self.body.push(instr);
        self.kinds.push(kind);
        Reg(self.body.len() as u32 - 1)
    }

    /// For the instructions that gadgets ask for again and again.
    fn shared(&mut self, instr: Instr, kind: Kind) -> Reg {
        if let Some(&reg) = self.known.get(&instr) {
            return reg;
        }
        let reg = self.push(instr.clone(), kind);
        self.known.insert(instr, reg);
        reg
    }

    pub fn kind(&self, reg: Reg) -> Kind {
        self.kinds[reg.index()]
    }

    pub fn int(&mut self, value: i128) -> Reg {
        self.shared(Instr::Int(value), Kind::Int)
    }

    pub fn field(&mut self, value: Field) -> Reg {
        self.shared(Instr::Field(Constant(value).into()), Kind::Field)
    }

    pub fn convert(&mut self, reg: Reg, kind: Kind) -> Reg {
        match (&self.body[reg.index()], kind) {
            _ if self.kind(reg) == kind => reg,
            (&Instr::Int(value), _) => self.field(value.into()),
            (_, Kind::Limbs(_)) => unreachable!("a list is made with `Pack`"),
            _ => self.converted.get(&reg).copied().unwrap_or_else(|| {
                let other =
                    self.push(if kind == Kind::Int { Instr::ToInt(reg) } else { Instr::ToField(reg) }, kind);
                self.converted.insert(reg, other);
                other
            }),
        }
    }

    /// Without what only building needs.
    pub fn finished(self) -> Self {
        Self { body: self.body, kinds: self.kinds, ..Self::default() }
    }

    pub fn limbs(&mut self, op: LimbOp, operands: &[Reg]) -> Reg {
        let length = |reg: &Reg| if let Kind::Limbs(length) = self.kind(*reg) { length as usize } else { 1 };
        let length = op
            .length(&operands.iter().map(length).collect::<Vec<_>>())
            .expect("the lists suit the operation");
        self.shared(Instr::Limbs(op.into(), operands.into()), Kind::Limbs(length as u32))
    }

    /// A list of values of either kind.
    pub fn pack(&mut self, values: impl IntoIterator<Item = Reg>) -> Reg {
        let fields: Vec<_> = values.into_iter().map(|value| self.convert(value, Kind::Field)).collect();
        self.limbs(LimbOp::Pack, &fields)
    }

    pub fn constants(&mut self, values: impl IntoIterator<Item = Field>) -> Reg {
        self.limbs(LimbOp::Constants(values.into_iter().map(Constant).collect()), &[])
    }

    pub fn limb(&mut self, list: Reg, index: usize) -> Reg {
        self.shared(Instr::Limb(list, index as u32), Kind::Field)
    }

    /// A list of its own, which `put` may change. It may be of any length.
    pub fn list(&mut self, values: &[Reg]) -> Reg {
        let known: Vec<_> = values.iter().map(|&value| self.constant(value)).collect();
        let start = match known.iter().flatten().all(Field::is_zero) {
            true => Instr::Zeros(values.len() as u32),
            false => {
                let entries = known.iter().map(|value| Constant(value.unwrap_or_default()));
                Instr::Limbs(LimbOp::Constants(entries.collect()).into(), [].into())
            }
        };
        let list = self.push(start, Kind::Limbs(values.len() as u32));
        for (index, &value) in values.iter().enumerate().filter(|(index, _)| known[*index].is_none()) {
            let index = self.int(index as i128);
            self.put(list, index, value);
        }
        list
    }

    pub fn get(&mut self, list: Reg, index: Reg) -> Reg {
        self.push(Instr::Get(list, index), Kind::Field)
    }

    pub fn put(&mut self, list: Reg, index: Reg, value: Reg) {
        let value = self.convert(value, Kind::Field);
        self.push(Instr::Put(list, index, value), Kind::Int);
    }

    pub fn constant(&self, reg: Reg) -> Option<Field> {
        match self.body[reg.index()] {
            Instr::Int(value) => Some(value.into()),
            Instr::Field(ref value) => Some(value.0),
            _ => None,
        }
    }

    /// On two values of one kind.
    pub fn arith(&mut self, op: Arith, a: Reg, b: Reg) -> Reg {
        self.push(Instr::Arith(op, a, b), self.kind(a))
    }

    pub fn word(&mut self, op: WordOp, a: Reg, b: Reg) -> Reg {
        self.push(Instr::Word(op, a, b), Kind::Int)
    }

    /// The integer that holds a bit of a value of either kind, and the bit's position in it.
    pub fn locate(&mut self, value: Reg, position: usize) -> (Reg, u8) {
        match self.kind(value) {
            Kind::Int => (value, position as u8),
            _ => (self.shared(Instr::Half(value, position >= 128), Kind::Int), (position % 128) as u8),
        }
    }

    /// The bits must not straddle the two halves of a field.
    pub fn extract(&mut self, value: Reg, from: usize, bits: usize, signed: bool) -> Reg {
        let (value, from) = self.locate(value, from);
        self.push(Instr::Extract { value, from, bits: bits as u8, signed }, Kind::Int)
    }

    pub fn select(&mut self, condition: Reg, then: Reg, otherwise: Reg) -> Reg {
        let kind = if self.kind(then) == self.kind(otherwise) { self.kind(then) } else { Kind::Field };
        let (then, otherwise) = (self.convert(then, kind), self.convert(otherwise, kind));
        self.push(Instr::Select(condition, then, otherwise), kind)
    }
}

/// The gadgets are its methods, in a file for each family.
pub struct Builder<'a> {
    pub steps: Steps,
    pub coefficients: &'a mut Coefficients,
    /// What new constraints are attributed to.
    pub origin: OriginId,
    pub program: Program,
    pub hints: Vec<Hint>,
    pub rows: Rows,
    pub equations: Vec<Equation>,
    pub sums: Sums,
    pub shared: Shared,
    pub bits: Bits,
    pub facts: Facts,
    /// How many terms the products of wide numbers, and large tables, have put in `rows`.
    pub dense_terms: usize,
}

impl<'a> Builder<'a> {
    pub fn new(steps: Steps, coefficients: &'a mut Coefficients) -> Self {
        let (program, rows, equations, sums, shared, bits, facts) = Default::default();
        let (origin, hints) = (OriginId(0), vec![Hint::Given]);
        Self {
            steps,
            coefficients,
            origin,
            program,
            hints,
            rows,
            equations,
            sums,
            shared,
            bits,
            facts,
            dense_terms: 0,
        }
    }

    pub fn wire(&mut self, hint: Hint) -> Wire {
        self.hints.push(hint);
        self.hints.len() as Wire - 1
    }

    /// A wire that the witness sets to a value of either kind.
    pub fn wire_for(&mut self, value: Reg) -> Wire {
        let value = self.program.convert(value, Kind::Field);
        self.wire(Hint::Value(value))
    }

    /// `a * b = c`.
    pub fn constrain(&mut self, a: &Lc, b: &Lc, c: &Lc) {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => self.equate(c.plus(b, -factor)),
            (_, Some(factor)) => self.equate(c.plus(a, -factor)),
            _ => self.rows.push(self.coefficients, [a, b, c], self.origin),
        }
    }

    /// `lc = 0`.
    pub fn equate(&mut self, lc: Lc) {
        if !lc.terms().is_empty() {
            self.equations.push(Equation {
                terms: self.coefficients.pack(&lc),
                origin: self.origin,
                bound: None,
            });
        }
    }
}
