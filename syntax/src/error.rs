//! What the parser and the readers of other formats report.

use crate::tree::TemporalOp;
use crate::{MAX_ERRORS, Span};

pub(crate) const TOO_MANY_ERRORS: &str = "too_many_errors";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// Stable, in `snake_case`.
    pub code: &'static str,
    pub message: String,
    pub span: Span,
    pub help: Option<String>,
    /// Other places that explain it, each with its label.
    pub related: Vec<(Span, String)>,
    pub fix: Option<Fix>,
    /// The index in [`File::items`](crate::tree::File::items) of the only spec that it spoils.
    /// Without one, it spoils the model.
    pub spec: Option<usize>,
}

/// Replaces `span` by `replacement`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub span: Span,
    pub replacement: String,
}

impl SyntaxError {
    pub fn new(code: &'static str, span: Span, message: impl Into<String>) -> SyntaxError {
        let message = message.into();
        SyntaxError { code, message, span, help: None, related: Vec::new(), fix: None, spec: None }
    }

    /// The error that reading stops at `span`. It always spoils the model.
    pub(crate) fn too_many(span: Span) -> SyntaxError {
        let message = format!("the rest is not read: the limit is {MAX_ERRORS} syntax errors");
        SyntaxError::new(TOO_MANY_ERRORS, span, message)
    }

    /// The error that `word` stands where the operator is meant.
    pub fn misspelt_operator(word: &str, op: TemporalOp, span: Span) -> SyntaxError {
        let symbol = op.symbol();
        let help = match word {
            "eventually" | "finally" => "`A<>` asks it of every run, and `E<>` of some run",
            "always" | "globally" => "`A[]` asks it of every run, and `E[]` of some run",
            _ => "`AG`, `AF`, `EG` and `EF` are `A[]`, `A<>`, `E[]` and `E<>` here, as in UPPAAL",
        };
        SyntaxError::new("syntax_error", span, format!("`{word}` is written `{symbol}`"))
            .with_help(help)
            .with_fix(format!("Replace with `{symbol}`"), span, symbol)
    }

    pub fn with_help(mut self, help: impl Into<String>) -> SyntaxError {
        self.help = Some(help.into());
        self
    }

    pub fn with_related(mut self, span: Span, label: impl Into<String>) -> SyntaxError {
        self.related.push((span, label.into()));
        self
    }

    pub fn with_fix(mut self, title: impl Into<String>, span: Span, replacement: &str) -> Self {
        self.fix = Some(Fix { title: title.into(), span, replacement: replacement.to_owned() });
        self
    }
}
