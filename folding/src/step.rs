//! The step circuit: pop the digests that one relation assumes, check that relation, and push the digest it proves.
//!
//! Every relation of the family is present, with its selector bit in place of the constant one, so that zeros satisfy
//! those that are not selected. Other values may satisfy them too, and so each digest is multiplied by its selector.

use std::sync::Arc;

use ark_ff::{One, Zero};
use ff::Field as _;
use nova_snark::frontend::num::{AllocatedNum, Num};
use nova_snark::frontend::{ConstraintSystem, LinearCombination, SynthesisError};
use nova_snark::traits::circuit::StepCircuit;
use zksc_r1cs::{Field, Matrix};

use crate::family::{Family, Relation};
use crate::nova::{Scalar, to_scalar};
use crate::stack;

/// All that a prover chooses in a step.
#[derive(Clone, Debug)]
pub struct Advice {
    /// One for the relation that is proven, and zero for each of the others.
    pub selectors: Vec<Field>,
    /// Each relation's wires. Missing ones are zero.
    pub witnesses: Vec<Vec<Field>>,
    /// For each slot after the first, one if it changes places with the first. This lets any operand lie at the
    /// bottom of the stack, where the longest history has to be if it is to be extended and not replayed.
    pub swaps: Vec<Field>,
    /// The stack once each slot has been popped. The last slot is popped first.
    pub below: Vec<Field>,
}

impl Advice {
    /// An honest prover's choices. `bottom` is the slot whose digest lies deepest, and the others follow in the order of
    /// their slots after the swap. `stacks` holds the stack at each depth from one, and is taken through
    /// the step.
    pub fn honest(
        family: &Family,
        relation: usize,
        witness: Vec<Field>,
        bottom: usize,
        stacks: &mut Vec<Field>,
    ) -> Self {
        let mut assumed = witness[2..=family.relations[relation].r1cs.public].to_vec();
        assumed.resize(family.slots(), Field::zero());
        if bottom > 0 {
            assumed.swap(0, bottom);
        }
        let top = |stacks: &[Field]| stacks.last().copied().unwrap_or(stack::EMPTY);
        let mut below = vec![stack::EMPTY; assumed.len()];
        for (below, digest) in below.iter_mut().zip(&assumed).rev() {
            if !digest.is_zero() {
                stacks.pop();
            }
            *below = top(stacks);
        }
        stacks.push(stack::push(top(stacks), witness[1]));

        let mut selectors = vec![Field::zero(); family.relations.len()];
        let mut witnesses = vec![vec![]; family.relations.len()];
        (selectors[relation], witnesses[relation]) = (Field::one(), witness);
        let swaps = (1..assumed.len()).map(|slot| Field::from(slot == bottom)).collect();
        Self { selectors, witnesses, swaps, below }
    }
}

#[derive(Clone, Debug)]
pub struct Step {
    pub family: Family,
    /// Absent while only the constraints are wanted.
    pub advice: Option<Arc<Advice>>,
}

type Synthesis<T> = Result<T, SynthesisError>;

impl StepCircuit<Scalar> for Step {
    fn arity(&self) -> usize {
        1
    }

    fn synthesize<CS: ConstraintSystem<Scalar>>(
        &self,
        cs: &mut CS,
        state: &[AllocatedNum<Scalar>],
    ) -> Synthesis<Vec<AllocatedNum<Scalar>>> {
        let mut digests = self.select_relation(cs)?;
        let (proven, assumed) = digests.split_first_mut().expect("a relation has its own digest");
        self.choose_bottom(cs, assumed)?;
        let mut stack = Num::from(state[0].clone());
        for (slot, digest) in assumed.iter().enumerate().rev() {
            let below = self.advised(cs, |advice| advice.below[slot])?.into();
            constrain_pop(cs, &stack, digest, &below)?;
            stack = below;
        }
        Ok(vec![stack::constrain_push(cs, &stack, proven)?])
    }
}

impl Step {
    fn advised<CS: ConstraintSystem<Scalar>>(
        &self,
        cs: &mut CS,
        read: impl FnOnce(&Advice) -> Field,
    ) -> Synthesis<AllocatedNum<Scalar>> {
        allocate(cs, || self.advice.as_deref().map(read).map(to_scalar))
    }

    fn advised_bit<CS: ConstraintSystem<Scalar>>(
        &self,
        cs: &mut CS,
        read: impl FnOnce(&Advice) -> Field,
    ) -> Synthesis<AllocatedNum<Scalar>> {
        let bit = self.advised(cs, read)?;
        let wire = bit.get_variable();
        cs.enforce(|| "bit", |lc| lc + wire, |lc| lc + wire, |lc| lc + wire);
        Ok(bit)
    }

    /// Checks exactly one relation, and gives its public wires, padded with zeros.
    fn select_relation<CS: ConstraintSystem<Scalar>>(&self, cs: &mut CS) -> Synthesis<Vec<Num<Scalar>>> {
        let mut digests = vec![Num::zero(); 1 + self.family.slots()];
        let mut selected = LinearCombination::zero();
        for (index, relation) in self.family.relations.iter().enumerate() {
            let selector = self.advised_bit(cs, |advice| advice.selectors[index])?;
            selected = selected + selector.get_variable();
            let mut wires = vec![selector.clone()];
            for &wire in &relation.wires[1..] {
                let read = |advice: &Advice| advice.witnesses[index].get(wire as usize).copied();
                wires.push(self.advised(cs, |advice| read(advice).unwrap_or_default())?);
            }
            constrain_relation(cs, relation, &wires);
            for (digest, wire) in digests.iter_mut().zip(&wires[1..=relation.r1cs.public]) {
                *digest = multiply(cs, &selector, &wire.clone().into())?.add(digest);
            }
        }
        cs.enforce(|| "one relation", |_| selected, |lc| lc + CS::one(), |lc| lc + CS::one());
        Ok(digests)
    }

    /// Whatever bits the prover picks, the slots end up holding the same digests in some order.
    fn choose_bottom<CS: ConstraintSystem<Scalar>>(
        &self,
        cs: &mut CS,
        slots: &mut [Num<Scalar>],
    ) -> Synthesis<()> {
        for slot in 1..slots.len() {
            let swap = self.advised_bit(cs, |advice| advice.swaps[slot - 1])?;
            let change = multiply(cs, &swap, &subtract(&slots[slot], &slots[0]))?;
            slots[slot] = subtract(&slots[slot], &change);
            slots[0] = change.add(&slots[0]);
        }
        Ok(())
    }
}

/// `wires` has a variable for each of [`Relation::wires`].
fn constrain_relation<CS: ConstraintSystem<Scalar>>(
    cs: &mut CS,
    relation: &Relation,
    wires: &[AllocatedNum<Scalar>],
) {
    let r1cs = &relation.r1cs;
    let combine = |side: &Matrix, row: usize| {
        side.row(row).iter().fold(LinearCombination::zero(), |sum, term| {
            let wire = &wires[relation.wires.partition_point(|&wire| wire < term.wire)];
            sum + (to_scalar(r1cs.coefficients[term.coefficient as usize]), wire.get_variable())
        })
    };
    for row in 0..r1cs.constraints() {
        cs.enforce(|| "row", |_| combine(&r1cs.a, row), |_| combine(&r1cs.b, row), |_| combine(&r1cs.c, row));
    }
}

/// If `digest` is zero then `below` is `stack`. Otherwise `stack` is `below` with `digest` on top.
fn constrain_pop<CS: ConstraintSystem<Scalar>>(
    cs: &mut CS,
    stack: &Num<Scalar>,
    digest: &Num<Scalar>,
    below: &Num<Scalar>,
) -> Synthesis<()> {
    let mismatch = subtract(&stack::constrain_push(cs, below, digest)?.into(), stack);
    cs.enforce(|| "a digest is on top", |_| terms(digest), |_| terms(&mismatch), |zero| zero);

    let change = subtract(below, stack);
    let ratio =
        allocate(cs, || Some(change.get_value()? * digest.get_value()?.invert().unwrap_or(Scalar::ZERO)))?;
    cs.enforce(|| "zero pops nothing", |_| terms(digest), |lc| lc + ratio.get_variable(), |_| terms(&change));
    Ok(())
}

fn allocate<CS: ConstraintSystem<Scalar>>(
    cs: &mut CS,
    value: impl FnOnce() -> Option<Scalar>,
) -> Synthesis<AllocatedNum<Scalar>> {
    AllocatedNum::alloc(cs, || value().ok_or(SynthesisError::AssignmentMissing))
}

fn multiply<CS: ConstraintSystem<Scalar>>(
    cs: &mut CS,
    bit: &AllocatedNum<Scalar>,
    value: &Num<Scalar>,
) -> Synthesis<Num<Scalar>> {
    let product = allocate(cs, || Some(bit.get_value()? * value.get_value()?))?;
    cs.enforce(
        || "product",
        |lc| lc + bit.get_variable(),
        |_| terms(value),
        |lc| lc + product.get_variable(),
    );
    Ok(product.into())
}

fn subtract(left: &Num<Scalar>, right: &Num<Scalar>) -> Num<Scalar> {
    right.clone().scale(-Scalar::ONE).add(left)
}

fn terms(value: &Num<Scalar>) -> LinearCombination<Scalar> {
    value.lc(Scalar::ONE)
}
