//! Solves an equality for one scalar, where its sides are polynomials of low degree in it.

use std::collections::{HashMap, HashSet};

use ark_ff::{AdditiveGroup, Field as _, Zero};
use zksc_base::{BinaryOp, Field, UnaryOp};
use zksc_ir::arith::Word;
use zksc_ir::circuit::{NodeId, Op};

use super::trial::{Move, Trial};

/// Coefficients, from the constant up to the cube.
type Cubic = [Field; 4];

const MAX_UNKNOWNS: usize = 12;

/// Other values of `scalar` that make the sides equal, all else staying as it is.
pub fn solve(trial: &Trial<'_>, left: NodeId, right: NodeId, scalar: usize) -> Vec<Move> {
    let mut expander = Expander { trial, scalar, known: HashMap::new() };
    let Some((left, right)) = expander.expand(left).zip(expander.expand(right)) else { return vec![] };
    let (current, ty) = (trial.inputs[scalar].to_field(), trial.graph().params[scalar]);
    let shifts = nonzero_roots(std::array::from_fn(|power| left[power] - right[power]));
    shifts
        .into_iter()
        .filter_map(|shift| Some(vec![(scalar, Word::from_field(current + shift, ty)?)]))
        .collect()
}

/// As [`solve`], for each of the first few scalars that the sides are polynomials in.
pub fn solve_for_each(trial: &Trial<'_>, left: NodeId, right: NodeId) -> Vec<Move> {
    let (mut pending, mut seen, mut scalars) = (vec![left, right], HashSet::new(), Vec::new());
    while let Some(id) = pending.pop().filter(|_| scalars.len() < MAX_UNKNOWNS) {
        if trial.movable[id.index()] && seen.insert(id) {
            trial.charge(1);
            match trial.graph()[id].op {
                Op::Param(scalar) => scalars.push(scalar as usize),
                Op::Part(..) | Op::Lookup(..) => {}
                ref op => pending.extend(op.operands()),
            }
        }
    }
    scalars.into_iter().flat_map(|scalar| solve(trial, left, right, scalar)).collect()
}

/// Writes nodes as polynomials in how far one scalar is from its current value.
struct Expander<'a> {
    trial: &'a Trial<'a>,
    scalar: usize,
    known: HashMap<NodeId, Option<Cubic>>,
}

impl Expander<'_> {
    fn expand(&mut self, id: NodeId) -> Option<Cubic> {
        if let Some(known) = self.known.get(&id) {
            return *known;
        }
        self.trial.charge(16);
        let expanded = self.first_time(id);
        self.known.insert(id, expanded);
        expanded
    }

    /// Whatever is not ring arithmetic is taken to keep its value.
    fn first_time(&mut self, id: NodeId) -> Option<Cubic> {
        let trial = self.trial;
        let line = |slope| Some([trial.word(id).to_field(), slope, Field::ZERO, Field::ZERO]);
        match trial.graph()[id].op {
            _ if !trial.movable[id.index()] => line(Field::ZERO),
            Op::Param(scalar) => line(Field::from(scalar as usize == self.scalar)),
            Op::Cast(operand) | Op::Below(operand, _) if !trial.graph()[operand].ty.is_big() => {
                self.expand(operand)
            }
            Op::Unary(UnaryOp::Neg, operand) => Some(self.expand(operand)?.map(|coefficient| -coefficient)),
            Op::Select(condition, then, otherwise) => {
                self.expand(if trial.word(condition).is_true() { then } else { otherwise })
            }
            Op::Binary(op @ (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul), left, right) => {
                let (left, right) = (self.expand(left)?, self.expand(right)?);
                match op {
                    BinaryOp::Add => Some(std::array::from_fn(|power| left[power] + right[power])),
                    BinaryOp::Sub => Some(std::array::from_fn(|power| left[power] - right[power])),
                    _ => product(left, right),
                }
            }
            _ => line(Field::ZERO),
        }
    }
}

fn product(left: Cubic, right: Cubic) -> Option<Cubic> {
    let mut product = [Field::ZERO; 4];
    for (i, a) in left.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
        for (j, b) in right.iter().enumerate().filter(|(_, b)| !b.is_zero()) {
            *product.get_mut(i + j)? += a * b;
        }
    }
    Some(product)
}

/// A cubic is solved only when zero is one of its roots, which is so of an equality that already holds.
fn nonzero_roots(polynomial: Cubic) -> Vec<Field> {
    let Some(lowest) = polynomial.iter().position(|coefficient| !coefficient.is_zero()) else {
        return vec![];
    };
    let highest = polynomial.iter().rposition(|coefficient| !coefficient.is_zero()).unwrap_or(lowest);
    match polynomial[lowest..=highest] {
        [c, b] => vec![-c / b],
        [c, b, a] => {
            let root = (b.square() - (a * c).double().double()).sqrt();
            root.into_iter().flat_map(|root| [root, -root]).map(|root| (root - b) / a.double()).collect()
        }
        _ => vec![],
    }
}
