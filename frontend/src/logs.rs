//! Keeps `log` from changing anything.
//!
//! The checker takes each one out of its function, so labels are inferred, and computed inputs followed, as if it had
//! never been written. Afterwards it goes back behind the statement that it followed, with labels of its own.

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;
use zksc_base::{Label, PredicateId, Span, Type};

use crate::annotations::Annotations;
use crate::errors::{Errors, error};
use crate::labels::{callee, feature};
use crate::tree::{Builtin, Expr, ExprKind, Program, Root, Stmt, StmtKind};
use crate::visit::{Node, Proofs, walk};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Anchor {
    /// The start of one of the bodies of a function, a proof or a statement.
    Start(Span, usize),
    After(Span, Discriminant<StmtKind>),
}

pub type Logs = FxHashMap<Anchor, Vec<Stmt>>;

/// Where a list of statements stands.
#[derive(Clone, Copy)]
struct Place {
    start: Anchor,
    proof: Option<PredicateId>,
    /// The sides that see every condition on the way there from the start of the function or the proof.
    sides: Option<Label>,
}

/// Visits the list, then those inside it.
fn each_list(body: &mut Vec<Stmt>, place: Place, visit: &mut impl FnMut(&mut Vec<Stmt>, Place)) {
    fn enter(expr: &mut Expr, visit: &mut impl FnMut(&mut Vec<Stmt>, Place)) {
        expr.operands_mut().into_iter().for_each(|operand| enter(operand, visit));
        if let ExprKind::Proof(block) = &mut expr.kind {
            let place = Place {
                start: Anchor::Start(block.span, 0),
                proof: Some(block.predicate),
                sides: Some(Label::CP),
            };
            each_list(&mut block.body, place, visit);
        }
    }
    visit(body, place);
    for stmt in body.iter_mut().filter(|stmt| !matches!(stmt.kind, StmtKind::Log(_))) {
        stmt.expressions_mut().into_iter().for_each(|expr| enter(expr, visit));
        let condition = stmt.expressions().first().map_or(Label::CP, |condition| condition.label);
        let (span, sides) = (stmt.span, place.sides.and_then(|sides| sides.meet(condition)));
        for (position, inner) in stmt.bodies_mut().into_iter().enumerate() {
            each_list(inner, Place { start: Anchor::Start(span, position), sides, ..place }, visit);
        }
    }
}

fn top(function: Span) -> Place {
    Place { start: Anchor::Start(function, 0), proof: None, sides: Some(Label::CP) }
}

fn after(stmt: &Stmt) -> Anchor {
    Anchor::After(stmt.span, discriminant(&stmt.kind))
}

/// `function` is the span of the function whose body this is.
pub fn take(body: &mut Vec<Stmt>, function: Span) -> Logs {
    let mut logs = Logs::default();
    each_list(body, top(function), &mut |list, place| {
        for stmt in std::mem::take(list) {
            match stmt.kind {
                StmtKind::Log(_) => {
                    logs.entry(list.last().map_or(place.start, after)).or_default().push(stmt)
                }
                _ => list.push(stmt),
            }
        }
    });
    logs
}

pub fn restore(program: &mut Program, annotations: &Annotations, errors: &mut Errors) {
    if annotations.functions.iter().all(|notes| notes.logs.is_empty()) {
        return;
    }
    let effects = effects(program);
    for (index, notes) in annotations.functions[..program.functions.len()].iter().enumerate() {
        let (mut logs, mut body) = (notes.logs.clone(), std::mem::take(&mut program.functions[index].body));
        let function = &program.functions[index];
        each_list(&mut body, top(function.span), &mut |list, place| {
            let uniform = match place.proof {
                Some(predicate) => annotations.wholly_prove.contains(&predicate).then_some(Label::P),
                None => (!function.dual).then_some(function.label),
            };
            let sides_of = |expr: &Expr| match (Node::Expr(expr).local_read(), callee(program, expr)) {
                (Some(local), _) => {
                    let own = uniform.unwrap_or(function.locals[local.index()].label);
                    own.meet(if notes.locals[local.index()].proof == place.proof {
                        Label::CP
                    } else {
                        Label::C
                    })
                }
                (_, Some(callee)) => Some(program.functions[callee.index()].label),
                _ if matches!(expr.kind, ExprKind::Literal(_)) => Some(Label::CP),
                _ => Some(feature(expr).map_or(Label::CP, |reason| reason.label)),
            };
            let mut put = |anchor, list: &mut Vec<Stmt>| {
                for mut log in logs.remove(&anchor).unwrap_or_default() {
                    for arg in log.expressions_mut() {
                        label_argument(arg, &sides_of, errors);
                        refuse_effects(program, &effects, arg, errors);
                    }
                    list.extend(uniform.or(place.sides).map(|label| Stmt { label, ..log }));
                }
            };
            let statements = std::mem::take(list);
            put(place.start, list);
            for stmt in statements {
                let anchor = after(&stmt);
                list.push(stmt);
                put(anchor, list);
            }
        });
        program.functions[index].body = body;
    }
}

fn label_argument(arg: &mut Expr, sides_of: &impl Fn(&Expr) -> Option<Label>, errors: &mut Errors) {
    let mut sides = Some(Label::CP);
    Node::Expr(arg).walk(Proofs::Skip, &mut |node| {
        if let Node::Expr(part) = node {
            sides = sides.zip(sides_of(part)).and_then(|(sides, own)| sides.meet(own));
        }
    });
    match sides {
        Some(sides) => arg.label = sides,
        None => errors.push(error("neither side can evaluate this argument of `log`", arg.span).help(
            "give what only the compute side has, and what only the prove side has, as separate arguments",
        )),
    }
}

/// Where a function, or one that it calls, can first be seen to do each kind of thing.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Effects {
    /// It prints, saves or makes a proof.
    outward: Option<Span>,
    /// It writes through a reference, an object or a list, which matters only if it is given one.
    write: Option<Span>,
}

impl Effects {
    fn of(node: Node) -> Self {
        match node {
            Node::Expr(Expr {
                kind: ExprKind::Builtin(Builtin::Print | Builtin::Save { .. }, _) | ExprKind::Proof(_),
                span,
                ..
            }) => Self { outward: Some(*span), write: None },
            Node::Expr(Expr { kind: ExprKind::Push(..) | ExprKind::Pop(_), span, .. }) => {
                Self { outward: None, write: Some(*span) }
            }
            Node::Stmt(Stmt { kind: StmtKind::Assign { place, .. }, span, .. })
                if !matches!(place.root, Root::Local(_)) =>
            {
                Self { outward: None, write: Some(*span) }
            }
            _ => Self::default(),
        }
    }

    fn and(self, other: Self) -> Self {
        Self { outward: self.outward.or(other.outward), write: self.write.or(other.write) }
    }
}

fn targets<'p>(program: &'p Program, expr: &'p Expr) -> impl Iterator<Item = usize> {
    let targets = match &expr.kind {
        ExprKind::Call(function, _) => std::slice::from_ref(function),
        ExprKind::Dispatch(method, _) => &program.methods[method.index()].targets,
        _ => &[],
    };
    targets.iter().map(|target| target.index())
}

fn effects(program: &Program) -> Vec<Effects> {
    let count = program.functions.len();
    let (mut effects, mut callers) = (vec![Effects::default(); count], vec![vec![]; count]);
    for (index, function) in program.functions.iter().enumerate() {
        walk(&function.body, Proofs::Skip, &mut |node| {
            effects[index] = effects[index].and(Effects::of(node));
            if let Node::Expr(expr) = node {
                targets(program, expr).for_each(|target| callers[target].push(index));
            }
        });
    }
    let mut pending: Vec<_> = (0..count).collect();
    while let Some(callee) = pending.pop() {
        for &caller in &callers[callee] {
            let joined = effects[caller].and(effects[callee]);
            if std::mem::replace(&mut effects[caller], joined) != joined {
                pending.push(caller);
            }
        }
    }
    effects
}

fn refuse_effects(program: &Program, effects: &[Effects], arg: &Expr, errors: &mut Errors) {
    Node::Expr(arg).walk(Proofs::Skip, &mut |node| {
        let Node::Expr(expr) = node else { return };
        let can_be_written =
            |operand: &Expr| operand.ty != Type::String && program.schema.is_context_aware(&operand.ty);
        let all = targets(program, expr).map(|target| effects[target]).fold(Effects::of(node), Effects::and);
        if let Some(effect) =
            all.outward.or(all.write.filter(|_| expr.operands().into_iter().any(can_be_written)))
        {
            let diagnostic = error("an argument of `log` cannot have an effect", expr.span);
            let diagnostic =
                if effect == expr.span { diagnostic } else { diagnostic.also(effect, "it can reach this") };
            errors.push(
                diagnostic
                    .note("a program does the same with and without its logs")
                    .help("put the value in a variable first"),
            );
        }
    });
}
