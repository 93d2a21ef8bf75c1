//! Runs a block on other inputs, in the state that the real run is about to give it, and then undoes all that it did.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zksc_base::host::ProofRequest;
use zksc_base::{Failure, PredicateId, Span};
use zksc_frontend::tree::ProofBlock;

use crate::machine::Machine;
use crate::value::Node;

/// Runs the block, on its own inputs or else on those of a request, and gives what it would prove. Computed inputs and
/// witnesses then take the request's values, whatever the right of `<-` gives, and even if that fails.
///
/// Nothing is printed, saved or really proved. A rehearsal that runs out of steps fails as a refusal.
pub type Rehearse<'r> = dyn FnMut(Option<&ProofRequest>) -> Result<ProofRequest, Failure> + 'r;

/// Is called as each proof begins, once its `with` values are known.
pub type Director<'d> = dyn FnMut(PredicateId, &mut Rehearse<'_>) + 'd;

/// For all the rehearsals of one proof.
const STEPS: u64 = 60_000_000;

/// Other inputs may make a loop endless, so they get only this many steps, and four times what the block's own took.
const SPARE_STEPS: u64 = 200_000;

/// Each cell or list that a rehearsal has changed, with a copy of how it was.
pub type Journal = FxHashMap<*const Node, [Rc<Node>; 2]>;

impl<'a> Machine<'a> {
    pub fn offer_rehearsals(&mut self, proof: &'a ProofBlock, at: Span) {
        let Some(director) = self.director.take() else { return };
        let (real_steps, mut left, mut allowed) = (self.steps_left, STEPS, STEPS);
        director(proof.predicate, &mut |stated| {
            let given = allowed.min(left);
            self.steps_left = given;
            let outcome = self.rehearse(proof, stated, at);
            let spent = given - self.steps_left;
            left -= spent;
            if stated.is_none() {
                allowed = SPARE_STEPS + 4 * spent;
            }
            outcome
        });
        (self.director, self.steps_left) = (Some(director), real_steps);
    }

    fn rehearse(
        &mut self,
        proof: &'a ProofBlock,
        stated: Option<&ProofRequest>,
        at: Span,
    ) -> Result<ProofRequest, Failure> {
        let before = (self.locals[self.frame.base..].to_vec(), self.blocks.clone());
        self.journal = Some(Journal::default());
        let outcome = self.perform(proof, stated, at);
        for [node, copy] in self.journal.take().into_iter().flat_map(Journal::into_values) {
            node.items.swap(&copy.items);
        }
        self.locals[self.frame.base..].clone_from_slice(&before.0);
        self.blocks = before.1;
        outcome.map_err(|failure| *failure)
    }

    pub fn is_rehearsing(&self) -> bool {
        self.journal.is_some()
    }

    /// Must come before any change to a cell or a list.
    pub fn remember(&mut self, node: &Rc<Node>) {
        let Some(journal) = &mut self.journal else { return };
        journal.entry(Rc::as_ptr(node)).or_insert_with(|| {
            self.steps_left = self.steps_left.saturating_sub(node.len() as u64 / 4);
            [Rc::clone(node), Node::new(node.items.borrow().clone())]
        });
    }
}
