//! What each channel of a link has given lately, for the device screens.

use std::collections::VecDeque;
use tactus_record::{Channel, ChannelId, Chunk, Item, Reading, Reason, Signal};

/// Longer than the slowest wave's packet.
const KEPT_S: f64 = 12.0;

pub(crate) struct Trail {
    id: ChannelId,
    pub(crate) chunks: VecDeque<Chunk>,
    /// Why the channel has had nothing since its last sample.
    gap: Option<Reason>,
    raw_sum: f64,
}

impl Trail {
    /// The newest sample's time and values. Steps and distance are added up.
    pub(crate) fn latest(&self, channel: &Channel) -> Reading<(f64, Vec<f64>)> {
        let newest = self.chunks.back().and_then(|chunk| chunk.samples().last()).filter(|_| self.gap.is_none());
        let (t_s, raw) = newest.ok_or(self.gap.unwrap_or(Reason::Settling))?;
        let raw = if matches!(channel.signal, Signal::Steps | Signal::Distance) { &[self.raw_sum] } else { raw };
        Ok((t_s, raw.iter().map(|&raw| channel.value(raw)).collect()))
    }
}

#[derive(Default)]
pub(crate) struct Trails(Vec<Trail>);

impl Trails {
    pub(crate) fn of(&self, id: ChannelId) -> Option<&Trail> {
        self.0.iter().find(|trail| trail.id == id)
    }

    pub(super) fn follow(&mut self, item: &Item) {
        match item {
            Item::Channel(channel) if self.of(channel.id).is_none() => {
                self.0.push(Trail { id: channel.id, chunks: VecDeque::new(), gap: None, raw_sum: 0.0 });
            }
            Item::Gap(gap) => {
                self.0.iter_mut().filter(|trail| trail.id == gap.channel).for_each(|trail| trail.gap = Some(gap.reason))
            }
            Item::Samples(chunk) if !chunk.is_empty() => {
                let Some(trail) = self.0.iter_mut().find(|trail| trail.id == chunk.channel) else { return };
                (trail.gap, trail.raw_sum) = (None, trail.raw_sum + chunk.raw.iter().sum::<f64>());
                trail.chunks.retain(|old| old.time_s(0) > chunk.time_s(0) - KEPT_S);
                trail.chunks.push_back(chunk.clone());
            }
            _ => {}
        }
    }
}
