//! The last minutes of a session, in memory, for the screen.

use std::collections::{BTreeMap, VecDeque};
use tactus_record::{ChannelId, Chunk, Span};

/// How far back the live trace can be scrolled.
pub(crate) const RECENT_S: f64 = 300.0;
const TREND_S: f64 = 1800.0;

#[derive(Default)]
pub(super) struct Recent {
    chunks: BTreeMap<ChannelId, VecDeque<Chunk>>,
    beats_s: BTreeMap<ChannelId, VecDeque<f64>>,
    pub(super) best_beats: Vec<tactus_analysis::Beat>,
    /// Time and heart rate, which is NaN where none was shown.
    pub(super) trend: VecDeque<[f64; 2]>,
}

fn end_s(chunk: &Chunk) -> f64 {
    chunk.span().map_or(0.0, |span| span.end_s)
}

impl Recent {
    pub(super) fn push(&mut self, chunk: &Chunk) {
        let chunks = self.chunks.entry(chunk.channel).or_default();
        chunks.drain(..chunks.partition_point(|old| end_s(old) < end_s(chunk) - RECENT_S));
        chunks.push_back(chunk.clone());
    }

    pub(super) fn push_beat(&mut self, channel: ChannelId, t_s: f64) {
        let beats_s = self.beats_s.entry(channel).or_default();
        beats_s.drain(..beats_s.partition_point(|&old_s| old_s < t_s - RECENT_S));
        beats_s.push_back(t_s);
    }

    pub(super) fn push_rate(&mut self, t_s: f64, bpm: Option<f32>) {
        self.trend.drain(..self.trend.partition_point(|old| old[0] <= t_s - TREND_S));
        self.trend.push_back([t_s, bpm.map_or(f64::NAN, f64::from)]);
    }

    pub(super) fn samples(&self, channel: ChannelId, span: Span) -> Vec<Chunk> {
        let Some(chunks) = self.chunks.get(&channel) else { return Vec::new() };
        let from = chunks.range(chunks.partition_point(|chunk| end_s(chunk) < span.start_s)..);
        let inside = from.take_while(|chunk| chunk.time_s(0) < span.end_s).map(|chunk| chunk.within(span));
        inside.filter(|chunk| !chunk.is_empty()).collect()
    }

    pub(super) fn beats_s(&self, channel: ChannelId, span: Span) -> Vec<f64> {
        let Some(beats_s) = self.beats_s.get(&channel) else { return Vec::new() };
        let from = beats_s.range(beats_s.partition_point(|&t_s| t_s < span.start_s)..);
        from.take_while(|&&t_s| t_s < span.end_s).copied().collect()
    }

    pub(super) fn latest(&self, channel: ChannelId) -> Option<(f64, &[f64])> {
        self.chunks.get(&channel)?.back()?.samples().last()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_what_is_recent_by_the_clock_however_seldom_it_is_told() {
        let (mut recent, channel) = (Recent::default(), ChannelId(0));
        for t_s in (0..=3600).step_by(60).map(f64::from) {
            recent.push_rate(t_s, Some(60.0));
            recent.push_beat(channel, t_s);
        }
        assert_eq!(recent.trend.front(), Some(&[1860.0, 60.0]));
        assert_eq!(recent.beats_s(channel, Span::new(0.0, 3400.0)), [3300.0, 3360.0]);
    }
}
