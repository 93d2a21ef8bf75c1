//! Persistent arrays. A changed copy shares all but one path of a tree with the original, so that writing a cell,
//! and finding later which cells two copies differ in, take time logarithmic in the length.

use std::rc::Rc;

use super::value::Value;

const BRANCH_BITS: u32 = 3;
pub const BRANCHES: usize = 1 << BRANCH_BITS;

/// The shape of the tree depends on the length alone, so arrays of one type can be walked branch by branch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Array {
    pub len: usize,
    /// The elements, if there are few enough, or else shorter arrays that hold them. Spare ones are absent.
    pub branches: [Value; BRANCHES],
}

/// How many levels lie under the root.
pub fn height(len: usize) -> u32 {
    len.saturating_sub(1).checked_ilog2().unwrap_or(0) / BRANCH_BITS
}

/// How many elements each full branch holds.
fn stride(len: usize) -> usize {
    1 << (height(len) * BRANCH_BITS)
}

impl Array {
    pub fn of(elements: &[Value]) -> Value {
        let stride = stride(elements.len());
        let mut branches: [Value; BRANCHES] = Default::default();
        for (branch, part) in branches.iter_mut().zip(elements.chunks(stride)) {
            *branch = if stride == 1 { part[0].clone() } else { Self::of(part) };
        }
        Value::Array(Rc::new(Self { len: elements.len(), branches }))
    }

    pub fn repeat(element: &Value, len: usize) -> Value {
        let stride = stride(len);
        let mut branches: [Value; BRANCHES] = Default::default();
        branches[..len / stride].fill(if stride == 1 {
            element.clone()
        } else {
            Self::repeat(element, stride)
        });
        if !len.is_multiple_of(stride) {
            branches[len / stride] = Self::repeat(element, len % stride);
        }
        Value::Array(Rc::new(Self { len, branches }))
    }

    /// How many elements each of its full branches holds.
    pub fn stride(&self) -> usize {
        stride(self.len)
    }

    pub fn get(&self, index: usize) -> &Value {
        match stride(self.len) {
            1 => &self.branches[index],
            stride => self.branches[index / stride].array().get(index % stride),
        }
    }

    pub fn with(&self, index: usize, element: Value) -> Value {
        let stride = stride(self.len);
        let mut copy = self.clone();
        let branch = &mut copy.branches[index / stride];
        *branch = if stride == 1 { element } else { branch.array().with(index % stride, element) };
        Value::Array(Rc::new(copy))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Value> {
        (0..self.len).map(|index| self.get(index))
    }

    /// An array of the same length, from a function of each branch's position.
    pub fn rebuild<E>(&self, mut branch: impl FnMut(usize) -> Result<Value, E>) -> Result<Value, E> {
        let mut branches: [Value; BRANCHES] = Default::default();
        for (position, slot) in branches.iter_mut().enumerate().take(self.len.div_ceil(stride(self.len))) {
            *slot = branch(position)?;
        }
        Ok(Value::Array(Rc::new(Self { len: self.len, branches })))
    }
}

#[cfg(test)]
mod tests {
    use zksc_base::IntType;

    use super::*;

    #[test]
    fn a_write_changes_one_cell_of_the_copy_at_every_length() {
        let number = |n: usize| Value::Int(IntType::U32, n as u64);
        for len in [0, 1, 7, 8, 9, 63, 64, 65, 72, 513] {
            let elements: Vec<Value> = (0..len).map(number).collect();
            let zeros = Array::repeat(&number(0), len);
            let filled =
                (0..len).fold(zeros.clone(), |array, index| array.array().with(index, number(index)));
            assert_eq!(filled, Array::of(&elements));
            assert!(filled.array().iter().eq(&elements));
            assert_eq!(zeros, Array::of(&vec![number(0); len]));
        }
    }
}
