//! Estimates of how many constraints an expression takes. A term that is used twice is paid for once.

use std::cmp::Ordering;
use std::rc::Rc;

use egg::{CostFunction, EGraph, Id, Language};
use zksc_base::BinaryOp;
use zksc_ir::circuit::Scalar;

use super::term::{Info, Operator, Term, Typing};

/// Constraint generation makes one constraint for each bit of a bitwise function of this many words.
const FUSED_INPUTS: usize = 3;

fn price(term: &Term, of: impl Fn(Id) -> Info) -> usize {
    use BinaryOp::*;
    let secrets = term.children().iter().filter(|&&child| !of(child).constant).count();
    let Some(&last) = term.children().last().filter(|_| secrets > 0) else { return 0 };
    let bits = match of(last).ty {
        Scalar::Bool => 1,
        Scalar::Int(int) => usize::from(int.bits),
        Scalar::Field => 0,
        ty @ (Scalar::Wide(_) | Scalar::Mod(_)) => ty.bits(),
    };
    let product = usize::from(secrets > 1);
    match term.operator {
        Operator::Leaf(..) | Operator::Bool(_) | Operator::Unary(_) | Operator::Widen => 0,
        Operator::Select => product,
        Operator::Binary(And | Or | Xor) => product * bits,
        Operator::Binary(Eq | Ne) => 2,
        // A wrapping sum is reduced once, however many terms it has.
        Operator::Binary(WrappingAdd | WrappingSub) => 1,
        Operator::Binary(Mul | WrappingMul) => product + bits,
        Operator::Binary(_) | Operator::Narrow => bits,
    }
}

fn is_bitwise(term: &Term) -> bool {
    use BinaryOp::*;
    matches!(term.operator, Operator::Binary(And | Or | Xor) | Operator::Unary(zksc_base::UnaryOp::Not))
}

/// The cost of an expression whose root comes last. A bitwise function of few words costs as much as one operation,
/// however it is spelt, so that no time goes on respelling it.
pub fn estimate(terms: &[Term]) -> usize {
    let (mut infos, mut inputs): (Vec<Info>, Vec<Vec<usize>>) = (vec![], vec![]);
    let mut fused = vec![false; terms.len()];
    for (position, term) in terms.iter().enumerate() {
        infos.push(term.info(|child| infos[usize::from(child)]));
        let mut under: Vec<usize> =
            term.children().iter().flat_map(|&child| inputs[usize::from(child)].clone()).collect();
        under.sort();
        under.dedup();
        fused[position] =
            is_bitwise(term) && infos[position].ty != Scalar::Bool && under.len() <= FUSED_INPUTS;
        inputs.push(if fused[position] || infos[position].constant { under } else { vec![position] });
    }
    let (mut needed, mut total) = (vec![false; terms.len()], 0);
    needed[terms.len() - 1] = true;
    for (position, term) in terms.iter().enumerate().rev() {
        match infos[position].ty {
            _ if !needed[position] => {}
            Scalar::Int(int) if fused[position] => {
                total += usize::from(inputs[position].len() > 1) * usize::from(int.bits);
                inputs[position].iter().for_each(|&input| needed[input] = true);
            }
            _ => {
                total += price(term, |child| infos[usize::from(child)]);
                term.for_each(|child| needed[usize::from(child)] = true);
            }
        }
    }
    total
}

/// Chooses each class's term by the cost of the set of terms under it.
pub struct Shared<'a>(pub &'a EGraph<Term, Typing>);

#[derive(Clone, Debug)]
pub struct Bill {
    /// The price, and then the number of terms, which keeps a term dearer than its operands.
    total: (usize, usize),
    items: Rc<[(Term, usize)]>,
}

impl PartialEq for Bill {
    fn eq(&self, other: &Self) -> bool {
        self.total == other.total
    }
}

impl PartialOrd for Bill {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.total.partial_cmp(&other.total)
    }
}

impl CostFunction<Term> for Shared<'_> {
    type Cost = Bill;

    fn cost<C: FnMut(Id) -> Bill>(&mut self, term: &Term, mut bill_of: C) -> Bill {
        let mut items = vec![];
        term.for_each(|child| items.extend_from_slice(&bill_of(child).items));
        items.sort();
        items.dedup();
        // Counted even if it is there already, as it is when the term lies on a cycle.
        items.push((term.clone(), price(term, |child| self.0[child].data)));
        let total = (items.iter().map(|item| item.1).sum(), items.len());
        Bill { total, items: items.into() }
    }
}
