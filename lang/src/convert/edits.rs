//! Changes to a text that are made as parts of it are copied.

use ananke_syntax::Span;

pub(super) struct Edits<'t> {
    pub text: &'t str,
    /// They do not overlap. Insertions at one place keep their order.
    changes: std::collections::BTreeMap<Span, String>,
}

impl<'t> Edits<'t> {
    pub fn new(text: &'t str) -> Self {
        Edits { text, changes: Default::default() }
    }

    pub fn replace(&mut self, span: Span, replacement: impl Into<String>) {
        self.changes.insert(span, replacement.into());
    }

    pub fn insert(&mut self, offset: u32, addition: &str) {
        self.changes.entry(Span::at(offset)).or_default().push_str(addition);
    }

    /// The part of the text in `span`, with its changes.
    pub fn copy(&self, span: Span) -> String {
        let mut copy = String::new();
        let mut offset = span.start;
        for (changed, replacement) in self.changes.range(Span::at(span.start)..=Span::at(span.end))
        {
            if changed.start >= offset && changed.end <= span.end {
                copy.push_str(&self.text[offset as usize..changed.start as usize]);
                copy.push_str(replacement);
                offset = changed.end;
            }
        }
        copy + &self.text[offset as usize..span.end as usize]
    }

    pub fn finish(&self) -> String {
        self.copy(Span::new(0, self.text.len()))
    }
}
