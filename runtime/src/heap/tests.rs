use std::sync::Arc;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use zksc_base::value::Evidence;
use zksc_base::{PredicateId, Proof};

use super::*;

/// A link, a number, and padding up to `bytes`.
fn node(heap: &mut Heap, next: Address, number: usize, bytes: usize) -> Address {
    let node = heap.allocate(Header::new(Kind::Pointers, 1, bytes), bytes).unwrap();
    node.payload().set(next);
    node.payload().plus(WORD).set(number);
    node
}

fn numbers(first: Address) -> Vec<usize> {
    let present = |node: Address| (!node.is_null()).then_some(node);
    std::iter::successors(present(first), |node| present(node.payload().get()))
        .map(|node| node.payload().plus(WORD).get())
        .collect()
}

fn heap() -> Heap {
    Heap::new(vec![], 64 << 20)
}

#[test]
fn size_classes_are_tight_and_aligned() {
    assert!(CELL_BYTES.is_sorted() && CELL_BYTES.iter().all(|bytes| bytes % WORD == 0));
    for (class, &bytes) in CELL_BYTES.iter().enumerate() {
        assert_eq!(size_class(bytes), Some(class));
        assert_ne!(size_class(bytes + 1), Some(class));
    }
}

#[test]
fn live_objects_of_every_size_survive_the_reuse_of_dead_ones() {
    let (mut heap, mut rng) = (heap(), StdRng::seed_from_u64(1));
    let mut chains = [Address::NULL; 16];
    let mut expected = vec![vec![]; chains.len()];
    for number in 0..200_000 {
        let chain = rng.gen_range(0..chains.len());
        if rng.gen_ratio(1, 100) {
            assert!(numbers(chains[chain]).into_iter().rev().eq(expected[chain].drain(..)));
            chains[chain] = Address::NULL;
        }
        let words = if rng.gen_ratio(1, 20) { rng.gen_range(3..1500) } else { rng.gen_range(3..10) };
        chains[chain] = node(&mut heap, chains[chain], number, words * WORD);
        expected[chain].push(number);
        if heap.is_collection_due() {
            heap.collect_from(&chains);
        }
    }
    assert!(heap.footprint < 8 << 20, "{}", heap.footprint);
}

#[test]
fn cycles_are_freed() {
    let mut heap = heap();
    let first = node(&mut heap, Address::NULL, 0, 24);
    let second = node(&mut heap, first, 1, 100_000);
    first.payload().set(second);
    heap.collect_from(&[first]);
    assert_eq!((heap.used_blocks.len(), heap.large_objects.len()), (1, 1));
    heap.collect_from(&[]);
    assert_eq!((heap.used_blocks.len(), heap.large_objects.len()), (0, 0));
}

#[test]
fn a_root_may_point_inside_an_object_but_not_past_it() {
    for bytes in [24, 100_000] {
        let mut heap = heap();
        let object = node(&mut heap, Address::NULL, 7, bytes);
        heap.collect_from(&[object.plus(bytes - 1)]);
        assert_eq!(heap.used_blocks.len() + heap.large_objects.len(), 1);
        heap.collect_from(&[object.plus(bytes), Address(object.0 - 1), Address(usize::MAX)]);
        assert_eq!(heap.used_blocks.len() + heap.large_objects.len(), 0);
    }
}

#[test]
fn a_stale_root_does_not_revive_a_dead_object() {
    let mut heap = heap();
    let keeper = node(&mut heap, Address::NULL, 0, 24);
    let dead = [0, 1].map(|number| node(&mut heap, Address::NULL, number, 24))[1];
    heap.collect_from(&[keeper]);
    // Following this would crash. The next allocation opens a run that covers it.
    dead.payload().set(Address(8));
    node(&mut heap, Address::NULL, 0, 24);
    heap.collect_from(&[dead]);
    assert!(heap.used_blocks.is_empty());
}

#[test]
fn marking_a_long_chain_needs_no_stack() {
    let mut heap = heap();
    let first = (0..1_000_000).fold(Address::NULL, |next, number| node(&mut heap, next, number, 24));
    heap.collect_from(&[first]);
    (0..10_000).for_each(|_| _ = node(&mut heap, Address::NULL, 0, 24));
    assert!(numbers(first).into_iter().eq((0..1_000_000).rev()));
}

#[test]
fn the_stack_is_a_root() {
    #[inline(never)]
    fn below(heap: &mut Heap, top: usize) {
        let object = node(heap, Address::NULL, 42, 24);
        heap.collect(&[], top);
        node(heap, Address::NULL, 0, 24);
        assert_eq!(numbers(object), [42]);
    }
    let top = 0usize;
    below(&mut heap(), std::hint::black_box(&raw const top).addr());
}

#[test]
fn a_dead_handle_drops_its_value() {
    let mut heap = heap();
    let proof = Arc::new(Proof::new(PredicateId(0), vec![], Evidence::Symbolic));
    heap.allocate_handle(Value::Proof(proof.clone()), 0).unwrap();
    let text = heap.allocate_handle(Value::String("kept".into()), 0).unwrap();
    heap.collect_from(&[text]);
    assert_eq!(Arc::strong_count(&proof), 1);
    assert_eq!(heap.handle(text), &Value::String("kept".into()));
}

#[test]
fn the_limit_holds_and_a_collection_makes_room() {
    let mut heap = Heap::new(vec![], 4 << 20);
    assert_eq!(heap.allocate_raw(usize::MAX), Err(OutOfMemory));
    for bytes in [1 << 20, 64] {
        while heap.allocate(Header::new(Kind::Plain, 0, bytes), bytes).is_ok() {}
        assert_eq!(heap.footprint, 4 << 20);
        heap.collect_from(&[]);
        assert!(heap.allocate(Header::new(Kind::Plain, 0, bytes), bytes).is_ok());
        heap.collect_from(&[]);
    }
}
