//! Watch expressions, which see what a spec sees.

use ananke_syntax::tree::{self, ItemKind};

use super::{Resolver, Site};
use crate::hir::{Expr, Ty, Watch};
use crate::load::Loaded;
use crate::{Diagnostic, Span};

const WANTED: &str = "a value or a condition on one state";

impl Resolver<'_> {
    pub(super) fn watches(&mut self, loaded: &Loaded) {
        for &file in &loaded.watches {
            self.first_error = loaded.spec_errors.get(&(file, 0)).cloned();
            let text = &self.sources[file].text;
            let span = Span { file, start: 0, end: text.len() as u32 };
            let has_item = !self.sources[file].tree.items.is_empty();
            let value = match has_item.then(|| &self.enter_item((file, 0), Site::Query).kind) {
                Some(ItemKind::Spec(tree::Spec { query: tree::Query::Formula(value), .. })) => {
                    self.watched(value)
                }
                _ => self.fail(Diagnostic::error(
                    "type_mismatch",
                    span,
                    format!("expected {WANTED}"),
                )),
            };
            let (text, error) = (text.trim().to_owned(), self.first_error.take());
            self.program.watches.push(Watch { text, value, error });
        }
    }

    fn watched(&mut self, written: &tree::Expr) -> Expr {
        let value = self.expr(written);
        let value = self.pure(value, "a watch");
        match value.ty.element() {
            Ty::Temporal | Ty::Channel { .. } | Ty::Void | Ty::String => {
                self.mismatch(value, WANTED)
            }
            _ => value,
        }
    }
}
