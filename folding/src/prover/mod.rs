//! Histories of steps, and the accumulators that fold them.
//!
//! Nova extends one accumulator by one step, and cannot join two. So a step extends the accumulator of its operand with
//! the longest history, its *base*, and the other operands' steps are replayed on top of it first. For that, a proof
//! remembers the inputs of every step behind it. Accumulators take megabytes, so a proof that has been consumed soon
//! loses its own.
//!
//! A compressed proof shows its accumulator's instances, which are sums with a term for each step. Two sums that share
//! terms can be told from two that do not. So of all the accumulators that grew from one first step, only one is ever
//! compressed, and only once. Any other proof among them is folded again from its beginning, with new randomness.

mod checkpoint;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use ark_ff::Zero;
use zksc_r1cs::Field;

use crate::nova::{Accumulator, to_scalar};
use crate::{Advice, CompressedProof, Error, Parameters, stack};

/// The most steps that the operands of one step, other than its base, may have between them. A proof that is used
/// twice counts twice, so sharing would otherwise take exponential time.
pub const MAX_REPLAY: u64 = 4096;

/// A proof that needs more folding than this is folded only when it is verified or compressed. If it is joined to others
/// first, its steps are folded once, and not once at each level of the tree.
const EAGER_STEPS: u64 = 16;

/// How many consumed proofs keep their accumulators, so that a chain can fork near its end without a replay.
const RECENT: usize = 4;

/// Every wire of the relation with the given index, from its inputs. Replaying a step needs them again.
pub type Generator<'a> = &'a dyn Fn(usize, &[Field]) -> Vec<Field>;

/// Whether compressed proofs may show that they have steps in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linking {
    Prevented,
    /// Saves the replays that prevent it.
    Allowed,
}

/// A proof inside the process that made it. It holds secrets.
#[derive(Clone)]
pub struct Proof(Arc<Node>);

struct Node {
    relation: usize,
    inputs: Box<[Field]>,
    digest: Field,
    /// From the bottom of the stack up, so the base comes first.
    operands: Vec<Arc<Node>>,
    /// The base's slot.
    bottom: usize,
    /// This step and all those behind it.
    steps: u64,
    consumed: AtomicBool,
    folding: Mutex<Option<Arc<Folding>>>,
}

/// One way in which a proof's steps have been folded.
struct Folding {
    accumulator: Accumulator,
    /// Shared by all that grew from the same first step, and set once any of them has been compressed.
    shown: Arc<AtomicBool>,
}

pub struct Prover {
    parameters: Parameters,
    linking: Linking,
    /// The consumed proofs that have accumulators, oldest first.
    recent: RefCell<VecDeque<Weak<Node>>>,
    folded: Cell<u64>,
}

impl Proof {
    pub fn digest(&self) -> Field {
        self.0.digest
    }

    pub fn steps(&self) -> u64 {
        self.0.steps
    }

    /// Whether a later step has taken it as an operand.
    pub fn is_consumed(&self) -> bool {
        self.0.consumed.load(Relaxed)
    }
}

impl Prover {
    pub fn new(parameters: Parameters, linking: Linking) -> Self {
        Self { parameters, linking, recent: RefCell::default(), folded: Cell::default() }
    }

    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// How many steps have been folded so far, replayed ones included.
    pub fn folded_steps(&self) -> u64 {
        self.folded.get()
    }

    /// `witness` is what the generator gives for `inputs`. `operands` are this prover's proofs of the
    /// digests that it assumes, in any order.
    pub fn prove(
        &self,
        relation: usize,
        inputs: &[Field],
        witness: &[Field],
        operands: &[Proof],
        generator: Generator<'_>,
    ) -> Result<Proof, Error> {
        let node = self.step(relation, inputs, witness, operands)?;
        match node.nearby_folding() {
            // The step waits, since compressing it would fold it again.
            Some((base, folding)) if !self.may_show(&folding) => self.retire(base),
            // A step without operands waits too, as it may well be replayed on top of another.
            _ if node.operands.is_empty() || !node.is_quick_to_fold() => {}
            _ => drop(self.fold(&node, Some(witness), generator, |_| true)?),
        }
        Ok(Proof(node))
    }

    /// Checks a step and adds it to its operands' histories, without folding it.
    fn step(
        &self,
        relation: usize,
        inputs: &[Field],
        witness: &[Field],
        operands: &[Proof],
    ) -> Result<Arc<Node>, Error> {
        // Nova folds a false step without complaint, and only the final verification would fail.
        let r1cs = &self.parameters.family.relations[relation].r1cs;
        if let Some(constraint) = r1cs.first_violation(witness) {
            return Err(Error::Unsatisfied(constraint));
        }
        let node = Arc::new(Node::new(relation, inputs, &witness[1..=r1cs.public], operands)?);
        for Proof(operand) in operands {
            operand.consumed.store(true, Relaxed);
            if !node.operands.first().is_some_and(|base| Arc::ptr_eq(base, operand)) {
                *lock(&operand.folding) = None;
            }
        }
        Ok(node)
    }

    /// Checks the accumulator, in time that does not depend on the number of steps in it.
    ///
    /// A proof from deep inside a chain no longer has one, and is accepted on the check that each of its witnesses had.
    pub fn verify(&self, Proof(node): &Proof, generator: Generator<'_>) -> Result<(), Error> {
        if node.consumed.load(Relaxed) && !node.is_quick_to_fold() {
            return Ok(());
        }
        self.check(node, &self.fold(node, None, generator, |_| true)?.accumulator)
    }

    fn check(&self, node: &Node, accumulator: &Accumulator) -> Result<(), Error> {
        let end =
            accumulator.verify(&self.parameters.nova, node.steps as usize, &[to_scalar(stack::EMPTY)])?;
        if end != [to_scalar(stack::push(stack::EMPTY, node.digest))] {
            return Err(Error::Nova("the steps end in the wrong stack".into()));
        }
        Ok(())
    }

    /// Replays the whole history if its accumulator shares a step with one that was compressed before, unless linking is
    /// allowed.
    pub fn compress(&self, Proof(node): &Proof, generator: Generator<'_>) -> Result<CompressedProof, Error> {
        let folding = self.fold(node, None, generator, |folding| self.may_show(folding))?;
        folding.shown.store(true, Relaxed);
        CompressedProof::new(&self.parameters, &folding.accumulator)
    }

    fn may_show(&self, folding: &Folding) -> bool {
        self.linking == Linking::Allowed || !folding.shown.load(Relaxed)
    }

    /// A folding of `root`, made from the nearest `usable` one along its bases. `witness` is that of its last step.
    fn fold(
        &self,
        root: &Arc<Node>,
        witness: Option<&[Field]>,
        generator: Generator<'_>,
        usable: impl Fn(&Folding) -> bool,
    ) -> Result<Arc<Folding>, Error> {
        let kept = |node: &Node| node.folding().filter(|folding| usable(folding));
        if let Some(folding) = kept(root) {
            return Ok(folding);
        }
        let mut run = Run { accumulator: None, stacks: vec![] };
        let mut shown = Arc::default();
        let mut work = vec![(root, false)];
        while let Some((node, operands_done)) = work.pop() {
            if operands_done {
                let known = witness.filter(|_| work.is_empty()).map(<[Field]>::to_vec);
                let witness = known.unwrap_or_else(|| generator(node.relation, &node.inputs));
                run.step(&self.parameters, node, witness)?;
                self.folded.update(|steps| steps + 1);
            } else if let (None, Some(folding)) = (&run.accumulator, kept(node)) {
                run.accumulator = Some(folding.accumulator.clone());
                shown = folding.shown.clone();
                run.stacks.push(stack::push(stack::EMPTY, node.digest));
                self.retire(node);
            } else {
                work.push((node, true));
                work.extend(node.operands.iter().rev().map(|operand| (operand, false)));
            }
        }
        let folding = Arc::new(Folding { accumulator: run.accumulator.expect("the root is a step"), shown });
        *lock(&root.folding) = Some(folding.clone());
        if root.consumed.load(Relaxed) {
            self.retire(root);
        }
        Ok(folding)
    }

    /// Lets a consumed proof keep its accumulator until [`RECENT`] others have been used.
    fn retire(&self, node: &Arc<Node>) {
        let mut recent = self.recent.borrow_mut();
        recent.retain(|other| other.as_ptr() != Arc::as_ptr(node));
        recent.push_back(Arc::downgrade(node));
        if recent.len() > RECENT
            && let Some(oldest) = recent.pop_front().and_then(|oldest| oldest.upgrade())
        {
            *lock(&oldest.folding) = None;
        }
    }
}

impl Node {
    /// `public` is the relation's own digest, then those that it assumes.
    fn new(relation: usize, inputs: &[Field], public: &[Field], proofs: &[Proof]) -> Result<Self, Error> {
        let find = |digest: &Field| {
            let mut matches = proofs.iter().filter(|proof| proof.digest() == *digest);
            let found = matches.next().map(|proof| proof.0.clone());
            if found.is_none() && !digest.is_zero() { Err(Error::Unproven) } else { Ok(found) }
        };
        let mut slots = public[1..].iter().map(find).collect::<Result<Vec<_>, _>>()?;
        let length = |slot: &usize| slots[*slot].as_ref().map_or(0, |node| node.steps);
        let bottom = (0..slots.len()).rev().max_by_key(length).unwrap_or(0);
        if bottom > 0 {
            slots.swap(0, bottom);
        }
        let operands: Vec<_> = slots.into_iter().flatten().collect();
        let replayed = operands.iter().skip(1).map(|operand| operand.steps).sum();
        if replayed > MAX_REPLAY {
            return Err(Error::Replay(replayed));
        }
        Ok(Self {
            relation,
            inputs: inputs.into(),
            digest: public[0],
            steps: operands.first().map_or(0, |base| base.steps) + replayed + 1,
            operands,
            bottom,
            consumed: AtomicBool::new(false),
            folding: Mutex::default(),
        })
    }

    fn folding(&self) -> Option<Arc<Folding>> {
        lock(&self.folding).clone()
    }

    /// Itself, its base, that one's base and so on.
    fn bases(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |node| node.operands.first())
    }

    /// The first along its bases, within [`EAGER_STEPS`], and the proof that has it.
    fn nearby_folding(self: &Arc<Self>) -> Option<(&Arc<Self>, Arc<Folding>)> {
        self.bases()
            .take_while(|base| self.steps - base.steps <= EAGER_STEPS)
            .find_map(|base| Some((base, base.folding()?)))
    }

    fn is_quick_to_fold(self: &Arc<Self>) -> bool {
        self.steps <= EAGER_STEPS || self.nearby_folding().is_some()
    }
}

/// A long chain would overflow the stack if it were dropped recursively.
impl Drop for Node {
    fn drop(&mut self) {
        let mut released = std::mem::take(&mut self.operands);
        while let Some(operand) = released.pop() {
            if let Some(mut operand) = Arc::into_inner(operand) {
                released.append(&mut operand.operands);
            }
        }
    }
}

/// An accumulator that is being extended, and its stack at each depth.
struct Run {
    accumulator: Option<Accumulator>,
    stacks: Vec<Field>,
}

impl Run {
    fn step(&mut self, parameters: &Parameters, node: &Node, witness: Vec<Field>) -> Result<(), Error> {
        let advice =
            Advice::honest(&parameters.family, node.relation, witness, node.bottom, &mut self.stacks);
        parameters.extend(&mut self.accumulator, stack::EMPTY, advice)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
