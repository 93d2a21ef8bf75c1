//! The one instance of Nova that we use: BN254 and Grumpkin, compressed by Spartan with an inner-product argument.

use ark_ff::PrimeField as _;
use ff::PrimeField;
use nova_snark::nova;
use nova_snark::provider::{Bn256EngineIPA, GrumpkinEngine};
use nova_snark::spartan::snark::RelaxedR1CSSNARK;
use nova_snark::traits::Engine;
use zksc_r1cs::Field;

use crate::Error;
use crate::inner_product::InnerProduct;
use crate::step::Step;

pub type Primary = Bn256EngineIPA;
type Secondary = GrumpkinEngine;
type Spartan<E> = RelaxedR1CSSNARK<E, InnerProduct<E>>;

/// Nova's own type for [`Field`].
pub type Scalar = <Primary as Engine>::Scalar;
pub type PublicParams = nova::PublicParams<Primary, Secondary, Step>;
pub type Accumulator = nova::RecursiveSNARK<Primary, Secondary, Step>;
pub type Snark = nova::CompressedSNARK<Primary, Secondary, Step, Spartan<Primary>, Spartan<Secondary>>;
pub type ProverKey = nova::ProverKey<Primary, Secondary, Step, Spartan<Primary>, Spartan<Secondary>>;
pub type VerifierKey = nova::VerifierKey<Primary, Secondary, Step, Spartan<Primary>, Spartan<Secondary>>;

pub fn to_scalar(value: Field) -> Scalar {
    Scalar::from_raw(value.into_bigint().0)
}

pub fn to_field(value: Scalar) -> Field {
    Field::from_le_bytes_mod_order(value.to_repr().as_ref())
}

/// Nova's field arithmetic on x86-64 is assembly with no fallback, so this comes before any of it.
pub fn check_processor() -> Result<(), Error> {
    #[cfg(target_arch = "x86_64")]
    check_features(is_x86_feature_detected!("adx"), is_x86_feature_detected!("bmi2"))?;
    Ok(())
}

/// Whether an x86-64 processor with these extensions can fold.
pub fn check_features(adx: bool, bmi2: bool) -> Result<(), Error> {
    match (adx, bmi2) {
        (true, true) => Ok(()),
        (false, true) => Err(Error::Processor("adx")),
        (true, false) => Err(Error::Processor("bmi2")),
        (false, false) => Err(Error::Processor("adx and bmi2")),
    }
}
