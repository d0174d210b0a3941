//! The base protocol: headers, an empty line, and a body.

use std::io::{self, BufRead, Read};

/// Room for the largest file, even if much of it has to be escaped.
const LARGEST_BODY: u64 = 4 * ananke_lang::limits::FILE_SIZE as u64;
const LONGEST_HEADER: u64 = 1 << 20;
const LENGTH_HEADER: &str = "content-length:";

#[derive(Debug, PartialEq, Eq)]
pub enum Frame {
    Body(Vec<u8>),
    Malformed,
}

/// The next frame, or none at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Frame>> {
    let (mut length, mut has_headers) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_headers {
            break;
        }
        has_headers |= !line.is_empty();
        // The rest of a malformed frame may stand before the header, on the same line.
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length.filter(|&length| length <= LARGEST_BODY) else {
        return Ok(Some(Frame::Malformed));
    };
    let mut body = Vec::new();
    let received = input.take(length).read_to_end(&mut body)?;
    Ok((received as u64 == length).then_some(Frame::Body(body)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(mut input: &[u8]) -> Vec<Frame> {
        std::iter::from_fn(|| read(&mut input).unwrap()).collect()
    }

    #[test]
    fn headers_may_come_in_any_case_and_order() {
        let input = b"Content-Type: x\r\ncontent-length:2\r\nOther: 1\r\n\r\n{}";
        assert_eq!(frames(input), [Frame::Body(b"{}".to_vec())]);
    }

    #[test]
    fn reading_resumes_after_a_frame_without_a_usable_length() {
        for header in ["Content-Length: x", "Content-Length: 99999999999999", "Other: 1"] {
            let input = format!("{header}\r\n\r\n[1]Content-Length: 2\r\n\r\n{{}}");
            assert_eq!(frames(input.as_bytes()), [Frame::Malformed, Frame::Body(b"{}".to_vec())]);
        }
    }

    #[test]
    fn a_cut_body_is_the_end() {
        assert_eq!(frames(b"Content-Length: 9\r\n\r\n{}"), []);
    }
}
