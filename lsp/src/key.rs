//! What a verdict belongs to: the meaning of a model and of a spec, whatever their names.

use std::fmt;
use std::hash::Hash;

use ananke_checker::model::{Cell, Channel, Edge, Function, Location, Network, Process};
use ananke_lang::{Analysis, Blocked, Spec};
use rustc_stable_hash::{FromStableHash, SipHasher128Hash, StableSipHasher128};
use serde::{Deserialize, Serialize};

/// A hash of 128 bits that is the same in every process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Digest([u64; 2]);

/// All that an answer depends on. An answer is shown only while its key is that of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key {
    pub model: Digest,
    pub question: Digest,
}

impl Key {
    /// A statistical query holds its own network, names and all, so that is part of its question.
    pub fn of_spec(model: Option<Digest>, analysis: &Analysis, spec: &Spec) -> Option<Key> {
        match &spec.query {
            Ok(_) if spec.is_swept() => {
                let mut hasher = StableSipHasher128::new();
                spec.options().hash(&mut hasher);
                analysis.hash_text_behind(spec, &mut hasher);
                Some(Key { model: model?, question: hasher.finish() })
            }
            Ok(query) => Some(Key { model: model?, question: Digest::of((query, spec.options())) }),
            Err(Blocked::Unsupported(unsupported)) => {
                Some(Key { model: Digest::default(), question: Digest::of(&unsupported.construct) })
            }
            Err(Blocked::Error(_) | Blocked::Model) => None,
        }
    }

    pub fn of_health(model: Option<Digest>) -> Option<Key> {
        Some(Key { model: model?, question: Digest::default() })
    }
}

impl Digest {
    pub fn of(value: impl Hash) -> Digest {
        let mut hasher = StableSipHasher128::new();
        value.hash(&mut hasher);
        hasher.finish()
    }

    /// Of all but the names. The patterns list every field, so that a new one cannot be forgotten.
    pub fn of_network(network: &Network) -> Digest {
        let Network {
            cells,
            clocks,
            channels,
            functions,
            processes,
            sync_vectors,
            initially,
            default_priority,
            out_of_range,
            blurred,
            progress,
        } = network;
        let hasher = &mut StableSipHasher128::new();
        [cells.len(), clocks.len(), channels.len(), functions.len(), processes.len()].hash(hasher);
        (sync_vectors, initially, default_priority, out_of_range, blurred, progress).hash(hasher);
        for Cell { name: _, min, max, initial, kind } in cells {
            (min, max, initial, kind).hash(hasher);
        }
        for Channel { name: _, urgent, broadcast, priority } in channels {
            (urgent, broadcast, priority).hash(hasher);
        }
        for Function { name: _, parameters, body, result, origin } in functions {
            (parameters, body, result, origin).hash(hasher);
        }
        for Process { name: _, locations, initial, edges, priority } in processes {
            (locations.len(), edges.len(), initial, priority).hash(hasher);
            for Location { name: _, invariant, rates, urgency, origin } in locations {
                (invariant, rates, urgency, origin).hash(hasher);
            }
            for Edge { source, target, guard, action, updates, modality, selection: _, origin } in
                edges
            {
                (source, target, guard, action, updates, modality, origin).hash(hasher);
            }
        }
        hasher.clone().finish()
    }
}

impl FromStableHash for Digest {
    type Hash = SipHasher128Hash;

    fn from(hash: SipHasher128Hash) -> Digest {
        Digest(hash.0)
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}{:016x}", self.0[0], self.0[1])
    }
}
