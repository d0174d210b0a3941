//! An analysis, and what it was made from.

use std::cell::{OnceCell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ananke_lang::{Analysis, Diagnostic, Files, Request, Source, Span, report};

use super::{Stamp, Workspace};
use crate::checks::Key;
use crate::session::describe_panic;

pub struct Analysed {
    pub analysis: Analysis,
    /// Differs from that of every other analysis.
    pub revision: u64,
    /// The other files that it read or missed, as they were then.
    reads: Vec<(PathBuf, Stamp)>,
    model: OnceCell<Option<String>>,
    keys: OnceCell<Vec<Option<Key>>>,
}

impl Analysed {
    pub(super) fn new(root: Source, workspace: &Workspace, revision: u64) -> Analysed {
        let files = Recorder { workspace, reads: RefCell::default() };
        let analyse = || ananke_lang::analyse(root.clone(), &Request::default(), &files);
        let analysis = catch_unwind(AssertUnwindSafe(analyse)).unwrap_or_else(|panic| {
            let mut analysis = Analysis::default();
            analysis.sources.add(root.clone());
            let message = describe_panic(&*panic);
            analysis.diagnostics.push(Diagnostic::error("internal", Span::default(), message));
            analysis
        });
        let reads = files.reads.into_inner();
        Analysed { analysis, revision, reads, model: OnceCell::new(), keys: OnceCell::new() }
    }

    /// The fingerprint of the network, if there is one.
    pub fn model(&self) -> Option<&str> {
        let network = self.analysis.network.as_deref();
        self.model.get_or_init(|| network.map(report::fingerprint)).as_deref()
    }

    /// For each spec that can have a verdict, all that the verdict depends on.
    pub fn keys(&self) -> &[Option<Key>] {
        let specs = self.analysis.specs.iter();
        self.keys.get_or_init(|| specs.map(|spec| Key::of_spec(self.model(), spec)).collect())
    }

    pub fn reads(&self, identity: &Path, workspace: &Workspace) -> bool {
        self.reads.iter().any(|(path, _)| workspace.identity(path) == identity)
    }

    pub(super) fn reads_have_changed(&self, workspace: &Workspace) -> bool {
        self.reads.iter().any(|(path, stamp)| workspace.stamp(path) != *stamp)
    }
}

struct Recorder<'a> {
    workspace: &'a Workspace,
    reads: RefCell<Vec<(PathBuf, Stamp)>>,
}

impl Files for Recorder<'_> {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        // Stamped first, so that a change during the read is noticed afterwards.
        self.reads.borrow_mut().push((path.to_owned(), self.workspace.stamp(path)));
        self.workspace.read(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.workspace.identity(path)
    }
}
