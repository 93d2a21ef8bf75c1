//! A quicker prover for Nova's inner-product argument. The messages and the verifier are Nova's own.
//!
//! Nova halves the generators in every round, at two scalar multiplications a pair, and that is most of the time that
//! compressing takes. Here they stay as they are, and each round's commitments are one multi-scalar multiplication
//! over them, with the challenges so far worked into the scalars.

use std::marker::PhantomData;

use ff::Field;
use nova_snark::errors::NovaError;
use nova_snark::provider::ipa_pc::EvaluationEngine;
use nova_snark::spartan::polys::eq::EqPolynomial;
use nova_snark::traits::commitment::CommitmentEngineTrait;
use nova_snark::traits::evaluation::EvaluationEngineTrait;
use nova_snark::traits::{Engine, TranscriptEngineTrait, TranscriptReprTrait};
use rayon::prelude::*;

type Generators<E> = <<E as Engine>::CE as CommitmentEngineTrait<E>>::CommitmentKey;
type Commitment<E> = <<E as Engine>::CE as CommitmentEngineTrait<E>>::Commitment;

#[derive(Clone)]
pub struct InnerProduct<E>(PhantomData<E>);

/// The claim that a committed vector has a given product, as Nova's transcript takes it.
struct Claim<'a, E: Engine>(&'a Commitment<E>, &'a E::Scalar);

impl<E: Engine> TranscriptReprTrait<E::GE> for Claim<'_, E> {
    fn to_transcript_bytes(&self) -> Vec<u8> {
        [self.0.to_transcript_bytes(), self.1.to_transcript_bytes()].concat()
    }
}

impl<E: Engine> EvaluationEngineTrait<E> for InnerProduct<E>
where
    EvaluationEngine<E>: EvaluationEngineTrait<E>,
{
    /// The generator that the product is committed to.
    type ProverKey = Generators<E>;
    type VerifierKey = <EvaluationEngine<E> as EvaluationEngineTrait<E>>::VerifierKey;
    type EvaluationArgument = <EvaluationEngine<E> as EvaluationEngineTrait<E>>::EvaluationArgument;

    fn setup(generators: &Generators<E>) -> Result<(Self::ProverKey, Self::VerifierKey), NovaError> {
        Ok((E::CE::setup(b"ipa", 1)?, EvaluationEngine::<E>::setup(generators)?.1))
    }

    fn prove(
        generators: &Generators<E>,
        product_generator: &Generators<E>,
        transcript: &mut E::TE,
        commitment: &Commitment<E>,
        polynomial: &[E::Scalar],
        point: &[E::Scalar],
        value: &E::Scalar,
    ) -> Result<Self::EvaluationArgument, NovaError> {
        transcript.dom_sep(b"IPA");
        transcript.absorb(b"U", &Claim::<E>(commitment, value));
        let scale = transcript.squeeze(b"r")?;
        let commit = |(scalars, product): (Vec<E::Scalar>, E::Scalar)| {
            let unblinded = &E::Scalar::ZERO;
            E::CE::commit(generators, &scalars, unblinded)
                + E::CE::commit(product_generator, &[product * scale], unblinded)
        };

        let mut round = Round {
            a: polynomial.to_vec(),
            b: EqPolynomial::evals_from_points(point),
            weights: vec![E::Scalar::ONE],
        };
        let (mut lefts, mut rights) = (vec![], vec![]);
        while round.a.len() > 1 {
            let half = round.a.len() / 2;
            let (left, right) = rayon::join(|| commit(round.cross(0, half)), || commit(round.cross(half, 0)));
            transcript.absorb(b"L", &left);
            transcript.absorb(b"R", &right);
            round = round.halve(transcript.squeeze(b"r")?).ok_or(NovaError::InternalError)?;
            lefts.push(left);
            rights.push(right);
        }

        // The argument's fields are private, so it is built from its serialised form.
        let format = bincode::config::standard();
        let bytes = bincode::serde::encode_to_vec((lefts, rights, round.a[0]), format);
        let argument = bytes.ok().and_then(|bytes| bincode::serde::decode_from_slice(&bytes, format).ok());
        argument.map(|(argument, _)| argument).ok_or(NovaError::InternalError)
    }

    fn verify(
        key: &Self::VerifierKey,
        transcript: &mut E::TE,
        commitment: &Commitment<E>,
        point: &[E::Scalar],
        value: &E::Scalar,
        argument: &Self::EvaluationArgument,
    ) -> Result<(), NovaError> {
        EvaluationEngine::<E>::verify(key, transcript, commitment, point, value, argument)
    }
}

/// With n for the length of `a` and `b`, the round's generator i is the sum of `weights[k]` times generator k n + i.
struct Round<F> {
    a: Vec<F>,
    b: Vec<F>,
    weights: Vec<F>,
}

impl<F: Field> Round<F> {
    /// The half of `a` that starts at `from`, against the half of the generators and of `b` that starts at `to`: the
    /// scalars of the original generators, and the product with `b`.
    fn cross(&self, from: usize, to: usize) -> (Vec<F>, F) {
        let length = self.a.len();
        let a = &self.a[from..from + length / 2];
        let mut scalars = vec![F::ZERO; length * self.weights.len()];
        scalars.par_chunks_mut(length).zip(&self.weights).for_each(|(block, weight)| {
            block[to..].iter_mut().zip(a).for_each(|(scalar, a)| *scalar = *a * weight);
        });
        (scalars, a.iter().zip(&self.b[to..]).map(|(a, b)| *a * b).sum())
    }

    fn halve(&self, challenge: F) -> Option<Self> {
        let inverse = Option::<F>::from(challenge.invert())?;
        let mix = |values: &[F], low_weight: F, high_weight: F| {
            let (low, high) = values.split_at(values.len() / 2);
            low.iter().zip(high).map(|(low, high)| low_weight * low + high_weight * high).collect()
        };
        Some(Self {
            a: mix(&self.a, challenge, inverse),
            b: mix(&self.b, inverse, challenge),
            weights: self.weights.iter().flat_map(|weight| [inverse * weight, challenge * weight]).collect(),
        })
    }
}
