//! An analysis, and what it was made from.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ananke_lang::{Analysis, Diagnostic, Files, Request, Source, Span, report};

use super::inputs::{Inputs, Overlay};
use crate::job::Key;
use crate::system::describe_panic;

pub struct Analysed {
    pub analysis: Analysis,
    /// Differs from that of every other analysis.
    pub revision: u64,
    pub(super) inputs: Inputs,
    /// The keys of the file on disk, if that is newer than the text. A verdict must fit both.
    newer_keys: Option<Vec<Key>>,
    model: OnceCell<Option<String>>,
    keys: OnceCell<Vec<Option<Key>>>,
}

impl Analysed {
    pub(super) fn new(
        root: Source,
        newer: Option<Source>,
        overlay: &dyn Overlay,
        revision: u64,
    ) -> Analysed {
        let ((analysis, newer_keys), inputs) = Inputs::record(overlay, |files| {
            (analyse(root, files), newer.map(|newer| all_keys(&analyse(newer, files))))
        });
        let (model, keys) = Default::default();
        Analysed { analysis, revision, inputs, newer_keys, model, keys }
    }

    /// The fingerprint of the network, if there is one.
    pub fn model(&self) -> Option<&str> {
        let network = self.analysis.network.as_deref();
        self.model.get_or_init(|| network.map(report::fingerprint)).as_deref()
    }

    /// For each spec that can have a verdict, all that the verdict depends on.
    pub fn keys(&self) -> &[Option<Key>] {
        let keys = self.analysis.specs.iter().map(|spec| Key::of_spec(self.model(), spec));
        self.keys.get_or_init(|| keys.map(|key| self.unless_superseded(key)).collect())
    }

    pub fn health_key(&self) -> Option<Key> {
        self.unless_superseded(Key::of_health(self.model()))
    }

    fn unless_superseded(&self, key: Option<Key>) -> Option<Key> {
        key.filter(|key| self.newer_keys.as_ref().is_none_or(|newer| newer.contains(key)))
    }
}

fn analyse(root: Source, files: &dyn Files) -> Analysis {
    let analyse = || ananke_lang::analyse(root.clone(), &Request::default(), files);
    catch_unwind(AssertUnwindSafe(analyse)).unwrap_or_else(|panic| {
        let mut analysis = Analysis::default();
        analysis.sources.add(root.clone());
        let message = describe_panic(&*panic);
        analysis.diagnostics.push(Diagnostic::error("internal", Span::default(), message));
        analysis
    })
}

fn all_keys(analysis: &Analysis) -> Vec<Key> {
    let model = analysis.network.as_deref().map(report::fingerprint);
    let specs = analysis.specs.iter().filter_map(|spec| Key::of_spec(model.as_deref(), spec));
    specs.chain(Key::of_health(model.as_deref())).collect()
}
