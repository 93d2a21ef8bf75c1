//! Writes the constraints of the bit functions, two in one where only a sum reads them.
//!
//! Before, a function's wire is used but not constrained. After, it is constrained, or it is gone from every
//! constraint. A function that only one sum reads needs no wire of its own: if the sum has `s * f + t * g`, then one
//! *joint* wire `j` for that whole part will do, provided that one constraint can fix `j`.
//!
//! # Two products in one sum
//!
//! Take `j = xy + zw`, where all four are bits. The square of a bit is the bit, so
//!
//! ```text
//! (2x + y)^2 - (2z - w)^2  =  4 (xy + zw) + 4x + y - 4z - w
//! ```
//!
//! and a difference of squares is a product. So the constraint is `(2x + y + 2z - w) * (2x + y - 2z + w) =
//! 4j + 4x + y - 4z - w`. It is linear in `j`, which therefore has one value. For `x, y, z, w = 1, 1, 1, 0` it reads
//! `5 * 1 = 4j + 1`, and `j` is 1.
//!
//! # Packing two sums
//!
//! Functions in different sums can share a wire once the sums are one equation. Take two that reduce a wrapping sum
//! to the bits `r` and `u`, with `f = majority(x, y, z)` and `g = majority(x, y, w)`:
//!
//! ```text
//! s:  f + a - r0 - 2 r1 = 0          whatever the bits are, each left side is from -3 to 2
//! t:  g + b - u0 - 2 u1 = 0
//! ```
//!
//! They become `s + 4t = 0`. That makes `s` a multiple of 4, so it is 0, and then `t` is 0 too. The packed equation
//! has `f + 4g`, which becomes `j`. Where `x = y`, both majorities are `x`, and `j` must be `5x`. Where they differ, `j`
//! must be `z + 4w`. With `far = 2^20`, one constraint says both:
//!
//! ```text
//! (j - 5x - far (x - y)) * (j - z - 4w - far (1 - x - y)) = 0
//! ```
//!
//! In each case one factor loses its `far`, and gives the right root. For `x, y, z, w = 1, 1, 0, 0` the constraint is
//! `(j - 5) * (j + far) = 0`. A prover may pick `j = -far`, but the rest of the packed equation is below 16 in size,
//! and cannot make up for that. With several such pairs, each has its own power of two for `far`, so wrong roots
//! cannot cancel one another either.
//!
//! All of this needs the equation's size to be known without trusting the equation, which is what `Equation::bound` is.

use ark_ff::{AdditiveGroup, Field as _, Zero};
use rustc_hash::FxHashMap;
use zksc_base::Field;

use super::bits::{Bit, Function};
use super::builder::{Builder, Hint};
use super::linear::{Lc, Wire, power_of_two};
use super::range::Range;
use super::steps::Step;
use super::table::Polynomial;
use zksc_witness::program::{Constant, Lane};

/// Sums of at most this many bits are packed, and at most this many pairs in them get two roots. Then the largest
/// term of a packed equation has 2 * 70 + 16 + 80 bits, and nothing wraps round the field.
const PACKED_BITS: usize = 70;
const TWO_ROOT_PAIRS: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    None,
    /// By this equation, and nothing else.
    Only(usize),
    Other,
}

/// A function as a term of the one equation that reads it.
#[derive(Clone, Copy)]
struct Addend {
    wire: Wire,
    weight: Field,
    function: Function,
}

impl Addend {
    /// The pairs of its inputs, if it has three.
    fn input_pairs(&self) -> impl Iterator<Item = [Bit; 2]> + use<> {
        let [x, y, z] = self.function.cut.inputs;
        [[x, y], [x, z], [y, z]].into_iter().filter(move |_| z != Bit::FALSE)
    }

    /// Its third input, and its polynomial with that input last.
    fn beside(&self, shared: [Bit; 2]) -> (Bit, Polynomial) {
        let own =
            self.function.cut.inputs.into_iter().find(|input| !shared.contains(input)).unwrap_or(Bit::FALSE);
        (own, self.function.cut.over(&[shared[0], shared[1], own]).polynomial())
    }
}

/// Two functions that share two inputs: `first(x, y, z)` and `second(x, y, w)`.
struct Twins {
    addends: [Addend; 2],
    /// One, then `x`, `y`, `z` and `w`.
    inputs: [Lc; 5],
    polynomials: [Polynomial; 2],
}

impl Twins {
    /// The weighted sum of two affine functions, each in one, `x`, `y` and its own input.
    fn affine(&self, part: impl Fn(Polynomial) -> [i64; 4]) -> Lc {
        let ([f, g], [s, t]) = (self.polynomials.map(part), self.addends.map(|addend| addend.weight));
        let both = |term: usize| s * Field::from(f[term]) + t * Field::from(g[term]);
        let weights = [both(0), both(1), both(2), s * Field::from(f[3]), t * Field::from(g[3])];
        Lc::weighted(self.inputs.iter().zip(weights))
    }
}

impl Builder<'_> {
    /// `exposed` are the wires that calls and results read.
    pub fn define_functions(&mut self, exposed: impl Iterator<Item = Wire>) {
        let uses = self.uses(exposed);
        let mut alone = vec![];
        let mut addends = vec![vec![]; self.equations.len()];
        for (wire, &function) in self.bits.wired_functions() {
            match uses[wire as usize] {
                Use::None => {}
                Use::Other => alone.push((wire, function)),
                Use::Only(equation) => {
                    let terms = &self.equations[equation].terms;
                    let term = terms[terms.partition_point(|term| term.wire < wire)];
                    let weight = self.coefficients.values[term.coefficient as usize];
                    addends[equation].push(Addend { wire, weight, function });
                }
            }
        }
        if self.steps.has(Step::PackSums) {
            self.pack_sums(&mut addends);
        }
        for (equation, mut addends) in addends.into_iter().enumerate() {
            if self.steps.has(Step::PairProducts) {
                self.pair_products(equation, &mut addends);
            }
            alone.extend(addends.into_iter().map(|addend| (addend.wire, addend.function)));
        }
        alone.sort_by_key(|&(wire, _)| wire);
        alone.iter().for_each(|(wire, function)| self.define(*wire, function));
        self.equations.retain(|equation| !equation.terms.is_empty());
    }

    fn uses(&self, exposed: impl Iterator<Item = Wire>) -> Vec<Use> {
        let mut uses = vec![Use::None; self.hints.len()];
        for (index, equation) in self.equations.iter().enumerate() {
            for wire in equation.wires() {
                let entry = &mut uses[wire as usize];
                *entry = if *entry == Use::None { Use::Only(index) } else { Use::Other };
            }
        }
        let in_rows = self.rows.sides.iter().flat_map(|side| &side.terms).map(|term| term.wire);
        in_rows.chain(exposed).for_each(|wire| uses[wire as usize] = Use::Other);
        for (wire, function) in self.bits.wired_functions().rev() {
            if uses[wire as usize] != Use::None {
                for &input in function.cut.support() {
                    self.bits.lc(input).wires().for_each(|wire| uses[wire as usize] = Use::Other);
                }
            }
        }
        uses
    }

    fn define(&mut self, wire: Wire, function: &Function) {
        let [x, y, z] = function.cut.inputs.map(|input| self.bits.lc(input));
        let inputs = [Lc::one(), x, y, z];
        let product = function.cut.table.product();
        let form = product.unwrap_or_else(|| function.cut.table.form());
        let side = |weights: [i64; 4], with_output: bool| -> Lc {
            let terms = inputs.iter().zip(weights).filter(|&(_, weight)| weight != 0);
            let terms = terms.flat_map(|(input, weight)| input.scaled(small(weight)));
            terms.chain(with_output.then(|| (wire, small(form.scale)))).collect()
        };
        self.origin = function.origin;
        self.constrain(
            &side(form.a, product.is_none()),
            &side(form.b, false),
            &side(form.c, product.is_some()),
        );
    }

    /// A wire for the sum of two addends. `changes` gets the terms that put it in their place.
    fn joint_wire(&mut self, pair: [Addend; 2], changes: &mut Vec<(Wire, Field)>) -> Lc {
        let sources = pair.map(|addend| addend.function.source);
        let lane =
            Lane { positions: sources.map(|source| source.1), weights: pair.map(|one| Constant(one.weight)) };
        let wire = self.wire(Hint::Lane(sources.map(|source| source.0), Box::new(lane)));
        changes.extend([
            (wire, Field::ONE),
            (pair[0].wire, -pair[0].weight),
            (pair[1].wire, -pair[1].weight),
        ]);
        self.origin = pair[0].function.origin;
        Lc::wire(wire)
    }

    /// `a * b = mixed + squares`, for linear forms in some bits. `mixed` is what their products of two different
    /// bits come to, and the square of a bit is the bit.
    fn constrain_mixed(&mut self, bits: &[Lc], a: [Field; 4], b: [Field; 4], mixed: Lc) {
        let squares = Lc::weighted(bits.iter().zip((0..4).map(|term| a[term] * b[term])));
        let [a, b] = [a, b].map(|side| Lc::weighted(bits.iter().zip(side)));
        self.constrain(&a, &b, &mixed.plus(&squares, Field::ONE));
    }

    /// `4 (s xy + t zw)` is the mixed part of `(2x + sy)^2 - (2z - tw)^2`, and a difference of squares is a product.
    fn pair_products(&mut self, equation: usize, addends: &mut Vec<Addend>) {
        let products: Vec<_> =
            addends.extract_if(.., |addend| addend.function.cut.support().len() == 2).collect();
        let (pairs, odd) = products.as_chunks::<2>();
        addends.extend(odd);
        let mut changes = vec![];
        for &pair in pairs {
            let mut mixed = self.joint_wire(pair, &mut changes);
            let mut bits = vec![];
            let [s, t] = pair.map(|Addend { weight, function, .. }| {
                let [one, x, y, xy, ..] = function.cut.table.polynomial().map(|term| weight * small(term));
                let [first, second, _] = function.cut.inputs.map(|input| self.bits.lc(input));
                mixed = mixed.minus(&Lc::weighted([(&Lc::one(), one), (&first, x), (&second, y)]));
                bits.extend([first, second]);
                xy
            });
            let two = small(2);
            self.constrain_mixed(
                &bits,
                [two, s, two, -t],
                [two, s, -two, t],
                mixed.scaled(small(4)).collect(),
            );
        }
        if !changes.is_empty() {
            self.add_to_equation(equation, changes);
        }
    }

    fn add_to_equation(&mut self, equation: usize, added: impl IntoIterator<Item = (Wire, Field)>) {
        let terms = &mut self.equations[equation].terms;
        let lc = self.coefficients.read(terms).plus(&added.into_iter().collect(), Field::ONE);
        *terms = self.coefficients.pack(&lc);
    }

    /// Packs each wrapping sum with the earlier one, not yet packed, that has the most functions like its own.
    fn pack_sums(&mut self, addends: &mut [Vec<Addend>]) {
        let mut waiting: FxHashMap<[Bit; 2], (usize, usize)> = FxHashMap::default();
        for later in 0..addends.len() {
            if self.equations[later].bound.is_none_or(|bits| bits > PACKED_BITS) {
                continue;
            }
            let mut matches: Vec<_> = (addends[later].iter().enumerate())
                .flat_map(|(index, addend)| addend.input_pairs().map(move |shared| (shared, index)))
                .filter_map(|(shared, index)| {
                    waiting.get(&shared).map(|&(sum, other)| (sum, shared, [other, index]))
                })
                .filter(|&(earlier, ..)| self.equations[earlier].bound.is_some())
                .collect();
            matches.sort_by_key(|&(earlier, ..)| earlier);
            if let Some(best) = matches.chunk_by(|a, b| a.0 == b.0).max_by_key(|group| group.len()) {
                self.pack([best[0].0, later], best.iter().map(|&(_, shared, pair)| (shared, pair)), addends);
                continue;
            }
            for (index, addend) in addends[later].iter().enumerate() {
                waiting.extend(addend.input_pairs().map(|shared| (shared, (later, index))));
            }
        }
    }

    fn pack(
        &mut self,
        [earlier, later]: [usize; 2],
        matches: impl Iterator<Item = ([Bit; 2], [usize; 2])>,
        addends: &mut [Vec<Addend>],
    ) {
        let bits = [earlier, later].map(|sum| self.equations[sum].bound.take().unwrap_or(0));
        let bits = bits[0].max(bits[1]);
        let is_small =
            |addend: &Addend| Range::of(addend.weight).is_some_and(|range| range.value_bits() <= bits);
        let mut both: Vec<_> = std::mem::take(&mut addends[earlier]);
        let start = both.len();
        both.append(&mut addends[later]);
        let mut usable: Vec<bool> = both.iter().map(is_small).collect();
        both[start..].iter_mut().for_each(|addend| addend.weight *= power_of_two(bits));

        let (mut changes, mut fused, mut two_root_pairs) = (vec![], vec![false; both.len()], 0);
        for (shared, [first, second]) in matches {
            let indices = [first, start + second];
            if !indices.iter().all(|&index| usable[index]) {
                continue;
            }
            let twins = self.twins(indices.map(|index| both[index]), shared);
            let far = power_of_two(2 * bits + 16 + two_root_pairs);
            let done = self.fuse_quadratic(&twins, &mut changes)
                || two_root_pairs < TWO_ROOT_PAIRS && self.fuse_by_roots(&twins, far, &mut changes) && {
                    two_root_pairs += 1;
                    true
                };
            for index in indices {
                (usable[index], fused[index]) = (!done, done);
            }
        }
        addends[later] =
            both.into_iter().zip(fused).filter(|&(_, fused)| !fused).map(|(addend, _)| addend).collect();
        let [low, high] = [earlier, later]
            .map(|sum| self.coefficients.read(&std::mem::take(&mut self.equations[sum].terms)));
        self.add_to_equation(
            later,
            low.scaled(Field::ONE).chain(high.scaled(power_of_two(bits))).chain(changes),
        );
    }

    fn twins(&self, addends: [Addend; 2], shared: [Bit; 2]) -> Twins {
        let [(z, first), (w, second)] = addends.map(|addend| addend.beside(shared));
        let inputs = [Bit::TRUE, shared[0], shared[1], z, w].map(|bit| self.bits.lc(bit));
        Twins { addends, inputs, polynomials: [first, second] }
    }

    /// Two functions of degree two, such as the choices of two rounds. Their sum has no term in `zw`, and that leaves
    /// room to write its mixed part as that of one product.
    fn fuse_quadratic(&mut self, twins: &Twins, changes: &mut Vec<(Wire, Field)>) -> bool {
        if twins.polynomials.iter().any(|polynomial| polynomial[7] != 0) {
            return false;
        }
        let [[_, _, _, first, _, xz, yz, _], [_, _, _, second, _, xw, yw, _]] =
            [0, 1].map(|side| twins.polynomials[side].map(|term| twins.addends[side].weight * small(term)));
        let (n, d) = ((xz * yz - xw * yw).double(), (first + second).double());
        if n.is_zero() || d.is_zero() {
            return false;
        }
        let mixed =
            self.joint_wire(twins.addends, changes).minus(&twins.affine(|p| [p[0], p[1], p[2], p[4]]));
        let (a, b) = ([d * (xz - xw), d * (yz - yw), n, n], [d * (xz + xw), d * (yz + yw), n, -n]);
        self.constrain_mixed(&twins.inputs[1..], a, b, mixed.scaled((n * d).double()).collect());
        true
    }

    /// Two functions, such as the majorities of two rounds, that are affine where `x = y` and affine where not:
    /// `(sum - same - far (x - y)) * (sum - different - far (1 - x - y)) = 0`.
    ///
    /// One root is right, and the other is wrong by about `far`. Each pair has its own power of two for that, all
    /// beyond the equation's size, so no choice of wrong roots can cancel and the equation rejects them.
    fn fuse_by_roots(&mut self, twins: &Twins, far: Field, changes: &mut Vec<(Wire, Field)>) -> bool {
        if twins.polynomials.iter().any(|p| p[5] + p[6] + p[7] != 0 || p[5] != p[6]) {
            return false;
        }
        let same = twins.affine(|p| [p[0], p[1] + p[2] + p[3], 0, p[4]]);
        let different = twins.affine(|p| [p[0], p[1], p[2], p[4] + p[5]]);
        let sum = self.joint_wire(twins.addends, changes);
        let [one, x, y, ..] = &twins.inputs;
        let a = sum.minus(&same).plus(&x.minus(y), -far);
        let b = sum.minus(&different).plus(&one.minus(x).minus(y), -far);
        self.constrain(&a, &b, &Lc::default());
        true
    }
}

/// Quicker than `Field::from` for the small coefficients of a form.
fn small(value: i64) -> Field {
    static VALUES: std::sync::LazyLock<Vec<Field>> =
        std::sync::LazyLock::new(|| (-64..64).map(Field::from).collect());
    usize::try_from(value + 64)
        .ok()
        .and_then(|index| VALUES.get(index).copied())
        .unwrap_or_else(|| value.into())
}
