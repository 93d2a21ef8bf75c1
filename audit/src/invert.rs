//! Works backwards from a failing node to single moves that might mend it. They are guesses, which the search tries.

use std::collections::HashSet;

use num_bigint::BigInt;
use zksc_base::BinaryOp::{self, *};
use zksc_base::Field;
use zksc_ir::arith::{self, Word};
use zksc_ir::circuit::{NodeId, Op, Scalar, Value};

use super::trial::{Move, Trial};
use super::{roots, wide};

const MAX_MOVES: usize = 32;

pub fn repairs(trial: &Trial<'_>, failing: NodeId) -> Vec<Move> {
    let mut walk = Walk { trial, seen: HashSet::new(), moves: Vec::new() };
    let node = &trial.graph()[failing];
    if let Op::Assert(condition, _) = node.op {
        walk.want(condition, Word::Bool(true));
    }
    if let Some(guard) = node.guard {
        walk.want(guard, Word::Bool(false));
    }
    walk.moves
}

struct Walk<'a> {
    trial: &'a Trial<'a>,
    seen: HashSet<NodeId>,
    moves: Vec<Move>,
}

impl Walk<'_> {
    /// Collects moves that would give the node this value. A call, which is most often a hash, is a dead end.
    fn want(&mut self, id: NodeId, target: Word) {
        let (trial, graph) = (self.trial, self.trial.graph());
        if !trial.movable[id.index()] || trial.word(id) == target || self.moves.len() >= MAX_MOVES {
            return;
        }
        if let Op::Param(scalar) = graph[id].op {
            return self.moves.push(vec![(scalar as usize, target)]);
        }
        if graph.is_wide(&graph[id].op, graph[id].ty) {
            return self.want_number(id, Value::One(target).to_integer());
        }
        if !self.seen.insert(id) {
            return;
        }
        trial.charge(16);
        match graph[id].op {
            Op::Unary(op, operand) => self.want_any(operand, arith::unary(op, graph[id].ty, target).ok()),
            Op::Below(operand, _) if graph[operand].ty.is_big() => {
                self.want_number(operand, Value::One(target).to_integer())
            }
            Op::Cast(operand) | Op::Below(operand, _) => {
                self.want_any(operand, arith::cast(target, graph[operand].ty).ok())
            }
            Op::Binary(op, left, right) => self.binary(id, op, [left, right], target),
            Op::Select(condition, then, otherwise) => {
                let holds = trial.word(condition).is_true();
                let (taken, other) = if holds { (then, otherwise) } else { (otherwise, then) };
                self.want(taken, target);
                self.want_any(condition, (trial.word(other) == target).then_some(Word::Bool(!holds)));
            }
            Op::Lookup(index, table) => {
                let options = graph.cells(table);
                trial.charge(options.len() as u64 / 16);
                let position = options.iter().position(|&option| trial.word(option) == target);
                self.want_any(index, position.map(|position| Word::Int(position as i128)));
                let chosen = trial.word(index).to_int().and_then(|index| options.get(index as usize));
                chosen.into_iter().for_each(|&chosen| self.want(chosen, target));
            }
            Op::FromBits(ref bits) => {
                let wanted = arith::to_bits(target.to_field(), bits.len()).unwrap_or_default();
                bits.iter().zip(wanted).for_each(|(&bit, wanted)| self.want(bit, Word::Bool(wanted)));
            }
            Op::Part(whole, position) if let Op::ToBits(operand, _) = graph[whole].op => {
                let weight = ark_ff::Field::pow(&Field::from(2), [u64::from(position)]);
                let flipped =
                    trial.word(operand).to_field() + if target.is_true() { weight } else { -weight };
                self.want_any(operand, Word::from_field(flipped, graph[operand].ty));
            }
            _ => {}
        }
    }

    /// As [`want`](Self::want), for a node of any type.
    fn want_number(&mut self, id: NodeId, target: BigInt) {
        let (trial, node) = (self.trial, &self.trial.graph()[id]);
        if !trial.graph().is_wide(&node.op, node.ty) {
            return self.want_any(id, wide::word(&target, node.ty));
        }
        if !trial.movable[id.index()] || self.moves.len() >= MAX_MOVES {
            return;
        }
        if let Some(change) = wide::assign(trial, id, &target) {
            return self.moves.extend(Some(change).filter(|change| !change.is_empty()));
        }
        if self.seen.insert(id) {
            wide::undo(trial, id, &target)
                .into_iter()
                .for_each(|(operand, value)| self.want_number(operand, value));
        }
    }

    fn want_any(&mut self, id: NodeId, target: Option<Word>) {
        target.into_iter().for_each(|target| self.want(id, target));
    }

    fn binary(&mut self, id: NodeId, op: BinaryOp, [left, right]: [NodeId; 2], target: Word) {
        let (trial, ty) = (self.trial, self.trial.graph()[left].ty);
        let (a, b) = (trial.word(left), trial.word(right));
        if ty == Scalar::Bool && matches!(op, And | Or) {
            self.want(left, target);
            return self.want(right, target);
        }
        let gives = |a, b| arith::binary(op, ty, a, b) == Ok(target);
        let guesses = |operand: NodeId, own, other| {
            guesses(trial.graph()[operand].ty, own, other, trial.word(id), target)
        };
        self.want_any(left, guesses(left, a, b).into_iter().find(|&guess| gives(guess, b)));
        self.want_any(right, guesses(right, b, a).into_iter().find(|&guess| gives(a, guess)));
        // A scalar that occurs more than once cannot be reached by inverting one operation at a time.
        if op == Eq && target.is_true() {
            self.moves.extend(roots::solve_for_each(trial, left, right));
        }
    }
}

/// Values for an operand that undo one operator or another. The caller keeps the one that works.
fn guesses(ty: Scalar, own: Word, other: Word, result: Word, target: Word) -> Vec<Word> {
    let [own, other, result, target] = [own, other, result, target].map(Word::to_field);
    let one = Field::from(1);
    let by_field =
        [other, other + one, other - one, target - other, target + other, other - target, target * other];
    let quotients = [(target, other), (other, target)]
        .into_iter()
        .filter_map(|(above, below)| ark_ff::Field::inverse(&below).map(|inverse| above * inverse));
    let mut guesses: Vec<Word> = by_field
        .into_iter()
        .chain(quotients)
        .chain([own - result + target])
        .filter_map(|guess| Word::from_field(guess, ty))
        .collect();
    if let (Scalar::Int(_), [Some(own), Some(other), Some(result), Some(target)]) =
        (ty, [own, other, result, target].map(|value| Word::from_field(value, ty)))
    {
        let apply = |op, a, b| arith::binary(op, ty, a, b).ok();
        guesses.extend(
            [WrappingAdd, WrappingSub, Shl, Shr, Rotl, Rotr]
                .into_iter()
                .filter_map(|op| apply(op, target, other)),
        );
        guesses.extend(apply(WrappingSub, other, target));
        guesses.extend(apply(Xor, result, target).and_then(|difference| apply(Xor, own, difference)));
    }
    guesses
}
