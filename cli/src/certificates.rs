//! A folder of certificates, one file for each spec.

use std::fmt::Write;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use ananke_checker::certify::Certificate;

use ananke_lang::Constants;

use crate::files::describe;

/// File systems allow 255 bytes.
const LONGEST_NAME: usize = 200;

/// `safe.cert.json`, or at a point of a sweep `safe.T=8.cert.json`.
pub fn path(folder: &Path, spec: &str, point: &Constants) -> PathBuf {
    let point = point.0.iter().map(|(name, value)| format!(".{}={value}", escaped(name)));
    folder.join(shortened(escaped(spec) + &point.collect::<String>()) + ".cert.json")
}

/// Each of several models has a folder of its own, as their specs may have the same names.
pub fn folder(all: &Path, model: Option<&Path>) -> PathBuf {
    let own = |model: &Path| {
        let parts = Vec::from_iter(model.to_string_lossy().split('.').map(escaped));
        all.join(shortened(parts.join(".")))
    };
    model.map_or_else(|| all.to_owned(), own)
}

/// A name from a query file may hold anything, so all but plain characters are written as `%2F`.
fn escaped(text: &str) -> String {
    let mut name = String::new();
    for byte in text.bytes() {
        match byte {
            b'_' | b'-' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => name.push(byte.into()),
            _ => _ = write!(name, "%{byte:02X}"),
        }
    }
    name
}

fn shortened(name: String) -> String {
    if name.len() <= LONGEST_NAME {
        return name;
    }
    let digest = name.bytes().fold(0_u64, |sum, it| sum.wrapping_mul(31).wrapping_add(it.into()));
    format!("{}-{digest:016x}", &name[..LONGEST_NAME])
}

/// The file is never seen, or left, half written.
pub fn write(path: &Path, certificate: &Certificate) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let next = builder.prefix(".ananke").tempfile_in(path.parent().unwrap_or(path))?;
    certificate.write(next.as_file())?;
    next.as_file().sync_all()?;
    next.persist(path)?;
    Ok(())
}

/// None if there is no such file.
pub fn open(path: &Path) -> Option<Result<File, String>> {
    let opened = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return None,
        // A pipe or a device could keep us waiting.
        Ok(metadata) if !metadata.is_file() => Err(io::Error::other("it is not an ordinary file")),
        _ => File::open(path),
    };
    Some(opened.map_err(|error| format!("the file cannot be read: {}", describe(error))))
}
