//! Writes that either replace a whole file or leave it as it was.

use std::fs::{self, OpenOptions, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// As the umask allows, or as the replaced file had it.
    Usual,
    /// For the owner alone: the file holds secrets.
    Secret,
}

pub fn write(path: &Path, access: Access, bytes: &[u8]) -> io::Result<()> {
    write_with(path, access, |file| file.write_all(bytes))
}

/// Fills a temporary file beside `path`, and renames it once it is safely on the disk. Missing folders are made.
pub fn write_with(
    path: &Path,
    access: Access,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    let descriptor =
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start));
    if descriptor || existing.as_ref().is_some_and(|found| !found.is_file()) {
        // A device, a pipe, or a file that the shell has open for us, must be added to and never replaced.
        let mut stream = BufWriter::new(OpenOptions::new().append(true).open(path)?);
        fill(&mut stream)?;
        return stream.flush();
    }
    // Renaming over a symbolic link would cut it off from its target.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mode = if access == Access::Secret { 0o600 } else { 0o666 };
    let temporary = tempfile::Builder::new()
        .prefix(".zksc-")
        .permissions(Permissions::from_mode(mode))
        .tempfile_in(folder)?;
    if let (Access::Usual, Some(existing)) = (access, existing) {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    let mut writer = BufWriter::with_capacity(1 << 18, temporary.as_file());
    fill(&mut writer)?;
    writer.flush()?;
    drop(writer);
    temporary.as_file().sync_data()?;
    temporary.persist(path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("state.json");
        write(&path, Access::Usual, b"old").unwrap();
        let result = write_with(&path, Access::Usual, |file| {
            file.write_all(b"ne")?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(result.is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_secret_is_for_its_owner_even_where_it_replaces_a_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("witness.wtns");
        write(&path, Access::Usual, b"public").unwrap();
        write(&path, Access::Secret, b"secret").unwrap();
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);
    }

    #[test]
    fn a_link_keeps_pointing_at_its_target() {
        let folder = tempfile::tempdir().unwrap();
        let (link, target) = (folder.path().join("link"), folder.path().join("target"));
        fs::write(&target, "old").unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        write(&link, Access::Usual, b"new").unwrap();
        assert_eq!(fs::read(&target).unwrap(), b"new");
    }
}
