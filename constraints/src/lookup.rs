//! Reading a table at a secret index, which is known to be in range.
//!
//! A table of constants is cut into blocks. Within a block, the entry is a polynomial in the index's low bits, so it is
//! linear in their products, which all blocks share. A tree of selections on the high bits then chooses the block. With
//! `[3, 5, 4, 9 | 1, 1, 2, 7]` and bits `a`, `b`, `c`, that takes two products:
//!
//! ```text
//! first block    3 + 2a + b + 3ab             ab = a * b
//! second block   1      + b + 5ab             step = c * (-2 - 2a + 2ab)
//! entry          3 + 2a + b + 3ab + step
//! ```
//!
//! Each selection is its first block plus its steps. So the polynomials depend on the table alone, and are found once.

use std::rc::Rc;

use ark_ff::{Field as _, Zero};
use rustc_hash::FxHashMap;
use zksc_base::Field;
use zksc_ir::circuit::{NodeId, Scalar};
use zksc_witness::program::{Arith, Reg};

use super::bits::Flag;
use super::builder::Builder;
use super::linear::Lc;
use super::lower::{Lowerer, Value};
use super::num::Num;
use super::range::Range;
use super::steps::Step;

/// Tables that share an index may put this many of its bits in their polynomials.
const MAX_SHARED_BITS: usize = 8;

/// A longer polynomial counts towards the limit on dense constraints.
const SPARSE_TERMS: usize = 16;

/// Each coefficient with the set of low bits that it multiplies.
type Polynomial = Vec<(usize, Field)>;

pub struct Blocks {
    low_bits: usize,
    range: Option<Range>,
    /// The entries, for the witness.
    list: Reg,
    first: Polynomial,
    /// The distinct differences between blocks.
    differences: Vec<Polynomial>,
    /// For each block but the first, which difference it has from the block whose number lacks its lowest set bit.
    steps: Vec<usize>,
}

/// For each table and length that has been read, its blocks if it is constant.
pub type Tables = FxHashMap<(NodeId, usize, usize), Option<Rc<Blocks>>>;

fn hull(ranges: impl Iterator<Item = Option<Range>>) -> Option<Range> {
    ranges.reduce(|a, b| Some(a?.hull(b?)))?
}

/// From the values at each point to the coefficients of the multilinear polynomial.
fn interpolate(mut values: Vec<Field>) -> Polynomial {
    for bit in (0..values.len().ilog2()).map(|position| 1 << position) {
        for term in (0..values.len()).filter(|term| term & bit != 0) {
            values[term] = values[term] - values[term ^ bit];
        }
    }
    values.into_iter().enumerate().filter(|term| !term.1.is_zero()).collect()
}

impl Lowerer<'_> {
    /// The index, within its options.
    pub fn index(&mut self, node: NodeId, options: usize) -> Num {
        let index = self.num(node);
        let range = index.bounds().meet(Range::new(0, options as i128 - 1)).unwrap_or(Range::point(0));
        self.builder.bounded(index, Some(range))
    }

    pub fn lookup(&mut self, node: NodeId, table: NodeId, ty: Scalar) -> Value {
        let index = self.index(node, self.graph.cells(table).len());
        let cells = &self.graph.cells(table)[..=index.bounds().high as usize];
        let options = |lowerer: &mut Self| cells.iter().map(|&cell| lowerer.num(cell)).collect::<Vec<_>>();
        let key = (table, cells.len(), self.low_bits(node, index));
        if !self.tables.contains_key(&key) {
            let options = options(self);
            let blocks = self.builder.blocks(&options, key.2).map(Rc::new);
            self.tables.insert(key, blocks);
        }
        let chosen = match self.tables[&key].clone() {
            Some(blocks) if self.goes_by_bits(node, index) => self.builder.lookup_constant(index, &blocks),
            _ => {
                let options = options(self);
                self.pick(node, index, &options)
            }
        };
        self.typed(chosen, ty)
    }

    fn goes_by_bits(&self, node: NodeId, index: Num) -> bool {
        index.bounds().as_point().is_none() && !self.uses_selectors(node, index)
    }

    /// Half the index's bits, or more if several tables share their products.
    fn low_bits(&self, node: NodeId, index: Num) -> usize {
        let (bits, tables) = (index.bounds().value_bits(), self.demands[node.index()].tables as usize);
        let price = |low: &usize| (1 << low) - low + tables * (index.bounds().high >> low) as usize;
        let choices = (bits.div_ceil(2)..=bits.min(MAX_SHARED_BITS)).filter(|_| tables > 1);
        choices.min_by_key(price).unwrap_or(bits.div_ceil(2))
    }

    pub fn pick(&mut self, node: NodeId, index: Num, options: &[Num]) -> Num {
        match index.bounds().as_point() {
            Some(position) => options[position as usize],
            None if self.uses_selectors(node, index) => self.builder.lookup_by_selectors(index, options),
            None => match self.builder.blocks(options, self.low_bits(node, index)) {
                Some(blocks) => self.builder.lookup_constant(index, &blocks),
                None => self.builder.lookup_by_bits(index, options),
            },
        }
    }
}

impl Builder<'_> {
    /// With the index's one-hot selectors: a product for each option but the first, or none for constants.
    fn lookup_by_selectors(&mut self, index: Num, options: &[Num]) -> Num {
        let (range, selectors) = self.selectors(index);
        let mut total = options[0];
        for (position, &selector) in (range.low..).zip(selectors.iter()).filter(|&(position, _)| position > 0)
        {
            let Some(&option) = options.get(position as usize) else { break };
            let difference = self.sub(option, options[0]);
            let change = self.gate(selector, difference);
            total = self.add(total, change);
        }
        self.bounded(total, hull(options.iter().map(|option| option.range)))
    }

    fn index_flags(&mut self, index: Num) -> Vec<Flag> {
        let bits = self.binary(index, index.bounds().value_bits());
        self.flags(&bits, index.reg)
    }

    /// With the index's bits: a tree of selections.
    fn lookup_by_bits(&mut self, index: Num, options: &[Num]) -> Num {
        let mut level = options.to_vec();
        for flag in self.index_flags(index) {
            let choose =
                |pair: &[Num]| if let [even, odd] = *pair { self.select(flag, odd, even) } else { pair[0] };
            level = level.chunks(2).map(choose).collect();
        }
        level[0]
    }

    /// `None` unless all the options are constants.
    fn blocks(&mut self, options: &[Num], low_bits: usize) -> Option<Blocks> {
        let entries = options
            .iter()
            .map(|&option| self.as_constant(option).filter(|_| self.steps.has(Step::Selectors)));
        let (mut entries, size) = (entries.collect::<Option<Vec<_>>>()?, 1 << low_bits);
        entries.resize(entries.len().next_multiple_of(size), entries[(entries.len() - 1) / size * size]);
        let block = |number: usize| &entries[number * size..][..size];
        let (mut differences, mut known) = (vec![], FxHashMap::default());
        let step = |number: usize| {
            let difference = block(number).iter().zip(block(number & (number - 1))).map(|(a, b)| a - b);
            *known.entry(difference.collect::<Vec<_>>()).or_insert_with_key(|difference| {
                differences.push(interpolate(difference.clone()));
                differences.len() - 1
            })
        };
        let steps = (1..entries.len() / size).map(step).collect();
        let (first, range) =
            (interpolate(block(0).to_vec()), hull(options.iter().map(|option| option.range)));
        Some(Blocks { low_bits, range, list: self.program.constants(entries), first, differences, steps })
    }

    fn monomial(&mut self, made: &mut [Option<Num>], low: &[Flag], set: usize) -> Num {
        let product = made[set].unwrap_or_else(|| match set.checked_ilog2() {
            None => self.int(1),
            Some(top) => {
                let rest = self.monomial(made, low, set ^ 1 << top);
                self.gate(low[top as usize], rest)
            }
        });
        *made[set].insert(product)
    }

    fn lookup_constant(&mut self, index: Num, blocks: &Blocks) -> Num {
        let flags = self.index_flags(index);
        let (low, high) = flags.split_at(blocks.low_bits);
        let mut made = self.shared.monomials.remove(&index.sum).unwrap_or_default();
        made.resize(made.len().max(1 << low.len()), None);
        let mut products: Vec<Option<Lc>> = vec![None; 1 << low.len()];
        let mut terms = |builder: &mut Self, polynomial: &Polynomial| {
            let mut terms = Vec::with_capacity(polynomial.len() + 2 * high.len());
            for &(set, coefficient) in polynomial {
                let product = products[set].get_or_insert_with(|| {
                    let product = builder.monomial(&mut made, low, set);
                    builder.operand(product)
                });
                terms.extend(product.scaled(coefficient));
            }
            terms
        };

        // Each selection so far: the number of its first block, its steps, and its value.
        let within = self.program.extract(index.reg, 0, low.len(), false);
        let block = |number: usize| {
            let start = self.program.int((number << low.len()) as i128);
            let position = self.program.arith(Arith::Add, within, start);
            (number, Lc::default(), self.program.get(blocks.list, position))
        };
        let mut level: Vec<_> = (0..=blocks.steps.len()).map(block).collect();
        for &flag in high {
            let (factor, mut taken) = (self.bit_lc(flag.bit), FxHashMap::default());
            let choose = |pair: &[(usize, Lc, Reg)]| {
                let [even, odd] = pair else { return pair[0].clone() };
                let value = self.program.select(flag.reg, odd.2, even.2);
                let step =
                    taken.entry((blocks.steps[odd.0 - 1], odd.1.minus(&even.1))).or_insert_with_key(|key| {
                        let mut gap = terms(self, &blocks.differences[key.0]);
                        gap.extend(key.1.terms());
                        let change = self.program.arith(Arith::Sub, value, even.2);
                        self.step(&factor, &gap.into_iter().collect(), change)
                    });
                (even.0, even.1.plus(step, Field::ONE), value)
            };
            level = level.chunks(2).map(choose).collect();
        }
        let (_, steps, value) = level.swap_remove(0);
        let entry = Lc::from_iter(terms(self, &blocks.first)).plus(&steps, Field::ONE);
        if self.steps.has(Step::Share) {
            self.shared.monomials.insert(index.sum, made);
        }
        self.num(entry, value, blocks.range)
    }

    /// `factor * gap`, whose value is `change`. Unlike `mul`, it keeps no copy of the gap.
    fn step(&mut self, factor: &Lc, gap: &Lc, change: Reg) -> Lc {
        if let Some((constant, other)) =
            factor.as_constant().zip(Some(gap)).or(gap.as_constant().zip(Some(factor)))
        {
            return other.scaled(constant).collect();
        }
        let step = Lc::wire(self.wire_for(change));
        self.constrain(factor, gap, &step);
        self.dense_terms += gap.terms().len().saturating_sub(SPARSE_TERMS);
        step
    }
}
