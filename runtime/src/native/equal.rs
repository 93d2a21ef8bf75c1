//! `==` on the types that are compared by value and live on the heap.

use rustc_hash::FxHashSet;
use zksc_base::{ClassId, Type};

use super::layout::{compares_by_bytes, stored_bytes};
use super::machine::Machine;
use super::wide;
use crate::heap::Address;

/// After this many pairs, each is remembered: values that share their parts would take exponential time.
const PAIRS_BEFORE_REMEMBERING: usize = 1 << 16;

/// Gives 1 if the two pointers' values are equal, else 0.
pub(super) extern "C" fn equal(machine: &mut Machine, ty: usize, left: Address, right: Address) -> usize {
    let mut comparison = Comparison { machine, pending: vec![] };
    let mut seen = FxHashSet::default();
    let (mut next, mut pairs) = (Some((machine.ty(ty), left, right)), 0);
    while let Some((ty, left, right)) = next {
        pairs += 1;
        let known = left == right || (pairs > PAIRS_BEFORE_REMEMBERING && !seen.insert((left, right)));
        if !known && !comparison.objects_match(ty, left, right) {
            return 0;
        }
        next = comparison.pending.pop();
    }
    1
}

struct Comparison<'m, 'a> {
    machine: &'m Machine<'a>,
    /// Pairs of objects that must be equal too. They wait here so that a long chain needs no stack.
    pending: Vec<(&'a Type, Address, Address)>,
}

impl<'a> Comparison<'_, 'a> {
    fn objects_match(&mut self, ty: &'a Type, left: Address, right: Address) -> bool {
        match ty {
            _ if left.is_null() || right.is_null() => false,
            Type::Wide(_) | Type::Mod(_) => wide::limbs(ty, left) == wide::limbs(ty, right),
            Type::Array(element, length) => {
                self.places_match(element, left.payload(), right.payload(), *length)
            }
            Type::Class(_) if self.machine.image.schema.class(ClassId(left.header().tag)).context_aware => {
                false
            }
            Type::Class(_) => {
                let mut fields = self.machine.image.fields(ClassId(left.header().tag));
                left.header().tag == right.header().tag
                    && fields.all(|(ty, offset, _)| {
                        self.places_match(ty, left.plus(offset), right.plus(offset), 1)
                    })
            }
            _ => self.machine.heap.handle(left) == self.machine.heap.handle(right),
        }
    }

    fn places_match(&mut self, ty: &'a Type, left: Address, right: Address, count: usize) -> bool {
        if compares_by_bytes(&self.machine.image.schema, ty) {
            let bytes = count * stored_bytes(ty);
            return left.slice::<u8>(bytes) == right.slice::<u8>(bytes);
        }
        let pairs = left.slice::<Address>(count).iter().zip(right.slice::<Address>(count));
        self.pending.extend(pairs.map(|(&left, &right)| (ty, left, right)));
        true
    }
}
