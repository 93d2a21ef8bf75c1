//! Histories of steps, and the accumulators that fold them.
//!
//! Nova extends one accumulator by one step, and cannot join two. So a step extends the accumulator of its operand with
//! the longest history, its *base*, and the other operands' steps are replayed on top of it first. For that, a proof
//! remembers the inputs of every step behind it. Accumulators take megabytes, so a proof that has been consumed soon
//! loses its own.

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
    accumulator: Mutex<Option<Arc<Accumulator>>>,
}

pub struct Prover {
    parameters: Parameters,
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
    pub fn new(parameters: Parameters) -> Self {
        Self { parameters, recent: RefCell::default(), folded: Cell::default() }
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
        // Nova folds a false step without complaint, and only the final verification would fail.
        let r1cs = &self.parameters.family.relations[relation].r1cs;
        if let Some(constraint) = r1cs.first_violation(witness) {
            return Err(Error::Unsatisfied(constraint));
        }
        let node = Arc::new(Node::new(relation, inputs, &witness[1..=r1cs.public], operands)?);
        for Proof(operand) in operands {
            operand.consumed.store(true, Relaxed);
            if !node.operands.first().is_some_and(|base| Arc::ptr_eq(base, operand)) {
                *lock(&operand.accumulator) = None;
            }
        }
        // A step without operands waits too, as it may well be replayed on top of another.
        if !node.operands.is_empty() && node.is_quick_to_fold() {
            self.fold(&node, Some(witness), generator)?;
        }
        Ok(Proof(node))
    }

    /// Checks the accumulator, in time that does not depend on the number of steps in it.
    ///
    /// A proof from deep inside a chain no longer has one, and is accepted on the check that each of its witnesses had.
    pub fn verify(&self, Proof(node): &Proof, generator: Generator<'_>) -> Result<(), Error> {
        if node.consumed.load(Relaxed) && !node.is_quick_to_fold() {
            return Ok(());
        }
        let start = [to_scalar(stack::EMPTY)];
        let end =
            self.fold(node, None, generator)?.verify(&self.parameters.nova, node.steps as usize, &start)?;
        if end != [to_scalar(stack::push(stack::EMPTY, node.digest))] {
            return Err(Error::Nova("the steps end in the wrong stack".into()));
        }
        Ok(())
    }

    pub fn compress(&self, Proof(node): &Proof, generator: Generator<'_>) -> Result<CompressedProof, Error> {
        CompressedProof::new(&self.parameters, &*self.fold(node, None, generator)?)
    }

    /// The accumulator of `root`, made from the nearest one along its bases. `witness` is that of its last step.
    fn fold(
        &self,
        root: &Arc<Node>,
        witness: Option<&[Field]>,
        generator: Generator<'_>,
    ) -> Result<Arc<Accumulator>, Error> {
        if let Some(accumulator) = root.accumulator() {
            return Ok(accumulator);
        }
        let mut run = Run { accumulator: None, stacks: vec![] };
        let mut work = vec![(root, false)];
        while let Some((node, operands_done)) = work.pop() {
            if operands_done {
                let known = witness.filter(|_| work.is_empty()).map(<[Field]>::to_vec);
                let witness = known.unwrap_or_else(|| generator(node.relation, &node.inputs));
                run.step(&self.parameters, node, witness)?;
                self.folded.update(|steps| steps + 1);
            } else if let (None, Some(accumulator)) = (&run.accumulator, node.accumulator()) {
                run.accumulator = Some(Accumulator::clone(&accumulator));
                run.stacks.push(stack::push(stack::EMPTY, node.digest));
                self.retire(node);
            } else {
                work.push((node, true));
                work.extend(node.operands.iter().rev().map(|operand| (operand, false)));
            }
        }
        let accumulator = Arc::new(run.accumulator.expect("the root is a step"));
        *lock(&root.accumulator) = Some(accumulator.clone());
        if root.consumed.load(Relaxed) {
            self.retire(root);
        }
        Ok(accumulator)
    }

    /// Lets a consumed proof keep its accumulator until [`RECENT`] others have been used.
    fn retire(&self, node: &Arc<Node>) {
        let mut recent = self.recent.borrow_mut();
        recent.retain(|other| other.as_ptr() != Arc::as_ptr(node));
        recent.push_back(Arc::downgrade(node));
        if recent.len() > RECENT
            && let Some(oldest) = recent.pop_front().and_then(|oldest| oldest.upgrade())
        {
            *lock(&oldest.accumulator) = None;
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
            accumulator: Mutex::default(),
        })
    }

    fn accumulator(&self) -> Option<Arc<Accumulator>> {
        lock(&self.accumulator).clone()
    }

    fn is_quick_to_fold(&self) -> bool {
        let bases = std::iter::successors(Some(self), |node| node.operands.first().map(Arc::as_ref));
        let mut near = bases.take_while(|base| self.steps - base.steps <= EAGER_STEPS);
        self.steps <= EAGER_STEPS || near.any(|base| base.accumulator().is_some())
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
