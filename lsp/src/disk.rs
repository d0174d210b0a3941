//! Paths, URIs and files that are not open.

use std::collections::VecDeque;
use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use ananke_lang::{Format, formats, limits};
use tower_lsp_server::ls_types::Uri;

use crate::file_uri::Convention;

/// A search of the workspace looks at no more files and folders than this, nearest first.
const MOST_ENTRIES: usize = 50_000;
const BUILD_FOLDERS: [&str; 2] = ["node_modules", "target"];

/// The same for every spelling of a URI. One that names no file stands for itself.
pub fn path_of(uri: &Uri) -> PathBuf {
    let path = Convention::NATIVE.path(uri.as_str());
    path.map_or_else(|| uri.as_str().into(), |path| tidy(path.as_ref()))
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = tidy(&std::path::absolute(path).ok()?);
    Convention::NATIVE.uri(&path.to_string_lossy()).parse().ok()
}

/// The same for every path to a file, even to one that has not been saved yet.
pub fn identity(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| tidy(path))
}

/// Without `.` and `..`.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        if part != Component::ParentDir || !tidy.pop() {
            tidy.push(part);
        }
    }
    tidy
}

pub fn read(path: &Path) -> Result<String, String> {
    let describe = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => "no such file".to_owned(),
        kind => kind.to_string(),
    };
    let metadata = fs::metadata(path).map_err(describe)?;
    if !metadata.is_file() {
        return Err("it is not a regular file".to_owned());
    }
    if metadata.len() > limits::FILE_SIZE as u64 {
        return Err(format!("it is larger than the limit of {} MiB", limits::FILE_SIZE >> 20));
    }
    Ok(formats::decode(&fs::read(path).map_err(describe)?).0)
}

/// What a folder holds that is not hidden, in order, each with whether it is a folder.
pub fn entries(folder: &Path) -> Vec<(String, bool)> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut entries: Vec<_> = entries
        .filter_map(|it| Some((it.file_name().into_string().ok()?, it.file_type().ok()?.is_dir())))
        .filter(|(name, _)| !name.starts_with('.'))
        .collect();
    entries.sort();
    entries
}

/// The files under these folders that have one of Ananke's extensions.
pub fn models_under(folders: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
    let mut folders = VecDeque::from_iter(folders);
    let (mut models, mut seen) = (Vec::new(), 0);
    while let Some(folder) = folders.pop_front().filter(|_| seen < MOST_ENTRIES) {
        for (name, is_folder) in entries(&folder) {
            seen += 1;
            let path = folder.join(&name);
            if is_folder && !BUILD_FOLDERS.contains(&name.as_str()) {
                folders.push_back(path);
            } else if !is_folder && Format::of(&path).is_some() {
                models.push(path);
            }
        }
    }
    models
}
