//! The stack of proven digests, as one field element: a chain of Poseidon hashes that starts from zero.

use std::sync::LazyLock;

use nova_snark::frontend::gadgets::poseidon::{
    Elt, IOPattern, PoseidonConstants, Simplex, Sponge, SpongeAPI, SpongeCircuit, SpongeOp, SpongeTrait,
    Strength,
};
use nova_snark::frontend::num::{AllocatedNum, Num};
use nova_snark::frontend::{ConstraintSystem, SynthesisError};
use typenum::U2;
use zksc_r1cs::Field;

use crate::nova::{Scalar, to_field, to_scalar};

pub const EMPTY: Field = <Field as ark_ff::AdditiveGroup>::ZERO;

static CONSTANTS: LazyLock<PoseidonConstants<Scalar, U2>> =
    LazyLock::new(|| Sponge::<Scalar, U2>::api_constants(Strength::Standard));

fn pattern() -> IOPattern {
    IOPattern(vec![SpongeOp::Absorb(2), SpongeOp::Squeeze(1)])
}

pub fn push(stack: Field, digest: Field) -> Field {
    let mut sponge = Sponge::new_with_constants(&CONSTANTS, Simplex);
    sponge.start(pattern(), None, &mut ());
    SpongeAPI::absorb(&mut sponge, 2, &[to_scalar(stack), to_scalar(digest)], &mut ());
    to_field(SpongeAPI::squeeze(&mut sponge, 1, &mut ())[0])
}

/// [`push`], as constraints.
pub(crate) fn constrain_push<CS: ConstraintSystem<Scalar>>(
    cs: &mut CS,
    stack: &Num<Scalar>,
    digest: &Num<Scalar>,
) -> Result<AllocatedNum<Scalar>, SynthesisError> {
    let mut cs = cs.namespace(|| "push");
    let hash = {
        let mut sponge = SpongeCircuit::new_with_constants(&CONSTANTS, Simplex);
        sponge.start(pattern(), None, &mut cs);
        SpongeAPI::absorb(&mut sponge, 2, &[Elt::Num(stack.clone()), Elt::Num(digest.clone())], &mut cs);
        SpongeAPI::squeeze(&mut sponge, 1, &mut cs)
    };
    hash[0].ensure_allocated(&mut cs)
}
