//! Verdicts on disk, so that they outlast their tabs and the server.
//!
//! Each model has a folder, and each answer a file in it: a checksum, and a line of JSON. Servers
//! may share it, since a file is put in its place whole. Whatever goes wrong here costs a check.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, thread};

use etcetera::BaseStrategy;

use crate::job::Record;
use crate::key::{Digest, Key};

const MOST_BYTES: u64 = 256 << 20;
/// An answer with a longer trace is not kept.
const LARGEST_FILE: u64 = MOST_BYTES / 16;
/// What a file counts as at least, which bounds their number too.
const SMALLEST_FILE: u64 = 16 << 10;

#[derive(Clone)]
pub struct Cache {
    folder: Option<PathBuf>,
    /// Tells this program from every other version and build, whose answers it never takes.
    build: Digest,
    /// Bytes until the oldest files are looked for again.
    until_pruning: u64,
}

impl Cache {
    pub fn of_user() -> Cache {
        let chosen = env::var_os("ANANKE_CACHE_DIR").filter(|it| !it.is_empty()).map(PathBuf::from);
        let native = || etcetera::base_strategy::choose_native_strategy().ok();
        let folder = chosen.or_else(|| Some(native()?.cache_dir().join("ananke")));
        let program = env::current_exe().and_then(fs::metadata);
        let stamp = program.and_then(|program| Ok((program.len(), program.modified()?))).ok();
        Cache {
            folder: folder.filter(|_| stamp.is_some()).map(|folder| folder.join("verdicts")),
            build: Digest::of((env!("CARGO_PKG_VERSION"), stamp)),
            until_pruning: 0,
        }
    }

    pub fn store(&mut self, record: &Record) {
        let Ok(json) = serde_json::to_string(record) else { return };
        let size = (json.len() as u64).max(SMALLEST_FILE);
        if size >= LARGEST_FILE || self.write(record.key, &json).is_err() {
            return;
        }
        self.until_pruning = self.until_pruning.saturating_sub(size);
        if let Some(folder) = self.folder.clone().filter(|_| self.until_pruning == 0) {
            self.until_pruning = LARGEST_FILE;
            let _ = thread::Builder::new().spawn(move || prune(&folder, MOST_BYTES - LARGEST_FILE));
        }
    }

    /// The answers that there are for these keys of one model.
    pub fn recall(&self, model: Digest, keys: impl Iterator<Item = Key>) -> Vec<Record> {
        let files: HashSet<_> = self.folder_of(model).iter().flat_map(|it| entries(it)).collect();
        let stored = keys.take_while(|_| !files.is_empty()).filter_map(|key| {
            let path = self.path_of(key).filter(|path| files.contains(path))?;
            self.read(&path).filter(|record| record.key == key)
        });
        stored.collect()
    }

    fn folder_of(&self, model: Digest) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(Digest::of((self.build, model)).to_string()))
    }

    fn path_of(&self, key: Key) -> Option<PathBuf> {
        Some(self.folder_of(key.model)?.join(key.question.to_string()))
    }

    fn checksum(&self, json: &str) -> String {
        Digest::of((self.build, json)).to_string()
    }

    fn write(&self, key: Key, json: &str) -> io::Result<()> {
        let places = self.folder_of(key.model).zip(self.path_of(key));
        let (folder, path) = places.ok_or(io::ErrorKind::NotFound)?;
        fs::create_dir_all(&folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        write!(file, "{}\n{json}", self.checksum(json))?;
        file.persist(path)?;
        Ok(())
    }

    fn read(&self, path: &Path) -> Option<Record> {
        fs::metadata(path).ok().filter(|it| it.is_file() && it.len() < 2 * LARGEST_FILE)?;
        let text = fs::read_to_string(path).ok()?;
        let (_, json) = text.split_once('\n').filter(|(sum, json)| *sum == self.checksum(json))?;
        // What is still in use is pruned last.
        let file = File::options().write(true).open(path);
        let _ = file.and_then(|file| file.set_modified(SystemTime::now()));
        serde_json::from_str(json).ok()
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// Removes the files that were used longest ago, until the rest fit.
fn prune(folder: &Path, mut room: u64) {
    let is_ours = |model: &PathBuf| {
        let name = model.file_name().unwrap_or_default().as_encoded_bytes();
        name.len() == 32 && name.iter().all(u8::is_ascii_hexdigit) && !model.is_symlink()
    };
    let files = entries(folder).filter(is_ours).flat_map(|model| entries(&model));
    let describe = |path: PathBuf| {
        let metadata = fs::metadata(&path).ok()?;
        Some((metadata.modified().ok()?, metadata.len().max(SMALLEST_FILE), path))
    };
    let mut files: Vec<_> = files.filter_map(describe).collect();
    files.sort();
    for (_, size, path) in files.into_iter().rev() {
        if size > room && fs::remove_file(&path).is_ok() {
            // Only an empty one goes.
            let _ = path.parent().map(fs::remove_dir);
        }
        room = room.saturating_sub(size);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use ananke_checker::{Options, Verdict};

    use super::*;
    use crate::job::{Answer, Mode};

    fn cache(folder: &Path, build: u8) -> Cache {
        Cache { folder: Some(folder.to_owned()), build: Digest::of(build), until_pruning: u64::MAX }
    }

    fn key(model: u64) -> Key {
        Key { model: Digest::of(model), question: Digest::default() }
    }

    fn store(cache: &mut Cache, model: u64) {
        let answer = Answer::unfinished(Verdict::Holds, Some(Options::default()), Duration::ZERO);
        let (key, mode, answer) = (key(model), Mode::AsWritten, answer.into());
        cache.store(&Record { key, mode, answer, followed_up: true, names: None });
    }

    fn has(cache: &Cache, model: u64) -> bool {
        !cache.recall(key(model).model, [key(model)].into_iter()).is_empty()
    }

    #[test]
    fn another_build_takes_no_answer_even_if_it_is_put_in_its_way() {
        let folder = tempfile::tempdir().unwrap();
        let (mut old, new) = (cache(folder.path(), 1), cache(folder.path(), 2));
        store(&mut old, 0);
        assert!(has(&old, 0) && !has(&new, 0));
        let [from, to] = [&old, &new].map(|cache| cache.folder_of(key(0).model).unwrap());
        fs::rename(from, to).unwrap();
        assert!(!has(&new, 0));
    }

    #[test]
    fn pruning_keeps_what_was_used_last_and_what_is_not_its_own() {
        let folder = tempfile::tempdir().unwrap();
        let mut cache = cache(folder.path(), 1);
        for model in 0..4 {
            store(&mut cache, model);
            let file = File::options().write(true).open(cache.path_of(key(model)).unwrap());
            file.unwrap()
                .set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(model))
                .unwrap();
        }
        fs::create_dir(folder.path().join("notes")).unwrap();
        fs::write(folder.path().join("notes/mine"), vec![0; 1 << 20]).unwrap();
        assert!(has(&cache, 0));
        prune(folder.path(), 2 * SMALLEST_FILE);
        assert_eq!([0, 1, 2, 3].map(|model| has(&cache, model)), [true, false, false, true]);
        assert_eq!(entries(folder.path()).count(), 3);
    }
}
