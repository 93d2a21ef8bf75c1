//! Blocks of equal-sized cells, which hold every small object.

use super::object::{Address, WORD};

/// Also a block's alignment, so that an object's address gives its block.
pub(super) const BLOCK_BYTES: usize = 32 << 10;
pub(super) const MAX_SMALL_BYTES: usize = CELL_BYTES[CELL_BYTES.len() - 1];

/// The size classes.
pub const CELL_BYTES: [usize; 28] = [
    16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 176, 208, 272, 336, 400, 528, 656, 784, 1056, 1312,
    1584, 2112, 2640, 3168, 3960, 5280,
];

/// The smallest class that holds so many bytes. There is none for a large object.
pub fn size_class(bytes: usize) -> Option<usize> {
    (bytes <= MAX_SMALL_BYTES).then(|| CELL_BYTES.partition_point(|&cell| cell < bytes))
}

/// One bit for each word of a block. Only the bit of a cell's first word is ever set.
type Bitmap = [u64; BLOCK_BYTES / WORD / 64];

const FIRST_CELL: usize = size_of::<Block>();

/// The head of a block. Zeroed memory is a valid block that holds no object.
#[repr(C)]
pub(super) struct Block {
    cell_bytes: usize,
    /// Every cell before this offset is an object. Of the rest, only the marked ones are.
    frontier: usize,
    /// The cells that the last collection reached.
    marks: Bitmap,
    /// The cells that the collection under way has reached.
    fresh_marks: Bitmap,
}

/// Free cells in a row. Generated code allocates by moving `cursor`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Run {
    pub cursor: usize,
    pub limit: usize,
}

fn bit(offset: usize) -> (usize, u64) {
    (offset / WORD / 64, 1 << (offset / WORD % 64))
}

impl Block {
    /// The block round a small object. The reference must be dropped before the next one is taken.
    pub fn containing<'a>(address: Address) -> &'a mut Block {
        // SAFETY: callers pass only addresses inside the heap's chunks, which are whole blocks and start zeroed.
        unsafe { &mut *Address(address.0 & !(BLOCK_BYTES - 1)).pointer() }
    }

    pub fn address(&self) -> Address {
        Address(std::ptr::from_ref(self).addr())
    }

    /// Gives an empty block to a size class.
    pub fn format(&mut self, cell_bytes: usize) {
        self.cell_bytes = cell_bytes;
        self.frontier = FIRST_CELL;
    }

    pub fn cell_bytes(&self) -> usize {
        self.cell_bytes
    }

    fn is_marked(&self, offset: usize) -> bool {
        let (word, mask) = bit(offset);
        self.marks[word] & mask != 0
    }

    /// The first marked cell from `offset` on.
    fn next_marked(&self, offset: usize) -> Option<usize> {
        let (mut word, mask) = bit(offset);
        let mut bits = self.marks[word] & !(mask - 1);
        while bits == 0 {
            word += 1;
            bits = *self.marks.get(word)?;
        }
        Some((word * 64 + bits.trailing_zeros() as usize) * WORD)
    }

    /// Hands out the next free cells. This is all the sweeping that there is: dead objects are never touched.
    pub fn take_run(&mut self) -> Option<Run> {
        let last = BLOCK_BYTES - self.cell_bytes;
        while self.frontier <= last && self.is_marked(self.frontier) {
            self.frontier += self.cell_bytes;
        }
        let start = self.frontier;
        if start > last {
            return None;
        }
        let end = || BLOCK_BYTES - (BLOCK_BYTES - FIRST_CELL) % self.cell_bytes;
        self.frontier = self.next_marked(start).unwrap_or_else(end);
        Some(Run { cursor: self.address().0 + start, limit: self.address().0 + self.frontier })
    }

    /// Takes back what is left of the latest run, whose cells hold stale bytes.
    pub fn return_run(&mut self, run: Run) {
        self.frontier = run.cursor - self.address().0;
    }

    /// The object that has this address, which may be any address in the block.
    pub fn object_at(&self, address: Address) -> Option<Address> {
        let within = (address.0 % BLOCK_BYTES).checked_sub(FIRST_CELL)?;
        let offset = FIRST_CELL + within - within.checked_rem(self.cell_bytes)?;
        (offset < self.frontier || self.is_marked(offset)).then(|| self.address().plus(offset))
    }

    /// Whether this is the first time that the collection reaches the object.
    pub fn reach(&mut self, object: Address) -> bool {
        let (word, mask) = bit(object.0 % BLOCK_BYTES);
        let first = self.fresh_marks[word] & mask == 0;
        self.fresh_marks[word] |= mask;
        first
    }

    pub fn was_reached(&self, object: Address) -> bool {
        let (word, mask) = bit(object.0 % BLOCK_BYTES);
        self.fresh_marks[word] & mask != 0
    }

    /// Frees every cell that the collection did not reach, and gives the bytes that stay.
    pub fn end_collection(&mut self) -> usize {
        self.marks = std::mem::replace(&mut self.fresh_marks, [0; _]);
        self.frontier = FIRST_CELL;
        self.marks.iter().map(|word| word.count_ones() as usize).sum::<usize>() * self.cell_bytes
    }
}
