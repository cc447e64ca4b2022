//! A Wocket's minute counts, which it sends again and again until they are acknowledged.

use super::wire::{self, ACKNOWLEDGE, Dialect};

const MINUTES_KEPT: u16 = 960;
/// The number of counts produced is sent in 14 bits.
const PRODUCED_MASK: u16 = 0x3FFF;
/// The old dialect's acknowledgement releases this many of the oldest counts, whichever they are.
const OLD_RELEASE: u16 = 10;

/// What one burst has said of its counts.
#[derive(Default)]
pub(super) struct Report {
    pub(super) produced: Option<u16>,
    pub(super) since_count_s: f64,
    /// Sequence numbers and counts, up to the first that may have been damaged.
    counts: Vec<(u16, u32)>,
    damaged: bool,
}

impl Report {
    pub(super) fn add(&mut self, sequence: u16, count: u32) {
        self.damaged |= self.counts.last().is_some_and(|last| sequence != last.0.wrapping_add(1));
        if !self.damaged && self.counts.len() < usize::from(MINUTES_KEPT) {
            self.counts.push((sequence, count));
        }
    }

    /// Something was lost here, and acknowledging any later count would release it.
    pub(super) fn damage(&mut self) {
        self.damaged = true;
    }
}

#[derive(Default)]
pub(super) struct Ledger {
    /// The last count given out, and when its minute began.
    given: Option<(u16, f64)>,
    stored: Option<u16>,
    /// The first count of the latest burst.
    oldest_on_device: Option<u16>,
}

fn is_after(sequence: u16, other: u16) -> bool {
    sequence.wrapping_sub(other) as i16 > 0
}

impl Ledger {
    /// The counts not given out before, each with the start of its minute.
    pub(super) fn take_new(&mut self, report: &Report, sent_s: f64) -> Vec<(f64, u32)> {
        let oldest_before = std::mem::replace(&mut self.oldest_on_device, report.counts.first().map(|first| first.0));
        let Some((produced, oldest)) = report.produced.zip(self.oldest_on_device) else {
            self.oldest_on_device = None;
            return Vec::new();
        };
        let age_min = |sequence: u16| produced.wrapping_sub(sequence) & PRODUCED_MASK;
        let start_s = |sequence: u16| sent_s - report.since_count_s - 60.0 * f64::from(age_min(sequence));

        if let Some((last, last_s)) = self.given {
            // Charging restarts the numbering, and then the last count seems to be of another time.
            let has_moved = (start_s(last) - last_s).abs() > 90.0 + 0.1 * (sent_s - last_s);
            if age_min(last) > PRODUCED_MASK / 2 || has_moved {
                (self.given, self.stored) = (None, None);
            } else if is_after(oldest, last.wrapping_add(1))
                && age_min(last) <= MINUTES_KEPT
                && oldest_before != Some(oldest)
            {
                // The device should still hold the counts between. Only a second burst without them proves otherwise.
                return Vec::new();
            }
        }
        let is_new = |sequence: u16| {
            self.given.is_none_or(|last| is_after(sequence, last.0)) && age_min(sequence) <= 2 * MINUTES_KEPT
        };
        let new: Vec<_> = report.counts.iter().filter(|count| is_new(count.0)).collect();
        if let Some(last) = new.last() {
            self.given = Some((last.0, start_s(last.0)));
        }
        new.iter().map(|count| (start_s(count.0), count.1)).collect()
    }

    /// The last count given out, while it is not known to be stored.
    pub(super) fn unstored(&self) -> Option<u16> {
        self.given.map(|given| given.0).filter(|&given| Some(given) != self.stored)
    }

    pub(super) fn mark_stored(&mut self, sequence: u16, at_s: f64) {
        // The newest count of a burst began between one and two minutes before it.
        self.given.get_or_insert((sequence, at_s - 90.0));
        self.stored = Some(sequence);
    }

    /// The command that releases stored counts and no others, at most once a burst.
    pub(super) fn acknowledgement(&mut self, dialect: Dialect) -> Option<Vec<u8>> {
        let (stored, oldest) = self.stored.zip(self.oldest_on_device)?;
        let needed = if dialect == Dialect::Old { oldest.wrapping_add(OLD_RELEASE - 1) } else { oldest };
        if is_after(needed, stored) || self.unstored().is_some() {
            return None;
        }
        self.oldest_on_device = None;
        Some(if dialect == Dialect::Old { vec![ACKNOWLEDGE] } else { wire::pack(ACKNOWLEDGE, &[(stored.into(), 16)]) })
    }
}
