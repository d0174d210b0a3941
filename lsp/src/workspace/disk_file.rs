//! A file's text as it was on disk, and whether it still is. No client has to watch the file.

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use crate::disk;

/// A file can change and keep its stamp, so that is believed only for this long.
const TRUST: Duration = Duration::from_millis(400);
/// Or, for a file that is slow to read, for this many times as long as reading it took.
const TRUST_PER_READ: u32 = 20;

#[derive(Clone)]
pub struct DiskFile {
    pub path: PathBuf,
    /// Or why it cannot be read.
    pub text: Result<Arc<str>, String>,
    /// The stamp that went with the text, and until when that says that the text is the same.
    trusted: Cell<Option<(Option<Stamp>, Instant)>>,
}

impl DiskFile {
    pub fn read(path: &Path) -> DiskFile {
        // Stamped first, so that a change during the read is noticed afterwards.
        let (stamp, start) = (Stamp::of(path), Instant::now());
        let text = disk::read(path).map(Arc::from);
        let until = Instant::now() + TRUST.max(start.elapsed() * TRUST_PER_READ);
        DiskFile { path: path.to_owned(), text, trusted: Cell::new(Some((stamp, until))) }
    }

    pub fn has_changed(&self) -> bool {
        let is_trusted = |(stamp, until)| Instant::now() < until && stamp == Stamp::of(&self.path);
        if self.trusted.get().is_some_and(is_trusted) {
            return false;
        }
        let now = DiskFile::read(&self.path);
        let has_changed = now.text != self.text;
        self.trusted.set(now.trusted.get().filter(|_| !has_changed));
        has_changed
    }

    /// Makes the next [`has_changed`](Self::has_changed) compare the text, whatever the stamp.
    pub fn distrust(&self) {
        self.trusted.set(None);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
    /// Its number and the time of its last change, which a program that writes it cannot choose.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl Stamp {
    fn of(path: &Path) -> Option<Stamp> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        let metadata = fs::metadata(path).ok()?;
        Some(Stamp {
            modified: metadata.modified().ok(),
            length: metadata.len(),
            #[cfg(unix)]
            inode: (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_that_keeps_the_stamp_is_found_when_the_stamp_is_no_longer_believed() {
        let path = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"));
        let rewritten = |until| DiskFile {
            path: path.to_owned(),
            text: Ok("an earlier text".into()),
            trusted: Cell::new(Some((Stamp::of(path), until))),
        };
        assert!(rewritten(Instant::now()).has_changed());
        let file = rewritten(Instant::now() + Duration::from_secs(3600));
        assert!(!file.has_changed());
        file.distrust();
        assert!(file.has_changed() && file.has_changed());
    }
}
