//! Loads a key from a file. Nothing else in this crate depends on the operating system's files.
//!
//! The key is copied, because a mapped file that is truncated kills the process at its next access. Copying on every
//! thread, into huge pages, costs little more than the page faults of a mapping would.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use memmap2::MmapMut;
use rayon::prelude::*;

use super::{FORMAT, ProvingKey};
use crate::Error;

/// How many bytes one task reads: a huge page.
const CHUNK: usize = 2 << 20;

impl ProvingKey {
    /// Once this returns, nothing that happens to the file matters.
    pub fn open(file: File) -> Result<ProvingKey, Error> {
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("a proving key must be a regular file").into());
        }
        // A large file of another kind is refused unread.
        FORMAT.table(metadata.len(), |range| {
            let mut heading = vec![0; (range.end - range.start) as usize];
            read_at(&file, range.start, &mut heading).map(|()| heading)
        })?;
        ProvingKey::new(Box::new(copy(&file, metadata.len())?))
    }
}

fn copy(file: &File, length: u64) -> Result<MmapMut, Error> {
    let mut bytes = MmapMut::map_anon(length.try_into().map_err(io::Error::other)?)?;
    // Only advice: small pages do as well, more slowly.
    #[cfg(target_os = "linux")]
    let _ = bytes.advise(memmap2::Advice::HugePage);
    let chunks = bytes.par_chunks_mut(CHUNK).enumerate();
    chunks.try_for_each(|(number, chunk)| read_at(file, (number * CHUNK) as u64, chunk))?;
    Ok(bytes)
}

fn read_at(file: &File, offset: u64, out: &mut [u8]) -> Result<(), Error> {
    file.read_exact_at(out, offset).map_err(|error| Error::of_reading(FORMAT, error))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_that_shrinks_while_it_is_copied_is_an_error() {
        let bytes: Vec<_> = (0..2 * CHUNK + 5).map(|index| (index % 251) as u8).collect();
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&bytes).unwrap();
        assert!(*copy(&file, bytes.len() as u64).unwrap() == *bytes);
        file.set_len(CHUNK as u64).unwrap();
        let error = copy(&file, bytes.len() as u64).unwrap_err().to_string();
        assert!(error.contains("cut short while it was being read"), "{error}");
    }
}
