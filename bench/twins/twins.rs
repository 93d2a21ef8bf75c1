//! `twins NAME SIZE` prints what `bench/native/NAME.zks` does, by the same algorithm.
//!
//! The root manifest builds it with full optimisation and overflow checks, in every profile.

mod wide;

use std::process::ExitCode;

use zksc_base::{Field, poseidon};

fn sum_of_primes(limit: usize) -> usize {
    let mut composite = vec![false; limit];
    let mut sum = 0;
    for n in 2..limit {
        if !composite[n] {
            sum += n;
            let mut multiple = n * n;
            while multiple < limit {
                composite[multiple] = true;
                multiple += n;
            }
        }
    }
    sum
}

fn sieve(size: usize) -> usize {
    (0..size).map(|round| sum_of_primes(1_000_000 + round)).sum()
}

fn quicksort(items: &mut [u32], low: isize, high: isize) {
    if low >= high {
        return;
    }
    let pivot = items[(low + (high - low) / 2) as usize];
    let (mut i, mut j) = (low, high);
    while i <= j {
        while items[i as usize] < pivot {
            i += 1;
        }
        while items[j as usize] > pivot {
            j -= 1;
        }
        if i <= j {
            items.swap(i as usize, j as usize);
            i += 1;
            j -= 1;
        }
    }
    quicksort(items, low, j);
    quicksort(items, i, high);
}

fn sort(size: usize) -> u64 {
    let mut state = 1u64;
    let next = |_| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 32) as u32
    };
    let mut items: Vec<u32> = (0..size).map(next).collect();
    quicksort(&mut items, 0, size as isize - 1);
    items.iter().fold(0, |checksum, &item| (checksum * 31 + u64::from(item)) % 1_000_000_007)
}

struct Node {
    left: Tree,
    right: Tree,
    value: usize,
}

type Tree = Option<Box<Node>>;

fn build(depth: u32, value: usize) -> Tree {
    Some(Box::new(match depth {
        0 => Node { left: None, right: None, value },
        _ => Node { left: build(depth - 1, value * 2), right: build(depth - 1, value * 2 + 1), value },
    }))
}

fn sum(tree: &Tree) -> usize {
    tree.as_ref().map_or(0, |node| node.value + sum(&node.left) + sum(&node.right))
}

fn tree(size: usize) -> usize {
    let lasting = build(17, 1);
    (0..size).map(|round| sum(&build(14, round))).sum::<usize>() + sum(&lasting)
}

trait Step {
    fn apply(&self, x: u64) -> u64 {
        x
    }
}

struct Keep;
struct Add(u64);
struct Scale(u64);
struct Mix(u64);

impl Step for Keep {}

impl Step for Add {
    fn apply(&self, x: u64) -> u64 {
        x + self.0
    }
}

impl Step for Scale {
    fn apply(&self, x: u64) -> u64 {
        (x & 0xffff_ffff) * self.0
    }
}

impl Step for Mix {
    fn apply(&self, x: u64) -> u64 {
        x ^ (x >> 7) ^ self.0
    }
}

fn dispatch(size: usize) -> u64 {
    let step = |i| -> Box<dyn Step> {
        match i % 7 {
            0 | 4 => Box::new(Add(i)),
            1 | 3 => Box::new(Scale(i)),
            2 | 5 => Box::new(Mix(i)),
            _ => Box::new(Keep),
        }
    };
    let steps: Vec<_> = (0..1000).map(step).collect();
    let (mut x, mut checksum) = (1, 0);
    for round in 0..size as u64 {
        x = steps.iter().fold(x, |x, step| step.apply(x)) + round;
        checksum ^= x;
    }
    checksum
}

fn poseidon_root(size: usize) -> Field {
    let mut level: Vec<Field> = (0..size as u64).map(Field::from).map(|i| i * i + Field::from(1)).collect();
    while level.len() > 1 {
        level.resize(level.len().next_multiple_of(2), Field::from(0));
        level = level.chunks(2).map(poseidon::hash).collect();
    }
    level[0]
}

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let (name, size) = (arguments.next(), arguments.next().and_then(|size| size.parse().ok()));
    match (name.as_deref(), size) {
        (Some("sieve"), Some(size)) => println!("{}", sieve(size)),
        (Some("sort"), Some(size)) => println!("{}", sort(size)),
        (Some("tree"), Some(size)) => println!("{}", tree(size)),
        (Some("dispatch"), Some(size)) => println!("{}", dispatch(size)),
        (Some("poseidon"), Some(size @ 1..)) => println!("\"{}\"", poseidon_root(size)),
        (Some("swap"), Some(size)) => println!("\"{}\"", wide::swap(size)),
        (Some("curve"), Some(size)) => println!("\"{}\"", wide::curve(size)),
        (Some("power"), Some(size @ 1..)) => println!("\"{}\"", wide::power(size)),
        _ => {
            eprintln!("usage: twins sieve|sort|tree|dispatch|poseidon|swap|curve|power SIZE");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
