//! Stored nights, and what the user has corrected in them.

use super::library;
use crate::{format, router};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use tactus_analysis::sleep::alarm::Ring;
use tactus_analysis::sleep::{Correction, Period};
use tactus_record::{Date, Origin, RecordingId, WallTime};
use tactus_store::documents::{self, Document};
use tactus_store::entries::{self, Entry};
use tactus_store::{findings, zone};

/// A trend reaches back this many days.
const TREND_DAYS: f64 = 60.0;
/// After this long awake, the next alarm matters more than the last night.
const FRESH_S: f64 = 10.0 * 3600.0;
const MOST_IN_TREND: usize = 30;

/// Kept under a recording's id, apart from its findings, so that they survive reanalysis.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Notes {
    pub(crate) corrections: Vec<Correction>,
    pub(crate) demo_ring: Option<Ring>,
}

impl Document for Notes {
    const KIND: &'static str = "sleep";
}

pub(crate) async fn notes(id: &RecordingId) -> Result<Notes, String> {
    Ok(documents::get(&id.0).await?.unwrap_or_default())
}

pub(crate) fn change(
    id: RecordingId,
    edit: impl FnOnce(&mut Notes) + 'static,
) -> impl Future<Output = Result<(), String>> {
    async fn erased(id: RecordingId, edit: Box<dyn FnOnce(&mut Notes)>) -> Result<(), String> {
        let mut notes = notes(&id).await?;
        edit(&mut notes);
        documents::put(&id.0, &notes).await?;
        library::changed();
        Ok(())
    }
    erased(id, Box::new(edit))
}

pub(crate) fn link(id: &RecordingId, t_s: f64) -> String {
    format!("#/sleep/{}/{t_s:.0}", router::escape(&id.0))
}

/// One period of sleep in its recording.
#[derive(Clone)]
pub(crate) struct Night {
    pub(crate) entry: Entry,
    pub(crate) period: Period,
}

impl Night {
    /// The day of waking.
    pub(crate) fn date(&self) -> Date {
        date_of(&self.entry, &self.period)
    }

    /// Whether it is the one that somebody who has just got up has come to see.
    pub(crate) fn is_fresh(&self) -> bool {
        !self.entry.undated && zone::now().since_s(self.ends()[1]) < FRESH_S
    }

    pub(crate) fn link(&self) -> String {
        link(&self.entry.id, self.period.span.start_s.midpoint(self.period.span.end_s))
    }

    pub(crate) fn when(&self) -> String {
        let [from, to] =
            [self.period.span.start_s, self.period.span.end_s].map(|t_s| format::clock_in(&self.entry, t_s));
        match self.entry.undated {
            true => format!("{from} to {to} in {}", self.entry.name),
            false => format!("{from} to {to} on {}", format::date(self.date(), format::DAY)),
        }
    }

    fn ends(&self) -> [WallTime; 2] {
        [self.period.span.start_s, self.period.span.end_s].map(|t_s| self.entry.start.plus_s(t_s))
    }
}

pub(crate) fn date_of(entry: &Entry, period: &Period) -> Date {
    let (time, offset_min) = entry.moment(period.span.end_s);
    Date::of(time, offset_min)
}

/// The recordings' periods as corrected, in the recordings' order.
pub(crate) async fn of(entries: &[Entry]) -> Result<Vec<Night>, String> {
    let mut corrected = BTreeMap::new();
    for (id, notes) in documents::all::<Notes>().await? {
        corrected.insert(id, notes.corrections);
    }
    let mut nights = Vec::new();
    for entry in entries {
        let periods = match corrected.get(&entry.id.0).filter(|corrections| !corrections.is_empty()) {
            Some(corrections) => {
                let sleep = findings::load_brief(&entry.id).await?.and_then(|findings| findings.sleep);
                sleep.map(|sleep| sleep.corrected_periods(corrections))
            }
            None => entry.summary.as_ref().map(|summary| summary.sleep.clone()),
        };
        nights.extend(periods.into_iter().flatten().map(|period| Night { entry: entry.clone(), period }));
    }
    Ok(nights)
}

/// Those that belong in totals: dated, not doubtful, and each night once even if two recordings hold it.
pub(crate) fn counted(nights: &[Night]) -> Vec<&Night> {
    let mut sure: Vec<_> = nights.iter().filter(|night| night.period.counts() && !night.entry.undated).collect();
    sure.sort_by_key(|night| night.ends()[0]);
    let mut counted: Vec<&Night> = Vec::new();
    for night in sure {
        match counted.last_mut().filter(|known| night.ends()[0] < known.ends()[1]) {
            Some(known) if known.period.asleep_s < night.period.asleep_s => *known = night,
            Some(_) => {}
            None => counted.push(night),
        }
    }
    counted
}

/// The nights of the recording's wearer, up to its end. Demo and real data never mix.
pub(crate) async fn up_to(entry: &Entry) -> Result<Vec<Night>, String> {
    if entry.undated {
        return Ok(Vec::new());
    }
    let mut entries = entries::overlapping(entry.start.plus_s(-TREND_DAYS * 86_400.0), entry.end()).await?;
    let is_demo = |entry: &Entry| entry.origin == Origin::Demo;
    entries.retain(|other| other.person == entry.person && is_demo(other) == is_demo(entry));
    of(&entries).await
}

/// The latest of `nights` that ended before `last` began, without naps, and then `last`.
pub(crate) fn recent(nights: &[Night], last: &Night) -> Vec<Night> {
    let mut earlier = counted(nights);
    earlier.retain(|night| night.period.is_night() && night.ends()[1] <= last.ends()[0]);
    earlier.drain(..earlier.len().saturating_sub(MOST_IN_TREND - 1));
    earlier.into_iter().chain([last]).cloned().collect()
}

/// What counts, by the day of waking.
pub(crate) async fn by_date(entries: &[Entry]) -> BTreeMap<Date, Vec<Night>> {
    let mut days = BTreeMap::<Date, Vec<Night>>::new();
    for night in counted(&of(entries).await.unwrap_or_default()) {
        days.entry(night.date()).or_default().push(night.clone());
    }
    days
}
