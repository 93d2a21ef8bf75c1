//! A non-moving, mark-and-sweep heap. Allocation never collects: its callers say when it is safe to.

mod block;
mod collect;
mod object;
pub(crate) mod stack;
#[cfg(test)]
mod tests;

use std::alloc::Layout;
use std::collections::BTreeMap;

use memmap2::MmapMut;
use zksc_base::Value;

use block::{BLOCK_BYTES, Block};
pub use block::{CELL_BYTES, Run, size_class};
pub(crate) use object::Address;
pub use object::{HEADER_BYTES, Header, Kind, MAX_OBJECT_BYTES, WORD};

/// Blocks come from the system in chunks of this size.
const CHUNK_BYTES: usize = 1 << 20;

/// The least that is allocated between two collections. It is small enough to stay in the cache.
const MIN_ALLOWANCE: usize = 1 << 20;

/// A handle is a header, one pointer that its user may fill, and the index of its value.
const HANDLE_INDEX: usize = HEADER_BYTES + WORD;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OutOfMemory;

#[repr(C)]
pub(crate) struct Heap {
    /// Where each size class allocates next. Generated code reads and writes these.
    pub runs: [Run; CELL_BYTES.len()],
    /// For each class of the program, the offsets of its pointers.
    class_pointers: Vec<Vec<usize>>,
    /// By the address of their first block.
    chunks: BTreeMap<Address, MmapMut>,
    empty_blocks: Vec<Address>,
    used_blocks: Vec<Address>,
    /// For each size class, the used blocks that may have room. Its run is in the last.
    open_blocks: [Vec<Address>; CELL_BYTES.len()],
    large_objects: BTreeMap<Address, Layout>,
    /// The strings and proofs, each with the object that stands for it.
    handles: Vec<(Address, Value)>,
    /// Bytes allocated since the last collection, and how many make the next one due.
    allocated: usize,
    allowance: usize,
    /// Bytes taken from the system, and the most that may be.
    footprint: usize,
    limit: usize,
}

impl Heap {
    pub fn new(class_pointers: Vec<Vec<usize>>, limit: usize) -> Self {
        Self {
            runs: Default::default(),
            class_pointers,
            chunks: BTreeMap::new(),
            empty_blocks: vec![],
            used_blocks: vec![],
            open_blocks: Default::default(),
            large_objects: BTreeMap::new(),
            handles: vec![],
            allocated: 0,
            allowance: MIN_ALLOWANCE,
            footprint: 0,
            limit,
        }
    }

    pub fn is_collection_due(&self) -> bool {
        self.allocated >= self.allowance
    }

    /// An object with its header. A large one is zeroed, and a small one holds stale bytes.
    pub fn allocate(&mut self, header: Header, bytes: usize) -> Result<Address, OutOfMemory> {
        let object = self.allocate_raw(bytes)?;
        object.set(header);
        Ok(object)
    }

    pub fn allocate_zeroed(&mut self, header: Header, bytes: usize) -> Result<Address, OutOfMemory> {
        let object = self.allocate(header, bytes)?;
        if !header.large {
            object.payload().fill(0, bytes - HEADER_BYTES);
        }
        Ok(object)
    }

    /// Room for an object, whose header and pointers must be written before the next collection.
    pub fn allocate_raw(&mut self, bytes: usize) -> Result<Address, OutOfMemory> {
        let Some(class) = size_class(bytes) else { return self.allocate_large(bytes) };
        if self.runs[class].cursor == self.runs[class].limit {
            self.runs[class] = self.next_run(class)?;
        }
        let object = Address(self.runs[class].cursor);
        self.runs[class].cursor += CELL_BYTES[class];
        Ok(object)
    }

    /// An object that keeps `value` until it dies. `weight` is roughly the memory that the value holds.
    pub fn allocate_handle(&mut self, value: Value, weight: usize) -> Result<Address, OutOfMemory> {
        const BYTES: usize = HANDLE_INDEX + WORD;
        self.handles.try_reserve(1).map_err(|_| OutOfMemory)?;
        let handle = self.allocate_zeroed(Header::new(Kind::Pointers, 1, BYTES), BYTES)?;
        handle.plus(HANDLE_INDEX).set(self.handles.len());
        self.handles.push((handle, value));
        self.allocated += weight + size_of::<(Address, Value)>();
        Ok(handle)
    }

    pub fn handle(&self, handle: Address) -> &Value {
        &self.handles[handle.plus(HANDLE_INDEX).get::<usize>()].1
    }

    fn next_run(&mut self, class: usize) -> Result<Run, OutOfMemory> {
        loop {
            let Some(&block) = self.open_blocks[class].last() else {
                self.open_empty_block(class)?;
                continue;
            };
            if let Some(run) = Block::containing(block).take_run() {
                self.allocated += run.limit - run.cursor;
                return Ok(run);
            }
            self.open_blocks[class].pop();
        }
    }

    fn open_empty_block(&mut self, class: usize) -> Result<(), OutOfMemory> {
        if self.empty_blocks.is_empty() {
            self.map_chunk()?;
        }
        let block = self.empty_blocks.pop().expect("a new chunk has empty blocks");
        Block::containing(block).format(CELL_BYTES[class]);
        self.used_blocks.push(block);
        self.open_blocks[class].push(block);
        Ok(())
    }

    fn map_chunk(&mut self) -> Result<(), OutOfMemory> {
        self.check_room(CHUNK_BYTES)?;
        let mut map = MmapMut::map_anon(CHUNK_BYTES + BLOCK_BYTES).map_err(|_| OutOfMemory)?;
        let first = Address(map.as_mut_ptr().expose_provenance().next_multiple_of(BLOCK_BYTES));
        self.empty_blocks.extend((0..CHUNK_BYTES).step_by(BLOCK_BYTES).map(|offset| first.plus(offset)));
        self.chunks.insert(first, map);
        self.footprint += CHUNK_BYTES;
        Ok(())
    }

    fn allocate_large(&mut self, bytes: usize) -> Result<Address, OutOfMemory> {
        self.check_room(bytes)?;
        let layout = Layout::from_size_align(bytes, WORD).map_err(|_| OutOfMemory)?;
        // SAFETY: a large object's size is not zero.
        let object = Address(unsafe { std::alloc::alloc_zeroed(layout) }.expose_provenance());
        if object.is_null() {
            return Err(OutOfMemory);
        }
        self.large_objects.insert(object, layout);
        self.footprint += bytes;
        self.allocated += bytes;
        Ok(object)
    }

    fn check_room(&self, bytes: usize) -> Result<(), OutOfMemory> {
        if bytes <= MAX_OBJECT_BYTES.min(self.limit - self.footprint) { Ok(()) } else { Err(OutOfMemory) }
    }
}

fn free_large(object: Address, layout: Layout) {
    // SAFETY: it was allocated with this layout, and the caller forgets it.
    unsafe { std::alloc::dealloc(object.pointer(), layout) }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.large_objects.iter().for_each(|(&object, &layout)| free_large(object, layout));
    }
}

/// Half the machine's memory: a program that allocates without end fails before the system has to kill it.
pub(crate) fn default_limit() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    let (pages, size) = unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    usize::try_from(pages.saturating_mul(size) / 2).unwrap_or(usize::MAX)
}
