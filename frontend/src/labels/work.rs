//! The checks that only the compute side makes, as `native` finds them, for the audit and for `--emit=statement`.

use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{FailureKind, PredicateId, Span};

use super::sight::Sight;
use crate::tree::{FunctionId, Program};

/// A way in which a block can fail on the compute side alone.
#[derive(Clone, Debug)]
pub struct NativeCheck {
    pub predicate: PredicateId,
    pub kind: FailureKind,
    /// Where a run reports the failure.
    pub span: Span,
    /// The same, or the call that leads there from the block or from a dual function.
    pub site: Span,
    /// False if the prove side could have made the check, and inference has moved it off that side.
    pub marked: bool,
}

/// What the compute side alone does in each body, with the functions that it calls for that.
#[derive(Clone, Debug, Default)]
pub struct NativeWork {
    pub(super) summaries: Vec<Summary>,
    pub(super) blocks: Vec<(PredicateId, usize)>,
    pub(super) duals: FxHashMap<FunctionId, usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Summary {
    pub result: Sight,
    /// Each with whether it is marked.
    pub checks: Vec<(Span, FailureKind, bool)>,
    pub calls: Vec<(Span, usize, bool)>,
    pub duals: Vec<FunctionId>,
}

impl NativeWork {
    /// A check that is not marked, in this summary or behind calls that are not. `seen` keeps those that have none.
    pub(super) fn lost(&self, summary: usize, seen: &mut FxHashSet<usize>) -> Option<(Span, FailureKind)> {
        let (mut pending, mut visited) = (vec![summary], vec![]);
        while let Some(index) = pending.pop() {
            if !seen.insert(index) {
                continue;
            }
            visited.push(index);
            let Summary { checks, calls, .. } = &self.summaries[index];
            if let Some((span, kind, _)) = checks.iter().find(|check| !check.2) {
                visited.iter().for_each(|index| _ = seen.remove(index));
                return Some((*span, kind.clone()));
            }
            pending.extend(calls.iter().rev().filter(|call| !call.2).map(|call| call.1));
        }
        None
    }
}

/// Every such check of every block, in the order of the source. One that is reached by several sites is listed for each.
pub fn native_checks(program: &Program) -> Vec<NativeCheck> {
    let work = &program.native_work;
    let mut all = vec![];
    for &(predicate, block) in &work.blocks {
        let (mut bodies, mut seen) = (vec![block], FxHashSet::default());
        while let Some(body) = bodies.pop() {
            let body = &work.summaries[body];
            bodies.extend(body.duals.iter().filter(|dual| seen.insert(**dual)).map(|dual| work.duals[dual]));
            let mut add = |site, (span, kind, marked): &(Span, FailureKind, bool), outer: bool| {
                all.push(NativeCheck {
                    predicate,
                    kind: kind.clone(),
                    span: *span,
                    site,
                    marked: *marked || outer,
                });
            };
            body.checks.iter().for_each(|check| add(check.0, check, false));
            for &(site, callee, marked) in &body.calls {
                let (mut pending, mut seen) = (vec![(callee, marked)], FxHashSet::default());
                while let Some((callee, marked)) = pending.pop() {
                    if seen.insert((callee, marked)) {
                        let callee = &work.summaries[callee];
                        callee.checks.iter().for_each(|check| add(site, check, marked));
                        pending.extend(callee.calls.iter().map(|call| (call.1, marked || call.2)));
                    }
                }
            }
        }
    }
    all.sort_by_key(|check| (check.predicate, check.site, check.span, check.marked));
    all.dedup_by(|a, b| (a.predicate, a.site, a.span, &a.kind) == (b.predicate, b.site, b.span, &b.kind));
    all
}
