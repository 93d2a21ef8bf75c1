//! Moves of wide and modular numbers, whose limbs change together.

use std::collections::HashSet;

use num_bigint::{BigInt, BigUint};
use zksc_base::{BinaryOp, Field};
use zksc_ir::arith::Word;
use zksc_ir::circuit::{NodeId, Op, Scalar, Value};

use crate::search::NEARBY;
use crate::trial::{Move, Trial};

fn number(trial: &Trial<'_>, id: NodeId) -> BigInt {
    trial.value(id).to_integer()
}

fn unsigned(value: &BigInt, ty: Scalar) -> Option<BigUint> {
    value.to_biguint().filter(|value| *value <= ty.highest())
}

pub fn word(value: &BigInt, ty: Scalar) -> Option<Word> {
    let size = Field::from(unsigned(&value.magnitude().clone().into(), Scalar::Field)?);
    Word::from_field(if *value < BigInt::ZERO { -size } else { size }, ty)
}

/// What each operand of a `Concat` must be.
fn pieces(trial: &Trial<'_>, parts: &[NodeId], mut whole: BigInt) -> Vec<(NodeId, BigInt)> {
    let piece = |&part: &NodeId| {
        let ty = trial.graph()[part].ty;
        let low = &whole & BigInt::from(ty.highest());
        whole >>= ty.bits();
        (part, low)
    };
    parts.iter().map(piece).collect()
}

/// The move that gives a node this value, if it is only scalars that are cast and joined.
pub fn assign(trial: &Trial<'_>, id: NodeId, value: &BigInt) -> Option<Move> {
    let node = &trial.graph()[id];
    unsigned(value, node.ty)?;
    match node.op {
        _ if number(trial, id) == *value => Some(vec![]),
        Op::Param(scalar) => Some(vec![(scalar as usize, word(value, node.ty)?)]),
        Op::Cast(operand) => assign(trial, operand, value),
        Op::Concat(ref parts) => {
            let moves = pieces(trial, parts, value.clone()).into_iter();
            Some(moves.map(|(part, value)| assign(trial, part, &value)).collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}

/// The number that a node's results are reduced by, unless that is a power of two.
fn modulus(trial: &Trial<'_>, id: NodeId) -> Option<BigInt> {
    let node = &trial.graph()[id];
    match (&node.op, node.ty) {
        (_, Scalar::Mod(modulus)) => Some(modulus.value().clone().into()),
        (&(Op::MulMod([_, _, n]) | Op::InvMod(_, n) | Op::Binary(BinaryOp::Rem, _, n)), _) => {
            Some(number(trial, n)).filter(|n| *n > BigInt::ZERO)
        }
        _ => None,
    }
}

/// Values to try for the number that a scalar is a limb of, if it is one. Only its lowest limb has any.
pub fn openings(trial: &Trial<'_>, scalar: usize) -> Option<Vec<Move>> {
    let graph = trial.graph();
    // The unroller builds an input at once, so each step of that is the first use of the one before.
    let next = |id: &NodeId| {
        let user = *trial.users[id.index()].first()?;
        let is_step = matches!(graph[user].op, Op::Cast(_) | Op::Concat(_)) && graph[user].ty.is_big();
        (is_step && graph[user].origin == graph[*id].origin).then_some(user)
    };
    let steps: Vec<_> = std::iter::successors(next(&trial.parameters[scalar]), next).collect();
    let whole = *steps.last()?;
    if steps.windows(2).any(|pair| graph[pair[1]].op.operands()[0] != pair[0]) {
        return Some(vec![]);
    }
    let (honest, highest) = (number(trial, whole), BigInt::from(graph[whole].ty.highest()));
    let mut values = vec![&honest + 1, &honest - 1];
    for modulus in moduli(trial, whole) {
        values.extend([&modulus - &honest, &honest + &modulus, &honest - &modulus]);
    }
    let flips = (0..highest.bits()).step_by(64).chain([highest.bits() - 1]);
    values.extend([0.into(), 1.into(), highest, &honest * 2, &honest / 2]);
    values.extend(flips.map(|bit| &honest ^ BigInt::from(1) << bit));
    let mut seen = HashSet::from([honest]);
    values.retain(|value| seen.insert(value.clone()));
    Some(values.iter().filter_map(|value| assign(trial, whole, value)).collect())
}

/// The moduli of the first few operations that a number reaches.
fn moduli(trial: &Trial<'_>, start: NodeId) -> Vec<BigInt> {
    let mut reached = vec![start];
    for next in 0..NEARBY {
        let Some(&id) = reached.get(next) else { break };
        reached.extend(trial.users[id.index()].iter().take(NEARBY));
    }
    trial.charge(reached.len() as u64);
    reached.into_iter().filter_map(|id| modulus(trial, id)).collect()
}

/// Values for the operands of a wide operation, each of which would bring it to the target or nearer.
pub fn undo(trial: &Trial<'_>, id: NodeId, target: &BigInt) -> Vec<(NodeId, BigInt)> {
    let (graph, node) = (trial.graph(), &trial.graph()[id]);
    let operands = match node.op {
        _ if number(trial, id) == *target => return vec![],
        Op::Concat(ref parts) => return pieces(trial, parts, target.clone()),
        Op::Cast(operand) => return vec![(operand, target.clone())],
        Op::Slice(whole, from) => {
            return vec![(whole, number(trial, whole) + ((target - number(trial, id)) << from))];
        }
        Op::Lookup(index, table) => {
            let options = graph.cells(table);
            let chosen = usize::try_from(number(trial, index)).ok().and_then(|index| options.get(index));
            return chosen.map(|&chosen| (chosen, target.clone())).into_iter().collect();
        }
        Op::Select(condition, then, otherwise) => {
            return vec![(if trial.word(condition).is_true() { then } else { otherwise }, target.clone())];
        }
        ref op => op.operands(),
    };
    let solve = |(position, &operand): (usize, &NodeId)| {
        let other = number(trial, operands[usize::from(position == 0).min(operands.len() - 1)]);
        let works = |guess: &BigInt| {
            trial.charge(trial.cost(node));
            let Some(guess) = unsigned(guess, graph[operand].ty) else { return false };
            let known =
                |id| Some(if id == operand { Value::Big(guess.clone()) } else { trial.value(id).clone() });
            matches!(graph.compute_wide(&node.op, node.ty, known), Some(Ok(value)) if value.to_integer() == *target)
        };
        Some((operand, guesses(trial, id, number(trial, operand), other, target).into_iter().find(works)?))
    };
    operands
        .iter()
        .enumerate()
        .filter(|(_, operand)| trial.movable[operand.index()])
        .filter_map(solve)
        .collect()
}

/// Values for an operand that undo one operator or another. The caller keeps the one that works.
fn guesses(trial: &Trial<'_>, id: NodeId, own: BigInt, other: BigInt, target: &BigInt) -> Vec<BigInt> {
    let (result, ty) = (number(trial, id), trial.graph()[id].ty);
    let mut guesses =
        vec![other.clone(), &other + 1, &other - 1, target - &other, target + &other, &other - target];
    guesses.extend([target * &other, &own - &result + target, &own ^ &result ^ target, -target, !target]);
    guesses.extend(target.checked_div(&other).into_iter().chain(other.checked_div(target)));
    let Some(modulus) = modulus(trial, id).or_else(|| ty.is_big().then(|| BigInt::from(ty.highest()) + 1))
    else {
        return guesses;
    };
    trial.charge(16 * modulus.bits());
    guesses.extend(other.modinv(&modulus).map(|inverse| target * inverse));
    guesses.extend(target.modinv(&modulus).into_iter().flat_map(|inverse| [&other * &inverse, inverse]));
    let reduced: Vec<_> = guesses.iter().map(|guess| (guess % &modulus + &modulus) % &modulus).collect();
    [guesses, reduced].concat()
}
