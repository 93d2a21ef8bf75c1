//! Chains, forks and trees, and how many steps each takes to fold.

use zksc_folding::{Error, MAX_REPLAY, Proof, Prover};

use crate::toy::{JOIN, SQUARE, fields, join, prover, square, witness};

fn extend(prover: &Prover, proof: &Proof, slot: usize) -> Proof {
    let mut slots = [None; 3];
    slots[slot] = Some(proof);
    join(prover, slots).unwrap()
}

#[test]
fn a_chain_folds_each_step_once_and_forks_near_its_end() {
    let prover = prover();
    let mut chain = vec![square(&prover, 2)];
    for step in 1..24 {
        chain.push(extend(&prover, &chain[step - 1], step % 3));
        assert_eq!(prover.folded_steps(), step as u64 + 1);
    }
    assert_eq!(prover.verify(&chain[23], &witness), Ok(()));
    assert_eq!(prover.verify(&chain[17], &witness), Ok(()));
    assert_eq!(prover.folded_steps(), 24, "verifying replays nothing");
    assert!(chain[22].is_consumed() && !chain[23].is_consumed());

    let side = square(&prover, 3);
    let fork = join(&prover, [Some(&side), Some(&chain[21]), None]).unwrap();
    assert_eq!((fork.steps(), prover.folded_steps()), (24, 26));
    assert_eq!(prover.verify(&fork, &witness), Ok(()));

    let early_fork = extend(&prover, &chain[1], 0);
    assert_eq!(prover.folded_steps(), 29, "an old proof has lost its accumulator");
    assert_eq!(prover.verify(&early_fork, &witness), Ok(()));
}

#[test]
fn a_shared_proof_is_replayed_up_to_a_limit() {
    let prover = prover();
    let double = |proof: Proof| join(&prover, [Some(&proof), None, Some(&proof)]);
    let doubled = |proof, times| (0..times).try_fold(proof, |proof, _| double(proof)).unwrap();
    let proof = doubled(square(&prover, 2), 5);
    assert_eq!((proof.steps(), prover.folded_steps()), (63, 31), "a large join waits until it is needed");

    let largest = doubled(proof, 7);
    assert_eq!(largest.steps(), 2 * MAX_REPLAY - 1);
    assert_eq!(double(largest).err(), Some(Error::Replay(2 * MAX_REPLAY - 1)));
    assert_eq!(prover.folded_steps(), 31, "the refusal comes before the work");
}

#[test]
fn a_join_that_waited_is_folded_when_it_is_verified() {
    let prover = prover();
    let leaves = [2, 3, 4].map(|x| square(&prover, x));
    let inner = join(&prover, leaves.each_ref().map(Some)).unwrap();
    let middle = join(&prover, [Some(&leaves[0]), Some(&inner), Some(&inner)]).unwrap();
    let root = join(&prover, [Some(&middle); 3]).unwrap();
    assert_eq!((root.steps(), prover.folded_steps()), (31, 10));
    assert_eq!(prover.verify(&root, &witness), Ok(()));
    assert_eq!(prover.folded_steps(), 31);
}

#[test]
fn a_false_or_unfounded_step_is_not_folded() {
    let prover = prover();
    let mut wrong = witness(SQUARE, &fields([3]));
    wrong[1] = 10.into();
    assert_eq!(prover.prove(SQUARE, &fields([3]), &wrong, &[], &witness).err(), Some(Error::Unsatisfied(0)));

    let (inputs, other) = (fields([5, 0, 0]), square(&prover, 2));
    let unfounded =
        prover.prove(JOIN, &inputs, &witness(JOIN, &inputs), std::slice::from_ref(&other), &witness);
    assert_eq!(unfounded.err(), Some(Error::Unproven));
    assert!(!other.is_consumed());
}
