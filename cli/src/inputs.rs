//! The files that a command has read, with the digests that a report names them by.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use ananke_lang::{Files, Source, formats};
use serde::{Serialize, Serializer};
use sha2::{Digest, Sha256};

use crate::files::{self, Disk};

#[derive(Clone, Serialize)]
pub struct Input {
    pub name: String,
    /// Of the bytes as they were read, before any decoding.
    pub sha256: String,
}

/// The disk, and a record of what was read from it. Clones share the record. The default keeps none.
#[derive(Clone, Default)]
pub struct Inputs(Option<Arc<Mutex<Vec<Input>>>>);

impl Inputs {
    pub fn recorded() -> Inputs {
        Inputs(Some(Arc::default()))
    }

    /// The decoded text of a file, or why there is none.
    pub fn source(&self, path: &Path) -> Result<Source, String> {
        Ok(Source::new(path, self.decoded(path, &files::read(path)?)))
    }

    pub fn all(&self) -> Vec<Input> {
        let record = self.0.as_ref().map(|it| it.lock().unwrap_or_else(PoisonError::into_inner));
        record.map_or(Vec::new(), |record| record.clone())
    }

    fn decoded(&self, path: &Path, bytes: &[u8]) -> Arc<str> {
        if let Some(record) = &self.0 {
            let mut input = Input { name: path.display().to_string(), sha256: String::new() };
            Sha256::digest(bytes).iter().for_each(|byte| _ = write!(input.sha256, "{byte:02x}"));
            let mut record = record.lock().unwrap_or_else(PoisonError::into_inner);
            // An import of `./a.tas` is named without the dot.
            fn plain(input: &Input) -> (&Path, &str) {
                let path = Path::new(&input.name);
                (path.strip_prefix(".").unwrap_or(path), &input.sha256)
            }
            if record.iter().all(|known| plain(known) != plain(&input)) {
                record.push(input);
            }
        }
        formats::decode(bytes).0.into()
    }
}

impl Files for Inputs {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        Ok(self.decoded(path, &files::read_imported(path)?))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        Disk.identity(path)
    }
}

impl Serialize for Inputs {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.all().serialize(serializer)
    }
}
