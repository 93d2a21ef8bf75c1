//! Reads one row as a linear equation, `sum = right`, where the right side has a domain of its own.

use ark_ff::{AdditiveGroup, Field as _, Zero};
use zksc_r1cs::Field;

use crate::NoSolution;
use crate::domain::{Domain, FEW};
use crate::integers::{self, Sum};
use crate::linear::{self, Lc, Row, Var};
use crate::solver::Solver;

/// What a term costs as an integer, beside its cost as a field element.
const INTEGER_WORK: usize = 8;

/// Variables whose weights on the three sides are in the same proportion, so that the row sees only one sum of them.
struct Group {
    slopes: [Field; 3],
    sum: Lc,
    /// How many ways there are to choose their values.
    choices: usize,
}

/// Values for the variables outside a group, and a value that its sum can then have.
type Case = (Vec<(Var, Field)>, Field);

impl Solver {
    pub fn revise(&mut self, row: usize) -> Result<(), NoSolution> {
        let sides = self.reduced(row);
        if let Some(sum) = linear::as_linear(&sides) {
            self.equate(row, &sum, Domain::One(Field::ZERO))?;
        } else if let Some((sum, cases)) = self.cases(&sides) {
            let values = Domain::of(cases.iter().map(|case| case.1).collect()).ok_or(NoSolution)?;
            let left = self.equate(row, &sum, values)?;
            let cases: Vec<_> = cases.iter().filter(|case| left.contains(case.1)).collect();
            for (position, &(var, _)) in cases.first().ok_or(NoSolution)?.0.iter().enumerate() {
                self.keep(var, cases.iter().map(|case| case.0[position].1).collect())?;
            }
        } else if let Some(product) = self.product_range(&sides) {
            self.equate(row, &sides[2], product)?;
        }
        Ok(())
    }

    /// Narrows a variable to those of `values` that it can have.
    fn keep(&mut self, var: Var, mut values: Vec<Field>) -> Result<(), NoSolution> {
        values.retain(|&value| self.domains[var].contains(value));
        let domain = Domain::of(values).ok_or(NoSolution)?;
        if domain.size() <= FEW && domain.size() < self.domains[var].size() {
            self.narrow(var, domain);
        }
        Ok(())
    }

    fn groups(&mut self, sides: &Row) -> Option<Vec<Group>> {
        let mut groups: Vec<Group> = vec![];
        for var in linear::vars(sides) {
            let weights = sides.each_ref().map(|side| side.weight(var));
            let lead = *weights.iter().find(|weight| !weight.is_zero())?;
            let fits = |group: &Group| (0..3).all(|side| group.slopes[side] * lead == weights[side]);
            let at = groups.iter().position(fits).unwrap_or_else(|| {
                let inverse = self.inverses.of(lead);
                groups.push(Group {
                    slopes: weights.map(|weight| weight * inverse),
                    sum: Lc::default(),
                    choices: 1,
                });
                groups.len() - 1
            });
            groups[at].sum.terms.push((var, lead));
            groups[at].choices = groups[at].choices.saturating_mul(self.domains[var].size());
            let largest = (0..groups.len()).max_by_key(|&at| groups[at].choices)?;
            let others = groups.iter().enumerate().filter(|&(at, _)| at != largest);
            if others.fold(1_usize, |all, (_, group)| all.saturating_mul(group.choices)) > FEW {
                return None;
            }
        }
        Some(groups)
    }

    /// If all groups but one have few choices between them, tries each, and solves for the sum of the last.
    fn cases(&mut self, sides: &Row) -> Option<(Lc, Vec<Case>)> {
        let mut groups = self.groups(sides)?;
        groups.sort_by_key(|group| group.choices);
        let solved = groups.pop()?;
        let mut choices = vec![(vec![], sides.each_ref().map(|side| side.constant))];
        for var in groups.iter().flat_map(|group| group.sum.vars()) {
            let (weights, values) =
                (sides.each_ref().map(|side| side.weight(var)), self.domains[var].values());
            let extend = |(chosen, offsets): &(Vec<(Var, Field)>, [Field; 3]), value: Field| {
                let offsets = [0, 1, 2].map(|side| offsets[side] + weights[side] * value);
                ([&chosen[..], &[(var, value)]].concat(), offsets)
            };
            choices =
                choices.iter().flat_map(|choice| values.iter().map(|&value| extend(choice, value))).collect();
        }
        self.charge(INTEGER_WORK * choices.len());
        let mut cases = vec![];
        for (chosen, offsets) in choices {
            let roots = self.inverses.roots(solved.slopes, offsets)?;
            cases.extend(roots.into_iter().map(|root| (chosen.clone(), root)));
        }
        Some((solved.sum, cases))
    }

    fn terms<'a>(&'a self, sum: &'a Lc) -> impl Iterator<Item = (Field, &'a Domain)> {
        sum.terms.iter().map(|&(var, weight)| (weight, &self.domains[var]))
    }

    fn product_range(&mut self, [a, b, _]: &Row) -> Option<Domain> {
        if a.vars().chain(b.vars()).any(|var| self.domains[var] == Domain::Any) {
            return None;
        }
        self.charge(INTEGER_WORK * (a.terms.len() + b.terms.len()));
        let [a, b] = [a, b].map(|side| {
            Sum::lift(side.constant, &self.terms(side).collect::<Vec<_>>(), Field::ONE)
                .map(|sum| sum.bounds())
        });
        let (a, b) = (a?, b?);
        let mut corners = [&a[0] * &b[0], &a[0] * &b[1], &a[1] * &b[0], &a[1] * &b[1]];
        corners.sort();
        let [low, _, _, high] = corners;
        Domain::between(low, high).filter(|range| *range != Domain::Any)
    }

    /// Narrows the variables of `sum = right`, and gives what is left of `right`.
    fn equate(&mut self, row: usize, sum: &Lc, right: Domain) -> Result<Domain, NoSolution> {
        match (&sum.terms[..], &right) {
            ([], _) => return right.contains(sum.constant).then_some(right).ok_or(NoSolution),
            (&[(var, weight)], Domain::One(_) | Domain::Few(_)) => {
                let (inverse, mut values) = (self.inverses.of(weight), right.values());
                let solution = |value: &Field| (*value - sum.constant) * inverse;
                values.retain(|value| self.domains[var].contains(solution(value)));
                self.keep(var, values.iter().map(solution).collect())?;
                return Domain::of(values).ok_or(NoSolution);
            }
            _ => {}
        }
        let mut unbounded = sum.terms.iter().filter(|term| self.domains[term.0] == Domain::Any).copied();
        let (first, second) = (unbounded.next(), unbounded.next());
        if second.is_some() {
            return Ok(right);
        }
        self.charge(INTEGER_WORK * sum.terms.len());
        let isolated = first.map(|(var, weight)| (var, -self.inverses.of(weight)));
        let bounded = self.terms(sum).filter(|term| *term.1 != Domain::Any);
        let terms: Vec<_> = bounded.chain([(-Field::ONE, &right)]).collect();

        if let Some((var, scale)) = isolated {
            if let Some([low, high]) = Sum::lift(sum.constant, &terms, scale).map(|rest| rest.bounds())
                && (&high - &low).bits() <= integers::RANGE_BITS
            {
                self.narrow(var, Domain::between(low, high).ok_or(NoSolution)?);
            }
            return Ok(right);
        }
        let mut work = 0;
        let lifted = Sum::lift_somehow(sum.constant, &terms, self.rows[row].scale, &mut work);
        let narrowed = lifted.map(|(scale, lifted)| (scale, lifted.solve(&terms)));
        self.charge(work);
        let Some((scale, narrowed)) = narrowed else { return Ok(right) };
        self.rows[row].scale = Some(scale);
        let mut narrowed = narrowed?;
        let right = narrowed.pop().flatten().unwrap_or(right);
        for (var, domain) in sum.vars().zip(narrowed) {
            domain.into_iter().for_each(|domain| self.narrow(var, domain));
        }
        Ok(right)
    }
}
