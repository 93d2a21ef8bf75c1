//! The domains, and the rows that are to be looked at again because one of theirs has narrowed.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use zksc_r1cs::Field;

use crate::NoSolution;
use crate::domain::Domain;
use crate::linear::{self, Inverses, Lc, Row, Var};

/// Two rows can shave a range by one for ever, so one propagation narrows a variable to a range only this often.
const SHAVINGS: u32 = 24;

/// A row with more unknowns than this waits for the shorter ones.
const SHORT: usize = 8;

pub struct Solver {
    pub rows: Vec<Entry>,
    pub domains: Vec<Domain>,
    pub inverses: Inverses,
    /// Whether each variable had bounds from the start.
    pub is_made_of_bits: Vec<bool>,
    pub rows_of: Vec<Vec<usize>>,
    /// The cheapest first: rows with at most one unknown, short ones and long ones.
    queues: [VecDeque<usize>; 3],
    /// The domain that each narrowing replaced.
    trail: Vec<(Var, Domain)>,
    shavings: FxHashMap<Var, u32>,
    work_left: u64,
}

pub struct Entry {
    sides: Row,
    pub unknowns: usize,
    queued: [bool; 3],
    /// What last made its weights small integers.
    pub scale: Option<Field>,
    /// Whether elimination has put other rows in its place.
    pub combined: bool,
}

impl Solver {
    pub fn new(rows: Vec<Row>, domains: Vec<Domain>, work: u64) -> Self {
        let mut solver = Self {
            rows: Vec::with_capacity(rows.len()),
            rows_of: vec![vec![]; domains.len()],
            is_made_of_bits: domains.iter().map(|domain| *domain != Domain::Any).collect(),
            domains,
            inverses: Inverses::default(),
            queues: Default::default(),
            trail: vec![],
            shavings: FxHashMap::default(),
            work_left: work,
        };
        rows.into_iter().for_each(|row| solver.add(row));
        solver
    }

    /// No variable of the row may be known yet.
    pub fn add(&mut self, sides: Row) {
        let (row, vars) = (self.rows.len(), linear::vars(&sides));
        vars.iter().for_each(|&var| self.rows_of[var].push(row));
        self.rows.push(Entry {
            sides,
            unknowns: vars.len(),
            queued: [false; 3],
            scale: None,
            combined: false,
        });
        self.enqueue(row);
    }

    fn enqueue(&mut self, row: usize) {
        let entry = &mut self.rows[row];
        let queue = usize::from(entry.unknowns > 1) + usize::from(entry.unknowns > SHORT);
        if !std::mem::replace(&mut entry.queued[queue], true) {
            self.queues[queue].push_back(row);
        }
    }

    fn dequeue(&mut self) -> Option<(usize, usize)> {
        let queue = self.queues.iter().position(|queue| !queue.is_empty())?;
        let row = self.queues[queue].pop_front()?;
        self.rows[row].queued[queue] = false;
        Some((queue, row))
    }

    pub fn charge(&mut self, work: usize) {
        self.work_left = self.work_left.saturating_sub(work as u64);
    }

    pub fn has_budget(&self) -> bool {
        self.work_left > 0
    }

    /// The row with the known values put in.
    pub fn reduced(&self, row: usize) -> Row {
        let reduce = |side: &Lc| {
            Lc::reduce(side.constant, side.terms.iter().copied(), |var| self.domains[var].known())
        };
        self.rows[row].sides.each_ref().map(reduce)
    }

    pub fn is_linear(&self, row: usize) -> bool {
        self.rows[row].sides[..2]
            .iter()
            .any(|side| side.vars().all(|var| self.domains[var].known().is_some()))
    }

    /// Whether no row depends on the variable, whatever it is.
    pub fn is_idle(&self, var: Var) -> bool {
        let ignores = |&row: &usize| {
            linear::as_linear(&self.reduced(row)).is_some_and(|lc| lc.vars().all(|other| other != var))
        };
        self.domains[var] == Domain::Any && self.rows_of[var].iter().all(ignores)
    }

    /// `domain` must be part of the variable's.
    pub fn narrow(&mut self, var: Var, domain: Domain) {
        if domain == self.domains[var] {
            return;
        }
        if matches!(domain, Domain::Range(..)) {
            let count = self.shavings.entry(var).or_default();
            *count += 1;
            if *count > SHAVINGS {
                return;
            }
        }
        let is_known = domain.known().is_some();
        self.trail.push((var, std::mem::replace(&mut self.domains[var], domain)));
        self.charge(self.rows_of[var].len());
        for position in 0..self.rows_of[var].len() {
            let row = self.rows_of[var][position];
            self.rows[row].unknowns -= usize::from(is_known);
            self.enqueue(row);
        }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn narrowed_since(&self, mark: usize) -> impl Iterator<Item = Var> {
        self.trail[mark..].iter().map(|entry| entry.0)
    }

    fn undo(&mut self, mark: usize) {
        while self.dequeue().is_some() {}
        for (var, domain) in self.trail.split_off(mark).into_iter().rev() {
            if std::mem::replace(&mut self.domains[var], domain).known().is_some() {
                self.rows_of[var].iter().for_each(|&row| self.rows[row].unknowns += 1);
            }
        }
    }

    fn propagate(&mut self) -> Result<(), NoSolution> {
        let mut outcome = Ok(());
        while let Some((queue, row)) = self.dequeue().filter(|_| outcome.is_ok() && self.has_budget()) {
            // One that is down to a single unknown has been through the first queue since.
            if queue == 0 || self.rows[row].unknowns > 1 {
                self.charge(4 + self.rows[row].sides.iter().map(|side| side.terms.len()).sum::<usize>());
                outcome = self.revise(row);
            }
        }
        self.shavings.clear();
        outcome
    }

    /// Deduces all that it can without supposing anything.
    pub fn settle(&mut self) -> Result<(), NoSolution> {
        self.propagate()?;
        while self.has_budget() && self.eliminate() {
            self.propagate()?;
        }
        Ok(())
    }

    /// Supposes that the variable is not `expected`. Says whether a contradiction has narrowed it.
    pub fn probe(&mut self, var: Var, expected: Field) -> bool {
        self.charge(1);
        let start = self.mark();
        for [part, rest] in self.domains[var].cuts_beside(expected) {
            self.narrow(var, part);
            let is_absurd = self.propagate().is_err();
            self.undo(start);
            if is_absurd {
                self.narrow(var, rest);
                return true;
            }
        }
        false
    }
}
