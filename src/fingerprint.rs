//! A digest of a predicate's source.

pub fn fingerprint(_source: &crate::pipeline::Source<'_>, _predicate: zksc_base::PredicateId) -> String {
    todo!()
}
