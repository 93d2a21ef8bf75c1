//! Moves one computed scalar off its honest value, then mends whatever breaks by moving others.

use std::collections::HashSet;

use zksc_base::{BinaryOp, Field};
use zksc_ir::arith::Word;
use zksc_ir::circuit::{Circuit, Op, Scalar};

use super::trial::{Move, Trial};
use super::{invert, roots, wide};

/// Nodes visited for one proof: a few seconds.
const WORK: u64 = 100_000_000;

/// Moves tried to mend one first move.
const REPAIRS: usize = 600;

/// Equalities solved for a scalar's other roots, and other inputs whose values it borrows.
pub const NEARBY: usize = 16;

pub struct Search<'a> {
    trial: Trial<'a>,
    /// First moves that are still to be tried, the most promising last.
    openings: Vec<Move>,
    may_move: &'a [bool],
}

impl<'a> Search<'a> {
    pub fn new(circuit: &'a Circuit, honest: &[Field], may_move: &'a [bool]) -> Self {
        let trial = Trial::new(circuit, honest, may_move);
        let scalars =
            (0..honest.len()).filter(|&scalar| may_move[scalar]).take_while(|_| trial.work() < WORK / 2);
        // Every scalar gets its best opening before any gets its second, so that a budget that runs out is fair.
        let mut ranked: Vec<_> =
            scalars.flat_map(|scalar| openings(&trial, scalar).into_iter().enumerate()).collect();
        ranked.sort_by_key(|(rank, opening)| std::cmp::Reverse((*rank, opening[0].0)));
        Self { openings: ranked.into_iter().map(|(_, opening)| opening).collect(), trial, may_move }
    }

    /// The next assignment that the graph accepts, and that differs from the honest one at a `wanted` scalar.
    pub fn next(&mut self, wanted: impl Fn(usize) -> bool) -> Option<Vec<Field>> {
        while !self.ran_out() {
            let opening = self.openings.pop()?;
            if !opening.iter().any(|part| wanted(part.0)) || !self.may_make(&opening) {
                continue;
            }
            let mark = self.trial.apply(&opening);
            let found = self.mend(&opening, &mut Vec::new(), &mut { REPAIRS });
            let assignment = found.then(|| self.trial.inputs.iter().map(|word| word.to_field()).collect());
            self.trial.undo(mark);
            if found {
                return assignment;
            }
        }
        None
    }

    /// Whether the budget ended the search before every opening was tried.
    pub fn ran_out(&self) -> bool {
        self.trial.work() >= WORK
    }

    fn may_make(&self, change: &Move) -> bool {
        change.iter().all(|part| self.may_move[part.0])
    }

    /// Depth first, taking first the move that leaves the fewest failures. On success the moves stay made.
    ///
    /// `left` holds the values that scalars have been moved off on the way here, which they may not go back to.
    fn mend(&mut self, held: &Move, left: &mut Vec<(usize, Word)>, budget: &mut usize) -> bool {
        let Some(&failing) = self.trial.failing.first() else { return true };
        let mut moves: Vec<(usize, Move)> = Vec::new();
        for candidate in invert::repairs(&self.trial, failing) {
            let goes_back = candidate.iter().all(|part| left.contains(part));
            let fresh = !goes_back && moves.iter().all(|(_, known)| *known != candidate);
            let is_held = candidate.iter().any(|part| held.iter().any(|other| other.0 == part.0));
            if fresh && !is_held && self.may_make(&candidate) && *budget > 0 && !self.ran_out() {
                *budget -= 1;
                let mark = self.trial.apply(&candidate);
                if self.trial.failing.is_empty() {
                    return true;
                }
                moves.push((self.trial.failing.len(), candidate));
                self.trial.undo(mark);
            }
        }
        moves.sort_by_key(|(failures, _)| *failures);
        moves.into_iter().any(|(_, candidate)| {
            left.extend(candidate.iter().map(|&(scalar, _)| (scalar, self.trial.inputs[scalar])));
            let mark = self.trial.apply(&candidate);
            let mended = self.mend(held, left, budget);
            if !mended {
                self.trial.undo(mark);
            }
            left.truncate(left.len() - candidate.len());
            mended
        })
    }
}

/// Values to try for a scalar: its neighbours, its other solutions, edges, and other inputs' values.
fn openings(trial: &Trial<'_>, scalar: usize) -> Vec<Move> {
    if let Some(moves) = wide::openings(trial, scalar) {
        return moves;
    }
    let (honest, ty) = (trial.inputs[scalar].to_field(), trial.graph().params[scalar]);
    let number = |value: i128| Field::from(value);
    let mut values = vec![honest + number(1), honest - number(1)];
    values.extend(other_solutions(trial, scalar));
    values.extend([-honest, number(0), number(1)]);
    if let (Scalar::Int(int), Word::Int(value)) = (ty, trial.inputs[scalar]) {
        let flips = (1..int.bits)
            .filter(|bit| *bit < 4 || bit % 8 == 0 || *bit == int.bits - 1)
            .map(|bit| value ^ 1 << bit);
        values.extend(
            [value + 2, value - 2, value * 2, value / 2, int.highest(), int.lowest()]
                .into_iter()
                .chain(flips)
                .map(number),
        );
        let near = scalar.saturating_sub(NEARBY / 2)..trial.inputs.len().min(scalar + NEARBY / 2);
        values.extend(trial.inputs[near].iter().map(|word| word.to_field()));
    }
    let mut seen = HashSet::from([honest]);
    values
        .into_iter()
        .filter(|value| seen.insert(*value))
        .filter_map(|value| Some(vec![(scalar, Word::from_field(value, ty)?)]))
        .collect()
}

/// The other roots of the equalities that a scalar reaches, and the values one modulus away from it.
fn other_solutions(trial: &Trial<'_>, scalar: usize) -> Vec<Field> {
    let (mut pending, mut seen) = (vec![trial.parameters[scalar]], HashSet::new());
    let (mut equalities, mut moduli) = (Vec::new(), Vec::new());
    while let Some(id) = pending.pop().filter(|_| equalities.len() < NEARBY) {
        trial.charge(1);
        match trial.graph()[id].op {
            _ if !seen.insert(id) => {}
            _ if trial.graph()[id].ty.is_big() => {}
            Op::Binary(BinaryOp::Eq, left, right) => equalities.push((left, right)),
            Op::Binary(BinaryOp::Rem, _, modulus) if moduli.len() < NEARBY => {
                moduli.push(trial.word(modulus).to_field());
                pending.extend(&trial.users[id.index()]);
            }
            Op::Call(..) | Op::ToBits(..) => {}
            _ => pending.extend(&trial.users[id.index()]),
        }
    }
    let honest = trial.inputs[scalar].to_field();
    let roots = equalities.into_iter().flat_map(|(left, right)| roots::solve(trial, left, right, scalar));
    let congruent = moduli.into_iter().flat_map(|modulus| [honest + modulus, honest - modulus]);
    roots.flatten().map(|(_, word)| word.to_field()).chain(congruent).collect()
}
