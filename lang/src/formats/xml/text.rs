//! The text inside an element, decoded, and the way back to its place in the file.

use ananke_syntax::{Fragment, Span};
use roxmltree::Node;

#[derive(Default)]
pub struct Text {
    pub decoded: String,
    /// What lies between the two tags, if there are two.
    pub inside: Option<Span>,
    pieces: Vec<Piece>,
}

/// Plain text, or one entity.
struct Piece {
    decoded_start: u32,
    source: Span,
    verbatim: bool,
}

impl Text {
    pub(super) fn of(element: Node) -> Text {
        let range = element.range();
        let markup = element.document().input_text().get(range.clone()).unwrap_or_default();
        let mut quote = None;
        let start = markup.find(|next| {
            quote = match quote {
                None if matches!(next, '"' | '\'') => Some(next),
                open => open.filter(|&open| open != next),
            };
            quote.is_none() && next == '>'
        });
        let (start, end) = (start.map_or(0, |start| start + 1), markup.rfind("</").unwrap_or(0));
        let content = markup.get(start..end).unwrap_or_default();
        let inside = (start <= end).then(|| Span::new(range.start + start, range.start + end));
        let text = Text::decode(content, range.start + start).map(|text| Text { inside, ..text });
        text.unwrap_or_else(|| {
            let mut text = Text::default();
            let parts = element.children().filter(Node::is_text).filter_map(|part| part.text());
            text.push(&parts.collect::<String>(), range.into(), false);
            text
        })
    }

    /// Gives up on an entity that the document declares.
    fn decode(content: &str, offset: usize) -> Option<Text> {
        let mut text = Text::default();
        let mut rest = content;
        while !rest.is_empty() {
            let at = offset + content.len() - rest.len();
            let length = if let Some(data) = rest.strip_prefix("<![CDATA[") {
                let (start, length) = (at + rest.len() - data.len(), data.find("]]>")?);
                text.push(&data[..length], Span::new(start, start + length), true);
                start - at + length + "]]>".len()
            } else if let Some(comment) = rest.strip_prefix("<!--") {
                comment.find("-->")? + "<!---->".len()
            } else if rest.starts_with('<') {
                rest.find("?>").filter(|_| rest.starts_with("<?"))? + "?>".len()
            } else if rest.starts_with('&') {
                let end = rest.find(';')?;
                let character = entity(&rest[1..end])?;
                text.push(character.encode_utf8(&mut [0; 4]), Span::new(at, at + end + 1), false);
                end + 1
            } else {
                let length = rest.find(['<', '&']).unwrap_or(rest.len());
                text.push(&rest[..length], Span::new(at, at + length), true);
                length
            };
            rest = &rest[length..];
        }
        Some(text)
    }

    fn push(&mut self, decoded: &str, source: Span, verbatim: bool) {
        if !decoded.is_empty() {
            self.pieces.push(Piece { decoded_start: self.decoded.len() as u32, source, verbatim });
            self.decoded.push_str(decoded);
        }
    }

    /// Where in the file a part of the decoded text is.
    pub(super) fn locate(&self, span: Span) -> Span {
        // An empty span sticks to the text before it, as it marks where something is missing.
        let start_piece = if span.is_empty() { span.start.saturating_sub(1) } else { span.start };
        let place = |inside: u32, offset: u32| {
            let count = self.pieces.partition_point(|piece| piece.decoded_start <= inside);
            let Some(piece) = self.pieces.get(count.saturating_sub(1)) else { return 0 };
            match piece.verbatim {
                true => piece.source.start + (offset - piece.decoded_start),
                false if inside == offset => piece.source.start,
                false => piece.source.end,
            }
        };
        Span {
            start: place(start_piece, span.start),
            end: place(span.end.saturating_sub(1), span.end),
        }
    }

    /// How much of the decoded text stands before a place in the file.
    pub(super) fn decoded_before(&self, offset: u32) -> usize {
        let next = self.pieces.partition_point(|piece| piece.source.end <= offset);
        self.pieces.get(next).map_or(self.decoded.len(), |piece| {
            let part = if piece.verbatim { offset.saturating_sub(piece.source.start) } else { 0 };
            self.decoded.floor_char_boundary((piece.decoded_start + part) as usize)
        })
    }

    /// Where more text can be added.
    pub(super) fn end(&self) -> Option<u32> {
        let (inside, used) = (self.inside?, self.decoded.trim_end().len());
        Some(if used == 0 { inside.start } else { self.locate(Span::new(0, used)).end })
    }

    /// Where in the file all of it is.
    pub fn place(&self) -> Span {
        self.locate(Span::new(0, self.decoded.len()))
    }

    pub(super) fn parse<O>(&self, parser: impl FnOnce(Fragment) -> O) -> O {
        parser(Fragment { text: &self.decoded, origin: Some(&|span| self.locate(span)) })
    }

    /// Whether it holds nothing but spaces and comments.
    pub fn is_blank(&self) -> bool {
        ananke_syntax::lex(&self.decoded).iter().all(|token| token.kind.is_comment())
    }
}

pub(super) fn entity(name: &str) -> Option<char> {
    match name {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(hex) => u32::from_str_radix(hex, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        }),
    }
}
