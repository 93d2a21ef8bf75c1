//! Has the compute side check the prove side's reads that the analysis could not settle.
//!
//! A circuit is given its inputs whole, so only the compute side knows what has been assigned so far:
//!
//! ```text
//! assert ys[j] == 2;    becomes    if (j >= 0 && j < N) ys[j];   // at C, and fails if it is unassigned
//!                                  assert ys[j] == 2;
//! ```
//!
//! Nothing else in such a probe can fail, so a failure on the prove side still waits for the block's end. A read whose
//! index or condition the compute side cannot repeat gets no probe, and is left to [`super::unwatched`].

use rustc_hash::FxHashSet;
use zksc_base::{BinaryOp, Label, Schema, Span, Type, UnaryOp, Value};

use crate::labels::always_fits;
use crate::tree::{Expr, ExprKind, Local, Place, Program, Root, Stmt, StmtKind};

/// `unsettled` holds the locations of the reads.
pub fn insert_probes(program: &mut Program, unsettled: &FxHashSet<Span>) {
    for function in &mut program.functions {
        Watcher { schema: &program.schema, locals: &function.locals, unsettled }.body(&mut function.body);
    }
}

/// Whether the statement is the assertion of a `<==`, which reads only what the `<-` before it has read or assigned.
pub fn is_tied(before: Option<&Stmt>, stmt: &Stmt) -> bool {
    before.is_some_and(|before| matches!(before.kind, StmtKind::Supply { .. }) && before.span == stmt.span)
}

struct Watcher<'a> {
    schema: &'a Schema,
    locals: &'a [Local],
    unsettled: &'a FxHashSet<Span>,
}

impl Watcher<'_> {
    /// The compute side runs `body` whenever the prove side does.
    fn body(&self, body: &mut Vec<Stmt>) {
        for mut stmt in std::mem::take(body) {
            stmt.expressions_mut().into_iter().for_each(|expr| self.enter_proofs(expr));
            if !matches!(stmt.kind, StmtKind::Loop { .. }) && !is_tied(body.last(), &stmt) {
                body.extend(stmt.expressions().into_iter().flat_map(|expr| self.probes(expr)));
            }
            if stmt.expressions().iter().all(|condition| condition.label.covers(Label::C)) {
                stmt.bodies_mut().into_iter().for_each(|inner| self.body(inner));
            }
            body.push(stmt);
        }
    }

    fn enter_proofs(&self, expr: &mut Expr) {
        expr.operands_mut().into_iter().for_each(|operand| self.enter_proofs(operand));
        if let ExprKind::Proof(block) = &mut expr.kind {
            self.body(&mut block.body);
        }
    }

    fn probes(&self, expr: &Expr) -> Vec<Stmt> {
        let (condition, arms) = match &expr.kind {
            ExprKind::And(a, b) => (a, [Some(b), None]),
            ExprKind::Or(a, b) => (a, [None, Some(b)]),
            ExprKind::Conditional(condition, then, otherwise) => (condition, [Some(then), Some(otherwise)]),
            _ => {
                let inner = expr.operands().into_iter().flat_map(|operand| self.probes(operand));
                let watched = expr.label == Label::P && self.unsettled.contains(&expr.span);
                return inner.chain(watched.then(|| self.repeated(expr, StmtKind::Expr)).flatten()).collect();
            }
        };
        let mut probes = self.probes(condition);
        let [then, otherwise] = arms.map(|arm| arm.map_or_else(Vec::new, |arm| self.probes(arm)));
        if !then.is_empty() || !otherwise.is_empty() {
            probes.extend(self.repeated(condition, |condition| StmtKind::If { condition, then, otherwise }));
        }
        probes
    }

    /// A statement on the compute side's copy of `expr`, which is skipped if an index in it is out of range.
    fn repeated(&self, expr: &Expr, kind: impl FnOnce(Expr) -> StmtKind) -> Option<Stmt> {
        let (mut copy, mut in_range) = (expr.clone(), Vec::new());
        self.move_to_compute(&mut copy, &mut in_range)?;
        let statement = |kind| Stmt { kind, label: Label::C, span: expr.span };
        Some(in_range.into_iter().rfold(statement(kind(copy)), |inner, condition| {
            statement(StmtKind::If { condition, then: vec![inner], otherwise: vec![] })
        }))
    }

    /// `None` if the compute side cannot see all of `expr`, or could fail in it.
    fn move_to_compute(&self, expr: &mut Expr, in_range: &mut Vec<Expr>) -> Option<()> {
        expr.label = Label::C;
        let is_wide_index = expr.saturated().is_some();
        let harmless = match &mut expr.kind {
            ExprKind::Call(..) => is_wide_index,
            ExprKind::Literal(_) | ExprKind::Unary(UnaryOp::Not, _) | ExprKind::Conditional(..) => true,
            ExprKind::And(..) | ExprKind::Or(..) => true,
            ExprKind::Read(place) => match place.root {
                Root::Local(local) => self.locals[local.index()].label == Label::CP,
                Root::Computed(_) | Root::Constant(_) | Root::Field(..) => true,
                Root::Temporary(_) | Root::Deref(_) | Root::Element(..) => false,
            },
            ExprKind::Cast(operand) => always_fits(self.schema, &operand.ty, &expr.ty),
            ExprKind::Binary(op, _, right) => make_total(op, right, &expr.ty),
            _ => false,
        };
        (harmless && !self.schema.is_context_aware(&expr.ty)).then_some(())?;
        let earlier = in_range.len();
        expr.operands_mut().into_iter().try_for_each(|operand| self.move_to_compute(operand, in_range))?;
        match &expr.kind {
            ExprKind::Read(place) => in_range.extend(range_checks(place)),
            // Range checks run first, so one must not read an input that these would have skipped.
            ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Conditional(..)
                if in_range[earlier..].iter().any(reads_input) =>
            {
                return None;
            }
            _ => {}
        }
        Some(())
    }
}

/// Whether the operation can no longer fail. Wrapping changes a result only where the prove side fails anyway.
fn make_total(op: &mut BinaryOp, right: &Expr, ty: &Type) -> bool {
    let (is_integer, bits) = (matches!(ty, Type::Int(_) | Type::Wide(_)), ty.unsigned_bits().unwrap_or(64));
    let literal = match &right.kind {
        ExprKind::Literal(Value::Int(value)) => *value,
        ExprKind::Literal(Value::Big(value)) => value.try_into().unwrap_or(i128::MAX),
        _ => -1,
    };
    match op {
        BinaryOp::Add if is_integer => *op = BinaryOp::WrappingAdd,
        BinaryOp::Sub if is_integer => *op = BinaryOp::WrappingSub,
        BinaryOp::Mul if is_integer => *op = BinaryOp::WrappingMul,
        BinaryOp::Div | BinaryOp::Rem => return literal > 0,
        BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Rotl | BinaryOp::Rotr => {
            return (0..bits as i128).contains(&literal);
        }
        _ => {}
    }
    true
}

fn reads_input(expr: &Expr) -> bool {
    expr.is_input_read() || expr.operands().into_iter().any(reads_input)
}

fn range_checks(place: &Place) -> impl Iterator<Item = Expr> {
    let arrays = std::iter::successors(Some(&place.root_ty), |ty| ty.element());
    place.indices.iter().zip(arrays).flat_map(|(index, array)| {
        let (Type::Int(int), Type::Array(_, length)) = (&index.ty, array) else { return vec![] };
        let compare = |(op, bound)| {
            let at_c = |kind, ty| Expr { kind, ty, label: Label::C, span: index.span };
            let bound = at_c(ExprKind::Literal(Value::Int(bound)), index.ty.clone());
            at_c(ExprKind::Binary(op, Box::new(index.clone()), Box::new(bound)), Type::Bool)
        };
        let bounds = [(BinaryOp::Ge, 0), (BinaryOp::Lt, *length as i128)];
        bounds.into_iter().filter(|(_, bound)| int.contains(*bound)).map(compare).collect()
    })
}
