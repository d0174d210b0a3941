//! All that an analysis has asked about other files, so that it is made again when an answer changes.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ananke_lang::Files;

use super::disk_file::DiskFile;
use crate::disk;

/// The open texts that count in place of their files.
pub trait Overlay {
    fn revision(&self, path: &Path) -> Option<u64>;
    fn text(&self, path: &Path) -> Option<Arc<str>>;
}

#[derive(Default)]
pub struct Inputs(Vec<Input>);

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
    pub fn record<T>(overlay: &dyn Overlay, work: impl FnOnce(&dyn Files) -> T) -> (T, Inputs) {
        let recorder = Recorder { overlay, inputs: RefCell::default() };
        (work(&recorder), recorder.inputs.into_inner())
    }

    pub fn have_changed(&self, overlay: &dyn Overlay) -> bool {
        self.0.iter().any(|input| match input {
            Input::Open { path, revision } => overlay.revision(path) != Some(*revision),
            Input::Disk(file) => overlay.revision(&file.path).is_some() || file.has_changed(),
            Input::Identity { path, identity } => disk::identity(path) != *identity,
        })
    }

    pub fn include(&self, identity: &Path) -> bool {
        self.0.iter().any(|input| match input {
            Input::Open { path, .. } | Input::Disk(DiskFile { path, .. }) => {
                disk::identity(path) == identity
            }
            Input::Identity { .. } => false,
        })
    }

    pub fn distrust_stamps(&self) {
        for input in &self.0 {
            if let Input::Disk(file) = input {
                file.distrust();
            }
        }
    }
}

struct Recorder<'a> {
    overlay: &'a dyn Overlay,
    inputs: RefCell<Inputs>,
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
        self.inputs.borrow_mut().0.push(input);
        text
    }

    fn identity(&self, path: &Path) -> PathBuf {
        let identity = disk::identity(path);
        let input = Input::Identity { path: path.to_owned(), identity: identity.clone() };
        self.inputs.borrow_mut().0.push(input);
        identity
    }
}
