//! What an editor asks about a place in the text. Offsets are bytes of the root file, and every
//! answer comes from one [`Analysis`](crate::Analysis), however broken the text is.

mod completion;
mod context;
mod highlight;
mod hover;
mod markup;
mod navigation;
mod outline;
mod refactor;
mod rename;
mod signature;
mod vocabulary;

pub use completion::{Completion, CompletionKind, Completions, complete};
pub use highlight::{Highlight, HighlightKind, highlights};
pub use hover::{explain, hover};
pub use markup::Markup;
pub use navigation::{Occurrence, declared_at, definition, occurrences};
pub use outline::{Fold, Heading, HeadingKind, folds, outline, selections};
pub use refactor::{TightestBound, assume_fairness, new_spec_file, tightest_bound};
pub use rename::{renamable, rename};
pub use signature::{Signature, signature};

use crate::{FileId, Span};

fn in_root(span: ananke_syntax::Span) -> Span {
    Span { file: FileId::ROOT, start: span.start, end: span.end }
}
