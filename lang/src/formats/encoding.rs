//! Bytes to text and back, for files as people save them.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    charset: &'static encoding_rs::Encoding,
    byte_order_mark: bool,
}

/// The text of a file, without any byte-order mark and with its own line ends.
pub fn decode(bytes: &[u8]) -> (String, Encoding) {
    let (charset, skipped) = encoding_rs::Encoding::for_bom(bytes).unwrap_or((guess(bytes), 0));
    let text = charset.decode_without_bom_handling(&bytes[skipped..]).0.into_owned();
    (text, Encoding { charset, byte_order_mark: skipped > 0 })
}

fn guess(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    if let Some(charset) = unmarked_utf16(bytes) {
        return charset;
    }
    // Editors save UTF-8 under an old declaration far more often than other text happens to be
    // valid UTF-8, so the bytes outrank the declaration.
    if std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    declared(bytes).filter(|charset| charset.output_encoding() != UTF_8).unwrap_or(WINDOWS_1252)
}

/// Models are mostly ASCII, so every other byte of their UTF-16 is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) * 8 <= sample.len() || even.min(odd) * 4 > even.max(odd) {
        return None;
    }
    Some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// The `encoding` of an XML declaration.
fn declared(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
}

impl Encoding {
    /// The inverse of [`decode`], for text whose characters all came from the file or are ASCII.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let text = if self.byte_order_mark { format!("\u{feff}{text}") } else { text.to_owned() };
        if self.charset == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.charset == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.charset.encode(&text).0.into_owned()
        }
    }
}
