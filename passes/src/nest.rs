//! Finds which predicates each one verifies on its prove side. Under pairing recursion their keys are built into its
//! circuit, so they must be made first, and there can be no cycle.
//!
//! ```text
//! prove leaf ...                                               depth 0
//! prove wrapped ... { assert verify pf proves leaf ...; }      depth 1, inner: [leaf]
//! ```

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use zksc_base::{Diagnostic, PredicateId, Schema, Span};
use zksc_ir::view::{FunctionId, FunctionKind, OpKind, View};

/// By predicate: those that it verifies, each with the places where it does.
pub struct Nesting(Vec<BTreeMap<PredicateId, Vec<Span>>>);

pub fn nest(prove: &View) -> Nesting {
    let mut inner = vec![BTreeMap::<_, Vec<_>>::new(); prove.schema.predicates.len()];
    for (index, function) in prove.functions.iter().enumerate() {
        let FunctionKind::Predicate(outer) = function.kind else { continue };
        let (mut seen, mut pending) = (FxHashSet::default(), vec![FunctionId::new(index)]);
        while let Some(next) = pending.pop() {
            prove.functions[next.index()].body.walk(&mut |op| match op.kind {
                OpKind::Verify(id) => inner[outer.index()].entry(id).or_default().push(op.span),
                OpKind::Call(callee) if seen.insert(callee) => pending.push(callee),
                OpKind::Dispatch(method) => {
                    pending.extend(
                        prove.methods[method.index()].targets.iter().filter(|&&target| seen.insert(target)),
                    );
                }
                _ => {}
            });
        }
    }
    Nesting(inner)
}

impl Nesting {
    pub fn inner(&self, outer: PredicateId) -> impl Iterator<Item = (PredicateId, Span)> {
        self.0[outer.index()].iter().map(|(&id, spans)| (id, spans[0]))
    }

    /// Every `verify` that its prove side can reach.
    pub fn places(&self, outer: PredicateId) -> impl Iterator<Item = Span> {
        self.0[outer.index()].values().flatten().copied()
    }

    /// Whether some predicate verifies it.
    pub fn is_inner(&self, id: PredicateId) -> bool {
        self.0.iter().any(|inner| inner.contains_key(&id))
    }

    /// The predicates by depth, so that each verifies only those of earlier layers.
    pub fn layers(&self, schema: &Schema) -> Result<Vec<Vec<PredicateId>>, Diagnostic> {
        let (mut layers, mut waiting) = (vec![], schema.predicate_ids().collect::<Vec<_>>());
        let mut placed = vec![false; waiting.len()];
        while let Some(&first) = waiting.first() {
            let is_ready = |id: &mut PredicateId| self.inner(*id).all(|(inner, _)| placed[inner.index()]);
            let layer: Vec<_> = waiting.extract_if(.., is_ready).collect();
            if layer.is_empty() {
                return Err(self.cycle(schema, first, &placed));
            }
            layer.iter().for_each(|id| placed[id.index()] = true);
            layers.push(layer);
        }
        Ok(layers)
    }

    /// Every predicate that is not placed verifies another such, so following them comes round.
    fn cycle(&self, schema: &Schema, mut id: PredicateId, placed: &[bool]) -> Diagnostic {
        let mut path: Vec<(PredicateId, Span)> = vec![];
        while path.iter().all(|step| step.0 != id) {
            let (next, span) =
                self.inner(id).find(|(inner, _)| !placed[inner.index()]).expect("it is waiting");
            path.push((std::mem::replace(&mut id, next), span));
        }
        let cycle: Vec<_> = path.into_iter().skip_while(|step| step.0 != id).collect();
        let names: Vec<_> = cycle.iter().map(|step| format!("`{}`", schema.predicate(step.0).name)).collect();
        let through = if let [_, others @ .., last] = &names[..] {
            format!(
                ", through {}{last}",
                others.iter().map(|name| format!("{name} and ")).collect::<String>()
            )
        } else {
            String::new()
        };
        Diagnostic::error(format!("{} verifies its own proofs{through}", names[0]))
            .at(cycle[0].1, "")
            .note("a pairing check has the inner key built in, and a circuit cannot hold its own key")
            .help("use `--recursion=fold`, which is the default")
    }
}
