//! Groups the predicates that are linked by proofs into families, each of which is folded with one step circuit.
//!
//! A predicate is linked to every predicate whose proofs can be among its inputs or witnesses. Inside a predicate a
//! proof can come from nowhere else, so that includes each one that it can successfully verify.
//!
//! ```text
//! prove leaf ...                                      families: [leaf, sum]
//! prove sum with priv (proofOf[leaf][2] parts) ...
//! prove alone ...                                     none, so Groth16
//! ```
//!
//! An input of type `proof` can hold a proof of any predicate that the program somewhere converts to `proof`. A step has
//! to pop each proof that it is given, verified or not, so all of those join the family.

use std::collections::{BTreeSet, HashSet};
use std::ptr;

use zksc_base::{BinaryOp, ClassId, PredicateId, Schema, Type, layout};
use zksc_frontend::tree::{Expr, ExprKind, Function, Program, Stmt, StmtKind};
use zksc_frontend::visit::{self, Node, Proofs};

/// Each family's predicates are in the order of their names, so that moving code does not change its parameters.
#[derive(Clone, Debug, Default)]
pub struct Families(Vec<Vec<PredicateId>>);

impl Families {
    /// The predicate's family, itself included. `None` if it is not folded.
    pub fn of(&self, predicate: PredicateId) -> Option<&[PredicateId]> {
        self.0.iter().map(Vec::as_slice).find(|family| family.contains(&predicate))
    }

    fn join(&mut self, mut members: Vec<PredicateId>, schema: &Schema) {
        let overlapping: Vec<_> =
            self.0.extract_if(.., |family| family.iter().any(|id| members.contains(id))).flatten().collect();
        members.extend(overlapping);
        members.sort_by_key(|&id| &schema.predicate(id).name);
        members.dedup();
        self.0.push(members);
    }
}

pub fn link(program: &Program) -> Families {
    let schema = &program.schema;
    let widened = widened(program);
    let mut families = Families::default();
    for function in &program.functions {
        visit::walk(&function.body, Proofs::Enter, &mut |node| {
            let Node::Expr(Expr { kind: ExprKind::Proof(block), .. }) = node else { return };
            let mut proofs = ProofTypes::default();
            let inputs = schema.predicate(block.predicate).inputs.iter().map(|input| &input.ty);
            inputs
                .chain(witness_types(program, function, &block.body))
                .for_each(|ty| proofs.collect(schema, ty));
            if !proofs.found.is_empty() {
                let any = widened.iter().filter(|_| proofs.found.contains(&None));
                let members = proofs.found.iter().flatten().chain(any).chain([&block.predicate]);
                families.join(members.copied().collect(), schema);
            }
        });
    }
    families
}

/// The predicates whose proofs are converted to `proof`, other than to be compared or verified on the spot.
fn widened(program: &Program) -> BTreeSet<PredicateId> {
    let (mut widened, mut inspected) = (BTreeSet::new(), HashSet::new());
    for function in &program.functions {
        visit::walk(&function.body, Proofs::Enter, &mut |node| {
            let Node::Expr(expr) = node else { return };
            match &expr.kind {
                ExprKind::Binary(BinaryOp::Eq | BinaryOp::Ne, left, right) => {
                    inspected.extend([ptr::from_ref(&**left), ptr::from_ref(&**right)]);
                }
                ExprKind::Verify { proof, .. } => inspected.extend([ptr::from_ref(&**proof)]),
                ExprKind::Upcast(value) if !inspected.contains(&ptr::from_ref(expr)) => {
                    if let Type::Proof(predicate) = value.ty {
                        widened.extend(predicate);
                    }
                }
                _ => {}
            }
        });
    }
    widened
}

/// The types of the witnesses that a block's `body` in `holder` can declare, through dual calls too.
fn witness_types<'a>(program: &'a Program, holder: &'a Function, body: &'a [Stmt]) -> Vec<&'a Type> {
    let (mut types, mut seen, mut work) = (vec![], BTreeSet::new(), vec![(holder, body)]);
    while let Some((holder, body)) = work.pop() {
        visit::walk(body, Proofs::Skip, &mut |node| match node {
            Node::Stmt(Stmt { kind: StmtKind::Witness { local, .. }, .. }) => {
                types.push(&holder.locals[local.index()].ty);
            }
            Node::Expr(Expr { kind: ExprKind::DualCall { function, .. }, .. }) if seen.insert(*function) => {
                let callee = &program.functions[function.index()];
                work.push((callee, &callee.body));
            }
            _ => {}
        });
    }
    types
}

/// The proof types that lie inside some types.
#[derive(Default)]
struct ProofTypes {
    found: BTreeSet<Option<PredicateId>>,
    seen: BTreeSet<ClassId>,
}

impl ProofTypes {
    fn collect(&mut self, schema: &Schema, ty: &Type) {
        match ty {
            Type::Proof(predicate) => drop(self.found.insert(*predicate)),
            Type::Array(element, 1..) => self.collect(schema, element),
            Type::Class(class) if self.seen.insert(*class) => {
                layout::slots(schema, *class).for_each(|(_, field)| self.collect(schema, &field.ty));
            }
            _ => {}
        }
    }
}
