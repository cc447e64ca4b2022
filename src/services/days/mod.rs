//! The owner's days, as every screen shows them. `tactus_daily` has the rules.

mod steps;

use super::nights::{self, Night};
use super::{demo_months, library, session};
use crate::format;
use crate::state::{Loading, load, watch};
use leptos::prelude::*;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;
use tactus_analysis::pipeline::DayFigures;
use tactus_daily::{BASELINE_DAYS, Day, Days, Part, PartKind, Period};
use tactus_record::{Date, Origin, Purpose};
use tactus_store::entries::{self, Entry};
use tactus_store::exported;

/// A shorter demo is only a look around, and is no history.
const DEMO_HISTORY_S: f64 = 3600.0;

pub(crate) struct Found {
    /// The period's, and enough earlier ones for its change and its usual range.
    pub(crate) days: Days,
    /// The longest night that ended on each of those days.
    pub(crate) nights: BTreeMap<Date, Night>,
    /// Those that touch the period, oldest first.
    pub(crate) entries: Vec<Entry>,
    /// The period's days that a health export has figures for, and which exports those are.
    pub(crate) exported_dates: Vec<Date>,
    pub(crate) sources: Vec<String>,
    pub(crate) is_demo: bool,
    pub(crate) has_both: bool,
}

/// Simulated and real days never share a screen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    /// This kind if there are both, and otherwise whichever there is.
    Preferably {
        demo: bool,
    },
    Only {
        demo: bool,
    },
}

global!(fn is_demo_running() -> Memo<bool> = Memo::new(|_| session::owners().is_some_and(session::Session::is_demo)));

/// Keeps [`library::has_history`] true to the database.
pub(super) fn start() {
    let found = load(|| {
        library::track();
        async {
            let counts = |entry: &Entry| {
                entry.person.is_none() && (entry.origin != Origin::Demo || entry.duration_s > DEMO_HISTORY_S)
            };
            Ok(!entries::newest(1, &counts).await?.is_empty() || !exported::sources().await?.is_empty())
        }
    });
    watch(move || {
        let has_any = found.get().map(|found| found == Ok(true));
        if let Some(has_any) = has_any.filter(|&has_any| has_any != library::has_history().get_untracked()) {
            library::has_history().set(has_any);
        }
    });
}

/// A period's days, which follow the database and the choice between the demo and real data.
pub(crate) fn follow(period: impl Fn() -> Period + 'static) -> RwSignal<Loading<Arc<Found>>> {
    load(move || {
        library::track();
        let is_running = is_demo_running().get();
        find(period(), Wanted::Preferably { demo: demo_months::shows_demo().get().unwrap_or(is_running) })
    })
}

/// The local days of an entry, where it was recorded.
pub(crate) fn dates_of(entry: &Entry) -> RangeInclusive<Date> {
    let [first, last] = [entry.start, entry.end()].map(|time| Date::of(time, entry.utc_offset_min));
    first..=figures_of(entry).last().map_or(last, |day| day.date.max(last))
}

fn figures_of(entry: &Entry) -> &[DayFigures] {
    entry.summary.as_ref().map_or(&[], |summary| &summary.days)
}

pub(crate) async fn find(period: Period, wanted: Wanted) -> Result<Arc<Found>, String> {
    let first = period.previous().first.min(period.first.plus_days(-BASELINE_DAYS));
    // A day's margin either side holds any zone's idea of these dates.
    let [from, to] = [first.plus_days(-1), period.end.plus_days(1)].map(|date| date.start(&|_| 0));
    let mut entries = entries::overlapping(from, to).await?;
    entries.retain(|entry| entry.person.is_none() && !entry.undated);
    let months = exported::between(first, period.last()).await?;
    let exported = || months.iter().flat_map(|month| month.days.iter().map(move |day| (&month.source, day)));

    let touches = |entry: &Entry| *dates_of(entry).start() < period.end && *dates_of(entry).end() >= period.first;
    let is_demo = |entry: &Entry| entry.origin == Origin::Demo;
    let has = |demo| entries.iter().any(|entry| touches(entry) && is_demo(entry) == demo);
    let has_real = has(false) || exported().any(|(_, day)| period.contains(day.date));
    let has_demo = has(true) || is_demo_running().get_untracked() && period.contains(untrack(format::today));
    let shows_demo = match wanted {
        Wanted::Only { demo } => demo,
        Wanted::Preferably { demo } if has_real || has_demo => has_demo && (demo || !has_real),
        Wanted::Preferably { demo } => {
            entries.iter().any(is_demo) && (demo || entries.iter().all(is_demo) && months.is_empty())
        }
    };
    entries.retain(|entry| is_demo(entry) == shows_demo);

    let (mut days, nights) = joined(&entries).await;
    let (mut exported_dates, mut sources) = (Vec::new(), Vec::new());
    for (source, theirs) in exported().filter(|_| !shows_demo) {
        days.entry(theirs.date).or_default().fill_in(source, theirs);
        if period.contains(theirs.date) {
            exported_dates.push(theirs.date);
            sources.extend((!sources.contains(source)).then(|| source.clone()));
        }
    }
    entries.retain(touches);
    let has_both = has_real && has_demo;
    Ok(Arc::new(Found { days, nights, entries, exported_dates, sources, is_demo: shows_demo, has_both }))
}

/// `entries` come oldest first.
async fn joined(entries: &[Entry]) -> (Days, BTreeMap<Date, Night>) {
    let mut parts: BTreeMap<Date, Vec<Part>> = BTreeMap::new();
    for entry in entries {
        let slept = entry.summary.iter().flat_map(|summary| &summary.sleep).filter(|period| period.is_night());
        let mornings: Vec<Date> = slept.map(|period| nights::date_of(entry, period)).collect();
        for figures in figures_of(entry) {
            let kind = match entry.purpose {
                Purpose::Check => PartKind::Reading,
                _ if mornings.contains(&figures.date) => PartKind::Night,
                _ => PartKind::Other,
            };
            parts.entry(figures.date).or_default().push(Part { id: &entry.id, start: entry.start, kind, figures });
        }
    }
    let mut days: Days = parts.iter().map(|(&date, parts)| (date, Day::of(parts))).collect();
    let counted: Vec<Entry> = entries.iter().filter(|entry| entry.is_in_owners_days()).cloned().collect();
    steps::add(&mut days, &counted).await;

    let mut longest = BTreeMap::new();
    for (date, slept) in nights::by_date(&counted).await {
        let day = days.entry(date).or_default();
        day.asleep_s = Some(slept.iter().map(|night| night.period.asleep_s).sum());
        let whole = slept.into_iter().filter(|night| night.period.is_night());
        if let Some(night) = whole.max_by(|a, b| a.period.asleep_s.total_cmp(&b.period.asleep_s)) {
            let is_optical = figures_of(&night.entry).iter().any(|part| part.rmssd_optical);
            day.take_night(night.period.resting_bpm, night.period.rmssd_ms, is_optical);
            longest.insert(date, night);
        }
    }
    (days, longest)
}
