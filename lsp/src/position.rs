//! Between byte offsets and the client's lines and columns.

use ananke_lang::{Source, Span};
use tower_lsp_server::ls_types::{Position, PositionEncodingKind, Range};

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

impl Encoding {
    /// The client's first choice among those that the server has.
    pub fn negotiate<'a>(mut offered: impl Iterator<Item = &'a str>) -> Encoding {
        match offered.find(|name| matches!(*name, "utf-8" | "utf-16")) {
            Some("utf-8") => Encoding::Utf8,
            _ => Encoding::Utf16,
        }
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
        }
    }

    pub fn width(self, text: &str) -> u32 {
        match self {
            Encoding::Utf16 if !text.is_ascii() => text.encode_utf16().count() as u32,
            _ => text.len() as u32,
        }
    }

    /// The characters of a line that lie before a column. One that the column splits does not.
    pub fn before(
        self,
        column: u32,
        line: impl Iterator<Item = char>,
    ) -> impl Iterator<Item = char> {
        let mut width = 0;
        line.take_while(move |&next| {
            width += if self == Encoding::Utf8 { next.len_utf8() } else { next.len_utf16() };
            width <= column as usize && !matches!(next, '\n' | '\r')
        })
    }

    /// A position past the end of its line, or of the text, is that end.
    pub fn offset(self, source: &Source, position: Position) -> u32 {
        let Some(&start) = source.line_starts().get(position.line as usize) else {
            return source.text.len() as u32;
        };
        let before = self.before(position.character, source.text[start as usize..].chars());
        start + before.map(char::len_utf8).sum::<usize>() as u32
    }

    pub fn position(self, source: &Source, offset: u32) -> Position {
        let end = source.text.floor_char_boundary(offset as usize);
        let line = source.line_of(end as u32);
        let start = source.line_starts()[line] as usize;
        Position::new(line as u32, self.width(&source.text[start..end]))
    }

    pub fn range(self, source: &Source, span: Span) -> Range {
        Range::new(self.position(source, span.start), self.position(source, span.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_boundary_survives_the_round_trip() {
        let source = Source::new("a.tas", "a∀😀b\né\rx\n");
        for encoding in [Encoding::Utf8, Encoding::Utf16] {
            for (offset, _) in source.text.char_indices() {
                let position = encoding.position(&source, offset as u32);
                assert_eq!(encoding.offset(&source, position), offset as u32);
            }
        }
    }

    #[test]
    fn impossible_positions_are_clamped() {
        let source = Source::new("a.tas", "😀b\r\nc");
        let offset = |line, column| Encoding::Utf16.offset(&source, Position::new(line, column));
        assert_eq!([offset(0, 1), offset(0, 2), offset(0, 99), offset(7, 0)], [0, 4, 5, 8]);
    }
}
