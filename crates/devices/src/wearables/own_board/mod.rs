//! A maker's own board, described wholly by its profile.

mod framer;
mod layout;
mod twin;

use super::pipe;
use super::total::{MAX_STEPS_PER_S, Total};
use super::{Gives, Marks, Wearable};
use crate::driver::{Driver, Output};
use crate::timing::Stream;
use crate::{Characteristic, Field, Profile, Request, Uuid};
use framer::Framer;
use layout::{Framing, Layout, Role};
use tactus_record::{Channel, Reason, Signal, Site};

pub(super) static OWN_BOARD: Wearable = Wearable {
    id: "own-board",
    name: "Your own board",
    gives: "Whatever its profile says",
    site: Site::Unknown,
    fields: layout::FIELDS,
    channel_fields: layout::CHANNEL_FIELDS,
    name_prefix: None,
    services: pipe::SERVICES,
    marks: Marks::NONE,
    signals: Gives::worn(&[]).or_also(&[Signal::Ecg, Signal::Ppg, Signal::Acceleration, Signal::Spo2, Signal::Other]),
    transport: layout::transport,
    driver: |profile| Box::new(OwnBoard::new(profile)),
    twin: |profile| Box::new(twin::BoardTwin::new(profile)),
};

/// Whether the profile is a board's whose transport or framing leaves the field without effect.
pub(crate) fn is_idle(profile: &Profile, field: &Field) -> bool {
    *profile.wearable() == OWN_BOARD && Layout::new(profile).idle_fields().any(|idle| idle.key == field.key)
}

/// The most samples that a counter is believed to have gone back or forward by. More than that is a restart.
const COUNTER_REACH: u64 = 1000;

struct OwnBoard {
    layout: Layout,
    framer: Framer,
    counter: Option<u64>,
    /// One for each column.
    totals: Vec<Total>,
}

/// Rows that follow one another, and how many were lost after them.
#[derive(Default)]
struct Run {
    rows: Vec<Vec<f64>>,
    missing: usize,
}

impl OwnBoard {
    fn new(profile: &Profile) -> Self {
        let layout = Layout::new(profile);
        let totals = layout.columns.iter().map(|column| Total::new(column.format.modulus(), MAX_STEPS_PER_S)).collect();
        Self { framer: Framer::new(), counter: None, totals, layout }
    }

    /// The counter's place in a row, and how many values it can take.
    fn counter_column(&self) -> Option<(usize, u64)> {
        let columns = &self.layout.columns;
        let index = columns.iter().position(|column| matches!(column.role, Role::Counter))?;
        Some((columns[..index].iter().map(|column| column.width()).sum(), columns[index].format.modulus()))
    }

    /// How many samples were lost before this row; `None` if it has been seen already.
    fn lost_before(&mut self, row: &[f64]) -> Option<usize> {
        let Some((place, modulus)) = self.counter_column() else { return Some(0) };
        let count = row[place] as i64 as u64;
        let step = self.counter.map_or(1, |last| count.wrapping_sub(last) % modulus);
        if step == 0 || modulus - step < COUNTER_REACH.min(modulus / 8) {
            return None;
        }
        self.counter = Some(count);
        Some(if step <= COUNTER_REACH { step as usize - 1 } else { 1 })
    }

    fn give_out(&mut self, run: &Run, taken_s: f64, out: &mut Output) {
        let mut place = 0;
        for (column, total) in self.layout.columns.iter().zip(&mut self.totals) {
            let range = place..place + column.width();
            place = range.end;
            let Role::Channel(channel) = &column.role else { continue };
            let raw: Vec<f64> = run.rows.iter().flat_map(|row| &row[range.clone()]).copied().collect();
            match (channel.signal, raw.last()) {
                (signal, _) if signal.is_wave() => out.streams.counted_block(channel.id, taken_s, raw, run.missing),
                // Zero stands for a sample with no beat in it.
                (Signal::BeatInterval, _) => {
                    let plausible = raw.into_iter().filter(|raw| (150.0..6000.0).contains(&(raw * channel.scale)));
                    out.streams.beats(channel.id, &plausible.collect::<Vec<_>>());
                }
                (_, Some(&raw)) if out.streams.is_reading_due(channel.id, channel.signal) => {
                    reading(channel, raw, total, out)
                }
                _ => {}
            }
        }
    }
}

fn reading(channel: &Channel, raw: f64, total: &mut Total, out: &mut Output) {
    let range = match channel.signal {
        Signal::Steps => return out.streams.reading(channel.id, Ok(&[total.growth(out.now_s(), raw as i64 as u64)])),
        Signal::HeartRate => 15.0..=300.0,
        Signal::Spo2 => 1.0..=100.0,
        Signal::Battery => 0.0..=100.0,
        _ => 10.0..=50.0,
    };
    let valid = range.contains(&channel.value(raw)).then_some([raw]);
    out.streams.reading(channel.id, valid.as_ref().map(|raw| &raw[..]).ok_or(Reason::OutOfRange));
}

impl Driver for OwnBoard {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        let pipe = self.layout.address.find(found)?;
        (self.framer, self.counter) = (Framer::new(), None);
        let every_s = self.layout.rate_hz.map_or(1.0, |rate_hz| (1.0 / rate_hz).max(1.0));
        for column in &self.layout.columns {
            let Role::Channel(channel) = &column.role else { continue };
            out.streams.declare(match channel.signal {
                Signal::BeatInterval => Stream::beats(channel.clone()),
                signal if !signal.is_wave() => Stream::new(channel.clone()),
                _ if self.layout.rate_hz.is_some() => Stream::counted(channel.clone()).every(every_s),
                _ => Stream::measured(channel.clone()).every(every_s),
            });
        }
        out.request(Request::Subscribe(pipe.notify));
        pipe.send(self.layout.start.clone(), out);
        Ok(())
    }

    fn notified(&mut self, _: Uuid, bytes: &[u8], out: &mut Output) {
        let (mut runs, mut repeated) = (Vec::new(), false);
        let mut run = Run::default();
        for row in self.framer.push(&self.layout, bytes) {
            let lost = match &row {
                Some(row) => self.lost_before(row),
                None => {
                    out.garbled();
                    if self.layout.framing == Framing::Text {
                        out.fact(
                            "Text that did not fit",
                            String::from_utf8_lossy(&bytes[..bytes.len().min(60)]).into(),
                        );
                    }
                    Some(usize::from(self.counter_column().is_none()))
                }
            };
            repeated |= lost.is_none();
            let Some(missing) = lost else { continue };
            if missing > 0 {
                runs.push(Run { missing, ..std::mem::take(&mut run) });
            }
            run.rows.extend(row);
        }
        out.streams.counters.repeats += u64::from(repeated);
        runs.extend((!run.rows.is_empty()).then_some(run));
        for run in &runs {
            self.give_out(run, out.now_s(), out);
        }
        if let Some(row) = runs.last().and_then(|run| run.rows.last()) {
            out.expect_packet_within(self.layout.rate_hz.map_or(10.0, |rate_hz| 1.0 + 1.0 / rate_hz));
            out.fact("Last row", row.iter().map(f64::to_string).collect::<Vec<_>>().join(", "));
        }
    }
}
