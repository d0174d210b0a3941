//! All that an analysis has asked about other files, so that it is made again when an answer changes.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ananke_lang::Files;

use super::disk_file::DiskFile;
use crate::disk;

/// The open texts that count in place of their files.
pub trait Overlay {
    fn revision(&self, path: &Path) -> Option<u64>;
    fn text(&self, path: &Path) -> Option<Arc<str>>;
}

#[derive(Default)]
pub struct Inputs(Mutex<Vec<Input>>);

enum Input {
    Open {
        path: PathBuf,
        revision: u64,
    },
    /// It may have been missing.
    Disk(DiskFile),
    /// A link can come to lead elsewhere.
    Identity {
        path: PathBuf,
        identity: PathBuf,
    },
}

impl Inputs {
    /// The files for an analysis to read.
    pub fn recorder<'a>(&'a self, overlay: &'a dyn Overlay) -> impl Files + 'a {
        Recorder { overlay, inputs: self }
    }

    fn list(&self) -> MutexGuard<'_, Vec<Input>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn have_changed(&self, overlay: &dyn Overlay) -> bool {
        self.list().iter().any(|input| match input {
            Input::Open { path, revision } => overlay.revision(path) != Some(*revision),
            Input::Disk(file) => overlay.revision(&file.path).is_some() || file.has_changed(),
            Input::Identity { path, identity } => disk::identity(path) != *identity,
        })
    }

    pub fn include(&self, identity: &Path) -> bool {
        self.list().iter().any(|input| match input {
            Input::Open { path, .. } | Input::Disk(DiskFile { path, .. }) => {
                disk::identity(path) == identity
            }
            Input::Identity { .. } => false,
        })
    }

    pub fn distrust_stamps(&self) {
        for input in self.list().iter() {
            if let Input::Disk(file) = input {
                file.distrust();
            }
        }
    }
}

struct Recorder<'a> {
    overlay: &'a dyn Overlay,
    inputs: &'a Inputs,
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        let (text, input) = match self.overlay.text(path).zip(self.overlay.revision(path)) {
            Some((text, revision)) => (Ok(text), Input::Open { path: path.to_owned(), revision }),
            None => {
                let file = DiskFile::read(path);
                (file.text.clone(), Input::Disk(file))
            }
        };
        self.inputs.list().push(input);
        text
    }

    fn identity(&self, path: &Path) -> PathBuf {
        let identity = disk::identity(path);
        let input = Input::Identity { path: path.to_owned(), identity: identity.clone() };
        self.inputs.list().push(input);
        identity
    }
}
