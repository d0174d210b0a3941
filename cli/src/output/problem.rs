//! What goes wrong with a command, and not in a model.

use std::path::Path;

use ananke_lang::Severity;

/// A message that has no place in any text.
pub struct Problem {
    pub(super) code: &'static str,
    pub(super) severity: Severity,
    pub(super) message: String,
    pub(super) help: Option<String>,
    pub(super) file: Option<String>,
}

impl Problem {
    pub fn new(code: &'static str, message: impl Into<String>) -> Problem {
        Problem { code, severity: Severity::Error, message: message.into(), help: None, file: None }
    }

    pub fn usage(error: &clap::Error) -> Problem {
        let text = error.render().to_string();
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        Problem::new("usage", cause.split_whitespace().collect::<Vec<_>>().join(" "))
    }

    pub fn unreadable(path: &Path, why: &str) -> Problem {
        let message = format!("cannot read `{}`: {why}", path.display());
        Problem::new("unreadable_file", message).about(path)
    }

    pub fn unwritable(path: &Path, error: std::io::Error) -> Problem {
        let message =
            format!("cannot write `{}`: {}", path.display(), crate::files::describe(error));
        Problem::new("unwritable_file", message).about(path)
    }

    pub fn about(self, path: &Path) -> Problem {
        Problem { file: Some(path.display().to_string()), ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Problem {
        Problem { help: Some(help.into()), ..self }
    }

    pub fn is_warning(&self) -> bool {
        self.severity == Severity::Warning
    }

    pub fn into_warning(self) -> Problem {
        Problem { severity: Severity::Warning, ..self }
    }
}
