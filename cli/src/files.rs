//! Reading and writing the user's files.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ananke_lang::limits::FILE_SIZE;
use ananke_lang::{Files, Format, Source, formats};

/// The file system, as the place that imports come from.
pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        Ok(formats::decode(&read_imported(path)?).0.into())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

/// The decoded text of a file, or why there is none.
pub fn source(path: &Path) -> Result<Source, String> {
    Ok(Source::new(path, formats::decode(&read(path)?).0))
}

/// The files of these formats under a folder, in order, without hidden ones and others' XML.
pub(crate) fn under(folder: &Path, formats: &[Format]) -> Result<Vec<PathBuf>, String> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(describe)?;
    entries.sort_by_key(fs::DirEntry::file_name);
    let mut found = Vec::new();
    for entry in entries.iter().filter(|it| !it.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        if entry.file_type().map_err(describe)?.is_dir() {
            found.extend(under(&path, formats)?);
        } else if let Some(format) = Format::of(&path).filter(|it| formats.contains(it))
            && path.is_file()
            && (format != Format::Xml || Disk.read(&path).is_ok_and(|text| text.contains("<nta")))
        {
            found.push(path);
        }
    }
    Ok(found)
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, String> {
    if path.is_dir() {
        return Err("it is a folder".to_owned());
    }
    read_from(File::open(path).map_err(describe)?)
}

/// A model must not be able to make us wait on a pipe or a device.
pub(crate) fn read_imported(path: &Path) -> Result<Vec<u8>, String> {
    let kind = fs::metadata(path).map_err(describe)?.file_type();
    if !kind.is_file() && !kind.is_dir() {
        return Err("it is not an ordinary file".to_owned());
    }
    read(path)
}

pub(crate) fn read_from(input: impl Read) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    input.take(FILE_SIZE as u64 + 1).read_to_end(&mut bytes).map_err(describe)?;
    if bytes.len() > FILE_SIZE {
        return Err(format!("it is larger than the file size limit of {} MiB", FILE_SIZE >> 20));
    }
    Ok(bytes)
}

/// Writes a file that must not exist yet.
pub(crate) fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(bytes).inspect_err(|_| drop(fs::remove_file(path)))
}

/// Replaces a file so that it is never seen, or left, half written. Its permissions stay, and so
/// does a symbolic link to it.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = path.canonicalize()?;
    let metadata = fs::metadata(&path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let mut next = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    next.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, and anybody else most likely owns it already.
        let _ = fchown(next.as_file(), Some(metadata.uid()), Some(metadata.gid()));
    }
    next.as_file().set_permissions(metadata.permissions())?;
    next.as_file().sync_all()?;
    next.persist(&path)?;
    Ok(())
}

pub(crate) fn describe(error: io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "no such file or folder".to_owned(),
        ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => error.to_string(),
    }
}
