//! Varies every input, to find some that the circuit accepts while the block fails in a check that left the proof.

use zksc_base::host::ProofRequest;
use zksc_base::{Diagnostic, Failure, FailureKind, Field, Value, layout};
use zksc_frontend::NativeCheck;
use zksc_reference::Rehearse;

use crate::auditor::Auditor;
use crate::report::Found;
use crate::search::Search;
use crate::subject::{Subject, changed};

/// The request that has these scalars, with the proofs of the `honest` one.
fn request_of(subject: &Subject<'_>, honest: &ProofRequest, mut scalars: &[Field]) -> Option<ProofRequest> {
    let values = honest.inputs.iter().chain(honest.witnesses.iter().map(|(_, value)| value));
    let proofs: Vec<_> = values.flat_map(Value::proofs).collect();
    let proof_of = |digest| {
        let proof = proofs.iter().find(|proof| layout::digest(subject.schema(), proof) == digest)?;
        Some(Value::Proof((*proof).clone()))
    };
    let named = subject.circuit.inputs.iter().map(|input| {
        Some((input.name.clone(), layout::unflatten(subject.schema(), &input.ty, &mut scalars, &proof_of)?))
    });
    let mut inputs: Vec<_> = named.collect::<Option<_>>()?;
    let witnesses = inputs.split_off(honest.inputs.len());
    Some(ProofRequest {
        predicate: subject.id,
        inputs: inputs.into_iter().map(|(_, value)| value).collect(),
        witnesses,
    })
}

impl Auditor {
    /// Searches until the site of each of the `unmarked` checks has been seen to fail.
    pub fn find_dropped_checks(
        &mut self,
        subject: &Subject<'_>,
        mut unmarked: Vec<&NativeCheck>,
        rehearse: &mut Rehearse<'_>,
    ) -> Found {
        let mut found = Found::default();
        if unmarked.is_empty() {
            return found;
        }
        let is_limit = |failure: &Failure| matches!(failure.kind, FailureKind::Refused(_));
        let request = match rehearse(None) {
            Ok(request) => request,
            Err(failure) => return Found { cut_short: is_limit(&failure), ..found },
        };
        let honest = subject.constraints.scalars(&request);
        if !subject.accepts(&honest) {
            return found;
        }
        let movable = subject.movable(0..honest.len());
        let mut search = Search::new(subject.circuit, &honest, &movable);
        while let Some(other) = search.next(|_| !unmarked.is_empty()) {
            let Some(varied) = request_of(subject, &request, &other) else { continue };
            let Err(failure) = rehearse(Some(&varied)) else { continue };
            found.cut_short |= is_limit(&failure);
            // One function can be called both where the source says that it is native and where it does not.
            let is_reached = |check: &&NativeCheck| {
                check.span == failure.span
                    && (check.site == check.span || failure.calls.contains(&check.site))
            };
            let Some(site) = unmarked.iter().copied().find(is_reached).map(|check| check.site) else {
                continue;
            };
            if !subject.accepts(&other) {
                continue;
            }
            unmarked.retain(|check| check.site != site);
            found.scalars.extend(changed(&honest, &other));
            if self.shown_findings.add(subject.id, [site]) {
                let title = format!("`{}` accepts inputs on which its block fails", subject.circuit.name);
                let mut finding =
                    Diagnostic::error(title).at(failure.span, format!("only natively: {}", failure.kind));
                if site != failure.span {
                    finding = finding.also(site, "only the compute side makes this call");
                }
                let finding = subject.contrast(finding, &honest, &other).note(format!(
                    "in proof {} of this predicate, the other values satisfy all {} constraints",
                    self.ordinal(subject),
                    subject.constraints.r1cs().constraints()
                ));
                self.report.findings.push(
                    finding.help("assert what the check needs; if it is meant to be native, write `C`"),
                );
            }
        }
        found.cut_short |= search.ran_out();
        found
    }
}
