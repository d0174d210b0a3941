//! What clients send that strict parsers refuse.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::Value;
use tower_lsp_server::ls_types::Uri;

const ILLEGAL_IN_URI: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// URIs with raw spaces, brackets or accents: escaped on the way in, and given back as the client
/// spelt them. Both sides of the map are JSON strings.
#[derive(Default)]
pub struct Spellings(Mutex<HashMap<String, String>>);

impl Spellings {
    pub fn normalize(&self, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.normalize(item)),
            Value::Object(fields) => {
                for (key, field) in fields {
                    if key == "uri" || key.ends_with("Uri") {
                        self.escape(field);
                    }
                    self.normalize(field);
                }
            }
            _ => {}
        }
    }

    fn escape(&self, uri: &mut Value) {
        let Some(raw) = uri.as_str().filter(|raw| raw.parse::<Uri>().is_err()) else { return };
        let escaped = Value::from(utf8_percent_encode(raw, ILLEGAL_IN_URI).to_string());
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.insert(escaped.to_string(), uri.to_string());
        *uri = escaped;
    }

    pub fn restore(&self, json: String) -> String {
        let known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.iter().fold(json, |json, (escaped, raw)| json.replace(escaped, raw))
    }
}

/// Editors that count in UTF-16 can hold half an emoji. It becomes U+FFFD, which is as long.
pub fn without_lone_surrogates(json: &[u8]) -> String {
    let json = String::from_utf8_lossy(json);
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), &*json);
    while let Some(at) = rest.find('\\') {
        mended.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, replacement) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, None),
            (Some(0xD800..=0xDFFF), _) => (6, Some("\u{FFFD}")),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, None),
        };
        mended.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_lone_surrogates_are_replaced() {
        let mended = super::without_lone_surrogates(br#""\ud83d \ud83d\ude00 \\ud83d \ude00""#);
        assert_eq!(
            serde_json::from_str::<String>(&mended).unwrap(),
            "\u{FFFD} 😀 \\ud83d \u{FFFD}"
        );
    }
}
