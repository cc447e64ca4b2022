//! Evenly sampled acceleration that comes in packets, each with the time of its first sample.

use super::layout::{Column, arrange};
use super::names::{Name, Role};
use super::sampled::STEP_S;
use crate::error::Result;
use crate::limits;
use tactus_record::{ChannelId, Chunk, Gap, Item, Reason, Signal, Site, Span, Timing};

/// A packet follows the one before if it starts within this share of that one's length of where it should.
const SLACK: f64 = 0.25;
const MAX_RUN_VALUES: usize = 1 << 20;

pub(super) struct Packets {
    period_s: f64,
    /// Samples not yet given out, and when the first was taken.
    run: Vec<f64>,
    run_start_s: f64,
    /// When the next packet is due, and how far from that it may be.
    due: (f64, f64),
    given_until_s: f64,
}

impl Packets {
    /// Also gives the items that declare the sensor. `scale_mg` is the size of one raw unit.
    pub(super) fn new(model: &str, site: Site, rate_hz: f64, scale_mg: f64) -> Result<(Self, Vec<Item>)> {
        let rate_hz = limits::check_rate(rate_hz)?;
        let column = |axis| {
            let name = Name { role: Role::Value { signal: Signal::Acceleration, axis }, site, unit: Some("mg") };
            Column { scale: scale_mg, rate_hz: Some(rate_hz), ..Column::new("", name, "") }
        };
        let packets =
            Self { period_s: 1.0 / rate_hz, run: Vec::new(), run_start_s: 0.0, due: (0.0, 0.0), given_until_s: 0.0 };
        Ok((packets, arrange(&[0, 1, 2].map(column), model).1))
    }

    /// `raw` is x, y and z in turn. The packets' own times give the true rate, which differs from the nominal one.
    pub(super) fn push(&mut self, t_s: f64, raw: &[f64], items: &mut Vec<Item>) {
        let (due_s, slack_s) = self.due;
        let length_s = (raw.len() / 3) as f64 * self.period_s;
        if raw.len() < 3 {
            return;
        } else if t_s < due_s - slack_s || t_s < self.given_until_s {
            return items
                .push(Item::Warning("The device's clock goes back. Samples that overlap are left out.".into()));
        } else if t_s > due_s + slack_s {
            self.end_at(t_s, items);
        } else if t_s - self.run_start_s >= STEP_S || self.run.len() > MAX_RUN_VALUES {
            self.give(t_s, items);
        }
        if self.run.is_empty() {
            self.run_start_s = t_s;
        }
        self.run.extend(&raw[..raw.len() / 3 * 3]);
        self.due = (t_s + length_s, SLACK * length_s);
    }

    /// Gives out what is left, and then a gap up to `t_s` if that is later.
    pub(super) fn end_at(&mut self, t_s: f64, items: &mut Vec<Item>) {
        self.give(self.due.0, items);
        let span = Span::new(self.given_until_s, t_s);
        if span.duration_s() > self.period_s / 2.0 {
            items.push(Item::Gap(Gap { channel: ChannelId(0), span, reason: Reason::NoData }));
            self.given_until_s = t_s;
        }
    }

    fn give(&mut self, until_s: f64, items: &mut Vec<Item>) {
        if !self.run.is_empty() {
            let (raw, start_s) = (std::mem::take(&mut self.run), self.run_start_s);
            let timing = Timing::Even { start_s, period_s: (until_s - start_s) / (raw.len() / 3) as f64 };
            items.push(Item::Samples(Chunk { channel: ChannelId(0), timing, width: 3, raw }));
            self.given_until_s = until_s;
        }
    }
}
