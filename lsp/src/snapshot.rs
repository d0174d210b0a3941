//! What a request is answered from, on a thread of its own.

use crate::client::Client;
use crate::workspace::Workspace;

/// The server's knowledge at one moment. Texts, analyses and verdicts are shared, not copied.
pub struct Snapshot {
    pub client: Client,
    pub memory_limit: Option<u64>,
    pub workspace: Workspace,
}
