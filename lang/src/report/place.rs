//! Spans as files, lines and columns.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Analysis, Span};

/// Lines and columns count from 1, and columns count characters. The end is exclusive.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub end_column: usize,
    #[serde(skip)]
    pub span: Span,
}

impl Place {
    pub fn new(analysis: &Analysis, span: Span) -> Place {
        let source = &analysis.sources[span.file];
        let (start, end) = (source.position(span.start), source.position(span.end));
        Place {
            file: source.path.display().to_string(),
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
            span,
        }
    }

    pub fn start_of(file: String) -> Place {
        Place { file, line: 1, column: 1, end_line: 1, end_column: 1, span: Span::default() }
    }

    pub(super) fn of(analysis: &Analysis, span: Option<Span>) -> Option<Place> {
        span.map(|span| Place::new(analysis, span))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
