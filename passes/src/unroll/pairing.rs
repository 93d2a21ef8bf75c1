//! `verify` as a pairing check, which `std/groth16.zks` makes.
//!
//! Two proofs of one claim have one digest, though one of them may be wrong. So here a proof is a *ticket*: its number
//! among the predicate's proof inputs and witnesses, from 1, or 0 for `null`. A ticket goes wherever a field can, and leads
//! to the digest and to the evidence, which is one more secret input.
//!
//! ```text
//! verify pf proves leaf using x     %claimed = eq digest(%pf), digest("leaf", %x)
//!                                   %l = add_term(first_term(IC[0]), IC[1], %x)
//!                                   accepts(%claimed, key, %l, %verify.pf.0)
//! ```

use std::collections::BTreeMap;
use std::rc::Rc;

use ark_ff::{AdditiveGroup, PrimeField};
use num_bigint::BigUint;
use zksc_base::recursion::{EVIDENCE_WIDTH, evidence_name};
use zksc_base::{BinaryOp, Field, PredicateId, Type};
use zksc_ir::circuit::{NodeId, Role};
use zksc_ir::view::{Function, FunctionId};

use super::array::Array;
use super::value::Value;
use super::{Flow, Unroller};

/// No program can give a function such a name.
const PREFIX: &str = "std.groth16.";

/// For each predicate that is verified, the coordinates of its key: those of α, β, γ and δ, and then those of each `IC`.
pub type InnerKeys = BTreeMap<PredicateId, Vec<BigUint>>;

/// How many of those come before the first `IC`.
const FIXED: usize = 14;

/// Whether unrolling may call it though no code does.
pub fn is_verifier(function: &Function) -> bool {
    function.name.starts_with(PREFIX)
}

/// A proof among the inputs and witnesses.
pub struct Ticket {
    digest: Value,
    /// The predicate that its type names.
    of: Option<PredicateId>,
    evidence_name: String,
    /// Declared when it is first needed.
    evidence: Option<Value>,
}

fn field(value: impl Into<Field>) -> Value {
    Value::Field(Rc::new(value.into()))
}

impl Unroller<'_> {
    /// The ticket of a proof in the input that is being declared.
    pub(super) fn issue_ticket(&mut self, digest: Value, of: Option<PredicateId>, ordinal: usize) -> Value {
        let input = &self.inputs.last().expect("an input is being declared").name;
        self.scope.tickets.push(Ticket {
            digest,
            of,
            evidence_name: evidence_name(input, ordinal),
            evidence: None,
        });
        field(self.scope.tickets.len() as u64)
    }

    /// What `read` gives for the proof that a ticket stands for, or `otherwise` for `null` and where it gives nothing.
    fn redeem(
        &mut self,
        ticket: &Value,
        otherwise: Value,
        read: impl Fn(&mut Self, usize) -> Flow<Option<Value>>,
    ) -> Flow<Value> {
        let mut candidates = match ticket {
            Value::Field(known) => {
                let number = known.into_bigint().0[0] as usize;
                number.saturating_sub(1)..number
            }
            _ => 0..self.scope.tickets.len(),
        };
        candidates.try_fold(otherwise, |rest, index| {
            self.spend(1)?;
            let is_it = self.binary(BinaryOp::Eq, ticket, &field(index as u64 + 1))?;
            match if is_it == Value::Bool(false) { None } else { read(self, index)? } {
                Some(value) => self.choose(&is_it, &value, &rest),
                None => Ok(rest),
            }
        })
    }

    pub(super) fn digest_of(&mut self, proof: &Value) -> Flow<Value> {
        if self.inner_keys.is_none() {
            return Ok(proof.clone());
        }
        self.redeem(proof, field(Field::ZERO), |this, index| {
            Ok(Some(this.scope.tickets[index].digest.clone()))
        })
    }

    fn evidence_of(&mut self, proof: &Value, predicate: PredicateId) -> Flow<Value> {
        self.redeem(proof, Array::repeat(&field(Field::ZERO), EVIDENCE_WIDTH), |this, index| {
            let Ticket { of, evidence_name, evidence, .. } = &this.scope.tickets[index];
            if of.is_some_and(|of| of != predicate) {
                return Ok(None);
            }
            if evidence.is_none() {
                let (name, ty) = (evidence_name.clone(), Type::array(Type::Field, EVIDENCE_WIDTH));
                this.scope.tickets[index].evidence =
                    Some(this.input(&name, &ty, Role::Witness { free: true })?.0);
            }
            Ok(this.scope.tickets[index].evidence.clone())
        })
    }

    /// Whether a proof that `has_claim` is also valid. `signals` are that claim's.
    pub(super) fn check_pairing(
        &mut self,
        key: &[BigUint],
        (proof, predicate): (&Value, PredicateId),
        has_claim: Value,
        signals: &[NodeId],
    ) -> Flow<Value> {
        if has_claim == Value::Bool(false) {
            return Ok(has_claim);
        }
        let [first_term, add_term, accepts] = ["first_term", "add_term", "accepts"].map(|name| {
            let is_it = |function: &Function| function.name.strip_prefix(PREFIX) == Some(name);
            FunctionId::new(
                self.view.functions.iter().position(is_it).expect("pairing recursion brings it in"),
            )
        });
        let (fixed, points) = key.split_at(FIXED);
        assert_eq!(points.len(), 2 * (1 + signals.len()), "the key is for this predicate");
        let point = self.coordinates(&points[..2], first_term, 0)?;
        let mut sum = self.call_for_value(first_term, vec![point])?;
        for (point, &signal) in points[2..].chunks(2).zip(signals) {
            let point = self.coordinates(point, add_term, 1)?;
            sum = self.call_for_value(add_term, vec![sum, point, self.lift(signal)])?;
        }
        let (fixed, evidence) = (self.coordinates(fixed, accepts, 1)?, self.evidence_of(proof, predicate)?);
        self.call_for_value(accepts, vec![has_claim, fixed, sum, evidence])
    }

    /// Numbers, as the array that a function takes for one of its parameters.
    fn coordinates(&mut self, numbers: &[BigUint], function: FunctionId, parameter: usize) -> Flow<Value> {
        let function = &self.view.functions[function.index()];
        let array = zksc_base::Value::Array(numbers.iter().cloned().map(zksc_base::Value::Big).collect());
        self.constant(&array, &function.values[function.body.params[parameter].index()].ty)
    }

    fn call_for_value(&mut self, function: FunctionId, arguments: Vec<Value>) -> Flow<Value> {
        Ok(self.call(function, arguments.into())?.remove(0))
    }
}
