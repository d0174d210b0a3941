//! `unmatched_channel`: edges that wait for a partner that does not exist.

use std::collections::BTreeMap;

use ananke_checker::model::Action;

use crate::hir::Setting;
use crate::lower::Model;
use crate::{Diagnostic, SymbolId};

#[derive(Default)]
struct Uses {
    /// The first edge of each kind.
    sender: Option<u32>,
    receiver: Option<u32>,
    is_broadcast: bool,
}

pub fn check(setting: Setting, model: &Model, found: &mut Vec<Diagnostic>) {
    let mut channels = BTreeMap::<SymbolId, Uses>::new();
    for edge in model.network.processes.iter().flat_map(|process| &process.edges) {
        let (Action::Send(place) | Action::Receive(place)) = &edge.action else { continue };
        let last =
            place.base + place.indices.iter().map(|it| (it.len - 1) * it.stride).sum::<usize>();
        for channel in [place.base, last] {
            let uses = channels.entry(model.channels[channel]).or_default();
            uses.is_broadcast |= model.network.channels[channel].broadcast;
            let sends = matches!(edge.action, Action::Send(_));
            if sends { &mut uses.sender } else { &mut uses.receiver }.get_or_insert(edge.origin.0);
        }
    }
    for (symbol, uses) in channels {
        let (edge, lack) = match (uses.sender, uses.receiver) {
            (Some(edge), None) if !uses.is_broadcast => {
                (edge, "senders, but no process receives on it")
            }
            (None, Some(edge)) => (edge, "receivers, but no process sends on it"),
            _ => continue,
        };
        let symbol = setting.index.symbol(symbol);
        let message = format!("the channel `{}` has {lack}", symbol.name);
        let lint =
            Diagnostic::warning("unmatched_channel", symbol.span.unwrap_or_default(), message);
        found.push(lint.with_related(model.origins[edge as usize], "this edge can never be taken"));
    }
}
