//! The cache of development keys and folding parameters.
//!
//! An entry counts only while its checksum file agrees with it, so one that a kill or a full disk cut short, or that
//! was damaged later, is simply made again.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use zksc_base::digest::checksum;

use crate::files::{self, Access};
use crate::report::Reporter;

#[derive(Clone, Debug)]
pub struct Cache {
    /// `None` where the user has no cache folder.
    folder: Option<PathBuf>,
}

impl Cache {
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()) }
    }

    /// `ZKSC_CACHE`, else the user's cache folder.
    pub fn from_environment() -> Self {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let below_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
        let shared = || variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(below_home)));
        Self { folder: variable("ZKSC_CACHE").or_else(|| Some(shared()?.join("zksc"))) }
    }

    /// The entry `name`, if it is there.
    pub fn existing(&self, name: &str) -> Option<Vec<u8>> {
        read_intact(&self.folder.as_ref()?.join(name))
    }

    /// The entry `name`, made and stored first if need be. A cache that cannot be written costs time, not the run.
    pub fn entry(
        &self,
        name: &str,
        reporter: &dyn Reporter,
        make: impl FnOnce() -> Result<Vec<u8>, String>,
    ) -> Result<Vec<u8>, String> {
        let Some(folder) = &self.folder else {
            reporter.notice("there is no cache folder, so keys are made anew for each run; set ZKSC_CACHE");
            return make();
        };
        let path = folder.join(name);
        if let Some(bytes) = read_intact(&path) {
            return Ok(bytes);
        }
        // Keys are random, so two runs must not each make their own: the second waits, and takes the first's.
        let _lock = lock(folder, &path);
        if let Some(bytes) = read_intact(&path) {
            return Ok(bytes);
        }
        let bytes = make()?;
        let stored = files::write_bytes(&path, Access::Usual, &bytes).and_then(|()| {
            files::write_bytes(&checksum_path(&path), Access::Usual, checksum(&bytes).as_bytes())
        });
        if let Err(why) = stored {
            reporter.notice(&format!("the keys are not cached: {why}"));
        }
        Ok(bytes)
    }
}

fn checksum_path(entry: &Path) -> PathBuf {
    entry.with_added_extension("sha256")
}

fn read_intact(entry: &Path) -> Option<Vec<u8>> {
    let expected = files::read(&checksum_path(entry)).ok()?;
    files::read(entry).ok().filter(|bytes| checksum(bytes).as_bytes() == expected)
}

/// The operating system releases the lock however the process ends.
fn lock(folder: &Path, entry: &Path) -> Option<File> {
    fs::create_dir_all(folder).ok()?;
    let file = File::create(entry.with_added_extension("lock")).ok()?;
    file.lock().ok().map(|()| file)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU8, Ordering};

    use super::*;
    use crate::report::Quiet;

    fn fetch(cache: &Cache, made: &AtomicU8) -> Vec<u8> {
        cache.entry("key", &Quiet, || Ok(vec![made.fetch_add(1, Ordering::SeqCst); 64])).unwrap()
    }

    #[test]
    fn runs_that_share_a_cache_share_one_entry() {
        let (folder, made) = (tempfile::tempdir().unwrap(), AtomicU8::new(0));
        let cache = Cache::at(folder.path());
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| assert_eq!(fetch(&cache, &made), [0; 64]));
            }
        });
        assert_eq!(made.into_inner(), 1);
    }

    #[test]
    fn a_damaged_entry_is_made_again() {
        let (folder, made) = (tempfile::tempdir().unwrap(), AtomicU8::new(0));
        let cache = Cache::at(folder.path());
        fetch(&cache, &made);
        fs::write(folder.path().join("key"), [0; 63]).unwrap();
        assert_eq!(fetch(&cache, &made), [1; 64]);
        assert_eq!(fetch(&cache, &made), [1; 64]);
    }

    #[test]
    fn a_cache_that_cannot_be_written_does_not_stop_the_run() {
        let file = tempfile::NamedTempFile::new().unwrap();
        assert_eq!(fetch(&Cache::at(file.path()), &AtomicU8::new(5)), [5; 64]);
    }
}
