//! The latest nights, and how regular the week has been.

use crate::charts::{self, Axis, Figure, Ink, Layer, Ticks};
use crate::panels::nights::{card, list};
use crate::services::alarm::demo;
use crate::services::library;
use crate::services::nights::{self, Night};
use crate::state::{Loading, load};
use crate::{format, ui};
use leptos::prelude::*;
use tactus_analysis::sleep::regularity;
use tactus_record::{Date, Origin, WallTime};
use tactus_store::entries;

const RECORDINGS_LISTED: usize = 21;
const DAY_MIN: f64 = 1440.0;

/// Oldest first.
pub(super) type Nights = RwSignal<Loading<Vec<Night>>>;

pub(super) fn latest() -> Nights {
    load(|| {
        library::track();
        async {
            let has_sleep =
                |entry: &entries::Entry| entry.summary.as_ref().is_some_and(|summary| !summary.sleep.is_empty());
            let is_long = |entry: &entries::Entry| entry.duration_s > 3.0 * 3600.0;
            let wanted = |entry: &entries::Entry| entry.person.is_none() && (has_sleep(entry) || is_long(entry));
            let mut newest = entries::newest(RECORDINGS_LISTED, &wanted).await?;
            newest.reverse();
            nights::of(&newest).await
        }
    })
}

/// Nothing, unless the latest sleep has only just ended.
pub(super) fn this_morning(nights: Nights) -> AnyView {
    ui::live(move || {
        let night = nights.get()?.ok()?.pop().filter(Night::is_fresh)?;
        Some(untrack(|| card(if night.period.is_night() { "Last night" } else { "Latest sleep" }, &night)))
    })
}

pub(super) fn cards(nights: Nights) -> AnyView {
    view! {
        {ui::live(|| library::analysing().read().is_some().then(|| ui::waiting("Analysing…")))}
        {ui::loaded(nights, |nights| show(&nights))}
    }
    .into_any()
}

fn show(nights: &[Night]) -> AnyView {
    let demo = ui::button("", "Play a demo night", demo::play);
    let Some(latest) = nights.last() else {
        let text = "No nights yet. Connect a wearable, wear it to bed and keep this page open.";
        return ui::card("Nights", ui::empty(text, vec![ui::link("#/live", "Connect a wearable"), demo]));
    };
    view! {
        {(!latest.is_fresh()).then(|| card("Latest sleep", latest))}
        {week(nights)}
        {ui::card("Nights", view! { {list(nights.iter().rev())}<div class="row">{demo}</div> })}
    }
    .into_any()
}

/// Minutes from the local midnight that starts `date`.
fn minutes_into(date: Date, (time, offset_min): (WallTime, i32)) -> f64 {
    time.since_s(date.start(&|_| offset_min)) / 60.0
}

fn time_of_day(minutes: f64) -> String {
    format::styled(WallTime::default().plus_s(60.0 * minutes.round()), 0, format::MINUTES)
}

/// The seven days up to the newest real night. Regularity follows each day's longest sleep; naps add to its total.
fn week(nights: &[Night]) -> AnyView {
    let real: Vec<Night> = nights.iter().filter(|night| night.entry.origin != Origin::Demo).cloned().collect();
    let counted = nights::counted(&real);
    let Some(last) = counted.iter().map(|night| night.date()).max() else { return ().into_any() };
    let (mut bars, mut names, mut ends_min, mut asleep_s) = (Vec::new(), Vec::new(), [Vec::new(), Vec::new()], 0.0);
    for place in 0..7 {
        let date = last.plus_days(place - 6);
        let (y, mut longest) = (f64::from(-place), None::<(f64, [f64; 2])>);
        names.push((y, format::date(date, format::WEEKDAY)));
        for night in counted.iter().filter(|night| night.date() == date) {
            let Some(sleep) = night.period.sleep else { continue };
            let ends = [sleep.start_s, sleep.end_s].map(|t_s| minutes_into(date, night.entry.moment(t_s)));
            bars.push([ends[0], ends[1], y - 0.3, y + 0.3]);
            asleep_s += night.period.asleep_s;
            longest = longest.filter(|known| known.0 > night.period.asleep_s).or(Some((night.period.asleep_s, ends)));
        }
        ends_min.iter_mut().zip(longest.into_iter().flat_map(|it| it.1)).for_each(|(all, end)| all.push(end));
    }
    let usual = |times_min: &[f64]| match regularity(times_min) {
        Some((usual_min, spread_min)) => format!("{} ± {spread_min:.0} min", time_of_day(usual_min)),
        None => "Needs three nights".into(),
    };
    let days = ends_min[0].len();
    let facts = ui::facts(vec![
        ("Time asleep", format::duration(asleep_s / days.max(1) as f64)),
        ("Falling asleep", usual(&ends_min[0])),
        ("Waking", usual(&ends_min[1])),
    ]);
    let figure = move || {
        let range =
            bars.iter().fold([DAY_MIN, -DAY_MIN], |[from, to], bar| [from.min(bar[0] - 45.0), to.max(bar[1] + 45.0)]);
        let hours =
            (-24..=24).step_by(2).map(|hour| 60.0 * f64::from(hour)).filter(|at| (range[0]..range[1]).contains(at));
        Figure {
            x: Axis::new(range, Ticks::Named(hours.map(|at| (at, time_of_day(at))).collect()), ""),
            y: Axis::new([-6.6, 0.6], Ticks::Named(names.clone()), ""),
            layers: vec![Layer::Boxes(bars.clone(), Ink::SLEEP)],
        }
    };
    let title = format!("Week to {}", format::date(last, format::DAY));
    let basis = ui::muted(format!(
        "The mean of {} with sleep. Naps count towards the time asleep.",
        format::plural(days, "day")
    ));
    ui::card(&title, vec![charts::chart("When you slept on each day of the week", 210, figure), facts, basis])
}
