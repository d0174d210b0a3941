//! An analysis, and what it was made from.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use ananke_checker::Budget;
use ananke_lang::formats::Parses;
use ananke_lang::{Analysis, Diagnostic, Source, Span, analyse_again, report};

use super::inputs::{Inputs, Overlay};
use crate::job::{Record, request};
use crate::key::{Digest, Key};
use crate::system::describe_panic;

pub struct Analysed {
    pub analysis: Analysis,
    /// Differs from that of every other analysis.
    pub revision: u64,
    /// Earlier answers about it, until its document's ledger takes them.
    pub recalled: Vec<Record>,
    pub(super) inputs: Arc<Inputs>,
    model: Option<String>,
    keys: Vec<Option<Key>>,
    health_key: Option<Key>,
}

/// One go at analysing a document, as its thread and the server share it.
#[derive(Clone)]
pub struct Attempt {
    pub revision: u64,
    /// What it has read so far.
    pub inputs: Arc<Inputs>,
    /// For cancelling it.
    pub budget: Budget,
}

impl Analysed {
    /// `newer` is the file on disk, if that is newer than the text. A verdict must fit both.
    pub(super) fn new(
        root: Source,
        newer: Option<Source>,
        overlay: &dyn Overlay,
        parses: &Parses,
        attempt: &Attempt,
    ) -> Analysed {
        let files = attempt.inputs.recorder(overlay);
        let analyse = |root: Source, parses: &Parses| {
            let request = request();
            let analyse = || analyse_again(root.clone(), &request, &files, parses, &attempt.budget);
            match catch_unwind(AssertUnwindSafe(analyse)) {
                Ok(Ok(analysis)) => Analysed::of(analysis, attempt),
                Ok(Err(_)) => Analysed::given_up(root, "it was cancelled".to_owned(), attempt),
                Err(panic) => {
                    Analysed::of(failed(root, "internal", describe_panic(&*panic)), attempt)
                }
            }
        };
        let mut analysed = analyse(root, parses);
        if let Some(newer) = newer.map(|newer| analyse(newer, &Parses::default())) {
            analysed.health_key.take_if(|key| newer.health_key != Some(*key));
            for key in analysed.keys.iter_mut().filter(|key| !newer.keys.contains(key)) {
                *key = None;
            }
        }
        analysed
    }

    pub fn given_up(root: Source, why: String, attempt: &Attempt) -> Analysed {
        Analysed::of(failed(root, "limit_exceeded", why), attempt)
    }

    fn of(analysis: Analysis, attempt: &Attempt) -> Analysed {
        let (revision, inputs) = (attempt.revision, attempt.inputs.clone());
        let model = analysis.any_network().map(|it| report::fingerprint(it));
        let digest = analysis.any_network().map(|it| Digest::of_network(it));
        let keys =
            analysis.specs.iter().map(|spec| Key::of_spec(digest, &analysis, spec)).collect();
        let health_key = Key::of_health(digest.filter(|_| analysis.network.is_some()));
        Analysed { analysis, revision, recalled: Vec::new(), inputs, model, keys, health_key }
    }

    /// The fingerprint of the network, if there is one.
    pub fn model(&self) -> Option<&str> {
        self.model.as_deref()
    }

    /// For each spec that can have a verdict, all that the verdict depends on.
    pub fn keys(&self) -> &[Option<Key>] {
        &self.keys
    }

    pub fn health_key(&self) -> Option<Key> {
        self.health_key
    }
}

fn failed(root: Source, code: &'static str, why: String) -> Analysis {
    let mut analysis = Analysis::default();
    analysis.sources.add(root);
    analysis.diagnostics.push(Diagnostic::error(code, Span::default(), why));
    analysis
}
