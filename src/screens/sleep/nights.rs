//! Stored nights, and what the user has corrected in them.

use crate::{format, library, router};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use tactus_analysis::sleep::alarm::Ring;
use tactus_analysis::sleep::{Correction, Period};
use tactus_record::{Date, RecordingId, WallTime};
use tactus_store::documents::{self, Document};
use tactus_store::entries::Entry;
use tactus_store::findings;

/// Kept under a recording's id, apart from its findings, so that they survive reanalysis.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Notes {
    pub(super) corrections: Vec<Correction>,
    pub(super) demo_ring: Option<Ring>,
}

impl Document for Notes {
    const KIND: &'static str = "sleep";
}

pub(super) async fn notes(id: &RecordingId) -> Result<Notes, String> {
    Ok(documents::get(&id.0).await?.unwrap_or_default())
}

pub(super) fn change(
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

pub(super) fn link(id: &RecordingId, t_s: f64) -> String {
    format!("#/sleep/{}/{t_s:.0}", router::escape(&id.0))
}

/// One period of sleep in its recording.
#[derive(Clone)]
pub(super) struct Night {
    pub(super) entry: Entry,
    pub(super) period: Period,
}

impl Night {
    /// The day of waking.
    pub(super) fn date(&self) -> Date {
        let (time, offset_min) = self.entry.moment(self.period.span.end_s);
        Date::of(time, offset_min)
    }

    pub(super) fn link(&self) -> String {
        link(&self.entry.id, self.period.span.start_s.midpoint(self.period.span.end_s))
    }

    pub(super) fn when(&self) -> String {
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

/// The recordings' periods as corrected, in the recordings' order.
pub(super) async fn of(entries: &[Entry]) -> Result<Vec<Night>, String> {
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
pub(super) fn counted(nights: &[Night]) -> Vec<&Night> {
    let mut sure: Vec<_> = nights.iter().filter(|night| !night.period.doubtful && !night.entry.undated).collect();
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

/// Time asleep by the day of waking.
pub(crate) async fn asleep_s_by_date(entries: &[Entry]) -> BTreeMap<Date, f64> {
    let mut totals = BTreeMap::new();
    for night in counted(&of(entries).await.unwrap_or_default()) {
        *totals.entry(night.date()).or_default() += night.period.asleep_s;
    }
    totals
}
