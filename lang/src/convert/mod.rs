//! Converting between UPPAAL's formats and `.tas`.

mod assemble;
mod diagram;
mod edits;
mod expressible;
mod modern;
mod query;
mod tas;
mod xml;

use ananke_syntax::SyntaxError;

use crate::{Diagnostic, FileId, Span};

pub use tas::to_tas;
pub use xml::to_xml;

#[derive(Clone, Debug, Default)]
pub struct Converted {
    /// There is none if some diagnostic is an error.
    pub text: Option<String>,
    /// A warning names something that was left out, or that means something else in the result.
    pub diagnostics: Vec<Diagnostic>,
}

/// The code of a diagnostic about what the other format cannot say.
const NOT_CONVERTIBLE: &str = "not_convertible";

impl Converted {
    fn new(text: Option<String>, diagnostics: Vec<Diagnostic>) -> Converted {
        Converted {
            text: text.filter(|_| !diagnostics.iter().any(Diagnostic::is_error)),
            diagnostics,
        }
    }
}

fn place(file: FileId, span: ananke_syntax::Span) -> Span {
    Span { file, start: span.start, end: span.end }
}

/// The syntax errors that spoil more than one query.
fn model_errors(file: FileId, errors: &[SyntaxError]) -> impl Iterator<Item = Diagnostic> {
    let errors = errors.iter().filter(|error| error.spec.is_none());
    errors.map(move |error| Diagnostic::error(error.code, place(file, error.span), &error.message))
}

/// Each line of `text` after `prefix`, which is `//` or `///`.
fn commented(prefix: &str, text: &str) -> String {
    let text = text.trim().replace("\r\n", "\n");
    let lines = text.split_terminator(['\n', '\r']);
    lines.map(|line| format!("{prefix} {line}").trim_end().to_owned() + "\n").collect()
}
