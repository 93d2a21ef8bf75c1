//! A function of one small number may be a table of its results, however it is written.
//!
//! A region is all that depends on such a number and on constants alone. The analysis runs it on every value, so each
//! class has its results, and each check the values that pass. Then a class may be a constant, a choice between two
//! constants by one bit, or a [`Tabulated`], and so may the checks.
//!
//! ```text
//! u8 digit(u8 c) { assert c >= 48 && c <= 57; return c - 48; }     %0 = below %c, 64
//!                                                                  %1 = lookup %0, (16, ... 16, 0, 1, ... 9, 16, ... 16)
//!                                                                  %2 = below %1, 16
//! ```
//!
//! The checks may be under a *gate*: a condition from outside, such as the branch that the function is called in.

use std::sync::Arc;

use egg::{Id, Language};
use rustc_hash::{FxHashMap, FxHashSet};
use zksc_base::{BinaryOp, Field, FileId, IntType, Span};
use zksc_ir::arith::{self, Word};
use zksc_ir::circuit::{Builder, Circuit, Graph, Library, NodeId, Op, Scalar};

use super::analysis::{self, EGraph, Knowledge};
use super::build::Expansion;
use super::cost::{self, Amortised};
use super::region::{self, Choice, Region, Shape, Tracer};
use super::tabulated::Tabulated;
use super::term::{Info, Operator, Term};
use crate::optimise::Cost;
use crate::price::bit_length;

pub const MAX_VALUES: usize = 1024;
const MAX_NODES: usize = 512;

/// No table costs less than about this.
const MIN_PRICE: usize = 6;

/// What running and counting one region is taken to spend of the budget of terms, for each of its own.
const EFFORT: usize = 8;

/// The number that a node depends on, and the gate that must also hold for it to be true.
type Owner = (NodeId, Option<NodeId>);

/// A number that the node is below on every path, if it is small and not negative.
fn bound(graph: &Graph, id: NodeId) -> Option<usize> {
    let Scalar::Int(int) = graph[id].ty else { return None };
    let constant = |id| graph.constant(id)?.to_int().filter(|&value| value >= 0);
    let highest = match graph[id].op {
        Op::Below(_, limit) => Some(i128::from(limit) - 1),
        Op::Binary(BinaryOp::And, _, mask) => constant(mask),
        _ if int.signed => None,
        Op::Binary(BinaryOp::Rem, _, divisor) => {
            constant(divisor).filter(|&divisor| divisor > 0).map(|divisor| divisor - 1)
        }
        Op::Binary(BinaryOp::Shr, _, count) => {
            constant(count).filter(|&count| count < int.bits.into()).map(|count| int.highest() >> count)
        }
        _ => None,
    };
    let highest = highest.into_iter().chain((!int.signed).then(|| int.highest())).min()?;
    (1..MAX_VALUES as i128).contains(&highest).then(|| highest as usize + 1)
}

struct Finder<'a> {
    graph: &'a Graph,
    owners: Vec<Option<Owner>>,
    regions: FxHashMap<NodeId, Vec<NodeId>>,
    constant_tables: FxHashSet<NodeId>,
}

impl Finder<'_> {
    fn is_constant(&self, id: NodeId) -> bool {
        matches!(self.graph[id].op, Op::Const(_)) || self.constant_tables.contains(&id)
    }

    fn owner(&self, id: NodeId) -> Option<Owner> {
        let node = &self.graph[id];
        let of = |id: NodeId| self.owners[id.index()];
        if let (&Op::Binary(BinaryOp::And, a, b), Scalar::Bool, None) = (&node.op, node.ty, node.guard) {
            let join = |own, other| match (of(own)?, of(other)) {
                ((number, None), Some((same, gate))) if number == same => Some((number, gate)),
                ((number, None), _) => Some((number, Some(other))),
                _ => None,
            };
            return join(b, a).or_else(|| join(a, b));
        }
        region::operator(self.graph, id).filter(|_| !node.ty.is_big())?;
        let mut secrets =
            node.op.operands().into_iter().filter(|&operand| !self.is_constant(operand)).map(of);
        let number = secrets.next().unwrap_or_else(|| Some((of(node.guard?)?.0, None)))?;
        (number.1.is_none() && secrets.all(|other| other == Some(number))).then_some(number)
    }

    /// What of a node's guard comes from outside its region.
    fn gate(&self, id: NodeId, number: NodeId) -> Option<NodeId> {
        let guard = self.graph[id].guard?;
        self.owners[guard.index()].filter(|owner| owner.0 == number).map_or(Some(guard), |owner| owner.1)
    }
}

pub fn find(graph: &Graph, found: &mut dyn FnMut(Shape, Region)) {
    let (regions, constant_tables) = Default::default();
    let mut finder = Finder { graph, owners: vec![], regions, constant_tables };
    let mut as_bits = vec![false; graph.nodes.len()];
    for id in graph.ids() {
        use BinaryOp::*;
        match &graph[id].op {
            Op::Table(cells)
                if cells.len() <= MAX_VALUES && cells.iter().all(|&cell| finder.is_constant(cell)) =>
            {
                finder.constant_tables.insert(id);
            }
            op @ (Op::Binary(And | Or | Xor | Shl | Shr | Rotl | Rotr, ..)
            | Op::Below(..)
            | Op::Concat(_)
            | Op::Slice(..)) => op.operands().into_iter().for_each(|operand| as_bits[operand.index()] = true),
            _ => {}
        }
        let owner = finder.owner(id).filter(|owner| {
            let inside = finder.regions.entry(owner.0).or_default();
            inside.len() < MAX_NODES && {
                inside.push(id);
                true
            }
        });
        finder.owners.push(owner.or_else(|| bound(graph, id).map(|_| (id, None))));
    }
    let (uses, mut regions) = (graph.use_counts(), Vec::from_iter(std::mem::take(&mut finder.regions)));
    regions.sort();
    for (number, inside) in regions {
        let mut tracer = Tracer::new(graph, inside);
        let count = bound(graph, number).expect("only such a node owns itself");
        tracer.push(number, Term::new(Operator::Variable(count, graph[number].ty), &[]));
        tracer.region.leaves.push(number);
        tracer.trace(|tracer, id| match graph.cells(id) {
            [] => tracer.constant_or_leaf(id),
            cells => {
                let cells = cells.iter().filter_map(|&cell| graph.constant(cell)).map(Word::to_field);
                tracer.push(id, Term::new(Operator::Constants(cells.collect(), graph[id].ty), &[]))
            }
        });
        let (outputs, mut checks) = (tracer.outputs(&uses), tracer.checks());
        checks.sort_by_key(|&id| finder.gate(id, number));
        let groups = checks.chunk_by(|&a, &b| finder.gate(a, number) == finder.gate(b, number));
        let as_bits =
            outputs.iter().filter(|id| as_bits[id.index()] && matches!(graph[**id].ty, Scalar::Int(_)));
        tracer.shape.as_bits = as_bits.map(|id| tracer.ids[id]).collect();
        let (shape, region) = tracer.finish(&outputs, &groups.map(<[_]>::to_vec).collect::<Vec<_>>());
        if cost::estimate(&shape.terms) >= MIN_PRICE {
            found(shape, region);
        }
    }
}

/// A class at each value of the variable, with every gate open. What fails, or has a false guard, gives zero.
#[derive(Debug)]
pub struct Values {
    words: Vec<Word>,
    /// Without which the class is false.
    gate: Option<Id>,
    /// Where it does not fail.
    passes: Vec<bool>,
    /// Without which it cannot fail.
    guard_gate: Option<Id>,
}

impl Values {
    pub fn of(egraph: &EGraph, term: &Term, info: Info, count: usize, id: Id) -> Option<Self> {
        let values = |id: Id| egraph[id].data.values.as_deref();
        let operands = term.operands().iter().map(|&operand| values(operand)).collect::<Option<Vec<_>>>()?;
        let guard = term.guard().map_or(Some(None), |guard| values(guard).map(Some))?;
        let words = match term.operator {
            Operator::Constants(ref cells, ty) => {
                Some(cells.iter().filter_map(|&cell| Word::from_field(cell, ty)).collect())
            }
            Operator::Variable(..) => Some((0..count as i128).map(Word::Int).collect()),
            Operator::Const(value, ty) => Some(vec![Word::from_field(value, ty)?; count]),
            Operator::Leaf(..) => Some(vec![Word::Bool(true); count]),
            _ => None,
        };
        let gate = if matches!(term.operator, Operator::Leaf(..)) {
            Some(id)
        } else {
            operands.iter().find_map(|values| values.gate)
        };
        let mut all = Self {
            words: vec![],
            gate,
            passes: vec![true; count],
            guard_gate: guard.and_then(|guard| guard.gate),
        };
        if let Some(words) = words {
            return Some(Self { words, ..all });
        }
        if term.operator == Operator::Checks {
            all.passes = (0..count).map(|at| operands.iter().all(|check| check.passes[at])).collect();
            return Some(Self { guard_gate: operands[0].guard_gate, ..all });
        }
        for at in 0..count {
            let word = |position: usize| operands[position].words[at];
            let outcome = match term.operator {
                _ if guard.is_some_and(|guard| !guard.words[at].is_true()) => Some(Word::zero(info.ty)),
                Operator::Unary(op) => arith::unary(op, info.ty, word(0)).ok(),
                Operator::Binary(op) => {
                    arith::binary(op, egraph[term.operands()[0]].data.info.ty, word(0), word(1)).ok()
                }
                Operator::Select => Some(word(if word(0).is_true() { 1 } else { 2 })),
                Operator::Cast(ty) => arith::cast(word(0), ty).ok(),
                Operator::Below(limit, _) => arith::below(word(0), limit).ok(),
                Operator::Lookup => operands[1].words.get(word(0).to_int()? as usize).copied(),
                Operator::Assert => Some(word(0)).filter(|word| word.is_true()),
                _ => return None,
            };
            all.passes[at] = outcome.is_some();
            all.words.push(outcome.unwrap_or(Word::zero(info.ty)));
        }
        Some(all)
    }
}

type Known = (Id, Arc<Values>);

/// The e-graph of a region with all the other ways in it.
struct Ways<'a> {
    shape: &'a Shape,
    egraph: EGraph,
    classes: Vec<Id>,
    /// The variable, checked to have no more bits than its highest value that passes.
    index: Id,
    /// Which values of that pass the checks that have no gate.
    passes: Vec<bool>,
}

impl<'a> Ways<'a> {
    fn new(shape: &'a Shape, count: usize) -> Option<(Self, Vec<Known>)> {
        let (mut egraph, classes) = analysis::load(shape, Knowledge::Values(count));
        let known = |(term, &class): (&Term, &Id)| {
            Some((class, egraph[class].data.values.clone().filter(|_| !term.is_leaf())?))
        };
        let known: Vec<_> = shape.terms.iter().zip(&classes).filter_map(known).collect();
        let ungated = known.iter().find(|(_, values)| values.words.is_empty() && values.guard_gate.is_none());
        let mut passes = ungated.map_or(vec![true; count], |(_, values)| values.passes.clone());
        passes.truncate((1 + passes.iter().rposition(|&passes| passes)?).next_power_of_two().max(2));
        let mut index = classes[0];
        if passes.len() < count {
            index = egraph
                .add(Term::new(Operator::Below(passes.len() as u64, egraph[index].data.info.ty), &[index]));
        }
        egraph.analysis = Knowledge::Types;
        Some((Self { shape, egraph, classes, index, passes }, known))
    }

    /// A table in each of its forms. It fails where it has no entry, unless the guard is false.
    fn tables(&self, entries: Vec<Option<Field>>, ty: Scalar, guard: Option<Id>) -> Vec<Term> {
        let entries: Arc<[_]> = entries.into();
        let table = |low_bits| Arc::new(Tabulated { entries: entries.clone(), ty, low_bits });
        self.forms()
            .into_iter()
            .map(|form| Term::new(Operator::Tabulated(table(form)), &[self.index]).under(guard))
            .collect()
    }

    fn forms(&self) -> Vec<Option<usize>> {
        let bits = bit_length(self.passes.len() - 1);
        let mut forms = vec![None];
        forms
            .extend((bits / 2..=bits.div_ceil(2)).filter(|_| bits >= Tabulated::MIN_FACTORED_BITS).map(Some));
        forms
    }

    fn for_checks(&self, values: &Values) -> Vec<Term> {
        let passes = values
            .passes
            .iter()
            .zip(&self.passes)
            .map(|(&own, &any)| own || !any && values.guard_gate.is_some());
        let entries: Vec<_> = passes.map(|passes| passes.then_some(Field::from(0))).collect();
        if entries.iter().all(Option::is_some) {
            return vec![Term::new(Operator::Results, &[self.index])];
        }
        self.tables(entries, Scalar::Bool, values.guard_gate)
    }

    fn for_value(&mut self, values: &Values, ty: Scalar) -> Vec<Term> {
        let live = || {
            values
                .words
                .iter()
                .zip(&self.passes)
                .enumerate()
                .filter(|entry| *entry.1.1)
                .map(|(at, entry)| (at, *entry.0))
        };
        let constant = |word: Word| Term::new(Operator::Const(word.to_field(), ty), &[]);
        let only = |keep: &dyn Fn(usize) -> bool| {
            let mut words = live().filter(|entry| keep(entry.0)).map(|entry| entry.1);
            words.next().filter(|&first| words.all(|word| word == first))
        };
        if let Some(word) = only(&|_| true) {
            return vec![constant(word)];
        }
        let by_bit =
            |bit: usize| Some((bit, only(&|at| at >> bit & 1 == 1)?, only(&|at| at >> bit & 1 == 0)?));
        if let Some((bit, set, clear)) = (0..bit_length(self.passes.len() - 1)).find_map(by_bit) {
            let (egraph, own) = (&mut self.egraph, self.classes[0]);
            let number = |value: usize, egraph: &EGraph| {
                Term::new(Operator::Const((value as u64).into(), egraph[own].data.info.ty), &[])
            };
            let [count, one, set, clear] =
                [number(bit, egraph), number(1, egraph), constant(set), constant(clear)]
                    .map(|term| egraph.add(term));
            let is_set = [(BinaryOp::Shr, count), (BinaryOp::And, one), (BinaryOp::Eq, one)]
                .into_iter()
                .fold(own, |left, (op, right)| egraph.add(Term::new(Operator::Binary(op), &[left, right])));
            return vec![Term::new(Operator::Select, &[is_set, set, clear])];
        }
        // What stands at a value that fails does not matter, and blocks that are alike cost least.
        let spare = live().next().map(|entry| entry.1);
        let entries = values
            .words
            .iter()
            .zip(&self.passes)
            .map(|(&word, &passes)| if passes { Some(word) } else { spare });
        self.tables(entries.map(|word| word.map(Word::to_field)).collect(), ty, None)
    }

    /// The cheapest terms that use only tables of one form, or with `None` no table.
    ///
    /// The region's own checks are never among them. The new terms are right only at values that pass, so a check that
    /// read them could pass where it should fail.
    fn extract(&self, form: Option<Option<usize>>) -> Option<Choice> {
        let allows = |term: &Term| match &term.operator {
            Operator::Tabulated(table) => Some(table.low_bits) == form,
            operator => *operator != Operator::Checks,
        };
        let choice =
            Choice::extract(&self.egraph, self.shape, &self.classes, Amortised(&self.egraph, allows))?;
        choice.terms.iter().all(allows).then_some(choice)
    }
}

/// The choice with the table of its ungated checks merged into a table of values, whose range check then makes them.
fn fused(choice: &Choice) -> Option<Choice> {
    let tables = || {
        let tables = choice.terms.iter().enumerate().filter(|(_, term)| !term.is_guarded);
        tables.filter_map(|(at, term)| {
            if let Operator::Tabulated(table) = &term.operator { Some((at, table)) } else { None }
        })
    };
    let (checks, passes) = tables().find(|(_, table)| table.can_fail())?;
    let (values, table) = tables().find(|(_, table)| !table.can_fail() && table.bits().is_some())?;
    let entries = table.entries.iter().zip(&*passes.entries).map(|(entry, passes)| passes.and(*entry));
    let mut terms = choice.terms.clone();
    terms[values].operator =
        Operator::Tabulated(Arc::new(Tabulated { entries: entries.collect(), ..**table }));
    terms[checks] = Term::new(Operator::Results, &[values.into()]);
    Some(Choice { terms, places: choice.places.clone() })
}

/// The region by itself, with its leaves as inputs.
fn alone(shape: &Shape, choice: &Choice, count: usize) -> Circuit {
    let (mut library, name) = (Library::default(), "region");
    let mut builder = Builder::new(library.origin(Span::new(FileId(0), 0..0), name, None));
    let mut leaves = vec![];
    for term in &shape.terms {
        if let Operator::Variable(_, ty) | Operator::Leaf(_, Info { ty, .. }) = term.operator {
            leaves.push(builder.param(ty));
        }
    }
    let Scalar::Int(int) = builder.ty(leaves[0]) else { unreachable!("the variable is an integer") };
    leaves[0] = builder.below(leaves[0], count as u64, int);
    let mut expansion = Expansion::new(choice);
    let mut node =
        |term: Id, builder: &mut Builder| expansion.node(term, &|position| leaves[position], builder);
    node(Id::from(choice.terms.len() - 1), &mut builder);
    let needed = shape.terms[shape.terms.len() - 1].operands();
    let mut results = vec![];
    for (own, term) in shape.places.iter().zip(&choice.places).filter(|(own, _)| needed.contains(own)) {
        let value = node(term.expect("a result has a term"), &mut builder);
        let one = builder.int(1, IntType::INT);
        builder.guard = None;
        let has_bits = shape.as_bits.contains(own) && builder.ty(value).bits() > 1;
        results.push(if has_bits { builder.binary(BinaryOp::Rotl, value, one) } else { value });
    }
    library.finish(name.into(), vec![], builder.finish(results))
}

pub fn choose(shape: &Shape, cost: Cost<'_>, spent: &mut usize) -> Option<Choice> {
    let Operator::Variable(count, _) = shape.terms[0].operator else {
        unreachable!("the variable comes first")
    };
    *spent += EFFORT * shape.terms.len();
    let (mut ways, known) = Ways::new(shape, count)?;
    for (class, values) in known.into_iter().filter(|(_, values)| values.gate.is_none()) {
        let ty = ways.egraph[class].data.info.ty;
        let terms =
            if values.words.is_empty() { ways.for_checks(&values) } else { ways.for_value(&values, ty) };
        terms.into_iter().for_each(|term| analysis::offer(&mut ways.egraph, class, term));
    }
    ways.egraph.rebuild();
    let forms = [None].into_iter().chain(ways.forms().into_iter().map(Some));
    let choices =
        forms.filter_map(|form| ways.extract(form)).flat_map(|choice| [fused(&choice), Some(choice)]);
    let mut best = (cost(&alone(shape, &Choice::unchanged(shape), count), usize::MAX)?, None);
    for choice in choices.flatten() {
        if let Some(fewer) =
            best.0.checked_sub(1).and_then(|limit| cost(&alone(shape, &choice, count), limit))
        {
            best = (fewer, Some(choice));
        }
    }
    best.1
}
