//! Proof blocks, witnesses and call paths.

use std::sync::Arc;

use zksc_base::{Label, Type, Value};
use zksc_frontend::tree::{Expr, LocalId, ProofBlock};
use zksc_ir::Site;
use zksc_ir::view::{End, OpKind, ValueId, ValueInfo};

use super::{CallPath, Lowering, site_of};

impl Lowering<'_, '_> {
    /// The results of a `Proof` are the outer variables that its body assigns, and then the proof.
    pub(super) fn proof(&mut self, block: &ProofBlock, expr: &Expr) -> ValueId {
        let (id, site) = (block.predicate, Site { label: Label::C, span: expr.span });
        let given: Vec<_> =
            block.inputs.iter().map(|input| Some(self.capture(input.value.as_ref()?))).collect();

        let (mark, outer_path) = (self.variables.mark(), self.path.replace(CallPath::default()));
        self.builder.open(&[], site.span);
        self.effect(OpKind::Begin(id), &[], site);
        let mut inputs = vec![];
        for (index, input) in self.program.schema.predicate(id).inputs.iter().enumerate() {
            let site = Site { label: Label::CP, span: input.span };
            inputs.push(match given[index] {
                Some(value) => self.emit(OpKind::Bind(index), &[value], &input.ty, site),
                None => {
                    self.emit(OpKind::Declare(id, index), &[], &Type::Ref(Arc::new(input.ty.clone())), site)
                }
            });
            self.variables.set(block.inputs[index].local.into(), inputs[index]);
        }
        self.statements(&block.body).expect("no exit leaves a proof");
        let proof = self.emit(OpKind::Prove(id), &inputs, &expr.ty, site);
        self.path = outer_path;

        let (carried, mut values): (Vec<_>, Vec<_>) = self.variables.undo(mark).into_iter().unzip();
        let mut infos = self.variables.infos(&carried);
        infos.push(ValueInfo { ty: expr.ty.clone(), label: Label::C });
        values.push(proof);
        let body = (self.builder.close(), End::Yield(values));
        let results = self.builder.structured(&OpKind::Proof(id), &[], &infos, vec![body], site);
        self.variables.set_all(&carried, &results);
        results[carried.len()]
    }

    pub(super) fn witness(&mut self, local: LocalId, name: &str, free: bool, value: &Expr) {
        let declared = &self.function.locals[local.index()];
        let site = Site { label: Label::CP, span: declared.span };
        let value = self.capture(value);
        let path = self.descend(name, site);
        let input = self.emit(OpKind::Witness { free }, &[path, value], &declared.ty, site);
        self.variables.set(local.into(), input);
    }

    /// An input keeps the value that it was given, though the variable that gave it may change.
    fn capture(&mut self, value: &Expr) -> ValueId {
        let held = self.held(value);
        self.snapshot(held, site_of(value))
    }

    /// The path to the call or witness `name`, in the current iteration of each enclosing loop.
    pub(super) fn descend(&mut self, name: &str, site: Site) -> ValueId {
        let path = self.path.as_ref().expect("only proofs and dual functions have witnesses");
        let (prefix, mut operands) = (path.prefix, self.variables.get_all(&path.counters));
        operands.insert(
            0,
            prefix.unwrap_or_else(|| self.constant(Value::String(String::new()), &Type::String, site)),
        );
        self.emit(OpKind::Descend(name.into()), &operands, &Type::String, site)
    }
}
