//! The collector. Roots are conservative, and may point inside an object. Pointers in the heap are exact.

use super::block::{BLOCK_BYTES, Block};
use super::{
    Address, CHUNK_BYTES, HANDLE_INDEX, Header, Heap, Kind, MIN_ALLOWANCE, free_large, size_class, stack,
};

/// A block that is fuller than this is not worth searching for room.
const FULL_BLOCK_BYTES: usize = BLOCK_BYTES / 8 * 7;

/// A small heap may triple between collections, which halves the marking. A large one may only double, plus this.
const MAX_EXTRA_ALLOWANCE: usize = 32 << 20;

impl Heap {
    /// Keeps what can be reached from `roots`, from the registers, or from the stack below `stack_top`.
    pub fn collect(&mut self, roots: &[Address], stack_top: usize) {
        self.return_runs();
        let mut pending = vec![];
        let stack_bytes = stack::scan(stack_top, |word| self.reach_guess(Address(word), &mut pending));
        self.finish_collection(roots, pending);
        // Scanning a deep stack is work too, so it must not happen more often than it is paid for.
        self.allowance += stack_bytes;
    }

    /// Keeps only what `guesses` reach, as if they were all the words on the stack.
    #[cfg(test)]
    pub(super) fn collect_from(&mut self, guesses: &[Address]) {
        self.return_runs();
        self.finish_collection(guesses, vec![]);
    }

    fn finish_collection(&mut self, roots: &[Address], mut pending: Vec<Address>) {
        roots.iter().for_each(|&root| self.reach_guess(root, &mut pending));
        self.mark(pending);
        self.release_handles();
        let live = self.sweep_blocks() + self.sweep_large_objects();
        self.allocated = 0;
        self.allowance = (live + live.min(MAX_EXTRA_ALLOWANCE)).max(MIN_ALLOWANCE);
    }

    fn return_runs(&mut self) {
        for run in self.runs.iter_mut().map(std::mem::take).filter(|run| run.cursor != run.limit) {
            Block::containing(Address(run.cursor)).return_run(run);
        }
    }

    fn reach_guess(&self, guess: Address, pending: &mut Vec<Address>) {
        if let Some(object) = self.object_at(guess) {
            reach(object, pending);
        }
    }

    fn object_at(&self, guess: Address) -> Option<Address> {
        let chunk = self.chunks.range(..=guess).next_back();
        if chunk.is_some_and(|(first, _)| guess < first.plus(CHUNK_BYTES)) {
            return Block::containing(guess).object_at(guess);
        }
        let (&object, layout) = self.large_objects.range(..=guess).next_back()?;
        (guess < object.plus(layout.size())).then_some(object)
    }

    /// `pending` has the objects that were reached, and whose pointers have yet to be followed.
    fn mark(&self, mut pending: Vec<Address>) {
        while let Some(object) = pending.pop() {
            let Header { kind, tag, .. } = object.header();
            if kind == Kind::Instance {
                for &offset in &self.class_pointers[tag as usize] {
                    reach(object.plus(offset).get(), &mut pending);
                }
            } else {
                for &target in object.payload().slice(tag as usize) {
                    reach(target, &mut pending);
                }
            }
        }
    }

    fn release_handles(&mut self) {
        self.handles.retain(|&(handle, _)| Block::containing(handle).was_reached(handle));
        for (index, (handle, _)) in self.handles.iter().enumerate() {
            handle.plus(HANDLE_INDEX).set(index);
        }
    }

    /// Gives the bytes that stay.
    fn sweep_blocks(&mut self) -> usize {
        self.open_blocks.iter_mut().for_each(Vec::clear);
        let mut total = 0;
        self.used_blocks.retain(|&address| {
            let block = Block::containing(address);
            let live = block.end_collection();
            if live == 0 {
                self.empty_blocks.push(address);
            } else if live < FULL_BLOCK_BYTES {
                self.open_blocks[size_class(block.cell_bytes()).expect("a cell is small")].push(address);
            }
            total += live;
            live > 0
        });
        total
    }

    /// Gives the bytes that stay.
    fn sweep_large_objects(&mut self) -> usize {
        let mut total = 0;
        self.large_objects.retain(|&object, layout| {
            let header = object.header();
            if header.marked {
                object.set(Header { marked: false, ..header });
                total += layout.size();
            } else {
                free_large(object, *layout);
                self.footprint -= layout.size();
            }
            header.marked
        });
        total
    }
}

#[inline(always)]
fn reach(object: Address, pending: &mut Vec<Address>) {
    if object.is_null() {
        return;
    }
    let header = object.header();
    let first = if header.large {
        object.set(Header { marked: true, ..header });
        !header.marked
    } else {
        Block::containing(object).reach(object)
    };
    if first && header.kind != Kind::Plain {
        pending.push(object);
    }
}
