//! Zones that wait to be expanded. Those of one round share pages: a thread that frees many small
//! blocks of another's holds both up.

use std::num::NonZeroU16;
use std::sync::Arc;

use super::NodeId;
use crate::dbm::PackedZone;

/// In entries. Far larger blocks would come from the operating system, and go back, every round.
const PAGE: usize = 8192;

pub(super) struct WaitingZone {
    pub node: NodeId,
    /// Where the zone is in the page. The last one of a page may be of any length.
    start: u16,
    end: Option<NonZeroU16>,
    page: Arc<Vec<i16>>,
}

impl WaitingZone {
    /// Copies the zones, in order.
    pub fn all(zones: &[(NodeId, &PackedZone)], mut keep: impl FnMut(WaitingZone)) {
        let mut rest = zones;
        while !rest.is_empty() {
            let (mut count, mut size) = (0, 0);
            while size < PAGE && count < rest.len() {
                (count, size) = (count + 1, size + rest[count].1.len());
            }
            let (own, later) = rest.split_at(count);
            let mut page = Vec::with_capacity(size);
            own.iter().for_each(|(_, zone)| page.extend_from_slice(zone));
            let (page, mut start) = (Arc::new(page), 0);
            for &(node, zone) in own {
                let end = start + zone.len();
                let inner = (end < size).then_some(end as u16).and_then(NonZeroU16::new);
                keep(WaitingZone { node, start: start as u16, end: inner, page: page.clone() });
                start = end;
            }
            rest = later;
        }
    }

    #[inline]
    pub fn zone(&self) -> &PackedZone {
        let end = self.end.map_or(self.page.len(), |end| end.get().into());
        &self.page[self.start.into()..end]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zones_of_any_length_come_back_whole_and_in_order() {
        let lengths = [2, PAGE - 3, 1, 1, 100_000, PAGE, 5, 70_000, 3];
        let zones: Vec<Vec<i16>> = (0..).zip(lengths).map(|(mark, len)| vec![mark; len]).collect();
        let listed: Vec<_> = zones.iter().map(|zone| (NodeId::NONE, &zone[..])).collect();
        let mut copies = Vec::new();
        WaitingZone::all(&listed, |waiting| copies.push(waiting.zone().to_vec()));
        assert_eq!(copies, zones);
    }
}
