//! The measures of a `progress` block.

use ananke_syntax::tree;

use super::Resolver;
use crate::Diagnostic;

impl Resolver<'_> {
    /// A measure only saves memory, so one that is faulty spoils nothing.
    pub(super) fn progress_measure(&mut self, written: &tree::Expr) {
        let (known, first_error) = (self.diagnostics.len(), self.first_error.take());
        let measure = self.expr(written);
        let measure = self.pure(measure, "a progress measure");
        let measure = self.as_integer(measure);
        match std::mem::replace(&mut self.first_error, first_error) {
            None => self.program.progress.push(measure),
            Some(error) => {
                self.diagnostics.truncate(known);
                let warning = Diagnostic::warning(error.code, error.span, error.message);
                self.report(warning.with_help("this progress measure is not used"));
            }
        }
    }
}
