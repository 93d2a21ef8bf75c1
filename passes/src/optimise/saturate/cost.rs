//! Estimates of how many constraints an expression takes. A term that is used twice is paid for once.

use std::cmp::Ordering;
use std::rc::Rc;

use egg::{CostFunction, Id, Language};
use zksc_base::BinaryOp;
use zksc_ir::circuit::Scalar;

use super::analysis::EGraph;
use super::reads;
use super::term::{Info, Operator, Term};
use crate::price;

/// Constraint generation makes one constraint for each bit of a bitwise function of this many words.
const FUSED_INPUTS: usize = 3;

/// How many terms share this one's price.
fn sharers(term: &Term) -> usize {
    match &term.operator {
        Operator::Shift(shift) => shift.starts.len(),
        Operator::Memory(reads) => *reads,
        _ => 1,
    }
}

fn bits(ty: Scalar) -> usize {
    match ty {
        Scalar::Bool => 1,
        Scalar::Int(int) => usize::from(int.bits),
        Scalar::Field => 0,
        Scalar::Wide(_) | Scalar::Mod(_) => ty.bits(),
    }
}

fn price(term: &Term, of: impl Fn(Id) -> Info) -> usize {
    use BinaryOp::*;
    let secrets = term.operands().iter().filter(|&&child| !of(child).constant).count();
    let Some(last) = term.operands().last().map(|&last| of(last)) else { return 0 };
    let (product, width) = (usize::from(secrets > 1), bits(last.ty));
    let own = match term.operator {
        Operator::Memory(reads) => price::memory(last.cells, false, reads, &[last.ty]),
        _ if secrets == 0 => 0,
        Operator::Select => product,
        Operator::Binary(And | Or | Xor) => product * width,
        Operator::Binary(Eq | Ne) => 2,
        // A wrapping sum is reduced once, however many terms it has.
        Operator::Binary(WrappingAdd | WrappingSub) => 1,
        Operator::Binary(Mul | WrappingMul) => product + width,
        Operator::Binary(Shl | Shr | Rotl | Rotr) if last.constant => 0,
        Operator::Binary(Div | Rem) if last.ty == Scalar::Field => 2 * usize::from(!last.constant),
        Operator::Binary(Div | Rem) => 2 * width,
        Operator::Binary(_) => width,
        Operator::Cast(to) if !last.ty.fits(to) => bits(to),
        Operator::Below(limit, _)
            if last.ty.bounds().is_none_or(|(low, high)| low < 0 || high >= limit.into()) =>
        {
            price::bit_length(limit as usize - 1)
        }
        Operator::Lookup => price::tree(last.cells, last.ty, last.constant),
        Operator::Tabulated(ref table) => table.price(),
        Operator::Shift(ref shift) => shift.price,
        Operator::Bounds(ref ranges) => reads::price_of_bounds(ranges),
        _ => 0,
    };
    own + usize::from(term.is_guarded)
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
        let children = term.children().iter().filter(|_| is_bitwise(term));
        let mut under: Vec<usize> = children.flat_map(|&child| inputs[usize::from(child)].clone()).collect();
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
pub struct Shared<'a>(pub &'a EGraph);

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
        items.push((term.clone(), price(term, |child| self.0[child].data.info)));
        let total = (items.iter().map(|item| item.1).sum(), items.len());
        Bill { total, items: items.into() }
    }
}

/// Chooses each class's term by the cost of the tree under it, in which a term that is made for many has its share. It
/// takes only the terms that the function allows. Unlike [`Shared`], it takes time in proportion to the e-graph.
pub struct Amortised<'a, F>(pub &'a EGraph, pub F);

impl<F> Amortised<'_, F> {
    /// Of a table that comes from outside the region.
    fn is_read(&self, term: &Term) -> bool {
        let is_outside = |table: Id| matches!(self.0[table].nodes[0].operator, Operator::Leaf(..));
        term.operator == Operator::Lookup && is_outside(term.operands()[1])
    }
}

impl<F: Fn(&Term) -> bool> CostFunction<Term> for Amortised<'_, F> {
    /// Whether it needs a term that is not allowed, and the price.
    type Cost = (bool, f64);

    fn cost<C: FnMut(Id) -> Self::Cost>(&mut self, term: &Term, mut cost_of: C) -> Self::Cost {
        /// Keeps a term dearer than its operands.
        const TRIFLE: f64 = 1e-3;
        /// A tree can be vastly larger than its graph, and would then leave no room for the differences that matter.
        const MOST: f64 = 1e9;
        let own = (!self.1(term), price(term, |child| self.0[child].data.info) as f64 + TRIFLE);
        let is_root = matches!(term.operator, Operator::Checks | Operator::Results);
        let (refused, total) = term.fold(own, |(refused, total), child| {
            let (child_refused, cost) = cost_of(child);
            // A read is paid for where it is, and not again by each index or guard that is made of it.
            let is_read = self.0[child].iter().any(|term| self.is_read(term));
            (refused || child_refused, total + if is_read && !is_root { 0.0 } else { cost.min(MOST) })
        });
        (refused, total / sharers(term) as f64)
    }
}
