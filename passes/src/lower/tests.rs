use std::collections::BTreeSet;

use zksc_base::{Failure, SourceMap, Value};
use zksc_frontend::{Evaluator, analyse, tree};
use zksc_ir::view::{Dialect, OpKind};

struct NoConstants;

impl Evaluator for NoConstants {
    fn evaluate(&self, _: &tree::Program, _: tree::FunctionId) -> Result<Value, Failure> {
        unreachable!("the program has no constants")
    }
}

#[test]
fn spans_survive_lowering_and_projection_to_the_byte() {
    let text =
        "void main(int x) { /* é𝔽 */ print(x + x * x);\n\tprove p with pub (x) { assert x\n - x == x; }; }";
    let mut sources = SourceMap::default();
    sources.add("other.zks", "");
    let file = sources.add("a \"b\".zks", text);
    let program = analyse(&mut sources, file, &NoConstants).unwrap();
    let module = crate::project::project(super::lower(&program, &sources)).unwrap();

    let arithmetic = |dialect| {
        let mut found = BTreeSet::new();
        module.read(dialect).unwrap().functions[0].body.walk(&mut |op| {
            assert_eq!(op.span.file, file);
            found.extend(matches!(op.kind, OpKind::Binary(_)).then(|| &text[op.span.range()]));
        });
        found
    };
    assert_eq!(arithmetic(Dialect::Compute), BTreeSet::from(["x * x", "x + x * x"]));
    assert_eq!(arithmetic(Dialect::Prove), BTreeSet::from(["x\n - x", "x\n - x == x"]));
    let (before, after) =
        (&program.schema.predicates[0], &module.read(Dialect::Prove).unwrap().schema.predicates[0]);
    assert_eq!((before.span, before.inputs[0].span), (after.span, after.inputs[0].span));
}
