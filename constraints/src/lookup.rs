//! Reading at a secret index, which is known to be in range.

use zksc_base::Field;

use super::bits::Flag;
use super::builder::Builder;
use super::linear::Lc;
use super::num::Num;
use super::range::Range;
use super::steps::Step;
use zksc_witness::program::{Constant, Instr, Kind};

fn hull(options: &[Num]) -> Option<Range> {
    options.iter().map(|option| option.range).reduce(|a, b| Some(a?.hull(b?)))?
}

impl Builder<'_> {
    /// With the index's one-hot selectors: a product for each option but the first, or none for constants.
    pub fn lookup_by_selectors(&mut self, index: Num, options: &[Num]) -> Num {
        let (range, selectors) = self.selectors(index);
        let mut total = options[0];
        for (position, &selector) in (range.low..).zip(selectors.iter()).filter(|&(position, _)| position > 0)
        {
            let Some(&option) = options.get(position as usize) else { break };
            let difference = self.sub(option, options[0]);
            let change = self.gate(selector, difference);
            total = self.add(total, change);
        }
        self.bounded(total, hull(options))
    }

    /// With the index's bits: a tree of selections. Of a constant table, the lower half of the tree is replaced by
    /// polynomials in the low bits, which all share their products.
    pub fn lookup_by_bits(&mut self, index: Num, options: &[Num]) -> Num {
        let bits = self.binary(index, index.bounds().value_bits());
        let flags = self.flags(&bits, index.reg);
        let constants: Option<Vec<_>> = options.iter().map(|&option| self.as_constant(option)).collect();
        let (mut level, high) = match constants.filter(|_| self.steps.has(Step::Selectors) && flags.len() > 2)
        {
            Some(constants) => {
                let (low, high) = flags.split_at(flags.len().div_ceil(2));
                (self.blocks(index, low, options, &constants), high)
            }
            None => (options.to_vec(), &flags[..]),
        };
        for &flag in high {
            let choose =
                |pair: &[Num]| if let [even, odd] = *pair { self.select(flag, odd, even) } else { pair[0] };
            level = level.chunks(2).map(choose).collect();
        }
        level[0]
    }

    /// For each block of a table, its entry at the low bits of the index.
    fn blocks(&mut self, index: Num, low: &[Flag], options: &[Num], constants: &[Field]) -> Vec<Num> {
        let mut products = vec![self.int(1)];
        for &flag in low {
            for term in 0..products.len() {
                products.push(self.gate(flag, products[term]));
            }
        }
        let products: Vec<_> = products.into_iter().map(|product| self.operand(product)).collect();
        let within = self.program.extract(index.reg, 0, low.len(), false);
        let block = |(options, constants): (&[Num], &[Field])| {
            let mut entries = constants.to_vec();
            entries.resize(products.len(), constants[0]);
            let table = entries.iter().copied().map(Constant).collect();
            let reg = self.program.push(Instr::Table(within, table), Kind::Field);
            // From the values at each point to the coefficients of the multilinear polynomial.
            for bit in (0..low.len()).map(|position| 1 << position) {
                for term in (0..entries.len()).filter(|term| term & bit != 0) {
                    entries[term] = entries[term] - entries[term ^ bit];
                }
            }
            self.num(Lc::weighted(products.iter().zip(entries)), reg, hull(options))
        };
        options.chunks(products.len()).zip(constants.chunks(products.len())).map(block).collect()
    }
}
