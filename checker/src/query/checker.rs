//! A network, and what its checks share.

use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use crate::api::{Options, Reduction};
use crate::compiled::Program;
use crate::model::{Budget, Network};
use crate::reach::Snapshots;
use crate::strategy::{Goal, satisfy};
use crate::tctl::Tctl;
use crate::witness::Witness;
use crate::zone_graph::{Context, Result};

/// Checks queries against one network. Queries share what earlier ones explored, and may run on
/// several threads at once.
pub struct Checker {
    network: Arc<Network>,
    program: OnceLock<Arc<Program>>,
    pub(super) snapshots: Snapshots,
}

impl Checker {
    pub fn new(network: Arc<Network>) -> Checker {
        Checker { network, program: OnceLock::new(), snapshots: Snapshots::default() }
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// Says whether more queries will follow those that are being checked. If so, a large search
    /// spends a little on what they can use.
    pub fn expect_more(&self, more: bool) {
        self.snapshots.are_awaited.store(more, Ordering::Relaxed);
    }

    pub(super) fn program(&self) -> &Arc<Program> {
        self.program.get_or_init(|| Arc::new(Program::new(Arc::clone(&self.network))))
    }

    pub(super) fn context<'a>(&'a self, options: &'a Options, budget: &'a Budget) -> Context<'a> {
        Context::new(
            Arc::clone(self.program()),
            options,
            budget,
            self.reusable(options).map(|it| it as _),
        )
    }

    pub(super) fn reusable(&self, options: &Options) -> Option<&Snapshots> {
        options.uses(Reduction::Reuse).then_some(&self.snapshots)
    }

    /// A state in which the formula is true, if an initial one is.
    pub(super) fn witness(&self, cx: &Context, formula: Tctl) -> Result<Option<Witness>> {
        satisfy(cx, &Goal::new(formula, cx, self.reusable(cx.options)))
    }
}
