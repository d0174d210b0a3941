//! The same texts, with other values for their constants.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ananke_checker::{Budget, Limit};
use ananke_syntax::{TokenKind, lex};

use super::assemble::assemble;
use super::result::Analysis;
use crate::formats::Parses;
use crate::load::load;
use crate::{Constants, Diagnostic, FileId, Files, Format, Request, Span, Spec};

/// What an analysis has read, whatever has become of the files since.
struct AsRead<'a> {
    analysis: &'a Analysis,
    identity: &'a dyn Fn(&Path) -> PathBuf,
}

impl Files for AsRead<'_> {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        let sources = || self.analysis.sources.iter();
        let found = sources().find(|(_, source)| source.path == path).or_else(|| {
            sources().find(|(_, source)| self.identity(&source.path) == self.identity(path))
        });
        found.map(|(_, source)| source.text.clone()).ok_or_else(|| "no such file".to_owned())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        (self.identity)(path)
    }
}

impl Analysis {
    /// One point of a sweep. `request` is the one that this was made for, so the specs are numbered
    /// alike. It runs on the caller's thread, which needs as large a stack as a check does.
    pub fn at_point(
        &self,
        request: &Request,
        constants: &Constants,
        (identity, parses): (&dyn Fn(&Path) -> PathBuf, &Parses),
        budget: &Budget,
    ) -> Result<Analysis, Limit> {
        let (constants, swept) = (constants.0.clone(), Vec::new());
        let request = &Request { constants, swept, is_point: true, ..request.clone() };
        let (root, files) =
            (self.sources[FileId::ROOT].clone(), &AsRead { analysis: self, identity });
        budget.enforce(|| Ok(assemble(load(root, request, files, parses), request)))
    }

    /// Whether other values for the constants might mend it.
    pub fn depends_on_constants(&self, error: &Diagnostic) -> bool {
        !self.is_always_faulty
            && error.is_error()
            && (error.code == "faulty_import" && self.network.is_none()
                || self.computed_errors.contains(&(error.code, error.span)))
    }

    /// Hashes the text that the points of a spec's sweep depend on. The network does not show all of
    /// it, as what is dead at one point may be alive at another.
    pub fn hash_text_behind(&self, spec: &Spec, hasher: &mut impl Hasher) {
        let others = self.specs.iter().filter(|other| other.span != spec.span);
        let mut others = Vec::from_iter(others.map(|other| other.span));
        others.sort();
        for (file, source) in self.sources.iter() {
            if !matches!(source.format, Format::Tas | Format::Xta) {
                source.text.hash(hasher);
                continue;
            }
            for token in lex(&source.text) {
                let span = Span::new(file, token.span);
                let next = others.partition_point(|it| (it.file, it.start) <= (file, span.start));
                let is_comment =
                    matches!(token.kind, TokenKind::LineComment | TokenKind::BlockComment);
                if !is_comment && !others[..next].last().is_some_and(|it| it.contains(span)) {
                    self.sources.text(span).hash(hasher);
                }
            }
        }
    }
}
