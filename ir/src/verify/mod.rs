//! The rules that MLIR and IRDL cannot check, on a view. Each file relies on those that run before it.

mod agree;
mod labels;
mod structure;
mod types;

use zksc_base::schema::Predicate;
use zksc_base::{Diagnostic, IntType, Label, PredicateId, Span, Type};

use crate::view::{Dialect, Function, FunctionKind, Method, Op, OpKind, View};

type Checked = Result<(), Diagnostic>;

pub fn verify(view: &View) -> Checked {
    view.schema.predicates.iter().try_for_each(|predicate| check_inputs(view, predicate))?;
    view.functions.iter().try_for_each(|function| check_signature(view, function))?;
    view.methods.iter().try_for_each(|method| check_targets(view, method))?;
    for function in &view.functions {
        types::check(view, function)?;
        structure::check(view, function)?;
        if view.dialect == Dialect::Zk {
            labels::check(view, function)?;
        }
    }
    check_definitions(view)
}

fn require(holds: bool, span: Span, message: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(Diagnostic::error(message()).at(span, "")) }
}

/// An operation's name as the text has it, in backquotes.
fn name(view: &View, op: &Op) -> String {
    match crate::mlir::operation_name(&op.kind) {
        name if name.contains('.') => format!("`{name}`"),
        name => format!("`{}.{name}`", view.dialect.name()),
    }
}

fn param_types(function: &Function) -> Vec<&Type> {
    function.body.params.iter().map(|param| &function.values[param.index()].ty).collect()
}

fn is_bytes(ty: &Type, length: Option<usize>) -> bool {
    matches!(ty, Type::Array(byte, n) if **byte == Type::Int(IntType::U8) && length.is_none_or(|length| length == *n))
}

fn check_inputs(view: &View, predicate: &Predicate) -> Checked {
    for input in &predicate.inputs {
        require(!view.schema.is_context_aware(&input.ty), input.span, || {
            format!("the input `{}` is context-aware", input.name)
        })?;
    }
    require(
        predicate.inputs.is_sorted_by_key(|input| (!input.public, !input.computed)),
        predicate.span,
        || "public inputs must come before secret ones, and computed inputs first among each".into(),
    )
}

fn check_signature(view: &View, function: &Function) -> Checked {
    let params = param_types(function);
    let (holds, rule) = match function.kind {
        FunctionKind::Ordinary => return Ok(()),
        FunctionKind::Dual => (
            params.first() == Some(&&Type::String)
                && function.label == view.dialect.side().unwrap_or(Label::CP)
                && function.values[function.body.params[0].index()].label == function.label
                && !function.entry,
            "a dual function must be private and CP, and take its call path first",
        ),
        FunctionKind::Hash(_) => (
            matches!(params[..], [bytes] if is_bytes(bytes, None))
                && is_bytes(&function.result, Some(32))
                && view.dialect != Dialect::Compute,
            "a hash function must map bytes to 32 bytes, and has no place in `compute`",
        ),
        FunctionKind::Predicate(id) => (
            view.schema.predicate(id).inputs.iter().map(|input| &input.ty).eq(params)
                && function.result == Type::Void
                && view.dialect == Dialect::Prove,
            "a predicate's function must be in `prove`, take the predicate's inputs and give nothing",
        ),
    };
    require(holds, function.span, || rule.into())
}

fn check_targets(view: &View, method: &Method) -> Checked {
    let first = &view.functions[method.targets[0].index()];
    for (class, target) in view.schema.family(method.class).zip(&method.targets) {
        let target = &view.functions[target.index()];
        let params = param_types(target);
        let fits = matches!(params.first(), Some(Type::Class(this)) if view.schema.is_subclass(class, *this))
            && params[1..] == param_types(first)[1..]
            && (&target.result, target.label, target.kind)
                == (&first.result, first.label, FunctionKind::Ordinary);
        require(fits, target.span, || {
            format!(
                "`{}` cannot be `{}` for class `{}`",
                target.name,
                method.name,
                view.schema.class(class).name
            )
        })?;
    }
    Ok(())
}

/// Each predicate that is not imported has one body: a proof in `zk`, and a function in `prove`.
fn check_definitions(view: &View) -> Checked {
    if view.dialect == Dialect::Compute {
        return Ok(());
    }
    let mut counts = vec![0; view.schema.predicates.len()];
    let mut count = |id: PredicateId| counts[id.index()] += 1;
    for function in &view.functions {
        if let FunctionKind::Predicate(id) = function.kind {
            count(id);
        }
        function.body.walk(&mut |op| {
            if let OpKind::Proof(id) = op.kind {
                count(id);
            }
        });
    }
    view.schema.predicates.iter().zip(counts).try_for_each(|(predicate, count)| {
        let (wanted, words) = if predicate.imported { (0, "though it is imported") } else { (1, "not one") };
        require(count == wanted, predicate.span, || {
            format!("predicate `{}` has {count} bodies, {words}", predicate.name)
        })
    })
}
