//! The reads of a table may share their work, and so may the checks of their indices.
//!
//! The region is every read of a table that has several, with the arithmetic of their indices. The analysis gives each
//! integer a linear [`Form`], so `start + i`, `end - i` and `at++` all come to one *base* plus a constant. Then:
//!
//! - reads with one base are the cells of one [`Shift`];
//! - any reads are loads from one memory;
//! - checks of numbers with one base, whose values nothing needs any more, are one check of the base against the
//!   tightest of the bounds whose guards hold.
//!
//! ```text
//! %0 = add %s, u32 1 if %g;  %1 = below %0, 8 if %g          %0 = select %g, field 6, field 4294967295
//! %2 = add %s, u32 2 if %h;  %3 = below %2, 8 if %h          %1 = select %h, field 5, %0
//!                                                            to_bits (%1 - %s), 32
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use egg::Id;
use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{BinaryOp, Field, IntType, UnaryOp, layout};
use zksc_ir::circuit::{Builder, Graph, NodeId, Op, Scalar};

use super::analysis::{self, EGraph, Knowledge};
use super::cost::{self, Amortised};
use super::region::{Choice, Region, Shape, Tracer};
use super::shift::Shift;
use super::tables;
use super::term::{Info, Operator, Term};

const MIN_READS: usize = 3;
const MIN_CELLS: usize = 8;

/// So many reads with one base cost less as a shift than in any memory.
const LONG_WINDOW: usize = 32;

/// These keep the range of a form within what constraint generation tracks, and its positions within an `i64`.
const MAX_ATOMS: usize = 4;
const MAX_WEIGHT: i128 = 1 << 24;
const MAX_OFFSET: i128 = 1 << 40;

/// A table of constants puts all its cells in the constraints of each read, and memory has room for only so many.
const MAX_DENSE_TERMS: usize = 1 << 24;

/// Classes, ascending, each with its weight.
type Base = Vec<(Id, i128)>;

/// An integer's value wherever nothing that it is made of fails, or has a false guard.
#[derive(Clone, Debug)]
pub struct Form {
    base: Base,
    offset: i128,
    /// The sum is taken modulo this. Its base is then one unsigned class, or the negation of one.
    modulus: Option<i128>,
}

/// What an operation's result must be within, unless it cannot fail.
fn limits(term: &Term, ty: Scalar) -> Option<[i128; 2]> {
    match term.operator {
        Operator::Below(limit, _) => Some([0, i128::from(limit) - 1]),
        _ => ty.bounds().map(Into::into),
    }
}

impl Form {
    pub fn of(egraph: &EGraph, term: &Term, info: Info, id: Id) -> Option<Self> {
        let atom = || Self { base: vec![(id, 1)], offset: 0, modulus: None };
        matches!(info.ty, Scalar::Int(_)).then(|| Self::combined(egraph, term, info).unwrap_or_else(atom))
    }

    fn combined(egraph: &EGraph, term: &Term, info: Info) -> Option<Self> {
        let operands = term.operands().iter().map(|&operand| egraph[operand].data.form.as_deref());
        let operands = operands.collect::<Option<Vec<_>>>()?;
        let constant = |form: &Self| form.base.is_empty().then_some(form.offset);
        let is_unsigned = |id: Id| egraph[id].data.info.ty.unsigned_bits().is_some();
        let modulo = |form: &Self, modulus: i128| {
            let suits =
                matches!(form.base[..], [(atom, 1 | -1)] if is_unsigned(atom)) && form.modulus.is_none();
            (suits && modulus > 1 && info.ty.unsigned_bits().is_some())
                .then(|| Self { modulus: Some(modulus), ..form.clone() })
        };
        match (&term.operator, &operands[..]) {
            (&Operator::Const(value, _), _) => Self::sum(layout::int_of_field(value)?, &[]),
            (Operator::Cast(_) | Operator::Below(..), &[form]) => {
                let [_, highest] = limits(term, info.ty)?;
                form.modulus.is_none_or(|modulus| modulus - 1 <= highest).then(|| form.clone())
            }
            (Operator::Unary(UnaryOp::Neg), &[form]) => Self::sum(0, &[(form, -1)]),
            (Operator::Binary(BinaryOp::Add), &[a, b]) => Self::sum(0, &[(a, 1), (b, 1)]),
            (Operator::Binary(BinaryOp::Sub), &[a, b]) => Self::sum(0, &[(a, 1), (b, -1)]),
            (Operator::Binary(BinaryOp::Mul), &[a, b]) => Self::sum(0, &[(a, constant(b)?)]),
            (Operator::Binary(BinaryOp::Rem), &[a, b]) => modulo(a, constant(b)?),
            (Operator::Binary(BinaryOp::And), &[a, b]) => {
                modulo(a, constant(b).filter(|mask| mask & (mask + 1) == 0)? + 1)
            }
            _ => None,
        }
    }

    fn sum(mut offset: i128, parts: &[(&Self, i128)]) -> Option<Self> {
        let mut weights = BTreeMap::<Id, i128>::new();
        for &(form, factor) in parts {
            offset += form.modulus.is_none().then_some(form.offset * factor)?;
            form.base.iter().for_each(|&(atom, weight)| *weights.entry(atom).or_default() += weight * factor);
        }
        let base: Base = weights.into_iter().filter(|term| term.1 != 0).collect();
        let is_small = base.len() <= MAX_ATOMS && base.iter().all(|term| term.1.abs() <= MAX_WEIGHT);
        (is_small && offset.abs() <= MAX_OFFSET).then_some(Self { base, offset, modulus: None })
    }
}

pub fn find(graph: &Graph, found: &mut dyn FnMut(Shape, Region)) {
    let mut reads = BTreeMap::<NodeId, Vec<NodeId>>::new();
    for id in graph.ids() {
        if let Op::Lookup(_, table) = graph[id].op {
            reads.entry(table).or_default().push(id);
        }
    }
    let shared = reads
        .into_iter()
        .filter(|(table, reads)| reads.len() >= MIN_READS && graph.cells(*table).len() >= MIN_CELLS);
    let mut pending: Vec<NodeId> = shared.flat_map(|(_, reads)| reads).collect();
    let is_linear = |id: NodeId| {
        use BinaryOp::*;
        let is_int = |id: NodeId| matches!(graph[id].ty, Scalar::Int(_));
        match graph[id].op {
            Op::Binary(Add | Sub, ..) | Op::Unary(UnaryOp::Neg, _) => is_int(id),
            Op::Binary(Mul | Rem | And, _, right) => is_int(id) && graph.constant(right).is_some(),
            Op::Cast(operand) | Op::Below(operand, _) => is_int(id) && is_int(operand),
            _ => false,
        }
    };
    let mut seen: FxHashSet<NodeId> = pending.iter().copied().collect();
    while let Some(id) = pending.pop() {
        pending.extend(
            graph[id].op.operands().into_iter().filter(|&operand| is_linear(operand) && seen.insert(operand)),
        );
    }
    if !seen.is_empty() {
        let mut inside = Vec::from_iter(seen);
        inside.sort();
        let mut tracer = Tracer::new(graph, inside);
        tracer.trace(Tracer::constant_or_leaf);
        let (outputs, checks) = (tracer.outputs(&graph.use_counts()), tracer.checks());
        let (shape, region) = tracer.finish(&outputs, &[checks]);
        found(shape, region);
    }
}

/// The least and the greatest value that a base can have, by its types.
fn range(egraph: &EGraph, base: &Base) -> [i128; 2] {
    base.iter().fold([0, 0], |[low, high], &(atom, weight)| {
        let (lowest, highest) = egraph[atom].data.info.ty.bounds().expect("an atom is an integer");
        let [a, b] = [lowest * weight, highest * weight];
        [low + a.min(b), high + a.max(b)]
    })
}

fn linear(egraph: &mut EGraph, base: &Base, constant: i128) -> Id {
    let (atoms, weights): (Vec<_>, Vec<_>) = base.iter().copied().unzip();
    egraph.add(Term::new(Operator::Linear(constant, weights.into()), &atoms))
}

fn bit_length(value: i128) -> usize {
    (i128::BITS - value.leading_zeros()) as usize
}

/// The shift for reads at these offsets from a base, where each of them starts, and the amount.
fn shift(
    egraph: &mut EGraph,
    cells: i128,
    base: &Base,
    modulus: Option<i128>,
    offsets: &[i128],
) -> Option<(Shift, Vec<i64>, Id)> {
    let ([low, high], &(atom, weight)) = (range(egraph, base), base.first()?);
    let (starts, highest, amount, width): (Vec<_>, _, _, _) = match modulus {
        Some(modulus) if modulus > cells => return None,
        Some(modulus) => {
            let (ty, mut amount) = (egraph[atom].data.info.ty, atom);
            if modulus <= high - low {
                let divisor = egraph.add(Term::new(Operator::Const(modulus.into(), ty), &[]));
                amount = egraph.add(Term::new(Operator::Binary(BinaryOp::Rem), &[atom, divisor]));
            }
            let (amount, highest) = (linear(egraph, &vec![(amount, 1)], 0), (high - low).min(modulus - 1));
            (
                offsets.iter().map(|offset| offset.rem_euclid(modulus)).collect(),
                highest,
                amount,
                bit_length(highest),
            )
        }
        None => {
            // Some read is within the table just if the base is from `first` to `last`. Elsewhere any amount will do.
            let (first, last) =
                (low.max(-*offsets.iter().max()?), high.min(cells - 1 - offsets.iter().min()?));
            let period = 1 << bit_length(Some(last - first).filter(|span| (1..=2 * cells).contains(span))?);
            let raised = (first - low + period - 1) / period * period - first;
            let amount = linear(egraph, base, raised);
            (
                offsets.iter().map(|offset| first + offset).collect(),
                last - first,
                amount,
                bit_length(high + raised),
            )
        }
    };
    let starts: Vec<_> = starts.into_iter().map(|start| start as i64).collect();
    let (mut distinct, cycle) = (starts.clone(), modulus.map(|modulus| (modulus as i64, weight < 0)));
    distinct.sort();
    distinct.dedup();
    Some((
        Shift { starts: distinct, width, stages: bit_length(highest), cycle, packing: 0, price: 0 },
        starts,
        amount,
    ))
}

/// Adds the other ways to each read, which is given as its class, its index's, its table's and its index's form.
/// Gives the tables whose reads are too dense to stay as they are.
fn offer_reads(egraph: &mut EGraph, reads: &[(Id, Id, Id, Arc<Form>)]) -> FxHashSet<Id> {
    let mut windows = BTreeMap::<_, Vec<_>>::new();
    for (class, index, table, form) in reads {
        windows.entry((*table, &form.base, form.modulus)).or_default().push((*class, *index, form.offset));
    }
    let mut scattered = BTreeMap::<Id, Vec<(Id, Id)>>::new();
    for ((table, base, modulus), members) in windows {
        let (info, offsets): (_, Vec<_>) =
            (egraph[table].data.info, members.iter().map(|member| member.2).collect());
        let window =
            (members.len() > 1).then(|| shift(egraph, info.cells as i128, base, modulus, &offsets)).flatten();
        if members.len() < LONG_WINDOW || window.is_none() {
            scattered.entry(table).or_default().extend(members.iter().map(|member| (member.0, member.1)));
        }
        let Some((shift, starts, amount)) = window else { continue };
        let packed = shift.packings(info.ty).map(|packing| Shift { packing, ..shift.clone() }.priced(info));
        let best = packed.min_by_key(|shift| shift.price).expect("there is a shift that packs nothing");
        let shifted = egraph.add(Term::new(Operator::Shift(Arc::new(best)), &[table, amount]));
        for (member, start) in members.iter().zip(starts) {
            let position = shift.starts.binary_search(&start).expect("each start is listed");
            analysis::offer(egraph, member.0, Term::new(Operator::Shifted(position), &[shifted]));
        }
    }
    let mut dense = FxHashSet::default();
    for (table, members) in scattered {
        let Info { ty, constant, cells } = egraph[table].data.info;
        if ty.is_big() || constant && cells <= tables::MAX_VALUES {
            continue;
        }
        dense.extend((constant && cells * members.len() > MAX_DENSE_TERMS).then_some(table));
        let memory = egraph.add(Term::new(Operator::Memory(members.len()), &[table]));
        members.into_iter().for_each(|(class, index)| {
            analysis::offer(egraph, class, Term::new(Operator::Load, &[memory, index]))
        });
    }
    dense
}

/// For checks that are given with their terms and forms, terms that fail just where those do.
fn merged_checks(egraph: &mut EGraph, checks: Vec<(Term, Arc<Form>, [i128; 2])>) -> Vec<Id> {
    let mut bases = BTreeMap::<Base, BTreeMap<Option<Id>, [i128; 2]>>::new();
    // A remainder was found to pass when it was given its form.
    for (term, form, [low, high]) in checks.into_iter().filter(|check| check.1.modulus.is_none()) {
        let own =
            bases.entry(form.base.clone()).or_default().entry(term.guard()).or_insert([i128::MIN, i128::MAX]);
        *own = [own[0].max(low - form.offset), own[1].min(high - form.offset)];
    }
    let bounds = |(base, guarded): (Base, BTreeMap<Option<Id>, [i128; 2]>)| {
        let (mut ranges, mut operands) = (vec![range(egraph, &base)], vec![linear(egraph, &base, 0)]);
        for (guard, own) in guarded {
            ranges.push(own);
            operands.push(
                guard.unwrap_or_else(|| egraph.add(Term::new(Operator::Const(1.into(), Scalar::Bool), &[]))),
            );
        }
        egraph.add(Term::new(Operator::Bounds(ranges.into()), &operands))
    };
    bases.into_iter().map(bounds).collect()
}

pub fn choose(shape: &Shape) -> Option<Choice> {
    let (mut egraph, classes) = analysis::load(shape, Knowledge::Forms);
    let terms: Vec<_> = shape.terms.iter().map(|term| term.renamed(&classes)).collect();
    let forms: FxHashMap<_, _> =
        classes.iter().filter_map(|&class| Some((class, egraph[class].data.form.clone()?))).collect();
    let read = |(term, &class): (&Term, &Id)| match (&term.operator, term.operands()) {
        (Operator::Lookup, &[index, table]) => Some((class, index, table, forms[&index].clone())),
        _ => None,
    };
    egraph.analysis = Knowledge::Types;
    let dense = offer_reads(&mut egraph, &terms.iter().zip(&classes).filter_map(read).collect::<Vec<_>>());
    let extract = |egraph: &EGraph, classes: &[Id]| {
        let allows = |term: &Term| term.operator != Operator::Lookup || !dense.contains(&term.operands()[1]);
        Choice::extract(egraph, shape, classes, Amortised(egraph, allows))
    };

    // The checks that the outputs can do without are found first.
    let (results, checks) = (terms[terms.len() - 1].operands(), shape.terms[terms.len() - 2].operands());
    let outputs = egraph.add(Term::new(Operator::Results, &results[..results.len() - 1]));
    egraph.rebuild();
    let unused: FxHashSet<Id> =
        extract(&egraph, &[&classes[..], &[outputs]].concat())?.dropped(shape).collect();
    let (mut kept, mut spare) = (vec![], vec![]);
    for &check in checks {
        let (term, class) = (&terms[usize::from(check)], classes[usize::from(check)]);
        let is_linear = |form: &&Arc<Form>| form.base != [(class, 1)];
        match forms
            .get(&class)
            .filter(|_| unused.contains(&check))
            .filter(is_linear)
            .zip(limits(term, egraph[class].data.info.ty))
        {
            Some((form, limits)) => spare.push((term.clone(), form.clone(), limits)),
            None => kept.push(class),
        }
    }
    kept.extend(merged_checks(&mut egraph, spare));
    analysis::offer(&mut egraph, results[results.len() - 1], Term::new(Operator::Checks, &kept));
    egraph.rebuild();
    let choice = extract(&egraph, &classes)?;
    let is_new =
        choice.terms.iter().any(|term| matches!(term.operator, Operator::Shifted(_) | Operator::Load));
    (is_new && (!dense.is_empty() || cost::estimate(&choice.terms) < cost::estimate(&shape.terms)))
        .then_some(choice)
}

pub fn build_linear(constant: i128, weights: &[i128], atoms: &[NodeId], builder: &mut Builder) -> NodeId {
    atoms.iter().zip(weights).fold(builder.field(constant.into()), |sum, (&atom, &weight)| {
        let atom = builder.cast(atom, Scalar::Field);
        builder.add_multiple(sum, weight.into(), atom)
    })
}

/// The bounds on one side that say more than `own`, the loosest first, each with its position. One that no number of
/// the range can meet is moved to just beyond it.
fn side(ranges: &[[i128; 2]], side: usize) -> Vec<(i128, usize)> {
    let (sign, [own, bounds @ ..]) = (if side == 0 { 1 } else { -1 }, ranges) else {
        unreachable!("the first is the number's")
    };
    let nearest = |(position, range): (usize, &[i128; 2])| {
        ((sign * range[side]).min(sign * own[1 - side] + 1), position)
    };
    let mut tighter: Vec<_> =
        bounds.iter().enumerate().map(nearest).filter(|bound| bound.0 > sign * own[side]).collect();
    tighter.sort();
    tighter.into_iter().map(|(bound, position)| (sign * bound, position)).collect()
}

pub fn price_of_bounds(ranges: &[[i128; 2]]) -> usize {
    let width = bit_length(ranges[0][1] - ranges[0][0]);
    [0, 1]
        .map(|which| side(ranges, which).len())
        .into_iter()
        .filter(|&count| count > 0)
        .map(|count| count + width)
        .sum()
}

pub fn build_bounds(
    ranges: &[[i128; 2]],
    number: NodeId,
    guards: &[NodeId],
    builder: &mut Builder,
) -> NodeId {
    let mut ranges = ranges.to_vec();
    // Bounds that always hold are one `below`, which an input's own check can share.
    if let Some(always) =
        guards.iter().position(|&guard| builder.graph().constant(guard).is_some_and(|word| word.is_true()))
    {
        let [low, high] = [ranges[0][0].max(ranges[always + 1][0]), ranges[0][1].min(ranges[always + 1][1])];
        if let Ok(count @ 1..) = u64::try_from(high - low + 1) {
            let start = builder.field(Field::from(-low));
            let raised = builder.binary(BinaryOp::Add, number, start);
            builder.below(raised, count, IntType::U64);
            ranges[0] = [low, high];
        }
    }
    for which in 0..2 {
        let bounds = side(&ranges, which);
        if bounds.is_empty() {
            continue;
        }
        let tightest =
            bounds.into_iter().fold(builder.field(ranges[0][which].into()), |looser, (bound, position)| {
                let bound = builder.field(bound.into());
                builder.select(guards[position], bound, looser)
            });
        let [above, below] = if which == 0 { [number, tightest] } else { [tightest, number] };
        let room = builder.binary(BinaryOp::Sub, above, below);
        builder.add(Op::ToBits(room, bit_length(ranges[0][1] - ranges[0][0]) as u32), Scalar::Bool);
    }
    builder.bool(true)
}
