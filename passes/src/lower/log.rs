//! `log`, which leaves nothing on the prove side.

use zksc_base::{Label, Type, Value, show};
use zksc_frontend::tree::Expr;
use zksc_ir::Site;
use zksc_ir::view::{End, OpKind, ValueId, ValueInfo};

use super::Lowering;

impl Lowering<'_, '_> {
    pub(super) fn log(&mut self, args: &[Expr], site: Site) {
        if site.label.covers(Label::C) {
            let texts: Vec<_> = args.iter().map(|arg| self.attempt(arg)).collect();
            self.effect(OpKind::Log, &texts, Site { label: Label::C, ..site });
        }
    }

    fn attempt(&mut self, arg: &Expr) -> ValueId {
        let site = Site { label: Label::C, span: arg.span };
        self.builder.open(&[], site.span);
        let text = if arg.label.covers(Label::C) {
            let mut arg = arg.clone();
            move_to_compute(&mut arg);
            let value = self.value(&arg);
            self.emit(OpKind::Describe, &[value], &Type::String, site)
        } else {
            self.constant(Value::String(show::PROVE_SIDE_ONLY.into()), &Type::String, site)
        };
        let body = (self.builder.close(), End::Yield(vec![text]));
        let result = ValueInfo { ty: Type::String, label: Label::C };
        self.builder.structured(&OpKind::Attempt, &[], &[result], vec![body], site)[0]
    }
}

fn move_to_compute(expr: &mut Expr) {
    expr.label = Label::C;
    expr.operands_mut().into_iter().for_each(move_to_compute);
}
