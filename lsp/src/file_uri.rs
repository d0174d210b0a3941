//! Between `file:` URIs and paths, as RFC 8089 has them.
//!
//! It works on strings, so that every machine can test both conventions. The conversions of
//! `ls-types` and `url` know only their own machine's, and the first loses a path's server.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Convention {
    Unix,
    Windows,
}

impl Convention {
    pub const NATIVE: Convention = if cfg!(windows) { Self::Windows } else { Self::Unix };

    /// There is none if the URI names no file that this machine can reach.
    pub fn path(self, uri: &str) -> Option<String> {
        let (_, rest) = uri.split_once(':').filter(|it| it.0.eq_ignore_ascii_case("file"))?;
        let rest = rest.split(['?', '#']).next()?;
        let (host, path) = match rest.strip_prefix("//") {
            Some(rest) => rest.split_at(rest.find('/')?),
            None => ("", rest),
        };
        let [host, path] = [host, path].map(|it| percent_decode_str(it).decode_utf8_lossy());
        let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
        if self == Convention::Unix {
            return (is_local && path.starts_with('/')).then(|| path.into_owned());
        }
        let path = path.replace('/', "\\");
        let local = path.strip_prefix('\\').unwrap_or(&path);
        match with_drive(&host).or_else(|| with_drive(local).filter(|_| is_local)) {
            Some(drive) if !is_local => Some(drive + &path),
            Some(path) => Some(path),
            None if !host.is_empty() => Some(format!(r"\\{}{path}", host.to_ascii_lowercase())),
            // `file:////server/share`, which is also written with five slashes.
            None if path.starts_with(r"\\") => {
                self.path(&format!("file://{}", rest.trim_start_matches('/')))
            }
            None => None,
        }
    }

    /// `path` is absolute.
    pub fn uri(self, path: &str) -> String {
        let encoded = |path: &str| utf8_percent_encode(path, ESCAPED).to_string();
        if self == Convention::Unix {
            return format!("file://{}", encoded(path));
        }
        let path = path.replace('\\', "/");
        match ["//?/UNC/", "//?/", "//"].into_iter().find(|prefix| path.starts_with(prefix)) {
            Some(prefix @ "//?/") => format!("file:///{}", encoded(&path[prefix.len()..])),
            Some(prefix) => format!("file://{}", encoded(&path[prefix.len()..])),
            None => format!("file:///{}", encoded(&path)),
        }
    }
}

/// With its letter in upper case, if it starts with a drive.
fn with_drive(path: &str) -> Option<String> {
    let [letter, b':', ..] = path.as_bytes() else { return None };
    letter.is_ascii_alphabetic().then(|| path[..1].to_ascii_uppercase() + &path[1..])
}

#[cfg(test)]
mod tests {
    use super::Convention::{Unix, Windows};

    #[test]
    fn a_path_and_its_uri_lead_to_each_other() {
        for (convention, path, uri) in [
            (Unix, "/home/zoë/a b#1?.tas", "file:///home/zo%C3%AB/a%20b%231%3F.tas"),
            (Unix, r"/c:/100%\m.tas", "file:///c%3A/100%25%5Cm.tas"),
            (Windows, r"C:\Users\zoë\a b.tas", "file:///C%3A/Users/zo%C3%AB/a%20b.tas"),
            (Windows, r"\\server\share\m.xml", "file://server/share/m.xml"),
            (Windows, r"\\localhost\c$\m.xml", "file://localhost/c%24/m.xml"),
            (Windows, r"\\wsl.localhost\Ubuntu\home\m.q", "file://wsl.localhost/Ubuntu/home/m.q"),
            (Windows, r"\\wsl$\Ubuntu\m.q", "file://wsl%24/Ubuntu/m.q"),
        ] {
            assert_eq!(convention.uri(path), uri);
            assert_eq!(convention.path(uri).as_deref(), Some(path));
        }
    }

    #[test]
    fn every_spelling_gives_the_same_path() {
        let local = ["file:///c%3a/m", "file:///C:/m", "FILE:/c:/m", "file://c:/m", "file:c:/m"];
        let local = local.into_iter().chain(["file://localhost/c:/m", "file:///c:%5Cm#L1"]);
        local.for_each(|uri| assert_eq!(Windows.path(uri).as_deref(), Some(r"C:\m"), "{uri}"));
        for uri in ["file://SERVER/s/m", "file:////server/s/m", "file://///server/s/m"] {
            assert_eq!(Windows.path(uri).as_deref(), Some(r"\\server\s\m"), "{uri}");
        }
        for uri in ["file:/m", "file://localhost/m", "file:///%6d?query"] {
            assert_eq!(Unix.path(uri).as_deref(), Some("/m"), "{uri}");
        }
        assert_eq!(Windows.uri(r"\\?\C:\m"), "file:///C%3A/m");
        assert_eq!(Windows.uri(r"\\?\UNC\server\s\m"), "file://server/s/m");
    }

    #[test]
    fn what_is_no_file_here_has_no_path() {
        for uri in ["untitled:Untitled-1", "git:/m", "file://server/etc/m", "file:m", "file://"] {
            assert_eq!(Unix.path(uri), None, "{uri}");
        }
        for uri in ["file:///home/m", "file:////", "file:///%2F%2Fm", "file://"] {
            assert_eq!(Windows.path(uri), None, "{uri}");
        }
    }
}
