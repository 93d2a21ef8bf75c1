//! Shows that the checks can fail: each test damages projections as a faulty pass would, and expects to be caught.

use zksc::pipeline::Projection;
use zksc_base::BinaryOp;
use zksc_ir::view::{Block, End, Op, OpKind, ValueId, View};

use crate::{compare, generate, on_threads};

/// A fault has to show within fewer programs than the usual batch.
const PROGRAMS: u64 = crate::DEFAULT_PROGRAMS / 3;

fn assert_caught(plant: impl Fn(&mut Projection) + Sync, symptom: &str) {
    on_threads(1, || {
        let caught = (0..PROGRAMS).any(|seed| {
            let source = generate::program(seed);
            compare::check(&source, seed, &plant).is_err_and(|found| found.what.starts_with(symptom))
                && compare::check(&source, seed, &|_| {}).is_ok()
        });
        assert!(caught, "none of {PROGRAMS} programs showed {symptom:?}");
    });
}

/// Removes the first operation of each function that `doomed` picks. It is told whether a result is used.
fn drop_one(view: &mut View, doomed: fn(&Op, bool) -> bool) {
    fn drop_from(block: &mut Block, doomed: &impl Fn(&Op) -> bool) -> bool {
        if let Some(position) = block.ops.iter().position(doomed) {
            block.ops.remove(position);
            return true;
        }
        block.ops.iter_mut().flat_map(|op| &mut op.regions).any(|region| drop_from(region, doomed))
    }
    for function in &mut view.functions {
        let used = uses(&function.body);
        drop_from(&mut function.body, &|op| {
            doomed(op, op.results.iter().any(|result| used.contains(result)))
        });
    }
}

fn uses(block: &Block) -> Vec<ValueId> {
    let mut used = match &block.end {
        End::Yield(values) | End::Break { values, .. } => values.clone(),
        End::Condition(condition, values) => [&[*condition], &values[..]].concat(),
        End::Return(value) => value.iter().copied().collect(),
        End::Unreachable => vec![],
    };
    for op in &block.ops {
        used.extend(&op.operands);
        used.extend(op.regions.iter().flat_map(uses));
    }
    used
}

#[test]
fn an_assertion_left_out_of_the_circuit_is_caught() {
    assert_caught(
        |projection| drop_one(&mut projection.prove, |op, _| matches!(op.kind, OpKind::Assert(_))),
        "a prove-side failure against",
    );
}

#[test]
fn a_store_left_out_of_the_circuit_is_caught() {
    assert_caught(
        |projection| drop_one(&mut projection.prove, |op, _| op.kind == OpKind::Store),
        "success against a prove-side failure",
    );
}

#[test]
fn a_store_left_out_of_the_native_code_is_caught() {
    assert_caught(
        |projection| drop_one(&mut projection.compute, |op, _| op.kind == OpKind::Store),
        "trace differs",
    );
}

/// No honest run shows this when the compute side has the same check, since that side fails first.
#[test]
fn a_check_left_out_of_the_circuit_because_its_result_is_unused_is_caught() {
    fn unused_check(op: &Op, used: bool) -> bool {
        use BinaryOp::{Add, Div, Mul, Rem, Sub};
        !used
            && matches!(
                op.kind,
                OpKind::Binary(Add | Sub | Mul | Div | Rem) | OpKind::Cast | OpKind::CheckIndex(_)
            )
    }
    assert_caught(
        |projection| drop_one(&mut projection.prove, unused_check),
        "a false statement is accepted",
    );
}
